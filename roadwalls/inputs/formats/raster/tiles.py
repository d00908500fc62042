"""One DEM file, or one DEM in a zip file: where it lies, and how to open it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from roadwalls.common.text import require_file
from roadwalls.errors import InputError, UnreadableError, listed
from roadwalls.inputs.formats.common import archives, offline
from roadwalls.inputs.formats.common.choosing import ground_files
from roadwalls.inputs.formats.common.surface_names import is_ground
from roadwalls.inputs.formats.frame import METRES_PER, CoordinateFrame, with_its_spheroid
from roadwalls.inputs.formats.read_log import FromFile, InMemory, ReadLog, Source

_BAND_UNITS_M = {
    r"m|met(re|er)s?": 1.0, r"dm|decimet(re|er)s?": 0.1, r"cm|centimet(re|er)s?": 0.01, r"mm|millimet(re|er)s?": 0.001,
    r"(international)?(ft|foot|feet)": METRES_PER["ft"], r"us(survey)?(ft|foot|feet)|(ft|foot|feet)us": METRES_PER["us_ft"],
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Tile(FromFile):
    member: str  # its name, if it is in a zip file
    frame: CoordinateFrame
    transform: Any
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
            read_log.warn(
                f"its values are in {dataset.units[band - 1][:30]!r}, which is not a known unit of level. "
                f"To change this, set inputs.terrain_level_unit.",
                "inputs.terrain_level_unit",
            )
        crs = with_its_spheroid(CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None, path)
        return Tile(
            read_log=read_log,
            member=member,
            frame=CoordinateFrame(crs, level_unit_m=unit_m, axes="fixed"),
            transform=dataset.transform,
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
