import pytest
from support import hillside, plan_on, ranges, retaining, straight


def test_stations_are_whole_multiples_and_both_ends(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 2), straight(21), {"road.start_chainage": "12+341"})
    assert list(plan.sections_gdf().chainage_m[::2]) == [12341, 12344, 12348, 12352, 12356, 12360, 12362]
    assert ranges(retaining(plan)) == [(12341, 12348), (12348, 12356), (12356, 12362)]


def test_long_bays_are_split_equally(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 2), straight(40), {"road.interval_m": 20})
    assert [p.length_m for p in retaining(plan)] == pytest.approx([20 / 3] * 6)
