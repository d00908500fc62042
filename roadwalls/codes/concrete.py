"""Concrete and steel to IS 456:2000. The figures and clause numbers are not checked against the original code.

Those for M20 and Fe 415 agree with the worked examples. The shear tables are tested against the formula that they come from.
It gives 0.19 MPa for M30 in the first row of Table 23. We use that, although 0.20 is often quoted.
"""

from typing import NamedTuple


class ConcreteGrade(NamedTuple):
    fck_mpa: float
    working_mpa: float  # in bending compression
    bond_mpa: float
    working_bond_mpa: float
    shear_mpa: tuple[float, ...]  # Table 19
    working_shear_mpa: tuple[float, ...]  # Table 23
    max_shear_mpa: tuple[float, float]  # Tables 20 and 24


class Steel(NamedTuple):
    fy_mpa: float
    working_mpa: float
    xu_max: float


SHEAR_STEEL_PCT = (0.15, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
GRADES = {
    "m20": ConcreteGrade(20, 7.0, 1.2, 0.8, (0.28, 0.36, 0.48, 0.56, 0.62, 0.67, 0.72), (0.18, 0.22, 0.30, 0.35, 0.39, 0.42, 0.45), (2.8, 1.8)),
    "m25": ConcreteGrade(25, 8.5, 1.4, 0.9, (0.29, 0.36, 0.49, 0.57, 0.64, 0.70, 0.74), (0.19, 0.23, 0.31, 0.36, 0.40, 0.44, 0.46), (3.1, 1.9)),
    "m30": ConcreteGrade(30, 10.0, 1.5, 1.0, (0.29, 0.37, 0.50, 0.59, 0.66, 0.71, 0.76), (0.19, 0.23, 0.31, 0.37, 0.41, 0.45, 0.48), (3.5, 2.2)),
}  # fmt: skip
STEELS = {"fe415": Steel(415, 230, 0.48), "fe500": Steel(500, 275, 0.46)}

LOAD_FACTOR = 1.5
DEFORMED_BAR_BOND = 1.6
MIN_STEEL_PCT = 0.12
WIDEST_SPACING_MM = 300.0
STEEL_KG_M3 = 7850.0
BEND_DIAMETERS = 8  # the anchorage value of a right-angled bend

# Our own detailing choices.
BAR_DIAMETERS_MM = (10, 12, 16, 20, 25, 32)
CLOSEST_SPACING_MM = 100.0
BLINDING_M = 0.1
PARAPET_M = 0.6
