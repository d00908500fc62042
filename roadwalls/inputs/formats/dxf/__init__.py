"""Centrelines and terrain from a CAD drawing's model space."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.common.choosing import choose_layer, record_names
from roadwalls.inputs.formats.contents import Contents, Ground, Line
from roadwalls.inputs.formats.dxf.drawing import CadLayer, Drawing, read_drawing
from roadwalls.inputs.formats.dxf.ground import CENTRELINE, cloud_in, with_levels
from roadwalls.inputs.formats.frame import require_finite
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.settings.inputs import Inputs


def read_line(path: Path, inputs: Inputs) -> Line:
    return _line_in(read_drawing(path), inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground:
    drawing, road = read_drawing(path), None
    if inputs.centreline and Path(inputs.centreline.replace("\\", "/")).name == path.name:
        name = _line_in(drawing, inputs).name
        road = next(layer for layer in drawing.layers if layer.name == name)
    return cloud_in(drawing, inputs, road)


def _line_in(drawing: Drawing, inputs: Inputs) -> Line:
    read_log, wanted = ReadLog(drawing.read_log.path), inputs.layer or inputs.alignment
    every = [layer for layer in drawing.layers if layer.lines]
    layers = every
    record_names("inputs.layer", (layer.name for layer in every))
    if wanted is None:
        shown = [layer for layer in every if not layer.is_hidden]
        likely = [layer for layer in shown if CENTRELINE.search(layer.name)]
        # Lines inside blocks, as a title block's are, count only where there are no others.
        layers = likely if len(likely) == 1 else [layer for layer in shown if layer.own_lines] or shown
        if len(likely) == 1 and len(shown) > 1:
            read_log.warn_of_choice(
                f"the centreline was taken from layer {likely[0].name}, by its name", "inputs.layer"
            )
        if hidden := [
            layer.name for layer in every if layer.is_hidden and (CENTRELINE.search(layer.name) or not shown)
        ]:
            if not likely:
                raise read_log.error(
                    f"layer {listed(hidden)} is frozen or off. Set inputs.layer to the centreline's layer.",
                    "inputs.layer",
                )
            read_log.warn_of_choice("It is frozen or off", "inputs.layer", unread=f"layer {listed(hidden)}")
    if not layers:
        raise read_log.error("its model space holds no lines. Explode Civil 3D objects, or export LandXML.")
    layer = choose_layer(read_log.path, layers, wanted)
    line = _line_of(drawing, layer, read_log)
    read_log.left += [f"layer {other.name}" for other in every if other is not layer]
    read_log.include(drawing.read_log)
    return line


def _line_of(drawing: Drawing, layer: CadLayer, read_log: ReadLog) -> Line:
    parts = (layer.own_lines if layer.name == "0" else []) or layer.lines
    require_finite(read_log.path, np.concatenate(parts))
    read_log.used.append(f"layer {layer.name}: {counted(len(parts), 'line')}")
    if layer.has_2d_lines and all(np.ptp(part[:, 2]) == 0 for part in parts):
        if elevation := max((part[0, 2] for part in parts), key=abs):
            read_log.warn(
                f"the centreline is a flat 2D line, so its elevation of {elevation:g} was not taken as the design level. "
                "Give a profile, or draw it as a 3D polyline."
            )
        parts = [part * [1, 1, np.nan] for part in parts]
    hint = f"Layer {layer.name} must hold the centreline alone."
    return Line(read_log, drawing.frame, parts, layer.name, choose_hint=hint)


def contents(path: Path, inputs: Inputs) -> Contents:
    drawing, found = read_drawing(path), Contents("DXF")
    for layer in drawing.layers:
        levelled = with_levels(layer)
        counts = [
            f"{len(getattr(layer, kind)):,} {kind} ({len(getattr(levelled, kind)):,} with levels)"
            for kind in ("lines", "points", "triangles")
            if getattr(layer, kind)
        ]
        if layer.texts:
            counts.append(counted(len(layer.texts), "text"))
        if counts:
            found.facts.append(
                f"Layer {layer.name}{', frozen or off' if layer.is_hidden else ''}: {', '.join(counts)}."
            )
        if layer.lines:
            found.lines.append(_line_of(drawing, layer, ReadLog(path)))
    with suppress(InputError):
        found.read_logs["centreline"] = _line_in(drawing, inputs).read_log
    try:
        found.grounds.append(cloud_in(drawing, inputs, None))
        found.read_logs["terrain"] = found.grounds[0].read_log
    except InputError as error:
        layers_with_levels = sum(bool(with_levels(layer)) for layer in drawing.layers)
        if "centreline" not in found.read_logs or inputs.terrain_layer or layers_with_levels > 1:
            found.faults.append(error)
    return found
