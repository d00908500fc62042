"""The cheapest treatment that holds each span, kept for some way along the road."""

from functools import partial

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import UNSOLVED, Candidates, choose_cheapest
from roadwalls.design.slopes.cuts.holding import lightest_path
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.grading import (
    Grade,
    grade_slips,
    in_any_case,
    passes,
    with_the_best,
)

# A worse grade outweighs any cost, and no treatment at all outweighs any grade.
_GRADE_WEIGHT, _UNSOLVED_WEIGHT = 1e2, 1e5


def serves(trials: CutTrials, grades: Array) -> Array:
    """(spans, treatments): which may be built, as far as is known."""
    return passes(_static_on_offer(trials), trials.is_searched, grades.max(axis=1))


def _static_on_offer(trials: CutTrials) -> Array:
    """0 where it cannot be built. One that is worse than its own untouched ground is still on offer, so that a far
    larger cut does not win merely because its longer search finds the hill less steady.
    """
    return np.where(trials.obstacle == Obstacle.NONE, trials.factors[..., 0].min(axis=1), 0)


def choose_treatments(trials: CutTrials) -> Array:
    """Each span's place in the list of treatments, or UNSOLVED."""
    return choose_cheapest(_TreatmentCandidates(trials))


class _TreatmentCandidates(Candidates):
    """Arrays are (spans, treatments). The treatments along one unbroken cut are picked together."""

    def __init__(self, trials: CutTrials) -> None:
        self._trials = trials
        first, last = trials.cuts.batch.ends
        self._cut = np.cumsum([0, *((first[1:] != last[:-1]) | np.diff(trials.cuts.takes_walls))])
        # Each cut has its own scale of cost, so that its treatment does not depend on what else is in the batch.
        starts = np.flatnonzero(np.diff(self._cut, prepend=-1))
        self._scale = (
            np.maximum.reduceat(trials.cost.max(axis=1) / trials.length_m, starts)[self._cut, None] + 1
        )
        self._penalties = _weigh(trials, self._scale)
        self._picked, self._has_changed = np.full(len(first), UNSOLVED), np.ones(len(first), dtype=bool)
        self._is_member = _list_held(trials)

    def penalties(self) -> Array:
        return self._penalties

    def pick(self, penalties: Array) -> Array:
        for number in np.unique(self._cut[self._has_changed]).tolist():
            own = self._cut == number
            self._picked[own] = _hold(self._trials, self._is_member, penalties[own], self._trials.length_m[own])
        return self._picked

    def not_yet_checked(self, is_picked: Array) -> Array:
        trials = self._trials
        lacks_natural_slope = (_below_limit(trials) & np.isnan(trials.untouched[..., 0])).any(axis=1)
        return with_the_best(is_picked, _static_on_offer(trials)) & (~trials.is_searched | lacks_natural_slope)

    def check(self, wanted: Array) -> None:
        """The quick steps come first. A treatment goes on to the next step only if its penalty has not risen."""
        trials, before, going_on = self._trials, self._penalties, wanted
        for step in (trials.sift, partial(_compare_with_nature, trials), trials.design_walls, trials.search):
            step(going_on)
            penalties = _weigh(trials, self._scale)
            going_on = going_on & (penalties <= before) & (trials.obstacle == Obstacle.NONE)
        # Where one treatment turns out worse, the others will be wanted too, so they are filtered together.
        trials.sift((wanted & (penalties > before)).any(axis=1, keepdims=True) & np.isfinite(penalties))
        self._penalties = _weigh(trials, self._scale)
        self._has_changed = (self._penalties != before).any(axis=1)


def _below_limit(trials: CutTrials) -> Array:
    return in_any_case(trials.factors < trials.limits)


def _compare_with_nature(trials: CutTrials, wanted: Array) -> None:
    trials.search_untouched(wanted[:, None] & _below_limit(trials))


def _weigh(trials: CutTrials, dearest_per_m: Array) -> Array:
    """(spans, treatments): cost, under a penalty for its grade. Infinite where it does not serve."""
    grades = grade_slips(trials.factors, trials.untouched, trials.limits)
    if trials.cuts.stretch.settings.slope.design:
        usable, demerit = serves(trials, grades), trials.mean_over_sections(grades)
    else:
        # Nothing is chosen but the least deepening that meets the limits.
        usable = trials.obstacle == Obstacle.NONE
        deeper_m = np.array([each.deeper_m for each in trials.treatments])
        demerit = (grades != Grade.OK).any(axis=1) * (1 + deeper_m)
    return np.where(
        usable, trials.cost / dearest_per_m + _GRADE_WEIGHT * demerit * trials.length_m[:, None], np.inf
    )


def _list_held(trials: CutTrials) -> Array:
    """(what is held along a cut, treatments): which are the same but for nails and depth, which may change at any joint."""
    held = [each._replace(nail_m=0.0, deeper_m=0.0) for each in trials.treatments]
    return np.array([[each == one for each in held] for one in dict.fromkeys(held)])


def _hold(trials: CutTrials, is_member: Array, weights: Array, length_m: Array) -> Array:
    """The lightest choice along one unbroken cut."""
    by_member = np.where(is_member, weights[:, None], np.inf)
    options = by_member.min(axis=-1).tolist()  # by span, and by what is held
    settings = trials.cuts.stretch.settings
    hold_m = settings.cut.hold_m - 1e-3 if settings.slope.design else 0.0
    picks = lightest_path(options, length_m.tolist(), hold_m, _UNSOLVED_WEIGHT)
    return np.where(picks == UNSOLVED, UNSOLVED, by_member[np.arange(len(picks)), picks].argmin(axis=-1))
