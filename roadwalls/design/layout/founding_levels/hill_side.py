"""Steps in breast, toe and check walls. Their toes follow the road or the ground, so a shorter panel makes a smaller step."""

from collections.abc import Callable, Sequence

import numpy as np

from roadwalls.codes.masonry import SHORTEST_PANEL_M
from roadwalls.design.layout.founding_levels.steps import Joint, list_joints
from roadwalls.design.layout.spans import Span, by_wall, number_panels, places_for_joints, split_into_runs
from roadwalls.results.corridor import PANEL_SLACK_M, Corridor, Side
from roadwalls.results.panel import Panel, wall_of

STEP_FIXING_ROUNDS = 6


def fix_steps(corridor: Corridor, side: Side, spans: Sequence[Span], panels: Sequence[Panel]) -> list[Span]:
    """Returns the spans with a fix at each step that is too high: the lower panel is split, or else the higher is deepened."""
    by_start = {span.first: span for span in spans}
    for joint in (joint for joint in list_joints(corridor, panels) if joint.is_too_high):
        lower, higher = (joint.behind, joint.ahead) if joint.step_m > 0 else (joint.ahead, joint.behind)
        # A split buries less masonry, so it costs less wherever it works.
        if (middle := _split_at(corridor, side, joint, lower)) is not None:
            span = by_start[lower.cross_sections[0]]
            by_start[span.first] = span._replace(last=middle)
            by_start[middle] = span._replace(first=middle, last=lower.cross_sections[-1])
        else:
            span = by_start[higher.cross_sections[0]]
            highest_m = min(span.highest_toe_m, wall_of(lower).toe_level_m + joint.rule.max_step_m)
            by_start[span.first] = span._replace(highest_toe_m=highest_m)
    return sorted(by_start.values())


def _split_at(corridor: Corridor, side: Side, joint: Joint, lower: Panel) -> int | None:
    """Returns the place for a joint nearest the lower panel's middle, or None if a split would gain too little or leave too short a panel."""
    excess_m = abs(joint.step_m) - joint.rule.max_step_m
    top_m = wall_of(lower).top_line.levels_m
    fall_m = (top_m[-1] if lower is joint.behind else top_m[0]) - top_m.min()
    if fall_m < min(2 * excess_m, joint.rule.max_step_m):
        return None
    first, last = lower.cross_sections[0], lower.cross_sections[-1]
    places = [
        at
        for run in split_into_runs(corridor, side, first, last)
        for at in places_for_joints(corridor, side, run)
    ]
    along_m = side.along_wall_m
    shorter_m = np.minimum(along_m[places] - along_m[first], along_m[last] - along_m[places])
    return places[int(shorter_m.argmax())] if shorter_m.max() >= SHORTEST_PANEL_M - PANEL_SLACK_M else None


def design_within_steps(
    corridor: Corridor, side: Side, spans: Sequence[Span], design: Callable[[Sequence[Span]], list[Panel]]
) -> list[Panel]:
    """Returns the numbered panels of these spans, redesigned up to 6 times to fix high steps. It stops if a fix leaves a panel with no wall."""
    panels = dict(zip(spans, sorted(design(spans), key=lambda panel: panel.cross_sections.start), strict=True))
    for _ in range(STEP_FIXING_ROUNDS):
        fixed = fix_steps(corridor, side, list(panels), list(panels.values()))
        if not (new := [span for span in fixed if span not in panels]):
            break
        built = {panel.cross_sections.start: panel for panel in design(new)}
        # A step that is flagged for review is better than a panel with no foundation.
        if any(not panel.founded for panel in built.values()):
            break
        panels = {span: panels.get(span) or built[span.first] for span in fixed}
    return [panel for wall in by_wall(panels.values()).values() for panel in number_panels(wall)]
