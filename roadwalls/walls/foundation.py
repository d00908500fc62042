"""The least height at which a wall finds a foundation on the real ground."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.earth_pressure import rankine_depth_m
from roadwalls.walls.conditions import Conditions, embedment_m
from roadwalls.walls.protocol import Catalogue, Dims, FootedType, take_rows
from roadwalls.walls.strip import Strip

NO_FOUNDATION = -1
NO_GROUND = -2
_DUST_M = 1e-6
_FIRST_BAND = 24
_POINTS_AT_ONCE = 30_000


def least_depth_m(catalogue: Catalogue) -> Array:
    ground = catalogue.conditions.ground
    rankine_m = rankine_depth_m(catalogue.mean_pressure_kpa, ground.gamma_kn_m3, ground.phi_deg)
    return np.maximum(embedment_m(catalogue.dims["height_m"], catalogue.conditions), rankine_m)


class _Search(NamedTuple):
    kind: FootedType
    dims: Dims  # with depth_m, the least toe depth
    conditions: Conditions

    @property
    def front_m(self) -> float:
        return self.conditions.criteria.foundation.front_m


def _search_among(catalogue: Catalogue, entries: Array | slice) -> _Search:
    dims = take_rows({**catalogue.dims, "depth_m": least_depth_m(catalogue)}, entries)
    return _Search(catalogue.kind, dims, catalogue.conditions)


def stays_founded(catalogue: Catalogue, strip: Strip, entries: Array, is_wanted: Array) -> Array:
    """Which of the wanted (panels, entries) pass, and keep the rules at toe, front and heel. They lie below one that is founded."""
    search, highest_m = _search_among(catalogue, slice(None)), catalogue.highest_m(strip)
    stays = is_wanted & catalogue.passing[entries]
    # Panels that want as many entries are tried together, in parts that fit the processor's cache.
    counts = np.max(stays * np.arange(1, stays.shape[1] + 1), axis=1, initial=0)
    waiting = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    while len(waiting):
        count = counts[waiting[0]]
        panels, waiting = np.split(waiting, [_POINTS_AT_ONCE // (count * strip.top_m.shape[1]) + 1])
        shortfall_m, _, _ = _point_shortfall_m(
            search, strip.take(panels), highest_m[panels], entries[panels, :count]
        )
        stays[panels, :count] &= shortfall_m.max(axis=1) <= _DUST_M
    return stays


def find_foundation(
    catalogue: Catalogue, strip: Strip, usable: Array | None = None, least_height_m: Array | None = None
) -> Array:
    """For each panel, the first of the catalogue's usable sections that is founded at every slice.

    Workable heights have gaps where a table changes row, so this scans and never bisects. It scans one slice, tries
    the answer on all of them, and scans on from there at whichever slice refused it.
    """
    entries = np.flatnonzero(catalogue.passing if usable is None else usable)
    found = np.full(len(strip.top_m), NO_FOUNDATION)
    if not len(entries):
        return found
    search, highest_m = _search_among(catalogue, entries), catalogue.highest_m(strip)
    outside_m = strip.ground_m[..., (strip.offsets_m <= 0) & (strip.offsets_m >= -1.5)].mean(axis=-1)
    worst = np.argmin(np.nan_to_num(outside_m, nan=np.inf), axis=1)
    least_m = np.zeros(len(found)) if least_height_m is None else least_height_m
    if strip.highest_toe_m is not None:
        least_m = np.fmax(least_m, highest_m - strip.highest_toe_m)
    start = np.searchsorted(search.dims["height_m"], least_m - _DUST_M)
    waiting = np.arange(len(found))
    while len(waiting):
        start[waiting] = _scan(
            search, strip.one_cross_section(waiting, worst[waiting]), highest_m[waiting], start[waiting]
        )
        waiting = waiting[start[waiting] < len(entries)]
        shortfall_m, missing = _try_every_cross_section(
            search, strip.take(waiting), highest_m[waiting], start[waiting]
        )
        founded = shortfall_m.max(axis=1, initial=-np.inf) <= _DUST_M
        found[waiting[founded]] = np.where(missing[founded], NO_GROUND, entries[start[waiting[founded]]])
        worst[waiting] = np.argmax(shortfall_m, axis=1)
        waiting = waiting[~founded]
        start[waiting] += 1
    return found


def _point_shortfall_m(
    search: _Search, strip: Strip, highest_m: Array, entry: Array
) -> tuple[Array, Array, Array]:
    """How far each (panel, slice, entry) misses the rules at toe, front and heel; with its toe's offset and level.

    Missing ground breaks no rule here, so that it is reported and not stepped over.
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
    """The first entry from `start` that this one slice accepts, or the number of entries if it accepts none."""
    count = len(search.dims["height_m"])
    # No toe can be higher than the highest ground outside the wall line allows.
    ceiling_m = strip.ground_m[:, 0, strip.offsets_m <= 0].max(axis=1)
    reaches_m = np.maximum.accumulate(search.dims["height_m"] - search.dims["depth_m"])
    needed_m = np.nan_to_num(highest_m - ceiling_m, nan=-np.inf)
    first = np.maximum(start, np.searchsorted(reaches_m, needed_m - 2 * _DUST_M))
    waiting = np.flatnonzero(first < count)
    band = _FIRST_BAND
    while len(waiting):
        entry = np.minimum(first[waiting, None] + np.arange(band), count - 1)
        accepted = (
            _point_shortfall_m(search, strip.take(waiting), highest_m[waiting], entry)[0][:, 0] <= _DUST_M
        )
        hit = accepted.any(axis=1)
        first[waiting] = np.minimum(first[waiting] + np.where(hit, accepted.argmax(axis=1), band), count)
        waiting = waiting[~hit & (first[waiting] < count)]
        band = 2 * band
    return first


def _try_every_cross_section(
    search: _Search, strip: Strip, highest_m: Array, entry: Array
) -> tuple[Array, Array]:
    """Each slice's shortfall under every rule, and whether a panel lacks ground that it needs."""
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
