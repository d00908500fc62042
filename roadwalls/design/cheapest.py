"""Cheapest selection: joints, types and proportions chosen together along each wall."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import LATER_ITEMS
from roadwalls.common.arrays import Array
from roadwalls.common.choosing import Candidates, choose_cheapest
from roadwalls.common.progress import Progress
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.designing import UNKNOWN_PREFIX
from roadwalls.design.layout.embedded import PileSite, PricedDesign, embedded_types, pile_sites
from roadwalls.design.layout.founding_levels.choosing import choose_founding_levels
from roadwalls.design.layout.founding_levels.joints import cheapest_spans_and_types
from roadwalls.design.layout.selection import Pick, build_picks, candidate_sections, type_words, unpriced_types
from roadwalls.design.layout.spans import (
    Batch,
    Span,
    batch_panels,
    batch_spans,
    by_wall,
    name_spans,
    number_panels,
    split_into_runs,
    standard_spans,
)
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.slopes.findings import unbuilt_m
from roadwalls.design.slopes.valley.candidates import same_choice
from roadwalls.design.slopes.valley.designing import stabilise_and_fix_steps
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import VALLEY_ROLES, Panel
from roadwalls.results.totals import sum_quantities, unpriced_cost
from roadwalls.walls.embedded.wall import EmbeddedType
from roadwalls.walls.foundation import price_option
from roadwalls.walls.registry import FOOTED_TYPES

_NAMES = tuple(FOOTED_TYPES)
_UNSOLVED_PER_M = 1e9  # more than any wall costs, so a span is left unsolved only where nothing passes
_Stabilise = Callable[
    ..., list[Panel]
]  # gives walls the remedies that their slopes need, and fixes their steps


class _Prices(NamedTuple):
    """The lowest cost of each wall type for one span, and the catalogue of sections that gives it."""

    costs: Array
    catalogues: Array


def cheapen_walls(
    basis: DesignBasis, road: FinishedRoad | None, panels: Sequence[Panel], progress: Progress
) -> list[Panel]:
    """Return the panels, with the valley walls chosen again for the lowest cost wherever a zone asks for that."""
    stabilise = partial(stabilise_and_fix_steps, basis, road, progress=progress, any_section=True)
    kept: list[Panel] = []
    chosen_again: dict[tuple[str, str], list[Panel]] = {}
    for panel in panels:
        side = basis.corridor.sides[panel.side]
        if panel.role in VALLEY_ROLES and not panel.wall.startswith(UNKNOWN_PREFIX) and side.asks_for_cheapest:
            chosen_again.setdefault((panel.side, panel.role), []).append(panel)
        else:
            kept.append(panel)
    for (name, _), standard in chosen_again.items():
        kept += _select_cheapest(basis, basis.corridor.sides[name], standard, stabilise, progress)
    return kept


def _select_cheapest(
    basis: DesignBasis, side: Side, standard: Sequence[Panel], stabilise: _Stabilise, progress: Progress
) -> list[Panel]:
    """Return the panels of one side and role. Each standard wall is designed again for the lowest cost, and `_better_wall` keeps one."""
    walls = by_wall(standard)
    candidates = {name: list(_candidate_spans(basis.corridor, side, panels)) for name, panels in walls.items()}

    wanted = [span for spans in candidates.values() for span in spans if _asks_for_cheapest(side, span.first)]
    prices: dict[Span, _Prices] = {}
    for batch in batch_spans(basis, side, wanted):
        progress(f"Pricing every section on the {side.name}", len(prices) / len(wanted))
        prices.update(_price_spans(batch))

    picks: dict[Span, Pick] = {}
    for name, panels in walls.items():
        picks.update(_pick_spans(side, panels, candidates[name], prices))

    batches = batch_spans(basis, side, list(picks), standard[0].role)
    built = [panel for batch in batches for panel in build_picks(batch, picks)]
    stepped = choose_founding_levels(basis, built, redo_type_sections=True, keep_types=True).panels
    cheapest = by_wall(_embed_where_cheaper(basis, stabilise(stepped), stabilise))
    return [
        panel
        for name in walls
        for panel in _better_wall(side, walls[name], cheapest[name], stabilise, basis.rates)
    ]


def _asks_for_cheapest(side: Side, segment: int) -> bool:
    return side.stretch_at(segment).settings.walls.select == "cheapest"


def _candidate_spans(corridor: Corridor, side: Side, wall: Sequence[Panel]) -> Iterator[Span]:
    """Yield every span that a panel of this wall could take."""
    for run in split_into_runs(corridor, side, wall[0].cross_sections[0], wall[-1].cross_sections[-1]):
        if not _asks_for_cheapest(side, run.nodes[0]):
            yield from standard_spans(side, [run])
            continue
        along_m = side.along_wall_m[run.nodes]
        for end in range(1, len(run.nodes)):
            earliest = min(int(np.searchsorted(along_m, along_m[end] - run.longest_m)), end - 1)
            yield from (Span(run.nodes[start], run.nodes[end]) for start in range(earliest, end))


def _price_spans(batch: Batch) -> Iterator[tuple[Span, _Prices]]:
    costs = np.full((len(batch.spans), len(_NAMES)), np.inf)
    catalogues = np.full(costs.shape, None)
    by_type = groupby(candidate_sections(batch), lambda each: (each[0].kind.name, each[0].conditions))
    for (name, _), alike in by_type:
        variants, (rows, *_) = zip(*alike)
        strip, column = batch.take(rows).sample_strip_for(variants), _NAMES.index(name)
        for sections in variants:
            cost = price_option(sections, strip, batch.basis.rates).cost
            better = cost < costs[rows, column] - 0.005
            costs[rows[better], column] = cost[better]
            catalogues[rows[better], column] = sections
    return zip(batch.spans, map(_Prices, costs, catalogues))


def _pick_spans(
    side: Side, standard: Sequence[Panel], spans: Sequence[Span], prices: Mapping[Span, _Prices]
) -> Iterator[tuple[Span, Pick]]:
    """Yield the named spans that make one wall cheapest, each with its section."""
    left_to_standard = len(_NAMES)  # one more column, after the types'
    costs = np.full((len(spans), len(_NAMES) + 1), np.inf)
    for row, span in enumerate(spans):
        if span in prices:
            costs[row] = [*prices[span].costs, _UNSOLVED_PER_M * (span.last - span.first) + 1]
        else:
            costs[row, left_to_standard] = 0
    cost_per_m = sum(panel.cost for panel in standard) / sum(panel.length_m for panel in standard)
    penalty_m = side.stretch_at(standard[0].cross_sections.start).settings.walls.change_penalty_m
    path = cheapest_spans_and_types(spans, costs, penalty_m * cost_per_m)
    for named, (span, kind) in zip(name_spans(standard[0].wall, [span for span, _ in path]), path):
        if kind == left_to_standard:
            yield named, Pick(None)
        else:
            yield named, Pick(prices[span].catalogues[kind], _reason(kind, prices[span].costs))


def _reason(kind: int, costs: Array) -> str:
    name = _NAMES[kind].capitalize()
    cheapest = int(costs.argmin())
    if kind == cheapest:
        return f"{name} is the cheapest passing section of the types allowed."
    saving = costs[kind] - costs[cheapest]
    return f"{name}, like its neighbours: a change to {_NAMES[cheapest]} would save only {saving:,.0f}."


class _EmbeddedCandidates(Candidates):
    """The candidates for one panel: its own wall, and then each embedded type. Arrays are (1, candidates)."""

    def __init__(self, site: PileSite, kinds: Sequence[EmbeddedType], own_cost: float) -> None:
        self._site, self._kinds = site, kinds
        self._cost = np.array([[own_cost, *map(site.cost_lower_bound, kinds)]])
        self._is_checked = np.arange(len(kinds) + 1) == 0
        self.designs: dict[int, PricedDesign] = {}

    def penalties(self) -> Array:
        return self._cost

    def not_yet_checked(self, is_picked: Array) -> Array:
        return is_picked & ~self._is_checked

    def check(self, wanted: Array) -> None:
        number = int(wanted.argmax())
        found = self._site.design(self._kinds[number - 1], as_fallback=False)
        self._cost[0, number], self._is_checked[number] = np.inf, True
        if not isinstance(found, str):
            self._cost[0, number], self.designs[number] = found.cost, found


def _embed_where_cheaper(basis: DesignBasis, panels: Sequence[Panel], stabilise: _Stabilise) -> list[Panel]:
    """Return the panels, each replaced by a cheaper embedded wall if that also comes first by `_rank` once its slope is stabilised.

    Only billed panels in zones that ask for the cheapest are tried. Embedded walls are slow to size, so the joints stay as they are.
    """
    embedded = []
    sides = basis.corridor.sides
    built = [p for p in panels if p.billed and _asks_for_cheapest(sides[p.side], p.cross_sections.start)]
    for batch, own in batch_panels(basis, built):
        refused = unpriced_types(batch.settings, batch.conditions, basis.rates)
        kinds = [kind for kind in embedded_types(batch.settings.walls.types) if kind.name not in refused]
        for row, site in pile_sites(batch, np.arange(len(own) if kinds else 0)):
            panel = own[row]
            others = [kind for kind in kinds if kind.name != panel.type]
            candidates = _EmbeddedCandidates(site, others, _cost([panel], basis.rates))
            if best := candidates.designs.get(choose_cheapest(candidates).item()):
                reason = (
                    f"{type_words(best.design.kind.name)} is the cheapest passing section of the types allowed."
                )
                embedded.append(site.build(best, same_choice(panel, reason)))
    found = {panel.panel: panel for panel in stabilise(embedded)}
    return [min(own, found.get(own.panel, own), key=lambda each: _rank([each], basis.rates)) for own in panels]


def _rank(panels: Sequence[Panel], rates: Mapping[str, float]) -> tuple[float, float, float]:
    """Return the unbuilt length, the length whose slope is below its limit, and the cost. Lower is better, in that order."""
    below_limit_m = sum(panel.length_m for panel in panels if panel.slope and panel.slope.cause)
    return round(unbuilt_m(panels), 3), round(below_limit_m, 3), _cost(panels, rates)


def _cost(panels: Sequence[Panel], rates: Mapping[str, float]) -> float:
    """Return the cost of these panels, with illustrative rates for any nails and piles that have no rate."""
    later = sum_quantities([{key: panel.quantities.get(key, 0.0) for key in LATER_ITEMS} for panel in panels])
    return sum(panel.cost for panel in panels) + unpriced_cost(later, rates)


def _keep_better_remedies(
    standard: list[Panel], cheapest: list[Panel], rates: Mapping[str, float]
) -> list[Panel]:
    """Return `cheapest`, but between joints that both walls share, use the standard panels if a remedy was tried and they win by `_rank`."""
    shared = sorted(
        set.intersection(*({p.cross_sections.start for p in wall} for wall in (standard, cheapest)))
    )
    kept: list[Panel] = []
    for start, stop in zip(shared, [*shared[1:], np.inf]):
        own = [panel for panel in cheapest if start <= panel.cross_sections.start < stop]
        usual = [panel for panel in standard if start <= panel.cross_sections.start < stop]
        if any(panel.valley and panel.valley.attempts for panel in own):
            own = min(own, usual, key=lambda part: _rank(part, rates))
        kept += own
    return number_panels(kept)


def _better_wall(
    side: Side, standard: list[Panel], cheapest: list[Panel], stabilise: _Stabilise, rates: Mapping[str, float]
) -> list[Panel]:
    """Return the standard wall or the one chosen again: whichever leaves less unbuilt, or else costs less.

    If the standard wall has a footed type with missing rates, its cost is too low to compare, so the other is returned.
    """
    for panel in standard:
        stretch = side.stretch_at(panel.cross_sections.start)
        unpriced = unpriced_types(stretch.settings, stretch.conditions, rates)
        if panel.type in FOOTED_TYPES and panel.type in unpriced:
            return cheapest  # the standard wall only looks cheap
    cheapest = stabilise(_keep_better_remedies(standard, cheapest, rates), are_stabilised=True)
    return min(cheapest, standard, key=lambda wall: (round(unbuilt_m(wall), 3), _cost(wall, rates)))
