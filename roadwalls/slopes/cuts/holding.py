"""One treatment kept for some way along a cut: the lightest such choice, by dynamic programming."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from roadwalls.common.arrays import Array

UNSOLVED = -1
# The last option taken, and the path before it.
Path: TypeAlias = "tuple[int, Path] | None"


class _Held(NamedTuple):
    option: int
    so_far_m: float  # up to the length that it must be held for
    after_a_gap: bool  # it began at the start of the cut, or after an unsolved span


def lightest_path(
    options: list[list[float]], length_m: list[float], hold_m: float, unsolved_per_m: float
) -> Array:
    """For each span, the option that it takes. One is held for less than `hold_m` only where it has no neighbour."""
    gap = _Held(UNSOLVED, hold_m, after_a_gap=True)
    states: dict[_Held, tuple[float, Path]] = {gap: (0.0, None)}  # the weight so far, and the path to it

    def lightest(allowed: Callable[[_Held], bool]) -> tuple[float, Path]:
        return min(
            (so_far for held, so_far in states.items() if allowed(held)),
            key=lambda each: each[0],
            default=(np.inf, None),
        )

    def may_end(held: _Held) -> bool:
        return held.so_far_m >= hold_m or held.after_a_gap

    for weights, span_m in zip(options, length_m):
        weight, path = lightest(may_end)
        ahead: dict[_Held, tuple[float, Path]] = {gap: (weight + unsolved_per_m * span_m, (UNSOLVED, path))}
        starts = ((False, lightest(lambda held: held.so_far_m >= hold_m and held != gap)), (True, states[gap]))
        fresh = [
            (_Held(option, 0.0, after_a_gap), start)
            for option in range(len(weights))
            for after_a_gap, start in starts
        ]
        for (option, so_far_m, after_a_gap), (weight, path) in (*states.items(), *fresh):
            if option != UNSOLVED and (total := weight + weights[option]) < np.inf:
                held = _Held(option, min(so_far_m + span_m, hold_m), after_a_gap)
                if held not in ahead or total < ahead[held][0]:
                    ahead[held] = (total, (option, path))
        states = ahead

    picks, (_, path) = [], lightest(may_end)
    while path:
        option, path = path
        picks.append(option)
    return np.array(picks[::-1])
