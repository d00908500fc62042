"""Finished cross-sections as the search for slips needs them: layers of material, in narrow cells.

Arrays are (panels, cells). x runs from each wall's toe toward the hill, and levels are above that toe.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.bishop import Material, Slopes
from roadwalls.mechanics.polygons import span_at
from roadwalls.mechanics.slip_search import Limits
from roadwalls.results.panel import Panel, governing_slice, wall_of
from roadwalls.results.wall import FoundedWall, WallSection
from roadwalls.sections.finished import FinishedRoad
from roadwalls.standards.soils import CLASSES
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions

CELLS = 400
LEAST_REACH_M = 10.0
_BACKFILL_REACH_M = 6.0


class SlipSections(NamedTuple):
    built: Slopes
    untouched: Slopes
    limits: Limits
    cut_short: Array  # the terrain ends within the search's reach


class _Cells(NamedTuple):
    """From a reach in front of the toe to the same reach behind the heel."""

    reach_m: Array  # (panels)
    width_m: Array  # (panels)
    x_m: Array  # of their middles
    offsets_m: Array  # the same, from the road's centreline


class _Levels(NamedTuple):
    natural_m: Array
    surface_m: Array  # with the wall and its backfill
    undisturbed_m: Array  # the top of the natural ground that is left in place
    in_wall: Array
    wall_base_m: Array  # both 0 outside the wall
    wall_top_m: Array


def cut_slip_sections(
    road: FinishedRoad, terrain: Terrain, panels: Sequence[Panel], conditions: Conditions
) -> SlipSections:
    """At each panel's governing section. `conditions` are the road's, which all of these panels share."""
    corridor = road.corridor
    walls = [wall_of(panel) for panel in panels]
    at = np.array([governing_slice(panel) for panel in panels])
    toe_level_m = np.array([[wall.toe_level_m] for wall in walls])
    sections = _stack_sections(walls)
    cells = _lay_cells(walls, sections)

    natural_m = terrain.across_m(corridor.xy[at], corridor.sides["right"].outward[at], cells.offsets_m)
    finished_m = road.cut_sections(at, [[panel] for panel in panels]).surface_m(cells.offsets_m, natural_m)
    limits, cut_short = _search_limits(cells, sections, missing=np.isnan(natural_m + finished_m))
    levels = _add_walls(
        cells, sections, np.nan_to_num(natural_m - toe_level_m), np.nan_to_num(finished_m - toe_level_m)
    )

    water_m = _water_level_m(walls, sections, conditions)
    extra_kpa, extra_z_m = _extra_weight(walls, levels, water_m, conditions)
    materials, tops_m = _natural_layers(levels.natural_m, conditions)
    fill = Material(conditions.fill.phi_deg, 0, conditions.fill.gamma_kn_m3)
    left_m, right_m = (side.sign * side.edge_m[at, None] for side in corridor.sides.values())
    built = Slopes(
        first_m=-cells.reach_m,
        cell_m=cells.width_m,
        materials=[fill, *materials],
        tops_m=[levels.surface_m, *(np.minimum(top_m, levels.undisturbed_m) for top_m in tops_m)],
        extra_kpa=extra_kpa,
        extra_z_m=extra_z_m,
        traffic=(cells.offsets_m >= left_m) & (cells.offsets_m <= right_m),
        water_m=water_m,
    )
    untouched = Slopes(-cells.reach_m, cells.width_m, materials, tops_m, water_m=water_m)
    return SlipSections(built, untouched, limits, cut_short)


def _stack_sections(walls: Sequence[FoundedWall]) -> WallSection:
    """Every wall's section from its own toe. One with fewer corners repeats its last."""
    sections = [wall.section_from_toe for wall in walls]
    corners = np.arange(max(len(section.outline) for section in sections))
    return WallSection(
        outline=np.array([section.outline.take(corners, axis=0, mode="clip") for section in sections]),
        toe=np.zeros((len(sections), 2)),
        heel=np.array([section.heel for section in sections]),
        back_top=np.array([section.back_top for section in sections]),
    )


def _lay_cells(walls: Sequence[FoundedWall], sections: WallSection) -> _Cells:
    base_m, height_m = sections.heel[:, 0], sections.back_top[:, 1]
    reach_m = np.maximum(2 * height_m, LEAST_REACH_M)
    width_m = (2 * reach_m + base_m) / CELLS
    x_m = width_m[:, None] * (np.arange(CELLS) + 0.5) - reach_m[:, None]
    toe_offset_m = np.array([[wall.governing_toe_offset_m] for wall in walls])
    inward = np.array([[wall.inward] for wall in walls])
    return _Cells(reach_m, width_m, x_m, offsets_m=toe_offset_m + inward * x_m)


def _search_limits(cells: _Cells, sections: WallSection, missing: Array) -> tuple[Limits, Array]:
    """Slips keep to the ground that runs unbroken from the wall. Also gives whether that cut any search short."""
    base_m, reach_m, cell_m = sections.heel[:, 0], cells.reach_m, cells.width_m
    in_front = cells.x_m < base_m[:, None] / 2
    known_from_m = np.where(missing & in_front, cells.x_m, -np.inf).max(axis=1) + 2 * cell_m
    known_to_m = np.where(missing & ~in_front, cells.x_m, np.inf).min(axis=1) - 2 * cell_m
    limits = Limits(
        exit_m=np.column_stack([np.clip(known_from_m, -reach_m, -cell_m), -cell_m]),
        entry_m=np.column_stack([base_m + cell_m, np.clip(known_to_m, base_m + cell_m, base_m + reach_m)]),
        beneath=_undersides(sections),
    )
    return limits, (known_from_m > -reach_m) | (known_to_m < base_m + reach_m)


def _undersides(sections: WallSection) -> Array:
    """The toe, the heel, and the corners of any key."""
    heel_x_m, heel_z_m = sections.heel.T[..., None]
    x_m, z_m = np.moveaxis(sections.outline, -1, 0)
    below_base = z_m < x_m * (heel_z_m / heel_x_m) - 1e-6
    keys = np.where(below_base[..., None], sections.outline, 0)[:, below_base.any(axis=0)]
    return np.concatenate([sections.toe[:, None], sections.heel[:, None], keys], axis=1)


def _add_walls(cells: _Cells, sections: WallSection, natural_m: Array, finished_m: Array) -> _Levels:
    # With x and z exchanged, an outline's span at each x is its base and its top.
    base_m, top_m = span_at(np.flip(sections.outline, axis=-1)[:, None], cells.x_m)
    in_wall = base_m < np.inf
    back_x_m, back_z_m = sections.back_top.T[..., None]
    # Backfill is level with the wall's top, as far back as the finished ground stays below that.
    behind = cells.x_m >= back_x_m
    low_ground = np.logical_and.accumulate(~behind | (finished_m < back_z_m), axis=1)
    backfilled = behind & low_ground & (cells.x_m < sections.heel[:, :1] + _BACKFILL_REACH_M)
    surface_m = np.maximum(np.where(backfilled, back_z_m, finished_m), top_m)
    return _Levels(
        natural_m=natural_m,
        surface_m=surface_m,
        undisturbed_m=np.minimum(np.minimum(natural_m, surface_m), base_m),
        in_wall=in_wall,
        wall_base_m=np.where(in_wall, base_m, 0),
        wall_top_m=np.where(in_wall, top_m, 0),
    )


def _water_level_m(walls: Sequence[FoundedWall], sections: WallSection, conditions: Conditions) -> Array | None:
    if not conditions.water_declared:
        return None
    level_m = conditions.criteria.ground.water_level_m
    if level_m is None:
        depths_m = np.array([wall.design.conditions.fill.water_depth_m for wall in walls], dtype=float)
        water_m = sections.back_top[:, 1] - depths_m
    else:
        water_m = level_m - np.array([wall.toe_level_m for wall in walls])
    return np.repeat(water_m[:, None], CELLS, axis=1)


def _extra_weight(
    walls: Sequence[FoundedWall], levels: _Levels, water_m: Array | None, conditions: Conditions
) -> tuple[Array, Array]:
    """What the wall and any saturated fill weigh above dry fill, and the level at which that acts."""
    fill = conditions.fill
    wall_gamma_kn_m3 = np.array([[wall.design.kind.gamma_kn_m3(conditions)] for wall in walls])
    wall_kpa = (wall_gamma_kn_m3 - fill.gamma_kn_m3) * (levels.wall_top_m - levels.wall_base_m)
    wall_z_m = (levels.wall_top_m + levels.wall_base_m) / 2
    if water_m is None:
        return wall_kpa, wall_z_m
    wet_top_m = np.minimum(water_m, levels.surface_m)
    wet_m = np.maximum(wet_top_m - np.where(levels.in_wall, levels.wall_top_m, levels.undisturbed_m), 0)
    wet_kpa = (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m
    both_kpa = wall_kpa + wet_kpa
    moment = wall_kpa * wall_z_m + wet_kpa * (wet_top_m - wet_m / 2)
    return both_kpa, moment / np.where(both_kpa == 0, 1, both_kpa)


def _natural_layers(natural_m: Array, conditions: Conditions) -> tuple[list[Material], list[Array]]:
    """The ground's materials from the top down, and the top of each."""
    soils, tops_m = [conditions.ground], [natural_m]
    rock_depth_m = conditions.criteria.ground.rock_depth_m
    if rock_depth_m is not None and not conditions.in_rock:
        soils.append(CLASSES["rock"])
        tops_m.append(natural_m - rock_depth_m)
    return [Material(soil.phi_deg, soil.cohesion_kpa, soil.gamma_kn_m3) for soil in soils], tops_m
