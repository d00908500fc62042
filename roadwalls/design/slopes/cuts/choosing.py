"""The choice of the cheapest treatment for each span. A treatment must continue along the cut for at least `cut.hold_m`."""

import math
from typing import TypeAlias

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import UNSOLVED, Candidates, choose_cheapest
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.grading import Grade

# Penalties for a metre of cut, where the most expensive treatment has 1. A worse grade always outweighs a lower cost.
_GRADE_PENALTY, _UNSOLVED_PENALTY = 1e2, 1e5

_Path: TypeAlias = "tuple[int, _Path] | None"  # the last option that was taken, and the path before it
_Best: TypeAlias = tuple[float, _Path]  # the lowest penalty so far, and the path that gives it
# A state is an option, its length so far (up to the minimum), and whether it began at the start or after an unsolved span.
_States: TypeAlias = dict[tuple[int, float, bool], _Best]


def choose_treatments(trials: CutTrials) -> Array:
    """Return the number of each span's treatment, or UNSOLVED."""
    return choose_cheapest(_TreatmentCandidates(trials))


class _TreatmentCandidates(Candidates):
    """Arrays are (spans, treatments). The treatments along one unbroken cut are picked together."""

    def __init__(self, trials: CutTrials) -> None:
        self._trials, self._settings = trials, trials.cuts.stretch.settings
        first, last = trials.cuts.batch.ends
        self._cut = np.cumsum([0, *((first[1:] != last[:-1]) | np.diff(trials.cuts.takes_walls))])
        # Each cut has its own scale of cost, so that its treatment does not depend on what else is in the batch.
        starts = np.flatnonzero(np.diff(self._cut, prepend=-1))
        highest_per_m = np.maximum.reduceat(trials.cost.max(axis=1) / trials.length_m, starts)
        self._scale = highest_per_m[self._cut, None] + 1
        self._penalties = self._find_penalties()
        self._picked, self._has_changed = np.full(len(first), UNSOLVED), np.ones(len(first), dtype=bool)
        # Treatments that differ only in nail length or foundation depth are one option: those may change at any joint.
        options = [each._replace(nail_m=0.0, deeper_m=0.0) for each in trials.treatments]
        self._is_in_option = np.array([[each == one for each in options] for one in dict.fromkeys(options)])

    def _find_penalties(self) -> Array:
        trials = self._trials
        if self._settings.slope.design:
            usable, grades = trials.may_be_built(), trials.mean_grades
        else:  # the only choice is the smallest deepening that meets the limits
            deeper_m = np.array([each.deeper_m for each in trials.treatments])
            usable, grades = trials.obstacle == Obstacle.NONE, (trials.grades != Grade.OK) * (1 + deeper_m)
        penalties = trials.cost / self._scale + _GRADE_PENALTY * grades * trials.length_m[:, None]
        return np.where(usable, penalties, np.inf)

    def penalties(self) -> Array:
        return self._penalties

    def pick(self, penalties: Array) -> Array:
        min_length_m = self._settings.cut.hold_m - 1e-3 if self._settings.slope.design else 0.0
        for number in np.unique(self._cut[self._has_changed]).tolist():
            own = self._cut == number
            by_option = np.where(self._is_in_option, penalties[own][:, None], np.inf)
            lengths_m = self._trials.length_m[own].tolist()
            options = lowest_penalty_path(by_option.min(axis=-1).tolist(), lengths_m, min_length_m)
            treatments = by_option[np.arange(len(options)), options].argmin(axis=-1)
            self._picked[own] = np.where(options == UNSOLVED, UNSOLVED, treatments)
        return self._picked

    def not_yet_checked(self, is_picked: Array) -> Array:
        return self._trials.not_yet_checked(is_picked)

    def check(self, wanted: Array) -> None:
        """Take the quick steps first. A treatment goes on to the next step only if its penalty has not risen."""
        trials, before, going_on = self._trials, self._penalties, wanted

        def search_natural_slope(wanted: Array) -> None:
            trials.search_natural_slope(wanted[..., None] & trials.needs_natural_slope())

        steps = trials.filter_with_few_slips, search_natural_slope, trials.design_walls, trials.search_in_full
        for step in steps:
            step(going_on)
            penalties = self._find_penalties()
            going_on = going_on & (penalties <= before) & (trials.obstacle == Obstacle.NONE)
        # Where one treatment turns out worse, the others will be wanted too, so they are filtered together.
        has_risen = (wanted & (penalties > before)).any(axis=1, keepdims=True)
        trials.filter_with_few_slips(has_risen & np.isfinite(penalties))
        self._penalties = self._find_penalties()
        self._has_changed = (self._penalties != before).any(axis=1)


def lowest_penalty_path(penalties: list[list[float]], lengths_m: list[float], min_length_m: float) -> Array:
    """Return each span's option, or UNSOLVED, for the lowest total of `penalties` (spans, options), by dynamic programming.

    An option must continue for `min_length_m`. It may be shorter only if each of its ends is at an unsolved span or an end of the cut.
    """
    gap = (UNSOLVED, min_length_m, True)
    states: _States = {gap: (0.0, None)}
    for by_option, span_m in zip(penalties, lengths_m):
        may_end, may_change = _best_states(states, min_length_m)
        ahead: _States = {gap: (may_end[0] + _UNSOLVED_PENALTY * span_m, (UNSOLVED, may_end[1]))}
        beginning = [
            ((option, 0.0, after_a_gap), start)
            for option, penalty in enumerate(by_option)
            if penalty < math.inf
            for after_a_gap, start in ((False, may_change), (True, states[gap]))
        ]
        for (option, so_far_m, after_a_gap), (penalty, path) in (*states.items(), *beginning):
            if option != UNSOLVED and (total := penalty + by_option[option]) < math.inf:
                so_far_m += span_m
                state = (option, so_far_m if so_far_m < min_length_m else min_length_m, after_a_gap)
                if state not in ahead or total < ahead[state][0]:
                    ahead[state] = (total, (option, path))
        states = ahead

    picks, ((_, path), _) = [], _best_states(states, min_length_m)
    while path:
        option, path = path
        picks.append(option)
    return np.array(picks[::-1])


def _best_states(states: _States, min_length_m: float) -> tuple[_Best, _Best]:
    """Return the lowest penalty, with its path, among the states that may end here; and the same among those that may change option here."""
    may_end: _Best = (math.inf, None)
    may_change = may_end
    for (option, so_far_m, after_a_gap), so_far in states.items():
        if so_far[0] < may_end[0] and (so_far_m >= min_length_m or after_a_gap):
            may_end = so_far
        if so_far[0] < may_change[0] and so_far_m >= min_length_m and option != UNSOLVED:
            may_change = so_far
    return may_end, may_change
