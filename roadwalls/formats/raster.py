"""DEMs in any raster format. Tiles that share a grid become one mosaic, with no seam."""

import math
import warnings
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from roadwalls.common.arrays import Array, batches
from roadwalls.common.text import require_file
from roadwalls.errors import InputError
from roadwalls.formats.common import offline
from roadwalls.formats.contents import Contents
from roadwalls.formats.frame import METRES_PER, Frame
from roadwalls.formats.ground import Ground, Raster
from roadwalls.formats.objects import InMemory, Source
from roadwalls.settings.inputs import Inputs
from roadwalls.terrain.grid import BLOCK
from roadwalls.terrain.surface import HIGHEST_GROUND_M, LOWEST_GROUND_M, ZERO_IS_A_HOLE_ABOVE_M

_MAX_OPEN_FILES = 16
_BAND_UNITS = {
    "m": "m", "metre": "m", "meter": "m", "metres": "m", "meters": "m", "cm": "cm", "mm": "mm", "ft": "ft",
    "foot": "ft", "feet": "ft", "international foot": "ft", "us survey foot": "us_ft", "us-ft": "us_ft",
    "ftus": "us_ft",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Tile:
    path: Path
    frame: Frame
    transform: Any
    shape: tuple[int, int]
    wide_floats: bool
    dataset: Any = None  # where the caller has it open already, and will close it


def _environment() -> rasterio.Env:
    return rasterio.Env(GDAL_CACHEMAX=48 * 2**20, **offline.GDAL_OPTIONS)


def _open(path: Path) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.DatasetReader(path.absolute(), driver=offline.raster_drivers())


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with _environment():
            yield
    except (RasterioError, UnicodeError) as error:
        raise InputError(
            f"{path}: it cannot be read as a DEM; it may be cut off, damaged or another kind of file "
            f"({str(error.__cause__ or error)[:200]}). Copy or export it again."
        ) from None


def read_tile(source: Source) -> Tile:
    if isinstance(source, InMemory):
        path, given = source.path, source.value
    else:
        path, given = source, None
        require_file(path)
        offline.require_local(path)
    with _reading(path), nullcontext(given) if given else _open(path) as dataset:
        if dataset.count == 0 or min(dataset.shape) < 2 or "complex" in dataset.dtypes[0]:
            raise InputError(f"{path}: it holds no grid of levels. Export the DEM as a single-band GeoTIFF.")
        if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
            raise InputError(f"{path}: this is a colour picture, not a DEM. Export the levels as raw data.")
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(f"{path}: it has no position on the ground. Export it with its georeferencing.")
        unit = _BAND_UNITS.get((dataset.units[0] or "").lower())
        crs = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
        frame = Frame(crs, level_unit_m=METRES_PER[unit] if unit else None, axes="fixed")
        wide = dataset.dtypes[0] == "float64" or dataset.scales[0] != 1
        return Tile(
            path=path,
            frame=frame,
            transform=dataset.transform,
            shape=dataset.shape,
            wide_floats=wide,
            dataset=given,
        )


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
        self._open: OrderedDict[Path, Any] = OrderedDict()
        self._zero_is_hole: dict[Path, bool] = {}

    def as_raster(self) -> Raster:
        first = self._tiles[0]
        first_row, first_column = self._first_cell
        rows, columns = self._stops.max(axis=0).tolist()
        return Raster(
            path=first.path,
            frame=first.frame,
            name=first.path.stem,
            matrix=_matrix(first) @ np.array([[1, 0, first_column], [0, 1, first_row], [0, 0, 1]]),
            shape=(rows, columns),
            count=sum(math.prod(tile.shape) for tile in self._tiles),
            tile_count=len(self._tiles),
            read_block=self._read_block,
        )

    def _read_block(self, first_row: int, first_column: int, level_unit_m: float) -> Array:
        corner = np.array([first_row, first_column])
        block = np.full((BLOCK, BLOCK), np.nan, np.float64 if self._tiles[0].wide_floats else np.float32)
        starts = np.maximum(self._starts, corner)
        stops = np.minimum(self._stops, corner + BLOCK)
        for index in np.flatnonzero((starts < stops).all(axis=1)).tolist():
            top, left = starts[index] - self._starts[index]
            height, width = stops[index] - starts[index]
            row, column = starts[index] - corner
            target = block[row : row + height, column : column + width]
            levels_m = self._read(
                self._tiles[index], Window(left, top, width, height), level_unit_m, block.dtype
            )
            np.copyto(target, levels_m, where=np.isnan(target))
        return block

    def _keep_open(self, path: Path) -> Any:
        self._open[path] = self._open.pop(path, None) or _open(path)
        if len(self._open) > _MAX_OPEN_FILES:
            _, oldest = self._open.popitem(last=False)
            oldest.close()
        return self._open[path]

    def _read(self, tile: Tile, window: Window, level_unit_m: float, dtype: Any) -> Array:
        with _reading(tile.path), np.errstate(all="ignore"):
            dataset = tile.dataset or self._keep_open(tile.path)
            raw = dataset.read(1, window=window)
            levels_m = raw.astype(dtype)
            if (dataset.scales[0] * level_unit_m, dataset.offsets[0]) != (1, 0):
                levels_m = (levels_m * dataset.scales[0] + dataset.offsets[0]) * level_unit_m
            hole = (levels_m < LOWEST_GROUND_M) | (levels_m > HIGHEST_GROUND_M)
            marks = {dataset.nodata, self._nodata} - {None}
            if raw.dtype.itemsize > 1 and (dataset.scales[0] * level_unit_m != 1 or dataset.offsets[0]):
                # Scaling can bring an untagged mark into the range of real levels.
                marks |= {-9999, -32768, -32767, 32767, 65535}
            if not raw.all() and self._zeros_are_holes(tile.path, dataset, raw):
                marks.add(0)
            for mark in marks:
                hole |= raw == mark
            if MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
                hole |= dataset.read_masks(1, window=window) == 0
        levels_m[hole] = np.nan
        return levels_m

    def _zeros_are_holes(self, path: Path, dataset: Any, seen: Array) -> bool:
        if path not in self._zero_is_hole:
            sample = np.concatenate([dataset.read(1, out_shape=(48, 48)).ravel(), seen.ravel()]).astype(float)
            levels = sample[(sample != 0) & (sample > LOWEST_GROUND_M) & (sample != dataset.nodata)]
            plain = dataset.offsets[0] == 0 and len(levels) > 0
            self._zero_is_hole[path] = (
                plain and np.abs(levels).min() * dataset.scales[0] > ZERO_IS_A_HOLE_ABOVE_M
            )
        return self._zero_is_hole[path]


def _matrix(tile: Tile) -> Array:
    return np.reshape(tuple(tile.transform), (3, 3))


def _corner_in(tile: Tile, reference: Tile) -> Array:
    """A tile's first corner, in the reference's columns and rows."""
    return np.linalg.solve(_matrix(reference), _matrix(tile)[:, 2])[:2]


def _same_grid(tile: Tile, reference: Tile) -> bool:
    corner = _corner_in(tile, reference)
    return (
        np.allclose(_matrix(tile)[:2, :2], _matrix(reference)[:2, :2], rtol=1e-7, atol=0)
        and np.abs(corner - np.round(corner)).max() < 0.01
        and tile.frame == reference.frame
    )


def read_rasters(sources: Sequence[Source], inputs: Inputs) -> list[Raster]:
    groups: list[list[Tile]] = []
    for tile in map(read_tile, sources):
        if groups and _same_grid(tile, groups[-1][0]):
            groups[-1].append(tile)
        else:
            groups.append([tile])
    return [_Mosaic(group, inputs.nodata).as_raster() for group in groups]


def read_ground(path: Path, inputs: Inputs) -> Ground:
    return read_rasters([path], inputs)[0]


def contents(path: Path, inputs: Inputs) -> Contents:
    (raster,) = read_rasters([path], inputs)
    size = f"{raster.shape[1]:,} × {raster.shape[0]:,} cells of {np.hypot(*raster.matrix[:2, 0]):.6g}"
    return Contents(
        "raster", grounds=[raster], facts=[f"{size}. Levels are interpolated between cell centres."]
    )


def shows_its_file(dataset: Any) -> bool:
    """Whether an open dataset is its file as we would open it: not an overview, and not changed since."""
    path = Path(dataset.name)
    offline.require_local(path)
    middle = Window(dataset.width // 2, dataset.height // 2, 16, 16)
    with _reading(path), _open(path) as again:
        # As text, so that a nodata of NaN equals itself.
        if dataset.count == 0 or repr(again.meta) != repr(dataset.meta):
            return False
        return again.read(1, window=middle).tobytes() == dataset.read(1, window=middle).tobytes()


def dataset_bytes(path: Path, dataset: Any) -> Iterator[bytes]:
    """Its place and its cells, a few rows at a time."""
    yield repr(
        (tuple(dataset.transform), dataset.crs, dataset.nodata, dataset.scales, dataset.offsets)
    ).encode()
    for rows in batches(dataset.height, BLOCK):
        with _reading(path):
            cells = dataset.read(1, window=Window.from_slices(rows, (0, dataset.width)))
        yield cells.tobytes()
