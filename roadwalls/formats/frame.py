"""What a file says about its own coordinates: their system, unit and order."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError

WGS84 = CRS.from_epsg(4326)
METRES_PER = {"m": 1.0, "mm": 0.001, "cm": 0.01, "ft": 0.3048, "us_ft": 1200 / 3937}
_UNIT_NAMES = {"m": "metres", "mm": "millimetres", "cm": "centimetres", "ft": "feet", "us_ft": "US survey feet"}
MAX_COORDINATE = 1e11


@dataclass(frozen=True)
class Frame:
    crs: CRS | None = None
    unit_m: float | None = None  # None where the file does not say
    level_unit_m: float | None = None
    # named: x is easting. usual: it is by convention. open: either order is as likely. fixed: never swapped.
    axes: str = "named"
    # A drawing's unit is often left at its template's.
    unit_doubtful: bool = False


def require_finite(path: Path, coordinates: Array) -> None:
    if not (np.abs(coordinates) < MAX_COORDINATE).all():
        raise InputError(f"{path}: it holds a coordinate that is not a usable number. Export it again.")


def unit_name(unit_m: float) -> str:
    return next(
        (_UNIT_NAMES[name] for name, size in METRES_PER.items() if abs(size - unit_m) < 1e-9),
        f"units of {unit_m:g} m",
    )
