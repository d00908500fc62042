"""Sheets of cross-sections, each on a datum, with a band of offsets and levels and its areas of cut and fill."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.common.box import Box
from roadwalls.outputs.drawing.band import Band, level_text, vertical_text_row
from roadwalls.outputs.drawing.canvas import Canvas, text_width
from roadwalls.outputs.drawing.frame import paper_of
from roadwalls.outputs.drawing.packing import first_that_fits, scales_from, sheets_in_rows
from roadwalls.outputs.drawing.sheet import Sheet
from roadwalls.outputs.drawing.sheets.map_marks import round_step
from roadwalls.outputs.drawing.sheets.section_view import (
    CAPTION_LINE_MM,
    captions,
    draw_works,
    offset_text,
    section_title,
    section_window,
)
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM, TEXT_MM, TITLE_TEXT_MM
from roadwalls.outputs.views.cross_section import (
    CrossSection,
    CrossSections,
    EarthworkShapes,
    SectionPlace,
    ordinates,
)
from roadwalls.results.plan import Plan

_HEADINGS = ("Design", "Ground", "Offset")
_GROUND_EVERY_MM = 25.0


def section_sheets(plan: Plan, sections: CrossSections, first: int, last: int) -> Iterator[Sheet]:
    paper, wanted_scale = paper_of(plan), plan.project.drawings.section_scale
    # A section where two files meet goes with the one ahead.
    stop = last + 1 if last == plan.corridor.last_slice else last
    cross_sections = [at for at in sections.drawn_cross_sections if first <= at < stop]
    chainages_m = plan.corridor.chainage_m[cross_sections].tolist()

    def draw(section: CrossSection) -> Canvas:
        return first_that_fits(
            lambda scale: draw_on_datum(section, scale, stating_scale=scale != wanted_scale),
            scales_from(wanted_scale),
            paper,
        )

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
    _caption_in_the_sky(canvas, works, lines, band.left, max(drawn.right, window.right))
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


def _caption_in_the_sky(
    canvas: Canvas, works: Canvas, lines: Sequence[str], left_m: float, right_m: float
) -> None:
    """Over the lower side of the section, where they cost the least paper."""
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
