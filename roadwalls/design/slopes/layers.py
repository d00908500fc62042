"""Cross-sections as the search for slips needs them: layers of material, in narrow cells.

Arrays are (sections, cells), and x runs toward the hill.
"""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.mechanics.ground import GroundSection, Material
from roadwalls.mechanics.polygons import span_at
from roadwalls.mechanics.slips.bishop import Slopes
from roadwalls.results.wall import WallSection
from roadwalls.walls.conditions import Conditions

CELLS = 400
LEAST_REACH_M = 10.0
_BACKFILL_REACH_M = 6.0


class SlipCells(NamedTuple):
    """The natural ground of some cross-sections, given at the middles of equal cells."""

    first_m: Array  # (sections): the x at which the cells start
    cell_m: Array  # (sections)
    ground: GroundSection
    conditions: Conditions
    least_depth_m: float = 0.0  # of a slip that counts

    @property
    def x_m(self) -> Array:
        return self.ground.x_m

    @property
    def natural_m(self) -> Array:
        return self.ground.surface_m

    def as_slopes(self, ground: GroundSection, **loads: Values) -> Slopes:
        """Some finished shape of this ground, ready for Bishop's method."""
        return Slopes(
            self.first_m,
            self.cell_m,
            ground.materials,
            ground.tops_m,
            water_m=ground.water_m,
            least_depth_m=self.least_depth_m,
            **loads,
        )


class _Levels(NamedTuple):
    surface_m: Array  # with the wall and its backfill
    undisturbed_m: Array  # the top of the natural ground that is left in place
    in_wall: Array
    wall_base_m: Array  # both 0 outside the wall
    wall_top_m: Array


def lay_cells(first_m: Array, last_m: Array) -> tuple[Array, Array]:
    """Their width, and the x of their middles."""
    cell_m = (last_m - first_m) / CELLS
    return cell_m, first_m[:, None] + cell_m[:, None] * (np.arange(CELLS) + 0.5)


def backfill_to_top(x_m: Array, finished_m: Array, back_top: Array, heel_x_m: Array) -> Array:
    """Backfill is level with a wall's top, as far back as the finished ground stays below that."""
    back_x_m, back_z_m = back_top.T[..., None]
    behind = x_m >= back_x_m
    low_ground = np.logical_and.accumulate(~behind | (finished_m < back_z_m), axis=1)
    return np.where(behind & low_ground & (x_m < heel_x_m[:, None] + _BACKFILL_REACH_M), back_z_m, finished_m)


def layer_ground(hill: SlipCells, surface_m: Array) -> Slopes:
    """Natural ground alone, up to this surface."""
    return hill.as_slopes(hill.ground.cut_to(surface_m))


def layer_walls(
    hill: SlipCells, finished_m: Array, walls: WallSection, gamma_kn_m3: Array, traffic: Values = 0.0
) -> Slopes:
    """The finished ground, with a wall of some unit weight in each section, and its backfill."""
    levels = _add_walls(hill, walls, finished_m)
    extra_kpa, extra_z_m = _extra_weight(hill, levels, gamma_kn_m3[:, None])
    fill = Material(hill.conditions.fill.phi_deg, 0, hill.conditions.fill.gamma_kn_m3)
    ground = hill.ground.cut_to(levels.undisturbed_m).under_fill(fill, levels.surface_m)
    return hill._replace(least_depth_m=0.0).as_slopes(
        ground, extra_kpa=extra_kpa, extra_z_m=extra_z_m, traffic=traffic
    )


def foundation_depth_m(hill: SlipCells, walls: WallSection) -> Array:
    """How far each wall's deepest corner lies below the natural ground. A slip can pass beneath it only on a deeper layer."""
    corners_x_m, corners_z_m = np.moveaxis(walls.outline, -1, 0)
    ground_m = along_rows(hill.natural_m, (corners_x_m - hill.x_m[:, :1]) / hill.cell_m[:, None])
    return (ground_m - corners_z_m).max(axis=1)


def _add_walls(hill: SlipCells, walls: WallSection, finished_m: Array) -> _Levels:
    corners_x_m = walls.outline[..., 0]
    is_near = (hill.x_m > corners_x_m.min(axis=1)[:, None] - 0.01) & (
        hill.x_m < corners_x_m.max(axis=1)[:, None] + 0.01
    )
    near = np.flatnonzero(is_near.any(axis=0))
    base_m, top_m = np.full(hill.x_m.shape, np.inf), np.full(hill.x_m.shape, -np.inf)
    # With x and z exchanged, an outline's span at each x is its base and its top.
    base_m[:, near], top_m[:, near] = span_at(np.flip(walls.outline, axis=-1)[:, None], hill.x_m[:, near])
    in_wall = base_m < np.inf
    surface_m = np.maximum(backfill_to_top(hill.x_m, finished_m, walls.back_top, walls.heel[:, 0]), top_m)
    return _Levels(
        surface_m=surface_m,
        undisturbed_m=np.minimum(np.minimum(hill.natural_m, surface_m), base_m),
        in_wall=in_wall,
        wall_base_m=np.where(in_wall, base_m, 0),
        wall_top_m=np.where(in_wall, top_m, 0),
    )


def _extra_weight(hill: SlipCells, levels: _Levels, wall_gamma_kn_m3: Array) -> tuple[Array, Array]:
    """What the wall and any saturated fill weigh above dry fill, and the level at which that acts."""
    fill = hill.conditions.fill
    wall_kpa = (wall_gamma_kn_m3 - fill.gamma_kn_m3) * (levels.wall_top_m - levels.wall_base_m)
    wall_z_m = (levels.wall_top_m + levels.wall_base_m) / 2
    if hill.ground.water_m is None:
        return wall_kpa, wall_z_m
    wet_top_m = np.minimum(hill.ground.water_m, levels.surface_m)
    wet_m = np.maximum(wet_top_m - np.where(levels.in_wall, levels.wall_top_m, levels.undisturbed_m), 0)
    wet_kpa = (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m
    both_kpa = wall_kpa + wet_kpa
    moment = wall_kpa * wall_z_m + wet_kpa * (wet_top_m - wet_m / 2)
    return both_kpa, moment / np.where(both_kpa == 0, 1, both_kpa)
