"""Cheapest selection: joints, types and proportions chosen together along each wall, by dynamic programming."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress
from roadwalls.corridor.corridor import Corridor, Side
from roadwalls.corridor.zones import Stretch
from roadwalls.errors import InputError, listed
from roadwalls.layout.building import Job, Verdict, built_panels, standing_of
from roadwalls.layout.selection import MASONRY, fallback_catalogues, masonry_costs, standard_panels, strip_for
from roadwalls.layout.spans import Batch, Span, batch_spans, named, reaches_of, standard_spans
from roadwalls.results.panel import Panel
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.protocol import Catalogue
from roadwalls.walls.registry import WALL_TYPES, catalogue
from roadwalls.walls.siting import price_option

_NAMES = tuple(WALL_TYPES)
# Dearer than any wall, so that a metre is left unsolved only where nothing serves.
_UNSOLVED_PER_M = 1e9


class Offer(NamedTuple):
    """For one span: each type's least cost, and the sections that give it."""

    costs: Array
    catalogues: Array


def unpriced_types(stretch: Stretch, rates: Mapping[str, float]) -> list[str]:
    return [
        name
        for name in stretch.settings.walls.types
        if any(item not in rates for item in WALL_TYPES[name].structure_items(stretch.conditions))
    ]


def _offers(batch: Batch, job: Job) -> Iterator[tuple[Span, Offer]]:
    refused = unpriced_types(batch.stretch, job.rates)
    allowed = [name for name in batch.stretch.settings.walls.types if name not in refused]
    if not allowed:
        raise InputError(
            f'walls.select = "cheapest" cannot compare {listed(refused)}: their structure is unpriced. Add its rates.'
        )
    count, everything = len(batch.spans), np.arange(len(batch.spans))
    costs, sources = np.full((count, len(_NAMES)), np.inf), np.full((count, len(_NAMES)), None)
    strip = strip_for(batch, [catalogue(WALL_TYPES[name], batch.conditions) for name in MASONRY])
    known = everything[~np.isnan(strip.valley_slope_deg + strip.top_m).any(axis=1)]
    for name in allowed if len(known) else ():
        column = _NAMES.index(name)
        for usual, rows in fallback_catalogues(name, batch, strip, known):
            family = [catalogue(kind, usual.conditions) for kind in usual.kind.variants(usual.conditions)]
            ground = strip_for(batch.take(rows), family)
            for each in family:
                cost = price_option(each, ground, job.rates).cost
                better = cost < costs[rows, column] - 0.005
                costs[rows[better], column], sources[rows[better], column] = cost[better], each
    return zip(batch.spans, map(Offer, costs, sources))


def least_cost_path(spans: Sequence[Span], costs: Array, penalty: float) -> list[tuple[Span, int]]:
    """Spans that cover a wall end to end, each with its column of `costs`, at the least cost with penalties.

    Spans are in order of their last slice.
    """
    kinds = np.arange(costs.shape[1])
    best = {min(span.first for span in spans): np.zeros(len(kinds))}
    came: dict[int, Array] = {}  # by slice and kind: the span that ends there, and the kind before it
    for number, span in enumerate(spans):
        before = best[span.first]
        previous = np.where(before <= before.min() + penalty, kinds, before.argmin())
        total = before[previous] + penalty * (previous != kinds) + costs[number]
        better = total < best.setdefault(span.last, np.full(len(kinds), np.inf)) - 0.005
        best[span.last][better] = total[better]
        came.setdefault(span.last, np.zeros((len(kinds), 2), dtype=int))[better] = np.column_stack(
            [0 * kinds + number, previous]
        )[better]
    at, path = spans[-1].last, []
    kind = int(best[at].argmin())
    while at in came:
        number, previous_kind = came[at][kind].tolist()
        path.append((spans[number], kind))
        at, kind = spans[number].first, previous_kind
    return path[::-1]


def _candidates(corridor: Corridor, side: Side, first: int, last: int) -> Iterator[tuple[Span, bool]]:
    """Every span that a panel could take, and whether its zone asks for the cheapest."""
    for reach in reaches_of(corridor, side, first, last):
        nodes, along_m = reach.nodes, side.along_wall_m[reach.nodes]
        if side.stretches[side.stretch[nodes[0]]].settings.walls.select != "cheapest":
            yield from ((span, False) for span in standard_spans(side, [reach]))
            continue
        for end in range(1, len(nodes)):
            earliest = min(int(np.searchsorted(along_m, along_m[end] - reach.longest_m)), end - 1)
            yield from ((Span(nodes[start], nodes[end]), True) for start in range(earliest, end))


def _built(batch: Batch, chosen: Mapping[Span, tuple[Catalogue | None, Offer | None]], job: Job) -> list[Panel]:
    groups: dict[Catalogue | None, list[int]] = {}
    for row, span in enumerate(batch.spans):
        groups.setdefault(chosen[span][0], []).append(row)
    tables, panels = {name: catalogue(WALL_TYPES[name], batch.conditions) for name in MASONRY}, []
    for sections, rows in groups.items():
        part = batch.take(np.array(rows))
        if sections is None:
            panels += standard_panels(part, job)
            continue
        strip = strip_for(part, [sections, *tables.values()])
        others = masonry_costs({name: price_option(each, strip, job.rates) for name, each in tables.items()})
        verdicts = [
            Verdict(_reason(sections.kind.name, chosen[span][1]), slope_deg, costs)
            for span, slope_deg, costs in zip(part.spans, strip.valley_slope_deg.max(axis=1).tolist(), others)
        ]
        panels += built_panels(
            part, job, standing_of(price_option(sections, strip, job.rates), np.arange(len(rows))), verdicts
        )
    return panels


def _reason(name: str, offer: Offer | None) -> str:
    assert offer is not None
    cheapest = _NAMES[int(offer.costs.argmin())]
    if cheapest == name:
        return f"{name.capitalize()} is the cheapest passing section of the types allowed."
    saving = offer.costs[_NAMES.index(name)] - offer.costs.min()
    return f"{name.capitalize()}, like its neighbours: a change to {cheapest} would save only {saving:,.0f}."


def cheapest_panels(
    corridor: Corridor, side: Side, terrain: Terrain, standard: Sequence[Panel], job: Job, progress: Progress
) -> list[Panel]:
    """The standard panels of one role, with each wall replaced where its zones ask and that saves."""
    in_order = sorted(standard, key=lambda panel: panel._slices.start)
    walls = {name: list(panels) for name, panels in groupby(in_order, lambda panel: panel.wall)}
    candidates = {
        name: dict(_candidates(corridor, side, panels[0]._slices.start, panels[-1]._slices.stop - 1))
        for name, panels in walls.items()
    }
    free = [span for spans in candidates.values() for span, cheap in spans.items() if cheap]
    offers: dict[Span, Offer] = {}
    for batch in batch_spans(corridor, side, terrain, free):
        progress(f"Pricing every section on the {side.name}", len(offers) / len(free))
        offers.update(_offers(batch, job))
    chosen: dict[Span, tuple[Catalogue | None, Offer | None]] = {}
    for name, by_span in candidates.items():
        spans, rules = list(by_span), side.stretches[side.stretch[walls[name][0]._slices.start]].settings.walls
        # The last column leaves a span to standard selection, which says why nothing serves.
        costs = np.full((len(spans), len(_NAMES) + 1), np.inf)
        for row, span in enumerate(spans):
            costs[row, -1] = _UNSOLVED_PER_M * (span.last - span.first) + 1 if span in offers else 0
            costs[row, :-1] = offers[span].costs if span in offers else np.inf
        per_m = sum(p.cost for p in walls[name]) / sum(p.length_m for p in walls[name])
        path = least_cost_path(spans, costs, rules.change_penalty_m * per_m)
        for renamed, (span, kind) in zip(named(name, [span for span, _ in path]), path):
            chosen[renamed] = (offers[span].catalogues[kind] if kind < len(_NAMES) else None, offers.get(span))
    found: dict[str, list[Panel]] = {name: [] for name in walls}
    for batch in batch_spans(corridor, side, terrain, list(chosen), in_order[0].role if in_order else ""):
        for panel in _built(batch, chosen, job):
            found[panel.wall].append(panel)
    return [panel for name in walls for panel in _better(side, walls[name], found[name], job)]


def _better(side: Side, standard: list[Panel], cheapest: list[Panel], job: Job) -> list[Panel]:
    """The penalties can buy evenness at a price; a wall never pays more for it than standard selection would."""

    def rank(panels: list[Panel]) -> tuple[float, float]:
        return round(sum(p.length_m for p in panels if not p._built), 3), sum(p.cost for p in panels)

    priced = all(
        p.type not in unpriced_types(side.stretches[side.stretch[p._slices.start]], job.rates) for p in standard
    )
    return standard if priced and rank(standard) < rank(cheapest) else cheapest
