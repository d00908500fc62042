"""Contours of the terrain near the road."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from contourpy import contour_generator
from scipy.spatial import cKDTree

from roadwalls.common.arrays import Array
from roadwalls.results.plan import Plan, surroundings_of
from roadwalls.terrain.relief import CONTOUR_REACH_M, LevelGrid

_INDEX_EVERY = 5
_OFF_THE_LEVEL_M = 1e-4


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
    """Along the road between two slices."""
    tiles = surroundings_of(plan).relief.tiles
    road = cKDTree(plan.corridor.xy[first : last + 1 : 4])
    pieces: dict[int, list[shapely.Geometry]] = {}  # by level, in steps
    for tile in tiles:
        for number, lines in _trace_tile(tile, road, step_m):
            pieces.setdefault(number, []).extend(shapely.linestrings(np.round(line, 3)) for line in lines)
    contours = []
    for number, lines in sorted(pieces.items()):
        joined = shapely.simplify(shapely.line_merge(shapely.MultiLineString(lines)), 0.08)
        contours += [
            Contour(number * step_m, shapely.get_coordinates(line), is_index=number % _INDEX_EVERY == 0)
            for line in shapely.get_parts(joined)
            if line.length > 2 * tiles[0].spacing_m
        ]
    return contours


def _trace_tile(tile: LevelGrid, road: Any, step_m: float) -> Iterator[tuple[int, Any]]:
    width_m = tile.spacing_m * len(tile.levels_m)
    to_road_m, _ = road.query((tile.west_m + width_m / 2, tile.south_m + width_m / 2))
    if to_road_m > width_m + CONTOUR_REACH_M:
        return
    x, y = tile.points
    to_road_m, _ = road.query(np.dstack([x, y]), distance_upper_bound=CONTOUR_REACH_M)
    levels_m = np.where(np.isfinite(to_road_m), tile.levels_m, np.nan)
    if np.isnan(levels_m).all():
        return
    generator = contour_generator(x, y, np.ma.masked_invalid(levels_m))
    for number in range(math.ceil(np.nanmin(levels_m) / step_m), math.floor(np.nanmax(levels_m) / step_m) + 1):
        # Just off the round level, which a DEM in whole metres would hit along whole terraces.
        yield number, generator.lines(number * step_m + _OFF_THE_LEVEL_M)
