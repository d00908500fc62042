"""What a file says about its own coordinates: their system, unit and order."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.crs import ProjectedCRS

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.errors import InputError

WGS84 = CRS.from_epsg(4326)
METRES_PER = {"m": 1.0, "mm": 0.001, "cm": 0.01, "ft": 0.3048, "us_ft": 1200 / 3937}
METRES_IN_A_DEGREE = 111_000  # roughly
_UNIT_NAMES = {
    1.0: "metres", 0.001: "millimetres", 0.01: "centimetres", 0.1: "decimetres", 1000.0: "kilometres", 0.0254: "inches",
    0.3048: "feet", METRES_PER["us_ft"]: "US survey feet", 0.9144: "yards",
}  # fmt: skip
MAX_COORDINATE = 1e11


@dataclass(frozen=True)
class CoordinateFrame:
    crs: CRS | None = None
    unit_m: float | None = None  # None where the file does not say
    level_unit_m: float | None = None
    # How certain it is that x is the easting. fixed: never swapped. named: the file says so. lettered: it says only X,
    # which some surveyors take as north. usual: by convention. open: either order is as likely.
    axes: str = "named"
    # A drawing's unit is often left at its template's.
    unit_doubtful: bool = False


def require_finite(path: Path, coordinates: Array) -> None:
    if not (np.abs(coordinates) < MAX_COORDINATE).all():
        raise InputError("it holds a coordinate that is not a usable number. Export it again.", at=path)


def unit_name(unit_m: float) -> str:
    names = (name for size, name in _UNIT_NAMES.items() if abs(size - unit_m) < 1e-9)
    return next(names, f"units of {unit_m:g} m")


def could_be_degrees(bounds: Box) -> bool:
    """Say whether coordinates could be a road's longitude and latitude: within 180 of zero, and less than 8 across."""
    return max(map(abs, bounds)) <= 180 and bounds.span < 8


def on_datum(projected: CRS, datum: CRS, name: str) -> CRS:
    """Return the same grid on another datum."""
    return CRS.from_wkt(
        ProjectedCRS(projected.coordinate_operation, name, projected.coordinate_system, datum).to_wkt()
    )


def vertical_unit_m(crs: CRS | None) -> float | None:
    upward = [axis for axis in crs.axis_info if axis.direction == "up"] if crs else []
    return upward[0].unit_conversion_factor if upward else None


_EVEREST = 4015  # the EPSG code of an unknown datum on Everest 1830 (1937 adjustment)


def with_its_spheroid(crs: CRS | None, path: Path) -> CRS | None:
    """Put the CRS on the Everest spheroid if an old ArcInfo .prj file names it. GDAL takes that for WGS 84."""
    sidecar = next((file for file in map(path.with_suffix, (".prj", ".PRJ")) if file.is_file()), None)
    if crs is None or sidecar is None or crs.ellipsoid is None or "everest" in crs.ellipsoid.name.lower():
        return crs
    with sidecar.open("rb") as file:
        if not re.search(rb"(?im)^\s*spheroid\s+everest", file.read(4000)):
            return crs
    everest = CRS.from_epsg(_EVEREST)
    return on_datum(crs, everest, path.stem) if crs.is_projected else everest
