"""The centreline in a GIS file, picked by layer, name or attribute."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, Message, listed, nearest_hint
from roadwalls.inputs.formats.common.choosing import choose_layer, fold_case, record_names
from roadwalls.inputs.formats.contents import Line
from roadwalls.inputs.formats.frame import CoordinateFrame, require_finite
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.vector.layers import (
    GisLayer,
    are_lines,
    attribute_text,
    log_layers,
    simple_parts,
)
from roadwalls.settings.inputs import Inputs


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
