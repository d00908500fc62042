"""The billed quantities are compared with a count of small cells, in which no cell belongs to two items."""

from collections import Counter

import numpy as np
import pytest
from fine_grid import Section, billed, centres, count_walls, ground_of, name_cells
from support import (
    ORIGIN,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    WALLS_ALONE,
    breasts,
    hillside,
    plan_on,
    retaining,
    straight,
)

from roadwalls.walls.registry import FOOTED_TYPES


def bumpy(drop_m):
    return lambda x, y: hillside(25, drop_m)(x, y) + 0.5 * np.sin(x / 5) + 0.3 * np.sin(y / 2)


def assert_agrees(bill, count):
    assert bill == pytest.approx({name: count[name] for name in bill}, rel=0.01)


@pytest.mark.parametrize("kind", FOOTED_TYPES)
def test_every_type_with_working_space_over_rock(tmp_path, kind):
    settings = {"estimate.working_space_m": 0.3, "ground.rock_depth_m": 0.6, "ground.bearing_kpa": 400}
    # Gabions are low, and are billed as whole baskets, so theirs is a level road.
    drop_m, grade = (1.5, 0) if kind == "gabion" else (4.5, 0.05)
    zones = {"zone": [{"side": "right", "wall": "force"}]}
    plan = plan_on(
        tmp_path, bumpy(drop_m), straight(8, grade), {**WALLS_ALONE, **settings, **zones, "walls.types": [kind]}
    )
    assert {panel.type for panel in retaining(plan)} == {kind}
    assert_agrees(billed(retaining(plan)), count_walls(retaining(plan), ground_of(tmp_path / "dem.tif"), 0.3))


@pytest.mark.parametrize("outward", [1, -1])
@pytest.mark.parametrize("step_m", [None, 0.5])
def test_both_sides_of_a_hairpin(tmp_path, outward, step_m):
    radius_m, turns = 16.0, np.linspace(0, 1.5, 61)
    line = [(radius_m * np.cos(turn), radius_m * np.sin(turn), ROAD_LEVEL_M + 0.8 * turn) for turn in turns]

    def cone(x, y):
        return ROAD_LEVEL_M - 1.2 - 0.5 * outward * (np.hypot(x, y) - radius_m)

    plan = plan_on(tmp_path, cone, line, {**WALLS_ALONE, "walls.type_step_m": step_m}, box=(-40, -40, 60, 60))
    assert {panel.side for panel in retaining(plan)} == {"right" if outward > 0 else "left"}
    count = count_walls(retaining(plan), ground_of(tmp_path / "dem.tif"), per_metre=1)
    assert_agrees(billed(retaining(plan)), count)


@pytest.mark.parametrize("working_m", [0, 0.4])
@pytest.mark.parametrize(("slope_deg", "drop_m"), [(33, 2.5), (30, 4), (36, 2)])
def test_a_whole_cross_section_counts_nothing_twice(tmp_path, slope_deg, drop_m, working_m):
    level = hillside(slope_deg, drop_m)
    settings = {"slope.enabled": False, "estimate.working_space_m": working_m, "ground.bearing_kpa": 400}
    plan = plan_on(tmp_path, level, straight(8), settings)
    rng, cell_m = np.random.default_rng(1), 0.005
    y = centres(-9, 20, cell_m, rng)[:, None]
    z = centres(ROAD_LEVEL_M - 8, ROAD_LEVEL_M + 16, 0.04, rng, [len(y)])
    ground_m = level(0, y)

    (valley,), named = retaining(plan), Counter()
    toe_y, heel_y = (line.xy[0, 1] - ORIGIN[1] for line in (valley.founded.toe_line, valley.founded.heel_line))
    finished_m = ROAD_LEVEL_M + np.maximum(y - WALL_LINE_M, 0)
    is_walls = np.zeros(np.broadcast(y, z).shape, dtype=bool)
    is_dug = is_walls.copy()
    for panel in plan.panels:
        wall = panel.founded
        section = Section(wall.design, wall.height_at_m(0), working_m)
        x, refilled_z = y - (wall.toe_line.xy[0, 1] - ORIGIN[1]), None
        if panel.role == "breast":
            behind_m = wall.top_line.levels_m[0] + x - section.top_back_m
            finished_m = np.where(x > section.top_back_m, behind_m, ROAD_LEVEL_M)
            refilled_z = finished_m - wall.toe_level_m
        cells = name_cells(section, x, z - wall.toe_level_m, ground_m - wall.toe_level_m, np.inf, refilled_z)
        named.update({name: cells[name].sum() for name in ("built", "stone", "earth")})
        is_walls |= cells["built"] | cells["stone"] | cells["earth"]
        is_dug |= cells["dug"]
    named["removed"] = (is_dug | ((z < ground_m) & (z > finished_m) & (y > toe_y))).sum()
    named["fill"] = ((z > ground_m) & (z < ROAD_LEVEL_M) & (y > heel_y) & ~is_walls).sum()

    bill, roadway = billed(plan.panels), plan.totals.earthwork
    assert len(breasts(plan)) == (slope_deg != 30)
    found = {name: bill[name] for name in ("built", "stone", "earth")}
    found |= {"removed": bill["dug"] + roadway.get("cut_soil_m3", 0), "fill": roadway.get("fill_m3", 0)}
    assert found == pytest.approx({name: 8 * cell_m * 0.04 * named[name] for name in found}, rel=0.01)


@pytest.mark.parametrize(("kind", "working_m"), [("conventional", 0), ("modified", 0.3), ("cantilever", 0.3)])
@pytest.mark.parametrize("closed", [{"from": 8}, {"to": 8}], ids=["ahead", "behind"])
def test_a_wall_and_its_return_share_their_corner(tmp_path, kind, working_m, closed):
    level = hillside(25, 3)
    bridge = {
        "zone": [{**closed, "wall": "forbid"}],
        "walls.types": [kind],
        "estimate.working_space_m": working_m,
    }
    plan = plan_on(tmp_path, level, straight(16), {**WALLS_ALONE, **bridge})
    (panel,), (end,) = retaining(plan), [each for each in plan.panels if each.end_return]
    wall, own = (Section(each.founded.design, each.founded.height_at_m(0), working_m) for each in (panel, end))
    toe_y = panel.founded.toe_line.xy[0, 1] - ORIGIN[1]
    (toe_x, _), (_, far_y) = end.founded.toe_line.xy[[0, -1]] - ORIGIN
    back = -1 if "from" in closed else 1

    rng, count = np.random.default_rng(2), Counter()
    for along_m in np.arange(-2.975, 8, 0.05):  # from the wall's end, back along it
        y = centres(toe_y - 0.5, 4, 0.03, rng)[:, None]
        z = centres(ROAD_LEVEL_M - 6, ROAD_LEVEL_M + 2, 0.08, rng, [len(y)])
        ground_m, across_m = level(0, y), back * (8 - toe_x) + along_m + rng.uniform(-0.025, 0.025, y.shape)
        first, second = (
            name_cells(section, x, z - each.founded.toe_level_m, ground_m - each.founded.toe_level_m, np.inf)
            for section, each, x in ((wall, panel, y - toe_y), (own, end, across_m))
        )
        first = {name: cells & (along_m > 0) for name, cells in first.items()}
        is_behind = wall.behind_m(y - toe_y, z - panel.founded.toe_level_m) > 0
        # The return runs in from the back of the wall's top.
        within = (y < far_y) & (y - toe_y > wall.top_back_m)
        built = first["built"] | (second["built"] & within & (is_behind | (along_m < 0)))
        stone = (first["stone"] | (second["stone"] & within & is_behind)) & ~built
        dug = first["dug"] | (second["dug"] & within & (is_behind | (along_m < 0)))
        earth = (first["earth"] | (dug & (z < ROAD_LEVEL_M - 0.15))) & ~built & ~stone
        displaced = (
            (built | stone)
            & (z > ground_m)
            & (z < ROAD_LEVEL_M - 0.15)
            & ~(first["built"] | first["stone"] | first["earth"])
        )
        for name, cells in {
            "built": built,
            "stone": stone,
            "dug": dug,
            "earth": earth,
            "fill": displaced,
        }.items():
            count[name] += cells.sum() * 0.05 * 0.03 * 0.08
    assert_agrees(billed([panel, end]), count)
    assert end.end_return.displaced_fill_m3 == pytest.approx(count["fill"], rel=0.02, abs=0.1)
