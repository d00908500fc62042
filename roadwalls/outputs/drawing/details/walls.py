"""Type details: a labelled section, a typical panel's face, and the dimensions of every section that has no letter."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from roadwalls.codes import masonry as masonry_rules
from roadwalls.codes.masonry import Bands
from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import Canvas, corners_of
from roadwalls.outputs.drawing.details.nails import nail_details
from roadwalls.outputs.drawing.details.returns import return_details
from roadwalls.outputs.drawing.details.sections import WEEP_M, has_weep_holes, typical_section, weep_levels_m
from roadwalls.outputs.drawing.details.valley_supports import embedded_details, foot_nail_details
from roadwalls.outputs.drawing.labels import draw_title
from roadwalls.outputs.drawing.packing import at_fitting_scale
from roadwalls.outputs.drawing.sheet import Paper, paper_of
from roadwalls.outputs.drawing.sheets.plan_view import culvert_tables
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.summaries import group_by
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.walls.protocol import Design

_JOINT_M = 0.025
_PANEL_M = 8.0


def typical_face(design: Design, weep_holes: bool, depth_m: float, title: str, scale: float) -> Canvas:
    """Draws one panel of masonry from in front, with its bands, bond stones, weep holes and joints."""
    canvas = Canvas(scale)
    mm, height_m, footing_m = canvas.mm, design.height_m, design.dims["footing_m"]
    remarks = []
    canvas.fill("concrete", corners_of((0, 0, _PANEL_M, footing_m)))
    if design.material == "banded" and design.kind.bands:
        _draw_bands(canvas, design.kind.bands, footing_m, height_m)
        remarks.append("Hatched bands are in 1:6 mortar; the panels between them are dry.")
    canvas.box("WALL-OUTLINE", (0, footing_m, _PANEL_M, height_m))
    for x in (-_JOINT_M, _PANEL_M + _JOINT_M):
        canvas.line("WALL-JOINT", [(x, 0), (x, height_m)])

    spacing_m = design.conditions.criteria.masonry.weep_spacing_m
    holes = _stagger(weep_levels_m(design, depth_m), spacing_m, _PANEL_M - 0.2) if weep_holes else []
    _draw_bond_stones(canvas, footing_m, height_m, holes)
    remarks.append("Squares are bond stones, staggered in every 0.6 m course.")
    for x, level_m in holes:
        triangle = [(x - WEEP_M, level_m), (x, level_m + 2 * WEEP_M), (x + WEEP_M, level_m)]
        canvas.line("WALL-FOUNDATION", triangle, closed=True)
    if weep_holes:
        remarks.append(f"Triangles are weep holes, at {spacing_m:g} m each way, staggered.")

    canvas.line("GROUND", [(-0.3, depth_m), (_PANEL_M + 0.3, depth_m)])
    canvas.dimension((0, 0), (_PANEL_M, 0), -mm(6))
    remarks.append("Each end has a 25 mm open joint, through the footing too.")
    draw_title(canvas, f"{title}: FACE 1:{scale:g}", 0, -mm(13), remarks)
    return canvas


def _stagger(levels_m: Array, pitch_m: float, to_m: float) -> list[tuple[float, float]]:
    """Returns points in rows, each row shifted by half the pitch from the one before."""
    return [
        (x, level_m)
        for row, level_m in enumerate(levels_m)
        for x in np.arange(pitch_m * (0.25 + row % 2 / 2), to_m, pitch_m)
    ]


def _draw_bands(canvas: Canvas, bands: Bands, footing_m: float, height_m: float) -> None:
    low_m = footing_m + bands.bottom_m
    high_m = height_m - bands.top_m
    canvas.fill("mortar", corners_of((0, high_m, _PANEL_M, height_m)))
    if bands.bottom_m:
        canvas.fill("mortar", corners_of((0, footing_m, _PANEL_M, low_m)))
    for x in np.linspace(0, _PANEL_M - bands.upright_m, bands.uprights):
        canvas.fill("mortar", corners_of((x, low_m, x + bands.upright_m, high_m)))
    canvas.dimension((_PANEL_M, high_m), (_PANEL_M, height_m), _PANEL_M + canvas.mm(9), vertical=True)
    canvas.dimension((0, height_m), (bands.upright_m, height_m), height_m + canvas.mm(4))


def _draw_bond_stones(
    canvas: Canvas, footing_m: float, height_m: float, holes: Sequence[tuple[float, float]]
) -> None:
    side_m, course_m = masonry_rules.BOND_STONE_SIDE_M, masonry_rules.COURSE_M
    pitch_m = 1 / (masonry_rules.BOND_STONES_PER_M2 * course_m)
    for x, level_m in _stagger(np.arange(height_m - 0.45, footing_m, -course_m), pitch_m, _PANEL_M - side_m):
        if all(abs(x + side_m / 2 - hole_x) > 0.2 or abs(level_m - hole_m) > 0.2 for hole_x, hole_m in holes):
            canvas.box("WALL-DETAIL", (x, level_m, x + side_m, level_m + side_m))


def type_details(plan: Plan) -> Iterator[Canvas]:
    paper = paper_of(plan)
    footed = (panel for panel in plan.panels if panel.has_footing)
    # A return at a wall's end is built as a retaining wall is, and has its own details below.
    groups = group_by(footed, lambda panel: (str(panel.type), "retaining" if panel.end_return else panel.role))
    for (name, role), group in sorted(groups.items()):
        title = name.replace("_", " ").upper()
        if role == "return":
            title += " RETURN WALL"
        for material, alike in sorted(group_by(group.panels, lambda panel: str(panel.masonry)).items()):
            by_height = sorted(alike.panels, key=lambda panel: panel.height_m or 0)
            wall = wall_of(by_height[len(by_height) * 3 // 4])  # at the 75th percentile of height
            design = wall.design
            usual_m = min(max(wall.least_depth_m, 0.3), 0.1 * design.height_m + 0.6)
            depth_m = 0.6 if role == "breast" else usual_m
            label = f"{title}, {material.upper()}" if design.kind.has_masonry_classes else title
            yield at_fitting_scale(partial(typical_section, design, alike.panels, depth_m, label), paper)
            if design.kind.bands:
                draw_face = partial(typical_face, design, has_weep_holes(alike.panels), depth_m, label)
                yield at_fitting_scale(draw_face, paper)
        if unlettered := [panel for panel in group.panels if not panel.type_section]:
            yield from _dimension_tables(title, unlettered, paper)
    yield from return_details(plan)
    yield from culvert_tables(plan)
    yield from foot_nail_details(plan.panels, paper)
    yield from embedded_details(plan.panels, paper)
    yield from nail_details(plan.panels, paper)


def _dimension_tables(title: str, panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    lengths_m: dict[tuple[str, ...], float] = {}
    described: dict[int, dict[str, str]] = {}
    for panel in sorted(panels, key=lambda panel: (panel.height_m, panel.base_width_m)):
        design = wall_of(panel).design
        sizes = described[id(design)] = described.get(id(design)) or design.kind.describe(design.dims)
        ground = design.conditions.ground.class_name
        row = (f"{design.height_m:.2f}", ground, design.material, f"{panel.base_width_m:.2f}", *sizes.values())
        lengths_m[row] = lengths_m.get(row, 0) + panel.length_m
    rows = [(*row, f"{length_m:.1f}") for row, length_m in lengths_m.items()]
    headings = ("H", "Ground", "Made of", "Base B", *sizes, "Length")
    yield from tables(f"{title}: DIMENSIONS", headings, rows, paper)
