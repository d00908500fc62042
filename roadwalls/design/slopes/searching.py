"""The search for the critical slip among whole circles, and circles that are cut off along the top of a stronger layer."""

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
    """One kind of slip in some cross-sections, with the limits of its search."""

    slopes: Slopes
    limits: SearchLimits
    floor_depth_m: float = 0.0  # of the layer along whose top its slips run; 0 for whole circles

    def with_nails(self, nails: NailRows) -> "Family":
        return self._replace(slopes=self.slopes.with_nails(nails))

    def take(self, sections: Array) -> "Family":
        return self._replace(slopes=self.slopes.take(sections), limits=self.limits.take(sections))


class Slips(NamedTuple):
    """The fields of a critical slip. A table of slips has these on its last axis, so `table[..., 0]` is its factors of safety."""

    factor: Values
    exit_m: Values
    entry_m: Values
    centre_x_m: Values
    centre_z_m: Values
    radius_m: Values
    family: Values  # its index among the families that were searched
    floor_depth_m: Values

    @classmethod
    def of(cls, table: Array) -> "Slips":
        return cls._make(np.moveaxis(table, -1, 0))


def slip_families(
    slopes: Slopes, limits: SearchLimits, conditions: Conditions, below_m: Values = 0.0
) -> list[Family]:
    """Return the family of whole circles, and a family along the top of each stronger layer that lies deeper than `below_m`."""
    profile, families = conditions.profile, [Family(slopes, limits)]
    for layer in profile.slip_plane_layers:
        if np.any(can_slide := layer.depth_m > below_m):
            # A section is left out by making its circles enter before they come out.
            entry_m = np.where(np.reshape(can_slide, (-1, 1)), limits.entry_m, limits.exit_m[:, :1])
            # Fill may lie on the ground, so the materials are counted from the bottom.
            along_top = slopes.along_top_of(profile.layers.index(layer) - len(profile.layers))
            families.append(Family(along_top, limits._replace(entry_m=entry_m), layer.depth_m))
    return families


def critical_slips(families: Sequence[Family], cases: Cases) -> tuple[Array, Array]:
    """Return the critical slips (sections, cases, the fields of Slips), and every family's critical circles (sections, circles, 3).

    Each of those circles is given as `shares`: its exit, entry and depth, each from 0 to 1 within the limits of the search.
    """
    found = [slip_search.critical_circles(slopes, limits, cases) for slopes, limits, _ in families]
    by_family = np.array([[(each.value, *each.circles[1:]) for each in by_case] for by_case in found])
    table = by_family.transpose(2, 0, 3, 1)  # (fields, families, sections, cases)
    # A circle that misses a layer is in that layer's family too. The margin of 0.2% makes sure that it is reported as a circle.
    floor_depth_m = np.array([family.floor_depth_m for family in families])
    worst = (table[0] * np.where(floor_depth_m > 0, 1.002, 1)[:, None, None]).argmin(axis=0)
    factor, *circle = np.take_along_axis(table, worst[None, None], axis=1)[:, 0]
    shares = np.stack([each.shares for by_case in found for each in by_case], axis=1)
    return np.stack([factor, *circle, worst, floor_depth_m[worst]], axis=-1), shares


def lowest_factors_among(families: Sequence[Family], cases: Cases, shares: Array) -> Array:
    """Return the lowest factor of safety of the circles in `shares`, as (sections, cases). It is an upper bound on the true one."""
    return np.min(
        [slip_search.lowest_among(each.slopes, each.limits, cases, shares) for each in families], axis=0
    )


def cohesion_to_stand_kpa(families: Sequence[Family]) -> list[float]:
    """Return the cohesion that the top soil of each section needs for a factor of safety of 1.0, with no traffic or earthquake."""
    by_family = [slip_search.holding_cohesion_kpa(slopes, limits) for slopes, limits, _ in families]
    return np.max(by_family, axis=0).round(1).tolist()


def slice_forces(families: Sequence[Family], slips: Array, cases: Cases) -> list[Mapping[str, Array]]:
    """Return the forces on the slices of each section's critical slips, by case, under the load that gives the lowest factor."""
    tables: list[dict[str, Array]] = [{} for _ in slips]
    for column, loads in enumerate(cases):
        own = Slips.of(slips[:, column])
        for number, (slopes, *_) in enumerate(families):
            rows = np.flatnonzero((own.family == number) & np.isfinite(own.factor))
            circles = Circles(rows, *(getattr(own, name)[rows] for name in Circles._fields[1:]))
            forces = np.array([slopes.slice_forces(circles, load, SLICES) for load in loads])
            worst_load = slopes.factors(circles, loads, SLICES).argmin(axis=0)
            for place, (row, load) in enumerate(zip(rows, worst_load)):
                tables[row][loads[0].case] = forces[load, place].copy()
    return [freeze_map(table) for table in tables]
