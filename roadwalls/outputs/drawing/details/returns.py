"""Details of end returns: a plan and a section of the highest one, and a table of them all."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from roadwalls.common.box import Box
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.details.sections import caption_lines, draw_dimensioned
from roadwalls.outputs.drawing.labels import call_out, draw_title
from roadwalls.outputs.drawing.packing import at_fitting_scale
from roadwalls.outputs.drawing.sheet import paper_of
from roadwalls.outputs.drawing.sheets.cross_sections import draw_clipped
from roadwalls.outputs.drawing.sheets.marks import type_code
from roadwalls.outputs.drawing.tables import level_text, tables
from roadwalls.outputs.views.wall_pieces import PlacedReturn, placed_returns
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan

_HEADINGS = (
    "Return", "Closes", "Face at", "Side", "Type", "Section", "H", "Base B", "Top level", "Toe level", "Length",
    "Wall line to far end",
)  # fmt: skip
_PAST_THE_HEEL_M = 1.0


def return_details(plan: Plan) -> Iterator[Canvas]:
    paper, returns = paper_of(plan), placed_returns(plan, plan.panels)
    if not returns:
        return
    highest = max(returns, key=lambda each: each.wall.height_m)
    closed = next(panel for panel in plan.panels if panel.panel == highest.closes)
    yield at_fitting_scale(partial(_draw_corner, highest, closed), paper, largest=50)
    yield at_fitting_scale(partial(draw_return_section, highest.panel), paper, largest=50)
    yield from tables("RETURNS", _HEADINGS, list(map(_row, returns)), paper)


def _row(placed: PlacedReturn) -> tuple[str, ...]:
    panel, wall = placed.panel, placed.wall
    where = (panel.panel, placed.closes, format_chainage(wall.governing_chainage_m), panel.side)
    levels_m = (placed.top_level_m, wall.toe_level_m)
    lengths_m = (panel.length_m, placed.in_from_wall_line_m[1])
    sizes_m = (placed.top_level_m - wall.toe_level_m, wall.design.base_width_m, *levels_m, *lengths_m)
    return (*where, type_code(panel), panel.type_section or "-", *(f"{each + 1e-9:.2f}" for each in sizes_m))


def draw_return_section(panel: Panel, scale: float) -> Canvas:
    """Draws an end return's section where it is highest. The section's plane is parallel to the road."""
    canvas, wall = Canvas(scale), wall_of(panel)
    height_m = wall.height_at_m(wall.governing_index)
    draw_dimensioned(canvas, wall.design, height_m)
    lines = [
        f"Cut along the road at {format_chainage(wall.governing_chainage_m)}, {panel.side}; its wall is to the right",
        f"Top {level_text(wall.toe_level_m + height_m)}, toe {level_text(wall.toe_level_m)}, at least {wall.least_depth_m:.2f} deep",
        *([f"Section {panel.type_section}"] if panel.type_section else []),
        *caption_lines(wall.design),
    ]
    left_m, bottom_m, _, _ = canvas.bounds()
    draw_title(canvas, f"RETURN {panel.panel}: SECTION 1:{scale:g}", left_m, bottom_m - canvas.mm(3), lines)
    return canvas


def _draw_corner(placed: PlacedReturn, closed: Panel, scale: float) -> Canvas:
    """Draws, in plan, the corner where an end return meets the panel that it closes. That panel runs to the left."""
    canvas, wall, own = Canvas(scale), wall_of(closed), placed.wall
    # Seen from above, never mirrored.
    mm, turn = canvas.mm, np.array([1, np.sign(np.linalg.det(placed.axes))])
    lines = [line for each in (own, wall) for line in (each.top_line, each.toe_line, each.heel_line)]
    top, toe, heel, wall_top, wall_toe, wall_heel = (placed.from_corner(line.xy) * turn for line in lines)
    end = placed.at - closed.cross_sections.start
    shown = Box(heel[0, 0] - _PAST_THE_HEEL_M, -100, 100, 100)
    for layer, line in (("WALL-TOP", wall_top), ("WALL-TOE", wall_toe), ("WALL-DETAIL", wall_heel)):
        draw_clipped(canvas, layer, line, shown)
    canvas.line("WALL-JOINT", [wall_toe[end], wall_heel[end]])
    canvas.line("WALL-TOP", top)
    canvas.line("WALL-TOE", toe)
    canvas.line("WALL-DETAIL", [toe[0], heel[0], heel[-1], toe[-1]])

    left_m, bottom_m, right_m, top_m = canvas.bounds()
    canvas.dimension(heel[0], heel[-1], left_m - mm(3), vertical=True)
    canvas.dimension((0, 0), heel[-1], left_m - mm(10), vertical=True)
    canvas.dimension(heel[-1], toe[-1], top_m + mm(3) if turn[1] < 0 else bottom_m - mm(6))
    calls = {
        f"Toe of {closed.panel}": wall_toe[end],
        "Wall line, at the wall's end": wall_top[end],
        "Toe of the return": 0.7 * toe[0] + 0.3 * toe[-1],
        f"Heel of {closed.panel}": wall_heel[end],
        "Front of its top, under the road": 0.25 * top[0] + 0.75 * top[-1],
    }
    level_m = min(call_out(canvas, calls, right_m, top_m), canvas.bounds().bottom)
    remark = "Build it against the wall's back. Its length is from the back of the wall's top."
    title = f"RETURN {placed.panel.panel}: PLAN 1:{scale:g}"
    draw_title(canvas, title, left_m - mm(13), level_m - mm(5), [remark])
    return canvas
