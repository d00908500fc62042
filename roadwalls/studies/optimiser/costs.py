"""What a metre of road would cost at each station, for a grid of shifts and level changes.

These are estimates on plane slopes, for the search alone. Every figure that is reported comes from a full plan.
Levels are taken from the road's own, so that single precision is enough.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, along_rows, batches, steps
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.corridor.corridor import Side
from roadwalls.corridor.need import breast_cuts_m
from roadwalls.corridor.zones import Stretch
from roadwalls.sections.areas import measure_areas
from roadwalls.sections.ground import OUTER_M, WALL_LINE, half_offsets_m, half_slope_deg
from roadwalls.sections.half import NaturalHalves, SideSlopes, shape_halves, side_slopes
from roadwalls.sections.walls import WallRoom
from roadwalls.standards.items import EARTHWORK_ITEMS
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.wall_prices import WallPrices, price_walls

_GROUND_STEP_M = 0.25
_STATIONS_AT_ONCE = 24
_SINGLE = np.float32


class CostTable(NamedTuple):
    shifts_m: Array
    lifts_m: Array
    cost: Array  # (stations, shifts, lifts) per metre; NaN where it is unsolved or ground is missing
    cut_height_m: Array


class _Estimate(NamedTuple):
    """For a few stations of one side: (stations, shifts, lifts)."""

    wall_cost: Array
    earthwork_cost: Array
    cut_height_m: Array


def tabulate_costs(road: PlannedRoad, shift_m: float, lift_m: float, progress: Progress) -> CostTable:
    shifts_m, lifts_m = _grid_m(shift_m, 12), _grid_m(lift_m, 4)
    shape = (len(road.corridor.stations), len(shifts_m), len(lifts_m))
    table = CostTable(shifts_m, lifts_m, cost=np.zeros(shape, _SINGLE), cut_height_m=np.zeros(shape, _SINGLE))
    for side in road.corridor.sides.values():
        _add_side(table, road, side, progress)
    return table


def _add_side(table: CostTable, road: PlannedRoad, side: Side, progress: Progress) -> None:
    stations, rates = road.corridor.stations, road.plan.rates
    stretch_index = side.stretch_index_at(stations)
    wall_cost = np.zeros_like(table.cost)
    done = 0
    for index in np.unique(stretch_index).tolist():
        stretch = side.stretches[index]
        in_stretch = np.flatnonzero(stretch_index == index)
        estimate = partial(_estimate, stretch, price_walls(stretch, rates), rates)
        parts = [in_stretch[part] for part in batches(len(in_stretch), _STATIONS_AT_ONCE)]
        halves = ((_move_halves(road, side, stations[rows], table),) for rows in parts)
        for rows, found in zip(parts, in_threads(estimate, halves)):
            wall_cost[rows] = found.wall_cost
            table.cost[rows] += found.earthwork_cost
            table.cut_height_m[rows] = np.fmax(table.cut_height_m[rows], found.cut_height_m)
            done += len(rows)
            progress(f"Pricing moves on the {side.name}", done / len(stations))
    # A bay is walled for the worse of its ends.
    bays = np.maximum(wall_cost[1:], wall_cost[:-1])
    table.cost[:] += (np.concatenate([bays, bays[-1:]]) + np.concatenate([bays[:1], bays])) / 2


def _grid_m(limit_m: float, most_steps: int) -> Array:
    count = min(int(np.ceil(limit_m / 0.25)), most_steps)
    return np.linspace(-limit_m, limit_m, 2 * count + 1)


def _move_halves(road: PlannedRoad, side: Side, at: Array, table: CostTable) -> NaturalHalves:
    """(stations, shifts, lifts, points). The road stays, and the ground is moved the other way beneath it."""
    corridor, shifts_m = road.corridor, table.shifts_m
    level_m = corridor.level_m[at, None]
    sampled_m = steps(shifts_m[0] - 1, side.wall_m.max() + OUTER_M[-1] + shifts_m[-1] + 1, _GROUND_STEP_M)
    hillside_m = road.site.terrain.across_m(corridor.xy[at], side.outward[at], sampled_m) - level_m

    out_m = half_offsets_m(side, at).astype(_SINGLE)[:, None]
    place = (out_m + side.sign * shifts_m[:, None] - sampled_m[0]) / _GROUND_STEP_M
    shifted_m = along_rows(hillside_m, place.reshape(len(at), -1)).reshape(place.shape)
    ground_m = (shifted_m[:, :, None] - table.lifts_m[:, None]).astype(_SINGLE)
    formation_m = (side.formation_m[at, None] - level_m).astype(_SINGLE)[:, None, None]
    return NaturalHalves(
        out_m=np.broadcast_to(out_m[:, None], ground_m.shape),
        ground_m=ground_m,
        centre_m=np.zeros_like(formation_m),
        formation_m=formation_m,
    )


def _estimate(
    stretch: Stretch, prices: WallPrices, rates: Mapping[str, float], natural: NaturalHalves
) -> _Estimate:
    slopes = SideSlopes._make(np.array(side_slopes(stretch), _SINGLE))
    cut_m = natural.cut_at_wall_line_m
    drop_m = -cut_m - stretch.settings.road.top_below_road_m
    slope_deg = half_slope_deg(natural.ground_m)[..., None]
    retaining, breast = _guess_walls(stretch, natural, slopes, drop_m)

    wall_line_m, rise_m = natural.wall_line_m, stretch.settings.breast.rise_m
    # The starting section: toe, batter and top.
    breast_back_m = wall_line_m + _SINGLE(0.9 + (rise_m + 0.45) / 3)
    heel_m = (wall_line_m - prices.heel_m(drop_m, slope_deg)).astype(_SINGLE)
    room = WallRoom(
        holds_fill=retaining,
        cut_from_m=np.where(breast, breast_back_m, wall_line_m),
        cut_level_m=np.where(breast, natural.formation_m + _SINGLE(rise_m), natural.formation_m),
        trench_from_m=np.select([breast, retaining], [wall_line_m, heel_m], _SINGLE(0)),
        trench_to_m=np.select([breast, retaining], [breast_back_m, wall_line_m], _SINGLE(0)),
    )
    half = shape_halves(natural, slopes, room)
    wall_cost = np.where(
        retaining, prices.retaining_cost(drop_m, slope_deg), breast * prices.breast_cost(cut_m)
    )
    earthwork_rates = [rates.get(key, 0.0) for key in EARTHWORK_ITEMS]
    return _Estimate(
        wall_cost=wall_cost[..., 0],
        earthwork_cost=np.tensordot(earthwork_rates, measure_areas(half).area_m2, 1),
        cut_height_m=half.cut_height_m[..., 0],
    )


def _guess_walls(
    stretch: Stretch, natural: NaturalHalves, slopes: SideSlopes, drop_m: Array
) -> tuple[Array, Array]:
    """Where a retaining wall would be needed, and where a breast wall, judged at the station alone."""
    if stretch.wall == "forbid":
        nowhere = np.zeros(drop_m.shape, dtype=bool)
        return nowhere, nowhere
    rules = stretch.settings.walls
    from_edge_m = natural.out_m[..., WALL_LINE:] - natural.edge_m
    over_fill = natural.ground_m[..., WALL_LINE:] >= natural.formation_m - slopes.fill_fall * from_edge_m
    fill_meets = (over_fill & (from_edge_m <= rules.fill_reach_m)).any(axis=-1, keepdims=True)
    retaining = ((drop_m > rules.min_drop_m) & ~fill_meets) | (stretch.wall == "force")
    least_m, most_m = np.array(breast_cuts_m(stretch.settings))
    cut_m = natural.cut_at_wall_line_m
    return retaining, ~retaining & (cut_m >= least_m) & (cut_m < most_m)
