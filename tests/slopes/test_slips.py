from itertools import product

import numpy as np
import pytest
import shapely
from support import ROAD_LEVEL_M, SAMPLES, WALL_LINE_M, hillside, plan_on, retaining, straight

from roadwalls.mechanics.slip_search import values_at
from roadwalls.sections.finished import finish_road
from roadwalls.site.loading import load_site
from roadwalls.site.project import load_project
from roadwalls.slopes.slip_sections import wall_slip_sections
from roadwalls.views.attention import slip_stretches

ONE_PANEL = straight(8)
NO_BREAST = {"breast.enabled": False}


def by_polygons(
    panel, circle, slope_deg, drop_m, kh=0.0, kv=0.0, traffic_kpa=21.6, water_m=-np.inf, rock_m=np.inf
):
    """Bishop's method the slow way, on polygons built from the drawn section alone. Offsets rise toward the valley."""
    rise, (outline, toe, heel, _) = np.tan(np.radians(slope_deg)), panel.founded.section

    def ground(x, less_m=0.0):
        return ROAD_LEVEL_M - 0.15 - drop_m - rise * (x - WALL_LINE_M) - less_m

    def under(*points):
        return shapely.Polygon([*points, (points[-1][0], 0), (points[0][0], 0)])

    wall, hill = shapely.Polygon(outline).buffer(0), under((-60, ground(-60)), (60, ground(60)))
    formed = under(
        (-60, ROAD_LEVEL_M + 60 - WALL_LINE_M),
        (-WALL_LINE_M, ROAD_LEVEL_M),
        (3.125, ROAD_LEVEL_M),
        (3.126, ROAD_LEVEL_M - 0.15),
        (WALL_LINE_M, ROAD_LEVEL_M - 0.15),
    )
    embankment = under((-60, ROAD_LEVEL_M - 56.875 / 1.5), (-3.125, ROAD_LEVEL_M), (WALL_LINE_M, ROAD_LEVEL_M))
    whole = (formed & (hill | embankment)) | (hill & shapely.box(WALL_LINE_M, 0, 60, 2000)) | wall
    soil = (hill & whole) - shapely.Polygon([toe, heel, (heel[0], 2000), (toe[0], 2000)])
    rock = soil & under((-60, ground(-60, min(rock_m, 500))), (60, ground(60, min(rock_m, 500))))
    fill = whole - soil - wall
    wet_fill = fill & shapely.box(-60, 0, 60, max(water_m, 1))
    disc = shapely.Point(circle.centre_offset_m, circle.centre_level_m).buffer(circle.radius_m, 256)
    edges, rows = np.linspace(circle.entry_m, circle.exit_m, 401), []
    for left, right in zip(edges, edges[1:]):
        x, column = (left + right) / 2, shapely.box(left, 0, right, 2000)
        sine = (circle.centre_offset_m - x) / circle.radius_m
        base = shapely.Point(x, circle.centre_level_m - circle.radius_m * np.sqrt(1 - sine**2))
        mass = column & (disc | shapely.box(-60, circle.centre_level_m, 60, 2000))
        parts = [
            (gamma * part.area, part.centroid.y)
            for gamma, body in ((22, wall), (19, soil), (5, rock), (18, fill), (2, wet_fill))
            if (part := body & mass).area
        ]
        parts.append((traffic_kpa * max(min(right, 3.125) - max(left, -3.125), 0), ROAD_LEVEL_M))
        phi, cohesion = (45, 50) if rock.contains(base) else (35, 5) if soil.contains(base) else (33, 0)
        pore = 9.81 * max(min(water_m, (whole & column).bounds[3] - rise * (right - left) / 2) - base.y, 0)
        moment = sum(weight * (circle.centre_level_m - z) for weight, z in parts) / circle.radius_m
        rows.append(
            (
                sum(weight for weight, _ in parts) * (1 + kv),
                kh * moment,
                sine,
                np.tan(np.radians(phi)),
                cohesion,
                pore,
            )
        )
    (weight, shaking, sine, friction, cohesion, pore), width, factor = (
        np.array(rows).T,
        edges[1] - edges[0],
        1.0,
    )
    for _ in range(100):
        strength = (cohesion * width + (weight - pore * width) * friction) / (
            np.sqrt(1 - sine**2) + sine * friction / factor
        )
        factor = strength.sum() / (weight @ sine + shaking.sum())
    return factor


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
    static, shaken = panel.slope.circles.values()
    assert static.factor == pytest.approx(by_polygons(panel, static, slope_deg, drop_m, **given), rel=0.015)
    both_ways = [by_polygons(panel, shaken, slope_deg, drop_m, 0.08, kv, 10.8, **given) for kv in (0.04, -0.04)]
    assert shaken.factor == pytest.approx(min(both_ways), rel=0.015)
    for circle in (static, shaken):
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
    for panel in retaining(demo_plan)[::10]:
        conditions = demo_plan.corridor.sides[panel.side].stretch_at(panel.slices.start).conditions
        ((slopes, limits),) = wall_slip_sections(road, terrain, [panel], conditions).built
        found = values_at(
            slopes,
            limits,
            np.zeros(1, int),
            dense[None],
            lambda c, s=slopes, k=conditions: s.factors(c, k.load_cases[:1], 80),
        )
        assert panel.slope.circles["static"].factor == pytest.approx(found.min(), rel=0.02)


def test_an_untouched_cohesionless_plane(tmp_path):
    (panel,) = retaining(plan_on(tmp_path, hillside(30, 2.5), ONE_PANEL, {"ground.cohesion_kpa": 0}))
    assert panel.slope.circles["static"].untouched == pytest.approx(
        np.tan(np.radians(35)) / np.tan(np.radians(30)), rel=0.005
    )


@pytest.mark.parametrize(
    ("slope_deg", "drop_m", "cause"), [(20, 4.5, None), (32, 4.5, "wall"), (50, 1.5, "hillside")]
)
def test_it_flags_and_never_sizes(tmp_path, slope_deg, drop_m, cause):
    on, off = (
        plan_on(tmp_path, hillside(slope_deg, drop_m), ONE_PANEL, {**NO_BREAST, "slope.enabled": wanted})
        for wanted in (True, False)
    )
    (panel,), (unchecked,) = retaining(on), retaining(off)
    assert (panel.slope.cause, panel.status) == (cause, "review" if cause else "ok")
    assert (panel.height_m, panel.quantities) == (unchecked.height_m, unchecked.quantities)
    assert [stretch.kind for stretch in slip_stretches(retaining(on))] == [cause] * bool(cause)
    assert "global_slope" not in {check.name for check in unchecked.checks}


def test_the_cohesion_that_is_reported_just_holds_the_hill(tmp_path):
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
    assert deeper.status == "ok"
    assert all(check.ok for check in deeper.checks)
    assert 0 < first.toe_level_m - deeper.toe_level_m <= 3
    assert deeper.slope.deepening_cost == pytest.approx(deeper.cost - first.cost)
    first, kept = both(50, 1.5)
    assert (kept.status, kept.cost) == ("review", first.cost)


def test_terrain_that_ends_within_reach_is_said(tmp_path):
    (panel,) = retaining(plan_on(tmp_path, hillside(30, 2.5), ONE_PANEL, NO_BREAST, box=(-20, -13, 30, 30)))
    assert "longest were not tried" in " ".join(panel.notes)
