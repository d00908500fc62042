"""Runs roadwalls, follows its progress, and stops it when asked. Needs no QGIS."""

from __future__ import annotations

import contextlib
import os
import queue
import re
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import IO, NamedTuple

from .command import CannotPlan, clean_environment

_PROGRESS = re.compile(r"progress (\d+) (.*)")
_POLL_S = 0.1
_TIME_TO_TIDY_S = 10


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
    """Read in a thread, so that Cancel is seen even while roadwalls says nothing."""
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
    """Does nothing to one that has ended. However it is stopped, roadwalls keeps its last good outputs."""
    process.terminate()
    try:
        process.wait(_TIME_TO_TIDY_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def split_warnings(summary: Sequence[str]) -> tuple[list[str], list[str]]:
    """The summary without its list of warnings, and that list."""
    lines = [*summary, ""]
    if "Warnings" not in lines:
        return list(summary), []
    first = lines.index("Warnings")
    end = lines.index("", first)
    return [*summary[:first], *summary[end + 1 :]], [line[len("  - ") :] for line in lines[first + 1 : end]]
