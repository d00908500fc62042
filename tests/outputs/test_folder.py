"""A run never loses the user's work, and says what it did with the files that it found."""

import shutil
import sqlite3
from contextlib import closing

import ezdxf
import pytest
from support import SAMPLES, run

import roadwalls
from roadwalls.outputs.drawing.files import dxf_files

ROAD, DEM = SAMPLES / "centreline" / "road.gpkg", SAMPLES / "terrain" / "dem.tif"


def plan(out, only="schedule", *more, terrain=DEM):
    result = run(
        "plan",
        "--centreline",
        ROAD,
        "--terrain",
        terrain,
        "--set",
        "slope.enabled=false",
        "--only",
        only,
        "--out",
        out,
        *more,
    )
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize("quiet", [(), ("--quiet",)])
def test_an_edited_output_is_kept_under_another_name_each_time(tmp_path, quiet):
    plan(tmp_path)
    ours = (tmp_path / "schedule.csv").read_bytes()
    for number in (1, 2):
        (tmp_path / "schedule.csv").write_text(f"note {number}")
        assert f"kept as schedule.kept-{number}.csv" in plan(tmp_path, "schedule", *quiet)
    assert "kept as" not in plan(tmp_path, "schedule", *quiet)
    assert (tmp_path / "schedule.csv").read_bytes() == ours
    assert [file.read_text() for file in sorted(tmp_path.glob("*.kept-*"))] == ["note 1", "note 2"]


def test_a_python_caller_is_told_too(tmp_path):
    plan(tmp_path)
    (tmp_path / "plan.json").write_text("mine")
    found = roadwalls.plan(centreline=ROAD, terrain=DEM, out=tmp_path, only="schedule")
    assert "kept as plan.kept-1.json" in found.warnings[-1]


def test_old_outputs_are_listed_and_an_edited_one_stays(tmp_path):
    plan(tmp_path)
    (tmp_path / "schedule.xlsx").write_text("my rates")
    said = plan(tmp_path, "json")
    assert "this one's: schedule.csv, sections.csv, setting_out.csv." in said
    assert "schedule.xlsx has been changed since it was written, so it stays" in said
    plan(tmp_path)
    assert (tmp_path / "schedule.kept-1.xlsx").read_text() == "my rates"


def test_an_input_with_an_outputs_name_is_kept(tmp_path):
    plan(tmp_path)
    survey = SAMPLES / "terrain" / "sections_long.csv"
    shutil.copy(survey, tmp_path / "sections.csv")
    assert "sections.csv is an input, so it is kept as" in plan(tmp_path, terrain=tmp_path / "sections.csv")
    assert (tmp_path / "sections.kept-1.csv").read_bytes() == survey.read_bytes()


def test_planning_the_optimised_road_in_its_own_folder_keeps_it(tmp_path):
    quick = {"slope.enabled": False}
    roadwalls.optimise(centreline=ROAD, terrain=DEM, settings=quick, out=tmp_path, only="json")
    roadwalls.plan(tmp_path / "optimised.toml", out=tmp_path, only="json")
    assert sorted(file.name for file in tmp_path.glob("optimised*")) == ["optimised.toml", "optimised.xml"]


def test_a_geopackages_log_goes_with_the_file_that_it_belongs_to(tmp_path):
    out = tmp_path / "out"
    plan(out, "gis")
    with closing(sqlite3.connect(out / "walls.gpkg")) as package:
        package.executescript("pragma journal_mode=wal; create table site_notes(s)")
        left_by_a_crash = {file: file.read_bytes() for file in out.glob("walls.gpkg*")}
    for file, content in left_by_a_crash.items():
        file.write_bytes(content)
    plan(out, "gis", "--set", "road.width_m=7")
    assert [file.name for file in out.glob("walls.gpkg*")] == ["walls.gpkg"]
    for name, notes in (("walls.gpkg", 0), ("walls.kept-1.gpkg", 1)):
        with closing(sqlite3.connect(out / name)) as package:
            assert package.execute("pragma integrity_check").fetchone() == ("ok",)
            assert package.execute(
                "select count(*) from sqlite_master where name = 'site_notes'"
            ).fetchone() == (notes,)


def test_a_csv_that_is_not_ascii_has_the_byte_order_mark_that_excel_needs(tmp_path):
    plan(tmp_path / "out", terrain=shutil.copy(DEM, tmp_path / "पहाड़.tif"))
    assert (tmp_path / "out/sections.csv").read_bytes().startswith(b"\xef\xbb\xbfchainage_m")
    assert (tmp_path / "out/schedule.csv").read_bytes().startswith(b"panel")


def test_sheets_past_autocads_limit_continue_in_other_files(tmp_path, monkeypatch):
    def layouts(folder):
        run_on = sorted(folder.glob("drawings/*.dxf"), key=lambda file: int(file.stem.split("_")[-1]))
        files = [folder / "walls.dxf", *run_on]
        return [ezdxf.readfile(file).layout_names_in_taborder()[1:] for file in files]

    assert dxf_files.MAX_SHEETS_IN_A_FILE <= 255
    plan(tmp_path / "whole", "dxf", "--set", "drawings.paper=a3")
    (whole,) = layouts(tmp_path / "whole")
    monkeypatch.setattr(dxf_files, "MAX_SHEETS_IN_A_FILE", 3)
    assert "drawings/walls_sheets_4_to_" in plan(tmp_path / "split", "dxf", "--set", "drawings.paper=a3")
    assert layouts(tmp_path / "split") == [whole[start : start + 3] for start in range(0, len(whole), 3)]
