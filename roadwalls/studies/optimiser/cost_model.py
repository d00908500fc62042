"""The cost model: the cost and the problem lengths that are expected at each station, for each move in a grid.

It starts from the estimates in `costs.py`. Each full plan shows what a metre really cost, with whatever the design chose:
a flatter cut, longer nails, piles or an allowance. The model is corrected by its errors there: first by those at all
stations of similar work, depth and hillside, and then by those at the station itself.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress
from roadwalls.results.corridor import Side
from roadwalls.results.studies import TALL_CUT_M
from roadwalls.studies.optimiser.costs import LikelyWork, MoveGrid, SideTable, tabulate_side
from roadwalls.studies.optimiser.moving import MoveLimits
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.verifying import COST, FIGURES, VerifiedRoad

_DEPTH_STEP_M = 0.25
_CELLS = (len(LikelyWork), 64, 72)  # by work, depth and degree of slope
# Stations count as similar within this many cells of depth and of slope: first in a coarse pass, then in a fine one.
_SPREADS = ((8.0, 5.0), (1.2, 1.5))
# The earlier estimate has the weight of this many stations in the same cell.
_PRIOR_WEIGHT = 2.0
# A station's planned result has the same weight as the estimate when their depths differ by this much.
_OWN_DEPTH_M = 1.0
_OWN_PRIOR_WEIGHT = 0.08  # the estimate's relative weight at exactly the depth that was planned


class CostModel:
    """The cost model. Its tables are (rows, moves), with a row for each station of one side and then of the other."""

    def __init__(
        self, road: PlannedRoad, grid: MoveGrid, limits: MoveLimits, average_cost: float, progress: Progress
    ) -> None:
        sides, stations = road.corridor.sides.values(), road.corridor.stations
        self._grid = grid
        self._tables = [tabulate_side(road, side, grid, progress) for side in sides]
        self._table = SideTable._make(
            np.concatenate(each).reshape(2 * len(stations), -1) for each in zip(*self._tables)
        )
        self._zone = _number_zones(list(sides), stations)
        # The cost of support is corrected as a ratio to its estimate, so that estimate must never be zero.
        self._unit_cost = self._table.support_cost + np.float32(0.1 * average_cost)
        self._cell = _cells_of(self._table)
        self.is_forbidden = self._find_forbidden(limits.cut_m[stations])

    def _find_forbidden(self, max_cut_m: Array) -> Array:
        """Returns (stations, shifts, lifts): true where a move raises a cut above both its limit and its old height, or leaves the survey."""
        no_move = np.s_[:, self._grid.no_move[0], self._grid.no_move[1], None, None]
        height_m = np.maximum(*(table.cut_height_m for table in self._tables))
        lacks_ground = np.logical_or(*(np.isnan(table.earthwork_cost) for table in self._tables))
        too_high = height_m > np.maximum(max_cut_m[:, None, None], height_m[no_move])
        return too_high | (lacks_ground & ~lacks_ground[no_move])

    def per_metre(self, roads: Sequence[VerifiedRoad]) -> Array:
        """Returns each of FIGURES per metre of road, as (figures, stations, shifts, lifts), corrected by `roads`. The first is the old road."""
        planned = np.tile(np.array([self._nearest_moves(road) for road in roads]).T, (2, 1))
        by_road = [road.by_station.reshape(len(FIGURES), -1) for road in roads]
        found = np.stack(by_road, axis=-1).astype(np.float32)
        earthwork_cost = np.nan_to_num(self._table.earthwork_cost)
        found[COST] = (found[COST] - _at(earthwork_cost, planned)) / _at(self._unit_cost, planned)

        expected = self._first_estimate()
        for correction in (self._from_similar_stations, self._from_same_station):
            expected = (expected + correction(planned, found - _at(expected, planned))).clip(0)
        expected[COST] = earthwork_cost + expected[COST] * self._unit_cost
        expected = expected.reshape(len(FIGURES), 2, -1, *self._grid.shape).sum(axis=1)
        # With no move the problem lengths are known exactly. Using them stops a high penalty from forcing a move.
        shift, lift = self._grid.no_move
        expected[1:, :, shift, lift] = roads[0].by_station[1:].sum(axis=1)
        return expected

    def _from_similar_stations(self, planned: Array, errors: Array) -> Array:
        """Returns a correction (figures, rows, moves): the mean of the errors (figures, rows, roads) in similar ground."""
        correction = np.zeros((len(FIGURES), *self._cell.shape), np.float32)
        cells, unit_cost = _at(self._cell, planned), _at(self._unit_cost, planned)
        for zone in np.unique(self._zone):
            own = self._zone == zone
            for figure, error in enumerate(errors[:, own]):
                weight = unit_cost[own] if figure == COST else np.ones(error.shape)
                by_cell = _smooth(cells[own], error, weight / weight.mean())
                correction[figure, own] = by_cell[self._cell[own]]
        return correction

    def _from_same_station(self, planned: Array, errors: Array) -> Array:
        """Returns a correction from each station's own errors, weighted toward the plans with the nearest depth."""
        work, depth_m = self._table.work, self._table.depth_m
        apart = (depth_m[..., None] - _at(depth_m, planned)[:, None]) / _OWN_DEPTH_M
        weight = (work[..., None] == _at(work, planned)[:, None]) / (_OWN_PRIOR_WEIGHT + apart**2)
        weight /= 1 + weight.sum(axis=-1, keepdims=True)
        return (weight @ errors.transpose(1, 2, 0)).transpose(2, 0, 1)

    def _nearest_moves(self, road: VerifiedRoad) -> Array:
        """Returns, for each station, the move in the grid that is nearest to this road's move."""
        shift, lift = (
            np.abs(move_m[:, None] - grid_m).argmin(axis=1) for move_m, grid_m in zip(road.moves_m, self._grid)
        )
        return np.asarray(np.ravel_multi_index((shift, lift), self._grid.shape))

    def _first_estimate(self) -> Array:
        """Returns (figures, rows, moves), as estimated from the shape of the ground alone."""
        table = self._table
        estimates = {
            "cost": table.is_supported * table.support_cost / self._unit_cost,
            "below_limit_m": table.work == LikelyWork.NO_SECTION,
            "below_one_m": table.work == LikelyWork.NO_SECTION,
            "unsolved_m": table.work == LikelyWork.NO_SECTION,
            "tall_unwalled_m": (table.cut_height_m > TALL_CUT_M) & ~table.is_supported,
        }
        return np.array([estimates.get(name, np.zeros(table.work.shape)) for name in FIGURES], np.float32)


def _at(table: Array, moves: Array) -> Array:
    """Returns each row's values at that row's own moves."""
    return table[..., np.arange(len(moves))[:, None], moves]


def _number_zones(sides: Sequence[Side], stations: Array) -> Array:
    """Returns a zone number for each row. A station is corrected only by others that have the same design settings."""
    numbers: dict[tuple[object, ...], int] = {}
    by_side = []
    for side in sides:
        by_stretch = np.array([numbers.setdefault(each.cut_key, len(numbers)) for each in side.stretches])
        by_side.append(by_stretch[side.stretch_index_at(stations)])
    return np.concatenate(by_side)


def _cells_of(table: SideTable) -> Array:
    """Returns a class number for each row and move. A class (`cell` in this module) has one kind of work, and similar depth and slope."""
    depth_m = np.where(table.work >= LikelyWork.RETAINING, -table.depth_m, table.depth_m)
    depth, slope = (np.round(each).astype(np.intp) for each in (depth_m / _DEPTH_STEP_M, table.slope_deg))
    return np.asarray(np.ravel_multi_index((table.work, depth, slope), _CELLS, mode="clip"))


def _smooth(cells: Array, errors: Array, weights: Array) -> Array:
    """Returns, for each class from `_cells_of`, the weighted mean error of the stations in it and in similar classes. With none, it is zero."""
    count, total = (
        np.bincount(cells.ravel(), each.ravel(), int(np.prod(_CELLS))).reshape(_CELLS)
        for each in (weights, weights * errors)
    )
    mean = np.zeros(_CELLS)
    for depths, slopes in _SPREADS if errors.any() else ():
        near_count, near_total = (
            2 * np.pi * depths * slopes * gaussian_filter(each, (0, depths, slopes), mode="constant")
            for each in (count, total)
        )
        mean = (near_total + _PRIOR_WEIGHT * mean) / (near_count + _PRIOR_WEIGHT)
    return mean.ravel()
