"""Array types, and the few array helpers that every package uses."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# A formula's argument: one number, or an array that broadcasts with the others.
Values = Any


def batches(count: int, size: int) -> Iterator[slice]:
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def runs(flags: Array) -> list[tuple[int, int]]:
    """Return the start index and the stop index (exclusive) of each unbroken group of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], flags, [False]]).astype(np.int8)))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist()))


def ratio(top: Values, bottom: Values, otherwise: float) -> Array:
    """Return top / bottom where bottom is positive, and `otherwise` elsewhere."""
    if isinstance(top, float) and isinstance(bottom, float):  # for single numbers, arrays would be slow
        return np.float64(top / bottom if bottom > 1e-12 else otherwise)  # type: ignore[return-value]
    found = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=found, where=np.greater(bottom, 1e-12), dtype=float)


def round_up(value: Values, step: float) -> Array:
    return np.round(np.ceil(np.asarray(value) / step - 1e-6) * step, 6) + 0.0


def steps(first: float, last: float, step: float) -> Array:
    """Return first, first + step and so on, up to and including last, without rounding errors."""
    return np.round(np.arange(first, last + step * 1e-6, step), 6)


def along_rows(rows: Array, position: Array) -> Array:
    """Interpolate each row of `rows` (..., k) at fractional column numbers (..., n). Beyond either end of a row, take its end value."""
    width = rows.shape[-1]
    position = np.minimum(np.maximum(position, 0), width - 1)
    column = np.minimum(position.astype(np.intp), width - 2)
    share = position - column
    column = column + np.arange(0, rows.size, width).reshape(*rows.shape[:-1], 1)
    flat = rows.reshape(-1)
    low = flat.take(column)
    return low + (flat[1:].take(column) - low) * share


def compact(values: Array) -> Array:
    """Save memory where all the values are equal, by returning a read-only array that stores only one."""
    return np.broadcast_to(values[:1].copy(), values.shape) if (values == values[:1]).all() else values
