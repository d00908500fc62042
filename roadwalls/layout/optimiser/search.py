"""The cheapest smooth shift and level change: each found exactly in turn, with the other held, on ever finer steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.arrays import Array, Values
from roadwalls.layout.optimiser.costs import CostTable
from roadwalls.layout.optimiser.limits import Limits, grades
from roadwalls.layout.optimiser.spline import Move, Spline
from roadwalls.layout.plan import Plan

_FORBIDDEN = np.float32(1e12)
_POINT_M = 2.0
# No move bends the road more than a 200 m curve does, or its profile more than an 800 m one.
_MOST_BEND_PER_M = (1 / 200, 1 / 800)
# Bending that much, and moving by a metre, count as these shares of an average metre's cost: a move must earn its place.
_BEND_COST, _MOVE_COST = 0.08, 0.004


class Controls(NamedTuple):
    shift_m: Array
    lift_m: Array


class Search:
    def __init__(self, plan: Plan, table: CostTable, limits: Limits) -> None:
        corridor = plan._survey.corridor
        first_m, last_m = corridor.distance_m[[0, -1]]
        self.spline, self._table = Spline(first_m, last_m), table
        count = self.spline.spans * round(self.spline.span_m / _POINT_M + 0.5)
        self._at_m = at_m = first_m + (last_m - first_m) * (np.arange(count) + 0.5) / count
        stations_m = corridor.distance_m[corridor.stations]
        self._station = np.round(np.interp(at_m, stations_m, np.arange(len(stations_m)))).astype(np.intp)
        self._curvature, self._most_curvature, self._most_grade = (
            np.interp(at_m, corridor.distance_m, values).astype(np.float32)[:, None]
            for values in (corridor.curvature_per_m, limits.curvature_per_m, limits.grade)
        )
        self._grade = np.nan_to_num(grades(plan, at_m)).astype(np.float32)[:, None]
        self.bounds = [self.spline.bounds(limits.distance_m, each) for each in (limits.shift_m, limits.lift_m)]
        still = np.s_[:, len(table.shifts_m) // 2, len(table.lifts_m) // 2, None, None]
        self._usual = float(np.nanmean(np.append(table.cost[still], 1.0)))
        # What is unsolved is never cheap: it may stay, at a high price, but no move may add to it.
        unsolved = np.where(
            np.isnan(table.cost[still]), 30 * self._usual + np.nanmax(table.cost, initial=0), _FORBIDDEN
        )
        most_cut_m = np.maximum(limits.cut_m[corridor.stations, None, None], table.cut_height_m[still])
        self._cost = np.where(
            table.cut_height_m > most_cut_m, _FORBIDDEN, np.where(np.isnan(table.cost), unsolved, table.cost)
        )
        self._cost = np.pad(self._cost.astype(np.float32), ((0, 0), (0, 1), (0, 1)), "edge")

    def _priced(self, points: Array, shift: Move, lift: Move) -> Array:
        cost, flat = self._cost, self._cost.ravel()
        (row, across), (column, up) = (
            np.divmod(
                np.clip((move.value_m - grid[0]) * ((len(grid) - 1) / (np.ptp(grid) or 1)), 0, len(grid) - 1)
                .astype(np.float32)
                .round(4),
                1,
            )
            for move, grid in ((shift, self._table.shifts_m), (lift, self._table.lifts_m))
        )
        corner = (self._station[points, None] * cost.shape[1] + row.astype(np.intp)) * cost.shape[
            2
        ] + column.astype(np.intp)
        low, high = (
            flat[start:].take(corner) * (1 - up) + flat[start + 1 :].take(corner) * up
            for start in (0, cost.shape[2])
        )
        # A shift to the right lengthens a left-hand bend, and eases it.
        stretch = np.maximum(1 + self._curvature[points] * shift.value_m, 0.1)
        curvature = self._curvature[points] / stretch - shift.bend_per_m / stretch**2
        broken = np.abs(curvature) > self._most_curvature[points] + 1e-7
        broken = broken | (np.abs(self._grade[points] + lift.slope) > self._most_grade[points] * stretch + 1e-7)
        total = (low * (1 - across) + high * across) * stretch
        for move, most in zip((shift, lift), _MOST_BEND_PER_M):
            broken = broken | (np.abs(move.bend_per_m) > most + 1e-7)
            total += self._usual * (
                _BEND_COST * (move.bend_per_m / most) ** 2 + _MOVE_COST * np.abs(move.value_m)
            )
        return total + _FORBIDDEN * (broken & ((shift.value_m != 0) | (lift.value_m != 0)))

    def _improved(self, controls: Controls, axis: int, choices: Array) -> Controls:
        held = self.spline.at(controls[1 - axis], self._at_m)

        def cost(points: Array, move: Move) -> Array:
            other = Move(*(values[points, None].astype(np.float32) for values in held))
            return self._priced(points, *((move, other) if axis == 0 else (other, move)))

        bound = self.bounds[axis][:, None]
        found = self.spline.cheapest(np.clip(choices, -bound, bound), self._at_m, cost)
        return Controls(found, controls.lift_m) if axis == 0 else Controls(controls.shift_m, found)

    def best(self) -> Controls:
        return self._passes(
            Controls(*np.zeros((2, self.spline.spans + 2))), (None, 1 / 4, 1 / 8, 1 / 8, 1 / 16), True
        )

    def _passes(self, controls: Controls, shares: Sequence[float | None], free: Values) -> Controls:
        """The first step tries the whole range; the others a share of it, round the present move."""
        for share in shares:
            for axis in (axis for axis in (0, 1) if self.bounds[axis].any()):
                limit_m, now_m = self.bounds[axis].max(), controls[axis][:, None]
                if share is None:
                    choices = limit_m * np.linspace(-1, 1, 9) + 0 * now_m
                else:
                    # Staying put is always a choice, so some road always keeps the limits.
                    choices = np.column_stack([now_m + limit_m * share * np.arange(-2, 3), 0 * now_m])
                controls = self._improved(controls, axis, np.where(free, choices, now_m))
        return controls

    def repaired(self, controls: Controls, distance_m: Array, share: float) -> Controls:
        """Near these places allow only a share of the present move, and search again round them."""
        span = self.spline.placed(np.concatenate([distance_m - 5, distance_m + 5]))[0]
        near = np.zeros(self.spline.spans + 2, dtype=bool)
        near[span[:, None] + np.arange(3)] = True
        for bound, now_m in zip(self.bounds, controls):
            bound[near] = share * np.abs(now_m[near])
        held = Controls(*(np.clip(now_m, -bound, bound) for bound, now_m in zip(self.bounds, controls)))
        return self._passes(held, (1 / 8, 1 / 16), np.convolve(near, np.ones(5))[2:-2, None] > 0)
