"""Tables of coordinates, with a header or in a surveyor's usual column orders."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import listed
from roadwalls.inputs.formats.frame import METRES_PER, WGS84, CoordinateFrame
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.cells import Cells, is_numeric
from roadwalls.inputs.formats.tables.finding import bare_body, headed_table, unknown_header
from roadwalls.inputs.formats.tables.headers import Naming, TableColumn, is_one_of
from roadwalls.inputs.formats.tables.table import METRES_PER_COLUMN_UNIT, DataTable
from roadwalls.settings.inputs import Inputs

_LETTERS = {"e": "easting", "x": "easting", "n": "northing", "y": "northing", "z": "level"}
_SECTIONS_HINT = (
    " For cross-sections, head them Chainage, Offset and RL, or name .chainage, .offset and .level."
)


def _has_position(roles: set[str]) -> bool:
    return {"easting", "northing"} <= roles or {"longitude", "latitude"} <= roles


def naming_of(inputs: Inputs, role: str) -> Naming:
    """Return the project's settings for the columns of one kind of table. `role` is centreline, terrain, profile or zone."""
    headings = getattr(inputs, f"{role}_headings") or {}
    return Naming(f"inputs.{role}_headings", headings, inputs.ignore_columns, inputs.decimal)


def headed_points(cells: Cells, vocabulary: words.Vocabulary, naming: Naming) -> tuple[DataTable, str] | None:
    """Return the table whose header names coordinates, and how certain its axis order is (see CoordinateFrame.axes); or None."""
    table = headed_table(cells, vocabulary, _has_position, naming)
    if table is None:
        return None
    easting = table.columns.get("easting")
    is_lettered = (
        easting and "easting" not in naming.headings and is_one_of(easting.heading, ("x", "pointx", "xcoord"))
    )
    return table, "lettered" if is_lettered else "named"


def _starts_with_names(cells: Cells, body: range, first: int, needed: int) -> bool:
    """Say whether the first column names the points: it is text, or it is an extra column of whole numbers."""
    rows = [cells.rows[index][first:] for index in body[:200]]
    names = [row[0] if row else "" for row in rows]
    if sum(map(is_numeric, names)) < len(rows) / 2:
        return True
    numbers = np.median(
        [next((i for i, cell in enumerate(row[1:], 1) if not is_numeric(cell)), len(row)) for row in rows]
    )
    whole = [int(name) for name in names if name.isdecimal() and len(name) < 10]
    if numbers > 3:
        return len(set(whole)) > len(rows) / 2 or not all(map(is_numeric, names))
    counts_up = whole[:1] in ([0], [1]) and whole == list(range(whole[0], whole[0] + len(rows)))
    return needed == 2 and numbers == 3 and counts_up


def bare_points(cells: Cells, inputs: Inputs, role: str) -> tuple[DataTable, str] | None:
    """Return a table of points read by column order, not by headings, and how certain its axis order is (see CoordinateFrame.axes); or None."""
    needed = 3 if role == "terrain" else 2
    order = getattr(inputs, f"{role}_columns")
    body = bare_body(cells, needed)
    if not body:
        return None
    has_sections = any(
        is_one_of(cell, (*words.PLAIN_CHAINAGE, "offset")) for row in cells.rows[: body.start] for cell in row
    )
    header = unknown_header(cells, body)
    if has_sections and role == "terrain" and not order and not header:
        return None
    if header and not order:
        raise cells.error(
            body.start - 1,
            f"the headings {listed(filter(None, header), 8)} do not name the coordinates. "
            f"Head them Easting, Northing and RL, or name them with inputs.{role}_headings.easting, .northing and .level."
            + (_SECTIONS_HINT if role == "terrain" else "")
            + f' If they are in a usual order, inputs.{role}_columns will do, such as "penzd".',
            f"inputs.{role}_columns",
            f"inputs.{role}_headings",
        )
    row = cells.rows[body.start]
    first = next(index for index, cell in enumerate(row) if cell)
    axes = "fixed"
    if not order:
        order, axes = ("penz", "open") if _starts_with_names(cells, body, first, needed) else ("enz", "usual")
    columns = {
        _LETTERS[letter]: TableColumn(first + index, f"the {_LETTERS[letter]}")
        for index, letter in enumerate(order)
        if letter in _LETTERS
    }
    at = columns["level"].index_
    if needed == 2 and not any(is_numeric(cell) for index in body for cell in cells.rows[index][at : at + 1]):
        del columns["level"]
    table = DataTable(ReadLog(cells.path), cells, columns, body, naming_of(inputs, role))
    table.require_width(int(np.median([len(cells.rows[index]) for index in body[:200]])) + (order[0] == "p"))
    return table, axes


def coordinates_of(table: DataTable, axes: str, blank_level: float | None) -> tuple[CoordinateFrame, Array]:
    projected = {"easting", "northing"} <= table.columns.keys()
    x, y = ("easting", "northing") if projected else ("longitude", "latitude")
    level = table.columns.get("level")
    unit_m = METRES_PER_COLUMN_UNIT.get(table.columns[x].unit or "") if projected else None
    frame = CoordinateFrame(
        None if projected else WGS84, unit_m, METRES_PER.get(level.unit or "") if level else None, axes
    )
    levels = table.numbers("level", blank_level) if level else np.full(len(table.body), np.nan)
    return frame, np.column_stack([table.numbers(x), table.numbers(y), levels])
