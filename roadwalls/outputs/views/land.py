"""The limits of the works in plan, and the land inside them by kilometre. The drawings use the same limits."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array, runs
from roadwalls.design.sections.finished import cross_sections_of_works
from roadwalls.outputs.views.drainage import culvert_segment
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.plan import Plan
from roadwalls.results.sections import Gap

_SAME_M = 0.001
_MIN_SLOPE_M = 0.05  # in plan; a narrower one is not drawn
GAP_TITLES = {
    Gap.UNSOLVED: "not designed",
    Gap.NO_DATA: "no terrain",
    Gap.OPEN_CUT: "cut does not meet the ground",
    Gap.NO_EARTHWORK: "earthwork not measured",
}
_SLIVER_M2 = 0.001  # what rounding leaves between two outlines


def segment_ends_xy(side: Side, first: int, out_m: Array) -> Array:
    """Returns the ends of each segment from `first` on, at `out_m` past the wall line, as (segments, 2 ends, x and y)."""
    cross_sections = first + np.arange(len(out_m))[:, None] + np.array([0, 1])
    return side.wall_xy[cross_sections] + side.outward[cross_sections] * out_m[..., None]


def limit_line(side: Side, first: int, out_m: Array) -> Array:
    """Returns a line in plan through the points from `segment_ends_xy`. Where `out_m` jumps, the line runs square to the road."""
    steps = np.abs(out_m[1:, 0] - out_m[:-1, 1]) > _SAME_M
    kept = np.column_stack([np.append(True, steps), np.ones(len(out_m), dtype=bool)])
    return segment_ends_xy(side, first, out_m)[kept]


def worked_segments(plan: Plan) -> Array:
    """Returns, for each segment, whether either side has works that a sheet must show."""
    worked = np.zeros(plan.corridor.last_cross_section, dtype=bool)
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
    """Yields lines in plan along the tips of the nails or anchors, where these reach past the limit of the other works."""
    limits = plan.limits[side.name]
    ties_m = limits.ties_m[first:last, None].repeat(2, axis=1)
    return _lines(side, first, ties_m, inner_m=limits.works_m[first:last])


def _lines(side: Side, first: int, out_m: Array, inner_m: Array | None = None) -> Iterator[Array]:
    """Yields a line in plan wherever `out_m` is beyond `inner_m` (by default, the wall line).

    Each end of a line turns in to meet that inner limit, except at the first and the last of the given cross-sections.
    """
    inner_m = np.zeros_like(out_m) if inner_m is None else inner_m
    for start, stop in runs((out_m - inner_m).max(axis=1) > _MIN_SLOPE_M):
        inner_xy = segment_ends_xy(side, first + start, np.minimum(inner_m[start:stop], out_m[start:stop]))
        before = [inner_xy[0, 0]] if start else []
        after = [inner_xy[-1, 1]] if stop < len(out_m) else []
        yield np.vstack([*before, limit_line(side, first + start, out_m[start:stop]), *after])


class Land(NamedTuple):
    """The land taken in one kilometre. Areas are in plan."""

    from_m: float
    to_m: float
    length_m: float
    works: shapely.Geometry  # between the outermost cut top, fill toe, wall or placed work on each side
    over_ties: shapely.Geometry  # outside all the works, over nails and anchors
    gaps_m: Mapping[Gap, float]  # of roadside where the limit is not known, so that land is left out


def land_by_kilometre(plan: Plan) -> list[Land]:
    """Returns the land taken in each kilometre. Ground that two parts of the road share is counted in the first."""
    corridor, parts = plan.corridor, _kilometres(plan.corridor)
    works = np.array([_strip(corridor, first, _works_m(plan, first, last)) for first, last in parts])
    tied = np.array([_tied_strip(plan, first, last) for first, last in parts])
    own_works, own_tied = np.split(_count_once(np.concatenate([works, tied])), 2)
    return [
        Land(
            from_m=float(corridor.chainage_m[first]),
            to_m=float(corridor.arriving_m[last]),
            length_m=float(corridor.distance_m[last] - corridor.distance_m[first]),
            works=own_works[number],
            over_ties=own_tied[number],
            gaps_m=_gaps_m(plan, first, last),
        )
        for number, (first, last) in enumerate(parts)
    ]


def describe_gaps(lands: Sequence[Land]) -> str:
    """Returns a sentence that gives the lengths of roadside where the limit of the works is not known, by cause, or "" if there are none."""
    lengths_m = {title: sum(land.gaps_m[gap] for land in lands) for gap, title in GAP_TITLES.items()}
    causes = "; ".join(f"{length_m:,.1f} m {title}" for title, length_m in lengths_m.items() if length_m)
    return causes and f"More land may be needed beside the road where its limit is not known: {causes}."


def _kilometres(corridor: Corridor) -> list[tuple[int, int]]:
    """Returns the first and last cross-section of each kilometre of chainage. A station equation can make a kilometre appear twice."""
    changes = 1 + np.flatnonzero(np.diff(corridor.segment_chainage_m // 1000))
    edges = [0, *changes.tolist(), corridor.last_cross_section]
    return list(zip(edges, edges[1:]))


def _gaps_m(plan: Plan, first: int, last: int) -> dict[Gap, float]:
    """Returns the length of road where the limit of the works is not known, by cause. The lengths on the two sides are added."""
    segment_m = np.diff(plan.corridor.distance_m[first : last + 1])
    by_gap_m = sum(np.bincount(side.gap[first:last], segment_m, len(Gap)) for side in plan.limits.values())
    return {gap: round(float(np.take(by_gap_m, gap)), 3) for gap in GAP_TITLES}


def _works_m(plan: Plan, first: int, last: int) -> Array:
    """Returns how far the works reach past the wall lines, as (sides, segments, ends)."""
    return np.array([plan.limits[name].works_m[first:last] for name in plan.corridor.sides])


def _tied_strip(plan: Plan, first: int, last: int) -> shapely.Geometry:
    """Returns the area in plan of the works with their nails and anchors. It is empty if no nail or anchor reaches past the works."""
    works_m = _works_m(plan, first, last)
    ties_m = np.array([plan.limits[name].ties_m[first:last, None] for name in plan.corridor.sides])
    if not (ties_m > works_m).any():
        return shapely.Polygon()
    return _strip(plan.corridor, first, np.maximum(works_m, ties_m))


def _strip(corridor: Corridor, first: int, out_m: Array) -> shapely.Geometry:
    """Returns the area in plan of the road, out to `out_m` past each wall line. `out_m` is (sides, segments from `first`, ends)."""
    ahead = [_runs_ahead(side, first, own_m) for side, own_m in zip(corridor.sides.values(), out_m)]
    pieces = list(_simple_pieces(corridor, first, out_m, np.all(ahead, axis=0)))
    return pieces[0] if len(pieces) == 1 else _polygons_of(shapely.union_all(pieces))


def _simple_pieces(
    corridor: Corridor, first: int, out_m: Array, runs_ahead: Array
) -> Iterator[shapely.Geometry]:
    """Yields the road's area in plan as valid polygons. A length whose outline crosses itself, as at a hairpin, is halved until none does."""
    half = len(runs_ahead) // 2
    if runs_ahead.all() and (outline := _outline(corridor, first, out_m)).is_valid:
        yield outline
    elif half:
        yield from _simple_pieces(corridor, first, out_m[:, :half], runs_ahead[:half])
        yield from _simple_pieces(corridor, first + half, out_m[:, half:], runs_ahead[half:])
    else:
        yield _polygons_of(shapely.make_valid(_outline(corridor, first, out_m)))


def _outline(corridor: Corridor, first: int, out_m: Array) -> shapely.Geometry:
    left, right = (limit_line(side, first, own_m) for side, own_m in zip(corridor.sides.values(), out_m))
    return shapely.polygons(np.concatenate([left, right[::-1]]))


def _runs_ahead(side: Side, first: int, out_m: Array) -> Array:
    """Returns, for each segment, whether the line at `out_m` runs forward along the road. Inside a sharp bend it can run backward."""
    step = np.diff(segment_ends_xy(side, first, out_m), axis=1)[:, 0]
    outward = side.outward[first : first + len(out_m) + 1]
    of_start, of_end = (
        side.sign * (across[:, 0] * step[:, 1] - across[:, 1] * step[:, 0]) > 0
        for across in (outward[:-1], outward[1:])
    )
    return of_start & of_end


def _count_once(areas: Array) -> Array:
    """Returns each area without any ground that is in an earlier one."""
    own = areas.copy()
    for later, earlier in shapely.STRtree(areas).query(areas).T.tolist():
        if earlier < later:
            own[later] = shapely.difference(own[later], areas[earlier])
    return np.array([_polygons_of(area) for area in own])


def _polygons_of(geometry: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > _SLIVER_M2]))
