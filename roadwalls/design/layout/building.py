"""Turns chosen designs into Panels: sets out each wall and its ties, and then reviews, measures and prices it."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypedDict

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.review import Note, review_nails, review_walls
from roadwalls.design.layout.spans import Batch
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of, sum_quantities
from roadwalls.results.valley import Ties
from roadwalls.results.wall import Deduction, FoundedWall, Measurement, WallBatch, WallSection
from roadwalls.walls.foot_nails import FootNails, head_x_m, measure_foot_nails
from roadwalls.walls.foundation import WallOption
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.nailing import along_dip_m, heads_in_a_row
from roadwalls.walls.protocol import Design, Dims, Shape, is_type_section, take_rows

ONLY_ROW = np.zeros(1, dtype=np.intp)  # of a batch that has one span
_NOTHING_BILLED = "Nothing is billed for this panel."


class ChosenWalls(NamedTuple):
    """A design for each span of a batch. All are of one wall type."""

    designs: Sequence[Design]
    dims: Dims  # their dimensions, as (spans, 1)
    sited: SitedPanels
    measures: Sequence[Measure]
    rows: Array  # each span's place in `sited` and `measures`, which may hold other panels too


def choose_from(option: WallOption, panels: Array) -> ChosenWalls:
    """Returns the designs of one priced wall type (`option`), for the panels with these row numbers."""
    entry = option.entry[panels]
    return ChosenWalls(
        designs=[option.catalogue.designs[number] for number in entry.tolist()],
        dims=take_rows(option.catalogue.dims, entry[:, None]),
        sited=option.sited,
        measures=option.measures,
        rows=np.cumsum(option.entry >= 0)[panels] - 1,
    )


def found_walls(batch: Batch, chosen: ChosenWalls) -> list[FoundedWall]:
    """Returns each chosen wall, set out on its foundation, with the cross-section at which it is highest."""
    corridor, sited = batch.basis.corridor, chosen.sited
    first, last = batch.ends
    own = np.s_[chosen.rows, : batch.cross_sections.shape[1]]
    # The highest cross-section governs. If several are equal, it is the one with the least ground over its toe.
    governing = np.argmax(np.round(sited.height_m[own], 6) - 1e-9 * sited.toe_depth_m[own], axis=1)
    together = _set_out(batch, chosen, governing)

    at = np.minimum(first + governing, last)
    chainages_m = np.where(at == last, np.round(corridor.arriving_m[last], 6), corridor.chainage_m[at]).tolist()
    indices = (at - first).tolist()
    counts = (last - first + 1).tolist()
    toe_levels_m = sited.toe_level_m[chosen.rows, 0].tolist()
    least_depths_m = together.depth_m.min(axis=1).tolist()
    return [
        FoundedWall(
            design=chosen.designs[row],
            toe_level_m=toe_levels_m[row],
            least_depth_m=least_depths_m[row],
            governing_index=indices[row],
            governing_chainage_m=chainages_m[row],
            cross_section_count=counts[row],
            batch=together,
            row=row,
            measure_row=measure_row,
        )
        for row, measure_row in enumerate(chosen.rows.tolist())
    ]


def _set_out(batch: Batch, chosen: ChosenWalls, governing: Array) -> WallBatch:
    side, at = batch.side, batch.cross_sections
    kind, dims, sited = chosen.designs[0].kind, chosen.dims, chosen.sited
    own = np.s_[chosen.rows, : at.shape[1]]
    toe_level_m, height_m = sited.toe_level_m[chosen.rows], sited.height_m[own]
    away = 1 if sited.facing_road else -1  # how distance from the centreline changes from toe to heel
    toe_m = side.wall_m[at] + away * sited.toe_offset_m[own]
    centre_xy, outward = batch.basis.corridor.xy[at], side.outward[at]

    def points(out_m: Array, level_m: Array) -> Array:
        return np.dstack([centre_xy + outward * out_m[..., None], np.broadcast_to(level_m, out_m.shape)])

    toe_offset_m = side.sign * toe_m
    toes = np.column_stack([toe_offset_m[np.arange(len(governing)), governing], toe_level_m])
    tallest_m = height_m.max(axis=1, keepdims=True) if is_type_section(dims) else dims["height_m"]
    return WallBatch(
        top_points=points(toe_m + away * kind.reach_m(dims, height_m), toe_level_m + height_m),
        toe_points=points(toe_m, toe_level_m),
        heel_points=points(toe_m + away * dims["base_width_m"], toe_level_m - dims["heel_drop_m"]),
        toe_offset_m=toe_offset_m,
        depth_m=sited.toe_depth_m[own],
        sections=_place_sections(kind.shape(dims, tallest_m), toes, away * side.sign),
        inward=away * side.sign,
        measures=tuple(chosen.measures),
    )


def _place_sections(shapes: Shape, toes: Array, inward: int) -> WallSection:
    """Converts shapes (panels, 1, ...) from each wall's own x and z to offsets and levels."""
    mirror = [inward, 1]
    return WallSection(
        outline=shapes.outline[:, 0] * mirror + toes[:, None],
        toe=toes,
        heel=shapes.heel[:, 0] * mirror + toes,
        back_top=shapes.back_top[:, 0] * mirror + toes,
    )


class Choice(NamedTuple):
    """The reason why a panel has its section, or has none."""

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
    """Returns a Panel for each span of a batch, with its chosen wall set out, reviewed, measured and priced."""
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
    """Returns the panel as unsolved, with no wall and nothing billed. This is for a wall that fails a later check."""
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
    """Returns each panel's quantities by item, rounded to 3 decimals as billed, so that the panels add up to the totals exactly."""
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
    """Returns the panel less the volumes that another work replaces. No quantity goes below zero."""
    taken_m3 = {key: round(min(each, panel.quantities.get(key, 0.0)), 3) for key, each in volumes_m3.items()}
    less = [Deduction(key, part, each) for key, each in taken_m3.items() if each]
    if not less:
        return panel
    quantities = sum_quantities([panel.quantities, {key: -each for key, each in taken_m3.items()}])
    deductions = (*panel.deductions, *less)
    return replace(panel, quantities=quantities, cost=cost_of(quantities, rates), deductions=deductions)


def set_out_ties(
    basis: DesignBasis, panel: Panel, heads: Array, length_m: Values, dip_deg: float, spacing_m: float
) -> Ties:
    """Returns nails or anchors spaced evenly along a panel. `heads` is (cross-sections, rows from the top down, [x from the toe, level])."""
    side, wall = basis.corridor.sides[panel.side], wall_of(panel)
    wall_m = side.along_wall_m[panel.cross_sections]
    count = int(heads_in_a_row(panel.length_m, spacing_m))
    along_m = wall_m[0] + (np.arange(count) + 0.5) * panel.length_m / count
    place = np.interp(along_m, wall_m, np.arange(len(wall_m)))

    def at_columns(x_m: Array, level_m: Array) -> Array:
        xy = wall.toe_line.xy[:, None] - side.outward[panel.cross_sections][:, None] * x_m[..., None]
        lines = np.dstack([xy, level_m]).reshape(len(wall_m), -1).T
        return along_rows(lines, np.broadcast_to(place, (len(lines), count))).T.reshape(-1, 3)

    in_m, down_m = along_dip_m(length_m, dip_deg)
    x_m, level_m = heads[..., 0], heads[..., 1]
    tips = at_columns(x_m + in_m, level_m - down_m)
    return Ties(at_columns(x_m, level_m), tips, np.repeat(along_m, x_m.shape[1]))


def nail_through_foot(basis: DesignBasis, panel: Panel, nails: FootNails) -> Panel:
    """Returns the panel with nails through the lower part of its wall. They are set out, reviewed, measured and priced."""
    wall, rules = wall_of(panel), nails.rules
    heads_z_m = np.array(nails.heads_z_m[::-1])
    heads = np.column_stack([head_x_m(wall.section_from_toe.outline, heads_z_m), wall.toe_level_m + heads_z_m])
    heads = np.broadcast_to(heads, (wall.cross_section_count, *heads.shape))
    ties = set_out_ties(basis, panel, heads, nails.length_m, rules.foot_dip_deg, rules.spacing_m)
    lengths_m, conditions = np.array([panel.length_m]), wall.design.conditions
    measures = measure_foot_nails(lengths_m, len(heads_z_m), nails.length_m, rules, conditions)
    quantities = sum_quantities([panel.quantities, *measure_panels(measures, ONLY_ROW)])
    ties = replace(ties, foot_nails=nails, measurement=Measurement(tuple(measures), 0))
    nailed = replace(panel, quantities=quantities, cost=cost_of(quantities, basis.rates), ties=ties)
    return add_notes(nailed, review_nails(basis, panel.cross_sections, ties.heads, ties.tips))
