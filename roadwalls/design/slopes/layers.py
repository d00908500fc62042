"""Cross-sections as the search for slips needs them: layers of material, in narrow cells.

Arrays are (sections, cells), and x runs toward the hill.
"""

from typing import NamedTuple

import numpy as np

from roadwalls.codes.soils import CLASSES
from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.mechanics.polygons import span_at
from roadwalls.mechanics.slips.bishop import Material, Slopes
from roadwalls.results.wall import WallSection
from roadwalls.walls.conditions import Conditions

CELLS = 400
LEAST_REACH_M = 10.0
_BACKFILL_REACH_M = 6.0


class Hillside(NamedTuple):
    """The ground as it was."""

    first_m: Array  # (sections): the x at which the cells start
    cell_m: Array  # (sections)
    x_m: Array  # of their middles
    natural_m: Array
    water_m: Array | None
    conditions: Conditions
    least_depth_m: float = 0.0  # of a slip that counts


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


def water_table_m(natural_m: Array, datum_m: Array, from_top_m: Array, conditions: Conditions) -> Array | None:
    """Above each section's datum. `from_top_m` is its level where the project gives it from the top of a wall."""
    ground = conditions.criteria.ground
    if ground.water_below_ground_m is not None:
        return natural_m - ground.water_below_ground_m
    if not conditions.water_declared:
        return None
    level_m = from_top_m if ground.water_level_m is None else ground.water_level_m - datum_m
    return np.broadcast_to(level_m[:, None], natural_m.shape)


def backfill_to_top(x_m: Array, finished_m: Array, back_top: Array, heel_x_m: Array) -> Array:
    """Backfill is level with a wall's top, as far back as the finished ground stays below that."""
    back_x_m, back_z_m = back_top.T[..., None]
    behind = x_m >= back_x_m
    low_ground = np.logical_and.accumulate(~behind | (finished_m < back_z_m), axis=1)
    return np.where(behind & low_ground & (x_m < heel_x_m[:, None] + _BACKFILL_REACH_M), back_z_m, finished_m)


def layer_ground(hill: Hillside, surface_m: Array) -> Slopes:
    """Natural ground alone, up to this surface."""
    materials, (_, *lower_m) = _natural_layers(hill)
    tops_m = [surface_m, *(np.minimum(top_m, surface_m) for top_m in lower_m)]
    return Slopes(
        hill.first_m, hill.cell_m, materials, tops_m, water_m=hill.water_m, least_depth_m=hill.least_depth_m
    )


def layer_walls(
    hill: Hillside, finished_m: Array, walls: WallSection, gamma_kn_m3: Array, traffic: Values = 0.0
) -> Slopes:
    """The finished ground, with a wall of some unit weight in each section, and its backfill."""
    levels = _add_walls(hill, walls, finished_m)
    extra_kpa, extra_z_m = _extra_weight(hill, levels, gamma_kn_m3[:, None])
    materials, tops_m = _natural_layers(hill)
    fill = hill.conditions.fill
    return Slopes(
        first_m=hill.first_m,
        cell_m=hill.cell_m,
        materials=[Material(fill.phi_deg, 0, fill.gamma_kn_m3), *materials],
        tops_m=[levels.surface_m, *(np.minimum(top_m, levels.undisturbed_m) for top_m in tops_m)],
        extra_kpa=extra_kpa,
        extra_z_m=extra_z_m,
        traffic=traffic,
        water_m=hill.water_m,
    )


def founded_above_rock(hill: Hillside, walls: WallSection) -> Array:
    """Only there can a slip pass beneath a wall along the rockhead."""
    if (rock_depth_m := hill.conditions.rock_depth_m) is None:
        return np.zeros(len(hill.x_m), dtype=bool)
    corners_x_m, corners_z_m = np.moveaxis(walls.outline, -1, 0)
    ground_m = along_rows(hill.natural_m, (corners_x_m - hill.x_m[:, :1]) / hill.cell_m[:, None])
    return (ground_m - rock_depth_m < corners_z_m).all(axis=1)


def _add_walls(hill: Hillside, walls: WallSection, finished_m: Array) -> _Levels:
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


def _extra_weight(hill: Hillside, levels: _Levels, wall_gamma_kn_m3: Array) -> tuple[Array, Array]:
    """What the wall and any saturated fill weigh above dry fill, and the level at which that acts."""
    fill = hill.conditions.fill
    wall_kpa = (wall_gamma_kn_m3 - fill.gamma_kn_m3) * (levels.wall_top_m - levels.wall_base_m)
    wall_z_m = (levels.wall_top_m + levels.wall_base_m) / 2
    if hill.water_m is None:
        return wall_kpa, wall_z_m
    wet_top_m = np.minimum(hill.water_m, levels.surface_m)
    wet_m = np.maximum(wet_top_m - np.where(levels.in_wall, levels.wall_top_m, levels.undisturbed_m), 0)
    wet_kpa = (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m
    both_kpa = wall_kpa + wet_kpa
    moment = wall_kpa * wall_z_m + wet_kpa * (wet_top_m - wet_m / 2)
    return both_kpa, moment / np.where(both_kpa == 0, 1, both_kpa)


def _natural_layers(hill: Hillside) -> tuple[list[Material], list[Array]]:
    """The ground's materials from the top down, and the top of each."""
    soils, tops_m = [hill.conditions.ground], [hill.natural_m]
    if (rock_depth_m := hill.conditions.rock_depth_m) is not None:
        soils.append(CLASSES["rock"])
        tops_m.append(hill.natural_m - rock_depth_m)
    return [Material(soil.phi_deg, soil.cohesion_kpa, soil.gamma_kn_m3) for soil in soils], tops_m
