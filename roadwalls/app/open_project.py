"""The projects on this computer, and the one that is open. Every tab of the browser shows the same one."""

import contextlib
import os
import re
from pathlib import Path

from roadwalls.app.project_file import ProjectFile
from roadwalls.app.toml_edits import Edit, apply_edit
from roadwalls.app.workspace import Workspace
from roadwalls.errors import InputError, OutputError
from roadwalls.inputs.sample import write_sample
from roadwalls.settings.project import FORMAT
from roadwalls.settings.reference import PREFERENCES

_FILE_NAME = "project.toml"
_RECENT, _MAX_RECENT = ".recent", 8
_NEW_PROJECT = f"# A roadwalls project. Paths start at this file's folder.\nformat = {FORMAT}\n"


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
                text = apply_edit(
                    _NEW_PROJECT, Edit({"project.name": name[:200].strip() or None, **PREFERENCES}), path
                )
                path.write_text(text, "utf-8")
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
