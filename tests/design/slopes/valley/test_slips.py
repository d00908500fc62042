from itertools import product

import numpy as np
import pytest
from by_polygons import by_polygons
from support import NO_REMEDY, ROAD_LEVEL_M, SAMPLES, hillside, plan_on, retaining, straight

from roadwalls.design.sections.finished import finish_road
from roadwalls.design.slopes.valley.sections import WallGround, WallSections
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project
from roadwalls.mechanics.slips.search import try_circles
from roadwalls.outputs.views.summaries import slip_stretches

ONE_PANEL = straight(8)
NO_BREAST = {"breast.enabled": False, **NO_REMEDY}


@pytest.mark.parametrize(
    ("slope_deg", "drop_m", "settings", "given"),
    [
        (30, 2.5, {}, {}),
        (40, 3, {}, {}),
        (30, 2.5, {"ground.rock_depth_m": 2.5}, {"rock_m": 2.5}),
        (
            25,
            2.5,
            {"ground.water_depth_m": 2, "walls.types": ["conventional"]},
            {"water_m": ROAD_LEVEL_M - 2.15},
        ),
    ],
)
def test_the_factor_agrees_with_polygons_sliced_by_hand(tmp_path, slope_deg, drop_m, settings, given):
    (panel,) = retaining(plan_on(tmp_path, hillside(slope_deg, drop_m), ONE_PANEL, NO_BREAST | settings))
    static, seismic = panel.slope.circles.values()
    assert static.factor == pytest.approx(by_polygons(panel, static, slope_deg, drop_m, **given), rel=0.015)
    both_ways = [
        by_polygons(panel, seismic, slope_deg, drop_m, 0.08, kv, 10.8, **given) for kv in (0.04, -0.04)
    ]
    assert seismic.factor == pytest.approx(min(both_ways), rel=0.015)
    for circle in (static, seismic):
        toe, heel = panel.founded.section.toe, panel.founded.section.heel
        assert (
            np.hypot(*(np.array([toe, heel]) - (circle.centre_offset_m, circle.centre_level_m)).T).max()
            <= circle.radius_m + 1e-3
        )
        assert 0 < circle.exit_m - toe[0] <= max(2 * panel.height_m, 10) + 1e-6
        assert 0 < heel[0] - circle.entry_m <= max(2 * panel.height_m, 10) + 1e-6


def test_the_search_is_within_two_per_cent_of_brute_force(demo_plan):
    dense = np.array(list(product(np.linspace(0, 1, 21), np.linspace(0, 1, 31), np.linspace(0, 1, 11) ** 2)))
    terrain = load_site(load_project(SAMPLES / "valley" / "project.toml")).terrain
    road = finish_road(demo_plan.corridor, terrain, demo_plan.panels, demo_plan.cut_slopes)
    for panel in [panel for panel in retaining(demo_plan) if not panel.ties][::10]:
        conditions = demo_plan.corridor.sides[panel.side].stretch_at(panel.cross_sections.start).conditions
        ground = WallGround(road, terrain, conditions, demo_plan.project.nails)
        ((slopes, limits, _),) = WallSections(
            ground, [panel], [panel.valley.worst.at - panel.cross_sections.start]
        ).built(None)
        found = try_circles(slopes, limits, conditions.combinations[:1], dense[None], 80)
        assert panel.slope.circles["static"].factor == pytest.approx(found.min(), rel=0.02)


def test_a_natural_cohesionless_plane_has_the_factor_of_an_infinite_slope(tmp_path):
    (panel,) = retaining(plan_on(tmp_path, hillside(30, 2.5), ONE_PANEL, {"ground.cohesion_kpa": 0}))
    assert panel.slope.circles["static"].untouched == pytest.approx(
        np.tan(np.radians(35)) / np.tan(np.radians(30)), rel=0.005
    )


@pytest.mark.parametrize(
    ("slope_deg", "drop_m", "cause"), [(20, 4.5, None), (32, 4.5, "wall"), (50, 1.5, "hillside")]
)
def test_with_design_off_it_flags_and_changes_no_design(tmp_path, slope_deg, drop_m, cause):
    on, off = (
        plan_on(tmp_path, hillside(slope_deg, drop_m), ONE_PANEL, {**NO_BREAST, "slope.enabled": wanted})
        for wanted in (True, False)
    )
    (panel,), (unchecked,) = retaining(on), retaining(off)
    assert (panel.slope.cause, panel.status) == (cause, "review" if cause else "ok")
    assert (panel.height_m, panel.quantities) == (unchecked.height_m, unchecked.quantities)
    assert [stretch.kind for stretch in slip_stretches(retaining(on))] == [cause] * bool(cause)
    assert "global_slope" not in {check.name for check in unchecked.checks}


def test_the_cohesion_that_is_reported_gives_the_natural_slope_a_factor_of_1(tmp_path):
    (panel,) = retaining(plan_on(tmp_path, hillside(50, 1.5), ONE_PANEL, NO_BREAST))
    (again,) = retaining(
        plan_on(
            tmp_path,
            hillside(50, 1.5),
            ONE_PANEL,
            {**NO_BREAST, "ground.cohesion_kpa": panel.slope.holding_cohesion_kpa},
        )
    )
    assert again.slope.circles["static"].untouched == pytest.approx(1, abs=0.01)


def test_deepening_meets_the_limit_and_is_priced_or_else_the_first_design_stays(tmp_path):
    def both(slope_deg, drop_m):
        return (
            retaining(
                plan_on(tmp_path, hillside(slope_deg, drop_m), ONE_PANEL, {**NO_BREAST, "slope.deepen": on})
            )[0]
            for on in (False, True)
        )

    first, deeper = both(32, 4.5)
    assert (first.slope.cause, deeper.slope.cause) == ("wall", None)
    assert all(check.ok for check in deeper.checks)
    assert 0 < first.toe_level_m - deeper.toe_level_m <= 3
    assert deeper.slope.deepening_cost == pytest.approx(deeper.cost - first.cost)
    first, kept = both(50, 1.5)
    assert (kept.status, kept.cost) == ("review", first.cost)


def test_terrain_that_ends_within_reach_is_noted(tmp_path):
    (panel,) = retaining(plan_on(tmp_path, hillside(30, 2.5), ONE_PANEL, NO_BREAST, box=(-20, -13, 30, 30)))
    assert "longest were not tried" in " ".join(panel.notes)
