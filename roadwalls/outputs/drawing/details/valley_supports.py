"""Type details of what stabilises the slope under a wall: foot nails, and embedded walls with their anchors and diagrams."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from roadwalls.errors import listed
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.details.sections import call_out_pieces, typical_section
from roadwalls.outputs.drawing.labels import draw_title
from roadwalls.outputs.drawing.packing import at_fitting_scale
from roadwalls.outputs.drawing.sheet import Paper
from roadwalls.outputs.drawing.sheets.cross_sections import draw_pieces
from roadwalls.outputs.drawing.sheets.marks import type_code
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.summaries import group_by
from roadwalls.outputs.views.wall_pieces import Diagram, diagrams_of, plan_pieces, static_pulls_kn
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.embedded.wall import anchors_of, embedded_section
from roadwalls.walls.protocol import Design

_WIDTH_MM, _GAP_MM = 26.0, 14.0


def foot_nail_details(panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    """Yields one section with foot nails, and a table of all panels that have them. The section is the commonest type's with the most rows."""
    title = "NAILS THROUGH THE FOOT"
    nailed = [(panel, nails) for panel in panels if (nails := panel.foot_nails)]
    if not nailed:
        return
    counts = Counter(panel.type for panel, _ in nailed)
    panel, nails = max(
        nailed, key=lambda each: (counts[each[0].type], len(each[1].heads_z_m), -each[1].length_m)
    )
    wall = wall_of(panel)
    draw = partial(typical_section, wall.design, [], wall.least_depth_m, title, nails=nails)
    yield at_fitting_scale(draw, paper)
    rows = []
    for panel, nails in nailed:
        levels = ", ".join(f"{wall_of(panel).toe_level_m + z_m:.2f}" for z_m in nails.heads_z_m)
        count = panel.quantities["nail_heads"]
        rows.append((panel.panel, type_code(panel), f"{nails.length_m:.1f}", f"{count:.0f}", levels))
    yield from tables(title, ("Panel", "Type", "Nail length", "Nails", "Levels of heads"), rows, paper)


def embedded_details(panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    """Yields the details and tables of embedded walls. For each type and number of anchor rows, the panel with the largest moment is drawn."""
    embedded = [panel for panel in panels if panel.has_depth_diagrams]
    for _, alike in sorted(group_by(embedded, type_code).items()):
        panel = max(alike.panels, key=_max_moment_knm)
        design = wall_of(panel).design
        title = f"{design.kind.name.replace('_', ' ').upper()}, {panel.panel}"
        embedment_m = embedded_section(design).embedment_m
        yield at_fitting_scale(partial(typical_section, design, [panel], embedment_m, title), paper)
        yield at_fitting_scale(partial(draw_diagrams, design, title), paper)
        yield _plan(design, title)
    rows = list(map(_wall_row, embedded))
    yield from tables("EMBEDDED WALLS", ("Panel", "Type", "Length H", "Toe level", "Section"), rows, paper)
    headings = ("Panel", "Below top", "Spacing", "Strands", "Free", "Bond", "Static pull kN", "Waling")
    yield from tables("ANCHORS", headings, [row for panel in embedded for row in _anchor_rows(panel)], paper)


def _max_moment_knm(panel: Panel) -> float:
    return max(each.max_moment_knm for each in embedded_section(wall_of(panel).design).balances)


def _plan(design: Design, title: str) -> Canvas:
    canvas, pieces = Canvas(50), plan_pieces(design)
    draw_pieces(canvas, pieces)
    left_m, bottom_m, right_m, top_m = canvas.bounds()
    level_m = min(bottom_m, call_out_pieces(canvas, pieces, right_m, top_m))
    draw_title(canvas, f"{title}: PLAN 1:50, the fill at the top", left_m, level_m - canvas.mm(6))
    return canvas


def _wall_row(panel: Panel) -> tuple[str, ...]:
    wall = wall_of(panel)
    member = embedded_section(wall.design).member.title
    return panel.panel, type_code(panel), f"{wall.design.height_m:.2f}", f"{wall.toe_level_m:.2f}", member


def _anchor_rows(panel: Panel) -> Iterator[tuple[str, ...]]:
    design = wall_of(panel).design
    if anchors := anchors_of(design):
        shared, pulls_kn = (f"{anchors.spacing_m:g}", str(anchors.strands)), static_pulls_kn(design)
        for depth_m, free_m, bond_m, pull_kn in zip(anchors.depths_m, anchors.free_m, anchors.bond_m, pulls_kn):
            figures = (f"{depth_m:.2f}", *shared, f"{free_m:.1f}", f"{bond_m:.1f}", f"{pull_kn:.0f}")
            yield panel.panel, *figures, anchors.waling.describe()


def draw_diagrams(design: Design, title: str, scale: float) -> Canvas:
    """Draws an embedded wall's net pressure, shear and moment side by side, each to its own scale. y is 0 at its top, and negative below."""
    canvas, length_m = Canvas(scale), design.height_m
    mm, diagrams = canvas.mm, diagrams_of(design)
    right_m = mm(len(diagrams) * (_WIDTH_MM + _GAP_MM) - _GAP_MM / 2)
    for number, diagram in enumerate(diagrams):
        _draw_diagram(canvas, diagram, mm(_GAP_MM / 2 + number * (_WIDTH_MM + _GAP_MM)), length_m)
    levels = (("TABLE", "Top", 0), ("GROUND", "Ground", design.dims["drop_m"]), ("TABLE", "Toe", length_m))
    for layer, name, depth_m in levels:
        canvas.line(layer, [(0, -depth_m), (right_m, -depth_m)])
        if name != "Ground" or min(depth_m, length_m - depth_m) > mm(3):
            canvas.text(f"{name} {depth_m:.2f}", -mm(1.5), -depth_m, 1)
    static, *others = design.conditions.code.case_names
    remarks = (
        f"For a metre of wall. Full lines: {static}. Dashed lines: {listed(others)}.",
        "They end where the wall is in equilibrium, with the passive thrust factored.",
    )
    draw_title(canvas, f"{title}: DEPTHS 1:{scale:g}", 0, -length_m - mm(13), remarks)
    return canvas


def _draw_diagram(canvas: Canvas, diagram: Diagram, left_m: float, length_m: float) -> None:
    mm, values = canvas.mm, np.concatenate([[0], *(curve[:, 0] for curve in diagram.curves.values())])
    per_unit_m = mm(_WIDTH_MM) / max(np.ptp(values), 1e-6)
    axis_m, middle_m = left_m - values.min() * per_unit_m, left_m + mm(_WIDTH_MM) / 2
    canvas.line("WALL-OUTLINE", [(axis_m, 0), (axis_m, -length_m)])
    for number, curve in enumerate(diagram.curves.values()):
        closed = np.vstack([(0, 0), curve, (0, curve[-1, 1])])
        layer = "DIAGRAM-EARTHQUAKE" if number else "DIAGRAM"
        canvas.line(layer, np.add(closed * (per_unit_m, -1), (axis_m, 0)))
    canvas.text(f"{diagram.title}, {diagram.unit}", middle_m, mm(4), 0.5)
    canvas.text(f"{round(values.min()):,} to {round(values.max()):,}", middle_m, -length_m - mm(4), 0.5)
