"""The cheapest smooth shift and level change: each found exactly in turn, with the other held, on ever finer steps."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array, Values
from roadwalls.studies.optimiser.costs import MoveGrid
from roadwalls.studies.optimiser.limits import LineFaults, MoveLimits, grades
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.spline import Offsets, Spline, picks_of

_FORBIDDEN = np.float32(1e12)
_SHIFT, _LIFT = 0, 1  # the two axes, in the order of Controls
_DEAREST = 300  # times an average metre's cost
_POINT_M = 2.0
_EASINGS = 4
# Where easing has not served: the share of a move that is kept, and for how far each way.
_RESTRAINTS = [(share, 0) for share in (0.9, 0.8, 0.7, 0.5, 0.3)] + [(0.0, 5 + 10 * n) for n in range(16)]
_FAULT_POINTS = 2  # each way
_WHOLE_RANGE = np.linspace(-1, 1, 9)
_LESS_AND_LESS = np.array([1, 0.85, 0.6, 0.3, 0])
# No move bends the road more than a 100 m curve does, or its profile more than a 500 m one.
_MOST_BEND_PER_M = (1 / 100, 1 / 500)
# Bending that much, and moving by a metre, count as these shares of an average metre's cost: a move must earn its place.
_BEND_COST, _MOVE_COST = 0.04, 0.004


class Controls(NamedTuple):
    shift_m: Array
    lift_m: Array


class Splice(NamedTuple):
    controls: Controls
    parents: Array  # (3, points): the roads that gave the three controls of each point's span


class Search:
    def __init__(self, road: PlannedRoad, grid: MoveGrid, limits: MoveLimits, usual_cost_per_m: float) -> None:
        corridor = road.corridor
        first_m, last_m = corridor.distance_m[[0, -1]]
        self.spline = Spline(first_m, last_m)
        self._grid, self._usual = grid, usual_cost_per_m
        count = self.spline.spans * round(self.spline.span_m / _POINT_M + 0.5)
        self.at_m = at_m = first_m + (last_m - first_m) * (np.arange(count) + 0.5) / count
        self.step_m = float(last_m - first_m) / count
        stations_m = corridor.distance_m[corridor.stations]
        self._station = np.round(np.interp(at_m, stations_m, np.arange(len(stations_m)))).astype(np.intp)
        self._curvature, self._most_curvature, self._most_grade = (
            np.interp(at_m, corridor.distance_m, values).astype(np.float32)[:, None]
            for values in (corridor.curvature_per_m, limits.curvature_per_m, limits.grade)
        )
        self._grade = np.nan_to_num(grades(road.site, at_m)).astype(np.float32)[:, None]
        self._bounds = [self.spline.bounds(limits.distance_m, each) for each in (limits.shift_m, limits.lift_m)]
        self._cost = np.zeros((len(stations_m), *grid.shape), np.float32)

    def set_costs(self, cost_per_m: Array) -> None:
        """(stations, shifts, lifts). It is NaN where the road may not go."""
        self._cost = _pad(np.nan_to_num(cost_per_m, nan=float(_FORBIDDEN)))

    def total(self, per_m: Array, controls: Controls) -> float:
        """Of any figure that is tabled as the costs are, along a moved road."""
        points = np.arange(len(self.at_m))
        shift, lift = (self._column(each, points) for each in controls)
        return float(self._estimate(_pad(per_m), points, shift, lift).sum(dtype=float)) * self.step_m

    def _estimate(self, cost: Array, points: Array, shift: Offsets, lift: Offsets) -> Array:
        """The cost table, interpolated between its shifts and its lifts."""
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

    def _lengthening(self, points: Array, shift: Offsets) -> Array:
        """A shift to the right lengthens a left-hand bend, and eases it."""
        return np.maximum(1 + self._curvature[points] * shift.value_m, 0.1)

    def _curvature_and_grade(self, points: Array, shift: Offsets, lift: Offsets) -> tuple[Array, Array]:
        stretch = self._lengthening(points, shift)
        curvature = self._curvature[points] / stretch - shift.bend_per_m / stretch**2
        return np.abs(curvature), np.abs(self._grade[points] + lift.slope) / stretch

    def _penalties(self, points: Array, shift: Offsets, lift: Offsets, is_measured: Values = False) -> Array:
        """A line that `is_measured` is known to keep its limits."""
        curvature, grade = self._curvature_and_grade(points, shift, lift)
        too_tight = (curvature > self._most_curvature[points] + 1e-7) & (shift.value_m != 0)
        broken = (too_tight | (grade > self._most_grade[points] + 1e-7)) & np.logical_not(is_measured)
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
        choices = np.clip(choices, -self._bounds[axis][:, None], self._bounds[axis][:, None])

        def cost(points: Array) -> Array:
            moves = self.spline.try_picks(choices, self.at_m[points]), self._column(controls[1 - axis], points)
            shift, lift = moves[::-1] if axis else moves
            return self._estimate(table, points, shift, lift) + self._penalties(points, shift, lift)

        found = choices[np.arange(len(choices)), self.spline.cheapest(choices.shape[1], self.at_m, cost)]
        return Controls(controls.shift_m, found) if axis else Controls(found, controls.lift_m)

    def _whole_range_m(self, axis: int) -> Array:
        return np.tile(self._bounds[axis].max() * _WHOLE_RANGE, (len(self._bounds[axis]), 1))

    def _passes(self, controls: Controls, shares: Sequence[float | None], free: Values = True) -> Controls:
        """A share of None tries the whole range; any other tries steps of that share of it, round the present move."""
        for share in shares:
            for axis in (axis for axis in (_SHIFT, _LIFT) if self._bounds[axis].any()):
                limit_m = self._bounds[axis].max()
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

    def cheapest(self) -> Controls:
        """From four starts: the shift that would be best were the level free, and the road as it is, lowered and raised."""
        hopeful = np.broadcast_to(self._cost.min(axis=2, keepdims=True), self._cost.shape).copy()
        start = self._improve(self.still, _SHIFT, self._whole_range_m(_SHIFT), hopeful)
        start = self._improve(start, _LIFT, self._whole_range_m(_LIFT), self._cost)
        starts = (start, *(self.still._replace(lift_m=way * self._bounds[_LIFT]) for way in (0, -1, 1)))
        return self.refine(self.splice([self._passes(each, (None, 1 / 4)) for each in starts]).controls)

    def refine(self, controls: Controls) -> Controls:
        return self._passes(controls, (1 / 2, 1 / 4, 1 / 8, 1 / 16))

    def nudge(self, controls: Controls, shift_m: float, lift_m: float) -> Controls:
        return Controls._make(
            np.clip(now_m + by_m, -bound, bound)
            for now_m, by_m, bound in zip(controls, (shift_m, lift_m), self._bounds)
        )

    def splice(self, roads: Sequence[Controls], true_costs: Sequence[Array] = ()) -> Splice:
        """The best of several roads, stretch by stretch. If they are planned, only a join's cost is an estimate."""
        shifts_m, lifts_m = np.array(roads).transpose(1, 2, 0)
        true = np.array(true_costs, np.float32).T
        picks = picks_of(len(roads))
        alike = (picks == picks[0]).all(axis=0)

        def cost(points: Array) -> Array:
            shift, lift = (self.spline.try_picks(choices, self.at_m[points]) for choices in (shifts_m, lifts_m))
            estimate = self._estimate(self._cost, points, shift, lift)
            if len(true):
                estimate = np.minimum(estimate, _DEAREST * self._usual)
                # A join costs its parents' mean, and more if the estimate says so, but never less on an estimate's word.
                dearer = np.maximum(estimate - estimate[:, alike][:, picks].mean(axis=1), 0)
                estimate = true[points][:, picks].mean(axis=1) + dearer
            return estimate + self._penalties(points, shift, lift, is_measured=alike & bool(len(true)))

        path = np.arange(len(shifts_m)), self.spline.cheapest(len(roads), self.at_m, cost)
        parents = path[1][self.spline.locate(self.at_m)[0] + np.arange(3)[:, None]]
        return Splice(Controls(shifts_m[path], lifts_m[path]), parents)

    def keep_line_limits(self, controls: Controls, measure: Callable[[Controls], LineFaults]) -> Controls:
        """A line is measured over some metres, kinks and all, so it may pass a limit that it keeps at the points."""
        limits = self._most_curvature.copy(), self._most_grade.copy()
        for _ in range(_EASINGS):
            if not len((faults := measure(controls)).old_m):
                break
            controls = self._ease(controls, faults)
        self._most_curvature, self._most_grade = limits
        for share, reach_m in _RESTRAINTS:
            if not len((faults := measure(controls)).old_m):
                return controls
            controls = self.hold_back(controls, faults.old_m, share, reach_m)
        return self.still

    def _ease(self, controls: Controls, faults: LineFaults) -> Controls:
        """Search again near the faults, that much further within the limits."""
        reach = np.arange(-_FAULT_POINTS, _FAULT_POINTS + 1)
        points = (np.searchsorted(self.at_m, faults.old_m)[:, None] + reach).clip(0, len(self.at_m) - 1)
        every = np.arange(len(self.at_m))
        now = self._curvature_and_grade(every, *(self._column(each, every) for each in controls))
        for most, value, excess in zip((self._most_curvature, self._most_grade), now, faults[1:]):
            over = np.zeros(len(self.at_m))
            np.maximum.at(over, points, excess[:, None])
            peak = maximum_filter1d(value[:, 0], len(reach))
            most[:, 0] = np.where(over > 0, np.minimum(most[:, 0], 0.995 * peak - over), most[:, 0])
        return self._passes(controls, (1 / 4, 1 / 8, 1 / 16), self._controls_near(faults.old_m, 15)[:, None])

    def _controls_near(self, distance_m: Array, reach_m: float) -> Array:
        span = self.spline.locate((distance_m[:, None] + np.arange(-reach_m, reach_m + 1, 5)).ravel())[0]
        near = np.zeros(self.spline.spans + 2, dtype=bool)
        near[span[:, None] + np.arange(3)] = True
        return near

    def hold_back(self, controls: Controls, distance_m: Array, share: float, reach_m: float) -> Controls:
        """Near these places keep only a share of the move, and ease the road round them back within its limits."""
        near = self._controls_near(distance_m, reach_m)
        beside = np.convolve(near, np.ones(5))[2:-2] > 0
        # Only less of the move is tried, so holding back again and again ends at the old road.
        shares = np.where(near, share, 1)[:, None] * np.where(beside[:, None], _LESS_AND_LESS, 1)
        held = Controls._make(now_m * shares[:, 0] for now_m in controls)
        for axis in (_SHIFT, _LIFT):
            held = self._improve(held, axis, controls[axis][:, None] * shares, self._cost)
        return held


def _pad(table: Array) -> Array:
    """So that the last shift and the last lift each have a next one."""
    return np.pad(table.astype(np.float32), ((0, 0), (0, 1), (0, 1)), "edge")


def _locate_in(grid_m: Array, value_m: Array) -> tuple[Array, Array]:
    """The step of an even grid at or before each value, and the share of the way to the next."""
    last = len(grid_m) - 1
    place = np.clip((value_m - grid_m[0]) * (last / (np.ptp(grid_m) or 1)), 0, last)
    step, share = np.divmod(place.astype(np.float32).round(4), 1)
    return step.astype(np.intp), share
