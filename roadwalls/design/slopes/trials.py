"""The steps that check a candidate for slips, which are the same on both sides of the road.

A full search is slow, so a candidate goes through these steps only while it still looks the cheapest:

1. Filter it with a few slips. The true factor of safety can only be lower than theirs, so this rejects most candidates.
2. Search the natural slope, if the candidate is below a limit. The acceptance rule in `grading` compares the two.
3. Search it in full, which finds its critical slips.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from roadwalls.common.arrays import Array, steps
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.slopes.findings import governing_check, reported_factor
from roadwalls.design.slopes.grading import Grade, in_any_case, passes, with_the_best
from roadwalls.walls.conditions import Conditions

SECTIONS_AT_ONCE = 256  # limits the memory that a search takes
_DEEPENING_STEP_M = 0.5


def deepening_steps_m(max_m: float) -> list[float]:
    """Return the extra depths at which a foundation is tried."""
    return np.union1d(steps(_DEEPENING_STEP_M, max_m, _DEEPENING_STEP_M), max_m).tolist()


class Trials(ABC):
    """What is known so far of every candidate at some spans or panels. Arrays are (places, candidates); candidates may have two axes."""

    factors: Array  # (..., sections, cases): the lowest factor of safety found so far, or infinity
    natural_factors: Array  # (..., sections, cases): those of the natural slope, or NaN until it is searched
    static: Array  # the lowest static factor of safety of any section, or 0 if the candidate cannot be built
    grades: Array  # the Grade of its worst section
    is_searched: Array  # in full, at every section

    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self.cases = conditions, conditions.loaded_combinations
        self.limits = np.array([conditions.limit("global_slope", case) for case in conditions.code.case_names])

    @abstractmethod
    def filter_with_few_slips(self, wanted: Array) -> None: ...

    @abstractmethod
    def search_natural_slope(self, wanted: Array) -> None: ...

    @abstractmethod
    def search_in_full(self, wanted: Array) -> None: ...

    def may_be_built(self) -> Array:
        return passes(self.static, self.is_searched, self.grades)

    def needs_natural_slope(self) -> Array:
        """Return the (..., sections) where a slip is below its limit, and the natural slope is not yet searched."""
        return in_any_case(self.factors < self.limits) & np.isnan(self.natural_factors[..., 0])

    def not_yet_checked(self, is_picked: Array) -> Array:
        """Return the candidates that need another step before these picks can be trusted."""
        is_incomplete = ~self.is_searched | self.needs_natural_slope().any(axis=-1)
        return with_the_best(is_picked, self.static) & is_incomplete

    def by_case(self, factors: Array) -> Mapping[str, float]:
        return FrozenMap(zip(self.conditions.code.case_names, map(reported_factor, factors)))

    def describe_safest(self, place: int, subject: str) -> str:
        """Return text that compares a place's safest candidate with its limit. It is empty if that meets the limits, or none can be built."""
        best = (place, *np.unravel_index(self.static[place].argmax(), self.static.shape[1:]))
        check = governing_check(self.by_case(self.factors[best].min(axis=0)), self.conditions)
        if check.ok or not self.static[best]:
            return ""
        gives = f"{check.value:g}" if self.is_searched[best] else f"at most {check.value:g}"
        worse = ", and is less safe than the natural slope" if self.grades[best] == Grade.WORSE else ""
        return f" A factor of safety of {check.limit:g} is required ({check.case}). {subject} gives {gives}{worse}."
