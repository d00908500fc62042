"""Active thrust by trial wedge, on any ground line, with cohesion, water and earthquake."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows, ratio
from roadwalls.mechanics.earth_pressure import require
from roadwalls.mechanics.rigid_body import WATER_KN_M3, Force, LoadCase, Point
from roadwalls.mechanics.thrust import Fill, Thrust, lean_deg, on_plane, water_force

# The best of the ground's points is refined at these shares of the segment on each side of it.
_BETWEEN = np.arange(1, 9) / 8
_ALONG_A_PLANE = np.linspace(0, 1, 5)


class Rock(NamedTuple):
    rise_m: Array  # of the rockhead, at the hill's points
    phi_deg: float
    cohesion_kpa: float


class Hill(NamedTuple):
    """The ground behind a wall, from the top of its back. Its distance and rise both begin at 0."""

    steps: Array  # (points,)
    rise_m: Array  # (..., points)
    step_m: Values = 1.0  # (...): what the steps are counted in
    rock: Rock | None = None

    @property
    def distance_m(self) -> Array:
        return self.steps * np.asarray(self.step_m)[..., None]

    def rockhead_m(self, rock: Rock, distance_m: Array) -> Array:
        """Its rise at distances shaped (..., any)."""
        point = np.interp(
            distance_m / np.asarray(self.step_m)[..., None], self.steps, np.arange(len(self.steps))
        )
        shape = np.broadcast_shapes(point.shape[:-1], rock.rise_m.shape[:-1])
        return along_rows(
            np.broadcast_to(rock.rise_m, (*shape, len(self.steps))),
            np.broadcast_to(point, (*shape, point.shape[-1])),
        )


class Wedge(NamedTuple):
    thrust_kn: Array
    distance_m: Array  # at which its plane comes out
    unbounded: Array  # it is the longest wedge tried: the hill itself is on the move


class Wedges:
    """Every plane from a foot up to the ground."""

    def __init__(self, foot: Point, top: Point, hill: Hill, fill: Fill) -> None:
        require(0 <= fill.delta_deg <= fill.phi_deg, "Wall friction delta_deg must lie from 0 to phi_deg.")
        self._fill, self._hill = fill, hill
        self._back_m, self._height_m = (
            np.asarray(size, dtype=float)[..., None] for size in (foot[0] - top[0], top[1] - foot[1])
        )
        self._dip = np.radians(lean_deg(foot, top) + fill.delta_deg)[..., None]
        run, rise = np.broadcast_arrays(hill.distance_m - self._back_m, hill.rise_m + self._height_m)
        area = np.zeros(run.shape)
        np.cumsum(run[..., 1:] * rise[..., :-1] - run[..., :-1] * rise[..., 1:], axis=-1, out=area[..., 1:])
        self._planes = [np.ascontiguousarray(run), np.ascontiguousarray(rise), area / 2]
        if hill.rock:
            self._planes.append(self._share_in_rock(hill.rock, run, rise))
        self._whole = self._terms(*self._planes)
        # A plane that has already passed through the air is not a slip plane.
        flatness = run / (np.abs(run) + np.abs(rise))
        self._buried = (flatness >= np.maximum.accumulate(flatness, axis=-1) - 1e-12) & (rise > 0)

    def _share_in_rock(self, rock: Rock, run: Array, rise: Array) -> Array:
        under_m = np.array(
            [
                self._hill.rockhead_m(rock, self._back_m + run * share) + self._height_m - rise * share
                for share in _ALONG_A_PLANE
            ]
        )
        in_rock_m = np.maximum(under_m, 0)
        return ratio(in_rock_m[1:] + in_rock_m[:-1], np.abs(under_m[1:]) + np.abs(under_m[:-1]), 0).mean(axis=0)

    def _terms(self, run: Array, rise: Array, area_m2: Array, in_rock: Values = 0.0) -> "_Terms":
        """A plane takes the strength of soil and of rock by the length that it has in each."""
        fill, cohesion_kpa = self._fill, self._fill.cohesion_kpa
        friction = np.tan(np.radians(fill.phi_deg))
        if rock := self._hill.rock:
            friction = friction + in_rock * (np.tan(np.radians(rock.phi_deg)) - friction)
            cohesion_kpa = cohesion_kpa + in_rock * (rock.cohesion_kpa - cohesion_kpa)
        cosine = 1 / np.sqrt(1 + friction * friction)
        sine = friction * cosine
        # Forces are resolved square to the reaction on the plane; these are sin and cos(α − φ) times its length.
        steep = rise * cosine - run * sine
        flat = run * cosine + rise * sine
        weight_kn = fill.gamma_kn_m3 * area_m2
        held_kn = cohesion_kpa * cosine * (run * run + rise * rise)
        if fill.water_depth_m is not None:
            wet_m = np.maximum(self._height_m - fill.water_depth_m, 0)
            wet_m2 = wet_m**2 / 2 * (run / np.maximum(rise, wet_m + 1e-9) + self._back_m / self._height_m)
            weight_kn = weight_kn + (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m2
            held_kn = held_kn + WATER_KN_M3 * wet_m2 * steep
        return _Terms(
            steep,
            flat,
            weight_kn,
            run_m=run,
            held_kn=held_kn,
            divisor=np.maximum(flat * np.cos(self._dip) + steep * np.sin(self._dip), 1e-6),
        )

    def _thrust_kn(self, terms: "_Terms", load: LoadCase) -> Array:
        weight_kn = (
            terms.weight_kn + load.surcharge_kpa * (terms.run_m + self._back_m)
            if load.surcharge_kpa
            else terms.weight_kn
        )
        driving = terms.steep * (1 + load.kv) + terms.flat * load.kh if load.kh or load.kv else terms.steep
        return (weight_kn * driving - terms.held_kn) / terms.divisor

    def worst(self, load: LoadCase) -> Wedge:
        count = len(self._hill.steps)
        best = np.where(self._buried, self._thrust_kn(self._whole, load), -np.inf).argmax(axis=-1)[..., None]
        around = np.clip(best + np.array([-1, 0, 1]), 0, count - 1)
        flat = around + count * np.arange(best.size).reshape(best.shape)
        thrust_kn = self._thrust_kn(
            self._terms(*(values.take(flat) @ _REFINING for values in self._planes)), load
        )
        size_kn = thrust_kn.max(axis=-1)
        out = (self._hill.steps[around] * _REFINING.T[thrust_kn.argmax(axis=-1)]).sum(axis=-1)
        # Cohesion may hold the ground with no help, but it cannot pull on the wall.
        return Wedge(
            np.maximum(size_kn, 0), out * self._hill.step_m, (out > self._hill.steps[-1] - 1e-9) & (size_kn > 0)
        )


class Back:
    """The wedges on one back. Where it stands against rock, the soil above may slide alone, and that is tried too."""

    def __init__(self, foot: Point, top: Point, hill: Hill, fill: Fill) -> None:
        self.foot = foot
        self._whole = Wedges(foot, top, hill, fill)
        self._upper: Wedges | None = None
        self._upper_foot = foot
        if hill.rock:
            back_m, height_m = np.asarray(foot[0] - top[0]), top[1] - foot[1]
            soil_m = -hill.rockhead_m(hill.rock, back_m[..., None])[..., 0]
            share = np.clip(soil_m / height_m, 1e-3, 1)
            self._upper_foot = (top[0] + back_m * share, top[1] - height_m * share)
            self._upper = Wedges(self._upper_foot, top, hill, fill)

    def worst(self, load: LoadCase) -> Wedge:
        whole = self._whole.worst(load)
        if self._upper is None:
            return whole
        upper = self._upper.worst(load)
        return Wedge._make(np.where(upper.thrust_kn > whole.thrust_kn, *pair) for pair in zip(upper, whole))

    def pressed_from(self, load: LoadCase) -> Point:
        """The foot of the part that is pressed: the rockhead wherever the soil above pushes, which is the safe side."""
        if self._upper is None:
            return self.foot
        pushes = self._upper.worst(load).thrust_kn > 0
        x_m, z_m = (np.where(pushes, upper, whole) for upper, whole in zip(self._upper_foot, self.foot))
        return x_m, z_m


class _Terms(NamedTuple):
    """What a plane's thrust needs that no load changes."""

    steep: Array
    flat: Array
    weight_kn: Array
    run_m: Array
    held_kn: Array
    divisor: Array


_REFINING = np.array(
    [np.interp([*-_BETWEEN[::-1], 0, *_BETWEEN], [-1, 0, 1], weights) for weights in np.eye(3)]
)


def wedge_thrust(fill: Fill, hill: Hill) -> Thrust:
    """Soil at h/3 and traffic at h/2; their earthquake increments at h/2 and 2h/3, as with Coulomb's."""
    kept: list[tuple[Back, dict[tuple[float, ...], Array]]] = []

    def thrust(foot: Point, top: Point, load: LoadCase) -> list[Force]:
        # Every load case of one back shares its planes and its static thrust.
        if not kept or kept[0][0].foot is not foot:
            kept[:] = [(Back(foot, top, hill, fill), {})]
        back, known = kept[0]

        def size_kn(traffic_kpa: float, kh: float, kv: float) -> Array:
            loading = (traffic_kpa, kh, kv)
            if loading not in known:
                known[loading] = back.worst(LoadCase("", "", traffic_kpa, kh=kh, kv=kv)).thrust_kn
            return known[loading]

        traffic_kpa, shaking = load.surcharge_kpa, (load.kh, load.kv)
        soil_kn = size_kn(0, 0, 0)
        traffic_kn = size_kn(traffic_kpa, 0, 0) - soil_kn
        parts = [("Soil", soil_kn, 1 / 3), *([("Traffic", traffic_kn, 1 / 2)] if traffic_kpa else [])]
        if any(shaking):
            parts.append(("Soil, earthquake increment", size_kn(0, *shaking) - soil_kn, 1 / 2))
            if traffic_kpa:
                shaken_kn = size_kn(traffic_kpa, *shaking) - size_kn(0, *shaking)
                parts.append(("Traffic, earthquake increment", shaken_kn - traffic_kn, 2 / 3))
        dip_deg = lean_deg(foot, top) + fill.delta_deg
        water = [] if fill.water_depth_m is None else [water_force(foot, top, fill.water_depth_m)]
        low = back.pressed_from(load)
        return [on_plane(name, size, share, low, top, dip_deg) for name, size, share in parts] + water

    return thrust
