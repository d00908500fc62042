"""A smooth move along the road, as a quadratic B-spline, and the cheapest one by dynamic programming.

Each span of the spline hangs on three control values, so a state of two neighbouring controls sees the whole of a
span: its position, its direction and its curvature. Limits on all three are therefore exact in the search.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches

SPAN_M = 16.0
_PICKS_AT_ONCE = 6000


class Offsets(NamedTuple):
    """A shift or a lift at some points, with its first and second derivatives along the road."""

    value_m: Array
    slope: Array
    bend_per_m: Array


class Spline:
    def __init__(self, first_m: float, last_m: float) -> None:
        self.spans = max(round((last_m - first_m) / SPAN_M), 1)
        self._first_m = first_m
        self.span_m = (last_m - first_m) / self.spans

    def locate(self, distance_m: Array) -> tuple[Array, Array]:
        """Each point's span, and how far along it."""
        along = np.clip((distance_m - self._first_m) / self.span_m, 0, self.spans)
        span = np.minimum(along.astype(np.intp), self.spans - 1)
        return span, along - span

    def _move(self, a: Array, b: Array, c: Array, t: Array) -> Offsets:
        bend = a - 2 * b + c
        return Offsets(
            (a + b) / 2 + t * (b - a + t * bend / 2), (b - a + t * bend) / self.span_m, bend / self.span_m**2
        )

    def at(self, controls: Array, distance_m: Array) -> Offsets:
        span, t = self.locate(distance_m)
        return self._move(controls[span], controls[span + 1], controls[span + 2], t)

    def bounds(self, distance_m: Array, limit: Array) -> Array:
        """For each control, the tightest limit on the spans that it shapes."""
        found = np.full(self.spans + 2, np.inf)
        span = self.locate(distance_m)[0]
        for offset in range(3):
            np.minimum.at(found, span + offset, limit)
        return np.where(np.isfinite(found), found, 0)

    def try_picks(self, choices: Array, distance_m: Array) -> Offsets:
        """(points, options³): the move under every pick of a span's three controls from `choices` (controls, options)."""
        span, t = self.locate(distance_m)
        a, b, c = (
            choices[span + n].astype(np.float32)[:, pick] for n, pick in enumerate(picks_of(choices.shape[1]))
        )
        return self._move(a, b, c, t[:, None].astype(np.float32))

    def cheapest(self, options: int, distance_m: Array, cost: Callable[[Array], Array]) -> Array:
        """The option for each control. `cost` takes the numbers of points, and is laid out as `tried` is."""
        starts = np.searchsorted(self.locate(distance_m)[0], np.arange(self.spans + 1))
        best = np.zeros((options, options))
        came = np.empty((self.spans, options, options), np.int8)
        for part in batches(self.spans, _PICKS_AT_ONCE // options**3):
            each = cost(np.arange(starts[part.start], starts[part.stop]))
            by_span = np.add.reduceat(each, starts[part] - starts[part.start], dtype=float)
            for number, own in enumerate(by_span.reshape(-1, options, options, options), part.start):
                total = best[:, :, None] + own
                best, came[number] = total.min(axis=0), total.argmin(axis=0)
        path = list(np.unravel_index(best.argmin(), best.shape))[::-1]
        for number in reversed(range(self.spans)):
            path.append(came[number, path[-1], path[-2]])
        return np.array(path[::-1], dtype=np.intp)


def picks_of(options: int) -> Array:
    return np.indices((options,) * 3).reshape(3, -1)
