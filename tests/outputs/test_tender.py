"""The tender schedule, the agency's wording, percentages and lakh grouping, in every output that shows them."""

import csv
import json
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from lxml import etree
from support import ROAD_LEVEL_M, hillside, plan_on, run, straight, write_dem, write_lines

from roadwalls import InputError
from roadwalls.common.money import format_amount, regroup
from roadwalls.inputs.project import load_project
from roadwalls.outputs.views.summaries import tender_stretches

TAX = "=GST <b>मूल्य</b>"
PROJECT = f"""
[inputs]
centreline = "road.geojson"
terrain = "dem.tif"
[walls]
types = ["conventional"]
[foundation]
max_step_m = 2
[slope]
enabled = false
[estimate]
rates = "rates.csv"
digit_grouping = "Lakh"
percentages = ["Contingencies 3%", "QC 1% on works", "{TAX} 18%"]
rate_items = {{ masonry_dry_m3 = "12.7 a" }}
[[zone]]
side = "left"
wall = "forbid"
"""
RATES = """Item No.,Description,Unit,Rate
12.7,=Rubble <i>masonry</i>,,
(a),laid dry,10 cum,25000
,masonry_mortar_m3,cum,5000
,fill_m3,cum,250
"""
FACTOR = 1.04 * 1.18  # 3% and 1% of the works, and 18% of all three


def stepped_hillside(x, y):
    """From 16 m the wall is higher, and from 32 m too high for masonry."""
    return hillside(30, 1.2)(x, y) - 1.5 * (x > 17) - 10 * (x > 33)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tender")
    write_lines(folder / "road.geojson", straight(40))
    write_dem(folder / "dem.tif", stepped_hillside)
    (folder / "project.toml").write_text(PROJECT, "utf-8")
    (folder / "rates.csv").write_text(RATES)
    said = run("plan", folder / "project.toml", "--only", "schedule,report", "--out", folder / "out").stdout
    return folder, said, json.loads((folder / "out" / "plan.json").read_text())["totals"]


def rows_of(path, sheet):
    return list(openpyxl.load_workbook(path, data_only=True)[sheet].values)


def abstract_amounts(path):
    """Returns the rows by description, each where it first appears."""
    return {row[2]: row[6] for row in reversed(rows_of(path, "Abstract"))}


def convert(path, kind, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, path], check=True
    )


def test_similar_neighbours_are_joined_and_unsolved_panels_are_listed_separately(written):
    folder, _, totals = written
    rows = rows_of(folder / "out" / "schedule.xlsx", "Tender schedule")
    assert [(*row[1:7], row[8]) for row in rows if isinstance(row[0], int)] == [
        (0, 16, "right", "Retaining wall", "Conventional, dry", "Over 2 to 3 m", 16),
        (16, 32, "right", "Retaining wall", "Conventional, banded", "Over 4 to 5 m", 16),
        (32, 40, "right", "Retaining wall", "Unsolved", None, 8),
    ]
    sums = {row[5]: row[8] for row in rows if not row[4]}
    assert (sums["Total to be built"], sums["All types"], sums["Total not designed"]) == (32, 32, 8)
    assert sums["Built and not designed together"] == sum(totals["length_by_status_m"].values()) == 40


def test_a_whole_roads_stretches_add_up_to_the_plan(demo_plan):
    stretches, lengths_m = tender_stretches(demo_plan.panels), demo_plan.totals.length_by_status_m
    assert len(stretches) < len(demo_plan.panels)
    billed_m = sum(each.length_m for each in stretches if each.is_billed)
    assert billed_m == pytest.approx(lengths_m["ok"] + lengths_m["review"], abs=1e-6)
    assert sum(each.review_m for each in stretches) == pytest.approx(lengths_m["review"], abs=1e-6)
    assert sum(each.length_m for each in stretches) - billed_m == pytest.approx(demo_plan.totals.left_out_m)


def test_a_gap_or_another_letter_starts_a_stretch(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 1.2), straight(40), {"slope.enabled": False})
    first, second, _, fourth, fifth = (panel for panel in plan.panels if panel.side == "right")
    stretches = tender_stretches([first, second, fourth, replace(fifth, type_section="B")])
    assert [(each.from_m, each.to_m, each.type_section) for each in stretches] == [
        (0, 16, None), (24, 32, None), (32, 40, "B"),
    ]  # fmt: skip


def test_the_agencys_number_and_wording_stay_text_with_ours_beside_them(written):
    folder, _, _ = written
    book = openpyxl.load_workbook(folder / "out" / "schedule.xlsx")
    by_key = {row[7].value: row for row in book["Abstract"].iter_rows()}
    dry, wording = by_key["masonry_dry_m3"], "=Rubble <i>masonry</i> laid dry"
    assert [dry[at].value for at in (1, 2, 5, 8, 9)] == [
        "12.7 (a)", wording, 2500, "Random rubble masonry, dry", "25000 per 10 cum",
    ]  # fmt: skip
    assert dry[2].data_type == "s"
    assert [cell.value for cell in by_key["pcc_148_m3"][1:3]] == [None, "Plain cement concrete 1:4:8"]
    assert any(f"Item 12.7 (a): {wording}" in str(row[0]) for row in book["Measurements"].values)
    page = etree.parse(folder / "out" / "report.html", etree.HTMLParser())
    assert f"12.7 (a) {wording}" in "".join(page.find(".//section[@id='quantities']").itertext())
    assert "Random rubble masonry, dry (item 12.7 (a))" in " ".join(
        str(cell.value) for cell in book["Schedule"][4]
    )


def test_percentages_are_added_in_order_and_leave_the_cost_alone(written):
    folder, said, totals = written
    cost, amounts = totals["cost"], abstract_amounts(folder / "out" / "schedule.xlsx")
    billed = totals["quantities"]
    assert cost == pytest.approx(2500 * billed["masonry_dry_m3"] + 5000 * billed["masonry_mortar_m3"])
    expected = {
        "Total for walls": cost,
        "Contingencies, on the works alone": 0.03 * cost,
        "QC, on the works alone": 0.01 * cost,
        f"{TAX}, on the works + Contingencies + QC": 0.18 * 1.04 * cost,
        "Walls, with percentages": FACTOR * cost,
        "Allowance for what is unsolved, in no total": totals["allowance"],
        "The allowance, with the same percentages": FACTOR * totals["allowance"],
        "Roadway earthwork, with percentages": FACTOR * totals["earthwork_cost"],
    }
    assert min(expected.values()) > 0
    assert {name: amounts[name] for name in expected} == pytest.approx(expected)
    lakhs, rest = divmod(round(FACTOR * cost), 100_000)
    page = etree.parse(folder / "out" / "report.html", etree.HTMLParser(encoding="utf-8"))
    for text in (said, "".join(page.find(".//table[@id='percentages']").itertext())):
        assert f"{TAX}, 18% of the works + Contingencies + QC" in text
        assert f"{lakhs},{rest // 1000:02},{rest % 1000:03}" in text


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_follows_a_changed_percentage_and_shows_lakhs_and_minus_signs(written, tmp_path):
    folder, _, totals = written
    book = openpyxl.load_workbook(folder / "out" / "schedule.xlsx")
    next(row for row in book["Abstract"].iter_rows() if str(row[2].value).startswith("QC"))[5].value = -0.02
    book.save(tmp_path / "changed.xlsx")
    # Every sheet, as it is shown.
    convert(
        tmp_path / "changed.xlsx",
        "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,-1",
        tmp_path,
    )
    abstract, tender = (
        list(csv.reader((tmp_path / f"changed-{name}.csv").read_text("utf-8").splitlines()))
        for name in ("Abstract", "Tender schedule")
    )
    shown = {row[2]: row[6] for row in reversed(abstract)}
    for name, amount in {
        "QC, on the works alone": -0.02 * totals["cost"],
        "Walls, with percentages": 1.01 * 1.18 * totals["cost"],
        "The allowance, with the same percentages": 1.01 * 1.18 * totals["allowance"],
        "Roadway earthwork, with percentages": 1.01 * 1.18 * totals["earthwork_cost"],
    }.items():
        assert shown[name] == format_amount(amount, "lakh")
    assert [row[8] for row in tender[-5:]] == ["16.00", "16.00", "16.00", "16.00", "32.00"]


def test_several_roads_take_the_percentages_and_the_wording(written, tmp_path):
    folder, _, _ = written
    lines = [[(start_m, 0, ROAD_LEVEL_M), (start_m + 8, 0, ROAD_LEVEL_M)] for start_m in (0, 20)]
    roads = write_lines(tmp_path / "roads.geojson", *lines, names=["A", "B"])
    flags = ("--centreline", roads, "--set", "inputs.each=name", "--only", "json", "--out", tmp_path / "out")
    said = run("plan", folder / "project.toml", *flags).stdout
    cost = sum(json.loads(file.read_text())["totals"]["cost"] for file in tmp_path.glob("out/*/plan.json"))
    path = tmp_path / "out" / "abstract.xlsx"
    assert [row[7] for row in rows_of(path, "Abstract")[-5:]] == pytest.approx(
        [cost * share for share in (1, 0.03, 0.01, 0.18 * 1.04, FACTOR)]
    )
    formulas = [row[7] for row in list(openpyxl.load_workbook(path)["Abstract"].values)[-4:]]
    assert formulas == ["=H8*G9", "=H8*G10", "=SUM(H8:H10)*G11", "=SUM(H8:H11)"]
    assert ("12.7 (a)", "=Rubble <i>masonry</i> laid dry") in [row[:2] for row in rows_of(path, "Items")]
    assert format_amount(FACTOR * cost, "lakh") in said


@pytest.mark.parametrize(
    "given",
    [
        "Contingencies 2.5%, Cess, Labour 1 % on Works; Rebate -2%",
        ["Contingencies @ 2.5%", "Cess, Labour: 1% of the works", "Rebate -2% on total"],
    ],
)
def test_percentages_as_they_are_typed(given):
    assert load_project(None, {"estimate.percentages": given}).settings.estimate.added_percentages == [
        ("Contingencies", 2.5, False), ("Cess, Labour", 1, True), ("Rebate", -2, False),
    ]  # fmt: skip


@pytest.mark.parametrize(
    "given",
    ["GST 18", "18%", "Cess 2,5%", "Cess 1% GST 18%", ["Cess 1% GST 18%"], "GST 180%", "GST 18% on steel", "GST-18%", {"GST": 18}, [18], 18],
)  # fmt: skip
def test_a_percentage_that_could_be_misread_is_refused(given):
    with pytest.raises(InputError, match=r"estimate\.percentages: .*%"):
        load_project(None, {"estimate.percentages": given})


def test_lakh_and_crore():
    amounts = (999, 99_999.4, 99_999.6, 12_345_678, -1_234_567, 12_345_678_901)
    assert [format_amount(amount, "lakh") for amount in amounts] == [
        "999", "99,999", "1,00,000", "1,23,45,678", "-12,34,567", "12,34,56,78,901",
    ]  # fmt: skip
    assert format_amount(1_234_567.891, "lakh", 2) == "12,34,567.89"
    assert format_amount(1_234_567, "thousands") == "1,234,567"
    assert (
        regroup("It adds 328,268, on 1,200 m of '123,456'.", "lakh")
        == "It adds 3,28,268, on 1,200 m of '123,456'."
    )
