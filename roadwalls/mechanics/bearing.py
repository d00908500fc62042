"""The bearing capacity of a shallow footing on horizontal ground, and how far it settles and tilts as it is loaded.

IS 6403 and Hough's method (FHWA GEC 6) are not checked against the originals. Consolidation and creep are not included.
"""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.earth_pressure import require
from roadwalls.mechanics.ground import Material

MAX_PHI_DEG = 50.0  # where the standard's table ends
LOCAL_SHEAR = 2 / 3  # of c and of tan φ
POISSON = 0.3  # Poisson's ratio of the ground


class Terms(NamedTuple):
    """One figure for each of the three terms of the bearing capacity formula."""

    cohesion: Values
    surcharge: Values
    weight: Values


def in_local_shear(soil: Material) -> Material:
    """Return the soil with two thirds of its c and of its tan φ, for failure by local shear [IS 6403]."""
    phi_deg = float(np.degrees(np.arctan(LOCAL_SHEAR * np.tan(np.radians(soil.phi_deg)))))
    return soil._replace(phi_deg=phi_deg, cohesion_kpa=LOCAL_SHEAR * soil.cohesion_kpa)


def _friction_rad(phi_deg: float) -> float:
    require(0 < phi_deg <= MAX_PHI_DEG, f"IS 6403 needs phi_deg above 0 and at most {MAX_PHI_DEG:g}°.")
    return float(np.radians(phi_deg))


def capacity_factors(phi_deg: float) -> Terms:
    """Return the bearing capacity factors Nc, Nq and Nγ for a friction angle in degrees [IS 6403]."""
    phi = _friction_rad(phi_deg)
    nq = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
    return Terms((nq - 1) / np.tan(phi), nq, 2 * (nq + 1) * np.tan(phi))


def inclination_factors(inclination_deg: Values, phi_deg: float) -> Terms:
    """Return ic, iq and iγ for a load that leans from the vertical. iγ is 0 once the load leans by φ [IS 6403]."""
    _friction_rad(phi_deg)
    require((inclination_deg >= 0) & (inclination_deg <= 90), "inclination_deg must lie from 0 to 90°.")
    common = (1 - inclination_deg / 90) ** 2
    return Terms(common, common, np.maximum(1 - inclination_deg / phi_deg, 0) ** 2)


def water_factor(water_below_m: Values, width_m: Values) -> Array:
    """Return W', from 0.5 with water at or above the base, to 1 with water one base width below it [IS 6403]."""
    return 0.5 + 0.5 * np.clip(water_below_m / width_m, 0, 1)


def net_ultimate_kpa(
    soil: Material,
    width_m: Values,
    *corrections: Terms,
    surcharge_kpa: Values = 0.0,
    water_below_m: Values = np.inf,
) -> Terms:
    """Return c Nc, q (Nq − 1) and ½ B γ Nγ W' in kPa, each times its corrections. Their sum is the net ultimate capacity [IS 6403].

    q is the effective stress beside the footing at the level of its base, and the water table is `water_below_m` under that base.
    """
    require(np.asarray(width_m) > 0, "Bearing capacity needs a width_m above 0.")
    nc, nq, ngamma = capacity_factors(soil.phi_deg)
    terms = Terms(
        soil.cohesion_kpa * nc,
        surcharge_kpa * (nq - 1),
        width_m * soil.gamma_kn_m3 * ngamma / 2 * water_factor(water_below_m, width_m),
    )
    for correction in corrections:
        terms = Terms(*(term * factor for term, factor in zip(terms, correction)))
    return terms


def spread_kpa(pressure_kpa: Values, width_m: Values, depth_m: Values, length_m: float = np.inf) -> Array:
    """Return the vertical stress in kPa that a footing adds at a depth z. Its load acts there on an area (B + z) × (L + z) [2:1 method]."""
    require((width_m > 0) & (depth_m >= 0), "A spread needs a width_m, and a depth_m beneath it.")
    return pressure_kpa / ((1 + depth_m / width_m) * (1 + depth_m / length_m))


def hough_strain(added_kpa: Values, overburden_kpa: Values, bearing_index: Values) -> Array:
    """Return the strain of a layer of granular soil, log10(1 + Δσ/σ0) / C' [Hough's method, FHWA GEC 6]."""
    require(np.asarray(overburden_kpa) > 0, "Hough's method needs an overburden_kpa above 0.")
    require(np.asarray(added_kpa) >= 0, "Hough's method is for loading: added_kpa cannot be negative.")
    require(np.asarray(bearing_index) > 0, "Hough's method needs a bearing_index above 0.")
    return np.log10(1 + added_kpa / overburden_kpa) / bearing_index


def settlement_mm(strain: Array, thickness_m: Array) -> Array:
    """Return the settlement in mm: strain times thickness, summed over the layers on the first axis [geometry]."""
    return 1000 * (strain * thickness_m).sum(axis=0)


def rigid_tilt(moment_knm: Values, width_m: Values, modulus_kpa: Values) -> Array:
    """Return the tilt in radians of a long rigid footing on deep elastic ground, 16 (1 − ν²) M / (π E B²) [theory of elasticity]."""
    require((width_m > 0) & (modulus_kpa > 0), "Tilt needs a width_m and a modulus_kpa above 0.")
    return 16 * (1 - POISSON**2) * moment_knm / (np.pi * modulus_kpa * np.square(width_m))
