"""Nailed faces: their strengths, layout and quantities, on planes where each has a closed form."""

import numpy as np
import pytest
from support import ORIGIN, ROAD_LEVEL_M, WALL_LINE_M, flat, plan_cut, plan_on, rising

NAILED = {"cut.treatments": "nailed"}


def test_a_nails_allowable_strengths(tmp_path):
    nail = plan_cut(tmp_path, flat(3), NAILED).cuts[0].slope.supports[0]
    assert (nail.bar_kn, nail.bond_kn_m) == pytest.approx((490.9 * 0.5 / 1.8, np.pi * 0.1 * 100 / 2), rel=1e-3)
    # The facing's bending, by the short form that is commonly quoted: (a + a) h f / 265, for 283 mm²/m.
    assert nail.head_kn == pytest.approx(2 * 283 * 0.1 * 500 / 265 / 1.5, rel=0.04)


def test_the_quantities_and_earthwork_of_a_nailed_face(tmp_path):
    plan = plan_cut(tmp_path, rising(20, 3.5), NAILED, length_m=30)
    height_m = 3.5 / (1 - np.tan(np.radians(20)) / 4)
    nail_m = plan.cuts[0].treatment.nail_m
    expected = {
        "nail_m": 60 * nail_m,
        "nail_heads": 60,
        "weep_holes": 20,
        "sprayed_facing_m2": 30 * height_m * 17**0.5 / 4,
    }
    assert plan.totals.quantities == pytest.approx(expected, rel=1e-3)
    over_road_m2 = (3.5 - np.tan(np.radians(20)) * WALL_LINE_M / 2) * WALL_LINE_M
    assert plan.totals.earthwork["cut_soil_m3"] == pytest.approx(
        30 * (over_road_m2 + 3.5 * height_m / 8), rel=3e-3
    )


def test_the_nails_that_are_set_out_are_those_that_were_checked(tmp_path):
    plan = plan_cut(tmp_path, rising(25, 4), NAILED, length_m=20)
    heads, tips = (
        np.vstack([getattr(panel.nailed, end) for panel in plan.panels]) - (*ORIGIN, 0)
        for end in ("heads", "tips")
    )
    columns_m = np.unique(heads[:, 0].round(6))
    assert np.diff([0, *columns_m, 20]) == pytest.approx(20 / 14 * np.array([0.5, *[1] * 13, 0.5]))
    checked = np.array([(*nail.head, *nail.tip) for nail in plan.cuts[0].slope.supports]) * (-1, 1, -1, 1)
    assert np.hstack([heads[:, 1:], tips[:, 1:]]) == pytest.approx(np.tile(checked, (14, 1)), abs=1e-3)
    assert np.diff(checked[:, 1]) == pytest.approx(-1.5)
    assert ROAD_LEVEL_M + plan.cuts[0].height_m - checked[0, 1] <= 0.301


def test_a_nail_bonds_better_from_where_it_enters_rock(tmp_path):
    top, *_, bottom = plan_cut(tmp_path, flat(4), NAILED | {"ground.rock_depth_m": 1}).cuts[0].slope.supports
    assert top.rock_from_m == pytest.approx(0.7 / np.sin(np.radians(15)), abs=0.25)
    assert (bottom.rock_from_m, bottom.bond_kn_m) == (0, pytest.approx(3 * top.bond_kn_m))


def test_no_nail_comes_out_of_the_back_of_a_ridge(tmp_path):
    def ridge(x, y):
        return ROAD_LEVEL_M + np.clip(4 - 1.2 * (y - WALL_LINE_M - 2), -2, 4) + 0 * x

    (span,) = plan_cut(tmp_path, ridge, NAILED, cell=0.25).cut_spans
    assert not span.is_designed
    assert "come out of the ground" in span.reason


def test_nails_inside_a_hairpin_are_noted(tmp_path):
    turn = np.linspace(-np.pi / 2, np.pi / 2, 30)
    xy = [(0, -6), *np.column_stack([60 + 6 * np.cos(turn), 6 * np.sin(turn)]), (0, 6)]
    plan = plan_on(
        tmp_path,
        flat(5),
        [(x, y, ROAD_LEVEL_M) for x, y in xy],
        NAILED | {"road.widening": False, "road.speed_kmh": 0},
    )
    inside, outside = (
        " ".join(note for panel in plan.panels if panel.side == side for note in panel.notes)
        for side in ("left", "right")
    )
    assert "cross others" in inside
    assert "pass under another leg" in inside
    assert "nails" not in outside


def test_a_work_placed_on_the_face_or_over_its_nails_is_for_review(tmp_path):
    works = [
        {"type": "turf", "side": "left"},
        {"type": "turf", "side": "left", "offset_m": 6},
        {"type": "check_wall", "side": "left", "offset_m": 6},
    ]
    plan = plan_cut(tmp_path, flat(3), NAILED | {"work": works})
    assert ["nailed face" in " ".join(panel.notes) for panel in plan.panels[1:]] == [True, False, True]
