import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_matches, each_case

from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics.earth_pressure import coulomb_active, crack_water, layered_pressures, rankine_active
from roadwalls.mechanics.ground import GroundProfile, GroundSection, Material
from roadwalls.mechanics.loads import LoadCombination, PartialFactors
from roadwalls.mechanics.thrust import Fill
from roadwalls.mechanics.wedges.behind_a_back import WedgesBehind

HILL_M = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 21, 24, 27, 30])
ANY = Material(30, 0, 18)  # behind a back, the top layer has the strength of the fill


@each_case("worked_examples", "layered_thrust")
def test_layers_under_water(case):
    given = case["inputs"]
    layers = GroundProfile.from_thicknesses(
        (thickness_m, Material(phi_deg, 0, gamma))
        for thickness_m, phi_deg, gamma in zip(
            given["layer_thickness_m"], given["phi_deg"], given["gamma_kn_m3"]
        )
    )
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
    soil = layered_pressures(
        GroundProfile.from_thicknesses(
            [(5, Material(given["phi_deg"], given["cohesion_kpa"], given["gamma_kn_m3"]))]
        ),
        5,
    ).soil
    cracked, rain = soil.cracked(), crack_water(soil)
    filled_kn = cracked.thrust_kn + rain.thrust_kn
    found = {
        "ka": rankine_active(given["phi_deg"]), "p_top_kpa": soil.pressure_kpa[0, 0], "p_base_kpa": soil.pressure_kpa[0, 1],
        "crack_depth_m": soil.crack_depth_m, "uncracked_thrust_kn": soil.thrust_kn, "uncracked_height_m": soil.height_m,
        "cracked_thrust_kn": cracked.thrust_kn, "cracked_height_m": cracked.height_m, "water_filled_crack_thrust_kn": filled_kn,
        "water_filled_crack_height_m": (cracked.moment_knm + rain.moment_knm) / filled_kn,
    }  # fmt: skip
    assert_matches(found, case["expect"])


def level_ground(*layers):
    return GroundProfile.from_thicknesses(layers).section(HILL_M, 0 * HILL_M)


def wedge(height_m, lean_deg, slope_deg, fill, load):
    top = (-height_m * np.tan(np.radians(lean_deg)), height_m)
    return WedgesBehind(
        (0.0, 0.0), top, GroundSection(HILL_M, [HILL_M * np.tan(np.radians(slope_deg))], [ANY]), fill
    ).critical(load)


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
    found = wedge(height_m, lean, slope, Fill(phi, 18, delta, 20), LoadCombination("", "", 0, kh, kv))
    assert found.thrust_kn == pytest.approx(
        9 * height_m**2 * coulomb_active(phi, delta, lean, slope, kh, kv), rel=1e-3
    )
    assert not found.is_longest_tried


def test_the_wedge_with_cohesion_is_bells_thrust():
    found = wedge(5, 0, 0, Fill(30, 17.5, 0, 17.5, cohesion_kpa=5), LoadCombination("", ""))
    assert found.thrust_kn == pytest.approx(44.05, rel=1e-3)


@pytest.mark.parametrize(("slope_deg", "kh"), [(33, 0.08), (40, 0), (60, 0.2)])
def test_past_mononobe_okabe_the_wedge_is_finite_and_reports_that_the_hillside_slides(slope_deg, kh):
    with pytest.raises(OutOfRangeError, match="slope_deg"):
        coulomb_active(35, 20, 0, slope_deg, kh)
    found = wedge(2, 0, slope_deg, Fill(35, 18, 20, 20), LoadCombination("", "", 0, kh))
    assert 0 < found.thrust_kn < np.inf
    assert found.is_longest_tried


@pytest.mark.parametrize("soil_m", [0, 2, 3.5, 5, 8])
def test_over_strong_rock_only_the_soil_pushes(soil_m):
    """The thrust is Rankine's on the depth of soil, and acts a third of the way up that depth."""
    hill = level_ground((soil_m, ANY), (0, Material(45, 50, 24)))
    back, static = WedgesBehind((0.0, 0.0), (0.0, 5.0), hill, Fill(30, 18, 0, 18)), LoadCombination("", "")
    assert back.critical(static).thrust_kn == pytest.approx(9 * min(soil_m, 5) ** 2 / 3, rel=1e-3, abs=1e-3)
    if soil_m:
        assert back.foot_of_thrust(static)[1] == pytest.approx(max(5 - soil_m, 0))


def test_a_wedge_wholly_in_weak_rock_takes_its_strength():
    hill = level_ground((-1, ANY), (0, Material(30, 5, 24)))
    found = WedgesBehind((0.0, 0.0), (0.0, 5.0), hill, Fill(20, 17.5, 0, 17.5)).critical(
        LoadCombination("", "")
    )
    assert found.thrust_kn == pytest.approx(44.05, rel=1e-3)


@pytest.mark.parametrize(("first_m", "second_m"), [(1, 2), (2, 1.5), (0.5, 4)])
def test_two_layers_of_the_same_soil_over_rock_push_as_one(first_m, second_m):
    """The thrust is Rankine's ½ Ka γ h² on the whole depth of soil."""
    ground = level_ground((first_m, ANY), (second_m, ANY), (0, Material(45, 50, 24)))
    found = WedgesBehind((0.0, 0.0), (0.0, 5.0), ground, Fill(30, 18, 0, 18)).critical(LoadCombination("", ""))
    assert found.thrust_kn == pytest.approx(18 * (first_m + second_m) ** 2 / 6, rel=1e-3)


def test_the_factors_on_strength_give_the_thrust_of_the_weaker_soil():
    """The thrust is Bell's ½ Ka γ h² − 2 c √Ka h, with tan φ and c divided by 1.25 and 2."""
    load = LoadCombination("", "", factors=PartialFactors(friction=1.25, cohesion=2))
    ka = np.tan(np.pi / 4 - np.arctan(np.tan(np.radians(30)) / 1.25) / 2) ** 2
    found = wedge(5, 0, 0, Fill(30, 18, 0, 18, cohesion_kpa=6), load)
    assert found.thrust_kn == pytest.approx(ka * 18 * 25 / 2 - 2 * 3 * np.sqrt(ka) * 5, rel=1e-3)
