"""A worksheet with a title, a frozen header, number formats and its print set-up."""

import contextlib
import functools
import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from roadwalls.outputs.views.estimate import ListedItem
from roadwalls.outputs.workbook.book import Book, Formula, cell_xml

_TALLEST_ROW = 409  # points, in Excel
_A3, _A4 = 8, 9  # Excel's numbers for them
HEADER_ROW = 4  # rows here count from 1, as in a formula


class Column(NamedTuple):
    heading: str
    style: str = "text"
    width: float = 11


class Input(NamedTuple):
    """A cell that the user is meant to change."""

    value: float | None


class Percent(NamedTuple):
    """A fraction that is shown as a percentage, whatever the style of its column."""

    cell: Input | Formula


@contextlib.contextmanager
def open_book(path: Path, title: str, grouping: str) -> Iterator[Book]:
    """Yields a new workbook, and saves it if the `with` block succeeds."""
    with contextlib.ExitStack() as scratch:
        book = Book(title, grouping, lambda: scratch.enter_context(tempfile.TemporaryFile(dir=path.parent)))
        yield book
        book.save(path)


class Worksheet:
    """One sheet of the workbook. Rows are written in order, and are not kept in memory."""

    def __init__(
        self,
        book: Book,
        name: str,
        *,
        title: str,
        remark: str,
        columns: Sequence[Column],
        frozen_columns: int = 1,
    ) -> None:
        self._book, self._columns = book, columns
        self._worksheet, self._rows = book.add_sheet(name, len(columns))
        self._letters = [letter_of(index) for index in range(len(columns))]
        self._wrapped = [index for index, column in enumerate(columns) if column.style == "wrap"]
        self._formats: dict[str, list[int]] = {}  # by look, each column's
        self._set_up_page(frozen_columns)
        # LibreOffice does not grow a row to fit the title's larger letters.
        for text, look, height in (
            (book.title, "title", 21),
            (title, "strong", None),
            (remark, "remark", None),
        ):
            self._rows.add(cell_xml(f"A{self.row}", book.format_number("text", look), text), height)
        self.add([column.heading for column in columns], "header")

    @property
    def row(self) -> int:
        """The number of the next row to be written."""
        return self._rows.count + 1

    def _set_up_page(self, frozen_columns: int) -> None:
        worksheet = self._worksheet
        for index, column in enumerate(self._columns):
            worksheet.set_column(index, index, column.width)
        total_width = sum(column.width for column in self._columns)
        if total_width > 110:
            worksheet.set_landscape()
        worksheet.set_paper(_A3 if total_width > 190 else _A4)
        worksheet.fit_to_pages(1, 0)
        worksheet.set_margins(0.5, 0.5, 0.6, 0.7)
        worksheet.repeat_rows(HEADER_ROW - 1)
        worksheet.set_footer("&L&A&RPage &P of &N")
        worksheet.freeze_panes(HEADER_ROW, frozen_columns)

    def add(self, values: Sequence[object], look: str = "") -> None:
        """Writes the next row. None leaves a cell empty."""
        if look not in self._formats:
            self._formats[look] = [self._book.format_number(column.style, look) for column in self._columns]
        row, cells = str(self.row), []
        for value, column, letter, number in zip(values, self._columns, self._letters, self._formats[look]):
            if value is not None or look:
                if type(value) in (Input, Percent):
                    value, number = self._with_own_format(value, column.style, look)
                cells.append(cell_xml(letter + row, number, value))
        lines = 1
        for index in range(len(values)) if look == "header" else self._wrapped:
            if index < len(values) and isinstance(text := values[index], str):
                lines = max(lines, _count_lines(text, self._columns[index].width))
        self._rows.add("".join(cells), _height(lines))

    def _with_own_format(self, cell: object, style: str, look: str) -> tuple[object, int]:
        if isinstance(cell, Percent):
            return self._with_own_format(cell.cell, "exact_percent", look)
        if isinstance(cell, Input):
            return cell.value, self._book.format_number(style, "input")
        return cell, self._book.format_number(style, look)

    def add_heading(self, text: str) -> None:
        """Writes a row that has one text. A long text is wrapped across the sheet."""
        lines = _count_lines(text, sum(column.width for column in self._columns))
        number = self._book.format_number("wrap" if lines > 1 else "text", "strong")
        cells = cell_xml(f"A{self.row}", number, text)
        if lines > 1:
            self._worksheet.merge_range(self.row - 1, 0, self.row - 1, len(self._columns) - 1, "", None)
            cells += "".join(cell_xml(f"{letter}{self.row}", number, None) for letter in self._letters[1:])
        self._rows.add(cells, _height(lines))

    def total(self, index: int, first_row: int, value: float) -> Formula:
        """Returns the sum of a column, from `first_row` to the last row that was written."""
        letter = letter_of(index)
        return Formula(
            f"SUM({letter}{first_row}:{letter}{self.row - 1})" if self.row > first_row else "0", value
        )

    def amount(self, first_index: int, count: int, rate_row: int, value: float) -> Formula:
        """Returns the amount for the next row: its quantities in `count` columns, times their rates in `rate_row`."""
        if not count:
            return Formula("0", value)
        first = letter_of(first_index)
        last = letter_of(first_index + count - 1)
        return Formula(
            f"SUMPRODUCT({first}{self.row}:{last}{self.row},{first}${rate_row}:{last}${rate_row})", value
        )


def _count_lines(text: str, width: float) -> int:
    return math.ceil(1.15 * len(text) / width)


@functools.cache
def letter_of(index: int) -> str:
    return str(xl_col_to_name(index))


def _height(lines: int) -> int | None:
    """Returns the height of a row in points, or None if the default height is enough."""
    return min(15 * lines, _TALLEST_ROW) if lines > 1 else None


def item_columns(items: Iterable[ListedItem]) -> list[Column]:
    return [Column(f"{item.short_title}, {item.unit}", "two", 13) for item in items]
