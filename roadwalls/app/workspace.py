"""The projects on this computer, and what has been read, planned and written from the one that is open."""

import contextlib
import os
import re
from collections.abc import Hashable, Sequence
from itertools import chain
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from roadwalls import api
from roadwalls.app.jobs import Jobs
from roadwalls.app.project_file import Edit, ProjectFile, apply_edit
from roadwalls.app.reading import FilesAsRead, Replanner, inspect, read_project, stamp_inputs
from roadwalls.app.roles import files_by_role, guess_roles, main_files, name_in_project, take_revisions, use_as
from roadwalls.app.shown_plan import ShownPlan
from roadwalls.common.progress import Progress
from roadwalls.common.workers import worker_processes
from roadwalls.errors import InputError, OutputError
from roadwalls.inputs.formats.common.choosing import NamesFound
from roadwalls.inputs.project import Project, input_paths, load_project
from roadwalls.inputs.sample import write_sample
from roadwalls.outputs.registry import choose_outputs
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Optimisation
from roadwalls.settings.project import FORMAT
from roadwalls.settings.reference import PREFERENCES

READING, PLANNING, WRITING, OPTIMISING = "Reading", "Planning", "Writing", "Optimising"
OUT, OPTIMISED = "out", "optimised"  # folders beside the project file
_FILE_NAME = "project.toml"
_RECENT, _MAX_RECENT = ".recent", 8
_NEW_PROJECT = f"# A roadwalls project. Paths start at this file's folder.\nformat = {FORMAT}\n"


class Written(NamedTuple):
    version: Hashable
    remarks: list[str]
    optimisation: Optimisation | None


class Workspace:
    """An open project. Its version is its text and the state of its files, and each result keeps the version that it was made from."""

    def __init__(self, file: ProjectFile) -> None:
        self.file, self.jobs, self.folder = file, Jobs(), file.path.parent
        self.spare_files: list[str] = []
        self.names_found: NamesFound = {}
        self.reading: FilesAsRead | None = None
        self.shown: ShownPlan | None = None
        self.earlier_plan: Plan | None = None
        self.written: dict[str, Written] = {}  # by folder
        self.read_version: Hashable = None
        self.planned_version: Hashable = None
        self._additions = 0
        self._asked: tuple[Hashable, bool] = (None, False)
        self._stamp: tuple[Hashable, Hashable] = (None, None)  # the disk is looked at once a second
        self._replanner = Replanner()

    @property
    def version(self) -> Hashable:
        text, second = self.file.text, int(monotonic())
        if self._stamp[0] != (text, second):
            project = Project(self.file.settings, self.folder, file=self.file.path)
            self._stamp = (text, second), stamp_inputs(project)
        return text, tuple(self.spare_files), self._additions, self._stamp[1]

    @property
    def has_given_up(self) -> bool:
        """Whether nothing more will be read or planned of this version, unless the user asks again."""
        return self._asked[0] == self.version and not self.jobs.titles

    def keep_up(self, *, with_plan: bool, again: bool = False) -> None:
        """If the project has changed, start a job that reads it, and plans it if `with_plan`. Repeat a failed or cancelled job only if `again`."""
        version, (asked_version, asked_for_plan) = self.version, self._asked
        is_current = self.read_version == version and (self.planned_version == version or not with_plan)
        was_asked = asked_version == version and (asked_for_plan or not with_plan)
        if is_current or (was_asked and not again) or self.file.changed_on_disk:
            return
        self._asked = version, with_plan
        work = self._plan if with_plan else self._read
        self.jobs.start(PLANNING if with_plan else READING, work, is_replaceable=True)

    def _read(self, progress: Progress) -> None:
        version, file = self.version, self.file
        if self.read_version != version:
            spare = list(self.spare_files)
            self.reading = read_project(
                file.path, file.settings, spare, self._replanner, self.names_found, progress, self.reading
            )
            self.read_version = version

    def _load(self) -> tuple[Project, Hashable]:
        """Return the project, loaded from its saved file as the command line does, and its version. Load again if it changed meanwhile."""
        while True:
            version, project = self.version, load_project(self.file.path)
            if version == self.version:
                return project, version

    def _plan(self, progress: Progress) -> None:
        self._read(progress)
        if not (self.reading and self.reading.shade):
            return
        project, version = self._load()
        shown = ShownPlan(self._replanner.plan(project, progress), self.reading.shade)
        progress("Drawing", 1)
        self.earlier_plan, self.shown = self.shown.plan if self.shown else None, shown
        self.planned_version = version

    def add_files(self, paths: Sequence[Path], *, are_dropped: bool = False) -> None:
        """Start a job that adds files, and gives each a role if that is clear. A dropped file replaces one in use that has the same name."""
        names = {name_in_project(path, self.folder): path for path in main_files(paths)}

        def work(progress: Progress) -> None:
            found: dict[str, dict[str, Any]] = {}
            for name, path in names.items():
                progress(f"Reading {path.name}", len(found) / len(names))
                found[name] = inspect(path, self.file.settings.inputs)
            self.spare_files = list(dict.fromkeys([*self.spare_files, *names]))
            values = dict(take_revisions(self.file.settings, names) if are_dropped else {})
            used = chain(*files_by_role(self.file.settings).values())
            in_use = {Path(name).name for name in used if are_dropped}
            new = {name: each for name, each in found.items() if Path(name).name not in in_use}
            guessed = {name: roles for name, roles in guess_roles(self.file.settings, new).items() if roles}
            self.file.edit(Edit({**use_as(self.file.settings, guessed), **values}))
            self._additions += 1

        self.jobs.start(READING, work, is_replaceable=False)

    def use_file_as(self, name: str, roles: Sequence[str]) -> None:
        displaced = list(self.reading.files) if self.reading else []
        self.file.edit(Edit(use_as(self.file.settings, {name: roles})))
        self.spare_files, self.names_found = displaced, {}
        self._replanner = Replanner()

    def remove_file(self, name: str) -> None:
        """Remove a file from the project, but not from the disk."""
        self.use_file_as(name, [])
        self.spare_files = [each for each in self.spare_files if each != name]

    def write(self, outputs: Sequence[str], *, optimise: bool = False) -> None:
        self.file.require_unchanged()
        if not outputs:
            raise InputError("Tick at least one output.")
        names, folder = choose_outputs(outputs), OPTIMISED if optimise else OUT
        planner = api.optimise_project if optimise else self._replanner.plan_for_outputs

        def work(progress: Progress) -> None:
            project, version = self._load()
            with worker_processes():
                plan = planner(project, names, progress)
                written = api.write_outputs(plan, self.folder / folder, names, progress, input_paths(project))
            self.written[folder] = Written(version, written.remarks + written.folder_remarks, plan.optimisation)

        self._asked = (None, False)  # whatever this displaces is asked for again
        self.jobs.start(OPTIMISING if optimise else WRITING, work, is_replaceable=False)


def projects_folder() -> Path:
    documents = Path.home() / "Documents"
    return (documents if documents.is_dir() else Path.home()) / "roadwalls projects"


def recent_projects() -> list[Path]:
    """Return the projects that were opened lately, the latest first."""
    try:
        names = (projects_folder() / _RECENT).read_text("utf-8").splitlines()
    except (OSError, UnicodeError):
        return []
    return [Path(name) for name in names if os.path.isfile(name)]


def _remember(path: Path) -> None:
    names = list(dict.fromkeys(map(str, [path, *recent_projects()])))[:_MAX_RECENT]
    with contextlib.suppress(OSError, UnicodeError):  # it is only a convenience
        projects_folder().mkdir(parents=True, exist_ok=True)
        (projects_folder() / _RECENT).write_text("\n".join(names), "utf-8")


def _new_folder(name: str) -> Path:
    """Make a new folder for a project, so that nothing is overwritten."""
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", name)[:60].strip(" .") or "Road"
    folder, number = projects_folder() / stem, 1
    while folder.exists():
        number += 1
        folder = projects_folder() / f"{stem} {number}"
    folder.mkdir(parents=True)
    return folder


class OpenProject:
    """The project that is open. Every tab of the browser shows the same one."""

    def __init__(self) -> None:
        self.workspace: Workspace | None = None

    def open(self, path: Path) -> Workspace:
        if path.suffix.lower() not in (".toml", ".txt"):
            raise InputError(
                "a project file ends in .toml. Start a new road, and give survey files there.", at=path
            )
        opened = Workspace(ProjectFile(path.absolute()))
        self.close()
        self.workspace = opened
        _remember(opened.file.path)
        return opened

    def start(self, name: str, *, from_sample: bool = False) -> Workspace:
        try:
            path = _new_folder(name) / _FILE_NAME
            if from_sample:
                write_sample(path.parent)
            else:
                edit = Edit({"project.name": name[:200].strip() or None, **PREFERENCES})
                path.write_text(apply_edit(_NEW_PROJECT, edit, path), "utf-8")
        except OSError as error:
            raise OutputError(
                f"A project could not be made in {projects_folder()} ({error.strerror})."
            ) from None
        return self.open(path)

    def close(self, wait_s: float = 0) -> None:
        if self.workspace:
            self.workspace.jobs.cancel()
            self.workspace.jobs.wait(wait_s)
        self.workspace = None
