"""The walls that are on offer at a panel whose slope fails: its own and others, each founded ever deeper."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.batches import Batch, batch_panels
from roadwalls.design.layout.building import Choice, build_panels
from roadwalls.design.layout.founding import choose_from
from roadwalls.design.layout.selection import sections_on_offer
from roadwalls.design.slopes.deepening import deepening_steps_m
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.foundation import find_foundation
from roadwalls.walls.protocol import Catalogue, FootedType
from roadwalls.walls.registry import catalogue
from roadwalls.walls.siting import measure_option, price_option

_CHEAPEST_FEW = 4

# A wall, and the same section at its least depth.
Offer = tuple[Panel, Panel]


def deeper_walls(basis: DesignBasis, panels: Sequence[Panel], most_m: float) -> list[list[Offer]]:
    """For each panel: itself, and then the same kind of wall with its toe lower, wherever that can be built."""
    offers: dict[str, list[Offer]] = {panel.panel: [] for panel in panels}
    alike: dict[Catalogue, list[Panel]] = {}
    for panel in panels:
        design = wall_of(panel).design
        assert isinstance(design.kind, FootedType)
        alike.setdefault(catalogue(design.kind, design.conditions), []).append(panel)
    for sections, group in alike.items():
        for batch, firsts in batch_panels(basis, group):
            heights_m = np.array([wall_of(panel).design.height_m for panel in firsts])
            for row, wall in _found_deeper(batch, sections, firsts, heights_m, most_m, np.inf):
                offers[wall.panel].append((wall, firsts[row]))
    return [[(panel, panel), *offers[panel.panel]] for panel in panels]


def rival_walls(
    basis: DesignBasis, panels: Sequence[Panel], to_beat: Sequence[float], most_m: float
) -> list[list[Offer]]:
    """For each panel: other sections that cheapest selection knows, at each depth at which they cost less than `to_beat`."""
    offers: dict[str, list[Offer]] = {panel.panel: [] for panel in panels}
    ceilings = dict(zip(offers, to_beat))
    for batch, firsts in batch_panels(basis, panels):
        for sections, rows in _likely_rivals(batch):
            own = [firsts[row] for row in rows.tolist()]
            shallowest: dict[int, Panel] = {}
            ceiling = np.array([ceilings[panel.panel] for panel in own])
            reason = f"{sections.kind.name.capitalize()} is the cheapest section of the types allowed, with what holds its slope."
            for row, wall in _found_deeper(batch.take(rows), sections, own, None, most_m, ceiling, reason):
                offers[wall.panel].append((wall, shallowest.setdefault(row, wall)))
    return list(offers.values())


def _likely_rivals(batch: Batch) -> Iterator[tuple[Catalogue, Array]]:
    """Each section with the rows at which, with no remedy, it is among the cheapest few or the cheapest of its type."""
    on_offer = list(sections_on_offer(batch))
    if not on_offer:
        return
    strip = batch.sample_strip_for(sections for sections, _ in on_offer)
    costs = np.full((len(on_offer), len(batch.spans)), np.inf)
    for number, (sections, rows) in enumerate(on_offer):
        costs[number, rows] = price_option(sections, strip.take(rows), batch.basis.choosing_rates).cost
    names = np.array([sections.kind.name for sections, _ in on_offer])
    among_few = costs <= np.sort(costs, axis=0)[:_CHEAPEST_FEW].max(axis=0)
    for number, (sections, _) in enumerate(on_offer):
        of_its_type = costs[number] <= costs[names == names[number]].min(axis=0)
        if len(rows := np.flatnonzero((among_few[number] | of_its_type) & np.isfinite(costs[number]))):
            yield sections, rows


def _found_deeper(
    batch: Batch,
    sections: Catalogue,
    firsts: Sequence[Panel],
    heights_m: Array | None,
    most_m: float,
    ceiling: Array | float,
    reason: str = "",
) -> Iterator[tuple[int, Panel]]:
    """Each row's walls, ever taller than `heights_m`, or from the least that is founded."""
    strip, all_heights_m = batch.sample_strip_for([sections]), sections.dims["height_m"]
    extras_m = deepening_steps_m(most_m) if most_m else []
    if heights_m is None:
        least = find_foundation(sections, strip)
        heights_m, extras_m = np.where(least >= 0, all_heights_m[least], np.inf), [0.0, *extras_m]
    before = np.full(len(firsts), -1)
    for extra_m in extras_m:
        entry = find_foundation(sections, strip, least_height_m=heights_m + extra_m)
        entry[(entry == before) | (all_heights_m[entry] > heights_m + most_m + 1e-6)] = -1
        before = np.where(entry >= 0, entry, before)
        option = measure_option(sections, strip, entry, batch.basis.choosing_rates)
        rows = np.flatnonzero(option.cost < ceiling)
        if len(rows):
            choices = [
                Choice(
                    reason or firsts[row].reason, firsts[row].valley_slope_deg or 0.0, firsts[row].alternatives
                )
                for row in rows.tolist()
            ]
            yield from zip(rows.tolist(), build_panels(batch.take(rows), choose_from(option, rows), choices))
        elif (entry >= 0).any() and np.isfinite(ceiling).all():
            return
