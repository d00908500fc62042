"""The terrain near a line, sampled on square grids, so that maps can be drawn without its files."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.common.frozen import LockedArrays
from roadwalls.site.terrain.surface import Terrain

CONTOUR_REACH_M = 60.0
_TILE_M = 240.0
_FINE_UP_TO_M = 200_000.0  # a longer road's tiles are coarse whatever its terrain, to save memory
_MAX_OVERVIEW_POINTS = 1600  # each way
_PATCH = 6  # nearness to the road is judged once for a square of this many points each way
_WINDOW = 16 * _PATCH  # and this many are read together


@dataclass(frozen=True, eq=False)
class LevelGrid(LockedArrays):
    """Levels at evenly spaced points, in rows from the south. NaN where there are none, or far from the road."""

    west_m: float
    south_m: float
    spacing_m: float
    levels_m: Array

    @property
    def points(self) -> tuple[Array, Array]:
        """The x and the y of each level."""
        rows, columns = self.levels_m.shape
        x, y = np.meshgrid(self.spacing_m * np.arange(columns), self.spacing_m * np.arange(rows))
        return self.west_m + x, self.south_m + y


class Relief(NamedTuple):
    tiles: tuple[LevelGrid, ...]  # fine enough for contours; neighbours share their edges
    overview: LevelGrid  # the whole road in one, for a hillshade
    overview_reach_m: float


def sample_relief(terrain: Terrain, road_xy: Array) -> Relief:
    """Sample the terrain near the road, for contours and a hillshade. `road_xy` has a point about every metre."""
    from scipy.spatial import cKDTree

    road = cKDTree(road_xy[::4])
    finest_m = min(surface.spacing_m for surface in terrain.surfaces)

    tile_spacing_m = 3.0 if finest_m > 4 or len(road_xy) > _FINE_UP_TO_M else 1.5
    tiles = [_blank_grid(corner, np.full(2, _TILE_M), tile_spacing_m) for corner in _tile_corners(road_xy[::4])]

    # Only a band is read, so that a long road on fine terrain does not load all of it.
    size_m = np.ptp(road_xy, axis=0)
    reach_m = float(np.clip(0.25 * size_m.max(), 40, max(60 * finest_m, 150)))
    spacing_m = max(float(size_m.max() + 2 * reach_m) / _MAX_OVERVIEW_POINTS, finest_m / 2)
    overview = _blank_grid(road_xy.min(axis=0) - reach_m, size_m + 2 * reach_m, spacing_m)
    reach_m = max(reach_m, 3 * spacing_m)
    return Relief(
        tiles=tuple(_sample_near(tile, terrain, road, CONTOUR_REACH_M) for tile in tiles),
        overview=_sample_near(overview, terrain, road, reach_m),
        overview_reach_m=reach_m,
    )


def _tile_corners(road_xy: Array) -> Array:
    reached = [road_xy + CONTOUR_REACH_M * np.array(way) for way in ((1, 1), (1, -1), (-1, 1), (-1, -1))]
    return np.unique(np.floor(np.concatenate(reached) / _TILE_M), axis=0) * _TILE_M


def _blank_grid(corner: Array, size_m: Array, spacing_m: float) -> LevelGrid:
    columns, rows = np.ceil(size_m / spacing_m).astype(int) + 1
    west_m, south_m = corner.tolist()
    return LevelGrid(west_m, south_m, spacing_m, np.broadcast_to(np.float32(np.nan), (rows, columns)))


def _sample_near(blank: LevelGrid, terrain: Terrain, road: Any, reach_m: float) -> LevelGrid:
    """Fill in the level of every point within `reach_m` of the road, and of a few beyond."""
    x, y = blank.points
    levels_m = blank.levels_m.copy()
    rows, columns = levels_m.shape
    patches = np.dstack([x[::_PATCH, ::_PATCH], y[::_PATCH, ::_PATCH]])
    margin_m = 1.5 * _PATCH * blank.spacing_m + 4  # a patch's diagonal, and the gap between the road's points
    distance_m, _ = road.query(patches, distance_upper_bound=reach_m + margin_m)
    near = np.isfinite(distance_m).repeat(_PATCH, axis=0).repeat(_PATCH, axis=1)[:rows, :columns]
    for window in product(batches(rows, _WINDOW), batches(columns, _WINDOW)):
        if (wanted := near[window]).any():
            levels_m[window][wanted] = terrain.levels_m(x[window][wanted], y[window][wanted])
    return replace(blank, levels_m=levels_m)
