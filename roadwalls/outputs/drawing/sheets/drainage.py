"""Culverts, the hill-side drain and gullies, in plan, and the table of culverts."""

from collections.abc import Iterator

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.frame import paper_of
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.drainage import (
    culvert_label,
    culvert_outline_xy,
    culvert_segment,
    culverts_between,
    describe_inverts,
    drain_lines,
    gullies_between,
)
from roadwalls.results.plan import Plan

GULLY_WORDS = "GULLY, no culvert"
_GULLY_PAST_WALL_LINE_M = 3.0


def _gully_ends_xy(plan: Plan, at: int) -> Array:
    sides = plan.corridor.sides.values()
    return np.array([side.wall_xy[at] + side.outward[at] * _GULLY_PAST_WALL_LINE_M for side in sides])


def draw_drainage(canvas: Canvas, plan: Plan, first: int, last: int) -> None:
    for side in plan.corridor.sides.values():
        for line in drain_lines(plan, side, first, last):
            canvas.line("DRAIN", line)
    for culvert in culverts_between(plan, first, last):
        canvas.line("CULVERT", culvert_outline_xy(culvert), closed=True)
    for gully in gullies_between(plan, first, last):
        canvas.line("GULLY", _gully_ends_xy(plan, gully.at))


def crossings(plan: Plan, first: int, last: int) -> Iterator[tuple[str, int, Array]]:
    """Each culvert's and gully's label, its slice, and its left and right ends."""
    for culvert in culverts_between(plan, first, last):
        yield (
            culvert_label(culvert),
            culvert_segment(plan.corridor, culvert),
            np.array(culvert.ends_xy),
        )
    for gully in gullies_between(plan, first, last):
        yield GULLY_WORDS, gully.at, _gully_ends_xy(plan, gully.at)


def culvert_tables(plan: Plan) -> Iterator[Canvas]:
    rows = [
        (
            culvert.name,
            format_chainage(culvert.chainage_m),
            culvert.title,
            f"{culvert.length_m:.2f}",
            describe_inverts(culvert) or "through no wall: set on site",
            culvert.remark,
        )
        for culvert in plan.drainage.culverts
    ]
    headings = ("Culvert", "Chainage", "Opening", "Length", "Invert level", "Name")
    return tables("CULVERTS", headings, rows, paper_of(plan))
