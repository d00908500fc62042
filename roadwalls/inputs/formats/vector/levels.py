"""Contours, spot levels and triangles in a GIS file."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.common.ground_layers import LayerLevels, warn_of_conflicts
from roadwalls.inputs.formats.common.surface_names import is_above_ground, is_design
from roadwalls.inputs.formats.contents import Cloud, from_triangles
from roadwalls.inputs.formats.frame import METRES_PER, CoordinateFrame
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.inputs.formats.tables.cells import is_numeric
from roadwalls.inputs.formats.tables.headers import Matcher, TableColumn, columns_in, is_one_of
from roadwalls.inputs.formats.tables.words import CODE, GROUND_LEVEL, LAYER
from roadwalls.inputs.formats.vector.layers import LINE_TYPES, GisLayer, attribute_text, simple_parts
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.surface import SAME_LEVEL_M

_LEVEL_FIELDS = Matcher({"level": ("contour", "contours", *GROUND_LEVEL)})


def level_source(layer: GisLayer, inputs: Inputs) -> str | None:
    """Return the field that holds the levels, "" for the geometry's Z, or None if there are no levels."""
    if inputs.level_field:
        return inputs.level_field if layer.field(inputs.level_field) is not None else None
    if np.nan_to_num(shapely.get_coordinates(layer.geometries, include_z=True)[:, 2]).any():
        return ""
    return next(iter(_level_fields(layer)), None)


def _level_fields(layer: GisLayer) -> list[str]:
    """Return the attributes that may hold levels, the most likely first. Those with no numbers, or with only one value, come last."""

    def rank(column: TableColumn) -> tuple[bool, bool, bool]:
        values = {attribute_text(value) for value in layer.fields[column.heading][:500]}
        return not any(map(is_numeric, values)), len(values) < 2, column.unit not in (None, "m")

    columns = _LEVEL_FIELDS.match(list(layer.fields)).get("level", ())
    return [column.heading for column in sorted(columns, key=rank)]


def _without_design(layer: GisLayer, read_log: ReadLog) -> GisLayer:
    """Return the layer without the features whose Layer or Code attribute marks a design, or whose Layer marks buildings or the like."""
    for field in (name for name in layer.fields if is_one_of(name, (*LAYER, *CODE))):
        values = np.array([attribute_text(value) for value in layer.fields[field]])
        marks = [
            value
            for value in np.unique(values).tolist()
            if is_design(value) or (is_one_of(field, LAYER) and is_above_ground(value))
        ]
        if (others := np.isin(values, marks)).any() and not others.all():
            read_log.warn_unread(
                f"{counted(int(others.sum()), 'feature')} whose {field} is {listed(marks, 5)}",
                "They are not taken as the ground. If they are, rename that.",
            )
            layer = layer.subset(~others)
    return layer


def _warn_of_other_levels(read_log: ReadLog, layer: GisLayer, levels: Array, owners: Array) -> None:
    """Warn if the layer has levels both as Z and as an attribute, and they differ."""
    for field in _level_fields(layer)[:1]:
        with suppress(InputError):
            gap = np.abs(_field_levels(read_log.path, layer, field)[owners] - levels)
            if np.median(gap) > SAME_LEVEL_M:
                read_log.warn_of_choice(
                    f"It differs from Z, which was used, typically by {np.median(gap):,.1f}",
                    "inputs.level_field",
                    unread=f"attribute {field}",
                )


def _field_levels(path: Path, layer: GisLayer, field: str) -> Array:
    levels = []
    for number, value in enumerate(np.asarray(layer.field(field)), 1):
        try:
            levels.append(float(attribute_text(value)))
        except ValueError:
            raise InputError(
                f"feature {number} of {layer.name} has {attribute_text(value)[:30]!r} for its {field}, "
                "which is not a level. Correct or delete it, or name another attribute with inputs.level_field.",
                "inputs.level_field",
                at=path,
            ) from None
    return np.array(levels)


def cloud_of(read_log: ReadLog, layers: Sequence[GisLayer], inputs: Inputs) -> Cloud:
    path = read_log.path
    points = [np.empty((0, 3))]
    lines = []
    triangles = []
    by_layer, level_units_m = {}, set()
    for layer in layers:
        layer = _without_design(layer, read_log)
        if layer.crs != layers[0].crs:
            raise InputError(
                f"{layer.name} and {layers[0].name} have different CRS. Reproject one of them.", at=path
            )
        parts, owner = simple_parts(layer.geometries)
        coordinates, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
        if field := level_source(layer, inputs):
            coordinates[:, 2] = _field_levels(path, layer, field)[owner[part]]
            (column,) = columns_in([field])
            if column.unit in METRES_PER and not inputs.terrain_level_unit:
                level_units_m.add(METRES_PER[column.unit])
            read_log.used.append(f"attribute {field}")
            if not inputs.level_field:
                others_named = "".join(f", not {other}" for other in _level_fields(layer)[1:3])
                read_log.warn_of_choice(
                    f"levels are from the attribute {field}{others_named}", "inputs.level_field"
                )
        elif np.isnan(coordinates[:, 2]).any():
            number = owner[part[np.argmax(np.isnan(coordinates[:, 2]))]] + 1
            raise InputError(f"feature {number} of {layer.name} has no level. Correct or delete it.", at=path)
        else:
            _warn_of_other_levels(read_log, layer, coordinates[:, 2], owner[part])
        by_layer[layer.name] = LayerLevels(points=list(coordinates)) if len(layers) > 1 else LayerLevels()
        kinds, counts = shapely.get_type_id(parts), shapely.get_num_coordinates(parts)
        points.append(coordinates[kinds[part] == shapely.GeometryType.POINT])
        stops = np.cumsum(counts)
        for index in np.flatnonzero(kinds != shapely.GeometryType.POINT):
            vertices = coordinates[stops[index] - counts[index] : stops[index]]
            if kinds[index] not in LINE_TYPES and len(vertices) == 4 and not field:
                triangles.append(vertices[:3])
            elif len(vertices):
                lines.append(vertices)
    if len(level_units_m) > 1:
        raise InputError(
            "its layers give their levels in different units. Convert one, or name one layer.", at=path
        )
    frame = CoordinateFrame(layers[0].crs, level_unit_m=next(iter(level_units_m), None))
    if not (layers[0].crs and layers[0].crs.is_geographic):
        warn_of_conflicts(by_layer, read_log, "inputs.terrain_layer")
    name = listed(layer.name for layer in layers)
    if triangles and not lines and sum(map(len, points)) <= 3 * len(triangles):
        if count := sum(map(len, points)):
            read_log.left.append(f"{counted(count, 'point')} beside the triangles")
        return Cloud(read_log, frame, *from_triangles(np.array(triangles)), name=name)
    if triangles and not lines:
        read_log.warn_unread(
            f"{counted(len(triangles), 'triangle')} among the points", "They are too few to be the ground."
        )
        triangles = []
    return Cloud(read_log, frame, np.concatenate(points), lines=lines + triangles, name=name)


def is_terrain(layer: GisLayer, inputs: Inputs) -> bool:
    """Say whether a layer has levels and at least three points or lines, or two polygons. One or two lines with levels are taken as a road."""
    parts_needed = 2 if (shapely.get_dimensions(layer.geometries) == 2).any() else 3
    return level_source(layer, inputs) is not None and len(simple_parts(layer.geometries)[0]) >= parts_needed
