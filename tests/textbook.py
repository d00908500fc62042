"""Formulas that no plan uses, but that a published example or a test of another method needs."""

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.bearing import Terms
from roadwalls.mechanics.earth_pressure import rankine_active, require
from roadwalls.mechanics.thrust import Fill


def coulomb_passive(
    phi_deg: Values, delta_deg: Values, lean_deg: Values = 0.0, slope_deg: Values = 0.0
) -> Array:
    """Coulomb's Kp (IPS Eq. 4, corrected)."""
    phi, delta = np.radians(phi_deg), np.radians(delta_deg)
    require((delta >= 0) & (delta <= phi + 1e-12), "Wall friction delta_deg must lie from 0 to phi_deg.")
    lean, slope = np.radians(lean_deg), np.radians(slope_deg)
    inclined = np.cos(delta - lean)
    square = np.sin(phi + delta) * np.sin(phi + slope) / (inclined * np.cos(slope - lean))
    require((square >= 0) & (square < 1), "Coulomb's Kp has no solution for this delta_deg and slope_deg.")
    return (np.cos(phi + lean) / (np.cos(lean) * (1 - np.sqrt(square)))) ** 2 / inclined


def shape_factors(width_m: float, length_m: float) -> Terms:
    """Return IS 6403's shape factors for a rectangle. A strip's length is infinite, and a square has figures of its own."""
    require(0 < width_m <= length_m, "A footing's width_m is its shorter side.")
    share = width_m / length_m
    return Terms(1.3, 1.2, 0.8) if share == 1 else Terms(1 + 0.2 * share, 1 + 0.2 * share, 1 - 0.4 * share)


def depth_factors(depth_m: float, width_m: float, phi_deg: float) -> Terms:
    """Return IS 6403's depth factors. They count the strength of the ground above the base, so that ground must be level and well compacted."""
    require(depth_m >= 0 and width_m > 0, "Depth factors need a depth_m of 0 or more, and a width_m.")
    gain = depth_m / width_m * np.tan(np.pi / 4 + np.radians(phi_deg) / 2)
    frictional = 1 + 0.1 * gain if phi_deg >= 10 else 1.0
    return Terms(1 + 0.2 * gain, frictional, frictional)


def trial_widths_m(
    height_m: float, surcharge_kpa: float, fill: Fill, friction: float, bearing_kpa: float
) -> tuple[float, float, float, float]:
    """A first proportioning (TI 19): the height with traffic, toe over base, and the bases for the middle third and for sliding."""
    equivalent_m = height_m + surcharge_kpa / fill.gamma_kn_m3
    ka = float(rankine_active(fill.phi_deg))
    toe = 1 - bearing_kpa / (2.2 * fill.gamma_kn_m3 * equivalent_m)
    require(toe >= 0, "This rule for the toe holds only where bearing_kpa governs.")
    return (
        equivalent_m,
        toe,
        0.95 * equivalent_m * (ka / ((1 - toe) * (1 + 3 * toe))) ** 0.5,
        0.7 * equivalent_m * ka / ((1 - toe) * friction),
    )
