"""Arcs and clothoids as points, with chords within about 0.25 mm of the curve. A point is the complex number x + iy."""

import numpy as np

from roadwalls.common.arrays import Array

SAGITTA_M = 0.00025
_MAX_CHORDS = 4000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def _shares(length_m: float, turn_rad: float) -> Array:
    chords = np.sqrt(abs(length_m * turn_rad) / (8 * SAGITTA_M))
    return np.linspace(0, 1, int(min(chords, _MAX_CHORDS)) + 2)


def arc_about(centre: complex, start: complex, turn_rad: float, unit_m: float) -> Array:
    """Return points along an arc. A positive turn is anticlockwise."""
    shares = _shares(abs(start - centre) * turn_rad * unit_m, turn_rad)
    return centre + (start - centre) * np.exp(1j * turn_rad * shares)


def bulge_arc(start: complex, end: complex, bulge: float, unit_m: float) -> Array:
    if abs(bulge) < 1e-9 or start == end:
        return np.array([start, end])
    centre = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
    return arc_about(centre, start, 4 * np.arctan(bulge), unit_m)


def clothoid(length: float, first_curvature: float, last_curvature: float, unit_m: float) -> Array:
    """Return equally spaced points along a clothoid that starts at the origin along +x. Two equal curvatures give a circular arc."""
    shares = _shares(length * unit_m, length * max(abs(first_curvature), abs(last_curvature)))
    step = length * shares[1]
    along = length * shares[:-1, None] + step * (_NODES + 1) / 2
    heading = along * (first_curvature + (last_curvature - first_curvature) * along / (2 * length))
    return np.concatenate([[0], np.cumsum(np.exp(1j * heading) @ _WEIGHTS * step / 2)])
