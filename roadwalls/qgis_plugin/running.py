"""Finds the roadwalls program, chooses its output folder, runs it and shows its progress. This needs no QGIS."""

from __future__ import annotations

import contextlib
import csv
import os
import queue
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, NamedTuple

_WHERE_TO_SET = "Settings > Options > Processing > Providers > roadwalls"
# QGIS points these at its own Python, GDAL and PROJ, and another Python fails on them.
_QGIS_VARIABLES = ("PYTHON", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_")
_PROGRESS = re.compile(r"progress (\d+) (.*)")
_POLL_S = 0.1
_TIME_TO_TIDY_S = 10
GEOPACKAGE = "walls.gpkg"


class CannotPlan(Exception):
    """An error whose message is shown to the user."""


def find_program(setting: str, environment: Mapping[str, str]) -> Path:
    # Not a .bat or .cmd file, which Windows would hand to its shell along with the user's text.
    name = "roadwalls.exe" if sys.platform == "win32" else "roadwalls"
    if setting := setting.strip().strip('"'):
        program = Path(setting, name) if Path(setting).is_dir() else Path(setting)
        if not program.is_file() or program.suffix.lower() in (".bat", ".cmd"):
            raise CannotPlan(f"{setting} is not the roadwalls program. Choose {name} under {_WHERE_TO_SET}.")
        return program
    # QGIS may start with a PATH of its own, so look too where pipx and uv put programs.
    folders = [environment.get("PATH", ""), str(Path.home() / ".local" / "bin")]
    if found := shutil.which(name, path=os.pathsep.join(filter(None, folders))):
        return Path(found)
    raise CannotPlan(
        f"roadwalls was not found. Install it, then choose {name} under {_WHERE_TO_SET}. "
        "The command `roadwalls qgis-plugin` prints where it is."
    )


def clean_environment(environment: Mapping[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in environment.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    return {**kept, "PYTHONIOENCODING": "utf-8"}


def plan_command(
    program: Path,
    project: Path | None,
    centreline: Path,
    terrain: Path,
    out: Path,
    settings: Mapping[str, object],
) -> list[str]:
    """Build the command line. A setting of None is left to the project. Paths are absolute, so none looks like an option."""
    return [
        str(program),
        "plan",
        *([str(project.absolute())] if project else []),
        f"--centreline={centreline.absolute()}",
        f"--terrain={terrain.absolute()}",
        f"--out={out.absolute()}",
        *(f"--set={key}={value}" for key, value in settings.items() if value is not None),
        "--progress",
    ]


class Finished(NamedTuple):
    status: int
    summary: list[str]  # what it printed
    errors: list[str]


def run_program(
    command: Sequence[str], show_progress: Callable[[str, int], None], is_cancelled: Callable[[], bool]
) -> Finished:
    # The summary goes to a file, since a second pipe could fill while the first is being read.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as summary:
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=summary,
                stderr=subprocess.PIPE,
                env=clean_environment(os.environ),
                encoding="utf-8",
                errors="replace",
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise CannotPlan(
                f"{command[0]} could not be started ({error.strerror}). Install it again."
            ) from None
        assert process.stderr is not None
        errors = []
        try:
            for line in _lines_until(is_cancelled, process.stderr):
                if found := _PROGRESS.fullmatch(line):
                    show_progress(found[2], int(found[1]))
                elif line:
                    errors.append(line)
            if not is_cancelled():
                process.wait()
        finally:
            _stop(process)
        summary.seek(0)
        return Finished(process.returncode, summary.read().splitlines(), errors)


def _lines_until(is_cancelled: Callable[[], bool], stream: IO[str]) -> Iterator[str]:
    """Yield the stream's lines until Cancel is pressed. A thread reads them, so Cancel works while roadwalls is silent."""
    lines: queue.Queue[str | None] = queue.Queue()

    def read() -> None:
        with stream:
            for line in stream:
                lines.put(line.rstrip())
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while not is_cancelled():
        with contextlib.suppress(queue.Empty):
            if (line := lines.get(timeout=_POLL_S)) is None:
                return
            yield line


def _stop(process: subprocess.Popen[str]) -> None:
    """Stop the process, if it is still running. However it is stopped, roadwalls keeps its last good outputs."""
    process.terminate()
    try:
        process.wait(_TIME_TO_TIDY_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def split_warnings(summary: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the summary without its list of warnings, and that list."""
    lines = [*summary, ""]
    if "Warnings" not in lines:
        return list(summary), []
    first = lines.index("Warnings")
    end = lines.index("", first)
    return [*summary[:first], *summary[end + 1 :]], [line[len("  - ") :] for line in lines[first + 1 : end]]


def free_folder(wanted: Path, open_files: Iterable[Path]) -> Path:
    """Return `wanted`, or the first of wanted-2, wanted-3 and so on whose GeoPackage is not open in QGIS.

    Windows cannot replace an open file, and on other systems QGIS would go on showing the old one.
    """
    in_use = {file.resolve().parent for file in open_files if file.name == GEOPACKAGE}
    # A project of several roads has a folder for each, beside its abstract.
    in_use |= {folder.parent for folder in in_use if (folder.parent / "abstract.csv").is_file()}
    folder, number = wanted, 1
    while folder.resolve() in in_use:
        number += 1
        folder = wanted.with_name(f"{wanted.name}-{number}")
    return folder


def geopackages_in(out: Path) -> list[Path]:
    """Return the GeoPackages that the last run wrote. A road that failed is left out, though its folder may hold an older one."""
    if (out / "plan.json").is_file():
        return [out / GEOPACKAGE]
    with (out / "abstract.csv").open(encoding="utf-8-sig", newline="") as file:
        folders = [row["folder"] for row in csv.DictReader(file) if row["status"] == "planned"]
    # A name that Excel would run as a formula is listed after an apostrophe.
    return [out / (name if (out / name).is_dir() else name[1:]) / GEOPACKAGE for name in folders]
