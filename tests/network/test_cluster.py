import socket
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

import dask.config
import pytest
from distributed import Client, LocalCluster
from network_jobs import die_at_first, share_of_cores
from support import clockless, hillside, plan_roads, snapshot, write_dem

from roadwalls.errors import RoadwallsError
from roadwalls.network import planning
from roadwalls.network.cluster import Cluster
from roadwalls.network.job import software_versions
from roadwalls.network.workers import run_each

TIMEOUT = "distributed.comm.timeouts.connect"


def on_loopback(workers):
    # The profiler would take more of the processor than the jobs do.
    with dask.config.set({"distributed.worker.profile.enabled": False}):
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=2,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        )


@pytest.fixture(scope="module")
def address():
    with on_loopback(2) as cluster:
        yield cluster.scheduler_address


def test_a_cluster_gives_the_same_files_and_messages_as_a_serial_run(project, address):
    with project.open("a") as file:
        file.write('[[roads]]\nname = "Lost"\ninputs.centreline = "nowhere.kml"\n')
    plan_roads(out="serial", only="schedule")
    assert plan_roads("--scheduler", address, only="schedule").exit_code == 0
    assert clockless("out") == clockless("serial")
    assert snapshot(Path("out")).keys() == snapshot(Path("serial")).keys()
    assert "Skipped 3 of 4" in plan_roads(only="schedule").stdout


def test_a_worker_with_other_code_is_refused(project, address, monkeypatch):
    monkeypatch.setattr(planning, "software_versions", lambda: {**software_versions(), "roadwalls": "0.0"})
    result = plan_roads("--scheduler", address)
    assert (result.exit_code, "but 0.0 where the run began" in result.stderr) == (1, True)
    assert not Path("out").exists()


@pytest.mark.parametrize(("has_terrain", "said"), [(False, "cannot be read there"), (True, "differs there")])
def test_a_worker_with_other_files_is_refused(project, address, monkeypatch, has_terrain, said):
    elsewhere = project.parent / "elsewhere"
    elsewhere.mkdir()
    for file in project.parent.glob("*.geojson"):
        (elsewhere / file.name).write_bytes(file.read_bytes())
    if has_terrain:
        write_dem(elsewhere / "dem.tif", hillside(31, 2), box=(-40, -40, 80, 40), cell=2.0)
    # Workers go to the folder that they are told of, and there find other files under the same names.
    monkeypatch.setattr("roadwalls.network.cluster.Path", SimpleNamespace(cwd=lambda: elsewhere))
    result = plan_roads("--scheduler", address)
    assert (result.exit_code, f"dem.tif {said}" in result.stderr) == (1, True)


def test_a_worker_that_lacks_the_code_is_refused(address, monkeypatch):
    module = ModuleType("only_here")
    exec("def job(): pass", vars(module))
    monkeypatch.setitem(sys.modules, "only_here", module)
    with (
        Cluster(address, None, print) as workers,
        pytest.raises(RoadwallsError, match="needs the same roadwalls"),
    ):
        workers.count_idle()
        workers.submit(module.job).result()


@pytest.mark.parametrize(("max_jobs", "idle", "cores"), [(None, 2, 3), (1, 1, 4)])
def test_a_worker_takes_one_job_and_its_share_of_the_cores(address, max_jobs, idle, cores):
    with Cluster(address, max_jobs, print) as workers:
        assert (workers.count_idle(), workers.submit(share_of_cores).result()) == (idle, (cores, []))


def test_a_killed_worker_costs_only_its_own_job_a_retry(tmp_path, address):
    jobs = [(tmp_path / "once", 1), (tmp_path / "a", 0), (tmp_path / "b", 0)]
    with Cluster(address, None, print) as workers:
        results = dict(run_each(workers, die_at_first, jobs, print))
    with Client(address) as client:
        client.wait_for_workers(2)
    assert [(results[job], len(job[0].read_text())) for job in jobs] == [("once", 2), ("a", 1), ("b", 1)]


def test_a_scheduler_with_no_workers_or_that_goes_away_ends_the_run():
    messages = []
    with (
        on_loopback(0) as cluster,
        dask.config.set({TIMEOUT: "2s"}),
        Cluster(cluster.scheduler_address, None, messages.append) as workers,
    ):
        with pytest.raises(RoadwallsError, match="has no workers"):
            list(run_each(workers, str, ["job"], print))
        cluster.close()
        with pytest.raises(RoadwallsError, match="stopped answering"):
            list(run_each(workers, str, ["job"], print))
    assert messages[-1] == "Waiting up to 2 s for a worker..."


def test_an_address_with_no_scheduler_is_refused(project):
    with socket.socket() as held, dask.config.set({TIMEOUT: "0.2s"}):
        held.bind(("127.0.0.1", 0))
        result = plan_roads("--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert (result.exit_code, "No Dask scheduler answered" in result.stderr) == (1, True)
    assert [plan_roads("--scheduler", bad).exit_code for bad in ("", "tcp://127.0.0.1:port")] == [2, 2]
