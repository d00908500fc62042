import pytest
from support import flat, hillside, plan_on, straight


def test_a_zone_off_the_road_is_warned_of(tmp_path):
    plan = plan_on(
        tmp_path, hillside(30, 2), settings={"zone": [{"from": "5+000", "to": "6+000", "wall": "forbid"}]}
    )
    assert any("Zone 1 (5+000 to 6+000)" in warning for warning in plan.warnings)


def test_a_coarse_dem_is_warned_of(tmp_path):
    assert any(
        "coarse" in w and "not for design" in w for w in plan_on(tmp_path, hillside(30, 2), cell=10).warnings
    )
    assert not any("coarse" in w for w in plan_on(tmp_path, hillside(30, 2), cell=5).warnings)


@pytest.mark.parametrize(
    ("settings", "is_assumed"),
    [
        ({"nails.soil_bond_kpa": 120}, False),
        ({"nails.rock_bond_kpa": 400}, True),
        ({"nails.soil_bond_kpa": 120, "ground.rock_depth_m": 2}, True),
    ],
)
def test_the_bond_is_assumed_until_it_is_set_for_the_ground_that_is_there(tmp_path, settings, is_assumed):
    plan = plan_on(tmp_path, flat(3), straight(8), {"cut.treatments": "nailed", **settings})
    assert plan.totals.quantities["nail_m"]
    assert any("bond of nails is assumed" in warning for warning in plan.warnings) == is_assumed
