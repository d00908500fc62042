"""Breast walls, on planes where each has a closed form."""

import pytest
from support import (
    ROAD_LEVEL_M,
    WALL_LINE_M,
    breasts,
    flat,
    hillside,
    plan_on,
    straight,
)


def test_breast_walls_in_a_cut_and_nothing_dug_twice(tmp_path):
    plan = plan_on(tmp_path, flat(4))
    for panel in breasts(plan):
        assert (panel.type, panel.masonry, panel.status, panel.height_m) == ("breast", "mortar", "ok", 2.1)
        assert panel.toe_level_m == pytest.approx(ROAD_LEVEL_M - 0.6)
        assert abs(panel.toe_line[0, 1] - 3_500_000) == pytest.approx(WALL_LINE_M)
    assert sum(panel.length_m for panel in breasts(plan)) == pytest.approx(192)
    base_m, back_m = plan.panels[0].base_width_m, 0.3 + 1.65 / 3 + 0.6
    beyond_m2 = (2.5 - (base_m + 0.6 - back_m)) ** 2 / 2
    assert plan.totals.earthwork["cut_soil_m3"] == pytest.approx(192 * (4 * WALL_LINE_M + beyond_m2), rel=2e-3)
    assert plan.totals.quantities["excavation_soil_m3"] == pytest.approx(
        192 * (base_m * (4.6 + base_m / 8) + 0.6 * (4.6 + base_m / 4)), rel=1e-3
    )


def test_a_wall_that_fails_under_its_own_wedge_is_not_billed(tmp_path):
    weak = {"slope.enabled": False, "ground.phi_deg": 25, "ground.cohesion_kpa": 0}
    plan = plan_on(tmp_path, hillside(50, 1), straight(16), weak)
    assert [(panel.status, panel.cost) for panel in breasts(plan)] == [("unsolved", 0)] * 2
    standing = plan_on(tmp_path, hillside(50, 1), straight(16), {"slope.enabled": False})
    for unsolved, built in zip(breasts(plan), breasts(standing), strict=True):
        assert unsolved.allowance > built.cost > 0
    assert any("measured only that far" in warning for warning in plan.warnings)


def test_rock_behind_a_breast_wall_takes_its_thrust_away(tmp_path):
    weak = {"slope.enabled": False, "ground.phi_deg": 25, "ground.cohesion_kpa": 0, "breast.rise_m": 3}
    in_soil, on_rock = (
        breasts(plan_on(tmp_path, hillside(20, 0.1), straight(8), weak | rock))[0]
        for rock in ({}, {"ground.rock_depth_m": 0.3})
    )
    assert (in_soil.status, on_rock.status) == ("unsolved", "ok")
