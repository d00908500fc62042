"""The lettered type sections of a plan, each with the panels that are built to it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from roadwalls.outputs.views.summaries import group_by
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.protocol import Design, type_height_m

HOW_BUILT = "Each panel is built to its own height, with the base, toe, footing, face batter and top width of its letter"
_OWN_COLUMNS = ("Top", "Face", "Toe p", "Footing t", "Base dip")
# A slab wall's names for the same parts.
_COLUMN_OF = {"Stem top": "Top", "Toe": "Toe p", "Slab": "Footing t"}
HEADINGS = (
    "Section", "Type", "Made of", "H up to", "H as built", "Base B", *_OWN_COLUMNS, "Panels", "Length", "Other",
)  # fmt: skip


class TypeSection(NamedTuple):
    letter: str
    design: Design  # at the maximum height that it is for
    panels: list[Panel]
    length_m: float

    @property
    def row(self) -> tuple[str | float, ...]:
        """The values of this type section's row in a table, in the order of HEADINGS."""
        design = self.design
        sizes = {_COLUMN_OF.get(name, name): size for name, size in design.kind.describe(design.dims).items()}
        own = [_as_number(sizes.pop(name, "")) for name in _OWN_COLUMNS]
        heights_m = [wall_of(panel).height_m for panel in self.panels]
        built = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (min(heights_m), max(heights_m))))
        others = "; ".join(f"{name}: {size}" for name, size in sizes.items())
        what = (self.letter, *(name.replace("_", " ") for name in (design.kind.name, design.material)))
        sizes_m = (design.height_m, built, design.base_width_m, *own)
        return (*what, *sizes_m, len(self.panels), self.length_m, others)


def _as_number(size: str) -> str | float:
    return float(size) if size.replace(".", "", 1).isdigit() else size


def type_sections(panels: Sequence[Panel]) -> list[TypeSection]:
    """Returns the type sections, in the order of their letters."""
    groups = group_by((panel for panel in panels if panel.type_section), lambda panel: str(panel.type_section))
    return [
        TypeSection(letter, _at_full_height(group.panels), group.panels, group.built_m)
        for letter, group in sorted(groups.items(), key=lambda each: (len(each[0]), each[0]))
    ]


def _at_full_height(panels: Sequence[Panel]) -> Design:
    """Returns the type section at the full height that it was designed for, or its highest panel's design if the masonry class would differ."""
    highest = max((wall_of(panel).design for panel in panels), key=lambda design: design.height_m)
    full = replace(highest, dims={**highest.dims, "height_m": type_height_m(highest.dims)})
    return full if full.material == highest.material else highest
