"""Reads a drawing's model space as lines, points, triangles and texts, by layer. Large blocks are exploded; a small one is a point."""

import contextlib
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import bbox

from roadwalls.common.arrays import Array
from roadwalls.common.text import require_file
from roadwalls.errors import InputError, RoadwallsError, UnreadableError, listed
from roadwalls.inputs.formats.common import curves
from roadwalls.inputs.formats.common.choosing import fold_case
from roadwalls.inputs.formats.frame import METRES_PER, CoordinateFrame
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables.headers import is_one_of
from roadwalls.inputs.formats.tables.words import GROUND_LEVEL
from roadwalls.site.terrain.surface import HIGHEST_GROUND_M

MAX_DXF_MB = 300
MAX_BLOCK_ENTITIES = 1_000_000
_MAX_BLOCK_DEPTH = 12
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
# A block or circle smaller than these marks one point.
_WIDEST_SYMBOL_M = 30.0
_WIDEST_MARK_M = 10.0
_CURVES = ("LINE", "ARC", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")
_SHAPES = (*_CURVES, "3DFACE", "MESH", "POINT", "CIRCLE")
_MAY_HOLD_GROUND = re.compile(r"AEC|ACAD_PROXY|3DSOLID|BODY|REGION|.*SURFACE")
_LEVEL = re.compile(r"(?:(?:r\.?l|o?g\.?l|el|elev|z|x)[.:=\s]*)?\+?\s*(\d{1,4}[.,]\d{1,4})\s*m?", re.IGNORECASE)


@dataclass(eq=False)
class CadLayer:
    name: str
    is_hidden: bool = False
    lines: list[Array] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)
    triangles: list[Array] = field(default_factory=list)
    texts: list[tuple[float, float, str]] = field(default_factory=list)
    own_lines: list[Array] = field(default_factory=list)  # those that are not inside a block
    rings: list[Array] = field(default_factory=list)  # circles too large to mark a point
    has_2d_lines: bool = False

    @property
    def is_empty(self) -> bool:
        return not (self.lines or self.points or self.triangles or self.texts)

    @cached_property
    def written_levels(self) -> Array:
        """The x, y and level of each text that is a level, as (texts, 3)."""
        levels = [(x, y, level) for x, y, text in self.texts if (level := level_in(text))]
        return np.reshape(levels, (-1, 3))


@dataclass(eq=False)
class Drawing:
    frame: CoordinateFrame
    layers: list[CadLayer]
    read_log: ReadLog  # what is left unread, whatever the drawing is read for


def read_drawing(path: Path) -> Drawing:
    require_file(path, MAX_DXF_MB)
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        return _Reader(path, ezdxf.readfile(path)).read()
    except (MemoryError, RoadwallsError):
        raise
    except Exception as error:  # ezdxf lets many kinds through from a damaged file
        raise UnreadableError(
            f"it cannot be read as a DXF; it may be cut off or damaged ({str(error)[:150]}). Save it again from CAD.",
            at=path,
        ) from None


class _Reader:
    def __init__(self, path: Path, document: Any) -> None:
        self._path, self._document = path, document
        self._unit_m = _UNITS_M.get(document.header.get("$INSUNITS", 0))
        # A template's millimetres are often really metres, so curves are never divided more coarsely than for metres.
        self._fineness_m = max(self._unit_m or 1.0, 1.0)
        self._hidden = {
            fold_case(_decoded(each.dxf.name)) for each in document.layers if each.is_frozen() or each.is_off()
        }
        self._layers: dict[str, CadLayer] = {}
        self._by_raw_name: dict[str, CadLayer] = {}
        self._unread: Counter[str] = Counter()
        self._references: set[str] = set()
        self._opened: set[str] = set()
        self._reaches: dict[str, Array] = {}
        self._old_elevations: dict[tuple[float, float], float] | None = None
        self._from_blocks = 0

    def read(self) -> Drawing:
        self._add(self._document.modelspace(), None, 0)
        read_log = ReadLog(self._path)
        if self._opened:
            read_log.used.append(f"the contents of block {listed(sorted(self._opened), 12)}")
        for kind, count in sorted(self._unread.items()):
            if _MAY_HOLD_GROUND.match(kind):
                read_log.warn_unread(
                    f"{count:,} {kind}", "If they are the road or the ground, explode them, or export LandXML."
                )
            else:
                read_log.left.append(f"{count:,} {kind}")
        if self._references:
            read_log.warn_unread(
                f"external reference {listed(sorted(self._references))}", "Bind it in CAD, if it is needed."
            )
        frame = CoordinateFrame(unit_m=self._unit_m, unit_doubtful=self._unit_m is not None)
        return Drawing(frame, list(self._layers.values()), read_log)

    def _layer(self, raw_name: str, parent: CadLayer | None) -> CadLayer:
        """Return an entity's layer, ignoring letter case. In a block, layer 0 is the block's own layer, and a hidden block hides all."""
        if parent and (raw_name == "0" or parent.is_hidden):
            return parent
        if raw_name not in self._by_raw_name:
            name = _decoded(raw_name)
            self._by_raw_name[raw_name] = self._layers.setdefault(
                fold_case(name), CadLayer(name, fold_case(name) in self._hidden)
            )
        return self._by_raw_name[raw_name]

    def _add(self, entities: Iterable[Any], parent: CadLayer | None, depth: int) -> None:
        for entity in entities:
            kind = entity.dxftype()
            if depth:
                self._count_from_blocks(1, depth)
            if kind not in (*_SHAPES, "INSERT", "TEXT", "MTEXT"):
                self._unread[kind] += 1
            elif entity.dxf.invisible:
                self._unread[f"invisible {kind}"] += 1
            elif kind == "INSERT":
                self._add_block(entity, self._layer(entity.dxf.layer, parent), depth)
            else:
                self._add_plain(entity, self._layer(entity.dxf.layer, parent), in_block=depth > 0)

    def _count_from_blocks(self, count: int, depth: int) -> None:
        self._from_blocks += count
        if self._from_blocks > MAX_BLOCK_ENTITIES or depth > _MAX_BLOCK_DEPTH:
            raise InputError(
                f"its blocks open out past the limit of {MAX_BLOCK_ENTITIES:,} entities or "
                f"{_MAX_BLOCK_DEPTH} levels. Save only what the road needs.",
                at=self._path,
            )

    def _add_plain(self, entity: Any, layer: CadLayer, *, in_block: bool) -> None:
        kind = entity.dxftype()
        if is_mesh(entity):
            layer.triangles += triangles_of(entity)
        elif kind == "POINT":
            layer.points.append(np.array(tuple(entity.dxf.location)))
        elif kind in ("TEXT", "MTEXT"):
            x, y, _ = entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.get_placement()[1])
            layer.texts.append((x, y, _decoded(entity.plain_text())))
        elif kind == "CIRCLE" and self._is_small(2 * entity.dxf.radius, _WIDEST_MARK_M, entity.dxf.center.z):
            layer.points.append(np.array(tuple(entity.ocs().to_wcs(entity.dxf.center))))
        elif kind == "CIRCLE":
            layer.rings.append(vertices_of(entity, self._fineness_m))
        elif len(line := vertices_of(entity, self._fineness_m)) > 1:
            if kind == "POLYLINE" and entity.is_2d_polyline and not line[:, 2].any():
                line[:, 2] = self._old_elevation(line[0])
            layer.lines.append(line)
            layer.has_2d_lines |= is_2d(entity)
            if not in_block:
                layer.own_lines.append(line)

    def _is_small(self, size: float, most_m: float, level: float) -> bool:
        """Say whether `size` is at most `most_m`. It is taken as metres, or in the drawing's unit if `level` is too large to be metres."""
        unit_m = self._unit_m if self._unit_m and abs(level) > HIGHEST_GROUND_M else 1.0
        return size * unit_m <= most_m

    def _add_block(self, insert: Any, layer: CadLayer, depth: int) -> None:
        block = insert.block()
        if block is not None and block.block_record.is_xref:
            self._references.add(_decoded(block.name))
            return
        self._count_from_blocks(insert.mcount - 1, depth)
        for each in insert.multi_insert() if insert.mcount > 1 else [insert]:
            point = np.array(block_point(each))
            if block is None or self._is_symbol(each, block, point[2]):
                layer.points.append(point)
            else:
                self._opened.add(_decoded(block.name))
                self._add(each.virtual_entities(), layer, depth + 1)

    def _is_symbol(self, insert: Any, block: Any, level: float) -> bool:
        """Say whether a block is small enough to be the symbol of one point. A larger block holds a part of the drawing."""
        scales = (insert.dxf.xscale, insert.dxf.yscale, insert.dxf.zscale)
        return self._is_small(float(np.abs(self._reach_of(block, 0) * scales).max()), _WIDEST_SYMBOL_M, level)

    def _reach_of(self, block: Any, depth: int) -> Array:
        if block.name not in self._reaches:
            self._count_from_blocks(0, depth)
            base = np.array(tuple(block.base_point))
            box = bbox.extents((each for each in block if each.dxftype() in _SHAPES), fast=True)
            reaches = [np.abs(tuple(corner) - base) for corner in (box.extmin, box.extmax) if box.has_data]
            for nested in block.query("INSERT"):
                child = nested.block()
                inner = 0 if child is None else self._reach_of(child, depth + 1) * abs(nested.dxf.xscale)
                reaches.append(np.abs(tuple(nested.dxf.insert) - base) + inner)
            self._reaches[block.name] = np.max([np.zeros(3), *reaches], axis=0)
        return self._reaches[block.name]

    def _old_elevation(self, start: Array) -> float:
        """Return a polyline's elevation from group 38, where it was kept before Release 11. ezdxf drops that group."""
        if self._old_elevations is None:
            self._old_elevations = _elevations_in_group_38(self._path)
        return self._old_elevations.get((start[0], start[1]), 0.0)


def _decoded(text: str) -> str:
    return str(ezdxf.decode_dxf_unicode(text)) if ezdxf.has_dxf_unicode(text) else text


def _elevations_in_group_38(path: Path) -> dict[tuple[float, float], float]:
    """Return the elevation of each polyline that has one in DXF group code 38, by the x and y of its first vertex."""
    found = {}
    entity, elevation, x = b"", 0.0, 0.0
    with path.open("rb") as file:
        for code, value in ((code.strip(), value.strip()) for code, value in zip(file, file)):
            if code == b"0":
                entity, elevation = value, elevation if value == b"VERTEX" else 0.0
            elif code == b"38" and entity == b"POLYLINE":
                elevation = float(value)
            elif elevation and entity == b"VERTEX" and code == b"10":
                x = float(value)
            elif elevation and entity == b"VERTEX" and code == b"20":
                found[x, float(value)], elevation = elevation, 0.0
    return found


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
