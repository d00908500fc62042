"""The ground, walls and backfill of cross-sections, as layers of material in narrow cells for Bishop's method.

Arrays are (sections, cells), and x runs toward the hill.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows, steps
from roadwalls.mechanics.ground import GroundSection, Material
from roadwalls.mechanics.polygons import span_at
from roadwalls.mechanics.slips.bishop import Slopes
from roadwalls.results.wall import WallSection
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.nailing import ALONG_NAIL_STEP_M, along_dip_m

CELLS = 400
MIN_REACH_M = 10.0  # of a search, beyond a wall or the crest of a cut
_BACKFILL_REACH_M = 6.0


class SlipCells(NamedTuple):
    """The natural ground of some cross-sections, given at the middles of equal cells."""

    first_m: Array  # (sections): the x at which the cells start
    cell_m: Array  # (sections)
    ground: GroundSection
    conditions: Conditions
    min_depth_m: float = 0.0  # a shallower slip is not counted

    @property
    def x_m(self) -> Array:
        return self.ground.x_m

    @property
    def natural_m(self) -> Array:
        return self.ground.surface_m

    def as_slopes(self, ground: GroundSection, **options: Values) -> Slopes:
        """Return `ground`, which is given at these same cells, in the form that Bishop's method takes."""
        return Slopes(
            self.first_m, self.cell_m, ground.materials, ground.tops_m, water_m=ground.water_m, **options
        )

    def cut_to(self, surface_m: Array) -> Slopes:
        """Return the natural ground with everything above `surface_m` removed, in the form that Bishop's method takes."""
        return self.as_slopes(self.ground.cut_to(surface_m), least_depth_m=self.min_depth_m)


def natural_ground(
    x_m: Array, natural_m: Array, top_m: Values, datum_m: Array, conditions: Conditions
) -> GroundSection:
    """Return the layers and the water table under the natural surface. `top_m` is the wall's top, and `datum_m` the true level of z = 0."""
    profile, natural_m = conditions.profile, np.nan_to_num(natural_m)
    water_m = profile.water.levels_m(natural_m, top_m, datum_m) if profile.water else None
    return profile.section(x_m, natural_m, water_m)


def lay_cells(first_m: Array, last_m: Array) -> tuple[Array, Array]:
    """Return the width of each section's cells, and the x of their middles."""
    cell_m = (last_m - first_m) / CELLS
    return cell_m, first_m[:, None] + cell_m[:, None] * (np.arange(CELLS) + 0.5)


def backfill_to_top(x_m: Array, finished_m: Array, back_top: Array, heel_x_m: Array) -> Array:
    """Return the surface, filled up to a wall's top. The fill ends where the finished ground reaches that level, or 6 m behind the heel."""
    back_x_m, back_z_m = back_top.T[..., None]
    behind = x_m >= back_x_m
    low_ground = np.logical_and.accumulate(~behind | (finished_m < back_z_m), axis=1)
    return np.where(behind & low_ground & (x_m < heel_x_m[:, None] + _BACKFILL_REACH_M), back_z_m, finished_m)


def layer_walls(
    hill: SlipCells, finished_m: Array, walls: WallSection, gamma_kn_m3: Array, traffic: Values = 0.0
) -> Slopes:
    """Return the finished ground, with a wall of unit weight `gamma_kn_m3` and its backfill in each section."""
    fill, (in_wall, base_m, top_m) = hill.conditions.fill, _wall_levels(hill.x_m, walls)
    surface_m = np.maximum(backfill_to_top(hill.x_m, finished_m, walls.back_top, walls.heel[:, 0]), top_m)
    undisturbed_m = np.minimum(np.minimum(hill.natural_m, surface_m), base_m)
    base_m, top_m = np.where(in_wall, base_m, 0), np.where(in_wall, top_m, 0)

    # The wall is modelled as dry fill. What it and any saturated fill weigh above that is an extra load on each cell.
    extra_kpa, extra_z_m = (gamma_kn_m3[:, None] - fill.gamma_kn_m3) * (top_m - base_m), (top_m + base_m) / 2
    if hill.ground.water_m is not None:
        wet_top_m = np.minimum(hill.ground.water_m, surface_m)
        wet_m = np.maximum(wet_top_m - np.where(in_wall, top_m, undisturbed_m), 0)
        wet_kpa = (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m
        moment = extra_kpa * extra_z_m + wet_kpa * (wet_top_m - wet_m / 2)
        extra_kpa = extra_kpa + wet_kpa
        extra_z_m = moment / np.where(extra_kpa == 0, 1, extra_kpa)
    ground = hill.ground.cut_to(undisturbed_m).under_fill(
        Material(fill.phi_deg, 0, fill.gamma_kn_m3), surface_m
    )
    return hill.as_slopes(ground, least_depth_m=0.0, extra_kpa=extra_kpa, extra_z_m=extra_z_m, traffic=traffic)


def _wall_levels(x_m: Array, walls: WallSection) -> tuple[Array, Array, Array]:
    """Return whether each cell is in the wall, and the wall's base and top there. Elsewhere those are +inf and -inf."""
    corners_x_m = walls.outline[..., 0]
    is_near = (x_m > corners_x_m.min(axis=1)[:, None] - 0.01) & (x_m < corners_x_m.max(axis=1)[:, None] + 0.01)
    near = np.flatnonzero(is_near.any(axis=0))
    base_m, top_m = np.full(x_m.shape, np.inf), np.full(x_m.shape, -np.inf)
    # With x and z exchanged, an outline's span at each x is its base and its top.
    base_m[:, near], top_m[:, near] = span_at(np.flip(walls.outline, axis=-1)[:, None], x_m[:, near])
    return base_m < np.inf, base_m, top_m


def foundation_depth_m(hill: SlipCells, walls: WallSection) -> Array:
    """Return how far each wall's deepest corner lies below the natural ground. Only a deeper layer lets a slip pass beneath."""
    corners_x_m, corners_z_m = np.moveaxis(walls.outline, -1, 0)
    ground_m = along_rows(hill.natural_m, (corners_x_m - hill.x_m[:, :1]) / hill.cell_m[:, None])
    return (ground_m - corners_z_m).max(axis=1)


def drill_holes(
    head_x_m: Array, head_z_m: Array, dip_deg: float, max_length_m: float
) -> tuple[Array, Array, Array]:
    """Return equally spaced distances along a nail's hole, and the x and the z at each, as (sections, rows, distances)."""
    along_m = steps(0, max_length_m + ALONG_NAIL_STEP_M, ALONG_NAIL_STEP_M)
    in_m, down_m = along_dip_m(along_m, dip_deg)
    return along_m, head_x_m[..., None] + in_m, head_z_m[..., None] - down_m


def ground_over_m(x_m: Array, natural_m: Callable[[Array], Array], first_m: float, step_m: float) -> Array:
    """Return the natural ground level at each `x_m` of some nail holes, interpolated between levels read every `step_m` from `first_m`."""
    levels_m = natural_m(steps(first_m, x_m.max() + 1, step_m))
    return along_rows(levels_m, (x_m.reshape(len(x_m), -1) - first_m) / step_m).reshape(x_m.shape)
