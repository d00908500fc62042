import json
from itertools import product

import geopandas
import numpy as np
import pytest
import shapely
from support import ORIGIN, ROAD_LEVEL_M, hillside, old_rates, run, straight, write_dem, write_lines

import roadwalls
from roadwalls.studies.optimiser.spline import Spline

QUICK = {"slope.enabled": False, "walls.types": ["conventional", "modified"]}
ALONG = np.arange(0, 401.0, 2)
LINE = np.column_stack([ALONG, 10 * np.sin(ALONG / 40), ROAD_LEVEL_M + 0.05 * ALONG])
BRIDGE = [{"from": 180, "to": 220, "optimise": {"fixed": True}}]


def ground(x, y):
    return hillside(28, 2.4)(x, y - 10 * np.sin(x / 40)) + 0.05 * x + 0.7 * np.sin(x / 23)


def total(plan):
    return plan.totals.cost + plan.totals.earthwork_cost + plan.totals.allowance


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("road")
    return {
        "centreline": write_lines(folder / "road.geojson", LINE),
        "terrain": write_dem(folder / "dem.tif", ground, (-60, -70, 460, 70)),
    }


@pytest.fixture(scope="module")
def moved(inputs):
    out = inputs["terrain"].parent / "out"
    settings = {
        **QUICK,
        "zone": BRIDGE,
        "optimise.max_grade": 0.06,
        "optimise.min_radius_m": 110,
        "optimise.max_cut_m": 5,
    }
    return roadwalls.optimise(**inputs, settings=settings, out=out, only="report,schedule"), out


def test_dynamic_programming_finds_the_cheapest_spline():
    spline, at_m, choices = Spline(0, 64), np.arange(1.0, 64, 2), np.tile([-1.0, 0, 1], (6, 1))
    wanted_m = np.random.default_rng(3).normal(size=len(at_m))

    def cost(move, points):
        return (move.value_m.T - wanted_m[points]).T ** 2 + 900 * move.bend_per_m**2

    found = spline.cheapest(
        3, at_m, lambda points: cost(spline.try_combinations(choices, at_m[points]), points)
    )
    assert tuple(found) == min(
        product(range(3), repeat=6),
        key=lambda combinations: cost(spline.at(choices[0, list(combinations)], at_m), slice(None)).sum(),
    )


def test_the_moved_road_is_cheaper_and_costs_come_from_full_plans(inputs, moved):
    plan, out = moved
    before, stored = (
        roadwalls.plan(**inputs, settings=QUICK),
        json.loads((out / "plan.json").read_text())["optimisation"],
    )
    assert total(plan) < 0.85 * total(before)
    assert (stored["before"]["cost"], stored["after"]["cost"]) == (before.totals.cost, plan.totals.cost)
    assert "into the hill" in stored["moves"][0]["text"]
    assert stored["moves"][0]["text"] in (out / "report.html").read_text("utf-8")


def test_the_exported_line_keeps_every_limit(moved):
    plan, out = moved
    points = shapely.get_coordinates(geopandas.read_file(out / "optimised.gpkg").geometry, include_z=True) - [
        *ORIGIN,
        0,
    ]
    old, new = shapely.LineString(LINE[:, :2]), shapely.LineString(points)
    aside_m, along_m = (
        shapely.distance(old, shapely.points(points[:, :2])),
        shapely.line_locate_point(old, shapely.points(points[:, :2])),
    )
    lift_m = (
        points[:, 2]
        - shapely.get_coordinates(
            shapely.line_interpolate_point(shapely.LineString(LINE), along_m), include_z=True
        )[:, 2]
    )
    assert 1 < aside_m.max() <= 2.001
    assert np.abs(lift_m).max() <= 0.505
    fixed = ((along_m >= 180) & (along_m <= 220)) | (along_m < 0.1) | (along_m > old.length - 0.1)
    assert max(aside_m[fixed].max(), np.abs(lift_m[fixed]).max()) < 0.002
    steps = np.diff(
        shapely.get_coordinates(
            shapely.line_interpolate_point(new, np.arange(0, new.length, 10)), include_z=True
        ),
        axis=0,
    )
    assert np.abs(steps[:, 2]).max() / 10 <= 0.0605
    assert 10 / np.abs(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))).max() >= 109
    assert plan.sections_gdf()["cut_height_m"].max() <= 5.25


@pytest.mark.parametrize("suffix", ["xml", "dxf", "gpkg"])
def test_planning_from_the_export_costs_the_same(inputs, moved, suffix):
    plan, out = moved
    again = roadwalls.plan(out / "optimised.toml", centreline=out / f"optimised.{suffix}")
    assert total(again) == pytest.approx(total(plan), rel=0.005)


def test_zero_limits_give_the_same_plan(inputs, tmp_path):
    flags = [
        "--centreline",
        inputs["centreline"],
        "--terrain",
        inputs["terrain"],
        "--only",
        "schedule",
        "--set",
        "slope.enabled=false",
    ]
    limits = ["--set", "optimise.max_shift_m=0", "--set", "optimise.max_level_change_m=0"]
    assert [
        run(command, *flags, *limits, "--out", tmp_path / command).exit_code for command in ("plan", "optimise")
    ] == [0, 0]
    for name in ("schedule.csv", "sections.csv"):
        assert (tmp_path / "plan" / name).read_bytes() == (tmp_path / "optimise" / name).read_bytes()


def before_and_after(folder, level, reach_m, settings=QUICK):
    given = {
        "centreline": write_lines(folder / "road.geojson", straight(120)),
        "terrain": write_dem(folder / "dem.tif", level, (-20, -reach_m, 140, reach_m)),
        "settings": settings,
    }
    return roadwalls.plan(**given), roadwalls.optimise(**given)


@pytest.mark.parametrize("beyond", [-25.0, np.nan])
def test_a_cliff_or_a_gap_in_the_survey_never_looks_cheap(tmp_path, beyond):
    """Moving the road toward the valley would take the wall where nothing is billed."""

    def level(x, y):
        return hillside(35, 1.2)(x, y) + np.where(y < (-7.5 if beyond == beyond else -13), beyond, 0)

    before, after = before_and_after(tmp_path, level, reach_m=50)
    assert before.totals.left_out_m == after.totals.left_out_m == 0
    assert total(after) <= total(before)


DESIGNED = {"walls.types": ["conventional", "modified"]}


def test_the_saving_is_net_of_stabilising_the_cuts(tmp_path):
    before, after = before_and_after(tmp_path, hillside(38, 4.0), 70, DESIGNED)
    moved = after.optimisation
    assert (moved.before.total_cost, moved.after.total_cost) == pytest.approx((total(before), total(after)))
    assert "nail_m" in after.totals.quantities
    assert total(after) < total(before)


def test_there_is_a_warning_of_a_saving_that_includes_no_slope_support(moved):
    plan, _ = moved
    assert "slope.enabled = false, the saving leaves out" in plan.warnings[0]


def test_a_wall_with_no_rate_is_refused(inputs, tmp_path):
    rates = old_rates(tmp_path)
    rates.write_text(
        "\n".join(line for line in rates.read_text().splitlines() if not line.startswith("coping"))
    )
    with pytest.raises(roadwalls.InputError, match="Give rates for: coping_m3"):
        roadwalls.optimise(**inputs, settings={**QUICK, "estimate.rates": str(rates)})


def test_rates_from_before_nails_do_not_stop_the_optimiser_and_nails_are_not_free(tmp_path):
    before, after = before_and_after(
        tmp_path, hillside(30, 2), 70, DESIGNED | {"estimate.rates": str(old_rates(tmp_path))}
    )
    at_illustrative = roadwalls.plan(
        centreline=tmp_path / "road.geojson", terrain=tmp_path / "dem.tif", settings=DESIGNED
    )
    assert after.optimisation.before.total_cost == pytest.approx(total(at_illustrative))
    assert total(before) < total(at_illustrative)
    assert any("compared with illustrative rates for nail_m" in warning for warning in after.warnings)
