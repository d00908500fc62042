"""A worksheet with a title, a frozen header, number formats and its print set-up."""

import contextlib
import datetime
import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from roadwalls.text import printable

NUMBER_FORMATS = {
    "text": "General", "wrap": "General", "count": "#,##0", "one": "0.0", "two": "#,##0.00", "three": "0.000",
    "money": "#,##0", "chainage": '0"+"000.0', "percent": "0%",
}  # fmt: skip
HEADER_ROW = 4  # rows here count from 1, as in a formula


class Column(NamedTuple):
    heading: str
    style: str = "text"
    width: float = 11


class Formula(NamedTuple):
    text: str
    value: float | str


class Input(NamedTuple):
    """A cell that the user is meant to change."""

    value: float | None


class _PlainFormulas(Worksheet):
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        # Ours use no function newer than Excel 2007, and the search for those takes most of the writing time.
        return formula


class Book:
    def __init__(self, workbook: Any, title: str) -> None:
        self.workbook, self.title = workbook, title
        self._formats: dict[tuple[str, str], Any] = {}

    def format(self, style: str, look: str = "") -> Any:
        if (style, look) not in self._formats:
            looks: dict[str, dict[str, Any]] = {
                "": {},
                "total": {"bold": True, "top": 1},
                "strong": {"bold": True},
                "input": {"font_color": "#0033AA", "bg_color": "#FFFBE6"},
                "flag": {"bg_color": "#FDE3D8"},
                "title": {"bold": True, "font_size": 14},
                "remark": {"italic": True},
                "header": {
                    "bold": True,
                    "bg_color": "#E3E9EF",
                    "bottom": 1,
                    "align": "left" if style in ("text", "wrap") else "right",
                },
            }
            wraps = style == "wrap" or look == "header"
            common = {"num_format": NUMBER_FORMATS[style], "valign": "top", "text_wrap": wraps}
            indent = {"indent": 1} if style in ("text", "wrap") and look not in ("title", "remark") else {}
            self._formats[style, look] = self.workbook.add_format(common | indent | looks[look])
        return self._formats[style, look]


@contextlib.contextmanager
def open_book(path: Path, title: str) -> Iterator[Book]:
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch:
        workbook = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch})
        # A fixed date, so that equal plans give equal files.
        workbook.set_properties({"created": datetime.datetime(2000, 1, 1)})
        yield Book(workbook, title)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


class Sheet:
    def __init__(
        self, book: Book, name: str, title: str, remark: str, columns: Sequence[Column], frozen: int = 1
    ) -> None:
        self._book, self._columns = book, columns
        self.raw = raw = book.workbook.add_worksheet(name, _PlainFormulas)
        total_width = sum(column.width for column in columns)
        for index, column in enumerate(columns):
            raw.set_column(index, index, column.width)
        raw.set_landscape() if total_width > 110 else raw.set_portrait()
        raw.set_paper(8 if total_width > 190 else 9)  # A3, A4
        raw.fit_to_pages(1, 0)
        raw.set_margins(0.5, 0.5, 0.6, 0.7)
        raw.repeat_rows(HEADER_ROW - 1)
        raw.set_footer("&L&A&RPage &P of &N")
        raw.freeze_panes(HEADER_ROW, frozen)
        for row, (text, look) in enumerate(((book.title, "title"), (title, "strong"), (remark, "remark"))):
            raw.write_string(row, 0, _literal(text), book.format("text", look))
        self.row = HEADER_ROW
        self._formats: dict[str, list[Any]] = {}
        self.add([column.heading for column in columns], "header")

    def add(self, values: Sequence[object], look: str = "") -> None:
        """Write the next row. None leaves a cell empty."""
        if look not in self._formats:
            self._formats[look] = [self._book.format(column.style, look) for column in self._columns]
        raw, row, lines = self.raw, self.row - 1, 1
        for index, (value, style) in enumerate(zip(values, self._formats[look])):
            if isinstance(value, float | int):
                raw.write_number(row, index, value, style)
            elif isinstance(value, str):
                raw.write_string(row, index, _literal(value), style)
                if look == "header" or self._columns[index].style == "wrap":
                    lines = max(lines, math.ceil(1.15 * len(value) / self._columns[index].width))
            elif isinstance(value, Formula):
                raw.write_formula(row, index, value.text, style, value.value)
            elif isinstance(value, Input):
                raw.write(row, index, value.value, self._book.format(self._columns[index].style, "input"))
            elif look:
                raw.write_blank(row, index, None, style)
        if lines > 1:
            raw.set_row(row, 15 * lines)
        self.row += 1

    def total(self, index: int, first_row: int, value: float) -> Formula:
        letter = letter_of(index)
        return Formula(
            f"SUM({letter}{first_row}:{letter}{self.row - 1})" if self.row > first_row else "0", value
        )


def letter_of(index: int) -> str:
    return str(xl_col_to_name(index))


def _literal(text: str) -> str:
    # XlsxWriter would pass <r>…</r> through as markup.
    text = text if text.isprintable() else printable(text)
    return f"{text} " if text.endswith("</r>") else text
