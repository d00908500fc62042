"""The joints, types and toes that make one wall cheapest, by dynamic programming."""

from collections.abc import Callable, Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.layout.founding_levels.steps import StepRule
from roadwalls.design.layout.spans import Span

# Dearer than any wall, so that a step breaks its rule only where nothing else serves.
_TOO_GREAT, _TOO_SMALL = 1e12, 1e9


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


def least_cost_toes(
    first: Array, last: Array, toe_level_m: Array, cost: Array, rule_at: Callable[[int], StepRule]
) -> list[int]:
    """Of these offers of a span with a toe, those that cover a wall end to end at the least cost, within the rules for steps."""
    leaving, arriving = _by_slice(first), _by_slice(last)
    levels_m, level = np.unique(toe_level_m.round(6), return_inverse=True)
    least = np.where(first == first.min(), cost, np.inf)  # from the wall's start to the end of each offer
    before = np.full(len(cost), -1)
    for at in sorted(leaving.keys() & arriving.keys()):
        ahead, behind = leaving[at], arriving[at]
        # Only the cheapest way of arriving at each level matters.
        behind = behind[np.lexsort((least[behind], level[behind]))]
        behind = behind[np.append(True, level[behind[1:]] != level[behind[:-1]])]
        ahead_levels, own_level = np.unique(level[ahead], return_inverse=True)
        rule, step_m = rule_at(at), levels_m[ahead_levels, None] - levels_m[level[behind]]
        so_far = least[behind] + _TOO_GREAT * rule.is_too_great(step_m)
        if rule.least_m:
            so_far += _TOO_SMALL * rule.is_too_small(step_m)
        before[ahead] = behind[so_far.argmin(axis=1)][own_level]
        least[ahead] = so_far.min(axis=1)[own_level] + cost[ahead]

    at_the_end = arriving[int(last.max())]
    path = [int(at_the_end[least[at_the_end].argmin()])]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]


def _by_slice(slices: Array) -> dict[int, Array]:
    order = np.argsort(slices, kind="stable")
    found, starts = np.unique(slices[order], return_index=True)
    return dict(zip(found.tolist(), np.split(order, starts[1:])))
