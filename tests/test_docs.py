import re
import shutil

import pytest
from support import ROOT, SAMPLES, run

from roadwalls.inputs.project import load_project


def blocks(page, language):
    return [
        text
        for kind, text in re.findall(r"```(\w*)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)
        if kind == language
    ]


def test_the_tutorial_runs_as_written(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "data_samples")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link-road.toml").write_text(*blocks("tutorial.md", "toml"))
    for line in "".join(blocks("tutorial.md", "")).splitlines():
        assert run(*line.split()[1:]).exit_code == 0, line
    assert (tmp_path / "link-road" / "drawings.pdf").exists()


@pytest.mark.parametrize("text", [*blocks("settings.md", "toml"), *blocks("tables.md", "toml")])
def test_the_examples_of_settings_are_valid(tmp_path, text):
    (tmp_path / "project.toml").write_text(text)
    assert load_project(tmp_path / "project.toml").settings.model_fields_set


def test_the_example_of_a_wall_file_is_checked(tmp_path):
    (tmp_path / "wall.toml").write_text(*blocks("check.md", "toml"))
    assert "FAILS sliding" in run("check", tmp_path / "wall.toml").stdout


def test_the_python_examples_run_as_written(tmp_path, monkeypatch):
    for name in ("centreline/road.kml", "terrain/dem.tif", "terrain/points.csv", "tables/profile.csv"):
        shutil.copy(SAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for text in blocks("outputs.md", "python"):
        exec(text, names)
    assert names["plan"].settings["road"]["width_m"] == 7
    assert names["plan"].panels and (tmp_path / "out" / "walls.dxf").exists()
    assert names["on_dem"].totals.quantities["excavation_rock_m3"] > 0
    assert names["on_points"].totals.cost > 0
    assert "excavation_rock_m3" not in names["on_points"].totals.quantities


def test_the_members_that_are_listed_are_those_that_are_promised():
    section = (ROOT / "docs" / "outputs.md").read_text("utf-8").split("### What a Plan holds")[1]
    listed = {
        f"{owner}.{member}"
        for owner, members in re.findall(r"^\| `(\w+)` \|(.*)", section, re.M)
        for member in re.findall(r"`(\w+)`", members)
    }
    interface = (ROOT / "tests" / "compatibility" / "interface.txt").read_text()
    assert listed == set(re.findall(r"^api (\w+\.\w+)$", interface, re.M))
