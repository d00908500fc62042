"""The limits of the works as lines in plan. The drawings and the land take them from here, so they agree."""

from collections.abc import Iterator

import numpy as np

from roadwalls.common.arrays import Array, runs
from roadwalls.design.sections.surroundings import cross_sections_of_works
from roadwalls.outputs.views.drainage import culvert_segment
from roadwalls.results.corridor import Side
from roadwalls.results.plan import Plan

_SAME_M = 0.001
_LEAST_SLOPE_M = 0.05  # in plan; a narrower one is not drawn


def segment_ends_xy(side: Side, first: int, out_m: Array) -> Array:
    """(segments, [start, end], [x, y]) at `out_m` past the wall line, for the segments from slice `first` on."""
    cross_sections = first + np.arange(len(out_m))[:, None] + np.array([0, 1])
    return side.wall_xy[cross_sections] + side.outward[cross_sections] * out_m[..., None]


def limit_line(side: Side, first: int, out_m: Array) -> Array:
    """Those points as one line, which steps square to the road where the limit does."""
    steps = np.abs(out_m[1:, 0] - out_m[:-1, 1]) > _SAME_M
    kept = np.column_stack([np.append(True, steps), np.ones(len(out_m), dtype=bool)])
    return segment_ends_xy(side, first, out_m)[kept]


def worked_segments(plan: Plan) -> Array:
    """By segment, whether either side has works that a sheet must show."""
    worked = np.zeros(plan.corridor.last_slice, dtype=bool)
    for cross_sections in cross_sections_of_works(plan):
        worked[cross_sections[0] : cross_sections[-1]] = True
    for culvert in plan.drainage.culverts:
        worked[culvert_segment(plan.corridor, culvert)] = True
    return worked


def cut_tops(plan: Plan, side: Side, first: int, last: int) -> Iterator[Array]:
    return _lines(side, first, np.maximum(plan.limits[side.name].slope_m[first:last], 0))


def fill_toes(plan: Plan, side: Side, first: int, last: int) -> Iterator[Array]:
    return _lines(side, first, np.maximum(-plan.limits[side.name].slope_m[first:last], 0))


def tie_limits(plan: Plan, side: Side, first: int, last: int) -> Iterator[Array]:
    """Only where nails or anchors reach past the works."""
    limits = plan.limits[side.name]
    ties_m = limits.ties_m[first:last, None].repeat(2, axis=1)
    return _lines(side, first, ties_m, inner_m=limits.works_m[first:last])


def _lines(side: Side, first: int, out_m: Array, inner_m: Array | None = None) -> Iterator[Array]:
    """Where one stops short of the road's end, it turns in to the wall line, or to an inner limit."""
    inner_m = np.zeros_like(out_m) if inner_m is None else inner_m
    for start, stop in runs((out_m - inner_m).max(axis=1) > _LEAST_SLOPE_M):
        inner_xy = segment_ends_xy(side, first + start, np.minimum(inner_m[start:stop], out_m[start:stop]))
        before = [inner_xy[0, 0]] if start else []
        after = [inner_xy[-1, 1]] if stop < len(out_m) else []
        yield np.vstack([*before, limit_line(side, first + start, out_m[start:stop]), *after])
