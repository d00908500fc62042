from support import (
    hillside,
    plan_on,
)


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
