import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_matches, cases, each_case
from textbook import coulomb_passive

from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics import earth_pressure as pressure
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.thrust import Fill, coulomb_thrust


def by_row(values):
    return np.array(values)[:, None] if isinstance(values, list) else values


@each_case("worked_examples", "coulomb_ka")
def test_coulomb_active(case):
    given = case["inputs"]
    lean = 90 - given["back_angle_deg"]
    found = {
        "ka": pressure.coulomb_active(
            by_row(given["phi_deg"]), by_row(given["delta_deg"]), lean, np.array(given["slope_deg"])
        )
    }
    if "height_m" in given:
        fill = Fill(
            given["phi_deg"], given["gamma_kn_m3"], given["delta_deg"], 20, slope_deg=given["slope_deg"]
        )
        foot = (given["height_m"] * np.tan(np.radians(lean)), 0)
        (force,) = coulomb_thrust(fill)(foot, (0, given["height_m"]), LoadCombination("", "static"))
        found |= {
            "horizontal_kn": force.outward_kn,
            "vertical_kn": force.downward_kn,
            "thrust_height_m": force.z_m,
        }
        found["thrust_kn"] = np.hypot(force.outward_kn, force.downward_kn)
    assert_matches(found, case["expect"])


@each_case("worked_examples", "coulomb_kp")
def test_coulomb_passive(case):
    given = case["inputs"]
    phi, delta, expect = np.broadcast_arrays(by_row(given["phi_deg"]), given["delta_deg"], case["expect"]["kp"])
    possible = delta <= phi
    found = coulomb_passive(phi[possible], delta[possible], 90 - given["back_angle_deg"], given["slope_deg"])
    assert found == pytest.approx(expect[possible], rel=1e-3)


@each_case("worked_examples", "rankine_ka", "rankine_kp")
def test_rankine(case):
    angles = by_row(case["inputs"]["phi_deg"]), np.array(case["inputs"]["slope_deg"])
    assert_matches(
        {"ka": pressure.rankine_active(*angles), "kp": pressure.rankine_passive(*angles)}, case["expect"]
    )


@each_case("worked_examples", "rankine_depth")
def test_rankine_depth(case):
    given = case["inputs"]
    assert_matches(
        {
            "depth_m": pressure.rankine_depth_m(
                given["allowable_bearing_kpa"], given["gamma_kn_m3"], given["phi_deg"]
            )
        },
        case["expect"],
    )


def test_bro_example_5_coefficients():
    (case,) = cases("masonry", "seismic_coefficient")
    given = case["inputs"]
    angles = given["phi_deg"], given["delta_deg"], np.array(given["back_lean_deg"])
    found = {
        "static": pressure.coulomb_active(*angles),
        "seismic": pressure.coulomb_active(*angles, 0, given["kh"], given["kv"]),
    }
    assert_matches(found, case["expect"])


def test_at_rest_is_jakys():
    assert pressure.at_rest(30) == pytest.approx(0.5)
    assert pressure.at_rest(30, 30) == pytest.approx(0.75)


@given(
    st.floats(25, 45),
    st.floats(0, 0.67),
    st.floats(0, 22),
    st.floats(0, 10),
    st.floats(0, 0.2),
    st.floats(-0.1, 0.1),
)
def test_thrust_is_the_highest_of_all_trial_wedges(phi_deg, friction_share, lean_deg, slope_deg, kh, kv):
    """Each wedge's force polygon is solved as two linear equations, with none of the closed form's algebra."""
    phi, dip, lean, slope = np.radians([phi_deg, phi_deg * friction_share + lean_deg, lean_deg, slope_deg])
    plane = np.linspace(slope + 1e-3, np.pi / 2, 4000)
    top = np.array([-np.tan(lean), 1])
    length = (top[1] - top[0] * np.tan(slope)) / (np.sin(plane) - np.cos(plane) * np.tan(slope))
    weight = length * (np.cos(plane) * top[1] - np.sin(plane) * top[0]) / 2
    directions = np.array(
        [[np.cos(dip) + 0 * plane, -np.sin(plane - phi)], [np.sin(dip) + 0 * plane, np.cos(plane - phi)]]
    )
    thrust = np.linalg.solve(
        directions.transpose(2, 0, 1), np.array([kh * weight, (1 + kv) * weight]).T[..., None]
    )[:, 0, 0]
    found = pressure.coulomb_active(phi_deg, phi_deg * friction_share, lean_deg, slope_deg, kh, kv)
    assert found == pytest.approx(2 * thrust.max(), rel=1e-4)


@pytest.mark.parametrize(
    ("formula", "arguments", "named"),
    [
        (pressure.rankine_active, (30, 31), "slope_deg"),
        (pressure.rankine_passive, (30, -31), "slope_deg"),
        (pressure.rankine_active, (90,), "phi_deg"),
        (pressure.coulomb_active, (30, 31), "delta_deg"),
        (pressure.coulomb_active, (30, 20, 0, 27, 0.08), "kh"),
        (pressure.coulomb_active, (30, 20, 75), "lean_deg"),
        (coulomb_passive, (15, 20), "delta_deg"),
        (coulomb_passive, (45, 45, 0, 30), "slope_deg"),
        (pressure.at_rest, (30, 40), "slope_deg"),
    ],
)
def test_out_of_range_is_refused_by_name(formula, arguments, named):
    with pytest.raises(OutOfRangeError, match=named):
        formula(*arguments)
