import csv
import json

import openpyxl
import pytest
from support import ROAD_LEVEL_M, hillside, run, write_dem, write_lines

import roadwalls


@pytest.fixture
def folder(tmp_path):
    def line(start_m):
        return [(start_m, 0, ROAD_LEVEL_M), (start_m + 16, 0, ROAD_LEVEL_M)]

    write_lines(
        tmp_path / "roads.geojson",
        line(0),
        line(9000),
        line(40),
        line(70),
        names=["=A, upper", "Lost", "../B", "CON"],
    )
    write_dem(tmp_path / "dem.tif", hillside(30, 3))
    (tmp_path / "project.toml").write_text('[inputs]\ncentreline = "roads.geojson"\nterrain = "dem.tif"\n')
    return tmp_path


def planned(folder, *more):
    result = run("plan", folder / "project.toml", "--only", "schedule", "--out", folder / "out", *more)
    with (folder / "out" / "abstract.csv").open(encoding="utf-8") as file:
        return result, list(csv.DictReader(file))


def test_one_bad_road_does_not_stop_the_rest(folder):
    result, rows = planned(folder, "--set", "inputs.each=name")
    assert (result.exit_code, "Not planned: Lost" in result.stderr) == (0, True)
    assert [(row["road"], row["folder"], row["status"]) for row in rows] == [
        ("'=A, upper", "'=A,_upper", "planned"), ("Lost", "Lost", "failed"), ("../B", "B", "planned"), ("CON", "CON_road", "planned"),
    ]  # fmt: skip
    costs = [json.loads(file.read_text())["totals"]["cost"] for file in (folder / "out").glob("*/plan.json")]
    total = list(openpyxl.load_workbook(folder / "out" / "abstract.xlsx", data_only=True).active.values)[-1]
    assert (len(costs), total[7]) == (3, pytest.approx(sum(costs)))
    assert planned(folder, "--set", "inputs.each=name", "--strict")[0].exit_code == 3


def test_a_road_that_leaves_the_selection_leaves_the_folder(folder):
    planned(folder, "--set", "inputs.each=name")
    planned(folder, "--set", "inputs.each=name", "--set", "inputs.where=name=CON,Lost")
    assert [each.name for each in (folder / "out").iterdir() if each.is_dir()] == ["CON_road"]


def test_listed_roads_have_their_own_settings_and_keep_their_last_good_files(folder):
    roads = '[[roads]]\nname = "One"\ninputs.alignment = "CON"\n[[roads]]\nname = "Two"\ninputs.alignment = "{}"\nground.class = "rock"\n'
    shared = (folder / "project.toml").read_text()
    (folder / "project.toml").write_text(shared + roads.format("CON"))
    _, rows = planned(folder)
    assert [bool(row["excavation_rock_m3"]) for row in rows] == [False, True]
    before = (folder / "out" / "Two" / "plan.json").read_bytes()
    (folder / "project.toml").write_text(shared + roads.format("Nowhere"))
    assert "earlier run" in planned(folder)[1][1]["remarks"]
    assert (folder / "out" / "Two" / "plan.json").read_bytes() == before
    with pytest.raises(roadwalls.InputError, match="several roads"):
        roadwalls.plan(folder / "project.toml")


def test_the_totals_say_what_is_unpriced(folder):
    (folder / "rates.csv").write_text("Item,Rate\nmasonry_dry_m3,2500\n")
    result, _ = planned(folder, "--set", "inputs.each=name", "--set", f"estimate.rates={folder / 'rates.csv'}")
    assert "leave out these unpriced items:" in " ".join(result.output.split())
    assert "pcc_148_m3" in result.output
