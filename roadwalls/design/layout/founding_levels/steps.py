"""Steps between the toes of neighbouring panels: their limits, and the joints that break them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import LEAST_STEP_M
from roadwalls.common.arrays import Values
from roadwalls.design.layout.building import add_notes
from roadwalls.design.layout.review import Note
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import Panel, wall_of

_DUST_M = 1e-4


class StepRule(NamedTuple):
    greatest_m: float
    least_m: float  # unless there is none

    def is_too_great(self, step_m: Values) -> Values:
        return np.abs(step_m) > self.greatest_m + _DUST_M

    def is_too_small(self, step_m: Values) -> Values:
        return (np.abs(step_m) > _DUST_M) & (np.abs(step_m) < self.least_m - _DUST_M)

    def allows(self, step_m: float) -> bool:
        return not (self.is_too_great(step_m) or self.is_too_small(step_m))


def step_rule(side: Side, at: int) -> StepRule:
    """For a joint at this slice. Between two zones, the lesser limit holds."""
    behind, ahead = (side.stretch_at(segment).conditions for segment in (at - 1, at))
    is_typed = behind.type_step_m and ahead.type_step_m
    return StepRule(min(behind.max_step_m, ahead.max_step_m), LEAST_STEP_M if is_typed else 0.0)


class Joint(NamedTuple):
    behind: Panel
    ahead: Panel
    rule: StepRule

    @property
    def step_m(self) -> float:
        """Positive where the toe ahead is the higher."""
        return wall_of(self.ahead).toe_level_m - wall_of(self.behind).toe_level_m

    @property
    def is_too_great(self) -> bool:
        return bool(self.rule.is_too_great(self.step_m))


def list_joints(corridor: Corridor, panels: Iterable[Panel]) -> Iterator[Joint]:
    """Wherever two footings meet along one line."""

    def line(panel: Panel) -> tuple[str, object]:
        return panel.side, (panel.role == "breast") if panel.is_main else panel.wall

    footed = [panel for panel in panels if panel.has_footing]
    starting = {(line(panel), panel.cross_sections[0]): panel for panel in footed}
    for behind in footed:
        if (ahead := starting.get((line(behind), behind.cross_sections[-1]))) and ahead is not behind:
            yield Joint(behind, ahead, step_rule(corridor.sides[behind.side], behind.cross_sections[-1]))


def review_steps(corridor: Corridor, panels: Sequence[Panel]) -> list[Panel]:
    """Both panels at a step that could not be brought within its limit."""
    notes: dict[Panel, list[Note]] = {}
    for joint in list_joints(corridor, panels):
        if joint.is_too_great:
            for own, other in ((joint.behind, joint.ahead), (joint.ahead, joint.behind)):
                text = (
                    f"Its toe steps {abs(joint.step_m):.2f} m to that of {other.panel}, and the limit is "
                    f"{joint.rule.greatest_m:g} m. The lower trench may undermine the higher footing: detail the step."
                )
                notes.setdefault(own, []).append(Note(text))
    return [add_notes(panel, notes[panel]) if panel in notes else panel for panel in panels]
