"""A worksheet with a title, a frozen header, number formats and its print set-up."""

import contextlib
import datetime
import functools
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from roadwalls.common.text import printable

NUMBER_FORMATS = {
    "text": "General", "wrap": "General", "count": "#,##0", "one": "0.0", "two": "#,##0.00", "three": "0.000",
    "money": "#,##0", "chainage": '0"+"000.0', "percent": "0%",
}  # fmt: skip
_NUMBERS = (float, int)
_MOST_LETTERS = 32_000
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


class Book:
    def __init__(self, workbook: Any, title: str) -> None:
        self.workbook, self.title = workbook, title
        self._formats: dict[tuple[str, str], Any] = {}

    def style(self, style: str, look: str = "") -> int:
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
            indent = (
                {"indent": 1, "align": "left"}
                if style in ("text", "wrap") and look not in ("title", "remark")
                else {}
            )
            self._formats[style, look] = self.workbook.add_format(common | indent | looks[look])
        return int(self._formats[style, look]._get_xf_index())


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
        self._raw = raw = book.workbook.add_worksheet(name)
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
        raw.dim_rowmin, raw.dim_colmin, raw.dim_colmax = 0, 0, len(columns) - 1
        self.row, self._letters = 1, [letter_of(index) for index in range(len(columns))]
        self._styles: dict[str, list[int]] = {}
        for text, look in ((book.title, "title"), (title, "strong"), (remark, "remark")):
            self._write([f'<c r="A{self.row}" s="{book.style("text", look)}"{_text_cell(text)}'])
        self.add([column.heading for column in columns], "header")

    def _write(self, cells: list[str], lines: int = 1) -> None:
        """Rows go straight into XlsxWriter's row file: its own cell writer takes five times as long."""
        height = f' ht="{15 * lines}" customHeight="1"' if lines > 1 else ""
        self._raw.fh.write(f'<row r="{self.row}"{height}>{"".join(cells)}</row>')
        self._raw.dim_rowmax = self.row - 1
        self.row += 1

    def add(self, values: Sequence[object], look: str = "") -> None:
        """Write the next row. None leaves a cell empty."""
        if look not in self._styles:
            self._styles[look] = [self._book.style(column.style, look) for column in self._columns]
        row, lines, cells = self.row, 1, []
        for value, letter, style, column in zip(values, self._letters, self._styles[look], self._columns):
            if value is None and not look:
                continue
            if type(value) is Input:
                value, style = value.value, self._book.style(column.style, "input")
            if isinstance(value, _NUMBERS):
                rest = f"><v>{value:.15g}</v></c>"
            elif isinstance(value, str):
                rest = _text_cell(value)
                if look == "header" or column.style == "wrap":
                    lines = max(lines, math.ceil(1.15 * len(value) / column.width))
            elif isinstance(value, Formula):
                kind = ' t="str"' * isinstance(value.value, str)
                rest = f"{kind}><f>{escape(value.text)}</f><v>{value.value}</v></c>"
            else:
                rest = "/>"
            cells.append(f'<c r="{letter}{row}" s="{style}"{rest}')
        self._write(cells, lines)

    def total(self, index: int, first_row: int, value: float) -> Formula:
        letter = letter_of(index)
        return Formula(
            f"SUM({letter}{first_row}:{letter}{self.row - 1})" if self.row > first_row else "0", value
        )


@functools.cache
def letter_of(index: int) -> str:
    return str(xl_col_to_name(index))


@functools.lru_cache(maxsize=1024)
def _text_cell(text: str) -> str:
    # Excel reads _x0041_ as a letter unless its first underscore is itself escaped.
    text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(printable(text[:_MOST_LETTERS])))
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
