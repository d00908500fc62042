"""Type details: a labelled section, a typical panel's face, and the dimensions of every section used."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.standards import masonry as masonry_rules
from roadwalls.standards.concrete import PARAPET_M
from roadwalls.standards.masonry import Bands
from roadwalls.views.summaries import group_by
from roadwalls.views.wall_pieces import wall_pieces
from roadwalls.walls.foot_nails import FootNails
from roadwalls.walls.protocol import Design, Piece
from roadwalls.writers.drawing.canvas import Canvas, corners_of
from roadwalls.writers.drawing.elevation import type_code
from roadwalls.writers.drawing.frame import Paper, paper_of
from roadwalls.writers.drawing.labels import call_out
from roadwalls.writers.drawing.nail_details import nail_details
from roadwalls.writers.drawing.packing import at_fitting_scale, tables
from roadwalls.writers.drawing.section_view import draw_pieces
from roadwalls.writers.drawing.styles import MATERIALS

_PARAPET_WIDTH_M = 0.45
_JOINT_M = 0.025
_WEEP_M = 0.08
_PANEL_M = 8.0


def _has_weep_holes(panels: Sequence[Panel]) -> bool:
    return any("weep_holes" in panel.quantities for panel in panels)


def _span_m(outline: Array, level_m: float) -> tuple[float, float]:
    left, _, right, _ = (
        shapely.Polygon(outline).buffer(0) & shapely.box(-50, level_m, 50, level_m + 1e-3)
    ).bounds
    return left, right


def _weep_levels_m(design: Design, depth_m: float) -> Array:
    return np.arange(
        max(depth_m, design.dims.get("footing_m", 0)) + 0.3,
        design.height_m - 0.5,
        design.conditions.criteria.masonry.weep_spacing_m,
    )


def _fittings(design: Design, panels: Sequence[Panel], depth_m: float) -> list[Piece]:
    """What the cross-sections are too small to show."""
    dims, height_m, found = design.dims, design.height_m, []
    outline = design.kind.shape(dims, height_m).outline
    front_m = float(design.kind.reach_m(dims, height_m))
    billed = {key for panel in panels for key in panel.quantities}
    if "parapet_m" in billed:
        base_m = height_m + (design.conditions.criteria.masonry.coping_m if "coping_m3" in billed else 0)
        width_m = min(_PARAPET_WIDTH_M, dims.get("top_width_m", _PARAPET_WIDTH_M))
        found.append(
            Piece(
                "rcc" if "stem_m" in dims else "mortar",
                corners_of((front_m, base_m, front_m + width_m, base_m + PARAPET_M)),
                label="Parapet, to the agency's standard",
            )
        )
    if "toe_pitching_m2" in billed and height_m > masonry_rules.PITCHING_ABOVE_HEIGHT_M:
        found.append(
            Piece(
                "dry",
                corners_of((-masonry_rules.PITCHING_WIDTH_M, depth_m - 0.15, 0, depth_m)),
                label="Toe pitching 1.0 wide, 0.15 thick",
            )
        )
    for level_m in _weep_levels_m(design, depth_m) if _has_weep_holes(panels) else ():
        left, right = _span_m(outline, level_m)
        rise_m = (right - left) / 20
        hole = [
            (left, level_m),
            (right, level_m + rise_m),
            (right, level_m + rise_m + _WEEP_M),
            (left, level_m + _WEEP_M),
            (left, level_m),
        ]
        found.append(Piece("detail", np.array(hole), filled=False, label="Weep hole 80 mm, 1 in 20"))
    if "bond_stones_m3" in billed:
        level_m = height_m - 0.28  # above the highest weep hole
        left, right = _span_m(outline, level_m)
        found.append(
            Piece(
                "concrete",
                corners_of((left, level_m, right, level_m + 0.15)),
                label="Bond stones 0.15 × 0.15, 2 per m² of face",
            )
        )
    return found


def typical_section(
    design: Design,
    panels: Sequence[Panel],
    depth_m: float,
    title: str,
    scale: float,
    nails: FootNails | None = None,
) -> Canvas:
    canvas = Canvas(scale)
    dims = design.dims
    height_m = design.height_m
    mm = canvas.mm
    base_m = dims["base_width_m"]
    front_m = float(design.kind.reach_m(dims, height_m))
    pieces = [*wall_pieces(design, height_m, None, nails), *_fittings(design, panels, depth_m)]
    draw_pieces(canvas, pieces)
    left_m, bottom_m, right_m, top_m = canvas.bounds()
    left_m = min(left_m, -1.0)
    canvas.line(
        "GROUND",
        [
            (left_m, depth_m),
            (np.nan_to_num(_span_m(design.kind.shape(dims, height_m).outline, depth_m)[0]), depth_m),
        ],
    )
    canvas.dimension((0, 0), (front_m, height_m), left_m - mm(3), vertical=True)
    canvas.dimension((0, 0), (base_m, -dims["heel_drop_m"]), bottom_m - mm(6))
    if "top_width_m" in dims:
        canvas.dimension((front_m, height_m), (front_m + dims["top_width_m"], height_m), top_m + mm(3))
    named = {
        piece.label or (MATERIALS[piece.material].title if piece.filled else ""): piece for piece in pieces
    }
    calls = [
        (_inside(piece, 0.2 + 0.37 * n % 0.7), text) for n, (text, piece) in enumerate(named.items()) if text
    ]
    level_m = call_out(canvas, calls, right_m, top_m)
    canvas.text(
        f"{title}: SECTION 1:{scale:g}", left_m - mm(6), min(bottom_m - mm(13), level_m - mm(6)), size_mm=3.0
    )
    return canvas


def _inside(piece: Piece, share: float) -> Array:
    """Where its leader starts: some share of the way up a material, so that leaders do not bunch."""
    if not piece.filled:
        return shapely.get_coordinates(shapely.LineString(piece.points).interpolate(0.6, normalized=True))[0]
    level_m = piece.points[:, 1].min() + share * np.ptp(piece.points[:, 1])
    band = shapely.Polygon(piece.points).buffer(0) & shapely.box(-50, level_m, 50, level_m + 1e-3)
    return shapely.get_coordinates(band.point_on_surface())[0]


def typical_face(design: Design, weep_holes: bool, depth_m: float, title: str, scale: float) -> Canvas:
    """One panel of masonry seen from in front: bands, bond stones, weep holes and joints."""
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
    holes = _stagger(_weep_levels_m(design, depth_m), spacing_m, _PANEL_M - 0.2) if weep_holes else []
    _draw_bond_stones(canvas, footing_m, height_m, holes)
    remarks.append("Squares are bond stones, staggered in every 0.6 m course.")
    for x, level_m in holes:
        triangle = [(x - _WEEP_M, level_m), (x, level_m + 2 * _WEEP_M), (x + _WEEP_M, level_m)]
        canvas.line("WALL-FOUNDATION", triangle, closed=True)
    if weep_holes:
        remarks.append(f"Triangles are weep holes, at {spacing_m:g} m each way, staggered.")

    canvas.line("GROUND", [(-0.3, depth_m), (_PANEL_M + 0.3, depth_m)])
    canvas.dimension((0, 0), (_PANEL_M, 0), -mm(6))
    canvas.text(f"{title}: FACE 1:{scale:g}", 0, -mm(13), size_mm=3.0)
    for number, remark in enumerate([*remarks, "Each end has a 25 mm open joint, through the footing too."]):
        canvas.text(remark, 0, -mm(18 + 3.6 * number))
    return canvas


def _stagger(levels_m: Array, pitch_m: float, to_m: float) -> list[tuple[float, float]]:
    """Points in rows, each row shifted by half the pitch from the one before."""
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
    for (name, role), group in sorted(
        group_by((p for p in plan.panels if p.founded), lambda p: (str(p.type), p.role)).items()
    ):
        title = name.replace("_", " ").upper()
        if role == "return":
            title += " RETURN WALL"
        for material, alike in sorted(group_by(group.panels, lambda panel: str(panel.masonry)).items()):
            by_height = sorted(alike.panels, key=lambda panel: panel.height_m or 0)
            wall = wall_of(by_height[len(by_height) * 3 // 4])  # a fairly tall one
            design = wall.design
            depth_m = (
                min(max(wall.least_depth_m, 0.3), 0.1 * design.height_m + 0.6) if role != "breast" else 0.6
            )
            label = f"{title}, {material.upper()}" if name in ("conventional", "modified") else title
            yield at_fitting_scale(partial(typical_section, design, alike.panels, depth_m, label), paper)
            if design.kind.bands:
                yield at_fitting_scale(
                    partial(typical_face, design, _has_weep_holes(alike.panels), depth_m, label), paper
                )
        yield from _dimension_tables(title, group.panels, paper)
    yield from _foot_nail_details([panel for panel in plan.panels if panel.foot_nails], paper)
    yield from nail_details(plan.panels, paper)


def _foot_nail_details(panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    """The wall with most rows, and a line for each panel."""
    if not panels:
        return
    title, nailed = (
        "NAILS THROUGH THE FOOT",
        [(panel, nails) for panel in panels if (nails := panel.foot_nails)],
    )
    panel, nails = max(nailed, key=lambda each: (len(each[1].heads_z_m), -each[1].length_m))
    wall = wall_of(panel)
    yield at_fitting_scale(
        partial(typical_section, wall.design, [], wall.least_depth_m, title, nails=nails), paper
    )
    rows = [
        (
            panel.panel,
            type_code(panel),
            f"{nails.length_m:.1f}",
            f"{panel.quantities['nail_heads']:.0f}",
            ", ".join(f"{wall_of(panel).toe_level_m + z_m:.2f}" for z_m in nails.heads_z_m),
        )
        for panel, nails in nailed
    ]
    yield from tables(title, ("Panel", "Type", "Nail length", "Nails", "Levels of heads"), rows, paper)


def _dimension_tables(title: str, panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    lengths_m: dict[tuple[str, ...], float] = {}
    described: dict[int, dict[str, str]] = {}
    for panel in sorted(panels, key=lambda panel: (panel.height_m, panel.base_width_m)):
        design = wall_of(panel).design
        sizes = described[id(design)] = described.get(id(design)) or design.kind.describe(design.dims)
        row = (
            f"{design.height_m:.2f}",
            design.conditions.criteria.ground.kind,
            design.material,
            f"{panel.base_width_m:.2f}",
            *sizes.values(),
        )
        lengths_m[row] = lengths_m.get(row, 0) + panel.length_m
    rows = [(*row, f"{length_m:.1f}") for row, length_m in lengths_m.items()]
    yield from tables(
        f"{title}: DIMENSIONS", ("H", "Ground", "Made of", "Base B", *sizes, "Length"), rows, paper
    )
