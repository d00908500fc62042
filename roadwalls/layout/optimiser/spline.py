"""A smooth move along the road, as a quadratic B-spline, and the cheapest one by dynamic programming.

Each span of the spline hangs on three control values, so a state of two neighbouring controls sees the whole of a
span: its position, its direction and its curvature. Limits on all three are therefore exact in the search.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.arrays import Array, batches

SPAN_M = 20.0
_SPANS_AT_ONCE = 8


class Move(NamedTuple):
    value_m: Array
    slope: Array
    bend_per_m: Array


class Spline:
    def __init__(self, first_m: float, last_m: float) -> None:
        self.spans = max(round((last_m - first_m) / SPAN_M), 1)
        self._first_m, self.span_m = first_m, (last_m - first_m) / self.spans

    def placed(self, distance_m: Array) -> tuple[Array, Array]:
        """Each point's span, and how far along it."""
        along = np.clip((distance_m - self._first_m) / self.span_m, 0, self.spans)
        span = np.minimum(along.astype(np.intp), self.spans - 1)
        return span, along - span

    def _move(self, a: Array, b: Array, c: Array, t: Array) -> Move:
        bend = a - 2 * b + c
        return Move(
            (a + b) / 2 + t * (b - a + t * bend / 2), (b - a + t * bend) / self.span_m, bend / self.span_m**2
        )

    def at(self, controls: Array, distance_m: Array) -> Move:
        span, t = self.placed(distance_m)
        return self._move(controls[span], controls[span + 1], controls[span + 2], t)

    def bounds(self, distance_m: Array, limit: Array) -> Array:
        """For each control, the tightest limit on the spans that it shapes."""
        found, span = np.full(self.spans + 2, np.inf), self.placed(distance_m)[0]
        for offset in range(3):
            np.minimum.at(found, span + offset, limit)
        return np.where(np.isfinite(found), found, 0)

    def cheapest(self, choices: Array, distance_m: Array, cost: Callable[[Array, Move], Array]) -> Array:
        """One of each control's `choices` (controls, options). `cost` gives (points, options³) for numbered points."""
        span, t = self.placed(distance_m)
        options, starts = choices.shape[1], np.searchsorted(span, np.arange(self.spans + 1))
        best, came = np.zeros((options, options)), np.empty((self.spans, options, options), np.int8)
        picks = np.indices((options,) * 3).reshape(3, -1)
        for part in batches(self.spans, _SPANS_AT_ONCE):
            points = np.arange(starts[part.start], starts[part.stop])
            a, b, c = (
                choices[span[points] + offset][:, pick].astype(np.float32) for offset, pick in enumerate(picks)
            )
            each = cost(points, self._move(a, b, c, t[points, None].astype(np.float32)))
            for number in range(part.start, part.stop):
                own = each[starts[number] - starts[part.start] : starts[number + 1] - starts[part.start]]
                total = best[:, :, None] + own.sum(axis=0, dtype=float).reshape((options,) * 3)
                best, came[number] = total.min(axis=0), total.argmin(axis=0)
        path = list(np.unravel_index(best.argmin(), best.shape))[::-1]
        for number in reversed(range(self.spans)):
            path.append(came[number, path[-1], path[-2]])
        return choices[np.arange(len(choices)), path[::-1]]
