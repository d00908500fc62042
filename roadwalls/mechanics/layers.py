"""Pressure on a vertical plane under level layers, with cohesion, a tension crack and a water table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, ratio
from roadwalls.mechanics.earth_pressure import rankine_active
from roadwalls.mechanics.ground import GroundProfile
from roadwalls.mechanics.loads import WATER_KN_M3


class PressureDiagram(NamedTuple):
    """Pressure that is straight between depths. Each array is (pieces, 2): the top and the bottom of a piece."""

    depth_m: Array
    pressure_kpa: Array

    @property
    def thrust_kn(self) -> float:
        return float(np.diff(self.depth_m)[:, 0] @ self.pressure_kpa.mean(axis=1))

    @property
    def moment_knm(self) -> float:
        """About the foot."""
        arm_m = self.depth_m[-1, 1] - self.depth_m
        pressure_kpa = self.pressure_kpa
        simpson = (arm_m * pressure_kpa).sum(axis=1) + arm_m.sum(axis=1) * pressure_kpa.sum(axis=1)
        return float(np.diff(self.depth_m)[:, 0] @ simpson / 6)

    @property
    def height_m(self) -> float:
        return self.moment_knm / self.thrust_kn if self.thrust_kn else 0.0

    def cracked(self) -> "PressureDiagram":
        """Without tension, which soil cannot keep up."""
        depth_m = self.depth_m.copy()
        pressure_kpa = self.pressure_kpa
        pulled = np.clip(ratio(-pressure_kpa[:, 0], np.diff(pressure_kpa)[:, 0], 0), 0, 1)
        depth_m[:, 0] += pulled * np.diff(depth_m)[:, 0]
        return PressureDiagram(depth_m, np.maximum(pressure_kpa, 0))

    @property
    def crack_depth_m(self) -> float:
        cracked = self.cracked()
        pressed = cracked.pressure_kpa[:, 1] > 0
        return float(cracked.depth_m[pressed.argmax(), 0] if pressed.any() else self.depth_m[-1, 1])


class Pressures(NamedTuple):
    soil: PressureDiagram  # effective, with its tension
    water: PressureDiagram
    weight: PressureDiagram  # total vertical stress, without surcharge


def layered_pressures(
    profile: GroundProfile,
    height_m: float,
    surcharge_kpa: float = 0.0,
    water_depth_m: float | None = None,
    coefficient: Callable[[float], Array] = rankine_active,
    water_kn_m3: float = WATER_KN_M3,
) -> Pressures:
    """Rankine and Bell: K σ' − 2c √K in each layer, in kPa. The water table is `water_depth_m` down (TI 14, Examples 1 and 2)."""
    tops_m = [layer.depth_m for layer in profile.layers[1:]]
    water_m = height_m if water_depth_m is None else water_depth_m
    edges_m = np.unique(np.minimum([0.0, *tops_m, water_m, height_m], height_m))
    depth_m = np.column_stack([edges_m[:-1], edges_m[1:]])
    own = [profile.materials[i] for i in np.searchsorted(tops_m, depth_m.mean(axis=1))]
    gamma_kn_m3 = [
        (layer.saturated_kn_m3 or layer.gamma_kn_m3) if top_m >= water_m else layer.gamma_kn_m3
        for layer, top_m in zip(own, edges_m)
    ]
    total_kpa = np.concatenate([[0], np.cumsum(gamma_kn_m3 * np.diff(edges_m))])
    total_kpa = np.column_stack([total_kpa[:-1], total_kpa[1:]])
    pore_kpa = water_kn_m3 * np.maximum(depth_m - water_m, 0)
    k, cohesion_kpa = np.array([(coefficient(layer.phi_deg), layer.cohesion_kpa) for layer in own]).T[..., None]
    soil_kpa = k * (total_kpa + surcharge_kpa - pore_kpa) - 2 * cohesion_kpa * np.sqrt(k)
    return Pressures(*(PressureDiagram(depth_m, values) for values in (soil_kpa, pore_kpa, total_kpa)))


def crack_water(soil: PressureDiagram, water_kn_m3: float = WATER_KN_M3) -> PressureDiagram:
    """Rain standing in the tension crack."""
    crack_m = soil.crack_depth_m
    return PressureDiagram(
        np.array([[0, crack_m], [crack_m, soil.depth_m[-1, 1]]]), np.array([[0, water_kn_m3 * crack_m], [0, 0]])
    )
