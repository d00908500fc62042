"""Pressure, shear and moment down an embedded wall, side by side."""

import numpy as np

from roadwalls.errors import listed
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.views.embedded import Diagram, diagrams_of
from roadwalls.walls.protocol import Design

_WIDTH_MM, _GAP_MM = 26.0, 14.0


def draw_diagrams(design: Design, title: str, scale: float) -> Canvas:
    """y is the level above the top of the wall. Each diagram has a scale of its own across."""
    canvas, length_m = Canvas(scale), design.height_m
    mm, diagrams = canvas.mm, diagrams_of(design)
    right_m = mm(len(diagrams) * (_WIDTH_MM + _GAP_MM) - _GAP_MM / 2)
    for number, diagram in enumerate(diagrams):
        _draw_diagram(canvas, diagram, mm(_GAP_MM / 2 + number * (_WIDTH_MM + _GAP_MM)), length_m)
    for layer, name, depth_m in (
        ("TABLE", "Top", 0),
        ("GROUND", "Ground", design.dims["drop_m"]),
        ("TABLE", "Toe", length_m),
    ):
        canvas.line(layer, [(0, -depth_m), (right_m, -depth_m)])
        if name != "Ground" or min(depth_m, length_m - depth_m) > mm(3):
            canvas.text(f"{name} {depth_m:.2f}", -mm(1.5), -depth_m, 1)
    canvas.text(f"{title}: DEPTHS 1:{scale:g}", 0, -length_m - mm(13), size_mm=3.0)
    static, *others = design.conditions.code.case_names
    remarks = (
        f"For a metre of wall. Full lines: {static}. Dashed lines: {listed(others)}.",
        "They end where the wall balances, with its factor on the passive thrust.",
    )
    for number, remark in enumerate(remarks):
        canvas.text(remark, 0, -length_m - mm(18 + 3.6 * number))
    return canvas


def _draw_diagram(canvas: Canvas, diagram: Diagram, left_m: float, length_m: float) -> None:
    mm, values = canvas.mm, np.concatenate([[0], *(curve[:, 0] for curve in diagram.curves.values())])
    per_unit_m = mm(_WIDTH_MM) / max(np.ptp(values), 1e-6)
    axis_m, middle_m = left_m - values.min() * per_unit_m, left_m + mm(_WIDTH_MM) / 2
    canvas.line("WALL-OUTLINE", [(axis_m, 0), (axis_m, -length_m)])
    for number, curve in enumerate(diagram.curves.values()):
        closed = np.vstack([(0, 0), curve, (0, curve[-1, 1])])
        canvas.line(
            "DIAGRAM-EARTHQUAKE" if number else "DIAGRAM", np.add(closed * (per_unit_m, -1), (axis_m, 0))
        )
    canvas.text(f"{diagram.title}, {diagram.unit}", middle_m, mm(4), 0.5)
    canvas.text(f"{round(values.min()):,} to {round(values.max()):,}", middle_m, -length_m - mm(4), 0.5)
