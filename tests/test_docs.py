import re
import shutil

import pytest
from support import ROOT, SAMPLES, run

from roadwalls.site.project import load_project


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


@pytest.mark.parametrize("text", blocks("settings.md", "toml"))
def test_the_examples_of_settings_are_valid(tmp_path, text):
    (tmp_path / "project.toml").write_text(text)
    assert load_project(tmp_path / "project.toml").settings.model_fields_set


def test_the_example_of_a_wall_file_is_checked(tmp_path):
    (tmp_path / "wall.toml").write_text(*blocks("check.md", "toml"))
    assert "FAILS sliding" in run("check", tmp_path / "wall.toml").stdout
