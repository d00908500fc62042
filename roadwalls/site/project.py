"""A project file, flags and overrides as one set of Settings."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from roadwalls.errors import InputError
from roadwalls.formats.tables.zones import read_zones
from roadwalls.settings.base import Table, validate
from roadwalls.settings.files import overlay, read_toml
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Estimate, Settings

PathLike = str | os.PathLike[str]
_PATH_KEYS = (
    ("inputs", "centreline"),
    ("inputs", "terrain"),
    ("inputs", "profile"),
    ("inputs", "zones"),
    ("estimate", "rates"),
)
ROAD_KEYS = (
    "centreline", "centreline_crs", "centreline_columns", "centreline_unit", "alignment", "layer", "where", "each",
    "profile", "profile_name", "zones",
)  # fmt: skip


class Project(NamedTuple):
    settings: Settings
    folder: Path  # where its paths start
    notes: tuple[str, ...] = ()


def load_project(
    path: PathLike | None,
    changes: Mapping[str, Any] | None = None,
    centreline: PathLike | None = None,
    terrain: PathLike | Iterable[PathLike] | None = None,
    profile: PathLike | None = None,
) -> Project:
    """Paths in the file start at its folder; paths given beside it start at the current one."""
    given: dict[str, Any] = {}
    notes: list[str] = []
    folder, source = Path(), "Settings"
    if path is not None:
        path = Path(path)
        if path.suffix.lower() not in (".toml", ".txt", "") and path.exists():
            raise InputError(
                f"{path}: a project file ends in .toml. Give a centreline with --centreline, and terrain with --terrain."
            )
        (given, notes), folder, source = read_toml(path), path.parent, str(path)
    files = {"inputs.centreline": centreline, "inputs.terrain": terrain, "inputs.profile": profile}
    changed = overlay(overlay({}, changes or {}), {key: value for key, value in files.items() if value})
    for table, name in _PATH_KEYS:
        if isinstance(changed.get(table), dict) and changed[table].get(name):
            changed[table][name] = _from_folder(changed[table][name], folder)
    if path is not None and changed:
        source = f"{path}, with its overrides"
    settings = validate(Settings, overlay(overlay({}, given), changed), source)
    return Project(with_zone_table(settings, folder), folder, tuple(notes))


def with_zone_table(settings: Settings, folder: Path) -> Settings:
    if not settings.inputs.zones:
        return settings
    zones = read_zones(locate(folder, settings.inputs.zones), settings.inputs)
    return settings.model_copy(update={"zone": (*zones, *settings.zone)})


def _from_folder(paths: Any, folder: Path) -> Any:
    if not isinstance(paths, str | os.PathLike):
        return [_from_folder(path, folder) for path in paths] if isinstance(paths, Iterable) else paths
    text = os.fspath(paths)
    if folder == Path() or Path(text).is_absolute() or "://" in text:
        return text
    try:
        return Path(os.path.relpath(Path(text).resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return str(Path(text).absolute())


def locate(folder: Path, name: str) -> Path:
    """A project's path on this computer. One typed on Windows works elsewhere too."""
    if "://" in name or name.startswith("/vsi"):
        raise InputError(f"{name}: roadwalls never uses the network. Save the data as a local file.")
    try:
        return folder / name if (folder / name).exists() else folder / name.replace("\\", "/")
    except OSError as error:
        raise InputError(f"{name[:200]}: this is not a usable path ({error.strerror}).") from None


def lasting_inputs(project: Project) -> dict[str, Table]:
    """The tables that find this project's terrain and rates from any folder, with nothing about its centreline."""
    inputs, estimate = project.settings.inputs.given(), project.settings.estimate.given()
    inputs = {name: value for name, value in inputs.items() if name not in ROAD_KEYS}
    inputs["terrain"] = [locate(project.folder, name).resolve().as_posix() for name in inputs["terrain"]]
    if estimate.get("rates"):
        estimate["rates"] = locate(project.folder, estimate["rates"]).resolve().as_posix()
    return {"inputs": Inputs.model_validate(inputs), "estimate": Estimate.model_validate(estimate)}
