"""The road and the ground along the centreline, and the road's grades."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, runs
from roadwalls.results.plan import Plan

_SAME_GRADE = 2e-6  # from one metre to the next; the flattest vertical curve changes by more
_MEANS_OVER = 1.5  # times the least length of a grade


class LongSection(NamedTuple):
    """Arrays are by slice, counted from `first`, except the ground, which is held at stations."""

    first: int
    x_m: Array  # along the centreline
    chainage_m: Array
    road_m: Array
    stations: Array
    ground_m: Array  # by station; NaN where it is missing

    @property
    def last(self) -> int:
        return self.first + len(self.x_m) - 1


class Gradient(NamedTuple):
    from_m: float  # along the profile
    to_m: float
    rise: float  # per metre of chainage
    is_steady: bool  # else it is the mean over a vertical curve, or over a road that follows the ground


def profile_of(plan: Plan, first: int, last: int) -> LongSection:
    corridor, part = plan.corridor, slice(first, last + 1)
    rows = slice(*np.searchsorted(corridor.stations, [first, last + 1]))
    return LongSection(
        first=first,
        x_m=corridor.distance_m[part] - corridor.distance_m[first],
        chainage_m=corridor.chainage_m[part],
        road_m=corridor.level_m[part],
        stations=corridor.stations[rows] - first,
        ground_m=plan.ground["left"].at_stations_m[rows, 0].astype(float),
    )


def grades_of(profile: LongSection, least_m: float) -> list[Gradient]:
    """Each steady grade of at least this length, to the nearest slice, and means over what lies between them."""
    x_m, road_m = profile.x_m, profile.road_m
    rises = np.diff(road_m) / np.diff(x_m)
    steady = [
        (start, stop + 1)
        for start, stop in runs(np.abs(np.diff(rises)) < _SAME_GRADE)
        if x_m[stop + 1] - x_m[start] >= least_m
    ]
    varies = np.isfinite(rises)
    for start, stop in steady:
        varies[start:stop] = False
    spans = [(start, stop, True) for start, stop in steady]
    for start, stop in runs(varies):
        count = max(int((x_m[stop] - x_m[start]) / (_MEANS_OVER * least_m)), 1)
        edges = np.unique(np.linspace(start, stop, count + 1).round().astype(int)).tolist()
        spans += [(behind, ahead, False) for behind, ahead in zip(edges, edges[1:])]
    return [
        Gradient(
            from_m=float(x_m[start]),
            to_m=float(x_m[stop]),
            rise=float((road_m[stop] - road_m[start]) / (x_m[stop] - x_m[start])),
            is_steady=is_steady,
        )
        for start, stop, is_steady in sorted(spans)
    ]
