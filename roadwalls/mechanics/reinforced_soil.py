"""A reinforced-soil block: the forces on it as a whole, and the tension in each layer.

The tie-back wedge method and Meyerhof's pressure are not checked against an original.
"""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.earth_pressure import rankine_active
from roadwalls.mechanics.loads import WATER_KN_M3, Force, LoadCombination
from roadwalls.mechanics.rigid_body import Resultant, uplift
from roadwalls.mechanics.thrust import Fill, carried_fill, rankine_thrust


class GeogridForces(NamedTuple):
    tension_kn: Array
    embedded_m: Array  # beyond the active wedge
    grip_kn: Array


def block_forces(height_m: Values, length_m: Values, fill: Fill, load: LoadCombination) -> list[Force]:
    """Return the forces in kN on the block, which acts as a gravity wall: weight, Rankine's thrust and uplift [TI 21.6.1]."""
    heel, top = (length_m, 0.0), (length_m, height_m)
    block = carried_fill("Reinforced block", (0.0, 0.0), top, fill, load)
    forces = block + rankine_thrust(fill)(heel, top, load)
    if fill.water_depth_m is not None:
        forces.append(uplift((0.0, 0.0), heel, height_m - fill.water_depth_m, load))
    return forces


def uniform_pressure_kpa(base: Resultant) -> Array:
    """Return the base pressure N / (B − 2e) in kPa. It is uniform, because the block is flexible [Meyerhof]."""
    return ratio(base.normal_kn, base.base_m - 2 * np.abs(base.eccentricity_m), np.inf)


def layer_forces(
    height_m: Values,
    length_m: Values,
    depth_m: Array,
    spacing_m: float,
    fill: Fill,
    load: LoadCombination,
    interaction: float,
) -> GeogridForces:
    """Return each layer's tension in kN, its length in metres beyond the active wedge, and its pull-out resistance [TI 21.6; tie-back wedge].

    Traffic adds to the tension, but not to the resistance. The layers share the active wedge's inertia equally.
    """
    fill, factors = fill.design_values(load), load.factors
    ka = rankine_active(fill.phi_deg)
    wet_m = 0.0 if fill.water_depth_m is None else np.maximum(depth_m - fill.water_depth_m, 0)
    total_kpa = fill.gamma_kn_m3 * depth_m + (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m
    effective_kpa = total_kpa * (1 + load.kv) - WATER_KN_M3 * wet_m
    gamma_kn_m3 = fill.gamma_kn_m3 if fill.water_depth_m is None else fill.saturated_kn_m3
    inertia_kpa = load.kh * np.sqrt(ka) * (gamma_kn_m3 * height_m / 2 + load.surcharge_kpa)
    soil_kpa = ka * (factors.earth_pressure * effective_kpa + load.surcharge_kpa)
    tension_kn = (soil_kpa + factors.water * WATER_KN_M3 * wet_m + inertia_kpa) * spacing_m
    embedded_m = np.maximum(length_m - np.sqrt(ka) * (height_m - depth_m), 0)
    grip_kn = 2 * interaction * np.tan(np.radians(fill.phi_deg)) * effective_kpa * embedded_m
    return GeogridForces(tension_kn, embedded_m, grip_kn)
