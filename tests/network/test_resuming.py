import errno
import functools
import os
import shutil
from pathlib import Path

import pytest
from support import ROAD_LEVEL_M, clockless, plan_roads, snapshot, write_lines

from roadwalls import api
from roadwalls.common import digest
from roadwalls.network import job, planning
from roadwalls.network.finished import RECORDS, WAITING
from roadwalls.network.job import digest_code, software_versions
from roadwalls.outputs import folder as folders


class Watch:
    """Which roads were planned, and what is to happen as one is."""

    def __init__(self):
        self.names, self.events = [], {}

    def run(self, *more, **options):
        self.names.clear()
        self.result = plan_roads(*more, **options)
        return "".join(self.names)


@pytest.fixture
def watch(project, monkeypatch):
    watch, plan_project = Watch(), api.plan_project

    @functools.wraps(plan_project)
    def watched(project, *rest):
        name = project.settings.project.name
        watch.names.append(name)
        if isinstance(event := watch.events.get(name), BaseException):
            raise event
        if event:
            event()
        return plan_project(project, *rest)

    monkeypatch.setattr(api, "plan_project", watched)
    return watch


def test_a_stopped_run_goes_on_where_it_stopped(watch):
    watch.run(out="whole")
    watch.events["C"] = KeyboardInterrupt()
    watch.run()
    assert (watch.result.exit_code, "2 of 3 roads are finished and kept" in watch.result.stderr) == (130, True)
    assert os.listdir("out") == [WAITING]
    watch.events.clear()
    assert (watch.run(), "Skipped 2 of 3" in watch.result.stdout) == ("C", True)
    assert clockless("out") == clockless("whole") and not Path("out", WAITING).exists()


def test_what_a_power_cut_left_half_written_is_planned_again(watch):
    watch.events["C"] = KeyboardInterrupt()
    watch.run()
    watch.events.clear()
    Path("out", WAITING, "A", "plan.json").write_bytes(b"")
    Path("out", WAITING, "B.json").write_bytes(b'{"res')
    Path("out", WAITING, "C").mkdir()
    Path("out", WAITING, "C", "half.csv").touch()
    assert (watch.run(), len(clockless("out"))) == ("ABC", 4)


@pytest.mark.parametrize("has_links", [True, False])
def test_an_abstract_held_open_loses_no_road(watch, monkeypatch, has_links):
    def refuse(*names):
        raise PermissionError(13, "in use", str(names[1]))

    replace = os.replace
    with monkeypatch.context() as patch:
        patch.setattr(
            folders.os, "replace", lambda *names: (refuse if names[1].suffix == ".xlsx" else replace)(*names)
        )
        if not has_links:
            patch.setattr(folders.os, "link", refuse)
        watch.run()
    assert (watch.result.exit_code, list(Path("out").glob("?/*"))) == (1, [])
    assert (watch.run(), len(clockless("out"))) == ("", 4)


def test_only_what_changed_is_planned_again_and_the_rest_is_not_touched(watch, project):
    watch.run()
    before, stamp = clockless("out"), digest.stamp_of(Path("out/A/plan.json"))
    os.utime("dem.tif")
    assert (watch.run(), clockless("out")) == ("", before)
    write_lines(Path("B.geojson"), [(0, 0, ROAD_LEVEL_M), (9, 0, ROAD_LEVEL_M)])
    assert watch.run() == "B"
    project.write_text(project.read_text() + "road.width_m = 7\n")
    assert (watch.run(), digest.stamp_of(Path("out/A/plan.json"))) == ("C", stamp)
    resumed = clockless("out")
    assert (watch.run("--afresh"), clockless("out")) == ("ABC", resumed)


def test_other_outputs_code_or_command_are_planned_afresh(watch, project, monkeypatch):
    project.write_text(project.read_text().partition('[[roads]]\nname = "B"')[0])
    assert [watch.run(), watch.run(only="schedule"), watch.run()] == ["A"] * 3
    versions = {**software_versions(), "roadwalls": "other"}
    for module in (planning, job):
        monkeypatch.setattr(module, "software_versions", lambda: versions)
    assert [watch.run(), watch.run()] == ["A", ""]
    assert ["Skipped 1" in plan_roads(command="optimise").stdout for _ in range(2)] == [False, True]
    assert Path("out/A/optimised.toml").exists()


def test_a_project_that_has_moved_is_unchanged(watch, project, monkeypatch, tmp_path_factory):
    watch.run()
    monkeypatch.chdir(shutil.copytree(project.parent, tmp_path_factory.mktemp("moved") / "project"))
    assert (watch.run(), watch.result.exit_code) == ("", 0)


def test_a_road_whose_files_or_record_were_changed_is_planned_again(watch):
    watch.run()
    before = clockless("out")
    Path("out/A/plan.json").write_text("mine")
    Path("out/B/plan.json").unlink()
    assert (watch.run(), clockless("out"), Path("out/A/plan.kept-1.json").read_text()) == ("AB", before, "mine")
    records = Path("out", RECORDS)
    records.write_text(records.read_text().replace('"length_m": 12', '"length_m": 13'))
    assert (watch.run(), clockless("out")) == ("C", before)


def test_a_file_edited_after_its_road_was_skipped_is_still_the_users(watch):
    watch.run()
    Path("out/C/plan.json").unlink()
    watch.events["C"] = lambda: Path("out/A/plan.json").write_text("mine")
    assert [watch.run(), watch.run(), Path("out/A/plan.kept-1.json").read_text()] == ["C", "A", "mine"]


def test_a_fault_in_one_road_is_reported_and_loses_no_other(watch):
    watch.events = {"A": ZeroDivisionError("oops"), "B": MemoryError()}
    assert watch.run("--strict") == "ABCBB"
    said = watch.result.stderr
    assert "Not planned: A: an unexpected error, ZeroDivisionError('oops')" in said
    assert ("Not planned: B: it lost its worker" in said, watch.result.exit_code) == (True, 3)
    watch.events.clear()
    assert watch.run() == "AB"


def test_a_full_disk_stops_the_run_and_keeps_what_is_finished(watch, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "full")

    watch.events["B"] = lambda: monkeypatch.setattr(job.outputs, "write_all", refuse)
    assert (watch.run(), "the disk is full" in watch.result.stderr) == ("AB", True)
    assert sorted(os.listdir(Path("out", WAITING))) == ["A", "A.json"]


def test_an_input_that_changes_during_the_run_stops_it(watch):
    watch.run()
    before = snapshot(Path("out"))
    watch.events["A"] = lambda: write_lines(Path("A.geojson"), [(0, 0, ROAD_LEVEL_M), (9.5, 0, ROAD_LEVEL_M)])
    assert (watch.run("--afresh"), "A.geojson changed during the run" in watch.result.stderr) == ("A", True)
    assert snapshot(Path("out")) == before


def test_shared_terrain_is_digested_only_once(watch, monkeypatch):
    names, file_digest = [], digest.hashlib.file_digest
    monkeypatch.setattr(
        digest.hashlib, "file_digest", lambda file, kind: names.append(file.name) or file_digest(file, kind)
    )
    assert (watch.run(), names.count("dem.tif")) == ("ABC", 1)


def test_the_digest_of_the_code_covers_only_source_files(tmp_path):
    digests = []
    for name in ("a.py", "a.pyc", "page.html"):
        (tmp_path / name).write_text("text")
        digests.append(digest_code(tmp_path))
    assert digests[0] == digests[1] != digests[2]
