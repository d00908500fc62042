"""Panels' real sections as the slip-circle search needs them. x runs from the toe toward the hill, z up from it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.corridor.corridor import Corridor
from roadwalls.mechanics.bishop import Material, Slopes
from roadwalls.mechanics.polygons import span_at
from roadwalls.mechanics.slip_search import Limits
from roadwalls.results.panel import MAIN_ROLES, Built, Panel
from roadwalls.sections import earthwork
from roadwalls.sections.stations import half_sections_m, panel_at
from roadwalls.standards.soils import CLASSES
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions

CELLS = 400
LEAST_REACH_M = 10.0


class Road(NamedTuple):
    """The road with its main walls, which shape the finished ground."""

    corridor: Corridor
    terrain: Terrain
    panels: Sequence[Panel]
    owners: Mapping[str, Array]


class SlipSections(NamedTuple):
    built: Slopes
    untouched: Slopes
    limits: Limits
    cut_short: Array  # the terrain ends within the search's reach


def built_of(panel: Panel) -> Built:
    assert panel._built is not None
    return panel._built


def _finished_m(road: Road, panels: Sequence[Panel], at: Array, offsets_m: Array, natural_m: Array) -> Array:
    corridor, finished_m = road.corridor, natural_m.copy()
    for name, side in corridor.sides.items():
        walls = [
            own if own.side == name and own.role in MAIN_ROLES else other
            for own, other in zip(panels, panel_at(road.panels, road.owners[name], at))
        ]
        half = earthwork.half_of(corridor, side, at, half_sections_m(corridor, side, road.terrain, at))
        levels_m, ends_m = earthwork.finished_m(earthwork.with_walls(half, at, walls))
        for row, out_m in enumerate(side.sign * offsets_m):
            shaped = (out_m >= 0) & (out_m <= ends_m[row])
            finished_m[row, shaped] = np.interp(out_m[shaped], half.out_m[row], levels_m[row])
    return finished_m


def _known_m(x_m: Array, levels_m: Array, base_m: Array) -> tuple[Array, Array]:
    """How far the ground runs unbroken in front of the wall, and behind it."""
    missing, cell_m = np.isnan(levels_m), x_m[:, 1] - x_m[:, 0]
    front = x_m < base_m[:, None] / 2
    return (
        np.where(missing & front, x_m, -np.inf).max(axis=1) + 2 * cell_m,
        np.where(missing & ~front, x_m, np.inf).min(axis=1) - 2 * cell_m,
    )


def slip_sections(road: Road, panels: Sequence[Panel], conditions: Conditions) -> SlipSections:
    """At each panel's governing section. `conditions` are the road's, which all of these panels share."""
    corridor, builts = road.corridor, [built_of(panel) for panel in panels]
    at = np.array([panel._slices.start + built.governing for panel, built in zip(panels, builts)])
    toe, inward = (
        np.array([built.section[-3] for built in builts]),
        np.array([built.inward for built in builts]),
    )
    corners = max(len(built.section) for built in builts) - 3
    outline = np.array(
        [built.section[np.minimum(np.arange(corners), len(built.section) - 4)] for built in builts]
    )
    flip = np.column_stack([inward, np.ones(len(at))])
    outline = (outline - toe[:, None]) * flip[:, None]
    heel, top = ((np.array([built.section[end] for built in builts]) - toe) * flip for end in (-2, -1))
    reach_m, base_m = np.maximum(2 * top[:, 1], LEAST_REACH_M), heel[:, 0]
    cell_m = (2 * reach_m + base_m) / CELLS
    x_m = cell_m[:, None] * (np.arange(CELLS) + 0.5) - reach_m[:, None]
    offsets_m = toe[:, :1] + inward[:, None] * x_m
    natural_m = road.terrain.across_m(corridor.xy[at], corridor.sides["right"].outward[at], offsets_m)
    surface_m = _finished_m(road, panels, at, offsets_m, natural_m) - toe[:, 1:]
    natural_m = natural_m - toe[:, 1:]
    from_m, to_m = _known_m(x_m, natural_m + surface_m, base_m)
    natural_m, surface_m = np.nan_to_num(natural_m), np.nan_to_num(surface_m)

    under_m, over_m = span_at(outline[:, None, :, ::-1], x_m)
    in_wall = under_m < np.inf
    behind = x_m >= top[:, :1]
    backfilled = (
        behind
        & np.logical_and.accumulate(~behind | (surface_m < top[:, 1:]), axis=1)
        & (x_m < base_m[:, None] + 6)
    )
    surface_m = np.maximum(np.where(backfilled, top[:, 1:], surface_m), over_m)
    ground_m = np.minimum(np.minimum(natural_m, surface_m), under_m)
    under_m, over_m = np.where(in_wall, under_m, 0), np.where(in_wall, over_m, 0)
    fill, soil, rock_m = conditions.fill, conditions.ground, conditions.criteria.ground.rock_depth_m
    gamma_kn_m3 = np.array([built.design.kind.gamma_kn_m3(conditions) for built in builts])[:, None]
    extra_kpa, extra_z_m = (gamma_kn_m3 - fill.gamma_kn_m3) * (over_m - under_m), (over_m + under_m) / 2
    water_m = None
    if conditions.water_declared:
        depths_m = np.array([built.design.conditions.fill.water_depth_m for built in builts], dtype=float)
        level_m = conditions.criteria.ground.water_level_m
        water_m = (top[:, 1] - depths_m if level_m is None else level_m - toe[:, 1])[:, None] + 0 * x_m
        wet_m = np.maximum(np.minimum(water_m, surface_m) - np.where(in_wall, over_m, ground_m), 0)
        extra_kpa, extra_z_m = _joined(
            extra_kpa,
            extra_z_m,
            (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m,
            np.minimum(water_m, surface_m) - wet_m / 2,
        )

    materials, tops_m = [Material(*soil[:3])], [natural_m]
    if rock_m is not None and not conditions.in_rock:
        materials, tops_m = [*materials, Material(*CLASSES["rock"][:3])], [natural_m, natural_m - rock_m]
    left_m, right_m = (side.sign * side.edge_m[at, None] for side in corridor.sides.values())
    built = Slopes(
        -reach_m, cell_m, [Material(fill.phi_deg, 0, fill.gamma_kn_m3), *materials],
        [surface_m, *(np.minimum(each_m, ground_m) for each_m in tops_m)],
        extra_kpa, extra_z_m, (offsets_m >= left_m) & (offsets_m <= right_m), water_m,
    )  # fmt: skip
    limits = Limits(
        np.column_stack([np.clip(from_m, -reach_m, -cell_m), -cell_m]),
        np.column_stack([base_m + cell_m, np.clip(to_m, base_m + cell_m, base_m + reach_m)]),
        _underside(outline, heel),
    )
    untouched = Slopes(-reach_m, cell_m, materials, tops_m, water_m=water_m)
    return SlipSections(built, untouched, limits, (from_m > -reach_m) | (to_m < base_m + reach_m))


def _joined(first_kpa: Array, first_z_m: Array, second_kpa: Array, second_z_m: Array) -> tuple[Array, Array]:
    both_kpa = first_kpa + second_kpa
    return both_kpa, (first_kpa * first_z_m + second_kpa * second_z_m) / np.where(both_kpa == 0, 1, both_kpa)


def _underside(outline: Array, heel: Array) -> Array:
    """The toe, the heel, and the corners of any key."""
    keyed = outline[..., 1] < outline[..., 0] * (heel[:, 1:] / heel[:, :1]) - 1e-6
    keys = np.where(keyed[..., None], outline, 0)[:, keyed.any(axis=0)]
    return np.concatenate([0 * heel[:, None], heel[:, None], keys], axis=1)
