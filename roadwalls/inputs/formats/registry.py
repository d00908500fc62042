"""Which module reads which file.

A module has `read_line` or `read_ground` or both. For `inspect` it has `contents`, or only a TITLE if a file is one terrain.
"""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from roadwalls.common.digest import digest_of
from roadwalls.common.text import require_file
from roadwalls.errors import Advice, InputError, UnreadableError
from roadwalls.inputs.formats import objects
from roadwalls.inputs.formats.common import archives
from roadwalls.inputs.formats.contents import Contents, Ground, Line, SectionSurvey
from roadwalls.inputs.formats.other_formats import other_format, refuse_by_its_start, refuse_other_formats
from roadwalls.inputs.formats.read_log import InMemory, Source
from roadwalls.inputs.formats.tables import book
from roadwalls.settings.inputs import Inputs

_MODULES = {
    "raster": " ".join((*archives.RASTER_SUFFIXES, ".vrt")),
    "vector": ".geojson .json .shp .zip .gpkg .kml .kmz .gpx .gml .fgb .tab .mif",
    "landxml": ".xml .landxml",
    "dxf": ".dxf",
    "las": ".las .laz",
    "instruments.gsi": ".gsi",
    "instruments.sdr": ".sdr",
    "tables.survey": ".csv .tsv .txt .xyz .asc .pts .pnt .prn .xlsx .xlsm .xls .xlsb .ods",
}
_BY_SUFFIX = {suffix: name for name, suffixes in _MODULES.items() for suffix in suffixes.split()}
# Text formats that are often saved as .txt or .asc.
_BY_START = {
    "raster": re.compile(b"|".join(archives.ASCII_GRID_STARTS), re.IGNORECASE),
    "instruments.gsi": re.compile(rb"\*?(11|41)[\d.]{4}[-+]\S{8,16} \d\d[\d.]{4}[-+]"),
    "instruments.sdr": re.compile(rb"\x02?\s*00..SDR(33|2)"),
}


def format_of(source: Source) -> str | None:
    """Return the name of the module that reads a file, if its suffix or its first bytes show the format."""
    if isinstance(source, InMemory):
        return "raster" if source.kind == "raster" else "objects"
    path, suffix = source, source.suffix.lower()
    if suffix == ".gdb" and path.is_dir():
        raise other_format(path)
    require_file(path)
    with path.open("rb") as file:
        head = file.read(200).removeprefix(b"\xef\xbb\xbf").lstrip()
    refuse_by_its_start(path, head)
    if name := next((name for name, start in _BY_START.items() if start.match(head)), None):
        return name
    if b"OGRVRTDataSource" in head:
        return "vector"
    if suffix == ".zip" and archives.rasters_in(path) and not archives.vectors_in(path):
        return "raster"
    if suffix == ".dat" and b"\0" not in head:
        return "tables.survey"
    return _BY_SUFFIX.get(suffix)


def is_known(path: Path) -> bool:
    return path.suffix.lower() in _BY_SUFFIX and not path.name.lower().endswith(
        (".aux.xml", ".tif.xml", ".shp.xml")
    )


def reader(name: str) -> ModuleType:
    return importlib.import_module(f"roadwalls.inputs.formats.{name}")


@contextmanager
def _naming_other_formats(source: Source) -> Iterator[None]:
    """If GDAL fails on a file of an unknown kind, say that the kind is unknown and not that the file is damaged."""
    try:
        yield
    except UnreadableError:
        if isinstance(source, Path) and format_of(source) is None:
            raise other_format(source) from None
        raise


def read_line(source: Source, inputs: Inputs) -> Line:
    module = reader(format_of(source) or "vector")
    if not hasattr(module, "read_line"):
        raise InputError("this is terrain, not a centreline.", at=source, advice=Advice.CHECK_SWAPPED)
    with _naming_other_formats(source):
        return module.read_line(source, inputs)


def read_ground(source: Source, inputs: Inputs) -> Ground | SectionSurvey:
    with _naming_other_formats(source):
        return reader(format_of(source) or "raster").read_ground(source, inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    if name := format_of(path):
        if hasattr(module := reader(name), "contents"):
            return module.contents(path, inputs)
        ground = module.read_ground(path, inputs)
        return Contents(module.TITLE, grounds=[ground], read_logs={"terrain": ground.read_log})
    with _naming_other_formats(path):
        try:
            return reader("raster").contents(path, inputs)
        except UnreadableError:
            return reader("vector").contents(path, inputs)


def read_book(source: Source, inputs: Inputs, wanted: str | None) -> book.SheetCells:
    """Read the sheets of a profile, a table of zones or a table of rates."""
    if isinstance(source, InMemory):
        return objects.book_of(source)
    name = format_of(source)
    if name in ("raster", "dxf", "las", "landxml") or (name == "vector" and source.suffix.lower() != ".tab"):
        raise InputError("a table is needed here, in Excel or CSV. Check the order of the files.", at=source)
    if name is None:
        refuse_other_formats([source])
    return book.read_book(source, inputs, wanted)


def sha256_of(source: Source) -> str:
    return objects.sha256_of(source) if isinstance(source, InMemory) else digest_of(source)
