"""Estimates what a metre of road would need and cost at each station, for a grid of shifts and level changes.

These estimates come from the shape of the ground, and only the search uses them. Every reported figure comes from a
full plan. Levels are measured from the road's own level, so that single precision is enough.
"""

from collections.abc import Mapping
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from roadwalls.codes.items import EARTHWORK_ITEMS, ILLUSTRATIVE_RATES
from roadwalls.common.arrays import Array, along_rows, batches, steps
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.design.sections.half import (
    OUTER_M,
    WALL_LINE,
    HalfSections,
    NaturalHalves,
    SideSlopes,
    half_offsets_m,
    half_slope_deg,
    measure_areas,
    shape_halves,
    side_slopes,
)
from roadwalls.design.sections.walls import WallFootprint
from roadwalls.results.corridor import Side, Stretch
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.wall_prices import (
    WallPrices,
    charged_cuts_m,
    look_up,
    price_nailed_face,
    price_walls,
)

_GROUND_STEP_M = 0.25
_STATIONS_AT_ONCE = 24
_SINGLE = np.float32
# A plain cut in soil that is higher than this seldom has the required factor of safety.
_STABLE_TO_M = 4.0
# Slips follow the steepest part of the hillside that is about this long in plan.
_SLIP_M = 8.0


class LikelyWork(IntEnum):
    """What one side of a station is likely to need."""

    NOTHING = 0  # fill, or a cut too shallow to check
    CUT = 1
    WALLED_CUT = 2  # deep enough for the rule that requires a breast wall
    RETAINING = 3
    NO_SECTION = 4  # a retaining wall for which no section passes


class MoveGrid(NamedTuple):
    shifts_m: Array
    lifts_m: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.shifts_m), len(self.lifts_m)

    @property
    def no_move(self) -> tuple[int, int]:
        return len(self.shifts_m) // 2, len(self.lifts_m) // 2


class SideTable(NamedTuple):
    """The estimates for one side. Arrays are (stations, shifts, lifts), and costs are per metre."""

    work: Array
    depth_m: Array  # of the cut at the wall line; negative in fill
    slope_deg: Array  # of the hillside that its slips would pass through
    earthwork_cost: Array  # NaN where ground is missing
    support_cost: Array  # of a wall or nails, if they are needed
    is_supported: Array
    cut_height_m: Array


def grid_steps_m(limits_m: Array, max_steps: int) -> Array:
    """Returns the moves to tabulate each way, up to the largest limit, about 0.25 m apart where `max_steps` allows."""
    limit_m = float(limits_m.max())
    count = min(int(np.ceil(limit_m / 0.25)), max_steps)
    return np.linspace(-limit_m, limit_m, 2 * count + 1)


def tabulate_side(road: PlannedRoad, side: Side, grid: MoveGrid, progress: Progress) -> SideTable:
    stations, rates = road.corridor.stations, {**ILLUSTRATIVE_RATES, **road.plan.rates}
    stretch_index = side.stretch_index_at(stations)
    columns = np.zeros((len(SideTable._fields), len(stations), *grid.shape), _SINGLE)
    done = 0
    for index in np.unique(stretch_index).tolist():
        stretch = side.stretches[index]
        in_stretch = np.flatnonzero(stretch_index == index)
        estimate = partial(_estimate, stretch, price_walls(stretch, rates), rates)
        parts = [in_stretch[part] for part in batches(len(in_stretch), _STATIONS_AT_ONCE)]
        halves = ((_move_halves(road, side, stations[rows], grid),) for rows in parts)
        for rows, found in zip(parts, in_threads(estimate, halves)):
            columns[:, rows] = found
            done += len(rows)
            progress(f"Pricing moves on the {side.name}", done / len(stations))
    return _by_bays(SideTable._make(columns))


def _by_bays(table: SideTable) -> SideTable:
    """Returns the table with each station given the greatest need of itself and its two neighbours, since a bay is designed for its worse end."""
    work = maximum_filter1d(table.work, 3, axis=0).astype(np.intp)
    retains = work >= LikelyWork.RETAINING
    wall_cost = table.support_cost * (table.work >= LikelyWork.RETAINING)
    bays = np.maximum(wall_cost[1:], wall_cost[:-1])
    wall_cost = (np.concatenate([bays, bays[-1:]]) + np.concatenate([bays[:1], bays])) / 2
    min_m, max_m = (extreme(table.depth_m, 3, axis=0) for extreme in (minimum_filter1d, maximum_filter1d))
    return table._replace(
        work=work,
        depth_m=np.where(retains, min_m, max_m),
        slope_deg=maximum_filter1d(table.slope_deg, 3, axis=0),
        support_cost=np.where(retains, wall_cost, table.support_cost),
        is_supported=maximum_filter1d(table.is_supported, 3, axis=0) > 0,
    )


def _move_halves(road: PlannedRoad, side: Side, at: Array, grid: MoveGrid) -> NaturalHalves:
    """Returns half-sections (stations, shifts, lifts, points). In place of the road, the ground is moved the opposite way."""
    corridor, shifts_m = road.corridor, grid.shifts_m
    level_m = corridor.level_m[at, None]
    sampled_m = steps(shifts_m[0] - 1, side.wall_m.max() + OUTER_M[-1] + shifts_m[-1] + 1, _GROUND_STEP_M)
    hillside_m = road.site.terrain.across_m(corridor.xy[at], side.outward[at], sampled_m) - level_m

    out_m = half_offsets_m(side, at).astype(_SINGLE)[:, None]
    place = (out_m + side.sign * shifts_m[:, None] - sampled_m[0]) / _GROUND_STEP_M
    shifted_m = along_rows(hillside_m, place.reshape(len(at), -1)).reshape(place.shape)
    ground_m = (shifted_m[:, :, None] - grid.lifts_m[:, None]).astype(_SINGLE)
    formation_m = (side.formation_m[at, None] - level_m).astype(_SINGLE)[:, None, None]
    out_m = np.broadcast_to(out_m[:, None], ground_m.shape)
    return NaturalHalves(out_m, ground_m, centre_m=np.zeros_like(formation_m), formation_m=formation_m)


def _estimate(
    stretch: Stretch, prices: WallPrices, rates: Mapping[str, float], natural: NaturalHalves
) -> SideTable:
    """Returns the estimates for a few stations, without regard to their neighbours."""
    settings, cut_m = stretch.settings, natural.cut_at_wall_line_m
    drop_m = -cut_m - settings.road.top_below_road_m
    valley_deg = half_slope_deg(natural.ground_m)[..., None]
    retaining, breast = _guess_walls(stretch, natural, drop_m)
    to_heel_m = np.nan_to_num(look_up(prices.heels_m, drop_m, valley_deg))
    heel_m = (natural.wall_line_m - to_heel_m).astype(_SINGLE)
    if _may_nail(stretch):
        half, face_m, supports_cut = _shape_with_nails(stretch, natural, retaining, breast, heel_m)
        cut_cost = price_nailed_face(stretch, rates, face_m)
    else:
        half = shape_halves(
            natural, _slopes_of(stretch), _footprint(stretch, natural, retaining, breast, heel_m)
        )
        face_m, supports_cut, cut_cost = half.cut_height_m, breast, prices.breast_cost(cut_m)

    wall_cost = look_up(prices.costs, drop_m, valley_deg)
    work = np.select(
        [retaining & np.isnan(wall_cost), retaining, breast, cut_m > settings.cut.min_depth_m],
        [LikelyWork.NO_SECTION, LikelyWork.RETAINING, LikelyWork.WALLED_CUT, LikelyWork.CUT],
    )
    earthwork_cost = np.tensordot([rates[key] for key in EARTHWORK_ITEMS], measure_areas(half).area_m2, 1)
    wall_cost = np.nan_to_num(wall_cost, nan=np.nanmax(prices.costs, initial=0))
    return SideTable(
        work=work[..., 0],
        depth_m=np.nan_to_num(cut_m[..., 0]),
        slope_deg=_hillside_deg(natural, np.where(cut_m > 0, face_m, drop_m + 1.5)),
        earthwork_cost=np.where((retaining & np.isnan(valley_deg))[..., 0], np.nan, earthwork_cost),
        support_cost=np.nan_to_num(np.where(retaining, wall_cost, cut_cost)[..., 0]),
        is_supported=(retaining | supports_cut)[..., 0],
        cut_height_m=np.nan_to_num(half.cut_height_m[..., 0]),
    )


def _may_nail(stretch: Stretch) -> bool:
    settings = stretch.settings
    is_designed = settings.slope.enabled and settings.slope.design
    return is_designed and "nailed" in settings.cut.treatments and stretch.wall != "forbid"


def _slopes_of(stretch: Stretch) -> SideSlopes:
    return SideSlopes.from_row(np.array(side_slopes(stretch).as_row(), _SINGLE))


def _footprint(
    stretch: Stretch, natural: NaturalHalves, retaining: Array, breast: Array, heel_m: Array
) -> WallFootprint:
    wall_line_m, rise_m = natural.wall_line_m, stretch.settings.breast.rise_m
    # The starting section: toe, batter and top.
    breast_back_m = wall_line_m + _SINGLE(0.9 + (rise_m + 0.45) / 3)
    return WallFootprint(
        retains_fill=retaining,
        cut_from_m=np.where(breast, breast_back_m, wall_line_m),
        cut_level_m=np.where(breast, natural.formation_m + _SINGLE(rise_m), natural.formation_m),
        trench_from_m=np.select([breast, retaining], [wall_line_m, heel_m], _SINGLE(0)),
        trench_to_m=np.select([breast, retaining], [breast_back_m, wall_line_m], _SINGLE(0)),
        heel_m=np.where(retaining & ~breast, heel_m, _SINGLE(np.inf)),
    )


def _shape_with_nails(
    stretch: Stretch, natural: NaturalHalves, retaining: Array, breast: Array, heel_m: Array
) -> tuple[HalfSections, Array, Array]:
    """Returns the sections with nails where a plain cut would probably fail, the height of a nailed face, and where it is used."""
    footprint, plain = (
        _footprint(stretch, natural, retaining, np.zeros_like(breast), heel_m),
        _slopes_of(stretch),
    )
    slope = _SINGLE(stretch.settings.nails.face_slope)
    steep = shape_halves(natural, plain.with_face(soil_slope=slope, rock_slope=slope), footprint)
    is_high = shape_halves(natural, plain, footprint).cut_height_m > _STABLE_TO_M
    is_nailed = breast | (is_high & (not stretch.conditions.in_rock))
    slopes = plain.with_face(soil_slope=np.where(is_nailed, slope, plain.face.soil_slope))
    return shape_halves(natural, slopes, footprint), steep.cut_height_m, is_nailed


def _hillside_deg(natural: NaturalHalves, height_m: Array) -> Array:
    """Returns the steepest mean slope over about 8 m of hillside, above a cut or below a wall of this height, within the reach of its slips."""
    ends = np.flatnonzero(OUTER_M >= _SLIP_M)
    starts = np.searchsorted(OUTER_M, OUTER_M[ends] - _SLIP_M)
    ground_m = natural.ground_m[..., WALL_LINE:]
    grade = np.sign(natural.cut_at_wall_line_m) * (ground_m[..., ends] - ground_m[..., starts]) / _SLIP_M
    height_m = np.nan_to_num(height_m)
    reach_m = height_m / 4 + np.maximum(2 * height_m, 10)
    steepest = np.where(OUTER_M[ends] <= reach_m, np.nan_to_num(grade), 0).max(axis=-1)
    return np.degrees(np.arctan(steepest))


def _guess_walls(stretch: Stretch, natural: NaturalHalves, drop_m: Array) -> tuple[Array, Array]:
    """Returns where a retaining wall would be needed, and where the cost of a breast wall is counted."""
    if stretch.wall == "forbid":
        nowhere = np.zeros(drop_m.shape, dtype=bool)
        return nowhere, nowhere
    rules = stretch.settings.walls
    from_edge_m = natural.out_m[..., WALL_LINE:] - natural.edge_m
    over_fill = natural.ground_m[..., WALL_LINE:] >= natural.formation_m - from_edge_m / rules.fill_slope
    fill_meets = (over_fill & (from_edge_m <= rules.fill_reach_m)).any(axis=-1, keepdims=True)
    retaining = ((drop_m > rules.min_drop_m) & ~fill_meets) | (stretch.wall == "force")
    min_m, max_m = np.array(charged_cuts_m(stretch))
    cut_m = natural.cut_at_wall_line_m
    return retaining, ~retaining & (cut_m >= min_m) & (cut_m < max_m)
