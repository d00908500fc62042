"""A table of zones: From, To, and a column for each setting that they change."""

import math
import re
from pathlib import Path
from typing import Any, get_args

from roadwalls.errors import InputError, listed, nearest_hint
from roadwalls.formats.common.choosing import choose
from roadwalls.formats.tables.cells import Cells, read_sheets
from roadwalls.formats.tables.headers import squash
from roadwalls.formats.tables.table import Table, headed_table
from roadwalls.settings.base import leaf_fields, validate
from roadwalls.settings.files import overlay
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Zone

_FIELDS = dict(leaf_fields(Zone))
_ALSO = {
    "from": ("fromchainage", "fromch", "chainagefrom", "start", "startchainage"),
    "to": ("tochainage", "toch", "chainageto", "end", "endchainage"),
    "name": ("remark", "remarks", "note", "notes", "description", "zone"),
    "ground.class": ("ground", "strata"),
    "walls.types": ("type", "walltype"),
}
_SIDES = {"l": "left", "lhs": "left", "r": "right", "rhs": "right", "b": "both"}


def _vocabulary() -> dict[str, tuple[str, ...]]:
    """A key's whole name; and its last part, with or without its unit, where no other key shares that."""
    short = {
        key: {squash(last := key.rpartition(".")[2]), squash(re.sub(r"_(m|kpa|deg|kn_m3)$", "", last))}
        for key in _FIELDS
    }
    every = [word for words in short.values() for word in words]
    vocabulary = {
        key: (squash(key), *sorted(w for w in words if every.count(w) == 1), *_ALSO.get(key, ()))
        for key, words in short.items()
    }
    return vocabulary | {"serial": ("srno", "slno", "sno", "no")}


def zones_table(cells: Cells, inputs: Inputs) -> Table | None:
    return headed_table(cells, _vocabulary(), lambda roles: {"from", "to"} <= roles, inputs.decimal)


def _require_known_columns(table: Table) -> None:
    known = {column.index_ for column in table.columns.values()}
    header = table.header
    for index in sorted(
        {i for row in table.body for i, cell in enumerate(table.cells.rows[row]) if cell} - known
    ):
        heading = header[index] if index < len(header) else ""
        sharing = [key for key in _FIELDS if squash(key.rpartition(".")[2]).startswith(squash(heading) or "?")]
        hint = f"Write one of: {listed(sharing)}." if sharing else nearest_hint(heading.lower(), _FIELDS)
        raise InputError(
            f"{table.cells.path}: column {index + 1}, headed {heading!r}, is not one setting of a zone. {hint}"
        )


def _values(table: Table, key: str) -> list[Any]:
    annotation = _FIELDS[key].annotation
    if key in ("from", "to"):
        return table.chainages_m(key, math.nan).tolist()
    if float in (annotation, *get_args(annotation)):
        return table.lengths_m(key, math.nan).tolist()
    return [_SIDES.get(text.lower(), text) if key == "side" else text for text in table.texts(key)]


def read_zones(path: Path, inputs: Inputs) -> tuple[Zone, ...]:
    tables = [
        (cells.sheet, table)
        for cells in read_sheets(path, inputs, "zones")
        if (table := zones_table(cells, inputs))
    ]
    if not tables:
        raise InputError(
            f"{path}: no row names the columns of a table of zones. Head them From, To, and a setting each."
        )
    table = choose(path, tables, None, "sheet of zones", 'the name of the right one to "Zones", from')
    _require_known_columns(table)
    columns = {key: _values(table, key) for key in table.columns if key in _FIELDS}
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
    return tuple(zones)
