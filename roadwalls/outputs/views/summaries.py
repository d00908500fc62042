"""Groups neighbouring panels or cuts that are alike: for summaries, the tender, the list of problems, and comparing two plans."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import STATUSES, Panel
from roadwalls.results.plan import Plan
from roadwalls.results.totals import sum_quantities
from roadwalls.settings.slopes import TREATMENTS

_Key = TypeVar("_Key", bound=Hashable)
_WORKS = {"protection": "Slope protection"}
_LEFT_OUT = {"unsolved": "Unsolved", "no_data": "No terrain"}
_NO_TREATMENT = "none"


@dataclass(frozen=True)
class Group:
    """A group of panels, with their total lengths, quantities and costs. Each total is calculated only when it is asked for."""

    panels: list[Panel]

    @property
    def built_m(self) -> float:
        return sum(panel.length_m for panel in self.panels if panel.billed)

    @property
    def left_out_m(self) -> float:
        return sum(panel.length_m for panel in self.panels if not panel.billed)

    @property
    def length_m(self) -> float:
        return self.built_m + self.left_out_m

    @property
    def quantities(self) -> Mapping[str, float]:
        return sum_quantities([panel.quantities for panel in self.panels])

    @property
    def cost(self) -> float:
        return round(sum(panel.cost for panel in self.panels), 2)

    @property
    def allowance(self) -> float:
        return round(sum(panel.allowance for panel in self.panels), 2)

    @property
    def from_m(self) -> float:
        return self.panels[0].from_m

    @property
    def to_m(self) -> float:
        return self.panels[-1].to_m


def group_by(panels: Iterable[Panel], key: Callable[[Panel], _Key]) -> dict[_Key, Group]:
    members: dict[_Key, list[Panel]] = {}
    for panel in panels:
        members.setdefault(key(panel), []).append(panel)
    return {name: Group(group) for name, group in members.items()}


def stretches(panels: Iterable[Panel], key: Callable[[Panel], _Key | None]) -> list[tuple[_Key, Group]]:
    """Returns (key, group) for each group of adjoining panels of one wall that have the same key. Panels whose key is None are left out."""
    found: list[tuple[_Key, list[Panel]]] = []
    open_runs: dict[str, tuple[_Key, list[Panel]]] = {}
    for panel in panels:
        name, run = key(panel), open_runs.pop(panel.wall, None)
        if name is not None:
            # Cross-sections are compared, and not chainages, since the chainage may jump at a joint.
            if run is None or run[0] != name or panel.cross_sections.start not in run[1][-1].cross_sections:
                found.append(run := (name, []))
            run[1].append(panel)
            open_runs[panel.wall] = run
    return [(name, Group(run)) for name, run in found]


class Concern(NamedTuple):
    """Adjoining panels that need an engineer's attention for one reason (`kind`), with the one that is least safe against slips."""

    group: Group
    worst: Panel
    kind: str
    margin: float  # the worst slip circle's factor of safety, divided by its limit


def _margin(panel: Panel) -> float:
    return min(
        (check.value / check.limit for check in panel.checks if check.name == "global_slope"), default=9.0
    )


def _concerns(panels: Sequence[Panel], kind_of: Callable[[Panel], str | None]) -> Iterator[Concern]:
    for kind, group in stretches(panels, kind_of):
        worst = min(group.panels, key=_margin)
        yield Concern(group, worst, kind, _margin(worst))


def attention_list(panels: Sequence[Panel]) -> list[Concern]:
    """Returns the groups of panels that are not ok: unsolved, then no data, then review. In each, the least safe and the longest are first."""
    order = ("unsolved", "no_data", "review")
    found = _concerns(panels, lambda panel: None if panel.status == "ok" else panel.status)
    return sorted(found, key=lambda each: (order.index(each.kind), min(each.margin, 1), -each.group.length_m))


def slip_stretches(panels: Sequence[Panel]) -> list[Concern]:
    """Returns the groups of adjoining panels whose slope is below its limit, with the least safe first. `kind` is the cause."""
    found = _concerns(panels, lambda panel: panel.slope.cause if panel.slope else None)
    return sorted(found, key=lambda each: each.margin)


class WallClass(NamedTuple):
    """The kind of work, type and height that a tender lists as one class."""

    work: str
    type: str
    up_to_m: int  # the whole metre at or above its maximum height; 0 for what has no height

    @property
    def height_class(self) -> str:
        if self.up_to_m > 1:
            return f"Over {self.up_to_m - 1} to {self.up_to_m} m"
        return "Up to 1 m" if self.up_to_m else "None"


class TenderStretch(NamedTuple):
    from_m: float
    to_m: float
    side: str
    wall_class: WallClass
    type_section: str | None
    length_m: float
    review_m: float
    panels: str
    is_billed: bool


def work_title(panel: Panel) -> str:
    if panel.nailed:
        return "Nailed cut"
    if panel.cut and not panel.billed:
        return "Cut"
    return _WORKS.get(panel.role, f"{panel.role.capitalize()} wall")


def type_title(panel: Panel) -> str:
    if panel.type is None:
        return _LEFT_OUT[panel.status]
    words = [panel.type.replace("_", " ").capitalize()]
    if panel.founded and panel.founded.design.kind.bands:  # dry, banded and mortared stone are priced apart
        words.append(str(panel.masonry))
    if panel.ties:
        words.append("foot nails" if panel.foot_nails else "anchored")
    return ", ".join(words)


def _class_of(panel: Panel) -> WallClass:
    return WallClass(work_title(panel), type_title(panel), math.ceil(round(panel.height_m or 0, 3)))


def _length_m(panels: Sequence[Panel]) -> float:
    """Returns the total length. Each panel is rounded as in the plan's totals, so that the two agree exactly."""
    return round(sum(round(panel.length_m, 3) for panel in panels), 3)


def tender_stretches(panels: Sequence[Panel]) -> list[TenderStretch]:
    """Returns the tender schedule's rows: one for adjoining panels of one class and type section. Panels that are not billed are included."""
    return [
        TenderStretch(
            from_m=group.from_m,
            to_m=group.to_m,
            side=group.panels[0].side,
            wall_class=wall_class,
            type_section=letter,
            length_m=_length_m(group.panels),
            review_m=_length_m([panel for panel in group.panels if panel.status == "review"]),
            panels=" to ".join(dict.fromkeys((group.panels[0].panel, group.panels[-1].panel))),
            is_billed=group.panels[0].billed,
        )
        for (wall_class, letter), group in stretches(
            panels, lambda panel: (_class_of(panel), panel.type_section)
        )
    ]


def _cut_kind(span: CutSpan) -> str:
    return span.treatment.kind if span.is_designed else _NO_TREATMENT


def _cut_title(span: CutSpan) -> str:
    return span.treatment.title if span.is_designed else "Not designed"


def cut_lengths_m(spans: Sequence[CutSpan]) -> dict[str, dict[str, float]]:
    """Returns the length of cut along the wall line, by treatment and then by status."""
    lengths_m = {kind: dict.fromkeys(STATUSES, 0.0) for kind in (*TREATMENTS, _NO_TREATMENT)}
    for span in spans:
        lengths_m[_cut_kind(span)][span.status] += span.length_m
    return {
        kind: {status: round(length_m, 3) for status, length_m in by_status.items()}
        for kind, by_status in lengths_m.items()
        if any(by_status.values())
    }


class CutStretch(NamedTuple):
    """Adjoining spans of cut with one treatment and status. Its factors of safety come from one cross-section, so may not be the lowest.

    Of the spans' `worst` cross-sections, it is the one with the lowest static factor of safety. Any that has a `cause` is preferred.
    """

    side: str
    from_m: float
    to_m: float
    length_m: float
    treatment: str
    description: str
    height_m: float
    factors: tuple[float | None, ...]  # of safety, by case; None where no slip is found
    untouched_factor: float | None
    status: str
    cause: str | None
    panel: str | None
    allowance: float
    reason: str
    notes: str
    crest_xy: Array


def cut_stretches(spans: Sequence[CutSpan]) -> list[CutStretch]:
    """Returns the cuts in order along the road, with adjoining spans joined where they have the same treatment and status."""
    runs: list[list[CutSpan]] = []
    for behind, span in zip([None, *spans], spans):
        if (
            behind
            and span.follows(behind)
            and (_cut_title(span), span.status) == (_cut_title(behind), behind.status)
        ):
            runs[-1].append(span)
        else:
            runs.append([span])
    return [_stretch_of(run) for run in sorted(runs, key=lambda run: run[0].cross_sections.start)]


def _stretch_of(spans: Sequence[CutSpan]) -> CutStretch:
    def factors(span: CutSpan) -> list[float]:
        if span.worst.slope is None:
            return [math.inf] * (len(span.stretch.conditions.code.cases) + 1)
        slope = span.worst.slope
        return [*(circle.factor for circle in slope.circles.values()), slope.static.untouched]

    worst = min(spans, key=lambda span: (not span.worst.cause, factors(span)))
    *by_case, untouched = (factor if math.isfinite(factor) else None for factor in factors(worst))
    return CutStretch(
        side=worst.side,
        from_m=spans[0].from_m,
        to_m=spans[-1].to_m,
        length_m=round(sum(span.length_m for span in spans), 3),
        treatment=_cut_kind(worst),
        description=_cut_title(worst),
        height_m=max(cut.height_m for span in spans for cut in span.sections),
        factors=tuple(by_case),
        untouched_factor=untouched,
        status=worst.status,
        cause=worst.worst.cause,
        panel=worst.worst.panel,
        allowance=round(sum(span.allowance for span in spans), 2),
        reason=worst.reason,
        notes=" ".join(worst.notes),
        crest_xy=np.concatenate([span.crest_xy for span in spans]),
    )


class ChangedStretch(NamedTuple):
    side: str
    first: int  # cross-sections of the later plan
    last: int
    before: str
    after: str


def _works_by_segment(plan: Plan, side: str) -> list[str]:
    works = ["nothing"] * plan.corridor.last_cross_section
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
        text = f"{kind} ({status})".replace("_", " ")
        works[cross_sections[0] : cross_sections[-1]] = [text] * (len(cross_sections) - 1)
    return works


def changed_stretches(before: Plan, after: Plan) -> Iterator[ChangedStretch]:
    """Yields each length of roadside where the two plans differ in the kind of work or its status. The plans are matched by chainage."""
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
