"""A GIS file's layers, read with GDAL kept off the network, and the lines picked from them by layer, name or attribute."""

import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError

from roadwalls.common.arrays import Array
from roadwalls.common.text import read_text, require_file
from roadwalls.errors import InputError, Message, UnreadableError, listed, nearest_hint
from roadwalls.inputs.formats.common import archives, offline
from roadwalls.inputs.formats.common.choosing import choose_layer, fold_case, record_names
from roadwalls.inputs.formats.common.xml import MAX_XML_MB, as_utf8, parse_xml
from roadwalls.inputs.formats.contents import Line
from roadwalls.inputs.formats.frame import CoordinateFrame, require_finite, with_its_spheroid
from roadwalls.inputs.formats.other_formats import refuse_other_formats
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.settings.inputs import Inputs

MAX_VECTOR_MB = 1000
_NAME_FIELDS = ("name", "roadname", "road_name", "road", "nom", "nome", "title", "ref", "label")
_TRACES = (".gpx", ".kml", ".kmz")  # their Z is a phone's or a globe's, never a design level
# GDAL's own step of 4° leaves a road's arcs centimetres out.
_OPTIONS = offline.GDAL_OPTIONS | {"OGR_ARC_STEPSIZE": "0.05"}
LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


@dataclass(frozen=True, eq=False)
class GisLayer:
    name: str
    crs: CRS | None
    geometries: Array
    fields: dict[str, Array]
    is_trace: bool = False
    broken: int = 0  # features whose geometry cannot be read

    def subset(self, keep: Array) -> "GisLayer":
        return replace(
            self, geometries=self.geometries[keep], fields={k: v[keep] for k, v in self.fields.items()}
        )

    def field(self, name: str) -> Array | None:
        return next((values for key, values in self.fields.items() if fold_case(key) == fold_case(name)), None)

    @property
    def feature_names(self) -> list[str]:
        values = next((found for name in _NAME_FIELDS if (found := self.field(name)) is not None), None)
        return [""] * len(self.geometries) if values is None else list(map(attribute_text, values))

    def lines(self) -> "GisLayer":
        parts, owner = simple_parts(self.geometries)
        return self.subset(np.unique(owner[are_lines(parts)]))


def attribute_text(value: object) -> str:
    return "" if value is None or value != value else str(value).strip().removesuffix(".0")


def are_lines(parts: Array) -> Array:
    return np.isin(shapely.get_type_id(parts), LINE_TYPES) & ~shapely.is_empty(parts)


def simple_parts(geometries: Array) -> tuple[Array, Array]:
    members, owner = shapely.get_parts(geometries, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    return parts, owner[member]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in _OPTIONS}
    pyogrio.set_gdal_config_options(_OPTIONS)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (DataSourceError, DataLayerError, CRSError, shapely.errors.GEOSException, ValueError) as error:
        cause = str(error).split("; It might help")[0][:200]
        raise UnreadableError(
            f"it cannot be read as a GIS file; it may be cut off, damaged or another kind of file "
            f"({cause}). Export it again.",
            at=path,
        ) from None
    finally:
        pyogrio.set_gdal_config_options({k: None if k in os.environ else v for k, v in before.items()})


def _datasets(path: Path, scratch: ExitStack) -> list[tuple[str | bytes, str]]:
    """Return the datasets to give to GDAL, each with its suffix. Text is decoded here, since GDAL takes only UTF-8."""
    suffix = path.suffix.lower()
    require_file(path, MAX_VECTOR_MB)
    if suffix in (".zip", ".kmz"):
        names = archives.vectors_in(path)
        if not names:
            refuse_other_formats(path / name for name in archives.members(path))
            raise InputError(
                f"this archive holds no DEM, and none of {listed(archives.VECTOR_SUFFIXES)}. Unpack it, and name the file.",
                at=path,
            )
        return [_member(path, name) for name in names]
    offline.require_local(path)
    if suffix in (".geojson", ".json"):
        return [(read_text(path, MAX_VECTOR_MB)[0].encode(), suffix)]
    if suffix in (".kml", ".gpx"):
        return [(_checked_xml(as_utf8(path) or path.read_bytes(), path), suffix)]
    if suffix == ".shp" and not any(file.suffix.lower() == ".shx" for file in _companions(path)):
        raise InputError(
            f"{path.stem}.shx is missing. A shapefile is several files; copy them all, or zip them together.",
            at=path,
        )
    if "!" not in str(path.absolute()):
        return [(str(path.absolute()), suffix)]
    # pyogrio takes what follows a ! for a name inside an archive.
    folder = Path(scratch.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
    for file in _companions(path):
        shutil.copyfile(file, folder / file.name.replace("!", "_"))
    return [(str(folder / path.name.replace("!", "_")), suffix)]


def _companions(path: Path) -> list[Path]:
    beside = path.absolute().parent.iterdir()
    return [file for file in beside if file.stem.lower() == path.stem.lower() and file.is_file()]


def _member(path: Path, name: str) -> tuple[str | bytes, str]:
    suffix = Path(name).suffix.lower()
    if suffix in (".kml", ".gpx"):
        return _checked_xml(archives.read_member(path, name, MAX_XML_MB), path), suffix
    return f"/vsizip/{{{path.absolute()}}}/{name}", suffix


def _checked_xml(raw: bytes, path: Path) -> bytes:
    """Return the document without its links, which GDAL might follow."""
    from lxml import etree

    root = parse_xml(raw, path)
    etree.strip_elements(root, "{*}NetworkLink", "{*}styleUrl")
    return etree.tostring(root, encoding="utf-8", xml_declaration=True)


def read_layers(path: Path) -> list[GisLayer]:
    with ExitStack() as scratch:
        datasets = _datasets(path, scratch)
        with _reading(path):
            return [layer for source, suffix in datasets for layer in _layers_of(path, source, suffix)]


def _layers_of(path: Path, source: str | bytes, suffix: str) -> Iterator[GisLayer]:
    for index, (name, geometry_type) in enumerate(pyogrio.list_layers(source)):
        if geometry_type is None:
            continue
        meta, _, wkb, values = pyogrio.raw.read(source, layer=index, datetime_as_string=True)
        geometries = shapely.from_wkb(wkb, on_invalid="ignore")
        yield GisLayer(
            # GDAL invents a name for a layer read from memory.
            name=path.stem if name.startswith("pyogrio_") or name == "OGRGeoJSON" else name,
            crs=with_its_spheroid(CRS.from_user_input(meta["crs"]) if meta["crs"] else None, path),
            geometries=geometries,
            fields=dict(zip(meta["fields"], values)),
            is_trace=suffix in _TRACES,
            broken=sum(raw is not None for raw in wkb[shapely.is_missing(geometries)]),
        )


def log_layers(read_log: ReadLog, every: Sequence[GisLayer], used: Sequence[GisLayer]) -> None:
    """Record which layers were used and which were left. `used` may hold only some of each layer's features."""
    counts = {layer.name: len(layer.geometries) for layer in used}
    for layer in every:
        if layer.name not in counts:
            if len(layer.geometries):
                read_log.left.append(f"layer {layer.name}")
            continue
        read_log.used.append(f"layer {layer.name}: {counted(counts[layer.name], 'feature')}")
        if (others := len(layer.geometries) - counts[layer.name]) > 0:
            read_log.left.append(f"layer {layer.name}: {counted(others, 'other feature')}")
        if layer.broken:
            read_log.warn_unread(
                f"{counted(layer.broken, 'feature')} of layer {layer.name}",
                "Their geometry is broken. Repair it in a GIS.",
            )


def picked_by(layer: GisLayer, where: str) -> GisLayer | None:
    """Return the features whose attribute has one of the values in FIELD=VALUE,VALUE, or None if there is no such field."""
    name, equals, wanted = where.partition("=")
    if not equals:
        raise InputError(f"inputs.where = {where!r}: write FIELD=VALUE, such as ER_ID=1544190.", "inputs.where")
    values = layer.field(name.strip().strip('"'))
    if values is None:
        return None
    whole = wanted.strip()[:1] == '"' and wanted.count('"') == 2
    accepted = {fold_case(text.strip(" '\"()")) for text in (wanted, *(() if whole else wanted.split(",")))}
    return layer.subset(
        np.array([fold_case(attribute_text(value)) in accepted for value in values], dtype=bool)
    )


def _find_named(layers: Sequence[GisLayer], name: str) -> list[GisLayer]:
    """Find the features with that name, or else a layer with it, or else features that have it as any attribute."""

    def having(layer: GisLayer, columns: Sequence[Sequence[object] | Array]) -> GisLayer:
        hits = [[fold_case(attribute_text(value)) == fold_case(name) for value in column] for column in columns]
        return layer.subset(np.any(hits, axis=0) if hits else np.zeros(len(layer.geometries), dtype=bool))

    for found in (
        [having(layer, [layer.feature_names]) for layer in layers],
        [layer for layer in layers if fold_case(layer.name) == fold_case(name)],
        [having(layer, list(layer.fields.values())) for layer in layers],
    ):
        if any(len(layer.geometries) for layer in found):
            return [layer for layer in found if len(layer.geometries)]
    return []


def _how_to_pick(layers: Sequence[GisLayer]) -> Message:
    names = dict.fromkeys(name for layer in layers for name in layer.feature_names if name)
    fields = dict.fromkeys(name for layer in layers for name in layer.fields)
    ways = {}
    if names:
        ways["inputs.alignment"] = f"Set inputs.alignment to one of: {listed(map(repr, names), 12)}."
    if fields:
        ways["inputs.where"] = (
            f"Pick features with inputs.where = FIELD=VALUE; the fields are: {listed(fields)}."
        )
    return Message(" ".join(ways.values()), *ways)


def _tests_of(layers: Sequence[GisLayer]) -> Iterator[str]:
    """Yield FIELD=VALUE for each attribute that tells the lines apart, and is not a measurement."""
    for layer in layers:
        for field, column in layer.fields.items():
            values = set(map(attribute_text, column))
            if len(values) > 1 and not any(re.fullmatch(r"-?\d+\.\d+", value) for value in values):
                yield from (f"{field}={value}" for value in sorted(values) if value)


def select_lines(path: Path, layers: Sequence[GisLayer], inputs: Inputs) -> GisLayer:
    layers = [lines for layer in layers if len((lines := layer.lines()).geometries)]
    if not layers:
        raise InputError(
            "it holds no lines, so it is not a centreline. Check the file and the argument order.", at=path
        )
    record_names("inputs.layer", (layer.name for layer in layers))
    record_names("inputs.alignment", (name for layer in layers for name in layer.feature_names))
    record_names("inputs.where", _tests_of(layers))
    if inputs.layer:
        layers = [choose_layer(path, layers, inputs.layer)]
    for where in re.split(r";(?=[^;=]+=)", inputs.where) if inputs.where else ():
        picked = [found for layer in layers if (found := picked_by(layer, where)) is not None]
        field = where.partition("=")[0].strip()
        if not picked:
            hint = nearest_hint(field, [name for layer in layers for name in layer.fields])
            raise InputError(
                f"inputs.where names the field {field!r}, which it does not have. {hint}",
                "inputs.where",
                at=path,
            )
        if not any(len(layer.geometries) for layer in picked):
            columns = [column for layer in layers if (column := layer.field(field)) is not None]
            values = {attribute_text(value) for column in columns for value in column}
            raise InputError(f"no line has {where}. The values are: {listed(sorted(values), 12)}.", at=path)
        layers = [layer for layer in picked if len(layer.geometries)]
    if inputs.alignment:
        named = _find_named(layers, inputs.alignment)
        if not named:
            cure = _how_to_pick(layers)
            raise InputError(f"no line is named {inputs.alignment!r}. {cure}", *cure.settings, at=path)
        layers = named
    return choose_layer(path, layers, None)


def line_in(path: Path, layers: Sequence[GisLayer], inputs: Inputs) -> Line:
    chosen = select_lines(path, layers, inputs)
    line = line_of(path, chosen)
    log_layers(line.read_log, layers, [chosen])
    return line


def line_of(path: Path, layer: GisLayer) -> Line:
    parts, _ = simple_parts(layer.geometries)
    lines = parts[are_lines(parts)]
    coordinates = shapely.get_coordinates(lines, include_z=True)
    require_finite(path, coordinates[:, :2])
    read_log = ReadLog(path)
    if layer.is_trace:
        if np.nan_to_num(coordinates[:, 2]).any():
            read_log.left.append("its heights, which are not design levels")
        coordinates[:, 2] = np.nan
    names = set(layer.feature_names)
    return Line(
        read_log,
        CoordinateFrame(layer.crs),
        np.split(coordinates, np.cumsum(shapely.get_num_coordinates(lines))[:-1]),
        name=(names.pop() if len(names) == 1 else "") or layer.name,
        choose_hint=_how_to_pick([layer] if len(layer.geometries) > 1 else []),
    )
