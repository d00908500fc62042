"""The forces that drained or flooded fill puts on a plane from a foot to a top."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.earth_pressure import coulomb_active
from roadwalls.mechanics.polygons import Area
from roadwalls.mechanics.rigid_body import WATER_KN_M3, Force, LoadCase, Point, weight

# Gives the forces on the back between a foot and a top, in one load case.
Thrust = Callable[[Point, Point, LoadCase], list[Force]]


class Fill(NamedTuple):
    phi_deg: float
    gamma_kn_m3: float
    delta_deg: float
    saturated_kn_m3: float
    water_depth_m: float | None = None  # below the top
    slope_deg: float = 0.0
    cohesion_kpa: float = 0.0  # counted by the trial wedge alone


def lean_deg(foot: Point, top: Point) -> Array:
    return np.degrees(np.arctan2(foot[0] - top[0], top[1] - foot[1]))


def on_plane(name: str, size_kn: Values, share: Values, foot: Point, top: Point, dip_deg: Values) -> Force:
    """A force dipping below the horizontal, a share of the way up from the foot."""
    dip = np.radians(dip_deg)
    x_m, z_m = foot[0] + (top[0] - foot[0]) * share, foot[1] + (top[1] - foot[1]) * share
    return Force(name, outward_kn=size_kn * np.cos(dip), downward_kn=size_kn * np.sin(dip), x_m=x_m, z_m=z_m)


def water_force(foot: Point, top: Point, water_depth_m: float) -> Force:
    height_m, lean = top[1] - foot[1], lean_deg(foot, top)
    wet_m = np.maximum(height_m - water_depth_m, 0)
    size_kn = WATER_KN_M3 * wet_m**2 / 2 / np.cos(np.radians(lean))
    return on_plane("Water", size_kn, wet_m / height_m / 3, foot, top, lean)


def fill_forces(
    foot: Point, top: Point, fill: Fill, load: LoadCase, static_k: Values, earthquake_k: Values, dip_deg: Values
) -> list[Force]:
    """Soil at h/3 and traffic at h/2; their earthquake increments at h/2 and 2h/3 (TI Example 5)."""
    height_m = top[1] - foot[1]
    soil_kn = fill.gamma_kn_m3 * height_m**2 / 2
    parts = [("Soil", static_k * soil_kn, 1 / 3)]
    water = []
    if fill.water_depth_m is not None:
        wet_m = np.maximum(height_m - fill.water_depth_m, 0)
        gain_kn_m3 = fill.saturated_kn_m3 - fill.gamma_kn_m3
        parts.append(
            ("Buoyancy of soil", static_k * (gain_kn_m3 - WATER_KN_M3) * wet_m**2 / 2, wet_m / height_m / 3)
        )
        # Pore water shakes with the soil, so the increment is on the whole weight.
        soil_kn = soil_kn + gain_kn_m3 * wet_m**2 / 2
        water = [water_force(foot, top, fill.water_depth_m)]
    traffic_kn = load.surcharge_kpa * height_m
    if load.surcharge_kpa:
        parts.append(("Traffic", static_k * traffic_kn, 1 / 2))
    if load.kh or load.kv:
        parts.append(("Soil, earthquake increment", (earthquake_k - static_k) * soil_kn, 1 / 2))
        if load.surcharge_kpa:
            parts.append(("Traffic, earthquake increment", (earthquake_k - static_k) * traffic_kn, 2 / 3))
    return [on_plane(name, size_kn, share, foot, top, dip_deg) for name, size_kn, share in parts] + water


def coefficients(fill: Fill, lean: Values, load: LoadCase) -> tuple[Array, Array]:
    """The static coefficient, and the one for this load case."""
    angles = (fill.phi_deg, fill.delta_deg, lean, fill.slope_deg)
    static_k = coulomb_active(*angles)
    return static_k, coulomb_active(*angles, load.kh, load.kv) if load.kh or load.kv else static_k


def coulomb_thrust(fill: Fill) -> Thrust:

    def thrust(foot: Point, top: Point, load: LoadCase) -> list[Force]:
        lean = lean_deg(foot, top)
        return fill_forces(foot, top, fill, load, *coefficients(fill, lean, load), lean + fill.delta_deg)

    return thrust


def rankine_thrust(fill: Fill) -> Thrust:
    """On a vertical plane, Coulomb's thrust with δ equal to the slope is Rankine's."""
    return coulomb_thrust(fill._replace(delta_deg=fill.slope_deg))


def carried_fill(name: str, low: Point, high: Point, fill: Fill, load: LoadCase) -> list[Force]:
    """The weight of a rectangle of fill that reaches the surface, and of any traffic that stands on it."""
    width_m = high[0] - low[0]
    middle_m = (high[0] + low[0]) / 2

    def block(height_m: Values) -> Area:
        area_m2 = width_m * height_m
        return Area(area_m2, area_m2 * middle_m, area_m2 * (low[1] + height_m / 2))

    forces = [weight(name, block(high[1] - low[1]), fill.gamma_kn_m3, load)]
    if fill.water_depth_m is not None:
        wet = block(np.maximum(high[1] - fill.water_depth_m - low[1], 0))
        forces.append(weight("Its saturation", wet, fill.saturated_kn_m3 - fill.gamma_kn_m3, load))
    if load.on_heel:
        forces.append(
            Force(
                "Traffic on top",
                outward_kn=0.0,
                downward_kn=load.surcharge_kpa * width_m * (1 + load.kv),
                x_m=middle_m,
                z_m=high[1],
            )
        )
    return forces
