"""Earth pressure coefficients. Each raises outside its range and never clamps.

`lean_deg` is the back's angle from the vertical, positive when the fill rests on it. `slope_deg` rises
away from the wall.
"""

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.errors import OutOfRangeError


def require(holds: Values, message: str) -> None:
    if not np.asarray(holds).all():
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
    """Ka on a vertical plane; the thrust is parallel to the slope (TI 14, Cases I and II)."""
    cosine, root = _rankine_terms(phi_deg, slope_deg)
    return cosine * (cosine - root) / (cosine + root)


def rankine_passive(phi_deg: Values, slope_deg: Values = 0.0) -> Array:
    """Kp on a vertical plane; the force is parallel to the slope (TI 14, Case V)."""
    cosine, root = _rankine_terms(phi_deg, slope_deg)
    return cosine * (cosine + root) / (cosine - root)


def at_rest(phi_deg: Values, slope_deg: Values = 0.0) -> Array:
    """Jaky's K0 for normally consolidated fill, times (1 + sin slope) under rising ground."""
    phi, _ = _friction_rad(phi_deg)
    require(
        (np.asarray(slope_deg) >= 0) & (np.asarray(slope_deg) <= phi_deg),
        "At-rest pressure needs slope_deg from 0 to phi_deg.",
    )
    return (1 - np.sin(phi)) * (1 + np.sin(np.radians(slope_deg)))


def coulomb_active(
    phi_deg: Values,
    delta_deg: Values,
    lean_deg: Values = 0.0,
    slope_deg: Values = 0.0,
    kh: float = 0.0,
    kv: float = 0.0,
) -> Array:
    """Coulomb's Ka (IPS Eq. 2), or with kh and kv (1 + kv) times Mononobe-Okabe's. kv is positive downward."""
    phi, delta = _friction_rad(phi_deg, delta_deg)
    lean = np.radians(lean_deg)
    slope = np.radians(slope_deg)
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
    """Least foundation depth for a base pressure (TI 11.1)."""
    return pressure_kpa / gamma_kn_m3 * rankine_active(phi_deg) ** 2


def max_lean_deg(phi_deg: float) -> float:
    """Past this lean the wedge slips within the fill, not on the back, and Coulomb's formula stops holding."""
    return 45 - phi_deg / 2
