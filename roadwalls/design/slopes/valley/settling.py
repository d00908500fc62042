"""Valley walls whose slopes are held and whose steps are within the limits. Mending either can undo the other."""

from collections.abc import Sequence

from roadwalls.common.progress import Progress
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.founding_levels.choosing import choose_founding_levels
from roadwalls.design.layout.founding_levels.steps import list_joints
from roadwalls.design.layout.spans import by_wall
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.slopes.valley.designing import hold_slopes
from roadwalls.results.panel import Panel

_ROUNDS = 4


def settle_walls(
    basis: DesignBasis,
    road: FinishedRoad | None,
    panels: Sequence[Panel],
    *,
    progress: Progress,
    any_section: bool = False,
    are_held: bool = False,
) -> list[Panel]:
    """With no road, slips are not searched, and only the steps are mended."""
    if road is None:
        return choose_founding_levels(basis, panels, redo_type_sections=False, keep_types=any_section).panels
    held = list(panels) if are_held else hold_slopes(basis, road, panels, progress, any_section=any_section)
    settled: list[Panel] = []
    for _ in range(_ROUNDS):
        laid = choose_founding_levels(basis, held, redo_type_sections=False, keep_types=any_section)
        if not laid.new:
            break
        joints = list(list_joints(basis.corridor, laid.panels))
        checked = hold_slopes(basis, road, laid.new, progress, any_section=any_section, joints=joints)
        by_name = {panel.panel: panel for panel in checked}
        before, held = by_wall(held), []
        for name, wall in by_wall(by_name.get(panel.panel, panel) for panel in laid.panels).items():
            # A step for review is better than a length that nothing holds.
            if _left_out_m(wall) > _left_out_m(before[name]) + 1e-6:
                settled += before[name]
            else:
                held += wall
    return [*settled, *held]


def _left_out_m(wall: Sequence[Panel]) -> float:
    return sum(panel.length_m for panel in wall if not panel.founded)
