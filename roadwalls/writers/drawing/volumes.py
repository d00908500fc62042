"""The drawing set: one volume for a short road; for a long one, a general volume and one for every few kilometres."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.views import contours
from roadwalls.views.cross_section import CrossSections
from roadwalls.writers.drawing.canvas import Canvas
from roadwalls.writers.drawing.details import type_details
from roadwalls.writers.drawing.frame import finish, frame_of, paper_of
from roadwalls.writers.drawing.key_plan import key_plan
from roadwalls.writers.drawing.labels import Labeller
from roadwalls.writers.drawing.packing import STANDARD_SCALES, fits, pack_sheets
from roadwalls.writers.drawing.plan_view import Part, draw_plan, label_plan, panels_between
from roadwalls.writers.drawing.route_sheets import legs_of, plan_scale, route_sheets
from roadwalls.writers.drawing.section_view import draw_section
from roadwalls.writers.drawing.sheet import Sheet, Volume

_OVERLAP_SLICES = 60


def parts_of(plan: Plan) -> list[tuple[int, int]]:
    """The first and last slice of each file."""
    corridor, file_m = plan.corridor, plan.project.drawings.file_length_m
    last = len(corridor.xy) - 1
    if plan.length_m <= 1.25 * file_m:
        return [(0, last)]
    at_m = corridor.distance_m[corridor.stations]
    wanted_m = corridor.distance_m[0] + np.arange(
        file_m - corridor.chainage_m[0] % file_m, plan.length_m - file_m / 4, file_m
    )
    cuts = sorted({0, *corridor.stations[np.searchsorted(at_m, wanted_m - 0.01)].tolist(), last})
    return list(zip(cuts[:-1], cuts[1:]))


def volumes_of(plan: Plan) -> Iterator[Volume]:
    parts = parts_of(plan)
    frame = frame_of(plan)
    corridor = plan.corridor
    sections = CrossSections(plan)
    details = [sheet for sheet, _ in pack_sheets(type_details(plan), paper_of(plan), "Type details")]
    if len(parts) == 1:
        model, sheets, marks = _part(plan, sections, *parts[0], first_number=2)
        sheets = [key_plan(plan, marks), *sheets, *details]
        finish(sheets, frame, plan, "")
        yield Volume("walls.dxf", model, sheets)
        return
    digits = max(2, math.ceil(math.log10(len(parts) + 1)))
    sheets = [
        key_plan(plan, [(f"Part {number:0{digits}d}", *part) for number, part in enumerate(parts, 1)]),
        *details,
    ]
    finish(sheets, frame, plan, "0" * digits + "-")
    yield Volume("walls.dxf", _model(plan, 0, parts[-1][1], plan.panels, []), sheets)
    for number, (first, last) in enumerate(parts, 1):
        model, sheets, _ = _part(plan, sections, first, last, first_number=1)
        finish(sheets, frame, plan, f"{number:0{digits}d}-")
        start, end = (
            format_chainage(round(at_m)) for at_m in (corridor.chainage_m[first], corridor.arriving_m[last])
        )
        yield Volume(f"drawings/part-{number:0{digits}d}_{start}_to_{end}.dxf", model, sheets)


def _model(
    plan: Plan, first: int, last: int, panels: Sequence[Panel], lines: Sequence[contours.Contour]
) -> Canvas:
    model = Canvas(plan_scale(plan))
    for line in lines:
        model.line("CONTOUR-INDEX" if line.is_index else "CONTOUR", line.points)
    draw_plan(model, plan, first, last, panels)
    label_plan(Labeller(model), plan, Part(first, last, panels))
    return model


def _part(
    plan: Plan, sections: CrossSections, first: int, last: int, first_number: int
) -> tuple[Canvas, list[Sheet], list[tuple[str, int, int]]]:
    wide = max(first - _OVERLAP_SLICES, 0), min(last + _OVERLAP_SLICES, len(plan.corridor.xy) - 1)
    panels = panels_between(plan.panels, *wide)
    lines = contours.contours_near(plan, *wide, contours.interval_m(plan, plan_scale(plan)))
    model = _model(plan, *wide, panels, lines)
    sheets: list[Sheet] = []
    marks = []
    for leg in legs_of(plan, first, last, panels):
        marks.append((f"Sheet {first_number + len(sheets):02d}", leg.first, leg.last))
        sheets += route_sheets(plan, leg, model, lines, panels_between(panels, leg.first, leg.last))
    return model, [*sheets, *_section_sheets(plan, sections, first, last)], marks


def _section_sheets(plan: Plan, sections: CrossSections, first: int, last: int) -> Iterator[Sheet]:
    paper = paper_of(plan)
    wanted_scale = plan.project.drawings.section_scale
    chainage_m = plan.corridor.chainage_m
    # A section where two files meet goes with the one ahead.
    stop = last + 1 if last == plan.corridor.last_slice else last
    slices = [at for at in sections.drawn_slices if first <= at < stop]

    def draw(at: int) -> Canvas:
        section = sections.cut(at)
        for scale in (wanted_scale, *(scale for scale in STANDARD_SCALES if scale > wanted_scale)):
            canvas = draw_section(section, scale, stating_scale=scale != wanted_scale)
            if fits(canvas, paper):
                break
        return canvas

    done = 0
    for sheet, count in pack_sheets(map(draw, slices), paper, ""):
        sheet.title = (
            f"Cross-sections, {format_range(chainage_m[slices[done]], chainage_m[slices[done + count - 1]])}"
        )
        done += count
        yield sheet
