"""How far each station may move, and how tight, steep and deep the road may be there."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.corridor.zones import Stretch
from roadwalls.results.plan import Plan

# "No worse than the road is there" looks this far each way.
NEAR_M = 10.0
GRADE_OVER_M = 10.0
# What a finished line may pass a limit by: the noise of measuring it.
CURVATURE_SLACK, GRADE_SLACK, CUT_SLACK_M = 1.01, 0.0005, 0.25


def grades(plan: Plan, distance_m: Array) -> Array:
    site = plan._survey.site
    low_m, high_m = (np.clip(distance_m + way * GRADE_OVER_M / 2, *site.range_m) for way in (-1, 1))
    return (site.profile.levels_m(high_m) - site.profile.levels_m(low_m)) / (high_m - low_m)


def cut_heights_m(plan: Plan) -> Array:
    return np.nan_to_num(plan._survey.table["cut_height_m"]).reshape(-1, 2).max(axis=1)


def _rules(stretch: Stretch) -> tuple[float, ...]:
    rules = stretch.settings.optimise
    # Earthwork is not measured on a bridge or in a tunnel, so a move there would look free.
    free = not (stretch.wall == "forbid" if rules.fixed is None else rules.fixed)
    return (
        free * rules.max_shift_m,
        free * rules.max_level_change_m,
        1 / rules.min_radius_m,
        rules.max_grade,
        rules.max_cut_m,
    )


@dataclass(frozen=True, eq=False)
class Limits:
    """By slice of the old road."""

    distance_m: Array
    shift_m: Array
    lift_m: Array
    curvature_per_m: Array
    grade: Array
    cut_m: Array


def limits_of(plan: Plan) -> Limits:
    corridor = plan._survey.corridor
    by_segment = np.minimum(
        *(side.by_segment([_rules(each) for each in side.stretches]) for side in corridor.sides.values())
    )
    shift_m, lift_m, *set_limits = np.minimum(
        np.vstack([by_segment, by_segment[-1]]), np.vstack([by_segment[0], by_segment])
    ).T
    distance_m, held = corridor.distance_m, np.isnan(corridor.level_m)
    held[[0, -1]] = True
    for panel in plan.panels:
        held[panel._slices.start : panel._slices.stop] |= panel.status == "no_data"
    cut_m = np.interp(distance_m, distance_m[corridor.stations], cut_heights_m(plan))
    existing = (np.abs(corridor.curvature_per_m), np.nan_to_num(np.abs(grades(plan, distance_m))), cut_m)
    curvature, grade, cut_m = (
        np.maximum(limit, maximum_filter1d(now, 2 * round(NEAR_M) + 1))
        for limit, now in zip(set_limits, existing)
    )
    return Limits(distance_m, shift_m * ~held, lift_m * ~held, curvature, grade, cut_m)


def breaches(limits: Limits, moved: Plan, old_m: Array) -> Array:
    """By slice of the new road, whether it breaks a limit. `old_m` is each slice's distance on the old one."""
    corridor = moved._survey.corridor

    def limit(values: Array) -> Array:
        return np.interp(old_m, limits.distance_m, values)

    broken = np.abs(corridor.curvature_per_m) > CURVATURE_SLACK * limit(limits.curvature_per_m)
    broken |= np.abs(grades(moved, corridor.distance_m)) > limit(limits.grade) + GRADE_SLACK
    broken[corridor.stations] |= cut_heights_m(moved) > limit(limits.cut_m)[corridor.stations] + CUT_SLACK_M
    return broken
