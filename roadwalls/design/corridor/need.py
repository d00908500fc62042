"""Finds where each side needs a wall. The rules are ours: the Technical Instruction leaves this to the engineer."""

from enum import IntEnum
from itertools import pairwise

import numpy as np

from roadwalls.codes.masonry import SHORTEST_WALL_M
from roadwalls.common.arrays import Array, batches, runs
from roadwalls.results.corridor import PANEL_SLACK_M, Corridor, Side, Stretch
from roadwalls.site.terrain.surface import Terrain


class Need(IntEnum):
    NONE = 0
    RETAINING = 1
    UNKNOWN = 2  # the terrain is missing
    BREAST = 3
    RETURN = 4


def find_needs(corridor: Corridor, side: Side, terrain: Terrain) -> Array:
    """Returns a Need for each segment of one side. A wall needed anywhere between two stations runs from the one to the other."""
    ground_m = terrain.levels_m(*side.wall_xy.T)
    needed, unknown = _test_fill(corridor, side, terrain, ground_m)
    wall_rule = side.by_segment([stretch.wall for stretch in side.stretches])
    allowed, forced = wall_rule != "forbid", wall_rule == "force"
    lacks_terrain = spread_over_bays(corridor.stations, at_either_end(unknown) & allowed)
    walled = spread_over_bays(corridor.stations, at_either_end(needed) & allowed) & ~lacks_terrain
    walled = _close_gaps(corridor, walled | forced)
    walled = _apply_minimum_lengths(side, walled, allowed & (forced | ~lacks_terrain), ground_m)
    has_breast_wall = _needs_breast_wall(corridor, side, ground_m, allowed & ~walled)
    return np.select(
        [~allowed, lacks_terrain & ~forced, walled, has_breast_wall],
        [Need.NONE, Need.UNKNOWN, Need.RETAINING, Need.BREAST],
        Need.NONE,
    )


def _test_fill(corridor: Corridor, side: Side, terrain: Terrain, ground_m: Array) -> tuple[Array, Array]:
    """Returns two flags for each cross-section: a wall is needed (a high drop, and fill cannot meet the ground); and terrain is missing."""
    rules = [stretch.settings.walls for stretch in side.stretches]
    stretch = side.stretch_index_at(np.arange(len(ground_m)))
    min_drop_m = np.array([rule.min_drop_m for rule in rules])[stretch]
    fill_slope = np.array([rule.fill_slope for rule in rules])[stretch]
    reach_m = np.array([rule.fill_reach_m for rule in rules])[stretch]
    margin_m = side.wall_m - side.edge_m

    drop_m = side.top_m - ground_m
    needed = np.zeros(len(drop_m), dtype=bool)
    unknown = np.isnan(drop_m)
    dropping = np.flatnonzero(drop_m > min_drop_m + 1e-9)
    shares = np.linspace(0, 1, int(np.ceil(reach_m.max() / terrain.step_m)) + 1)[1:]
    for part in batches(len(dropping), 8192):
        at = dropping[part]
        from_edge_m = reach_m[at, None] * shares
        hillside_m = terrain.across_m(corridor.xy[at], side.outward[at], side.edge_m[at, None] + from_edge_m)
        fill_m = side.formation_m[at, None] - from_edge_m / fill_slope[at, None]
        meets = ((from_edge_m > margin_m[at, None]) & (hillside_m >= fill_m - 1e-9)).any(axis=1)
        meets |= ground_m[at] >= side.formation_m[at] - margin_m[at] / fill_slope[at]
        unknown[at] = ~meets & np.isnan(hillside_m).any(axis=1)
        needed[at] = ~meets & ~unknown[at]
    return needed, unknown


def breast_wall_cut_range_m(stretch: Stretch) -> tuple[float, float]:
    """Returns the minimum and maximum depth of cut at the wall line for which a breast wall is built.

    In a deeper cut, the top of the rock is above the top of the wall. The maximum is 0 where no breast wall may be built.
    """
    breast, profile = stretch.settings.breast, stretch.conditions.profile
    if not breast.enabled or profile.is_all_rock:
        return breast.min_cut_m, 0.0
    return breast.min_cut_m, profile.rock_depth_m + breast.rise_m


def _needs_breast_wall(corridor: Corridor, side: Side, ground_m: Array, free: Array) -> Array:
    """Returns, for each segment, whether it gets a breast wall: it is `free`, and in or next to a cut whose depth is in the range for one."""
    min_m, max_m = side.by_segment([breast_wall_cut_range_m(stretch) for stretch in side.stretches]).T
    cut_m = ground_m - side.formation_m
    free = free & (max_m > min_m)
    at_start, at_end = ((cut >= min_m - 1e-9) & (cut < max_m) for cut in (cut_m[:-1], cut_m[1:]))
    deep = spread_over_bays(corridor.stations, (at_start | at_end) & free)
    return _close_gaps(corridor, deep & free) & free


def _apply_minimum_lengths(side: Side, walled: Array, free: Array, ground_m: Array) -> Array:
    """Returns `walled` with walls of type sections lengthened to the minimum (toward the lower ground), and shorter gaps between them closed."""
    is_type_section = side.by_segment([bool(stretch.conditions.type_step_m) for stretch in side.stretches])
    if not is_type_section.any():
        return walled
    nodes, along_m, drop_m = np.flatnonzero(side.is_node), side.along_wall_m, side.top_m - ground_m
    min_m = SHORTEST_WALL_M - PANEL_SLACK_M
    walled = walled & free
    for first, last in runs(walled):
        while is_type_section[first] and along_m[last] - along_m[first] < min_m:
            before, after = nodes[nodes < first][-1:].tolist(), nodes[nodes > last][:1].tolist()
            bays = [(at, first) for at in before] + [(last, at) for at in after]
            if not (bays := [bay for bay in bays if free[slice(*bay)].all()]):
                break
            start, stop = max(bays, key=lambda bay: drop_m[bay[0] : bay[1] + 1].mean())
            first, last = min(first, start), max(last, stop)
            walled[first:last] = True
    for (_, first), (last, _) in pairwise(runs(walled)):
        if is_type_section[first] and along_m[last] - along_m[first] < min_m and free[first:last].all():
            walled[first:last] = True
    return walled


def at_either_end(by_cross_section: Array) -> Array:
    """Returns, for each segment, whether the cross-section at either of its ends is flagged."""
    return by_cross_section[:-1] | by_cross_section[1:]


def spread_over_bays(ends: Array, flagged: Array) -> Array:
    """Returns, for each segment, whether any segment of its bay is flagged. `ends` are the cross-sections between bays."""
    return np.repeat(np.logical_or.reduceat(flagged, ends[:-1]), np.diff(ends))


def _close_gaps(corridor: Corridor, walled: Array) -> Array:
    """Returns `walled`, with a wall added wherever the gap between two walls is only from one station to the next."""
    starts, stops = corridor.stations[:-1], corridor.stations[1:]
    gap = np.zeros(len(starts), dtype=bool)
    gap[1:-1] = walled[starts[1:-1] - 1] & walled[stops[1:-1]]
    return walled | np.repeat(gap, stops - starts)
