"""How far a footing settles and turns as it is loaded. Consolidation and creep are not here."""

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.earth_pressure import require

POISSON = 0.3


def spread_kpa(pressure_kpa: Values, width_m: Values, depth_m: Values, length_m: float = np.inf) -> Array:
    """The stress that a footing adds, spread at 2 down to 1 across on every side."""
    require(
        (np.asarray(width_m) > 0) & (np.asarray(depth_m) >= 0),
        "A spread needs a width_m, and a depth_m beneath it.",
    )
    return pressure_kpa / ((1 + depth_m / width_m) * (1 + depth_m / length_m))


def hough_strain(added_kpa: Values, overburden_kpa: Values, bearing_index: Values) -> Array:
    """Hough's method for granular soil, log10(1 + Δσ/σ0)/C' (FHWA GEC 6, second-hand)."""
    require(np.asarray(overburden_kpa) > 0, "Hough's method needs an overburden_kpa above 0.")
    require(np.asarray(added_kpa) >= 0, "Hough's method is for loading: added_kpa cannot be negative.")
    require(np.asarray(bearing_index) > 0, "Hough's method needs a bearing_index above 0.")
    return np.log10(1 + added_kpa / overburden_kpa) / bearing_index


def settlement_mm(strain: Array, thickness_m: Array) -> Array:
    """Over the layers that are the first axis."""
    return 1000 * (strain * thickness_m).sum(axis=0)


def rigid_tilt(moment_knm: Values, width_m: Values, modulus_kpa: Values) -> Array:
    """In radians, of a rigid strip on deep elastic ground: 16(1 − ν²)M/πEB²."""
    require(
        (np.asarray(width_m) > 0) & (np.asarray(modulus_kpa) > 0),
        "Tilt needs a width_m and a modulus_kpa above 0.",
    )
    return 16 * (1 - POISSON**2) * moment_knm / (np.pi * modulus_kpa * np.square(width_m))
