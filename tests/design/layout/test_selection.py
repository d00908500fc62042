import numpy as np
import pytest
from support import NO_REMEDY, ROAD_LEVEL_M, hillside, plan_on, ranges, retaining, straight

MASONRY_ONLY = {"walls.types": ["conventional", "modified"]}


@pytest.mark.parametrize(
    ("mark", "tagged"),
    [(np.nan, False), (-9999, False), (-9999, True), (3.4e38, False), (-3.4e38, False), (0, False)],
)
def test_a_hole_is_no_data_and_is_never_billed(tmp_path, mark, tagged):
    def level(x, y):
        return np.where((abs(x - 44) < 3) & (y < -3), mark, hillside(30, 2)(x, y))

    plan = plan_on(tmp_path, level, dtype="float32", nodata=mark if tagged else None)
    missing = [p for p in plan.panels if p.status == "no_data"]
    assert ranges(missing) == [(40, 48)]
    assert (missing[0].cost, missing[0].quantities, missing[0].type) == (0, {}, None)
    assert {p.height_m for p in retaining(plan) if p.type} == {3.2}
    assert plan.totals.left_out_m == 8
    assert any("8.0 m" in warning and "no_data" in warning for warning in plan.warnings)


def test_a_hole_under_the_heel_alone_is_no_data(tmp_path):
    plan = plan_on(
        tmp_path,
        lambda x, y: np.where((abs(x - 44) < 1) & (abs(y + 2.3) < 0.2), np.nan, hillside(30, 2)(x, y)),
        cell=0.25,
    )
    assert ranges(p for p in plan.panels if p.status == "no_data") == [(40, 48)]


def test_a_cliff_is_unsolved_and_says_why(tmp_path):
    plan = plan_on(tmp_path, hillside(75, 9), settings=MASONRY_ONLY)
    assert {p.status for p in retaining(plan)} == {"unsolved"}
    assert "no foundation within 10 m" in retaining(plan)[0].reason
    assert plan.totals.length_by_status_m["unsolved"] == 96


def test_water_widens_the_wall_whether_given_as_depth_or_level(tmp_path):
    dry, by_depth, by_level = (
        retaining(plan_on(tmp_path, hillside(30, 2), settings=water))[0]
        for water in ({}, {"ground.water_depth_m": 1.0}, {"ground.water_level_m": ROAD_LEVEL_M - 1.2})
    )
    assert by_depth.base_width_m == by_level.base_width_m > dry.base_width_m
    assert not any("wet" in note for note in by_depth.notes)


def test_both_masonry_costs_are_recorded(tmp_path):
    panel = retaining(plan_on(tmp_path, hillside(30, 2)))[0]
    other = retaining(plan_on(tmp_path, hillside(30, 2), settings={"walls.types": "modified"}))[0]
    assert panel.alternatives == pytest.approx({"conventional": panel.cost, "modified": other.cost}, rel=1e-4)


def test_water_that_follows_the_ground_is_level_beneath_the_highest_ground_near_a_wall(tmp_path):
    """4 m in from the wall line the ground is 4 tan 20° higher, which is 2.54 m below the top."""
    following, level = (
        retaining(
            plan_on(tmp_path, hillside(20, 4), straight(8), {"walls.fill_reach_m": 2, **NO_REMEDY, **water})
        )[0]
        for water in ({"ground.water_below_ground_m": 0.5}, {"ground.water_depth_m": 3.0})
    )
    assert following.founded.design.conditions.fill.water_depth_m == 3.0
    assert following.quantities == level.quantities


def test_an_unsolved_wall_has_an_allowance_above_any_that_is_built(tmp_path):
    masonry = {"walls.types": ["conventional", "modified"], "slope.enabled": False}
    built, unsolved = (
        retaining(plan_on(tmp_path, hillside(30, drop_m), straight(8), masonry))[0] for drop_m in (5, 12)
    )
    assert (unsolved.status, unsolved.cost, built.allowance) == ("unsolved", 0, 0)
    assert unsolved.allowance > built.cost
