"""A letter for each type section that a road uses."""

from collections.abc import Sequence
from dataclasses import replace

from roadwalls.results.panel import Panel
from roadwalls.walls.protocol import Design, is_type_section
from roadwalls.walls.registry import FOOTED_TYPES

# With no I or O, which read as figures on a drawing.
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"


def letter_type_sections(panels: Sequence[Panel]) -> list[Panel]:
    """By type and then by height. Zones with other ground or loads have other sections, and so other letters."""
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
    """All that a mason needs, but for the height."""
    sizes = sorted((name, size) for name, size in design.dims.items() if name != "height_m")
    concrete = design.conditions.criteria.concrete if design.material == "rcc" else None
    backing_m = design.conditions.criteria.masonry.stone_backing_m
    order = list(FOOTED_TYPES).index(design.kind.name)
    return order, design.dims["type_height_m"], design.material, repr((sizes, backing_m, concrete))


def _letter(number: int) -> str:
    before, last = divmod(number, len(_LETTERS))
    return (_letter(before - 1) if before else "") + _LETTERS[last]
