import csv
import json
import shutil
import subprocess
import zipfile

import ezdxf
import geopandas
import openpyxl
import pypdf
import pytest
from lxml import etree
from python_calamine import CalamineWorkbook
from support import ORIGIN, ROAD_LEVEL_M, SAMPLES, WALL_LINE_M, hillside, plan_on, run, straight

import roadwalls

NAMES = ["=1+1 <script>x()</script>", "किन्नौर सड़क", "%%u _x0041_ \\P {{7*7}} ]]> &amp;"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("estimate")
    settings = {
        "zone": [
            {"from": 16, "to": 24, "walls": {"types": ["cantilever"]}},
            {"from": 24, "walls": {"types": ["counterfort"]}},
        ]
    }
    return plan_on(
        folder, hillside(36, 2.5), straight(32, 0.04), settings, folder / "out", "schedule,gis"
    ), folder / "out"


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def row_of(sheet, label):
    return next(row for row in sheet.iter_rows(values_only=True) if label in row[:2])


def assert_totals(book, cost, totals):
    assert row_of(book["Abstract"], "Total for walls")[5] == pytest.approx(cost, abs=0.5)
    for name in ("Schedule", "By wall", "By kilometre"):
        amount = [cell.value for cell in book[name][4]].index("Amount, Rs")
        assert row_of(book[name], "Total")[amount] == pytest.approx(cost, abs=0.5)
    assert row_of(book["Bar schedule"], "Total")[13] == pytest.approx(
        totals["quantities"]["steel_kg"], abs=0.01
    )
    measured = [row[8] for row in book["Measurements"].iter_rows(values_only=True) if row[0] == "Total"]
    assert measured == pytest.approx(list(totals["quantities"].values())[: len(measured)], abs=0.02)


def test_cached_values_and_csv_rows_add_up_to_the_plan(written):
    _, out = written
    totals = json.loads((out / "plan.json").read_text())["totals"]
    assert_totals(openpyxl.load_workbook(out / "schedule.xlsx", data_only=True), totals["cost"], totals)
    for key, value in totals["quantities"].items():
        table = rows(out / ("sections.csv" if key.startswith(("cut", "fill")) else "schedule.csv"))
        assert sum(float(row[key] or 0) for row in table) == pytest.approx(value)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_changed_rate_flows_through_when_libreoffice_recalculates(written, tmp_path):
    _, out = written
    book, totals = (
        openpyxl.load_workbook(out / "schedule.xlsx"),
        json.loads((out / "plan.json").read_text())["totals"],
    )
    next(row for row in book["Abstract"].iter_rows() if row[6].value == "steel_kg")[4].value += 10
    book.save(tmp_path / "changed.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            "xlsx",
            "--outdir",
            tmp_path / "new",
            tmp_path / "changed.xlsx",
        ],
        check=True,
    )
    assert_totals(
        openpyxl.load_workbook(tmp_path / "new" / "changed.xlsx", data_only=True),
        totals["cost"] + 10 * totals["quantities"]["steel_kg"],
        totals,
    )


def test_setting_out_gives_the_corners_of_each_panel_and_every_nail(written):
    plan, out = written
    points = {
        row["code"]: [float(row[key]) for key in ("easting", "northing", "level")]
        for row in rows(out / "setting_out.csv")
    }
    nailed = sum(panel.type == "nailed" for panel in plan.panels)
    heads = [point for code, point in points.items() if "_NAIL_" in code]
    assert len(heads) == plan.totals.quantities["nail_heads"] > 0
    assert len(points) - len(heads) == 6 * (len(plan.panels) - nailed) + 4 * nailed
    in_the_cut = [head for head in heads if head[1] > ORIGIN[1]]
    assert 0 < len(in_the_cut) < len(heads)  # the rest are through the feet of valley walls
    for easting, northing, level in in_the_cut:  # on a face at 1H:4V from the wall line
        assert northing - ORIGIN[1] - WALL_LINE_M == pytest.approx(
            (level - ROAD_LEVEL_M - 0.04 * (easting - ORIGIN[0])) / 4, abs=0.002
        )
    for panel in plan.panels:
        assert points[f"{panel.panel}_TOE_B"] == pytest.approx(panel.toe_line[-1], abs=0.001)


def test_gis_layers(written):
    plan, out = written
    panels, footprints, stations = (
        geopandas.read_file(out / "walls.gpkg", layer=name) for name in ("panels", "footprints", "stations")
    )
    assert (panels.crs.to_epsg(), len(stations)) == (32643, 18)
    assert panels["cost"].sum() == pytest.approx(plan.totals.cost)
    areas_m2 = [
        panel.quantities["sprayed_facing_m2"] / 17**0.5 if panel.nailed else panel.length_m * panel.base_width_m
        for panel in plan.panels
    ]
    assert list(footprints.area) == pytest.approx(areas_m2, rel=1e-3)
    cuts, nails = (geopandas.read_file(out / "walls.gpkg", layer=name) for name in ("cuts", "nails"))
    assert cuts.groupby("treatment")["length_m"].sum().to_dict() == {"nailed": pytest.approx(32)}
    assert nails["length_m"].sum() == pytest.approx(plan.totals.quantities["nail_m"])
    on_phone = geopandas.read_file(f"/vsizip/{{{out / 'walls.kmz'}}}/doc.kml").to_crs(32643)
    assert on_phone.geometry.iloc[1].distance(panels.geometry.iloc[0]) < 0.02


def test_a_site_grid_gets_no_kmz_and_is_told_why(tmp_path):
    files = (
        "--centreline",
        SAMPLES / "centreline" / "road.dxf",
        "--terrain",
        SAMPLES / "terrain" / "points.csv",
    )
    result = run("plan", *files, "--only", "gis", "--out", tmp_path)
    assert "walls.kmz is not written" in result.stdout
    assert [file.name for file in tmp_path.glob("walls.*")] == ["walls.gpkg"]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_every_output(tmp_path, name):
    out = tmp_path / "out"
    plan_on(tmp_path, hillside(30, 3), straight(8), {"project.name": name, "slope.enabled": False}, out, "all")
    assert json.loads((out / "plan.json").read_text("ascii"))["settings"]["project"]["name"] == name
    cell = openpyxl.load_workbook(out / "schedule.xlsx")["Abstract"]["A1"]
    assert (cell.value.replace("_x005F_", "_"), cell.data_type) == (name, "s")
    page = etree.parse(out / "report.html", etree.HTMLParser())
    assert (page.findtext(".//h1"), len(page.findall(".//script"))) == (name, 2)
    assert etree.fromstring(zipfile.ZipFile(out / "walls.kmz").read("doc.kml")).findtext(".//{*}name") == name
    assert geopandas.read_file(out / "walls.gpkg", layer="centreline")["name"][0] == name
    assert pypdf.PdfReader(out / "drawings.pdf").metadata.title == name
    texts = [
        text.dxf.text.replace("%%%", "%")
        for text in ezdxf.readfile(out / "walls.dxf").blocks["RW-FRAME"].query("TEXT")
    ]
    assert name in " ".join(texts)


def test_a_terrain_file_named_as_a_formula_stays_text(tmp_path):
    shutil.copy(SAMPLES / "terrain" / "dem.tif", tmp_path / "=cmd.tif")
    roadwalls.plan(
        centreline=SAMPLES / "centreline" / "road.gpkg",
        terrain=tmp_path / "=cmd.tif",
        out=tmp_path / "out",
        only="schedule",
    )
    assert rows(tmp_path / "out" / "sections.csv")[0]["terrain_source"] == "'=cmd.tif"


@pytest.mark.parametrize("name", ["<r>a & b</r>", "<r><t>x</t></r>", "_x0041_x0042_ road", "{=1+1}"])
def test_a_name_that_looks_like_a_workbooks_own_markup_stays_text(tmp_path, name):
    plan_on(tmp_path, hillside(30, 3), straight(8), {"project.name": name}, tmp_path / "out", "schedule")
    book = CalamineWorkbook.from_path(tmp_path / "out" / "schedule.xlsx")
    assert book.get_sheet_by_name("Abstract").to_python()[0][0] == name
