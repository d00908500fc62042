"""The cuts gathered into stretches, and their length by treatment and status."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import STATUSES
from roadwalls.settings.slopes import TREATMENTS

_NO_TREATMENT = "none"


def _kind(span: CutSpan) -> str:
    return span.treatment.kind if span.is_designed else _NO_TREATMENT


def _title(span: CutSpan) -> str:
    return span.treatment.title if span.is_designed else "Not designed"


def cut_lengths_m(spans: Sequence[CutSpan]) -> dict[str, dict[str, float]]:
    """Along the wall line, by treatment and then by status."""
    lengths_m = {kind: dict.fromkeys(STATUSES, 0.0) for kind in (*TREATMENTS, _NO_TREATMENT)}
    for span in spans:
        lengths_m[_kind(span)][span.status] += span.length_m
    return {
        kind: {status: round(length_m, 3) for status, length_m in by_status.items()}
        for kind, by_status in lengths_m.items()
        if any(by_status.values())
    }


class CutStretch(NamedTuple):
    """Neighbouring spans with one treatment and one status. Its factors and words are those of the worst."""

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
    """In order of chainage."""
    runs: list[list[CutSpan]] = []
    for behind, span in zip([None, *spans], spans):
        if behind and span.follows(behind) and (_title(span), span.status) == (_title(behind), behind.status):
            runs[-1].append(span)
        else:
            runs.append([span])
    return [_stretch_of(run) for run in sorted(runs, key=lambda run: run[0].cross_sections.start)]


def _stretch_of(spans: Sequence[CutSpan]) -> CutStretch:
    def factors(span: CutSpan) -> list[float]:
        if span.worst.slope is None:
            return [math.inf] * (len(span.stretch.conditions.code.cases) + 1)
        return [
            *(circle.factor for circle in span.worst.slope.circles.values()),
            span.worst.slope.static.untouched,
        ]

    worst = min(spans, key=lambda span: (not span.worst.cause, factors(span)))
    *by_case, untouched = (factor if math.isfinite(factor) else None for factor in factors(worst))
    return CutStretch(
        side=worst.side,
        from_m=spans[0].from_m,
        to_m=spans[-1].to_m,
        length_m=round(sum(span.length_m for span in spans), 3),
        treatment=_kind(worst),
        description=_title(worst),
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
