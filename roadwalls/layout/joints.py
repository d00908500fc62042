"""The joints and types that make one wall cheapest, by dynamic programming."""

from collections.abc import Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.layout.spans import Span


def least_cost_path(spans: Sequence[Span], costs: Array, penalty: float) -> list[tuple[Span, int]]:
    """Spans that cover a wall end to end, each with its type, at the least cost with a penalty for each change of type.

    Spans are in order of their last slice. `costs` is (spans, types).
    """
    kinds = np.arange(costs.shape[1])
    # By slice, and by the type of the panel that ends there: the least cost so far, that panel, and the type before it.
    least = {min(span.first for span in spans): np.zeros(len(kinds))}
    last_span: dict[int, Array] = {}
    kind_before: dict[int, Array] = {}
    for number, span in enumerate(spans):
        so_far = least[span.first]
        before = np.where(so_far <= so_far.min() + penalty, kinds, so_far.argmin())
        total = so_far[before] + penalty * (before != kinds) + costs[number]
        if span.last not in least:
            least[span.last] = np.full(len(kinds), np.inf)
            last_span[span.last], kind_before[span.last] = np.zeros((2, len(kinds)), dtype=int)
        better = total < least[span.last] - 0.005
        least[span.last][better] = total[better]
        last_span[span.last][better] = number
        kind_before[span.last][better] = before[better]

    path = []
    at = spans[-1].last
    kind = int(least[at].argmin())
    while at in last_span:
        span = spans[last_span[at][kind]]
        path.append((span, kind))
        at, kind = span.first, int(kind_before[at][kind])
    return path[::-1]
