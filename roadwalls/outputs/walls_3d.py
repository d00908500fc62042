"""Writes walls_3d.dxf: the walls as closed polyface meshes in true coordinates.

It is DXF release 12, with only POLYLINE and LINE, since road software reads those and often not MESH or 3DSOLID.
"""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing

from roadwalls.common.arrays import Array, runs
from roadwalls.common.mesh import Mesh, sweep
from roadwalls.common.progress import Progress
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.wall import FoundedWall, NailedFace, Protection
from roadwalls.site.road.alignment import distances_along_m
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.walls.foot_nails import foot_nail_pieces

_MIN_FACE_M = 0.01  # where a cut runs out, so that its facing is still a solid
_RIB_OVERHANG = 0.4  # of the slabs past the end ribs, in spans, as the drawings give it
_APPLICATION = "ROADWALLS"
# AutoCAD's colour indices.
_COLOURS = {"CENTRELINE": 7, "NOT-DESIGNED": 1, "NAILS": 6, "ANCHORS": 6, "RIBS-AND-BEAMS": 8}
_REVIEW_COLOUR = 30
_TYPE_COLOURS = {"conventional": 43, "modified": 151, "breast": 73, "nailed": 253}
_OTHER_COLOUR = 131
_BEYOND_THE_WALLS_M = 20.0
_ENTITIES = "  2\nENTITIES\n"
_POINT = "10\n%.4f\n20\n%.4f\n30\n%.4f\n"
_CORNERS = {3: "71\n%d\n72\n%d\n73\n%d\n", 4: "71\n%d\n72\n%d\n73\n%d\n74\n%d\n"}


class PanelSolids(NamedTuple):
    body: Mesh
    fittings: list[Mesh]  # ribs, walings and nail beams


def solids_of(plan: Plan, panel: Panel) -> PanelSolids:
    if panel.nailed:
        outward = plan.corridor.sides[panel.side].outward[panel.cross_sections]
        return PanelSolids(_facing(panel.nailed, outward), [])
    if panel.protection:
        return PanelSolids(_layer(panel.protection), [])
    assert panel.founded is not None, "a panel that is not billed has no solid"
    wall = panel.founded
    toes, design = wall.toe_line.points, wall.design
    across = _unit(wall.heel_line.xy - wall.toe_line.xy)
    heights_m = wall.top_line.levels_m - wall.toe_line.levels_m
    body = sweep(toes, across, design.kind.shape(design.dims, heights_m).outline)
    beams = [sweep(toes, across, outlines) for outlines in _beam_outlines(panel, wall, heights_m)]
    return PanelSolids(body, [*beams, *_ribs(wall, across, heights_m)])


def _unit(vectors: Array) -> Array:
    return vectors / np.hypot(*vectors.T)[:, None]


def _beam_outlines(panel: Panel, wall: FoundedWall, heights_m: Array) -> Iterator[Array]:
    """Yields the outlines of each beam at the panel's cross-sections. Nail beams are horizontal, and walings are parallel to the top."""
    if nails := panel.foot_nails:
        for piece in foot_nail_pieces(nails, wall.section_from_toe.outline):
            if piece.filled:
                yield np.broadcast_to(piece.points, (len(heights_m), *piece.points.shape))
    if anchors := anchors_of(wall.design):
        size_m = (anchors.waling.thickness_m, anchors.waling.height_m)
        about_head = np.array([(-1, -0.5), (0, -0.5), (0, 0.5), (-1, 0.5)]) * size_m
        for depth_m in anchors.depths_m:
            yield about_head + np.outer(heights_m - depth_m, (0, 1))[:, None]


def _ribs(wall: FoundedWall, across: Array, heights_m: Array) -> Iterator[Mesh]:
    """Yields a solid for each rib that the quantities count, evenly spaced along the panel. A wall with no ribs yields nothing."""
    design, (measures, row) = wall.design, wall.measurement
    if (thickness_m := design.kind.rib_thickness_m(design.dims)) is None:
        return
    count = round(next(measure.count[row] for measure in measures if measure.part == "Ribs"))
    along_m = distances_along_m(wall.top_line.xy)
    ribs_m = (np.arange(count) + _RIB_OVERHANG) * along_m[-1] / (count - 1 + 2 * _RIB_OVERHANG)
    for rib_m in ribs_m.tolist():
        toe, inward = (
            np.array([np.interp(rib_m, along_m, column) for column in line.T])
            for line in (wall.toe_line.points, across)
        )
        pieces = design.kind.pieces(design.dims, float(np.interp(rib_m, along_m, heights_m)), design.conditions)
        outline = next(piece.points[:-1] for piece in pieces if piece.label.startswith("Ribs"))
        half = np.array([-inward[1], inward[0], 0]) * thickness_m / 2
        yield sweep(np.array([toe - half, toe + half]), _unit(np.array([inward] * 2)), np.array([outline] * 2))


def _facing(face: NailedFace, outward: Array) -> Mesh:
    """Returns the sprayed concrete of a nailed face as a solid, which lies against the face on the side toward the road."""
    level_thickness_m = abs(face.section.heel[0] - face.section.toe[0])
    back_m = ((face.crest_line.xy - face.foot_line.xy) * outward).sum(axis=1)
    crests = np.column_stack([back_m, np.maximum(face.heights_m, _MIN_FACE_M)])
    feet, out = np.zeros_like(crests), np.array([-level_thickness_m, 0])
    return sweep(face.foot_line.points, outward, np.stack([feet + out, feet, crests, crests + out], axis=1))


def _layer(protection: Protection) -> Mesh:
    """Returns slope protection as a solid layer that lies on the slope, with vertical edges."""
    near, far = protection.near_line, protection.far_line
    surface = protection.profiles - protection.profiles[:, :1]
    surface[..., 0] = np.abs(surface[..., 0])
    # Each point is raised by the upright depth of the layer on the pieces of slope beside it.
    steps = np.diff(surface, axis=1)
    depths_m = protection.thickness_m * np.linalg.norm(steps, axis=2) / steps[..., 0]
    beside_m = np.pad(depths_m, ((0, 0), (1, 1)), mode="edge")
    top = surface.copy()
    top[..., 1] += (beside_m[:, 1:] + beside_m[:, :-1]) / 2
    return sweep(near.points, _unit(far.xy - near.xy), np.concatenate([surface, top[:, ::-1]], axis=1))


def write(plan: Plan, folder: Path, progress: Progress) -> None:
    # ezdxf writes the tables. A long road has a million vertices, which are quicker as plain text than as its objects.
    head, tail = _empty_drawing(plan).split(_ENTITIES)
    with (folder / "walls_3d.dxf").open("w", encoding="cp1252", newline="\n") as file:
        file.write(head + _ENTITIES)
        file.writelines(_polylines("CENTRELINE", np.column_stack([plan.corridor.xy, plan.corridor.level_m])))
        for number, panel in enumerate(plan.panels):
            if number % 500 == 0:
                progress("Writing the 3D model", number / len(plan.panels))
            file.writelines(_entities(plan, panel))
        file.write(tail)


def _layer_of(panel: Panel) -> str:
    return f"WALL-{panel.type}{'-REVIEW' if panel.status == 'review' else ''}".upper()


def _colour_of(panel: Panel) -> int:
    return _REVIEW_COLOUR if panel.status == "review" else _TYPE_COLOURS.get(str(panel.type), _OTHER_COLOUR)


def _empty_drawing(plan: Plan) -> str:
    """Returns the text of a DXF with the layers and the opening view, but no entities."""
    drawing: Any = Drawing.new("R12")  # ezdxf.new would set units, and warn that this release has none
    drawing.header["$HANDLING"] = 0
    drawing.appids.add(_APPLICATION)
    colours = {_layer_of(panel): _colour_of(panel) for panel in plan.panels if panel.billed}
    for name, colour in (colours | _COLOURS).items():
        drawing.layers.add(name, color=colour)

    levels_m = np.nan_to_num(plan.corridor.level_m, nan=np.nan_to_num(np.fmin.reduce(plan.corridor.level_m)))
    road = np.column_stack([plan.corridor.xy, levels_m])
    points = np.concatenate(
        [road, *(line for panel in plan.panels for line in (panel.toe_line, *_ties(panel)))]
    )
    low, high = points.min(axis=0) - _BEYOND_THE_WALLS_M, points.max(axis=0) + _BEYOND_THE_WALLS_M
    # The view is from above, the only one that every program opens in the right place.
    drawing.set_modelspace_vport(float((high - low)[:2].max()), ((low + high)[:2] / 2).tolist())
    drawing.modelspace().reset_extents(low.tolist(), high.tolist())
    drawing.header["$EXTMIN"], drawing.header["$EXTMAX"] = tuple(low.tolist()), tuple(high.tolist())
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue()


def _ties(panel: Panel) -> tuple[Array, ...]:
    """Returns the heads and the tips of the panel's nails or anchors, or () if it has none."""
    ties = panel.nailed or panel.ties
    return (ties.heads, ties.tips) if ties else ()


def _entities(plan: Plan, panel: Panel) -> Iterator[str]:
    tag = f"1001\n{_APPLICATION}\n" + "".join(
        f"1000\n{text}\n" for text in (panel.panel, panel.role, panel.status)
    )
    if not panel.billed:  # a line marks it, since a gap would look like a place that needs no wall
        side = plan.corridor.sides[panel.side]
        line = np.column_stack([side.wall_xy[panel.cross_sections], side.formation_m[panel.cross_sections]])
        yield from _polylines("NOT-DESIGNED", line, tag)
        return
    body, fittings = solids_of(plan, panel)
    yield _polyface(_layer_of(panel), body, tag)
    yield from (_polyface("RIBS-AND-BEAMS", mesh, tag) for mesh in fittings)
    if ends := _ties(panel):
        tie = f"0\nLINE\n8\n{panel.tie_name.upper()}S\n{_POINT}11\n%.4f\n21\n%.4f\n31\n%.4f\n"
        yield from (tie % tuple(row) + tag for row in np.hstack(ends).tolist())


def _vertices(layer: str, points: Array, flags: int) -> str:
    return f"0\nVERTEX\n8\n{layer}\n{_POINT}70\n{flags}\n" * len(points) % tuple(points.ravel().tolist())


def _polyface(layer: str, mesh: Mesh, tag: str) -> str:
    start = f"0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0\n20\n0\n30\n0\n70\n64\n71\n{len(mesh.points)}\n72\n{len(mesh.faces)}\n"
    record = f"0\nVERTEX\n8\n{layer}\n10\n0\n20\n0\n30\n0\n70\n128\n"
    faces = "".join([record + _CORNERS[len(face)] for face in mesh.faces])
    corners = tuple([place + 1 for face in mesh.faces for place in face])
    return f"{start}{tag}{_vertices(layer, mesh.points, 192)}{faces % corners}0\nSEQEND\n8\n{layer}\n"


def _polylines(layer: str, points: Array, tag: str = "") -> Iterator[str]:
    """Yields 3D polylines through the points, broken wherever a level is missing."""
    for first, stop in runs(np.isfinite(points.sum(axis=1))):
        if stop - first > 1:
            start = f"0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0\n20\n0\n30\n0\n70\n8\n"
            yield f"{start}{tag}{_vertices(layer, points[first:stop], 32)}0\nSEQEND\n8\n{layer}\n"
