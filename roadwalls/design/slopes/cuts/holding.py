"""One treatment kept for some way along a cut: the lightest such choice, by dynamic programming."""

import math
from typing import TypeAlias

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import UNSOLVED

# The last option taken, and the path before it.
Path: TypeAlias = "tuple[int, Path] | None"


# The option, how far it has been held (up to the length that it must be), and whether it began at the start of the cut
# or after an unsolved span. It is a plain tuple, since very many are made.
_Held: TypeAlias = tuple[int, float, bool]
_States: TypeAlias = dict[_Held, tuple[float, Path]]  # the weight so far, and the path to it


def lightest_path(
    options: list[list[float]], length_m: list[float], hold_m: float, unsolved_per_m: float
) -> Array:
    """For each span, the option that it takes. One is held for less than `hold_m` only where it has no neighbour."""
    gap = (UNSOLVED, hold_m, True)
    states: _States = {gap: (0.0, None)}
    for weights, span_m in zip(options, length_m):
        may_end, may_change = _lightest(states, hold_m)
        ahead: _States = {gap: (may_end[0] + unsolved_per_m * span_m, (UNSOLVED, may_end[1]))}
        fresh = [
            ((option, 0.0, after_a_gap), start)
            for option, weight in enumerate(weights)
            if weight < math.inf
            for after_a_gap, start in ((False, may_change), (True, states[gap]))
        ]
        for (option, so_far_m, after_a_gap), (weight, path) in (*states.items(), *fresh):
            if option != UNSOLVED and (total := weight + weights[option]) < math.inf:
                so_far_m += span_m
                held = (option, so_far_m if so_far_m < hold_m else hold_m, after_a_gap)
                if held not in ahead or total < ahead[held][0]:
                    ahead[held] = (total, (option, path))
        states = ahead

    picks, ((_, path), _) = [], _lightest(states, hold_m)
    while path:
        option, path = path
        picks.append(option)
    return np.array(picks[::-1])


def _lightest(states: _States, hold_m: float) -> tuple[tuple[float, Path], tuple[float, Path]]:
    """Of those that may end here, and of those that may give way to another option."""
    may_end: tuple[float, Path] = (math.inf, None)
    may_change = may_end
    for (option, so_far_m, after_a_gap), so_far in states.items():
        if so_far[0] < may_end[0] and (so_far_m >= hold_m or after_a_gap):
            may_end = so_far
        if so_far[0] < may_change[0] and so_far_m >= hold_m and option != UNSOLVED:
            may_change = so_far
    return may_end, may_change
