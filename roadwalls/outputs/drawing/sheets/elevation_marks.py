"""What an elevation shows besides its panels: returns, the openings of culverts, and gullies."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.outputs.drawing.canvas import Canvas, corners_of
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.sheets.drainage import GULLY_WORDS
from roadwalls.outputs.drawing.sheets.section_view import draw_clipped
from roadwalls.outputs.views.drainage import culvert_label, culverts_between
from roadwalls.outputs.views.returns import placed_returns
from roadwalls.results.drainage import PlacedCulvert
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

MARKS_MM = 8.0  # above the walls, for their labels
_TURN = np.linspace(0, 2 * np.pi, 25)


class ElevationMark(NamedTuple):
    """Points are (distance along the wall line, level)."""

    layer: str
    points: Array
    label: str


def marks_of(plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel]) -> Iterator[ElevationMark]:
    """`panels` are that side's."""
    along_m = plan.corridor.sides[side].along_wall_m
    for culvert in culverts_between(plan, first, last):
        for opening in (each for each in culvert.openings if each.side == side):
            label = f"{culvert_label(culvert)}, invert {opening.invert_level_m:.2f}"
            yield ElevationMark(
                "CULVERT", np.add(_opening(culvert), (opening.along_m, opening.invert_level_m)), label
            )
    for each in placed_returns(plan, panels):
        outline = np.add(each.wall.section.outline, (along_m[each.at], 0))
        yield ElevationMark("WALL-RETURN", np.vstack([outline, outline[0]]), f"Return {each.panel.panel}")
    for gully in plan.drainage.gullies:
        if any(panel.panel == gully.panel for panel in panels):
            at = min(max(gully.at, first), last)
            ends_m = (plan.ground[side].at_wall_line_m[at], plan.corridor.level_m[at])
            if np.isfinite(ends_m).all():
                yield ElevationMark("GULLY", np.column_stack([along_m[[at, at]], ends_m]), GULLY_WORDS)


def _opening(culvert: PlacedCulvert) -> Array:
    """From the middle of its invert."""
    half_m = culvert.width_m / 2
    if culvert.is_pipe:
        return np.column_stack([np.sin(_TURN), 1 - np.cos(_TURN)]) * half_m
    return corners_of((-half_m, 0, half_m, culvert.height_m))[[0, 1, 2, 3, 0]]


def draw_marks(canvas: Canvas, marks: Sequence[ElevationMark], skyline: Array, frame: Box) -> None:
    """Each label stands clear above the `skyline` of the walls and the road, with a leader down to its mark."""
    mm, labeller = canvas.mm, Labeller(canvas, frame)
    for (x0, y0), (x1, y1) in pairwise(skyline.tolist()):
        labeller.reserve(np.array([(x0, y0 + mm(2)), (x1, y1 + mm(2)), (x0, frame.bottom), (x1, frame.bottom)]))
    for layer, points, label in marks:
        draw_clipped(canvas, layer, points, frame)
        x, y = points[points[:, 1] > points[:, 1].max() - 1e-6].mean(axis=0)
        places = (
            canvas.label(label, x, level_m, align)
            for level_m in np.arange(y + mm(3), frame.top, mm(1))
            for align in (0.5, 0.0, 1.0)
        )
        if placed := labeller.place(places):
            leader = np.array([(x, y), (x, placed.y - mm(2))])
            canvas.line("TABLE", leader)
            labeller.reserve(leader)
