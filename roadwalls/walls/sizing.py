"""Sizing a type: the cheapest section that passes at each height, and type sections."""

from collections.abc import Callable

import numpy as np

from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.common.choosing import UNSOLVED, Candidates, choose_cheapest
from roadwalls.walls.checks import passes
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.protocol import Catalogue, Dims, WallType, take_rows

_FIRST_TRIED = 256


def family(**choices: Values) -> dict[str, Array]:
    """Every combination of the choices, as arrays of (heights, candidates). The first choice is the height."""
    axes = (np.atleast_1d(np.asarray(each, dtype=float)) for each in choices.values())
    grids = np.meshgrid(*axes, indexing="ij")
    return {name: grid.reshape(len(grid), -1) for name, grid in zip(choices, grids)}


class _SectionCandidates(Candidates):
    """The sections that could be built at each height. Arrays are (heights, sections), with the cheapest first."""

    def __init__(self, dims: Dims, cost: Array, passing: Callable[[Dims], Array]) -> None:
        self._dims, self._passing = dims, passing
        self.order = np.argsort(cost, axis=1, kind="stable")
        self._cost = np.take_along_axis(cost, self.order, axis=1).astype(float)
        self._checked_count = 0

    def penalties(self) -> Array:
        return self._cost

    def not_yet_checked(self, is_picked: Array) -> Array:
        """Return the next group of sections in order of cost, at each height whose pick is not yet checked. A group is quicker to check."""
        first, wanted = self._checked_count, np.zeros_like(is_picked)
        wanted[is_picked[:, first:].any(axis=1), first : 2 * first + _FIRST_TRIED] = True
        return wanted & np.isfinite(self._cost)

    def check(self, wanted: Array) -> None:
        passes = self._passing(take_rows(self._dims, (np.nonzero(wanted)[0], self.order[wanted])))
        self._cost[wanted] = np.where(passes, self._cost[wanted], np.inf)
        self._checked_count = 2 * self._checked_count + _FIRST_TRIED


def cheapest_passing(dims: Dims, cost: Array, passing: Callable[[Dims], Array]) -> dict[str, Array]:
    """Return each row's cheapest section that passes, or else its most expensive of finite cost. Infinite cost means it cannot be built."""
    dims = dict(zip(dims, np.broadcast_arrays(*dims.values())))
    candidates = _SectionCandidates(dims, cost, passing)
    chosen, rows = choose_cheapest(candidates), np.arange(len(cost))
    most_expensive = np.maximum(np.isfinite(cost).sum(axis=1) - 1, 0)
    return take_rows(dims, (rows, candidates.order[rows, np.where(chosen == UNSOLVED, most_expensive, chosen)]))


def cheapest_section(kind: WallType, dims: Dims, cost: Array, conditions: Conditions) -> dict[str, Array]:
    return cheapest_passing(dims, cost, lambda some: passes(kind.check(some, conditions), conditions))


def type_rows(heights_m: Array, step_m: float) -> Array:
    """Return the index of each height's type section: the height rounded up to a multiple of `step_m`, or else the tallest below that."""
    return np.searchsorted(heights_m, round_up(heights_m, step_m) + 1e-9) - 1


def build_to_type(own: Catalogue, step_m: float) -> Catalogue:
    """A catalogue in which each height uses the section of the next multiple of `step_m`, checked at the height built.

    TI 7.1 builds from standard designs. The step between them is this program's rule.
    """
    heights_m = own.dims["height_m"]
    next_up = type_rows(heights_m, step_m)
    dims = {**take_rows(own.dims, next_up), "height_m": heights_m, "type_height_m": heights_m[next_up]}
    # A type section that fails at its full height is not used at any lower height.
    results = {
        check: np.where(own.passing[next_up], values, own.results[check][next_up])
        for check, values in own.kind.check(dims, own.conditions).items()
    }
    return Catalogue(own.kind, own.conditions, dims, results)
