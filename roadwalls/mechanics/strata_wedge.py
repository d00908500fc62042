"""Thrust on a smooth upright wall down to each depth, by trial wedge through layers under any ground line.

x runs away from the wall on whichever side is in question, and levels are above the top of the wall.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, ratio
from roadwalls.mechanics.rigid_body import WATER_KN_M3, LoadCase
from roadwalls.mechanics.slips.bishop import Material

# Planes come out at these multiples of their depth, so that every depth tries the same angles.
_EXITS_PER_DEPTH = np.geomspace(0.15, 60, 54)
_ALONG_A_PLANE = np.linspace(0, 1, 11)
_TRAPEZOID = np.array([0.5, *[1.0] * 9, 0.5]) / 10
_IN_THE_AIR_M = 0.02


class Strata(NamedTuple):
    x_m: Array
    tops_m: Sequence[Array]  # the surface, and then the top of each lower material
    materials: Sequence[Material]
    water_m: Array | None = None  # its level at each x; it is taken as no higher than the surface
    traffic_to_m: float = 0.0

    def water_thrust_kn(self, depth_m: Array) -> Array:
        if self.water_m is None:
            return np.zeros_like(depth_m)
        return WATER_KN_M3 * np.maximum(min(self.water_m[0], self.tops_m[0][0]) + depth_m, 0) ** 2 / 2


class StrataWedges:
    """Every plane from each depth of the wall to the ground, within its reach. Arrays are (depths, planes)."""

    def __init__(self, strata: Strata, depth_m: Array, reach_m: Array) -> None:
        self._strata, self._depth_m = strata, depth_m
        buried_m = np.maximum(strata.tops_m[0][0] + depth_m, 1e-6)
        self._run_m = np.clip(buried_m[:, None] * _EXITS_PER_DEPTH, 1e-9, np.maximum(reach_m, 1e-9)[:, None])
        self._rise_m = np.interp(self._run_m, strata.x_m, strata.tops_m[0]) + depth_m[:, None]
        x_m = self._run_m[..., None] * _ALONG_A_PLANE
        plane_m = self._rise_m[..., None] * _ALONG_A_PLANE - depth_m[:, None, None]
        under_m = [np.interp(x_m, strata.x_m, top_m) - plane_m for top_m in strata.tops_m]
        self._is_buried = (under_m[0].min(axis=-1) > -_IN_THE_AIR_M) & (buried_m > 1e-6)[:, None]
        length_m = np.hypot(self._run_m, self._rise_m)

        column_kpa, friction, cohesion_kpa = self._mix(under_m)
        self._weight_kn = column_kpa @ _TRAPEZOID * self._run_m
        # Friction counts where the weight presses, and cohesion by length.
        pressing_kpa = column_kpa[..., 1:] + column_kpa[..., :-1] + 1e-9
        self._phi = np.arctan((friction * pressing_kpa).sum(axis=-1) / pressing_kpa.sum(axis=-1))
        self._cohesion_kn = cohesion_kpa.mean(axis=-1) * length_m
        self._pore_kn = np.zeros_like(length_m)
        if strata.water_m is not None:
            head_m = np.maximum(np.minimum(under_m[0], np.interp(x_m, strata.x_m, strata.water_m) - plane_m), 0)
            self._pore_kn = WATER_KN_M3 * (head_m @ _TRAPEZOID) * length_m

    def _mix(self, under_m: Sequence[Array]) -> tuple[Array, Array, Array]:
        """The weight of the column over each point of a plane; and tan φ and c between the points."""
        materials = self._strata.materials
        first, between = materials[0], np.ones_like(under_m[0][..., 1:])
        column_kpa = first.gamma_kn_m3 * np.maximum(under_m[0], 0)
        friction, cohesion_kpa = np.tan(np.radians(first.phi_deg)) * between, first.cohesion_kpa * between
        for above, below, depth_m in zip(materials, materials[1:], under_m[1:]):
            within_m, either_way_m = np.maximum(depth_m, 0), np.abs(depth_m)
            share = ratio(
                within_m[..., 1:] + within_m[..., :-1], either_way_m[..., 1:] + either_way_m[..., :-1], 0
            )
            column_kpa = column_kpa + (below.gamma_kn_m3 - above.gamma_kn_m3) * within_m
            friction = friction + share * (
                np.tan(np.radians(below.phi_deg)) - np.tan(np.radians(above.phi_deg))
            )
            cohesion_kpa = cohesion_kpa + share * (below.cohesion_kpa - above.cohesion_kpa)
        return column_kpa, friction, cohesion_kpa

    def _thrusts_kn(self, load: LoadCase, way: int) -> Array:
        """`way` is 1 for a wedge that slides toward the wall, and -1 for one that is pushed away. NaN where none can."""
        weight_kn = self._weight_kn + load.surcharge_kpa * np.minimum(self._run_m, self._strata.traffic_to_m)
        turn = np.arctan2(self._rise_m, self._run_m) - way * self._phi
        can_slide = self._is_buried & (np.cos(turn) > 0.02)
        held_kn = way * (self._cohesion_kn * np.cos(self._phi) - self._pore_kn * np.sin(self._phi))
        thrust_kn = weight_kn * ((1 + load.kv) * np.tan(turn) + way * load.kh) - held_kn / np.cos(turn)
        return np.where(can_slide, thrust_kn - self._strata.water_thrust_kn(self._depth_m)[:, None], np.nan)

    def active(self, load: LoadCase) -> tuple[Array, Array]:
        """By depth: the soil's own thrust, with no tension; and the run of the worst plane for each metre that it rises."""
        thrusts_kn = np.nan_to_num(self._thrusts_kn(load, 1), nan=-np.inf)
        worst = np.s_[np.arange(len(thrusts_kn)), thrusts_kn.argmax(axis=1)]
        with_tension_kn = np.nan_to_num(thrusts_kn[worst], neginf=0)
        thrust_kn = np.cumsum(np.maximum(np.diff(with_tension_kn, prepend=0), 0))
        return thrust_kn, ratio(self._run_m[worst], self._rise_m[worst], 0)

    def passive_kn(self, load: LoadCase) -> Array:
        """By depth, the soil's own resistance. It is negative where the ground would slide away by itself."""
        return np.nan_to_num(np.fmin.reduce(self._thrusts_kn(load, -1), axis=1))
