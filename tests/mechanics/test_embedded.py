import numpy as np
import pytest
from support import cases
from textbook import coulomb_passive

from roadwalls.mechanics import embedded
from roadwalls.mechanics.concrete import round_moment_capacity_knm
from roadwalls.mechanics.earth_pressure import coulomb_active, layered_pressures
from roadwalls.mechanics.ground import GroundProfile, GroundSection, Material
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.wedges.by_depth import active_thrust, passive_thrust_kn, wedges_by_depth

STATIC = LoadCombination("", "static")
DEPTH = np.arange(0, 8.001, 0.125)
X = np.array([0.0, 500.0])


def first_with(factor, depth, driving, passive, anchors):
    return int((embedded.passive_factors(depth, driving, passive, anchors) >= factor).argmax())


def test_caltrans_cantilever_piles():
    (case,) = cases("supports", "caltrans_cantilever_piles")
    soil, piles, height = case["soil"], case["piles"], case["height_ft"]
    depth = np.arange(0, 40, 0.005)
    retained = depth <= height
    active = soil["ka"] * soil["gamma_pcf"] * depth
    load = np.where(
        retained,
        (active + case["lateral_surcharge_psf"]) * piles["spacing_ft"],
        active * piles["active_width_ft"],
    )
    resistance = soil["kp"] * soil["gamma_pcf"] * np.maximum(depth - height, 0) * piles["passive_width_ft"]
    loading = (depth, embedded.summed(depth, load), embedded.summed(depth, resistance), ())
    balance = embedded.balance_at(*loading, first_with(1, *loading))
    pivot = balance.depth_m[-1] - height
    found = {
        "balance_depth_ft": pivot,
        "depth_ft": embedded.BEYOND_THE_PIVOT * pivot,
        "moment_kip_ft": balance.max_moment_knm / 1000,
    }
    assert found == pytest.approx(case["published"], rel=0.002)


def test_caltrans_anchored_sheet_pile():
    (case,) = cases("supports", "caltrans_anchored_sheet_pile")
    soil, height, anchors = case["soil"], case["height_ft"], (case["anchor"]["depth_ft"],)
    depth = np.arange(0, 40, 0.005)
    active = soil["ka"] * soil["gamma_pcf"] * depth**2 / 2
    above = embedded.apparent_thrust_kn(depth, np.interp(height, depth, active), height, anchors)
    driving = above + np.maximum(active - np.interp(height, depth, active), 0)
    loading = (depth, driving, soil["kp"] * soil["gamma_pcf"] * np.maximum(depth - height, 0) ** 2 / 2, anchors)
    at_1, at_1_3 = (embedded.balance_at(*loading, first_with(factor, *loading)) for factor in (1, 1.3))
    found = {
        "peak_psf": np.diff(above).max() / 0.005,
        "depth_at_1_ft": at_1.depth_m[-1] - height,
        "depth_at_1_3_ft": at_1_3.depth_m[-1] - height,
        "horizontal_kip": at_1.pulls_kn[0] * case["anchor"]["spacing_ft"] / 1000,
    }
    assert found == pytest.approx(case["published"], rel=0.015)


@pytest.mark.parametrize("anchors", [(), (1.0,), (0.75, 2.5)])
def test_the_forces_are_in_equilibrium_and_two_rows_meet_at_a_hinge(anchors):
    loading = (DEPTH, 3 * DEPTH**2 + 6 * DEPTH, 90 * np.maximum(DEPTH - 4, 0) ** 2, anchors)
    balance = embedded.balance_at(*loading, first_with(1.5, *loading))
    assert 1.5 <= balance.factor < 1.8
    assert balance.moment_knm[-1] == pytest.approx(0, abs=0.01)
    if anchors:
        assert balance.shear_kn[-1] == pytest.approx(0, abs=1e-6)
    if len(anchors) == 2:
        assert balance.pulls_kn[0] == pytest.approx((2.5**3 + 3 * 2.5**2) / 1.75, rel=2e-3)
        assert np.interp(2.5, balance.depth_m, balance.moment_knm) == pytest.approx(0, abs=0.01)


def wedges(slope_deg=0.0, materials=((35, 0, 19),), tops=(), water_m=None, traffic_to_m=0.0):
    surface = X * np.tan(np.radians(slope_deg))
    strata = GroundSection(
        X, [surface, *(surface - each for each in tops)], [Material(*each) for each in materials], water_m
    )
    return wedges_by_depth(strata, DEPTH, np.full(len(DEPTH), 400.0), traffic_to_m)


@pytest.mark.parametrize("slope_deg", [-25, -10, 0, 15])
@pytest.mark.parametrize(("kh", "kv"), [(0, 0), (0.08, 0.04), (0.08, -0.04)])
def test_on_a_plane_the_wedges_are_coulombs_and_mononobe_okabes(slope_deg, kh, kv):
    load, half_kn, tilt_deg = (
        LoadCombination("", "", kh=kh, kv=kv),
        19 * 8**2 / 2,
        np.degrees(np.arctan2(kh, 1 + kv)),
    )
    assert active_thrust(wedges(slope_deg), load)[0][-1] == pytest.approx(
        half_kn * coulomb_active(35, 0, 0, slope_deg, kh, kv), rel=0.005
    )
    # An earthquake is the same wall and ground, tilted under a greater gravity.
    tilted = coulomb_passive(35, 0, -tilt_deg, slope_deg - tilt_deg)
    seismic_k = np.hypot(kh, 1 + kv) * tilted * np.cos(np.radians(tilt_deg)) ** 2
    assert passive_thrust_kn(wedges(slope_deg), load)[-1] == pytest.approx(half_kn * seismic_k, rel=0.005)


def test_cohesion_water_and_layers_agree_with_rankine_and_bell():
    layers = GroundProfile.from_thicknesses([(3, Material(33, 0, 18)), (5, Material(35, 5, 19))])
    by_hand = layered_pressures(layers, 8, surcharge_kpa=20, water_depth_m=4).soil.cracked().thrust_kn
    found = wedges(0, ((33, 0, 18), (35, 5, 19)), (3,), water_m=0 * X - 4, traffic_to_m=100.0)
    assert active_thrust(found, LoadCombination("", "", 20))[0][-1] == pytest.approx(by_hand, rel=0.02)
    kp = np.tan(np.radians(62.5)) ** 2
    submerged = passive_thrust_kn(wedges(0, ((35, 5, 19),), water_m=0 * X), STATIC)[-1]
    assert submerged == pytest.approx(kp * (19 - 9.81) * 32 + 2 * 5 * np.sqrt(kp) * 8, rel=0.005)
    cracked = (
        layered_pressures(GroundProfile.from_thicknesses([(8, Material(30, 15, 19))]), 8)
        .soil.cracked()
        .thrust_kn
    )
    assert active_thrust(wedges(0, ((30, 15, 19),)), STATIC)[0][-1] == pytest.approx(cracked, rel=0.005)


def test_ground_that_falls_more_steeply_than_its_phi_resists_nothing():
    assert passive_thrust_kn(wedges(-40), STATIC)[-1] < 0


@pytest.mark.parametrize(("diameter", "steel_pct"), [(600, 0.5), (900, 1.5), (1200, 2.5)])
def test_a_round_section_agrees_with_a_stress_block_and_a_yielding_ring(diameter, steel_pct):
    """The usual closed form has every bar at yield, so it gives a little more."""
    radius, ring, area = diameter / 2, diameter / 2 - 100, np.pi * diameter**2 / 4
    steel = steel_pct / 100 * area
    half = np.linspace(0.01, np.pi / 2, 4000)  # the angle of the block of concrete
    concrete = 0.446 * 25 * radius**2 * (half - np.sin(2 * half) / 2)
    in_compression = np.arccos(np.clip((radius - (1 - np.cos(half)) * radius / 0.81) / ring, -1, 1))
    at = np.abs(concrete - 435 * steel * (1 - 2 * in_compression / np.pi)).argmin()
    moment = (
        0.446 * 25 * 2 / 3 * (radius * np.sin(half[at])) ** 3
        + 435 * steel * ring * 2 * np.sin(in_compression[at]) / np.pi
    )
    found = 1.5e6 * round_moment_capacity_knm(diameter, 2 * ring, steel, 25, 500)
    assert 0.94 * moment < found < moment
