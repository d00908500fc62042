"""Writes an XLSX file. XlsxWriter makes the formats and the empty sheets, and then we put in each sheet's rows as XML.

XlsxWriter would take several times as long to write each cell.
"""

import datetime
import functools
import io
import math
import re
import shutil
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import IO, Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from roadwalls.common.text import printable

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
_CUT_SHORT = "Excel holds no more rows, so this sheet stops here. Plan the road in ranges to see the rest."
# Places in the XML that XlsxWriter writes.
_EXTENT = re.compile(r'(?<=<dimension ref=")[^"]*')
_ROWS = re.compile(r"<sheetData/>|<sheetData>.*</sheetData>")
_FORMAT_NUMBER = re.compile(r'<c r="A\d+" s="(\d+)"')
_MAX_LETTERS = 32_000
_NUMBERS = (float, int)
# Excel reads _x0041_ as the letter A. Split after the first _ into two runs of text, it stays as it was typed.
_WITHIN_A_CODE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)")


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
        """Returns the number of a cell format. `style` is the column's style, and `look` is the row's."""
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
