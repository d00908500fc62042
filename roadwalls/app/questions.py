"""The settings that decide how a project's files are read, each with the names that it could take."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from roadwalls.app.fields import FormField, fields_of
from roadwalls.app.roles import READING_KEYS, ROLES, files_by_role
from roadwalls.errors import Message
from roadwalls.inputs.coordinates.systems import LOCAL, MUTM_MERIDIANS
from roadwalls.inputs.formats.common.choosing import NamesFound, sheets_key
from roadwalls.settings.project import Settings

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
_ALWAYS_SHOWN = (
    "inputs.layer",
    "inputs.alignment",
    "inputs.terrain_layer",
    "inputs.surface",
    "inputs.profile_name",
)


def reading_fields() -> dict[str, FormField]:
    fields = fields_of(Settings)
    return {key: fields[key] for key in fields if key.startswith("inputs.") and key not in _NOT_ASKED}


def names_for(key: str, settings: Settings, names_found: NamesFound) -> Mapping[str, str]:
    """Return the names that a setting could take, each with the words that show it."""
    if key.endswith("crs"):
        return _HIMALAYAN_GRIDS
    files = files_by_role(settings).get(_SHEET_OF.get(key, ""), ())
    names = [
        *names_found.get(key, ()),
        *(sheet for file in files for sheet in names_found.get(sheets_key(Path(file)), ())),
    ]
    if key == "inputs.ignore_columns":
        names = [name for each, own in names_found.items() if each.endswith("_headings") for name in own]
    return {name: name for name in names}


def questions(
    messages: Iterable[str], settings: Settings, names_found: NamesFound
) -> Iterator[tuple[FormField, Mapping[str, str]]]:
    """Yield the fields to ask about. Those that the messages name come first. Those already set stay, so that they can be changed."""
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
