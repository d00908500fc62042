"""What a metre of road would cost at each station, for a grid of shifts and level changes.

These are estimates on plane slopes, for the search alone. Every figure that is reported comes from a full plan.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, along_rows, batches, steps
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.corridor.corridor import Side
from roadwalls.corridor.need import breast_cuts_m
from roadwalls.corridor.zones import Stretch
from roadwalls.layout.selection import MASONRY, fallback_order
from roadwalls.results.plan import Plan
from roadwalls.sections import earthwork
from roadwalls.sections.stations import OUTER_M, WALL_LINE
from roadwalls.standards.items import EARTHWORK_ITEMS
from roadwalls.walls.measuring import SitedPanels, price_measures
from roadwalls.walls.protocol import take_rows
from roadwalls.walls.registry import WALL_TYPES, catalogue
from roadwalls.walls.siting import price_option
from roadwalls.walls.strip import VALLEY_REACH_M, plane_strip, valley_slope_deg
from roadwalls.walls.types.breast import BREAST

_DROPS_M, _SLOPES_DEG = steps(0, 14, 0.25), steps(-20, 80, 2.5)
# A panel is built for its worst ground and its highest top, which a station alone does not show.
_PANEL_ALLOWANCE_M = 0.3
_GROUND_STEP_M = 0.25
_STATIONS_AT_ONCE = 24


class CostTable(NamedTuple):
    shifts_m: Array
    lifts_m: Array
    cost: Array  # (stations, shifts, lifts) per metre; NaN where it is unsolved or ground is missing
    cut_height_m: Array


class _Prices(NamedTuple):
    """A metre of wall in one zone."""

    cost: Array  # (drops, slopes)
    heel_m: Array  # from the wall line, toward the road
    breast_cost: Array  # by depth of cut, as drops


@lru_cache(maxsize=256)
def _prices(stretch: Stretch, rate_items: tuple[tuple[str, float], ...]) -> _Prices:
    rules, conditions, rates = stretch.settings.walls, stretch.conditions, dict(rate_items)
    drop_m, slope_deg = (grid.ravel() for grid in np.meshgrid(_DROPS_M, _SLOPES_DEG, indexing="ij"))
    strip, steep = plane_strip(drop_m + _PANEL_ALLOWANCE_M, slope_deg, 8.0), slope_deg >= rules.steep_deg
    cost, heel_m = np.full((2, len(drop_m)), np.nan)
    for name, wanted in (
        ("modified", steep),
        *((name, True) for name in (*MASONRY, *fallback_order(rules.types))),
    ):
        if name in rules.types:
            option = price_option(catalogue(WALL_TYPES[name], conditions), strip, rates)
            heels_m = np.zeros(len(drop_m))
            heels_m[option.entry >= 0] = (
                option.sited.toe_offset_m[:, 0]
                + option.catalogue.dims["base_width_m"][option.entry[option.entry >= 0]]
            )
            takes = np.isnan(cost) & wanted | (rules.select == "cheapest") & (option.cost / 8 < cost)
            takes &= np.isfinite(option.cost)
            cost[takes], heel_m[takes] = option.cost[takes] / 8, heels_m[takes]
    rise_m = stretch.settings.breast.rise_m
    dims = take_rows(
        BREAST.table_sections(np.full(len(_DROPS_M), rise_m + 0.6 + _PANEL_ALLOWANCE_M), conditions),
        np.s_[:, None],
    )
    sited = SitedPanels(
        plane_strip(rise_m - _DROPS_M, np.full(len(_DROPS_M), 35.0)),
        -dims["height_m"],
        0 * dims["height_m"],
        True,
    )
    breast_cost = price_measures(BREAST.measure(dims, sited, conditions), rates)
    return _Prices(cost.reshape(len(_DROPS_M), -1), heel_m.reshape(len(_DROPS_M), -1), breast_cost)


def _looked_up(table: Array, drop_m: Array, slope_deg: Array) -> Array:
    """Between drops, at the next steeper slope. NaN past the table."""
    column = np.clip(np.searchsorted(_SLOPES_DEG, np.nan_to_num(slope_deg)), 0, len(_SLOPES_DEG) - 1)
    place = np.clip(np.nan_to_num(drop_m) / _DROPS_M[1], 0, len(_DROPS_M) - 1.001)
    row = place.astype(np.intp)
    return table[row, column] + (table[row + 1, column] - table[row, column]) * (place - row) + 0 * slope_deg


class _Part(NamedTuple):
    """A few stations of one side and one zone."""

    half: earthwork.Half
    ground_m: Array  # evenly spaced, from `first_m` out
    first_m: float
    outward_shifts_m: Array
    lifts_m: Array
    stretch: Stretch
    breast_m: Array
    prices: _Prices
    rates: Mapping[str, float]


def _side_costs(part: _Part) -> tuple[Array, Array]:
    """(stations, shifts, lifts) of cost, and of the cut's height."""
    settings, lifts_m, prices = part.stretch.settings, part.lifts_m[:, None], part.prices
    half = earthwork.Half._make(values[:, None, None].astype(np.float32) for values in part.half)
    place = (half.out_m[:, 0] + part.outward_shifts_m[:, None] - part.first_m) / _GROUND_STEP_M
    ground_m = along_rows(part.ground_m, place.reshape(len(place), -1)).reshape(place.shape)[:, :, None]
    ground_m = (ground_m - lifts_m).astype(np.float32)
    half = half._replace(ground_m=ground_m, out_m=np.broadcast_to(half.out_m, ground_m.shape))
    wall_m, at_wall_m = half.out_m[..., WALL_LINE, None], ground_m[..., WALL_LINE, None] - half.formation_m
    drop_m = -at_wall_m - settings.road.top_below_road_m
    fill_m = half.formation_m - half.fill_fall * (
        half.out_m[..., WALL_LINE:] - half.out_m[..., WALL_LINE - 1, None]
    )
    within = half.out_m[..., WALL_LINE:] - half.out_m[..., WALL_LINE - 1, None] <= settings.walls.fill_reach_m
    meets = ((ground_m[..., WALL_LINE:] >= fill_m) & within).any(axis=-1, keepdims=True)
    walled = ((drop_m > settings.walls.min_drop_m) & ~meets) | (part.stretch.wall == "force")
    breast = ~walled & (at_wall_m >= part.breast_m[0]) & (at_wall_m < part.breast_m[1])
    if part.stretch.wall == "forbid":
        walled, breast = walled & False, breast & False
    slope_deg = valley_slope_deg(ground_m[..., WALL_LINE:][..., OUTER_M <= VALLEY_REACH_M], float(OUTER_M[1]))[
        ..., None
    ]
    heel_m = np.nan_to_num(_looked_up(prices.heel_m, drop_m, slope_deg))
    breast_m = 0.9 + (settings.breast.rise_m + 0.45) / 3
    half = half._replace(
        fill_reach_m=half.fill_reach_m * ~walled,
        cut_from_m=wall_m + np.float32(breast_m) * breast,
        cut_level_m=half.formation_m + np.float32(settings.breast.rise_m) * breast,
        trench_from_m=(wall_m * breast + (wall_m - heel_m) * walled).astype(np.float32),
        trench_to_m=(wall_m + np.float32(breast_m)) * breast + wall_m * walled,
    )
    areas = earthwork.areas_of(half)
    walls = np.where(
        walled,
        _looked_up(prices.cost, drop_m, slope_deg),
        breast * np.interp(at_wall_m, _DROPS_M, prices.breast_cost),
    )
    return np.stack(
        [walls[..., 0], np.tensordot([part.rates.get(key, 0.0) for key in EARTHWORK_ITEMS], areas.m2, 1)]
    ), areas.cut_height_m


def _parts(plan: Plan, side: Side, shifts_m: Array, lifts_m: Array) -> Iterator[tuple[Array, _Part]]:
    corridor, terrain = plan._survey.corridor, plan._survey.site.terrain
    segments = np.minimum(corridor.stations, len(side.stretch) - 1)
    out_m, breast_m = (
        steps(shifts_m[0] - 1, side.wall_m.max() + OUTER_M[-1] + shifts_m[-1] + 1, _GROUND_STEP_M),
        breast_cuts_m(side),
    )
    for index in np.unique(side.stretch[segments]).tolist():
        stretch, own = side.stretches[index], np.flatnonzero(side.stretch[segments] == index)
        prices = _prices(stretch, tuple(plan.rates.items()))
        for rows in (own[part] for part in batches(len(own), _STATIONS_AT_ONCE)):
            at, level_m = corridor.stations[rows], corridor.level_m[corridor.stations[rows], None]
            # Levels are taken from the road's, so that single precision is enough.
            half = earthwork.half_of(corridor, side, at, level_m)
            half = half._replace(
                centre_m=0 * level_m,
                formation_m=half.formation_m - level_m,
                cut_level_m=half.cut_level_m - level_m,
            )
            ground_m = terrain.across_m(corridor.xy[at], side.outward[at], out_m) - level_m
            yield (
                rows,
                _Part(
                    half,
                    ground_m,
                    out_m[0],
                    side.sign * shifts_m,
                    lifts_m,
                    stretch,
                    breast_m[:, segments[rows[0]]],
                    prices,
                    plan.rates,
                ),
            )


def _grid_m(limit_m: float, most_steps: int) -> Array:
    count = min(int(np.ceil(limit_m / 0.25)), most_steps)
    return np.linspace(-limit_m, limit_m, 2 * count + 1)


def cost_table(plan: Plan, shift_m: float, lift_m: float, progress: Progress) -> CostTable:
    shifts_m, lifts_m, count = _grid_m(shift_m, 12), _grid_m(lift_m, 4), len(plan._survey.corridor.stations)
    cost, height_m = np.zeros((2, count, len(shifts_m), len(lifts_m)), np.float32)
    for name, side in plan._survey.corridor.sides.items():
        walls, done = np.zeros(cost.shape, np.float32), 0
        for rows, (found, cut_m) in in_threads(
            lambda rows, part: (rows, _side_costs(part)), _parts(plan, side, shifts_m, lifts_m)
        ):
            walls[rows], height_m[rows], done = found[0], np.fmax(height_m[rows], cut_m), done + len(rows)
            cost[rows] += found[1]
            progress(f"Pricing moves on the {name}", done / count)
        # A bay is walled for the worse of its ends.
        bays = np.maximum(walls[1:], walls[:-1])
        cost += (np.concatenate([bays, bays[-1:]]) + np.concatenate([bays[:1], bays])) / 2
    return CostTable(shifts_m, lifts_m, cost, height_m)
