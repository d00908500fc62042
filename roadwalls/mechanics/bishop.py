"""Bishop's simplified method, on many circles of many sections at once.

The slip moves toward falling x. Working arrays are (slices, circles) in single precision, a few thousand circles
at a time, so that they stay in the processor's cache.
"""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, batches, ratio
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.rigid_body import WATER_KN_M3, LoadCase

GREATEST_FACTOR = 1e3  # where next to nothing drives a slip
_NEWTON_STEPS = 3
_LEAST_M_ALPHA = 0.02
_BARE_ROCK_KPA = 0.2  # a slice on the rockhead that weighs less has no soil in it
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


class SliceForces(NamedTuple):
    """One slip's slices under one load, for a check by hand. Forces are per metre of road."""

    x_m: Array  # of the middle of its base
    base_m: Array  # its level there
    alpha_deg: Array
    weight_kn: Array  # with any kv
    pore_kpa: Array
    cohesion_kpa: Array
    phi_deg: Array
    nail_kn: Array  # the pull of the nails that cross it
    resisting_kn: Array  # both are moments about the centre, over the radius
    driving_kn: Array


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
    is `extra_kpa` more than the first material weighs, at a height of `extra_z_m`. A slip that is nowhere
    `least_depth_m` deep is not counted.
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
        least_depth_m: float = 0.0,
    ) -> None:
        self.least_depth_m = least_depth_m
        self.nails: NailRows | None = None
        self.floor: _Table | None = None
        self.first_m, self.cell_m, self.materials = first_m, cell_m, materials
        surface_m, gamma_kn_m3 = tops_m[0], materials[0].gamma_kn_m3
        self._points = surface_m.shape[1] + 1
        self.starts = self._points * np.arange(len(first_m))  # of each section, in the tables
        self.tops = [_Table(_at_edges(top_m)) for top_m in tops_m]
        self.water = None if water_m is None else _Table(_at_edges(np.minimum(water_m, surface_m)))

        # Running sums make a slice's load exact, even where a wall's face or the road's edge falls inside it.
        def running_sum(values: Array) -> _Table:
            return _Table(np.pad(np.cumsum(values * cell_m[:, None], axis=1), ((0, 0), (1, 0))))

        self.weight = running_sum(gamma_kn_m3 * surface_m + extra_kpa)
        self.moment = running_sum(gamma_kn_m3 * surface_m**2 / 2 + extra_kpa * extra_z_m)
        self.traffic = running_sum(np.broadcast_to(traffic, surface_m.shape)) if np.any(traffic) else None
        self.traffic_moment = running_sum(traffic * surface_m)

    def take(self, sections: Array) -> "Slopes":
        """Some of these sections, or some of them many times, with no nails."""
        taken = copy.copy(self)
        taken.first_m, taken.cell_m, taken.starts = (
            self.first_m[sections],
            self.cell_m[sections],
            self.starts[sections],
        )
        taken.nails = None
        return taken

    def with_nails(self, nails: NailRows) -> "Slopes":
        nailed = copy.copy(self)
        nailed.nails = nails
        return nailed

    def on_rockhead(self) -> "Slopes":
        """The same, but a circle that reaches the lowest material is cut off, and runs along the top of it."""
        upper = copy.copy(self)
        upper.materials, upper.tops, upper.floor = self.materials[:-1], self.tops[:-1], self.tops[-1]
        return upper

    def locate(self, section: Array, cells: Array) -> tuple[Array, Array]:
        whole = cells.astype(np.int32)
        share = cells - whole.astype(_SINGLE)
        return whole + self.starts[section], share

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

    def slice_forces(self, circles: Circles, load: LoadCase, slices: int) -> Array:
        """(circles, the fields of SliceForces, slices)."""
        return np.array(_Sliced(self, circles, slices).forces(load), _SINGLE).transpose(2, 0, 1)

    def _slice_circles(self, circles: Circles, slices: int) -> Iterator[tuple[slice, "_Sliced"]]:
        for part in batches(len(circles.section), _ELEMENTS_AT_ONCE // slices):
            yield part, _Sliced(self, Circles(*(values[part] for values in circles)), slices)


def _at_edges(by_cell: Array) -> Array:
    padded = np.concatenate(
        [2 * by_cell[:, :1] - by_cell[:, 1:2], by_cell, 2 * by_cell[:, -1:] - by_cell[:, -2:-1]], axis=1
    )
    return (padded[:, 1:] + padded[:, :-1]) / 2


class _Crossings(NamedTuple):
    """Flat arrays, with a value for each nail that a slip crosses."""

    circle: Array
    place: Array  # of the slice that it crosses, in a flattened (slices, circles)
    along_m: Array  # from its head
    section: Array
    row: Array
    arm: Array  # of its pull about the centre, over the radius


class _Loaded(NamedTuple):
    """Slices under one load."""

    weight_kpa: Array
    strength_kpa: Array  # c + (W − u) tan φ, times its arm
    driving: Array  # by circle, as are the nails; both are moments over the radius
    nails: Values


class _Sliced:
    """Circles cut into slices of equal width. Forces are per metre of that width."""

    def __init__(self, slopes: Slopes, circles: Circles, count: int) -> None:
        section, cell_m = circles.section, slopes.cell_m[circles.section]
        width_m = (circles.entry_m - circles.exit_m) / count
        first = ((circles.exit_m - slopes.first_m[section]) / cell_m).astype(_SINGLE)
        step = (width_m / cell_m).astype(_SINGLE)
        number = np.arange(count + 1, dtype=_SINGLE)[:, None]
        edges = slopes.locate(section, first + step * number)
        self._slopes, self._circles = slopes, circles
        self._radius_m, self._centre_z_m = circles.radius_m.astype(_SINGLE), circles.centre_z_m.astype(_SINGLE)
        self._per_m = (1 / width_m).astype(_SINGLE)
        self._ends = (edges[0][[0, -1]], edges[1][[0, -1]])
        first_sine = ((circles.exit_m - circles.centre_x_m) / circles.radius_m).astype(_SINGLE)
        turn = (width_m / circles.radius_m).astype(_SINGLE)
        self._counts: Values = True
        if slopes.floor is None:
            self._lay_on_arc(first_sine + turn * (number[:-1] + 0.5))
        else:
            self._lay_on_floor(first_sine + turn * number, slopes.floor.at(edges))

        top, base_m = slopes.materials[0], self._base_m
        weight = np.diff(slopes.weight.at(edges), axis=0) * self._per_m - _SINGLE(top.gamma_kn_m3) * base_m
        self._in_ground = weight > (0 if slopes.floor is None else _BARE_ROCK_KPA)
        self._weight_kpa = np.maximum(weight, 0)
        if slopes.least_depth_m:
            self._counts &= weight.max(axis=0) >= top.gamma_kn_m3 * slopes.least_depth_m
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

    def _lay_on_arc(self, sine: Array) -> None:
        self._sine, self._cosine = sine, np.sqrt(1 - sine * sine)
        self._base_m = self._centre_z_m - self._radius_m * self._cosine
        self._arm: Array | None = None

    def _lay_on_floor(self, edge_sine: Array, floor_m: Array) -> None:
        """Each base is a chord of the arc, or of the floor where that is higher.

        A normal force then misses the centre. Its moment is allowed for by giving the slice's other forces an
        arm of d / (R cos α), where d is the base's depth below the centre. On the arc that is 1.
        """
        arc_m = self._centre_z_m - self._radius_m * np.sqrt(np.maximum(1 - edge_sine * edge_sine, 0))
        edge_m = np.maximum(arc_m, floor_m)
        rise = np.diff(edge_m, axis=0) * self._per_m
        self._cosine = 1 / np.sqrt(1 + rise * rise)
        self._sine = rise * self._cosine
        self._base_m = (edge_m[1:] + edge_m[:-1]) / 2
        self._arm = (self._centre_z_m - self._base_m) / (self._radius_m * self._cosine)
        # Over a ridge the floor may rise past the centre, and such a slip cannot turn about it.
        self._counts = self._arm.min(axis=0) > 0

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

    @cached_property
    def _crossings(self) -> _Crossings:
        nails, circles = self._slopes.nails, self._circles
        assert nails is not None
        dip = np.radians(nails.dip_deg)
        head_x_m = nails.head_x_m[circles.section]
        circle, row = np.nonzero(head_x_m > circles.exit_m[:, None])
        section, exit_m, entry_m, centre_x_m, centre_z_m, radius_m = (values[circle] for values in circles)
        x_m, z_m = head_x_m[circle, row] - centre_x_m, nails.head_z_m[section, row] - centre_z_m
        ahead_m = x_m * np.cos(dip) - z_m * np.sin(dip)
        inside_m2 = radius_m**2 - x_m**2 - z_m**2
        to_arc_m = np.sqrt(np.maximum(ahead_m**2 + inside_m2, 0)) - ahead_m
        along_m = to_arc_m if self._arm is None else np.minimum(to_arc_m, nails.rock_from_m[section, row])
        x_m = x_m + along_m * np.cos(dip)

        count = len(self._sine)
        share = (x_m + centre_x_m - exit_m) / (entry_m - exit_m)
        place = np.clip(share * count, 0, count - 1).astype(np.intp) * len(circles.section) + circle
        # T cos(α + dip) at the slice's arm, which is the pull's moment less that of its pressing on the slice.
        depth_m = along_m * np.sin(dip) - z_m
        arm = (depth_m * np.cos(dip) - x_m * np.sin(dip)) / radius_m
        if self._arm is not None:
            rise = self._sine.take(place) / self._cosine.take(place)
            arm = np.where(along_m < to_arc_m, depth_m * (np.cos(dip) - rise * np.sin(dip)) / radius_m, arm)
        # A nail that the slip would shorten gives nothing.
        held = (inside_m2 > 0) & (along_m > 0) & (share < 1) & (arm > 0)
        crossings = _Crossings(circle, place, along_m, section, row, arm)
        return _Crossings._make(values[held] for values in crossings)

    def _nail_pulls_kpa(self, nails: NailRows, load: LoadCase) -> Array:
        """For each crossing."""
        found = self._crossings
        return nails.pull_kn_m(load.case, found.section, found.row, found.along_m) * self._per_m[found.circle]

    def _by_slice(self, by_crossing: Array) -> Array:
        sums = np.bincount(self._crossings.place, by_crossing, self._sine.size)
        return sums.astype(_SINGLE).reshape(self._sine.shape)

    def _load(self, load: LoadCase) -> _Loaded:
        weight_kpa = self._weight_kpa
        if load.surcharge_kpa and self.traffic is not None:
            weight_kpa = weight_kpa + _SINGLE(load.surcharge_kpa) * self.traffic
        if load.kv:
            weight_kpa = weight_kpa * _SINGLE(1 + load.kv)
        driving = _dot(self._at_arm(weight_kpa), self._sine)
        if load.kh:
            driving += load.kh * (self._level_arms[0] + load.surcharge_kpa * self._level_arms[1])
        pressing_kpa = weight_kpa
        held: Values = _SINGLE(0)
        if nails := self._slopes.nails:
            pulls_kpa, found = self._nail_pulls_kpa(nails, load), self._crossings
            pressing_kpa = pressing_kpa + self._by_slice(pulls_kpa * np.sin(np.radians(nails.dip_deg)))
            held = np.bincount(found.circle, pulls_kpa * found.arm, len(driving)).astype(_SINGLE)
        if self._pore_kpa is not None:
            pressing_kpa = np.maximum(pressing_kpa - self._pore_kpa, 0)
        return _Loaded(
            weight_kpa, self._at_arm(pressing_kpa * self._friction + self._cohesion_kpa), driving, held
        )

    def _at_arm(self, forces: Array) -> Array:
        return forces if self._arm is None else forces * self._arm

    def factor(self, load: LoadCase) -> Array:
        _, strength, driving, nails = self._load(load)
        driven = (driving > 1e-3) & self._counts
        driving = np.maximum(driving, 1e-3)
        factor = np.clip((strength.sum(axis=0) + nails) / driving, 0.05, GREATEST_FACTOR)
        # F solves Σ strength / (F cos α + sin α tan φ) + nails / F = driving. That sum's reciprocal is nearly straight
        # in F, so Newton's method on it settles in three steps, where repeated substitution takes a dozen.
        for _ in range(_NEWTON_STEPS):
            divisor = self._divisor(factor)
            terms = strength / divisor
            total = terms.sum(axis=0) + nails / factor
            terms /= divisor
            gradient = _dot(terms, self._cosine) + nails / (factor * factor) + 1e-9
            factor = np.clip(factor + total * (total / driving - 1) / gradient, factor / 4, GREATEST_FACTOR)
        return np.where(driven, factor, np.inf)

    def _divisor(self, factor: Array) -> Array:
        """F times Bishop's m."""
        divisor = factor * self._cosine
        divisor += self._sine_friction
        return np.maximum(divisor, _LEAST_M_ALPHA * factor, out=divisor)

    def holding_cohesion_kpa(self) -> Array:
        _, strength, driving, _ = self._load(LoadCase("", "static"))
        inverse = 1 / self._divisor(np.ones_like(driving))
        gain = _dot(inverse, self._at_arm(self._top_share)) * self._counts
        return self._slopes.materials[0].cohesion_kpa + ratio(driving - _dot(strength, inverse), gain, -np.inf)

    def forces(self, load: LoadCase) -> SliceForces:
        loaded, factor = self._load(load), np.minimum(self.factor(load), GREATEST_FACTOR)
        width_m, zeros = 1 / self._per_m, np.zeros_like(self._sine)
        pull_kpa, resisting_kpa = zeros, loaded.strength_kpa * factor / self._divisor(factor)
        if nails := self._slopes.nails:
            pulls_kpa = self._nail_pulls_kpa(nails, load)
            pull_kpa = self._by_slice(pulls_kpa)
            resisting_kpa += self._by_slice(pulls_kpa * self._crossings.arm)
        driving_kpa = self._at_arm(loaded.weight_kpa) * self._sine
        # The earthquake's moment is known for the whole mass, and is shared here by weight.
        driving_kpa += (loaded.driving - driving_kpa.sum(axis=0)) * ratio(
            loaded.weight_kpa, loaded.weight_kpa.sum(axis=0), 0
        )
        return SliceForces(
            x_m=self._circles.exit_m + width_m * (np.arange(len(zeros))[:, None] + 0.5),
            base_m=self._base_m,
            alpha_deg=np.degrees(np.arcsin(self._sine)),
            weight_kn=loaded.weight_kpa * width_m,
            pore_kpa=zeros if self._pore_kpa is None else self._pore_kpa,
            cohesion_kpa=self._cohesion_kpa + zeros,
            phi_deg=np.degrees(np.arctan(self._friction)) + zeros,
            nail_kn=pull_kpa * width_m,
            resisting_kn=resisting_kpa * width_m,
            driving_kn=driving_kpa * width_m,
        )


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("sc,sc->c", first, second)
