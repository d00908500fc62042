"""The acceptance rule for both sides of the road: which candidates may be built, and the words that say why."""

import functools
from enum import IntEnum

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.choosing import one_at_each_place

# A candidate whose static factor of safety is below 1.0 must reach this share of the best candidate's.
NEAR_THE_BEST = 0.98


class Grade(IntEnum):
    """How safe a candidate leaves the slope. A lower grade is preferred, whatever it costs."""

    OK = 0  # it meets every limit
    MARGINAL = 1  # below a limit, but as safe as the natural slope, with a static factor of 1.0 or more
    HILLSIDE = 2  # as safe as the natural slope, but with a static factor below 1.0
    WORSE = 3  # below a limit, and less safe than the natural slope. It is never built


CAUSE_OF = {Grade.OK: None, Grade.MARGINAL: "marginal", Grade.HILLSIDE: "hillside", Grade.WORSE: "wall"}
WHY_CHOSEN = {
    Grade.OK: "This is the cheapest treatment that meets every limit",
    Grade.MARGINAL: "No treatment meets every limit. This is the cheapest that is as safe as the natural slope",
    Grade.HILLSIDE: "No treatment reaches a static factor of safety of 1.0. This is the cheapest that is within 2% of the safest",
}


def is_worse(factors: Values, natural: Values, limits: Values) -> Values:
    """Return where a slip is less safe than required, and less safe than the natural slope. It is false where `natural` is NaN."""
    return (factors < limits) & (factors < natural)


def grade_slips(factors: Array, natural: Array, limits: Array) -> Array:
    """Return the Grade of each set of factors of safety. The last axis is by load case, and the static case is first."""
    as_safe = np.where(factors[..., 0] >= 1, Grade.MARGINAL, Grade.HILLSIDE)
    failing = np.where(in_any_case(is_worse(factors, natural, limits)), Grade.WORSE, as_safe)
    return np.where(in_any_case(factors < limits), failing, Grade.OK)


def in_any_case(flags: Array) -> Array:
    """Return `flags.any(axis=-1)`. numpy's own is slow on so short an axis."""
    return np.asarray(functools.reduce(np.logical_or, np.moveaxis(flags, -1, 0)))


def passes(static: Array, is_searched: Array, grades: Array) -> Array:
    """Return which candidates may be built, on the slips tried so far. The arguments are the arrays of `trials.Trials`.

    None may be WORSE. Each needs a static factor of safety of 1.0, or within 2% of the safest that is fully searched at its place.
    """
    # A WORSE candidate still counts as the best. Otherwise a far larger cut could win only because its longer search
    # finds a less stable natural slope.
    best = np.where(is_searched, static, 0).max(axis=tuple(range(1, static.ndim)), keepdims=True)
    return (static > 0) & (grades != Grade.WORSE) & (static >= np.minimum(NEAR_THE_BEST * best, 1))


def why_rejected(grades: Array, may_be_built: Array) -> dict[str, Array]:
    """Return each reason for which `passes` rejects a candidate, with where it applies."""
    return {
        "it is less safe than required, and less safe than the natural slope": grades == Grade.WORSE,
        "its static factor of safety is below 1.0, and another treatment is over 2% safer": ~may_be_built,
    }


def with_the_best(is_picked: Array, static: Array) -> Array:
    """Return flags for the picked candidates, and for the safest one wherever a pick's static factor of safety is below 1.0."""
    best = one_at_each_place(static.reshape(len(static), -1).argmax(axis=1), static.shape)
    return is_picked | (best & (is_picked & (static < 1)).any(axis=tuple(range(1, static.ndim)), keepdims=True))


def worst_section(factors: Array, natural: Array, limits: Array) -> Array:
    """Return each place's section with the worst grade, and then the lowest ratio of factor to limit. Inputs are (places, sections, cases)."""
    margin = np.minimum((factors / limits).min(axis=-1), 9)
    return np.asarray((10 * grade_slips(factors, natural, limits) - margin).argmax(axis=-1))
