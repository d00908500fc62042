"""The cheapest treatment that holds each span, kept for some way along the road."""

from functools import partial

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.slopes.cuts.holding import lightest_path
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.grading import NEAR_THE_BEST, UNSOLVED, Grade, grade_slips, in_any_case

# A worse grade outweighs any cost, and no treatment at all outweighs any grade.
_GRADE_WEIGHT, _UNSOLVED_WEIGHT = 1e2, 1e5


def serves(trials: CutTrials, grades: Array) -> Array:
    """(spans, treatments): which may be built, as far as is known."""
    static = _static_on_offer(trials)
    best = np.where(trials.is_searched, static, 0).max(axis=1, keepdims=True)
    return (static > 0) & (grades != Grade.WORSE).all(axis=1) & (static >= np.minimum(NEAR_THE_BEST * best, 1))


def _static_on_offer(trials: CutTrials) -> Array:
    """0 where it cannot be built. One that is worse than its own untouched ground is still on offer, so that a far
    larger cut does not win merely because its longer search finds the hill less steady.
    """
    return np.where(trials.obstacle == Obstacle.NONE, trials.factors[..., 0].min(axis=1), 0)


def choose_treatments(trials: CutTrials) -> Array:
    """Each span's place in the list of treatments, or UNSOLVED.

    The choice is made on what is known, which flatters; what it picks is then tried, and it is made again.
    """
    first, last = trials.cuts.batch.ends
    chain = np.cumsum([0, *((first[1:] != last[:-1]) | np.diff(trials.cuts.takes_walls))])
    chosen, changed = np.full(len(chain), UNSOLVED), np.ones(len(chain), dtype=bool)
    # Each cut has its own measure, so that its treatment does not depend on what else is in the batch.
    starts = np.flatnonzero(np.diff(chain, prepend=-1))
    dearest_per_m = np.maximum.reduceat(trials.cost.max(axis=1) / trials.length_m, starts)[chain, None] + 1
    weights = _weigh(trials, dearest_per_m)
    is_member = _list_held(trials)
    while True:
        for number in np.unique(chain[changed]).tolist():
            own = chain == number
            chosen[own] = _hold(trials, is_member, weights[own], trials.length_m[own])
        wanted = _doubts(trials, chosen)
        if not wanted.any():
            return chosen
        before, hopeful = weights, wanted
        for step in (trials.sift, partial(_compare_with_nature, trials), trials.design_walls, trials.search):
            step(hopeful)
            weights = _weigh(trials, dearest_per_m)
            hopeful = hopeful & (weights <= before) & (trials.obstacle == Obstacle.NONE)
        # Where one treatment disappoints, the others will be wanted too, and are sifted together.
        trials.sift((wanted & (weights > before)).any(axis=1, keepdims=True) & np.isfinite(weights))
        weights = _weigh(trials, dearest_per_m)
        changed = (weights != before).any(axis=1)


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


def _doubts(trials: CutTrials, chosen: Array) -> Array:
    """(spans, treatments): what must still be tried before this choice stands."""
    numbers = np.arange(len(trials.treatments))
    wanted = numbers == chosen[:, None]
    # Below 1.0 a treatment must be near the best on offer, so that one must be known.
    static = _static_on_offer(trials)
    wanted |= (wanted & (static < 1)).any(axis=1, keepdims=True) & (numbers == static.argmax(axis=1)[:, None])
    lacks_nature = (_below_limit(trials) & np.isnan(trials.untouched[..., 0])).any(axis=1)
    return wanted & (~trials.is_searched | lacks_nature)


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
