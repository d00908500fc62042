"""How well a treatment holds a slope, against its limits and against the ground as it was."""

import functools
from enum import IntEnum

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import one_at_each_place

# Below 1.0, a treatment must come this near the best static factor on offer.
NEAR_THE_BEST = 0.98


class Grade(IntEnum):
    OK = 0  # it meets every limit
    MARGINAL = 1  # or is no worse than the untouched ground, and reaches 1.0 static
    HILLSIDE = 2  # or is no worse than ground that itself computes below 1.0
    WORSE = 3


CAUSE_OF = {Grade.OK: None, Grade.MARGINAL: "marginal", Grade.HILLSIDE: "hillside", Grade.WORSE: "wall"}
WORSE_WORDS = "it is below both its limit and the untouched ground"
FAR_FROM_BEST_WORDS = "it is below 1.0, and over 2% below the best"
BEST_OF = {
    Grade.OK: "is the cheapest treatment that meets every limit",
    Grade.MARGINAL: "is the cheapest treatment that leaves the slope no worse than it was, since none meets every limit",
    Grade.HILLSIDE: "is the cheapest treatment within 2% of the best static factor on offer, since none reaches 1.0",
}


def grade_slips(factors: Array, untouched: Array, limits: Array) -> Array:
    """The last axis is by case. Untouched ground that has not been searched is given the benefit of the doubt."""
    below = factors < limits
    no_worse = np.where(factors[..., 0] >= 1, Grade.MARGINAL, Grade.HILLSIDE)
    failing = np.where(in_any_case(below & (factors < untouched)), Grade.WORSE, no_worse)
    return np.where(in_any_case(below), failing, Grade.OK)


def in_any_case(flags: Array) -> Array:
    """As `any` along the last axis, which is slow on so short a one."""
    return np.asarray(functools.reduce(np.logical_or, np.moveaxis(flags, -1, 0)))


def passes(static: Array, is_searched: Array, grades: Array) -> Array:
    """Which candidates may be built, as far as is known. Arrays are (places, candidates), and `grades` are of the worst section.

    `static` is the lowest static factor of safety, or 0 for a candidate that cannot be built.
    """
    best = np.where(is_searched, static, 0).max(axis=tuple(range(1, static.ndim)), keepdims=True)
    return (static > 0) & (grades != Grade.WORSE) & (static >= np.minimum(NEAR_THE_BEST * best, 1))


def with_the_best(is_picked: Array, static: Array) -> Array:
    """The picks, and the safest candidate wherever a pick is below 1.0. Such a pick must be near the best, so that must be known."""
    best = one_at_each_place(static.reshape(len(static), -1).argmax(axis=1), static.shape)
    return is_picked | (best & (is_picked & (static < 1)).any(axis=tuple(range(1, static.ndim)), keepdims=True))


def worst_section(grades: Array, factors: Array, limits: Array) -> Array:
    """Of the sections on the last axis of `grades`: that of the worst grade, and then of the least margin."""
    margin = np.minimum((factors / limits).min(axis=-1), 9)
    return np.asarray((10 * grades - margin).argmax(axis=-1))
