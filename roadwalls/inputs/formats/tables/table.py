"""Rows under a header, read as numbers or chainages. A bad row is named, never dropped, and an unread column is logged."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import looks_like_chainage, parse_chainage
from roadwalls.errors import Advice, InputError, Place
from roadwalls.inputs.formats.frame import MAX_COORDINATE, METRES_PER
from roadwalls.inputs.formats.read_log import FromFile
from roadwalls.inputs.formats.tables.cells import (
    CURRENCY,
    EXCEL_ERROR,
    NOTHING,
    Cells,
    Row,
    cell_at,
    is_numeric,
)
from roadwalls.inputs.formats.tables.headers import Naming, TableColumn, columns_in, is_one_of
from roadwalls.inputs.formats.tables.words import HARMLESS

METRES_PER_COLUMN_UNIT = METRES_PER | {"km": 1000.0}
# These columns are ignored when the decimal mark is worked out.
_TEXT_ROLES = ("code", "layer", "name", "serial")
_NUMBER_IN_CELL = re.compile(r"\D*?([-+]?\d[\d.,+'’ \u00a0\u202f]*(?<=\d))\D*")
_WRITTEN_CHAINAGE = re.compile(r"\d\s*[+/]|^[a-z]|m$", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[-+]?\d{1,3}(?:%s\d{2,3})*%s\d{3}(?:%s\d*)?"
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_SAMPLE_ROWS = 2000
_WRITTEN_NUMBER = re.compile(rf"(?:{CURRENCY}\s*)?([-+]?[\d.,]*\d)\s*(?:m|/-)?", re.IGNORECASE)
# Numbers this near to a table's levels may be levels too.
_LEVEL_LIKE_M = 20.0


@dataclass(frozen=True, eq=False)
class DataTable(FromFile):
    cells: Cells
    columns: Mapping[str, TableColumn]
    body: Sequence[int]  # indices of the data rows
    naming: Naming
    header: Sequence[str] = ()
    is_money: bool = False  # which never has three decimals, so that 5,400 is thousands

    def with_rows(self, positions: Iterable[int]) -> "DataTable":
        return replace(self, body=[self.body[position] for position in positions])

    def require_width(self, width: int) -> None:
        """Refuse a row with a number beyond the last column. A stray comma has moved its cells along."""
        rows = self.cells.rows
        for position, index in enumerate(self.body):
            if any(rows[index][width:]) and all(is_numeric(cell) for cell in rows[index][width - 1 :] if cell):
                raise self.error(
                    position, "it has more numbers than there are columns. Look for a stray separator"
                )

    def row(self, position: int) -> Row:
        return self.cells.rows[self.body[position]]

    def place(self, position: int) -> Place:
        return self.cells.place(self.body[position])

    def error(self, position: int, cause: str, *settings: str, advice: Advice | None = None) -> InputError:
        return InputError(f"{cause}.", *settings, at=self.place(position), advice=advice)

    def texts(self, role: str) -> list[str]:
        """Return a column's cells. They are all blank if the table has no such column."""
        return self.texts_in(self.columns[role]) if role in self.columns else [""] * len(self.body)

    def texts_in(self, column: TableColumn) -> list[str]:
        index, rows = column.index_, self.cells.rows
        return [rows[row][index] if index < len(rows[row]) else "" for row in self.body]

    def numbers(
        self, role: str, blank: float | None = None, clean: Callable[[str], str] | None = None
    ) -> Array:
        """Return a column's numbers. An empty cell is an error, unless `blank` gives a value for it."""
        texts = self.texts(role) if clean is None else [clean(text) for text in self.texts(role)]
        self._refuse_ambiguous_thousands(role, texts)
        if self._mark == "." and "_" not in "".join(texts):
            with suppress(ValueError):
                values = np.array(texts, dtype=float)
                if (np.abs(values) < MAX_COORDINATE).all():
                    return values
        return np.array([self._number(text, role, position, blank) for position, text in enumerate(texts)])

    def number_at(self, role: str, position: int, text: str, blank: float | None = None) -> float:
        """Return one cell's number, given its text without any words round it."""
        if _EITHER_WAY.fullmatch(text):
            self._refuse_ambiguous_thousands(
                role, [re.sub(r"^\D+|\D+$", "", each) for each in self.texts(role)]
            )
        return self._number(text, role, position, blank)

    def lengths_m(self, role: str, blank: float | None = None, unit: str | None = None) -> Array:
        return self.numbers(role, blank) * self.metres_per_unit(role, unit)

    def metres_per_unit(self, role: str, unit: str | None = None) -> float:
        """Return the metres in one unit of a column, and log that unit. It is taken from the heading, or else `unit`, or else is metres."""
        unit_m = METRES_PER_COLUMN_UNIT.get(self.columns[role].unit or unit or "m", 1.0)
        self.read_log.state_unit("level" if role.isdecimal() else role, unit_m)
        return unit_m

    def has_bare_chainages(self, *roles: str) -> bool:
        """Say whether the chainages in these columns are plain numbers with no unit, and so could be metres or kilometres."""
        return not any(
            self.columns[role].unit or any(map(_WRITTEN_CHAINAGE.search, self.texts(role))) for role in roles
        )

    def chainages_m(self, role: str, blank: float | None = None) -> Array:
        """Return a column's chainages. Plain numbers are in the column's unit, but 12+340 and Km 12.340 give their own."""
        found, unit_m = np.empty(len(self.body)), self.metres_per_unit(role)
        for position, text in enumerate(self.texts(role)):
            if _WRITTEN_CHAINAGE.search(text) and not text.startswith(("#", "=")):
                try:
                    found[position] = parse_chainage(text)
                except ValueError as error:
                    raise self.error(position, str(error)) from None
            else:
                found[position] = self._number(text, role, position, blank) * unit_m
        return found

    def _number(self, text: str, role: str, position: int, blank: float | None) -> float:
        heading = self.columns[role].heading
        if not text or text.lower() in NOTHING:
            if blank is None:
                raise self.error(position, f"{heading} is missing. Fill it in, or delete the row")
            if self.cells.blanks_may_be_errors and not text:
                self._warn_of_blanks(heading)
            return blank
        if EXCEL_ERROR.match(text):
            raise self.error(
                position, f"{heading} is the Excel error {text[:20]}. Fix its formula, or type the value"
            )
        if text.startswith("="):
            raise self.error(
                position,
                f"{heading} is the formula {text[:40]}, with no saved value. Open the file in Excel, and save it again",
            )
        plain = re.sub(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}\b)", "", text).replace("−", "-").replace("–", "-")
        if self.columns[role].unit in (None, "m") and not self.is_money:
            plain = re.sub(r"(?<=\d) ?m$", "", plain)
        if self._mark is None and "," in plain:
            raise self._ambiguity_error(position, text)
        mark = self._mark or "."
        group = "," if mark == "." else "."
        if re.fullmatch(_GROUPED % (re.escape(group), re.escape(group), re.escape(mark)), plain):
            plain = plain.replace(group, "")
        if group not in plain and _PLAIN.fullmatch(plain := plain.replace(mark, ".")):
            value = float(plain)
            if math.isfinite(value) and abs(value) < MAX_COORDINATE:
                return value
        raise self.error(
            position, f"{heading} is {text[:40]!r}, which is not a number. Correct or delete the row"
        )

    def _warn_of_blanks(self, heading: str) -> None:
        if not any(f" {heading} has blank" in warning for warning in self.read_log.warnings):
            self.read_log.warn(
                f"{heading} has blank cells, and in this format an error such as #REF! reads as a blank. To be sure, save it as .xlsx."
            )

    def _ambiguity_error(self, position: int, text: str) -> InputError:
        return self.error(
            position,
            f'the mark in {text!r} could separate decimals or thousands. Set inputs.decimal to "point" or "comma"',
            "inputs.decimal",
        )

    def _refuse_ambiguous_thousands(self, role: str, texts: Sequence[str]) -> None:
        """Refuse 5.400 beside 300 in a semicolon-separated file, since it may be five thousand four hundred."""
        if self.cells.separator == ";" and not self.naming.decimal and not self._clear_decimal_mark:
            marked = [position for position, text in enumerate(texts) if _EITHER_WAY.fullmatch(text)]
            if marked and any(re.fullmatch(r"[1-9]\d{0,2}", text) for text in texts):
                raise self._ambiguity_error(marked[0], texts[marked[0]])

    @cached_property
    def _marked_cells(self) -> list[str]:
        indices = [column.index_ for role, column in self.columns.items() if role not in _TEXT_ROLES]
        rows = (self.cells.rows[row] for row in self.body[:: max(len(self.body) // 5000, 1)])
        found = (_NUMBER_IN_CELL.fullmatch(row[i][:60]) for row in rows for i in indices if i < len(row))
        cells = (re.sub(r"[^\d.,+-]", "", number[1]) for number in found if number)
        return [cell for cell in cells if re.search(r"\d[.,]\d", cell)]

    @cached_property
    def _clear_decimal_mark(self) -> str | None:
        """The decimal mark that most of the unambiguous cells use."""
        votes = {".": 0, ",": 0}
        for cell in self._marked_cells:
            marks = re.findall(r"[.,]", cell)
            if not _EITHER_WAY.fullmatch(cell):
                repeated = len(marks) > 1 and len(set(marks)) == 1
                votes[{".": ",", ",": "."}[marks[-1]] if repeated else marks[-1]] += 1
        return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, or None if a comma could be either."""
        if self.naming.decimal and self.cells.separator is not None:
            return "." if self.naming.decimal == "point" else ","
        if self._clear_decimal_mark or not any("," in cell for cell in self._marked_cells):
            return self._clear_decimal_mark or "."
        if self.cells.separator == ";" and not any("." in cell for cell in self._marked_cells):
            return ","
        return "." if self.is_money or self.naming.decimal == "point" else None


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
    """Yield each column that is filled but was not recognised, with a sample of its numbers. Those that the project ignores are only logged."""
    read = {column.index_ for column in table.columns.values()}
    width = max(len(table.header), max(len(table.cells.rows[index]) for index in table.body))
    for column in columns_in([cell_at(table.header, index) for index in range(width)]):
        if column.index_ in read:
            continue
        if filled := list(filter(None, table.texts_in(column))):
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
    """Log the columns as used or left (`not_used`). Warn of unrecognised columns of numbers; with `levels`, only of numbers near those."""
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
