"""What each of a project's files is used as, and the settings that decide how it is read."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from roadwalls.app.fields import FormField, fields_of
from roadwalls.app.project_file import Values
from roadwalls.errors import Message
from roadwalls.inputs.coordinates.systems import LOCAL, MUTM_MERIDIANS
from roadwalls.inputs.formats.common.choosing import NamesFound, sheets_key
from roadwalls.settings.project import Settings

# By the name that `inspect` gives each: its setting, and its title.
ROLES = {
    "centreline": ("inputs.centreline", "Centreline"),
    "terrain": ("inputs.terrain", "Terrain"),
    "profile": ("inputs.profile", "Design levels"),
    "zones": ("inputs.zones", "Table of zones"),
    "rates": ("estimate.rates", "Rates"),
}
# The settings for reading each role's file. They are dropped when the file is replaced.
READING_KEYS = {
    role: tuple(f"{ROLES[role][0].partition('.')[0]}.{name}" for name in names.split())
    for role, names in {
        "centreline": "alignment layer where centreline_crs centreline_columns centreline_headings centreline_axes centreline_unit",
        "terrain": "surface terrain_layer level_field terrain_crs terrain_columns terrain_headings terrain_axes terrain_unit "
        "terrain_level_unit point_classes nodata",
        "profile": "profile_name profile_headings",
        "zones": "zones_sheet zone_headings",
        "rates": "rates_sheet rate_headings rate_items",
    }.items()
}
_SIDECARS = (
    ".prj", ".dbf", ".shx", ".cpg", ".qpj", ".qmd", ".qml", ".sbn", ".sbx", ".qix", ".tfw", ".tifw", ".wld", ".hdr", ".ovr",
    ".aux.xml", ".tif.xml", ".shp.xml", ".map", ".id", ".ind", ".mid",
)  # fmt: skip
_HIMALAYAN_GRIDS = {
    **{
        f"EPSG:326{zone}": f"UTM zone {zone}N, WGS 84 ({6 * zone - 186}° to {6 * zone - 180}° E)"
        for zone in range(42, 48)
    },
    **{f"MUTM {meridian}": f"Nepal MUTM {meridian}" for meridian in MUTM_MERIDIANS},
    "EPSG:5266": "Bhutan National Grid",
    "EPSG:4326": "Longitude and latitude, WGS 84",
    LOCAL: "A local site grid",
}
_NOT_ASKED = {"inputs.each", *(key for key, _ in ROLES.values())}
_SHEET_OF = {
    "inputs.layer": "centreline",
    "inputs.terrain_layer": "terrain",
    "inputs.profile_name": "profile",
    "inputs.zones_sheet": "zones",
    "estimate.rates_sheet": "rates",
}
# Where a file has several of these, the choice is worth showing even if no message names it.
_ALWAYS_SHOWN = [f"inputs.{key}" for key in ("layer", "alignment", "terrain_layer", "surface", "profile_name")]


def main_files(paths: Sequence[Path]) -> list[Path]:
    """Return the paths without sidecar files, such as a .prj, but with any shapefile beside those. If none is left, return the first."""
    tabs = {path.stem for path in paths if path.suffix.lower() == ".tab"}
    tab_data = [path for path in paths if path.suffix.lower() == ".dat" and path.stem in tabs]
    main = [path for path in paths if not path.name.lower().endswith(_SIDECARS) and path not in tab_data]
    shapefiles = [shp for path in paths if path not in main and (shp := path.with_suffix(".shp")).exists()]
    return list(dict.fromkeys([*main, *shapefiles])) or list(paths[:1])


def name_in_project(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def files_by_role(settings: Settings) -> dict[str, list[str]]:
    inputs = settings.inputs
    named = ([inputs.centreline], inputs.terrain, [inputs.profile], [inputs.zones], [settings.estimate.rates])
    return {role: [name for name in names if name] for role, names in zip(ROLES, named)}


def use_as(settings: Settings, roles_by_name: Mapping[str, Collection[str]]) -> Values:
    """Return the changes to the settings that give each named file exactly these roles.

    Only the terrain can have several files. When a role's files are replaced, its READING_KEYS are reset.
    """
    before = files_by_role(settings)
    values: dict[str, Any] = {}
    for role, (key, _) in ROLES.items():
        kept = [name for name in before[role] if role in roles_by_name.get(name, [role])]
        names = list(dict.fromkeys([*kept, *(name for name, roles in roles_by_name.items() if role in roles)]))
        if names != before[role]:
            values[key] = (names if role == "terrain" else names[-1]) if names else None
            if before[role] and not set(before[role]) & set(names if role == "terrain" else names[-1:]):
                values |= dict.fromkeys(READING_KEYS[role])
    return values


def take_revisions(settings: Settings, names: Collection[str]) -> Values:
    """Return the settings that replace each file in use by the one in `names` with the same file name. Its reading settings are kept."""
    newer, values = {Path(name).name: name for name in names}, {}
    for role, before in files_by_role(settings).items():
        if (after := [newer.get(Path(name).name, name) for name in before]) != before:
            values[ROLES[role][0]] = after if role == "terrain" else after[0]
    return values


def _possible_roles(found: Mapping[str, Any]) -> set[str]:
    roles = {read_log["as"].partition(",")[0] for read_log in found["account"]}
    return roles | {
        role for role, part in (("centreline", "alignments"), ("terrain", "surfaces")) if found[part]
    }


def guess_roles(settings: Settings, inspected: Mapping[str, Mapping[str, Any]]) -> dict[str, set[str]]:
    """Return the likely roles of each new file. None gets a role that is filled, or that two could fill, except terrain tiles."""
    filled = {role for role, names in files_by_role(settings).items() if names}
    possible = {name: _possible_roles(found) - filled for name, found in inspected.items()}
    either = {name for name, found in inspected.items() if _possible_roles(found) >= {"centreline", "terrain"}}
    guessed: dict[str, set[str]] = {name: set() for name in inspected}
    for role in ROLES:
        able = [name for name, roles in possible.items() if role in roles]
        if role in ("centreline", "terrain"):
            # A 3D line could be ground, and contours could be a road. A file that can be only the one comes first.
            able = [name for name in able if name not in either] or able
        if role == "terrain":
            able = [name for name in able if "centreline" not in guessed[name]] or able
        # The order of terrains matters, unless they are tiles of one kind.
        if len(able) == 1 or (role == "terrain" and len({Path(name).suffix.lower() for name in able}) == 1):
            for name in able:
                guessed[name].add(role)
    return guessed


def reading_fields() -> dict[str, FormField]:
    fields = fields_of(Settings)
    return {key: fields[key] for key in fields if key.startswith("inputs.") and key not in _NOT_ASKED}


def names_for(key: str, settings: Settings, names_found: NamesFound) -> Mapping[str, str]:
    """Return the values to suggest for a setting, such as a file's layers or the usual grids, each with its label."""
    if key.endswith("crs"):
        return _HIMALAYAN_GRIDS
    files = files_by_role(settings).get(_SHEET_OF.get(key, ""), ())
    sheets = [sheet for file in files for sheet in names_found.get(sheets_key(Path(file)), ())]
    names = [*names_found.get(key, ()), *sheets]
    if key == "inputs.ignore_columns":
        names = [name for each, own in names_found.items() if each.endswith("_headings") for name in own]
    return {name: name for name in names}


def questions(
    messages: Iterable[str], settings: Settings, names_found: NamesFound
) -> Iterator[tuple[FormField, Mapping[str, str]]]:
    """Yield each field to ask about, with suggested values: those named in `messages`, then choices within a file, then those set."""
    fields = fields_of(Settings)
    named = (key for message in messages for key in Message(message).settings)
    keys = [key for key in named if key.startswith(("inputs.", "estimate.", "road."))]
    keys += [key for key in _ALWAYS_SHOWN if len(names_found.get(key, ())) > 1]
    keys += [f"inputs.{name}" for name in settings.inputs.given()]
    keys += [key for name in settings.estimate.given() if (key := f"estimate.{name}") in READING_KEYS["rates"]]
    for key in dict.fromkeys(keys):
        if key not in fields or key in _NOT_ASKED:
            continue
        field = fields[key]
        if field.kind != "names":
            yield field, names_for(key, settings, names_found)
        elif names_found.get(key):
            yield from _columns(field, names_found)
        else:
            yield field, {}


def _columns(field: FormField, names_found: NamesFound) -> Iterator[tuple[FormField, Mapping[str, str]]]:
    for role in names_found.get(f"{field.key}.", ()):
        title = f"Column for {role.replace('_', ' ')}"
        column = field._replace(key=f"{field.key}.{role}", title=title, about=title, kind="text")
        yield column, {heading: heading for heading in names_found[field.key]}
