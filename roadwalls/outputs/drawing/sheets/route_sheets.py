"""Plan-and-elevation sheets that follow the road."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, text_width, upright_deg
from roadwalls.outputs.drawing.frame import Paper, paper_of
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.packing import scales_from, size_mm
from roadwalls.outputs.drawing.sheet import Sheet, View, centred_view
from roadwalls.outputs.drawing.sheets import map_marks
from roadwalls.outputs.drawing.sheets.elevation import Elevation
from roadwalls.outputs.drawing.sheets.legs import ELEVATION_PAD_MM, ELEVATIONS_ON_A_SHEET, Leg, elevations_of
from roadwalls.outputs.drawing.sheets.plan_labels import label_plan
from roadwalls.outputs.drawing.sheets.plan_view import Part
from roadwalls.outputs.views.contours import Contour
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

_MATCH_LINE_M = 11.0
_MATCH_TEXT_MM = 2.5
_BESIDE_THE_ROAD_M = 7.0
_MOST_PAD_MM = 25.0
_PLAN_SHARE = 0.4  # of the height, where a plan and its elevations do not both fit at their scale


def route_sheets(
    plan: Plan,
    leg: Leg,
    model: Canvas,
    contours: Sequence[Contour],
    panels: Sequence[Panel],
    joins: Collection[int],
) -> Iterator[Sheet]:
    """`joins` are the slices at which one sheet carries on from another."""
    paper, corridor = paper_of(plan), plan.corridor
    chainages_m = corridor.chainages_of(leg.first, leg.last)
    elevations = elevations_of(plan, leg.first, leg.last, panels)
    scale, body = round(model.scale), paper.body
    for shown in _by_sheet(paper, leg, elevations, scale):
        plan_scale, elevation_scale = _fitting_scales(paper, leg, shown, scale)
        scales = ", ".join(f"1:{each}" for each in dict.fromkeys((plan_scale, elevation_scale)))
        sheet = Sheet(paper.name, "Plan and elevation" if shown else "Plan", scales, chainages_m)
        spare_mm = body.height - leg.plan_height_mm(plan_scale) - _height_mm(shown, elevation_scale)
        pad_mm = min(max(spare_mm, 0) / (len(shown) + 2), _MOST_PAD_MM)
        bottom = _stack_elevations(sheet, body, [each.draw(elevation_scale) for each in shown], pad_mm)
        frame = body._replace(bottom=bottom, top=body.top - map_marks.HEADER_MM)
        view = View(model, frame, leg.centre, plan_scale, leg.twist_deg, in_place=True)
        sheet.views.insert(0, view)
        labeller = Labeller(sheet.canvas, Box(frame.left + 1, frame.bottom + 1, frame.right - 1, frame.top - 1))
        map_marks.north_and_scale(
            sheet.canvas, labeller, view, f"PLAN, {format_range(*chainages_m)}, 1:{plan_scale}"
        )
        _match_lines(sheet.canvas, labeller, view, plan, leg)
        label_plan(labeller, plan, Part(leg.first, leg.last, panels), view)
        _label_match_lines(sheet.canvas, labeller, view, plan, leg, joins)
        map_marks.grid(sheet.canvas, labeller, view)
        map_marks.contour_levels(sheet.canvas, labeller, view, contours)
        yield sheet


def _height_mm(elevations: Sequence[Elevation], scale: int) -> float:
    return sum(elevation.size_mm(scale)[1] + ELEVATION_PAD_MM for elevation in elevations)


def _by_sheet(paper: Paper, leg: Leg, elevations: list[Elevation], scale: int) -> list[list[Elevation]]:
    """Both sides share a sheet wherever there is room."""
    has_room = leg.plan_height_mm(scale) + _height_mm(elevations, scale) <= paper.body.height
    if has_room or len(elevations) <= ELEVATIONS_ON_A_SHEET[paper.name]:
        return [elevations]
    return [[elevation] for elevation in elevations]


def _fitting_scales(paper: Paper, leg: Leg, elevations: Sequence[Elevation], scale: int) -> tuple[int, int]:
    """The plan's and the elevations'. Only a cut too wide for the paper, or a cliff, forces a smaller one."""
    body = paper.body
    plan_mm = max(body.height - _height_mm(elevations, scale), _PLAN_SHARE * body.height)
    plan_scale = next(
        each
        for each in scales_from(scale)
        if leg.plan_height_mm(each) <= plan_mm and leg.size_m[0] * PAPER / each <= body.width
    )
    left_mm = body.height - leg.plan_height_mm(plan_scale)
    fitting = (
        each
        for each in scales_from(scale)
        if _height_mm(elevations, each) <= left_mm
        and all(elevation.size_mm(each)[0] <= body.width for elevation in elevations)
    )
    return plan_scale, next(fitting)


def _stack_elevations(sheet: Sheet, body: Box, canvases: Sequence[Canvas], pad_mm: float) -> float:
    """Up from the foot of the sheet, with the first on top. Gives the level above them."""
    bottom = body.bottom
    for canvas in reversed(canvases):
        _, height_mm = size_mm(canvas.bounds(), canvas.scale)
        box = body._replace(bottom=bottom, top=bottom + height_mm + ELEVATION_PAD_MM + pad_mm)
        sheet.views.append(centred_view(canvas, box))
        sheet.canvas.line("TABLE", [(box.left, box.top), (box.right, box.top)])
        bottom = box.top
    return bottom


def _matches(view: View, plan: Plan, leg: Leg) -> Iterator[tuple[int, int, Array]]:
    """Each end of a leg that the road carries on from: its slice, the way beyond it, and its line on the paper."""
    corridor = plan.corridor
    for at, way in ((leg.first, -1), (leg.last, 1)):
        if 0 < at < len(corridor.xy) - 1:
            ends = corridor.xy[at] + np.outer(
                [-_MATCH_LINE_M, _MATCH_LINE_M], corridor.sides["right"].outward[at]
            )
            yield at, way, np.clip(view.to_paper(ends), view.frame_mm.low_corner, view.frame_mm.high_corner)


def _match_lines(canvas: Canvas, labeller: Labeller, view: View, plan: Plan, leg: Leg) -> None:
    for _, _, ends in _matches(view, plan, leg):
        canvas.line("MATCH-LINE", ends)
        labeller.reserve(ends)


def _label_match_lines(
    canvas: Canvas, labeller: Labeller, view: View, plan: Plan, leg: Leg, joins: Collection[int]
) -> None:
    corridor = plan.corridor
    for at, way, ends in _matches(view, plan, leg):
        across = corridor.sides["right"].outward[at]
        ahead = view.turn(way * np.array([-across[1], across[0]]))
        angle_deg = upright_deg(math.degrees(math.atan2(*(ends[1] - ends[0])[::-1])))
        text = f"{'MATCH LINE' if at in joins else 'SHEET ENDS'} {format_chainage(corridor.chainage_m[at])}"
        # Clear of the road and its walls, on whichever side has room.
        aside_mm = text_width(text, _MATCH_TEXT_MM) / 2 + _BESIDE_THE_ROAD_M * PAPER / view.scale
        places = (
            view.to_paper(corridor.xy[at]) + view.turn(across) * side * (aside_mm + further_mm) + ahead * gap_mm
            for gap_mm in (3, 8, 13)
            for further_mm in (0, 10)
            for side in (1, -1)
        )
        labeller.place(
            canvas.label(text, x, y, 0.5, size_mm=_MATCH_TEXT_MM, angle_deg=angle_deg) for x, y in places
        )
