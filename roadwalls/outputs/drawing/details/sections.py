"""A wall's section at a large scale: the typical section with its labelled parts, and the lettered type sections."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import shapely

from roadwalls.codes import masonry as masonry_rules
from roadwalls.codes.concrete import PARAPET_M
from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.outputs.drawing.canvas import Canvas, corners_of
from roadwalls.outputs.drawing.labels import call_out, draw_title
from roadwalls.outputs.drawing.packing import first_that_fits, nested_sheets, scales_from
from roadwalls.outputs.drawing.sheet import Paper, Sheet, paper_of
from roadwalls.outputs.drawing.sheets.cross_sections import draw_clipped, draw_pieces
from roadwalls.outputs.drawing.styles import MATERIALS
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.type_sections import HEADINGS, TypeSection, type_sections
from roadwalls.outputs.views.wall_pieces import design_ground, wall_pieces
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.walls.foot_nails import FootNails
from roadwalls.walls.protocol import Design, Piece

_PARAPET_WIDTH_M = 0.45
WEEP_M = 0.08
_SCALES = {"A1": 50, "A3": 100}
_IN_THE_CAPTION = ("Face", "Toe p", "Footing t", "Base dip")


def _strip_at(outline: Array, level_m: float) -> shapely.Geometry:
    return shapely.Polygon(outline).buffer(0) & shapely.box(-50, level_m, 50, level_m + 1e-3)


def weep_levels_m(design: Design, depth_m: float) -> Array:
    return np.arange(
        max(depth_m, design.dims.get("footing_m", 0)) + 0.3,
        design.height_m - 0.5,
        design.conditions.criteria.masonry.weep_spacing_m,
    )


def has_weep_holes(panels: Sequence[Panel]) -> bool:
    return any("weep_holes" in panel.quantities for panel in panels)


def _fittings(design: Design, panels: Sequence[Panel], depth_m: float) -> list[Piece]:
    """Returns the shapes of the parapet, toe pitching, weep holes and bond stones, where these panels are billed for them."""
    dims, height_m, found = design.dims, design.height_m, []
    outline = design.kind.shape(dims, height_m).outline
    front_m = float(design.kind.reach_m(dims, height_m))
    billed = {key for panel in panels for key in panel.quantities}
    if "parapet_m" in billed:
        base_m = height_m + (design.conditions.criteria.masonry.coping_m if "coping_m3" in billed else 0)
        width_m = min(_PARAPET_WIDTH_M, design.kind.set_out_top_m(dims) or _PARAPET_WIDTH_M)
        corners = corners_of((front_m, base_m, front_m + width_m, base_m + PARAPET_M))
        found.append(Piece(design.kind.parapet_material, corners, label="Parapet, to the agency's standard"))
    if "toe_pitching_m2" in billed and height_m > masonry_rules.PITCHING_ABOVE_HEIGHT_M:
        corners = corners_of((-masonry_rules.PITCHING_WIDTH_M, depth_m - 0.15, 0, depth_m))
        found.append(Piece("dry", corners, label="Toe pitching 1.0 wide, 0.15 thick"))
    for level_m in weep_levels_m(design, depth_m) if has_weep_holes(panels) else ():
        left, _, right, _ = _strip_at(outline, level_m).bounds
        hole = corners_of((left, level_m, right, level_m + WEEP_M))[[0, 1, 2, 3, 0]]
        hole[1:3, 1] += (right - left) / 20
        found.append(Piece("detail", hole, filled=False, label="Weep hole 80 mm, 1 in 20"))
    if "bond_stones_m3" in billed:
        level_m = height_m - 0.28  # above the highest weep hole
        left, _, right, _ = _strip_at(outline, level_m).bounds
        corners = corners_of((left, level_m, right, level_m + 0.15))
        found.append(Piece("concrete", corners, label="Bond stones 0.15 × 0.15, 2 per m² of face"))
    return found


def typical_section(
    design: Design,
    panels: Sequence[Panel],
    depth_m: float,
    title: str,
    scale: float,
    nails: FootNails | None = None,
) -> Canvas:
    canvas, dims, height_m = Canvas(scale), design.dims, design.height_m
    mm = canvas.mm
    ground = design_ground(design) if design.kind.has_depth_diagrams else None
    pieces = [*wall_pieces(design, height_m, ground, nails), *_fittings(design, panels, depth_m)]
    if nails:  # its bars are in the detail of its type
        pieces = [piece for piece in pieces if piece.material != "bar"]
    draw_pieces(canvas, pieces)
    left_m, bottom_m, right_m, top_m = canvas.bounds()
    left_m = min(left_m, -1.0)
    if ground is None:
        face_m = _strip_at(design.kind.shape(dims, height_m).outline, depth_m).bounds[0]
        canvas.line("GROUND", [(left_m, depth_m), (np.nan_to_num(face_m), depth_m)])
    else:
        draw_clipped(canvas, "GROUND", ground, Box(left_m - 1, bottom_m, right_m, height_m))
        canvas.line("ROAD-SLOPE", [(dims["base_width_m"], height_m), (max(right_m, 2), height_m)])
        canvas.dimension((0, 0), (0, depth_m), left_m - mm(3), vertical=True)
        left_m -= mm(7)

    lowest_m = min(piece.points[:, 1].min() for piece in pieces if piece.material != "nail")
    _add_dimensions(canvas, design, height_m, Box(left_m, lowest_m, right_m, top_m))
    level_m = min(bottom_m - mm(13), call_out_pieces(canvas, pieces, right_m, top_m) - mm(6))
    draw_title(canvas, f"{title}: SECTION 1:{scale:g}", left_m - mm(6), level_m)
    return canvas


def call_out_pieces(canvas: Canvas, pieces: Sequence[Piece], right_m: float, top_m: float) -> float:
    """Labels the pieces with leaders, one for each different label or material, and returns the y of the lowest text."""
    named = {
        piece.label or (MATERIALS[piece.material].title if piece.filled else ""): piece for piece in pieces
    }
    calls = {text: _inside(each, 0.2 + 0.37 * n % 0.7) for n, (text, each) in enumerate(named.items()) if text}
    return call_out(canvas, calls, right_m, top_m)


def _inside(piece: Piece, share: float) -> Array:
    """Returns the point where a piece's leader starts: the fraction `share` of the way up a filled piece, or 0.6 of the way along a line."""
    if not piece.filled:
        return shapely.get_coordinates(shapely.LineString(piece.points).interpolate(0.6, normalized=True))[0]
    level_m = piece.points[:, 1].min() + share * np.ptp(piece.points[:, 1])
    return shapely.get_coordinates(_strip_at(piece.points, level_m).point_on_surface())[0]


def type_section_sheets(plan: Plan) -> list[Sheet]:
    paper, sections = paper_of(plan), type_sections(plan.panels)
    if not sections:
        return []
    scales = scales_from(_SCALES[paper.name])
    drawn = [first_that_fits(partial(draw_type_section, section), scales, paper) for section in sections]
    return nested_sheets([*_tables(sections, paper), *drawn], paper, "Type sections")


def _tables(sections: Sequence[TypeSection], paper: Paper) -> Iterator[Canvas]:
    rows = [
        [f"{cell + 1e-9:.2f}" if isinstance(cell, float) else str(cell) for cell in section.row]
        for section in sections
    ]
    headings, *rows_used = zip(*(column for column in zip(HEADINGS, *rows) if any(column[1:])))
    return tables("TYPE SECTIONS", headings, rows_used, paper)


def draw_type_section(section: TypeSection, scale: float) -> Canvas:
    canvas, design = Canvas(scale), section.design
    draw_dimensioned(canvas, design, design.height_m)
    lines = [*caption_lines(design), f"H up to {design.height_m:.2f}"]
    left_m, bottom_m, _, _ = canvas.bounds()
    draw_title(canvas, f"SECTION {section.letter}  1:{scale:g}", left_m, bottom_m - canvas.mm(3), lines)
    return canvas


def caption_lines(design: Design) -> list[str]:
    """Returns the lines of a section's caption: the wall's type, and then the sizes that are too small to show as dimensions."""
    sizes = design.kind.describe(design.dims)
    masonry = f", {design.material}" if design.kind.bands else ""
    what = design.kind.name.replace("_", " ").capitalize() + masonry
    return [what, *(f"{name} {sizes[name]}" for name in _IN_THE_CAPTION if name in sizes)]


def draw_dimensioned(canvas: Canvas, design: Design, height_m: float) -> None:
    """Draws the wall alone, with its toe at (0, 0), and dimensions its height, base width and top width."""
    draw_pieces(canvas, design.kind.pieces(design.dims, height_m, design.conditions))
    _add_dimensions(canvas, design, height_m, canvas.bounds())


def _add_dimensions(canvas: Canvas, design: Design, height_m: float, drawn: Box) -> None:
    mm, dims, front_m = canvas.mm, design.dims, float(design.kind.reach_m(design.dims, height_m))
    canvas.dimension((0, 0), (front_m, height_m), drawn.left - mm(3), vertical=True)
    if design.kind.has_footing:  # a pile's thickness is too small to dimension, and is in its label
        canvas.dimension((0, 0), (design.base_width_m, -dims["heel_drop_m"]), drawn.bottom - mm(6))
    if top_width_m := design.kind.set_out_top_m(dims):
        canvas.dimension((front_m, height_m), (front_m + top_width_m, height_m), drawn.top + mm(3))
