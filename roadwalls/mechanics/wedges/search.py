"""Coulomb's trial wedge: the force that supports each wedge of soil, and the search for the critical wedge."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.loads import LoadCombination

ACTIVE, PASSIVE = 1, -1  # the wedge slides down toward the wall, or the wall pushes it up


class _Resolved(NamedTuple):
    """The terms of a wedge's equilibrium, resolved at right angles to the reaction on its plane, so that the reaction is not needed."""

    vertical: Array  # L sin(α − φ), where the plane is L long and rises at α
    horizontal: Array  # L cos(α − φ)
    resisting: Array  # from cohesion and water
    on_wall: Array  # L cos(α − φ − the dip of the thrust)


@dataclass(frozen=True, eq=False)
class TrialWedges:
    """Wedges of soil, each above a plane that runs from a point on the wall up to the ground. Arrays are (..., planes)."""

    run_m: Array
    rise_m: Array
    weight_kn: Array
    traffic_m: Array  # the width of its top that carries traffic
    friction: Values  # tan φ along the plane
    cohesion_kpa: Values
    is_buried: Values = True  # a plane that passes through the air is not a slip plane
    thrust_dip_rad: Values = 0.0
    water_up_kn: Values = 0.0  # the resultant of the water on the plane and on the wall
    water_toward_wall_kn: Values = 0.0
    _resolved: dict[tuple[float, float], _Resolved] = field(default_factory=dict)

    def _resolve(self, load: LoadCombination, direction: int) -> _Resolved:
        """Return the terms that depend on the soil's strength and not on the loads. Most combinations share them."""
        key = on_friction, on_cohesion = direction * load.factors.friction, direction * load.factors.cohesion
        if key not in self._resolved:
            run_m, rise_m, tan_phi = self.run_m, self.rise_m, self.friction / on_friction
            cos_phi = 1 / np.sqrt(1 + tan_phi * tan_phi)
            sin_phi = tan_phi * cos_phi
            vertical, horizontal = rise_m * cos_phi - run_m * sin_phi, run_m * cos_phi + rise_m * sin_phi
            resisting = self.cohesion_kpa / on_cohesion * cos_phi * (run_m * run_m + rise_m * rise_m)
            if np.ndim(self.water_up_kn):
                resisting = resisting + self.water_up_kn * vertical - self.water_toward_wall_kn * horizontal
            on_wall = horizontal * np.cos(self.thrust_dip_rad) + vertical * np.sin(self.thrust_dip_rad)
            self._resolved[key] = _Resolved(vertical, horizontal, resisting, np.maximum(on_wall, 1e-6))
        return self._resolved[key]

    def thrusts_kn(self, load: LoadCombination, direction: int = ACTIVE) -> Array:
        """Return each wedge's force on the wall in kN, by its polygon of forces, without the water on the wall [Coulomb].

        P = (W ((1 + kv) sin(α − φ) + kh cos(α − φ)) − c L cos φ) / cos(α − φ − dip). For a passive wedge, φ, c and kh change sign.
        """
        vertical, horizontal, resisting, on_wall = self._resolve(load, direction)
        weight_kn, driving = self.weight_kn, vertical
        if load.surcharge_kpa:
            weight_kn = weight_kn + load.surcharge_kpa * self.traffic_m
        if load.has_earthquake:
            driving = vertical * (1 + load.kv) + horizontal * (direction * load.kh)
        return (weight_kn * driving - resisting) / on_wall

    def critical(
        self, load: LoadCombination, direction: int = ACTIVE, min_cosine: float = 0.0
    ) -> tuple[Array, Array]:
        """Return the highest active or lowest passive thrust in kN, or NaN if no wedge can slide, and its plane's number [Coulomb].

        Planes whose cos(α − φ) is under `min_cosine` are left out, since friction locks their wedges.
        """
        can_slide = self.is_buried
        if min_cosine:
            horizontal = self._resolve(load, direction).horizontal
            can_slide = can_slide & (horizontal > min_cosine * np.hypot(self.run_m, self.rise_m))
        worse_kn = np.where(can_slide, direction * self.thrusts_kn(load, direction), -np.inf)
        worst_kn = worse_kn.max(axis=-1)
        return np.where(worst_kn > -np.inf, direction * worst_kn, np.nan), worse_kn.argmax(axis=-1)


def strength_along(materials: Sequence[Material], below_tops_m: Sequence[Array]) -> tuple[Values, Values]:
    """Return tan φ, and c in kPa, between each two points along a plane. Where that crosses layers, it is the mean by length [geometry].

    `below_tops_m` has (..., points along the plane) for each layer but the first: how far the point is below that layer's top.
    """
    friction: Values = np.tan(np.radians(materials[0].phi_deg))
    cohesion_kpa: Values = materials[0].cohesion_kpa
    for above, below, depth_m in zip(materials, materials[1:], below_tops_m):
        inside_m, size_m = np.maximum(depth_m, 0), np.abs(depth_m)
        share = ratio(inside_m[..., 1:] + inside_m[..., :-1], size_m[..., 1:] + size_m[..., :-1], 0)
        friction = friction + share * (np.tan(np.radians(below.phi_deg)) - np.tan(np.radians(above.phi_deg)))
        cohesion_kpa = cohesion_kpa + share * (below.cohesion_kpa - above.cohesion_kpa)
    return friction, cohesion_kpa
