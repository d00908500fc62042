import json

import numpy as np
import pytest
from by_polygons import by_polygons
from support import (
    NO_BREAST,
    NO_REMEDY,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    hillside,
    old_rates,
    plan_on,
    retaining,
    run,
    site_on,
    straight,
)

from roadwalls.design.basis import basis_for
from roadwalls.design.sections.finished import finish_road
from roadwalls.design.slopes.valley.candidates import deeper_walls
from roadwalls.design.slopes.valley.sections import WallGround
from roadwalls.design.slopes.valley.trials import RemedyTrials, list_nail_layouts

ONE_PANEL = straight(8)
# The hill side is left as a plain cut, which is what by_polygons draws.
PLAIN = {**NO_BREAST, "cut.treatments": ["plain"], "cut.flattest_slope": 1}
NAILS_ALONE = {"slope.max_deepening_m": 0.25}
NO_PILES = {"walls.types": ["conventional", "modified"]}


def plan_wall(folder, slope_deg, drop_m, settings=None, **options):
    return plan_on(folder, hillside(slope_deg, drop_m), ONE_PANEL, PLAIN | (settings or {}), **options)


def wall(folder, slope_deg, drop_m, settings=None):
    (panel,) = retaining(plan_wall(folder, slope_deg, drop_m, settings))
    return panel


@pytest.mark.parametrize(("slope_deg", "drop_m", "settings"), [(35, 4, {}), (36, 2.5, NAILS_ALONE)])
def test_a_nailed_wall_agrees_with_polygons_sliced_by_hand(tmp_path, slope_deg, drop_m, settings):
    panel = wall(tmp_path, slope_deg, drop_m, settings)
    static, seismic = panel.slope.circles.values()
    assert panel.slope.supports and panel.slope.cause is None
    assert static.factor == pytest.approx(by_polygons(panel, static, slope_deg, drop_m), rel=0.015)
    both_ways = [by_polygons(panel, seismic, slope_deg, drop_m, 0.08, kv, 10.8) for kv in (0.04, -0.04)]
    assert seismic.factor == pytest.approx(min(both_ways), rel=0.015)


def test_nails_start_on_the_face_bond_only_in_the_ground_and_are_billed(tmp_path):
    first, panel = (wall(tmp_path, 32, 4.5, NAILS_ALONE | more) for more in (NO_REMEDY, {}))
    section, rows, length_m = panel.founded.section, len(panel.slope.supports), panel.foot_nails.length_m
    assert first.slope.cause == "wall" and "The road and its traffic lower the factor" in " ".join(first.notes)
    for row in panel.slope.supports:
        run_m, fall_m = np.subtract(row.head, row.tip)
        assert (np.degrees(np.arctan2(fall_m, run_m)), np.hypot(run_m, fall_m)) == pytest.approx((20, length_m))
        assert section.toe[1] + panel.foundation_depth_m - 0.6 <= row.head[1] < section.back_top[1] - 0.5
        bond_starts = np.array(row.head) - row.free_m * np.array([run_m, fall_m]) / length_m
        assert bond_starts[0] < section.heel[0] - 0.6 or bond_starts[1] < section.heel[1]
    added = {key: value - first.quantities.get(key, 0) for key, value in panel.quantities.items()}
    assert panel.height_m == first.height_m
    assert (added["nail_heads"], added["nail_m"]) == (6 * rows, 6 * rows * length_m)
    assert added["rcc_m3"] == pytest.approx(rows * 8 * 0.5 * 0.35)
    assert panel.slope.nailing_cost == pytest.approx(panel.cost - first.cost)
    assert np.linalg.norm(panel.ties.tips - panel.ties.heads, axis=1) == pytest.approx([length_m] * 6 * rows)


@pytest.mark.parametrize(
    ("slope_deg", "drop_m", "rates"), [(32, 4.5, {}), (37, 2, {}), (33, 3, {"nail_m": 20_000})]
)
def test_no_other_remedy_is_cheaper_and_meets_both_limits(tmp_path, slope_deg, drop_m, rates):
    """Every remedy is searched in full, with none of the planner's short cuts."""
    lines = old_rates(tmp_path).read_text() + "".join(
        f"\n{key},{rate}" for key, rate in {"nail_m": 1500, "nail_heads": 800, **rates}.items()
    )
    (tmp_path / "rates.csv").write_text(lines)
    priced = {"estimate.rates": str(tmp_path / "rates.csv")}
    chosen, flagged = (
        wall(tmp_path, slope_deg, drop_m, priced),
        plan_wall(tmp_path, slope_deg, drop_m, NO_REMEDY | priced),
    )
    site = site_on(tmp_path)
    basis = basis_for(site, flagged.corridor)
    basis = type(basis)(basis.corridor, basis.terrain, flagged.rates)
    road = finish_road(flagged.corridor, site.terrain, flagged.panels, flagged.cut_slopes)
    ground = WallGround(road, site.terrain, chosen.founded.design.conditions, flagged.project.nails)
    (candidates,) = deeper_walls(basis, retaining(flagged), 3.0)
    trials = RemedyTrials(basis, ground, [[each for each, _ in candidates]], list_nail_layouts(ground.nails))
    trials.search_in_full(np.isfinite(trials.cost))
    passes = (trials.factors >= trials.limits).all(axis=(-1, -2))
    assert chosen.slope.cause is None
    assert chosen.cost == pytest.approx(trials.cost[passes].min(), rel=1e-4)
    assert bool(chosen.slope.deepened_m) or not rates


@pytest.mark.parametrize("seed", range(12))
def test_nothing_is_billed_that_is_less_safe_than_both_its_limit_and_the_natural_slope(tmp_path, seed):
    random = np.random.default_rng(seed)
    settings = {
        "ground.cohesion_kpa": random.uniform(0, 12),
        "ground.phi_deg": random.uniform(28, 38),
        "loads.kh": random.uniform(0, 0.16),
    }
    if seed % 3 == 0:
        settings["ground.rock_depth_m"] = random.uniform(1, 6)
    panel = wall(tmp_path, random.uniform(28, 48), random.uniform(1.5, 5), settings)
    if not panel.billed:
        assert (panel.status, panel.cost, dict(panel.quantities)) == ("unsolved", 0, {}) and panel.allowance > 0
        return
    slips = [check for check in panel.checks if check.name == "global_slope"]
    assert all(check.ok for check in panel.checks if check not in slips)
    assert all(check.ok or check.value >= panel.slope.circles[check.case].untouched for check in slips)
    assert (panel.slope.cause is None) == all(check.ok for check in slips)
    assert panel.slope.cause != "wall" and panel.slope.deepened_m <= 3


def test_weaker_ground_costs_more_while_the_limits_are_met(tmp_path):
    panels = [wall(tmp_path, 33, 3.5, {"ground.cohesion_kpa": kpa}) for kpa in (15, 4, 3, 1)]
    assert all(panel.slope.cause is None for panel in panels)
    assert (np.diff([panel.cost for panel in panels]) > 0).all()


def test_an_unsolved_panel_says_why_and_allows_for_the_most_expensive_remedy(tmp_path):
    barred = {"nails.foot_rows": 0, "slope.max_deepening_m": 0.25, **NO_PILES}
    plan, first = plan_wall(tmp_path, 32, 4.5, barred), wall(tmp_path, 32, 4.5, NO_REMEDY)
    (panel,) = retaining(plan)
    assert (panel.status, panel.type, panel.cost) == ("unsolved", None, 0)
    assert first.cost < panel.allowance < 1.2 * first.cost
    assert "Nothing stabilises the slope" in panel.reason and plan.totals.left_out_m >= 8
    assert "A factor of safety of 1.3 is required (static). Its best remedy gives" in panel.reason
    assert panel.reason.endswith("No nails fit. Test the ground, or move the road toward the hill.")


def test_the_low_end_of_a_panel_is_stabilised_too(tmp_path):
    """The road climbs, so the wall is highest at its far end; but the ground is lowest at its near one."""

    def ground(x, y):
        return hillside(33, 4)(x, y) + 0.3 * np.clip(x, 0, 8)

    flagged, stabilised = (
        retaining(
            plan_on(
                tmp_path,
                ground,
                straight(8, 0.02),
                PLAIN | {"walls.fill_reach_m": 2} | more,
                out=tmp_path / "out",
                only="schedule",
            )
        )[0]
        for more in (NO_REMEDY, {})
    )
    highest, worst = flagged.valley.sections[0], flagged.valley.worst
    assert (highest.chainage_m, worst.chainage_m) == (8, 0)
    assert worst.factors["static"] < 1.3 < highest.factors["static"]
    assert min(section.factors["static"] for section in stabilised.valley.sections) >= 1.3
    (record,) = (
        each
        for each in json.loads((tmp_path / "out" / "plan.json").read_text())["panels"]
        if each["role"] == "retaining"
    )
    assert record["slope"]["circles"]["static"]["factor"] == stabilised.valley.sections[0].factors["static"]
    assert [check["value"] for check in record["checks"] if check["name"] == "global_slope"] == list(
        stabilised.valley.lowest_factors.values()
    )


def test_the_wider_search_flags_a_panel_but_changes_no_design(tmp_path):
    """A bench 12 m wide, and then a long steep slope."""

    def ground(fall):
        return lambda x, y: ROAD_LEVEL_M - 4.15 + np.tan(np.radians(fall)) * np.minimum(y + WALL_LINE_M + 9, 0)

    weak = PLAIN | {
        "walls.fill_reach_m": 2,
        "ground.phi_deg": 16,
        "ground.cohesion_kpa": 32,
        "ground.bearing_kpa": 400,
    }
    level, steep = (retaining(plan_on(tmp_path, ground(fall), ONE_PANEL, weak))[-1] for fall in (0, 42))
    assert (level.status, level.valley.wider_case) == ("ok", None)
    assert (steep.status, steep.slope.cause, steep.height_m, steep.ties) == (
        "review",
        None,
        level.height_m,
        None,
    )
    circle = steep.valley.wider["static"]
    assert (
        circle.factor < min(1.3, circle.untouched)
        and 12 < abs(circle.exit_m - steep.founded.section.toe[0]) <= 30.01
    )


def test_steep_ground_is_only_a_note_once_its_slips_are_checked(tmp_path):
    checked, unchecked = (
        wall(tmp_path, 40, 2, {"ground.cohesion_kpa": 30, "slope.enabled": on}) for on in (True, False)
    )
    assert (checked.status, unchecked.status) == ("ok", "review")
    assert all("steeper than its φ" in " ".join(panel.notes) for panel in (checked, unchecked))


def test_nails_stay_in_known_ground(tmp_path):
    settings = {**NAILS_ALONE, "zone": [{"side": "left", "wall": "forbid"}]}
    (panel,) = retaining(plan_wall(tmp_path, 35, 4, settings, box=(-20, -40, 30, 5.4)))
    assert panel.slope.supports and all(row.tip[0] > -5.4 for row in panel.slope.supports)
    assert any(row.tip[0] < -5.4 for row in wall(tmp_path, 35, 4, settings).slope.supports)


def test_a_rates_file_with_no_nails_still_gets_them_and_says_so(tmp_path):
    plan = plan_wall(tmp_path, 35, 4, {"estimate.rates": str(old_rates(tmp_path))})
    assert retaining(plan)[0].quantities == wall(tmp_path, 35, 4).quantities
    assert "nail_m" in plan.totals.unpriced
    assert any("Remedies under walls were compared at the illustrative rates" in each for each in plan.warnings)


@pytest.mark.parametrize(("slope_deg", "drop_m"), [(32, 4.5), (36, 2.5)])
def test_the_cheapest_section_is_cheapest_with_its_remedy(tmp_path, slope_deg, drop_m):
    cheapest = wall(tmp_path, slope_deg, drop_m, {"walls.select": "cheapest", "road.interval_m": 8})
    for kind in ("conventional", "modified", "cantilever"):
        for select in ("standard", "cheapest"):
            other = wall(
                tmp_path,
                slope_deg,
                drop_m,
                {"walls.types": [kind], "walls.select": select, "road.interval_m": 8},
            )
            assert not other.billed or other.slope.cause or cheapest.cost <= other.cost + 0.01
    assert cheapest.slope.cause is None


def test_a_section_of_a_given_height_keeps_it_and_shows_its_nails():
    found = json.loads(run("section", "--height", 6, "--slope", 33, "--json").stdout)
    assert found["height_m"] == 6 and found["slope"]["supports"]
    titles = [table["title"] for table in found["calculation"]]
    assert {
        "Treatments tried",
        "Strength of a nail",
        "Rows of nails",
        "Slices of the critical slip, static",
    } <= set(titles)


@pytest.mark.parametrize(("slope_deg", "drop_m"), [(55, 0.5), (60, 1)])
def test_a_wall_that_no_circle_can_pass_beneath_is_never_ok(tmp_path, slope_deg, drop_m):
    (panel,) = retaining(
        plan_on(tmp_path, hillside(slope_deg, drop_m), ONE_PANEL, {"walls.types": ["counterfort"]})
    )
    assert panel.status != "ok"
    assert all(check.value < 1 for check in panel.checks if check.name == "global_slope")


def test_a_remedy_that_was_sized_on_too_little_terrain_is_for_review(tmp_path):
    short, whole = (retaining(plan_wall(tmp_path, 38, 3, box=(-20, south, 40, 90)))[0] for south in (-14, -60))
    assert short.slope.supports and (short.status, short.slope.cause) == ("review", None)
    assert ["longest were not tried" in " ".join(panel.notes) for panel in (short, whole)] == [True, False]


def test_nails_through_a_stem_clear_the_heel_and_pull_no_more_than_the_fill_behind_them_takes(tmp_path):
    panel = wall(tmp_path, 40, 3, {"walls.types": ["cantilever"]})
    section, slab_m = panel.founded.section, panel.founded.design.dims["slab_m"]
    assert panel.slope.supports
    for row in panel.slope.supports:
        over_heel_m = row.head[1] - (row.head[0] - section.heel[0]) * np.tan(np.radians(20))
        assert over_heel_m > section.toe[1] + slab_m + 0.05
        band_kn = np.tan(np.radians(61.5)) ** 2 * 18 * (section.back_top[1] - row.head[1]) * 1.5
        assert row.head_kn <= band_kn / 1.5 + 1e-6


def test_nails_from_both_sides_of_a_ridge_are_noted(tmp_path):
    plan = plan_on(tmp_path, lambda x, y: hillside(38, 2)(x, -abs(y)), ONE_PANEL)
    assert ["cross those of a wall opposite" in " ".join(panel.notes) for panel in plan.panels] == [True, True]
    assert "opposite" not in " ".join(wall(tmp_path, 38, 2).notes)
