"""The toe levels at which a span could be built, from its minimum founding depth down, and what each would cost."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.layout.founding_levels.lengths import SpanLimits
from roadwalls.design.layout.selection import catalogues_by_front_slope, masonry_catalogues, standard_order
from roadwalls.design.layout.spans import Batch, Span
from roadwalls.walls.foundation import NO_GROUND, measure_option, price_option, stays_founded
from roadwalls.walls.protocol import Catalogue, FootedType
from roadwalls.walls.registry import catalogue
from roadwalls.walls.strip import plane_strip


class ToeCandidates(NamedTuple):
    """Possible panels: each is a span with a toe level. Each array has a value for each candidate."""

    first: Array  # the cross-sections at its two ends
    last: Array
    toe_level_m: Array
    cost: Array  # measured at the minimum founding depth, and estimated below it
    deeper_m: Array  # below the minimum founding depth
    source: (
        Array  # the Panel that stays as it is, or the Catalogue to build from, or None for standard selection
    )

    def take(self, rows: Array | list[int]) -> "ToeCandidates":
        return ToeCandidates._make(each[rows] for each in self)


class _PricedType(NamedTuple):
    """The candidates of one wall type in a batch."""

    candidates: ToeCandidates
    rows: Array  # each candidate's row in the batch
    shallowest_toe_m: Array  # for each row of the batch; NaN where this type is not founded
    rows_without_ground: Array


def join_candidates(parts: Iterable[ToeCandidates]) -> ToeCandidates:
    empty = (np.empty(0, kind) for kind in (np.intp, np.intp, float, float, float, object))
    return ToeCandidates._make(map(np.concatenate, zip(empty, *parts)))


def price_toe_levels(batch: Batch, limits: Mapping[Span, SpanLimits], keep_types: bool) -> ToeCandidates:
    """Returns a priced candidate for each span of the batch at each toe level where a section passes, over the range that `limits` gives."""
    own = [limits[span] for span in batch.spans]
    highest_m, lowest_m = np.array([(each.highest_m, each.lowest_m) for each in own]).T
    if keep_types and batch.settings.walls.select == "cheapest":
        return join_candidates(_in_existing_types(batch, [each.kinds for each in own], highest_m, lowest_m))
    return join_candidates(_in_standard_order(batch, highest_m, lowest_m))


def _in_standard_order(batch: Batch, highest_m: Array, lowest_m: Array) -> Iterator[ToeCandidates]:
    """Yields each type's candidates, in the order of standard selection. A type is used only below the lowest toe of the types before it."""
    strip = batch.sample_strip_for(masonry_catalogues(batch.conditions).values())
    slope_deg, rules = strip.valley_slope_deg.max(axis=1), batch.settings.walls
    waiting = np.isfinite(slope_deg)
    standard_toe_m = np.full(len(waiting), np.nan)  # of the first type that is founded
    for name, suits in standard_order(rules.types, slope_deg >= rules.steep_deg):
        for sections, rows in catalogues_by_front_slope(name, batch, strip, np.flatnonzero(waiting & suits)):
            priced = _price_type(batch, sections, rows, highest_m, lowest_m)
            toe_level_m = priced.candidates.toe_level_m
            standard_toe_m = np.where(np.isnan(standard_toe_m), priced.shallowest_toe_m, standard_toe_m)
            deeper_m = (standard_toe_m[priced.rows] - toe_level_m).round(6)
            yield priced.candidates._replace(deeper_m=deeper_m, source=np.full(len(deeper_m), None))
            reached_m = np.full(len(waiting), np.inf)
            np.minimum.at(reached_m, priced.rows, toe_level_m)
            highest_m = np.minimum(highest_m, reached_m - 0.001)
            waiting &= reached_m > lowest_m
            waiting[priced.rows_without_ground] = False


def _in_existing_types(
    batch: Batch, kinds: Sequence[Sequence[FootedType]], highest_m: Array, lowest_m: Array
) -> Iterator[ToeCandidates]:
    """Yields each span's candidates in the wall types of the panels that it would replace."""
    strip = batch.sample_strip_for(masonry_catalogues(batch.conditions).values())
    has_ground = np.isfinite(strip.valley_slope_deg).all(axis=1)
    for kind in dict.fromkeys(kind for own in kinds for kind in own):
        wanted = np.flatnonzero(has_ground & np.array([kind in own for own in kinds]))
        for usual, rows in catalogues_by_front_slope(kind.name, batch, strip, wanted):
            yield _price_type(batch, catalogue(kind, usual.conditions), rows, highest_m, lowest_m).candidates


def _price_type(
    batch: Batch, sections: Catalogue, rows: Array, highest_m: Array, lowest_m: Array
) -> _PricedType:
    """Returns one catalogue's candidates on these rows. A taller section gives a lower toe, and its extra cost is estimated, not measured."""
    rates = batch.basis.choosing_rates
    shallowest = price_option(sections, batch.take(rows).sample_strip_for([sections]), rates)
    is_founded, strip = shallowest.entry >= 0, shallowest.sited.strip
    founded, shortest = rows[is_founded], shallowest.entry[is_founded, None]
    heights_m, top_m = sections.dims["height_m"], sections.highest_m(strip)

    # Try each section from the first whose toe is low enough, to the first that reaches the lowest level.
    tallest = len(heights_m) - 1
    start = np.maximum(shortest[:, 0], np.searchsorted(heights_m, top_m - highest_m[founded] - 1e-6))
    stop = np.minimum(np.maximum(start, np.searchsorted(heights_m, top_m - lowest_m[founded])), tallest)
    entry = start[:, None] + np.arange(np.max(stop - start, initial=0) + 1)
    is_tried, entry = entry <= stop[:, None], np.minimum(entry, tallest)
    passing = np.nonzero(stays_founded(sections, strip, entry, is_tried))

    # To the measured cost, add what the taller section and the deeper trench would add on horizontal ground.
    cost_per_m, per_m_of_cover = _level_ground_costs(sections, tuple(rates.items()))
    deeper_m = heights_m[entry] - heights_m[shortest]
    extra_per_m = cost_per_m[entry] - cost_per_m[shortest] + per_m_of_cover[entry] * deeper_m
    cost = shallowest.cost[is_founded, None] + extra_per_m * shallowest.sited.length_m[:, None]

    own_rows = founded[passing[0]]
    first, last = (ends[own_rows] for ends in batch.ends)
    toe_level_m, source = (top_m[:, None] - heights_m[entry])[passing], np.full(len(own_rows), sections)
    candidates = ToeCandidates(first, last, toe_level_m, cost[passing].round(3), deeper_m[passing], source)
    shallowest_toe_m = np.full(len(batch.spans), np.nan)
    shallowest_toe_m[founded] = shallowest.sited.toe_level_m[:, 0]
    return _PricedType(candidates, own_rows, shallowest_toe_m, rows[shallowest.entry == NO_GROUND])


@lru_cache(maxsize=256)
def _level_ground_costs(sections: Catalogue, rate_items: tuple[tuple[str, float], ...]) -> tuple[Array, Array]:
    """Returns each section's cost per metre on horizontal ground with 0.5 m of cover over its toe, and what each further metre of cover adds."""
    rates, heights_m, panel_m = dict(rate_items), sections.dims["height_m"], 8.0
    strips = (plane_strip(heights_m - cover_m, 0 * heights_m, panel_m) for cover_m in (0.5, 1.0))
    every = np.arange(len(heights_m))
    shallow, deep = (measure_option(sections, strip, every, rates).cost / panel_m for strip in strips)
    return shallow, (deep - shallow) / 0.5
