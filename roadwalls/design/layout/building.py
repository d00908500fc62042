"""A batch's spans as Panels: founded, reviewed, measured and priced, or left unbuilt with the reason."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypedDict

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.design.layout.batches import Batch
from roadwalls.design.layout.founding import ChosenWalls, found_walls
from roadwalls.design.layout.review import Note, review_walls
from roadwalls.results.panel import Panel
from roadwalls.results.totals import cost_of, sum_quantities
from roadwalls.results.wall import Deduction
from roadwalls.walls.measures import Measure

_NOTHING_BILLED = "Nothing is billed for this panel."


class Choice(NamedTuple):
    """Why a panel has the section that it has, or has none."""

    reason: str
    slope_deg: float
    alternatives: Mapping[str, float | None] = EMPTY_MAP
    notes: tuple[Note, ...] = ()
    allowance: float = 0.0


class PanelPlace(TypedDict):
    """The fields of a Panel that say where it is."""

    panel: str
    wall: str
    side: str
    role: str
    from_m: float
    to_m: float
    length_m: float
    cross_sections: range
    highest_toe_m: float


def build_panels(batch: Batch, chosen: ChosenWalls, choices: Sequence[Choice]) -> list[Panel]:
    walls = found_walls(batch, chosen)
    reviews = review_walls(batch, walls, np.array([choice.slope_deg for choice in choices]))
    bills = measure_panels(chosen.measures, chosen.rows)
    panels = []
    for place, choice, wall, review, quantities in zip(place_panels(batch), choices, walls, reviews, bills):
        status, notes = status_and_texts((*choice.notes, *review))
        panels.append(
            Panel(
                **place,
                status=status,
                reason=sys.intern(choice.reason),
                notes=notes,
                valley_slope_deg=choice.slope_deg,
                cost=cost_of(quantities, batch.basis.rates),
                quantities=quantities,
                alternatives=choice.alternatives,
                checks=wall.design.checks,
                founded=wall,
            )
        )
    return panels


def leave_unbuilt(batch: Batch, status: str, choices: Sequence[Choice]) -> list[Panel]:
    return [
        Panel(
            **place,
            status=status,
            reason=choice.reason,
            notes=(_NOTHING_BILLED,),
            valley_slope_deg=None if np.isnan(choice.slope_deg) else choice.slope_deg,
            alternatives=choice.alternatives,
            allowance=round(choice.allowance, 2),
        )
        for place, choice in zip(place_panels(batch), choices)
    ]


def withdraw_wall(panel: Panel, reason: str, *, allowance: float, notes: Iterable[str] = ()) -> Panel:
    """A panel whose wall turns out not to serve."""
    return replace(
        panel,
        status="unsolved",
        reason=reason,
        notes=(_NOTHING_BILLED, *notes),
        allowance=round(allowance, 2),
        cost=0.0,
        quantities=EMPTY_MAP,
        checks=(),
        founded=None,
        ties=None,
    )


def no_ground_reason(needed_to: str) -> str:
    return f"Terrain is missing where it is needed to {needed_to}. Extend the survey."


def leave_without_ground(batch: Batch, needed_to: str) -> list[Panel]:
    return leave_unbuilt(batch, "no_data", [Choice(no_ground_reason(needed_to), np.nan)] * len(batch.spans))


def place_panels(batch: Batch) -> list[PanelPlace]:
    corridor, side = batch.basis.corridor, batch.side
    first, last = batch.ends
    starts_m = np.round(corridor.chainage_m[first], 6).tolist()
    ends_m = np.round(corridor.arriving_m[last], 6).tolist()
    lengths_m = (side.along_wall_m[last] - side.along_wall_m[first]).tolist()
    return [
        PanelPlace(
            panel=span.panel,
            wall=span.wall,
            side=side.name,
            role=batch.role,
            from_m=from_m,
            to_m=to_m,
            length_m=length_m,
            cross_sections=range(span.first, span.last + 1),
            highest_toe_m=span.highest_toe_m,
        )
        for span, from_m, to_m, length_m in zip(batch.spans, starts_m, ends_m, lengths_m)
    ]


def measure_panels(measures: Sequence[Measure], rows: Array) -> list[Mapping[str, float]]:
    """Each panel's quantities, rounded as they are billed, so that rows add up to totals exactly."""
    sums: dict[str, Array] = {}
    for measure in measures:
        sums[measure.key] = sums.get(measure.key, 0.0) + measure.quantity[rows]
    table = np.round(np.column_stack(list(sums.values())), 3).tolist()
    return [FrozenMap({key: value for key, value in zip(sums, values) if value}) for values in table]


@lru_cache(maxsize=256)  # so that panels with the same notes share one tuple
def status_and_texts(notes: tuple[Note, ...]) -> tuple[str, tuple[str, ...]]:
    status = "review" if any(note.review for note in notes) else "ok"
    return status, tuple(note.text for note in notes)


def add_notes(panel: Panel, notes: Iterable[Note]) -> Panel:
    status, texts = status_and_texts(tuple(notes))
    return replace(panel, status=status if panel.status == "ok" else panel.status, notes=(*panel.notes, *texts))


def deduct(panel: Panel, part: str, volumes_m3: Mapping[str, float], rates: Mapping[str, float]) -> Panel:
    """The panel less what something else takes the place of, as far as it has that much."""
    taken_m3 = {key: round(min(each, panel.quantities.get(key, 0.0)), 3) for key, each in volumes_m3.items()}
    less = [Deduction(key, part, each) for key, each in taken_m3.items() if each]
    if not less:
        return panel
    quantities = sum_quantities([panel.quantities, {key: -each for key, each in taken_m3.items()}])
    return replace(
        panel,
        quantities=quantities,
        cost=cost_of(quantities, rates),
        deductions=(*panel.deductions, *less),
    )
