"""What differs between two plans of one road."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roadwalls.results.plan import Plan


class ChangedStretch(NamedTuple):
    side: str
    first: int  # slices of the later plan
    last: int
    before: str
    after: str


def _works_by_segment(plan: Plan, side: str) -> list[str]:
    works = ["nothing"] * plan.corridor.last_slice
    cuts = [
        (span.cross_sections, "plain cut" if span.is_designed else "cut", span.status)
        for span in plan.cut_spans
        if span.side == side
    ]
    walls = [
        (each.cross_sections, each.type or "not designed", each.status)
        for each in plan.panels
        if each.side == side and each.is_main
    ]
    for cross_sections, kind, status in (*cuts, *walls):
        works[cross_sections[0] : cross_sections[-1]] = [f"{kind} ({status})".replace("_", " ")] * (
            len(cross_sections) - 1
        )
    return works


def changed_stretches(before: Plan, after: Plan) -> Iterator[ChangedStretch]:
    """Where the kind of work or its status differs. They are matched by chainage."""
    old_m, new_m = before.corridor.segment_chainage_m, after.corridor.segment_chainage_m
    if np.array_equal(old_m, new_m):
        behind = np.arange(len(new_m))
    else:
        order = np.argsort(old_m)
        behind = order[np.searchsorted(old_m[order], new_m - 0.5).clip(0, len(old_m) - 1)]
    is_shared = np.abs(old_m[behind] - new_m) <= 1
    for side in after.corridor.sides:
        old, first = np.where(is_shared, np.take(_works_by_segment(before, side), behind), "not planned"), 0
        for (was, now), alike in groupby(zip(old.tolist(), _works_by_segment(after, side))):
            last = first + len(list(alike))
            if was != now:
                yield ChangedStretch(side, first, last, was, now)
            first = last
