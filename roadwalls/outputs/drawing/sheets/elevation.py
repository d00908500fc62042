"""Draws the developed elevation of one side's walls (the wall line laid out straight), with the ground and a table of levels beneath."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, corners_of
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.sheets.cross_sections import draw_clipped
from roadwalls.outputs.drawing.sheets.marks import mark_review, type_code
from roadwalls.outputs.drawing.sheets.plan_view import GULLY_WORDS
from roadwalls.outputs.drawing.styles import STATUS_MARKS, TITLE_TEXT_MM
from roadwalls.outputs.drawing.tables import (
    Band,
    Row,
    draw_level_scale,
    fits_horizontally,
    headings_mm,
    level_text,
    vertical_text_row,
)
from roadwalls.outputs.views.drainage import culvert_label, culverts_between
from roadwalls.outputs.views.wall_pieces import placed_returns
from roadwalls.results.drainage import PlacedCulvert
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.wall import NailedFace

MARKS_MM = 8.0  # above the walls, for their labels
_TURN = np.linspace(0, 2 * np.pi, 25)
_TITLE_MM = 6.0
_MARGIN_MM = 7.0  # round the walls
_END_MM = 9.0  # of the band, past each end
_STATION_ROWS = ("Chainage", "Road level", "Top of wall", "Ground at toe", "Foundation level")
_UP = np.array([0, 1])


class ElevationMark(NamedTuple):
    """A return, a culvert's opening or a gully in an elevation. Points are (distance along the wall line, level)."""

    layer: str
    points: Array
    label: str


def marks_of(plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel]) -> Iterator[ElevationMark]:
    """Yields the returns, culverts and gullies of one side. `panels` are those of that side."""
    along_m = plan.corridor.sides[side].along_wall_m
    for culvert in culverts_between(plan, first, last):
        for opening in (each for each in culvert.openings if each.side == side):
            label = f"{culvert_label(culvert)}, invert {opening.invert_level_m:.2f}"
            yield ElevationMark(
                "CULVERT", np.add(_opening(culvert), (opening.along_m, opening.invert_level_m)), label
            )
    for each in placed_returns(plan, panels):
        outline = np.add(each.wall.section.outline, (along_m[each.at], 0))
        yield ElevationMark("WALL-RETURN", np.vstack([outline, outline[0]]), f"Return {each.panel.panel}")
    for gully in plan.drainage.gullies:
        if any(panel.panel == gully.panel for panel in panels):
            at = min(max(gully.at, first), last)
            ends_m = (plan.ground[side].at_wall_line_m[at], plan.corridor.level_m[at])
            if np.isfinite(ends_m).all():
                yield ElevationMark("GULLY", np.column_stack([along_m[[at, at]], ends_m]), GULLY_WORDS)


def _opening(culvert: PlacedCulvert) -> Array:
    """Returns the outline of a culvert's opening, with (0, 0) at the middle of its invert."""
    half_m = culvert.width_m / 2
    if culvert.is_pipe:
        return np.column_stack([np.sin(_TURN), 1 - np.cos(_TURN)]) * half_m
    return corners_of((-half_m, 0, half_m, culvert.height_m))[[0, 1, 2, 3, 0]]


def draw_marks(canvas: Canvas, marks: Sequence[ElevationMark], skyline: Array, frame: Box) -> None:
    """Draws returns, culverts and gullies. Each has a leader to a label above `skyline`, the line along the top of the walls and the road."""
    mm, labeller = canvas.mm, Labeller(canvas, frame)
    for (x0, y0), (x1, y1) in pairwise(skyline.tolist()):
        labeller.reserve(np.array([(x0, y0 + mm(2)), (x1, y1 + mm(2)), (x0, frame.bottom), (x1, frame.bottom)]))
    for layer, points, label in marks:
        draw_clipped(canvas, layer, points, frame)
        x, y = points[points[:, 1] > points[:, 1].max() - 1e-6].mean(axis=0)
        places = (
            canvas.label(label, x, level_m, align)
            for level_m in np.arange(y + mm(3), frame.top, mm(1))
            for align in (0.5, 0.0, 1.0)
        )
        if placed := labeller.place(places):
            leader = np.array([(x, y), (x, placed.y - mm(2))])
            canvas.line("TABLE", leader)
            labeller.reserve(leader)


def _levels_m(
    plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel]
) -> tuple[Array, Array, Array]:
    """Returns the top, ground and foundation levels at each cross-section. At a joint they are those of the panel ahead."""
    top_m, toe_m = np.full((2, last + 1 - first), np.nan)
    ground_m = plan.ground[side].at_wall_line_m[first : last + 1].copy()
    for panel in panels:
        start = max(panel.cross_sections.start, first)
        stop = min(panel.cross_sections.stop, last + 1)
        here = slice(start - first, stop - first)
        own = slice(start - panel.cross_sections.start, stop - panel.cross_sections.start)
        if wall := panel.founded:
            top_m[here] = wall.top_line.levels_m[own]
            toe_m[here] = wall.toe_level_m
            ground_m[here] = wall.toe_level_m + wall.depth_m[own]
        elif face := panel.nailed:
            top_m[here], toe_m[here] = face.crest_line.levels_m[own], face.foot_line.levels_m[own]
    return top_m, ground_m, toe_m


class Elevation:
    """One side's main walls and returns between two cross-sections. x is the distance along the wall line, and y the level."""

    def __init__(self, plan: Plan, side: str, first: int, last: int, panels: Sequence[Panel]) -> None:
        corridor, along_m = plan.corridor, plan.corridor.sides[side].along_wall_m
        shift = np.array([along_m[first], 0])
        self._marks = [
            mark._replace(points=mark.points - shift) for mark in marks_of(plan, side, first, last, panels)
        ]
        panels = [panel for panel in panels if panel.is_main]
        self._first, self._last, self._panels = first, last, panels
        self._panel_rows = _panel_rows(panels)
        self._origin_m = float(along_m[first])
        self._x_m = along_m[first : last + 1] - self._origin_m
        self._road_m = corridor.level_m[first : last + 1]
        top_m, self._ground_m, toe_m = _levels_m(plan, side, first, last, panels)
        levels_m = np.column_stack([self._road_m, top_m, self._ground_m, toe_m])
        known_m = np.concatenate(
            [levels_m[np.isfinite(levels_m)], *(mark.points[:, 1] for mark in self._marks)]
        )
        self._skyline_m = np.fmax(self._road_m, top_m)
        self._above_mm = _MARGIN_MM + (MARKS_MM if self._marks else 0)
        self._low_m, self._high_m = (float(known_m.min()), float(known_m.max())) if len(known_m) else (0.0, 1.0)
        self._stations = corridor.stations_between(first, last) - first
        # Inside a bend the stations close up along the wall. A short bay, at the road's end, is not counted.
        interval_m, walled = plan.project.road.interval_m, np.isfinite(top_m[self._stations])
        is_whole = np.diff(corridor.distance_m[first + self._stations]) > interval_m - 0.01
        bays_m = np.diff(self._x_m[self._stations])[is_whole & (walled[:-1] | walled[1:])]
        self._min_bay_m = float(bays_m.min(initial=interval_m))
        self._figures = [
            [format_chainage(chainage_m), *map(level_text, own_m)]
            for chainage_m, own_m in zip(
                corridor.chainage_m[first + self._stations].round(1).tolist(), levels_m[self._stations].tolist()
            )
        ]
        self._title = f"{side.upper()} SIDE, {format_range(*corridor.chainages_of(first, last))}"

    def size_mm(self, scale: float) -> tuple[float, float]:
        """Returns the width and the height on paper, without drawing the elevation."""
        band_mm = sum(row.height_mm for row in self._rows(scale))
        return (
            self._x_m[-1] * PAPER / scale + headings_mm(_STATION_ROWS) + 2 * _END_MM,
            (self._high_m - self._low_m) * PAPER / scale + _TITLE_MM + self._above_mm + _MARGIN_MM + band_mm,
        )

    def draw(self, scale: float) -> Canvas:
        canvas, x_m = Canvas(scale), self._x_m
        mm = canvas.mm
        canvas.line("ROAD-CENTRELINE", np.column_stack([x_m, self._road_m]))
        canvas.line("GROUND", np.column_stack([x_m, self._ground_m]))
        for panel in self._panels:
            self._draw_panel(canvas, panel)
        datum_m = self._low_m - mm(_MARGIN_MM)
        if self._marks:
            frame = Box(-mm(_END_MM - 1), datum_m, x_m[-1] + mm(_END_MM), self._high_m + mm(self._above_mm))
            skyline = np.column_stack([x_m, self._skyline_m])[np.isfinite(self._skyline_m)]
            draw_marks(canvas, self._marks, skyline, frame)
        draw_level_scale(canvas, -mm(_END_MM), datum_m, self._high_m + mm(_MARGIN_MM - 3))
        rows = list(self._rows(scale))
        cell_width_mm = self._cell_width_mm(scale) if rows[0].has_horizontal_text else math.inf
        band = Band(canvas, rows, -mm(_END_MM), x_m[-1] + mm(_END_MM), datum_m)
        for x, texts in zip(x_m[self._stations].tolist(), self._figures):
            if band.write(x, texts, cell_width_mm=cell_width_mm):
                canvas.line("TABLE", [(x, datum_m), (x, datum_m + mm(1.5))])
        self._fill_panel_rows(band, scale)
        title_m = self._high_m + mm(self._above_mm + _TITLE_MM / 2)
        canvas.text(
            f"{self._title}, developed elevation 1:{scale:g}", band.left, title_m, size_mm=TITLE_TEXT_MM
        )
        return canvas

    def _shown(self, panel: Panel) -> slice:
        """Returns the range of the panel's cross-sections that the elevation shows, numbered from the elevation's first cross-section."""
        return slice(
            max(panel.cross_sections.start - self._first, 0),
            min(panel.cross_sections.stop, self._last + 1) - self._first,
        )

    def _ends_m(self, panel: Panel) -> tuple[float, float]:
        x_m = self._x_m[self._shown(panel)]
        return float(x_m[0]), float(x_m[-1])

    def _cell_width_mm(self, scale: float) -> float:
        return min(self._min_bay_m * PAPER / scale, 2 * _END_MM)

    def _rows(self, scale: float) -> Iterator[Row]:
        """Yields the rows of the table under the elevation. Figures are written horizontally if they all fit, and otherwise vertically."""
        cell_width_mm = self._cell_width_mm(scale)
        all_fit = all(fits_horizontally(text, cell_width_mm) for texts in self._figures for text in texts)
        for number, heading in enumerate(_STATION_ROWS):
            figures = [own[number] for own in self._figures]
            yield Row(heading) if all_fit else vertical_text_row(heading, figures)
        widths_mm = [(stop_m - start_m) * PAPER / scale for start_m, stop_m in map(self._ends_m, self._panels)]
        for heading, texts in self._panel_rows.items():
            cramped = [
                text for text, width_mm in zip(texts, widths_mm) if not fits_horizontally(text, width_mm)
            ]
            yield vertical_text_row(heading, cramped) if cramped else Row(heading)

    def _fill_panel_rows(self, band: Band, scale: float) -> None:
        first_row, ends_m = len(_STATION_ROWS), list(map(self._ends_m, self._panels))
        for x in sorted({x for ends in ends_m for x in ends}):
            band.rule(x, first_row, first_row + len(self._panel_rows) - 1)
        for texts, (start_m, stop_m) in zip(zip(*self._panel_rows.values()), ends_m):
            band.write((start_m + stop_m) / 2, texts, first_row, (stop_m - start_m) * PAPER / scale)

    def _draw_panel(self, canvas: Canvas, panel: Panel) -> None:
        here, shift = self._shown(panel), self._first - panel.cross_sections.start
        own = slice(here.start + shift, here.stop + shift)
        x, road_m, ground_m = self._x_m[here], self._road_m[here], self._ground_m[here]
        if wall := panel.founded:
            top = np.column_stack([x, wall.top_line.levels_m[own]])
            foot = [(x[-1], wall.toe_level_m), (x[0], wall.toe_level_m)]
            if panel.status == "review":
                mark_review(canvas, top, _UP)
            canvas.line("WALL-OUTLINE", [foot[1], *top, foot[0]])
            canvas.line("WALL-FOUNDATION", foot)
            if panel.ties:
                _mark_heads(canvas, panel.ties.along_m - self._origin_m, panel.ties.heads[:, 2], x)
        elif face := panel.nailed:
            _draw_nailed(canvas, panel, face, x, own, self._origin_m)
        elif panel.role == "breast":
            # What is not designed is a cut, so it stands above the road.
            upper_m = np.fmax(ground_m, road_m + canvas.mm(2))
            canvas.fill("unbuilt", [*zip(x, road_m), *zip(x[::-1], upper_m[::-1])])
        else:
            upper_m = np.nan_to_num(road_m[[0, -1]], nan=self._high_m)
            lower_m = np.fmin(np.fmin.reduce(ground_m), upper_m.min() - canvas.mm(_MARGIN_MM - 1))
            canvas.fill("unbuilt", [(x[0], lower_m), (x[-1], lower_m), (x[-1], upper_m[1]), (x[0], upper_m[0])])


def _panel_rows(panels: Sequence[Panel]) -> dict[str, list[str]]:
    """Returns the table's rows that describe the panels, as {heading: a text for each panel}. Empty rows are left out."""
    rows = {
        "Height": [f"{panel.height_m:.2f}" if panel.height_m else "X" for panel in panels],
        "Section": [panel.type_section or "" for panel in panels],
        "Type": [type_code(panel) for panel in panels],
        "Panel": [panel.panel + STATUS_MARKS[panel.status] for panel in panels],
    }
    return {heading: texts for heading, texts in rows.items() if any(texts)}


def _draw_nailed(
    canvas: Canvas, panel: Panel, face: NailedFace, x_m: Array, own: slice, origin_m: float
) -> None:
    """Draws the part of a nailed face that lies on the cross-sections `own`, with a cross at each nail head."""
    crest, foot = (np.column_stack([x_m, line.levels_m[own]]) for line in (face.crest_line, face.foot_line))
    if panel.status == "review":
        mark_review(canvas, crest, _UP)
    canvas.line("WALL-OUTLINE", [foot[0], *crest, foot[-1]])
    canvas.line("WALL-FOUNDATION", foot)
    _mark_heads(canvas, face.along_m - origin_m, face.heads[:, 2], x_m)


def _mark_heads(canvas: Canvas, heads_x_m: Array, levels_m: Array, x_m: Array) -> None:
    heads = np.column_stack([heads_x_m, levels_m])[(x_m[0] <= heads_x_m) & (heads_x_m <= x_m[-1])]
    canvas.lines("NAIL", heads[:, None] + head_mark(0, 0, canvas.mm(0.4)))


def head_mark(x: float, y: float, size: float) -> list[tuple[float, float]]:
    return [(x - size, y), (x + size, y), (x, y), (x, y - size), (x, y + size)]
