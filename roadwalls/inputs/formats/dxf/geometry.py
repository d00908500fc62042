"""One CAD entity as points in the drawing's own coordinates."""

import contextlib
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.inputs.formats.common import curves
from roadwalls.inputs.formats.tables.headers import is_one_of
from roadwalls.inputs.formats.tables.words import GROUND_LEVEL

_LEVEL = re.compile(r"(?:(?:r\.?l|o?g\.?l|el|elev|z|x)[.:=\s]*)?\+?\s*(\d{1,4}[.,]\d{1,4})\s*m?", re.IGNORECASE)
CURVES = ("LINE", "ARC", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")


def is_mesh(entity: Any) -> bool:
    kind = entity.dxftype()
    return kind in ("3DFACE", "MESH") or (
        kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)
    )


def is_2d(entity: Any) -> bool:
    """Say whether an entity has one elevation, and not a level for each vertex."""
    kind = entity.dxftype()
    return kind in ("ARC", "LWPOLYLINE") or (kind == "POLYLINE" and entity.is_2d_polyline)


def _in_world(entity: Any, points: Array, level: float) -> Array:
    """Convert points to the drawing's axes. A mirrored arc or polyline is stored in its own axes."""
    axes = entity.ocs()
    local = np.column_stack([points.real, points.imag, np.full(len(points), level)])
    return local @ np.array([tuple(axes.ux), tuple(axes.uy), tuple(axes.uz)])


def _close_if(entity: Any, vertices: list[Any]) -> list[Any]:
    return vertices + vertices[:1] if entity.is_closed else vertices


def vertices_of(entity: Any, unit_m: float) -> Array:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return np.array([tuple(dxf.start), tuple(dxf.end)])
    if kind in ("ARC", "CIRCLE"):
        centre = complex(dxf.center.x, dxf.center.y)
        first_deg, turn_deg = (
            (dxf.start_angle, (dxf.end_angle - dxf.start_angle) % 360) if kind == "ARC" else (0, 360)
        )
        turn, start = math.radians(turn_deg), centre + dxf.radius * np.exp(1j * math.radians(first_deg))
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


def level_in(text: str) -> float | None:
    """Return the level in a label, if just one of its lines is a level. A level has decimals, and a point's number has none."""
    found = [level[1] for line in text.splitlines()[:6] if (level := _LEVEL.fullmatch(line.strip(" ()")[:40]))]
    return float(found[0].replace(",", ".")) if len(found) == 1 else None


def block_point(entity: Any) -> tuple[float, float, float]:
    x, y, level = entity.ocs().to_wcs(entity.dxf.insert)
    if level:
        return x, y, level
    for attribute in entity.attribs:
        if is_one_of(attribute.dxf.tag.rstrip("0123456789"), GROUND_LEVEL):
            with contextlib.suppress(ValueError):
                return x, y, level_in(attribute.dxf.text) or float(attribute.dxf.text.replace(",", "."))
    return x, y, level


def triangles_of(entity: Any) -> Iterator[Array]:
    if entity.dxftype() == "MESH":
        vertices = np.array([tuple(vertex) for vertex in entity.vertices])
        faces = [vertices[list(face)] for face in entity.faces]
    else:
        parts = [entity] if entity.dxftype() == "3DFACE" else entity.virtual_entities()
        faces = [np.array([tuple(corner) for corner in part.wcs_vertices()]) for part in parts]
    for corners in faces:
        for second in range(1, len(corners) - 1):
            yield corners[[0, second, second + 1]]
