"""Which module reads which file. A module gives any of read_line, read_ground and describe."""

import importlib
from pathlib import Path
from types import ModuleType

from roadwalls.errors import InputError
from roadwalls.readers.sources import Ground, Line
from roadwalls.settings.inputs import Inputs
from roadwalls.text import require_file

RASTERS = (
    ".tif",
    ".tiff",
    ".img",
    ".vrt",
    ".hgt",
    ".dem",
    ".bil",
    ".flt",
    ".dt1",
    ".dt2",
    ".jp2",
    ".nc",
    ".grd",
    ".sdat",
)
_MODULES = {
    "raster": RASTERS,
    "vector": (
        ".geojson",
        ".json",
        ".shp",
        ".zip",
        ".gpkg",
        ".kml",
        ".kmz",
        ".gpx",
        ".gml",
        ".fgb",
        ".tab",
        ".mif",
    ),
}
_ASCII_GRIDS = (b"ncols", b"nrows", b"north:", b"dsaa")


def format_of(path: Path) -> str | None:
    """The name of the module that reads a file, if its suffix or first bytes tell."""
    require_file(path)
    with path.open("rb") as file:
        head = file.read(200)
    if path.suffix.lower() == ".dwg" or head.startswith(b"AC10"):
        raise InputError(
            f"{path}: DWG is a closed format that roadwalls cannot read. In AutoCAD, type SAVEAS (or DXFOUT), "
            "choose a DXF file type, and give roadwalls that file."
        )
    if head.removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith(_ASCII_GRIDS):
        return "raster"
    if b"OGRVRTDataSource" in head:
        return "vector"
    return next((name for name, suffixes in _MODULES.items() if path.suffix.lower() in suffixes), None)


def is_known(path: Path) -> bool:
    return any(path.suffix.lower() in suffixes for suffixes in _MODULES.values())


def reader(name: str) -> ModuleType:
    return importlib.import_module(f"roadwalls.readers.{name}")


def read_line(path: Path, inputs: Inputs) -> Line:
    module = reader(format_of(path) or "vector")
    if not hasattr(module, "read_line"):
        raise InputError(f"{path}: this is terrain, not a centreline. Are --centreline and --terrain swapped?")
    return module.read_line(path, inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground:
    return reader(format_of(path) or "raster").read_ground(path, inputs)
