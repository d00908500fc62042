"""The search for each section's critical circle: a coarse grid, then refinement from its best places.

A circle is three shares, each from 0 to 1: where it comes out, where it enters, and how deep it is between the
shallowest that passes beneath the wall and the deepest that does not overhang.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.bishop import Circles, Slopes
from roadwalls.mechanics.rigid_body import LoadCase

SLICES = 32
_FLATTEST_RAD = 0.01
_COARSE = np.array(list(product(np.linspace(0, 1, 7), np.linspace(0, 1, 9), (0, 0.25, 0.6, 1))))
_NEIGHBOURS = np.array([step for step in product((-1, 0, 1), repeat=3) if 0 < np.abs(step).sum() < 3])
_FIRST_STEP = np.array([1 / 12, 1 / 16, 1 / 8])
_STARTS = 2
_APART = 0.3

Objective = Callable[[Circles], Array]


class Limits(NamedTuple):
    exit_m: Array  # (sections, 2): from, to
    entry_m: Array
    beneath: Array | None = None  # (sections, points, 2) that every circle must pass under


class Critical(NamedTuple):
    value: Array
    circles: Circles


def _between(ends_m: Array, share: Array) -> Array:
    from_m, to_m = ends_m.T
    return from_m + (to_m - from_m) * share


def circles_at(slopes: Slopes, limits: Limits, section: Array, shares: Array) -> tuple[Circles, Array]:
    """The circles, and which of them exist."""
    exit_share, entry_share, depth_share = shares.T
    x0, x1 = _between(limits.exit_m[section], exit_share), _between(limits.entry_m[section], entry_share)
    z0, z1 = slopes.surface_m(section, x0), slopes.surface_m(section, x1)
    run, rise = x1 - x0, z1 - z0
    least = np.full(len(run), _FLATTEST_RAD)
    most = np.arctan2(run, np.abs(rise))
    for x, z in () if limits.beneath is None else limits.beneath[section].transpose(1, 2, 0):
        # The arc through a point turns, from end to end, twice as much as the two chords to it do.
        least = np.maximum(least, np.arctan2(z1 - z, x1 - x) - np.arctan2(z - z0, x - x0))
    exists = (least <= most) & (run > 0.05)
    half_angle = np.where(exists, least + (most - least) * depth_share, 1.0)
    back = 0.5 / np.tan(half_angle)
    radius_m = np.hypot(run, rise) / (2 * np.sin(half_angle))
    return Circles(
        section,
        exit_m=x0,
        entry_m=x1,
        centre_x_m=(x0 + x1) / 2 - rise * back,
        centre_z_m=(z0 + z1) / 2 + run * back,
        radius_m=radius_m,
    ), exists


def values_at(slopes: Slopes, limits: Limits, section: Array, shares: Array, objective: Objective) -> Array:
    """`shares` is (len(section), tries, 3); the answer is (objectives, len(section), tries)."""
    circles, exists = circles_at(slopes, limits, np.repeat(section, shares.shape[1]), shares.reshape(-1, 3))
    found = np.atleast_2d(objective(Circles(*(values[exists] for values in circles))))
    values = np.full((len(found), len(exists)), np.inf)
    values[:, exists] = np.nan_to_num(found, nan=np.inf, posinf=np.inf)
    return values.reshape(len(found), *shares.shape[:2])


def _coarse(slopes: Slopes, limits: Limits, objective: Objective) -> Array:
    count = len(limits.exit_m)
    return values_at(
        slopes, limits, np.arange(count), np.broadcast_to(_COARSE, (count, *_COARSE.shape)), objective
    )


def _refine(slopes: Slopes, limits: Limits, coarse: Array, objective: Objective, halvings: int) -> Critical:
    """A pattern search from the best coarse circle, and from the best that lies well apart from it."""
    count, starts = len(coarse), [coarse.argmin(axis=1)]
    apart = np.abs(_COARSE - _COARSE[starts[0], None]).max(axis=-1) > _APART
    starts.append(np.where(apart, coarse, np.inf).argmin(axis=1))
    section = np.tile(np.arange(count), _STARTS)
    start = np.concatenate(starts)
    at = _COARSE[start]
    best = coarse[section, start]
    scale = np.ones(len(start))
    moving = np.flatnonzero(np.isfinite(best))
    for turn in range(4 * halvings):
        tried = at[moving, None] + _NEIGHBOURS * _FIRST_STEP * scale[moving, None, None]
        inside = np.clip(tried, 0, 1)
        # A step off the edge that lands where a shorter step does need not be tried twice.
        tried = np.where(
            ((tried != inside) & (inside == at[moving, None])).any(axis=-1, keepdims=True), np.nan, inside
        )
        rows, columns = np.nonzero(~np.isnan(tried[..., 0]))
        values = np.full(tried.shape[:2], np.inf)
        values[rows, columns] = values_at(
            slopes, limits, section[moving[rows]], tried[rows, columns, None], objective
        )[0, :, 0]
        pick, lowest = values.argmin(axis=1), values.min(axis=1)
        better = lowest < best[moving]
        scale[moving[~(lowest < best[moving] - 3e-4 * np.abs(best[moving]))]] /= 2
        at[moving[better]], best[moving[better]] = tried[better, pick[better]], lowest[better]
        leading = best.reshape(_STARTS, count).min(axis=0)[section[moving]]
        hopeful = (turn < 1) | (best[moving] <= leading + 0.06 * scale[moving] * np.abs(leading))
        if not len(moving := moving[(scale[moving] > 0.5**halvings) & hopeful]):
            break
    winner = best.reshape(_STARTS, count).argmin(axis=0) * count + np.arange(count)
    return Critical(best[winner], circles_at(slopes, limits, np.arange(count), at[winner])[0])


def critical_circles(
    slopes: Slopes, limits: Limits, cases: Sequence[Sequence[LoadCase]], slices: int = SLICES, halvings: int = 4
) -> list[Critical]:
    """For each case, the least factor under any of its loads."""

    def by_case(wanted: Sequence[Sequence[LoadCase]]) -> Objective:
        starts = np.cumsum([0, *map(len, wanted[:-1])])
        return lambda circles: np.minimum.reduceat(
            slopes.factors(circles, [load for loads in wanted for load in loads], slices), starts
        )

    coarse = _coarse(slopes, limits, by_case(cases))
    return [_refine(slopes, limits, values, by_case([loads]), halvings) for values, loads in zip(coarse, cases)]


def holding_cohesion_kpa(slopes: Slopes, limits: Limits) -> Array:
    """The cohesion at which each section just stands."""

    def objective(circles: Circles) -> Array:
        return -slopes.holding_cohesion_kpa(circles, SLICES)

    return -_refine(slopes, limits, _coarse(slopes, limits, objective)[0], objective, 3).value
