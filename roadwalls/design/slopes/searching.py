"""The worst slip of several families: circles, and the same cut off along the rockhead."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.frozen import freeze_map
from roadwalls.mechanics.slips import search as slip_search
from roadwalls.mechanics.slips.bishop import Circles, Slopes
from roadwalls.mechanics.slips.search import SLICES, Cases, SearchLimits
from roadwalls.results.slope import CASES
from roadwalls.walls.conditions import Conditions


class Family(NamedTuple):
    slopes: Slopes
    limits: SearchLimits


class Slips(NamedTuple):
    """The critical slip of each section and case. Arrays are (sections, cases)."""

    factor: Array
    exit_m: Array
    entry_m: Array
    centre_x_m: Array
    centre_z_m: Array
    radius_m: Array
    family: Array  # its place among those that were searched
    on_rockhead: Array


def slip_cases(conditions: Conditions) -> Cases:
    loads = conditions.load_cases
    return [loads.with_traffic], [loads.kv_down, loads.kv_up] if conditions.kv else [loads.kv_down]


def with_rockhead(
    slopes: Slopes, limits: SearchLimits, conditions: Conditions, can_slide: Values = True
) -> list[Family]:
    """The circles, and where soil lies on rock, those of the sections that `can_slide` on it."""
    if not conditions.rock_depth_m or not np.any(can_slide):
        return [Family(slopes, limits)]
    # No circle enters before it comes out.
    entry_m = np.where(np.reshape(can_slide, (-1, 1)), limits.entry_m, limits.exit_m[:, :1])
    return [Family(slopes, limits), Family(slopes.on_rockhead(), limits._replace(entry_m=entry_m))]


def critical_slips(families: Sequence[Family], cases: Cases) -> tuple[Slips, Array]:
    """Also gives the shares of every family's critical circles, as (sections, circles, 3)."""
    found = [slip_search.critical_circles(slopes, limits, cases) for slopes, limits in families]
    # (fields, families, sections, cases)
    table = np.array([[(each.value, *each.circles[1:]) for each in by_case] for by_case in found]).transpose(
        2, 0, 3, 1
    )
    # A circle that misses the rockhead is in both families, and is called a circle.
    on_rockhead = np.array([family.slopes.runs_on_rockhead for family in families])
    worst = (table[0] * np.where(on_rockhead, 1.002, 1)[:, None, None]).argmin(axis=0)
    factor, *circle = np.take_along_axis(table, worst[None, None], axis=1)[:, 0]
    shares = np.stack([each.shares for by_case in found for each in by_case], axis=1)
    return Slips._make([factor, *circle, worst, on_rockhead[worst]]), shares


def holding_cohesion_kpa(families: Sequence[Family]) -> Array:
    return np.max([slip_search.holding_cohesion_kpa(slopes, limits) for slopes, limits in families], axis=0)


def slice_forces(families: Sequence[Family], slips: Slips, cases: Cases) -> list[Mapping[str, Array]]:
    """For each section, its critical slips' slices by case, under whichever load gives the lower factor."""
    tables: list[dict[str, Array]] = [{} for _ in slips.factor]
    for column, (case, loads) in enumerate(zip(CASES, cases)):
        own = Slips._make(values[:, column] for values in slips)
        for number, (slopes, _) in enumerate(families):
            rows = np.flatnonzero((own.family == number) & np.isfinite(own.factor))
            circles = Circles(rows, *(getattr(own, name)[rows] for name in Circles._fields[1:]))
            forces = np.array([slopes.slice_forces(circles, load, SLICES) for load in loads])
            for place, (row, load) in enumerate(
                zip(rows, slopes.factors(circles, loads, SLICES).argmin(axis=0))
            ):
                tables[row][case] = forces[load, place].copy()
    return [freeze_map(table) for table in tables]


def least_factors(families: Sequence[Family], cases: Cases, shares: Array) -> Array:
    """(sections, cases), of a few circles. No search can find more."""
    return np.min(
        [slip_search.least_among(slopes, limits, cases, shares) for slopes, limits in families], axis=0
    )
