import multiprocessing
import pickle
import re
import subprocess
import sys
import time
from functools import partial

import pytest
import worker_jobs
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, SAMPLES, hillside, plan_on, run, straight

import roadwalls
from roadwalls.common.workers import SharedJobs, split_into_jobs, worker_processes
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project


@pytest.fixture
def spare_core(monkeypatch):
    monkeypatch.setattr("roadwalls.common.workers.cores", lambda: 2)


@pytest.fixture
def left_to_workers(spare_core, monkeypatch):
    """This process waits until a worker has been through every job. The list says whether it succeeded at each."""
    finish, succeeded = SharedJobs.finish, []

    def after_the_worker(self, *report):
        for number, ended in enumerate(vars(self)["_worker_ended"]):
            assert ended.wait(300)
            succeeded.append(number in vars(self)["_results"])
        return finish(self, *report)

    monkeypatch.setattr(SharedJobs, "finish", after_the_worker)
    return succeeded


def test_a_worker_gives_results_in_order_and_its_failures_are_done_again_here(left_to_workers):
    with worker_processes():
        with SharedJobs(None, [partial(worker_jobs.square, number) for number in range(4)]) as jobs:
            assert jobs.finish() == [(0, True), (1, True), (4, True), (9, True)]
        with SharedJobs(None, [worker_jobs.refuse]) as jobs, pytest.raises(ValueError, match="worker: False"):
            jobs.finish()
        with SharedJobs(None, [worker_jobs.die]) as jobs:
            assert jobs.finish() == ["done here"]
    assert left_to_workers == [True] * 4 + [False] * 2
    assert not multiprocessing.active_children()


def test_a_job_that_a_worker_cannot_load_is_done_here_and_a_failure_stops_the_worker(spare_core, tmp_path):
    with worker_processes():
        here = SharedJobs(worker_jobs.StaysHere(), [partial(worker_jobs.square, 3)])
        with here, pytest.raises(KeyboardInterrupt), SharedJobs(tmp_path, [worker_jobs.keep_writing]):
            for _ in range(6000):
                if (tmp_path / "pid").exists():
                    break
                time.sleep(0.01)
            assert here.finish() == [(9, False)]
            raise KeyboardInterrupt
        assert (tmp_path / "pid").exists()
        assert not multiprocessing.active_children()


def test_python_exits_without_waiting_for_a_busy_worker(tmp_path):
    """The app may close while one of its threads still has jobs with the workers."""
    script = (
        f"import sys; sys.path.append({str(ROOT / 'tests')!r}); import network_jobs, pathlib, worker_jobs\n"
        "from roadwalls.common.workers import Worker, pickle_call\n"
        "folder, worker = pathlib.Path(sys.argv[1]), Worker(2)\n"
        "worker.start_task(lambda: worker.call(pickle_call(worker_jobs.keep_writing, folder)))\n"
        "network_jobs.wait_for((folder / 'pid').exists)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], timeout=120).returncode == 0


def test_no_more_workers_hold_a_copy_than_are_allowed(monkeypatch, left_to_workers):
    monkeypatch.setattr("roadwalls.common.workers.cores", lambda: 3)
    with worker_processes():
        with SharedJobs(None, [worker_jobs.work_slowly] * 8, max_workers=1) as jobs:
            assert len(set(jobs.finish())) == 1
        with SharedJobs(None, [partial(worker_jobs.square, 2)], max_workers=0) as jobs:
            assert jobs.finish() == [(4, False)]
    assert left_to_workers == [True] * 8


@pytest.mark.parametrize("long_m, workers_left", [(50, 1), (10, 0)])
def test_a_long_road_without_slips_stops_its_workers(spare_core, monkeypatch, tmp_path, long_m, workers_left):
    monkeypatch.setattr("roadwalls.api._LONG_ROAD_M", long_m)
    with worker_processes():
        plan_on(tmp_path, hillside(30, 2), straight(20), {"slope.enabled": False})
        assert len(multiprocessing.active_children()) == workers_left


def test_the_api_starts_no_worker(spare_core):
    with SharedJobs(lambda: "this cannot be pickled", [partial(worker_jobs.square, 2)]) as jobs:
        assert jobs.finish() == [(4, False)]


@given(st.integers(0, 500))
def test_jobs_cover_every_number_once(count):
    jobs = split_into_jobs(count)
    assert [number for job in jobs for number in job] == list(range(count))
    assert all(jobs)


def contents(folder):
    """A GeoPackage contains the time of day, and so does a DXF, in its header and after an @."""
    found = {file.name: file.read_bytes() for file in folder.rglob("[a-z]*.*") if file.suffix != ".gpkg"}
    drawn = re.compile(rb"(?s)\nBLOCKS\n.*\nENTITIES\n.*?\nENDSEC\n")
    return {
        name: re.sub(rb" @ \S+", b"", drawn.search(text)[0]) if name.endswith(".dxf") else text
        for name, text in found.items()
    }


def test_a_worker_gives_the_same_design_and_files_as_one_process(left_to_workers, tmp_path):
    project = SAMPLES / "valley" / "project.toml"
    settings = {
        "road.from": 850,
        "road.to": 1110,
        "drawings.file_length_m": 200,
        "drawings.section_interval_m": 100,
    }
    plan = roadwalls.plan(project, settings=settings, out=tmp_path / "alone")
    assert {"breast", "nailed"} <= {span.treatment.kind for span in plan.cut_spans}
    flags = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    assert run("plan", project, "--out", tmp_path / "shared", *flags).exit_code == 0
    assert len(left_to_workers) > 10 and all(left_to_workers)
    alone, shared = map(contents, (tmp_path / "alone", tmp_path / "shared"))
    assert len(alone) == 11 and alone.keys() == shared.keys()
    assert [name for name in alone if alone[name] != shared[name]] == []


def test_terrain_that_has_changed_is_not_read_again(tmp_path):
    points, road = tmp_path / "points.csv", SAMPLES / "centreline" / "road.csv"
    points.write_bytes((SAMPLES / "terrain" / "points.csv").read_bytes())
    sent = pickle.dumps(load_site(load_project(None, None, road, points)).terrain)
    points.write_bytes(points.read_bytes() + b"\n")
    with pytest.raises(roadwalls.InputError, match="changed"):
        pickle.loads(sent)
