"""Where each side needs a wall. The test is ours; the Technical Instruction leaves it to the engineer."""

from enum import IntEnum

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.corridor.corridor import Corridor, Side
from roadwalls.terrain.surface import Terrain


class Need(IntEnum):
    NONE = 0
    RETAINING = 1
    UNKNOWN = 2
    BREAST = 3
    RETURN = 4


def find_needs(corridor: Corridor, side: Side, terrain: Terrain, ground_m: Array) -> Array:
    """A Need for each segment. `ground_m` is the ground at the wall line."""
    rules = [stretch.settings.walls for stretch in side.stretches]
    min_drop_m, slope, reach_m = (
        _by_slice(side.by_segment([getattr(rule, name) for rule in rules]))
        for name in ("min_drop_m", "fill_slope", "fill_reach_m")
    )
    drop_m = side.top_m - ground_m
    needed, unknown = np.zeros(len(drop_m), dtype=bool), np.isnan(drop_m)
    dropping = np.flatnonzero(drop_m > min_drop_m + 1e-9)
    share = np.linspace(0, 1, int(np.ceil(reach_m.max() / terrain.step_m)) + 1)[1:]
    for part in batches(len(dropping), 8192):
        at = dropping[part]
        out_m = reach_m[at, None] * share
        slope_m = terrain.across_m(corridor.xy[at], side.outward[at], side.edge_m[at, None] + out_m)
        beyond_wall = out_m > (side.wall_m - side.edge_m)[at, None]
        meets = (beyond_wall & (slope_m >= side.formation_m[at, None] - out_m / slope[at, None] - 1e-9)).any(
            axis=1
        )
        meets |= ground_m[at] >= side.formation_m[at] - (side.wall_m - side.edge_m)[at] / slope[at]
        unknown[at] = ~meets & np.isnan(slope_m).any(axis=1)
        needed[at] = ~meets & ~unknown[at]
    mode = side.by_segment([stretch.wall for stretch in side.stretches])
    allowed = mode != "forbid"
    doubtful = in_bays(corridor, unknown, allowed)
    walled = with_gaps_closed(corridor, (in_bays(corridor, needed, allowed) & ~doubtful) | (mode == "force"))
    return np.select(
        [
            ~allowed,
            doubtful & (mode != "force"),
            walled,
            _breasted(corridor, side, ground_m, allowed & ~walled),
        ],
        [Need.NONE, Need.UNKNOWN, Need.RETAINING, Need.BREAST],
        Need.NONE,
    )


def breast_cuts_m(side: Side) -> Array:
    """By segment, the least and the greatest cut at the wall line that take a breast wall.

    In a deeper one the rock under the soil stands above the wall's top.
    """
    limits = []
    for each in (stretch.settings for stretch in side.stretches):
        rock_m = np.inf if each.ground.rock_depth_m is None else each.ground.rock_depth_m + each.breast.rise_m
        limits.append(
            (each.breast.min_cut_m, rock_m if each.breast.enabled and each.ground.kind == "soil" else 0)
        )
    return side.by_segment(limits).T


def _breasted(corridor: Corridor, side: Side, ground_m: Array, free: Array) -> Array:
    (least_m, most_m), cut_m = breast_cuts_m(side), ground_m - side.formation_m
    free = free & (most_m > least_m)
    deep = [(cut >= least_m - 1e-9) & (cut < most_m) & free for cut in (cut_m[:-1], cut_m[1:])]
    in_bay = np.repeat(
        np.logical_or.reduceat(deep[0] | deep[1], corridor.stations[:-1]), np.diff(corridor.stations)
    )
    return with_gaps_closed(corridor, in_bay & free) & free


def _by_slice(by_segment: Array) -> Array:
    return np.append(by_segment, by_segment[-1])


def in_bays(corridor: Corridor, by_slice: Array, counted: Array) -> Array:
    """By segment: whether any counted point of its bay, ends included, is flagged."""
    flagged = (by_slice[:-1] | by_slice[1:]) & counted
    return np.repeat(np.logical_or.reduceat(flagged, corridor.stations[:-1]), np.diff(corridor.stations))


def with_gaps_closed(corridor: Corridor, walled: Array) -> Array:
    """Wall any one open bay that lies between two walls."""
    starts, stops = corridor.stations[:-1], corridor.stations[1:]
    gap = np.zeros(len(starts), dtype=bool)
    gap[1:-1] = walled[starts[1:-1] - 1] & walled[stops[1:-1]]
    return walled | np.repeat(gap, stops - starts)
