"""Earth pressure coefficients, and pressure diagrams for horizontal layers. A formula raises an error outside its range.

`lean_deg` is the back's angle from the vertical, positive when the fill rests on it. `slope_deg` rises away from the wall.
Jaky's formula is not checked against the original.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics.ground import GroundProfile
from roadwalls.mechanics.loads import WATER_KN_M3


def require(condition: Values, message: str) -> None:
    """Raise OutOfRangeError with this message unless the condition is true everywhere [no formula]."""
    if not np.asarray(condition).all():
        raise OutOfRangeError(message)


def _friction_rad(phi_deg: Values, delta_deg: Values = 0.0) -> tuple[Array, Array]:
    phi, delta = np.radians(phi_deg), np.radians(delta_deg)
    require((phi >= 0) & (phi < np.pi / 2), "phi_deg must lie from 0 to 90°.")
    require((delta >= 0) & (delta <= phi + 1e-12), "Wall friction delta_deg must lie from 0 to phi_deg.")
    return phi, delta


def _rankine_terms(phi_deg: Values, slope_deg: Values) -> tuple[Array, Array]:
    phi, _ = _friction_rad(phi_deg)
    require(np.abs(slope_deg) <= phi_deg, "Rankine's formula needs slope_deg no steeper than phi_deg.")
    cosine = np.cos(np.radians(slope_deg))
    return cosine, np.sqrt(np.abs(cosine**2 - np.cos(phi) ** 2))


def rankine_active(phi_deg: Values, slope_deg: Values = 0.0) -> Array:
    """Return Rankine's Ka on a vertical plane. The thrust is parallel to the slope [TI 14, Cases I and II]."""
    cosine, root = _rankine_terms(phi_deg, slope_deg)
    return cosine * (cosine - root) / (cosine + root)


def rankine_passive(phi_deg: Values, slope_deg: Values = 0.0) -> Array:
    """Return Rankine's Kp on a vertical plane. The force is parallel to the slope [Rankine; TI 14, Case V, misprints it]."""
    cosine, root = _rankine_terms(phi_deg, slope_deg)
    return cosine * (cosine + root) / (cosine - root)


def at_rest(phi_deg: Values, slope_deg: Values = 0.0) -> Array:
    """Return K0 = 1 − sin φ for normally consolidated fill, times (1 + sin slope) under rising ground [Jaky]."""
    phi, _ = _friction_rad(phi_deg)
    require((slope_deg >= 0) & (slope_deg <= phi_deg), "At-rest pressure needs slope_deg from 0 to phi_deg.")
    return (1 - np.sin(phi)) * (1 + np.sin(np.radians(slope_deg)))


def coulomb_active(
    phi_deg: Values,
    delta_deg: Values,
    lean_deg: Values = 0.0,
    slope_deg: Values = 0.0,
    kh: float = 0.0,
    kv: float = 0.0,
) -> Array:
    """Return Coulomb's Ka or, in an earthquake, (1 + kv) times Mononobe-Okabe's [IPS Eq. 2, corrected; TI Example 5].

    kv is positive downward.
    """
    phi, delta = _friction_rad(phi_deg, delta_deg)
    lean, slope = np.radians(lean_deg), np.radians(slope_deg)
    tilt = np.arctan2(kh, 1 + kv)
    require(
        phi - slope - tilt >= -1e-12,
        "Coulomb and Mononobe-Okabe have no solution once slope_deg + atan(kh / (1 + kv)) exceeds phi_deg. "
        "Lower kh, raise phi_deg, or use the trial wedge.",
    )
    inclined = np.cos(delta + lean + tilt)
    surface = np.cos(slope - lean)
    require((inclined > 0) & (surface > 0), "The back's lean_deg is too flat for Coulomb's wedge.")
    root = np.sqrt(np.sin(phi + delta) * np.abs(np.sin(phi - slope - tilt)) / (inclined * surface))
    return (1 + kv) * (np.cos(phi - lean - tilt) / (np.cos(lean) * (1 + root))) ** 2 / (np.cos(tilt) * inclined)


def rankine_depth_m(pressure_kpa: Values, gamma_kn_m3: Values, phi_deg: Values) -> Array:
    """Return the minimum foundation depth in metres for a base pressure, (p / γ) Ka² [TI 11.1]."""
    return pressure_kpa / gamma_kn_m3 * rankine_active(phi_deg) ** 2


def max_lean_deg(phi_deg: float) -> float:
    """Return the back's maximum lean in degrees, 45° − φ/2. Beyond it the wedge slips within the fill, not on the back [Rankine]."""
    return 45 - phi_deg / 2


class PressureDiagram(NamedTuple):
    """A pressure that varies linearly between depths. Each array is (pieces, 2): the top and the bottom of a piece."""

    depth_m: Array
    pressure_kpa: Array

    @property
    def thrust_kn(self) -> float:
        """Return the thrust in kN, which is the area of the diagram [statics]."""
        return float(np.diff(self.depth_m)[:, 0] @ self.pressure_kpa.mean(axis=1))

    @property
    def moment_knm(self) -> float:
        """Return the diagram's moment about its foot, in kNm [statics]."""
        arm_m, pressure_kpa = self.depth_m[-1, 1] - self.depth_m, self.pressure_kpa
        simpson = (arm_m * pressure_kpa).sum(axis=1) + arm_m.sum(axis=1) * pressure_kpa.sum(axis=1)
        return float(np.diff(self.depth_m)[:, 0] @ simpson / 6)

    @property
    def height_m(self) -> float:
        """Return the height in metres above the foot at which the thrust acts [statics]."""
        return self.moment_knm / self.thrust_kn if self.thrust_kn else 0.0

    def cracked(self) -> "PressureDiagram":
        """Return the diagram without its tension, since soil cracks instead of pulling on a wall [TI 14, Example 2]."""
        depth_m, pressure_kpa = self.depth_m.copy(), self.pressure_kpa
        in_tension = np.clip(ratio(-pressure_kpa[:, 0], np.diff(pressure_kpa)[:, 0], 0), 0, 1)
        depth_m[:, 0] += in_tension * np.diff(depth_m)[:, 0]
        return PressureDiagram(depth_m, np.maximum(pressure_kpa, 0))

    @property
    def crack_depth_m(self) -> float:
        """Return the depth in metres of the tension crack, at which the pressure first rises above 0 [TI 14, Example 2]."""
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
    """Return diagrams in kPa of soil pressure (K σ' − 2 c √K), water pressure and vertical stress, down a wall [TI 14, Cases III to V]."""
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
    """Return the pressure in kPa of rain water that fills the tension crack [hydrostatics]."""
    crack_m = soil.crack_depth_m
    depth_m = np.array([[0, crack_m], [crack_m, soil.depth_m[-1, 1]]])
    return PressureDiagram(depth_m, np.array([[0, water_kn_m3 * crack_m], [0, 0]]))
