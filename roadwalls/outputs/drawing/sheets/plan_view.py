"""The plan: road, walls, slopes and drainage, with their labels."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import Canvas, Text, direction_deg, upright_deg
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.sheet import View, paper_of
from roadwalls.outputs.drawing.sheets.marks import REVIEW_MARK_MM, mark_review, round_step
from roadwalls.outputs.drawing.styles import STATUS_MARKS
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views import drainage
from roadwalls.outputs.views.land import cut_tops, fill_toes, tie_limits
from roadwalls.outputs.views.wall_pieces import PlacedReturn, placed_returns
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, top_xy

CHAINAGE_LABEL_M = 20.0
_FLAG_WIDTH_M = 1.5
_TICK_MM, _TICK_SPACING_MM = 2.5, 4.0
GULLY_WORDS = "GULLY, no culvert"
_GULLY_PAST_WALL_LINE_M = 3.0
_NEAR_CREST_MM = 18.0  # a label needs this much to lie on a slope, and otherwise starts beyond it


class Part(NamedTuple):
    """The road between two cross-sections, with its panels."""

    first: int
    last: int
    panels: Sequence[Panel]


def panels_between(panels: Sequence[Panel], first: int, last: int) -> list[Panel]:
    """Returns the panels that lie wholly or partly between two cross-sections."""
    return [panel for panel in panels if panel.cross_sections.start < last and panel.cross_sections[-1] > first]


def outer_xy(plan: Plan, panel: Panel) -> Array:
    """Returns the panel's outer edge in plan. For an end return it is the toe line, and for an unbuilt panel the edge of its hatched mark."""
    side = plan.corridor.sides[panel.side]
    if wall := panel.founded:
        faces_road = wall.inward == side.sign and not panel.end_return
        return wall.heel_line.xy if faces_road else wall.toe_line.xy
    if panel.protection:
        return panel.protection.far_line.xy
    if panel.nailed:
        return panel.nailed.crest_line.xy
    return top_xy(plan, panel) + _FLAG_WIDTH_M * side.outward[panel.cross_sections]


def draw_plan(canvas: Canvas, plan: Plan, first: int, last: int, panels: Sequence[Panel]) -> None:
    corridor, part = plan.corridor, slice(first, last + 1)
    canvas.line("ROAD-CENTRELINE", corridor.xy[part])
    for side in corridor.sides.values():
        canvas.line("ROAD-EDGE", corridor.xy[part] + side.outward[part] * side.edge_m[part, None])
    right = corridor.sides["right"].outward
    major = set(corridor.cross_sections_every(CHAINAGE_LABEL_M, first, last))
    for at in sorted(major.union(corridor.stations_between(first, last).tolist())):
        tick = right[at] * (0.9 if at in major else 0.3)
        canvas.line("CHAINAGE", [corridor.xy[at] - tick, corridor.xy[at] + tick])
    for side in corridor.sides.values():
        for layer, lines in (("CUT-CREST", cut_tops), ("FILL-TOE", fill_toes), ("TIE-LIMIT", tie_limits)):
            for line in lines(plan, side, first, last):
                canvas.line(layer, line)
    draw_drainage(canvas, plan, first, last)
    for span in plan.cut_spans:
        # A cut that is not designed may have no panel to say so.
        is_shown = span.cross_sections.start < last and span.cross_sections[-1] > first
        if is_shown and not (span.is_designed or span.worst.panel):
            side = corridor.sides[span.side]
            foot = side.wall_xy[span.cross_sections]
            canvas.fill("unbuilt", [*foot, *(foot + _FLAG_WIDTH_M * side.outward[span.cross_sections])[::-1]])
    for panel in panels:
        top, outer = top_xy(plan, panel), outer_xy(plan, panel)
        if face := panel.nailed:
            top = face.foot_line.xy
            canvas.line("WALL-TOP", outer)
            canvas.line("WALL-JOINT", [outer[0], *top, outer[-1]])
        if not panel.billed:
            canvas.fill("unbuilt", np.concatenate([top, outer[::-1]]))
        elif panel.status == "review" and not panel.end_return:
            mark_review(canvas, outer, corridor.sides[panel.side].outward[panel.cross_sections])
        if panel.protection:
            canvas.line("PROTECTION", np.concatenate([top, outer[::-1]]), closed=True)
        if end_return := panel.end_return:  # across the top of its wall, so that the two are seen to meet
            canvas.line("WALL-JOINT", [corridor.sides[panel.side].wall_xy[end_return.at], top[0]])
        if wall := panel.founded:
            canvas.line("WALL-TOP", top)
            canvas.line("WALL-TOE", wall.toe_line.xy)
            for end in (0, -1):
                canvas.line(
                    "WALL-JOINT", [wall.toe_line.xy[end], top[end] if panel.role != "breast" else outer[end]]
                )


def draw_slope_ticks(canvas: Canvas, plan: Plan, first: int, last: int) -> None:
    """Draws ticks that point down each slope from its top: inward for a cut, and outward for a fill."""
    spacing_m = round_step(canvas.mm(_TICK_SPACING_MM))
    cross_sections = np.array(plan.corridor.cross_sections_every(spacing_m, first, last - 1), dtype=np.intp)
    for side in plan.corridor.sides.values():
        slope_m = plan.limits[side.name].slope_m[cross_sections, 0]
        top_m = np.maximum(slope_m, 0)
        foot_m = top_m - np.clip(slope_m / 2, -canvas.mm(_TICK_MM), canvas.mm(_TICK_MM))
        ticks = (
            side.wall_xy[cross_sections, None]
            + side.outward[cross_sections, None] * np.column_stack([top_m, foot_m])[..., None]
        )
        canvas.lines("SLOPE-TICK", ticks[np.abs(slope_m) > canvas.mm(2 * _TICK_MM)])


def _gully_ends_xy(plan: Plan, at: int) -> Array:
    sides = plan.corridor.sides.values()
    return np.array([side.wall_xy[at] + side.outward[at] * _GULLY_PAST_WALL_LINE_M for side in sides])


def draw_drainage(canvas: Canvas, plan: Plan, first: int, last: int) -> None:
    for side in plan.corridor.sides.values():
        for line in drainage.drain_lines(plan, side, first, last):
            canvas.line("DRAIN", line)
    for culvert in drainage.culverts_between(plan, first, last):
        canvas.line("CULVERT", drainage.culvert_outline_xy(culvert), closed=True)
    for gully in drainage.gullies_between(plan, first, last):
        canvas.line("GULLY", _gully_ends_xy(plan, gully.at))


def crossings(plan: Plan, first: int, last: int) -> Iterator[tuple[str, int, Array]]:
    """Yields the label, cross-section, and left and right ends of each culvert and gully."""
    for culvert in drainage.culverts_between(plan, first, last):
        yield (
            drainage.culvert_label(culvert),
            drainage.culvert_segment(plan.corridor, culvert),
            np.array(culvert.ends_xy),
        )
    for gully in drainage.gullies_between(plan, first, last):
        yield GULLY_WORDS, gully.at, _gully_ends_xy(plan, gully.at)


def culvert_tables(plan: Plan) -> Iterator[Canvas]:
    rows = []
    for culvert in plan.drainage.culverts:
        chainage, length = format_chainage(culvert.chainage_m), f"{culvert.length_m:.2f}"
        inverts = drainage.describe_inverts(culvert) or "through no wall: set on site"
        rows.append((culvert.name, chainage, culvert.title, length, inverts, culvert.remark))
    headings = ("Culvert", "Chainage", "Opening", "Length", "Invert level", "Name")
    return tables("CULVERTS", headings, rows, paper_of(plan))


def label_plan(labeller: Labeller, plan: Plan, part: Part, view: View | None = None) -> None:
    """Labels the chainages, culverts, gullies, end returns and then the other panels, starting with those that are not ok.

    With a view, the labels go on its sheet. Without one, they go in model space, on layers that the sheets hide.
    """
    chainage_layer, panel_layer = ("TEXT", "TEXT") if view else ("CHAINAGE-LABEL", "PANEL-LABEL")
    project: Callable[[Array], Array] = view.to_paper if view else np.asarray
    labels, returns = _PlanLabels(labeller, plan, project, panel_layer), placed_returns(plan, part.panels)
    for each in returns:
        labeller.reserve(project(np.concatenate([each.wall.top_line.xy, each.wall.toe_line.xy])))
    for culvert in drainage.culverts_between(plan, part.first, part.last):
        labeller.reserve(project(drainage.culvert_outline_xy(culvert)))
    for at in plan.corridor.cross_sections_every(CHAINAGE_LABEL_M, part.first, part.last):
        labels.label_chainage(at, chainage_layer)

    for area in _areas_kept_clear(plan, part):
        labeller.reserve(project(area))
    for crossing in crossings(plan, part.first, part.last):
        labels.label_crossing(*crossing)
    for each in returns:
        labels.label_return(each)
    along_road = (panel for panel in part.panels if not panel.end_return)
    for panel in sorted(along_road, key=lambda panel: (panel.billed, panel.status == "ok")):
        labels.label_panel(panel)


@dataclass(frozen=True)
class _PlanLabels:
    labeller: Labeller
    plan: Plan
    project: Callable[[Array], Array]  # from the ground to the labeller's canvas
    layer: str

    def label_chainage(self, at: int, layer: str) -> None:
        corridor, canvas = self.plan.corridor, self.labeller.canvas
        text, right = format_chainage(corridor.chainage_m[at]), corridor.sides["right"].outward[at]
        angle_deg = upright_deg(self._direction_deg(at, right) + 90)
        places = self.project(np.array([corridor.xy[at] + way * 1.9 * right for way in (1, -1)]))
        self.labeller.place(canvas.label(text, x, y, 0.5, angle_deg=angle_deg, layer=layer) for x, y in places)

    def label_crossing(self, text: str, at: int, ends_xy: Array) -> None:
        """Labels a culvert or a gully, in the nearest free place beyond either of its ends."""
        canvas, ends = self.labeller.canvas, self.project(ends_xy)
        self.labeller.reserve(ends)
        fans = [
            zip(repeat(end), fan(canvas, text, end, self._direction_deg(at, side.outward[at]), self.layer))
            for end, side in zip(ends, self.plan.corridor.sides.values())
        ]
        for end, label in chain.from_iterable(zip(*fans)):
            if self.labeller.place([label]):
                canvas.line(self.layer, [end, (label.x, label.y)])
                return

    def label_return(self, placed: PlacedReturn) -> None:
        """Labels a return outside the wall line, just past the wall's end, since the return itself lies under the road."""
        canvas, toe_xy, outward = self.labeller.canvas, placed.wall.toe_line.xy[0], placed.axes[1]
        toe, start = self.project(np.array([toe_xy, toe_xy + outward * placed.in_from_wall_line_m[0]]))
        name = placed.panel.panel + STATUS_MARKS[placed.panel.status]
        if label := self.labeller.place(
            fan(canvas, name, start, self._direction_deg(placed.at, outward), self.layer)
        ):
            canvas.line(self.layer, [toe, (label.x, label.y)])

    def label_panel(self, panel: Panel) -> None:
        plan, canvas = self.plan, self.labeller.canvas
        middle = len(panel.cross_sections) // 2
        at, outer = panel.cross_sections[middle], outer_xy(plan, panel)
        side = plan.corridor.sides[panel.side]
        edge = (outer[middle] + outer[-middle - 1]) / 2
        crest_m = plan.limits[side.name].slope_m[min(at, panel.cross_sections[-2]), 0]
        slope_m = max(crest_m - (edge - side.wall_xy[at]) @ side.outward[at], 0) if panel.is_main else 0
        anchor, crest = self.project(np.array([edge, edge + slope_m * side.outward[at]]))
        start = crest if math.dist(anchor, crest) < canvas.mm(_NEAR_CREST_MM) else anchor
        angle_deg = self._direction_deg(at, side.outward[at])
        if panel.status == "review":
            start = start + canvas.mm(REVIEW_MARK_MM) * _unit(angle_deg)
        placed = self.labeller.place(
            fan(canvas, panel.panel + STATUS_MARKS[panel.status], start, angle_deg, self.layer)
        )
        if placed and math.dist(anchor, (placed.x, placed.y)) > canvas.mm(2 + REVIEW_MARK_MM):
            canvas.line(self.layer, [anchor, (placed.x, placed.y)])

    def _direction_deg(self, at: int, toward: Array) -> float:
        xy = self.plan.corridor.xy[at]
        here, there = self.project(np.array([xy, xy + toward]))
        return direction_deg(there - here)


def _areas_kept_clear(plan: Plan, part: Part) -> Iterator[Array]:
    """Yields the areas in plan that labels must not cover: the road and the panels, in pieces short enough to be nearly convex."""
    for start in range(part.first, part.last, 4):
        ends = [start, min(start + 4, part.last)]
        yield np.concatenate([side.wall_xy[ends] for side in plan.corridor.sides.values()])
    for panel in part.panels:
        top, outer = top_xy(plan, panel), outer_xy(plan, panel)
        middle = (len(top) + 1) // 2
        yield np.concatenate([top[:middle], outer[:middle]])
        yield np.concatenate([top[middle:], outer[middle:]])


def _unit(angle_deg: float) -> Array:
    return np.array([math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))])


def fan(canvas: Canvas, text: str, anchor: Array, angle_deg: float, layer: str) -> Iterator[Text]:
    """Yields a label in each place to try around `anchor`, starting with the nearest to it and to the direction `angle_deg`."""
    for gap_mm in (1.2, 5, 10, 16, 24, 34, 46):
        for swing_deg in (0, 20, -20, 45, -45) if gap_mm > 2 else (0,):
            angle = angle_deg + swing_deg
            x, y = anchor + canvas.mm(gap_mm) * _unit(angle)
            flipped = abs((upright_deg(angle) - angle + 180) % 360 - 180) > 90
            yield canvas.label(text, x, y, float(flipped), angle_deg=upright_deg(angle), layer=layer)
