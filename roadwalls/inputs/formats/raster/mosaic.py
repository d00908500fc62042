"""Tiles that share a grid as one mosaic, with no seam."""

import math
from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

import numpy as np
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from roadwalls.common.arrays import Array
from roadwalls.inputs.formats.contents import Raster
from roadwalls.inputs.formats.raster.tiles import Tile, open_raster, reading
from roadwalls.site.terrain.grid import BLOCK
from roadwalls.site.terrain.surface import (
    HIGHEST_GROUND_M,
    LOWEST_GROUND_M,
    SOURCES_AGREE_M,
    TILES_OVERLAP,
    ZERO_IS_A_HOLE_ABOVE_M,
)

_MAX_OPEN_FILES = 16


class _Mosaic:
    """Tiles on one grid, read as one."""

    def __init__(self, tiles: Sequence[Tile], nodata: float | None) -> None:
        self._tiles = tiles
        self._nodata = nodata
        # Rows and columns: of each tile's first cell in the first tile's grid, and then in the mosaic's.
        corners = np.array([np.round(_corner_in(tile, tiles[0]))[::-1] for tile in tiles], dtype=np.int64)
        self._first_cell = corners.min(axis=0)
        self._starts = corners - self._first_cell
        self._stops = self._starts + [tile.shape for tile in tiles]
        self._open: OrderedDict[Tile, Any] = OrderedDict()
        self._compared: set[Tile] = set()
        self._zero_is_hole: dict[Tile, bool] = {}

    def as_raster(self) -> Raster:
        first = self._tiles[0]
        first_row, first_column = self._first_cell
        rows, columns = self._stops.max(axis=0).tolist()
        return Raster(
            read_log=first.read_log,
            frame=first.frame,
            name=first.path.stem,
            member=first.member,
            matrix=_matrix(first) @ np.array([[1, 0, first_column], [0, 1, first_row], [0, 0, 1]]),
            shape=(rows, columns),
            count=sum(math.prod(tile.shape) for tile in self._tiles),
            tiles=[tile.read_log for tile in self._tiles],
            read_block=self._read_block,
        )

    def _read_block(self, first_row: int, first_column: int, level_unit_m: float) -> Array:
        corner = np.array([first_row, first_column])
        block = np.full((BLOCK, BLOCK), np.nan, np.float64 if self._tiles[0].wide_floats else np.float32)
        starts = np.maximum(self._starts, corner)
        stops = np.minimum(self._stops, corner + BLOCK)
        touching = np.flatnonzero((starts < stops).all(axis=1)).tolist()
        for index in touching:
            top, left = starts[index] - self._starts[index]
            height, width = stops[index] - starts[index]
            row, column = starts[index] - corner
            target = block[row : row + height, column : column + width]
            levels_m = self._read(
                self._tiles[index], Window(left, top, width, height), level_unit_m, block.dtype
            )
            if index != touching[0]:
                self._warn_if_apart(self._tiles[index], np.abs(target - levels_m))
            np.copyto(target, levels_m, where=np.isnan(target))
        return block

    def _warn_if_apart(self, tile: Tile, gap_m: Array) -> None:
        gap_m = gap_m[np.isfinite(gap_m)]
        if tile not in self._compared and len(gap_m) and np.median(gap_m) > SOURCES_AGREE_M:
            self._compared.add(tile)
            tile.read_log.warn(
                f"{tile.member or 'it'} overlaps an earlier tile near the road, and differs from it typically by {np.median(gap_m):.1f} m. "
                "The earlier is used there. Give only the tiles of one survey, or list them with the more trusted first."
            )

    def _keep_open(self, tile: Tile) -> Any:
        self._open[tile] = self._open.pop(tile, None) or open_raster(tile.path, tile.member)
        if len(self._open) > _MAX_OPEN_FILES:
            _, oldest = self._open.popitem(last=False)
            oldest.close()
        return self._open[tile]

    def _read(self, tile: Tile, window: Window, level_unit_m: float, dtype: Any) -> Array:
        with reading(tile.path), np.errstate(all="ignore"):
            dataset = tile.dataset or self._keep_open(tile)
            scale, offset = dataset.scales[tile.band - 1], dataset.offsets[tile.band - 1]
            raw = dataset.read(tile.band, window=window)
            levels_m = raw.astype(dtype)
            is_scaled = (scale * level_unit_m, offset) != (1, 0)
            if is_scaled:
                levels_m = (levels_m * scale + offset) * level_unit_m
            hole = (levels_m < LOWEST_GROUND_M) | (levels_m > HIGHEST_GROUND_M)
            marks = {dataset.nodata, self._nodata} - {None}
            if raw.dtype.itemsize > 1 and is_scaled:
                # Scaling can bring an untagged mark into the range of real levels.
                marks |= {-9999, -32768, -32767, 32767, 65535}
            if not offset and not raw.all() and self._zeros_are_holes(tile, dataset, raw, scale):
                marks.add(0)
            for mark in marks:
                hole |= raw == mark
            if tile.alpha_band:  # GDAL makes a mask of it only for whole numbers
                hole |= dataset.read(tile.alpha_band, window=window) == 0
            elif MaskFlags.per_dataset in dataset.mask_flag_enums[tile.band - 1]:
                hole |= dataset.read_masks(tile.band, window=window) == 0
        levels_m[hole] = np.nan
        return levels_m

    def _zeros_are_holes(self, tile: Tile, dataset: Any, seen: Array, scale: float) -> bool:
        if tile not in self._zero_is_hole:
            sample = np.concatenate([dataset.read(tile.band, out_shape=(48, 48)).ravel(), seen.ravel()]).astype(
                float
            )
            levels = sample[(sample != 0) & (sample > LOWEST_GROUND_M) & (sample != dataset.nodata)]
            self._zero_is_hole[tile] = len(levels) > 0 and np.abs(levels).min() * scale > ZERO_IS_A_HOLE_ABOVE_M
        return self._zero_is_hole[tile]


def _matrix(tile: Tile) -> Array:
    return np.reshape(tuple(tile.transform), (3, 3))


def _corner_in(tile: Tile, reference: Tile) -> Array:
    """Return a tile's first corner, in the columns and rows of the reference tile."""
    return np.linalg.solve(_matrix(reference), _matrix(tile)[:, 2])[:2]


def _same_grid(tile: Tile, reference: Tile) -> bool:
    corner = _corner_in(tile, reference)
    return (
        np.allclose(_matrix(tile)[:2, :2], _matrix(reference)[:2, :2], rtol=1e-7, atol=0)
        and np.abs(corner - np.round(corner)).max() < 0.01
        and tile.frame == reference.frame
    )


def _overlaps_any(tile: Tile, group: Sequence[Tile], starts: Sequence[Array]) -> bool:
    start, shapes = _corner_in(tile, group[0])[::-1], np.array([each.shape for each in group])
    shared = (np.minimum(start + tile.shape, starts + shapes) - np.maximum(start, starts)).clip(0).prod(axis=1)
    return bool((shared > TILES_OVERLAP * np.minimum(shapes.prod(axis=1), math.prod(tile.shape))).any())


def mosaics_of(tiles: Sequence[Tile], nodata: float | None) -> list[Raster]:
    groups: list[list[Tile]] = []
    starts: list[Array] = []
    for tile in tiles:
        if not groups or not _same_grid(tile, groups[-1][0]) or _overlaps_any(tile, groups[-1], starts):
            groups.append([])
            starts = []
        groups[-1].append(tile)
        starts.append(_corner_in(tile, groups[-1][0])[::-1])
    return [_Mosaic(group, nodata).as_raster() for group in groups]
