"""The ground in a drawing: its 3D faces, or else its contours, breaklines and points. A point's level may be a text beside it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import listed
from roadwalls.inputs.formats.common.choosing import choose, fold_case, record_names
from roadwalls.inputs.formats.common.ground_layers import LayerLevels, ground_layers, warn_of_conflicts
from roadwalls.inputs.formats.common.surface_names import is_design, is_ground
from roadwalls.inputs.formats.contents import Cloud, from_triangles
from roadwalls.inputs.formats.dxf.drawing import CadLayer, Drawing
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.settings.inputs import Inputs

CENTRELINE = re.compile(r"cent(re|er)[\W_]?line|alignment|(?<![a-z])(c[./]?l|cntr)(?![a-z])", re.IGNORECASE)
_KEY = "inputs.terrain_layer"
_MIN_LEVELS_ALONE = 10


def with_levels(layer: CadLayer) -> LayerLevels:
    """Return the parts of a layer that have levels. Whatever lies at level 0 is drafting, not ground."""
    return LayerLevels(
        points=[point for point in layer.points if point[2]],
        lines=[line for line in (*layer.lines, *layer.rings) if line[:, 2].any()],
        triangles=[corners for corners in layer.triangles if corners[:, 2].any()],
    )


def cloud_in(drawing: Drawing, inputs: Inputs, road: CadLayer | None) -> Cloud:
    """Return the ground in a drawing. `road` is the centreline's layer, if this drawing gives that too."""
    read_log = ReadLog(drawing.read_log.path)
    layers = _candidates(drawing, inputs, road, read_log)
    levelled = _levels_on(layers, drawing, read_log)
    if not levelled:
        hidden = [layer.name for layer in drawing.layers if layer.is_hidden and with_levels(layer)]
        cure = f"Layer {listed(hidden)} has levels, but is frozen or off; {_KEY} can name it." if hidden else ""
        raise read_log.error(
            "no contour, point, circle, block or face in it has a level, and no text gives one. "
            + (cure or "Give them elevations in CAD, or check that this is not the centreline."),
            *([_KEY] if hidden else []),
        )
    levelled = _without_leaders(levelled, read_log)
    if not inputs.terrain_layer:
        levelled = {name: levelled[name] for name in ground_layers(levelled, read_log, _KEY)}
    meshed = _faces_of_the_ground(levelled, read_log, is_named=bool(inputs.terrain_layer))
    used = meshed or levelled
    _log_layers(drawing, used, read_log, of_faces=bool(meshed))
    name = listed(used, 12)
    if inputs.terrain_layer and (displaced := [each for each in levelled if each not in used]):
        read_log.warn_unread(
            f"layer {listed(displaced)}", f"The faces on {name} cover the same ground, and were used instead."
        )
    if inputs.terrain_layer:
        warn_of_conflicts(used, read_log, _KEY)
    else:
        read_log.warn_of_choice(
            f"the ground is {'the 3D faces' if meshed else 'all that has a level'} on {name}", _KEY
        )
    if meshed:
        triangles = np.array([each for layer in meshed.values() for each in layer.triangles])
        return Cloud(read_log, drawing.frame, *from_triangles(triangles), name=name)
    points = np.reshape([point for layer in used.values() for point in layer.points], (-1, 3))
    lines = [line for layer in used.values() for line in (*layer.lines, *layer.triangles)]
    return Cloud(read_log, drawing.frame, points, lines=lines, name=name)


def _candidates(drawing: Drawing, inputs: Inputs, road: CadLayer | None, read_log: ReadLog) -> list[CadLayer]:
    record_names(_KEY, (layer.name for layer in drawing.layers if not layer.is_empty))
    if inputs.terrain_layer:
        choices = [
            (layer.name, layer) for layer in drawing.layers if with_levels(layer) or layer.points or layer.texts
        ]
        return [
            choose(read_log.path, choices, name.strip(), "layer with levels", _KEY)
            for name in inputs.terrain_layer.split(",")
        ]
    named = fold_case(inputs.layer or inputs.alignment)
    roads = [
        layer for layer in drawing.layers if fold_case(layer.name) == named or CENTRELINE.search(layer.name)
    ]
    if shots := [layer.name for layer in roads if with_levels(layer).points and not layer.is_hidden]:
        read_log.warn_unread(
            f"the points on layer {listed(shots)}",
            f"By its name it is the road; if they are ground, list it with the rest in {_KEY}.",
            _KEY,
        )
    layers = [
        replace(layer, lines=[]) if layer is road else layer for layer in drawing.layers if layer not in roads
    ]
    if hidden := [layer.name for layer in layers if layer.is_hidden and with_levels(layer)]:
        read_log.warn_of_choice(
            "It has levels, but is frozen or off", _KEY, unread=f"layer {listed(hidden, 12)}"
        )
    return [layer for layer in layers if not layer.is_hidden]


def _levels_on(layers: Sequence[CadLayer], drawing: Drawing, read_log: ReadLog) -> dict[str, LayerLevels]:
    labels = [layer for layer in layers if len(layer.written_levels)]
    labels = labels or [layer for layer in drawing.layers if not layer.is_hidden and layer.texts]
    levelled = {layer.name: with_levels(layer) for layer in layers}
    # Symbols are often drawn flat over points that have their own levels.
    levelled_points = sum(len(levels.points) for levels in levelled.values())
    for layer in layers:
        if len(layer.points) - len(levelled[layer.name].points) > levelled_points:
            levelled[layer.name].points.extend(levels_beside_points(layer, labels, read_log))
    levelled = {name: levels for name, levels in levelled.items() if levels}
    # A few benchmarks do not make a survey.
    written = sum(len(layer.written_levels) for layer in labels)
    drawn = sum(
        len(each.points) + sum(map(len, each.lines)) + len(each.triangles) for each in levelled.values()
    )
    if written > 10 * drawn:
        for name, texts in levels_alone(labels, read_log).items():
            levelled.setdefault(name, LayerLevels()).points.extend(texts)
    return levelled


def _without_leaders(levelled: Mapping[str, LayerLevels], read_log: ReadLog) -> dict[str, LayerLevels]:
    """Return the layers without label leaders: horizontal lines of 2 or 3 vertices that end at a point. They would flatten the ground."""
    points = {tuple(point.round(3)) for layer in levelled.values() for point in layer.points}

    def is_leader(line: Array) -> bool:
        if len(line) > 3 or np.ptp(line[:, 2]) != 0:
            return False
        return sum(tuple(end) in points for end in line[[0, -1]].round(3)) == 1

    kept = {}
    for name, layer in levelled.items():
        lines = [line for line in layer.lines if not is_leader(line)] if points else layer.lines
        if leaders := len(layer.lines) - len(lines):
            read_log.warn_unread(
                f"{counted(leaders, 'line')} on layer {name}",
                "They are horizontal, and lead from a point as a label's leader does.",
            )
        if levels := replace(layer, lines=lines):
            kept[name] = levels
    return kept


def _faces_of_the_ground(
    levelled: Mapping[str, LayerLevels], read_log: ReadLog, *, is_named: bool
) -> dict[str, LayerLevels]:
    """Return the layers of 3D faces if they cover half the area of the points and lines. If not, delete the faces, unless `is_named`."""
    meshed = {name: layer for name, layer in levelled.items() if layer.triangles}
    if not meshed:
        return {}
    faces = LayerLevels(triangles=[corners for layer in meshed.values() for corners in layer.triangles])
    rest = LayerLevels(
        points=[point for layer in levelled.values() for point in layer.points],
        lines=[line for layer in levelled.values() for line in layer.lines],
    )
    if not rest or faces.area >= rest.area / 2:
        return meshed
    if is_named:
        return {}
    for name, layer in meshed.items():
        read_log.warn_of_choice(
            "They cover little of the survey",
            _KEY,
            unread=f"{counted(len(layer.triangles), 'face')} on layer {name}",
        )
        layer.triangles.clear()
    return {}


def _log_layers(
    drawing: Drawing, used: Mapping[str, LayerLevels], read_log: ReadLog, *, of_faces: bool
) -> None:
    for layer in drawing.layers:
        levels = used.get(layer.name)
        if levels:
            parts = {"face": levels.triangles} if of_faces else {"line": levels.lines, "point": levels.points}
            read_log.used.append(
                f"layer {layer.name}: {' and '.join(counted(len(each), noun) for noun, each in parts.items() if each)}"
            )
        elif not layer.is_empty:
            read_log.left.append(f"layer {layer.name}")
        flat = sum(not line[:, 2].any() for line in layer.lines)
        # Layer 0 holds a little of everything.
        holds_contours = layer.name != "0" and ((levels and levels.lines) or is_ground(layer.name))
        if flat and holds_contours and not of_faces and not layer.is_hidden:
            read_log.warn_unread(
                f"{counted(flat, 'line')} at level 0 on layer {layer.name}",
                "If they are contours, give them their elevations.",
            )
    read_log.include(drawing.read_log)


def levels_beside_points(marks: CadLayer, labels: Sequence[CadLayer], read_log: ReadLog) -> Array:
    """Return the layer's points that lie at level 0, each with the level written beside it. Return none unless over half have such a label."""
    flat = np.unique(np.reshape([point for point in marks.points if not point[2]], (-1, 3)), axis=0)
    if len(flat) < 3:
        return np.empty((0, 3))
    found = {layer.name: _pair(flat, layer.written_levels) for layer in labels}
    found = {name: points for name, points in found.items() if len(points) > len(flat) / 2}
    found = {name: points for name, points in found.items() if not is_design(name)} or found
    if len(found) > 1:
        raise read_log.error(
            f"the points on layer {marks.name} have numbers beside them on several layers: {listed(found)}. "
            f'Set inputs.terrain_layer to the points and their levels, such as "{marks.name},{next(iter(found))}".',
            _KEY,
        )
    if not found:
        return np.empty((0, 3))
    ((name, points),) = found.items()
    read_log.used.append(f"the text on layer {name}, as levels")
    read_log.warn(
        f"the points on layer {marks.name} lie at level 0, so their levels were read from the text beside them, on layer {name}."
    )
    if len(points) < len(flat):
        read_log.warn_unread(
            f"{counted(len(flat) - len(points), 'point')} on layer {marks.name}",
            "No one level is written beside them.",
        )
    return points


def _pair(points: Array, texts: Array) -> Array:
    """Pair each point with its label, and return the points with their levels.

    Labels lie at a similar distance and direction from their points, and may be nearer to another point. So each
    likely distance and direction is tried, and the one that pairs the most points is kept.
    """
    from scipy.spatial import cKDTree

    if len(texts) < 3:
        return np.empty((0, 3))
    near_points, near_texts = cKDTree(points[:, :2]), cKDTree(texts[:, :2])
    spacing = float(np.median(near_points.query(points[:, :2], [2])[0]))

    def paired_by(shift: Array) -> Array:
        apart, nearest = near_texts.query(points[:, :2] + shift, [1, 2])
        is_mutual = near_points.query(texts[nearest[:, 0], :2] - shift)[1] == np.arange(len(points))
        is_clear = (apart[:, 1] > 1.5 * apart[:, 0]) | (texts[nearest[:, 0], 2] == texts[nearest[:, 1], 2])
        paired = is_mutual & is_clear & (apart[:, 0] < spacing / 2)
        return np.column_stack([points[paired, :2], texts[nearest[paired, 0], 2]])

    usual = np.median(texts[:, :2] - points[near_points.query(texts[:, :2])[1], :2], axis=0)
    _, middle = near_points.query(np.median(points[:, :2], axis=0))
    around = texts[near_texts.query(points[middle, :2], min(len(texts), 12))[1], :2] - points[middle, :2]
    shifts = (shift for shift in (usual, *around) if np.hypot(*shift) < 3 * spacing)
    return max(map(paired_by, shifts), key=len, default=np.empty((0, 3)))


def levels_alone(labels: Sequence[CadLayer], read_log: ReadLog) -> dict[str, Array]:
    """Return the written levels on each layer as spot levels. This is for a drawing in which little else has a level."""
    found = {layer.name: texts for layer in labels if len(texts := layer.written_levels) >= _MIN_LEVELS_ALONE}
    if found:
        read_log.warn(
            f"little or nothing in it has a level but the text on layer {listed(found)}. Each was taken as a spot level at the text's own "
            "insertion point, which may lie a metre or so from the spot."
        )
    return found
