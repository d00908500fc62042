import numpy as np
import pytest
from support import NO_BREAST, ROAD_LEVEL_M, flat, hillside, plan_on, retaining


def test_a_forced_wall_stands_where_fill_would_be_enough(tmp_path):
    plan = plan_on(
        tmp_path, hillside(0, 3), settings={"zone": [{"from": 8, "to": 16, "side": "Left", "wall": "force"}]}
    )
    assert [(p.side, p.from_m, p.to_m, p.height_m) for p in retaining(plan)] == [("left", 8, 16, 3.7)]


@pytest.mark.parametrize(("gap", "walls"), [((39, 45), 1), ((39, 49), 2)])
def test_only_a_gap_of_one_bay_is_closed(tmp_path, gap, walls):
    def level(x, y):
        return np.where((x > gap[0]) & (x < gap[1]), ROAD_LEVEL_M, hillside(30, 2)(x, y))

    assert len({p.wall for p in retaining(plan_on(tmp_path, level))}) == walls


@pytest.mark.parametrize(("above_m", "settings"), [(1.9, {}), (4, NO_BREAST), (4, {"ground.class": "rock"})])
def test_no_breast_wall(tmp_path, above_m, settings):
    assert not plan_on(tmp_path, flat(above_m), settings=settings).panels
