"""Makes the set of drawings: one volume for a short road, or a general volume and one for every few kilometres."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.details.sections import type_section_sheets
from roadwalls.outputs.drawing.details.walls import type_details
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.packing import nested_sheets
from roadwalls.outputs.drawing.sheet import Sheet, Volume, frame_of, number_and_frame, paper_of, sheet_code
from roadwalls.outputs.drawing.sheets.cross_sections import section_sheets
from roadwalls.outputs.drawing.sheets.key_plan import IndexEntry, Outline, key_plan
from roadwalls.outputs.drawing.sheets.long_section import long_section_sheets
from roadwalls.outputs.drawing.sheets.notes import notes_sheets
from roadwalls.outputs.drawing.sheets.plan_view import (
    Part,
    draw_plan,
    draw_slope_ticks,
    label_plan,
    panels_between,
)
from roadwalls.outputs.drawing.sheets.route_sheets import legs_of, plan_scale, route_sheets
from roadwalls.outputs.views import contours
from roadwalls.outputs.views.cross_section import CrossSections
from roadwalls.outputs.views.land import worked_segments
from roadwalls.results.plan import Plan

_OVERLAP_CROSS_SECTIONS = 60
_AROUND_A_PART_M = 30.0
_AFTER_KEY_PLAN = 2  # the number of the sheet that follows it


def parts_of(plan: Plan) -> list[tuple[int, int]]:
    """Returns the first and the last cross-section of each part of the road that gets its own DXF file."""
    corridor, file_m = plan.corridor, plan.project.drawings.file_length_m
    last = len(corridor.xy) - 1
    if plan.length_m <= 1.25 * file_m:
        return [(0, last)]
    at_m = corridor.distance_m[corridor.stations]
    wanted_m = corridor.distance_m[0] + np.arange(
        file_m - corridor.chainage_m[0] % file_m, plan.length_m - file_m / 4, file_m
    )
    ends = sorted({0, *corridor.stations[np.searchsorted(at_m, wanted_m - 0.01)].tolist(), last})
    return list(zip(ends[:-1], ends[1:]))


def count_volumes(plan: Plan) -> int:
    parts = len(parts_of(plan))
    return parts + (parts > 1)


def volumes_of(plan: Plan, wanted: range | None = None) -> Iterator[Volume]:
    """Yields all the volumes, or those numbered in `wanted`. Volume 0 has the notes and the details, and on a short road every other sheet."""
    parts = parts_of(plan)
    digits = max(2, math.ceil(math.log10(len(parts) + 1)))
    general = "0" * digits + "-" if len(parts) > 1 else ""
    frame = frame_of(plan, notes_code=sheet_code(general, _AFTER_KEY_PLAN))
    drafter = _Drafter(plan, plan_scale(plan), frame, CrossSections(plan), worked_segments(plan))
    codes = [f"{number:0{digits}d}" for number in range(1, len(parts) + 1)]
    for number in wanted or range(count_volumes(plan)):
        if number:
            code, (first, last) = codes[number - 1], parts[number - 1]
            start, end = (format_chainage(round(at_m)) for at_m in plan.corridor.chainages_of(first, last))
            yield drafter.road_volume(f"drawings/part-{code}_{start}_to_{end}.dxf", f"{code}-", first, last)
            continue
        notes = notes_sheets(plan)
        details = [
            *type_section_sheets(plan),
            *nested_sheets(type_details(plan), paper_of(plan), "Type details"),
        ]
        if len(parts) == 1:
            yield drafter.road_volume("walls.dxf", "", *parts[0], before=notes, after=details)
        else:
            yield drafter.general_volume(general, [*notes, *details], dict(zip(codes, parts)))


@dataclass(frozen=True, eq=False)
class _Drafter:
    """Draws volumes, and holds what they share. A volume's `code` is the prefix of its sheets' numbers."""

    plan: Plan
    scale: int
    frame: Canvas
    sections: CrossSections
    has_works: Array  # for each length between two cross-sections

    def general_volume(self, code: str, sheets: Sequence[Sheet], parts: dict[str, tuple[int, int]]) -> Volume:
        """Returns a long road's first volume: the key plan of its parts, and then `sheets`."""
        plan = self.plan
        whole = Part(0, plan.corridor.last_cross_section, plan.panels)
        outlines = [
            Outline(f"Part {number}", _rectangle_round(plan.corridor.xy[first : last + 1]), (first + last) // 2)
            for number, (first, last) in parts.items()
        ]
        files = [
            IndexEntry(f"Part {number}", "In drawings/", plan.corridor.chainages_of(*ends))
            for number, ends in parts.items()
        ]
        return Volume(
            "walls.dxf", self._model(whole, []), self._with_key_plan(code, whole, sheets, outlines, files)
        )

    def road_volume(
        self,
        file: str,
        code: str,
        first: int,
        last: int,
        before: Sequence[Sheet] = (),
        after: Sequence[Sheet] = (),
    ) -> Volume:
        """Returns the volume for the road between two cross-sections. `before` and `after` are extra sheets."""
        plan = self.plan
        wide = (
            max(first - _OVERLAP_CROSS_SECTIONS, 0),
            min(last + _OVERLAP_CROSS_SECTIONS, plan.corridor.last_cross_section),
        )
        panels = panels_between(plan.panels, *wide)
        lines = contours.contours_near(plan, *wide, contours.interval_m(plan, self.scale))
        model = self._model(Part(*wide, panels), lines)
        draw_slope_ticks(model, plan, *wide)

        sheets = [*before, *long_section_sheets(plan, first, last, panels)]
        legs = legs_of(plan, self.scale, first, last, panels, self.has_works)
        joins = {leg.first for leg in legs} & {leg.last for leg in legs}
        joins |= {at for at in (first, last) if self.has_works[max(at - 1, 0) : at + 1].all()}
        outlines = []
        for leg in legs:
            own = list(
                route_sheets(plan, leg, model, lines, panels_between(panels, leg.first, leg.last), joins)
            )
            label = ", ".join(sheet_code("", _AFTER_KEY_PLAN + len(sheets) + more) for more in range(len(own)))
            outlines.append(Outline(label, leg.outline, (leg.first + leg.last) // 2))
            sheets += own
        sheets += [*section_sheets(plan, self.sections, first, last), *after]
        part = Part(first, last, [panel for panel in panels if first <= panel.cross_sections.start < last])
        return Volume(file, model, self._with_key_plan(code, part, sheets, outlines))

    def _model(self, part: Part, lines: Sequence[contours.Contour]) -> Canvas:
        model = Canvas(self.scale)
        for line in lines:
            model.line("CONTOUR-INDEX" if line.is_index else "CONTOUR", line.points)
        draw_plan(model, self.plan, *part)
        label_plan(Labeller(model), self.plan, part)
        return model

    def _with_key_plan(
        self,
        code: str,
        part: Part,
        sheets: Sequence[Sheet],
        outlines: Sequence[Outline],
        files: Sequence[IndexEntry] = (),
    ) -> list[Sheet]:
        """Returns a key plan and then the sheets, all numbered and framed."""
        entries = [
            IndexEntry(sheet_code(code, number), sheet.kind, sheet.chainages_m)
            for number, sheet in enumerate(sheets, _AFTER_KEY_PLAN)
        ]
        index = [IndexEntry(sheet_code(code, 1), "Key plan"), *entries, *files]
        bound = [key_plan(self.plan, part, outlines, index), *sheets]
        number_and_frame(bound, self.frame, self.plan, code)
        return bound


def _rectangle_round(road_xy: Array) -> Array:
    band = shapely.convex_hull(shapely.linestrings(road_xy)).buffer(_AROUND_A_PART_M, quad_segs=2)
    return shapely.get_coordinates(shapely.oriented_envelope(band))[:4]
