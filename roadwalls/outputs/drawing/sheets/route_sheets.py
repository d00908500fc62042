"""Draws the plan-and-elevation sheets, leaving out road with no works. In this module a "leg" is the length of road on one sheet."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, text_width, upright_deg
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.packing import scales_from, size_mm
from roadwalls.outputs.drawing.sheet import Paper, Sheet, View, centred_view, paper_of
from roadwalls.outputs.drawing.sheets import marks
from roadwalls.outputs.drawing.sheets.elevation import Elevation
from roadwalls.outputs.drawing.sheets.marks import HEADER_MM
from roadwalls.outputs.drawing.sheets.plan_view import CHAINAGE_LABEL_M, Part, label_plan, panels_between
from roadwalls.outputs.views.contours import Contour
from roadwalls.outputs.views.land import segment_ends_xy
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

ELEVATIONS_ON_A_SHEET = {"A1": 2, "A3": 1}
ELEVATION_PAD_MM = 5.0
_LABEL_SPACE_MM = 16.0
_LARGER_SCALES = (100, 200, 250)
_MATCH_LINE_M = 11.0
_MATCH_TEXT_MM = 2.5
_BESIDE_THE_ROAD_M = 7.0
_MAX_PAD_MM = 25.0
_PLAN_SHARE = 0.4  # of the height, where a plan and its elevations do not both fit at their scale


class Leg(NamedTuple):
    """The length of road on one sheet (not a leg between hairpins), and the rotation of its plan on the paper."""

    first: int
    last: int
    twist_deg: float
    centre: tuple[float, float]
    size_m: tuple[float, float]  # of its works, across the sheet and up it

    @property
    def outline(self) -> Array:
        """The corners of the rectangle round its works, on the ground."""
        cosine, sine = math.cos(math.radians(self.twist_deg)), math.sin(math.radians(self.twist_deg))
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * self.size_m / 2
        return corners @ np.array([[cosine, -sine], [sine, cosine]]) + self.centre

    def plan_height_mm(self, scale: float) -> float:
        return self.size_m[1] * PAPER / scale + 2 * _LABEL_SPACE_MM + HEADER_MM


def plan_scale(plan: Plan) -> int:
    """Returns the project's scale, or else the paper's usual one, or a larger one if the whole road then fits one sheet."""
    if given := plan.project.drawings.plan_scale:
        return given
    paper = paper_of(plan)
    for scale in _LARGER_SCALES:
        could_fit = scale < paper.plan_scale and plan.length_m * PAPER / scale < paper.body.width
        if could_fit and _fit_leg(plan, scale, 0, plan.corridor.last_cross_section, plan.panels)[1]:
            return scale
    return paper.plan_scale


def elevations_of(plan: Plan, first: int, last: int, panels: Sequence[Panel]) -> list[Elevation]:
    """Returns an elevation for each side that has a wall between two cross-sections."""
    walls = [panel for panel in panels_between(panels, first, last) if panel.is_main or panel.end_return]
    by_side = {name: [panel for panel in walls if panel.side == name] for name in plan.corridor.sides}
    return [Elevation(plan, name, first, last, own) for name, own in by_side.items() if own]


def _fit_leg(plan: Plan, scale: int, first: int, last: int, panels: Sequence[Panel]) -> tuple[Leg, bool]:
    """Returns a Leg, and whether its plan and elevations fit a sheet. Its chord runs across the sheet, unless it must be turned to fit."""
    paper, corridor = paper_of(plan), plan.corridor
    sizes_mm = [elevation.size_mm(scale) for elevation in elevations_of(plan, first, last, panels)]
    heights_mm = sorted((height_mm + ELEVATION_PAD_MM for _, height_mm in sizes_mm), reverse=True)
    plan_mm = paper.body.height - HEADER_MM - sum(heights_mm[: ELEVATIONS_ON_A_SHEET[paper.name]])
    space_m = (np.array([paper.body.width, plan_mm]) - 2 * _LABEL_SPACE_MM) * scale / PAPER

    origin = corridor.xy[first]
    limits = [
        segment_ends_xy(side, first, np.maximum(own.works_m[first:last], own.ties_m[first:last, None])).reshape(
            -1, 2
        )
        for side, own in zip(corridor.sides.values(), plan.limits.values())
    ]
    angles = math.atan2(*(corridor.xy[last] - origin)[::-1]) + np.radians(sorted(range(-90, 90, 5), key=abs))
    axes = np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]])
    along = np.einsum("nc,aci->nai", np.concatenate(limits) - origin, axes)
    low, high = along.min(axis=0), along.max(axis=0)
    fitting = (high - low <= space_m[:, None]).all(axis=0)
    best = int(np.argmax(fitting))
    east, north = (origin + (low + high)[:, best] / 2 @ axes[..., best]).tolist()
    width_m, height_m = (high - low)[:, best].tolist()
    leg = Leg(first, last, -math.degrees(angles[best]), centre=(east, north), size_m=(width_m, height_m))
    narrow_enough = all(width_mm + ELEVATION_PAD_MM <= paper.body.width for width_mm, _ in sizes_mm)
    return leg, narrow_enough and bool(fitting.any())


def legs_of(plan: Plan, scale: int, first: int, last: int, panels: Sequence[Panel], worked: Array) -> list[Leg]:
    """Returns the length of road for each sheet, starting at a round chainage before the next works. `worked` marks the segments with works."""
    rounds = [first, *plan.corridor.cross_sections_every(CHAINAGE_LABEL_M, first + 1, last - 1), last]
    legs: list[Leg] = []
    at = first
    while worked[at:last].any():
        works_at = at + int(worked[at:last].argmax())
        start = max(at, *(each for each in rounds if each <= works_at))
        leg = _longest_leg(plan, scale, start, last, panels)
        legs.append(leg)
        at = leg.last
    if legs and legs[-1].last == last:
        behind = legs[-2].last if len(legs) > 1 else first
        legs[-1] = _started_earlier(plan, scale, legs[-1], [at for at in rounds if at >= behind], panels)
    if len(legs) > 1 and legs[-2].last == legs[-1].first:
        legs[-2:] = _balanced(plan, scale, legs[-2], legs[-1], panels)
    return [leg for leg in legs if worked[leg.first : leg.last].any()]


def _longest_leg(plan: Plan, scale: int, first: int, last: int, panels: Sequence[Panel]) -> Leg:
    """Returns the longest Leg from `first` that fits a sheet, ending at a round chainage if it can. If none fits, returns the shortest tried."""
    corridor = plan.corridor
    reach_m = corridor.distance_m[first] + paper_of(plan).body.width * scale / PAPER
    furthest = min(int(np.searchsorted(corridor.distance_m, reach_m)), last)
    near = panels_between(panels, first, furthest)
    ends = corridor.cross_sections_every(CHAINAGE_LABEL_M, first + 1, furthest)
    if furthest == last or not ends:
        ends.append(furthest)
    for end in reversed(ends):
        leg, fitting = _fit_leg(plan, scale, first, end, near)
        if fitting:
            break
    return leg


def _started_earlier(plan: Plan, scale: int, leg: Leg, starts: Sequence[int], panels: Sequence[Panel]) -> Leg:
    """Returns the last sheet's Leg, extended backward through `starts` for as long as it still fits the sheet."""
    for start in reversed([start for start in starts if start < leg.first]):
        longer, fitting = _fit_leg(plan, scale, start, leg.last, panels)
        if not fitting:
            break
        leg = longer
    return leg


def _balanced(plan: Plan, scale: int, behind: Leg, ahead: Leg, panels: Sequence[Panel]) -> list[Leg]:
    """Returns the last two sheets' Legs made more equal, so that the last sheet is not nearly empty. They are unchanged if that does not fit."""
    middle = (behind.first + ahead.last) // 2
    for at in plan.corridor.cross_sections_every(CHAINAGE_LABEL_M, middle, behind.last - 1):
        fitted = [_fit_leg(plan, scale, *ends, panels) for ends in ((behind.first, at), (at, ahead.last))]
        if all(fitting for _, fitting in fitted):
            return [leg for leg, _ in fitted]
    return [behind, ahead]


def route_sheets(
    plan: Plan,
    leg: Leg,
    model: Canvas,
    contours: Sequence[Contour],
    panels: Sequence[Panel],
    joins: Collection[int],
) -> Iterator[Sheet]:
    """Yields the one or two sheets that show a Leg. `joins` are the cross-sections at which one sheet continues from another."""
    paper, corridor = paper_of(plan), plan.corridor
    chainages_m = corridor.chainages_of(leg.first, leg.last)
    elevations = elevations_of(plan, leg.first, leg.last, panels)
    scale, body = round(model.scale), paper.body
    for shown in _by_sheet(paper, leg, elevations, scale):
        plan_scale, elevation_scale = _fitting_scales(paper, leg, shown, scale)
        scales = ", ".join(f"1:{each}" for each in dict.fromkeys((plan_scale, elevation_scale)))
        sheet = Sheet(paper.name, "Plan and elevation" if shown else "Plan", scales, chainages_m)
        spare_mm = body.height - leg.plan_height_mm(plan_scale) - _height_mm(shown, elevation_scale)
        pad_mm = min(max(spare_mm, 0) / (len(shown) + 2), _MAX_PAD_MM)
        bottom = _stack_elevations(sheet, body, [each.draw(elevation_scale) for each in shown], pad_mm)
        frame = body._replace(bottom=bottom, top=body.top - marks.HEADER_MM)
        view = View(model, frame, leg.centre, plan_scale, leg.twist_deg, in_place=True)
        sheet.views.insert(0, view)
        labeller = Labeller(sheet.canvas, Box(frame.left + 1, frame.bottom + 1, frame.right - 1, frame.top - 1))
        marks.north_and_scale(
            sheet.canvas, labeller, view, f"PLAN, {format_range(*chainages_m)}, 1:{plan_scale}"
        )
        _match_lines(sheet.canvas, labeller, view, plan, leg)
        label_plan(labeller, plan, Part(leg.first, leg.last, panels), view)
        _label_match_lines(sheet.canvas, labeller, view, plan, leg, joins)
        marks.grid(sheet.canvas, labeller, view)
        marks.contour_levels(sheet.canvas, labeller, view, contours)
        yield sheet


def _height_mm(elevations: Sequence[Elevation], scale: int) -> float:
    return sum(elevation.size_mm(scale)[1] + ELEVATION_PAD_MM for elevation in elevations)


def _by_sheet(paper: Paper, leg: Leg, elevations: list[Elevation], scale: int) -> list[list[Elevation]]:
    """Returns the elevations for each sheet. Both sides share a sheet if they fit."""
    both_fit = leg.plan_height_mm(scale) + _height_mm(elevations, scale) <= paper.body.height
    if both_fit or len(elevations) <= ELEVATIONS_ON_A_SHEET[paper.name]:
        return [elevations]
    return [[elevation] for elevation in elevations]


def _fitting_scales(paper: Paper, leg: Leg, elevations: Sequence[Elevation], scale: int) -> tuple[int, int]:
    """Returns the scales of the plan and of the elevations: `scale`, or a smaller one where a very wide cut or a cliff would not fit."""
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
    """Places the elevations at the foot of the sheet, with the first on top, and returns the y above them."""
    bottom = body.bottom
    for canvas in reversed(canvases):
        _, height_mm = size_mm(canvas.bounds(), canvas.scale)
        box = body._replace(bottom=bottom, top=bottom + height_mm + ELEVATION_PAD_MM + pad_mm)
        sheet.views.append(centred_view(canvas, box))
        sheet.canvas.line("TABLE", [(box.left, box.top), (box.right, box.top)])
        bottom = box.top
    return bottom


def _match_line_ends(view: View, plan: Plan, leg: Leg) -> Iterator[tuple[int, int, Array]]:
    """Yields each end of a Leg where the road continues: its cross-section, -1 for the start or 1 for the end, and its match line on paper."""
    corridor = plan.corridor
    for at, way in ((leg.first, -1), (leg.last, 1)):
        if 0 < at < len(corridor.xy) - 1:
            ends = corridor.xy[at] + np.outer(
                [-_MATCH_LINE_M, _MATCH_LINE_M], corridor.sides["right"].outward[at]
            )
            yield at, way, np.clip(view.to_paper(ends), view.frame_mm.low_corner, view.frame_mm.high_corner)


def _match_lines(canvas: Canvas, labeller: Labeller, view: View, plan: Plan, leg: Leg) -> None:
    for _, _, ends in _match_line_ends(view, plan, leg):
        canvas.line("MATCH-LINE", ends)
        labeller.reserve(ends)


def _label_match_lines(
    canvas: Canvas, labeller: Labeller, view: View, plan: Plan, leg: Leg, joins: Collection[int]
) -> None:
    corridor = plan.corridor
    for at, way, ends in _match_line_ends(view, plan, leg):
        across = corridor.sides["right"].outward[at]
        ahead = view.turn(way * np.array([-across[1], across[0]]))
        angle_deg = upright_deg(math.degrees(math.atan2(*(ends[1] - ends[0])[::-1])))
        text = f"{'MATCH LINE' if at in joins else 'SHEET ENDS'} {format_chainage(corridor.chainage_m[at])}"
        # Clear of the road and its walls, on whichever side has space.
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
