"""The search for each section's critical circle: a coarse grid, then refinement from its best places.

A circle is three shares, each from 0 to 1: where it comes out, where it enters, and how deep it is between the
shallowest that passes beneath the wall and the deepest that does not overhang.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, along_rows
from roadwalls.mechanics.bishop import Circles, Slopes
from roadwalls.mechanics.rigid_body import LoadCase

SLICES = 32
_FLATTEST_RAD = 0.01
_COARSE = np.array(list(product(np.linspace(0, 1, 7), np.linspace(0, 1, 9), (0, 0.25, 0.6, 1))))
# The entries and depths that are tried from each of several exits, where each has a minimum of its own.
_FROM_AN_EXIT = list(product((0, 0.2, 0.45, 0.72, 1), (0.1, 0.3, 0.5, 0.75)))
_NEIGHBOURS = np.array([step for step in product((-1, 0, 1), repeat=3) if 0 < np.abs(step).sum() < 3])
_FIRST_STEP = np.array([1 / 12, 1 / 16, 1 / 8])
_EXITS_REFINED = 3
_APART = 0.3
_NEAR_SCALE = 0.25
_HOPELESS = 0.15  # a start this much worse than the best is not refined

Objective = Callable[[Circles], Array]
Cases = Sequence[Sequence[LoadCase]]  # each with its loads


class Limits(NamedTuple):
    exit_m: Array  # (sections, 2 or more): from, any places between that must be tried, and to
    entry_m: Array
    beneath: Array | None = None  # (sections, points, 2) that every circle must pass under
    by_exit: bool = False  # the factor jumps at each of those exits, as at the heads of nails

    def take(self, sections: Array) -> "Limits":
        beneath = None if self.beneath is None else self.beneath[sections]
        return Limits(self.exit_m[sections], self.entry_m[sections], beneath, self.by_exit)


class Critical(NamedTuple):
    value: Array
    circles: Circles
    shares: Array  # (sections, 3)


def _between(places_m: Array, share: Array) -> Array:
    return along_rows(places_m, share[:, None] * (places_m.shape[1] - 1))[:, 0]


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


def _grid(limits: Limits) -> Array:
    if not limits.by_exit:
        return _COARSE
    return np.array(
        [(exit, *rest) for exit in np.linspace(0, 1, limits.exit_m.shape[1]) for rest in _FROM_AN_EXIT]
    )


def _coarse(slopes: Slopes, limits: Limits, objective: Objective) -> Array:
    count, grid = len(limits.exit_m), _grid(limits)
    return values_at(slopes, limits, np.arange(count), np.broadcast_to(grid, (count, *grid.shape)), objective)


def _starts(limits: Limits, coarse: Array) -> Array:
    """(starts, sections), in the grid: the best from each of the best exits, or the best and the best well apart from it."""
    if limits.by_exit:
        by_exit = coarse.reshape(len(coarse), -1, len(_FROM_AN_EXIT))
        is_new = np.diff(limits.exit_m, prepend=-np.inf) > 0
        exits = np.argsort(np.where(is_new, by_exit.min(axis=-1), np.inf), kind="stable")[:, :_EXITS_REFINED]
        return (exits * len(_FROM_AN_EXIT) + np.take_along_axis(by_exit.argmin(axis=-1), exits, axis=1)).T
    best = coarse.argmin(axis=1)
    apart = np.abs(_COARSE - _COARSE[best, None]).max(axis=-1) > _APART
    return np.array([best, np.where(apart, coarse, np.inf).argmin(axis=1)])


def _refine(
    slopes: Slopes,
    limits: Limits,
    coarse: Array,
    objective: Objective,
    halvings: int,
    near: Array | None = None,
) -> Critical:
    """A pattern search from each of a few coarse circles. One that is thought to be `near` may stand in for the first."""
    count, starts = len(coarse), _starts(limits, coarse)
    section, start = np.tile(np.arange(count), len(starts)), starts.ravel()
    at = _grid(limits)[start]
    best = coarse[section, start]
    scale = np.ones(len(start))
    if near is not None:
        value = values_at(slopes, limits, np.arange(count), near[:, None], objective)[0, :, 0]
        rows = np.flatnonzero((value < best[:count]) & (np.abs(near - at[:count]).max(axis=1) < _APART))
        at[rows], best[rows], scale[rows] = near[rows], value[rows], _NEAR_SCALE
    moving = np.flatnonzero(
        np.isfinite(best) & (best <= (best[:count] + _HOPELESS * np.abs(best[:count]))[section])
    )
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
        leading = best.reshape(starts.shape).min(axis=0)[section[moving]]
        hopeful = (turn < 1) | (best[moving] <= leading + 0.06 * scale[moving] * np.abs(leading))
        if not len(moving := moving[(scale[moving] > 0.5**halvings) & hopeful]):
            break
    winner = best.reshape(starts.shape).argmin(axis=0) * count + np.arange(count)
    return Critical(best[winner], circles_at(slopes, limits, np.arange(count), at[winner])[0], at[winner])


def _by_case(slopes: Slopes, cases: Cases, slices: int) -> Objective:
    loads, starts = [load for loads in cases for load in loads], np.cumsum([0, *map(len, cases[:-1])])
    return lambda circles: np.minimum.reduceat(slopes.factors(circles, loads, slices), starts)


def critical_circles(
    slopes: Slopes, limits: Limits, cases: Cases, slices: int = SLICES, halvings: int = 4
) -> list[Critical]:
    """For each case, the least factor under any of its loads. Each search starts from the circle of the one before."""
    coarse = _coarse(slopes, limits, _by_case(slopes, cases, slices))
    found: list[Critical] = []
    for values, loads in zip(coarse, cases):
        near = found[-1].shares if found else None
        found.append(_refine(slopes, limits, values, _by_case(slopes, [loads], slices), halvings, near))
    return found


def has_circles(slopes: Slopes, limits: Limits) -> Array:
    """By section. Under a wide base in a very steep hill, every circle may overhang."""
    return np.isfinite(_coarse(slopes, limits, lambda circles: np.zeros(len(circles.section)))[0]).any(axis=1)


def least_among(slopes: Slopes, limits: Limits, cases: Cases, shares: Array) -> Array:
    """(sections, cases): the least factor of these circles, which no search can exceed. `shares` is (sections, tries, 3)."""
    return (
        values_at(slopes, limits, np.arange(len(shares)), shares, _by_case(slopes, cases, SLICES))
        .min(axis=-1)
        .T
    )


def holding_cohesion_kpa(slopes: Slopes, limits: Limits) -> Array:
    """The cohesion at which each section just stands."""

    def objective(circles: Circles) -> Array:
        return -slopes.holding_cohesion_kpa(circles, SLICES)

    return -_refine(slopes, limits, _coarse(slopes, limits, objective)[0], objective, 3).value
