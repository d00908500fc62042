"""Stage 4 of `choosing.py`: the sequence of candidates that covers a wall at the lowest cost. It is solved as a shortest path."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.layout.founding_levels.lengths import WallLength
from roadwalls.design.layout.founding_levels.steps import StepRule, step_rule
from roadwalls.design.layout.founding_levels.toe_levels import ToeCandidates, join_candidates
from roadwalls.design.layout.spans import Span

# A joint needs setting out and two dressed ends, which no item pays for. It counts as this much more wall.
_JOINT_AS_WALL_M = 0.5
# These penalties exceed the cost of any wall, so a step breaks its limit only where no other choice passes.
_TOO_GREAT, _TOO_SMALL = 1e12, 1e9


def cheapest_joints_and_toes(length: WallLength, priced: Sequence[ToeCandidates]) -> ToeCandidates:
    """Returns the cheapest sequence of candidates along a length of wall, with a penalty for each joint. Existing panels are candidates too."""
    joint_cost = _JOINT_AS_WALL_M * length.costs.sum() / np.ptp(length.joints_m)
    existing = ToeCandidates(
        first=length.joints[:-1],
        last=length.joints[1:],
        toe_level_m=length.toe_levels_m,
        cost=length.costs - 1,  # so that a panel stays, unless a change gains something
        deeper_m=np.zeros(len(length.panels)),
        source=np.array(length.panels),
    )
    new = join_candidates(priced)

    def sum_over_replaced(by_panel: Array) -> Array:
        running = np.append(0, np.cumsum(by_panel))
        return np.interp(new.last, length.joints, running) - np.interp(new.first, length.joints, running)

    # A panel whose own steps pass is changed only to help another, so replacing it never counts as a saving.
    replaces_passing = sum_over_replaced(~length.needs_fixing) > 1e-9
    cost = np.where(
        replaces_passing, np.maximum(new.cost, sum_over_replaced(length.costs + joint_cost)), new.cost
    )
    both = join_candidates([existing, new._replace(cost=cost)])
    rule_at = partial(step_rule, length.side)
    return both.take(cheapest_toes(both.first, both.last, both.toe_level_m, both.cost + joint_cost, rule_at))


def cheapest_toes(
    first: Array, last: Array, toe_level_m: Array, cost: Array, rule_at: Callable[[int], StepRule]
) -> list[int]:
    """Returns the numbers of the candidates that cover a wall from end to end at the lowest cost, with steps that pass.

    It works along the wall, joint by joint. Each candidate that starts at a joint is given the cheapest candidate to
    come before it. The answer is then read backward from the end of the wall. A step is outside its limits only if no choice avoids that.
    """
    leaving, arriving = _by_cross_section(first), _by_cross_section(last)
    levels_m, level = np.unique(toe_level_m.round(6), return_inverse=True)
    best = np.where(first == first.min(), cost, np.inf)  # from the wall's start to each candidate's end
    before = np.full(len(cost), -1)
    for at in sorted(leaving.keys() & arriving.keys()):
        ahead, behind = leaving[at], arriving[at]
        # Only the cheapest way of arriving at each level matters.
        behind = behind[np.lexsort((best[behind], level[behind]))]
        behind = behind[np.append(True, level[behind[1:]] != level[behind[:-1]])]
        ahead_levels, own_level = np.unique(level[ahead], return_inverse=True)
        rule, step_m = rule_at(at), levels_m[ahead_levels, None] - levels_m[level[behind]]
        so_far = best[behind] + _TOO_GREAT * rule.is_too_high(step_m)
        if rule.min_step_m:
            so_far += _TOO_SMALL * rule.is_too_small(step_m)
        before[ahead] = behind[so_far.argmin(axis=1)][own_level]
        best[ahead] = so_far.min(axis=1)[own_level] + cost[ahead]

    at_the_end = arriving[int(last.max())]
    path = [int(at_the_end[best[at_the_end].argmin()])]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]


def _by_cross_section(cross_sections: Array) -> dict[int, Array]:
    """Takes one cross-section for each candidate, and returns the numbers of the candidates at each of those cross-sections."""
    order = np.argsort(cross_sections, kind="stable")
    found, starts = np.unique(cross_sections[order], return_index=True)
    return dict(zip(found.tolist(), np.split(order, starts[1:])))


def cheapest_spans_and_types(spans: Sequence[Span], costs: Array, penalty: float) -> list[tuple[Span, int]]:
    """Returns the spans, each with its type, that cover a wall at the lowest cost. Each change of type adds `penalty`.

    Cheapest selection uses this before it chooses founding levels. Spans are sorted by `last`. `costs` is (spans, types).
    """
    kinds = np.arange(costs.shape[1])
    # For each joint, and each type that ends there: the lowest cost so far, the last span, and the type before it.
    best = {min(span.first for span in spans): np.zeros(len(kinds))}
    last_span: dict[int, Array] = {}
    kind_before: dict[int, Array] = {}
    for number, span in enumerate(spans):
        so_far = best[span.first]
        before = np.where(so_far <= so_far.min() + penalty, kinds, so_far.argmin())
        total = so_far[before] + penalty * (before != kinds) + costs[number]
        if span.last not in best:
            best[span.last] = np.full(len(kinds), np.inf)
            last_span[span.last], kind_before[span.last] = np.zeros((2, len(kinds)), dtype=int)
        better = total < best[span.last] - 0.005
        best[span.last][better] = total[better]
        last_span[span.last][better] = number
        kind_before[span.last][better] = before[better]

    path = []
    at = spans[-1].last
    kind = int(best[at].argmin())
    while at in last_span:
        span = spans[last_span[at][kind]]
        path.append((span, kind))
        at, kind = span.first, int(kind_before[at][kind])
    return path[::-1]
