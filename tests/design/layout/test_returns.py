"""Walls that end high above the ground. Their quantities are counted in test_quantities.py."""

import json

import numpy as np
import pytest
from support import NO_BREAST, ORIGIN, WALL_LINE_M, hillside, plan_on, retaining, straight

BRIDGES = {
    "slope.enabled": False,
    **NO_BREAST,
    "zone": [{"to": 8, "wall": "forbid"}, {"from": 24, "wall": "forbid"}],
}


def returns(plan):
    return [panel for panel in plan.panels if panel.end_return]


def test_each_high_end_runs_in_until_the_ground_comes_up(tmp_path):
    plan = plan_on(tmp_path, hillside(35, 3), straight(32), BRIDGES, out=tmp_path / "out", only="schedule")
    assert [(end.panel, end.role, end.end_return.closes) for end in returns(plan)] == [
        ("R1A-1", "return", "R1-1"),
        ("R1B-1", "return", "R1-2"),
    ]
    for end, at_m, panel in zip(returns(plan), (8, 24), retaining(plan)):
        x, y = (end.founded.top_line.xy - ORIGIN).T
        assert x == pytest.approx(at_m)
        # From the back of the wall's top, to where the drop is too small to need a wall.
        assert y[0] == pytest.approx(0.6 - WALL_LINE_M)
        assert y[-1] + WALL_LINE_M == pytest.approx(
            (3 - plan.project.walls.min_drop_m) / np.tan(np.radians(35)), abs=0.1
        )
        assert end.founded.toe_level_m <= panel.founded.toe_level_m + 1e-6
        assert 8 < end.founded.heel_line.xy[0, 0] - ORIGIN[0] < 24
        assert all(check.ok for check in end.checks)
        assert "parapet_m" not in end.quantities
    assert plan.totals.cost == pytest.approx(sum(panel.cost for panel in plan.panels))
    written = json.loads((tmp_path / "out" / "plan.json").read_text())["panels"]
    assert [panel["closes"] for panel in written if panel["role"] == "return"] == ["R1-1", "R1-2"]


@pytest.mark.parametrize(
    ("drop_m", "more", "count"), [(1.45, {}, 0), (1.55, {}, 2), (3, {"walls.return_above_m": 3.5}, 0)]
)
def test_a_low_end_needs_no_return(tmp_path, drop_m, more, count):
    plan = plan_on(tmp_path, hillside(35, drop_m), straight(32), {**BRIDGES, **more})
    assert (len(retaining(plan)), len(returns(plan))) == (2, count)


def test_a_wall_may_go_on_past_the_planned_road(tmp_path):
    plan = plan_on(tmp_path, hillside(35, 3), straight(16), {"slope.enabled": False})
    assert returns(plan) == []
    assert "except at the ends of the planned road" in plan.assumptions["Wall ends"]


def test_a_higher_end_costs_more(tmp_path):
    costs = [
        returns(plan_on(tmp_path, hillside(35, drop_m), straight(32), BRIDGES))[0].cost
        for drop_m in (1.6, 2.5, 3.5)
    ]
    assert costs == sorted(costs)


def test_returns_from_both_sides_do_not_cross(tmp_path):
    zones = [{"to": 8, "wall": "force"}, {"from": 8, "wall": "forbid"}]
    plan = plan_on(tmp_path, hillside(0, 4), straight(16), {**BRIDGES, "zone": zones})
    assert len(returns(plan)) == 2
    for end in returns(plan):
        sign = 1 if end.side == "left" else -1
        assert (sign * (end.founded.top_line.xy[:, 1] - ORIGIN[1])).min() >= -1e-6
