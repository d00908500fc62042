"""Designs the main walls of a road: finds where they are needed, designs each panel, and letters the type sections."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.design.basis import DesignBasis, DesignCache
from roadwalls.design.corridor.need import Need, find_needs
from roadwalls.design.layout.building import leave_without_ground
from roadwalls.design.layout.founding_levels.hill_side import design_within_steps
from roadwalls.design.layout.hillside import design_breast_walls
from roadwalls.design.layout.selection import select_standard
from roadwalls.design.layout.spans import Batch, Span, batch_spans, named_as, wall_spans
from roadwalls.design.layout.works import work_segments
from roadwalls.results.corridor import Side
from roadwalls.results.panel import Panel
from roadwalls.settings.project import Work
from roadwalls.walls.protocol import Design, is_type_section
from roadwalls.walls.registry import FOOTED_TYPES

# I and O are left out, because on a drawing they look like 1 and 0.
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"


class _Stage(NamedTuple):
    need: Need
    prefix: str  # of its walls' names
    role: str
    design: Callable[[Batch], list[Panel]]


UNKNOWN_PREFIX = "X"
_leave_unknown = partial(leave_without_ground, needed_to="tell whether a wall is needed")
_STAGES = (
    _Stage(Need.RETAINING, "", "retaining", select_standard),
    _Stage(Need.RETURN, "RT", "return", select_standard),
    _Stage(Need.BREAST, "B", "breast", design_breast_walls),
    _Stage(Need.UNKNOWN, UNKNOWN_PREFIX, "retaining", _leave_unknown),
)


def needs_by_side(basis: DesignBasis, works: Sequence[Work]) -> dict[str, Array]:
    """Returns a Need for each segment of each side, including the return walls that the project places."""
    needs = {}
    for name, side in basis.corridor.sides.items():
        needs[name] = find_needs(basis.corridor, side, basis.terrain)
        for work in works:
            if work.kind == "return_wall":
                needs[name][work_segments(basis.corridor, side, work)] = Need.RETURN
    return needs


def design_main_walls(
    basis: DesignBasis, needs: Mapping[str, Array], progress: Progress, *, breast_walls: bool
) -> list[Panel]:
    """Returns the panels along both wall lines, even where terrain is missing. Breast walls are left out unless `breast_walls` is true."""
    return [
        panel
        for name, need in needs.items()
        for stage in _STAGES
        if breast_walls or stage.need != Need.BREAST
        for panel in _design_stage(basis, basis.corridor.sides[name], stage, need == stage.need, progress)
    ]


def in_order_of_chainage(panels: Iterable[Panel]) -> list[Panel]:
    return sorted(
        panels, key=lambda panel: (panel.cross_sections.start, panel.side, not panel.is_main, panel.panel)
    )


def _design_stage(
    basis: DesignBasis, side: Side, stage: _Stage, walled: Array, progress: Progress
) -> list[Panel]:
    """Returns the panels of the walls that meet one kind of need on one side."""
    spans = wall_spans(basis.corridor, side, walled, stage.prefix + side.name[0].upper())
    if not spans:
        return []
    title = f"Designing {stage.role} walls on the {side.name}"

    def design_anew(spans: Sequence[Span]) -> list[Panel]:
        progress(title, 0)
        panels: list[Panel] = []
        batches = batch_spans(basis, side, spans, stage.role)
        for done in in_threads(stage.design, ((batch,) for batch in batches)):
            panels += done
            progress(title, len(panels) / len(spans))
        by_start = {panel.cross_sections.start: panel for panel in panels}
        return [by_start[span.first] for span in spans]

    def key(cache: DesignCache, span: Span) -> Hashable:
        return stage.need, cache.place(side.name, span.first, span.last), span.highest_toe_m

    def design(spans: Sequence[Span]) -> list[Panel]:
        return list(map(named_as, spans, basis.design_once(spans, design_anew, key)))

    return design_within_steps(basis.corridor, side, spans, design) if stage.role == "breast" else design(spans)


def letter_type_sections(panels: Sequence[Panel]) -> list[Panel]:
    """Gives each type section a letter, in order of type and then height. A zone with a different section gets a different letter."""
    designs = (panel.founded.design for panel in panels if panel.founded)
    sections = {design: _as_built(design) for design in designs if is_type_section(design.dims)}
    letters = {section: _letter(number) for number, section in enumerate(sorted(set(sections.values())))}
    return [
        replace(panel, type_section=letters[sections[panel.founded.design]])
        if panel.founded and panel.founded.design in sections
        else panel
        for panel in panels
    ]


def _as_built(design: Design) -> tuple[int, float, str, str]:
    """Returns a key that is equal for two type sections if they differ only in the height to which they are built."""
    sizes = sorted((name, size) for name, size in design.dims.items() if name != "height_m")
    concrete = design.conditions.criteria.concrete if design.material == "rcc" else None
    backing_m = design.conditions.criteria.masonry.stone_backing_m
    order = list(FOOTED_TYPES).index(design.kind.name)
    return order, design.dims["type_height_m"], design.material, repr((sizes, backing_m, concrete))


def _letter(number: int) -> str:
    before, last = divmod(number, len(_LETTERS))
    return (_letter(before - 1) if before else "") + _LETTERS[last]
