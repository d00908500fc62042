"""The zip, and the parts of the plug-in that need no QGIS."""

import ast
import configparser
import json
import os
import sys
import time
import zipfile
from pathlib import Path

import pytest
from support import ROOT, hillside, run, snapshot, straight, write_dem, write_lines

from roadwalls.qgis_plugin.running import (
    CannotPlan,
    clean_environment,
    find_program,
    free_folder,
    geopackages_in,
    plan_command,
    run_program,
    split_warnings,
)
from roadwalls.version import __version__

PROGRAM = "roadwalls.exe" if sys.platform == "win32" else "roadwalls"


def never():
    return False


def test_the_zip_is_one_plugin_that_stands_alone(tmp_path):
    assert run("qgis-plugin", "--out", tmp_path).exit_code == 0
    with zipfile.ZipFile(tmp_path / "roadwalls_qgis.zip") as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
        assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}
    metadata = configparser.ConfigParser()
    metadata.read_string(files.pop("roadwalls_qgis/metadata.txt"))
    general = metadata["general"]
    assert (general["version"], general["hasProcessingProvider"]) == (__version__, "yes")
    assert "def classFactory" in files["roadwalls_qgis/__init__.py"]
    for text in files.values():
        for node in ast.walk(ast.parse(text, feature_version=(3, 8))):
            if isinstance(node, ast.ImportFrom) and node.level:
                assert f"roadwalls_qgis/{node.module}.py" in files
            elif isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", node.names[0].name)
                assert module.split(".")[0] in {*sys.stdlib_module_names, "qgis", "processing"}


def test_the_zip_replaces_itself_with_the_same_bytes_and_replaces_nothing_else(tmp_path):
    run("qgis-plugin", "--out", tmp_path / "plugin.zip")
    (tmp_path / "survey.zip").write_text("mine")
    before = snapshot(tmp_path)
    assert run("qgis-plugin", "--out", tmp_path / "plugin.zip").exit_code == 0
    assert run("qgis-plugin", "--out", tmp_path / "survey.zip").exit_code == 2
    assert snapshot(tmp_path) == before


def test_the_program_is_the_setting_or_else_is_looked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    with pytest.raises(CannotPlan, match=r"roadwalls was not found.*Providers"):
        find_program("", {})
    chosen, on_path, in_home = (tmp_path / name / PROGRAM for name in ("chosen", "path", ".local/bin"))
    for program in (chosen, on_path, in_home, tmp_path / "roadwalls.bat"):
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch(0o755)
    environment = {"PATH": str(on_path.parent)}
    assert find_program(f'"{chosen}"', environment) == find_program(str(chosen.parent), environment) == chosen
    assert (find_program("", environment), find_program("", {})) == (on_path, in_home)
    for wrong in ("moved", "roadwalls.bat"):
        with pytest.raises(CannotPlan, match="is not the roadwalls program"):
            find_program(str(tmp_path / wrong), environment)


def test_what_qgis_sets_for_itself_is_not_passed_on():
    of_qgis = [
        "PYTHONHOME",
        "PythonPath",
        "GDAL_DATA",
        "GDAL_DRIVER_PATH",
        "PROJ_LIB",
        "PROJ_DATA",
        "GEOTIFF_CSV",
    ]
    others = ["PATH", "SYSTEMROOT", "TEMP", "PROJECTS"]
    cleaned = clean_environment(dict.fromkeys(of_qgis + others, "x"))
    assert cleaned == {**dict.fromkeys(others, "x"), "PYTHONIOENCODING": "utf-8"}


def test_the_real_program_takes_the_command_and_gives_progress_and_warnings(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))  # no Python starts with this
    monkeypatch.chdir(tmp_path)
    road = write_lines(Path("-सड़क & 7.geojson"), straight(8))
    dem = write_dem(Path("dem.tif"), hillside(30, 2))
    Path("job.toml").write_text("[road]\nwidth_m = 5\ninterval_m = 2\n[slope]\nenabled = false")
    settings = {"road.width_m": 7.5, "road.interval_m": None}
    command = plan_command(Path("roadwalls"), Path("job.toml"), road, dem, Path("out"), settings)
    monkeypatch.chdir(ROOT)
    shown = []
    finished = run_program(
        [sys.executable, "-m", *command, "--only=gis"], lambda *each: shown.append(each), never
    )
    assert (finished.status, finished.errors) == (0, [])
    assert shown[0] == ("Reading the inputs", 0)
    # Which is written last here depends on which of the two a worker takes.
    assert shown[-1][0] in ("Writing the GIS files", "Writing plan.json")
    plan = json.loads((tmp_path / "out" / "plan.json").read_text())
    assert [plan["settings"]["road"][key] for key in ("width_m", "interval_m")] == [7.5, 2]
    summary, warnings = split_warnings(finished.summary)
    assert warnings == plan["warnings"] != []
    assert summary[0].startswith("-सड़क & 7: 8 m of road") and summary[-1].startswith("Written to")
    assert geopackages_in(tmp_path / "out") == [tmp_path / "out" / "walls.gpkg"]


def test_errors_are_kept_apart_from_progress_lines():
    script = (
        "import sys; print('progress 42 Cutting sections', file=sys.stderr); sys.exit('Error: φ is too high')"
    )
    shown = []
    finished = run_program([sys.executable, "-c", script], lambda *each: shown.append(each), never)
    assert (shown, finished.status, finished.errors) == (
        [("Cutting sections", 42)],
        1,
        ["Error: φ is too high"],
    )


def test_cancel_stops_a_program_that_prints_nothing():
    script = "import sys, time; print('progress 0 Reading', file=sys.stderr, flush=True); time.sleep(30)"
    shown = []
    finished = run_program(
        [sys.executable, "-c", script],
        lambda *_: shown.append(time.monotonic()),
        lambda: bool(shown) and time.monotonic() > shown[0] + 0.2,
    )
    assert finished.status != 0


def test_a_file_that_is_not_a_program_is_explained():
    with pytest.raises(CannotPlan, match="could not be started"):
        run_program([os.devnull], print, never)


def test_a_folder_whose_geopackage_is_open_is_left_alone(tmp_path):
    out, second, third = (tmp_path / name for name in ("out", "out-2", "out-3"))
    assert free_folder(out, [out / "dem.tif", second / "walls.gpkg", out / "old" / "walls.gpkg"]) == out
    assert free_folder(out, [out / "walls.gpkg", second / "walls.gpkg"]) == third


def test_only_the_roads_that_were_planned_are_loaded(tmp_path):
    off_the_terrain = [(5000, 0, 1000), (5008, 0, 1000)]
    roads = write_lines(
        tmp_path / "roads.geojson", straight(8), off_the_terrain, straight(8), names=["A 1", "B", "=C"]
    )
    dem, out = write_dem(tmp_path / "dem.tif", hillside(30, 2)), tmp_path / "out"
    command = plan_command(Path(), None, roads, dem, out, {"inputs.each": "name", "slope.enabled": False})
    assert "progress 33 Road 2 of 3\n" in run(*command[1:], "--only=gis", "--quiet").stderr
    assert geopackages_in(out) == [out / "A_1" / "walls.gpkg", out / "=C" / "walls.gpkg"]
    assert free_folder(out, [out / "A_1" / "walls.gpkg"]) == tmp_path / "out-2"
