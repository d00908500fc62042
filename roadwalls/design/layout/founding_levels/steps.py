"""Steps between the toes of neighbouring panels: their limits, and the joints at which a step is outside them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import MIN_STEP_M
from roadwalls.common.arrays import Values
from roadwalls.design.layout.building import add_notes
from roadwalls.design.layout.review import Note
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import Panel, wall_of

_TOLERANCE_M = 1e-4


class StepRule(NamedTuple):
    max_step_m: float
    min_step_m: float  # a step of zero is also allowed

    def is_too_high(self, step_m: Values) -> Values:
        return np.abs(step_m) > self.max_step_m + _TOLERANCE_M

    def is_too_small(self, step_m: Values) -> Values:
        return (np.abs(step_m) > _TOLERANCE_M) & (np.abs(step_m) < self.min_step_m - _TOLERANCE_M)

    def allows(self, step_m: float) -> bool:
        return not (self.is_too_high(step_m) or self.is_too_small(step_m))


def step_rule(side: Side, at: int) -> StepRule:
    """Returns the limits on a step at this cross-section. Between two zones, the lower maximum applies."""
    behind, ahead = (side.stretch_at(segment).conditions for segment in (at - 1, at))
    is_typed = behind.type_step_m and ahead.type_step_m
    return StepRule(min(behind.max_step_m, ahead.max_step_m), MIN_STEP_M if is_typed else 0.0)


class Joint(NamedTuple):
    behind: Panel
    ahead: Panel
    rule: StepRule

    @property
    def step_m(self) -> float:
        """The height of the step. It is positive where the toe ahead is the higher one."""
        return wall_of(self.ahead).toe_level_m - wall_of(self.behind).toe_level_m

    @property
    def is_too_high(self) -> bool:
        return bool(self.rule.is_too_high(self.step_m))


def list_joints(corridor: Corridor, panels: Iterable[Panel]) -> Iterator[Joint]:
    """Yields each joint between two panels with footings: two valley walls, two breast walls, or two panels of one minor work."""

    def line(panel: Panel) -> tuple[str, object]:
        return panel.side, (panel.role == "breast") if panel.is_main else panel.wall

    footed = [panel for panel in panels if panel.has_footing]
    starting = {(line(panel), panel.cross_sections[0]): panel for panel in footed}
    for behind in footed:
        if (ahead := starting.get((line(behind), behind.cross_sections[-1]))) and ahead is not behind:
            yield Joint(behind, ahead, step_rule(corridor.sides[behind.side], behind.cross_sections[-1]))


def review_steps(corridor: Corridor, panels: Sequence[Panel]) -> list[Panel]:
    """Returns the panels, with both sides of any step that is still over its limit flagged for review."""
    notes: dict[Panel, list[Note]] = {}
    for joint in list_joints(corridor, panels):
        if joint.is_too_high:
            for own, other in ((joint.behind, joint.ahead), (joint.ahead, joint.behind)):
                text = (
                    f"Its toe steps {abs(joint.step_m):.2f} m to that of {other.panel}, and the limit is "
                    f"{joint.rule.max_step_m:g} m. The lower trench may undermine the higher footing: detail the step."
                )
                notes.setdefault(own, []).append(Note(text))
    return [add_notes(panel, notes[panel]) if panel in notes else panel for panel in panels]
