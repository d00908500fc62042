"""Which files in an output folder are ours to replace or remove, and which are the user's."""

from collections.abc import Collection, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from roadwalls.common.digest import digest_of
from roadwalls.errors import OutputError, listed

# SQLite replays a log that it finds beside a GeoPackage, even into a new one. A log may hold unsaved edits.
_LOGS = ("-wal", "-journal")
_SIDE_FILES = (*_LOGS, "-shm")


class Handover(NamedTuple):
    """What happens to the files already in the folder. Names are relative to it."""

    manifest: dict[str, str]  # the digest that each output had when we wrote it
    kept_as: dict[str, str]  # the user's files that an output displaces, and their new names
    removed: list[str]
    remarks: list[str]


def plan_handover(
    out: Path, ours: Mapping[str, str], fresh: Mapping[str, str], inputs: Collection[Path]
) -> Handover:
    """`ours` is the last run's manifest, and `fresh` the digests of this run's files."""
    input_paths = {path.resolve() for path in inputs}
    handover = Handover(manifest=dict(fresh), kept_as={}, removed=[], remarks=[])
    stale = []
    for name in {**fresh, **ours}:
        file = out / name
        found = digest_of(file) if file.is_file() else None
        if name in fresh and (file.is_dir() or (name not in ours and found not in (None, fresh[name]))):
            raise OutputError(
                f"{file} was not written by roadwalls, which will not replace it. Move it, or choose another --out."
            )
        is_input = file.resolve() in input_paths
        is_edited = found is not None and (found != ours.get(name, found) or _has_log(out, name))
        why = "is an input" if is_input else "has been changed since it was written"
        if name not in fresh and (is_input or is_edited):
            handover.manifest[name] = ours[name]
            handover.remarks.append(f"{name} {why}, so it stays. It belongs to an earlier run.")
            continue
        if name not in fresh and found:
            stale.append(name)
        elif found == fresh.get(name) and not _has_log(out, name):
            # It is still the user's, if they had changed it.
            if is_edited:
                handover.manifest[name] = ours[name]
        elif is_input or is_edited:
            spare = _keep_aside(out, name, handover)
            cure = " Name that file from now on." if is_input else ""
            handover.remarks.append(f"{name} {why}, so it is kept as {spare}.{cure}")
        handover.removed.extend(_side_files(out, name, _SIDE_FILES))
    if stale:
        handover.removed.extend(stale)
        handover.remarks.append(
            f"Removed, as they were an earlier run's and not this one's: {listed(stale, 12)}."
        )
    return handover


def is_as_written(out: Path, name: str, digest: str) -> bool:
    return (out / name).is_file() and digest_of(out / name) == digest and not _has_log(out, name)


def _side_files(out: Path, name: str, endings: Collection[str]) -> list[str]:
    return [name + ending for ending in endings if name.endswith(".gpkg") and (out / (name + ending)).is_file()]


def _has_log(out: Path, name: str) -> bool:
    return any((out / log).stat().st_size for log in _side_files(out, name, _LOGS))


def _keep_aside(out: Path, name: str, handover: Handover) -> str:
    """Gives the first free name, such as schedule.kept-1.xlsx."""
    path = Path(name)
    spares = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}").as_posix() for number in count(1))
    spare = next(spare for spare in spares if not (out / spare).exists())
    for each in (name, *_side_files(out, name, _LOGS)):
        handover.kept_as[each] = spare + each.removeprefix(name)
    return spare
