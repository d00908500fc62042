"""A design code is data. These tests add a made-up load case to its file, and change nothing else."""

import csv
import json
import re
import zipfile

import ezdxf
import numpy as np
import openpyxl
import pyogrio
import pypdf
import pytest
from support import (
    ROAD_LEVEL_M,
    WALLS_ALONE,
    conditions,
    hillside,
    plan_cut,
    plan_on,
    retaining,
    rising,
    run,
    straight,
)

from roadwalls.codes import design_code
from roadwalls.codes.design_code import RULES
from roadwalls.design.slopes.grading import Grade, grade_slips
from roadwalls.errors import InputError
from roadwalls.settings.project import Settings
from roadwalls.walls.registry import FOOTED_TYPES, catalogue

BRO_TI5 = design_code.CODE_FILE.read_text("utf-8")
CONVOY = {"traffic_m": 4, "friction": 1.15, "cohesion": 1.15}


@pytest.fixture
def add_case(tmp_path, monkeypatch):
    """Adds a case named convoy: a copy of the static one, with some figures changed."""

    def add(**figures):
        case = re.sub(r', setting = "[^"]*"', "", BRO_TI5.split("[[case]]")[1])
        case = case.replace('"static"', '"convoy"').replace("Static", "Convoy")
        for name, value in figures.items():
            case, count = re.subn(rf"(?m)^{name} = {{ value = [\d.]+", f"{name} = {{ value = {value}", case)
            assert count == 1, name
        file = tmp_path / "with_convoy.toml"
        file.write_text(f"{BRO_TI5}\n[[case]]{case}", "utf-8")
        monkeypatch.setattr(design_code, "CODE_FILE", file)

    return add


def cut_and_fill(x, y):
    """A wall on the right, and a cut on the left."""
    return ROAD_LEVEL_M + 0.2 + np.tan(np.radians(30)) * y


def values(panel, case):
    return {check.name: check.value for check in panel.checks if check.case == case}


def test_an_unknown_case_is_an_error():
    for check in ("sliding", "bearing", "stem_bending"):
        with pytest.raises(InputError, match="no load case 'storm'"):
            conditions().limit(check, "storm")


def test_a_case_that_lacks_a_factor_is_refused(tmp_path, monkeypatch):
    (tmp_path / "code.toml").write_text(re.sub(r"(?m)^water = .*\n", "", BRO_TI5), "utf-8")
    monkeypatch.setattr(design_code, "CODE_FILE", tmp_path / "code.toml")
    with pytest.raises(InputError, match="static case lacks load_factors for water"):
        conditions()


def each_figure(code):
    for case in code.cases:
        tables = (case.load_factors, case.strength_factors, case.limits)
        yield from (case.traffic_m, *(figure for table in tables for figure in table.values()))


def test_every_figure_has_a_source_and_every_limit_a_check():
    code = conditions().code
    assert all(figure.source for figure in each_figure(code))
    assert {name for case in code.cases for name in case.limits} <= set(RULES)


def test_the_documented_defaults_of_the_settings_are_the_codes_figures():
    figures, defaults = [each for each in each_figure(conditions().code) if each.setting], Settings()
    for figure in figures:
        table, key = figure.setting.split(".")
        assert getattr(getattr(defaults, table), key) == figure.value, figure.setting
    assert {f"limits.{key}" for key in type(defaults.limits).model_fields} <= {each.setting for each in figures}


def test_a_setting_overrides_its_own_case_and_no_other():
    found = conditions(limits__sliding_earthquake=1.4, limits__bearing_earthquake_factor=1.25)
    assert [found.limit(name, "earthquake") for name in ("sliding", "course_sliding", "bearing")] == [
        1.4,
        1.4,
        250,
    ]
    assert [found.limit(name, "static") for name in ("sliding", "bearing")] == [1.5, 200]
    assert found.code.case("earthquake").limits["sliding"].source == "the project"


def test_a_slip_that_fails_only_in_a_third_case_is_not_ok():
    assert grade_slips(np.array([1.5, 1.3, 0.6]), np.array([2, 2, 2]), np.array([1.3, 1.1, 1.1])) == Grade.WORSE


@pytest.mark.parametrize("name", FOOTED_TYPES)
def test_a_copy_of_the_static_case_gives_its_results(name, add_case):
    add_case()
    copied = catalogue(FOOTED_TYPES[name], conditions()).results
    static = {check: found for (check, case), found in copied.items() if case == "static"}
    assert {check for check, case in copied if case == "convoy"} == set(static)
    for check, found in static.items():
        assert copied[check, "convoy"] == pytest.approx(found), check


@pytest.mark.parametrize(
    ("figures", "ratio"),
    [
        ({"earth_pressure": 1.5}, 1 / 1.5),
        ({"wall_weight": 0.9}, 0.9),
        ({"soil_weight": 2}, 1),
        ({"water": 2}, 1),
    ],
)
def test_each_load_factor_acts_on_its_own_kind_of_force(tmp_path, add_case, figures, ratio):
    """A dry block with a smooth vertical back and no traffic: overturning is its weight's moment over the thrust's."""
    add_case(traffic_m=0, **figures)
    (tmp_path / "wall.toml").write_text("[wall]\noutline = [[0, 0], [2, 0], [2, 4], [0, 4]]")
    smooth = ("--set", "backfill.wall_friction_deg=0", "--set", "backfill.phi_deg=30")
    checks = json.loads(run("check", tmp_path / "wall.toml", "--json", *smooth).stdout)["checks"]
    (found,) = (each["value"] for each in checks if (each["name"], each["case"]) == ("overturning", "convoy"))
    assert found == pytest.approx(ratio * (22 * 8 * 1) / (18 * 16 / 6 * 4 / 3))


def test_a_third_case_governs_the_width_of_a_wall(tmp_path, add_case):
    (before,) = retaining(plan_on(tmp_path, hillside(20, 3), straight(8), WALLS_ALONE))
    add_case(**CONVOY)
    (after,) = retaining(plan_on(tmp_path, hillside(20, 3), straight(8), WALLS_ALONE))
    assert after.status == "ok" and all(check.ok for check in after.checks)
    assert after.base_width_m > before.base_width_m + 0.3
    assert 1.5 <= values(after, "convoy")["sliding"] < values(after, "static")["sliding"]


def test_a_third_case_governs_the_length_of_piles(tmp_path, add_case):
    piles = {**WALLS_ALONE, "walls.types": ["bored_pile"], "embedded.anchor_rows": 0, "walls.fill_reach_m": 1}
    before = retaining(plan_on(tmp_path, hillside(5, 3), straight(8), piles))[-1]
    add_case(**CONVOY)
    after = retaining(plan_on(tmp_path, hillside(5, 3), straight(8), piles))[-1]
    assert after.height_m > before.height_m
    assert 1.5 <= values(after, "convoy")["embedment"] < values(after, "static")["embedment"]


def test_a_third_case_governs_the_slopes_and_is_printed_in_every_output(tmp_path, add_case):
    settings, out = {"ground.cohesion_kpa": 8}, tmp_path / "out"
    before = plan_on(tmp_path, cut_and_fill, straight(16), settings)
    add_case(**CONVOY)
    plan = plan_on(tmp_path, cut_and_fill, straight(16), settings, out=out, only="all")
    assert plan.totals.cost > before.totals.cost
    assert all(panel.billed and all(check.ok for check in panel.checks) for panel in plan.panels)
    assert {panel.slope.governing for panel in retaining(plan)} == {"convoy"}

    stored = json.loads((out / "plan.json").read_text())
    assert all("convoy" in {check["case"] for check in panel["checks"]} for panel in stored["panels"])
    assert stored["cuts"] and all(cut["factors"]["convoy"] >= 1.3 for cut in stored["cuts"])

    with (out / "schedule.csv").open(encoding="utf-8-sig") as lines:
        assert any("(convoy)" in row["governing_check"] for row in csv.DictReader(lines))
    assert "convoy_factor" in pyogrio.read_info(out / "walls.gpkg", layer="cuts")["fields"]
    assert "convoy" in zipfile.ZipFile(out / "walls.kmz").read("doc.kml").decode()
    cells = [cell for row in openpyxl.load_workbook(out / "schedule.xlsx")["Cuts"].values for cell in row]
    assert "Convoy factor of safety" in cells
    assert '<th class="n">Convoy' in (out / "report.html").read_text("utf-8")
    drawing = ezdxf.readfile(out / "walls.dxf")
    assert any("convoy" in text.dxf.text for text in drawing.modelspace().query("TEXT"))
    for name, words in (("drawings.pdf", "convoy"), ("calculations.pdf", "Convoy, with traffic")):
        assert any(words in page.extract_text() for page in pypdf.PdfReader(out / name).pages), name


def test_dividing_the_strength_of_a_plain_cut_divides_its_factor_of_safety(tmp_path, add_case):
    add_case(**CONVOY)
    circles = plan_cut(tmp_path, rising(15, 1.5), {"slope.design": False}).cuts[0].slope.circles
    assert circles["convoy"].factor == pytest.approx(circles["static"].factor / 1.15, rel=0.005)


def test_the_calculation_of_one_section_prints_a_third_case(add_case):
    add_case(**CONVOY)
    printed = " ".join(run("section", "--height", 4).stdout.split())
    assert "Convoy, with traffic" in printed and "friction 1.15" in printed
