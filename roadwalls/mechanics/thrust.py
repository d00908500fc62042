"""The forces that drained or flooded fill puts on the back of a wall. The back is a straight line from `foot` up to `top`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.earth_pressure import at_rest, coulomb_active, rankine_active, require
from roadwalls.mechanics.loads import WATER_KN_M3, Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import Area
from roadwalls.mechanics.rigid_body import Point, weight

# Gives the forces on the back between a foot and a top, in one load combination.
Thrust = Callable[[Point, Point, LoadCombination], list[Force]]


class Fill(NamedTuple):
    phi_deg: float
    gamma_kn_m3: float
    delta_deg: float
    saturated_kn_m3: float
    water_depth_m: float | None = None  # below the top
    slope_deg: float = 0.0
    cohesion_kpa: float = 0.0  # counted by the trial wedge alone

    def design_values(self, load: LoadCombination) -> "Fill":
        """Return the fill with its tan φ, tan δ and cohesion divided by the combination's factors [partial factors]."""
        factors = load.factors
        if factors.friction == factors.cohesion == 1:
            return self
        return self._replace(
            phi_deg=factors.design_angle_deg(self.phi_deg),
            delta_deg=factors.design_angle_deg(self.delta_deg),
            cohesion_kpa=self.cohesion_kpa / factors.cohesion,
        )


def lean_deg(foot: Point, top: Point) -> Array:
    """Return the back's angle from the vertical in degrees, positive when the fill rests on it [geometry]."""
    return np.degrees(np.arctan2(foot[0] - top[0], top[1] - foot[1]))


class ThrustPart(NamedTuple):
    """One part of the thrust on a back, before its load factor."""

    name: str
    kind: LoadKind
    size_kn: Values
    height_share: Values  # of the way up from the foot, at which it acts


def on_plane(part: ThrustPart, foot: Point, top: Point, dip_deg: Values, load: LoadCombination) -> Force:
    """Return a part of the thrust as a factored force in kN on the back, which acts at `dip_deg` below the horizontal [statics]."""
    name, kind, size_kn, share = part
    dip = np.radians(dip_deg)
    x_m, z_m = foot[0] + (top[0] - foot[0]) * share, foot[1] + (top[1] - foot[1]) * share
    return load.factored(Force(name, kind, size_kn * np.cos(dip), size_kn * np.sin(dip), x_m, z_m))


def _under_water(height_m: Values, water_depth_m: float) -> tuple[Array, Array]:
    """Return the height of the back that is under water, and the height of the water's thrust as a share of the back's height."""
    wet_m = np.maximum(height_m - water_depth_m, 0)
    return wet_m, wet_m / np.maximum(height_m, 1e-9) / 3


def water_forces(foot: Point, top: Point, fill: Fill, load: LoadCombination) -> list[Force]:
    """Return the water's thrust ½ γw h² in kN, square to the back. The list is empty for drained fill [TI 14, Case III]."""
    if fill.water_depth_m is None:
        return []
    (wet_m, share), lean = _under_water(top[1] - foot[1], fill.water_depth_m), lean_deg(foot, top)
    size_kn = WATER_KN_M3 * wet_m**2 / 2 / np.cos(np.radians(lean))
    return [on_plane(ThrustPart("Water", LoadKind.WATER, size_kn, share), foot, top, lean, load)]


def thrust_parts(
    soil_kn: Values, traffic_kn: Values, soil_extra_kn: Values, traffic_extra_kn: Values, load: LoadCombination
) -> list[ThrustPart]:
    """Return the parts of a thrust in kN, each with the height at which it acts [TI Example 5; roadwalls for traffic].

    Soil acts at h/3 and traffic at h/2. Their earthquake increments act at h/2 and 2h/3.
    """
    parts = [ThrustPart("Soil", LoadKind.EARTH_PRESSURE, soil_kn, 1 / 3)]
    if load.surcharge_kpa:
        parts.append(ThrustPart("Traffic", LoadKind.TRAFFIC, traffic_kn, 1 / 2))
    if load.has_earthquake:
        parts.append(ThrustPart("Soil, earthquake increment", LoadKind.EARTHQUAKE, soil_extra_kn, 1 / 2))
    if load.has_earthquake and load.surcharge_kpa:
        parts.append(ThrustPart("Traffic, earthquake increment", LoadKind.EARTHQUAKE, traffic_extra_kn, 2 / 3))
    return parts


def fill_parts(
    height_m: Values, fill: Fill, load: LoadCombination, static_k: Values, earthquake_k: Values
) -> list[ThrustPart]:
    """Return the thrusts in kN of soil, ½ K γ h², and of traffic, K q h, with any buoyancy and earthquake parts [TI 14, Cases III and IV]."""
    dry_kn = seismic_kn = fill.gamma_kn_m3 * height_m**2 / 2
    buoyancy = []
    if fill.water_depth_m is not None:
        wet_m, share = _under_water(height_m, fill.water_depth_m)
        gain_kn_m3 = fill.saturated_kn_m3 - fill.gamma_kn_m3
        relief_kn = static_k * (gain_kn_m3 - WATER_KN_M3) * wet_m**2 / 2
        buoyancy = [ThrustPart("Buoyancy of soil", LoadKind.EARTH_PRESSURE, relief_kn, share)]
        # Pore water moves with the soil in an earthquake, so the increment is on the whole weight.
        seismic_kn = dry_kn + gain_kn_m3 * wet_m**2 / 2
    traffic_kn, increment_k = load.surcharge_kpa * height_m, earthquake_k - static_k
    soil, *others = thrust_parts(
        static_k * dry_kn, static_k * traffic_kn, increment_k * seismic_kn, increment_k * traffic_kn, load
    )
    return [soil, *buoyancy, *others]


def coefficients(fill: Fill, lean: Values, load: LoadCombination) -> tuple[Array, Array]:
    """Return the static Ka, and Ka in this combination's earthquake. `fill` must already have its partial factors applied [TI Example 5]."""
    angles = (fill.phi_deg, fill.delta_deg, lean, fill.slope_deg)
    static_k = coulomb_active(*angles)
    return static_k, coulomb_active(*angles, load.kh, load.kv) if load.has_earthquake else static_k


def coulomb_forces(fill: Fill, foot: Point, top: Point, load: LoadCombination) -> list[Force]:
    """Return the factored thrusts in kN of soil, traffic and water. Give `fill` as design values [Coulomb and Mononobe-Okabe; TI Example 5]."""
    lean = lean_deg(foot, top)
    parts = fill_parts(top[1] - foot[1], fill, load, *coefficients(fill, lean, load))
    soil = [on_plane(part, foot, top, lean + fill.delta_deg, load) for part in parts]
    return soil + water_forces(foot, top, fill, load)


def coulomb_thrust(fill: Fill) -> Thrust:
    """Return the function that gives the forces in kN on a back, inclined at the wall friction δ to its normal [Coulomb]."""
    return lambda foot, top, load: coulomb_forces(fill.design_values(load), foot, top, load)


def rankine_fill(fill: Fill, load: LoadCombination) -> Fill:
    """Return the fill's design values with δ equal to its slope, so that Coulomb's formula gives Rankine's thrust [Rankine]."""
    return fill.design_values(load)._replace(delta_deg=fill.slope_deg)


def rankine_thrust(fill: Fill) -> Thrust:
    """Return the function that gives the forces in kN on a vertical plane, parallel to the fill's surface [Rankine]."""
    return lambda foot, top, load: coulomb_forces(rankine_fill(fill, load), foot, top, load)


def traffic_on_top(from_m: Values, to_m: Values, level_m: Values, load: LoadCombination) -> list[Force]:
    """Return the weight in kN of traffic on the fill over a wall, if the combination has traffic there [statics]."""
    if not load.on_heel:
        return []
    down_kn = load.surcharge_kpa * (to_m - from_m) * (1 + load.kv)
    return [Force("Traffic on top", LoadKind.TRAFFIC, 0.0, down_kn, (to_m + from_m) / 2, level_m)]


def carried_fill(name: str, low: Point, high: Point, fill: Fill, load: LoadCombination) -> list[Force]:
    """Return the weight in kN of a rectangle of fill that reaches the surface, and of any traffic on it [statics]."""
    width_m = high[0] - low[0]
    middle_m = (high[0] + low[0]) / 2

    def block(height_m: Values) -> Area:
        area_m2 = width_m * height_m
        return Area(area_m2, area_m2 * middle_m, area_m2 * (low[1] + height_m / 2))

    forces = [weight(name, LoadKind.SOIL_WEIGHT, block(high[1] - low[1]), fill.gamma_kn_m3, load)]
    if fill.water_depth_m is not None:
        wet = block(np.maximum(high[1] - fill.water_depth_m - low[1], 0))
        gain_kn_m3 = fill.saturated_kn_m3 - fill.gamma_kn_m3
        forces.append(weight("Its saturation", LoadKind.SOIL_WEIGHT, wet, gain_kn_m3, load))
    return forces + traffic_on_top(low[0], high[0], high[1], load)


class StemLoads(NamedTuple):
    """Ice, swelling and compaction. A stem is designed for these loads, but they are left out of a wall's stability."""

    ice_kn: float = 0.0  # along the top
    swelling_kpa: float = 0.0  # over the whole height
    compaction: bool = False  # the fill presses at rest


NO_STEM_LOADS = StemLoads()


def stem_forces(loads: StemLoads, foot: Point, top: Point, fill: Fill, load: LoadCombination) -> list[Force]:
    """Return the forces in kN of ice, swelling and compaction on a vertical back, under a horizontal surface [IPS 7.5; roadwalls for sizes]."""
    if not (load.factors.stem_loads and any(loads)):
        return []
    require(fill.slope_deg == 0, "Ice, swelling and compaction are taken only under level fill.")
    height_m, parts = top[1] - foot[1], []
    if loads.ice_kn:
        parts.append(ThrustPart("Ice", LoadKind.STEM_LOAD, loads.ice_kn, 1))
    if loads.swelling_kpa:
        parts.append(ThrustPart("Swelling", LoadKind.STEM_LOAD, loads.swelling_kpa * height_m, 1 / 2))
    if loads.compaction:
        phi_deg = fill.design_values(load).phi_deg
        excess_k = at_rest(phi_deg) - rankine_active(phi_deg)
        parts += [
            part._replace(name=f"Compaction: {part.name.lower()}", kind=LoadKind.STEM_LOAD)
            for part in fill_parts(height_m, fill, load, excess_k, excess_k)
        ]
    return [on_plane(part, foot, top, 0, load) for part in parts]
