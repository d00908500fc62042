"""The search for one section's critical circle after another, compiled by Numba. `slip_search` describes it."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.slips.bishop_kernel import (
    Circle,
    GroundTables,
    NailTables,
    Slices,
    find_factors,
    holding_cohesion_kpa,
    read_at,
)
from roadwalls.mechanics.slips.compiling import apart, compiled, inner, making_arrays

_FLATTEST_RAD = 0.01
_NEIGHBOURS = np.array([step for step in product((-1, 0, 1), repeat=3) if 0 < np.abs(step).sum() < 3])
_STEPS = _NEIGHBOURS * np.array([1 / 12, 1 / 16, 1 / 8])
_EXITS_REFINED = 3
_APART = 0.3
_NEAR_SCALE = 0.25
_HOPELESS = 0.15  # a start this much worse than the best is not refined
_ANY_GAIN = 1.002  # with room for the last digits of a factor

Shares = tuple[float, float, float]


class SearchRanges(NamedTuple):
    """The fields of Limits."""

    exit_m: Array
    entry_m: Array
    beneath: Array


@inner
def _surface_m(ground: GroundTables, section: int, x_m: float) -> float:
    cells = (x_m - ground.first_m[section]) / ground.cell_m[section]
    return read_at(ground.tops_m, ground.row[section], min(max(cells, 0.0), ground.tops_m.shape[1] - 1.0))


@inner
def _circle_at(ground: GroundTables, reach: SearchRanges, section: int, shares: Shares) -> tuple[Circle, bool]:
    """The circle, and whether it exists."""
    x0 = read_at(reach.exit_m, section, shares[0] * (reach.exit_m.shape[1] - 1))
    x1 = read_at(reach.entry_m, section, shares[1] * (reach.entry_m.shape[1] - 1))
    z0, z1 = _surface_m(ground, section, x0), _surface_m(ground, section, x1)
    run, rise = x1 - x0, z1 - z0
    least, most = _FLATTEST_RAD, math.atan2(run, abs(rise))
    for point in range(reach.beneath.shape[1]):
        x, z = reach.beneath[section, point, 0], reach.beneath[section, point, 1]
        # The arc through a point turns, from end to end, twice as much as the two chords to it do.
        least = max(least, math.atan2(z1 - z, x1 - x) - math.atan2(z - z0, x - x0))
    exists = least <= most and run > 0.05
    back = 0.5 / math.tan(least + (most - least) * shares[2] if exists else 1.0)
    radius_m = math.sqrt((run * run + rise * rise) * (0.25 + back * back))
    return Circle(section, x0, x1, (x0 + x1) / 2 - rise * back, (z0 + z1) / 2 + run * back, radius_m), exists


@apart
def _try(
    ground: GroundTables,
    nails: NailTables,
    reach: SearchRanges,
    section: int,
    shares: Array,
    count: int,
    loads: Array,
    ceilings: Array,
    slack: float,
    work: Slices,
    values: Array,
) -> None:
    """For the first `count` rows of `shares`, fills in a factor for each load; or, with no loads, the holding cohesion
    negated. A call costs as much as a circle does, so it is given many.

    Each load's ceiling comes down to `slack` times the least factor so far.
    """
    for number in range(count):
        circle, exists = _circle_at(ground, reach, section, _shares_at(shares, number))
        if exists and len(loads):
            find_factors(ground, nails, circle, loads, ceilings, work, values, number)
            for k in range(len(loads)):
                ceilings[k] = min(ceilings[k], slack * values[number, k])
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
def _least(values: Array, start: int, stop: int) -> float:
    least = values[start]
    for k in range(start + 1, stop):
        least = min(least, values[k])
    return least


@inner
def _least_in_row(values: Array, row: int, start: int, stop: int) -> float:
    least = values[row, start]
    for k in range(start + 1, stop):
        least = min(least, values[row, k])
    return least


@inner
def _lowest(values: Array) -> int:
    """The place of the least, and the first of equals."""
    lowest = 0
    for k in range(len(values)):
        if values[k] < values[lowest]:
            lowest = k
    return lowest


@inner
def _gap(shares: Shares, others: Shares) -> float:
    return max(abs(shares[0] - others[0]), abs(shares[1] - others[1]), abs(shares[2] - others[2]))


@making_arrays
def _starts(coarse: Array, grid: Array, exit_m: Array, by_exit: bool) -> Array:
    """Places in the grid: the best from each of the best exits, or the best and the best well apart from it."""
    if not by_exit:
        starts, others = np.empty(2, np.intp), coarse.copy()
        starts[0] = _lowest(coarse)
        for k in range(len(grid)):
            if _gap(_shares_at(grid, k), _shares_at(grid, starts[0])) <= _APART:
                others[k] = np.inf
        starts[1] = _lowest(others)
        return starts
    each, least = len(grid) // len(exit_m), np.empty(len(exit_m))
    for k in range(len(exit_m)):
        # An exit that repeats the one before, or has no circle, comes after all others but those already taken.
        is_new = k == 0 or exit_m[k] > exit_m[k - 1]
        least[k] = min(_least(coarse, k * each, (k + 1) * each) if is_new else np.inf, 1e300)
    starts = np.empty(min(_EXITS_REFINED, len(exit_m)), np.intp)
    for number in range(len(starts)):
        k = _lowest(least)
        starts[number], least[k] = k * each + _lowest(coarse[k * each : (k + 1) * each]), np.inf
    return starts


@inner
def _list_steps(at: Shares, scale: float, tried: Array) -> int:
    """Fills in the places one step away, and counts them. A step off the edge that lands where a shorter step does is left out."""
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
    reach: SearchRanges,
    section: int,
    loads: Array,
    work: Slices,
    at: Array,
    best: Array,
    scale: Array,
    halvings: int,
) -> None:
    """A pattern search from each row of `at`, which is moved, with `best` its value."""
    values, tried = np.empty((len(_STEPS), max(len(loads), 1))), np.empty((len(_STEPS), 3))
    moving, ceilings = np.empty(len(best), np.bool_), np.empty(len(loads))
    for start in range(len(best)):
        moving[start] = best[start] < np.inf and best[start] <= best[0] + _HOPELESS * abs(best[0])
    for turn in range(4 * halvings):
        for start in range(len(best)):
            if not moving[start]:
                continue
            count = _list_steps(_shares_at(at, start), scale[start], tried)
            ceilings[:] = _ANY_GAIN * best[start]
            _try(ground, nails, reach, section, tried, count, loads, ceilings, _ANY_GAIN, work, values)
            lowest, pick = np.inf, 0
            for number in range(count):
                value = _least_in_row(values, number, 0, values.shape[1])
                if value < lowest:
                    lowest, pick = value, number
            gains_little = not lowest < best[start] - 3e-4 * abs(best[start])
            if lowest < best[start]:
                _put(at, start, _shares_at(tried, pick))
                best[start] = lowest
            if gains_little:
                scale[start] /= 2
        leading = _least(best, 0, len(best))
        for start in range(len(best)):
            is_hopeless = turn > 0 and best[start] > leading + 0.06 * scale[start] * abs(leading)
            if is_hopeless or scale[start] <= 0.5**halvings:
                moving[start] = False


@compiled
def search(
    ground: GroundTables,
    nails: NailTables,
    reach: SearchRanges,
    grid: Array,
    by_exit: bool,
    loads: Array,
    case_edges: Array,
    table: Array,
    halvings: int,
) -> Array:
    """(cases, sections, 9): the least value, its three shares, and its circle. A case's loads lie between two `case_edges`."""
    found, work = np.empty((len(case_edges) - 1, len(reach.exit_m), 9)), table[0]
    coarse, values = np.empty((len(found), len(grid))), np.empty((len(grid), max(len(loads), 1)))
    near, ceilings = np.empty((1, 3)), np.empty(len(loads))
    for section in range(len(reach.exit_m)):
        ceilings[:] = np.inf
        _try(
            ground, nails, reach, section, grid, len(grid), loads, ceilings, _ANY_GAIN + _HOPELESS, work, values
        )
        for case in range(len(found)):
            for k in range(len(grid)):
                coarse[case, k] = _least_in_row(values, k, case_edges[case], case_edges[case + 1])
        for case in range(len(found)):
            own_loads = loads[case_edges[case] : case_edges[case + 1]]
            starts = _starts(coarse[case], grid, reach.exit_m[section], by_exit)
            at, best, scale = np.empty((len(starts), 3)), np.empty(len(starts)), np.empty(len(starts))
            for start, k in enumerate(starts):
                _put(at, start, _shares_at(grid, k))
                best[start], scale[start] = coarse[case, k], 1.0
            # The critical circle of the case before is often near, and then stands in for the first start.
            if case and _gap(_shares_at(near, 0), _shares_at(at, 0)) < _APART:
                ceilings[:] = np.inf
                _try(ground, nails, reach, section, near, len(near), own_loads, ceilings, np.inf, work, values)
                value = _least_in_row(values, 0, 0, len(own_loads))
                if value < best[0]:
                    _put(at, 0, _shares_at(near, 0))
                    best[0], scale[0] = value, _NEAR_SCALE
            _refine(ground, nails, reach, section, own_loads, work, at, best, scale, halvings)
            shares, row = _shares_at(at, _lowest(best)), found[case, section]
            _put(near, 0, shares)
            row[0], (row[1], row[2], row[3]) = _least(best, 0, len(best)), shares
            _, row[4], row[5], row[6], row[7], row[8] = _circle_at(ground, reach, section, shares)[0]
    return found


@compiled
def try_each(
    ground: GroundTables, nails: NailTables, reach: SearchRanges, shares: Array, loads: Array, table: Array
) -> Array:
    """Of `shares` as (sections, tries, 3): the factors as (sections, tries, loads)."""
    sections, tries, _ = shares.shape
    factors, no_ceilings = np.empty((sections, tries, len(loads))), np.full(len(loads), np.inf)
    for section in range(sections):
        _try(
            ground,
            nails,
            reach,
            section,
            shares[section],
            tries,
            loads,
            no_ceilings,
            np.inf,
            table[0],
            factors[section],
        )
    return factors


@compiled
def any_exist(ground: GroundTables, reach: SearchRanges, grid: Array) -> Array:
    """By section: whether any of these shares is a circle."""
    found = np.zeros(len(reach.exit_m), np.bool_)
    for section in range(len(found)):
        for k in range(len(grid)):
            found[section] |= _circle_at(ground, reach, section, _shares_at(grid, k))[1]
    return found
