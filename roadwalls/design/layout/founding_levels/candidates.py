"""The toe levels at which a span could be built, from its least depth down, and what each would cost."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.layout.batches import Batch
from roadwalls.design.layout.selection import catalogues_by_front_slope, masonry_catalogues, standard_order
from roadwalls.walls.foundation import NO_GROUND, stays_founded
from roadwalls.walls.protocol import Catalogue, FootedType
from roadwalls.walls.registry import catalogue
from roadwalls.walls.siting import measure_option, price_option
from roadwalls.walls.strip import plane_strip


class ToeOffers(NamedTuple):
    """One catalogue's. Arrays have a value for each offer."""

    sections: Catalogue
    row: Array  # of the batch
    toe_level_m: Array
    cost: Array  # measured at the least depth, and estimated below it
    deeper_m: Array  # than the least depth


def offer_by_standard(batch: Batch, highest_m: Array, lowest_m: Array) -> Iterator[ToeOffers]:
    """Each row's toes between these levels. As in standard selection, a type serves only below the reach of those before it."""
    strip = batch.sample_strip_for(masonry_catalogues(batch.conditions).values())
    slope_deg, rules = strip.valley_slope_deg.max(axis=1), batch.settings.walls
    waiting, highest_m = np.isfinite(slope_deg), highest_m.copy()
    standard_toe_m = np.full(len(waiting), np.nan)
    for name, suits in standard_order(rules.types, slope_deg >= rules.steep_deg):
        for sections, rows in catalogues_by_front_slope(name, batch, strip, np.flatnonzero(waiting & suits)):
            offers, least_toe_m, lacks_ground = _offer(batch, sections, rows, highest_m, lowest_m)
            is_first = np.isnan(standard_toe_m)
            standard_toe_m[is_first] = least_toe_m[is_first]
            yield offers._replace(deeper_m=(standard_toe_m[offers.row] - offers.toe_level_m).round(6))
            reached_m = np.full(len(waiting), np.inf)
            np.minimum.at(reached_m, offers.row, offers.toe_level_m)
            highest_m = np.minimum(highest_m, reached_m - 0.001)
            waiting &= reached_m > lowest_m
            waiting[lacks_ground] = False


def offer_kinds(
    batch: Batch, kinds: Sequence[Sequence[FootedType]], highest_m: Array, lowest_m: Array
) -> Iterator[ToeOffers]:
    """The same, in each row's own kinds of wall."""
    strip = batch.sample_strip_for(masonry_catalogues(batch.conditions).values())
    has_ground = np.isfinite(strip.valley_slope_deg).all(axis=1)
    for kind in dict.fromkeys(kind for own in kinds for kind in own):
        wanted = np.flatnonzero(has_ground & np.array([kind in own for own in kinds]))
        for usual, rows in catalogues_by_front_slope(kind.name, batch, strip, wanted):
            yield _offer(batch, catalogue(kind, usual.conditions), rows, highest_m, lowest_m)[0]


def _offer(
    batch: Batch, sections: Catalogue, rows: Array, highest_m: Array, lowest_m: Array
) -> tuple[ToeOffers, Array, Array]:
    """Also gives the toe at each row's least depth, or NaN; and the rows that lack ground for it."""
    rates = batch.basis.choosing_rates
    least = price_option(sections, batch.take(rows).sample_strip_for([sections]), rates)
    founded, strip = least.entry >= 0, least.sited.strip
    own, first = rows[founded], least.entry[founded, None]
    heights_m, top_m = sections.dims["height_m"], sections.highest_m(strip)

    # From the first that is low enough, to the first that reaches the lowest.
    start = np.maximum(first[:, 0], np.searchsorted(heights_m, top_m - highest_m[own] - 1e-6))
    stop = np.minimum(np.maximum(start, np.searchsorted(heights_m, top_m - lowest_m[own])), len(heights_m) - 1)
    entry = start[:, None] + np.arange(np.max(stop - start, initial=0) + 1)
    is_wanted, entry = entry <= stop[:, None], np.minimum(entry, len(heights_m) - 1)
    place = np.nonzero(stays_founded(sections, strip, entry, is_wanted))

    cost_per_m, per_m_of_cover = _level_ground_costs(sections, tuple(rates.items()))
    deeper_m = heights_m[entry] - heights_m[first]
    extra_per_m = cost_per_m[entry] - cost_per_m[first] + per_m_of_cover[entry] * deeper_m
    offers = ToeOffers(
        sections,
        row=own[place[0]],
        toe_level_m=(top_m[:, None] - heights_m[entry])[place],
        cost=(least.cost[founded, None] + extra_per_m * least.sited.length_m[:, None])[place],
        deeper_m=deeper_m[place],
    )
    least_toe_m = np.full(len(batch.spans), np.nan)
    least_toe_m[own] = least.sited.toe_level_m[:, 0]
    return offers, least_toe_m, rows[least.entry == NO_GROUND]


@lru_cache(maxsize=256)
def _level_ground_costs(sections: Catalogue, rate_items: tuple[tuple[str, float], ...]) -> tuple[Array, Array]:
    """By entry: a metre of wall under 0.5 m of cover, and what each further metre of cover adds."""
    rates: Mapping[str, float] = dict(rate_items)
    heights_m, panel_m = sections.dims["height_m"], 8.0
    shallow, deep = (
        measure_option(
            sections, plane_strip(heights_m - cover_m, 0 * heights_m, panel_m), np.arange(len(heights_m)), rates
        ).cost
        / panel_m
        for cover_m in (0.5, 1.0)
    )
    return shallow, (deep - shallow) / 0.5
