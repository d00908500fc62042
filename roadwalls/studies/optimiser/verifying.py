"""Plans a moved road in full, and records its real cost and problem lengths at each place along the old road."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.design.corridor.setting_out import build_corridor
from roadwalls.design.stages import plan_site
from roadwalls.results.studies import RoadSummary, Shortfalls
from roadwalls.studies.optimiser.moving import NEAR_M, LineViolations, MovedRoad, MoveLimits, grades, move_road
from roadwalls.studies.optimiser.planned_road import (
    PlannedRoad,
    running_shortfalls_m,
    running_total_of_stations,
    station_edges_m,
    summarise_road,
)
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.wall_prices import running_borderline_cost

# The figures of each metre of road: its cost, its problem lengths, and its length of cut over the height limit.
FIGURES = ("cost", *Shortfalls._fields, "too_high_m")
COST, PROBLEM_LENGTHS = 0, slice(1, -1)
# A finished line may exceed a limit by this much, which is the error of measuring it.
_CURVATURE_TOLERANCE, _GRADE_TOLERANCE, _CUT_TOLERANCE_M = 1.01, 0.0005, 0.25


class VerifiedRoad(NamedTuple):
    """What the search needs from a full plan. The Plan itself is not kept, because on a long road it is large."""

    controls: Controls
    summary: RoadSummary
    borderline_cost: float  # of breast walls that it almost needs. Its figures count them as built
    moves_m: Array  # ([shift, lift], stations of the old road)
    by_station: Array  # (figures, sides, stations of the old road), per metre
    by_point: Array  # (figures, the search's points), per metre
    too_high_at_m: Array  # distances along the old road at which its cut breaks the limit

    @property
    def charged_cost(self) -> float:
        return self.summary.total_cost + self.borderline_cost


class NewRoad(NamedTuple):
    moved: MovedRoad
    planned: PlannedRoad
    moves_m: Array  # ([shift, lift], cross-sections of the old road)


class Verifier:
    def __init__(self, before: PlannedRoad, search: Search, limits: MoveLimits) -> None:
        self._before, self._search, self._limits = before, search, limits

    def line_violations(self, controls: Controls) -> LineViolations:
        """Returns where the moved line is too sharp or too steep. Only places near a move are checked, and no plan is needed."""
        moved = self._move(controls)
        corridor = build_corridor(moved.site, moved.settings)
        old_m = moved.on_old_road_m(corridor.distance_m)
        max_curvature = np.interp(old_m, self._limits.distance_m, self._limits.curvature_per_m)
        max_grade = np.interp(old_m, self._limits.distance_m, self._limits.grade)
        in_plan, in_level = self._near_a_move(controls, old_m)
        curvature = np.fmax(np.abs(corridor.curvature_per_m) - _CURVATURE_TOLERANCE * max_curvature, 0)
        curvature *= in_plan
        grade = np.fmax(np.abs(grades(moved.site, corridor.distance_m)) - max_grade - _GRADE_TOLERANCE, 0)
        broken = (in_plan | in_level) & (curvature + grade > 0)
        return LineViolations(old_m[broken], curvature[broken], grade[broken])

    def old_road(self) -> VerifiedRoad:
        return self._summarise(self._search.no_move, self._before, self._limits.distance_m)

    def plan(self, controls: Controls) -> tuple[VerifiedRoad, NewRoad]:
        moved = self._move(controls)
        after = PlannedRoad(moved.site, plan_site(moved.site, moved.settings))
        verified = self._summarise(controls, after, moved.on_old_road_m(after.corridor.distance_m))
        return verified, NewRoad(moved, after, self.moves_m(controls, self._limits.distance_m))

    def moves_m(self, controls: Controls, old_m: Array) -> Array:
        """Returns ([shift, lift], points) at these distances along the old road."""
        return np.array([self._search.spline.at(each, old_m).value_m for each in controls])

    def _move(self, controls: Controls) -> MovedRoad:
        return move_road(
            self._before.site,
            self._before.plan.project,
            shift_m=lambda at_m: self._search.spline.at(controls.shift_m, at_m).value_m,
            lift_m=lambda at_m: self._search.spline.at(controls.lift_m, at_m).value_m,
        )

    def _near_a_move(self, controls: Controls, old_m: Array) -> Array:
        """Returns ([in plan, in level], points): true near a move. Limits are not checked where the road has not moved."""
        return maximum_filter1d(np.abs(self.moves_m(controls, old_m)), 2 * round(NEAR_M) + 1) > 1e-6

    def _summarise(self, controls: Controls, road: PlannedRoad, old_m: Array) -> VerifiedRoad:
        """Converts a plan to figures per metre. `old_m` is each of its cross-sections' distance on the old road."""
        old, new, search = self._before.corridor, road.corridor, self._search
        max_cut_m = np.interp(old_m[new.stations], self._limits.distance_m, self._limits.cut_m)
        has_moved = self._near_a_move(controls, old_m)[:, new.stations].any(axis=0)
        too_high = (road.cut_heights_m > max_cut_m + _CUT_TOLERANCE_M) & has_moved
        higher_side = np.nan_to_num(road.plan.stations.by_station("cut_height_m")).argmax(axis=1)
        too_high_m = np.eye(2)[higher_side] * (too_high * np.diff(station_edges_m(new)))[:, None]
        borderline = running_borderline_cost(road.plan)
        cost, over_height_m = road.running_cost + borderline, running_total_of_stations(new, too_high_m)
        running = np.array([cost, *running_shortfalls_m(road.plan), over_height_m])

        def between(edges_m: Array, running: Array) -> Array:
            return np.diff(np.apply_along_axis(lambda row: np.interp(edges_m, old_m, row), -1, running))

        edges_m = station_edges_m(old)
        point_edges_m = np.append(search.at_m, search.at_m[-1] + search.step_m) - search.step_m / 2
        return VerifiedRoad(
            controls=controls,
            summary=summarise_road(road.plan),
            borderline_cost=float(borderline[:, -1].sum()),
            moves_m=self.moves_m(controls, old.distance_m[old.stations]),
            by_station=between(edges_m, running) / np.maximum(between(edges_m, new.distance_m), 0.5),
            by_point=between(point_edges_m, running.sum(axis=1)) / search.step_m,
            too_high_at_m=old_m[new.stations[too_high]],
        )
