"""Roadway cut and fill, on planes where each has a closed form."""

import numpy as np
import pytest
from support import (
    NO_BREAST,
    WALL_LINE_M,
    flat,
    hillside,
    plan_on,
    retaining,
    straight,
)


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
