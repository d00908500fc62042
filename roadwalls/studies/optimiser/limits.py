"""How far each station may move, and how tight, steep and deep the road may be there."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.results.corridor import Corridor, Stretch
from roadwalls.site.site import Site
from roadwalls.studies.optimiser.planned_road import PlannedRoad

# "No worse than the road is there" looks this far each way.
NEAR_M = 10.0
GRADE_OVER_M = 10.0
# What a finished line may pass a limit by: the noise of measuring it.
CURVATURE_SLACK, GRADE_SLACK, CUT_SLACK_M = 1.01, 0.0005, 0.25


@dataclass(frozen=True, eq=False)
class MoveLimits:
    """By slice of the old road."""

    distance_m: Array
    shift_m: Array
    lift_m: Array
    curvature_per_m: Array
    grade: Array
    cut_m: Array


def limits_of(road: PlannedRoad) -> MoveLimits:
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
    return MoveLimits(
        distance_m=distance_m,
        shift_m=np.where(free, tightest(lambda zone: zone.settings.optimise.max_shift_m), 0.0),
        lift_m=np.where(free, tightest(lambda zone: zone.settings.optimise.max_level_change_m), 0.0),
        curvature_per_m=no_worse(
            tightest(lambda zone: 1 / zone.settings.optimise.min_radius_m), np.abs(corridor.curvature_per_m)
        ),
        grade=no_worse(
            tightest(lambda zone: zone.settings.optimise.max_grade),
            np.nan_to_num(np.abs(grades(road.site, distance_m))),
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


def grades(site: Site, distance_m: Array) -> Array:
    behind_m, ahead_m = (np.clip(distance_m + way * GRADE_OVER_M / 2, *site.range_m) for way in (-1, 1))
    return (site.profile.levels_m(ahead_m) - site.profile.levels_m(behind_m)) / (ahead_m - behind_m)


class LineFaults(NamedTuple):
    """Where a new road is too tight or too steep, and by how much."""

    old_m: Array
    curvature_per_m: Array
    grade: Array


def line_faults(limits: MoveLimits, site: Site, corridor: Corridor, old_m: Array, moved: Array) -> LineFaults:
    """`old_m` is each slice's distance on the old road. `moved` is ([in plan, in level], slices)."""
    most_curvature, most_grade = (
        np.interp(old_m, limits.distance_m, each) for each in (limits.curvature_per_m, limits.grade)
    )
    curvature = moved[0] * np.fmax(np.abs(corridor.curvature_per_m) - CURVATURE_SLACK * most_curvature, 0)
    grade = np.fmax(np.abs(grades(site, corridor.distance_m)) - most_grade - GRADE_SLACK, 0)
    broken = moved.any(axis=0) & (curvature + grade > 0)
    return LineFaults(old_m[broken], curvature[broken], grade[broken])


def cut_breaches(limits: MoveLimits, moved: PlannedRoad, old_m: Array) -> Array:
    """By station of a new road, whether its cut is too high."""
    most_m = np.interp(old_m[moved.corridor.stations], limits.distance_m, limits.cut_m)
    return moved.cut_heights_m > most_m + CUT_SLACK_M
