"""The land that the works take, by kilometre. Ground that two parts of the road share goes to the first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.outputs.views.limit_lines import limit_line, segment_ends_xy
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.limits import Gap
from roadwalls.results.plan import Plan

GAP_TITLES = {
    Gap.UNSOLVED: "not designed",
    Gap.NO_DATA: "no terrain",
    Gap.OPEN_CUT: "cut does not meet the ground",
    Gap.NO_EARTHWORK: "earthwork not measured",
}
_SLIVER_M2 = 0.001  # what rounding leaves between two outlines


class Land(NamedTuple):
    """Of one kilometre. Areas are in plan."""

    from_m: float
    to_m: float
    length_m: float
    works: shapely.Geometry  # between the outermost cut top, fill toe, wall or placed work on each side
    over_ties: shapely.Geometry  # outside all the works, over nails and anchors
    gaps_m: Mapping[Gap, float]  # of roadside where the limit is not known, so that land is left out


def land_by_kilometre(plan: Plan) -> list[Land]:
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
    """Empty where nothing is left out."""
    lengths_m = {title: sum(land.gaps_m[gap] for land in lands) for gap, title in GAP_TITLES.items()}
    causes = "; ".join(f"{length_m:,.1f} m {title}" for title, length_m in lengths_m.items() if length_m)
    return causes and f"More land may be needed beside the road where its limit is not known: {causes}."


def _kilometres(corridor: Corridor) -> list[tuple[int, int]]:
    """The first and last slice of each. A station equation may bring a kilometre round twice."""
    changes = 1 + np.flatnonzero(np.diff(corridor.segment_chainage_m // 1000))
    edges = [0, *changes.tolist(), corridor.last_slice]
    return list(zip(edges, edges[1:]))


def _gaps_m(plan: Plan, first: int, last: int) -> dict[Gap, float]:
    """By chainage, with the two sides added."""
    segment_m = np.diff(plan.corridor.distance_m[first : last + 1])
    by_gap_m = sum(np.bincount(side.gap[first:last], segment_m, len(Gap)) for side in plan.limits.values())
    return {gap: round(float(np.take(by_gap_m, gap)), 3) for gap in GAP_TITLES}


def _works_m(plan: Plan, first: int, last: int) -> Array:
    """(sides, segments, ends)."""
    return np.array([plan.limits[name].works_m[first:last] for name in plan.corridor.sides])


def _tied_strip(plan: Plan, first: int, last: int) -> shapely.Geometry:
    """The works and the ground over their ties together, or nothing where no tie reaches past them."""
    works_m = _works_m(plan, first, last)
    ties_m = np.array([plan.limits[name].ties_m[first:last, None] for name in plan.corridor.sides])
    if not (ties_m > works_m).any():
        return shapely.Polygon()
    return _strip(plan.corridor, first, np.maximum(works_m, ties_m))


def _strip(corridor: Corridor, first: int, out_m: Array) -> shapely.Geometry:
    """All the ground that the cross-sections sweep, out to (sides, segments, ends) past the wall lines."""
    ahead = [_runs_ahead(side, first, own_m) for side, own_m in zip(corridor.sides.values(), out_m)]
    pieces = list(_simple_pieces(corridor, first, out_m, np.all(ahead, axis=0)))
    return pieces[0] if len(pieces) == 1 else _polygons_of(shapely.union_all(pieces))


def _simple_pieces(
    corridor: Corridor, first: int, out_m: Array, runs_ahead: Array
) -> Iterator[shapely.Geometry]:
    """Inside a hairpin the sections cross, and its legs may overlap. So a strip is halved until it does neither."""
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
    """By segment, whether its limit ends ahead of the section that it starts on, and starts behind the next."""
    step = np.diff(segment_ends_xy(side, first, out_m), axis=1)[:, 0]
    outward = side.outward[first : first + len(out_m) + 1]
    of_start, of_end = (
        side.sign * (across[:, 0] * step[:, 1] - across[:, 1] * step[:, 0]) > 0
        for across in (outward[:-1], outward[1:])
    )
    return of_start & of_end


def _count_once(areas: Array) -> Array:
    """Each less all that come before it."""
    own = areas.copy()
    for later, earlier in shapely.STRtree(areas).query(areas).T.tolist():
        if earlier < later:
            own[later] = shapely.difference(own[later], areas[earlier])
    return np.array([_polygons_of(area) for area in own])


def _polygons_of(geometry: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > _SLIVER_M2]))
