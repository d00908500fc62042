"""Logs which of a table's columns were read and which were left, and warns of those that might matter."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import looks_like_chainage, parse_chainage
from roadwalls.inputs.formats.tables.cells import CURRENCY, NOTHING, cell_at
from roadwalls.inputs.formats.tables.headers import TableColumn, columns_in, is_one_of
from roadwalls.inputs.formats.tables.table import DataTable
from roadwalls.inputs.formats.tables.words import HARMLESS

_SAMPLE_ROWS = 2000
_WRITTEN_NUMBER = re.compile(rf"(?:{CURRENCY}\s*)?([-+]?[\d.,]*\d)\s*(?:m|/-)?", re.IGNORECASE)
# Numbers this near to a table's levels may be levels too.
_LEVEL_LIKE_M = 20.0


class Unread(NamedTuple):
    column: TableColumn
    numbers: Array  # of a sample of its cells. Empty if it is text, or only counts the rows

    def is_like(self, levels: Array) -> bool:
        known = levels[np.isfinite(levels)]
        if not len(self.numbers) or not len(known):
            return False
        typical = float(np.median(self.numbers))
        is_in_range = known.min() - _LEVEL_LIKE_M < typical < known.max() + _LEVEL_LIKE_M
        return abs(typical) > 2 * _LEVEL_LIKE_M and is_in_range


def unread_columns(table: DataTable) -> Iterator[Unread]:
    """Yield the columns that hold something, have no role, and are not ignored by the project."""
    rows = [table.cells.rows[index] for index in table.body]
    read = {column.index_ for column in table.columns.values()}
    width = max(len(table.header), max(map(len, rows)))
    for column in columns_in([cell_at(table.header, index) for index in range(width)]):
        if column.index_ in read:
            continue
        if filled := [row[column.index_] for row in rows if column.index_ < len(row) and row[column.index_]]:
            if table.naming.ignores(column):
                table.read_log.left.append(column.title)
            else:
                yield Unread(column, _numbers_in(filled[:_SAMPLE_ROWS]))


def _numbers_in(cells: list[str]) -> Array:
    cells, numbers = [cell for cell in cells if cell.lower() not in NOTHING], []
    for cell in cells:
        if found := _WRITTEN_NUMBER.fullmatch(cell[:40]):
            with suppress(ValueError):
                numbers.append(float(found[1].replace(",", "" if "." in found[1] else ".")))
        elif looks_like_chainage(cell):
            with suppress(ValueError):
                numbers.append(parse_chainage(cell))
    starts_a_count = len(numbers) > 1 and numbers[0] == round(numbers[0], 0) and numbers[0] < 2
    only_counts = starts_a_count and (np.diff(numbers) == 1).all()
    return np.array(
        [] if only_counts or len(numbers) < len(cells) / 2 or not np.isfinite(numbers).all() else numbers
    )


def log_columns(table: DataTable, *, not_used: Collection[str] = (), levels: Array | None = None) -> None:
    """Log the columns, and warn of unread numbers (given `levels`, only of numbers like them). `not_used` are known roles that were left."""
    read_log = table.read_log
    for role, column in table.columns.items():
        if role in not_used:
            read_log.left.append(column.title)
        else:
            where = column.title if table.header else f"column {column.index_ + 1}"
            read_log.used.append(f"{'level' if role.isdecimal() else role} from {where}")
    for unread in unread_columns(table):
        heading = unread.column.heading
        matters = len(unread.numbers) > 0 if levels is None else unread.is_like(levels)
        is_mentioned = heading and any(repr(heading) in warning for warning in read_log.warnings)
        names_the_points = not table.header and unread.column.index_ < min(table.columns.values()).index_
        if matters and not is_mentioned and not names_the_points and not is_one_of(heading, HARMLESS):
            read_log.warn_unread(
                unread.column.title,
                f"It holds {'numbers' if levels is None else 'what may be levels'}. If it matters, name it in {table.naming.key}; "
                "if not, in inputs.ignore_columns.",
                table.naming.key,
                "inputs.ignore_columns",
            )
        else:
            read_log.left.append(unread.column.title)
