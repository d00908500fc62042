"""IS 6403 and Hough's method. The two worked cases come from other programs' tests, and are not checked against the originals."""

import numpy as np
import pytest
from textbook import depth_factors, shape_factors

from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics import bearing
from roadwalls.mechanics.ground import Material


def test_is_6403_square():
    soil = Material(30, 0, 18)
    terms = bearing.net_ultimate_kpa(soil, 2, shape_factors(2, 2), depth_factors(1, 2, 30), surcharge_kpa=18)
    assert bearing.capacity_factors(30) == pytest.approx((30.14, 18.40, 22.40), rel=1e-3)
    assert sum(terms) == pytest.approx(758.95, rel=1e-3)


def test_hough_settlement_of_gec_6_example_b_1():
    thickness_m = np.array([2.1, 4.7, 3, 3])
    added_kpa = bearing.spread_kpa(240, 3, np.cumsum(thickness_m) - thickness_m / 2, length_m=3)
    strain = bearing.hough_strain(added_kpa, np.array([65.7, 132, 193, 222]), np.array([65, 120, 102, 110]))
    assert bearing.settlement_mm(strain, thickness_m) == pytest.approx(21.5, rel=3e-3)  # printed as 21


def test_clay_approaches_prandtls_figure():
    assert bearing.capacity_factors(1e-3).cohesion == pytest.approx(2 + np.pi, rel=1e-3)


def test_the_corrections_for_shape_inclination_water_and_local_shear():
    assert shape_factors(2, np.inf) == (1, 1, 1)
    assert bearing.inclination_factors(15, 30) == pytest.approx((25 / 36, 25 / 36, 1 / 4))
    assert bearing.inclination_factors(45, 30) == pytest.approx((1 / 4, 1 / 4, 0))
    assert bearing.water_factor(np.array([-1, 0, 1, 2, np.inf]), 2) == pytest.approx([0.5, 0.5, 0.75, 1, 1])
    assert bearing.in_local_shear(Material(30, 12, 18))[:2] == pytest.approx((21.05, 8), rel=1e-3)


def test_a_rigid_strips_tilt_agrees_with_flamants_solution():
    # The pressure that turns a rigid strip of half-width 1 is 2Mx/π√(1 − x²); x = cos t removes the root.
    x_m = np.cos((np.arange(20_000) + 0.5) * np.pi / 20_000)
    loads_kn = 2 * 50 * x_m / 20_000
    sinks_m = -2 * (1 - 0.3**2) / (np.pi * 20_000) * (loads_kn * np.log(np.abs(x_m - 0.5))).sum()
    assert (loads_kn * x_m).sum() == pytest.approx(50)
    assert bearing.rigid_tilt(50, 2, 20_000) == pytest.approx(sinks_m / 0.5, rel=2e-3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: bearing.capacity_factors(55),
        lambda: bearing.inclination_factors(-1, 30),
        lambda: shape_factors(3, 2),
        lambda: depth_factors(-1, 2, 30),
        lambda: bearing.net_ultimate_kpa(Material(30, 0, 18), 0),
        lambda: bearing.hough_strain(10, 0, 75),
        lambda: bearing.spread_kpa(100, 0, 1),
        lambda: bearing.rigid_tilt(10, 2, 0),
    ],
)
def test_each_formula_raises_outside_its_range(call):
    with pytest.raises(OutOfRangeError):
        call()
