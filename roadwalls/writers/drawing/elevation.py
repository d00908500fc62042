"""One side's walls developed along the wall line, with ground, stepped foundations and a data band."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.wall import NailedFace
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.writers.drawing.canvas import Canvas, text_width
from roadwalls.writers.drawing.styles import STATUS_MARKS, TEXT_MM

HEADINGS_MM = 31.0
TITLE_MM = 8.0
_MARGIN_MM = 7.0
_STATION_ROWS = ("Chainage", "Road level", "Top of wall", "Ground at toe", "Foundation level")
_PANEL_ROWS = ("Height", "Type", "Panel")
TYPE_CODES = {
    "conventional": "C", "modified": "M", "cantilever": "T", "cantilever_l": "L", "counterfort": "CF", "buttress": "BU",
    "plain_concrete": "PC", "semi_gravity": "SG", "gabion": "G", "reinforced_soil": "RS", "breast": "B",
    "bored_pile": "BP", "secant_pile": "SC", "diaphragm": "DW", "sheet_pile": "SH",
    "toe_wall": "TW", "check_wall": "CW", "revetment": "RV", "pitching": "P", "riprap": "RR", "gabion_mattress": "GM", "turf": "TF",
}  # fmt: skip
_MASONRY_CODES = {"dry": "d", "banded": "b", "mortar": "m"}


class _Row(NamedTuple):
    """Of the data band."""

    top_m: float
    bottom_m: float
    height_mm: float

    @property
    def middle_m(self) -> float:
        return (self.top_m + self.bottom_m) / 2

    @property
    def lies_flat(self) -> bool:
        return self.height_mm < 5


def type_code(panel: Panel) -> str:
    if panel.type is None:
        return "none"
    if panel.nailed and panel.cut:
        return f"N{panel.cut.treatment.nail_m:g}"
    masonry = _MASONRY_CODES.get(panel.masonry or "", "") if panel.type in ("conventional", "modified") else ""
    nails = f"+{len(nailed.heads_z_m)}N{nailed.length_m:g}" if (nailed := panel.foot_nails) else ""
    anchors = anchors_of(panel.founded.design) if panel.founded else None
    return (
        TYPE_CODES.get(panel.type, panel.type[:2].upper())
        + masonry
        + (f"+{len(anchors.depths_m)}A" if anchors else nails)
    )


def _row_mm(plan: Plan, scale: float) -> float:
    """Figures lie flat where stations are far enough apart on paper, and stand up where they are not."""
    return 4.6 if plan.project.road.interval_m * 1000 / scale >= 15.9 else 14.5


def furniture_mm(plan: Plan, scale: float) -> float:
    """The height of all but the levels: title, margins and data band."""
    row_mm = _row_mm(plan, scale)
    return TITLE_MM + 2 * _MARGIN_MM + (len(_STATION_ROWS) + 1) * row_mm + 2 * min(row_mm, 8.0)


def _levels_m(
    plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel]
) -> tuple[Array, Array, Array]:
    """Top, ground and foundation at each slice. At a joint they are those of the panel ahead."""
    top_m, toe_m = np.full((2, last + 1 - first), np.nan)
    ground_m = plan.ground[side].at_wall_line_m[first : last + 1].copy()
    for panel in panels:
        start = max(panel.slices.start, first)
        stop = min(panel.slices.stop, last + 1)
        here = slice(start - first, stop - first)
        own = slice(start - panel.slices.start, stop - panel.slices.start)
        if wall := panel.founded:
            top_m[here] = wall.top_line.levels_m[own]
            toe_m[here] = wall.toe_level_m
            ground_m[here] = wall.toe_level_m + wall.depth_m[own]
        elif face := panel.nailed:
            top_m[here], toe_m[here] = face.crest_line.levels_m[own], face.foot_line.levels_m[own]
    return top_m, ground_m, toe_m


def level_range_m(plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel]) -> tuple[float, float]:
    levels_m = np.concatenate(
        [*_levels_m(plan, side, first, last, panels), plan.corridor.level_m[first : last + 1]]
    )
    known_m = levels_m[np.isfinite(levels_m)]
    return (float(known_m.min()), float(known_m.max())) if len(known_m) else (0.0, 1.0)


def draw_elevation(
    plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel], scale: float
) -> Canvas:
    """x is the distance along the wall line, and y the level."""
    canvas, corridor = Canvas(scale), plan.corridor
    origin_m = corridor.sides[side].along_wall_m[first]
    x_m = corridor.sides[side].along_wall_m[first : last + 1] - origin_m
    top_m, ground_m, toe_m = _levels_m(plan, side, first, last, panels)
    low_m, high_m = level_range_m(plan, side, first, last, panels)
    road_m = corridor.level_m[first : last + 1]
    datum_m = low_m - canvas.mm(_MARGIN_MM)
    canvas.line("ROAD-CENTRELINE", np.column_stack([x_m, road_m]))
    canvas.line("GROUND", np.column_stack([x_m, ground_m]))
    extents_m = []
    for panel in panels:
        start = max(panel.slices.start, first)
        stop = min(panel.slices.stop, last + 1)
        x = x_m[start - first : stop - first]
        extents_m.append((float(x[0]), float(x[-1])))
        if wall := panel.founded:
            top = np.column_stack(
                [x, wall.top_line.levels_m[start - panel.slices.start : stop - panel.slices.start]]
            )
            foot = [(x[-1], wall.toe_level_m), (x[0], wall.toe_level_m)]
            if panel.status == "review":
                canvas.fill("review", [*top, *foot], edged=False)
            canvas.line("WALL-OUTLINE", [foot[1], *top, foot[0]])
            canvas.line("WALL-FOUNDATION", foot)
            if panel.ties:
                _mark_heads(canvas, panel.ties.along_m - origin_m, panel.ties.heads[:, 2], x)
        elif face := panel.nailed:
            _draw_nailed(
                canvas, panel, face, x, slice(start - panel.slices.start, stop - panel.slices.start), origin_m
            )
        elif panel.role == "breast":
            # What is not designed is a cut, so it stands above the road.
            here = slice(start - first, stop - first)
            upper_m = np.fmax(ground_m[here], road_m[here] + canvas.mm(2))
            canvas.fill("unbuilt", [*zip(x, road_m[here]), *zip(x[::-1], upper_m[::-1])])
        else:
            upper_m = np.nan_to_num(road_m[[start - first, stop - first - 1]], nan=high_m)
            lower_m = np.fmin(
                np.fmin.reduce(ground_m[start - first : stop - first]),
                upper_m.min() - canvas.mm(_MARGIN_MM - 1),
            )
            canvas.fill("unbuilt", [(x[0], lower_m), (x[-1], lower_m), (x[-1], upper_m[1]), (x[0], upper_m[0])])
    _level_scale(canvas, datum_m, high_m)
    figures = np.column_stack([corridor.chainage_m[first : last + 1], road_m, top_m, ground_m, toe_m])
    stations = corridor.stations_between(first, last) - first
    station_rows, panel_rows = _rule_band(canvas, _row_mm(plan, scale), datum_m, x_m[-1])
    _fill_station_rows(canvas, station_rows, x_m[stations], figures[stations])
    for panel, (start_m, stop_m) in zip(panels, extents_m):
        _fill_panel_rows(canvas, panel_rows, panel, start_m, stop_m)
    title = f"{side.upper()} SIDE, {format_range(corridor.chainage_m[first], corridor.arriving_m[last])}, developed elevation 1:{scale:g}"
    canvas.text(
        title, -canvas.mm(HEADINGS_MM + _MARGIN_MM), high_m + canvas.mm(_MARGIN_MM + TITLE_MM / 2), size_mm=3.0
    )
    return canvas


def _draw_nailed(
    canvas: Canvas, panel: Panel, face: NailedFace, x_m: Array, own: slice, origin_m: float
) -> None:
    """The part of it on these of its slices, with a cross at each head."""
    crest, foot = (np.column_stack([x_m, line.levels_m[own]]) for line in (face.crest_line, face.foot_line))
    if panel.status == "review":
        canvas.fill("review", [*crest, *foot[::-1]], edged=False)
    canvas.line("WALL-OUTLINE", [foot[0], *crest, foot[-1]])
    canvas.line("WALL-FOUNDATION", foot)
    _mark_heads(canvas, face.along_m - origin_m, face.heads[:, 2], x_m)


def _mark_heads(canvas: Canvas, heads_x_m: Array, levels_m: Array, x_m: Array) -> None:
    for x, level_m in zip(heads_x_m, levels_m):
        if x_m[0] <= x <= x_m[-1]:
            canvas.line("NAIL", head_mark(x, level_m, canvas.mm(0.4)))


def head_mark(x: float, y: float, size: float) -> list[tuple[float, float]]:
    return [(x - size, y), (x + size, y), (x, y), (x, y - size), (x, y + size)]


def _level_scale(canvas: Canvas, datum_m: float, high_m: float) -> None:
    step_m = next(step for step in (1, 2, 5, 10, 20) if step >= canvas.mm(6))
    x = -canvas.mm(_MARGIN_MM)
    top_m = high_m + canvas.mm(_MARGIN_MM - 3)
    canvas.line("TABLE", [(x, datum_m), (x, top_m)])
    for level_m in range(math.ceil((datum_m + canvas.mm(2)) / step_m) * step_m, math.floor(top_m) + 1, step_m):
        canvas.line("TABLE", [(x - canvas.mm(1), level_m), (x, level_m)])
        canvas.text(str(level_m), x - canvas.mm(2), level_m, 1)


def _rule_band(canvas: Canvas, row_mm: float, top_m: float, length_m: float) -> tuple[list[_Row], list[_Row]]:
    """Rule and head the data band. Gives its rows for stations, and those for panels."""
    mm = canvas.mm
    heights_mm = [row_mm] * len(_STATION_ROWS) + [min(row_mm, 8.0)] * 2 + [row_mm]
    edges_m = top_m - mm(1) * np.concatenate([[0], np.cumsum(heights_mm)])
    rows = list(map(_Row, edges_m, edges_m[1:], heights_mm))
    left_m = -mm(HEADINGS_MM + _MARGIN_MM)
    right_m = length_m + mm(_MARGIN_MM + 1)
    for level_m in edges_m:
        canvas.line("TABLE", [(left_m, level_m), (right_m, level_m)])
    for x in (left_m, -mm(_MARGIN_MM + 1), right_m):
        canvas.line("TABLE", [(x, edges_m[0]), (x, edges_m[-1])])
    for heading, row in zip((*_STATION_ROWS, *_PANEL_ROWS), rows):
        canvas.text(heading, left_m + mm(1), row.middle_m)
    return rows[: len(_STATION_ROWS)], rows[len(_STATION_ROWS) :]


def _fill_station_rows(canvas: Canvas, rows: Sequence[_Row], x_m: Array, figures: Array) -> None:
    """`figures` is (stations, rows). A station with no room beside the one before is left out."""
    mm, top_m, flat = canvas.mm, rows[0].top_m, rows[0].lies_flat
    clear_m = -np.inf
    for x, (chainage_m, *levels_m) in zip(x_m, figures):
        texts = [
            format_chainage(round(chainage_m, 1)),
            *("" if np.isnan(level) else f"{level:.2f}" for level in levels_m),
        ]
        half_m = max(text_width(text, mm(TEXT_MM)) for text in texts) / 2 if flat else mm(TEXT_MM)
        if x - half_m > clear_m:
            clear_m = x + half_m + mm(0.5)
            canvas.line("TABLE", [(x, top_m), (x, top_m + mm(1.5))])
            for text, row in zip(texts, rows):
                size_mm = _fitting_mm(text, 99 if flat else row.height_mm)
                canvas.text(text, x, row.middle_m, 0.5, size_mm=size_mm, angle_deg=0 if flat else 90)


def _fill_panel_rows(canvas: Canvas, rows: Sequence[_Row], panel: Panel, start_m: float, stop_m: float) -> None:
    for x in (start_m, stop_m):
        canvas.line("TABLE", [(x, rows[0].top_m), (x, rows[-1].bottom_m)])
    width_mm = (stop_m - start_m) / canvas.mm(1)
    texts = [
        f"{panel.height_m:.2f}" if panel.height_m else "X",
        type_code(panel),
        panel.panel + STATUS_MARKS[panel.status],
    ]
    for text, row in zip(texts, rows):
        lying_mm = _fitting_mm(text, width_mm)
        standing_mm = _fitting_mm(text, row.height_mm)
        stands = not row.lies_flat and width_mm > 2 * TEXT_MM and standing_mm > lying_mm
        size_mm = standing_mm if stands else lying_mm
        if size_mm >= 1.1:
            canvas.text(
                text, (start_m + stop_m) / 2, row.middle_m, 0.5, size_mm=size_mm, angle_deg=90 if stands else 0
            )


def _fitting_mm(text: str, room_mm: float) -> float:
    return min(TEXT_MM, (room_mm - 0.6) / max(text_width(text, 1), 1))
