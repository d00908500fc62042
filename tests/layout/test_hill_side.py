"""Breast walls, roadway earthwork and placed works, on planes where each has a closed form."""

import numpy as np
import pytest
from support import ROAD_LEVEL_M, WALL_LINE_M, hillside, plan_on, retaining, straight, total

NO_BREAST = {"breast.enabled": False}


def flat(above_m):
    return lambda x, y: ROAD_LEVEL_M + above_m + 0 * y


def breasts(plan):
    return [panel for panel in plan.panels if panel.role == "breast"]


@pytest.mark.parametrize(
    ("settings", "soil_m2", "rock_m2"),
    [
        (NO_BREAST, 2 * WALL_LINE_M * 4 + 16, 0),
        ({"ground.class": "rock"}, 0, 2 * WALL_LINE_M * 4 + 4),
        ({"ground.rock_depth_m": 1}, 2 * (WALL_LINE_M + 0.75) + 1, 2 * WALL_LINE_M * 3 + 2.25),
    ],
)
def test_a_box_cut(tmp_path, settings, soil_m2, rock_m2):
    plan = plan_on(tmp_path, flat(4), settings=settings)
    found = [plan.totals.earthwork.get(key, 0) / 96 for key in ("cut_soil_m3", "cut_rock_m3", "fill_m3")]
    # Where the slope changes between two points of a section, the corner is cut.
    assert found == pytest.approx([soil_m2, rock_m2, 0], rel=0.01 if soil_m2 and rock_m2 else 1e-3)
    assert (plan.panels, plan.totals.cost) == ((), 0)
    assert plan.totals.earthwork_cost == pytest.approx(96 * (200 * found[0] + 700 * found[1]))


def test_an_embankment(tmp_path):
    plan = plan_on(tmp_path, flat(-2))
    assert plan.totals.earthwork == pytest.approx({"fill_m3": 96 * (6.25 * 2 + 1.5 * 4)}, rel=1e-3)
    assert plan.sections_gdf()["fill_m3"].sum() == pytest.approx(plan.totals.earthwork["fill_m3"])


def test_breast_walls_in_a_cut_and_nothing_dug_twice(tmp_path):
    plan = plan_on(tmp_path, flat(4))
    for panel in breasts(plan):
        assert (panel.type, panel.masonry, panel.status, panel.height_m) == ("breast", "mortar", "ok", 2.1)
        assert panel.toe_level_m == pytest.approx(ROAD_LEVEL_M - 0.6)
        assert abs(panel.toe_line[0, 1] - 3_500_000) == pytest.approx(WALL_LINE_M)
    assert sum(panel.length_m for panel in breasts(plan)) == pytest.approx(192)
    base_m, back_m = plan.panels[0].base_width_m, 0.3 + 1.65 / 3 + 0.6
    beyond_m2 = (2.5 - (base_m - back_m)) ** 2 / 2
    assert plan.totals.earthwork["cut_soil_m3"] == pytest.approx(192 * (4 * WALL_LINE_M + beyond_m2), rel=2e-3)
    assert plan.totals.quantities["excavation_soil_m3"] == pytest.approx(
        192 * base_m * (4.6 + base_m / 8), rel=1e-3
    )


@pytest.mark.parametrize(("above_m", "settings"), [(1.9, {}), (4, NO_BREAST), (4, {"ground.class": "rock"})])
def test_no_breast_wall(tmp_path, above_m, settings):
    assert not plan_on(tmp_path, flat(above_m), settings=settings).panels


def test_a_hill_that_cannot_stand_is_billed_for_review_with_its_failed_checks(tmp_path):
    plan = plan_on(tmp_path, hillside(50, 1), straight(16))
    for panel in breasts(plan):
        assert (panel.status, panel.base_width_m) == ("review", 1.45)
        assert not all(check.ok for check in panel.checks)
        assert "landslide" in panel.notes[0]
    assert len(breasts(plan)) == 2
    assert any("closed there" in warning for warning in plan.warnings)


def test_fill_behind_a_wall_is_counted_once(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 4), straight(16), {**NO_BREAST, "walls.types": ["modified"]})
    (panel, _), rise = retaining(plan), np.tan(np.radians(30))
    heel_m = abs(panel.founded.toe_offset_m[0]) - panel.base_width_m
    depth_m = 4.15 - rise * (WALL_LINE_M - heel_m)
    stone_m3 = sum(m.quantity.sum() for m in panel.founded.measurement.measures if m.part == "Beyond the heel")
    whole_m2 = (depth_m + 4.15 - rise * (WALL_LINE_M + 3.125)) / 2 * (heel_m + 3.125)
    assert plan.totals.earthwork["fill_m3"] + stone_m3 == pytest.approx(16 * whole_m2, rel=5e-3)


def test_a_bridge_has_no_earthwork_and_says_so(tmp_path):
    plan = plan_on(tmp_path, flat(-2), settings={"zone": [{"from": 0, "to": 48, "wall": "forbid"}]})
    assert plan.totals.earthwork["fill_m3"] == pytest.approx(48 * 18.5, rel=1e-3)
    assert any("earthwork.enabled" in warning for warning in plan.warnings)


def test_terrain_that_ends_before_the_cut_does_is_not_read_as_zero(tmp_path):
    plan = plan_on(tmp_path, flat(6), settings=NO_BREAST, box=(-20, -8, 120, 8))
    assert not plan.totals.earthwork
    assert any("terrain ends" in warning for warning in plan.warnings)


def test_placed_works(tmp_path):
    reach = {"from": 8, "to": 24, "side": "right"}
    works = [
        {**reach, "type": "check_wall", "offset_m": 16, "height_m": 1.5},
        {**reach, "type": "toe_wall", "offset_m": 14, "side": "left"},
        {**reach, "type": "riprap", "offset_m": 20, "width_m": 5},
        {**reach, "type": "revetment", "side": "left", "width_m": 1},
        {"from": 40, "to": 48, "side": "right", "type": "return_wall"},
    ]
    plan = plan_on(tmp_path, hillside(20, 0), straight(48), {"work": works, **NO_BREAST}, out=tmp_path / "out")
    by_type = {
        name: [p for p in plan.panels if name in (p.type, p.role)]
        for name in ("check_wall", "toe_wall", "riprap", "revetment", "return")
    }
    assert [sum(p.length_m for p in found) for found in by_type.values()] == pytest.approx([16, 16, 16, 16, 8])
    assert total(by_type["riprap"], "riprap_m3") == pytest.approx(
        16 * 5 / np.cos(np.radians(20)) * 0.5, rel=1e-3
    )
    assert total(by_type["revetment"], "revetment_m3") == pytest.approx(16 * 2**0.5 * 0.3, rel=1e-3)
    for panel in by_type["check_wall"] + by_type["toe_wall"]:
        assert all(check.ok for check in panel.checks)
        assert panel.foundation_depth_m >= 0.6 - 1e-6
        # Both face down the hill, which falls to the south.
        assert panel.founded.toe_line.xy[0, 1] < panel.founded.heel_line.xy[0, 1]


def test_walls_whose_heels_meet_are_for_review(tmp_path):
    plan = plan_on(tmp_path, flat(-6.5), straight(16), {"walls.types": ["cantilever"]})
    assert {(panel.status, "heel meets" in " ".join(panel.notes)) for panel in plan.panels} == {
        ("review", True)
    }
