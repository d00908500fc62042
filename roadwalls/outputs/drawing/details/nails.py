"""Type details of nailed faces: a labelled section, the face, a head, and the length of each nail used."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from roadwalls.codes.nails import MESH_SPACING_MM, TOP_ROW_M
from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import Canvas, corners_of
from roadwalls.outputs.drawing.labels import call_out, draw_title
from roadwalls.outputs.drawing.packing import at_fitting_scale
from roadwalls.outputs.drawing.sheet import Paper
from roadwalls.outputs.drawing.sheets.cross_sections import draw_pieces
from roadwalls.outputs.drawing.sheets.elevation import head_mark
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.wall_pieces import nailed_pieces
from roadwalls.results.panel import Panel
from roadwalls.settings.slopes import Nails

_FACE_M = 8.0
_STRIP_DRAIN_M = 0.3
_PLATE_THICKNESS_M = 0.02
_COVER_M = 0.05


def nail_details(panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    alike: dict[Nails, list[tuple[Panel, float]]] = {}
    for panel in panels:
        if panel.nailed and panel.cut:
            alike.setdefault(panel.cut.stretch.settings.nails, []).append((panel, panel.cut.treatment.nail_m))
    for number, (rules, own) in enumerate(alike.items(), 1):
        title = "NAILED FACE" + (f" {number}" if len(alike) > 1 else "")
        # The panel at the 75th percentile of height is drawn, made high enough for two rows of nails.
        panel, nail_m = sorted(own, key=lambda each: each[0].height_m or 0)[len(own) * 3 // 4]
        face_m = max(panel.height_m or 0, rules.spacing_m + 2 * TOP_ROW_M)
        yield at_fitting_scale(partial(_section, face_m, nail_m, rules, title), paper)
        yield at_fitting_scale(partial(_face, face_m, rules, title), paper)
        yield _head(rules, title)
        headings = ("Type", "Nail length", "Maximum height", "Nails", "Length of face")
        yield from tables(f"{title}: LENGTHS", headings, list(_rows(own)), paper)


def _rows(own: Sequence[tuple[Panel, float]]) -> Iterator[tuple[str, ...]]:
    for nail_m in sorted({nail_m for _, nail_m in own}):
        panels = [panel for panel, each_m in own if each_m == nail_m]
        height_m = max(panel.height_m or 0 for panel in panels)
        count = sum(panel.quantities.get("nail_heads", 0) for panel in panels)
        length_m = sum(panel.length_m for panel in panels)
        yield f"N{nail_m:g}", f"{nail_m:.1f}", f"{height_m:.2f}", f"{count:,.0f}", f"{length_m:,.1f}"


def _nail_lines(face_m: float, nail_m: float, rules: Nails) -> list[Array]:
    return [piece.points for piece in nailed_pieces(face_m, nail_m, rules) if not piece.filled]


def _section(face_m: float, nail_m: float, rules: Nails, title: str, scale: float) -> Canvas:
    canvas, nails = Canvas(scale), _nail_lines(face_m, nail_m, rules)
    mm, crest = canvas.mm, np.array([face_m * rules.face_slope, face_m])
    draw_pieces(canvas, nailed_pieces(face_m, nail_m, rules))
    canvas.line("GROUND", [crest, np.add(crest, (2, 1))])
    canvas.line("ROAD-SURFACE", [(-1.2, 0), (0, 0)])
    canvas.line("BACKFILL", [np.add(crest, (0.05, -0.1)), (0.09, 0.15), (-0.2, 0.13)])
    canvas.dimension((0, 0), crest, -1.2 - mm(3), vertical=True)
    canvas.dimension(nails[1][0], nails[0][0], -0.6, vertical=True)
    facing, middle = np.add(crest, (-0.08, -0.15)), nails[-1].mean(axis=0)
    calls = {
        f"Sprayed concrete, {rules.facing_mm:g} mm, on a cut at {rules.face_slope:g}H:1V": facing,
        f"Top row {TOP_ROW_M:g} below the crest": nails[0][0],
        f"{rules.bar_mm:g} mm bar, {rules.dip_deg:g}° down; its length is in the panel's type": middle,
        "Strip drain, to a weep hole at the foot": (0.1, 0.2),
    }
    _, bottom_m, right_m, top_m = canvas.bounds()
    level_m = call_out(canvas, calls, right_m, top_m)
    draw_title(canvas, f"{title}: SECTION 1:{scale:g}", -1.2, min(bottom_m, level_m) - mm(6))
    return canvas


def _face(face_m: float, rules: Nails, title: str, scale: float) -> Canvas:
    canvas = Canvas(scale)
    mm, half_m = canvas.mm, rules.plate_mm / 2000
    columns_m = np.arange(rules.spacing_m / 2, _FACE_M - half_m, rules.spacing_m)
    canvas.box("WALL-OUTLINE", (0, 0, _FACE_M, face_m))
    for x in columns_m:
        for (_, level_m), _ in _nail_lines(face_m, 1, rules):
            canvas.box("WALL-DETAIL", (x - half_m, level_m - half_m, x + half_m, level_m + half_m))
            canvas.line("NAIL", head_mark(x, level_m, half_m / 2))
    for x in (columns_m[1:] + columns_m[:-1]) / 2:
        canvas.box("BACKFILL", (x - _STRIP_DRAIN_M / 2, 0.1, x + _STRIP_DRAIN_M / 2, face_m - 0.1))
        canvas.line("WALL-FOUNDATION", [(x - 0.08, 0.15), (x, 0.31), (x + 0.08, 0.15)], closed=True)
    canvas.dimension((columns_m[0], face_m), (columns_m[1], face_m), face_m + mm(4))
    remarks = (
        "Squares are heads. Rows follow the crest; columns are evenly spread, this far apart at most.",
        f"Grey strips are drains {_STRIP_DRAIN_M:g} wide behind the facing. Triangles are weep holes.",
    )
    draw_title(canvas, f"{title}: FACE 1:{scale:g}", 0, -mm(6), remarks)
    return canvas


def _head(rules: Nails, title: str) -> Canvas:
    """Draws a nail head. For simplicity the face is vertical and the nail square to it. At the default slope and dip, it is square within 1°."""
    canvas = Canvas(10)
    facing_m = rules.facing_mm / 1000
    plate_m, bar_m, hole_m = (size_mm / 2000 for size_mm in (rules.plate_mm, rules.bar_mm, rules.hole_mm))
    front_m = -facing_m - _PLATE_THICKNESS_M
    for way in (1, -1):
        canvas.fill("concrete", corners_of((-facing_m, way * bar_m, 0, way * 0.32)))
        canvas.line("WALL-DETAIL", [(0, way * hole_m), (0.45, way * hole_m)])
    canvas.line("REINFORCEMENT", [(-facing_m / 2, -0.32), (-facing_m / 2, 0.32)])
    canvas.box("NAIL", (front_m - 0.05, -bar_m, 0.45, bar_m))
    canvas.box("WALL-OUTLINE", (front_m, -plate_m, -facing_m, plate_m))
    canvas.box("WALL-OUTLINE", (front_m - 0.03, -2 * bar_m, front_m, 2 * bar_m))
    cover_m = front_m - 0.05 - _COVER_M
    cover = [(-facing_m, plate_m + 0.12), (cover_m, plate_m), (cover_m, -plate_m), (-facing_m, -plate_m - 0.12)]
    canvas.line("WALL-DETAIL", cover)
    plate = f"{rules.plate_mm:g} × {rules.plate_mm:g} × {_PLATE_THICKNESS_M * 1000:g} mm"
    calls = {
        f"{rules.mesh_mm:g} mm mesh at {MESH_SPACING_MM:g} each way, at mid-depth": (-facing_m / 2, 0.28),
        f"Plate {plate}, and nut": (-facing_m - 0.01, plate_m * 0.8),
        f"{rules.bar_mm:g} mm Fe500 bar, centred": (0.3, 0),
        f"{rules.hole_mm:g} mm hole, grouted from its end": (0.35, -hole_m * 0.7),
        f"{_COVER_M * 1000:g} mm of sprayed cover": (cover_m + 0.03, -plate_m),
        f"{rules.facing_mm:g} mm of M25 sprayed concrete": (-facing_m / 4, -0.28),
    }
    level_m = call_out(canvas, calls, 0.45, 0.32)
    draw_title(canvas, f"{title}: HEAD 1:10", cover_m, min(-0.32, level_m) - canvas.mm(6))
    return canvas
