"""Which files in an output folder are ours to replace or remove, and which are the user's."""

from collections.abc import Collection, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from roadwalls.common.digest import digest_of
from roadwalls.errors import Advice, OutputError, listed

# SQLite replays a log that it finds beside a GeoPackage, even into a new one. A log may hold unsaved edits.
_LOGS = ("-wal", "-journal")
_SIDE_FILES = (*_LOGS, "-shm")


class FolderChanges(NamedTuple):
    """What is to be done with the files already in the output folder. File names are relative to that folder."""

    manifest: dict[str, str]  # the digest that each output had when we wrote it
    kept_as: dict[str, str]  # the user's files that have an output's name, and their new names
    removed: list[str]
    remarks: list[str]


def decide_changes(
    out: Path, ours: Mapping[str, str], fresh: Mapping[str, str], inputs: Collection[Path]
) -> FolderChanges:
    """Return which files to keep, rename or remove, or raise OutputError if an output would replace a file that roadwalls did not write.

    `ours` has the checksum of each file of the last run, by name, and `fresh` has those of this run.
    """
    input_paths = {path.resolve() for path in inputs}
    changes = FolderChanges(manifest=dict(fresh), kept_as={}, removed=[], remarks=[])
    stale = []
    for name in {**fresh, **ours}:
        file = out / name
        found = digest_of(file) if file.is_file() else None
        if name in fresh and (file.is_dir() or (name not in ours and found not in (None, fresh[name]))):
            raise OutputError(
                f"{file} was not written by roadwalls, which will not replace it. Move it.",
                advice=Advice.CHOOSE_OTHER_FOLDER,
            )
        is_input = file.resolve() in input_paths
        is_edited = found is not None and (found != ours.get(name, found) or _has_log(out, name))
        why = "is an input" if is_input else "has been changed since it was written"
        if name not in fresh and (is_input or is_edited):
            changes.manifest[name] = ours[name]
            changes.remarks.append(f"{name} {why}, so it stays. It belongs to an earlier run.")
            continue
        if name not in fresh and found:
            stale.append(name)
        elif found == fresh.get(name) and not _has_log(out, name):
            # It is still the user's, if they had changed it.
            if is_edited:
                changes.manifest[name] = ours[name]
        elif is_input or is_edited:
            new_name = _keep_aside(out, name, changes)
            cure = " Name that file from now on." if is_input else ""
            changes.remarks.append(f"{name} {why}, so it is kept as {new_name}.{cure}")
        changes.removed.extend(_side_files(out, name, _SIDE_FILES))
    if stale:
        changes.removed.extend(stale)
        changes.remarks.append(
            f"Removed, as they were an earlier run's and not this one's: {listed(stale, 12)}."
        )
    return changes


def is_as_written(out: Path, name: str, digest: str) -> bool:
    return (out / name).is_file() and digest_of(out / name) == digest and not _has_log(out, name)


def _side_files(out: Path, name: str, endings: Collection[str]) -> list[str]:
    return [name + ending for ending in endings if name.endswith(".gpkg") and (out / (name + ending)).is_file()]


def _has_log(out: Path, name: str) -> bool:
    return any((out / log).stat().st_size for log in _side_files(out, name, _LOGS))


def _keep_aside(out: Path, name: str, changes: FolderChanges) -> str:
    """Choose an unused name for a user's file, such as schedule.kept-1.xlsx. Record it in `changes`, and return it."""
    path = Path(name)
    new_names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}").as_posix() for number in count(1))
    new_name = next(new_name for new_name in new_names if not (out / new_name).exists())
    for each in (name, *_side_files(out, name, _LOGS)):
        changes.kept_as[each] = new_name + each.removeprefix(name)
    return new_name
