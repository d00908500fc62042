"""The ultimate bearing capacity of a shallow footing on level ground, by IS 6403 (second-hand)."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.earth_pressure import require
from roadwalls.mechanics.ground import Material

MAX_PHI_DEG = 50.0  # where the standard's table ends
LOCAL_SHEAR = 2 / 3  # of c and of tan φ


class Terms(NamedTuple):
    """One figure for each term of the formula."""

    cohesion: Values
    surcharge: Values
    weight: Values


def in_local_shear(soil: Material) -> Material:
    """The soil with two thirds of its c and of its tan φ, which IS 6403 takes for failure by local shear."""
    phi_deg = float(np.degrees(np.arctan(LOCAL_SHEAR * np.tan(np.radians(soil.phi_deg)))))
    return soil._replace(phi_deg=phi_deg, cohesion_kpa=LOCAL_SHEAR * soil.cohesion_kpa)


def _friction_rad(phi_deg: float) -> float:
    require(0 < phi_deg <= MAX_PHI_DEG, f"IS 6403 needs phi_deg above 0 and at most {MAX_PHI_DEG:g}°.")
    return float(np.radians(phi_deg))


def capacity_factors(phi_deg: float) -> Terms:
    """Nc, Nq and Nγ."""
    phi = _friction_rad(phi_deg)
    nq = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
    return Terms((nq - 1) / np.tan(phi), nq, 2 * (nq + 1) * np.tan(phi))


def inclination_factors(inclination_deg: Values, phi_deg: float) -> Terms:
    """For a load that leans from the vertical. Once it leans by φ, the soil's weight gives nothing."""
    _friction_rad(phi_deg)
    require((inclination_deg >= 0) & (inclination_deg <= 90), "inclination_deg must lie from 0 to 90°.")
    common = (1 - inclination_deg / 90) ** 2
    return Terms(common, common, np.maximum(1 - inclination_deg / phi_deg, 0) ** 2)


def water_factor(water_below_m: Values, width_m: Values) -> Array:
    """W': a half with water at the base or above it, and one with water a width beneath."""
    return 0.5 + 0.5 * np.clip(water_below_m / width_m, 0, 1)


def net_ultimate_kpa(
    soil: Material,
    width_m: Values,
    *corrections: Terms,
    surcharge_kpa: Values = 0.0,
    water_below_m: Values = np.inf,
) -> Terms:
    """c·Nc, q(Nq − 1) and ½Bγ·Nγ·W', each times its corrections. Their sum is the net ultimate capacity.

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
