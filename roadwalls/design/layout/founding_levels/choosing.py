"""Valley walls laid out again, so that their toes step within the limits: panels are deepened or split, whichever costs less.

Under type sections a whole wall's joints and toes are chosen together. Otherwise its joints stay, and more may be added.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import LEAST_STEP_M, SHORTEST_PANEL_M
from roadwalls.common.arrays import Array
from roadwalls.common.threads import in_threads
from roadwalls.design.basis import DesignBasis
from roadwalls.design.cache import DesignCache
from roadwalls.design.layout.batches import Batch, batch_spans
from roadwalls.design.layout.building import add_notes
from roadwalls.design.layout.founding_levels.candidates import offer_by_standard, offer_kinds
from roadwalls.design.layout.founding_levels.joints import least_cost_toes
from roadwalls.design.layout.founding_levels.steps import has_footing, list_joints, step_rule
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.selection import Pick, build_picks
from roadwalls.design.layout.spans import Span, by_wall, number_panels, places_for_joints, split_into_runs
from roadwalls.results.corridor import PANEL_SLACK_M, Side
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of
from roadwalls.walls.measures import price_measures
from roadwalls.walls.protocol import Catalogue, FootedType

# Panels this near a step that breaks its rule may be changed to mend it.
_WITHIN_REACH_M = 24.0
# A joint takes setting out and two dressed ends, which no item pays for. It counts as this much more wall.
_JOINT_AS_WALL_M = 0.5
# A span may be offered toes this far below those of the panels near it.
_BELOW_NEIGHBOURS_M = 0.3
_SLICES_AT_ONCE = 4000
_SLICES_IN_A_BLOCK = 16


class LaidWalls(NamedTuple):
    panels: list[Panel]
    new: list[Panel]  # those among them that were built again


class _Offers(NamedTuple):
    """Spans, each with a toe. Arrays have a value for each."""

    first: Array
    last: Array
    toe_level_m: Array
    cost: Array
    deeper_m: Array
    # The Panel that stays as it is, or the Catalogue to build from, or None for standard selection.
    source: Array


def _join(offered: Iterable[_Offers]) -> _Offers:
    nothing = _Offers._make(np.empty(0, kind) for kind in (np.intp, np.intp, float, float, float, object))
    return _Offers._make(map(np.concatenate, zip(nothing, *offered)))


def lay_toes(basis: DesignBasis, panels: Sequence[Panel], *, afresh: bool, keep_types: bool) -> LaidWalls:
    """`afresh` chooses the joints of walls that are built to type, even where their steps are within the rules.

    With `keep_types`, a zone that asks for the cheapest keeps the kinds of wall that it has.
    """
    to_mend = {
        panel
        for joint in list_joints(basis.corridor, panels)
        if not joint.rule.allows(joint.step_m)
        for panel in (joint.behind, joint.ahead)
    }
    if afresh:
        to_mend |= {panel for panel in panels if has_footing(panel) and _is_typed(panel)}
    to_mend = {panel for panel in to_mend if panel.role != "breast"}
    if not to_mend:
        return LaidWalls(list(panels), [])

    walls, laid = by_wall(panels), LaidWalls([], [])
    lengths = [
        _Length(basis, footed, to_mend)
        for wall in walls.values()
        for is_footed, alike in groupby(wall, has_footing)
        if is_footed and to_mend.intersection(footed := list(alike))
    ]
    kept = set(panels).difference(*(length.panels for length in lengths))
    new: set[Panel] = set()

    def key(memory: DesignCache, length: _Length) -> Hashable:
        return "toes", keep_types, *((memory.panel(panel), panel in to_mend) for panel in length.panels)

    for together in _alike(lengths):
        chosen = basis.design_once(together, partial(_lay_together, basis, keep_types=keep_types), key)
        for length, (starts_that_stay, built) in zip(together, chosen):
            kept |= {panel for panel in length.panels if panel.slices.start in starts_that_stay}
            new |= {replace(panel, wall=length.panels[0].wall) for panel in built}
    for wall in by_wall(sorted(kept | new, key=lambda panel: panel.wall)).values():
        numbered = number_panels(wall) if new.intersection(wall) else wall
        laid.panels.extend(numbered)
        laid.new.extend(panel for panel, before in zip(numbered, wall) if before in new)
    return laid


def _is_typed(panel: Panel) -> bool:
    return bool(wall_of(panel).design.conditions.type_step_m)


class _Length:
    """Panels of one wall whose footings meet, and the spans that could take their place."""

    def __init__(self, basis: DesignBasis, panels: list[Panel], to_mend: set[Panel]) -> None:
        self.panels, self.side = panels, basis.corridor.sides[panels[0].side]
        self._corridor = basis.corridor
        self._joints = np.array([panels[0].slices[0], *(panel.slices[-1] for panel in panels)])
        self._joints_m = self.side.along_wall_m[self._joints]
        self._is_to_mend = np.array([panel in to_mend for panel in panels])
        self._toes_m = np.array([wall_of(panel).toe_level_m for panel in panels])
        self._costs = np.array([_bare_cost(basis, panel) for panel in panels])
        self._joint_cost = _JOINT_AS_WALL_M * self._costs.sum() / np.ptp(self._joints_m)

    def _near(self, number: int) -> tuple[slice, Array]:
        """The panels within reach of one, and the gap to each."""
        from_m, to_m = self._joints_m[number : number + 2]
        start, stop = np.searchsorted(self._joints_m, (from_m - _WITHIN_REACH_M, to_m + _WITHIN_REACH_M))
        near = slice(max(start - 1, 0), min(stop, len(self.panels)))
        return near, np.maximum(
            np.maximum(self._joints_m[:-1][near] - to_m, from_m - self._joints_m[1:][near]), 0
        )

    def _lowest_toe_m(self, number: int) -> float:
        """The lowest that a panel need go, to step down to any near it in panels of full length."""
        near, gaps_m = self._near(number)
        stretch = self.side.stretch_at(self._joints[number])
        rise = stretch.conditions.max_step_m / stretch.settings.walls.max_panel_m
        return float((self._toes_m[near] + rise * gaps_m).min()) - _BELOW_NEIGHBOURS_M

    def spans(self) -> Iterator[tuple[Span, "_Under"]]:
        count = len(self.panels)
        is_open = [bool(self._is_to_mend[self._near(number)[0]].any()) for number in range(count)]
        lowest_m = [self._lowest_toe_m(number) if is_open[number] else math.inf for number in range(count)]
        # A toe that was taken down, for slips or for a step, does not come up again.
        highest_m = [
            toe_m if _is_deepened(each) else math.inf for each, toe_m in zip(self.panels, self._toes_m)
        ]
        for first, last in self._ends():
            own = slice(
                int(self._joints.searchsorted(first, "right")) - 1, int(self._joints.searchsorted(last))
            )
            if all(is_open[own]):
                under = _Under(self.panels[own], min(highest_m[own]), min(lowest_m[own]))
                yield Span(first, last, self.panels[0].wall), under

    def _ends(self) -> Iterator[tuple[int, int]]:
        found = {(panel.slices[0], panel.slices[-1]) for panel in self.panels}
        for is_typed, alike in groupby(self.panels, _is_typed):
            own = list(alike)
            for part in [own] if is_typed else [[panel] for panel in own]:
                for run in split_into_runs(self._corridor, self.side, part[0].slices[0], part[-1].slices[-1]):
                    places = places_for_joints(self._corridor, self.side, run)
                    along_m = self.side.along_wall_m[places]
                    starts = along_m.searchsorted(along_m + SHORTEST_PANEL_M - PANEL_SLACK_M)
                    stops = along_m.searchsorted(along_m + run.longest_m, "right")
                    found |= {(at, end) for at, a, b in zip(places, starts, stops) for end in places[a:b]}
        return iter(sorted(found))

    def choose(self, offered: Sequence[_Offers]) -> _Offers:
        as_they_are = _Offers(
            first=self._joints[:-1],
            last=self._joints[1:],
            toe_level_m=self._toes_m,
            cost=self._costs - 1,  # so that a panel stays, unless a change gains something
            deeper_m=np.zeros(len(self.panels)),
            source=np.array(self.panels),
        )
        new = _join(offered)
        offers = _join([as_they_are, new._replace(cost=self._charged(new))])
        path = least_cost_toes(
            offers.first,
            offers.last,
            offers.toe_level_m,
            offers.cost + self._joint_cost,
            partial(step_rule, self.side),
        )
        return _Offers._make(each[path] for each in offers)

    def _charged(self, offers: _Offers) -> Array:
        """A panel whose own steps are within the rules is changed only to help another, never to save."""

        def between(by_panel: Array) -> Array:
            running = np.append(0, np.cumsum(by_panel))
            return np.interp(offers.last, self._joints, running) - np.interp(
                offers.first, self._joints, running
            )

        as_it_is = between(self._costs + self._joint_cost)
        return np.where(between(~self._is_to_mend) > 1e-9, np.maximum(offers.cost, as_it_is), offers.cost)


class _Under(NamedTuple):
    """What a span would replace, and the levels that its toe may lie between."""

    panels: Sequence[Panel]
    highest_m: float
    lowest_m: float

    @property
    def kinds(self) -> list[FootedType]:
        kinds = (wall_of(panel).design.kind for panel in self.panels)
        return [kind for kind in kinds if isinstance(kind, FootedType)]


def _is_deepened(panel: Panel) -> bool:
    return math.isfinite(panel.highest_toe_m) or bool(panel.slope and panel.slope.deepened_m)


def _bare_cost(basis: DesignBasis, panel: Panel) -> float:
    """Without its nails, which whatever takes its place would need too."""
    cost = cost_of(panel.quantities, basis.choosing_rates)
    if panel.ties and panel.ties.measurement:
        measures, row = panel.ties.measurement
        cost -= price_measures(list(measures), basis.choosing_rates)[row]
    return cost


def _alike(lengths: Sequence[_Length]) -> Iterator[list[_Length]]:
    """Those of one side and role, as many at once as memory easily holds."""
    groups: dict[tuple[str, str, int], list[_Length]] = {}
    for length in lengths:
        first = length.panels[0]
        groups.setdefault((first.side, first.role, first.slices[0] // _SLICES_AT_ONCE), []).append(length)
    return iter(groups.values())


def _lay_together(
    basis: DesignBasis, lengths: Sequence[_Length], keep_types: bool
) -> list[tuple[set[int], list[Panel]]]:
    """For each length, the first slices of the panels that stay, and the panels that are built again."""
    side, role = lengths[0].side, lengths[0].panels[0].role
    offered = _gather_offers(basis, lengths, keep_types)
    laid: list[tuple[set[int], list[Panel]]] = [(set(), []) for _ in lengths]
    picks: dict[Span, Pick] = {}
    by_start = {}
    for length, (stay, built) in zip(lengths, laid):
        for first, last, toe_level_m, _, deeper_m, source in zip(
            *(each.tolist() for each in length.choose(offered[length]))
        ):
            if isinstance(source, Panel):
                stay.add(first)
                continue
            span = Span(first, last, length.panels[0].wall, highest_toe_m=toe_level_m if deeper_m else math.inf)
            picks[span] = Pick(source, _kept_reason(source) if source else "")
            by_start[first] = built, deeper_m
    for batch in batch_spans(basis, side, list(picks), role):
        for panel in build_picks(batch, picks):
            built, deeper_m = by_start[panel.slices.start]
            built.append(_note_depth(panel, deeper_m))
    return laid


def _gather_offers(
    basis: DesignBasis, lengths: Sequence[_Length], keep_types: bool
) -> dict[_Length, list[_Offers]]:
    """Spans are priced in short blocks, so that a change to one part of a long wall leaves the rest as it was."""
    side, role = lengths[0].side, lengths[0].panels[0].role
    blocks = [
        (length, dict(block))
        for length in lengths
        for _, block in groupby(length.spans(), lambda each: each[0].first // _SLICES_IN_A_BLOCK)
    ]

    def key(memory: DesignCache, block: dict[Span, _Under]) -> Hashable:
        place = memory.place(side.name, min(block).first, max(span.last for span in block))
        spans = ((*span[:2], *own[1:], *(own.kinds if keep_types else ())) for span, own in block.items())
        return "offers", role, keep_types, place, *spans

    work = partial(_offer_blocks, basis, side, role, keep_types)
    offered: dict[_Length, list[_Offers]] = {length: [] for length in lengths}
    for (length, _), offers in zip(blocks, basis.design_once([block for _, block in blocks], work, key)):
        offered[length].append(offers)
    return offered


def _offer_blocks(
    basis: DesignBasis, side: Side, role: str, keep_types: bool, blocks: Sequence[dict[Span, _Under]]
) -> Iterator[_Offers]:
    under = {span: own for block in blocks for span, own in block.items()}
    batches = ((batch, under, keep_types) for batch in batch_spans(basis, side, list(under), role))
    offers = _join(in_threads(_offer_batch, batches))
    # In one order however they were batched, since the first of two that cost the same is taken.
    order = np.lexsort((offers.cost, -offers.toe_level_m, offers.last, offers.first))
    firsts = offers.first[order]
    for block in blocks:
        rows = order[firsts.searchsorted(min(block).first) : firsts.searchsorted(max(block).first, "right")]
        yield _Offers._make(each[rows] for each in offers)


def _offer_batch(batch: Batch, under: Mapping[Span, _Under], keep_types: bool) -> _Offers:
    own, offered = [under[span] for span in batch.spans], []
    levels_m = np.array([(each.highest_m, each.lowest_m) for each in own]).T
    is_kept = keep_types and batch.settings.walls.select == "cheapest"
    for found in (
        offer_kinds(batch, [each.kinds for each in own], *levels_m)
        if is_kept
        else offer_by_standard(batch, *levels_m)
    ):
        first, last = (ends[found.row] for ends in batch.ends)
        source = np.full(len(first), found.sections if is_kept else None)
        offered.append(_Offers(first, last, found.toe_level_m, found.cost.round(3), found.deeper_m, source))
    return _join(offered)


def _kept_reason(sections: Catalogue) -> str:
    return (
        f"{sections.kind.name.capitalize()} is the cheapest passing section that was found along this length."
    )


def _note_depth(panel: Panel, deeper_m: float) -> Panel:
    if deeper_m < LEAST_STEP_M:
        return panel
    text = f"Its toe is {deeper_m:.2f} m below the least depth that is founded, to keep to the rules for steps."
    return add_notes(panel, [Note(text, review=False)])
