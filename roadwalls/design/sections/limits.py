"""Finds the top of each cut, the toe of each fill, and the furthest reach of walls, placed works, culverts and ties."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.cuts import CutSpan
from roadwalls.results.drainage import Drainage, PlacedCulvert
from roadwalls.results.panel import Panel
from roadwalls.results.sections import Gap, SideGround, SideLimits

_AT_ONCE = 1024
_GAPS = {"unsolved": Gap.UNSOLVED, "no_data": Gap.NO_DATA}


def find_limits(
    road: FinishedRoad, side: Side, ground: SideGround, spans: Sequence[CutSpan], drainage: Drainage
) -> SideLimits:
    """Returns how far out from one side's wall line the slopes, the works and the ties reach, and the reason wherever that is not known."""
    panels = [panel for panel in road.panels if panel.side == side.name]
    own_spans = [span for span in spans if span.side == side.name]
    slope_m, gap = _slopes(road, side, ground)
    for span in own_spans:
        if span.is_designed:
            _follow_crest(side, span, slope_m, gap)
    not_designed: list[CutSpan | Panel] = [
        *(span for span in own_spans if not span.is_designed),
        *(panel for panel in panels if not panel.billed),
    ]
    for each in not_designed:
        segments = slice(each.cross_sections[0], each.cross_sections[-1])
        gap[segments] = _GAPS[each.status]
        if isinstance(each, CutSpan) or each.is_main:
            slope_m[segments] = 0
    works_m = np.abs(slope_m)
    for part in batches(len(road.panels), _AT_ONCE):
        _widen_to_works(side, road.panels[part], works_m)
    for culvert in drainage.culverts:
        _widen_to_culvert(road.corridor, side, culvert, works_m)
    return SideLimits(slope_m, works_m, _ties_m(road.corridor, side, road.panels), gap)


def _slopes(road: FinishedRoad, side: Side, ground: SideGround) -> tuple[Array, Array]:
    """Returns each segment's slope reach (negative in fill) and Gap. Reach is computed at stations, joints and zone ends, and interpolated."""
    corridor, numbers = road.corridor, road.main_panel_numbers[side.name]
    changes = 1 + np.flatnonzero(np.diff(numbers) | np.diff(side.stretch_index))
    breaks = np.union1d(corridor.stations, changes)
    ends, bay_numbers = np.column_stack([breaks[:-1], breaks[1:]]), numbers[breaks[:-1]]

    # There is no slope at a wall that retains fill, as on most of a valley side. The last value is for no panel.
    retains_fill = np.array([*(panel.role != "breast" for panel in road.panels), False])[bay_numbers]
    in_fill = ~(ground.at_wall_line_m[ends] > side.formation_m[ends]).any(axis=1)
    sloped = ~(retains_fill & in_fill)
    measured = side.by_segment([stretch.has_earthwork for stretch in side.stretches])[breaks[:-1]]
    wanted = sloped & measured

    reach_m, gaps = np.zeros(ends.shape, np.float32), np.zeros(ends.shape, np.int8)
    gaps[sloped & ~measured] = Gap.NO_EARTHWORK
    if wanted.any():
        reach_m[wanted], gaps[wanted] = _cut_bays(road, side, ends[wanted], bay_numbers[wanted])
    gap = gaps.max(axis=1)
    reach_m[gap != Gap.NONE] = 0

    bay = np.repeat(np.arange(len(ends)), np.diff(breaks))
    start_m, stop_m = corridor.distance_m[ends].T
    rate = (reach_m[:, 1] - reach_m[:, 0]) / (stop_m - start_m)
    slope_m = np.empty((len(bay), 2), np.float32)
    for end, distance_m in enumerate((corridor.distance_m[:-1], corridor.distance_m[1:])):
        slope_m[:, end] = reach_m[bay, 0] + rate[bay] * (distance_m - start_m[bay])
    return slope_m, gap[bay]


def _cut_bays(road: FinishedRoad, side: Side, ends: Array, numbers: Array) -> tuple[Array, Array]:
    """Returns the slope's reach (negative in fill) and its Gap at each pair of `ends`, with the panel that `numbers` gives for that pair."""
    cross_sections, numbers = ends.ravel(), numbers.repeat(2)
    is_new = np.append(True, (np.diff(cross_sections) != 0) | (np.diff(numbers) != 0))
    cross_sections, numbers = cross_sections[is_new], numbers[is_new]

    def cut(part: slice) -> tuple[Array, Array]:
        panels = [road.panels[number] if number >= 0 else None for number in numbers[part].tolist()]
        half = road.cut_halves(side, cross_sections[part], panels)
        wall_m, in_cut = half.natural.wall_line_m, half.in_cut
        reach_m = np.where(in_cut, half.cut.end_m - wall_m, np.minimum(wall_m - half.fill.end_m, 0))
        unknown = half.lacks_ground | np.isnan(half.natural.cut_at_wall_line_m) | np.isnan(reach_m)
        gap = np.select([unknown, in_cut & half.cut_misses_ground], [Gap.NO_DATA, Gap.OPEN_CUT], Gap.NONE)
        return reach_m[:, 0], gap[:, 0]

    parts = [cut(part) for part in batches(len(cross_sections), _AT_ONCE)]
    reach_m, gap = (np.concatenate(each)[np.cumsum(is_new) - 1].reshape(-1, 2) for each in zip(*parts))
    return reach_m, gap


def _follow_crest(side: Side, span: CutSpan, slope_m: Array, gap: Array) -> None:
    """Sets `slope_m` to the distance of a checked cut's crest from the wall line, at every cross-section of the cut, and clears `gap` there."""
    first, last = span.cross_sections[0], span.cross_sections[-1]
    crest_m = np.linalg.norm(span.crest_xy - side.wall_xy[first : last + 1], axis=1)
    pairs_m = np.column_stack([crest_m[:-1], crest_m[1:]])
    in_cut = pairs_m.any(axis=1)
    slope_m[first:last][in_cut] = pairs_m[in_cut]
    gap[first:last][in_cut] = Gap.NONE


def _edges(side: Side, panels: Sequence[Panel]) -> Iterator[tuple[range, Array]]:
    """Yields the lines in plan that may be outermost on this side (toes, heels, far edges of protection), each with its cross-sections."""
    for panel in panels:
        if panel.end_return:  # it runs in from the wall line, under the road
            continue
        own = panel.side == side.name
        if wall := panel.founded:
            if own:
                yield panel.cross_sections, wall.toe_line.xy
            # A retaining wall's heel is under the road, unless its base is wide enough to cross it.
            is_wide = wall.design.base_width_m > side.wall_m[panel.cross_sections.start]
            if is_wide or (own and panel.role != "retaining"):
                yield panel.cross_sections, wall.heel_line.xy
        elif own and panel.protection:
            yield panel.cross_sections, panel.protection.far_line.xy


def _widen_to_works(side: Side, panels: Sequence[Panel], works_m: Array) -> None:
    if not (edges := list(_edges(side, panels))):
        return
    firsts, counts = np.array([(cross_sections.start, len(cross_sections)) for cross_sections, _ in edges]).T
    stops = np.cumsum(counts)
    cross_sections = np.arange(stops[-1]) + np.repeat(firsts - stops + counts, counts)
    xy = np.concatenate([line for _, line in edges])
    out_m = ((xy - side.wall_xy[cross_sections]) * side.outward[cross_sections]).sum(axis=1)
    starts = np.delete(np.arange(stops[-1]), stops - 1)  # a line's last point starts no segment
    ends_m = np.column_stack([out_m[starts], out_m[starts + 1]]).astype(np.float32)
    np.fmax.at(works_m, cross_sections[starts], ends_m)


def _widen_to_culvert(corridor: Corridor, side: Side, culvert: PlacedCulvert, works_m: Array) -> None:
    """Increases `works_m` to reach a culvert's end. The outfall and any channel are not designed, so no land is shown for them."""
    from_m, to_m = culvert.distance_m - culvert.width_m / 2, culvert.distance_m + culvert.width_m / 2
    segments = np.flatnonzero((corridor.distance_m[1:] > from_m) & (corridor.distance_m[:-1] < to_m))
    at = segments[len(segments) // 2]
    out_m = ((np.array(culvert.ends_xy) - side.wall_xy[at]) @ side.outward[at]).max()
    works_m[segments] = np.maximum(works_m[segments], out_m)


def _ties_m(corridor: Corridor, side: Side, panels: Sequence[Panel]) -> Array:
    """Returns, for each segment, how far nails or anchors reach past this side's wall line, including those of a wall across the road."""
    ties_m = np.zeros(corridor.last_cross_section, np.float32)
    for panel in panels:
        if (ties := panel.nailed or panel.ties) and len(ties.heads):
            own = slice(panel.cross_sections.start, panel.cross_sections.stop)
            ahead = side.outward[own, ::-1] * (1, -1)
            # Each tie is measured in the cross-section that is nearest to its head.
            along_m = ((ties.heads[:, None, :2] - corridor.xy[own]) * ahead).sum(axis=2)
            at = own.start + np.abs(along_m).argmin(axis=1)
            reach_m = ((ties.tips[:, :2] - side.wall_xy[at]) * side.outward[at]).sum(axis=1).max()
            segments = slice(own.start, own.stop - 1)
            ties_m[segments] = np.maximum(ties_m[segments], reach_m)
    return ties_m
