"""The search, round by round. Each round finds a road with the cost model, plans it in full, and corrects the model.

Problem lengths are kept down by a penalty on each metre of them. Only a road that was planned in full can be the answer.
"""

from collections.abc import Callable, Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress
from roadwalls.results.studies import RoadSummary, Shortfalls
from roadwalls.studies.optimiser.cost_model import CostModel
from roadwalls.studies.optimiser.costs import MoveGrid, grid_steps_m
from roadwalls.studies.optimiser.moving import MoveLimits
from roadwalls.studies.optimiser.planned_road import PlannedRoad, allowed_shortfalls_m, summarise_road
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.spline import SPAN_M
from roadwalls.studies.optimiser.verifying import COST, PROBLEM_LENGTHS, NewRoad, VerifiedRoad, Verifier

_SEARCHES = 4
# Without slip searches a plan is quick, so each of these adjustments (shift, lift) is tried too, in three rounds.
_ADJUSTMENTS_M = (((0.2, 0), (-0.2, 0), (0, 0.1), (0, -0.1)), ((0.08, 0), (-0.08, 0)), ((0, 0.04), (0, -0.04)))
_MAX_SOURCES = 7
# For each attempt to fix a road: (share of the move that is kept, metres each way).
_REDUCTIONS = [(0.7, 5), (0.4, 5)] + [(0.0, 5 + 10 * n) for n in range(6)]
# Once some road is allowed, one that is not is fixed at most this often, and only if it is cheaper by this share.
_MAX_FIXES, _MIN_GAIN = 2, 0.005
_SAME_ROAD_M = 0.01

# The penalty on a metre of each problem length, as a multiple of the average cost of a metre of road.
_STARTING_PENALTIES = Shortfalls(
    below_limit_m=0.1,
    below_one_m=0.1,
    unsolved_m=0.3,
    no_data_m=8.0,
    cut_short_m=0.5,
    tall_unwalled_m=0.5,
    weak_unwalled_m=0.5,
    flagged_m=0.02,
)
_PENALTY_STEP = 1.7
_MARGIN_SHARE = 0.1  # of the saving
# The model expects a little problem length everywhere, so the higher penalty for planned roads would stop every move.
_MAX_MODEL_PENALTY, _MAX_PENALTY = 8.0, 60.0
# Any change moves the stations beyond it. While a road is being fixed, a change must save this much.
_CHANGE_PENALTY = 0.3
_BAY_M = 4.0

# Returns the cheapest move at the present penalties, and the expected total of each figure.
_Find = Callable[[], tuple[Controls, Array]]


def find_best_road(
    before: PlannedRoad, limits: MoveLimits, progress: Progress
) -> tuple[NewRoad | None, RoadSummary | None]:
    """Returns the cheapest moved road that is allowed and saves money, or None; and a summary of the cheapest road planned, allowed or not.

    That summary may be of the old road. Both are None if the limits allow no move, or the road is shorter than 48 m.
    """
    if not (limits.shift_m.any() or limits.lift_m.any()) or before.plan.length_m < 3 * SPAN_M:
        return None, None
    rounds = _Rounds(before, limits, progress)
    # 1. Search several times, each time with a better cost model.
    for _ in range(_SEARCHES):
        rounds.search_again()
    # 2. Combine the best parts of the planned roads. Where plans are quick, try small adjustments too.
    road = rounds.combine()
    for adjustments_m in () if before.plan.project.slope.enabled else _ADJUSTMENTS_M:
        rounds.adjust(road, adjustments_m)
        road = rounds.combine()
    # 3. If the result is not allowed, fix it.
    for number, (share, reach_m) in enumerate(_REDUCTIONS):
        is_worth_it = rounds.best is None or (number < _MAX_FIXES and rounds.would_gain(road))
        if rounds.is_allowed(road) or not is_worth_it:
            break
        road = rounds.fix(road, share, reach_m)
    return rounds.best, rounds.cheapest_planned()


class _Rounds:
    """The state of the search: the roads planned so far, the cost model, and the present penalties."""

    def __init__(self, before: PlannedRoad, limits: MoveLimits, progress: Progress) -> None:
        self._progress = progress
        self._average_cost = summarise_road(before.plan).total_cost / before.plan.length_m + 1
        grid = MoveGrid(grid_steps_m(limits.shift_m, 12), grid_steps_m(limits.lift_m, 4))
        self._model = CostModel(before, grid, limits, self._average_cost, progress)
        self._search = Search(before, grid, limits, self._average_cost)
        self._verifier = Verifier(before, self._search, limits)
        self._old = self._best_so_far = self._verifier.old_road()
        self._roads = [self._old]
        self._per_m = self._model.per_metre(self._roads)
        self._penalties = np.array(_STARTING_PENALTIES)
        self._allowed_m = self._target_m = allowed_shortfalls_m(self._old.summary.shortfalls)
        self.best: NewRoad | None = None

    def is_allowed(self, road: VerifiedRoad) -> bool:
        """Returns whether no cut is too high, and no problem length has grown by more than 0.5% or 0.5 m, whichever is less."""
        return not (self._excess_m(road).any() or len(road.too_high_at_m))

    def cheapest_planned(self) -> RoadSummary:
        return min(self._roads, key=lambda road: road.charged_cost).summary

    def would_gain(self, road: VerifiedRoad) -> bool:
        return road.charged_cost < (1 - _MIN_GAIN) * self._best_so_far.charged_cost

    def search_again(self) -> None:
        """Searches for the cheapest move with the corrected cost model, and plans that road in full."""
        self._progress("Searching for the cheapest road", len(self._roads) / (_SEARCHES + 1))
        found: list[Controls] = []

        def search() -> tuple[Controls, Array]:
            found.append(self._search.refine(found[-1]) if found else self._search.cheapest())
            return found[-1], np.array([self._search.total(each, found[-1]) for each in self._per_m])

        self._plan(self._raise_penalties(search, _MAX_MODEL_PENALTY))

    def adjust(self, road: VerifiedRoad, adjustments_m: Sequence[tuple[float, float]]) -> None:
        """Plans the road with each adjustment. A few centimetres can add or remove a wall, which the model cannot predict."""
        for by_m in adjustments_m:
            self._plan(self._search.adjust(road.controls, *by_m))

    def combine(self) -> VerifiedRoad:
        return self._plan(self._combine(keeping=None))

    def fix(self, road: VerifiedRoad, share: float, reach_m: float) -> VerifiedRoad:
        """Returns a new planned road, with parts of other roads where this one is not allowed. Where that changes nothing, the move is reduced."""
        self._target_m = self._target_m - self._excess_m(road)
        controls = self._combine(keeping=road)
        places_m = road.too_high_at_m
        if _is_same(controls, road.controls):
            places_m = np.concatenate([places_m, self._grown_at_m(road)])
        change_m = self._verifier.moves_m(controls, places_m) - self._verifier.moves_m(road.controls, places_m)
        if len(left_m := places_m[np.abs(change_m).max(axis=0) < 10 * _SAME_ROAD_M]):
            controls = self._search.reduce_move(controls, left_m, share, reach_m)
        return self._plan(controls)

    def _excess_m(self, road: VerifiedRoad) -> Array:
        """Returns how far each problem length exceeds what is allowed."""
        return np.maximum(road.summary.shortfalls - self._allowed_m, 0)

    def _grown_at_m(self, road: VerifiedRoad) -> Array:
        """Returns the distances along the old road at which a problem length that is over its limit has grown by over half the largest growth."""
        growth = (road.by_point - self._old.by_point)[PROBLEM_LENGTHS][self._excess_m(road) > 0]
        return self._search.at_m[(growth > 0.5 * growth.max(initial=0)).any(axis=0)]

    @property
    def _weights(self) -> Array:
        """The cost of one unit of each figure, with the present penalties."""
        return np.array([1, *self._average_cost * self._penalties, self._average_cost * _MAX_PENALTY])

    def _raise_penalties(self, find: _Find, max_penalty: float) -> Controls:
        """Returns the move from `find`, after raising the penalties until no problem length is expected to grow, or they reach `max_penalty`.

        It then raises them further, to leave a margin, while that loses less than a tenth of the saving.
        """
        # A problem length changes by whole bays as the stations move.
        margin_m = 0.7 * np.sqrt(_BAY_M * self._allowed_m)
        self._penalties = np.array(_STARTING_PENALTIES)
        controls, expected = self._at_present_penalties(find)
        while self._raise_where_over(expected, self._target_m, max_penalty):
            controls, expected = self._at_present_penalties(find)
        max_cost = expected[COST] + _MARGIN_SHARE * (self._old.charged_cost - expected[COST])
        while self._raise_where_over(expected, self._target_m - margin_m, max_penalty):
            safer, expected = self._at_present_penalties(find)
            if expected[COST] >= max_cost:
                break
            controls = safer
        return controls

    def _at_present_penalties(self, find: _Find) -> tuple[Controls, Array]:
        cost_per_m = np.tensordot(self._weights, self._per_m, 1)
        self._search.set_costs(np.where(self._model.is_forbidden, np.nan, cost_per_m))
        return find()

    def _raise_where_over(self, expected: Array, max_m: Array, max_penalty: float) -> bool:
        """Raises the penalty on each problem length that is expected to exceed `max_m`. Returns whether any was raised."""
        is_over = (expected[PROBLEM_LENGTHS] > np.maximum(max_m, _BAY_M / 4)) & (self._penalties < max_penalty)
        self._penalties = self._penalties * np.where(is_over, _PENALTY_STEP, 1)
        return bool(is_over.any())

    def _combine(self, keeping: VerifiedRoad | None) -> Controls:
        """Combines the best parts of the old road and the latest planned ones. Any change from `keeping` has a penalty."""
        sources = [self._old, *self._roads[1:][-(_MAX_SOURCES - 1) :]]
        if keeping and not any(road is keeping for road in sources):
            sources.append(keeping)
        change_cost = self._average_cost * _CHANGE_PENALTY
        change_costs = [change_cost * bool(keeping and road is not keeping) for road in sources]
        figures = np.array([road.by_point.T for road in sources]) * self._search.step_m

        def combine() -> tuple[Controls, Array]:
            costs = [self._weights @ road.by_point + change for road, change in zip(sources, change_costs)]
            controls, taken = self._search.combine([road.controls for road in sources], costs)
            return controls, figures[taken, np.arange(taken.shape[1])].mean(axis=0).sum(axis=0)

        return self._raise_penalties(combine, _MAX_PENALTY)

    def _plan(self, controls: Controls) -> VerifiedRoad:
        """Brings a move within the line's limits and returns its road. A new road is planned in full, corrects the model, and may become `best`."""
        controls = self._search.keep_line_limits(controls, self._verifier.line_violations)
        for road in self._roads:
            if _is_same(controls, road.controls):
                return road
        self._progress(f"Planning moved road {len(self._roads)} in full", 0)
        road, new_road = self._verifier.plan(controls)
        self._roads.append(road)
        self._per_m = self._model.per_metre(self._roads)
        saves = road.summary.total_cost < self._old.summary.total_cost
        if saves and self.is_allowed(road) and road.charged_cost < self._best_so_far.charged_cost:
            self._best_so_far, self.best = road, new_road
        return road


def _is_same(one: Controls, other: Controls) -> bool:
    return bool(np.abs(np.subtract(one, other)).max() < _SAME_ROAD_M)
