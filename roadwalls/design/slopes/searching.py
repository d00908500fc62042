"""The worst slip of several families: circles, and the same cut off along the top of each stronger layer."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.frozen import freeze_map
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.slips import search as slip_search
from roadwalls.mechanics.slips.bishop import Circles, Slopes
from roadwalls.mechanics.slips.search import SLICES, Cases, SearchLimits
from roadwalls.walls.conditions import Conditions


class Family(NamedTuple):
    slopes: Slopes
    limits: SearchLimits
    floor_depth_m: float = 0.0  # of the layer along whose top its slips run; 0 for whole circles

    def with_nails(self, nails: NailRows) -> "Family":
        return self._replace(slopes=self.slopes.with_nails(nails))

    def take(self, sections: Array) -> "Family":
        return self._replace(slopes=self.slopes.take(sections), limits=self.limits.take(sections))


class Slips(NamedTuple):
    """The critical slip of each section and case. Arrays are (sections, cases)."""

    factor: Array
    exit_m: Array
    entry_m: Array
    centre_x_m: Array
    centre_z_m: Array
    radius_m: Array
    family: Array  # its place among those that were searched
    floor_depth_m: Array


def slip_families(
    slopes: Slopes, limits: SearchLimits, conditions: Conditions, below_m: Values = 0.0
) -> list[Family]:
    """The circles, and the slips along the top of each stronger layer. In each section those must pass deeper than `below_m`."""
    profile, families = conditions.profile, [Family(slopes, limits)]
    for layer in profile.slip_plane_layers:
        if np.any(can_slide := layer.depth_m > below_m):
            # A section is left out by making its circles enter before they come out.
            entry_m = np.where(np.reshape(can_slide, (-1, 1)), limits.entry_m, limits.exit_m[:, :1])
            # Fill may lie on the ground, so the materials are counted from the bottom.
            along_top = slopes.along_top_of(profile.layers.index(layer) - len(profile.layers))
            families.append(Family(along_top, limits._replace(entry_m=entry_m), layer.depth_m))
    return families


def critical_slips(families: Sequence[Family], cases: Cases) -> tuple[Slips, Array]:
    """Also gives the shares of every family's critical circles, as (sections, circles, 3)."""
    found = [slip_search.critical_circles(slopes, limits, cases) for slopes, limits, _ in families]
    # (fields, families, sections, cases)
    table = np.array([[(each.value, *each.circles[1:]) for each in by_case] for by_case in found]).transpose(
        2, 0, 3, 1
    )
    # A circle that misses a layer is in that layer's family too, and is called a circle.
    floor_depth_m = np.array([family.floor_depth_m for family in families])
    worst = (table[0] * np.where(floor_depth_m > 0, 1.002, 1)[:, None, None]).argmin(axis=0)
    factor, *circle = np.take_along_axis(table, worst[None, None], axis=1)[:, 0]
    shares = np.stack([each.shares for by_case in found for each in by_case], axis=1)
    return Slips._make([factor, *circle, worst, floor_depth_m[worst]]), shares


def holding_cohesion_kpa(families: Sequence[Family]) -> Array:
    return np.max([slip_search.holding_cohesion_kpa(slopes, limits) for slopes, limits, _ in families], axis=0)


def slice_forces(families: Sequence[Family], slips: Slips, cases: Cases) -> list[Mapping[str, Array]]:
    """For each section, its critical slips' slices by case, under whichever load gives the lower factor."""
    tables: list[dict[str, Array]] = [{} for _ in slips.factor]
    for column, loads in enumerate(cases):
        own = Slips._make(values[:, column] for values in slips)
        for number, (slopes, *_) in enumerate(families):
            rows = np.flatnonzero((own.family == number) & np.isfinite(own.factor))
            circles = Circles(rows, *(getattr(own, name)[rows] for name in Circles._fields[1:]))
            forces = np.array([slopes.slice_forces(circles, load, SLICES) for load in loads])
            for place, (row, load) in enumerate(
                zip(rows, slopes.factors(circles, loads, SLICES).argmin(axis=0))
            ):
                tables[row][loads[0].case] = forces[load, place].copy()
    return [freeze_map(table) for table in tables]


def least_factors(families: Sequence[Family], cases: Cases, shares: Array) -> Array:
    """(sections, cases), of a few circles. No search can find more."""
    return np.min(
        [slip_search.least_among(slopes, limits, cases, shares) for slopes, limits, _ in families], axis=0
    )
