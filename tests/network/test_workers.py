import multiprocessing
import subprocess
import sys
from concurrent.futures import Future

import psutil
import pytest
from network_jobs import die_at_first, hold, share_of_cores, wait_for
from support import ROOT, clockless, plan_roads

from roadwalls.common.workers import WorkerLost
from roadwalls.network.workers import MAX_TRIES, Processes, Serial, Workers, run_each


def test_parallel_roads_give_the_same_files_as_a_serial_run(project):
    with project.open("a") as file:
        file.write('[[roads]]\nname = "Lost"\ninputs.centreline = "nowhere.kml"\n')
    serial = plan_roads(out="serial", only="schedule")
    shared = plan_roads("--jobs", 2, only="schedule")
    assert (shared.stdout, "Not planned: Lost" in shared.stderr) == (
        serial.stdout.replace("serial", "out"),
        True,
    )
    assert clockless("out") == clockless("serial") and len(clockless("out")) == 13


def test_a_lost_process_costs_only_its_own_job_a_retry(tmp_path):
    jobs = [(tmp_path / name, deaths) for name, deaths in (("always", 9), ("once", 1), ("a", 0), ("b", 0))]
    retried = []
    with Processes(2) as workers:
        results = dict(run_each(workers, die_at_first, jobs, retried.append))
    assert [results[job] for job in jobs] == [None, "once", "a", "b"]
    assert [len(path.read_text()) for path, _ in jobs] == [MAX_TRIES, 2, 1, 1]
    assert sorted(retried) == [jobs[0], jobs[0], jobs[1]]


def test_a_last_try_runs_alone():
    class Crowded(Workers):
        """A job ends when the workers are next counted, and `big` is lost if another job ran beside it."""

        running = ()

        def count_idle(self):
            for future, job in self.running[:1]:
                is_lost = job == "big" and future.was_not_alone
                future.set_exception(WorkerLost()) if is_lost else future.set_result(job)
            self.running = self.running[1:]
            return 2 - len(self.running)

        def submit(self, function, job):
            future = Future()
            self.running += ((future, job),)
            for each, _ in self.running:
                each.was_not_alone = len(self.running) > 1
            return future

    results = [result for _, result in run_each(Crowded(), str, ["big", "big"], print)]
    assert results == ["big", "big"]


def test_lack_of_memory_is_tried_again_but_another_error_is_not():
    errors = [ValueError("its own"), MemoryError()]

    def fail(job):
        raise errors.pop()

    with pytest.raises(ValueError, match="its own"):
        list(run_each(Serial(), fail, ["job"], print))


def test_a_process_takes_its_share_of_the_cores_and_starts_no_others():
    with Processes(3) as workers:
        assert workers.submit(share_of_cores).result() == (2, [])


def test_an_interrupt_ends_the_processes_at_once(tmp_path):
    before = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt), Processes(2) as workers:
        job = workers.submit(hold, tmp_path / "pid")
        wait_for((tmp_path / "pid").exists)
        raise KeyboardInterrupt
    assert isinstance(job.exception(), WorkerLost) and set(multiprocessing.active_children()) == before


def test_a_killed_parent_leaves_no_process(tmp_path):
    script = (
        f"import sys; sys.path.append({str(ROOT / 'tests')!r}); import network_jobs, pathlib\n"
        "from roadwalls.network.workers import Processes\n"
        "Processes(2).submit(network_jobs.hold, pathlib.Path(sys.argv[1])).result()"
    )
    parent = subprocess.Popen([sys.executable, "-c", script, tmp_path / "pid"], stderr=subprocess.DEVNULL)
    wait_for((tmp_path / "pid").exists)
    worker = psutil.Process(int((tmp_path / "pid").read_text()))
    parent.kill()
    parent.wait()

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    # Well before the job would end by itself.
    wait_for(has_ended, tries=1500)
    assert has_ended()


def test_without_a_scheduler_no_socket_is_opened_and_dask_is_not_needed(project):
    script = (
        "import sys; sys.modules['dask'] = sys.modules['distributed'] = None\n"
        "sys.addaudithook(lambda event, _: event.startswith('socket.') and print('OPENED', event))\n"
        "from roadwalls.cli import main\n"
        "if __name__ == '__main__':\n"
        "    for more in (['--scheduler', 'never-reached'], ['--jobs', '2']):\n"
        "        print(main(['plan', 'project.toml', '--only=json', '--quiet', *more], standalone_mode=False))"
    )
    # Each worker imports this script too.
    project.with_name("watched.py").write_text(script)
    project.write_text(project.read_text().partition('[[roads]]\nname = "B"')[0])
    done = subprocess.run([sys.executable, "watched.py"], capture_output=True, text=True)
    assert (done.stdout.split(), 'pip install "roadwalls[cluster]"' in done.stderr) == (["2", "None"], True)
    assert set(clockless("out")) == {"abstract.csv", "A/plan.json"}


def test_one_road_is_planned_here_and_the_run_says_so(project):
    project.write_text(project.read_text().partition("[[roads]]")[0])
    result = plan_roads("--centreline", "B.geojson", "--jobs", 2, "--quiet")
    assert ("This is one road" in result.stderr, list(clockless("out"))) == (True, ["plan.json"])
