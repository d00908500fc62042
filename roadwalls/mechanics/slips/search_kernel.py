"""The search for each cross-section's critical circle, compiled by Numba. `search.py` explains a circle's three shares.

`search` tries a coarse grid, `_starting_points` picks the best of it, and `_refine` moves each of those to a minimum.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.slips.bishop_kernel import (
    Circle,
    GroundTables,
    NailTables,
    SliceTable,
    find_factors,
    holding_cohesion_kpa,
    read_at,
)
from roadwalls.mechanics.slips.compiling import apart, compiled, inner, making_arrays

_FLATTEST_RAD = 0.01
_NEIGHBOURS = np.array([step for step in product((-1, 0, 1), repeat=3) if 0 < np.abs(step).sum() < 3])
_STEPS = _NEIGHBOURS * np.array([1 / 12, 1 / 16, 1 / 8])
_EXITS_REFINED = 3
_FAR_APART = 0.3  # in any one of the three shares
_NEAR_SCALE = 0.25  # the first step from another case's critical circle
_FAR_WORSE = 0.15  # a start this much worse than the best is not refined
_MARGIN = 1.002  # on a ceiling, to allow for the last digits of a factor of safety

Shares = tuple[float, float, float]


class SearchRanges(NamedTuple):
    """The arrays of SearchLimits."""

    exit_m: Array
    entry_m: Array
    beneath: Array


@inner
def _surface_m(ground: GroundTables, section: int, x_m: float) -> float:
    cells = (x_m - ground.first_m[section]) / ground.cell_m[section]
    return read_at(ground.tops_m, ground.row[section], min(max(cells, 0.0), ground.tops_m.shape[1] - 1.0))


@inner
def _circle_at(ground: GroundTables, ranges: SearchRanges, section: int, shares: Shares) -> tuple[Circle, bool]:
    """Return the circle that three shares give, and whether it exists."""
    x0 = read_at(ranges.exit_m, section, shares[0] * (ranges.exit_m.shape[1] - 1))
    x1 = read_at(ranges.entry_m, section, shares[1] * (ranges.entry_m.shape[1] - 1))
    z0, z1 = _surface_m(ground, section, x0), _surface_m(ground, section, x1)
    run, rise = x1 - x0, z1 - z0
    # These angles lie between the chord and the arc at its ends. At the maximum, the higher end is vertical.
    min_angle, max_angle = _FLATTEST_RAD, math.atan2(run, abs(rise))
    for point in range(ranges.beneath.shape[1]):
        x, z = ranges.beneath[section, point, 0], ranges.beneath[section, point, 1]
        # The arc through a point turns, from end to end, twice as much as the two chords to it do.
        min_angle = max(min_angle, math.atan2(z1 - z, x1 - x) - math.atan2(z - z0, x - x0))
    exists = min_angle <= max_angle and run > 0.05
    centre_back = 0.5 / math.tan(min_angle + (max_angle - min_angle) * shares[2] if exists else 1.0)
    radius_m = math.sqrt((run * run + rise * rise) * (0.25 + centre_back * centre_back))
    centre_x_m, centre_z_m = (x0 + x1) / 2 - rise * centre_back, (z0 + z1) / 2 + run * centre_back
    return Circle(section, x0, x1, centre_x_m, centre_z_m, radius_m), exists


@apart
def _try_circles(
    ground: GroundTables,
    nails: NailTables,
    ranges: SearchRanges,
    section: int,
    shares: Array,
    count: int,
    loads: Array,
    ceilings: Array,
    margin: float,
    work: SliceTable,
    values: Array,
) -> None:
    """Fill in `values` with the factor of safety under each load, for the circles in the first `count` rows of `shares`.

    With no loads, the value is minus the cohesion at which F is 1. Each load's ceiling, above which F is not computed, is lowered
    to `margin` times its lowest F so far.
    """
    for number in range(count):
        circle, exists = _circle_at(ground, ranges, section, _shares_at(shares, number))
        if exists and len(loads):
            find_factors(ground, nails, circle, loads, ceilings, work, values, number)
            for k in range(len(loads)):
                ceilings[k] = min(ceilings[k], margin * values[number, k])
        elif exists:
            values[number, 0] = -holding_cohesion_kpa(ground, circle, work)
        for k in range(max(len(loads), 1)):
            if not (exists and values[number, k] < np.inf):
                values[number, k] = np.inf


@inner
def _shares_at(table: Array, row: int) -> Shares:
    return table[row, 0], table[row, 1], table[row, 2]


@inner
def _put(table: Array, row: int, shares: Shares) -> None:
    table[row, 0], table[row, 1], table[row, 2] = shares


@inner
def _minimum(values: Array, start: int, stop: int) -> float:
    lowest = values[start]
    for k in range(start + 1, stop):
        lowest = min(lowest, values[k])
    return lowest


@inner
def _minimum_in_row(values: Array, row: int, start: int, stop: int) -> float:
    lowest = values[row, start]
    for k in range(start + 1, stop):
        lowest = min(lowest, values[row, k])
    return lowest


@inner
def _place_of_lowest(values: Array) -> int:
    """Return the index of the lowest value, or of the first among equals."""
    lowest = 0
    for k in range(len(values)):
        if values[k] < values[lowest]:
            lowest = k
    return lowest


@inner
def _distance(shares: Shares, others: Shares) -> float:
    return max(abs(shares[0] - others[0]), abs(shares[1] - others[1]), abs(shares[2] - others[2]))


@making_arrays
def _starting_points(coarse: Array, grid: Array, exit_m: Array, by_exit: bool) -> Array:
    """Return the grid points to refine, by index: the lowest, and the lowest far from it. With `by_exit`, the lowest at up to three exits."""
    if not by_exit:
        starts, others = np.empty(2, np.intp), coarse.copy()
        starts[0] = _place_of_lowest(coarse)
        for k in range(len(grid)):
            if _distance(_shares_at(grid, k), _shares_at(grid, starts[0])) <= _FAR_APART:
                others[k] = np.inf
        starts[1] = _place_of_lowest(others)
        return starts
    per_exit, lowest = len(grid) // len(exit_m), np.empty(len(exit_m))
    for k in range(len(exit_m)):
        # An exit that repeats the one before, or has no circle, comes after all others but those already taken.
        is_new = k == 0 or exit_m[k] > exit_m[k - 1]
        lowest[k] = min(_minimum(coarse, k * per_exit, (k + 1) * per_exit) if is_new else np.inf, 1e300)
    starts = np.empty(min(_EXITS_REFINED, len(exit_m)), np.intp)
    for number in range(len(starts)):
        k = _place_of_lowest(lowest)
        starts[number] = k * per_exit + _place_of_lowest(coarse[k * per_exit : (k + 1) * per_exit])
        lowest[k] = np.inf
    return starts


@inner
def _list_neighbours(at: Shares, scale: float, tried: Array) -> int:
    """Fill in `tried` with the shares one step from `at`, kept within 0 to 1, and return their count. A step blocked at 0 or 1 is left out."""
    count = 0
    for direction in range(len(_STEPS)):
        is_new = True
        for axis in range(3):
            wanted = at[axis] + _STEPS[direction, axis] * scale
            tried[count, axis] = min(max(wanted, 0.0), 1.0)
            is_new &= tried[count, axis] == wanted or tried[count, axis] != at[axis]
        count += is_new
    return count


@making_arrays
def _refine(
    ground: GroundTables,
    nails: NailTables,
    ranges: SearchRanges,
    section: int,
    loads: Array,
    work: SliceTable,
    at: Array,
    best: Array,
    scale: Array,
    halvings: int,
) -> None:
    """Move each circle in `at`, step by step, to a lower factor of safety, kept in `best`. A step that lowers it under 0.03% is halved."""
    values, tried = np.empty((len(_STEPS), max(len(loads), 1))), np.empty((len(_STEPS), 3))
    moving, ceilings = np.empty(len(best), np.bool_), np.empty(len(loads))
    for start in range(len(best)):
        moving[start] = best[start] < np.inf and best[start] <= best[0] + _FAR_WORSE * abs(best[0])
    for iteration in range(4 * halvings):
        for start in range(len(best)):
            if not moving[start]:
                continue
            count = _list_neighbours(_shares_at(at, start), scale[start], tried)
            ceilings[:] = _MARGIN * best[start]
            _try_circles(ground, nails, ranges, section, tried, count, loads, ceilings, _MARGIN, work, values)
            lowest, pick = np.inf, 0
            for number in range(count):
                value = _minimum_in_row(values, number, 0, values.shape[1])
                if value < lowest:
                    lowest, pick = value, number
            gains_little = not lowest < best[start] - 3e-4 * abs(best[start])
            if lowest < best[start]:
                _put(at, start, _shares_at(tried, pick))
                best[start] = lowest
            if gains_little:
                scale[start] /= 2
        leading = _minimum(best, 0, len(best))
        for start in range(len(best)):
            is_far_worse = iteration > 0 and best[start] > leading + 0.06 * scale[start] * abs(leading)
            if is_far_worse or scale[start] <= 0.5**halvings:
                moving[start] = False


@compiled
def search(
    ground: GroundTables,
    nails: NailTables,
    ranges: SearchRanges,
    grid: Array,
    by_exit: bool,
    loads: Array,
    case_edges: Array,
    table: Array,
    halvings: int,
) -> Array:
    """Return (cases, sections, 9): the lowest factor of safety, its three shares, and its circle in metres [Bishop].

    The combinations of case k are the rows of `loads` from `case_edges[k]` up to `case_edges[k + 1]`.
    """
    found, work = np.empty((len(case_edges) - 1, len(ranges.exit_m), 9)), table[0]
    coarse, values = np.empty((len(found), len(grid))), np.empty((len(grid), max(len(loads), 1)))
    near, ceilings, margin = np.empty((1, 3)), np.empty(len(loads)), _MARGIN + _FAR_WORSE
    for section in range(len(ranges.exit_m)):
        ceilings[:] = np.inf
        _try_circles(ground, nails, ranges, section, grid, len(grid), loads, ceilings, margin, work, values)
        for case in range(len(found)):
            for k in range(len(grid)):
                coarse[case, k] = _minimum_in_row(values, k, case_edges[case], case_edges[case + 1])
        for case in range(len(found)):
            own = loads[case_edges[case] : case_edges[case + 1]]
            starts = _starting_points(coarse[case], grid, ranges.exit_m[section], by_exit)
            at, best, scale = np.empty((len(starts), 3)), np.empty(len(starts)), np.empty(len(starts))
            for start, k in enumerate(starts):
                _put(at, start, _shares_at(grid, k))
                best[start], scale[start] = coarse[case, k], 1.0
            # The critical circle of the case before is often near, and then replaces the first start.
            if case and _distance(_shares_at(near, 0), _shares_at(at, 0)) < _FAR_APART:
                ceilings[:] = np.inf
                _try_circles(
                    ground, nails, ranges, section, near, len(near), own, ceilings, np.inf, work, values
                )
                value = _minimum_in_row(values, 0, 0, len(own))
                if value < best[0]:
                    _put(at, 0, _shares_at(near, 0))
                    best[0], scale[0] = value, _NEAR_SCALE
            _refine(ground, nails, ranges, section, own, work, at, best, scale, halvings)
            shares, row = _shares_at(at, _place_of_lowest(best)), found[case, section]
            _put(near, 0, shares)
            row[0], (row[1], row[2], row[3]) = _minimum(best, 0, len(best)), shares
            _, row[4], row[5], row[6], row[7], row[8] = _circle_at(ground, ranges, section, shares)[0]
    return found


@compiled
def try_each(
    ground: GroundTables, nails: NailTables, ranges: SearchRanges, shares: Array, loads: Array, table: Array
) -> Array:
    """Return the factors of safety as (sections, tries, loads). `shares` is (sections, tries, 3), and gives the circles [Bishop]."""
    sections, tries, _ = shares.shape
    factors, no_ceilings = np.empty((sections, tries, len(loads))), np.full(len(loads), np.inf)
    for section in range(sections):
        own, values = shares[section], factors[section]
        _try_circles(ground, nails, ranges, section, own, tries, loads, no_ceilings, np.inf, table[0], values)
    return factors


@compiled
def any_exist(ground: GroundTables, ranges: SearchRanges, grid: Array) -> Array:
    """Return, for each cross-section, whether any point of the grid gives a circle [geometry]."""
    found = np.zeros(len(ranges.exit_m), np.bool_)
    for section in range(len(found)):
        for k in range(len(grid)):
            found[section] |= _circle_at(ground, ranges, section, _shares_at(grid, k))[1]
    return found
