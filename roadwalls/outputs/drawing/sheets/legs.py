"""The road cut into legs, each as much as one plan-and-elevation sheet can show. Road with no works is in none."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import PAPER
from roadwalls.outputs.drawing.frame import paper_of
from roadwalls.outputs.drawing.sheets.elevation import Elevation
from roadwalls.outputs.drawing.sheets.map_marks import HEADER_MM
from roadwalls.outputs.drawing.sheets.plan_view import CHAINAGE_LABEL_M, panels_between
from roadwalls.outputs.views.limit_lines import segment_ends_xy
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

ELEVATIONS_ON_A_SHEET = {"A1": 2, "A3": 1}
ELEVATION_PAD_MM = 5.0
_LABEL_ROOM_MM = 16.0
_LARGER_SCALES = (100, 200, 250)


class Leg(NamedTuple):
    """The piece of road on one sheet, and how its plan is turned."""

    first: int
    last: int
    twist_deg: float
    centre: tuple[float, float]
    size_m: tuple[float, float]  # of its works, across the sheet and up it

    @property
    def outline(self) -> Array:
        """The corners of that, on the ground."""
        cosine, sine = math.cos(math.radians(self.twist_deg)), math.sin(math.radians(self.twist_deg))
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * self.size_m / 2
        return corners @ np.array([[cosine, -sine], [sine, cosine]]) + self.centre

    def plan_height_mm(self, scale: float) -> float:
        return self.size_m[1] * PAPER / scale + 2 * _LABEL_ROOM_MM + HEADER_MM


def plan_scale(plan: Plan) -> int:
    """The project's, else the paper's own, or a larger one if the whole road then goes on one sheet."""
    if given := plan.project.drawings.plan_scale:
        return given
    paper = paper_of(plan)
    for scale in _LARGER_SCALES:
        could_fit = scale < paper.plan_scale and plan.length_m * PAPER / scale < paper.body.width
        if could_fit and _fit_leg(plan, scale, 0, plan.corridor.last_slice, plan.panels)[1]:
            return scale
    return paper.plan_scale


def elevations_of(plan: Plan, first: int, last: int, panels: Sequence[Panel]) -> list[Elevation]:
    """Of each side that has a wall between two slices."""
    walls = [panel for panel in panels_between(panels, first, last) if panel.is_main or panel.end_return]
    by_side = {name: [panel for panel in walls if panel.side == name] for name in plan.corridor.sides}
    return [Elevation(plan, name, first, last, own) for name, own in by_side.items() if own]


def _fit_leg(plan: Plan, scale: int, first: int, last: int, panels: Sequence[Panel]) -> tuple[Leg, bool]:
    """Along its chord if that fits above its elevations, else turned as little from it as will."""
    paper, corridor = paper_of(plan), plan.corridor
    sizes_mm = [elevation.size_mm(scale) for elevation in elevations_of(plan, first, last, panels)]
    heights_mm = sorted((height_mm + ELEVATION_PAD_MM for _, height_mm in sizes_mm), reverse=True)
    plan_mm = paper.body.height - HEADER_MM - sum(heights_mm[: ELEVATIONS_ON_A_SHEET[paper.name]])
    room_m = (np.array([paper.body.width, plan_mm]) - 2 * _LABEL_ROOM_MM) * scale / PAPER

    origin = corridor.xy[first]
    limits = [
        segment_ends_xy(side, first, np.maximum(own.works_m[first:last], own.ties_m[first:last, None])).reshape(
            -1, 2
        )
        for side, own in zip(corridor.sides.values(), plan.limits.values())
    ]
    angles = math.atan2(*(corridor.xy[last] - origin)[::-1]) + np.radians(sorted(range(-90, 90, 5), key=abs))
    axes = np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]])
    along = np.einsum("nc,aci->nai", np.concatenate(limits) - origin, axes)
    low, high = along.min(axis=0), along.max(axis=0)
    fitting = (high - low <= room_m[:, None]).all(axis=0)
    best = int(np.argmax(fitting))
    east, north = (origin + (low + high)[:, best] / 2 @ axes[..., best]).tolist()
    width_m, height_m = (high - low)[:, best].tolist()
    leg = Leg(first, last, -math.degrees(angles[best]), centre=(east, north), size_m=(width_m, height_m))
    narrow_enough = all(width_mm + ELEVATION_PAD_MM <= paper.body.width for width_mm, _ in sizes_mm)
    return leg, narrow_enough and bool(fitting.any())


def legs_of(plan: Plan, scale: int, first: int, last: int, panels: Sequence[Panel], worked: Array) -> list[Leg]:
    """Each starts on the last round chainage before some works. `worked` says, by segment, where those are."""
    rounds = [first, *plan.corridor.cross_sections_every(CHAINAGE_LABEL_M, first + 1, last - 1), last]
    legs: list[Leg] = []
    at = first
    while worked[at:last].any():
        works_at = at + int(worked[at:last].argmax())
        start = max(at, *(each for each in rounds if each <= works_at))
        leg = _longest_leg(plan, scale, start, last, panels)
        legs.append(leg)
        at = leg.last
    if legs and legs[-1].last == last:
        behind = legs[-2].last if len(legs) > 1 else first
        legs[-1] = _started_earlier(plan, scale, legs[-1], [at for at in rounds if at >= behind], panels)
    if len(legs) > 1 and legs[-2].last == legs[-1].first:
        legs[-2:] = _evened(plan, scale, legs[-2], legs[-1], panels)
    return [leg for leg in legs if worked[leg.first : leg.last].any()]


def _longest_leg(plan: Plan, scale: int, first: int, last: int, panels: Sequence[Panel]) -> Leg:
    """It ends on a round chainage where one fits. Where nothing does, its sheet must take a smaller scale."""
    corridor = plan.corridor
    reach_m = corridor.distance_m[first] + paper_of(plan).body.width * scale / PAPER
    furthest = min(int(np.searchsorted(corridor.distance_m, reach_m)), last)
    near = panels_between(panels, first, furthest)
    ends = corridor.cross_sections_every(CHAINAGE_LABEL_M, first + 1, furthest)
    if furthest == last or not ends:
        ends.append(furthest)
    for end in reversed(ends):
        leg, fitting = _fit_leg(plan, scale, first, end, near)
        if fitting:
            break
    return leg


def _started_earlier(plan: Plan, scale: int, leg: Leg, starts: Sequence[int], panels: Sequence[Panel]) -> Leg:
    """Works at the very end of the road take the road before them, to fill their sheet."""
    for start in reversed([start for start in starts if start < leg.first]):
        longer, fitting = _fit_leg(plan, scale, start, leg.last, panels)
        if not fitting:
            break
        leg = longer
    return leg


def _evened(plan: Plan, scale: int, behind: Leg, ahead: Leg, panels: Sequence[Panel]) -> list[Leg]:
    """The last two legs share their length, so that the last sheet is not left nearly empty."""
    middle = (behind.first + ahead.last) // 2
    for at in plan.corridor.cross_sections_every(CHAINAGE_LABEL_M, middle, behind.last - 1):
        fitted = [_fit_leg(plan, scale, *ends, panels) for ends in ((behind.first, at), (at, ahead.last))]
        if all(fitting for _, fitting in fitted):
            return [leg for leg, _ in fitted]
    return [behind, ahead]
