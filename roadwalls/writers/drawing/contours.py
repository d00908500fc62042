"""Contours of the terrain near the road."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from contourpy import contour_generator
from scipy.spatial import cKDTree

from roadwalls.common.arrays import Array
from roadwalls.results.plan import Plan

_TILE_M = 240.0
_REACH_M = 60.0
_INDEX_EVERY = 5


class Contour(NamedTuple):
    level_m: float
    points: Array
    is_index: bool


def interval_m(plan: Plan, scale: float) -> float:
    """The least round interval that keeps contours about 5 mm apart on this road's hillsides."""
    slopes = np.abs(plan.stations.valley_slope_deg)
    typical = np.tan(np.radians(np.nanpercentile(slopes, 75))) if np.isfinite(slopes).any() else 1.0
    return next((step for step in (0.5, 1.0, 2.0, 5.0, 10.0) if step >= typical * 5 * scale / 1000), 20.0)


def contours_near(plan: Plan, first: int, last: int, step_m: float) -> list[Contour]:
    terrain, road = plan.terrain, plan.corridor.xy[first : last + 1 : 4]
    corners = np.concatenate([road + _REACH_M * np.array(way) for way in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    spacing_m = 3.0 if min(surface.spacing_m for surface in terrain.surfaces) > 4 else 1.5
    along, tree = np.arange(0, _TILE_M + 0.1, spacing_m), cKDTree(road)
    pieces: dict[int, list[shapely.Geometry]] = {}
    for tile in np.unique(np.floor(corners / _TILE_M), axis=0) * _TILE_M:
        x, y = np.meshgrid(tile[0] + along, tile[1] + along)
        near = tree.query(np.stack([x, y], axis=-1), distance_upper_bound=_REACH_M)[0] < np.inf
        levels_m = np.full(x.shape, np.nan)
        levels_m[near] = terrain.levels_m(x[near], y[near])
        if np.isfinite(levels_m).any():
            generator = contour_generator(x, y, np.ma.masked_invalid(levels_m))
            for number in range(
                int(np.ceil(np.nanmin(levels_m) / step_m)), int(np.floor(np.nanmax(levels_m) / step_m)) + 1
            ):
                # Just off the round level, which a DEM in whole metres would hit along whole terraces.
                lines: Any = generator.lines(number * step_m + 1e-4)
                pieces.setdefault(number, []).extend(shapely.linestrings(np.round(line, 3)) for line in lines)
    return [
        Contour(number * step_m, shapely.get_coordinates(line), number % _INDEX_EVERY == 0)
        for number, lines in sorted(pieces.items())
        for line in shapely.get_parts(
            shapely.simplify(shapely.line_merge(shapely.MultiLineString(lines)), 0.08)
        )
        if line.length > 2 * spacing_m
    ]
