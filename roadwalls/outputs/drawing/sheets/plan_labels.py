"""The labels of a plan: chainages, culverts, gullies and panels."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import Canvas, Text, upright_deg
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.sheet import View
from roadwalls.outputs.drawing.sheets.drainage import crossings
from roadwalls.outputs.drawing.sheets.plan_view import CHAINAGE_LABEL_M, Part, outer_xy
from roadwalls.outputs.drawing.sheets.status_marks import REVIEW_MARK_MM
from roadwalls.outputs.drawing.styles import STATUS_MARKS
from roadwalls.outputs.views.drainage import culvert_outline_xy, culverts_between
from roadwalls.outputs.views.returns import PlacedReturn, placed_returns
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, top_xy

_NEAR_CREST_MM = 18.0  # a label needs this much to lie on a slope, and otherwise starts beyond it


def label_plan(labeller: Labeller, plan: Plan, part: Part, view: View | None = None) -> None:
    """Chainages along the road, then what crosses it, then panels outside their walls: those that are not ok first.

    With a view they go on its sheet; with none, in model space, on layers that the sheets hide.
    """
    chainage_layer, panel_layer = ("TEXT", "TEXT") if view else ("CHAINAGE-LABEL", "PANEL-LABEL")
    project: Callable[[Array], Array] = view.to_paper if view else np.asarray
    labels, returns = _PlanLabels(labeller, plan, project, panel_layer), placed_returns(plan, part.panels)
    for each in returns:
        labeller.reserve(project(np.concatenate([each.wall.top_line.xy, each.wall.toe_line.xy])))
    for culvert in culverts_between(plan, part.first, part.last):
        labeller.reserve(project(culvert_outline_xy(culvert)))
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
        """Beyond whichever end has room nearer."""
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
        """It lies under the road, so its name stands outside the wall line, just past the wall's end."""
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
        east, north = there - here
        return math.degrees(math.atan2(north, east))


def _areas_kept_clear(plan: Plan, part: Part) -> Iterator[Array]:
    """The road and the panels, in pieces short enough to be nearly convex."""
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
    """Places that run outward from an anchor, the nearest and squarest first."""
    for gap_mm in (1.2, 5, 10, 16, 24, 34, 46):
        for swing_deg in (0, 20, -20, 45, -45) if gap_mm > 2 else (0,):
            angle = angle_deg + swing_deg
            x, y = anchor + canvas.mm(gap_mm) * _unit(angle)
            flipped = abs((upright_deg(angle) - angle + 180) % 360 - 180) > 90
            yield canvas.label(text, x, y, float(flipped), angle_deg=upright_deg(angle), layer=layer)
