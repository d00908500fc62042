import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import assert_matches, cases, conditions, each_case, stability

from roadwalls.mechanics import gravity
from roadwalls.mechanics.earth_pressure import coulomb_active, rankine_active
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import area_of, polygon, rectangle, span_at
from roadwalls.mechanics.rigid_body import base_pressures_kpa, resolve, weight
from roadwalls.mechanics.thrust import Fill, ThrustPart, coulomb_thrust, lean_deg, on_plane

STATIC = LoadCombination("", "static")


def body_of(points, gamma=22.0, water_depth_m=None):
    return gravity.Body(np.array(points, dtype=float), tuple(points[1]), tuple(points[2]), gamma, water_depth_m)


def values(body, fill, footing, load):
    return gravity.base_values(body, gravity.wall_forces(body, coulomb_thrust(fill), load), footing, load)


@each_case("masonry", "conventional_4m", "modified_4m_before_widening")
def test_table_sections_with_default_settings(case):
    default = conditions()
    loads = [default.combinations[i] for i in (0, 2, 3)]
    each = [values(body_of(case["inputs"]["outline"]), default.fill, default.footing, load) for load in loads]
    assert_matches({name: [one[name] for one in each] for name in each[0]}, case["expect"], rel=2e-3)


def test_bro_example_5_modified_wall():
    (case,) = cases("masonry", "bro_ex5_modified")
    given = case["inputs"]
    load = LoadCombination(
        "", "earthquake", given["surcharge_m"] * given["gamma_kn_m3"], given["kh"], given["kv"]
    )
    fill = Fill(given["phi_deg"], given["gamma_kn_m3"], given["delta_deg"], 20)
    found = values(
        body_of(given["outline"], given["gamma_wall_kn_m3"]), fill, gravity.Footing(given["mu"], 35, 19), load
    )
    assert_matches(found, case["expect"], rel=5e-3)


@each_case("worked_examples", "gravity_stability")
def test_bro_example_4(case):
    g = case["inputs"]
    height, base, slab = g["height_m"], g["base_width_m"], g["base_thickness_m"]
    front = g["toe_m"] + g["front_batter_m"]
    top = (front + g["top_width_m"], height)
    outline = polygon(
        (0, 0),
        (base, 0),
        (base, slab),
        (base - g["heel_m"], slab),
        top,
        (front, height),
        (g["toe_m"], slab),
        (0, slab),
    )
    wall = weight("Wall", LoadKind.WALL_WEIGHT, area_of(outline), g["gamma_wall_kn_m3"], STATIC)
    if g["theory"] == "coulomb":
        ka = coulomb_active(g["phi_deg"], g["delta_deg"], lean_deg((base, 0), top))
        (thrust,) = coulomb_thrust(Fill(g["phi_deg"], g["gamma_kn_m3"], g["delta_deg"], 20))(
            (base, 0), top, STATIC
        )
    else:
        ka, x = rankine_active(g["phi_deg"]), g["thrust_from_toe_m"]
        thrust = on_plane(
            ThrustPart("Soil", LoadKind.EARTH_PRESSURE, ka * g["gamma_kn_m3"] * height**2 / 2, 1 / 3),
            (x, 0),
            (x, height),
            g["thrust_angle_deg"],
            STATIC,
        )
    total = resolve([wall, thrust], (base, 0))
    found = {
        "ka": ka, "back_angle_deg": 90 - lean_deg((base, 0), top), "thrust_from_toe_m": thrust.x_m,
        "thrust_kn": np.hypot(thrust.outward_kn, thrust.downward_kn), "thrust_vertical_kn": thrust.downward_kn,
        "wall_weight_kn": wall.downward_kn, "wall_moment_knm": wall.downward_kn * wall.x_m,
    }  # fmt: skip
    assert_matches(found | stability(total, np.tan(np.radians(g["base_friction_deg"]))), case["expect"])


@each_case("worked_examples", "toe_projection")
def test_a_longer_toe_lowers_the_pressure(case):
    toe = np.array([0, *case["inputs"]["toe_over_base"]])
    at = 0.5 - case["inputs"]["initial_eccentricity_over_base"]
    toe_kpa, _ = resolve([Force("", LoadKind.WALL_WEIGHT, 0, 1.0, toe + at, 0)], (1 + toe, 0)).pressures_kpa
    assert_matches({"toe_pressure_ratio": toe_kpa[1:] / toe_kpa[0]}, case["expect"])


@each_case("worked_examples", "base_pressure")
def test_base_pressure(case):
    g = case["inputs"]
    toe, heel = base_pressures_kpa(g["vertical_kn"], g["base_width_m"], np.array(g["eccentricity_m"]))
    assert_matches({"p_toe_kpa": toe, "p_heel_kpa": heel}, case["expect"])


def test_a_resultant_off_the_base_has_no_finite_pressure():
    assert base_pressures_kpa(100.0, 2.0, 1.2)[0] == np.inf


def test_water_and_uplift_on_a_block_by_hand():
    """The block is 2 m × 4 m at 22 kN/m³. Ka is 1/3, and the water is 1 m below the top."""
    body = body_of([(0, 0), (2, 0), (2, 4), (0, 4)], water_depth_m=1.0)
    base = gravity.on_base(
        body, gravity.wall_forces(body, coulomb_thrust(Fill(30, 18, 0, 20, 1.0)), STATIC), STATIC
    )
    dry, under_dry, submerged, water, lift = 3.0, 18.0, 10.19 * 9 / 6, 9.81 * 9 / 2, 9.81 * 3
    assert base.horizontal_kn == pytest.approx(dry + under_dry + submerged + water)
    assert base.vertical_kn == pytest.approx(176 - lift)
    assert base.overturning_knm == pytest.approx(
        dry * 10 / 3 + under_dry * 1.5 + submerged + water + lift * 4 / 3
    )


def test_a_course_is_the_wall_above_it_by_hand():
    body = body_of([(0, 0), (2, 0), (2, 4), (0, 4)])
    (courses,) = gravity.on_courses(body, np.array([1.0]), coulomb_thrust(Fill(30, 18, 0, 20)), [STATIC])
    assert courses.sliding(0.7) == pytest.approx([0.7 * 132 / 27])
    assert courses.eccentricity == pytest.approx([27 / 132 / 2])


def test_courses_are_counted_from_the_top_down_to_the_footing():
    assert gravity.course_levels_m(2.0, 0.45, 0.6) == pytest.approx([1.4, 0.8, 0.45])


@given(st.integers(0, 1000), st.floats(-2, 2), st.floats(0, 0.4))
def test_polygon_moments_agree_with_shapely(seed, level, dip):
    random = np.random.default_rng(seed)
    angle, radius = np.linspace(0, 2 * np.pi, 9)[:-1] + random.uniform(0, 0.5, 8), random.uniform(2.5, 6, 8)
    outline = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    part = shapely.Polygon(outline) & shapely.Polygon(
        [(-9, level + 9 * dip), (9, level - 9 * dip), (9, 20), (-9, 20)]
    )
    found = area_of(outline, level, dip)
    assert [found.area_m2, *found.centroid] == pytest.approx(
        [part.area, part.centroid.x, part.centroid.y], abs=1e-9
    )


def test_the_span_of_a_rectangle_at_its_base():
    assert span_at(rectangle(1, 0, 3, 2), 0.0) == (1, 3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("water_depth_m", [None, 0.0])
def test_a_course_with_no_wall_above_it_fails_and_gives_no_nan(water_depth_m):
    """This is a type section that has been cut down to the top of its footing."""
    body = body_of([(0, 0), (2, 0), (2, 4), (0, 4)], water_depth_m=water_depth_m)
    thrust = coulomb_thrust(Fill(30, 18, 0, 20, water_depth_m))
    (courses,) = gravity.on_courses(body, np.array([1.0, 4.0, 4.5]), thrust, [STATIC])
    (alone,) = gravity.on_courses(body, np.array([1.0]), thrust, [STATIC])
    assert courses.sliding(0.7).tolist() == [*alone.sliding(0.7), 0, 0]
    assert courses.eccentricity.tolist() == [*alone.eccentricity, np.inf, np.inf]


@pytest.mark.parametrize("unknown", ["outward_kn", "downward_kn", "x_m", "z_m"])
def test_a_force_with_a_nan_fails_the_check_of_eccentricity(unknown):
    force = Force("", LoadKind.WALL_WEIGHT, 1.0, 100.0, 1.0, 1.0)
    assert resolve([force], (2.0, 0.0)).eccentricity <= 1 / 6
    assert not resolve([force._replace(**{unknown: np.nan})], (2.0, 0.0)).eccentricity <= 1 / 6
