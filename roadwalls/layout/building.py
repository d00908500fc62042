"""Turns designs that have found their place into Panels."""

import sys
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.layout.review import Note, OtherLegs, notes_for
from roadwalls.layout.spans import Batch
from roadwalls.results.panel import Built, Panel
from roadwalls.results.plan import cost_of
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Design, Dims, take_rows
from roadwalls.walls.siting import WallOption


class Job(NamedTuple):
    """What every batch of one plan shares."""

    rates: Mapping[str, float]
    legs: OtherLegs


class Verdict(NamedTuple):
    """Why a panel has the section that it has."""

    reason: str
    slope_deg: float
    alternatives: Mapping[str, float | None]
    notes: tuple[Note, ...] = ()


class Standing(NamedTuple):
    """Designs of one type on their ground. `rows` picks the wanted panels from the gauge's."""

    designs: Sequence[Design]
    dims: Dims  # (wanted, 1)
    sited: SitedPanels
    measures: Sequence[Measure]
    rows: Array


def standing_of(option: WallOption, panels: Array) -> Standing:
    entry, designs = option.entry[panels], option.catalogue.designs
    rows = np.cumsum(option.entry >= 0)[panels] - 1
    return Standing(
        [designs[i] for i in entry.tolist()],
        take_rows(option.catalogue.dims, entry[:, None]),
        option.sited,
        option.measures,
        rows,
    )


def places_of(batch: Batch) -> list[dict[str, Any]]:
    corridor, side, spans, role = batch.corridor, batch.side, batch.spans, batch.role
    first, last = np.array([span[:2] for span in spans], dtype=np.intp).reshape(-1, 2).T
    lengths_m = (side.along_wall_m[last] - side.along_wall_m[first]).tolist()
    ranges_m = zip(
        np.round(corridor.chainage_m[first], 6).tolist(), np.round(corridor.arriving_m[last], 6).tolist()
    )
    return [
        {
            "panel": span.panel, "wall": span.wall, "side": side.name, "role": role, "from_m": from_m, "to_m": to_m,
            "length_m": length_m, "_slices": range(span.first, span.last + 1),
        }
        for span, (from_m, to_m), length_m in zip(spans, ranges_m, lengths_m)
    ]  # fmt: skip


def unbuilt_panels(batch: Batch, status: str, verdicts: Sequence[Verdict]) -> list[Panel]:
    return [
        Panel(
            **place,
            status=status,
            reason=verdict.reason,
            notes=("Nothing is billed for this panel.",),
            valley_slope_deg=None if np.isnan(verdict.slope_deg) else verdict.slope_deg,
            alternatives=verdict.alternatives,
        )
        for place, verdict in zip(places_of(batch), verdicts)
    ]


def missing_ground_panels(batch: Batch, needed_to: str) -> list[Panel]:
    verdict = Verdict(f"Terrain is missing where it is needed to {needed_to}. Extend the survey.", np.nan, {})
    return unbuilt_panels(batch, "no_data", [verdict] * len(batch.spans))


def built_panels(batch: Batch, job: Job, standing: Standing, verdicts: Sequence[Verdict]) -> list[Panel]:
    """`batch` holds just the wanted panels."""
    designs, dims, sited, measures, rows = standing
    side, at, facing_road = batch.side, batch.slices, sited.facing_road
    away = 1 if facing_road else -1  # how distance from the centreline changes from toe to heel
    count = at.shape[1]
    toe_level_m, height_m = sited.toe_level_m[rows], sited.height_m[rows, :count]
    toe_m = side.wall_m[at] + away * sited.toe_offset_m[rows, :count]
    out_m = np.array(
        [toe_m + away * designs[0].kind.reach_m(dims, height_m), toe_m, toe_m + away * dims["base_width_m"]]
    )
    levels_m = np.broadcast_arrays(toe_level_m + height_m, toe_level_m, toe_level_m - dims["heel_drop_m"])
    plan_xy = batch.corridor.xy[at] + side.outward[at] * out_m[..., None]
    lines = np.moveaxis(np.concatenate([plan_xy, np.array(levels_m)[..., None]], axis=-1), 0, 1)
    governing = np.argmax(np.round(height_m, 6) + 1e-9 * -sited.toe_depth_m[rows, :count], axis=1)
    each = np.arange(len(rows))
    shape = designs[0].kind.shape(dims, dims["height_m"])
    section = np.concatenate([shape.outline, 0 * shape.back[..., :1, :], shape.back[..., [0, -1], :]], axis=-2)[
        :, 0
    ]
    section = (
        section * [away * side.sign, 1]
        + np.column_stack([side.sign * toe_m[each, governing], toe_level_m])[:, None]
    )
    depth_m, offset_m = sited.toe_depth_m[rows, :count], side.sign * toe_m
    for shared in (lines, section, depth_m, offset_m):
        shared.flags.writeable = False
    slope_deg = np.array([verdict.slope_deg for verdict in verdicts])
    found = notes_for(batch, job.legs, slope_deg, lines, out_m[1:], dims["height_m"][:, 0], facing_road)
    scalars = zip(
        toe_level_m[:, 0].tolist(),
        depth_m.min(axis=1).tolist(),
        governing.tolist(),
        batch.corridor.chainage_m[at[each, governing]].tolist(),
        rows.tolist(),
    )
    panels = []
    for i, (place, design, verdict, quantities, (level_m, least_m, highest, chainage_m, row)) in enumerate(
        zip(
            places_of(batch),
            designs,
            verdicts,
            quantities_of(measures, rows),
            scalars,
        )
    ):
        n, (status, texts) = len(place["_slices"]), _status_and_texts((*verdict.notes, *found[i]))
        highest = min(highest, n - 1)
        if highest == n - 1:
            chainage_m = place["to_m"]
        built = Built(
            design,
            level_m,
            least_m,
            depth_m[i, :n],
            offset_m[i, :n],
            lines[i, :, :n],
            highest,
            chainage_m,
            section[i],
            away * side.sign,
            measures,
            row,
        )
        panels.append(
            Panel(
                **place,
                status=status,
                reason=sys.intern(verdict.reason),
                notes=texts,
                valley_slope_deg=verdict.slope_deg,
                cost=cost_of(quantities, job.rates),
                quantities=quantities,
                alternatives=verdict.alternatives,
                checks=design.checks,
                _built=built,
            )
        )
    return panels


@lru_cache(maxsize=256)
def _status_and_texts(notes: tuple[Note, ...]) -> tuple[str, tuple[str, ...]]:
    return "review" if any(note.review for note in notes) else "ok", tuple(note.text for note in notes)


def quantities_of(measures: Sequence[Measure], rows: Array) -> list[Mapping[str, float]]:
    """Each panel's quantities, rounded as they are billed, so that rows add up to totals exactly."""
    sums: dict[str, Array] = {}
    for measure in measures:
        sums[measure.key] = sums.get(measure.key, 0.0) + measure.quantity[rows]
    table = np.round(np.column_stack(list(sums.values())), 3).tolist()
    return [FrozenMap(compress(zip(sums, values), values)) for values in table]
