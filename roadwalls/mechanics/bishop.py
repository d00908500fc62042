"""Bishop's simplified method, on many circles of many sections at once.

The slip moves toward falling x. Working arrays are (slices, circles) in single precision, a few thousand circles
at a time, so that they stay in the processor's cache.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, batches, ratio
from roadwalls.mechanics.rigid_body import WATER_KN_M3, LoadCase

_NEWTON_STEPS = 3
_LEAST_M_ALPHA = 0.02
_ELEMENTS_AT_ONCE = 40_000
_SINGLE = np.float32


class Material(NamedTuple):
    phi_deg: float
    cohesion_kpa: float
    gamma_kn_m3: float


class Circles(NamedTuple):
    """Flat arrays. Each arc runs below its centre, from where it comes out to where it enters."""

    section: Array
    exit_m: Array
    entry_m: Array
    centre_x_m: Array
    centre_z_m: Array
    radius_m: Array


class _Table:
    """A function of x for each section, straight between evenly spaced points."""

    def __init__(self, values: Array) -> None:
        self._level = values.astype(_SINGLE).ravel()
        self._rise = np.diff(values, append=values[:, -1:]).astype(_SINGLE).ravel()

    def at(self, place: tuple[Array, Array]) -> Array:
        found = self._rise.take(place[0], mode="clip")
        found *= place[1]
        found += self._level.take(place[0], mode="clip")
        return found


class Slopes:
    """Sections with the same materials, given at the middles of equal cells from `first_m`: (sections, cells).

    `tops_m` holds the surface, then the top of each lower material. A body that no circle cuts, such as a wall,
    is `extra_kpa` more than the first material weighs, at a height of `extra_z_m`.
    """

    def __init__(
        self,
        first_m: Array,
        cell_m: Array,
        materials: Sequence[Material],
        tops_m: Sequence[Array],
        extra_kpa: Values = 0.0,
        extra_z_m: Values = 0.0,
        traffic: Values = 0.0,
        water_m: Array | None = None,
    ) -> None:
        self.first_m, self.cell_m, self.materials = first_m, cell_m, materials
        surface_m, gamma_kn_m3 = tops_m[0], materials[0].gamma_kn_m3
        self._points = surface_m.shape[1] + 1
        self.tops = [_Table(_at_edges(top_m)) for top_m in tops_m]
        self.water = None if water_m is None else _Table(_at_edges(np.minimum(water_m, surface_m)))

        # Running sums make a slice's load exact, even where a wall's face or the road's edge falls inside it.
        def running_sum(values: Array) -> _Table:
            return _Table(np.pad(np.cumsum(values * cell_m[:, None], axis=1), ((0, 0), (1, 0))))

        self.weight = running_sum(gamma_kn_m3 * surface_m + extra_kpa)
        self.moment = running_sum(gamma_kn_m3 * surface_m**2 / 2 + extra_kpa * extra_z_m)
        self.traffic = running_sum(np.broadcast_to(traffic, surface_m.shape)) if np.any(traffic) else None
        self.traffic_moment = running_sum(traffic * surface_m)

    def locate(self, section: Array, cells: Array) -> tuple[Array, Array]:
        whole = cells.astype(np.int32)
        share = cells - whole.astype(_SINGLE)
        return whole + section * self._points, share

    def surface_m(self, section: Array, x_m: Array) -> Array:
        cells = np.clip((x_m - self.first_m[section]) / self.cell_m[section], 0, self._points - 1)
        return self.tops[0].at(self.locate(section, cells.astype(_SINGLE))).astype(float)

    def factors(self, circles: Circles, loads: Sequence[LoadCase], slices: int) -> Array:
        """(loads, circles). Infinite where nothing drives the slip."""
        found = np.empty((len(loads), len(circles.section)))
        for part, sliced in self._slice_circles(circles, slices):
            found[:, part] = [sliced.factor(load) for load in loads]
        return found

    def holding_cohesion_kpa(self, circles: Circles, slices: int) -> Array:
        """The first material's cohesion at which each circle's factor, with no loads, is 1."""
        return np.concatenate(
            [[], *(sliced.holding_cohesion_kpa() for _, sliced in self._slice_circles(circles, slices))]
        )

    def _slice_circles(self, circles: Circles, slices: int) -> Iterator[tuple[slice, "_Sliced"]]:
        for part in batches(len(circles.section), _ELEMENTS_AT_ONCE // slices):
            yield part, _Sliced(self, Circles(*(values[part] for values in circles)), slices)


def _at_edges(by_cell: Array) -> Array:
    padded = np.concatenate(
        [2 * by_cell[:, :1] - by_cell[:, 1:2], by_cell, 2 * by_cell[:, -1:] - by_cell[:, -2:-1]], axis=1
    )
    return (padded[:, 1:] + padded[:, :-1]) / 2


class _Sliced:
    """Circles cut into slices of equal width. Forces are per metre of that width."""

    def __init__(self, slopes: Slopes, circles: Circles, count: int) -> None:
        section, cell_m = circles.section, slopes.cell_m[circles.section]
        width_m = (circles.entry_m - circles.exit_m) / count
        first = ((circles.exit_m - slopes.first_m[section]) / cell_m).astype(_SINGLE)
        step = (width_m / cell_m).astype(_SINGLE)
        number = np.arange(count + 1, dtype=_SINGLE)[:, None]
        edges = slopes.locate(section, first + step * number)
        self._radius_m, self._centre_z_m = circles.radius_m.astype(_SINGLE), circles.centre_z_m.astype(_SINGLE)
        turn = (width_m / circles.radius_m).astype(_SINGLE)
        self._sine = ((circles.exit_m - circles.centre_x_m) / circles.radius_m).astype(_SINGLE) + turn * (
            number[:-1] + 0.5
        )
        self._cosine = np.sqrt(1 - self._sine * self._sine)
        self._base_m = base_m = self._centre_z_m - self._radius_m * self._cosine
        self._slopes = slopes
        self._per_m = (1 / width_m).astype(_SINGLE)
        self._ends = (edges[0][[0, -1]], edges[1][[0, -1]])

        top = slopes.materials[0]
        weight = np.diff(slopes.weight.at(edges), axis=0) * self._per_m - _SINGLE(top.gamma_kn_m3) * base_m
        self._in_ground = weight > 0
        self._weight_kpa = np.maximum(weight, 0)
        # An arc that passes through the air must not get a negative weight's moment.
        self._air_kpa = self._weight_kpa - weight
        self._friction: Values = _SINGLE(np.tan(np.radians(top.phi_deg)))
        self._cohesion_kpa: Values = _SINGLE(top.cohesion_kpa) * self._in_ground
        self._top_share: Values = self._in_ground
        self.traffic = (
            None if slopes.traffic is None else np.diff(slopes.traffic.at(edges), axis=0) * self._per_m
        )
        self._lower: list[tuple[Array, Array]] = []
        self._pore_kpa: Array | None = None
        if len(slopes.materials) > 1 or slopes.water is not None:
            middles = slopes.locate(section, first + step * (number[:-1] + 0.5))
            self._add_lower(middles, np.abs(self._sine) / self._cosine / self._per_m + 1e-3)
            if slopes.water is not None:
                self._pore_kpa = _SINGLE(WATER_KN_M3) * np.maximum(slopes.water.at(middles) - base_m, 0)

    def _add_lower(self, middles: tuple[Array, Array], climb_m: Array) -> None:
        """A base that climbs through the top of a material takes each one's strength in proportion."""
        materials = self._slopes.materials
        for above, below, top in zip(materials, materials[1:], self._slopes.tops[1:]):
            depth_m = top.at(middles) - self._base_m
            share = np.clip(depth_m / climb_m + 0.5, 0, 1) * self._in_ground
            np.maximum(depth_m, 0, out=depth_m)
            more_kpa = _SINGLE(below.gamma_kn_m3 - above.gamma_kn_m3) * depth_m
            self._weight_kpa += more_kpa
            self._lower.append((more_kpa, depth_m))
            self._friction = self._friction + share * _SINGLE(
                np.tan(np.radians(below.phi_deg)) - np.tan(np.radians(above.phi_deg))
            )
            self._cohesion_kpa = self._cohesion_kpa + share * _SINGLE(below.cohesion_kpa - above.cohesion_kpa)
            self._top_share = np.minimum(self._top_share, 1 - share)

    def _whole(self, table: _Table) -> Array:
        first, last = table.at(self._ends)
        return (last - first) * self._per_m

    @cached_property
    def _level_arms(self) -> tuple[Array, Array]:
        """Σ W × its depth below the centre / R, for the ground and for a unit of traffic."""
        slopes, base_m = self._slopes, self._base_m
        moment = self._whole(slopes.moment) + _dot(
            base_m, self._air_kpa - _SINGLE(slopes.materials[0].gamma_kn_m3 / 2) * base_m
        )
        for more_kpa, depth_m in self._lower:
            moment += _dot(more_kpa, base_m + depth_m / 2)
        traffic = (
            0
            if self.traffic is None
            else self.traffic.sum(axis=0) * self._centre_z_m - self._whole(slopes.traffic_moment)
        )
        return (
            self._weight_kpa.sum(axis=0) * self._centre_z_m - moment
        ) / self._radius_m, traffic / self._radius_m

    @cached_property
    def _sine_friction(self) -> Array:
        return self._sine * self._friction

    def _forces(self, load: LoadCase) -> tuple[Array, Array]:
        """Each slice's c + (W − u) tan φ, and each circle's driving moment over its radius."""
        weight_kpa = self._weight_kpa
        if load.surcharge_kpa and self.traffic is not None:
            weight_kpa = weight_kpa + _SINGLE(load.surcharge_kpa) * self.traffic
        if load.kv:
            weight_kpa = weight_kpa * _SINGLE(1 + load.kv)
        driving = _dot(weight_kpa, self._sine)
        if load.kh:
            driving += load.kh * (self._level_arms[0] + load.surcharge_kpa * self._level_arms[1])
        if self._pore_kpa is not None:
            weight_kpa = np.maximum(weight_kpa - self._pore_kpa, 0)
        return weight_kpa * self._friction + self._cohesion_kpa, driving

    def factor(self, load: LoadCase) -> Array:
        strength, driving = self._forces(load)
        driven = driving > 1e-3
        driving = np.maximum(driving, 1e-3)
        factor = np.clip(strength.sum(axis=0) / driving, 0.05, 1e3)
        # F solves Σ strength / (F cos α + sin α tan φ) = driving. That sum's reciprocal is nearly straight in F,
        # so Newton's method on it settles in three steps, where repeated substitution takes a dozen.
        for _ in range(_NEWTON_STEPS):
            divisor = factor * self._cosine
            divisor += self._sine_friction
            np.maximum(divisor, _LEAST_M_ALPHA * factor, out=divisor)
            terms = strength / divisor
            total = terms.sum(axis=0)
            terms /= divisor
            factor = np.clip(
                factor + total * (total / driving - 1) / (_dot(terms, self._cosine) + 1e-9), factor / 4, 1e3
            )
        return np.where(driven, factor, np.inf)

    def holding_cohesion_kpa(self) -> Array:
        strength, driving = self._forces(LoadCase("", "static"))
        inverse = 1 / np.maximum(self._cosine + self._sine_friction, _LEAST_M_ALPHA)
        gain = (inverse * self._top_share).sum(axis=0)
        return self._slopes.materials[0].cohesion_kpa + ratio(driving - _dot(strength, inverse), gain, -np.inf)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("sc,sc->c", first, second)
