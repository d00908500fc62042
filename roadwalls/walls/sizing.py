"""Sizing by search: of a family of sections for each height, the cheapest that passes."""

from collections.abc import Callable

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.walls.protocol import Dims, take_rows

_FIRST_TRIED = 256


def family(**choices: Values) -> dict[str, Array]:
    """Every combination, as (heights, candidates). The first choice is the height."""
    grids = np.meshgrid(
        *(np.atleast_1d(np.asarray(each, dtype=float)) for each in choices.values()), indexing="ij"
    )
    return {name: grid.reshape(len(grid), -1) for name, grid in zip(choices, grids)}


def cheapest_passing(dims: Dims, cost: Array, passing: Callable[[Dims], Array]) -> dict[str, Array]:
    """One section for each row. Those that cannot be built cost infinity; where none passes, the dearest is shown."""
    dims = dict(zip(dims, np.broadcast_arrays(*dims.values())))
    order = np.argsort(cost, axis=1, kind="stable")
    buildable = np.isfinite(cost).sum(axis=1)
    best = order[np.arange(len(cost)), np.maximum(buildable - 1, 0)]
    waiting = np.arange(len(cost))
    first = 0
    count = _FIRST_TRIED
    while len(waiting := waiting[buildable[waiting] > first]):
        tried = order[waiting, first : first + count]
        good = np.isfinite(cost[waiting[:, None], tried])
        good[good.copy()] = passing(take_rows(dims, (waiting[np.nonzero(good)[0]], tried[good])))
        hit = good.any(axis=1)
        best[waiting[hit]] = tried[hit, good[hit].argmax(axis=1)]
        waiting = waiting[~hit]
        first = first + count
        count = 2 * count
    return take_rows(dims, (np.arange(len(best)), best))
