"""Rows under a header, read as numbers or chainages. A bad row is named, never dropped."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import parse_chainage
from roadwalls.errors import InputError
from roadwalls.formats.frame import MAX_COORDINATE, METRES_PER
from roadwalls.formats.tables.cells import SPACES, Cells, is_numeric
from roadwalls.formats.tables.headers import Column, Vocabulary, match_headings, squash, unit_named

HEADER_WITHIN_ROWS = 40
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[-+]?\d{1,3}(?:%s\d{2,3})*%s\d{3}(?:%s\d*)?"
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    cells: Cells
    columns: Mapping[str, Column]
    body: Sequence[int]  # indices of the data rows
    decimal: str | None = None  # inputs.decimal
    notes: list[str] = field(default_factory=list)
    header: Sequence[str] = ()

    def require_width(self, width: int) -> None:
        """A number beyond the last column means that the row's cells have slipped, as a stray comma makes them."""
        rows = self.cells.rows
        for position, index in enumerate(self.body):
            if any(rows[index][width:]) and all(is_numeric(cell) for cell in rows[index][width - 1 :] if cell):
                raise self.error(
                    position, "it has more numbers than there are columns. Look for a stray separator"
                )

    def error(self, position: int, cause: str) -> InputError:
        return InputError(f"{self.cells.place(self.body[position])}: {cause}.")

    def texts(self, role: str) -> list[str]:
        index, rows = self.columns[role].index_, self.cells.rows
        return [rows[row][index] if index < len(rows[row]) else "" for row in self.body]

    def numbers(
        self, role: str, blank: float | None = None, clean: Callable[[str], str] | None = None
    ) -> Array:
        """A column's numbers. An empty cell is an error unless `blank` stands for it."""
        texts = self.texts(role) if clean is None else [clean(text) for text in self.texts(role)]
        self._refuse_thousands_in_doubt(role, texts)
        if self._mark == "." and "_" not in "".join(texts):
            try:
                values = np.array(texts, dtype=float)
                if (np.abs(values) < MAX_COORDINATE).all():
                    return values
            except ValueError:
                pass
        return np.array([self._number(text, role, position, blank) for position, text in enumerate(texts)])

    def lengths_m(self, role: str, blank: float | None = None) -> Array:
        return self.numbers(role, blank) * self.metres_per_unit(role)

    def metres_per_unit(self, role: str) -> float:
        return (METRES_PER | {"km": 1000.0}).get(self.columns[role].unit or "m", 1.0)

    def chainages_m(self, role: str, blank: float | None = None) -> Array:
        """Plain numbers are in the column's unit; 12+340 and Km 12.340 speak for themselves."""
        found = np.empty(len(self.body))
        for position, text in enumerate(self.texts(role)):
            if re.search(r"\d\s*[+/]|^[a-z]|m$", text, re.IGNORECASE):
                try:
                    found[position] = parse_chainage(text)
                except ValueError as error:
                    raise self.error(position, str(error)) from None
            else:
                found[position] = self._number(text, role, position, blank) * self.metres_per_unit(role)
        return found

    def _number(self, text: str, role: str, position: int, blank: float | None) -> float:
        heading = self.columns[role].heading
        if not text or text in ("-", "–"):
            if blank is None:
                raise self.error(position, f"{heading} is missing. Fill it in, or delete the row")
            return blank
        plain = re.sub(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}\b)", "", text).replace("−", "-")
        if self._mark is None and "," in plain:
            raise self._in_doubt(position, text)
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

    def _in_doubt(self, position: int, text: str) -> InputError:
        return self.error(
            position,
            f'the mark in {text!r} could part decimals or thousands. Set inputs.decimal to "point" or "comma"',
        )

    def _refuse_thousands_in_doubt(self, role: str, texts: Sequence[str]) -> None:
        """Between semicolons, 5.400 beside 300 may be five thousand four hundred."""
        if self.cells.separator == ";" and not self.decimal and not self._evidence:
            marked = [position for position, text in enumerate(texts) if _EITHER_WAY.fullmatch(text)]
            if marked and any(re.fullmatch(r"[1-9]\d{0,2}", text) for text in texts):
                raise self._in_doubt(marked[0], texts[marked[0]])

    @cached_property
    def _marked_cells(self) -> list[str]:
        indices = [column.index_ for column in self.columns.values()]
        rows = (self.cells.rows[row] for row in self.body[:: max(len(self.body) // 5000, 1)])
        cells = (re.sub(r"[^\d.,+-]", "", row[i]).strip(".") for row in rows for i in indices if i < len(row))
        return [cell for cell in cells if re.search(r"\d[.,]\d", cell)]

    @cached_property
    def _evidence(self) -> str | None:
        """The decimal mark that most cells admit no doubt of."""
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
        if self.decimal and self.cells.separator is not None:
            return "." if self.decimal == "point" else ","
        if self._evidence or not any("," in cell for cell in self._marked_cells):
            return self._evidence or "."
        if self.cells.separator == ";" and not any("." in cell for cell in self._marked_cells):
            return ","
        return "." if self.decimal == "point" else None


def headed_table(
    cells: Cells, vocabulary: Vocabulary, enough: Callable[[set[str]], bool], decimal: str | None
) -> Table | None:
    """The table under the first row that names enough roles, or None if no row does."""
    for start, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        if cells.separator == SPACES:
            row = _rejoin_headings(row[1:] if row[0] in ("#", "//") else row, vocabulary)
        found = match_headings(row, vocabulary)
        if enough(set(found)) and not _is_data(cells, start, found):
            return _under(cells, start, row, found, decimal)
    return None


def _is_data(cells: Cells, start: int, found: Mapping[str, list[Column]]) -> bool:
    """A point whose name and code happen to be N and E is no header."""
    return len(found) < 3 and sum(map(is_numeric, cells.rows[start])) >= 3 and "chainage" not in found


def _rejoin_headings(row: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """Put back together the headings of two words that splitting at spaces tore apart."""
    known = {word for words in vocabulary.values() for word in words}
    known |= {"pointno", "pointid", "pointname", "pointnumber", "srno", "slno", "sno", "groundlevel"}
    joined: list[str] = []
    for cell in row:
        if joined and squash(joined[-1] + re.sub(r"\s*[(\[].*", "", cell)) in known:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _under(
    cells: Cells, start: int, row: Sequence[str], found: Mapping[str, list[Column]], decimal: str | None
) -> Table:
    columns, notes = {}, []
    for role, (first, *others) in found.items():
        if others and squash(others[0].heading) == squash(first.heading):
            raise InputError(f"{cells.place(start)}: two columns are headed {first.heading!r}. Rename one.")
        if others:
            notes.append(
                f"{cells.path.name}: the {role} is column {first.heading!r}, not {others[0].heading!r}."
            )
        columns[role] = first
    body = [index for index in range(start + 1, len(cells.rows)) if cells.rows[index] != cells.rows[start]]
    while body and all(unit_named(cell) or not cell.strip("-=_ ") for cell in cells.rows[body[0]]):
        units = dict(enumerate(map(unit_named, cells.rows[body.pop(0)])))
        columns = {
            role: column._replace(unit=column.unit or units.get(column.index_))
            for role, column in columns.items()
        }
    if not body:
        raise InputError(f"{cells.place(start)}: there are no rows under this header. Export the table again.")
    table = Table(cells, columns, body, decimal=decimal, notes=notes, header=row)
    table.require_width(len(row))
    return table


def bare_body(cells: Cells, least_numbers: int) -> range:
    """The data rows of a table with no known header: all from the first that is not a title."""
    for start, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        filled = [cell for cell in row if cell]
        numeric = sum(map(is_numeric, filled))
        below = cells.rows[min(start + 1, len(cells.rows) - 1)]
        # A row as wide as the next, and half numbers, is data with a fault in it.
        as_wide = len(filled) == sum(map(bool, below)) and numeric >= max(len(filled) / 2, 1)
        if (numeric >= least_numbers and (numeric >= len(filled) / 2 or is_numeric(filled[1]))) or as_wide:
            return range(start, len(cells.rows))
    return range(0)


def unknown_header(cells: Cells, body: range) -> Sequence[str] | None:
    """The row above the data, if it is as wide as they are."""
    if not body or body.start == 0:
        return None
    above, first = (sum(map(bool, cells.rows[index])) for index in (body.start - 1, body.start))
    return cells.rows[body.start - 1] if above == first and cells.separator != SPACES else None
