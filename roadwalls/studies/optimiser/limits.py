"""How far each station may move, and how tight, steep and deep the road may be there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.corridor.zones import Stretch
from roadwalls.studies.optimiser.planned_road import PlannedRoad

# "No worse than the road is there" looks this far each way.
NEAR_M = 10.0
# What a finished line may pass a limit by: the noise of measuring it.
CURVATURE_SLACK, GRADE_SLACK, CUT_SLACK_M = 1.01, 0.0005, 0.25


@dataclass(frozen=True, eq=False)
class Limits:
    """By slice of the old road."""

    distance_m: Array
    shift_m: Array
    lift_m: Array
    curvature_per_m: Array
    grade: Array
    cut_m: Array


def limits_of(road: PlannedRoad) -> Limits:
    corridor = road.corridor
    distance_m = corridor.distance_m

    def tightest(limit_of: Callable[[Stretch], float]) -> Array:
        """By slice: the least limit of the segments that meet there, on either side."""
        left, right = (
            side.by_segment([limit_of(each) for each in side.stretches]) for side in corridor.sides.values()
        )
        by_segment = np.minimum(left, right)
        return np.minimum(np.append(by_segment, by_segment[-1]), np.insert(by_segment, 0, by_segment[0]))

    def no_worse(limit: Array, existing: Array) -> Array:
        return np.maximum(limit, maximum_filter1d(existing, 2 * round(NEAR_M) + 1))

    free = tightest(_may_move) & ~np.isnan(corridor.level_m) & ~road.slices_with("no_data")
    free[[0, -1]] = False
    return Limits(
        distance_m=distance_m,
        shift_m=np.where(free, tightest(lambda zone: zone.settings.optimise.max_shift_m), 0.0),
        lift_m=np.where(free, tightest(lambda zone: zone.settings.optimise.max_level_change_m), 0.0),
        curvature_per_m=no_worse(
            tightest(lambda zone: 1 / zone.settings.optimise.min_radius_m), np.abs(corridor.curvature_per_m)
        ),
        grade=no_worse(
            tightest(lambda zone: zone.settings.optimise.max_grade),
            np.nan_to_num(np.abs(road.grades(distance_m))),
        ),
        cut_m=no_worse(
            tightest(lambda zone: zone.settings.optimise.max_cut_m),
            np.interp(distance_m, distance_m[corridor.stations], road.cut_heights_m),
        ),
    )


def _may_move(stretch: Stretch) -> bool:
    fixed = stretch.settings.optimise.fixed
    # Earthwork is not measured on a bridge or in a tunnel, so a move there would look free.
    return stretch.wall != "forbid" if fixed is None else not fixed


def breaches(limits: Limits, moved: PlannedRoad, old_m: Array) -> Array:
    """By slice of the new road, whether it breaks a limit. `old_m` is each slice's distance on the old one."""
    corridor = moved.corridor

    def limit(values: Array) -> Array:
        return np.interp(old_m, limits.distance_m, values)

    broken = np.abs(corridor.curvature_per_m) > CURVATURE_SLACK * limit(limits.curvature_per_m)
    broken |= np.abs(moved.grades(corridor.distance_m)) > limit(limits.grade) + GRADE_SLACK
    broken[corridor.stations] |= moved.cut_heights_m > limit(limits.cut_m)[corridor.stations] + CUT_SLACK_M
    return broken
