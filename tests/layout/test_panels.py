import numpy as np
import pytest
from support import ROAD_LEVEL_M, hillside, plan_on, retaining, straight

MASONRY_ONLY = {"walls.types": ["conventional", "modified"]}


def ranges(panels):
    return [(p.from_m, p.to_m) for p in panels]


def test_stations_are_whole_multiples_and_both_ends(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 2), straight(21), {"road.start_chainage": "12+341"})
    assert list(plan.sections_gdf().chainage_m[::2]) == [12341, 12344, 12348, 12352, 12356, 12360, 12362]
    assert ranges(retaining(plan)) == [(12341, 12348), (12348, 12356), (12356, 12362)]


def test_long_bays_are_split_equally(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 2), straight(40), {"road.interval_m": 20})
    assert [p.length_m for p in retaining(plan)] == pytest.approx([20 / 3] * 6)


def test_zones_put_joints_at_their_ends_and_change_the_design(tmp_path):
    zones = [{"from": 10.5, "to": 20, "ground": {"class": "rock"}}, {"from": 30, "to": 41, "wall": "forbid"}]
    panels = retaining(
        plan_on(tmp_path, hillside(30, 2), straight(48), {"zone": zones, "ground.bearing_kpa": 150})
    )
    assert ranges(panels) == [(0, 8), (8, 10.5), (10.5, 16), (16, 20), (20, 28), (28, 30), (41, 48)]
    assert ["excavation_rock_m3" in p.quantities for p in panels] == [
        False,
        False,
        True,
        True,
        False,
        False,
        False,
    ]
    assert [next(c.limit for c in p.checks if c.name == "bearing") for p in panels[1:3]] == [150, 600]


def test_a_forced_wall_stands_where_fill_would_serve(tmp_path):
    plan = plan_on(
        tmp_path, hillside(0, 3), settings={"zone": [{"from": 8, "to": 16, "side": "Left", "wall": "force"}]}
    )
    assert [(p.side, p.from_m, p.to_m, p.height_m) for p in plan.panels] == [("left", 8, 16, 3.7)]


def test_a_zone_widens_one_side_with_a_taper(tmp_path):
    zones = [{"from": 40, "to": 60, "side": "right", "road": {"width_m": 10.25}}]
    table = (
        plan_on(tmp_path, hillside(30, 2), settings={"zone": zones})
        .sections_gdf()
        .set_index(["side", "chainage_m"])
        .wall_offset_m
    )
    assert [table["right", at] for at in (28, 36, 40, 60)] == pytest.approx([3.725, 4.925, 5.725, 5.725])
    assert table["left", 40] == pytest.approx(-3.725)


def test_a_zone_off_the_road_is_warned_of(tmp_path):
    plan = plan_on(
        tmp_path, hillside(30, 2), settings={"zone": [{"from": "5+000", "to": "6+000", "wall": "forbid"}]}
    )
    assert any("Zone 1 (5+000 to 6+000)" in warning for warning in plan.warnings)


@pytest.mark.parametrize(("gap", "walls"), [((39, 45), 1), ((39, 49), 2)])
def test_only_a_gap_of_one_bay_is_closed(tmp_path, gap, walls):
    def level(x, y):
        return np.where((x > gap[0]) & (x < gap[1]), ROAD_LEVEL_M, hillside(30, 2)(x, y))

    assert len({p.wall for p in retaining(plan_on(tmp_path, level))}) == walls


@pytest.mark.parametrize(
    ("mark", "tagged"),
    [(np.nan, False), (-9999, False), (-9999, True), (3.4e38, False), (-3.4e38, False), (0, False)],
)
def test_a_hole_is_no_data_and_is_never_billed(tmp_path, mark, tagged):
    def level(x, y):
        return np.where((abs(x - 44) < 3) & (y < -3), mark, hillside(30, 2)(x, y))

    plan = plan_on(tmp_path, level, dtype="float32", nodata=mark if tagged else None)
    missing = [p for p in plan.panels if p.status == "no_data"]
    assert ranges(missing) == [(40, 48)]
    assert (missing[0].cost, missing[0].quantities, missing[0].type) == (0, {}, None)
    assert {p.height_m for p in retaining(plan) if p.type} == {3.2}
    assert plan.totals.left_out_m == 8
    assert any("8.0 m" in warning and "no_data" in warning for warning in plan.warnings)


def test_a_hole_under_the_heel_alone_is_no_data(tmp_path):
    plan = plan_on(
        tmp_path,
        lambda x, y: np.where((abs(x - 44) < 1) & (abs(y + 2.3) < 0.2), np.nan, hillside(30, 2)(x, y)),
        cell=0.25,
    )
    assert ranges(p for p in plan.panels if p.status == "no_data") == [(40, 48)]


def test_a_cliff_is_unsolved_and_says_why(tmp_path):
    plan = plan_on(tmp_path, hillside(75, 9), settings=MASONRY_ONLY)
    assert {p.status for p in retaining(plan)} == {"unsolved"}
    assert "no foundation within 10 m" in retaining(plan)[0].reason
    assert plan.totals.length_by_status_m["unsolved"] == 96


def test_steep_ground_and_wet_ground_need_review(tmp_path):
    assert "steeper than its φ" in retaining(plan_on(tmp_path, hillside(36, 2)))[0].notes[0]
    wet = retaining(plan_on(tmp_path, hillside(20, 2.6), settings={"ground.wet": True}))[0]
    assert (wet.status, wet.masonry) == ("review", "mortar")
    assert wet.quantities["weep_holes"] > 0


def test_water_widens_the_wall_whether_given_as_depth_or_level(tmp_path):
    dry, by_depth, by_level = (
        retaining(plan_on(tmp_path, hillside(30, 2), settings=water))[0]
        for water in ({}, {"ground.water_depth_m": 1.0}, {"ground.water_level_m": ROAD_LEVEL_M - 1.2})
    )
    assert by_depth.base_width_m == by_level.base_width_m > dry.base_width_m
    assert not any("wet" in note for note in by_depth.notes)


def test_both_masonry_costs_are_recorded(tmp_path):
    panel = retaining(plan_on(tmp_path, hillside(30, 2)))[0]
    other = retaining(plan_on(tmp_path, hillside(30, 2), settings={"walls.types": "modified"}))[0]
    assert panel.alternatives == pytest.approx({"conventional": panel.cost, "modified": other.cost}, rel=1e-4)


def hairpin(radius_m, rise_m):
    turn = np.linspace(-np.pi / 2, np.pi / 2, 40)
    bend = np.column_stack(
        [
            60 + radius_m * np.cos(turn),
            radius_m * (1 + np.sin(turn)),
            ROAD_LEVEL_M + rise_m * (turn / np.pi + 0.5),
        ]
    )
    return [(0, 0, ROAD_LEVEL_M), *bend, (0, 2 * radius_m, ROAD_LEVEL_M + rise_m)]


def test_a_wall_on_another_leg_and_a_tight_bend_need_review(tmp_path):
    plan = plan_on(tmp_path, hillside(20, 2), hairpin(4, 5), {"zone": [{"side": "left", "wall": "force"}]})
    notes = " ".join(note for p in plan.panels for note in p.notes)
    assert "on another leg" in notes
    assert "tighter than the wall's offset" in notes
    assert min(value for p in plan.panels for value in p.quantities.values()) >= 0
    assert max(p.length_m for p in plan.panels) <= 8.001


def test_a_coarse_dem_is_warned_of(tmp_path):
    assert any(
        "coarse" in w and "not for design" in w for w in plan_on(tmp_path, hillside(30, 2), cell=10).warnings
    )
    assert not any("coarse" in w for w in plan_on(tmp_path, hillside(30, 2), cell=5).warnings)


def test_an_item_with_no_rate_is_unpriced_not_free(tmp_path):
    (tmp_path / "rates.csv").write_text("Item,Rate\nmasonry_dry_m3,100\n")
    plan = plan_on(tmp_path, hillside(30, 2), settings={"estimate.rates": tmp_path / "rates.csv"})
    assert plan.totals.cost == pytest.approx(100 * plan.totals.quantities["masonry_dry_m3"])
    assert "pcc_148_m3" in plan.totals.unpriced


def test_the_plan_cannot_be_changed(demo_plan):
    panel = next(p for p in demo_plan.panels if p.type)
    with pytest.raises(TypeError):
        panel.quantities["parapet_m"] = 0
    with pytest.raises(AttributeError):
        panel.cost = 0
    with pytest.raises(ValueError, match="read-only"):
        panel.toe_line[0, 0] = 0
