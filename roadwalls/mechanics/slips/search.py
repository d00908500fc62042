"""The search for each cross-section's critical circle: a coarse grid, then a pattern search from its best points.

A circle is given by three shares, each from 0 to 1: the place of its exit, the place of its entry, and its depth between
the shallowest arc that passes beneath the wall and the deepest arc that does not overhang.
"""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.slips.bishop import Circles, Slopes

if TYPE_CHECKING:
    from roadwalls.mechanics.slips.search_kernel import SearchRanges

SLICES = 32
_COARSE = np.array(list(product(np.linspace(0, 1, 7), np.linspace(0, 1, 9), (0, 0.25, 0.6, 1))))
# The entries and depths that are tried from each of several exits, where each has a minimum of its own.
_FROM_AN_EXIT = list(product((0, 0.2, 0.45, 0.72, 1), (0.1, 0.3, 0.5, 0.75)))

Cases = Sequence[Sequence[LoadCombination]]  # the combinations of each load case


class SearchLimits(NamedTuple):
    exit_m: Array  # (sections, 2 or more): from, any places between that must be tried, and to
    entry_m: Array
    beneath: Array | None = None  # (sections, points, 2) that every circle must pass under
    by_exit: bool = False  # the factor of safety jumps at each of those exits, as at the heads of nails

    def take(self, sections: Array) -> "SearchLimits":
        """Return the limits of some of the cross-sections [no formula]."""
        beneath = None if self.beneath is None else self.beneath[sections]
        return SearchLimits(self.exit_m[sections], self.entry_m[sections], beneath, self.by_exit)


class Critical(NamedTuple):
    value: Array
    circles: Circles
    shares: Array  # (sections, 3)


def _grid(limits: SearchLimits) -> Array:
    if not limits.by_exit:
        return _COARSE
    exits = np.linspace(0, 1, limits.exit_m.shape[1])
    return np.array([(exit, *rest) for exit in exits for rest in _FROM_AN_EXIT])


def _ranges(limits: SearchLimits) -> "SearchRanges":
    from roadwalls.mechanics.slips.search_kernel import SearchRanges

    beneath = np.empty((len(limits.exit_m), 0, 2)) if limits.beneath is None else limits.beneath
    arrays = (limits.exit_m, limits.entry_m, beneath)
    return SearchRanges._make(np.array(each, float, order="C") for each in arrays)


def _case_edges(cases: Cases) -> Array:
    return np.cumsum([0, *map(len, cases)])


def critical_circles(
    slopes: Slopes, limits: SearchLimits, cases: Cases, slices: int = SLICES, halvings: int = 4
) -> list[Critical]:
    """Return, for each load case, the circle with the lowest factor of safety under any of its combinations [Bishop]."""
    from roadwalls.mechanics.slips.bishop_kernel import slice_table
    from roadwalls.mechanics.slips.search_kernel import search

    ranges, grid, work = _ranges(limits), _grid(limits), slice_table(slices)
    loads, edges = slopes.load_table([load for loads in cases for load in loads]), _case_edges(cases)
    found = search(slopes.ground, slopes.nails, ranges, grid, limits.by_exit, loads, edges, work, halvings)
    sections = np.arange(len(limits.exit_m))
    return [Critical(table[:, 0], Circles(sections, *table[:, 4:].T), table[:, 1:4]) for table in found]


def try_circles(
    slopes: Slopes, limits: SearchLimits, loads: Sequence[LoadCombination], shares: Array, slices: int = SLICES
) -> Array:
    """Return the factors of safety as (sections, tries, loads). Each try is a circle's three shares; infinite if it has no circle [Bishop]."""
    from roadwalls.mechanics.slips.bishop_kernel import slice_table
    from roadwalls.mechanics.slips.search_kernel import try_each

    shares, work = np.array(shares, float, order="C"), slice_table(slices)
    return try_each(slopes.ground, slopes.nails, _ranges(limits), shares, slopes.load_table(loads), work)


def has_circles(slopes: Slopes, limits: SearchLimits) -> Array:
    """Return whether the coarse grid gives any circle in each cross-section. Under a wide base on a steep hill, all may overhang [geometry]."""
    from roadwalls.mechanics.slips.search_kernel import any_exist

    return any_exist(slopes.ground, _ranges(limits), _grid(limits))


def lowest_among(slopes: Slopes, limits: SearchLimits, cases: Cases, shares: Array) -> Array:
    """Return the lowest factor of safety of these circles as (sections, cases). It is an upper bound on a search's result [Bishop]."""
    factors = try_circles(slopes, limits, [load for loads in cases for load in loads], shares)
    return np.minimum.reduceat(factors.min(axis=1), _case_edges(cases)[:-1], axis=1)


def holding_cohesion_kpa(slopes: Slopes, limits: SearchLimits) -> Array:
    """Return the top soil's cohesion in kPa at which each cross-section's factor of safety is 1, with no loads [Bishop].

    A search with no load combinations finds this cohesion, with its sign changed.
    """
    return -critical_circles(slopes, limits, [[]], halvings=3)[0].value
