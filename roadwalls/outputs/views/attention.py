"""What needs an engineer's attention, in stretches, worst first."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from roadwalls.outputs.views.summaries import Group, stretches
from roadwalls.results.panel import Panel


class Concern(NamedTuple):
    group: Group
    worst: Panel
    kind: str
    margin: float  # the worst slip circle's factor over its limit


def _margin(panel: Panel) -> float:
    return min(
        (check.value / check.limit for check in panel.checks if check.name == "global_slope"), default=9.0
    )


def _kind(panel: Panel) -> str | None:
    return None if panel.status == "ok" else panel.status


def _concerns(found: Sequence[tuple[str, Group]]) -> Iterator[Concern]:
    for kind, group in found:
        worst = min(group.panels, key=_margin)
        yield Concern(group, worst, kind, _margin(worst))


def attention_list(panels: Sequence[Panel]) -> list[Concern]:
    order = ("unsolved", "no_data", "review")
    found = _concerns(stretches(panels, _kind))
    return sorted(
        found,
        key=lambda each: (
            order.index(each.kind),
            min(each.margin, 1),
            -each.group.built_m - each.group.left_out_m,
        ),
    )


def slip_stretches(panels: Sequence[Panel]) -> list[Concern]:
    """Where to investigate the ground. A stretch's kind is its cause."""
    return sorted(
        _concerns(stretches(panels, lambda panel: panel.slope.cause if panel.slope else None)),
        key=lambda each: each.margin,
    )
