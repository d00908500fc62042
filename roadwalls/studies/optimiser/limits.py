"""How far the road may move at each cross-section, and the limits on its curvature, grade and cut height there."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.results.corridor import Stretch
from roadwalls.site.site import Site
from roadwalls.studies.optimiser.planned_road import PlannedRoad

# Where the old road exceeds a limit, the new one may match its worst value within this distance.
NEAR_M = 10.0
_GRADE_OVER_M = 10.0


class MoveLimits(NamedTuple):
    """Each array has a value for each cross-section of the old road."""

    distance_m: Array
    shift_m: Array
    lift_m: Array
    curvature_per_m: Array
    grade: Array
    cut_m: Array


def limits_of(road: PlannedRoad) -> MoveLimits:
    """Returns the limits in the settings, relaxed wherever the old road already exceeds them."""
    corridor = road.corridor
    distance_m = corridor.distance_m

    def tightest(limit_of: Callable[[Stretch], float]) -> Array:
        """Returns, at each cross-section, the lowest limit of the segments that meet there on either side."""
        left, right = (
            side.by_segment([limit_of(each) for each in side.stretches]) for side in corridor.sides.values()
        )
        by_segment = np.minimum(left, right)
        return np.minimum(np.append(by_segment, by_segment[-1]), np.insert(by_segment, 0, by_segment[0]))

    def no_worse(limit: Array, existing: Array) -> Array:
        return np.maximum(limit, maximum_filter1d(existing, 2 * round(NEAR_M) + 1))

    may_move = tightest(_may_move) & ~np.isnan(corridor.level_m)
    for panel in road.plan.panels:
        if panel.status == "no_data":
            may_move[panel.cross_sections] = False
    may_move[[0, -1]] = False
    return MoveLimits(
        distance_m=distance_m,
        shift_m=np.where(may_move, tightest(lambda zone: zone.settings.optimise.max_shift_m), 0.0),
        lift_m=np.where(may_move, tightest(lambda zone: zone.settings.optimise.max_level_change_m), 0.0),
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
    """Returns the mean grade over 10 m of road at each distance."""
    behind_m, ahead_m = (np.clip(distance_m + way * _GRADE_OVER_M / 2, *site.range_m) for way in (-1, 1))
    return (site.profile.levels_m(ahead_m) - site.profile.levels_m(behind_m)) / (ahead_m - behind_m)


class LineViolations(NamedTuple):
    """The distances along the old road at which a new road is too sharp or too steep, and the excess at each."""

    old_m: Array
    curvature_per_m: Array
    grade: Array
