import csv
import json

import numpy as np
import pytest
import rasterio
from support import SAMPLES, hillside, run, snapshot, straight, write_dem, write_lines

from roadwalls.inputs.sample import write_sample


@pytest.fixture
def job(tmp_path):
    line, dem = (
        write_lines(tmp_path / "road.geojson", straight(24)),
        write_dem(tmp_path / "dem.tif", hillside(36, 2)),
    )
    return ["plan", "--centreline", line, "--terrain", dem, "--out", tmp_path / "out", "--only", "schedule"]


def test_demo_shows_both_sections_and_leaves_inputs_that_give_the_same_bytes(tmp_path):
    result = run("demo", "--out", tmp_path / "a", "--only", "schedule")
    assert result.exit_code == 0
    assert all(
        word in result.stdout for word in ("conventional", "modified", "Assumed", "Walls cost", "illustrative")
    )
    assert (
        run(
            "plan", tmp_path / "a/inputs/project.toml", "--out", tmp_path / "b", "--only", "schedule", "--quiet"
        ).output
        == ""
    )
    for name in ("plan.json", "schedule.csv", "sections.csv", "schedule.xlsx"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_the_samples_are_what_the_demo_makes(tmp_path):
    write_sample(tmp_path)
    for name in ("project.toml", "profile.csv", "rates.csv"):
        assert (tmp_path / name).read_text("utf-8") == (SAMPLES / "valley" / name).read_text("utf-8")
    with rasterio.open(tmp_path / "terrain.tif") as made, rasterio.open(SAMPLES / "valley/terrain.tif") as kept:
        assert np.abs(made.read() - kept.read()).max() < 0.02


def test_strict(job):
    flagged = (*job, "--set", "ground.wet=true")
    assert [run(*each).exit_code for each in (flagged, (*flagged, "--strict"), (*job, "--strict"))] == [0, 3, 0]


def test_rows_add_up_to_the_totals(job, tmp_path):
    run(*job)
    plan = json.loads((tmp_path / "out/plan.json").read_text(), parse_constant=pytest.fail)
    rows = list(csv.DictReader((tmp_path / "out/schedule.csv").open(encoding="utf-8")))
    assert [row["panel"] for row in rows] == [panel["panel"] for panel in plan["panels"]]
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(plan["totals"]["cost"], abs=1e-6)
    for key in rows[0].keys() & plan["totals"]["quantities"].keys():
        assert sum(float(row[key]) for row in rows) == pytest.approx(
            plan["totals"]["quantities"][key], abs=1e-6
        )
    assert plan["settings"]["ground"]["bearing_kpa"] == 200


def empty(file):
    file.write_bytes(b"")


def cut_off(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 3])


@pytest.mark.parametrize(
    ("spoil", "extra", "said"),
    [
        (lambda f: empty(f / "road.geojson"), [], "road.geojson: the file is empty"),
        (lambda f: empty(f / "dem.tif"), [], "dem.tif: the file is empty"),
        (lambda f: cut_off(f / "road.geojson"), [], "cut off"),
        (lambda f: cut_off(f / "dem.tif"), [], "cut off"),
        (lambda f: (f / "dem.tif").unlink(), [], "no such file"),
        (lambda f: write_lines(f / "road.geojson", [(5000, 0), (5100, 0)]), [], "outside the terrain"),
        (lambda f: write_lines(f / "road.geojson", [(0, 0), (0, 0)]), [], "no length"),
        (lambda f: write_lines(f / "road.geojson", [(0, 0, 3280), (50, 0, 3280)]), [], "datum and unit"),
        (None, ["--set", "road.widht_m=5"], "Did you mean road.width_m"),
        (None, ["--set", "road.width_m=-5"], "road.width_m = -5"),
        (None, ["--set", "road.interval_m=0.0001"], "road.interval_m"),
        (None, ["--set", "road.interval_m=4000"], "road.interval_m"),
        (None, ["--set", "walls.types=brick"], "no wall type 'brick'"),
        (None, ["--set", "inputs.crs=mars"], "not a CRS"),
        (None, ["--set", "loads.kh=0.6"], "loads.kh"),
        (None, ["--only", "shedule"], "Did you mean schedule"),
    ],
)
def test_bad_input_names_its_cause_and_keeps_the_last_outputs(job, tmp_path, spoil, extra, said):
    run(*job)
    before = snapshot(tmp_path / "out")
    spoil and spoil(tmp_path)
    result = run(*job, *extra)
    assert result.exit_code == 2
    assert said in result.stderr
    assert snapshot(tmp_path / "out") == before


def test_swapped_arguments(job):
    job[2], job[4] = job[4], job[2]
    result = run(*job)
    assert (result.exit_code, "swapped" in result.stderr) == (2, True)


def test_init_writes_a_project_that_plans_and_never_overwrites(tmp_path):
    assert run("init", tmp_path / "p.toml").exit_code == 0
    line = write_lines(tmp_path / "road.geojson", straight(24))
    write_dem(tmp_path / "dem.tif", hillside(30, 2))
    assert (
        run(
            "plan", tmp_path / "p.toml", "--centreline", line, "--only", "json", "--out", tmp_path / "out"
        ).exit_code
        == 0
    )
    assert run("init", tmp_path / "p.toml").exit_code == 2


def test_section_prints_the_whole_calculation():
    printed = run("section", "--height", 4).stdout
    assert all(
        figure in printed
        for figure in ("Arm x m", "Overturning kNm", "2.783", "1.668", "2.771", "138.8", "TI 15.2.1")
    )


def test_section_from_a_drop_as_json():
    found = json.loads(
        run("section", "--drop", 2.3, "--slope", 50, "--set", "slope.design=false", "--json").stdout
    )
    assert (found["type"], found["height_m"], found["section"]["toe"]) == ("modified", 3.6, [0, 0])


def test_a_section_that_cannot_pass_shows_its_failed_checks():
    result = run("section", "--height", 10, "--type", "modified", "--strict")
    assert (result.exit_code, "FAILS" in result.stdout, "Quantities" in result.stdout) == (3, True, False)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--drop", 2],
        ["--height", "nan"],
        ["--height", 30],
        ["--height", -1],
        ["--height", 3, "--type", "x"],
    ],
)
def test_section_refuses(arguments):
    assert run("section", *arguments).exit_code == 2


def test_the_line_that_gives_the_cost_names_what_is_unpriced(job, tmp_path):
    (tmp_path / "rates.csv").write_text("Item,Rate\nmasonry_dry_m3,2500\n")
    result = run(*job, "--set", f"estimate.rates={tmp_path / 'rates.csv'}", "--set", "slope.enabled=false")
    (line,) = [line for line in result.stdout.splitlines() if line.startswith("Walls cost")]
    assert "unpriced" in line and "pcc_148_m3" in line and "fill_m3" not in line


def test_a_section_with_no_wall_says_that_it_is_not_drawn(tmp_path):
    result = run("section", "--type", "gabion", "--drop", 30, "--slope", 30, "--dxf", tmp_path / "wall.dxf")
    assert "wall.dxf is not written" in result.stderr and not (tmp_path / "wall.dxf").exists()
