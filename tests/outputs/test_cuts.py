"""Every output shows the same cuts."""

import csv
import json

import geopandas
import numpy as np
import openpyxl
import pytest
from support import ROAD_LEVEL_M, WALL_LINE_M, plan_cut, rising, run

LENGTHS_M = {("plain", "ok"): 16, ("breast", "ok"): 16, ("nailed", "ok"): 16, ("none", "unsolved"): 16}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cuts")
    zones = [
        {"from": 16, "to": 32, "cut.treatments": "breast"},
        {"from": 32, "to": 48, "cut.treatments": "nailed"},
        {"from": 48, "cut.treatments": "plain", "ground.phi_deg": 22, "ground.cohesion_kpa": 1},
    ]
    plan = plan_cut(
        folder,
        lambda x, y: ROAD_LEVEL_M + 1.8 + 0.3 * (y - WALL_LINE_M),
        {"zone": zones},
        64,
        out=folder / "out",
        only="all",
    )
    return plan, folder / "out"


def test_plan_json_has_a_record_for_each_cut(written):
    _, out = written
    stored = json.loads((out / "plan.json").read_text())
    lengths_m = stored["totals"]["cut_length_m"]
    assert {(kind, status): m for kind, row in lengths_m.items() for status, m in row.items() if m} == LENGTHS_M
    assert stored["totals"]["allowance"] == sum(panel["allowance"] for panel in stored["panels"]) > 0
    assert [cut["chainage_m"] for cut in stored["cuts"]] == list(range(0, 65, 4))
    panels = {panel["panel"]: panel for panel in stored["panels"]}
    for cut in stored["cuts"]:
        assert set(cut["factors"]) == set(cut["untouched"]) == {"static", "earthquake"}
        assert cut["face"][-1][1] - ROAD_LEVEL_M == pytest.approx(cut["height_m"], abs=1e-3)
        assert bool(cut["supports"]) == (cut["treatment"] == "nailed")
        if cut["treatment"] == "breast":
            assert cut["face"][0] == pytest.approx(panels[cut["panel"]]["section"]["back_top"], abs=1e-3)
    nailed = panels["NL1-1"]
    assert (nailed["role"], nailed["type"]) == ("breast", "nailed")
    assert {"head", "tip", "spacing_m", "bar_kn", "bond_kn_m", "head_kn"} <= set(nailed["slope"]["supports"][0])
    assert np.ptp(np.array(nailed["section"]["outline"])[:, 1]) == pytest.approx(nailed["height_m"], abs=0.01)


def test_the_workbook_the_tables_and_the_map_show_the_cuts(written):
    plan, out = written
    book = openpyxl.load_workbook(out / "schedule.xlsx", data_only=True)
    *rows, total = book["Cut lengths"].iter_rows(min_row=5, values_only=True)
    assert ([(row[0], row[-1]) for row in rows], total[-1]) == ([(kind, 16) for kind, _ in LENGTHS_M], 64)
    for name in ("By kilometre", "By wall", "Schedule", "Cuts"):
        assert list(book[name].values)[-1][-1] == pytest.approx(plan.totals.allowance)
    assert plan.totals.allowance in [row[5] for row in book["Abstract"].values]
    layer = geopandas.read_file(out / "walls.gpkg", layer="cuts")
    assert layer.groupby(["treatment", "status"])["length_m"].sum().to_dict() == LENGTHS_M
    assert f"allow Rs {plan.totals.allowance:,.0f}" in (out / "report.html").read_text("utf-8")
    with (out / "sections.csv").open() as file:
        found = [row["cut_treatment"] for row in csv.DictReader(file) if row["side"] == "left"]
    assert found == [cut.treatment.kind for cut in plan.cuts]


def test_the_report_says_where_a_test_could_save_most(tmp_path):
    plan = plan_cut(tmp_path, rising(38, 3), length_m=24, out=tmp_path / "out", only="report")
    (test,) = plan.soil_tests
    assert (test.side, test.from_m, test.to_m) == ("left", 0, 24)
    # In rock a cut at 1H:4V needs no support, so its only cost is the excavation.
    rise = np.tan(np.radians(38))
    area_m2 = (3 - rise * WALL_LINE_M / 2) * WALL_LINE_M + 3 * 3 / (1 - rise / 4) / 8
    assert test.in_rock == pytest.approx(700 * area_m2 * 24, rel=0.01)
    firmer = plan_cut(tmp_path, rising(38, 3), {"ground.cohesion_kpa": 15}, length_m=24)
    for cost, planned in ((test.cost, plan), (test.with_cohesion, firmer)):
        assert cost == pytest.approx(planned.totals.cost + planned.totals.earthwork_cost, rel=0.01)
    assert f"{test.saving:,.0f}" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_the_terminal_lists_the_cuts(written, tmp_path):
    _, out = written
    files = ("--centreline", out.parent / "road.geojson", "--terrain", out.parent / "dem.tif")
    said = run(
        "plan",
        *files,
        "--only",
        "json",
        "--out",
        tmp_path,
        "--set",
        "ground.phi_deg=22",
        "--set",
        "ground.cohesion_kpa=1",
        "--set",
        "cut.treatments=plain",
    ).stdout
    assert "Cut by treatment, m" in said
    assert "more for what is unsolved" in said


@pytest.mark.parametrize(
    ("kind", "drop_m", "found"),
    [("cut", 1, "plain"), ("cut", 3, "nailed"), ("Breast", 1, "breast"), ("plain", 3, "plain")],
)
def test_section_prints_a_cuts_whole_calculation(tmp_path, kind, drop_m, found):
    asked = ("section", "--type", kind, "--drop", drop_m, "--slope", 15)
    record = json.loads(run(*asked, "--json").stdout)
    assert (record["type"], record["cut"]["treatment"], record["status"]) == (found, found, "ok")
    said = run(*asked, "--dxf", tmp_path / "cut.dxf").stdout
    assert all(title in said for title in ("Treatments tried", "Slices of the critical slip, earthquake"))
    assert f"= {record['cut']['factors']['static']:.3f}, per metre" in said
    assert (tmp_path / "cut.dxf").exists()


@pytest.mark.parametrize(
    "more",
    [
        ("--drop", 0.2),
        ("--drop", 3, "--set", "ground.class=rock"),
        ("--drop", 3, "--set", "slope.enabled=false"),
    ],
)
def test_section_still_designs_a_breast_wall_wherever_one_is_asked_for(more):
    assert (
        json.loads(run("section", "--type", "breast", "--slope", 10, "--json", *more).stdout)["type"]
        == "breast"
    )
