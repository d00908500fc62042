"""Cross-sections prepared for Bishop's simplified method (1955; not checked against the original paper).

The slip moves toward falling x. The method itself is in `bishop_kernel`, which is slow to load, and so is
imported only where a slip is tried.
"""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.loads import WATER_KN_M3, LoadCombination
from roadwalls.mechanics.nails import NailRows

MAX_FACTOR = 1e3  # the factor of safety where almost nothing drives a slip
_ALONG_NAIL_M = 0.1
_BY_MATERIAL = ("friction", "cohesion_kpa", "gamma_kn_m3")
_NO_TABLE, _NO_FORCES = np.empty((0, 0)), np.empty((0, 0, 0))


class Circles(NamedTuple):
    """Slip circles, as flat arrays. Each arc lies below its centre, from its exit (downhill) to its entry (uphill)."""

    section: Array
    exit_m: Array
    entry_m: Array
    centre_x_m: Array
    centre_z_m: Array
    radius_m: Array


class SliceForces(NamedTuple):
    """One slip's slices under one load, for a check by hand. Forces are per metre of road."""

    x_m: Array  # of the middle of its base
    base_m: Array  # its level there
    alpha_deg: Array
    weight_kn: Array  # with any kv
    pore_kpa: Array
    cohesion_kpa: Array
    phi_deg: Array
    nail_kn: Array  # the force in the nails that cross it
    resisting_kn: Array  # both are moments about the centre, over the radius
    driving_kn: Array


class Slopes:
    """Cross-sections with the same materials, ready for Bishop's method. Arrays are (sections, cells), and the cells start at `first_m`.

    `tops_m` has the level of the surface, then of the top of each lower material, at the middle of each cell. `extra_kpa` is how
    much more a wall or other body weighs than the first material in its place, and it acts at the level `extra_z_m`. `traffic` is
    the share of each cell that carries traffic. A slip that is nowhere `least_depth_m` deep is not counted.
    """

    def __init__(
        self,
        first_m: Array,
        cell_m: Array,
        materials: Sequence[Material],
        tops_m: Sequence[Array],
        extra_kpa: Values = 0.0,
        extra_z_m: Values = 0.0,
        traffic: Values = 0.0,
        water_m: Array | None = None,
        least_depth_m: float = 0.0,
    ) -> None:
        from roadwalls.mechanics.slips.bishop_kernel import GroundTables, NailTables

        # Running sums make a slice's load exact, even where a wall's face or the road's edge falls inside it.
        def running_sum(values: Array) -> Array:
            sums = np.zeros((len(surface_m), surface_m.shape[1] + 1))
            np.cumsum(values * cell_m[:, None], axis=1, out=sums[:, 1:])
            return sums

        surface_m, has_traffic = tops_m[0], np.any(traffic)
        phi_deg, cohesion_kpa, gamma_kn_m3 = np.array([each[:3] for each in materials], float).T.copy()
        self.ground = GroundTables(
            row=np.arange(len(first_m)),
            first_m=np.array(first_m, float),
            cell_m=np.array(cell_m, float),
            weight=running_sum(gamma_kn_m3[0] * surface_m + extra_kpa),
            moment=running_sum(gamma_kn_m3[0] * surface_m**2 / 2 + extra_kpa * extra_z_m),
            traffic=running_sum(np.broadcast_to(traffic, surface_m.shape)) if has_traffic else _NO_TABLE,
            traffic_moment=running_sum(traffic * surface_m) if has_traffic else _NO_TABLE,
            water_m=_NO_TABLE if water_m is None else _at_edges(np.minimum(water_m, surface_m)),
            floor_m=_NO_TABLE,
            tops_m=_at_edges(np.concatenate(tops_m)),
            friction=np.tan(np.radians(phi_deg)),
            cohesion_kpa=cohesion_kpa,
            gamma_kn_m3=gamma_kn_m3,
            water_kn_m3=float(WATER_KN_M3),
            least_depth_m=float(least_depth_m),
            max_factor=MAX_FACTOR,
        )
        nothing: list[Values] = [*[_NO_TABLE] * 7, *[_NO_FORCES] * 4, 0.0, 1.0]
        self.nails = self._no_nails = NailTables(*nothing)
        self.nail_cases: list[str] = []
        self.floor_is_rock = True
        self._is_rock = [each.is_rock for each in materials]

    def _with_ground(self, **changes: Values) -> "Slopes":
        changed = copy.copy(self)
        changed.ground, changed.nails = self.ground._replace(**changes), self._no_nails
        return changed

    def take(self, sections: Array) -> "Slopes":
        """Return some of these cross-sections, which may repeat, without their nails [no formula]."""
        row, first_m, cell_m = self.ground.row, self.ground.first_m, self.ground.cell_m
        return self._with_ground(row=row[sections], first_m=first_m[sections], cell_m=cell_m[sections])

    def along_top_of(self, material: int) -> "Slopes":
        """Return the cross-sections with this material's top as the floor, along which deeper circles run. Nails are dropped [geometry]."""
        upper = {name: getattr(self.ground, name)[:material] for name in _BY_MATERIAL}
        tops_m = np.split(self.ground.tops_m, len(self.ground.friction))
        changed = self._with_ground(tops_m=np.concatenate(tops_m[:material]), floor_m=tops_m[material], **upper)
        changed.floor_is_rock = self._is_rock[material] and not self._is_rock[material - 1]
        return changed

    def _nails_to_floor_m(self, nails: NailRows) -> Array:
        """Return the distance along each nail at which it passes beneath the top of the layer that slips run along."""
        if self.floor_is_rock:
            return nails.rock_from_m
        ground, dip = self.ground, math.radians(nails.dip_deg)
        along_m = np.arange(0, np.nanmax(nails.length_m) + 2 * _ALONG_NAIL_M, _ALONG_NAIL_M)
        x_m = np.nan_to_num(nails.head_x_m)[..., None] + along_m * math.cos(dip)
        cells = (x_m.reshape(len(x_m), -1) - ground.first_m[:, None]) / ground.cell_m[:, None]
        floor_m = along_rows(ground.floor_m[ground.row], np.clip(cells, 0, ground.floor_m.shape[1] - 1))
        is_above = nails.head_z_m[..., None] - along_m * math.sin(dip) > floor_m.reshape(x_m.shape)
        return np.where(is_above, along_m + _ALONG_NAIL_M / 2, 0).max(axis=-1)

    def with_nails(self, nails: NailRows) -> "Slopes":
        """Return the same cross-sections with these nails or anchors in them [no formula]."""
        along_m = (nails.rock_from_m, self._nails_to_floor_m(nails), nails.length_m, nails.free_m)
        places = (nails.head_x_m, nails.head_z_m, *along_m, nails.spacing_m)
        strengths = zip(*nails.strengths.values())
        dip = math.radians(nails.dip_deg)
        figures: list[Values] = [
            *map(nails.spread, places),
            *(np.array([nails.spread(values) for values in by_case]) for by_case in strengths),
            math.sin(dip),
            math.cos(dip),
        ]
        nailed = copy.copy(self)
        nailed.nails, nailed.nail_cases = type(self.nails)(*figures), list(nails.strengths)
        return nailed

    def factors(self, circles: Circles, loads: Sequence[LoadCombination], slices: int) -> Array:
        """Return the factors of safety as (loads, circles): infinite where a slip is too shallow, cannot rotate, or is not driven [Bishop]."""
        return self._solve(circles, loads, slices, _NO_FORCES)

    def slice_forces(self, circles: Circles, load: LoadCombination, slices: int) -> Array:
        """Return the slices of each circle, in metres, kN and kPa, as (circles, the fields of SliceForces, slices) [Bishop]."""
        forces = np.empty((len(circles.section), len(SliceForces._fields), slices))
        self._solve(circles, [load], slices, forces)
        return forces.astype(np.float32)  # to save memory on a long road

    def _solve(self, circles: Circles, loads: Sequence[LoadCombination], slices: int, forces: Array) -> Array:
        from roadwalls.mechanics.slips.bishop_kernel import slice_table, solve

        table, work = self.load_table(loads), slice_table(slices)
        return solve(self.ground, self.nails, np.array(circles, float), table, work, forces).T

    def load_table(self, loads: Sequence[LoadCombination]) -> Array:
        """Return a row for each combination: q in kPa, kh, kv, its case's number, and its factors on tan φ, c and water [partial factors].

        The factor f on the weight of soil goes into q, kh and kv, since f W (1 + kv) = W (1 + f kv + f − 1).
        """
        rows = []
        for load in loads:
            factors, weight = load.factors, load.factors.soil_weight
            case = self.nail_cases.index(load.case) if self.nails.head_x_m.size else 0
            earthquake = (weight * load.kh, weight * load.kv + (weight - 1))
            # The kernel divides by one row's factor on water to reach the next row's, so it cannot be exactly 0.
            on_slices = (factors.friction, factors.cohesion, max(factors.water, 1e-12))
            rows.append((load.surcharge_kpa / weight, *earthquake, case, *on_slices))
        return np.array(rows, float).reshape(-1, 7)


def _at_edges(by_cell: Array) -> Array:
    """Return values at the edges of the cells, from those at their middles."""
    before, after = 2 * by_cell[:, :1] - by_cell[:, 1:2], 2 * by_cell[:, -1:] - by_cell[:, -2:-1]
    padded = np.concatenate([before, by_cell, after], axis=1)
    return (padded[:, 1:] + padded[:, :-1]) / 2
