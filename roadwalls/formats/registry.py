"""Which module reads which file. A module gives `contents`, and `read_line` or `read_ground` or both."""

import hashlib
import importlib
from pathlib import Path
from types import ModuleType

from roadwalls.common.text import require_file
from roadwalls.errors import InputError
from roadwalls.formats import objects
from roadwalls.formats.contents import Contents, Line
from roadwalls.formats.ground import Ground, SectionSurvey
from roadwalls.formats.objects import InMemory, Source
from roadwalls.formats.tables import cells
from roadwalls.formats.tables.cells import Cells
from roadwalls.settings.inputs import Inputs

_MODULES = {
    "raster": ".tif .tiff .img .vrt .hgt .dem .bil .flt .dt1 .dt2 .jp2 .nc .grd .sdat",
    "vector": ".geojson .json .shp .zip .gpkg .kml .kmz .gpx .gml .fgb .tab .mif",
    "landxml": ".xml .landxml",
    "dxf": ".dxf",
    "las": ".las .laz",
    "tables.survey": ".csv .tsv .txt .xyz .asc .pts .pnt .prn .xlsx .xlsm .xls .xlsb .ods",
}
_BY_SUFFIX = {suffix: name for name, suffixes in _MODULES.items() for suffix in suffixes.split()}
_ASCII_GRIDS = (b"ncols", b"nrows", b"north:", b"dsaa")


def format_of(source: Source) -> str | None:
    """The name of the module that reads a file, if its suffix or first bytes tell."""
    if isinstance(source, InMemory):
        return "raster" if source.kind == "raster" else "objects"
    path = source
    require_file(path)
    with path.open("rb") as file:
        head = file.read(200)
    if path.suffix.lower() == ".dwg" or (head.startswith(b"AC10") and b"\0" in head):
        raise InputError(
            f"{path}: DWG is a closed format that roadwalls cannot read. In AutoCAD, type SAVEAS (or DXFOUT), "
            "choose a DXF file type, and give roadwalls that file."
        )
    if head.removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith(_ASCII_GRIDS):
        return "raster"
    if b"OGRVRTDataSource" in head:
        return "vector"
    if path.suffix.lower() == ".dat" and b"\0" not in head:
        return "tables.survey"
    return _BY_SUFFIX.get(path.suffix.lower())


def is_known(path: Path) -> bool:
    return path.suffix.lower() in _BY_SUFFIX and not path.name.lower().endswith(
        (".aux.xml", ".tif.xml", ".shp.xml")
    )


def reader(name: str) -> ModuleType:
    return importlib.import_module(f"roadwalls.formats.{name}")


def read_line(source: Source, inputs: Inputs) -> Line:
    module = reader(format_of(source) or "vector")
    if not hasattr(module, "read_line"):
        raise InputError(
            f"{source}: this is terrain, not a centreline. Are --centreline and --terrain swapped?"
        )
    return module.read_line(source, inputs)


def read_ground(source: Source, inputs: Inputs) -> Ground | SectionSurvey:
    return reader(format_of(source) or "raster").read_ground(source, inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    if name := format_of(path):
        return reader(name).contents(path, inputs)
    try:
        return reader("raster").contents(path, inputs)
    except InputError:
        return reader("vector").contents(path, inputs)


def read_sheets(source: Source, inputs: Inputs, wanted: str | None) -> list[Cells]:
    return (
        [objects.cells_of(source)]
        if isinstance(source, InMemory)
        else cells.read_sheets(source, inputs, wanted)
    )


def sha256_of(source: Source) -> str:
    if isinstance(source, InMemory):
        return objects.sha256_of(source)
    with source.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
