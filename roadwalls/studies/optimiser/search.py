"""Finds the cheapest smooth move for a given table of costs.

The best shift is found with the lift fixed, and then the best lift with the shift fixed. This repeats in smaller steps.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array, Values
from roadwalls.studies.optimiser.costs import MoveGrid
from roadwalls.studies.optimiser.moving import LineViolations, MoveLimits, grades
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.spline import Spline, SplineValues, combinations_of

_FORBIDDEN = np.float32(1e12)
_SHIFT, _LIFT = 0, 1  # the two axes, in the order of Controls
_MAX_COST = 300  # times an average metre's cost
_POINT_M = 2.0
_RETRIES = 4
# If tighter limits do not cure a violation, these are tried in turn: (share of the move that is kept, metres each way).
_REDUCTIONS = [(share, 0) for share in (0.9, 0.8, 0.7, 0.5, 0.3)] + [(0.0, 5 + 10 * n) for n in range(16)]
_VIOLATION_POINTS = 2  # each way
_WHOLE_RANGE = np.linspace(-1, 1, 9)
_REDUCED_SHARES = np.array([1, 0.85, 0.6, 0.3, 0])
# No move bends the road more than a 100 m curve does, or its profile more than a 500 m one.
_MAX_BEND_PER_M = (1 / 100, 1 / 500)
# Bending that much, and moving by a metre, add these shares of an average metre's cost. This prevents useless moves.
_BEND_COST, _MOVE_COST = 0.04, 0.004


class Controls(NamedTuple):
    """A move of the whole road: the spline's control values for the shift and for the lift."""

    shift_m: Array
    lift_m: Array


class Search:
    """Adds up costs and checks limits at points about 2 m apart. `average_cost` is that of a metre of the old road."""

    def __init__(self, road: PlannedRoad, grid: MoveGrid, limits: MoveLimits, average_cost: float) -> None:
        corridor = road.corridor
        first_m, last_m = corridor.distance_m[[0, -1]]
        self.spline = Spline(first_m, last_m)
        self._grid, self._average_cost = grid, average_cost
        count = self.spline.spans * round(self.spline.span_m / _POINT_M + 0.5)
        self.at_m = at_m = first_m + (last_m - first_m) * (np.arange(count) + 0.5) / count
        self.step_m = float(last_m - first_m) / count
        stations_m = corridor.distance_m[corridor.stations]
        self._station = np.round(np.interp(at_m, stations_m, np.arange(len(stations_m)))).astype(np.intp)
        self._curvature, self._max_curvature, self._max_grade = (
            np.interp(at_m, corridor.distance_m, values).astype(np.float32)[:, None]
            for values in (corridor.curvature_per_m, limits.curvature_per_m, limits.grade)
        )
        self._grade = np.nan_to_num(grades(road.site, at_m)).astype(np.float32)[:, None]
        self._bounds = [self.spline.bounds(limits.distance_m, each) for each in (limits.shift_m, limits.lift_m)]
        self._cost = np.zeros((len(stations_m), *grid.shape), np.float32)

    def set_costs(self, cost_per_m: Array) -> None:
        """Sets the table of costs (stations, shifts, lifts). It is NaN where the road may not go."""
        self._cost = _pad(np.nan_to_num(cost_per_m, nan=float(_FORBIDDEN)))

    def total(self, per_m: Array, controls: Controls) -> float:
        """Returns the total along a moved road of any figure that is tabulated like the costs."""
        points = np.arange(len(self.at_m))
        shift, lift = (self._column(each, points) for each in controls)
        return float(self._estimate(_pad(per_m), points, shift, lift).sum(dtype=float)) * self.step_m

    def _estimate(self, cost: Array, points: Array, shift: SplineValues, lift: SplineValues) -> Array:
        """Returns the cost per metre of old road at these points, interpolated between the shifts and lifts of the table."""
        _, shift_count, lift_count = cost.shape
        row, across = _locate_in(self._grid.shifts_m, shift.value_m)
        column, up = _locate_in(self._grid.lifts_m, lift.value_m)
        corner = (self._station[points, None] * shift_count + row) * lift_count + column
        flat = cost.ravel()
        low, high = (
            flat[start:].take(corner) * (1 - up) + flat[start + 1 :].take(corner) * up
            for start in (0, lift_count)
        )
        return (low * (1 - across) + high * across) * self._lengthening(points, shift)

    def _lengthening(self, points: Array, shift: SplineValues) -> Array:
        """Returns new length over old length. A shift to the right lengthens a left-hand bend, and increases its radius."""
        return np.maximum(1 + self._curvature[points] * shift.value_m, 0.1)

    def _curvature_and_grade(
        self, points: Array, shift: SplineValues, lift: SplineValues
    ) -> tuple[Array, Array]:
        """Returns the moved road's curvature and grade at these points, without their signs."""
        lengthening = self._lengthening(points, shift)
        curvature = self._curvature[points] / lengthening - shift.bend_per_m / lengthening**2
        return np.abs(curvature), np.abs(self._grade[points] + lift.slope) / lengthening

    def _penalties(
        self, points: Array, shift: SplineValues, lift: SplineValues, is_measured: Values = False
    ) -> Array:
        """Returns a small cost for moving and bending the road, and a prohibitive one where it breaks a limit.

        Where `is_measured`, the line is already known to keep within its limits on curvature and grade.
        """
        curvature, grade = self._curvature_and_grade(points, shift, lift)
        too_tight = (curvature > self._max_curvature[points] + 1e-7) & (shift.value_m != 0)
        broken = (too_tight | (grade > self._max_grade[points] + 1e-7)) & np.logical_not(is_measured)
        total: Values = 0
        for move, limit in zip((shift, lift), _MAX_BEND_PER_M):
            broken = broken | (np.abs(move.bend_per_m) > limit + 1e-7)
            total = total + self._average_cost * (
                _BEND_COST * (move.bend_per_m / limit) ** 2 + _MOVE_COST * np.abs(move.value_m)
            )
        return total + _FORBIDDEN * (broken & ((shift.value_m != 0) | (lift.value_m != 0)))

    def _column(self, controls: Array, points: Array) -> SplineValues:
        """Returns a shift or a lift at these points as (points, 1), so that it broadcasts against the combinations tried for the other."""
        return SplineValues._make(
            values[:, None].astype(np.float32) for values in self.spline.at(controls, self.at_m[points])
        )

    def _improve(self, controls: Controls, axis: int, choices: Array, table: Array) -> Controls:
        """Returns the move with the best of the `choices` (controls, options) for the shift or the lift. The other is fixed."""
        choices = np.clip(choices, -self._bounds[axis][:, None], self._bounds[axis][:, None])

        def cost(points: Array) -> Array:
            tried = self.spline.try_combinations(choices, self.at_m[points])
            fixed = self._column(controls[1 - axis], points)
            shift, lift = (tried, fixed) if axis == _SHIFT else (fixed, tried)
            return self._estimate(table, points, shift, lift) + self._penalties(points, shift, lift)

        found = choices[np.arange(len(choices)), self.spline.cheapest(choices.shape[1], self.at_m, cost)]
        return Controls(found, controls.lift_m) if axis == _SHIFT else Controls(controls.shift_m, found)

    def _whole_range_m(self, axis: int) -> Array:
        return np.tile(self._bounds[axis].max() * _WHOLE_RANGE, (len(self._bounds[axis]), 1))

    def _iterate(self, controls: Controls, shares: Sequence[float | None], free: Values = True) -> Controls:
        """Improves the shift and then the lift, once for each share. Only the controls that are `free` may change.

        A share is the size of the steps to try around the present move, as a fraction of the limit. None tries the whole range.
        """
        for share in shares:
            for axis in (axis for axis in (_SHIFT, _LIFT) if self._bounds[axis].any()):
                limit_m = self._bounds[axis].max()
                now_m = controls[axis][:, None]
                if share is None:
                    choices = self._whole_range_m(axis)
                else:
                    # A move of zero is always a choice, so some road always keeps within the limits.
                    nearby_m = now_m + limit_m * share * np.arange(-2, 3)
                    choices = np.column_stack([nearby_m, np.zeros_like(now_m)])
                controls = self._improve(controls, axis, np.where(free, choices, now_m), self._cost)
        return controls

    @property
    def no_move(self) -> Controls:
        return Controls(*np.zeros((2, self.spline.spans + 2)))

    def cheapest(self) -> Controls:
        """Searches from four starts, then combines the best parts of the four results and refines them.

        One start is the shift that would be best if the lift were free. The others are the old road, as it is, lowered and raised.
        """
        at_best_lift = np.broadcast_to(self._cost.min(axis=2, keepdims=True), self._cost.shape).copy()
        start = self._improve(self.no_move, _SHIFT, self._whole_range_m(_SHIFT), at_best_lift)
        start = self._improve(start, _LIFT, self._whole_range_m(_LIFT), self._cost)
        starts = (start, *(self.no_move._replace(lift_m=way * self._bounds[_LIFT]) for way in (0, -1, 1)))
        return self.refine(self.combine([self._iterate(each, (None, 1 / 4)) for each in starts])[0])

    def refine(self, controls: Controls) -> Controls:
        return self._iterate(controls, (1 / 2, 1 / 4, 1 / 8, 1 / 16))

    def adjust(self, controls: Controls, shift_m: float, lift_m: float) -> Controls:
        """Returns the move with the same small amount added all along it, as far as the limits allow."""
        return Controls._make(
            np.clip(now_m + by_m, -bound, bound)
            for now_m, by_m, bound in zip(controls, (shift_m, lift_m), self._bounds)
        )

    def combine(self, roads: Sequence[Controls], planned_costs: Sequence[Array] = ()) -> tuple[Controls, Array]:
        """Returns the cheapest road that takes each control value from one of these roads.

        With `planned_costs` from full plans, only the cost of the transitions between the roads is estimated.
        Also returns (3, points): the roads that gave the three controls of each point's span.
        """
        shifts_m, lifts_m = np.array(roads).transpose(1, 2, 0)
        planned = np.array(planned_costs, np.float32).T
        combinations = combinations_of(len(roads))
        alike = (combinations == combinations[0]).all(axis=0)

        def cost(points: Array) -> Array:
            shift, lift = (
                self.spline.try_combinations(choices, self.at_m[points]) for choices in (shifts_m, lifts_m)
            )
            estimate = self._estimate(self._cost, points, shift, lift)
            if len(planned):
                estimate = np.minimum(estimate, _MAX_COST * self._average_cost)
                # A transition costs the mean of its roads' planned costs. The estimate may add to that, but never reduce it.
                extra = np.maximum(estimate - estimate[:, alike][:, combinations].mean(axis=1), 0)
                estimate = planned[points][:, combinations].mean(axis=1) + extra
            return estimate + self._penalties(points, shift, lift, is_measured=alike & bool(len(planned)))

        path = np.arange(len(shifts_m)), self.spline.cheapest(len(roads), self.at_m, cost)
        sources = path[1][self.spline.locate(self.at_m)[0] + np.arange(3)[:, None]]
        return Controls(shifts_m[path], lifts_m[path]), sources

    def keep_line_limits(self, controls: Controls, measure: Callable[[Controls], LineViolations]) -> Controls:
        """Returns the move, changed until the finished line is within its limits on curvature and grade. If that fails, returns no move.

        That line is measured over several metres, with any kinks, so it can break a limit that the search's points keep.
        """
        limits = self._max_curvature.copy(), self._max_grade.copy()
        for _ in range(_RETRIES):
            if not len((violations := measure(controls)).old_m):
                break
            controls = self._search_with_tighter_limits(controls, violations)
        self._max_curvature, self._max_grade = limits
        for share, reach_m in _REDUCTIONS:
            if not len((violations := measure(controls)).old_m):
                return controls
            controls = self.reduce_move(controls, violations.old_m, share, reach_m)
        return self.no_move

    def _search_with_tighter_limits(self, controls: Controls, violations: LineViolations) -> Controls:
        """Lowers the limits near each violation by the amount of that violation, and searches there again."""
        reach = np.arange(-_VIOLATION_POINTS, _VIOLATION_POINTS + 1)
        points = (np.searchsorted(self.at_m, violations.old_m)[:, None] + reach).clip(0, len(self.at_m) - 1)
        every = np.arange(len(self.at_m))
        now = self._curvature_and_grade(every, *(self._column(each, every) for each in controls))
        for limit, value, excess in zip((self._max_curvature, self._max_grade), now, violations[1:]):
            over = np.zeros(len(self.at_m))
            np.maximum.at(over, points, excess[:, None])
            peak = maximum_filter1d(value[:, 0], len(reach))
            limit[:, 0] = np.where(over > 0, np.minimum(limit[:, 0], 0.995 * peak - over), limit[:, 0])
        free = self._controls_near(violations.old_m, 15)[:, None]
        return self._iterate(controls, (1 / 4, 1 / 8, 1 / 16), free)

    def _controls_near(self, distance_m: Array, reach_m: float) -> Array:
        span = self.spline.locate((distance_m[:, None] + np.arange(-reach_m, reach_m + 1, 5)).ravel())[0]
        near = np.zeros(self.spline.spans + 2, dtype=bool)
        near[span[:, None] + np.arange(3)] = True
        return near

    def reduce_move(self, controls: Controls, distance_m: Array, share: float, reach_m: float) -> Controls:
        """Keeps only a share of the move near these places, and smooths the road on each side to keep within its limits."""
        near = self._controls_near(distance_m, reach_m)
        beside = np.convolve(near, np.ones(5))[2:-2] > 0
        # Only smaller moves are tried, so repeated reductions end at the old road.
        shares = np.where(near, share, 1)[:, None] * np.where(beside[:, None], _REDUCED_SHARES, 1)
        reduced = Controls._make(now_m * shares[:, 0] for now_m in controls)
        for axis in (_SHIFT, _LIFT):
            reduced = self._improve(reduced, axis, controls[axis][:, None] * shares, self._cost)
        return reduced


def _pad(table: Array) -> Array:
    """Repeats the last shift and the last lift, so that interpolation always has a next value."""
    return np.pad(table.astype(np.float32), ((0, 0), (0, 1), (0, 1)), "edge")


def _locate_in(grid_m: Array, value_m: Array) -> tuple[Array, Array]:
    """Returns the step of an even grid at or before each value, and the fraction of the way to the next."""
    last = len(grid_m) - 1
    place = np.clip((value_m - grid_m[0]) * (last / (np.ptp(grid_m) or 1)), 0, last)
    step, share = np.divmod(place.astype(np.float32).round(4), 1)
    return step.astype(np.intp), share
