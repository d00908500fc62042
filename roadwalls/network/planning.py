"""Plans every road of a project, and writes their abstract. A road that fails is reported, and does not stop the rest."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from roadwalls.api import Planner
from roadwalls.common.digest import remember_digests
from roadwalls.common.progress import Progress
from roadwalls.common.workers import stop_workers
from roadwalls.errors import InputError, RoadwallsError
from roadwalls.inputs.network import project_of, roads_of
from roadwalls.inputs.project import Project, input_paths
from roadwalls.network.fingerprints import InputFiles, software_versions
from roadwalls.network.finished import FinishedRoads
from roadwalls.network.job import Failed, RoadJob, plan_road
from roadwalls.network.workers import MAX_TRIES, NetworkOptions, Processes, Serial, Tell, Workers, run_each
from roadwalls.outputs import network as abstract
from roadwalls.outputs.folder import Staging, carry_over, stage_outputs
from roadwalls.outputs.network import RoadResult
from roadwalls.settings.project import OneRoad

_LOST = Failed(
    f"it lost its worker or ran out of memory, {MAX_TRIES} times. Plan it alone, or in parts with road.from and road.to."
)


class Network(NamedTuple):
    results: list[RoadResult]  # in the project's order
    skipped: int
    folder_remarks: list[str]  # about the files that were already in the folder


def plan_network(
    planner: Planner,
    project: Project,
    output_names: Sequence[str],
    out: Path,
    options: NetworkOptions,
    progress: Progress,
    tell: Tell,
) -> Network:
    run = _Run(dict(roads_of(project)), out, progress, tell)
    try:
        with stage_outputs(out, input_paths(project)) as staging:
            # The workers end first, so that none writes once the folder is tidied or unlocked.
            with FinishedRoads(out) as finished, _open_workers(options, tell) as workers:
                jobs = run.make_jobs(
                    planner, project, output_names, None if workers.are_remote else finished.waiting_folder
                )
                to_plan = jobs if options.afresh else run.skip_unchanged(jobs, finished)
                run.plan(to_plan, workers, finished)
            progress("Writing the abstract", 1)
            results = run.stage(finished, staging)
            settings = project.settings
            abstract.write(results, settings.project.name or "Roads", settings.estimate, staging.folder)
    except BaseException:
        run.say_what_is_kept()
        raise
    return Network(results, len(jobs) - len(to_plan), staging.remarks)


def _open_workers(options: NetworkOptions, tell: Tell) -> Workers:
    if options.is_shared_out:
        stop_workers()
    if options.scheduler:
        from roadwalls.network.cluster import Cluster

        return Cluster(options.scheduler, options.jobs, tell)
    return Processes(options.jobs) if options.jobs and options.jobs > 1 else Serial()


class _Run:
    """One run of a network. Roads are identified by their folders' names."""

    def __init__(self, roads: Mapping[str, OneRoad], out: Path, progress: Progress, tell: Tell) -> None:
        self._roads, self._out = roads, out
        self._progress, self._tell = progress, tell
        self._planned: dict[str, RoadResult] = {}
        self._failed: dict[str, Failed] = {}

    def make_jobs(
        self, planner: Planner, project: Project, output_names: Sequence[str], waiting_folder: Path | None
    ) -> list[RoadJob]:
        files, jobs = InputFiles(), []
        with remember_digests({}):
            for number, (folder, road) in enumerate(self._roads.items()):
                self._progress("Reading the inputs", number / len(self._roads))
                try:
                    own = project_of(project, road)
                except InputError as error:
                    self._failed[folder] = Failed(str(error), is_bad_input=True)
                    continue
                jobs.append(
                    RoadJob(
                        name=road.name,
                        folder=folder,
                        planner=planner,
                        project=own,
                        output_names=output_names,
                        software=software_versions(),
                        inputs=files.contents(own),
                        write_in=waiting_folder / folder if waiting_folder else None,
                    )
                )
        return jobs

    def skip_unchanged(self, jobs: Sequence[RoadJob], finished: FinishedRoads) -> list[RoadJob]:
        """Take the earlier results of unchanged roads, and return the jobs that are left."""
        for number, job in enumerate(jobs):
            self._progress("Looking for finished roads", number / len(jobs))
            if result := finished.earlier_result(job):
                self._planned[job.folder] = result
        return [job for job in jobs if job.folder not in self._planned]

    def plan(self, jobs: Sequence[RoadJob], workers: Workers, finished: FinishedRoads) -> None:
        def on_retry(job: RoadJob) -> None:
            self._tell(f"{job.name} lost its worker or ran out of memory, and will be tried again.")

        self._report()
        for job, outcome in run_each(workers, plan_road, jobs, on_retry):
            if outcome is None or isinstance(outcome, Failed):
                self._failed[job.folder] = outcome or _LOST
            else:
                finished.keep(job, outcome)
                self._planned[job.folder] = outcome.result
            self._report()

    def stage(self, finished: FinishedRoads, staging: Staging) -> list[RoadResult]:
        """Stage the roads' files, and return their rows of the abstract."""
        if not self._planned:
            folder, road = next(iter(self._roads.items()))
            error = InputError if self._failed[folder].is_bad_input else RoadwallsError
            raise error(f"No road could be planned. The first, {road.name}: {self._failed[folder].cause}")
        carried_over = carry_over(self._out, staging, self._failed)
        finished.stage(staging, carried_over)
        results = dict(self._planned)
        for folder, failure in self._failed.items():
            remarks = [failure.cause]
            if folder in carried_over:
                remarks.append("Its folder has an earlier run's files.")
            results[folder] = RoadResult(self._roads[folder].name, folder, remarks=remarks)
        return [results[folder] for folder in self._roads]

    def say_what_is_kept(self) -> None:
        if self._planned:
            self._tell(
                f"{len(self._planned)} of {len(self._roads)} roads are finished and kept. The next run goes on from there."
            )

    def _report(self) -> None:
        done, count = len(self._planned) + len(self._failed), len(self._roads)
        if done < count:
            self._progress(f"Road {done + 1} of {count}", done / count)
