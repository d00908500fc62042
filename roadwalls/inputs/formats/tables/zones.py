"""A table of zones: From, To, and a column for each setting that they change."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.read_log import FromFile, counted
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.cells import EXCEL_ERROR, Cells
from roadwalls.inputs.formats.tables.finding import headed_table, headings_seen, require_roles
from roadwalls.inputs.formats.tables.headers import FORCE_UNIT, UNDER, squash
from roadwalls.inputs.formats.tables.points import naming_of
from roadwalls.inputs.formats.tables.table import DataTable, log_columns, unread_columns
from roadwalls.settings.base import leaf_fields, suggest_key, validate, word
from roadwalls.settings.files import overlay
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import MAX_ZONES, Zone

_FIELDS = dict(leaf_fields(Zone, in_lists=False))
_CHAINAGE = ("chainage", "ch", "rd", "km")
_OTHER_HEADINGS = {
    "from": (*words.qualified("from start", _CHAINAGE), "देखि", "से"),
    "to": (*words.qualified("to end", _CHAINAGE), "सम्म", "तक"),
    "name": ("remark", "remarks", "note", "notes", "description", "zone", "कैफियत"),
    "ground.class": ("ground", "strata", "soiltype", "groundtype"),
    "ground.bearing_kpa": ("sbc", "safebearing", "safebearingcapacity", "bearingcapacity"),
    "walls.types": ("type", "walltype", "typeofwall"),
    "cut.treatments": ("treatment", "cuttreatment", "slopetreatment"),
}


_G = 9.80665
_SIZES = {
    "_kpa": {
        "kpa": 1.0,
        "knm2": 1.0,
        "knsqm": 1.0,
        "tm2": _G,
        "tsqm": _G,
        "kgcm2": 10 * _G,
        "kgsqcm": 10 * _G,
        "mpa": 1000.0,
        "nmm2": 1000.0,
    },
    "_kn_m": {"knm": 1.0, "kn": 1.0, "tm": _G, "kgm": _G / 1000},
    "_kn_m3": {"knm3": 1.0, "kncum": 1.0, "tm3": _G, "tcum": _G, "gcc": _G, "kgm3": _G / 1000},
}
_SIZES["_mpa"] = {name: size / 1000 for name, size in _SIZES["_kpa"].items()}
_LINE_LOAD_UNIT = re.compile(r"(?<![a-z_])(?:kn|t|kg)\s*/\s*m\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class ZoneTable(FromFile):
    zones: tuple[Zone, ...]
    bare_chainages: bool  # plain numbers under headings with no unit


def _vocabulary() -> dict[str, tuple[str, ...]]:
    """Return the headings that mean each zone setting: its full key, common names, and the key's last part if no other key shares that."""
    short = {
        key: {squash(last := key.rpartition(".")[2]), squash(re.sub(r"_(m|kpa|deg|kn_m3)$", "", last))}
        for key in _FIELDS
    }
    every = [word for names in short.values() for word in names]
    vocabulary = {
        key: (squash(key), *sorted(w for w in names if every.count(w) == 1), *_OTHER_HEADINGS.get(key, ()))
        for key, names in short.items()
    }
    return vocabulary | {"serial": words.SERIAL, "length": ("length",)}


def zones_table(cells: Cells, inputs: Inputs) -> DataTable | None:
    naming = naming_of(inputs, "zone")
    require_roles(naming, _FIELDS)
    return headed_table(cells, _vocabulary(), lambda roles: {"from", "to"} <= roles, naming)


def _require_known_columns(table: DataTable) -> None:
    for column in table.columns.values():
        if re.match(r"(?i)(left|right|[lr]\.?h\.?s)\b", column.heading) and UNDER in column.heading:
            raise table.read_log.error(
                f"{column.title} is under a heading for one side. Give the side in a Side column."
            )
    for column, _ in unread_columns(table):
        heading = column.heading
        sharing = [key for key in _FIELDS if squash(key.rpartition(".")[2]).startswith(squash(heading) or "?")]
        hint = f"Write one of: {listed(sharing)}." if sharing else suggest_key(Zone, word(heading))
        raise table.read_log.error(
            f"{column.title} is not one setting of a zone. {hint} Or name it in inputs.zone_headings, "
            "or in inputs.ignore_columns.",
            "inputs.zone_headings",
            "inputs.ignore_columns",
        )


def _in_our_unit(table: DataTable, key: str) -> float:
    """Return the factor that converts a column's numbers from the unit in its heading to the unit of the setting `key`."""
    column = table.columns[key]
    force_unit = FORCE_UNIT.search(column.heading) or _LINE_LOAD_UNIT.search(column.heading)
    sizes = next((sizes for ending, sizes in _SIZES.items() if key.endswith(ending)), None)
    if sizes is None:
        if force_unit:  # as traffic may have, though its setting is a depth of fill
            raise table.read_log.error(
                f"{column.title} is in {force_unit[0]}, but {key} is not. Convert it, and change its heading."
            )
        if key.endswith(("_m", "_mm")) and column.unit:
            return table.metres_per_unit(key) * (1000 if key.endswith("_mm") else 1)
        return 1.0
    written = force_unit or re.search(r"[(\[](.*?)[)\]]", column.heading)
    if written is None:
        return 1.0
    name = squash(unicodedata.normalize("NFKC", written[0]))
    if name not in sizes:
        raise table.read_log.error(
            f"the unit of {column.title} is none of those of {key}: {listed(sizes)}. Convert it."
        )
    if sizes[name] != 1:
        table.read_log.units.append(f"{key} in {written[0].strip('()[]')}")
    return sizes[name]


def _values(table: DataTable, key: str) -> list[Any]:
    annotation = _FIELDS[key].annotation
    if key in ("from", "to"):
        return table.chainages_m(key, math.nan).tolist()
    if float in (annotation, *get_args(annotation)):
        return (table.numbers(key, math.nan) * _in_our_unit(table, key)).tolist()
    for position, text in enumerate(table.texts(key)):
        if key != "name" and EXCEL_ERROR.match(text):
            raise table.error(
                position, f"{table.columns[key].heading} is the Excel error {text[:20]}. Fix its formula"
            )
    return table.texts(key)


def zones_in(book: SheetCells, inputs: Inputs) -> ZoneTable:
    path = book.path
    tables = [
        (cells.sheet, table) for cells in book.preferring("zones") if (table := zones_table(cells, inputs))
    ]
    if not tables:
        raise book.error(
            f"no row names the columns of a table of zones. {headings_seen(book.sheets[0])} Head them From, To, and a setting "
            "each, or name them with inputs.zone_headings.from and .to.",
            "inputs.zone_headings",
        )
    table = choose(path, tables, None, "sheet of zones", "inputs.zones_sheet")
    if len(table.body) > MAX_ZONES:
        raise InputError(
            f"its {len(table.body):,} zones are past the limit of {MAX_ZONES:,}. Split the project.", at=path
        )
    _require_known_columns(table)
    columns = {key: _values(table, key) for key in table.columns if key in _FIELDS}
    if "length" in table.columns:
        from_m, to_m = np.array(columns["from"]), np.array(columns["to"])
        length_m = table.lengths_m("length", math.nan)
        columns["to"] = np.where(np.isnan(to_m), from_m + length_m, to_m).tolist()
    zones = []
    for position, row in enumerate(table.body):
        given = {
            key: value
            for key, values in columns.items()
            if (value := values[position]) == value and value not in ("", "-")
        }
        if not given.keys() & {"from", "to"}:
            raise table.error(position, "this zone has neither From nor To. Fill one in, or delete the row")
        zones.append(validate(Zone, overlay({}, given), table.cells.place(row)))
    table.read_log.used.append(counted(len(zones), "zone"))
    log_columns(table, not_used=("serial",))
    return ZoneTable(
        book.combined_log([table.cells], [table.read_log]), tuple(zones), table.has_bare_chainages("from", "to")
    )
