"""What a Python caller may give in place of a file. Each is turned into what its file would have given."""

import hashlib
import io
import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from roadwalls.errors import InputError
from roadwalls.inputs.formats.contents import Ground, Line, SectionSurvey
from roadwalls.inputs.formats.read_log import InMemory, ReadLog
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.cells import Cells, Row, cell_text, require_size
from roadwalls.settings.inputs import Inputs

if TYPE_CHECKING:
    from roadwalls.inputs.formats.vector.layers import GisLayer

_WANTED = {
    "centreline": "a path, a GeoDataFrame, a GeoSeries or a shapely line",
    "terrain": "a path, an open rasterio dataset or a DataFrame of points, or a list of those",
    "profile": "a path or a DataFrame",
}
_REMOTE = re.compile(r"\b(https?|ftps?|s3|gs|az|oss)://|/vsi(?!mem/|zip/|gzip/|tar/)", re.IGNORECASE)


def is_object_name(name: str) -> bool:
    return name.startswith("<") and name.endswith(">")


def _is_a(value: object, module: str, *classes: str) -> bool:
    """Test a value's class without importing its library. If the caller has not imported it, the value cannot be from it."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in classes))


def _is_raster(value: object) -> bool:
    is_warped = _is_a(value, "rasterio.vrt", "WarpedVRT")
    return is_warped or _is_a(value, "rasterio.io", "DatasetReader", "DatasetWriter", "BufferedDatasetWriter")


def is_one_input(value: object) -> bool:
    """Say whether a value is one input and not a list. Tables, arrays and open files can be iterated, but each is one input."""
    return (
        not isinstance(value, Iterable)
        or isinstance(value, str | bytes | Mapping | io.IOBase)
        or _is_a(value, "pandas", "DataFrame")
        or _is_a(value, "geopandas", "GeoSeries")
        or getattr(value, "ndim", 1) != 1
    )


def accept(value: object, role: str, number: int | None = None) -> str | InMemory:
    """Return a path as text, or wrap an object that can be used as the centreline, terrain or profile."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    kind = None
    if role == "centreline":
        is_line = _is_a(value, "shapely", "LineString", "MultiLineString")
        if is_line or _is_a(value, "geopandas", "GeoDataFrame", "GeoSeries"):
            kind = "geometry"
    elif role == "terrain" and _is_raster(value):
        if file := _plain_file(value):
            return file
        kind = "raster"
    elif role in _WANTED and _is_a(value, "pandas", "DataFrame"):
        kind = "geometry" if role == "terrain" and _is_a(value, "geopandas", "GeoDataFrame") else "table"
    if kind is None:
        raise InputError(f"give {_WANTED.get(role, 'a path')}, not {type(value).__name__}.", at=role)
    title = f"{role} {number}" if number else role
    return InMemory(f"<{title} {type(value).__name__}>", kind, value)


def _plain_file(dataset: Any) -> str | None:
    """Return the path of an open raster, if the file on disk seems to hold the same data. Otherwise return None.

    A raster that is closed, remote or write-only is refused.
    """
    if dataset.closed:
        raise InputError(f"terrain: {dataset.name} is closed. Plan inside its `with` block, or give its path.")
    if _REMOTE.search(dataset.name):
        raise InputError(
            f"terrain: {dataset.name}: roadwalls never fetches an input over a network. Save the data as a local file."
        )
    if dataset.mode == "w":
        raise InputError(f"terrain: {dataset.name} is open only for writing. Close it, and give its path.")
    if dataset.mode != "r" or not os.path.isfile(dataset.name):
        return None
    from roadwalls.inputs.formats import raster

    return dataset.name if raster.shows_its_file(dataset) else None


def read_line(source: InMemory, inputs: Inputs) -> Line:
    from roadwalls.inputs.formats.vector.layers import line_in

    layer = _layer_of(source)
    line = line_in(source.path, [layer], inputs)
    has_levels = any(np.nan_to_num(part[:, 2]).any() for part in line.parts)
    if has_levels and layer.crs and layer.crs.is_geographic:
        # A GPX or KML file's Z is never used, but an object does not say where it came from.
        line.read_log.warn(
            "it is in degrees and has Z, which is taken as the design level unless a profile is given. "
            'If it came from a GPS trace or KML, set road.levels = "ground".',
            "road.levels",
        )
    return line


def read_ground(source: InMemory, inputs: Inputs) -> Ground | SectionSurvey:
    """Read the ground from a table or a GeoDataFrame. Rasters are read elsewhere, together, as tiles."""
    if source.kind == "geometry":
        from roadwalls.inputs.formats import vector

        return vector.ground_in(source.path, [_layer_of(source)], inputs)
    from roadwalls.inputs.formats.tables import terrain

    return terrain.ground_in(book_of(source), inputs)


def book_of(source: InMemory) -> SheetCells:
    return SheetCells(ReadLog(source.path), [cells_of(source)])


def cells_of(source: InMemory) -> Cells:
    """Return a DataFrame as a sheet. Its column names are the header, unless they are only 0, 1, 2 and so on."""
    table = source.value
    require_size(source.path, len(table), len(table.columns))
    if table.empty:
        raise InputError("it is empty. Check how it was read or filtered.", at=source.name)
    headings, columns = _text_columns(table)
    rows: list[Row] = list(zip(*columns))
    labels = [f"index {label}" for label in table.index]
    if list(table.columns) != list(range(len(table.columns))):
        rows, labels = [headings, *rows], ["its column names", *labels]
    return Cells(ReadLog(source.path), rows, labels, separator=None).without_blank_rows()


def _text_columns(table: Any) -> tuple[list[str], list[list[str]]]:
    """Return a DataFrame's headings and cells. An index that has a name, such as the chainage, is a column too."""
    named = [
        (name, table.index.get_level_values(name))
        for name in table.index.names
        if name is not None and name not in table
    ]
    headings, columns = [], []
    for name, values in (*named, *table.items()):
        headings.append(" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name).strip())
        columns.append(
            ["" if missing else cell_text(value) for value, missing in zip(values.tolist(), values.isna())]
        )
    return headings, columns


def _layer_of(source: InMemory) -> "GisLayer":
    from roadwalls.inputs.formats.vector.layers import GisLayer

    value = source.value
    if _is_a(value, "shapely", "Geometry"):
        return GisLayer(name="", crs=None, geometries=np.array([value], dtype=object), fields={})
    fields = {}
    if _is_a(value, "geopandas", "GeoDataFrame"):
        if value.active_geometry_name not in value.columns:
            raise InputError("it has no geometry column. Name one with set_geometry().", at=source.name)
        headings, columns = _text_columns(value.drop(columns=value.active_geometry_name))
        fields = {heading: np.array(texts, dtype=object) for heading, texts in zip(headings, columns)}
    return GisLayer(name="", crs=value.crs, geometries=value.geometry.to_numpy(), fields=fields)


def sha256_of(source: InMemory) -> str:
    """Return the SHA-256 checksum of the object's content, so that a plan shows whether two runs had the same input."""
    digest = hashlib.sha256()
    if source.kind == "raster":
        from roadwalls.inputs.formats import raster

        for part in raster.dataset_bytes(source.path, source.value):
            digest.update(part)
    elif source.kind == "table":
        digest.update(repr(cells_of(source).rows).encode())
    else:
        layer = _layer_of(source)
        fields = {name: list(texts) for name, texts in layer.fields.items()}
        digest.update(repr((layer.crs and layer.crs.to_wkt(), fields)).encode())
        digest.update(b"".join(filter(None, shapely.to_wkb(layer.geometries))))
    return digest.hexdigest()
