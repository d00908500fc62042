"""Contours of the terrain near the road."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from contourpy import contour_generator
from scipy.spatial import cKDTree

from roadwalls.common.arrays import Array
from roadwalls.results.plan import Plan, surroundings_of
from roadwalls.site.terrain.relief import CONTOUR_REACH_M, LevelGrid

_INDEX_EVERY = 5
_INTERVALS_M = (0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
_OFF_THE_LEVEL_M = 1e-4


class Contour(NamedTuple):
    level_m: float
    points: Array
    is_index: bool


def interval_m(plan: Plan, scale: float, apart_mm: float = 5.0) -> float:
    """Returns the smallest round contour interval that puts contours `apart_mm` apart on paper, on the road's 75th-percentile valley slope."""
    slopes = np.abs(plan.stations.valley_slope_deg)
    typical = np.tan(np.radians(np.nanpercentile(slopes, 75))) if np.isfinite(slopes).any() else 1.0
    return next((step for step in _INTERVALS_M if step >= typical * apart_mm * scale / 1000), _INTERVALS_M[-1])


def contours_near(plan: Plan, first: int, last: int, step_m: float) -> list[Contour]:
    """Returns the contours within CONTOUR_REACH_M of the road between two cross-sections. `step_m` is the contour interval."""
    tiles = surroundings_of(plan).relief.tiles
    road = cKDTree(plan.corridor.xy[first : last + 1 : 4])
    traced = (each for tile in tiles for each in _trace_tile(tile, road, step_m))
    return _join(traced, step_m, tiles[0].spacing_m, tolerance_m=0.08)


def contours_over(plan: Plan, step_m: float, detail_m: float) -> list[Contour]:
    """Returns coarse contours along the whole road, over a wider band than `contours_near`. Details smaller than `detail_m` are lost."""
    grid = surroundings_of(plan).relief.overview
    every = max(min(int(detail_m / grid.spacing_m), min(grid.levels_m.shape) // 4), 1)
    x, y, levels_m = (values[::every, ::every] for values in (*grid.points, grid.levels_m))
    return _join(_trace(x, y, levels_m, step_m), step_m, every * grid.spacing_m, tolerance_m=detail_m / 5)


def _join(
    traced: Iterable[tuple[int, Any]], step_m: float, spacing_m: float, tolerance_m: float
) -> list[Contour]:
    pieces: dict[int, list[Array]] = {}  # by level, in steps
    for number, lines in traced:
        pieces.setdefault(number, []).extend(lines)
    contours = []
    for number, lines in sorted(each for each in pieces.items() if each[1]):
        owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
        parts = shapely.linestrings(np.concatenate(lines).round(3), indices=owners)
        joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
        # The tolerance is a fraction of a pen's width, so the slow test for lines that cross is not needed.
        simple = shapely.simplify(joined, tolerance_m, preserve_topology=False)
        contours += [
            Contour(number * step_m, shapely.get_coordinates(line), is_index=number % _INDEX_EVERY == 0)
            for line in simple[shapely.length(simple) > 2 * spacing_m]
        ]
    return contours


def _trace_tile(tile: LevelGrid, road: Any, step_m: float) -> Iterator[tuple[int, Any]]:
    width_m = tile.spacing_m * len(tile.levels_m)
    to_road_m, _ = road.query((tile.west_m + width_m / 2, tile.south_m + width_m / 2))
    if to_road_m > width_m + CONTOUR_REACH_M:
        return
    x, y = tile.points
    to_road_m, _ = road.query(np.dstack([x, y]), distance_upper_bound=CONTOUR_REACH_M)
    yield from _trace(x, y, np.where(np.isfinite(to_road_m), tile.levels_m, np.nan), step_m)


def _trace(x: Array, y: Array, levels_m: Array, step_m: float) -> Iterator[tuple[int, Any]]:
    if np.isnan(levels_m).all():
        return
    generator = contour_generator(x, y, np.ma.masked_invalid(levels_m))
    for number in range(math.ceil(np.nanmin(levels_m) / step_m), math.floor(np.nanmax(levels_m) / step_m) + 1):
        # The level is just off the round figure, since a DEM in whole metres has flat terraces at exactly that level.
        yield number, generator.lines(number * step_m + _OFF_THE_LEVEL_M)
