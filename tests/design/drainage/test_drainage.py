"""Culverts, the hill-side drain, and gullies."""

import math

import numpy as np
import pytest
from support import (
    ROAD_LEVEL_M,
    WALL_LINE_M,
    WALLS_ALONE,
    hillside,
    old_rates,
    plan_on,
    ranges,
    retaining,
    straight,
    total,
)

import roadwalls


def with_culverts(folder, *culverts, drop_m=3, **settings):
    return plan_on(
        folder, hillside(30, drop_m), straight(32), {**WALLS_ALONE, "culvert": list(culverts), **settings}
    )


def pierced(plan):
    return next(panel for panel in plan.panels if panel.panel == plan.drainage.culverts[0].openings[0].panel)


@pytest.mark.parametrize("typed", [{}, {"walls.type_step_m": 0.5}])
def test_a_culvert_has_joints_either_side_and_its_own_item(tmp_path, typed):
    plan = with_culverts(tmp_path, {"at": "0+013", "name": "Spring"}, **typed)
    (culvert,) = plan.drainage.culverts
    assert (pierced(plan).from_m, pierced(plan).to_m, pierced(plan).status) == (12, 14, "ok")
    assert min(to_m - from_m for from_m, to_m in ranges(retaining(plan))) >= 2
    # From the back of the drain to the face of the wall, which leans out below its top.
    assert 2 * WALL_LINE_M < culvert.length_m < 2 * WALL_LINE_M + 1.5
    assert plan.totals.earthwork["pipe_culvert_m"] == culvert.length_m
    without = with_culverts(tmp_path, **typed)
    assert plan.totals.earthwork_cost - without.totals.earthwork_cost == pytest.approx(
        12_000 * culvert.length_m, rel=1e-3
    )


def test_the_opening_is_taken_out_of_the_wall_and_its_backing(tmp_path):
    level_m = ROAD_LEVEL_M - 2.5
    opened = with_culverts(tmp_path, {"at": 13, "width_m": 1, "height_m": 1.2, "invert_level_m": level_m})
    whole, section = with_culverts(tmp_path), pierced(opened).founded.section
    front, back = (
        np.interp(level_m + 0.6, *face[:, ::-1].T)
        for face in (section.outline[[4, 3]], section.outline[[1, 2]])
    )
    less = {key: total(whole.panels, key) - total(opened.panels, key) for key in whole.totals.quantities}
    assert less["masonry_dry_m3"] + less["masonry_mortar_m3"] == pytest.approx(
        1.2 * abs(front - back), rel=0.01
    )
    assert less["backfill_stone_m3"] == pytest.approx(1.2 * 0.6, rel=0.01)
    assert "slab_culvert_m" in opened.totals.earthwork


def test_a_low_wall_is_deepened_to_clear_a_culvert(tmp_path):
    plan = with_culverts(tmp_path, {"at": 13, "width_m": 1.4}, drop_m=0.8, **{"walls.fill_reach_m": 0.5})
    panel, (opening,) = pierced(plan), plan.drainage.culverts[0].openings
    assert opening.invert_level_m + 1.4 <= ROAD_LEVEL_M - 0.15 - 0.6 + 1e-6
    assert panel.founded.toe_level_m <= opening.invert_level_m - 0.6 + 1e-6
    assert any("a channel must be dug" in note for note in panel.notes)


def test_a_wide_opening_is_for_review(tmp_path):
    panel = pierced(with_culverts(tmp_path, {"at": 13, "width_m": 3, "height_m": 1.5}))
    assert (panel.from_m, panel.to_m, panel.status) == (11, 15, "review")


@pytest.mark.parametrize(
    ("culverts", "message"),
    [
        ([{"at": 13}, {"at": 13.5}], "overlap"),
        ([{"at": 13, "invert_level_m": ROAD_LEVEL_M}], "above the top of the wall"),
        ([{"at": 0.013}], "Is it in km"),
        ([{"width_m": 1}], "at"),
    ],
)
def test_an_impossible_culvert_is_refused(tmp_path, culverts, message):
    with pytest.raises(roadwalls.InputError, match=message):
        with_culverts(tmp_path, *culverts)


def test_a_culvert_off_the_road_is_named(tmp_path):
    plan = with_culverts(tmp_path, {"at": 500})
    assert plan.drainage.culverts == ()
    assert any("outside the planned road, and change nothing: 0+500" in each for each in plan.warnings)


def test_the_drain_runs_wherever_the_road_is_in_cut(tmp_path):
    radius_m, turns = 20.0, np.linspace(0, 2.4, 121)
    line = [(radius_m * np.cos(turn), radius_m * np.sin(turn), ROAD_LEVEL_M) for turn in turns]

    widening_m = 0.9  # on the inside of this bend

    def drain_m(settings):
        plan = plan_on(
            tmp_path,
            lambda x, y: ROAD_LEVEL_M - 0.5 * (np.hypot(x, y) - radius_m),
            line,
            {**WALLS_ALONE, "road.from": 8, "road.to": 40, **settings},
        )
        return plan.totals.earthwork.get("hill_drain_m")

    assert drain_m({}) is None
    assert drain_m({"earthwork.hill_drain": True}) == pytest.approx(
        1.6 * (radius_m - WALL_LINE_M - widening_m + 0.3), rel=2e-3
    )


def test_an_old_rates_file_lists_drainage_as_unpriced(tmp_path):
    plan = with_culverts(
        tmp_path, {"at": 13}, **{"estimate.rates": str(old_rates(tmp_path)), "earthwork.hill_drain": True}
    )
    assert set(plan.totals.unpriced) == {"hill_drain_m", "pipe_culvert_m"}


GROUNDS = {
    "gully": lambda x, y: 3 * np.maximum(1 - np.abs(x - 48) / 9, 0),
    "rill": lambda x, y: 0.8 * np.maximum(1 - np.abs(x - 48) / 4, 0),
    "pit": lambda x, y: 3 * np.maximum(1 - np.hypot(x - 48, y + 4) / 9, 0),
    "broad hollow": lambda x, y: 4 * np.maximum(1 - ((x - 48) / 45) ** 2, 0),
    "ledge": lambda x, y: 3 / (1 + math.e ** (48 - x)),
}


@pytest.mark.parametrize("ground", GROUNDS)
def test_only_a_notch_that_runs_down_the_hill_is_a_gully(tmp_path, ground):
    plan = plan_on(tmp_path, lambda x, y: hillside(30, 1.5)(x, y) - GROUNDS[ground](x, y), settings=WALLS_ALONE)
    noted = [panel for panel in plan.panels if any("no culvert is placed" in note for note in panel.notes)]
    assert len(noted) == len(plan.drainage.gullies) == (ground == "gully")
    assert all(panel.from_m - 2 <= 48 <= panel.to_m + 2 for panel in noted)


def test_a_gully_with_a_culvert_has_no_warning(tmp_path):
    plan = plan_on(
        tmp_path,
        lambda x, y: hillside(30, 1.5)(x, y) - GROUNDS["gully"](x, y),
        settings={**WALLS_ALONE, "culvert": [{"at": 48}]},
    )
    assert plan.drainage.gullies == ()
