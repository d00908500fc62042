"""Writes walls_3d.dxf: the walls as closed polyface meshes in true coordinates.

It is DXF release 12, with only POLYLINE and LINE, since road software reads those and often not MESH or 3DSOLID.
"""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.document import Drawing

from roadwalls.common.arrays import Array, runs
from roadwalls.common.mesh import Mesh
from roadwalls.common.progress import Progress
from roadwalls.outputs.views.solids import solids_of
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

_APPLICATION = "ROADWALLS"
# AutoCAD's colour indices.
_COLOURS = {"CENTRELINE": 7, "NOT-DESIGNED": 1, "NAILS": 6, "ANCHORS": 6, "RIBS-AND-BEAMS": 8}
_REVIEW_COLOUR = 30
_TYPE_COLOURS = {"conventional": 43, "modified": 151, "breast": 73, "nailed": 253}
_OTHER_TYPE_COLOUR = 131
_BEYOND_THE_WALLS_M = 20.0
_ENTITIES = "  2\nENTITIES\n"
_POINT = "10\n%.4f\n20\n%.4f\n30\n%.4f\n"
_CORNERS = {3: "71\n%d\n72\n%d\n73\n%d\n", 4: "71\n%d\n72\n%d\n73\n%d\n74\n%d\n"}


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


def _empty_drawing(plan: Plan) -> str:
    """Returns the text of a DXF with the layers and the opening view, but no entities."""
    drawing: Any = Drawing.new("R12")  # ezdxf.new would set units, and warn that this release has none
    drawing.header["$HANDLING"] = 0
    drawing.appids.add(_APPLICATION)
    colours = {
        _layer_of(panel): _REVIEW_COLOUR
        if panel.status == "review"
        else _TYPE_COLOURS.get(str(panel.type), _OTHER_TYPE_COLOUR)
        for panel in plan.panels
        if panel.billed
    }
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
    """Returns the heads and the tips of any nails or anchors."""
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
