"""Founding a type on a batch of panels: the lowest wall that has a foundation on the real ground, and its cost."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.earth_pressure import rankine_depth_m
from roadwalls.walls.checks import failing_names
from roadwalls.walls.conditions import Conditions, embedment_m
from roadwalls.walls.measuring import Measure, SitedPanels, price_measures
from roadwalls.walls.protocol import Catalogue, Dims, FootedType, take_rows
from roadwalls.walls.strip import VALLEY_REACH_M, Strip

NO_FOUNDATION = -1
NO_GROUND = -2
_TOLERANCE_M = 1e-6
_FIRST_BAND = 24
_POINTS_AT_ONCE = 30_000


def minimum_depth_m(catalogue: Catalogue) -> Array:
    """The minimum depth of each section's toe: the larger of TI 10.1's and Rankine's (TI 11.1)."""
    ground = catalogue.conditions.ground
    rankine_m = rankine_depth_m(catalogue.mean_pressure_kpa, ground.gamma_kn_m3, ground.phi_deg)
    return np.maximum(embedment_m(catalogue.dims["height_m"], catalogue.conditions), rankine_m)


class _Search(NamedTuple):
    """The sections that a search may choose among, lowest first. An entry is the index of one of them."""

    kind: FootedType
    dims: Dims  # with depth_m, the minimum depth of the toe
    conditions: Conditions

    @property
    def front_m(self) -> float:
        return self.conditions.criteria.foundation.front_m


def _search_among(catalogue: Catalogue, entries: Array | slice) -> _Search:
    dims = take_rows({**catalogue.dims, "depth_m": minimum_depth_m(catalogue)}, entries)
    return _Search(catalogue.kind, dims, catalogue.conditions)


def stays_founded(catalogue: Catalogue, strip: Strip, entries: Array, is_wanted: Array) -> Array:
    """Return which wanted (panels, entries) pass their checks, and meet the rules of `_point_shortfall_m` at every cross-section.

    Each entry must be at least as tall as one that is founded on its panel, because the ground between toe and heel is not tested.
    """
    search, highest_m = _search_among(catalogue, slice(None)), catalogue.highest_m(strip)
    stays = is_wanted & catalogue.passing[entries]
    # Panels that need a similar number of entries are tried together, in parts that fit the processor's cache.
    counts = np.max(stays * np.arange(1, stays.shape[1] + 1), axis=1, initial=0)
    waiting = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    while len(waiting):
        count = counts[waiting[0]]
        panels, waiting = np.split(waiting, [_POINTS_AT_ONCE // (count * strip.top_m.shape[1]) + 1])
        tried = entries[panels, :count]
        shortfall_m, _, _ = _point_shortfall_m(search, strip.take(panels), highest_m[panels], tried)
        stays[panels, :count] &= shortfall_m.max(axis=1) <= _TOLERANCE_M
    return stays


def find_foundation(
    catalogue: Catalogue, strip: Strip, usable: Array | None = None, least_height_m: Array | None = None
) -> Array:
    """Return each panel's entry of the lowest usable section that is founded at every cross-section, or NO_FOUNDATION or NO_GROUND.

    NO_GROUND means that this section needs ground which the terrain lacks. By default, the usable sections are those that pass.
    The heights that can be founded have gaps, so bisection would miss some. This scans the heights at one
    cross-section, tries the answer on all of them, and continues the scan at whichever cross-section failed.
    """
    entries = np.flatnonzero(catalogue.passing if usable is None else usable)
    found = np.full(len(strip.top_m), NO_FOUNDATION)
    if not len(entries):
        return found
    search, highest_m = _search_among(catalogue, entries), catalogue.highest_m(strip)
    outside_m = strip.ground_m[..., (strip.offsets_m <= 0) & (strip.offsets_m >= -1.5)].mean(axis=-1)
    worst = np.argmin(np.nan_to_num(outside_m, nan=np.inf), axis=1)
    minimum_m = np.zeros(len(found)) if least_height_m is None else least_height_m
    if strip.highest_toe_m is not None:
        minimum_m = np.fmax(minimum_m, highest_m - strip.highest_toe_m)
    start = np.searchsorted(search.dims["height_m"], minimum_m - _TOLERANCE_M)
    waiting = np.arange(len(found))
    while len(waiting):
        at_worst = strip.one_cross_section(waiting, worst[waiting])
        start[waiting] = _scan(search, at_worst, highest_m[waiting], start[waiting])
        waiting = waiting[start[waiting] < len(entries)]
        shortfall_m, missing = _check_whole_panels(
            search, strip.take(waiting), highest_m[waiting], start[waiting]
        )
        founded = shortfall_m.max(axis=1, initial=-np.inf) <= _TOLERANCE_M
        found[waiting[founded]] = np.where(missing[founded], NO_GROUND, entries[start[waiting[founded]]])
        worst[waiting] = np.argmax(shortfall_m, axis=1)
        waiting = waiting[~founded]
        start[waiting] += 1
    return found


def _point_shortfall_m(
    search: _Search, strip: Strip, highest_m: Array, entry: Array
) -> tuple[Array, Array, Array]:
    """Return the worst shortfall of each (panel, cross-section, entry), and its toe's offset and level. Zero or less is a pass.

    The rules are a minimum height of wall, a minimum depth of toe, and ground no lower than the base in front and at the heel.
    Missing ground breaks no rule here. It is reported later, so that the search does not pass over it.
    """
    dims = {name: values[entry][:, None, :] for name, values in search.dims.items()}
    toe_level_m = highest_m[:, None, None] - dims["height_m"]
    height_m = strip.top_m[..., None] - toe_level_m
    toe_m = np.broadcast_to(-search.kind.reach_m(dims, height_m), height_m.shape)
    shortfall_m = np.fmax(
        dims["least_height_m"] - height_m, toe_level_m + dims["depth_m"] - strip.ground_at(toe_m)
    )
    shortfall_m = np.fmax(shortfall_m, toe_level_m - strip.ground_at(toe_m - search.front_m))
    heel_gap_m = toe_level_m - dims["heel_drop_m"] - strip.ground_at(toe_m + dims["base_width_m"])
    return np.fmax(shortfall_m, heel_gap_m), toe_m, toe_level_m


def _scan(search: _Search, strip: Strip, highest_m: Array, start: Array) -> Array:
    """Return each panel's first entry from `start` with no shortfall at the strip's one cross-section, or else the number of entries."""
    count = len(search.dims["height_m"])
    # No toe can be higher than the highest ground outside the wall line allows.
    ceiling_m = strip.ground_m[:, 0, strip.offsets_m <= 0].max(axis=1)
    reaches_m = np.maximum.accumulate(search.dims["height_m"] - search.dims["depth_m"])
    needed_m = np.nan_to_num(highest_m - ceiling_m, nan=-np.inf)
    first = np.maximum(start, np.searchsorted(reaches_m, needed_m - 2 * _TOLERANCE_M))
    waiting = np.flatnonzero(first < count)
    band = _FIRST_BAND
    while len(waiting):
        entry = np.minimum(first[waiting, None] + np.arange(band), count - 1)
        shortfall_m, _, _ = _point_shortfall_m(search, strip.take(waiting), highest_m[waiting], entry)
        accepted = shortfall_m[:, 0] <= _TOLERANCE_M
        hit = accepted.any(axis=1)
        first[waiting] = np.minimum(first[waiting] + np.where(hit, accepted.argmax(axis=1), band), count)
        waiting = waiting[~hit & (first[waiting] < count)]
        band = 2 * band
    return first


def _check_whole_panels(search: _Search, strip: Strip, highest_m: Array, entry: Array) -> tuple[Array, Array]:
    """Return each cross-section's shortfall, now also testing all the ground under and in front of the base; and which panels lack terrain."""
    shortfall_m, toe_m, toe_level_m = _point_shortfall_m(search, strip, highest_m, entry[:, None])
    base_m, drop_m = (search.dims[name][entry, None, None] for name in ("base_width_m", "heel_drop_m"))
    low_m = -max(search.front_m, search.conditions.working_space_m) - strip.step_m
    high_m = base_m + search.conditions.dug_behind_m + strip.step_m
    offsets_m = strip.offsets_m
    used = (offsets_m > toe_m.min(initial=0) + low_m) & (offsets_m < (toe_m + high_m).max(initial=0))
    ground_m = strip.ground_m[..., used]
    x_m = offsets_m[used] - toe_m
    gap_m = toe_level_m - np.maximum(x_m, 0) * (drop_m / base_m) - ground_m
    gap_m[(x_m < -search.front_m) | (x_m > base_m)] = -np.inf
    holes = np.isnan(ground_m)
    missing = (
        (holes & (x_m > low_m) & (x_m < high_m)).any(axis=(1, 2)) if holes.any() else np.zeros(len(entry), bool)
    )
    return np.fmax(shortfall_m[..., 0], np.fmax.reduce(gap_m, axis=-1, initial=-np.inf)), missing


@dataclass(frozen=True, eq=False)
class WallOption:
    """One type tried on a batch. `entry` and `cost` cover every panel; `sited` and `measures` cover only the founded ones."""

    catalogue: Catalogue
    entry: Array
    cost: Array  # infinite where there is no wall
    sited: SitedPanels
    measures: list[Measure]


def price_option(catalogue: Catalogue, strip: Strip, rates: Mapping[str, float]) -> WallOption:
    """Find a foundation for this type on each panel, and price it."""
    return measure_option(catalogue, strip, find_foundation(catalogue, strip), rates)


def price_tallest(catalogue: Catalogue, strip: Strip, rates: Mapping[str, float]) -> Array:
    """Return the cost of the tallest section on each panel, even if it fails. Missing ground is given the level of the wall's top."""
    known = replace(strip, ground_m=np.where(np.isnan(strip.ground_m), strip.top_m[..., None], strip.ground_m))
    tallest = np.full(len(strip.top_m), len(catalogue.passing) - 1)
    return measure_option(catalogue, known, tallest, rates).cost


def measure_option(catalogue: Catalogue, strip: Strip, entry: Array, rates: Mapping[str, float]) -> WallOption:
    """Place the given entry on each panel, and measure and price it. A negative entry means no wall."""
    founded = np.flatnonzero(entry >= 0)
    strip = strip.take(founded)
    dims = take_rows(catalogue.dims, entry[founded, None])
    toe_level_m = catalogue.highest_m(strip)[:, None] - dims["height_m"]
    height_m = strip.top_m - toe_level_m
    toe_offset_m = np.broadcast_to(-catalogue.kind.reach_m(dims, height_m), height_m.shape)
    sited = SitedPanels(strip, toe_level_m, toe_offset_m)
    measures = catalogue.kind.measure(dims, sited, catalogue.conditions) if len(founded) else []
    cost = np.full(len(entry), np.inf)
    cost[founded] = price_measures(measures, rates)
    return WallOption(catalogue, entry, cost, sited=sited, measures=measures)


def extent_m(catalogue: Catalogue) -> tuple[float, float]:
    """Return how far outside and inside the wall line these sections need ground, if the top falls by up to 3 m along a panel."""
    dims, conditions = catalogue.dims, catalogue.conditions
    in_front_m = max(conditions.criteria.foundation.front_m, conditions.working_space_m)
    outside_m = np.max(catalogue.kind.reach_m(dims, dims["height_m"])) + in_front_m
    lowest_m = np.maximum(dims["height_m"] - 3, dims["least_height_m"])
    inside_m = np.max(dims["base_width_m"] - catalogue.kind.reach_m(dims, lowest_m)) + conditions.dug_behind_m
    return max(float(outside_m), VALLEY_REACH_M), float(inside_m)


def explain_refusals(catalogue: Catalogue, strip: Strip) -> list[str]:
    """Return, for each panel of the strip, the reason why this type cannot be built there. Pass only panels that it was refused on."""
    kind = catalogue.kind
    reasons = []
    for entry in find_foundation(catalogue, strip, usable=~catalogue.passing).tolist():
        if entry >= 0:
            design = catalogue.designs[entry]
            failing = failing_names(design.checks)
            reasons.append(f"{kind.name} is founded at {design.height_m:g} m but fails {failing}")
        elif entry == NO_GROUND:
            reasons.append(f"{kind.name} has no passing section within the ground that is known")
        else:
            reasons.append(f"{kind.name} finds no foundation within {kind.max_height_m:g} m")
    return reasons
