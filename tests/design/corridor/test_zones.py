import pytest
from support import hillside, plan_on, ranges, retaining, straight


def test_zones_put_joints_at_their_ends_and_change_the_design(tmp_path):
    zones = [{"from": 10.5, "to": 20, "ground": {"class": "rock"}}, {"from": 30, "to": 41, "wall": "forbid"}]
    panels = retaining(
        plan_on(tmp_path, hillside(30, 2), straight(48), {"zone": zones, "ground.bearing_kpa": 150})
    )
    assert ranges(panels) == [(0, 8), (8, 10.5), (10.5, 16), (16, 20), (20, 28), (28, 30), (41, 48)]
    assert [p.from_m for p in panels if "excavation_rock_m3" in p.quantities] == [10.5, 16]
    assert [next(c.limit for c in p.checks if c.name == "bearing") for p in panels[1:3]] == [150, 600]


def test_a_zone_widens_one_side_with_a_taper(tmp_path):
    zones = [{"from": 40, "to": 60, "side": "right", "road": {"width_m": 10.25}}]
    table = (
        plan_on(tmp_path, hillside(30, 2), settings={"zone": zones})
        .sections_gdf()
        .set_index(["side", "chainage_m"])
        .wall_offset_m
    )
    assert [table["right", at] for at in (28, 36, 40, 60)] == pytest.approx([3.725, 4.925, 5.725, 5.725])
    assert table["left", 40] == pytest.approx(-3.725)
