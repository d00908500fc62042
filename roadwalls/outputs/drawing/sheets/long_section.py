"""The longitudinal section: ground and road along the centreline, with grades, levels and where the walls stand."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, runs
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, corners_of
from roadwalls.outputs.drawing.packing import STANDARD_SCALES, fits, sheets_in_rows, usable_size_mm
from roadwalls.outputs.drawing.sheet import Sheet, paper_of
from roadwalls.outputs.drawing.sheets.marks import REVIEW_MARK_MM, mark_review
from roadwalls.outputs.drawing.sheets.plan_view import GULLY_WORDS, panels_between
from roadwalls.outputs.drawing.styles import TEXT_MM, TITLE_TEXT_MM
from roadwalls.outputs.drawing.tables import (
    Band,
    Row,
    draw_level_scale,
    fits_horizontally,
    level_text,
    vertical_text_row,
)
from roadwalls.outputs.views.drainage import culvert_label, culverts_between, gullies_between
from roadwalls.outputs.views.summaries import stretches
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan

_SAME_GRADE = 2e-6  # from one metre to the next; the flattest vertical curve changes by more
_MEANS_OVER = 1.5  # times the minimum length of a grade
_FIGURE_ROWS = ("Cut +, fill -", "Road level", "Ground level", "Chainage")
_BESIDE_MM = 42.0  # for the headings, and the band's ends
_END_MM = 3.0
_FIGURES_APART_MM = 8.0
_MIN_GRADE_MM = 14.0  # a shorter one is too narrow for its figure
_MAX_EXAGGERATION = 10
_WALL_BAR_MM = 4.0


class LongSection(NamedTuple):
    """The road and ground along the centreline. Arrays are by cross-section from `first`, but the ground is by station."""

    first: int
    x_m: Array  # along the centreline
    chainage_m: Array
    road_m: Array
    stations: Array
    ground_m: Array  # by station; NaN where it is missing

    @property
    def last(self) -> int:
        return self.first + len(self.x_m) - 1


class Gradient(NamedTuple):
    from_m: float  # along the profile
    to_m: float
    rise: float  # per metre of chainage
    is_steady: bool  # else it is the mean over a vertical curve, or over a road that follows the ground


def profile_of(plan: Plan, first: int, last: int) -> LongSection:
    corridor, part = plan.corridor, slice(first, last + 1)
    rows = slice(*np.searchsorted(corridor.stations, [first, last + 1]))
    return LongSection(
        first=first,
        x_m=corridor.distance_m[part] - corridor.distance_m[first],
        chainage_m=corridor.chainage_m[part],
        road_m=corridor.level_m[part],
        stations=corridor.stations[rows] - first,
        ground_m=plan.ground["left"].at_stations_m[rows, 0].astype(float),
    )


def grades_of(profile: LongSection, min_length_m: float) -> list[Gradient]:
    """Returns the grades along the road: each constant grade at least `min_length_m` long, and mean grades for the road between those."""
    x_m, road_m = profile.x_m, profile.road_m
    rises = np.diff(road_m) / np.diff(x_m)
    steady = [
        (start, stop + 1)
        for start, stop in runs(np.abs(np.diff(rises)) < _SAME_GRADE)
        if x_m[stop + 1] - x_m[start] >= min_length_m
    ]
    varies = np.isfinite(rises)
    for start, stop in steady:
        varies[start:stop] = False
    spans = [(start, stop, True) for start, stop in steady]
    for start, stop in runs(varies):
        count = max(int((x_m[stop] - x_m[start]) / (_MEANS_OVER * min_length_m)), 1)
        edges = np.unique(np.linspace(start, stop, count + 1).round().astype(int)).tolist()
        spans += [(behind, ahead, False) for behind, ahead in zip(edges, edges[1:])]
    gradients = []
    for start, stop, is_steady in sorted(spans):
        rise = (road_m[stop] - road_m[start]) / (x_m[stop] - x_m[start])
        gradients.append(Gradient(float(x_m[start]), float(x_m[stop]), float(rise), is_steady))
    return gradients


def long_section_sheets(plan: Plan, first: int, last: int, panels: Sequence[Panel]) -> Iterator[Sheet]:
    paper, corridor = paper_of(plan), plan.corridor
    length_m = corridor.distance_m[last] - corridor.distance_m[first]
    width_mm = usable_size_mm(paper)[0] - _BESIDE_MM
    larger = (each for each in STANDARD_SCALES if 100 <= each < paper.long_section_scale)
    scale = next((each for each in larger if length_m * PAPER / each <= width_mm), paper.long_section_scale)
    edges = _strip_edges(plan, first, last, width_mm * scale / PAPER)
    strips = [
        _fit_strip(plan, profile_of(plan, *ends), panels_between(panels, *ends), scale)
        for ends in pairwise(edges)
    ]
    done = 0
    for sheet, count in sheets_in_rows((canvas for canvas, _ in strips), paper, "Longitudinal section"):
        verticals = sorted({vertical for _, vertical in strips[done : done + count]})
        sheet.scale = f"H 1:{scale}, V " + ", ".join(f"1:{vertical}" for vertical in verticals)
        sheet.chainages_m = corridor.chainages_of(edges[done], edges[done + count])
        done += count
        yield sheet


def _strip_edges(plan: Plan, first: int, last: int, max_length_m: float) -> list[int]:
    """Returns the cross-sections that divide the long section into about equal parts, up to `max_length_m` and at round chainages if possible."""
    corridor, edges = plan.corridor, [first]
    distance_m = corridor.distance_m
    while (left_m := distance_m[last] - distance_m[edges[-1]]) > max_length_m:
        start, start_m = edges[-1], distance_m[edges[-1]]
        furthest = int(np.searchsorted(distance_m, start_m + max_length_m, side="right")) - 1
        even_m = start_m + left_m / math.ceil(left_m / max_length_m)
        ends = corridor.cross_sections_every(20, start + 1, furthest) or [furthest]
        edges.append(next((end for end in ends if distance_m[end] >= even_m), ends[-1]))
    return [*edges, last]


def _fit_strip(plan: Plan, profile: LongSection, panels: Sequence[Panel], scale: int) -> tuple[Canvas, int]:
    """Draws one part of the long section at the largest vertical scale that fits, exaggerated at most 10 times. Returns it and that scale."""
    for vertical in (each for each in STANDARD_SCALES if each * _MAX_EXAGGERATION >= scale):
        canvas = _draw_strip(plan, profile, panels, scale, vertical)
        if fits(canvas, paper_of(plan)):
            break
    return canvas, vertical


def _draw_strip(plan: Plan, profile: LongSection, panels: Sequence[Panel], scale: int, vertical: int) -> Canvas:
    """Draws one part of the long section, at 1:`scale` along the centreline (x) and 1:`vertical` for levels (y)."""
    canvas, exaggeration = Canvas(scale), scale / vertical
    mm, length_m = canvas.mm, float(profile.x_m[-1])
    levels_m = np.concatenate([profile.road_m, profile.ground_m])
    known_m = levels_m[np.isfinite(levels_m)] if np.isfinite(levels_m).any() else np.zeros(1)
    datum_m, top_m = math.floor(known_m.min() - mm(8) / exaggeration), known_m.max() + mm(4) / exaggeration

    shown = _stations_with_figures(plan, profile, mm(_FIGURES_APART_MM))
    figures = [_figures(profile, number) for number in shown]
    walls, crossings = _walls_by_row(plan, panels), list(_crossings(plan, profile))
    rows = [
        *(Row(heading, _WALL_BAR_MM + 2 * REVIEW_MARK_MM) for heading in walls),
        *([Row("Culverts")] if crossings else []),
        Row("Grade"),
        *(
            vertical_text_row(name, [each[row] for each in figures], TEXT_MM)
            for row, name in enumerate(_FIGURE_ROWS)
        ),
    ]
    band = Band(canvas, rows, -mm(_END_MM), length_m + mm(_END_MM), datum_m * exaggeration)
    for number, texts in zip(shown, figures):
        at = profile.stations[number]
        if band.write(x := profile.x_m[at], texts, first_row=len(rows) - len(_FIGURE_ROWS)):
            high_m = np.fmax(profile.road_m[at], profile.ground_m[number])
            canvas.line("ORDINATE", [(x, datum_m * exaggeration), (x, high_m * exaggeration)])
    for row, own in enumerate(walls.values()):
        _draw_walls(canvas, band, row, profile, own)
    for x, layer, labels in crossings:
        road_m = np.interp(x, profile.x_m, profile.road_m)
        canvas.line(layer, [(x, datum_m * exaggeration), (x, road_m * exaggeration)])
        # Its full title where that lies within the band, and touches no other.
        width_mm = 2 * (min(x, length_m - x) / mm(1) + _END_MM)
        for text in labels:
            if fits_horizontally(text, width_mm) and band.write(x, [text], len(walls), width_mm):
                break
    _fill_grades(band, len(rows) - len(_FIGURE_ROWS) - 1, grades_of(profile, mm(_MIN_GRADE_MM)), scale)

    canvas.line("GROUND", np.column_stack([profile.x_m[profile.stations], profile.ground_m * exaggeration]))
    canvas.line("ROAD-SURFACE", np.column_stack([profile.x_m, profile.road_m * exaggeration]))
    draw_level_scale(canvas, -mm(_END_MM), datum_m, top_m, exaggeration)
    canvas.text(f"Datum {datum_m:.2f}", band.left + mm(1), datum_m * exaggeration + mm(2))
    chainages = format_range(*plan.corridor.chainages_of(profile.first, profile.last))
    title = f"CENTRELINE, {chainages}, H 1:{scale}, V 1:{vertical}"
    canvas.text(title, band.left, top_m * exaggeration + mm(5), size_mm=TITLE_TEXT_MM)
    return canvas


def _crossings(plan: Plan, profile: LongSection) -> Iterator[tuple[float, str, tuple[str, ...]]]:
    """Yields, for each culvert and gully, its x on the long section, its DXF layer, and its possible labels with the longest first."""
    ends = profile.first, profile.last
    for culvert in culverts_between(plan, *ends):
        x_m = np.clip(culvert.distance_m - plan.corridor.distance_m[profile.first], 0, profile.x_m[-1])
        yield float(x_m), "CULVERT", (culvert_label(culvert), culvert.name)
    for gully in gullies_between(plan, *ends):
        yield float(profile.x_m[gully.at - profile.first]), "GULLY", (GULLY_WORDS, "GULLY")


def _stations_with_figures(plan: Plan, profile: LongSection, apart_m: float) -> list[int]:
    """Returns the indices in `profile.stations` whose levels are written: the first, the last, and others at a round interval."""
    interval_m, count = plan.project.road.interval_m, len(profile.stations)
    steps_m = (step for step in (1, 2, 4, 5, 10, 20, 25, 30, 40, 50, 100) if step >= apart_m)
    step_m = next((step for step in steps_m if step % interval_m == 0), interval_m)
    rounds = plan.corridor.cross_sections_every(step_m, profile.first, profile.last)
    between = np.flatnonzero(np.isin(profile.first + profile.stations, rounds)).tolist()
    return list(dict.fromkeys([0, count - 1, *between])) if count else []


def _figures(profile: LongSection, number: int) -> list[str]:
    at = profile.stations[number]
    road_m, ground_m = round(float(profile.road_m[at]), 2), round(float(profile.ground_m[number]), 2)
    depth = "" if math.isnan(ground_m - road_m) else f"{ground_m - road_m:+.2f}"
    return [depth, level_text(road_m), level_text(ground_m), format_chainage(round(profile.chainage_m[at], 1))]


def _walls_by_row(plan: Plan, panels: Sequence[Panel]) -> dict[str, list[Panel]]:
    rows = {}
    for side in plan.corridor.sides:
        own = [panel for panel in panels if panel.side == side]
        rows[f"Walls, {side}"] = [panel for panel in own if panel.is_main]
        if placed := [panel for panel in own if not (panel.is_main or panel.end_return)]:
            rows[f"Placed, {side}"] = placed
    return rows


def _draw_walls(canvas: Canvas, band: Band, row: int, profile: LongSection, panels: Sequence[Panel]) -> None:
    """Draws a named bar for each wall. It is hatched where not designed, and has a zigzag above where it needs review."""
    mm, middle = canvas.mm, band.middle(row)
    low, high = middle - mm(_WALL_BAR_MM / 2), middle + mm(_WALL_BAR_MM / 2)

    def ends_m(run: Sequence[Panel]) -> list[float]:
        cross_sections = np.array([run[0].cross_sections[0], run[-1].cross_sections[-1]]) - profile.first
        return profile.x_m[cross_sections.clip(0, len(profile.x_m) - 1)].tolist()

    for billed, run in stretches(panels, lambda panel: panel.billed):
        start_m, stop_m = ends_m(run.panels)
        if not billed:
            canvas.fill("unbuilt", corners_of((start_m, low, stop_m, high)))
            continue
        canvas.box("WALL-OUTLINE", (start_m, low, stop_m, high))
        if fits_horizontally(name := run.panels[0].wall, width_mm := (stop_m - start_m) / mm(1)):
            band.write((start_m + stop_m) / 2, [name], row, width_mm)
    for _, run in stretches(panels, lambda panel: panel.status == "review" or None):
        mark_review(canvas, np.column_stack([ends_m(run.panels), (high, high)]), np.array([0, 1]))


def _fill_grades(band: Band, row: int, grades: Sequence[Gradient], scale: int) -> None:
    for x in sorted({x for grade in grades for x in (grade.from_m, grade.to_m)}):
        band.rule(x, row, row)
    for grade in grades:
        length_m, percent = grade.to_m - grade.from_m, round(100 * grade.rise, 2) + 0.0
        steady = (f"{percent:+.2f}% for {length_m:.0f} m", f"{percent:+.2f}%")
        texts = steady if grade.is_steady else (f"mean {percent:+.1f}%",)
        width_mm = length_m * PAPER / scale
        if text := next((text for text in texts if fits_horizontally(text, width_mm)), None):
            band.write((grade.from_m + grade.to_m) / 2, [text], row, width_mm)
