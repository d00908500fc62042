"""Writes an XLSX file. XlsxWriter makes the formats and the empty sheets, and then we put in each sheet's rows as XML.

XlsxWriter would take several times as long to write each cell.
"""

import contextlib
import datetime
import functools
import io
import math
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import IO, Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from roadwalls.common.text import printable
from roadwalls.outputs.views.estimate import ListedItem

_NUMBER_FORMATS = {
    "text": "General", "wrap": "General", "count": "#,##0", "one": "0.0", "two": "#,##0.00", "three": "0.000",
    "money": "#,##0", "chainage": '0"+"000.0', "percent": "0%", "exact_percent": "0.00#%",
}  # fmt: skip
# Excel groups digits by its computer's region, so lakh and crore are spelt out. Each starts where a number rounds up to it.
# The smallest come first: in the usual order, from crore down, LibreOffice drops a deduction's minus sign.
_LAKH_FORMATS = {
    "count": r"[<99999.5]#,##0;[<9999999.5]##\,##\,##0;##\,##\,##\,##0",
    "money": r"[<99999.5]#,##0;[<9999999.5]##\,##\,##0;##\,##\,##\,##0",
    "two": r"[<99999.995]#,##0.00;[<9999999.995]##\,##\,##0.00;##\,##\,##\,##0.00",
}
_LOOKS: dict[str, dict[str, Any]] = {
    "": {},
    "total": {"bold": True, "top": 1},
    "strong": {"bold": True},
    "input": {"font_color": "#0033AA", "bg_color": "#FFFBE6"},
    "flag": {"bg_color": "#FDE3D8"},
    "title": {"bold": True, "font_size": 14},
    "remark": {"italic": True},
    "header": {"bold": True, "bg_color": "#E3E9EF", "bottom": 1, "text_wrap": True},
}
_MAX_ROWS = 1_048_576  # in Excel
_CUT_SHORT = "Excel allows no more rows, so this sheet stops here. Plan the road in ranges to see the rest."
# Places in the XML that XlsxWriter writes.
_EXTENT = re.compile(r'(?<=<dimension ref=")[^"]*')
_ROWS = re.compile(r"<sheetData/>|<sheetData>.*</sheetData>")
_FORMAT_NUMBER = re.compile(r'<c r="A\d+" s="(\d+)"')
_MAX_LETTERS = 32_000
_NUMBERS = (float, int)
# Excel reads _x0041_ as the letter A. Split after the first _ into two runs of text, it stays as it was typed.
_WITHIN_A_CODE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)")
_TALLEST_ROW = 409  # points, in Excel
_A3, _A4 = 8, 9  # Excel's numbers for them
HEADER_ROW = 4  # rows here count from 1, as in a formula


class Formula(NamedTuple):
    """A formula, and the value that is shown until the spreadsheet recalculates it."""

    text: str
    value: float | str


def cell_xml(place: str, format_number: int, value: object) -> str:
    """Returns a cell as XML. `place` is its name, such as B12. Anything but a number, a text or a formula leaves it blank."""
    if isinstance(value, _NUMBERS):
        if not math.isfinite(value):
            raise ValueError(f"{place} would hold {value}, and Excel would not open the file")
        return f'<c r="{place}" s="{format_number}"><v>{value:.16G}</v></c>'
    if isinstance(value, str):
        return f'<c r="{place}" s="{format_number}" t="inlineStr"><is>{_text_xml(value)}</is></c>'
    if isinstance(value, Formula):
        formula, result = escape(value.text, quote=False), value.value
        if isinstance(result, str):
            return f'<c r="{place}" s="{format_number}" t="str"><f>{formula}</f><v>{escape(result, quote=False)}</v></c>'
        return f'<c r="{place}" s="{format_number}"><f>{formula}</f><v>{result}</v></c>'
    return f'<c r="{place}" s="{format_number}"/>'


@functools.lru_cache(maxsize=1024)
def _text_xml(text: str) -> str:
    runs = [
        ("<t>" if run == run.strip() else '<t xml:space="preserve">') + escape(run, quote=False) + "</t>"
        for run in _WITHIN_A_CODE.split(printable(text[:_MAX_LETTERS]))
    ]
    return runs[0] if len(runs) == 1 else "".join(f"<r>{run}</r>" for run in runs)


@dataclass
class Rows:
    """One sheet's rows. They are kept in a scratch file, so that a long road takes little memory."""

    name: str
    file: IO[bytes]
    columns: int
    count: int = 0

    @property
    def is_cut_short(self) -> bool:
        """Whether the sheet has reached Excel's last row, which is kept for a note that says so."""
        return self.count >= _MAX_ROWS

    def add(self, cells_xml: str, height: float | None = None) -> None:
        """Adds the next row. `height` is in points."""
        self.count += 1
        if self.count == _MAX_ROWS:
            cells_xml, height = cell_xml(f"A{self.count}", 0, _CUT_SHORT), None
        if cells_xml and self.count <= _MAX_ROWS:
            own_height = f' ht="{height}" customHeight="1"' if height else ""
            self.file.write(f'<row r="{self.count}"{own_height}>{cells_xml}</row>'.encode())


class Book:
    def __init__(self, title: str, grouping: str, new_scratch_file: Callable[[], IO[bytes]]) -> None:
        self.title, self._new_scratch_file = title, new_scratch_file
        self._number_formats = _NUMBER_FORMATS | (_LAKH_FORMATS if grouping == "lakh" else {})
        self._empty = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._empty, {"in_memory": True})
        # A fixed date, so that equal plans give equal files.
        self._workbook.set_properties({"created": datetime.datetime(2000, 1, 1)})
        self._formats: list[dict[str, Any]] = []
        self._rows: dict[str, Rows] = {}  # by the name of their sheet's part of the file

    def format_number(self, style: str, look: str = "") -> int:
        """Returns the index of a cell format, adding it if it is new. `style` is a key of _NUMBER_FORMATS, and `look` is a key of _LOOKS."""
        properties = {"num_format": self._number_formats[style], "valign": "top", "text_wrap": style == "wrap"}
        if style in ("text", "wrap") and look not in ("title", "remark"):
            properties |= {"indent": 1, "align": "left"}
        elif look == "header":
            properties["align"] = "right"
        properties |= _LOOKS[look]
        if properties not in self._formats:
            self._formats.append(properties)
        return 1 + self._formats.index(properties)

    def add_sheet(self, name: str, columns: int) -> tuple[Any, Rows]:
        """Returns XlsxWriter's worksheet, which is used for everything except cells, and the rows that take the cells."""
        rows = Rows(name, self._new_scratch_file(), columns)
        self._rows[f"xl/worksheets/sheet{len(self._rows) + 1}.xml"] = rows
        return self._workbook.add_worksheet(name), rows

    def remarks(self) -> list[str]:
        return [
            f"The workbook's sheet {rows.name!r} stops at Excel's last row. The totals on the Abstract are complete. "
            "Plan the road in ranges to see the rest."
            for rows in self._rows.values()
            if rows.is_cut_short
        ]

    def save(self, path: Path) -> None:
        # XlsxWriter keeps only the formats that it sees used, and numbers them as it meets them.
        for row, properties in enumerate(self._formats):
            self._workbook.worksheets()[0].write_blank(row, 0, None, self._workbook.add_format(properties))
        self._workbook.close()
        with (
            zipfile.ZipFile(self._empty) as empty,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as full,
        ):
            numbers = _FORMAT_NUMBER.findall(empty.read("xl/worksheets/sheet1.xml").decode())
            assert list(map(int, numbers)) == list(range(1, len(self._formats) + 1)), "formats are misnumbered"
            for name in empty.namelist():
                with full.open(name, "w") as part:
                    if name in self._rows:
                        _write_sheet(part, empty.read(name).decode(), self._rows[name])
                    else:
                        part.write(empty.read(name))


def _write_sheet(part: IO[bytes], empty_xml: str, rows: Rows) -> None:
    last_cell = xl_rowcol_to_cell(min(rows.count, _MAX_ROWS) - 1, rows.columns - 1)
    head, tail = _ROWS.split(_EXTENT.sub(f"A1:{last_cell}", empty_xml))
    part.write(f"{head}<sheetData>".encode())
    rows.file.seek(0)
    shutil.copyfileobj(rows.file, part)
    part.write(f"</sheetData>{tail}".encode())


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
        self, book: Book, name: str, title: str, remark: str, columns: Sequence[Column], frozen: int = 1
    ) -> None:
        """Starts the sheet. `frozen` is the number of columns that stay in view as it scrolls."""
        self._book, self._columns = book, columns
        self._worksheet, self._rows = book.add_sheet(name, len(columns))
        self._letters = [letter_of(index) for index in range(len(columns))]
        self._wrapped = [index for index, column in enumerate(columns) if column.style == "wrap"]
        self._formats: dict[str, list[int]] = {}  # by look, each column's
        self._set_up_page(frozen)
        # LibreOffice does not grow a row to fit the title's larger letters.
        headings = ((book.title, "title", 21), (title, "strong", None), (remark, "remark", None))
        for text, look, height in headings:
            self._rows.add(cell_xml(f"A{self.row}", book.format_number("text", look), text), height)
        self.add([column.heading for column in columns], "header")

    @property
    def row(self) -> int:
        """The number of the next row to be written."""
        return self._rows.count + 1

    def _set_up_page(self, frozen: int) -> None:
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
        worksheet.freeze_panes(HEADER_ROW, frozen)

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
        """Returns a formula that sums column `index`, from `first_row` to the last row that was written. `value` is its result."""
        cells = f"{letter_of(index)}{first_row}:{letter_of(index)}{self.row - 1}"
        return Formula(f"SUM({cells})" if self.row > first_row else "0", value)

    def add_totals(self, sums: Mapping[int, float], first_row: int = HEADER_ROW + 1) -> None:
        """Writes a row with the totals of some columns. `sums` gives their values, by column number."""
        totals = {index: self.total(index, first_row, value) for index, value in sums.items()}
        self.add(["Total", *map(totals.get, range(1, len(self._columns)))], "total")

    def amount(self, first_index: int, count: int, rate_row: int, value: float) -> Formula:
        """Returns a formula for the next row's amount: its quantities in `count` columns from `first_index`, times their rates in `rate_row`."""
        if not count:
            return Formula("0", value)
        first, last, row = letter_of(first_index), letter_of(first_index + count - 1), self.row
        return Formula(f"SUMPRODUCT({first}{row}:{last}{row},{first}${rate_row}:{last}${rate_row})", value)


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
