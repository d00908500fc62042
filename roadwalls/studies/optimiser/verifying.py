"""A moved road planned in full: what it really costs along its length, and where it breaks a limit."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.planner import plan_site
from roadwalls.studies.optimiser.limits import Limits, breaches
from roadwalls.studies.optimiser.moving import MovedRoad, move_road
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.spline import Spline


class VerifiedRoad(NamedTuple):
    controls: Controls
    total_cost: float
    cost_per_m: Array  # at the search's points, with a high price on whatever is left out or breaks a limit
    faults_m: Array  # distances along the old road


def apply_controls(before: PlannedRoad, spline: Spline, controls: Controls) -> MovedRoad:
    return move_road(
        before.site,
        before.plan.project,
        shift_m=lambda at_m: spline.at(controls.shift_m, at_m).value_m,
        lift_m=lambda at_m: spline.at(controls.lift_m, at_m).value_m,
    )


def verify_road(before: PlannedRoad, search: Search, limits: Limits, controls: Controls) -> VerifiedRoad:
    after = before
    old_m = limits.distance_m
    faults_m = np.zeros(0)
    if np.any(controls):
        moved = apply_controls(before, search.spline, controls)
        after = PlannedRoad(moved.site, plan_site(moved.site, moved.settings))
        old_m = moved.on_old_road_m(after.corridor.distance_m)
        size_m = np.abs([search.spline.at(each, old_m).value_m for each in controls]).sum(axis=0)
        near_a_move = np.convolve(size_m, np.ones(21))[10:-10] > 1e-6
        faults_m = _find_faults_m(before, after, limits, old_m, near_a_move)
    high_price = 30 * (before.total_cost / before.plan.length_m + 1)
    barred = after.slices_with("unsolved") + 3.0 * np.isin(old_m, faults_m)
    running_cost = after.running_cost + high_price * np.cumsum(barred * np.gradient(old_m))
    half_m = (search.at_m[1] - search.at_m[0]) / 2
    ahead, behind = (np.interp(search.at_m + way * half_m, old_m, running_cost) for way in (1, -1))
    return VerifiedRoad(controls, after.total_cost, (ahead - behind) / (2 * half_m), faults_m)


def _left_out(road: PlannedRoad, status: str) -> Array:
    """By slice: whether either side has a panel of this status, or earthwork that could not be measured."""
    flags = road.slices_with(status)
    if status == "no_data":
        flags[road.corridor.stations] |= np.isnan(road.plan.stations.by_station("fill_m3")).any(axis=1)
    return flags


def _find_faults_m(
    before: PlannedRoad, after: PlannedRoad, limits: Limits, old_m: Array, moved: Array
) -> Array:
    """Where the road has not moved it is no worse, whatever its new stations happen to measure."""
    found = [old_m[breaches(limits, after, old_m) & moved]]
    for status in ("unsolved", "no_data"):
        now = _left_out(after, status)
        near_before = np.convolve(_left_out(before, status), np.ones(9), "same")
        fresh = now & (np.interp(old_m, limits.distance_m, near_before) == 0)
        was_m, now_m = (road.plan.totals.length_by_status_m[status] for road in (before, after))
        if now_m > was_m + 0.01:
            # Blame what is new if anything is, else what was moved, else all of it.
            found.append(old_m[next(flags for flags in (fresh & moved, now & moved, now) if flags.any())])
        elif status == "no_data":
            found.append(old_m[fresh & moved])
    return np.concatenate(found)
