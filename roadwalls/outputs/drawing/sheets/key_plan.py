"""Draws a volume's first sheet: a contour map of its road with the outline of each sheet or file, the index, and a summary of walls."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array, batches, runs
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Text, corners_of, direction_deg
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.packing import GAP_MM, usable_size_mm
from roadwalls.outputs.drawing.sheet import Paper, Sheet, View, paper_of
from roadwalls.outputs.drawing.sheets import marks
from roadwalls.outputs.drawing.sheets.cross_sections import draw_clipped
from roadwalls.outputs.drawing.sheets.plan_view import Part, fan
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM
from roadwalls.outputs.drawing.tables import TABLE_TITLE_MM, draw_table, row_height_mm
from roadwalls.outputs.views import contours
from roadwalls.outputs.views.summaries import group_by
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

_BETWEEN_MM = 6.0
_WIDER = 1.1  # a fuller index may have longer chainages than the one that was measured
_MARGIN_MM = 18.0
_SCALES = [round(step * 10**power) for power in range(2, 8) for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)]
_TABLE_TEXT_MM = {"A1": 3.0, "A3": MIN_TEXT_MM}
_LABEL_MM = {"A1": 3.5, "A3": 2.5}
_CONTOURS_APART_MM = 2.5
_CONTOUR_DETAIL_MM = 1.0


class IndexEntry(NamedTuple):
    """One line of the index: a sheet, or on a long road a DXF file of sheets."""

    code: str
    kind: str
    chainages_m: tuple[float, float] | None = None


def tables_in_a_column(
    entries: Sequence[IndexEntry], panels: Sequence[Panel], size_mm: float, height_mm: float
) -> Canvas:
    """Returns the index above the summary of walls, within this height."""
    summary = _summary(panels, size_mm)
    max_rows = _rows_within(height_mm - summary.bounds().height - _BETWEEN_MM, size_mm)
    canvas = _index(_index_rows(entries, max_rows), size_mm)
    canvas.add(summary, 0, canvas.bounds().bottom - _BETWEEN_MM - TABLE_TITLE_MM)
    return canvas


def tables_in_a_row(
    entries: Sequence[IndexEntry], panels: Sequence[Panel], size_mm: float, space: Box
) -> Canvas:
    """Returns the summary of walls, followed by the index in as many columns as will fit."""
    canvas, max_rows = _summary(panels, size_mm), _rows_within(space.height, size_mm)
    column_mm = _index(_index_rows(entries, max_rows), size_mm).bounds().width + _BETWEEN_MM
    columns = max(int((space.width - canvas.bounds().width) / (_WIDER * column_mm)), 1)
    rows = _index_rows(entries, max_rows * columns)
    for part in batches(len(rows), math.ceil(len(rows) / columns)):
        canvas.add(_index(rows[part], size_mm, is_first=not part.start), canvas.bounds().right + _BETWEEN_MM)
    return canvas


def _rows_within(height_mm: float, size_mm: float) -> int:
    return int((height_mm - TABLE_TITLE_MM) / row_height_mm(size_mm)) - 1


def _index(rows: Sequence[Sequence[str]], size_mm: float, is_first: bool = True) -> Canvas:
    return draw_table("INDEX OF SHEETS" if is_first else "", [("Sheet", "Title", "Chainage"), *rows], size_mm)


def _index_rows(entries: Sequence[IndexEntry], max_rows: int) -> list[tuple[str, str, str]]:
    """Returns the index's rows. Consecutive sheets with one title share a row. To fit `max_rows`, sheets of one kind also share rows."""
    groups = [list(alike) for _, alike in groupby(entries, lambda entry: entry[1:])]
    # A plan with no elevation goes with those that have one.
    by_kind = [list(alike) for _, alike in groupby(groups, lambda group: group[0].kind.split()[0])]
    shares = [1] * len(by_kind)  # how many groups to a line

    def lines(number: int) -> int:
        return math.ceil(len(by_kind[number]) / shares[number])

    while sum(map(lines, range(len(shares)))) > max(max_rows, len(shares)):
        shares[max(range(len(shares)), key=lines)] += 1
    return [
        _index_row([entry for group in alike[part] for entry in group])
        for alike, share in zip(by_kind, shares)
        for part in batches(len(alike), share)
    ]


def _index_row(entries: Sequence[IndexEntry]) -> tuple[str, str, str]:
    first, last = entries[0], entries[-1]
    start, end = first.chainages_m, last.chainages_m
    chainages = format_range(start[0], end[1]) if start and end else ""
    codes = first.code if first is last else f"{first.code} to {last.code}"
    return codes, max((entry.kind for entry in entries), key=len), chainages


def _summary(panels: Sequence[Panel], size_mm: float) -> Canvas:
    rows = []
    for name, group in sorted(group_by(panels, lambda panel: panel.type or "not designed").items()):
        statuses = (("ok",), ("review",), ("unsolved", "no_data"))
        lengths = [f"{sum(p.length_m for p in group.panels if p.status in each):,.1f}" for each in statuses]
        highest = f"{max(p.height_m or 0 for p in group.panels):.2f}" if group.built_m else ""
        rows.append((name.replace("_", " "), f"{len(group.panels):,}", *lengths, highest))
    headings = ("Type", "Panels", "Ok", "Review", "Not designed", "Highest")
    return draw_table(
        "SUMMARY OF WALLS, in metres", [headings, *(rows or [("None is needed", *[""] * 5)])], size_mm
    )


class Outline(NamedTuple):
    """The ground that a sheet or a file covers."""

    label: str
    corners: Array
    middle: int  # the cross-section half way along its road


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
    marks.north_and_scale(canvas, labeller, view, title)
    _draw_road(labeller, plan, part, view)
    _draw_outlines(labeller, plan, view, outlines)
    _call_out_chainages(labeller, plan, part, view)
    marks.grid(canvas, labeller, view)
    marks.contour_levels(canvas, labeller, view, lines)
    return sheet


def _layouts(
    paper: Paper, entries: Sequence[IndexEntry], panels: Sequence[Panel]
) -> Iterator[tuple[Canvas, Box]]:
    """Yields each possible layout, as (canvas with the tables, frame for the map): the tables below the map if they fit, and then beside it."""
    body, size_mm = paper.body, _TABLE_TEXT_MM[paper.name]
    width_mm, height_mm = usable_size_mm(paper)
    whole = body._replace(top=body.top - marks.HEADER_MM)

    canvas = Canvas(PAPER)
    tables = tables_in_a_row(entries, panels, size_mm, Box(0, 0, width_mm, height_mm / 4))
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
    """Returns a view of all the points. North is up, unless turning the view would draw the map more than 1.25 times as large."""
    hull = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(points)))
    space = np.array([frame.width, frame.height]) - 2 * _MARGIN_MM
    views = []
    for twist_deg in sorted(range(-90, 90, 5), key=abs):
        turned = View(canvas, frame, (0, 0), PAPER, twist_deg).turn(hull)
        low, high = turned.min(axis=0), turned.max(axis=0)
        scale = next(scale for scale in _SCALES if ((high - low) * PAPER / scale <= space).all())
        east, north = View(canvas, frame, (0, 0), PAPER, -twist_deg).turn((low + high) / 2).tolist()
        views.append(View(canvas, frame, (east, north), scale, twist_deg))
    best = min(views, key=lambda view: view.scale)
    return best if views[0].scale > 1.25 * best.scale else views[0]


def _contours(plan: Plan, part: Part, step_m: float, scale: float) -> list[contours.Contour]:
    if (part.first, part.last) == (0, plan.corridor.last_cross_section):
        return contours.contours_over(plan, step_m, detail_m=_CONTOUR_DETAIL_MM * scale / PAPER)
    return contours.contours_near(plan, part.first, part.last, step_m)


def _wall_offset_mm(view: View) -> float:
    """Returns how far from the centreline walls are drawn on the key plan: 4 m to scale, but at least 0.9 mm."""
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
    """Draws the outline of each sheet or file. Its label goes outside the edge nearest to its road's middle, or another edge if that is full."""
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
    rounds = corridor.cross_sections_every(marks.round_step(40 * view.scale / PAPER), part.first, part.last)
    for at in dict.fromkeys([part.first, part.last, *rounds]):
        road, text = view.to_paper(corridor.xy[at]), format_chainage(corridor.chainage_m[at])
        ways = [view.turn(side.outward[at]) for side in corridor.sides.values()]
        out_mm = _wall_offset_mm(view) + 0.7
        fans = [fan(canvas, text, road + way * out_mm, direction_deg(way), "TEXT") for way in ways]
        options = (text for either in zip(*fans) for text in either)
        clear = (
            text for text in options if not written.intersects(shapely.LineString([road, (text.x, text.y)]))
        )
        if placed := labeller.place(clear):
            canvas.line("TABLE", [road, (placed.x, placed.y)])
