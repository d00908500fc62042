"""Culverts, drains and gullies as shapes in plan, and in words."""

from collections.abc import Iterator

import numpy as np

from roadwalls.common.arrays import Array, runs
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.drainage import Gully, PlacedCulvert
from roadwalls.results.plan import Plan


def culvert_segment(corridor: Corridor, culvert: PlacedCulvert) -> int:
    """Returns the number of the segment of road that contains the culvert's centre."""
    return (
        min(int(np.searchsorted(corridor.distance_m, culvert.distance_m, "right")), corridor.last_cross_section)
        - 1
    )


def culverts_between(plan: Plan, first: int, last: int) -> list[PlacedCulvert]:
    """Returns the culverts that lie wholly or partly between two cross-sections."""
    from_m, to_m = plan.corridor.distance_m[[first, last]]
    return [
        culvert
        for culvert in plan.drainage.culverts
        if from_m - culvert.width_m / 2 < culvert.distance_m < to_m + culvert.width_m / 2
    ]


def gullies_between(plan: Plan, first: int, last: int) -> list[Gully]:
    """Returns each gully between two cross-sections once, even if it crosses a wall on both sides."""
    return list({gully.at: gully for gully in plan.drainage.gullies if first <= gully.at <= last}.values())


def culvert_outline_xy(culvert: PlacedCulvert) -> Array:
    """Returns the corners of the culvert's opening, in plan."""
    left, right = np.array(culvert.ends_xy)
    east, north = (right - left) / np.hypot(*(right - left))
    half = np.array([-north, east]) * culvert.width_m / 2
    return np.array([left - half, right - half, right + half, left + half])


def drain_lines(plan: Plan, side: Side, first: int, last: int) -> Iterator[Array]:
    """Yields the centreline of each drain, which lies between the formation's edge and the wall line."""
    for start, stop in runs(plan.drainage.has_drain[side.name][first:last]):
        own = slice(first + start, first + stop + 1)
        yield plan.corridor.xy[own] + side.outward[own] * ((side.edge_m[own] + side.wall_m[own]) / 2)[:, None]


def culvert_label(culvert: PlacedCulvert) -> str:
    return f"{culvert.name}: {culvert.title}"


def describe_inverts(culvert: PlacedCulvert) -> str:
    """Returns, as text, the culvert's invert level in each wall that it passes through. The text is empty if it passes through none."""
    return "; ".join(f"{each.invert_level_m:.2f} in {each.panel}, {each.side}" for each in culvert.openings)
