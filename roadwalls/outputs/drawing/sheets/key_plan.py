"""A volume's first sheet: its road on the contours, where each sheet or file lies, and the index."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array, runs
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Text, corners_of
from roadwalls.outputs.drawing.frame import Paper, paper_of
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.packing import GAP_MM, usable_size_mm
from roadwalls.outputs.drawing.sheet import Sheet, View
from roadwalls.outputs.drawing.sheets import map_marks
from roadwalls.outputs.drawing.sheets.plan_labels import fan
from roadwalls.outputs.drawing.sheets.plan_view import Part
from roadwalls.outputs.drawing.sheets.section_view import draw_clipped
from roadwalls.outputs.drawing.sheets.sheet_index import IndexEntry, tables_in_a_column, tables_in_a_row
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM
from roadwalls.outputs.views import contours
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

_MARGIN_MM = 18.0
_SCALES = [round(step * 10**power) for power in range(2, 8) for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)]
_TABLE_TEXT_MM = {"A1": 3.0, "A3": MIN_TEXT_MM}
_LABEL_MM = {"A1": 3.5, "A3": 2.5}
_CONTOURS_APART_MM = 2.5
_CONTOUR_DETAIL_MM = 1.0


class Outline(NamedTuple):
    """The ground that a sheet or a file covers."""

    label: str
    corners: Array
    middle: int  # the slice half way along its road


def key_plan(plan: Plan, part: Part, outlines: Sequence[Outline], entries: Sequence[IndexEntry]) -> Sheet:
    paper = paper_of(plan)
    road_xy = plan.corridor.xy[part.first : part.last + 1]
    points = np.concatenate([road_xy, *(outline.corners for outline in outlines)])
    views = [_fit_view(points, *layout) for layout in _layouts(paper, entries, part.panels)]
    view = min(views, key=lambda view: (view.scale, view.twist_deg != 0))
    canvas, frame = view.canvas, view.frame_mm
    sheet, labeller = Sheet(paper.name, "Key plan", f"1:{view.scale:,}", canvas=canvas), Labeller(canvas, frame)
    step_m = contours.interval_m(plan, view.scale, _CONTOURS_APART_MM)
    lines = _contours(plan, part, step_m, view.scale)
    for line in lines:
        draw_clipped(canvas, "CONTOUR-INDEX" if line.is_index else "CONTOUR", view.to_paper(line.points), frame)
    title = f"KEY PLAN, 1:{view.scale:,}. Contours at {step_m:g} m. Heavy lines are walls."
    map_marks.north_and_scale(canvas, labeller, view, title)
    _draw_road(labeller, plan, part, view)
    _draw_outlines(labeller, plan, view, outlines)
    _call_out_chainages(labeller, plan, part, view)
    map_marks.grid(canvas, labeller, view)
    map_marks.contour_levels(canvas, labeller, view, lines)
    return sheet


def _layouts(
    paper: Paper, entries: Sequence[IndexEntry], panels: Sequence[Panel]
) -> Iterator[tuple[Canvas, Box]]:
    """The tables below the map, and beside it: a sheet with them drawn, and the frame that they leave."""
    body, size_mm = paper.body, _TABLE_TEXT_MM[paper.name]
    width_mm, height_mm = usable_size_mm(paper)
    whole = body._replace(top=body.top - map_marks.HEADER_MM)

    canvas, tables = (
        Canvas(PAPER),
        tables_in_a_row(entries, panels, size_mm, Box(0, 0, width_mm, height_mm / 4)),
    )
    taken = tables.bounds()
    canvas.add(tables, body.left + GAP_MM - taken.left, body.bottom + GAP_MM - taken.bottom)
    bottom = body.bottom + taken.height + 2 * GAP_MM
    canvas.line("TABLE", [(body.left, bottom), (body.right, bottom)])
    if taken.width <= width_mm:
        yield canvas, whole._replace(bottom=bottom)

    canvas, tables = Canvas(PAPER), tables_in_a_column(entries, panels, size_mm, height_mm)
    taken = tables.bounds()
    canvas.add(tables, body.right - GAP_MM - taken.right, body.top - GAP_MM - taken.top)
    right = body.right - taken.width - 2 * GAP_MM
    canvas.line("TABLE", [(right, body.bottom), (right, body.top)])
    yield canvas, whole._replace(right=right)


def _fit_view(points: Array, canvas: Canvas, frame: Box) -> View:
    """North is up, unless a turn gives a scale that is larger by more than a quarter."""
    hull = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(points)))
    room = np.array([frame.width, frame.height]) - 2 * _MARGIN_MM
    views = []
    for twist_deg in sorted(range(-90, 90, 5), key=abs):
        turned = View(canvas, frame, (0, 0), PAPER, twist_deg).turn(hull)
        low, high = turned.min(axis=0), turned.max(axis=0)
        scale = next(scale for scale in _SCALES if ((high - low) * PAPER / scale <= room).all())
        east, north = View(canvas, frame, (0, 0), PAPER, -twist_deg).turn((low + high) / 2).tolist()
        views.append(View(canvas, frame, (east, north), scale, twist_deg))
    best = min(views, key=lambda view: view.scale)
    return best if views[0].scale > 1.25 * best.scale else views[0]


def _contours(plan: Plan, part: Part, step_m: float, scale: float) -> list[contours.Contour]:
    if (part.first, part.last) == (0, plan.corridor.last_slice):
        return contours.contours_over(plan, step_m, detail_m=_CONTOUR_DETAIL_MM * scale / PAPER)
    return contours.contours_near(plan, part.first, part.last, step_m)


def _wall_offset_mm(view: View) -> float:
    """From the road's line to a wall's, kept wide enough to see."""
    return max(4 * PAPER / view.scale, 0.9)


def _draw_road(labeller: Labeller, plan: Plan, part: Part, view: View) -> None:
    canvas, offset_mm = labeller.canvas, _wall_offset_mm(view)
    road = view.to_paper(plan.corridor.xy[part.first : part.last + 1])
    every = max(round(0.4 * view.scale / PAPER), 1)
    canvas.line("ROAD-CENTRELINE", np.concatenate([road[::every], road[-1:]]))
    founded_numbers = [number for number, panel in enumerate(plan.panels) if panel.founded or panel.nailed]
    for name, side in plan.corridor.sides.items():
        beside = road + view.turn(side.outward[part.first : part.last + 1]) * offset_mm
        numbers = plan.main_panel_numbers[name][part.first : part.last]
        founded = np.isin(numbers, founded_numbers)
        for start, stop in runs(founded):
            canvas.line("WALL-TOP", np.concatenate([beside[start:stop:every], beside[stop : stop + 1]]))
        for start, stop in runs((numbers >= 0) & ~founded):
            for x, y in beside[start : stop : 8 * every]:
                cross = [(x - 1, y - 1), (x + 1, y + 1), (x, y), (x - 1, y + 1), (x + 1, y - 1)]
                canvas.line("STATUS-NOT-DESIGNED", cross)
    for x, y in road[:: 5 * every]:
        labeller.reserve(corners_of((x - offset_mm, y - offset_mm, x + offset_mm, y + offset_mm)))


def _draw_outlines(labeller: Labeller, plan: Plan, view: View, outlines: Sequence[Outline]) -> None:
    """Each is named outside the side that is nearest to the middle of its road, or else outside another."""
    canvas, size_mm = labeller.canvas, _LABEL_MM[paper_of(plan).name]
    boxes = [view.to_paper(outline.corners) for outline in outlines]
    for corners in boxes:
        canvas.line("SHEET-OUTLINE", corners, closed=True)
        for side in zip(corners, np.roll(corners, -1, axis=0)):
            labeller.reserve(np.array(side))
    for outline, corners in zip(outlines, boxes):
        road = view.to_paper(plan.corridor.xy[outline.middle])
        sides = sorted((corners + np.roll(corners, -1, axis=0)) / 2, key=lambda side: math.dist(side, road))
        ways = [(side - corners.mean(axis=0)) / math.dist(side, corners.mean(axis=0)) for side in sides]
        places = (
            (side, side + way * gap_mm) for gap_mm in (5, 8, 12, 17, 24) for side, way in zip(sides, ways)
        )
        for side, (x, y) in places:
            label = canvas.label(outline.label, x, y, 0.5, size_mm=size_mm, layer="SHEET-OUTLINE")
            if labeller.place([label]):
                leader = shapely.LineString([side, (x, y)]) - shapely.Polygon(label.corners(0.2))
                canvas.line("SHEET-OUTLINE", shapely.get_coordinates(leader))
                break


def _call_out_chainages(labeller: Labeller, plan: Plan, part: Part, view: View) -> None:
    canvas, corridor = labeller.canvas, plan.corridor
    # A leader must not strike out a sheet's number.
    written = shapely.union_all(
        [shapely.Polygon(each.corners()) for each in canvas.shapes if isinstance(each, Text)]
    )
    rounds = corridor.cross_sections_every(map_marks.round_step(40 * view.scale / PAPER), part.first, part.last)
    for at in dict.fromkeys([part.first, part.last, *rounds]):
        road, text = view.to_paper(corridor.xy[at]), format_chainage(corridor.chainage_m[at])
        ways = [view.turn(side.outward[at]) for side in corridor.sides.values()]
        fans = [
            fan(
                canvas,
                text,
                road + way * (_wall_offset_mm(view) + 0.7),
                math.degrees(math.atan2(*way[::-1])),
                "TEXT",
            )
            for way in ways
        ]
        options = (text for either in zip(*fans) for text in either)
        clear = (
            text for text in options if not written.intersects(shapely.LineString([road, (text.x, text.y)]))
        )
        if placed := labeller.place(clear):
            canvas.line("TABLE", [road, (placed.x, placed.y)])
