"""The strength of a grouted nail and of its head. The method of FHWA GEC 7 is not checked against the original."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.concrete import bar_area_mm2


def bar_yield_kn(diameter_mm: float, yield_mpa: float) -> float:
    """Return the force in kN at which a nail's bar yields: its area times fy [statics]."""
    return float(bar_area_mm2(diameter_mm)) * yield_mpa / 1000


def bond_kn_m(hole_mm: float, bond_kpa: float) -> float:
    """Return the ultimate bond between grout and ground, in kN for each metre of hole: π D times the bond stress [FHWA GEC 7]."""
    return math.pi * hole_mm / 1000 * bond_kpa


def facing_bending_kn(thickness_mm: float, mesh_mm2_m: float, yield_mpa: float, cylinder_mpa: float) -> float:
    """Return the force in kN on a nail head at which a facing with one mesh at mid-depth fails in bending [statics].

    On a square grid, the moments at the nails and between them add up to w l²/8, and w l² is one nail's load.
    """
    tension_n_m = mesh_mm2_m * yield_mpa
    lever_mm = thickness_mm / 2 - tension_n_m / (0.85 * cylinder_mpa * 1000) / 2
    return 8 * 2 * tension_n_m * lever_mm / 1e6


def facing_punching_kn(thickness_mm: float, plate_mm: float, cylinder_mpa: float) -> float:
    """Return the punching strength in kN: 0.33 √f'c π D h, where h is the facing's thickness and D is the plate's side plus h [FHWA GEC 7]."""
    return 0.33 * math.sqrt(cylinder_mpa) * math.pi * (plate_mm + thickness_mm) * thickness_mm / 1000


class NailStrength(NamedTuple):
    """A nail's allowable forces in one load case."""

    bar_kn: Values
    head_kn: Values
    soil_bond_kn_m: Values
    rock_bond_kn_m: Values

    def bonded_kn(self, from_m: Values, to_m: Values, rock_from_m: Values) -> Array:
        """Return the allowable bond force in kN between two distances along the nail, in soil and then in rock [statics]."""
        length_m = np.maximum(to_m - from_m, 0)
        in_rock_m = np.clip(to_m - rock_from_m, 0, length_m)
        return self.soil_bond_kn_m * (length_m - in_rock_m) + self.rock_bond_kn_m * in_rock_m


class NailRows(NamedTuple):
    """The nails or anchors of many sections, which run toward rising x.

    Arrays are (sections, rows), and NaN for no nail. A length, spacing or strength may be one number, or one for each section.
    """

    head_x_m: Array
    head_z_m: Array
    rock_from_m: Array  # along the nail; past its tip where it stays in soil
    length_m: Values
    dip_deg: float
    spacing_m: Values  # along the road
    strengths: Mapping[str, NailStrength]  # by case
    free_m: Values = 0.0  # from the head, with no bond

    def spread(self, values: Values) -> Array:
        """Return one value, or one for each section, repeated to fill an array of (sections, rows) [no formula]."""
        spread = np.empty(self.head_x_m.shape)
        spread[:] = values[:, None] if np.ndim(values) == 1 else values
        return spread
