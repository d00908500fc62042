import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_matches, each_case

from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics.earth_pressure import coulomb_active, rankine_active
from roadwalls.mechanics.layers import Layer, crack_water, layered_pressures
from roadwalls.mechanics.rigid_body import LoadCase
from roadwalls.mechanics.thrust import Fill
from roadwalls.mechanics.wedge import Back, Hill, Rock, Wedges

HILL_M = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 21, 24, 27, 30])


@each_case("worked_examples", "layered_thrust")
def test_layers_under_water(case):
    given = case["inputs"]
    layers = [Layer(*row) for row in zip(given["layer_thickness_m"], given["phi_deg"], given["gamma_kn_m3"])]
    soil, water, _ = layered_pressures(
        layers, 5, 0, given["water_depth_m"], water_kn_m3=given["gamma_water_kn_m3"]
    )
    thrust_kn, moment_knm = soil.thrust_kn + water.thrust_kn, soil.moment_knm + water.moment_knm
    found = {
        "ka": rankine_active(given["phi_deg"]), "p_above_interface_kpa": soil.pressure_kpa[0, 1],
        "p_below_interface_kpa": soil.pressure_kpa[1, 0], "p_base_effective_kpa": soil.pressure_kpa[1, 1],
        "p_base_water_kpa": water.pressure_kpa[1, 1], "soil_thrust_kn": soil.thrust_kn, "water_thrust_kn": water.thrust_kn,
        "thrust_kn": thrust_kn, "moment_about_base_knm": moment_knm, "thrust_height_m": moment_knm / thrust_kn,
    }  # fmt: skip
    assert_matches(found, case["expect"])


@each_case("worked_examples", "cohesive_thrust")
def test_tension_crack(case):
    given = case["inputs"]
    soil = layered_pressures([Layer(5, given["phi_deg"], given["gamma_kn_m3"], given["cohesion_kpa"])], 5).soil
    cracked, rain = soil.cracked(), crack_water(soil)
    filled_kn = cracked.thrust_kn + rain.thrust_kn
    found = {
        "ka": rankine_active(given["phi_deg"]), "p_top_kpa": soil.pressure_kpa[0, 0], "p_base_kpa": soil.pressure_kpa[0, 1],
        "crack_depth_m": soil.crack_depth_m, "uncracked_thrust_kn": soil.thrust_kn, "uncracked_height_m": soil.height_m,
        "cracked_thrust_kn": cracked.thrust_kn, "cracked_height_m": cracked.height_m, "water_filled_crack_thrust_kn": filled_kn,
        "water_filled_crack_height_m": (cracked.moment_knm + rain.moment_knm) / filled_kn,
    }  # fmt: skip
    assert_matches(found, case["expect"])


def test_layers_that_stop_short_are_refused():
    with pytest.raises(OutOfRangeError, match="thickness_m"):
        layered_pressures([Layer(2, 30, 18)], 5)


def wedge(height_m, lean_deg, slope_deg, fill, load):
    top = (-height_m * np.tan(np.radians(lean_deg)), height_m)
    return Wedges((0.0, 0.0), top, Hill(HILL_M, HILL_M * np.tan(np.radians(slope_deg))), fill).worst(load)


@given(
    st.floats(28, 45),
    st.floats(0, 1),
    st.floats(-5, 20),
    st.floats(0, 0.7),
    st.floats(0, 0.15),
    st.sampled_from([-0.5, 0.5]),
    st.floats(2, 6),
)
def test_the_wedge_is_coulomb_and_mononobe_okabe_where_they_hold(phi, rough, lean, steep, kh, way, height_m):
    delta, kv = rough * 2 * phi / 3, way * kh
    slope = steep * (phi - np.degrees(np.arctan2(kh, 1 + kv)))
    found = wedge(height_m, lean, slope, Fill(phi, 18, delta, 20), LoadCase("", "", 0, kh, kv))
    assert found.thrust_kn == pytest.approx(
        9 * height_m**2 * coulomb_active(phi, delta, lean, slope, kh, kv), rel=1e-3
    )
    assert not found.unbounded


def test_the_wedge_with_cohesion_is_bells_thrust():
    found = wedge(5, 0, 0, Fill(30, 17.5, 0, 17.5, cohesion_kpa=5), LoadCase("", ""))
    assert found.thrust_kn == pytest.approx(44.05, rel=1e-3)


@pytest.mark.parametrize(("slope_deg", "kh"), [(33, 0.08), (40, 0), (60, 0.2)])
def test_past_mononobe_okabe_the_wedge_is_finite_and_says_that_the_hill_moves(slope_deg, kh):
    with pytest.raises(OutOfRangeError, match="slope_deg"):
        coulomb_active(35, 20, 0, slope_deg, kh)
    found = wedge(2, 0, slope_deg, Fill(35, 18, 20, 20), LoadCase("", "", 0, kh))
    assert 0 < found.thrust_kn < np.inf
    assert found.unbounded


@pytest.mark.parametrize("soil_m", [0, 2, 3.5, 5, 8])
def test_over_strong_rock_only_the_soil_pushes(soil_m):
    """Rankine's thrust on the depth of soil, acting a third of the way up that depth."""
    hill = Hill(HILL_M, 0 * HILL_M, rock=Rock(0 * HILL_M - soil_m, 45, 50))
    back, still = Back((0.0, 0.0), (0.0, 5.0), hill, Fill(30, 18, 0, 18)), LoadCase("", "")
    assert back.worst(still).thrust_kn == pytest.approx(9 * min(soil_m, 5) ** 2 / 3, rel=1e-3, abs=1e-3)
    if soil_m:
        assert back.pressed_from(still)[1] == pytest.approx(max(5 - soil_m, 0))


def test_a_wedge_wholly_in_weak_rock_takes_its_strength():
    hill = Hill(HILL_M, 0 * HILL_M, rock=Rock(0 * HILL_M + 1, 30, 5))
    found = Wedges((0.0, 0.0), (0.0, 5.0), hill, Fill(20, 17.5, 0, 17.5)).worst(LoadCase("", ""))
    assert found.thrust_kn == pytest.approx(44.05, rel=1e-3)
