"""The plan: road, walls, slopes and drainage."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.sheets.drainage import draw_drainage
from roadwalls.outputs.drawing.sheets.map_marks import round_step
from roadwalls.outputs.drawing.sheets.status_marks import mark_review
from roadwalls.outputs.views.limit_lines import cut_tops, fill_toes, tie_limits
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, top_xy

CHAINAGE_LABEL_M = 20.0
_FLAG_WIDTH_M = 1.5
_TICK_MM, _TICK_SPACING_MM = 2.5, 4.0


class Part(NamedTuple):
    """The road between two slices, with its panels."""

    first: int
    last: int
    panels: Sequence[Panel]


def panels_between(panels: Sequence[Panel], first: int, last: int) -> list[Panel]:
    """The panels with any length between two slices."""
    return [panel for panel in panels if panel.cross_sections.start < last and panel.cross_sections[-1] > first]


def outer_xy(plan: Plan, panel: Panel) -> Array:
    """The edge of the panel's mark that is furthest from the road."""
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
        if (
            not (span.is_designed or span.worst.panel)
            and span.cross_sections.start < last
            and span.cross_sections[-1] > first
        ):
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
    """From the top of each slope, pointing down it: inward from a cut's top, and outward from a fill's."""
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
