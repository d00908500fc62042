"""Round by round: forecast, search, and plan the road that is found in full. Only a planned road can be the answer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress
from roadwalls.results.studies import RoadSummary, Shortfalls
from roadwalls.studies.optimiser.comparison import summarise_road
from roadwalls.studies.optimiser.costs import move_grid
from roadwalls.studies.optimiser.forecast import Forecast
from roadwalls.studies.optimiser.limits import MoveLimits
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.shortfalls import allowed_shortfalls_m
from roadwalls.studies.optimiser.spline import SPAN_M
from roadwalls.studies.optimiser.verifying import COST, SHORTFALLS, NewRoad, VerifiedRoad, Verifier

_SEARCHES = 4
# Where slips are not searched a plan is quick, and the best road is nudged by each (shift, lift), round by round.
_NUDGES_M = (((0.2, 0), (-0.2, 0), (0, 0.1), (0, -0.1)), ((0.08, 0), (-0.08, 0)), ((0, 0.04), (0, -0.04)))
_MOST_PARENTS = 7
# The share of a move that is kept, and for how far each way, each time that it must be held back.
_RESTRAINTS = [(0.7, 5), (0.4, 5)] + [(0.0, 5 + 10 * n) for n in range(6)]
# Once some road is allowed, one that is not is mended at most this often, and only if it is cheaper by this share.
_MENDINGS, _LEAST_GAIN = 2, 0.005
_SAME_ROAD_M = 0.01

# Prices are of one metre, in metres of average road. Those of the shortfalls start here, and rise until none grows.
_LEAST_PRICES = Shortfalls(
    below_limit_m=0.1,
    below_one_m=0.1,
    unsolved_m=0.3,
    no_data_m=8.0,
    cut_short_m=0.5,
    tall_unwalled_m=0.5,
    weak_unwalled_m=0.5,
    flagged_m=0.02,
)
_PRICE_STEP = 1.7
_MARGIN_SHARE = 0.1  # of the saving
# A forecast sees a little risk everywhere, and would stop every move at a price that suits planned roads.
_MOST_FORECAST_PRICE, _MOST_PRICE = 8.0, 60.0
# Any change moves the stations beyond it. While a road is being mended, a change must earn this much.
_CHANGE_PRICE = 0.3
_BAY_M = 4.0

# It gives the cheapest road at the present prices, and the total that it expects of each figure.
_Find = Callable[[], tuple[Controls, Array]]


class Outcome(NamedTuple):
    best: NewRoad | None  # None where no road saves, keeps the limits, and lengthens no shortfall
    cheapest: RoadSummary | None  # of all that were planned, allowed or not


def find_best_road(before: PlannedRoad, limits: MoveLimits, progress: Progress) -> Outcome:
    if not (limits.shift_m.any() or limits.lift_m.any()) or before.plan.length_m < 3 * SPAN_M:
        return Outcome(None, None)
    rounds = _Rounds(before, limits, progress)
    for _ in range(_SEARCHES):
        rounds.search_again()
    road = rounds.splice()
    for nudges_m in () if before.plan.project.slope.enabled else _NUDGES_M:
        rounds.nudge(road, nudges_m)
        road = rounds.splice()
    for number, (share, reach_m) in enumerate(_RESTRAINTS):
        is_worth_it = rounds.best is None or (number < _MENDINGS and rounds.would_gain(road))
        if rounds.is_allowed(road) or not is_worth_it:
            break
        road = rounds.mend(road, share, reach_m)
    return Outcome(rounds.best, rounds.cheapest_planned())


class _Rounds:
    def __init__(self, before: PlannedRoad, limits: MoveLimits, progress: Progress) -> None:
        self._progress = progress
        self._usual = summarise_road(before.plan).total_cost / before.plan.length_m + 1
        grid = move_grid(float(limits.shift_m.max()), float(limits.lift_m.max()))
        self._forecast = Forecast(before, grid, limits, self._usual, progress)
        self._search = Search(before, grid, limits, self._usual)
        self._verifier = Verifier(before, self._search, limits)
        self._old = self._best_so_far = self._verifier.old_road()
        self._roads = [self._old]
        self._per_m = self._forecast.per_metre(self._roads)
        self._prices = np.array(_LEAST_PRICES)
        self._allowed_m = self._aim_m = allowed_shortfalls_m(self._old.summary.shortfalls)
        self.best: NewRoad | None = None

    def is_allowed(self, road: VerifiedRoad) -> bool:
        return not (self._excess_m(road).any() or len(road.too_high_at_m))

    def cheapest_planned(self) -> RoadSummary:
        return min(self._roads, key=lambda road: road.charged_cost).summary

    def would_gain(self, road: VerifiedRoad) -> bool:
        return road.charged_cost < (1 - _LEAST_GAIN) * self._best_so_far.charged_cost

    def search_again(self) -> None:
        self._progress("Searching for the cheapest road", len(self._roads) / (_SEARCHES + 1))
        found: list[Controls] = []

        def search() -> tuple[Controls, Array]:
            found.append(self._search.refine(found[-1]) if found else self._search.cheapest())
            return found[-1], np.array([self._search.total(each, found[-1]) for each in self._per_m])

        self._plan(self._raise_prices(search, _MOST_FORECAST_PRICE))

    def nudge(self, road: VerifiedRoad, nudges_m: Sequence[tuple[float, float]]) -> None:
        """A wall comes or goes with a few centimetres, which a forecast cannot see."""
        for by_m in nudges_m:
            self._plan(self._search.nudge(road.controls, *by_m))

    def splice(self) -> VerifiedRoad:
        return self._plan(self._splice(keeping=None))

    def mend(self, road: VerifiedRoad, share: float, reach_m: float) -> VerifiedRoad:
        """Take other roads' stretches where this one is at fault. Where none serves, hold the move back."""
        self._aim_m = self._aim_m - self._excess_m(road)
        controls = self._splice(keeping=road)
        faults_m = road.too_high_at_m
        if _is_same(controls, road.controls):
            faults_m = np.concatenate([faults_m, self._grown_at_m(road)])
        change_m = self._verifier.moves_m(controls, faults_m) - self._verifier.moves_m(road.controls, faults_m)
        if len(left_m := faults_m[np.abs(change_m).max(axis=0) < 10 * _SAME_ROAD_M]):
            controls = self._search.hold_back(controls, left_m, share, reach_m)
        return self._plan(controls)

    def _excess_m(self, road: VerifiedRoad) -> Array:
        return np.maximum(road.summary.shortfalls - self._allowed_m, 0)

    def _grown_at_m(self, road: VerifiedRoad) -> Array:
        """Along the old road: where a shortfall that is too long is new."""
        growth = (road.by_point - self._old.by_point)[SHORTFALLS][self._excess_m(road) > 0]
        return self._search.at_m[(growth > 0.5 * growth.max(initial=0)).any(axis=0)]

    @property
    def _weights(self) -> Array:
        """What a unit of each figure costs."""
        return np.array([1, *self._usual * self._prices, self._usual * _MOST_PRICE])

    def _raise_prices(self, find: _Find, most_price: float) -> Controls:
        """Until no shortfall is expected to grow, and then on for a margin, while that costs little of the saving."""
        # A shortfall comes and goes by whole bays as the stations move.
        margin_m = 0.7 * np.sqrt(_BAY_M * self._allowed_m)
        self._prices = np.array(_LEAST_PRICES)
        controls, expected = self._at_present_prices(find)
        while self._raise_where_over(expected, self._aim_m, most_price):
            controls, expected = self._at_present_prices(find)
        most_cost = expected[COST] + _MARGIN_SHARE * (self._old.charged_cost - expected[COST])
        while self._raise_where_over(expected, self._aim_m - margin_m, most_price):
            safer, expected = self._at_present_prices(find)
            if expected[COST] >= most_cost:
                break
            controls = safer
        return controls

    def _at_present_prices(self, find: _Find) -> tuple[Controls, Array]:
        cost_per_m = np.tensordot(self._weights, self._per_m, 1)
        self._search.set_costs(np.where(self._forecast.is_barred, np.nan, cost_per_m))
        return find()

    def _raise_where_over(self, expected: Array, most_m: Array, most_price: float) -> bool:
        """Whether any price rose."""
        is_over = (expected[SHORTFALLS] > np.maximum(most_m, _BAY_M / 4)) & (self._prices < most_price)
        self._prices = self._prices * np.where(is_over, _PRICE_STEP, 1)
        return bool(is_over.any())

    def _splice(self, keeping: VerifiedRoad | None) -> Controls:
        parents = [self._old, *self._roads[1:][-(_MOST_PARENTS - 1) :]]
        if keeping and not any(road is keeping for road in parents):
            parents.append(keeping)
        change_costs = [self._usual * _CHANGE_PRICE * bool(keeping and road is not keeping) for road in parents]
        figures = np.array([road.by_point.T for road in parents]) * self._search.step_m

        def splice() -> tuple[Controls, Array]:
            costs = [self._weights @ road.by_point + change for road, change in zip(parents, change_costs)]
            controls, taken = self._search.splice([road.controls for road in parents], costs)
            return controls, figures[taken, np.arange(taken.shape[1])].mean(axis=0).sum(axis=0)

        return self._raise_prices(splice, _MOST_PRICE)

    def _plan(self, controls: Controls) -> VerifiedRoad:
        controls = self._search.keep_line_limits(controls, self._verifier.line_faults)
        for road in self._roads:
            if _is_same(controls, road.controls):
                return road
        self._progress(f"Planning moved road {len(self._roads)} in full", 0)
        road, new_road = self._verifier.plan(controls)
        self._roads.append(road)
        self._per_m = self._forecast.per_metre(self._roads)
        saves = road.summary.total_cost < self._old.summary.total_cost
        if saves and self.is_allowed(road) and road.charged_cost < self._best_so_far.charged_cost:
            self._best_so_far, self.best = road, new_road
        return road


def _is_same(one: Controls, other: Controls) -> bool:
    return bool(np.abs(np.subtract(one, other)).max() < _SAME_ROAD_M)
