"""The cheapest remedy that holds the slope beneath each panel."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.slopes.grading import NEAR_THE_BEST, UNSOLVED, Grade
from roadwalls.design.slopes.valley.trials import MOST_SECTIONS, RemedyTrials


def _static_on_offer(trials: RemedyTrials) -> Array:
    return np.where(np.isfinite(trials.cost), trials.static, 0)


def serves(trials: RemedyTrials) -> Array:
    """Which remedies may be built, as far as is known."""
    static = _static_on_offer(trials)
    best = np.where(trials.is_searched, static, 0).max(axis=(1, 2), keepdims=True)
    return (static > 0) & (trials.grades != Grade.WORSE) & (static >= np.minimum(NEAR_THE_BEST * best, 1))


def _weigh(trials: RemedyTrials, worst_grade: Grade) -> Array:
    """Cost, under penalties for its grade and then for its steps, which outweigh any cost. Infinite where it does not serve."""
    grades = trials.grades
    dearest = np.max(trials.cost, initial=0, where=np.isfinite(trials.cost)) + 1
    demerit = 2 * grades + trials.breaks_a_step[..., None]
    return np.where(serves(trials) & (grades <= worst_grade), trials.cost + dearest * demerit, np.inf)


def _marks(shape: tuple[int, ...], numbers: Array) -> Array:
    """True at each panel's one remedy."""
    return (np.arange(shape[1] * shape[2]) == numbers[:, None]).reshape(shape)


def choose_remedies(trials: RemedyTrials, worst_grade: Grade = Grade.HILLSIDE) -> Array:
    """Each panel's place among its (walls, nailings), flattened, or UNSOLVED.

    The choice is made on what is known, which flatters; what it picks is then tried, and it is made again.
    """
    shape = trials.cost.shape
    as_designed = _marks(shape, np.zeros(shape[0], dtype=int))
    trials.search(as_designed)
    trials.sift(as_designed[..., 0])
    while True:
        weights = _weigh(trials, worst_grade)
        to_beat = np.where(trials.is_sifted[..., None], weights, np.inf).min(axis=(1, 2))
        if (rivals := ~trials.is_sifted & (weights.min(axis=2) < to_beat[:, None])).any():
            trials.sift(rivals)
            continue
        chosen = np.where(np.isfinite(to_beat), weights.reshape(shape[0], -1).argmin(axis=1), UNSOLVED)
        wanted = _marks(shape, chosen)
        # Below 1.0 a remedy must be near the best on offer, so that one must be known.
        static = _static_on_offer(trials)
        best = _marks(shape, static.reshape(shape[0], -1).argmax(axis=1))
        panel, wall, nailing = np.nonzero(wanted)
        below_limit = np.zeros((*shape[:2], MOST_SECTIONS), dtype=bool)
        below_limit[panel, wall] = (trials.factors[panel, wall, nailing] < trials.limits).any(axis=-1)
        wanted |= best & (wanted & (static < 1)).any(axis=(1, 2), keepdims=True)
        if (below_limit & np.isnan(trials.untouched[:, :, 0, :, 0])).any():
            trials.search_untouched(below_limit)
        elif (wanted & ~trials.is_searched).any():
            trials.search(wanted & ~trials.is_searched)
        else:
            return chosen
