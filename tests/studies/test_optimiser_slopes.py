"""A move may not save money by leaving more slope that fails or is unchecked. Lengths are measured here from the Plan."""

import json

import numpy as np
import openpyxl
import pytest
from support import ROAD_LEVEL_M, hillside, plan_cut, rising, straight, write_dem, write_lines

import roadwalls
from roadwalls.studies.optimiser import cost_model as forecast
from roadwalls.studies.optimiser.optimising import refusal_warnings
from roadwalls.studies.optimiser.planned_road import summarise_road, total_shortfalls
from roadwalls.studies.optimiser.verifying import PROBLEM_LENGTHS
from roadwalls.studies.optimiser.wall_prices import running_borderline_cost

# Few sections and few treatments, so that each of the many plans is quick.
MASONRY = {
    "walls.types": ["conventional", "modified"],
    "road.interval_m": 8,
    "nails.max_length_m": 6,
    "breast.max_rise_m": 1.5,
    "slope.max_deepening_m": 0.5,
}
UNCHECKED = {**MASONRY, "slope.enabled": False}
LENGTH_M = 96


def inputs_on(folder, level, settings):
    return {
        "centreline": write_lines(folder / "road.geojson", straight(LENGTH_M)),
        "terrain": write_dem(folder / "dem.tif", level, (-10, -60, LENGTH_M + 10, 70)),
        "settings": settings,
    }


def total(plan):
    return plan.totals.cost + plan.totals.earthwork_cost + plan.totals.allowance


def in_doubt_m(plan):
    """Returns the length that is below its limit or unsolved, and the length that is unsolved."""
    walls = [panel for panel in plan.panels if panel.role == "retaining"]
    failing = [panel for panel in walls if any(not check.ok for check in panel.checks)]
    for span in plan.cut_spans:
        circles = [cut.slope.circles for cut in span.sections if cut.slope]
        if any(each["static"].factor < 1.3 or each["earthquake"].factor < 1.1 for each in circles):
            failing.append(span)
    unsolved = [part for part in (*walls, *plan.cut_spans) if part.status == "unsolved"]
    return np.array([sum(part.length_m for part in set(parts)) for parts in (failing + unsolved, unsolved)])


def tall_unwalled(plan):
    sections = plan.sections_gdf()
    return ((sections["cut_height_m"] > 10) & (sections["role"] != "breast")).sum()


def steep_above(x, y):
    """The road is on a wall, just clear of a hillside that is too steep for its soil. Moving in would cut it."""
    return np.maximum(hillside(25, 3.4)(x, y), ROAD_LEVEL_M + np.tan(np.radians(43)) * (y - 3.9))


@pytest.fixture(scope="module")
def under_a_steep_hill(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steep")
    inputs = inputs_on(folder, steep_above, MASONRY)
    return inputs, roadwalls.plan(**inputs)


def test_a_saving_that_needs_a_weak_cut_is_not_taken(under_a_steep_hill):
    inputs, before = under_a_steep_hill
    moved_in = write_lines(inputs["terrain"].parent / "in.geojson", np.add(straight(LENGTH_M), (0, 1, -0.5)))
    tempting = roadwalls.plan(**{**inputs, "centreline": moved_in})
    assert total(tempting) < total(before)
    assert in_doubt_m(tempting)[0] > in_doubt_m(before)[0] + LENGTH_M / 2

    after = roadwalls.optimise(**inputs)
    assert (in_doubt_m(after) <= in_doubt_m(before)).all()
    assert total(after) <= total(before)


def test_no_problem_length_grows_even_if_the_cost_model_is_wrong(under_a_steep_hill, monkeypatch):
    inputs, before = under_a_steep_hill
    per_metre = forecast.CostModel.per_metre

    def blind(self, roads):
        figures = per_metre(self, roads)
        figures[PROBLEM_LENGTHS] = 0
        return figures

    monkeypatch.setattr(forecast.CostModel, "per_metre", blind)
    assert (in_doubt_m(roadwalls.optimise(**inputs)) <= in_doubt_m(before)).all()


@pytest.mark.parametrize(("seed", "design"), [(1, True), (2, False)])
def test_on_any_hillside_no_problem_length_grows_and_the_outputs_say_so(tmp_path, seed, design):
    random = np.random.default_rng(seed)
    slope_deg, drop_m, phase = random.uniform((34, 2.5, 0), (39, 4, 6))

    def level(x, y):
        return hillside(slope_deg, drop_m)(x, y) + 0.8 * np.sin(x / 9 + phase) + 0.06 * y * np.sin(x / 14)

    inputs = inputs_on(tmp_path, level, {**MASONRY, "slope.design": design})
    before, after = (
        roadwalls.plan(**inputs),
        roadwalls.optimise(**inputs, out=tmp_path / "out", only="schedule"),
    )
    old_m, new_m = in_doubt_m(before), in_doubt_m(after)
    assert old_m[0] > 0
    assert (new_m <= old_m + 0.5).all()
    assert tall_unwalled(after) <= tall_unwalled(before)
    assert total(after) < total(before)

    stored = json.loads((tmp_path / "out" / "plan.json").read_text())["optimisation"]
    for name, expected_m in (("before", old_m), ("after", new_m)):
        shortfalls = stored[name]["shortfalls"]
        assert [shortfalls["below_limit_m"], shortfalls["unsolved_m"]] == pytest.approx(expected_m, abs=0.01)
    sheet = openpyxl.load_workbook(tmp_path / "out" / "schedule.xlsx")["Before and after"]
    (row,) = (row for row in sheet.values if row[0] == "Slope below its limit or unsolved")
    assert row[2:4] == pytest.approx((old_m[0], new_m[0]), abs=0.01)


def test_with_slips_unchecked_a_move_still_leaves_no_tall_unwalled_cut(tmp_path):
    """At 1:1 under a 43° hill, a cut 0.7 m deep is 10 m high, and far too shallow for a breast wall."""
    inputs = inputs_on(tmp_path, steep_above, UNCHECKED)
    before, after = roadwalls.plan(**inputs), roadwalls.optimise(**inputs)
    assert tall_unwalled(before) == tall_unwalled(after) == 0
    assert total(after) < total(before)


def test_the_road_is_not_moved_only_to_avoid_the_rule_for_a_breast_wall(tmp_path):
    """Raising the road by 0.1 m would take a cut of 2.05 m to 1.95 m, and remove the whole wall."""
    limits = {"optimise.max_shift_m": 0, "optimise.max_level_change_m": 0.1}
    inputs = inputs_on(tmp_path, rising(10, 2.05), UNCHECKED | limits)
    raised = write_lines(tmp_path / "up.geojson", np.add(straight(LENGTH_M), (0, 0, 0.1)))
    before, ducked = roadwalls.plan(**inputs), roadwalls.plan(**{**inputs, "centreline": raised})
    assert before.panels and not ducked.panels
    assert running_borderline_cost(ducked)[:, -1].sum() == pytest.approx(before.totals.cost, rel=0.3)
    assert sum(panel.length_m for panel in roadwalls.optimise(**inputs).panels) == pytest.approx(LENGTH_M)


def test_a_warning_says_why_a_cheaper_road_was_refused(under_a_steep_hill):
    old = summarise_road(under_a_steep_hill[1])
    cheaper = old._replace(
        cost=old.cost - old.total_cost / 4, shortfalls=old.shortfalls._replace(no_data_m=40.0)
    )
    (warning,) = refusal_warnings(old, cheaper)
    assert "save 25%" in warning
    assert "because terrain is missing: 0 to 40 m" in warning
    assert not list(refusal_warnings(old, old))


def test_a_cut_that_runs_off_the_terrain_counts_as_no_data(tmp_path):
    def cut_off(x, y):
        return np.where(y < 5, rising(30, 3)(x, y), np.nan)

    assert total_shortfalls(plan_cut(tmp_path, rising(30, 3))).no_data_m == 0
    assert total_shortfalls(plan_cut(tmp_path, cut_off)).no_data_m >= 8
