"""A moved road planned in full: what it really costs and leaves in doubt, all along the old one."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.design.corridor.cutting import cut_corridor
from roadwalls.design.stages import plan_site
from roadwalls.results.studies import RoadSummary, Shortfalls
from roadwalls.studies.optimiser.comparison import summarise_road
from roadwalls.studies.optimiser.limits import NEAR_M, LineFaults, MoveLimits, cut_breaches, line_faults
from roadwalls.studies.optimiser.moving import MovedRoad, move_road
from roadwalls.studies.optimiser.planned_road import PlannedRoad, run_by_station, station_edges_m
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.shortfalls import running_shortfalls_m
from roadwalls.studies.optimiser.spared_walls import running_spared_cost
from roadwalls.studies.optimiser.spline import Spline

# What is known of each metre of a planned road, and forecast for any other.
FIGURES = ("cost", *Shortfalls._fields, "too_high_m")
COST, SHORTFALLS = 0, slice(1, -1)


class VerifiedRoad(NamedTuple):
    """It keeps no Plan, which on a long road is large."""

    controls: Controls
    summary: RoadSummary
    spared_cost: float  # of the breast walls that it only just escapes. Its figures count them as built
    moves_m: Array  # ([shift, lift], stations of the old road)
    by_station: Array  # (figures, sides, stations of the old road), per metre
    by_point: Array  # (figures, the search's points), per metre
    too_high_at_m: Array  # distances along the old road at which its cut breaks the limit

    @property
    def charged_cost(self) -> float:
        return self.summary.total_cost + self.spared_cost


class NewRoad(NamedTuple):
    moved: MovedRoad
    planned: PlannedRoad
    moves_m: Array  # ([shift, lift], slices of the old road)


def apply_controls(before: PlannedRoad, spline: Spline, controls: Controls) -> MovedRoad:
    return move_road(
        before.site,
        before.plan.project,
        shift_m=lambda at_m: spline.at(controls.shift_m, at_m).value_m,
        lift_m=lambda at_m: spline.at(controls.lift_m, at_m).value_m,
    )


class Verifier:
    def __init__(self, before: PlannedRoad, search: Search, limits: MoveLimits) -> None:
        self._before, self._search, self._limits = before, search, limits

    def line_faults(self, controls: Controls) -> LineFaults:
        """These need no plan."""
        moved = apply_controls(self._before, self._search.spline, controls)
        corridor = cut_corridor(moved.site, moved.settings)
        old_m = moved.on_old_road_m(corridor.distance_m)
        return line_faults(self._limits, moved.site, corridor, old_m, self._near_a_move(controls, old_m))

    def old_road(self) -> VerifiedRoad:
        return self._read(self._search.still, self._before, self._limits.distance_m)

    def plan(self, controls: Controls) -> tuple[VerifiedRoad, NewRoad]:
        moved = apply_controls(self._before, self._search.spline, controls)
        after = PlannedRoad(moved.site, plan_site(moved.site, moved.settings))
        verified = self._read(controls, after, moved.on_old_road_m(after.corridor.distance_m))
        return verified, NewRoad(moved, after, self.moves_m(controls, self._limits.distance_m))

    def moves_m(self, controls: Controls, old_m: Array) -> Array:
        return np.array([self._search.spline.at(each, old_m).value_m for each in controls])

    def _near_a_move(self, controls: Controls, old_m: Array) -> Array:
        """([in plan, in level], slices). Where the road has not moved it is no worse, whatever its new stations happen to measure."""
        return maximum_filter1d(np.abs(self.moves_m(controls, old_m)), 2 * round(NEAR_M) + 1) > 1e-6

    def _read(self, controls: Controls, road: PlannedRoad, old_m: Array) -> VerifiedRoad:
        old, new, search = self._before.corridor, road.corridor, self._search
        too_high = cut_breaches(self._limits, road, old_m) & self._near_a_move(controls, old_m)[
            :, new.stations
        ].any(axis=0)
        higher_side = np.nan_to_num(road.plan.stations.by_station("cut_height_m")).argmax(axis=1)
        too_high_m = np.eye(2)[higher_side] * (too_high * np.diff(station_edges_m(new)))[:, None]
        spared = running_spared_cost(road.plan)
        running = np.array(
            [road.running_cost + spared, *running_shortfalls_m(road.plan), run_by_station(new, too_high_m)]
        )

        def between(edges_m: Array, running: Array) -> Array:
            return np.diff(np.apply_along_axis(lambda row: np.interp(edges_m, old_m, row), -1, running))

        edges_m = station_edges_m(old)
        point_edges_m = np.append(search.at_m, search.at_m[-1] + search.step_m) - search.step_m / 2
        return VerifiedRoad(
            controls=controls,
            summary=summarise_road(road.plan),
            spared_cost=float(spared[:, -1].sum()),
            moves_m=self.moves_m(controls, old.distance_m[old.stations]),
            by_station=between(edges_m, running) / np.maximum(between(edges_m, new.distance_m), 0.5),
            by_point=between(point_edges_m, running.sum(axis=1)) / search.step_m,
            too_high_at_m=old_m[new.stations[too_high]],
        )
