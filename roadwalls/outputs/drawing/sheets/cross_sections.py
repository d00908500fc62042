"""Draws cross-sections with their dimensions, and arranges them on sheets, each with a datum, a table of levels and its earthwork areas."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import shapely

from roadwalls.common.arrays import Array, runs
from roadwalls.common.box import Box, box_around
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import Canvas, Text, text_width
from roadwalls.outputs.drawing.labels import Labeller, draw_title
from roadwalls.outputs.drawing.packing import first_that_fits, scales_from, sheets_in_rows
from roadwalls.outputs.drawing.sheet import Sheet, paper_of
from roadwalls.outputs.drawing.sheets.marks import round_step
from roadwalls.outputs.drawing.styles import (
    CAPTION_LINE_MM,
    LINE_LAYERS,
    MIN_TEXT_MM,
    STATUS_MARKS,
    TEXT_MM,
    TITLE_TEXT_MM,
)
from roadwalls.outputs.drawing.tables import Band, level_text, vertical_text_row
from roadwalls.outputs.views.cross_section import (
    CrossSection,
    CrossSections,
    EarthworkShapes,
    NailsInSection,
    SectionPlace,
    WallInSection,
    layer_tops,
    ordinates,
)
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.walls.calculation import figure
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.walls.protocol import Piece

_STATUS_WORDS = {
    "review": "REVIEW",
    "unsolved": "NOT DESIGNED: no section passes",
    "no_data": "NOT DESIGNED: no terrain",
}
_MARGIN_M = 2.5
_DRAIN_SYMBOL_M = 0.3  # its depth is the agency's to set
_HEADINGS = ("Design", "Ground", "Offset")
_GROUND_EVERY_MM = 25.0


def draw_pieces(canvas: Canvas, pieces: Sequence[Piece]) -> None:
    for piece in pieces:
        if piece.filled:
            canvas.fill(piece.material, piece.points)
        else:
            canvas.line(LINE_LAYERS[piece.material], piece.points)


def draw_clipped(canvas: Canvas, layer: str, points: Array, box: Box) -> None:
    if len(points) < 2:
        return
    extent = box_around(points)
    if box.contains(extent):
        canvas.line(layer, points)
        return
    known = [(0, len(points))] if math.isfinite(sum(extent)) else runs(np.isfinite(points.sum(axis=1)))
    for start, stop in known:
        if stop - start > 1:
            inside = shapely.clip_by_rect(shapely.linestrings(points[start:stop]), *box)
            for part in [inside] if isinstance(inside, shapely.LineString) else shapely.get_parts(inside):
                canvas.line(layer, shapely.get_coordinates(part))


def section_window(section: CrossSection, whole_slips: bool = False) -> Box:
    """Returns a box round all that is built, cut and filled, with some ground around it."""
    points = np.concatenate(
        [
            section.road,
            *(line[np.isfinite(line).all(axis=1)] for line in section.slopes),
            *(p.points for wall in section.walls for p in wall.pieces),
            *(piece.points for _, piece in section.protections),
            *(piece.points for face in section.nailed for piece in face.pieces),
            *(cut.face[np.isfinite(cut.face).all(axis=1)] for cut in section.cuts),
            *(slip.points[np.isfinite(slip.points[:, 1])] for slip in section.slips if whole_slips),
            *(points for _, points in section.unbuilt),
        ]
    )
    left_m = points[:, 0].min() - _MARGIN_M
    right_m = points[:, 0].max() + _MARGIN_M
    ground_m = section.ground[(section.ground[:, 0] >= left_m) & (section.ground[:, 0] <= right_m), 1]
    built_m = points[np.isfinite(points[:, 1]), 1]
    if not len(built_m):
        built_m = np.array([np.nan_to_num(np.fmin.reduce(ground_m))])
    below_m = 9 if any(len(points) == 1 for _, points in section.unbuilt) else 2
    low_m = max(np.fmin.reduce(ground_m, initial=built_m.min()), built_m.min() - below_m)
    high_m = min(np.fmax.reduce(ground_m, initial=built_m.max()), built_m.max() + 4)
    return Box(float(left_m), float(low_m) - 0.3, float(right_m), float(high_m) + 0.3)


def _dimension_wall(canvas: Canvas, wall: WallInSection, facing_road: bool) -> None:
    mm = canvas.mm
    # The height goes on the side away from the road, where there is space.
    anchor, way = (wall.heel, wall.inward) if facing_road else (wall.toe, -wall.inward)
    at_m = anchor[0] + way * (mm(7 if way > 0 else 3.5) + 0.6 * facing_road)
    canvas.dimension(wall.toe, wall.front_top, at_m, vertical=True)
    lowest_m = min(piece.points[:, 1].min() for piece in wall.pieces if piece.material != "nail")
    if wall.panel.has_footing:
        canvas.dimension(wall.toe, wall.heel, lowest_m - mm(5.5))


def offset_text(offset_m: float) -> str:
    """Returns an offset as text, to 0.01 m. Halves always round away from the centreline: 3.125 gives 3.13, and 3.725 gives 3.73."""
    return f"{round(float(offset_m) * (1 + 1e-9), 2) + 0.0:.2f}"


def _title(panel: Panel) -> str:
    name = panel.panel + STATUS_MARKS[panel.status]
    if panel.type is None:
        return f"{name}  {_STATUS_WORDS[panel.status]}"
    kind = panel.type.replace("_", " ")
    if panel.wall_type and panel.wall_type.has_masonry_classes:
        kind += f", {panel.masonry}"
    if panel.type_section:
        kind += f", section {panel.type_section}"
    return f"{name}  {kind}" + ("  REVIEW" if panel.status == "review" else "")


def _wall_captions(wall: WallInSection) -> Iterator[str]:
    (toe_offset_m, toe_level_m), (_, top_m) = wall.toe, wall.front_top
    yield f"Top {top_m:.2f}, toe {toe_level_m:.2f} at {offset_text(abs(toe_offset_m))} {wall.panel.side}, {wall.depth_m:.2f} deep"
    if anchors := anchors_of(wall_of(wall.panel).design):
        yield anchors.title
    if nails := wall.panel.foot_nails:
        yield f"{nails.title}; heads at {', '.join(f'{toe_level_m + z_m:.2f}' for z_m in nails.heads_z_m)}"


def _nails_caption(face: NailsInSection) -> str:
    nails = [piece.points for piece in face.pieces if piece.material == "nail"]
    rows = f"nails {len(nails)} × {math.dist(*nails[0]):.1f} long" if nails else "no nails here"
    return f"Crest {face.crest[1]:.2f} at {offset_text(abs(face.crest[0]))} {face.panel.side}; {rows}"


def captions(section: CrossSection) -> Iterator[str]:
    """Returns the caption's lines: each wall or cut, followed by its factor of safety against slips, and then any culverts."""
    described = [
        *((wall.panel, list(_wall_captions(wall))) for wall in section.walls),
        *((face.panel, [_nails_caption(face)]) for face in section.nailed),
        *((panel, []) for panel, _ in (*section.unbuilt, *section.protections)),
    ]
    lines: dict[tuple[str | None, str], list[str]] = {
        (panel.panel, panel.side): [_title(panel), *more] for panel, more in described
    }
    for cut in section.cuts:
        if cut.panel is None:
            flag = "" if cut.status == "ok" else f"  {_STATUS_WORDS[cut.status]}"
            lines[None, cut.side] = [f"{cut.treatment.title}, {cut.side}{flag}"]
        elif cut.treatment.kind == "breast" and cut.status in ("ok", "review"):
            lines[cut.panel, cut.side][0] += f"; cut at {cut.treatment.face.soil_slope:g}H:1V"
    for slip in section.slips:
        circle = slip.slope.governing_circle
        lines[slip.panel, slip.side].append(
            f"Factor of safety {figure(circle.factor)}, {slip.slope.governing}; natural slope {figure(circle.untouched)}"
        )
    culverts = (f"Culvert {each.name} crosses here, and is not drawn" for each in section.culverts)
    return chain(*lines.values(), culverts)


def draw_section(
    section: CrossSection, scale: float, stating_scale: bool = False, whole_slips: bool = False
) -> Canvas:
    """Draws a cross-section with its captions beneath, and no table of levels. `whole_slips` shows the slips in full, without wall dimensions."""
    canvas, box = Canvas(scale), section_window(section, whole_slips)
    draw_works(canvas, section, box, dimensioned=not whole_slips)
    _caption(canvas, section, section_title(section, scale, stating_scale), box.left)
    return canvas


def section_title(section: CrossSection, scale: float, stating_scale: bool) -> str:
    title = format_chainage(section.chainage_m)
    return f"{title}  (1:{scale:g})" if stating_scale else title


def draw_works(canvas: Canvas, section: CrossSection, box: Box, dimensioned: bool = True) -> None:
    mm, layers = canvas.mm, _draw_layers(canvas, section, box)  # first, so that a slip along a layer shows
    for wall in section.walls:
        draw_pieces(canvas, wall.pieces)
    for face in section.nailed:
        draw_pieces(canvas, face.pieces)
    draw_pieces(canvas, [piece for _, piece in section.protections])
    draw_clipped(canvas, "GROUND", section.ground, box)
    for line in section.slopes:
        draw_clipped(canvas, "ROAD-SLOPE", line, box)
    for slip in section.slips:
        draw_clipped(canvas, "SLIP-CIRCLE", slip.points, box)
    canvas.line("ROAD-SURFACE", section.road)
    for inner, outer in section.drains:
        floor = [inner + (outer - inner) * share - (0, _DRAIN_SYMBOL_M) for share in (0.25, 0.75)]
        canvas.line("DRAIN", [inner, *floor, outer])
    for wall in section.walls if dimensioned else ():
        if wall.panel.is_main:
            _dimension_wall(canvas, wall, wall.panel.role == "breast")
    for face in section.nailed if dimensioned else ():
        if face.pieces:
            way, far_m = np.sign(face.foot[0]), max(np.abs(piece.points[:, 0]).max() for piece in face.pieces)
            canvas.dimension(face.foot, face.crest, way * (far_m + mm(6 if way > 0 else 2.5)), vertical=True)
    for _, points in section.unbuilt:
        _mark_unbuilt(canvas, points, box)
    if np.isfinite(section.road_level_m):
        high_m = section.road[:, 1].max()
        canvas.line("ROAD-CENTRELINE", [(0, section.road_level_m - mm(3)), (0, high_m + mm(2))])
        left_edge, _, right_edge = section.road
        canvas.dimension(left_edge, right_edge, high_m + mm(4))
    if layers:
        _label_layers(canvas, layers)


def _draw_layers(canvas: Canvas, section: CrossSection, box: Box) -> list[list[Text]]:
    """Draws the top of each layer of the ground. Returns two possible labels for each, one at each end of its line, with the higher first."""
    layers = []
    for text, line in layer_tops(section):
        top = Canvas(canvas.scale)
        draw_clipped(top, "GROUND-LAYER", line, box)
        if top.shapes:
            canvas.add(top)
            left, right = top.extent_points()[[0, -1]] + np.outer((-1, 1), (canvas.mm(1), 0))
            ends = sorted([(*left, 1), (*right, 0)], key=lambda end: -end[1])
            layers.append([canvas.label(text, x, y, align, size_mm=MIN_TEXT_MM) for x, y, align in ends])
    return layers


def _label_layers(canvas: Canvas, layers: Sequence[Sequence[Text]]) -> None:
    """Labels each layer of the ground, with the first of its possible labels that touches no other text."""
    labeller = Labeller(canvas)
    for shape in canvas.exploded():
        if isinstance(shape, Text):
            labeller.reserve(np.array(shape.corners()))
    for labels in layers:
        labeller.place(labels)


def _mark_unbuilt(canvas: Canvas, edge: Array, box: Box) -> None:
    """Hatches a band to mark what is not designed: behind the face of a cut, or down from the point where a wall's top would be."""
    offset_m, level_m = edge[0]
    if len(edge) == 1:
        top_m = level_m if np.isfinite(level_m) else box.top
        edge = np.array([(offset_m, top_m), (offset_m, min(box.bottom, top_m - 1))])
    canvas.fill("unbuilt", [*edge, *np.add(edge[::-1], (np.sign(offset_m) * 1.5, 0))])


def _caption(canvas: Canvas, section: CrossSection, title: str, left_m: float) -> None:
    ground_m = section.ground[len(section.ground) // 2, 1]
    levels = ", ".join(
        f"{name} {level_m:.2f}"
        for name, level_m in (("road", section.road_level_m), ("ground", ground_m))
        if np.isfinite(level_m)
    )
    lines = [f"Centreline: {levels or 'no levels'}", *captions(section)]
    draw_title(canvas, title, left_m, canvas.bounds().bottom - canvas.mm(3), lines)


def section_sheets(plan: Plan, sections: CrossSections, first: int, last: int) -> Iterator[Sheet]:
    paper, wanted = paper_of(plan), plan.project.drawings.section_scale
    scales = scales_from(wanted)
    # A section where two files meet goes with the one ahead.
    stop = last + 1 if last == plan.corridor.last_cross_section else last
    cross_sections = [at for at in sections.drawn_cross_sections if first <= at < stop]
    chainages_m = plan.corridor.chainage_m[cross_sections].tolist()

    def draw(section: CrossSection) -> Canvas:
        return first_that_fits(lambda scale: draw_on_datum(section, scale, scale != wanted), scales, paper)

    done, drawn = 0, map(draw, sections.cut_each([SectionPlace(at) for at in cross_sections]))
    for sheet, count in sheets_in_rows(drawn, paper, "Cross-sections"):
        sheet.chainages_m = chainages_m[done], chainages_m[done + count - 1]
        done += count
        yield sheet


def draw_on_datum(section: CrossSection, scale: float, stating_scale: bool = False) -> Canvas:
    canvas, works, window = Canvas(scale), Canvas(scale), section_window(section)
    mm = canvas.mm
    draw_works(works, section, window)
    drawn = works.bounds()
    datum_m = math.floor(min(drawn.bottom, window.bottom) - mm(1))
    band = _draw_band(canvas, section, window, datum_m)
    canvas.shapes += works.shapes  # over the ordinates, so that none strikes out a dimension

    title, title_m = section_title(section, scale, stating_scale), band.edges[-1] - mm(3.5)
    canvas.text(title, band.left, title_m, size_mm=TITLE_TEXT_MM)
    areas = _areas_text(section.earthwork)
    beside_m = band.left + mm(text_width(title, TITLE_TEXT_MM) + 2)
    canvas.text(f"Datum {datum_m:.2f}. {areas}", beside_m, title_m)
    lines = list(captions(section))
    if (billed := _areas_text(section.billed)) != areas:
        lines.append(f"Billed past the joint: {billed.lower().rstrip('.')}")
    _caption_above(canvas, works, lines, band.left, max(drawn.right, window.right))
    return canvas


def _draw_band(canvas: Canvas, section: CrossSection, window: Box, datum_m: float) -> Band:
    step_m = round_step(canvas.mm(_GROUND_EVERY_MM))
    ends_m = window.left + canvas.mm(2), window.right - canvas.mm(2)
    offsets_m = step_m * np.arange(math.ceil(ends_m[0] / step_m), math.floor(ends_m[1] / step_m) + 1)
    points = [
        point
        for point in ordinates(section, offsets_m.tolist())
        if window.bottom <= point.ground_m <= window.top or not math.isnan(point.design_m)
    ]
    figures = [
        (level_text(point.design_m), level_text(point.ground_m), offset_text(point.offset_m))
        for point in points
    ]
    rows = [vertical_text_row(name, [texts[row] for texts in figures]) for row, name in enumerate(_HEADINGS)]
    band = Band(canvas, rows, window.left, window.right, datum_m, MIN_TEXT_MM)
    for point, texts in zip(points, figures):
        if band.write(point.offset_m, texts):
            highest_m = max(level_m for level_m in (point.design_m, point.ground_m) if not math.isnan(level_m))
            top_m = min(max(highest_m, datum_m), window.top)
            canvas.line("ORDINATE", [(point.offset_m, datum_m), (point.offset_m, top_m)])
    return band


def _areas_text(earthwork: EarthworkShapes) -> str:
    if math.isnan(earthwork.cut_m2 + earthwork.fill_m2):
        return "Cut and fill not measured."
    return f"Cut {earthwork.cut_m2:.2f} m², fill {earthwork.fill_m2:.2f} m²."


def _caption_above(canvas: Canvas, works: Canvas, lines: Sequence[str], left_m: float, right_m: float) -> None:
    """Writes the captions above the lower side of the section, where they use the least paper."""
    if not lines:
        return
    mm, points = canvas.mm, works.extent_points()
    width_m = max(text_width(line, mm(TEXT_MM)) for line in lines)

    def skyline_m(x: float) -> float:
        # A line's points are up to a metre apart.
        beneath = (points[:, 0] > x - 1 - mm(1)) & (points[:, 0] < x + width_m + 1 + mm(1))
        return float(points[beneath, 1].max(initial=points[:, 1].min()))

    x = min((left_m, max(right_m - width_m, left_m)), key=skyline_m)
    lowest_m = skyline_m(x) + mm(4)
    for number, line in enumerate(reversed(lines)):
        canvas.text(line, x, lowest_m + mm(number * CAPTION_LINE_MM))
