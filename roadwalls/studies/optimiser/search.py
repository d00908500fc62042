"""The cheapest smooth shift and level change: each found exactly in turn, with the other held, on ever finer steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.studies.optimiser.costs import CostTable
from roadwalls.studies.optimiser.limits import Limits
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.spline import Offsets, Spline, picks_of

_FORBIDDEN = np.float32(1e12)
_SHIFT, _LIFT = 0, 1  # the two axes, in the order of Controls
_POINT_M = 2.0
_WHOLE_RANGE = np.linspace(-1, 1, 9)
# No move bends the road more than a 100 m curve does, or its profile more than a 500 m one.
_MOST_BEND_PER_M = (1 / 100, 1 / 500)
# Bending that much, and moving by a metre, count as these shares of an average metre's cost: a move must earn its place.
_BEND_COST, _MOVE_COST = 0.04, 0.004


class Controls(NamedTuple):
    shift_m: Array
    lift_m: Array


class Search:
    def __init__(self, road: PlannedRoad, table: CostTable, limits: Limits) -> None:
        corridor = road.corridor
        first_m, last_m = corridor.distance_m[[0, -1]]
        self.spline = Spline(first_m, last_m)
        self._table = table
        count = self.spline.spans * round(self.spline.span_m / _POINT_M + 0.5)
        self.at_m = at_m = first_m + (last_m - first_m) * (np.arange(count) + 0.5) / count
        stations_m = corridor.distance_m[corridor.stations]
        self._station = np.round(np.interp(at_m, stations_m, np.arange(len(stations_m)))).astype(np.intp)
        self._curvature, self._most_curvature, self._most_grade = (
            np.interp(at_m, corridor.distance_m, values).astype(np.float32)[:, None]
            for values in (corridor.curvature_per_m, limits.curvature_per_m, limits.grade)
        )
        self._grade = np.nan_to_num(road.grades(at_m)).astype(np.float32)[:, None]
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

    def _estimate(self, cost: Array, points: Array, shift: Offsets, lift: Offsets) -> Array:
        """The cost table, interpolated between its shifts and its lifts."""
        _, shift_count, lift_count = cost.shape
        row, across = _locate_in(self._table.shifts_m, shift.value_m)
        column, up = _locate_in(self._table.lifts_m, lift.value_m)
        corner = (self._station[points, None] * shift_count + row) * lift_count + column
        flat = cost.ravel()
        low, high = (
            flat[start:].take(corner) * (1 - up) + flat[start + 1 :].take(corner) * up
            for start in (0, lift_count)
        )
        return (low * (1 - across) + high * across) * self._lengthening(points, shift)

    def _lengthening(self, points: Array, shift: Offsets) -> Array:
        """A shift to the right lengthens a left-hand bend, and eases it."""
        return np.maximum(1 + self._curvature[points] * shift.value_m, 0.1)

    def _penalties(self, points: Array, shift: Offsets, lift: Offsets) -> Array:
        stretch = self._lengthening(points, shift)
        curvature = self._curvature[points] / stretch - shift.bend_per_m / stretch**2
        broken = np.abs(curvature) > self._most_curvature[points] + 1e-7
        broken = broken | (np.abs(self._grade[points] + lift.slope) > self._most_grade[points] * stretch + 1e-7)
        total: Values = 0
        for move, most in zip((shift, lift), _MOST_BEND_PER_M):
            broken = broken | (np.abs(move.bend_per_m) > most + 1e-7)
            total = total + self._usual * (
                _BEND_COST * (move.bend_per_m / most) ** 2 + _MOVE_COST * np.abs(move.value_m)
            )
        return total + _FORBIDDEN * (broken & ((shift.value_m != 0) | (lift.value_m != 0)))

    def _column(self, controls: Array, points: Array) -> Offsets:
        return Offsets._make(
            values[:, None].astype(np.float32) for values in self.spline.at(controls, self.at_m[points])
        )

    def _improve(self, controls: Controls, axis: int, choices: Array, table: Array) -> Controls:
        choices = np.clip(choices, -self.bounds[axis][:, None], self.bounds[axis][:, None])

        def cost(points: Array) -> Array:
            moves = self.spline.try_picks(choices, self.at_m[points]), self._column(controls[1 - axis], points)
            shift, lift = moves[::-1] if axis else moves
            return self._estimate(table, points, shift, lift) + self._penalties(points, shift, lift)

        found = choices[np.arange(len(choices)), self.spline.cheapest(choices.shape[1], self.at_m, cost)]
        return Controls(controls.shift_m, found) if axis else Controls(found, controls.lift_m)

    def _whole_range_m(self, axis: int) -> Array:
        return np.tile(self.bounds[axis].max() * _WHOLE_RANGE, (len(self.bounds[axis]), 1))

    def _passes(self, controls: Controls, shares: Sequence[float | None], free: Values = True) -> Controls:
        """A share of None tries the whole range; any other tries steps of that share of it, round the present move."""
        for share in shares:
            for axis in (axis for axis in (_SHIFT, _LIFT) if self.bounds[axis].any()):
                limit_m = self.bounds[axis].max()
                now_m = controls[axis][:, None]
                if share is None:
                    choices = self._whole_range_m(axis)
                else:
                    # Staying put is always a choice, so some road always keeps the limits.
                    choices = np.column_stack(
                        [now_m + limit_m * share * np.arange(-2, 3), np.zeros_like(now_m)]
                    )
                controls = self._improve(controls, axis, np.where(free, choices, now_m), self._cost)
        return controls

    @property
    def still(self) -> Controls:
        return Controls(*np.zeros((2, self.spline.spans + 2)))

    def candidates(self) -> list[Controls]:
        """From four starts: the shift that would be best were the level free, and the road as it is, lowered and raised."""
        hopeful = np.broadcast_to(self._cost.min(axis=2, keepdims=True), self._cost.shape).copy()
        start = self._improve(self.still, _SHIFT, self._whole_range_m(_SHIFT), hopeful)
        start = self._improve(start, _LIFT, self._whole_range_m(_LIFT), self._cost)
        starts = (start, self.still, self.nudge(self.still, 0, -np.inf), self.nudge(self.still, 0, np.inf))
        return [self._passes(each, (None, 1 / 4, 1 / 8, 1 / 16)) for each in starts]

    def nudge(self, controls: Controls, shift_m: float, lift_m: float) -> Controls:
        return Controls._make(
            np.clip(now_m + by_m, -bound, bound)
            for now_m, by_m, bound in zip(controls, (shift_m, lift_m), self.bounds)
        )

    def splice(self, roads: Sequence[Controls], true_costs: Sequence[Array]) -> Controls:
        """The best of several planned roads, stretch by stretch. Only where two are joined is the cost an estimate."""
        shifts_m, lifts_m = np.array(roads).transpose(1, 2, 0)
        true = np.array(true_costs, np.float32).T
        picks = picks_of(len(roads))
        alike = np.flatnonzero((picks == picks[0]).all(axis=0))

        def cost(points: Array) -> Array:
            shift, lift = (self.spline.try_picks(choices, self.at_m[points]) for choices in (shifts_m, lifts_m))
            estimate = np.minimum(self._estimate(self._cost, points, shift, lift), 50 * self._usual)
            missed = (true[points] - estimate[:, alike])[:, picks]
            # A join takes its parents' mean error, so that it is not the estimate alone that makes it look cheap.
            return estimate + missed.mean(axis=1) + self._penalties(points, shift, lift)

        path = np.arange(len(shifts_m)), self.spline.cheapest(len(roads), self.at_m, cost)
        return Controls(shifts_m[path], lifts_m[path])

    def repair(self, controls: Controls, distance_m: Array, share: float, reach_m: float) -> Controls:
        """Near these places allow only a share of the present move, and search again round them."""
        span = self.spline.locate((distance_m[:, None] + np.arange(-reach_m, reach_m + 1, 5)).ravel())[0]
        near = np.zeros(self.spline.spans + 2, dtype=bool)
        near[span[:, None] + np.arange(3)] = True
        for bound, now_m in zip(self.bounds, controls):
            bound[near] = share * np.abs(now_m[near])
        held = Controls(*(np.clip(now_m, -bound, bound) for bound, now_m in zip(self.bounds, controls)))
        return self._passes(held, (1 / 8,), np.convolve(near, np.ones(3))[1:-1, None] > 0)


def _locate_in(grid_m: Array, value_m: Array) -> tuple[Array, Array]:
    """The step of an even grid at or before each value, and the share of the way to the next."""
    last = len(grid_m) - 1
    place = np.clip((value_m - grid_m[0]) * (last / (np.ptp(grid_m) or 1)), 0, last)
    step, share = np.divmod(place.astype(np.float32).round(4), 1)
    return step.astype(np.intp), share
