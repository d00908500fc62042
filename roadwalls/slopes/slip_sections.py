"""The finished cross-section through each wall, ready for the search for slips.

x runs from the wall's toe toward the hill, and levels are above that toe.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.slip_search import Limits
from roadwalls.results.panel import Panel, governing_slice, wall_of
from roadwalls.results.wall import FoundedWall, WallSection
from roadwalls.sections.finished import FinishedRoad
from roadwalls.slopes.layers import (
    LEAST_REACH_M,
    Hillside,
    founded_above_rock,
    lay_cells,
    layer_ground,
    layer_walls,
    water_table_m,
)
from roadwalls.slopes.searching import Family, with_rockhead
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions


class SlipSections(NamedTuple):
    built: list[Family]
    untouched: list[Family]
    cut_short: Array  # the terrain ends within the search's reach


def wall_slip_sections(
    road: FinishedRoad, terrain: Terrain, panels: Sequence[Panel], conditions: Conditions
) -> SlipSections:
    """At each panel's governing section. `conditions` are the road's, which all of these panels share."""
    corridor = road.corridor
    walls = [wall_of(panel) for panel in panels]
    at = np.array([governing_slice(panel) for panel in panels])
    toe_level_m = np.array([wall.toe_level_m for wall in walls])
    sections = _stack_sections(walls)
    reach_m = np.maximum(2 * sections.back_top[:, 1], LEAST_REACH_M)
    cell_m, x_m = lay_cells(-reach_m, sections.heel[:, 0] + reach_m)
    toe_offset_m, inward = np.array([(wall.governing_toe_offset_m, wall.inward) for wall in walls]).T[..., None]
    offsets_m = toe_offset_m + inward * x_m

    natural_m = terrain.across_m(corridor.xy[at], corridor.sides["right"].outward[at], offsets_m)
    finished_m = road.cut_sections(at, [[panel] for panel in panels]).surface_m(offsets_m, natural_m)
    missing = np.isnan(natural_m + finished_m)
    natural_m, finished_m = np.nan_to_num(np.array([natural_m, finished_m]) - toe_level_m[:, None])
    water_depth_m = np.array([wall.design.conditions.fill.water_depth_m for wall in walls], dtype=float)
    water_m = water_table_m(natural_m, toe_level_m, sections.back_top[:, 1] - water_depth_m, conditions)
    hill = Hillside(-reach_m, cell_m, x_m, natural_m, water_m, conditions)
    limits, cut_short = _search_limits(hill, sections, missing)

    left_m, right_m = (side.sign * side.edge_m[at, None] for side in corridor.sides.values())
    gamma_kn_m3 = np.array([wall.design.kind.gamma_kn_m3(conditions) for wall in walls])
    built = layer_walls(
        hill, finished_m, sections, gamma_kn_m3, traffic=(offsets_m >= left_m) & (offsets_m <= right_m)
    )
    return SlipSections(
        built=with_rockhead(built, limits, conditions, founded_above_rock(hill, sections)),
        # With no wall, a slip has nothing to pass beneath.
        untouched=with_rockhead(layer_ground(hill, natural_m), limits._replace(beneath=None), conditions),
        cut_short=cut_short,
    )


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


def _search_limits(hill: Hillside, sections: WallSection, missing: Array) -> tuple[Limits, Array]:
    """Slips keep to the ground that runs unbroken from the wall. Also gives whether that cut any search short."""
    base_m, reach_m, cell_m = sections.heel[:, 0], -hill.first_m, hill.cell_m
    in_front = hill.x_m < base_m[:, None] / 2
    known_from_m = np.where(missing & in_front, hill.x_m, -np.inf).max(axis=1) + 2 * cell_m
    known_to_m = np.where(missing & ~in_front, hill.x_m, np.inf).min(axis=1) - 2 * cell_m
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
