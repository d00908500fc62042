"""The first sheet: the whole road, where each sheet or file lies on it, and the walls in sum."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.common.arrays import runs
from roadwalls.common.chainage import format_chainage
from roadwalls.corridor.corridor import Corridor
from roadwalls.results.plan import Plan
from roadwalls.views.summaries import group_by
from roadwalls.writers.drawing import map_marks
from roadwalls.writers.drawing.canvas import PAPER, Canvas, corners_of
from roadwalls.writers.drawing.frame import paper_of
from roadwalls.writers.drawing.labels import Labeller
from roadwalls.writers.drawing.packing import STANDARD_SCALES, tables
from roadwalls.writers.drawing.plan_view import fan
from roadwalls.writers.drawing.sheet import Sheet, View

_MARGIN_MM = 28.0


def key_plan(plan: Plan, parts: Sequence[tuple[str, int, int]]) -> Sheet:
    """`parts` are labels, each with its first and last slice."""
    paper, corridor = paper_of(plan), plan.corridor
    body = paper.body
    summary = next(_summary(plan))
    table = summary.bounds()
    frame = body._replace(bottom=body.bottom + table.top - table.bottom + 10)
    low, high = corridor.xy.min(axis=0), corridor.xy.max(axis=0)
    room_mm = np.array([frame.width, frame.height]) - 2 * _MARGIN_MM
    scale = next(s for s in STANDARD_SCALES if s >= 200 and ((high - low) * PAPER / s <= room_mm).all())

    sheet = Sheet(paper.name, "Key plan", f"1:{scale:,}")
    canvas = sheet.canvas
    view = View(canvas, frame, tuple((low + high) / 2), scale)
    labeller = Labeller(canvas, frame)
    canvas.add(summary, body.left + 5 - table.left, body.bottom + 5 - table.bottom)
    canvas.line("TABLE", [(frame.left, frame.bottom), (frame.right, frame.bottom)])
    map_marks.north_and_scale(
        canvas, labeller, view, f"KEY PLAN, 1:{scale:,}. Heavy lines beside the road are walls."
    )
    _draw_road(labeller, plan, view)
    _call_out_parts(labeller, plan.corridor, view, parts)
    map_marks.grid(canvas, labeller, view)
    return sheet


def _wall_offset_mm(view: View) -> float:
    """From the road's line to a wall's, kept wide enough to see."""
    return max(4 * PAPER / view.scale, 0.9)


def _draw_road(labeller: Labeller, plan: Plan, view: View) -> None:
    canvas = labeller.canvas
    offset_mm = _wall_offset_mm(view)
    road = view.to_paper(plan.corridor.xy)
    every = max(round(0.4 * view.scale / PAPER), 1)
    canvas.line("ROAD-EDGE", np.concatenate([road[::every], road[-1:]]))
    founded_numbers = [number for number, panel in enumerate(plan.panels) if panel.founded or panel.nailed]
    for name, side in plan.corridor.sides.items():
        beside = road + side.outward * offset_mm
        numbers = plan.main_panel_numbers[name]
        founded = np.isin(numbers, founded_numbers)
        for start, stop in runs(founded):
            canvas.line("WALL-TOP", np.concatenate([beside[start:stop:every], beside[stop : stop + 1]]))
        for start, stop in runs((numbers >= 0) & ~founded):
            for x, y in beside[start : stop : 8 * every]:
                cross = [(x - 1, y - 1), (x + 1, y + 1), (x, y), (x - 1, y + 1), (x + 1, y - 1)]
                canvas.line("STATUS-NOT-DESIGNED", cross)
    for x, y in road[:: 5 * every]:
        labeller.reserve(corners_of((x - offset_mm, y - offset_mm, x + offset_mm, y + offset_mm)))


def _call_out_parts(
    labeller: Labeller, corridor: Corridor, view: View, parts: Sequence[tuple[str, int, int]]
) -> None:
    """The parts' names on the left, and chainages on the right."""
    canvas = labeller.canvas
    offset_mm = _wall_offset_mm(view)
    road = view.to_paper(corridor.xy)

    def call_out(text: str, at: int, side: str) -> None:
        east, north = outward = corridor.sides[side].outward[at]
        anchor = road[at] + outward * (offset_mm + 0.7)
        if placed := labeller.place(fan(canvas, text, anchor, math.degrees(math.atan2(north, east)), "TEXT")):
            canvas.line("TABLE", [road[at], (placed.x, placed.y)])

    for label, first, last in parts:
        call_out(label, (first + last) // 2, "left")
        for at in (first, last):
            canvas.line(
                "TABLE", [road[at] + side.outward[at] * (offset_mm + 2) for side in corridor.sides.values()]
            )
    round_chainages = corridor.slices_every(
        map_marks.round_step(45 * view.scale / PAPER), 0, corridor.last_slice
    )
    for at in dict.fromkeys([0, corridor.last_slice, *round_chainages]):
        call_out(format_chainage(corridor.chainage_m[at]), at, "right")


def _summary(plan: Plan) -> Iterator[Canvas]:
    rows = [
        (
            name.replace("_", " "),
            f"{len(group.panels):,}",
            *(
                f"{sum(p.length_m for p in group.panels if p.status in wanted):,.1f}"
                for wanted in (("ok",), ("review",), ("unsolved", "no_data"))
            ),
            f"{max(p.height_m or 0 for p in group.panels):.2f}" if group.built_m else "",
        )
        for name, group in sorted(group_by(plan.panels, lambda panel: panel.type or "not designed").items())
    ]
    headings = ("Type", "Panels", "Ok, m", "Review, m", "Not designed, m", "Greatest height, m")
    return tables("WALLS", headings, rows or [("No walls are needed", *[""] * 5)], paper_of(plan))
