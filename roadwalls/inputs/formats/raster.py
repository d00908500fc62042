"""DEMs in any raster format, zipped or not. Tiles that share a grid are read as one mosaic, with no seam."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from roadwalls.common.arrays import Array, batches
from roadwalls.common.text import require_file
from roadwalls.errors import InputError, UnreadableError, listed
from roadwalls.inputs.formats.common import archives, offline
from roadwalls.inputs.formats.common.choosing import ground_files
from roadwalls.inputs.formats.common.surface_names import is_ground
from roadwalls.inputs.formats.contents import Contents, Ground, Raster
from roadwalls.inputs.formats.frame import METRES_PER, CoordinateFrame, with_its_spheroid
from roadwalls.inputs.formats.read_log import FromFile, InMemory, ReadLog, Source
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.grid import BLOCK
from roadwalls.site.terrain.surface import (
    HIGHEST_GROUND_M,
    LOWEST_GROUND_M,
    SOURCES_AGREE_M,
    TILES_OVERLAP,
    ZERO_IS_A_HOLE_ABOVE_M,
)

_BAND_UNITS_M = {
    r"m|met(re|er)s?": 1.0, r"dm|decimet(re|er)s?": 0.1, r"cm|centimet(re|er)s?": 0.01, r"mm|millimet(re|er)s?": 0.001,
    r"(international)?(ft|foot|feet)": METRES_PER["ft"], r"us(survey)?(ft|foot|feet)|(ft|foot|feet)us": METRES_PER["us_ft"],
}  # fmt: skip
_MAX_OPEN_FILES = 16


@dataclass(frozen=True, eq=False)
class Tile(FromFile):
    member: str  # its name, if it is in a zip file
    frame: CoordinateFrame
    matrix: Array  # as in a Raster
    shape: tuple[int, int]
    wide_floats: bool
    band: int
    alpha_band: int | None
    dataset: Any = None  # where the caller has it open already, and will close it


def open_raster(path: Path, member: str = "") -> Any:
    drivers = offline.raster_drivers()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        if member:  # where a VRT could not be checked for remote sources
            return rasterio.DatasetReader(
                f"/vsizip/{{{path.absolute()}}}/{member}", driver=[name for name in drivers if name != "VRT"]
            )
        return rasterio.DatasetReader(path.absolute(), driver=drivers)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        with rasterio.Env(GDAL_CACHEMAX=48 * 2**20, **offline.GDAL_OPTIONS):
            yield
    except (RasterioError, UnicodeError) as error:
        raise UnreadableError(
            f"it cannot be read as a DEM; it may be cut off, damaged or another kind of file "
            f"({str(error.__cause__ or error)[:200]}). Copy or export it again.",
            at=path,
        ) from None


def read_tiles(source: Source) -> list[Tile]:
    if isinstance(source, InMemory):
        return [_tile(ReadLog(source.path), "", source.value)]
    require_file(source)
    read_log = ReadLog(source)
    if source.suffix.lower() != ".zip":
        offline.require_local(source)
        return [_tile(read_log, "", None)]
    members = ground_files(archives.rasters_in(source), read_log)
    read_log.used.append(listed(members, 12))
    return [_tile(read_log, member, None) for member in members]


def _tile(read_log: ReadLog, member: str, given: Any) -> Tile:
    path = read_log.path
    with reading(path), nullcontext(given) if given else open_raster(path, member) as dataset:
        if dataset.count == 0 or min(dataset.shape) < 2 or "complex" in dataset.dtypes[0]:
            raise InputError("it holds no grid of levels. Export the DEM as a single-band GeoTIFF.", at=path)
        if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
            raise InputError("this is a colour picture, not a DEM. Export the levels as raw data.", at=path)
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError("it has no position on the ground. Export it with its georeferencing.", at=path)
        colours = zip(dataset.indexes[1:], dataset.colorinterp[1:])
        alpha = next((band for band, colour in colours if colour == ColorInterp.alpha), None)
        band = _band_of_levels(dataset, alpha, read_log)
        unit = re.sub(r"[^a-z]", "", (dataset.units[band - 1] or "").lower())
        unit_m = next((size for spelling, size in _BAND_UNITS_M.items() if re.fullmatch(spelling, unit)), None)
        if unit and unit_m is None and unit not in ("unknown", "unspecified", "none"):
            read_log.warn_of_choice(
                f"its values are in {dataset.units[band - 1][:30]!r}, which is not a known unit of level",
                "inputs.terrain_level_unit",
            )
        crs = with_its_spheroid(CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None, path)
        return Tile(
            read_log=read_log,
            member=member,
            frame=CoordinateFrame(crs, level_unit_m=unit_m, axes="fixed"),
            matrix=np.reshape(tuple(dataset.transform), (3, 3)),
            shape=dataset.shape,
            wide_floats=dataset.dtypes[band - 1] == "float64" or dataset.scales[band - 1] != 1,
            band=band,
            alpha_band=alpha,
            dataset=given,
        )


def _band_of_levels(dataset: Any, alpha: int | None, read_log: ReadLog) -> int:
    """Return the band that is described as the ground, or else the first band."""
    names = {band: name or "" for band, name in zip(dataset.indexes, dataset.descriptions) if band != alpha}
    grounds = [band for band, name in names.items() if is_ground(name)]
    chosen = grounds[0] if len(grounds) == 1 else 1
    titles = {band: f"band {band}" + (f" ({name[:40]})" if name else "") for band, name in names.items()}
    read_log.used.append(titles.pop(chosen) + (f", with band {alpha} for its holes" if alpha else ""))
    if titles:
        read_log.warn_unread(
            listed(titles.values(), 6),
            f"Band {chosen} was taken as the ground. If it is not, export the right one alone.",
        )
    return chosen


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
        self._open: dict[Tile, Any] = {}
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
            matrix=first.matrix @ np.array([[1, 0, first_column], [0, 1, first_row], [0, 0, 1]]),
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
            tile = self._tiles[index]
            top, left = starts[index] - self._starts[index]
            height, width = stops[index] - starts[index]
            row, column = starts[index] - corner
            target = block[row : row + height, column : column + width]
            levels_m = self._read(tile, Window(left, top, width, height), level_unit_m, block.dtype)
            if index != touching[0]:
                self._warn_if_apart(tile, np.abs(target - levels_m))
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
            self._open.pop(next(iter(self._open))).close()  # the one unused for longest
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
            sample = np.append(dataset.read(tile.band, out_shape=(48, 48)), seen).astype(float)
            levels = sample[(sample != 0) & (sample > LOWEST_GROUND_M) & (sample != dataset.nodata)]
            self._zero_is_hole[tile] = len(levels) > 0 and np.abs(levels).min() * scale > ZERO_IS_A_HOLE_ABOVE_M
        return self._zero_is_hole[tile]


def _corner_in(tile: Tile, reference: Tile) -> Array:
    """Return the position of a tile's first corner, as (column, row) in the grid of the reference tile."""
    return np.linalg.solve(reference.matrix, tile.matrix[:, 2])[:2]


def _same_grid(tile: Tile, reference: Tile) -> bool:
    corner = _corner_in(tile, reference)
    return (
        np.allclose(tile.matrix[:2, :2], reference.matrix[:2, :2], rtol=1e-7, atol=0)
        and np.abs(corner - np.round(corner)).max() < 0.01
        and tile.frame == reference.frame
    )


def _overlaps_any(tile: Tile, group: Sequence[Tile], starts: Sequence[Array]) -> bool:
    start, shapes = _corner_in(tile, group[0])[::-1], np.array([each.shape for each in group])
    shared = (np.minimum(start + tile.shape, starts + shapes) - np.maximum(start, starts)).clip(0).prod(axis=1)
    return bool((shared > TILES_OVERLAP * np.minimum(shapes.prod(axis=1), math.prod(tile.shape))).any())


def read_rasters(sources: Sequence[Source], inputs: Inputs) -> list[Raster]:
    tiles = [tile for source in sources for tile in read_tiles(source)]
    groups: list[list[Tile]] = []
    starts: list[Array] = []
    for tile in tiles:
        if not groups or not _same_grid(tile, groups[-1][0]) or _overlaps_any(tile, groups[-1], starts):
            groups.append([])
            starts = []
        groups[-1].append(tile)
        starts.append(_corner_in(tile, groups[-1][0])[::-1])
    return [_Mosaic(group, inputs.nodata).as_raster() for group in groups]


def read_ground(path: Path, inputs: Inputs) -> Ground:
    first, *others = read_rasters([path], inputs)
    if others:
        raise InputError(
            "it holds DEMs on different grids, beside other files. Unpack it, and name the DEM.", at=path
        )
    return first


def contents(path: Path, inputs: Inputs) -> Contents:
    rasters = read_rasters([path], inputs)
    facts = [
        f"{raster.shape[1]:,} × {raster.shape[0]:,} cells of {np.hypot(*raster.matrix[:2, 0]):.6g}. Levels are interpolated between cell centres."
        for raster in rasters
    ]
    return Contents("raster", grounds=[*rasters], facts=facts, read_logs={"terrain": rasters[0].read_log})


def shows_its_file(dataset: Any) -> bool:
    """Say whether an open raster seems the same as its file. Only the metadata and 16 × 16 cells in the middle are compared."""
    path = Path(dataset.name)
    offline.require_local(path)
    middle = Window(dataset.width // 2, dataset.height // 2, 16, 16)
    with reading(path), open_raster(path) as again:
        # As text, so that a nodata of NaN equals itself.
        if dataset.count == 0 or repr(again.meta) != repr(dataset.meta):
            return False
        return again.read(1, window=middle).tobytes() == dataset.read(1, window=middle).tobytes()


def dataset_bytes(path: Path, dataset: Any) -> Iterator[bytes]:
    """Yield a raster's position and scaling, and then the cells of its first band, as bytes for a checksum."""
    yield repr(
        (tuple(dataset.transform), dataset.crs, dataset.nodata, dataset.scales, dataset.offsets)
    ).encode()
    for rows in batches(dataset.height, BLOCK):
        with reading(path):
            cells = dataset.read(1, window=Window.from_slices(rows, (0, dataset.width)))
        yield cells.tobytes()
