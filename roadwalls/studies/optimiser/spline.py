"""A smooth move along the road, as a quadratic B-spline, and the cheapest such move by dynamic programming.

Here a span is one piece of the spline, about 16 m long. It depends on only three control values. They fix its position,
direction and curvature, so the search can apply the limits on all three exactly, one span at a time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches

SPAN_M = 16.0
_COMBINATIONS_AT_ONCE = 6000


class SplineValues(NamedTuple):
    """A shift or a lift at some points, with its first derivative (slope) and second derivative (bend) along the road."""

    value_m: Array
    slope: Array
    bend_per_m: Array


class Spline:
    def __init__(self, first_m: float, last_m: float) -> None:
        self.spans = max(round((last_m - first_m) / SPAN_M), 1)
        self._first_m = first_m
        self.span_m = (last_m - first_m) / self.spans

    def locate(self, distance_m: Array) -> tuple[Array, Array]:
        """Returns each point's span, and its position in that span from 0 to 1."""
        along = np.clip((distance_m - self._first_m) / self.span_m, 0, self.spans)
        span = np.minimum(along.astype(np.intp), self.spans - 1)
        return span, along - span

    def _move(self, a: Array, b: Array, c: Array, t: Array) -> SplineValues:
        bend = a - 2 * b + c
        return SplineValues(
            (a + b) / 2 + t * (b - a + t * bend / 2), (b - a + t * bend) / self.span_m, bend / self.span_m**2
        )

    def at(self, controls: Array, distance_m: Array) -> SplineValues:
        span, t = self.locate(distance_m)
        return self._move(controls[span], controls[span + 1], controls[span + 2], t)

    def bounds(self, distance_m: Array, limit: Array) -> Array:
        """Returns, for each control value, the lowest limit on the three spans that it affects."""
        found = np.full(self.spans + 2, np.inf)
        span = self.locate(distance_m)[0]
        for offset in range(3):
            np.minimum.at(found, span + offset, limit)
        return np.where(np.isfinite(found), found, 0)

    def try_combinations(self, choices: Array, distance_m: Array) -> SplineValues:
        """Returns the move (points, options³) for every combination of a span's three controls. `choices` is (controls, options)."""
        span, t = self.locate(distance_m)
        a, b, c = (
            choices[span + n].astype(np.float32)[:, pick]
            for n, pick in enumerate(combinations_of(choices.shape[1]))
        )
        return self._move(a, b, c, t[:, None].astype(np.float32))

    def cheapest(self, options: int, distance_m: Array, cost: Callable[[Array], Array]) -> Array:
        """Returns the option for each control that gives the lowest total cost. `cost` takes indices of points, and returns (points, options³)."""
        starts = np.searchsorted(self.locate(distance_m)[0], np.arange(self.spans + 1))
        best = np.zeros((options, options))
        previous = np.empty((self.spans, options, options), np.int8)
        for part in batches(self.spans, _COMBINATIONS_AT_ONCE // options**3):
            each = cost(np.arange(starts[part.start], starts[part.stop]))
            by_span = np.add.reduceat(each, starts[part] - starts[part.start], dtype=float)
            for number, own in enumerate(by_span.reshape(-1, options, options, options), part.start):
                total = best[:, :, None] + own
                best, previous[number] = total.min(axis=0), total.argmin(axis=0)
        path = list(np.unravel_index(best.argmin(), best.shape))[::-1]
        for number in reversed(range(self.spans)):
            path.append(previous[number, path[-1], path[-2]])
        return np.array(path[::-1], dtype=np.intp)


def combinations_of(options: int) -> Array:
    """Returns (3, options³): every way to choose an option for each of three controls."""
    return np.indices((options,) * 3).reshape(3, -1)
