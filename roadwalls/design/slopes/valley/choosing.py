"""The cheapest remedy that holds the slope beneath each panel."""

from dataclasses import dataclass

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import Candidates, choose_cheapest
from roadwalls.design.slopes.grading import Grade, in_any_case, passes, with_the_best
from roadwalls.design.slopes.valley.trials import RemedyTrials


def _static_on_offer(trials: RemedyTrials) -> Array:
    return np.where(np.isfinite(trials.cost), trials.static, 0)


def serves(trials: RemedyTrials) -> Array:
    """Which remedies may be built, as far as is known."""
    return passes(_static_on_offer(trials), trials.is_searched, trials.grades)


def _weigh(trials: RemedyTrials, worst_grade: Grade) -> Array:
    """Cost, under penalties for its grade and then for its steps, which outweigh any cost. Infinite where it does not serve."""
    grades = trials.grades
    dearest = np.max(trials.cost, initial=0, where=np.isfinite(trials.cost)) + 1
    demerit = 2 * grades + trials.breaks_a_step[..., None]
    return np.where(serves(trials) & (grades <= worst_grade), trials.cost + dearest * demerit, np.inf)


def choose_remedies(trials: RemedyTrials, worst_grade: Grade = Grade.HILLSIDE) -> Array:
    """Each panel's place among its (walls, nailings), flattened, or UNSOLVED."""
    as_designed = np.zeros(trials.cost.shape, dtype=bool)
    as_designed[:, 0, 0] = True
    trials.search(as_designed)
    trials.sift(as_designed[..., 0])
    return choose_cheapest(_RemedyCandidates(trials, worst_grade))


@dataclass
class _RemedyCandidates(Candidates):
    """Arrays are (panels, walls, nailings)."""

    trials: RemedyTrials
    worst_grade: Grade

    def penalties(self) -> Array:
        """Each wall that might beat the best so far is first tried with a few slips, which filters out most of them."""
        trials = self.trials
        while True:
            penalties = _weigh(trials, self.worst_grade)
            to_beat = np.where(trials.is_sifted[..., None], penalties, np.inf).min(axis=(1, 2))
            if not (rivals := ~trials.is_sifted & (penalties.min(axis=2) < to_beat[:, None])).any():
                return penalties
            trials.sift(rivals)

    def _lacks_natural_slope(self) -> Array:
        """(panels, walls, nailings, sections): where a slip is below its limit, and the natural slope is not yet searched."""
        trials = self.trials
        return in_any_case(trials.factors < trials.limits) & np.isnan(trials.untouched[..., 0])

    def not_yet_checked(self, is_picked: Array) -> Array:
        wanted = with_the_best(is_picked, _static_on_offer(self.trials))
        return wanted & (~self.trials.is_searched | self._lacks_natural_slope().any(axis=-1))

    def check(self, wanted: Array) -> None:
        if (sections := wanted[..., None] & self._lacks_natural_slope()).any():
            self.trials.search_untouched(np.any(sections, axis=2))
        else:
            self.trials.search(wanted)
