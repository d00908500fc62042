"""What a grouted nail and its head can hold, and the pull that it gives where a slip crosses it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.concrete import bar_area_mm2


def bar_yield_kn(diameter_mm: float, yield_mpa: float) -> float:
    return float(bar_area_mm2(diameter_mm)) * yield_mpa / 1000


def bond_kn_m(hole_mm: float, bond_kpa: float) -> float:
    """Between the grout and the ground, on each metre of hole."""
    return math.pi * hole_mm / 1000 * bond_kpa


def facing_bending_kn(thickness_mm: float, mesh_mm2_m: float, yield_mpa: float, cylinder_mpa: float) -> float:
    """The pull on a head at which a facing, with one mesh at mid-depth, yields at the nails and between them.

    On a square grid, w l² / 8 is the sum of those two moments, and w l² is one nail's load.
    """
    tension_n_m = mesh_mm2_m * yield_mpa
    lever_mm = thickness_mm / 2 - tension_n_m / (0.85 * cylinder_mpa * 1000) / 2
    return 8 * 2 * tension_n_m * lever_mm / 1e6


def facing_punching_kn(thickness_mm: float, plate_mm: float, cylinder_mpa: float) -> float:
    """0.33 √f'c on a cone through the facing, whose mean diameter is the plate's width plus the thickness."""
    return 0.33 * math.sqrt(cylinder_mpa) * math.pi * (plate_mm + thickness_mm) * thickness_mm / 1000


class NailStrength(NamedTuple):
    """Allowable, in one case."""

    bar_kn: Values
    head_kn: Values
    soil_bond_kn_m: Values
    rock_bond_kn_m: Values

    def bonded_kn(self, from_m: Values, to_m: Values, rock_from_m: Values) -> Array:
        """Between two distances along the nail."""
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
        """One of those figures, as (sections, rows)."""
        spread = np.empty(self.head_x_m.shape)
        spread[:] = values[:, None] if np.ndim(values) == 1 else values
        return spread
