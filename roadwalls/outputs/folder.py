"""Outputs appear whole or not at all, and only our own files are ever replaced or removed.

Files are written in a hidden folder, then swapped into place. A journal lists the swap, so the next run can undo an unfinished one.
"""

import contextlib
import errno
import json
import os
import shutil
import signal
import sys
import threading
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from roadwalls.common.digest import digest_of
from roadwalls.errors import Advice, OutputError
from roadwalls.outputs.ownership import decide_changes

MANIFEST = ".roadwalls-files.json"
_WORK = ".roadwalls-work"
_LOCK = ".roadwalls-lock"
_JOURNAL = "journal.json"


class Staging(NamedTuple):
    folder: Path  # empty, to be written in
    remarks: list[str]  # once the block has ended: which files were kept aside or removed
    unchanged: dict[str, str]  # earlier outputs that this run keeps, by name, with their digests as written
    to_remove: list[Path]  # folders of our own, to be removed once the outputs are in place


@contextlib.contextmanager
def stage_outputs(out: Path, inputs: Collection[Path]) -> Iterator[Staging]:
    """Give a folder to write in. If the `with` block succeeds, its files replace the last run's in `out`. Files in `inputs` are never lost."""
    made = not out.exists()
    staging = Staging(out / _WORK / "new", remarks=[], unchanged={}, to_remove=[])
    try:
        out.mkdir(parents=True, exist_ok=True)
        with _lock_folder(out):
            _roll_back(out)
            try:
                staging.folder.mkdir(parents=True)
                yield staging
                with _ignore_interrupts():
                    staging.remarks.extend(_swap(out, inputs, staging.unchanged))
                    for folder in staging.to_remove:
                        shutil.rmtree(folder, ignore_errors=True)
            finally:
                with _ignore_interrupts():
                    _roll_back(out)
    except OSError as error:
        raise _explain(error, out) from None
    finally:
        if made:
            with contextlib.suppress(OSError):
                out.rmdir()


def own_files(out: Path) -> list[str]:
    """Return the names of the files that roadwalls wrote in this folder."""
    return list(_names_in(out / MANIFEST))


def carry_over(out: Path, staging: Staging, folders: Collection[str]) -> set[str]:
    """Mark the last run's files in these subfolders to be kept unchanged. Return the subfolders that have any such file."""
    found = set()
    for name, digest in _names_in(out / MANIFEST).items():
        folder = name.partition("/")[0]
        if folder in folders and (out / name).is_file():
            staging.unchanged[name] = digest
            found.add(folder)
    return found


def _explain(error: OSError, out: Path) -> OutputError:
    name = Path(error.filename).name if error.filename else out
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        cause = "the disk is full. Free some space"
    elif isinstance(error, FileExistsError | NotADirectoryError):
        cause = f"{name} is a file where a folder is needed. Move it"
    elif isinstance(error, PermissionError):
        cause = f"{name} is open in another program, such as Excel or AutoCAD, or is read-only. Close it"
    else:
        cause = f"{error.strerror or error}. Fix that"
    return OutputError(
        f"the outputs could not be written: {cause}, and run again. The last good ones are unchanged.", at=out
    )


@contextlib.contextmanager
def _lock_folder(out: Path) -> Iterator[None]:
    """Lock the folder. The system releases the lock when its process dies, so a killed run cannot block the next."""
    with (out / _LOCK).open("wb") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise OutputError(
                "another run is writing here. Wait for it.", at=out, advice=Advice.CHOOSE_OTHER_FOLDER
            ) from None
        except OSError:
            pass  # some network drives have no locks
        try:
            yield
        finally:
            file.close()
            with contextlib.suppress(OSError):
                (out / _LOCK).unlink()


@contextlib.contextmanager
def _ignore_interrupts() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)


def _names_in(path: Path) -> dict[str, str]:
    """Return the file names in a manifest or a journal, each with its checksum or its change. Names outside the folder are ignored."""
    try:
        listed = json.loads(path.read_text("utf-8"))
        return {
            name: mark
            for name, mark in listed.items()
            if not Path(name).anchor and ".." not in Path(name).parts
        }
    except (OSError, ValueError, AttributeError):
        return {}


def _swap(out: Path, inputs: Collection[Path], unchanged: Mapping[str, str]) -> list[str]:
    new, old = out / _WORK / "new", out / _WORK / "old"
    fresh = {
        file.relative_to(new).as_posix(): digest_of(file) for file in sorted(new.rglob("*")) if file.is_file()
    }
    ours = {name: digest for name, digest in _names_in(out / MANIFEST).items() if name not in unchanged}
    changes = decide_changes(out, ours, fresh, inputs)
    for name, copy in changes.kept_as.items():
        shutil.copy2(out / name, new / copy)
    manifest = {**changes.manifest, **unchanged}
    (new / MANIFEST).write_text(json.dumps(manifest, indent=1, sort_keys=True), "utf-8")
    names = [*changes.kept_as.values(), *changes.removed, *fresh, MANIFEST]
    journal = out / _WORK / _JOURNAL
    journal.write_text(
        json.dumps({name: "replaced" if (out / name).exists() else "added" for name in names}), "utf-8"
    )
    for name in names:
        if (out / name).exists():
            link_or_copy(out / name, old / name)
        if (new / name).exists():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(new / name, out / name)
        else:
            (out / name).unlink()
    journal.unlink()
    for folder in {folder for name in changes.removed for folder in Path(name).parents[:-1]}:
        with contextlib.suppress(OSError):
            os.removedirs(out / folder)
    return changes.remarks


def link_or_copy(file: Path, copy: Path) -> None:
    """Make a hard link to the file, which uses no disk space. On a drive that has no links, make a copy."""
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(file, copy)
    except OSError:
        shutil.copy2(file, copy.with_name(copy.name + ".part"))
        os.replace(copy.with_name(copy.name + ".part"), copy)


def _roll_back(out: Path) -> None:
    work = out / _WORK
    for name, change in _names_in(work / _JOURNAL).items():
        copy, waiting = work / "old" / name, work / "new" / name
        if waiting.exists():
            continue
        if change == "added":
            (out / name).unlink(missing_ok=True)
        elif copy.exists() and not ((out / name).exists() and digest_of(copy) == digest_of(out / name)):
            os.replace(copy, out / name)
    (work / _JOURNAL).unlink(missing_ok=True)
    shutil.rmtree(work, ignore_errors=True)
