"""The one routine that picks the cheapest candidate that passes.

A full check of a candidate is slow. So a candidate that is not yet checked is ranked by a lower bound on its cost, and
the one that ranks first is checked. The check can only raise its cost or fail it. Once the first in rank is fully
checked, no other candidate can be cheaper, and the rest need never be checked.
"""

from abc import ABC, abstractmethod

import numpy as np

from roadwalls.common.arrays import Array

UNSOLVED = -1  # in place of a candidate's number, where none passes


class Candidates(ABC):
    """What could be built at each of several places. Arrays are (places, candidates); the candidates may have several axes."""

    @abstractmethod
    def penalties(self) -> Array:
        """Each candidate's cost, with any penalty added. It is a lower bound until it is checked, and infinite if it fails."""

    @abstractmethod
    def not_yet_checked(self, is_picked: Array) -> Array:
        """Return true for each candidate that must still be checked before those in `is_picked` can be accepted as the cheapest."""

    @abstractmethod
    def check(self, wanted: Array) -> None:
        """Check the candidates where `wanted` is true. If a check has several stages, one call may do only the next stage."""

    def pick(self, penalties: Array) -> Array:
        """Return the number of the lowest-penalty candidate at each place, or UNSOLVED. Override it where places affect each other."""
        return np.where(penalties.min(axis=1) < np.inf, penalties.argmin(axis=1), UNSOLVED)


def choose_cheapest(candidates: Candidates) -> Array:
    """Return the number of the passing candidate that `pick` chooses at each place, or UNSOLVED. Several axes of candidates count as one list."""
    while True:
        penalties = candidates.penalties()
        picked = candidates.pick(penalties.reshape(len(penalties), -1))
        wanted = candidates.not_yet_checked(one_at_each_place(picked, penalties.shape))
        if not wanted.any():
            return picked
        candidates.check(wanted)


def one_at_each_place(numbers: Array, shape: tuple[int, ...]) -> Array:
    """Return an array of this shape, (places, candidates), which is true only for the candidate that `numbers` gives for each place."""
    return (np.arange(np.prod(shape[1:])) == numbers[:, None]).reshape(shape)
