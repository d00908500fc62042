"""Plans every road of a project, and writes their abstract of cost. A road that fails is reported, and does not stop the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from roadwalls.api import Planner
from roadwalls.common.digest import remember_digests
from roadwalls.common.progress import Progress
from roadwalls.common.workers import stop_workers
from roadwalls.errors import InputError, RoadwallsError
from roadwalls.inputs.network import project_of, roads_of
from roadwalls.inputs.project import Project, input_paths
from roadwalls.network.finished import FinishedRoads
from roadwalls.network.job import Failed, InputFiles, RoadJob, plan_road, software_versions
from roadwalls.network.workers import MAX_TRIES, NetworkOptions, Processes, Serial, Tell, Workers, run_each
from roadwalls.outputs import network as abstract
from roadwalls.outputs.folder import Staging, carry_over, stage_outputs
from roadwalls.outputs.network import RoadResult

_LOST = Failed(
    f"it lost its worker or ran out of memory, {MAX_TRIES} times. Plan it alone, or in parts with road.from and road.to."
)


class Network(NamedTuple):
    results: list[RoadResult]  # in the project's order
    skipped: int
    folder_remarks: list[str]  # about the files that were already in the folder


def _open_workers(options: NetworkOptions, tell: Tell) -> Workers:
    if options.is_shared_out:
        stop_workers()
    if options.scheduler:
        from roadwalls.network.cluster import Cluster

        return Cluster(options.scheduler, options.jobs, tell)
    return Processes(options.jobs) if options.jobs and options.jobs > 1 else Serial()


@dataclass
class NetworkRun:
    """One run of a network. Roads are identified by their folders' names."""

    planner: Planner
    project: Project
    output_names: Sequence[str]
    out: Path
    progress: Progress
    tell: Tell

    def __post_init__(self) -> None:
        self._roads = dict(roads_of(self.project))
        self._planned: dict[str, RoadResult] = {}
        self._failed: dict[str, Failed] = {}

    def plan(self, options: NetworkOptions) -> Network:
        settings = self.project.settings
        try:
            with stage_outputs(self.out, input_paths(self.project)) as staging:
                # The workers end first, so that none writes once the folder is tidied or unlocked.
                with FinishedRoads(self.out) as finished, _open_workers(options, self.tell) as workers:
                    jobs = list(self._make_jobs(None if workers.are_remote else finished.waiting_folder))
                    to_plan = jobs if options.afresh else self._skip_unchanged(jobs, finished)
                    self._run_jobs(to_plan, workers, finished)
                self.progress("Writing the abstract", 1)
                results = self._stage(finished, staging)
                abstract.write(results, settings.project.name or "Roads", settings.estimate, staging.folder)
        except BaseException:
            if done := len(self._planned):
                self.tell(
                    f"{done} of {len(self._roads)} roads are finished and kept. The next run goes on from there."
                )
            raise
        return Network(results, len(jobs) - len(to_plan), staging.remarks)

    def _make_jobs(self, waiting_folder: Path | None) -> Iterator[RoadJob]:
        files = InputFiles()
        with remember_digests({}):
            for number, (folder, road) in enumerate(self._roads.items()):
                self.progress("Reading the inputs", number / len(self._roads))
                try:
                    own = project_of(self.project, road)
                except InputError as error:
                    self._failed[folder] = Failed(str(error), is_bad_input=True)
                    continue
                yield RoadJob(
                    name=road.name,
                    folder=folder,
                    planner=self.planner,
                    project=own,
                    output_names=self.output_names,
                    software=software_versions(),
                    inputs=files.contents(own),
                    write_in=waiting_folder / folder if waiting_folder else None,
                )

    def _skip_unchanged(self, jobs: Sequence[RoadJob], finished: FinishedRoads) -> list[RoadJob]:
        """Take the earlier results of unchanged roads, and return the jobs that are left."""
        for number, job in enumerate(jobs):
            self.progress("Looking for finished roads", number / len(jobs))
            if result := finished.earlier_result(job):
                self._planned[job.folder] = result
        return [job for job in jobs if job.folder not in self._planned]

    def _run_jobs(self, jobs: Sequence[RoadJob], workers: Workers, finished: FinishedRoads) -> None:
        def on_retry(job: RoadJob) -> None:
            self.tell(f"{job.name} lost its worker or ran out of memory, and will be tried again.")

        self._report()
        for job, outcome in run_each(workers, plan_road, jobs, on_retry):
            if outcome is None or isinstance(outcome, Failed):
                self._failed[job.folder] = outcome or _LOST
            else:
                finished.keep(job, outcome)
                self._planned[job.folder] = outcome.result
            self._report()

    def _stage(self, finished: FinishedRoads, staging: Staging) -> list[RoadResult]:
        """Add the roads' files to the new outputs, and return their rows of the abstract. Raise an error if no road was planned."""
        if not self._planned:
            folder, road = next(iter(self._roads.items()))
            error = InputError if self._failed[folder].is_bad_input else RoadwallsError
            raise error(f"No road could be planned. The first, {road.name}: {self._failed[folder].cause}")
        carried_over = carry_over(self.out, staging, self._failed)
        finished.stage(staging, carried_over)
        results = dict(self._planned)
        for folder, failure in self._failed.items():
            remarks = [failure.cause]
            if folder in carried_over:
                remarks.append("Its folder has an earlier run's files.")
            results[folder] = RoadResult(self._roads[folder].name, folder, remarks=remarks)
        return [results[folder] for folder in self._roads]

    def _report(self) -> None:
        done, count = len(self._planned) + len(self._failed), len(self._roads)
        if done < count:
            self.progress(f"Road {done + 1} of {count}", done / count)
