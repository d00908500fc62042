"""Standard selection: tries the masonry type that suits the valley slope, the other one, other footed types, and then embedded walls."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.layout.building import (
    Choice,
    build_panels,
    choose_from,
    leave_unbuilt,
    leave_without_ground,
)
from roadwalls.design.layout.embedded import PileSite, embedded_types, has_footed_type, pile_sites
from roadwalls.design.layout.spans import Batch, Span
from roadwalls.errors import InputError, listed
from roadwalls.results.panel import Panel
from roadwalls.settings.project import Settings
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.sizing import NEEDS_MORE_TERRAIN
from roadwalls.walls.foundation import NO_GROUND, WallOption, explain_refusals, price_option, price_tallest
from roadwalls.walls.protocol import Catalogue, FootedType
from roadwalls.walls.registry import FOOTED_TYPES, WALL_TYPES, catalogue
from roadwalls.walls.strip import Strip

MASONRY = ("conventional", "modified")


class Pick(NamedTuple):
    sections: Catalogue | None  # None leaves the span to standard selection, which says why nothing passes
    reason: str = ""


def standard_order(allowed: Sequence[str], is_steep: Array) -> list[tuple[str, Array]]:
    """Returns the allowed footed types in the order of trial, each with a flag for the panels to try it on. Steep ones try modified first."""
    everywhere = np.ones_like(is_steep)
    masonry = (("modified", is_steep), ("conventional", everywhere), ("modified", ~is_steep))
    fallbacks = ((name, everywhere) for name in FOOTED_TYPES if name not in MASONRY)
    return [(name, suits) for name, suits in (*masonry, *fallbacks) if name in allowed]


def standard_types(allowed: Sequence[str], is_steep: bool) -> list[FootedType]:
    """Returns the allowed footed types in the order in which they are tried on one panel."""
    return [FOOTED_TYPES[name] for name, suits in standard_order(allowed, np.array(is_steep)) if suits]


def select_standard(batch: Batch) -> list[Panel]:
    """Returns a panel for each span, in no fixed order, with the first type in the standard order that passes. If none does, it is unbuilt."""
    allowed, rates = batch.settings.walls.types, batch.basis.rates
    catalogues = masonry_catalogues(batch.conditions)
    strip = batch.sample_strip_for(catalogues.values())
    masonry = {name: price_option(sections, strip, rates) for name, sections in catalogues.items()}
    selection = _Selection(batch, strip, masonry_costs(masonry))

    for name, suits in standard_order(allowed, selection.is_steep):
        waiting = np.flatnonzero(selection.is_waiting & suits)
        if name in MASONRY:
            if len(waiting):
                selection.try_footed(masonry[name], strip, waiting, option_rows=waiting)
            continue
        for sections, rows in catalogues_by_front_slope(name, batch, strip, waiting):
            own_strip = batch.take(rows).sample_strip_for([sections])
            option = price_option(sections, own_strip, rates)
            selection.try_footed(option, own_strip, rows, option_rows=np.arange(len(rows)))
    if embedded_types(allowed):
        for row, site in pile_sites(batch, np.flatnonzero(selection.is_waiting)):
            selection.try_embedded(row, site)
    return selection.finish()


class _Selection:
    """The state of a batch's panels while each type in turn is tried on those that have no wall yet."""

    def __init__(self, batch: Batch, strip: Strip, alternatives: Sequence[FrozenMap]) -> None:
        self._batch = batch
        self._alternatives = alternatives
        self._slope_deg = strip.valley_slope_deg.max(axis=1)
        self._lacks_ground = np.isnan(self._slope_deg) | np.isnan(strip.top_m).any(axis=1)
        self._refusals: list[list[str]] = [[] for _ in batch.spans]
        self._panels: list[Panel] = []
        self._min_allowances = np.zeros(len(batch.spans))
        self.is_steep = self._slope_deg >= batch.settings.walls.steep_deg
        self.is_waiting = ~self._lacks_ground

    def try_footed(self, option: WallOption, strip: Strip, rows: Array, option_rows: Array) -> None:
        """Builds one priced wall type (`option`) wherever it passes, and records the reason wherever it fails.

        `rows` are the spans' numbers in the batch, and `option_rows` their numbers in `option` and `strip`.
        """
        entry = option.entry[option_rows]
        founded, lacks_ground = entry >= 0, entry == NO_GROUND
        refused = ~founded & ~lacks_ground
        self._lacks_ground[rows[lacks_ground]] = True
        self.is_waiting[rows[~refused]] = False
        if founded.any():
            name = option.catalogue.kind.name
            choices = [self._choice(row, self._reason(row, name)) for row in rows[founded].tolist()]
            chosen = choose_from(option, option_rows[founded])
            self._panels += build_panels(self._batch.take(rows[founded]), chosen, choices)
        reasons = explain_refusals(option.catalogue, strip.take(option_rows[refused]))
        for row, why in zip(rows[refused], reasons):
            self._refusals[row].append(why)

    def try_embedded(self, row: int, site: PileSite) -> None:
        allowed = self._batch.settings.walls.types
        is_fallback = has_footed_type(allowed)
        for kind in embedded_types(allowed):
            found = site.design(kind, as_fallback=is_fallback)
            if not isinstance(found, str):
                self._panels.append(site.build(found, self._choice(row, self._reason(row, kind.name))))
                self.is_waiting[row] = False
                return
            self._refusals[row].append(found)
        if not is_fallback:
            self._min_allowances[row] = max(map(site.max_cost, embedded_types(allowed)))
            if all(NEEDS_MORE_TERRAIN in why for why in self._refusals[row]):
                self._lacks_ground[row], self.is_waiting[row] = True, False

    def finish(self) -> list[Panel]:
        unsolved = np.flatnonzero(self.is_waiting)
        allowances = np.maximum(_allowances(self._batch.take(unsolved)), self._min_allowances[unsolved])
        choices = []
        for row, allowance in zip(unsolved.tolist(), allowances.tolist()):
            choice = self._choice(row, f"No allowed section passes: {'; '.join(self._refusals[row])}.")
            choices.append(choice._replace(allowance=allowance))
        return [
            *self._panels,
            *leave_unbuilt(self._batch.take(unsolved), "unsolved", choices),
            *leave_without_ground(self._batch.take(np.flatnonzero(self._lacks_ground)), "design this wall"),
        ]

    def _choice(self, row: int, reason: str) -> Choice:
        return Choice(reason, float(self._slope_deg[row]), self._alternatives[row])

    def _reason(self, row: int, name: str) -> str:
        rules = self._batch.settings.walls
        if self._refusals[row]:
            return f"{type_words(name)}, since {'; '.join(self._refusals[row])}."
        if name not in MASONRY or not set(MASONRY) <= set(rules.types):
            return f"{type_words(name)} is the first type that the project allows here."
        against = f"{rules.steep_deg:g}° or more" if self.is_steep[row] else f"under {rules.steep_deg:g}°"
        return f"{name.capitalize()}, since the valley slope of {self._slope_deg[row]:.1f}° is {against}."


def build_picks(batch: Batch, picks: Mapping[Span, Pick]) -> Iterator[Panel]:
    """Yields a panel for each span, built from the catalogue already chosen for it, or by standard selection if it has none."""
    rates = batch.basis.rates
    masonry = masonry_catalogues(batch.conditions)
    alike: dict[Catalogue | None, list[int]] = {}
    for row, span in enumerate(batch.spans):
        alike.setdefault(picks[span].sections, []).append(row)
    for sections, rows in alike.items():
        part = batch.take(np.array(rows))
        if sections is None:
            yield from select_standard(part)
            continue
        strip = part.sample_strip_for([sections, *masonry.values()])
        alternatives = masonry_costs({name: price_option(each, strip, rates) for name, each in masonry.items()})
        slopes_deg = strip.valley_slope_deg.max(axis=1).tolist()
        choices = [
            Choice(picks[span].reason, slope_deg, costs)
            for span, slope_deg, costs in zip(part.spans, slopes_deg, alternatives)
        ]
        chosen = choose_from(price_option(sections, strip, rates), np.arange(len(rows)))
        yield from build_panels(part, chosen, choices)


def _allowances(batch: Batch) -> Array:
    """Returns the allowance for each unsolved span: the highest cost of any allowed type with a footing, at its maximum height."""
    kinds = [kind for name, kind in FOOTED_TYPES.items() if name in batch.settings.walls.types]
    if not (kinds and batch.spans):
        return np.zeros(len(batch.spans))
    tried = [catalogue(kind, batch.conditions) for kind in kinds]
    strip = batch.sample_strip_for(tried)
    return np.max([price_tallest(each, strip, batch.basis.choosing_rates) for each in tried], axis=0)


def type_words(name: str) -> str:
    """Returns the name of a wall type as it is written at the start of a sentence."""
    return name.replace("_", " ").capitalize()


def masonry_catalogues(conditions: Conditions) -> dict[str, Catalogue]:
    return {name: catalogue(FOOTED_TYPES[name], conditions) for name in MASONRY}


def masonry_costs(options: Mapping[str, WallOption]) -> list[FrozenMap]:
    """Returns, for each panel, what each masonry type would cost. The cost is None where that type does not pass."""
    costs = np.round([options[name].cost for name in MASONRY], 2).T.tolist()
    return [
        FrozenMap({name: cost if cost < np.inf else None for name, cost in zip(MASONRY, row)}) for row in costs
    ]


def catalogues_by_front_slope(
    name: str, batch: Batch, strip: Strip, rows: Array
) -> list[tuple[Catalogue, Array]]:
    """Returns a type's catalogues, each with the batch's rows that use it. There are several only if the slope in front affects the design."""
    kind = FOOTED_TYPES[name]
    classes_deg = kind.front_slope_class_deg(strip.take(rows).steepest_fall_deg, batch.conditions)
    return [
        (catalogue(kind, replace(batch.conditions, front_slope_deg=float(each))), rows[classes_deg == each])
        for each in np.unique(classes_deg)
    ]


def unpriced_types(settings: Settings, conditions: Conditions, rates: Mapping[str, float]) -> list[str]:
    items = {name: WALL_TYPES[name].structure_items(conditions) for name in settings.walls.types}
    return [name for name in settings.walls.types if any(item not in rates for item in items[name])]


def candidate_sections(batch: Batch) -> Iterator[tuple[Catalogue, Array]]:
    """Yields the catalogue of each variant of each allowed footed type that has rates, with the batch's rows for which it is a candidate."""
    refused = unpriced_types(batch.settings, batch.conditions, batch.basis.rates)
    footed = [name for name in batch.settings.walls.types if name in FOOTED_TYPES]
    allowed = [name for name in footed if name not in refused]
    if footed and not allowed:
        raise InputError(
            f'walls.select = "cheapest" cannot compare {listed(refused)}: their structure is unpriced. Add its rates.',
            "walls.select",
        )
    strip = batch.sample_strip_for(masonry_catalogues(batch.conditions).values())
    have_ground = np.flatnonzero(~np.isnan(strip.valley_slope_deg + strip.top_m).any(axis=1))
    for name in allowed:
        for usual, rows in catalogues_by_front_slope(name, batch, strip, have_ground):
            # A type section has one proportion.
            kinds = [usual.kind] if usual.conditions.type_step_m else usual.kind.variants(usual.conditions)
            yield from ((catalogue(kind, usual.conditions), rows) for kind in kinds)
