"""Where a half-section's ground is sampled."""

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.sections import SideGround
from roadwalls.site.terrain.surface import Terrain
from roadwalls.walls.strip import VALLEY_REACH_M, valley_slope_deg

# At shares of the way from the centreline to the edge, and then at distances beyond the wall line.
INNER_SHARES = np.linspace(0, 1, 7)
OUTER_M = np.concatenate([np.arange(0, 8, 0.5), np.arange(8, 33.0)])
# The numbers of two of those points.
EDGE = len(INNER_SHARES) - 1
WALL_LINE = len(INNER_SHARES)


def half_offsets_m(side: Side, cross_sections: Array) -> Array:
    """Distances from the centreline, (slices, points)."""
    return np.hstack(
        [side.edge_m[cross_sections, None] * INNER_SHARES, side.wall_m[cross_sections, None] + OUTER_M]
    )


def sample_halves_m(corridor: Corridor, terrain: Terrain, side: Side, cross_sections: Array) -> Array:
    ground_m = np.empty((len(cross_sections), WALL_LINE + len(OUTER_M)), np.float32)
    for part in batches(len(cross_sections), 4096):
        at = cross_sections[part]
        ground_m[part] = terrain.across_m(corridor.xy[at], side.outward[at], half_offsets_m(side, at))
    return ground_m


def sample_side(corridor: Corridor, terrain: Terrain, side: Side) -> SideGround:
    return SideGround(
        at_wall_line_m=terrain.levels_m(*side.wall_xy.T),
        at_stations_m=sample_halves_m(corridor, terrain, side, corridor.stations),
    )


def half_slope_deg(ground_m: Array) -> Array:
    """The valley slope of half-sections."""
    valley_m = ground_m[..., WALL_LINE:][..., OUTER_M <= VALLEY_REACH_M]
    return valley_slope_deg(valley_m, step_m=float(OUTER_M[1]))
