"""The factors of safety of cuts, against closed forms and a separate Bishop by brute force."""

import by_hand
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROAD_LEVEL_M, WALL_LINE_M, plan_cut, rising

UNWALLED = {"slope.design": False, "breast.enabled": False}
NAILED = {"cut.treatments": "nailed"}


def assert_agrees(cut, level, **given):
    slope = by_hand.cut_slope(cut, lambda x: level(0, WALL_LINE_M + x), WALL_LINE_M, ROAD_LEVEL_M, **given)
    crest_m = abs(cut.face[-1, 0]) - WALL_LINE_M
    for circle, kh in zip(cut.slope.circles.values(), (0, 0.08)):
        assert circle.factor == pytest.approx(by_hand.least_factor(slope, crest_m, cut.height_m, kh), rel=0.02)
    natural = by_hand.least_factor(by_hand.untouched(slope), crest_m, cut.height_m)
    assert cut.slope.circles["static"].untouched == pytest.approx(natural, rel=0.02)


@pytest.mark.parametrize("treatment", [UNWALLED, NAILED], ids=["plain", "nailed"])
@pytest.mark.parametrize(
    ("slope_deg", "cut_m", "ground", "given"),
    [
        (20, 3, {}, {}),
        (36, 1.8, {}, {}),
        (30, 4, {"ground.rock_depth_m": 2}, {"rock_depth": 2}),
        (22, 3, {"ground.water_below_ground_m": 1.5}, {"water_depth": 1.5}),
    ],
)
def test_a_cut_on_a_plane_agrees_with_brute_force(tmp_path, treatment, slope_deg, cut_m, ground, given):
    level = rising(slope_deg, cut_m)
    cut = plan_cut(tmp_path, level, treatment | ground).cuts[0]
    assert bool(cut.slope.supports) == (treatment is NAILED)
    assert_agrees(cut, level, **given)


def test_a_plain_cut_meets_the_plane_where_geometry_says(tmp_path):
    cut = plan_cut(tmp_path, rising(20, 3), UNWALLED).cuts[0]
    height_m = 3 / (1 - np.tan(np.radians(20)))
    assert cut.face == pytest.approx(
        np.array([(-WALL_LINE_M, ROAD_LEVEL_M), (-WALL_LINE_M - height_m, ROAD_LEVEL_M + height_m)]), abs=2e-3
    )


def test_thin_soil_slides_on_the_rockhead_nearly_as_an_infinite_slope(tmp_path):
    """The ends of a slip 30 m long add a little. No circle in 1 m of soil comes near it."""
    angle = np.radians(40)
    infinite = 5 / (19 * np.sin(angle) * np.cos(angle)) + np.tan(np.radians(35)) / np.tan(angle)
    cut = plan_cut(
        tmp_path, rising(40, 12), UNWALLED | {"ground.rock_depth_m": 1}, box=(-20, -20, 30, 90)
    ).cuts[0]
    assert infinite < cut.slope.circles["static"].untouched < 1.05 * infinite


def test_a_slip_along_the_rockhead_governs_and_says_so(tmp_path):
    cut = plan_cut(tmp_path, rising(38, 3), UNWALLED | {"ground.rock_depth_m": 1.5}).cuts[0]
    assert cut.slope.circles["static"].rock_depth_m == 1.5


def test_soil_on_a_ridge_of_rock_has_a_reasonable_factor_of_safety(tmp_path):
    """Here the rockhead rises past the centre of some circles."""

    def ridge(x, y):
        return np.minimum(rising(44, 2)(x, y), ROAD_LEVEL_M + 45 - 0.8 * y)

    cut = plan_cut(tmp_path, ridge, UNWALLED | {"ground.rock_depth_m": 2.5}, box=(-20, -20, 30, 90)).cuts[0]
    assert cut.slope.circles["static"].factor > np.tan(np.radians(35))


def test_the_search_reaches_past_the_crest_of_a_cut_above_a_breast_wall(tmp_path):
    level = rising(38, 3.2)
    plan = plan_cut(tmp_path, level, {"slope.design": False})
    cut, (panel,) = plan.cuts[0], plan.panels
    foot_m, crest_m = np.abs(cut.face[[0, -1], 0]) - WALL_LINE_M
    slope = by_hand.cut_slope(cut, lambda x: level(0, WALL_LINE_M + x), WALL_LINE_M, ROAD_LEVEL_M)
    assert cut.height_m > 12
    assert cut.slope.circles["static"].factor == pytest.approx(
        by_hand.least_factor(slope, crest_m, cut.height_m, from_m=foot_m), rel=0.02
    )
    assert (panel.type, panel.status, panel.slope.cause) == ("breast", "review", "wall")


def test_the_slices_that_are_printed_add_up_by_hand(tmp_path):
    (span,) = plan_cut(tmp_path, rising(33, 3), NAILED | {"ground.water_below_ground_m": 2.5}).cut_spans
    x_m, _, alpha, weight, pore, cohesion, phi, pull, _, _ = span.slice_forces["static"].astype(float)
    alpha, friction, dip, width_m = np.radians(alpha), np.tan(np.radians(phi)), np.radians(15), x_m[1] - x_m[0]
    factor = span.worst.slope.circles["static"].factor
    soil = (cohesion * width_m + (weight + pull * np.sin(dip) - pore * width_m) * friction) / (
        np.cos(alpha) + np.sin(alpha) * friction / factor
    )
    assert pull.any()
    assert (soil + pull * np.cos(alpha + dip)).sum() / (weight @ np.sin(alpha)) == pytest.approx(
        factor, rel=0.005
    )


WORSE = {
    "ground.phi_deg": (36, 31),
    "ground.cohesion_kpa": (9, 4),
    "ground.water_below_ground_m": (5, 1),
    "loads.kh": (0.08, 0.2),
}
FIXED = [
    UNWALLED,
    {"slope.design": False, "breast.min_cut_m": 0.5},
    NAILED | {"nails.max_length_m": 3},
]


@settings(max_examples=30)
@given(
    st.floats(5, 38), st.floats(0.8, 4), st.sampled_from(FIXED), st.sampled_from(list(WORSE)), st.floats(0.3, 1)
)
def test_worse_ground_never_makes_a_treatment_pass(tmp_path_factory, slope_deg, cut_m, treatment, key, share):
    good, bad = WORSE[key]
    better, worse = (
        plan_cut(
            tmp_path_factory.mktemp("cut"),
            rising(slope_deg, cut_m),
            treatment | {key: value},
            box=(-10, -10, 20, 80),
        ).cut_spans[0]
        for value in (good, good + (bad - good) * share)
    )
    assert better.treatment == worse.treatment
    passes = [span.is_designed and not span.worst.cause for span in (better, worse)]
    assert passes[0] >= passes[1]
    if better.treatment.kind != "breast":  # which is widened for worse ground
        for case, circle in better.worst.slope.circles.items():
            assert worse.worst.slope.circles[case].factor <= 1.003 * circle.factor
