"""A project file, flags and overrides as one set of Settings."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.errors import Advice, InputError
from roadwalls.inputs.formats import objects, registry
from roadwalls.inputs.formats.read_log import InMemory, ReadLog, Source
from roadwalls.inputs.formats.tables.zones import zones_in
from roadwalls.inputs.sense.reaches import in_metres
from roadwalls.settings.base import Table, validate
from roadwalls.settings.estimate import Estimate
from roadwalls.settings.files import overlay, read_toml
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import OneRoad, Settings

PathLike = str | os.PathLike[str]
_WithReaches = TypeVar("_WithReaches", Settings, OneRoad)
_PATH_KEYS = (
    ("inputs", "centreline"),
    ("inputs", "terrain"),
    ("inputs", "profile"),
    ("inputs", "zones"),
    ("estimate", "rates"),
)
ROAD_KEYS = (
    "centreline", "centreline_crs", "centreline_columns", "centreline_unit", "alignment", "layer", "where", "each",
    "centreline_headings", "centreline_axes", "profile", "profile_name", "profile_headings", "road_level_unit", "zones",
    "zone_headings", "zones_sheet",
)  # fmt: skip


class Project(NamedTuple):
    settings: Settings
    folder: Path  # where its paths start
    notes: tuple[str, ...] = ()
    in_memory: Mapping[str, InMemory] = EMPTY_MAP  # by the names that stand for them in the settings
    file: Path | None = None
    zone_read_logs: tuple[ReadLog, ...] = ()

    def find(self, name: str) -> Source:
        return self.in_memory.get(name) or locate(self.folder, name)


def load_project(
    path: PathLike | None,
    changes: Mapping[str, Any] | None = None,
    centreline: object = None,
    terrain: object = None,
    profile: object = None,
) -> Project:
    """Load a project. Paths in the file start at its folder, and paths in the arguments start at the current folder."""
    if not (isinstance(changes, Mapping) or _is_blank(changes)):
        raise InputError(f'settings: give a dict, such as {{"road.width_m": 7}}, not {type(changes).__name__}.')
    given: dict[str, Any] = {}
    notes: list[str] = []
    folder, source = Path(), "Settings"
    if path is not None:
        path = Path(require_path(path, "project"))
        if path.suffix.lower() not in (".toml", ".txt", "") and path.exists():
            raise InputError("a project file ends in .toml.", at=path, advice=Advice.GIVE_FILES)
        given, notes = read_toml(path)
        folder, source = path.parent, str(path)

    changed = overlay({}, changes or {})
    in_memory: dict[str, InMemory] = {}
    arguments = {"centreline": centreline, "terrain": terrain, "profile": profile}
    for table, key in _PATH_KEYS:
        value = arguments.get(key)
        if _is_blank(value) and isinstance(changed.get(table), dict):
            value = changed[table].get(key)
        if not _is_blank(value):
            changed = overlay(changed, {table: {key: _name_input(value, key, folder, in_memory)}})
    if path is not None and changed:
        source = f"{path}, with its overrides"
    settings = validate(Settings, overlay(overlay({}, given), changed), source)
    settings = _with_reaches_in_metres(settings, source, notes)
    if settings.roads:
        roads = tuple(_with_reaches_in_metres(road, f"{source}, {road.name}", notes) for road in settings.roads)
        settings = settings.model_copy(update={"roads": roads})
    return with_zone_table(Project(settings, folder, tuple(notes), in_memory, path))


def _with_reaches_in_metres(table: _WithReaches, source: str, notes: list[str]) -> _WithReaches:
    lists = {"zone": table.zone, "work": table.work}
    return table.model_copy(update={name: in_metres(own, source, notes) for name, own in lists.items() if own})


def require_path(value: object, argument: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"give a path, not {type(value).__name__}.", at=argument)
    return os.fsdecode(value)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str | list | tuple) and not value)


def _name_input(value: Any, key: str, folder: Path, in_memory: dict[str, InMemory]) -> str | list[str]:
    """Return the name that the settings will hold for a path or an object. An object is put in `in_memory` under that name."""

    def name(one: object, number: int | None = None) -> str:
        accepted = objects.accept(one, key, number)
        if isinstance(accepted, InMemory):
            in_memory[accepted.name] = accepted
            return accepted.name
        return _from_folder(accepted, folder)

    if key == "terrain" and not objects.is_one_input(value):
        return [name(one, number) for number, one in enumerate(value, 1)]
    return name(value)


def with_zone_table(project: Project) -> Project:
    settings = project.settings
    if not settings.inputs.zones:
        return project
    book = registry.read_book(project.find(settings.inputs.zones), settings.inputs, settings.inputs.zones_sheet)
    table = zones_in(book, settings.inputs)
    zones = in_metres(table.zones, table.path.name, table.read_log.warnings, may_be_km=table.bare_chainages)
    return project._replace(
        settings=settings.model_copy(update={"zone": (*zones, *settings.zone)}),
        zone_read_logs=(*project.zone_read_logs, table.read_log),
    )


def _from_folder(text: str, folder: Path) -> str:
    if folder == Path() or Path(text).is_absolute() or "://" in text or objects.is_object_name(text):
        return text
    try:
        return Path(os.path.relpath(Path(text).resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return str(Path(text).absolute())


def locate(folder: Path, name: str) -> Path:
    """Return the path on this computer of a file that a project names. A path typed on Windows works elsewhere too."""
    if objects.is_object_name(name):
        raise InputError(f"{name} was an object in Python, not a file. Save it as a file, and name that here.")
    if "://" in name or name.startswith("/vsi"):
        raise InputError(
            "roadwalls never fetches an input over a network. Save the data as a local file.", at=name
        )
    try:
        return folder / name if (folder / name).exists() else folder / name.replace("\\", "/")
    except OSError as error:
        raise InputError(f"this is not a usable path ({error.strerror}).", at=name[:200]) from None


def lasting_inputs(project: Project) -> dict[str, Table]:
    """Return the inputs and estimate settings for use with another road: absolute paths to terrain and rates, and no centreline, profile or zones."""
    inputs, estimate = project.settings.inputs.given(), project.settings.estimate.given()
    inputs = {name: value for name, value in inputs.items() if name not in ROAD_KEYS}
    inputs["terrain"] = [
        name if name in project.in_memory else locate(project.folder, name).resolve().as_posix()
        for name in inputs["terrain"]
    ]
    if estimate.get("rates"):
        estimate["rates"] = locate(project.folder, estimate["rates"]).resolve().as_posix()
    return {"inputs": Inputs.model_validate(inputs), "estimate": Estimate.model_validate(estimate)}


def input_paths(project: Project) -> list[Path]:
    """Return every file that the project names, for any of its roads."""
    settings = project.settings
    names = [settings.estimate.rates]
    for inputs in (settings.inputs, *(road.inputs for road in settings.roads)):
        names += [inputs.centreline, inputs.profile, inputs.zones, *inputs.terrain]
    paths = [project.file] if project.file else []
    for name in filter(None, names):
        with suppress(InputError, OSError):  # an object, or a bad name that its own road reports
            path = locate(project.folder, name)
            paths += path.iterdir() if path.is_dir() else [path]
    return paths
