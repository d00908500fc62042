"""Centrelines and terrain from a CAD drawing's model space."""

import contextlib
import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.text import require_file
from roadwalls.errors import InputError, listed
from roadwalls.formats.common import curves
from roadwalls.formats.common.choosing import choose, fold_case
from roadwalls.formats.contents import Contents, Line
from roadwalls.formats.frame import METRES_PER, Frame, require_finite
from roadwalls.formats.ground import Cloud, Ground, from_triangles
from roadwalls.formats.tables.headers import GROUND_LEVEL, squash
from roadwalls.settings.inputs import Inputs

MAX_DXF_MB = 300
_UNITS_M = {
    1: 0.0254,
    2: 0.3048,
    4: 0.001,
    5: 0.01,
    6: 1.0,
    7: 1000.0,
    10: 0.9144,
    14: 0.1,
    21: METRES_PER["us_ft"],
}
_CENTRELINE = re.compile(r"cent(re|er)[\W_]?line|alignment|(?<![a-z])(c[./]?l|cntr)(?![a-z])", re.IGNORECASE)
_CURVES = ("LINE", "ARC", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")


@dataclass(eq=False)
class _Layer:
    lines: list[Array] = field(default_factory=list)
    points: list[Any] = field(default_factory=list)
    triangles: list[Any] = field(default_factory=list)

    def with_levels(self) -> "_Layer":
        """Whatever lies at level 0 is drafting, not ground."""
        return _Layer(
            [line for line in self.lines if line[:, 2].any()],
            [(x, y, level) for x, y, level in self.points if level],
            [corners for corners in self.triangles if any(level for _, _, level in corners)],
        )

    def __bool__(self) -> bool:
        return bool(self.lines or self.points or self.triangles)


def _in_world(entity: Any, points: Array, level: float) -> Array:
    """A mirrored arc or polyline is stored in its own axes."""
    axes = entity.ocs()
    local = np.column_stack([points.real, points.imag, np.full(len(points), level)])
    return local @ np.array([tuple(axes.ux), tuple(axes.uy), tuple(axes.uz)])


def _close_if(entity: Any, vertices: list[Any]) -> list[Any]:
    return vertices + vertices[:1] if entity.is_closed else vertices


def _vertices(entity: Any, unit_m: float) -> Array:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return np.array([tuple(dxf.start), tuple(dxf.end)])
    if kind == "ARC":
        centre = complex(dxf.center.x, dxf.center.y)
        turn = math.radians((dxf.end_angle - dxf.start_angle) % 360)
        start = centre + dxf.radius * np.exp(1j * math.radians(dxf.start_angle))
        return _in_world(entity, curves.arc_about(centre, start, turn, unit_m), dxf.center.z)
    if kind in ("SPLINE", "ELLIPSE"):
        return np.array([tuple(point) for point in entity.flattening(4 * curves.SAGITTA_M / unit_m)])
    if kind == "LWPOLYLINE":
        rows, level = entity.get_points("xyb"), dxf.elevation
    else:
        # A spline-fitted polyline also stores its control frame, which is not on the line.
        kept = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]
        if entity.is_3d_polyline:
            return np.array(_close_if(entity, [tuple(vertex.location) for vertex in kept]))
        rows = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in kept]
        level = dxf.elevation.z or (kept[0].location.z if kept else 0.0)
    x, y, bulges = np.reshape(_close_if(entity, rows), (-1, 3)).T
    points = x + 1j * y
    if bulges[:-1].any():
        arcs = (curves.bulge_arc(*segment, unit_m)[1:] for segment in zip(points[:-1], points[1:], bulges))
        points = np.concatenate([points[:1], *arcs])
    return _in_world(entity, points, level)


def _block_point(entity: Any) -> tuple[float, float, float]:
    x, y, level = entity.ocs().to_wcs(entity.dxf.insert)
    for attribute in () if level else entity.attribs:
        if squash(attribute.dxf.tag) in GROUND_LEVEL:
            with contextlib.suppress(ValueError):
                return x, y, float(attribute.dxf.text.replace(",", "."))
    return x, y, level


def _triangles(entity: Any) -> Iterator[list[tuple[float, ...]]]:
    for face in [entity] if entity.dxftype() == "3DFACE" else entity.virtual_entities():
        corners = [tuple(corner) for corner in face.wcs_vertices()]
        for second, third in zip(corners[1:], corners[2:]):
            yield [corners[0], second, third]


def _read(path: Path) -> tuple[Frame, dict[str, _Layer]]:
    require_file(path, MAX_DXF_MB)
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    layers: dict[str, _Layer] = defaultdict(_Layer)
    try:
        document = ezdxf.readfile(path)
        unit_m = _UNITS_M.get(document.header.get("$INSUNITS", 0))
        # A template's millimetres are often really metres, so curves are never cut more coarsely than for metres.
        fineness_m = max(unit_m or 1.0, 1.0)
        entity: Any
        for entity in document.modelspace():
            kind = entity.dxftype()
            if kind == "3DFACE" or (
                kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)
            ):
                layers[entity.dxf.layer].triangles += _triangles(entity)
            elif kind in _CURVES and len(line := _vertices(entity, fineness_m)) > 1:
                layers[entity.dxf.layer].lines.append(line)
            elif kind in ("POINT", "INSERT"):
                layers[entity.dxf.layer].points.append(
                    tuple(entity.dxf.location) if kind == "POINT" else _block_point(entity)
                )
    except MemoryError:
        raise
    except Exception as error:  # ezdxf lets many kinds through from a damaged file
        raise InputError(
            f"{path}: it cannot be read as a DXF; it may be cut off or damaged ({str(error)[:150]}). Save it again from CAD."
        ) from None
    return Frame(unit_m=unit_m, unit_doubtful=unit_m is not None), dict(layers)


def _line(path: Path, frame: Frame, name: str, layer: _Layer, notes: tuple[str, ...] = ()) -> Line:
    require_finite(path, np.concatenate(layer.lines))
    return Line(
        path, frame, layer.lines, name, choose_hint=f"Layer {name} must hold the centreline alone.", notes=notes
    )


def read_line(path: Path, inputs: Inputs) -> Line:
    frame, layers = _read(path)
    names, wanted, notes = [name for name in layers if layers[name].lines], inputs.layer or inputs.alignment, []
    if not names:
        raise InputError(
            f"{path}: its model space holds no lines. Explode blocks and Civil 3D objects, or export LandXML."
        )
    likely = [name for name in names if _CENTRELINE.search(name)]
    if wanted is None and len(names) > 1 and len(likely) == 1:
        wanted = likely[0]
        notes.append(
            f"{path.name}: the centreline was taken from layer {wanted}, by its name; inputs.layer decides."
        )
    name = choose(path, [(name, name) for name in names], wanted, "layer of lines", "inputs.layer")
    return _line(path, frame, name, layers[name], tuple(notes))


def _cloud(path: Path, frame: Frame, layers: dict[str, _Layer], inputs: Inputs) -> Cloud:
    meshed = {name: layer for name, layer in layers.items() if layer.triangles}
    if len(meshed) > 1 and not inputs.terrain_layer:
        raise InputError(
            f"{path}: several layers hold 3D faces. Set inputs.terrain_layer to one or more of: {listed(meshed)}."
        )
    name = listed(meshed or layers, 12)
    notes = (
        f"{path.name}: the ground is {'the 3D faces' if meshed else 'all that has a level'} on {name}; inputs.terrain_layer decides.",
    )
    if meshed:
        points, faces = from_triangles(
            np.array([each for layer in meshed.values() for each in layer.triangles])
        )
        return Cloud(path, frame, points, faces, name=name, notes=notes)
    points = np.reshape([point for layer in layers.values() for point in layer.points], (-1, 3))
    lines = [line for layer in layers.values() for line in layer.lines]
    return Cloud(
        path, frame, points, faces=None, lines=lines, name=name, max_edge_m=inputs.max_edge_m, notes=notes
    )


def _ground_layers(path: Path, layers: dict[str, _Layer], inputs: Inputs) -> dict[str, _Layer]:
    levelled = {name: found for name, layer in layers.items() if (found := layer.with_levels())}
    if inputs.terrain_layer:
        choices = [(name, name) for name in levelled]
        names = [
            choose(path, choices, name.strip(), "layer with levels", "inputs.terrain_layer")
            for name in inputs.terrain_layer.split(",")
        ]
    else:
        road = fold_case(inputs.layer or inputs.alignment)
        names = [name for name in levelled if fold_case(name) != road and not _CENTRELINE.search(name)]
    return {name: levelled[name] for name in names}


def read_ground(path: Path, inputs: Inputs) -> Ground:
    frame, layers = _read(path)
    if not (ground := _ground_layers(path, layers, inputs)):
        raise InputError(
            f"{path}: no contour, point, block or 3D face in it has a level. Give them elevations in CAD, "
            "or check that this is not the centreline."
        )
    return _cloud(path, frame, ground, inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    (frame, layers), found = _read(path), Contents("DXF")
    for name, layer in layers.items():
        levelled = layer.with_levels()
        counts = (
            f"{len(getattr(layer, kind)):,} {kind} ({len(getattr(levelled, kind)):,} with levels)"
            for kind in ("lines", "points", "triangles")
            if getattr(layer, kind)
        )
        found.facts.append(f"Layer {name}: {', '.join(counts)}.")
        if layer.lines:
            found.lines.append(_line(path, frame, name, layer))
    try:
        if ground := _ground_layers(path, layers, inputs):
            found.grounds.append(_cloud(path, frame, ground, inputs))
    except InputError as error:
        found.faults.append(error)
    return found
