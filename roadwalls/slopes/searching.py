"""The worst slip of several families: circles, and the same cut off along the rockhead."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics import slip_search
from roadwalls.mechanics.bishop import Slopes
from roadwalls.mechanics.slip_search import Cases, Limits
from roadwalls.walls.conditions import Conditions


class Family(NamedTuple):
    slopes: Slopes
    limits: Limits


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
    slopes: Slopes, limits: Limits, conditions: Conditions, can_slide: Values = True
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
    on_rockhead = np.array([family.slopes.floor is not None for family in families])
    worst = (table[0] * np.where(on_rockhead, 1.002, 1)[:, None, None]).argmin(axis=0)
    factor, *circle = np.take_along_axis(table, worst[None, None], axis=1)[:, 0]
    shares = np.stack([each.shares for by_case in found for each in by_case], axis=1)
    return Slips._make([factor, *circle, worst, on_rockhead[worst]]), shares


def holding_cohesion_kpa(families: Sequence[Family]) -> Array:
    return np.max([slip_search.holding_cohesion_kpa(slopes, limits) for slopes, limits in families], axis=0)
