"""The old ArcInfo form of a .prj file, whose Everest spheroid GDAL takes for WGS 84."""

import re
from pathlib import Path

from pyproj import CRS

from roadwalls.inputs.formats.frame import on_datum

_EVEREST = 4015  # the EPSG code of an unknown datum on Everest 1830 (1937 adjustment)


def with_its_spheroid(crs: CRS | None, path: Path) -> CRS | None:
    sidecar = next((file for file in map(path.with_suffix, (".prj", ".PRJ")) if file.is_file()), None)
    if crs is None or sidecar is None or crs.ellipsoid is None or "everest" in crs.ellipsoid.name.lower():
        return crs
    with sidecar.open("rb") as file:
        if not re.search(rb"(?im)^\s*spheroid\s+everest", file.read(4000)):
            return crs
    everest = CRS.from_epsg(_EVEREST)
    return on_datum(crs, everest, path.stem) if crs.is_projected else everest
