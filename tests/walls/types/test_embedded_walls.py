import json
import math

import geopandas
import numpy as np
import pytest
from by_polygons import by_polygons
from scipy.optimize import brentq
from support import (
    NO_BREAST,
    ORIGIN,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    flat,
    hillside,
    old_rates,
    plan_on,
    retaining,
    run,
    straight,
)

from roadwalls.mechanics.earth_pressure import coulomb_active
from roadwalls.outputs.views.estimate import bar_lines, entries_of
from roadwalls.walls.embedded.wall import embedded_section
from roadwalls.walls.registry import EMBEDDED_TYPES

ROCK = {"ground.class": "rock"}
UNCHECKED = {"slope.enabled": False}
# The right side alone, however gentle its ground.
ONE_WALL = {"zone": [{"side": "left", "wall": "forbid"}, {"side": "right", "wall": "force"}]}
WIDE = {"box": (-30, -90, 40, 90)}


def plan_wall(folder, level, settings, **options):
    return plan_on(folder, level, straight(8), ONE_WALL | settings, **(WIDE | options))


def wall(folder, slope_deg, drop_m, settings):
    (panel,) = retaining(plan_wall(folder, hillside(slope_deg, drop_m), settings))
    return panel


def check(panel, name, case="static"):
    return next(each.value for each in panel.checks if (each.name, each.case) == (name, case))


def test_a_free_standing_wall_on_level_sand_by_hand(tmp_path):
    """3 m of drop and 0.5 m left out, in one soil, with no traffic or earthquake."""
    one_soil = {
        "ground.phi_deg": 33,
        "ground.gamma_kn_m3": 18,
        "ground.cohesion_kpa": 0,
        "loads.kh": 0,
        "loads.traffic_m": 0,
        "loads.traffic_earthquake_m": 0,
    }
    panel = wall(
        tmp_path, 0, 3, {**one_soil, **UNCHECKED, "walls.types": ["sheet_pile"], "embedded.anchor_rows": 0}
    )
    ka, kp = math.tan(math.radians(28.5)) ** 2, math.tan(math.radians(61.5)) ** 2 / 1.5
    pivot_m = brentq(lambda d: kp * d**3 - ka * (3.5 + d) ** 3, 1, 20)
    assert 0 <= panel.height_m - (3.5 + 1.2 * pivot_m) < 0.65
    no_shear_m = 3.5 / (math.sqrt(kp / ka) - 1)
    moment_knm = 18 * (ka * (3.5 + no_shear_m) ** 3 - kp * no_shear_m**3) / 6
    assert check(panel, "pile_bending") * 0.55 * 355 * 0.8 * 1.2 == pytest.approx(moment_knm, rel=0.04)
    assert panel.quantities["sheet_pile_kg"] == pytest.approx(100 * 8 * (panel.height_m - 0.3))


@pytest.mark.parametrize("name", EMBEDDED_TYPES)
@pytest.mark.parametrize("rows", [0, 1, 2])
def test_every_type_is_sized_checked_and_measured(tmp_path, name, rows):
    panel = wall(tmp_path, 10, 4, {"walls.types": [name], "embedded.anchor_rows": rows, **UNCHECKED})
    assert (panel.type, panel.status) == (name, "ok") and all(each.ok for each in panel.checks)
    names = {"embedment", "pile_bending", "pile_shear", "vertical_load"}
    assert {each.name for each in panel.checks} == names | (
        {"anchor_tendon", "anchor_bond", "waling_bending", "waling_shear"} if rows else set()
    )
    assert panel.foundation_depth_m == pytest.approx(panel.height_m - 4)
    assert panel.toe_line[0, 2] == pytest.approx(ROAD_LEVEL_M - 0.15 - panel.height_m)
    assert min(panel.quantities.values()) > 0
    assert panel.quantities.get("anchor_heads", 0) == (len(panel.ties.heads) if rows else 0) >= 4 * rows
    if rows:
        assert panel.quantities["anchor_m"] == pytest.approx(
            np.linalg.norm(panel.ties.tips - panel.ties.heads, axis=1).sum()
        )
    booked = {}
    for entry in entries_of([panel]):
        booked[entry.key] = booked.get(entry.key, 0) + entry.quantity
    assert booked == pytest.approx(dict(panel.quantities), abs=0.002)
    mass_kg = sum(1.1 * bar.diameter_mm**2 / 162.2 * sum(bar.legs_m) * bar.number for bar in bar_lines(panel))
    assert panel.quantities["steel_kg"] == pytest.approx(mass_kg, rel=3e-3)


def test_piles_are_bored_only_below_the_ground_and_in_each_stratum(tmp_path):
    panel = wall(tmp_path, 0, 4, {"walls.types": ["bored_pile"], "ground.rock_depth_m": 1.5, **UNCHECKED})
    diameter_m, found = panel.base_width_m, panel.quantities
    area_m2 = 8 / (diameter_m + 0.1) * math.pi * diameter_m**2 / 4
    assert found["boring_soil_m3"] == pytest.approx(1.5 * area_m2, rel=1e-3)
    assert found["boring_rock_m3"] == pytest.approx((panel.height_m - 5.5) * area_m2, rel=1e-3)
    assert found["pile_concrete_m3"] == pytest.approx((panel.height_m - 0.6) * area_m2, rel=1e-3)
    assert found["backfill_stone_m3"] == pytest.approx(0.6 * 4 * 8, rel=1e-3)


@pytest.mark.parametrize("ground", [ROCK, {"ground.rock_depth_m": 1}])
def test_sheet_piles_are_refused_in_rock(tmp_path, ground):
    panel = wall(tmp_path, 10, 3, {"walls.types": ["sheet_pile"], **ground})
    assert (panel.status, panel.cost) == ("unsolved", 0) and panel.allowance > 0
    assert "cannot be driven into rock" in panel.reason


def test_anchored_piles_are_the_last_fallback_unless_they_are_left_out(tmp_path):
    panel = wall(tmp_path, 45, 16, ROCK)
    assert (panel.type, panel.billed) == ("bored_pile", True) and panel.slope.supports
    assert "counterfort finds no foundation within 14 m" in panel.reason
    assert wall(tmp_path, 45, 16, ROCK | {"walls.types": ["conventional", "counterfort"]}).status == "unsolved"
    assert wall(tmp_path, 45, 4, ROCK).type == "modified"


def test_piles_are_the_last_remedy_for_a_slope(tmp_path):
    panel = wall(tmp_path, 32, 4.5, {"nails.foot_rows": 0, "slope.max_deepening_m": 0.25})
    assert (panel.type, panel.slope.cause) == ("bored_pile", None)
    assert "since nothing stabilises the slope under a conventional wall" in panel.reason


def test_unstable_ground_in_front_supports_no_pile(tmp_path):
    panel = wall(tmp_path, 45, 3, {"walls.types": ["bored_pile"]})
    assert panel.status == "unsolved" and "too little passive resistance" in panel.reason


def test_anchors_are_bonded_beyond_the_wedge_and_the_slip_and_count_in_it(tmp_path):
    settings = {
        **NO_BREAST,
        "cut.treatments": ["plain"],
        "cut.flattest_slope": 1,
        "walls.types": ["diaphragm"],
        "embedded.anchor_rows": 2,
    }
    (panel,) = retaining(plan_on(tmp_path, hillside(30, 4.5), straight(8), settings, **WIDE))
    toe, static = panel.founded.section.toe, panel.slope.circles["static"]
    for row in panel.slope.supports:
        way = np.subtract(row.tip, row.head) / math.dist(row.tip, row.head)
        offset_m, level_m = row.head + row.free_m * way
        assert toe[0] - offset_m > (level_m - toe[1]) * math.tan(math.radians(45 - 33 / 2))
        for circle in panel.slope.circles.values():
            assert (
                math.dist((offset_m, level_m), (circle.centre_offset_m, circle.centre_level_m))
                > circle.radius_m + 1
            )
    assert static.factor == pytest.approx(by_polygons(panel, static, 30, 4.5, wall_kn_m3=25), rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_worse_ground_never_needs_a_shorter_wall(tmp_path, seed):
    random = np.random.default_rng(seed)
    slope_deg, drop_m = random.uniform(0, 18), random.uniform(2, 5)
    given = {"walls.types": ["sheet_pile"], "embedded.anchor_rows": seed % 2, **UNCHECKED}
    first = wall(tmp_path, slope_deg, drop_m, given)
    worse = [
        wall(tmp_path, slope_deg + 8, drop_m, given),
        *(
            wall(tmp_path, slope_deg, drop_m, given | change)
            for change in ({"ground.phi_deg": 30}, {"ground.water_depth_m": drop_m}, {"loads.kh": 0.2})
        ),
    ]
    balances_m = [
        max(each.depth_m[-1] for each in embedded_section(panel.founded.design).balances)
        for panel in (first, *worse)
        if panel.billed
    ]
    assert min(balances_m) == balances_m[0] < max(balances_m)
    assert all(panel.height_m >= first.height_m for panel in worse if panel.billed)
    # A steeper hill is left out, since an anchor reaches it sooner.
    assert all(panel.cost + panel.allowance >= first.cost for panel in worse[1:])


def test_terrain_that_ends_in_front_is_reported_or_refused(tmp_path):
    given = {"walls.types": ["bored_pile"], **UNCHECKED}
    short, shorter = (
        retaining(plan_wall(tmp_path, hillside(10, 3), given, box=(-30, south, 40, 60)))[0]
        for south in (-25, -11)
    )
    assert short.status == "review" and "longer passive wedges were not tried" in " ".join(short.notes)
    assert embedded_section(short.founded.design).embedment_m < 21 / 2.5 + 0.5
    assert shorter.status == "no_data" or shorter.foundation_depth_m < 7 / 2.5 + 0.5


def test_anchors_through_a_wall_across_the_road_are_for_review(tmp_path):
    plan = plan_on(tmp_path, flat(-15.15), straight(8), UNCHECKED, **WIDE)
    assert [(panel.type, panel.status) for panel in plan.panels] == [("bored_pile", "review")] * 2
    assert "design the two sides as one" in " ".join(plan.panels[0].notes)


@pytest.mark.parametrize("select", ["standard", "cheapest"])
def test_a_rates_file_with_no_piles_still_gets_them_and_says_so(tmp_path, select):
    plan = plan_wall(
        tmp_path, hillside(45, 16), {**ROCK, "estimate.rates": str(old_rates(tmp_path)), "walls.select": select}
    )
    assert {panel.type for panel in retaining(plan)} == {"bored_pile"}
    assert {"boring_rock_m3", "anchor_m"} <= set(plan.totals.unpriced)
    assert any("Embedded walls were sized at the illustrative rates" in each for each in plan.warnings)


def test_cheapest_compares_embedded_walls_with_the_rest(tmp_path):
    given = {**UNCHECKED, "road.interval_m": 8}
    for names in (["diaphragm", "bored_pile"], ["counterfort", "bored_pile"]):
        alone = [
            wall(tmp_path, 25, 8, given | {"walls.types": [name], "walls.select": "cheapest"}) for name in names
        ]
        both = wall(tmp_path, 25, 8, given | {"walls.types": names, "walls.select": "cheapest"})
        assert both.cost == min(panel.cost for panel in alone)


def test_every_output_shows_the_wall_and_its_anchors(tmp_path):
    out = tmp_path / "out"
    (panel,) = retaining(plan_wall(tmp_path, hillside(20, 6), {"walls.types": ["secant_pile"]}, out=out))
    (record,) = json.loads((out / "plan.json").read_text())["panels"]
    assert record["embedded"]["embedment_m"] == pytest.approx(panel.foundation_depth_m, abs=1e-3)
    assert [row["free_m"] for row in record["embedded"]["anchors"]] == [
        row["free_m"] for row in record["slope"]["supports"]
    ]
    anchors = geopandas.read_file(out / "walls.gpkg", layer="nails")
    assert set(anchors["type"]) == {"anchor"} and anchors["length_m"].sum() == pytest.approx(
        panel.quantities["anchor_m"]
    )
    assert (panel.ties.heads[:, 1] - ORIGIN[1] < -WALL_LINE_M).all() and (
        panel.ties.tips[:, 1] > ORIGIN[1]
    ).all()
    assert (out / "setting_out.csv").read_text().count("_ANCHOR_") == panel.quantities["anchor_heads"]
    assert all(
        words in (out / "walls.dxf").read_text("utf-8")
        for words in ("Net pressure, kPa", "Shear, kN", "Moment, kNm", "ANCHORS")
    )


@pytest.mark.parametrize("name", EMBEDDED_TYPES)
def test_section_takes_a_height_as_that_retained_and_draws_it(tmp_path, name):
    found = json.loads(
        run("section", "--height", 3, "--type", name, "--json", "--dxf", tmp_path / "wall.dxf").stdout
    )
    assert (found["type"], found["embedded"]["drop_m"]) == (name, 3)
    assert [each["title"] for each in found["diagrams"]] == ["Net pressure", "Shear", "Moment"]
    assert "taken as that above the ground in front" in " ".join(found["notes"])
    assert "Moment, kNm" in (tmp_path / "wall.dxf").read_text("utf-8")


def test_a_wall_carries_its_own_inertia_and_its_parapet(tmp_path):
    given = {
        "walls.types": ["diaphragm"],
        "embedded.anchor_rows": 0,
        "loads.kh": 0.18,
        "loads.kv": 0,
        **UNCHECKED,
    }
    panel = wall(
        tmp_path, 0, 4, given | {"ground.phi_deg": 33, "ground.gamma_kn_m3": 18, "ground.cohesion_kpa": 0}
    )
    section = embedded_section(panel.founded.design)
    earth_kn = coulomb_active(33, 0, kh=0.18) * (18 * 4.5**2 / 2 + 10.8 * 4.5)
    found_kn = np.interp(4.5, section.thrusts.depth_m, section.equilibria[1].driving_kn)
    assert found_kn == pytest.approx(earth_kn + 2 + 0.18 * 25 * panel.base_width_m * 4.5, rel=0.005)


def test_sheets_stop_above_the_highest_rock_along_their_panel(tmp_path):
    def ground(x, y):
        return hillside(20, 4)(x, y) + 0.25 * np.clip(x, 0, 8)

    for depth_m, billed in ((4.5, False), (8, True)):
        (panel,) = retaining(
            plan_wall(
                tmp_path, ground, {"walls.types": ["sheet_pile"], "ground.rock_depth_m": depth_m, **UNCHECKED}
            )
        )
        assert panel.billed == billed
    assert panel.toe_level_m >= ground(8, -WALL_LINE_M) - 8


@pytest.mark.parametrize("water", [{"ground.water_below_ground_m": 15}, {"ground.water_level_m": 940}])
def test_water_far_beneath_the_toe_changes_nothing(tmp_path, water):
    given = {"walls.types": ["bored_pile"], **UNCHECKED}
    assert wall(tmp_path, 32, 6, given | water).quantities == wall(tmp_path, 32, 6, given).quantities
