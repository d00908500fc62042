"""Coordinate systems and their datums: which one to plan in, and how to move a file's numbers to it, and how accurately."""

import functools
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyproj
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion
from pyproj.exceptions import CRSError, ProjError

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.errors import InputError, Message
from roadwalls.inputs.formats.frame import WGS84, on_datum
from roadwalls.site.coordinates import Shift, datum_name

LOCAL = "local"
NEPAL_1981 = 6207  # its EPSG code
MUTM_MERIDIANS = (81, 84, 87)
MUTM_SCALE = 0.9999
_GEOD = pyproj.Geod(ellps="WGS84")
# A grid whose scale is further than this from true would distort lengths and quantities.
MAX_SCALE_ERROR = 0.0035

# Moves flat arrays of x and y between two systems.
Move = Callable[[Array, Array], tuple[Array, Array]]
_NEPAL = Box(80.0, 26.3, 88.3, 30.5)
# Patterns in the names of a datum and its ellipsoid, each with the EPSG code of the datum that is meant.
_SPELLINGS = (
    (r"nepal1981|nagarkot", NEPAL_1981),
    (r"kalianpur1975|indianepal|def(inition)?1975|1975def|everest1956", 4146),
    (r"kalianpur1962|def(inition)?1962|1962def", 4145),
    (r"kalianpur1937|bangladesh", 4144),
)


@dataclass(frozen=True)
class Reading:
    """One way to understand a file's coordinates: their CRS, their unit and their order."""

    crs: CRS | None
    unit_m: float | None = None  # None: the CRS's own unit, or metres where there is no CRS
    swapped: bool = False

    @property
    def scale(self) -> float:
        """The factor from the file's unit to the CRS's unit."""
        if self.unit_m is None or (self.crs is not None and self.crs.is_geographic):
            return 1.0
        return self.unit_m / crs_unit_m(self.crs)

    @property
    def metres_per_unit(self) -> float:
        return self.unit_m or crs_unit_m(self.crs)


def crs_unit_m(crs: CRS | None) -> float:
    return 1.0 if crs is None or crs.is_geographic else crs.axis_info[0].unit_conversion_factor


def on_earth(crs: CRS | None) -> CRS | None:
    """Return the horizontal part of a CRS, or None for a site grid or GeoPackage's "undefined" systems."""
    if crs is None or crs.name.lower().startswith("undefined") or not (crs.is_projected or crs.is_geographic):
        return None
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


def parse_crs(text: str, setting: str) -> CRS | None:
    if text.strip().lower() in (LOCAL, "none"):
        return None
    if zone := re.fullmatch(r"(?i)\s*(?:nepal)?\W*mutm[\W_]*(?:zone)?\W*(81|84|87)\s*", text):
        return mutm_zone(int(zone[1]))
    try:
        return CRS.from_user_input(f"EPSG:{text}" if text.strip().isdigit() else text.strip())
    except (CRSError, ValueError):
        raise InputError(
            f'{setting}: {text[:80]!r} is not a CRS. Write a code such as "EPSG:32643", a zone such as "MUTM 84", or "local".',
            setting,
        ) from None


@functools.lru_cache(maxsize=64)
def transformer_of(source: CRS, target: CRS) -> Transformer:
    pyproj.network.set_network_enabled(False)
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            f"There is no conversion from {source.name} to {target.name}. Check inputs.crs, or reproject one file.",
            "inputs.crs",
        ) from None


def reprojects(source: Reading, target: Reading) -> bool:
    if source.crs is None or target.crs is None:
        return False
    return not source.crs.equals(target.crs, ignore_axis_order=True)


def mover(source: Reading, target: Reading) -> Move:
    """Return a function that converts x and y from one CRS, unit and axis order to another."""
    transformer = transformer_of(source.crs, target.crs) if reprojects(source, target) else None
    scale_in, scale_out = source.scale, target.scale
    if (source.crs is None) != (target.crs is None):
        scale_in, scale_out = source.metres_per_unit, target.metres_per_unit

    def move(x: Array, y: Array) -> tuple[Array, Array]:
        if source.swapped:
            x, y = y, x
        if scale_in != 1:
            x, y = x * scale_in, y * scale_in
        if transformer:
            # Lists, since pyproj would take an array of one point for a scalar.
            x, y = map(
                np.asarray, transformer.transform(*((x.tolist(), y.tolist()) if len(x) == 1 else (x, y)))
            )
        if scale_out != 1:
            x, y = x / scale_out, y / scale_out
        return (y, x) if target.swapped else (x, y)

    return move


def utm_zone(longitude: float, latitude: float) -> CRS:
    return CRS.from_epsg((32600 if latitude >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1)


@functools.cache
def mutm_zone(meridian: int) -> CRS:
    """Return a zone of Nepal's Modified UTM, which has no EPSG code."""
    projection = TransverseMercatorConversion(0, meridian, 500_000, 0, MUTM_SCALE)
    zone = ProjectedCRS(projection, f"Nepal 1981 / MUTM {meridian}", geodetic_crs=CRS.from_epsg(NEPAL_1981))
    return CRS.from_wkt(zone.to_wkt())


def longitude_latitude(reading: Reading, x: float, y: float) -> tuple[float, float]:
    longitude, latitude = mover(reading, Reading(WGS84))(np.array([x]), np.array([y]))
    return float(longitude[0]), float(latitude[0])


def middle_of(bounds: Box, reading: Reading) -> tuple[float, float]:
    """Return the longitude and latitude of the middle of the bounds."""
    return longitude_latitude(reading, (bounds.left + bounds.right) / 2, (bounds.bottom + bounds.top) / 2)


def distance_m(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return the distance between two points, each given as longitude and latitude."""
    return float(_GEOD.inv(*first, *second)[2])


def scale_error(crs: CRS, longitude: float, latitude: float) -> float:
    """Return grid length / true length - 1 at this place, in the worst direction, for a grid in metres. A mirrored grid gives infinity."""
    lons, lats, _ = _GEOD.fwd([longitude] * 3, [latitude] * 3, [0, 90, 0], [0, 100, 100])
    x, y = mover(Reading(WGS84), Reading(crs))(np.array(lons), np.array(lats))
    if not np.isfinite(x).all() or np.linalg.det(jacobian := np.array([x[1:] - x[0], y[1:] - y[0]]) / 100) <= 0:
        return np.inf
    return float(max(np.linalg.svd(jacobian, compute_uv=False) - 1, key=abs))


def planning_crs(candidates: list[CRS | None], longitude: float, latitude: float) -> CRS:
    """Return the first of `candidates` that is in metres, nearly true to scale and not mirrored at this place, or else the UTM zone."""
    for crs in candidates:
        is_metric = crs is not None and crs.is_projected and crs_unit_m(crs) == 1
        if crs is not None and is_metric and abs(scale_error(crs, longitude, latitude)) <= MAX_SCALE_ERROR:
            return crs
    return utm_zone(longitude, latitude)


def is_in_nepal(longitude: float, latitude: float) -> bool:
    return _NEPAL.contains(Box(longitude, latitude, longitude, latitude))


def with_intended_datum(crs: CRS, bounds: Box) -> CRS:
    """Return the CRS with its likely datum if it is on the Everest ellipsoid. Many .prj files name no datum, so PROJ applies no shift."""
    shift = crs.coordinate_operation
    if crs.is_bound and crs.source_crs and shift and not any(shift.towgs84):
        crs = crs.source_crs if _is_everest(crs) else crs
    if crs.is_bound or not _is_everest(crs) or crs.datum is None or crs.ellipsoid is None:
        return crs
    if meridian := mutm_meridian(crs):
        return mutm_zone(meridian)
    if crs.geodetic_crs and crs.geodetic_crs.to_epsg(90) in [code for _, code in _SPELLINGS]:
        return crs
    names = re.sub(r"[\W_]", "", f"{crs.datum.name} {crs.ellipsoid.name}".lower())
    codes = [code for spelling, code in _SPELLINGS if re.search(spelling, names)]
    if crs.is_geographic and is_in_nepal(bounds.left, bounds.bottom) and "kalianpur" not in names:
        codes.insert(0, NEPAL_1981)
    for datum in map(CRS.from_epsg, codes):
        if datum.ellipsoid and abs(datum.ellipsoid.semi_major_metre - crs.ellipsoid.semi_major_metre) < 3:
            return datum if crs.is_geographic else on_datum(crs, datum, f"{datum.name} / {crs.name}")
    return crs


def _is_everest(crs: CRS) -> bool:
    return crs.ellipsoid is not None and 6_377_270 < crs.ellipsoid.semi_major_metre < 6_377_310


def mutm_meridian(crs: CRS) -> int | None:
    projection = crs.coordinate_operation
    if not crs.is_projected or not _is_everest(crs) or projection is None:
        return None
    if projection.method_name != "Transverse Mercator" or crs_unit_m(crs) != 1:
        return None
    values = sorted(round(float(parameter.value), 6) for parameter in projection.params)
    return next(
        (meridian for meridian in MUTM_MERIDIANS if values == [0, 0, MUTM_SCALE, meridian, 500_000]), None
    )


def datum_cure(role: str, crs: CRS) -> Message:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a PROJ string drops the names
        text = crs.to_proj4().replace(" +no_defs", "").replace(" +type=crs", "")
    key = f"inputs.{role}_crs"
    return Message(
        f'Find the shift from control points, and set {key} to "{text} +towgs84=DX,DY,DZ"; or to the right EPSG code.',
        key,
    )


def shift_between(source: CRS, target: CRS, longitude: float, latitude: float) -> Shift:
    """Return the shift between two datums at this place, with its accuracy in metres if that is known."""
    if datum_name(source) == datum_name(target) != "unknown" or not reprojects(
        Reading(source), Reading(target)
    ):
        return Shift(source, target, 0.0)
    operation = transformer_of(source, target)
    x, y = mover(Reading(WGS84), Reading(source))(np.array([longitude]), np.array([latitude]))
    operation.transform(x.tolist(), y.tolist())
    with suppress(ProjError):
        operation = operation.get_last_used_operation()
    if "ballpark" in operation.description.lower():
        return Shift(source, target, None)
    # A shift that the file itself gives has no stated accuracy.
    return Shift(source, target, max(operation.accuracy or 0.0, 0.0))
