"""Active thrust by trial wedge, on any ground line, with cohesion, water and earthquake."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.earth_pressure import require
from roadwalls.mechanics.rigid_body import WATER_KN_M3, Force, LoadCase, Point
from roadwalls.mechanics.thrust import Fill, Thrust, lean_deg, on_plane, water_force

# The best of the ground's points is refined at these shares of the segment on each side of it.
_BETWEEN = np.arange(1, 9) / 8


class Hill(NamedTuple):
    """The ground behind a wall, from the top of its back. Both begin at 0."""

    distance_m: Array  # (points,)
    rise_m: Array  # (..., points)


class Wedge(NamedTuple):
    thrust_kn: Array
    distance_m: Array  # at which its plane comes out
    unbounded: Array  # it is the longest wedge tried: the hill itself is on the move


class Wedges:
    """Every plane from a foot up to the ground."""

    def __init__(self, foot: Point, top: Point, hill: Hill, fill: Fill) -> None:
        require(0 <= fill.delta_deg <= fill.phi_deg, "Wall friction delta_deg must lie from 0 to phi_deg.")
        self._fill, self._distance_m = fill, hill.distance_m
        self._back_m, self._height_m = (
            np.asarray(size, dtype=float)[..., None] for size in (foot[0] - top[0], top[1] - foot[1])
        )
        self._dip = np.radians(lean_deg(foot, top) + fill.delta_deg)[..., None]
        run, rise = np.broadcast_arrays(hill.distance_m - self._back_m, hill.rise_m + self._height_m)
        area = np.zeros(run.shape)
        np.cumsum(run[..., 1:] * rise[..., :-1] - run[..., :-1] * rise[..., 1:], axis=-1, out=area[..., 1:])
        self._planes = (np.ascontiguousarray(run), np.ascontiguousarray(rise), area / 2)
        self._whole = self._terms(*self._planes)
        # A plane that has already passed through the air is not a slip plane.
        flatness = run / (np.abs(run) + np.abs(rise))
        self._buried = (flatness >= np.maximum.accumulate(flatness, axis=-1) - 1e-12) & (rise > 0)

    def _terms(self, run: Array, rise: Array, area_m2: Array) -> "_Terms":
        fill = self._fill
        sine, cosine = np.sin(np.radians(fill.phi_deg)), np.cos(np.radians(fill.phi_deg))
        # Forces are resolved square to the reaction on the plane; these are sin and cos(α − φ) times its length.
        steep = rise * cosine - run * sine
        flat = run * cosine + rise * sine
        weight_kn = fill.gamma_kn_m3 * area_m2
        held_kn = fill.cohesion_kpa * cosine * (run * run + rise * rise)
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
        count = len(self._distance_m)
        best = np.where(self._buried, self._thrust_kn(self._whole, load), -np.inf).argmax(axis=-1)[..., None]
        around = np.clip(best + np.array([-1, 0, 1]), 0, count - 1)
        flat = around + count * np.arange(best.size).reshape(best.shape)
        run, rise, area_m2 = (values.take(flat) @ _REFINING for values in self._planes)
        thrust_kn = self._thrust_kn(self._terms(run, rise, area_m2), load)
        size_kn = thrust_kn.max(axis=-1)
        out_m = (self._distance_m[around] * _REFINING.T[thrust_kn.argmax(axis=-1)]).sum(axis=-1)
        # Cohesion may hold the ground with no help, but it cannot pull on the wall.
        return Wedge(np.maximum(size_kn, 0), out_m, (out_m > self._distance_m[-1] - 1e-9) & (size_kn > 0))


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
    kept: list[tuple[Point, Wedges, dict[tuple[float, ...], Array]]] = []

    def thrust(foot: Point, top: Point, load: LoadCase) -> list[Force]:
        # Every load case of one back shares its planes and its static thrust.
        if not kept or kept[0][0] is not foot:
            kept[:] = [(foot, Wedges(foot, top, hill, fill), {})]
        _, wedges, known = kept[0]

        def size_kn(traffic_kpa: float, kh: float, kv: float) -> Array:
            loading = (traffic_kpa, kh, kv)
            if loading not in known:
                known[loading] = wedges.worst(LoadCase("", "", traffic_kpa, kh=kh, kv=kv)).thrust_kn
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
        return [on_plane(name, size, share, foot, top, dip_deg) for name, size, share in parts] + water

    return thrust
