"""Where a side is in cut: its spans, and the cross-sections at which each is checked."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.design.basis import DesignBasis, DesignCache
from roadwalls.design.corridor.need import Need, at_either_end, spread_over_bays
from roadwalls.design.layout.spans import Batch, Span, split_into_runs, standard_spans
from roadwalls.design.sections.finished import finish_road
from roadwalls.design.sections.half import shape_halves
from roadwalls.design.sections.walls import wall_footprint
from roadwalls.results.corridor import Side, Stretch

# A shallow cut is checked after all if its face would climb this high.
MAX_UNCHECKED_HEIGHT_M = 2.0
# The ground between two stations is checked too where the cut is this much deeper than at both.
_DEEPER_BETWEEN_M = 0.25
_SPANS_AT_ONCE = 600
_MAX_SPANS_AT_ONCE = 2000  # where there is no gap at which to end a batch


class CutDepths(NamedTuple):
    """The cut at each cross-section of one side."""

    depth_m: Array  # at the wall line
    is_checked: Array
    is_trimmed: Array  # too shallow to check, and cut as steeply as rock so that it soon meets the ground


class CutBatch(NamedTuple):
    """Spans of cut that share their settings, in order of chainage. Arrays are by span."""

    batch: Batch
    stretch: Stretch
    asks_breast_wall: Array
    takes_walls: Array  # none may stand where they are forbidden, or where a retaining wall does
    sections: Array  # (spans, sections): the cross-sections to check. A span with fewer repeats its last
    depths: CutDepths

    @property
    def is_distinct(self) -> Array:
        """Which of `sections` are not repeats."""
        return np.diff(self.sections, prepend=-1) > 0


def measure_cut_depths(basis: DesignBasis, side: Side) -> CutDepths:
    """Return the depth of cut at each cross-section, where it is checked for slips, and where a shallow cut is made steeper instead."""
    depth_m = basis.terrain.levels_m(*side.wall_xy.T) - side.formation_m
    stretch = side.stretch_index_at(np.arange(len(depth_m)))
    is_checked = depth_m > np.array([each.settings.cut.min_depth_m for each in side.stretches])[stretch]
    is_trimmed = np.zeros_like(is_checked)
    road = finish_road(basis.corridor, basis.terrain, [])
    shallow = np.flatnonzero((depth_m > 0) & ~is_checked)
    for part in batches(len(shallow), 8192):
        at = shallow[part]
        plain = road.cut_halves(side, at)
        face = plain.slopes.face
        steep_slopes = plain.slopes.with_face(soil_slope=np.minimum(face.soil_slope, face.rock_slope))
        steep = shape_halves(plain.natural, steep_slopes, wall_footprint(side, at, [None] * len(at)))
        is_high, stays_high = (half.cut_height_m[:, 0] > MAX_UNCHECKED_HEIGHT_M for half in (plain, steep))
        is_trimmed[at] = is_high & ~stays_high & side.stretches[0].settings.slope.design
        is_checked[at] = is_high & ~is_trimmed[at]
    return CutDepths(depth_m, is_checked, is_trimmed)


def find_cuts(basis: DesignBasis, side: Side, need: Array, depths: CutDepths) -> Iterator[CutBatch]:
    """Yield the spans of cut on one side, in batches. `need` has the Need of each segment."""
    in_cut, takes_walls = _cut_segments(side, need, depths.is_checked)
    keys = [stretch.cut_key for stretch in side.stretches]
    first_alike: dict[tuple[object, ...], int] = {}
    alike = side.by_segment([first_alike.setdefault(key, index) for index, key in enumerate(keys)])
    # A joint falls wherever any of these changes.
    traits = np.array([in_cut, alike, need == Need.BREAST, takes_walls])
    edges = [0, *(np.flatnonzero(np.diff(traits).any(axis=0)) + 1).tolist(), len(need)]
    by_stretch: dict[int, list[Span]] = {}
    for first, last in zip(edges, edges[1:]):
        if in_cut[first]:
            spans = standard_spans(side, split_into_runs(basis.corridor, side, first, last))
            by_stretch.setdefault(int(alike[first]), []).extend(spans)

    for index, all_spans in by_stretch.items():
        stretch = side.stretches[index]
        for spans in _split_at_gaps(all_spans):
            batch = Batch(basis, side, "breast", spans, stretch.settings, stretch.conditions)
            starts, _ = batch.ends
            asks_wall, sections = need[starts] == Need.BREAST, _pick_sections(batch, depths)
            yield CutBatch(batch, stretch, asks_wall, takes_walls[starts], sections, depths)


def span_key(cache: DesignCache, cuts: CutBatch, row: int) -> Hashable:
    """Return the cache key for all that one span's treatment depends on, apart from its neighbours."""
    span = cuts.batch.spans[row]
    place = cache.place(cuts.batch.side.name, span.first, span.last)
    return place, span.highest_toe_m, cuts.asks_breast_wall.item(row), cuts.takes_walls.item(row)


def with_spans(cuts: CutBatch, spans: Sequence[Span]) -> CutBatch:
    """Return a batch of `spans`, which lie within the spans of `cuts`, but may have more joints or deeper toes."""
    batch = replace(cuts.batch, spans=spans)
    within = np.searchsorted(cuts.batch.ends[0], batch.ends[0], "right") - 1
    asks_wall, takes_walls = cuts.asks_breast_wall[within], cuts.takes_walls[within]
    return CutBatch(
        batch, cuts.stretch, asks_wall, takes_walls, _pick_sections(batch, cuts.depths), cuts.depths
    )


def _cut_segments(side: Side, need: Array, is_checked: Array) -> tuple[Array, Array]:
    """Return, by segment, whether its bay is a cut to be checked, and whether a wall may stand in it."""
    nodes = np.flatnonzero(side.is_node)
    is_dug = side.by_segment([stretch.has_earthwork or stretch.wall != "forbid" for stretch in side.stretches])
    is_free = np.isin(need, (Need.NONE, Need.BREAST))
    in_cut = spread_over_bays(nodes, at_either_end(is_checked)) & is_free & is_dug
    if not side.stretches[0].settings.slope.design:
        in_cut |= need == Need.BREAST
    # A station in cut between two bays of retaining wall is still checked.
    passed_over = is_checked & side.is_node & ~np.append(in_cut, False) & ~np.insert(in_cut, 0, False)
    in_cut |= spread_over_bays(nodes, at_either_end(passed_over)) & np.isin(need, (Need.RETAINING, Need.RETURN))
    return in_cut, is_free & side.by_segment([stretch.wall != "forbid" for stretch in side.stretches])


def _split_at_gaps(spans: list[Span]) -> Iterator[list[Span]]:
    """Yield lists of spans that fit in memory. Each ends between two separate cuts if it can, since neighbours are treated together."""
    start = 0
    for stop in range(1, len(spans)):
        at_gap = spans[stop].first != spans[stop - 1].last
        if stop - start >= (_SPANS_AT_ONCE if at_gap else _MAX_SPANS_AT_ONCE):
            yield spans[start:stop]
            start = stop
    yield spans[start:]


def _pick_sections(batch: Batch, depths: CutDepths) -> Array:
    """Return the cross-sections to check in each span: its nodes and its ends, where the cut needs a check.

    The deepest cross-section is added if it is over 0.25 m deeper than all of these, or if there are none.
    """
    picked, known_m = [], np.where(np.isnan(depths.depth_m), -np.inf, depths.depth_m)
    for span in batch.spans:
        own = np.arange(span.first, span.last + 1)
        checked = own[depths.is_checked[own]]
        nodes = checked[batch.side.is_node[checked] | (checked == span.first) | (checked == span.last)]
        choices = checked if len(checked) else own
        deepest = choices[known_m[choices].argmax()]
        if not len(nodes) or depths.depth_m[deepest] > depths.depth_m[nodes].max() + _DEEPER_BETWEEN_M:
            nodes = np.union1d(nodes, deepest)
        picked.append(nodes)
    columns = np.arange(max(map(len, picked)))
    return np.array([nodes.take(columns, mode="clip") for nodes in picked])
