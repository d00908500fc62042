"""The candidate walls for a panel whose slope fails: its own section and others, each at several depths."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import Choice, build_panels, choose_from
from roadwalls.design.layout.selection import candidate_sections
from roadwalls.design.layout.spans import Batch, batch_panels
from roadwalls.design.slopes.trials import deepening_steps_m
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.foundation import find_foundation, measure_option, price_option
from roadwalls.walls.protocol import Catalogue, FootedType
from roadwalls.walls.registry import catalogue

_CHEAPEST_FEW = 4


class CandidateWall(NamedTuple):
    wall: Panel
    shallowest: Panel  # the same section at its minimum depth

    @property
    def deepened_m(self) -> float:
        return round(wall_of(self.shallowest).toe_level_m - wall_of(self.wall).toe_level_m, 3)


def same_choice(panel: Panel, reason: str = "") -> Choice:
    """Return the choice for a wall that replaces this panel's, with a new reason if one is given."""
    return Choice(reason or panel.reason, panel.valley_slope_deg or 0.0, panel.alternatives)


def deeper_walls(basis: DesignBasis, panels: Sequence[Panel], max_m: float) -> list[list[CandidateWall]]:
    """Return each panel, followed by the same kind of wall with its toe up to `max_m` lower, wherever that can be built."""
    found = {panel.panel: [CandidateWall(panel, panel)] for panel in panels}
    alike: dict[Catalogue, list[Panel]] = {}
    for panel in panels:
        design = wall_of(panel).design
        assert isinstance(design.kind, FootedType)
        alike.setdefault(catalogue(design.kind, design.conditions), []).append(panel)
    for sections, group in alike.items():
        for batch, firsts in batch_panels(basis, group):
            heights_m = np.array([wall_of(panel).design.height_m for panel in firsts])
            for row, wall in _found_deeper(batch, sections, firsts, heights_m, max_m, np.inf):
                found[wall.panel].append(CandidateWall(wall, firsts[row]))
    return list(found.values())


def other_sections(
    basis: DesignBasis, panels: Sequence[Panel], to_beat: Sequence[float], max_m: float
) -> list[list[CandidateWall]]:
    """Return, for each panel, walls of the sections from `_promising_sections`, at each depth at which they cost less than `to_beat`."""
    found: dict[str, list[CandidateWall]] = {panel.panel: [] for panel in panels}
    ceilings = dict(zip(found, to_beat))
    for batch, firsts in batch_panels(basis, panels):
        for sections, rows in _promising_sections(batch):
            own = [firsts[row] for row in rows.tolist()]
            shallowest: dict[int, Panel] = {}
            ceiling = np.array([ceilings[panel.panel] for panel in own])
            reason = f"{sections.kind.name.capitalize()} is the cheapest section of the types allowed, including the works that stabilise its slope."
            for row, wall in _found_deeper(batch.take(rows), sections, own, None, max_m, ceiling, reason):
                found[wall.panel].append(CandidateWall(wall, shallowest.setdefault(row, wall)))
    return list(found.values())


def _promising_sections(batch: Batch) -> Iterator[tuple[Catalogue, Array]]:
    """Yield each catalogue, and the batch's rows where its wall, with no remedy, is among the four cheapest or is the cheapest of its type."""
    allowed = list(candidate_sections(batch))
    if not allowed:
        return
    strip = batch.sample_strip_for(sections for sections, _ in allowed)
    costs = np.full((len(allowed), len(batch.spans)), np.inf)
    for number, (sections, rows) in enumerate(allowed):
        costs[number, rows] = price_option(sections, strip.take(rows), batch.basis.choosing_rates).cost
    names = np.array([sections.kind.name for sections, _ in allowed])
    among_few = costs <= np.sort(costs, axis=0)[:_CHEAPEST_FEW].max(axis=0)
    for number, (sections, _) in enumerate(allowed):
        of_its_type = costs[number] <= costs[names == names[number]].min(axis=0)
        if len(rows := np.flatnonzero((among_few[number] | of_its_type) & np.isfinite(costs[number]))):
            yield sections, rows


def _found_deeper(
    batch: Batch,
    sections: Catalogue,
    firsts: Sequence[Panel],
    heights_m: Array | None,
    max_m: float,
    ceiling: Array | float,
    reason: str = "",
) -> Iterator[tuple[int, Panel]]:
    """Yield (row, panel) for each wall under `ceiling` in cost, up to `max_m` taller than `heights_m` (if None, from the lowest that fits)."""
    strip, all_heights_m = batch.sample_strip_for([sections]), sections.dims["height_m"]
    extras_m = deepening_steps_m(max_m) if max_m else []
    if heights_m is None:
        lowest = find_foundation(sections, strip)
        heights_m, extras_m = np.where(lowest >= 0, all_heights_m[lowest], np.inf), [0.0, *extras_m]
    before = np.full(len(firsts), -1)
    for extra_m in extras_m:
        entry = find_foundation(sections, strip, least_height_m=heights_m + extra_m)
        entry[(entry == before) | (all_heights_m[entry] > heights_m + max_m + 1e-6)] = -1
        before = np.where(entry >= 0, entry, before)
        option = measure_option(sections, strip, entry, batch.basis.choosing_rates)
        rows = np.flatnonzero(option.cost < ceiling)
        if len(rows):
            choices = [same_choice(firsts[row], reason) for row in rows.tolist()]
            yield from zip(rows.tolist(), build_panels(batch.take(rows), choose_from(option, rows), choices))
        elif (entry >= 0).any() and np.isfinite(ceiling).all():
            return
