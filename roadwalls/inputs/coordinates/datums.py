"""The Everest datums as files really spell them, and how well one datum can be shifted to another."""

import re
import warnings
from contextlib import suppress

import numpy as np
from pyproj import CRS
from pyproj.exceptions import ProjError

from roadwalls.common.box import Box
from roadwalls.errors import Message
from roadwalls.inputs.coordinates import systems
from roadwalls.inputs.coordinates.systems import MUTM_MERIDIANS, MUTM_SCALE, NEPAL_1981, Reading, mover
from roadwalls.inputs.formats.frame import WGS84, on_datum
from roadwalls.site.coordinates import Shift, datum_name

_NEPAL = Box(80.0, 26.3, 88.3, 30.5)
# Patterns in the names of a datum and its ellipsoid, each with the EPSG code of the datum that is meant.
_SPELLINGS = (
    (r"nepal1981|nagarkot", NEPAL_1981),
    (r"kalianpur1975|indianepal|def(inition)?1975|1975def|everest1956", 4146),
    (r"kalianpur1962|def(inition)?1962|1962def", 4145),
    (r"kalianpur1937|bangladesh", 4144),
)


def is_in_nepal(longitude: float, latitude: float) -> bool:
    return _NEPAL.contains(Box(longitude, latitude, longitude, latitude))


def with_intended_datum(crs: CRS, bounds: Box) -> CRS:
    """Return the CRS on the datum that was meant. Many .prj files name only the Everest ellipsoid, and PROJ then applies no shift."""
    shift = crs.coordinate_operation
    if crs.is_bound and crs.source_crs and shift and not any(shift.towgs84):
        crs = crs.source_crs if _is_everest(crs) else crs
    if crs.is_bound or not _is_everest(crs) or crs.datum is None or crs.ellipsoid is None:
        return crs
    if meridian := mutm_meridian(crs):
        return systems.mutm_zone(meridian)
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
    if projection.method_name != "Transverse Mercator" or systems.crs_unit_m(crs) != 1:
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
    if datum_name(source) == datum_name(target) != "unknown" or not systems.reprojects(
        Reading(source), Reading(target)
    ):
        return Shift(source, target, 0.0)
    operation = systems.transformer_of(source, target)
    x, y = mover(Reading(WGS84), Reading(source))(np.array([longitude]), np.array([latitude]))
    operation.transform(x.tolist(), y.tolist())
    with suppress(ProjError):
        operation = operation.get_last_used_operation()
    if "ballpark" in operation.description.lower():
        return Shift(source, target, None)
    # A shift that the file itself gives has no stated accuracy.
    return Shift(source, target, max(operation.accuracy or 0.0, 0.0))
