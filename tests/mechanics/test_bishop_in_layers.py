"""Bishop's method on a 10 m slope in two soils over rock: against the separate calculation, and under partial factors."""

from types import SimpleNamespace

import by_hand
import numpy as np
import pytest

from roadwalls.mechanics.ground import GroundProfile, Material
from roadwalls.mechanics.loads import LoadCombination, PartialFactors
from roadwalls.mechanics.nails import NailRows, NailStrength
from roadwalls.mechanics.slips.bishop import Circles, SliceForces, Slopes
from roadwalls.mechanics.slips.search import SearchLimits, critical_circles

CELL_M, SLICES = 0.02, 400
X_M = -20 + CELL_M * (np.arange(3000) + 0.5)
SURFACE_M = np.interp(X_M, [0, 15], [0, 10])
TOPSOIL, SUBSOIL = (26, 3, 17), (34, 12, 20)
LAYERS = [Material(*TOPSOIL), Material(*SUBSOIL), Material(*by_hand.ROCK, is_rock=True)]
# Each arc's exit, its entry, and its share of the greatest depth. They reach the first, second and third layers.
ARCS = np.array([(2, 16, 0.2), (0, 19, 0.45), (-3, 24, 0.7)]).T
DIP = np.radians(15)


def slopes_of(materials=LAYERS, water_depth_m=1.0, **options):
    profile = GroundProfile.from_thicknesses(zip((2, 3, 0), materials))
    tops_m, water_m = profile.section(X_M, SURFACE_M[None]).tops_m, SURFACE_M[None] - water_depth_m
    return Slopes(np.array([-20.0]), np.array([CELL_M]), materials, tops_m, water_m=water_m, **options)


def circles():
    x0, x1, turn = ARCS
    z0, z1 = np.interp([x0, x1], X_M, SURFACE_M)
    half = turn * np.arctan2(x1 - x0, z1 - z0)
    centre = (x0 + x1 - (z1 - z0) / np.tan(half)) / 2, (z0 + z1 + (x1 - x0) / np.tan(half)) / 2
    return Circles(np.zeros(3, int), x0, x1, *centre, np.hypot(x1 - x0, z1 - z0) / 2 / np.sin(half))


def combination(surcharge_kpa=15.0, kh=0.08, **factors):
    return LoadCombination("", "static", surcharge_kpa, kh, kh / 2, factors=PartialFactors(**factors))


def factors_of(slopes, *loads):
    return slopes.factors(circles(), loads, SLICES)


@pytest.mark.parametrize("kh", [0, 0.08])
def test_three_layers_agree_with_the_separate_calculation(kh):
    tables = slopes_of().slice_forces(circles(), combination(0, 0), SLICES)
    assert [SliceForces(*table).phi_deg.max() for table in tables] == pytest.approx([26, 34, 45])
    slope = by_hand.Slope(X_M, SURFACE_M, SURFACE_M, TOPSOIL, 5, 1, subsoil=SUBSOIL, subsoil_depth=2)
    expected = by_hand.factors(slope, *ARCS, kh, kh / 2, slices=2000)
    assert factors_of(slopes_of(), combination(0, kh))[0] == pytest.approx(expected, rel=0.005)


def test_a_nail_crosses_a_slip_that_runs_along_the_top_of_a_soil_layer():
    """The bond beyond the layer's top governs. The separate calculation runs the slip along "rock" at the same depth."""
    head_m = (6.0, 4.0)
    nails = NailRows(
        *np.reshape([*head_m, 99], (3, 1, 1)), 8.0, 15, 1.5, {"static": NailStrength(500, 500, 15, 45)}
    )
    slopes = slopes_of(water_depth_m=99).along_top_of(1).with_nails(nails)
    crossing_m = 2 / (np.sin(DIP) + np.cos(DIP) * 10 / 15)
    table = SliceForces(*slopes.slice_forces(circles(), combination(0, 0), SLICES)[2])
    assert table.nail_kn.sum() == pytest.approx(15 * (8 - crossing_m) / 1.5, rel=0.01)

    support = SimpleNamespace(
        bar_kn=500, head_kn=500, bond_kn_m=15, rock_bond_kn_m=45, rock_from_m=None, spacing_m=1.5
    )
    nail = (*head_m, 6 + 8 * np.cos(DIP), 4 - 8 * np.sin(DIP), support)
    slope = by_hand.Slope(X_M, SURFACE_M, SURFACE_M, TOPSOIL, rock_depth=2, nails=(nail,))
    expected = by_hand.factors(slope, *ARCS, on_rock=True, slices=2000)
    assert factors_of(slopes, combination(0, 0))[0] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("floor", [None, 1, 2])
def test_dividing_both_strengths_divides_the_factor_of_safety(floor):
    slopes = slopes_of(traffic=(X_M > 15)[None])
    slopes = slopes.along_top_of(floor) if floor else slopes
    plain, divided = factors_of(slopes, combination(), combination(friction=1.25, cohesion=1.25))
    assert divided == pytest.approx(plain / 1.25, rel=1e-4)


@pytest.mark.parametrize("name", PartialFactors._fields)
def test_each_factor_gives_the_result_of_ground_that_is_changed_to_match(name):
    """The factors on the wall's weight, earth pressure and stem loads do nothing. That on traffic is in the surcharge."""
    load, traffic = combination(**{name: 1.25}), (X_M > 15)[None]
    on = load.factors
    materials = [
        Material(
            np.degrees(np.arctan(np.tan(np.radians(phi)) / on.friction)),
            c / on.cohesion,
            gamma * on.soil_weight,
        )
        for phi, c, gamma, *_ in LAYERS
    ]
    changed = slopes_of(materials, traffic=traffic)
    changed.ground = changed.ground._replace(water_kn_m3=9.81 * on.water)
    assert factors_of(slopes_of(traffic=traffic), load) == pytest.approx(factors_of(changed, combination()))


@pytest.mark.parametrize("first", [{"water": 0}, {"water": 1.3, "friction": 1.25, "cohesion": 1.6}])
def test_one_cases_factors_do_not_reach_the_next_case(first):
    slopes, limits = slopes_of(), SearchLimits(np.array([[-5.0, 7]]), np.array([[8.0, 30]]))
    after, alone = (
        factors_of(slopes, combination(**first), combination())[1],
        factors_of(slopes, combination())[0],
    )
    assert after == pytest.approx(alone)
    searched = critical_circles(slopes, limits, [[combination(**first)], [combination()]])[1].value
    assert searched == pytest.approx(critical_circles(slopes, limits, [[combination()]])[0].value, rel=0.01)


def test_a_factor_of_zero_on_water_gives_dry_ground():
    dry = factors_of(slopes_of(water_depth_m=99), combination())
    assert factors_of(slopes_of(), combination(water=0)) == pytest.approx(dry)
