"""What each of a project's files is used as, and a first guess at that for a new one."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from roadwalls.app.toml_edits import Values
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


def main_files(paths: Sequence[Path]) -> list[Path]:
    """Leave out the side files, such as a .prj. If they arrive after their shapefile, return that shapefile."""
    tabs = {path.stem for path in paths if path.suffix.lower() == ".tab"}
    main = [
        path
        for path in paths
        if not path.name.lower().endswith(_SIDECARS)
        and not (path.suffix.lower() == ".dat" and path.stem in tabs)
    ]
    shapefiles = [shp for path in paths if path not in main and (shp := path.with_suffix(".shp")).exists()]
    return list(dict.fromkeys([*main, *shapefiles])) or list(paths[:1])


def name_in_project(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def files_by_role(settings: Settings) -> dict[str, list[str]]:
    inputs = settings.inputs
    named = ([inputs.centreline], inputs.terrain, [inputs.profile], [inputs.zones], [settings.estimate.rates])
    return {role: [name for name in names if name] for role, names in zip(ROLES, named)}


def use_as(settings: Settings, roles_by_name: Mapping[str, Collection[str]]) -> Values:
    """Return the settings that give these files these roles and no others. Only the terrain may have more than one file."""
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
    """Return the settings that replace each file in use by a new one of the same name. It is read in the same way."""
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
    """Guess each new file's role. A role is left alone if it is already filled, or if two files could fill it equally well."""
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
