"""What an .xlsx sheet's XML shows and its values do not: its size, errors, formulas with no value, and hidden rows."""

import posixpath
import re
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import unescape

from roadwalls.errors import InputError, Place
from roadwalls.inputs.formats.common import archives
from roadwalls.inputs.formats.common.xml import parse_xml
from roadwalls.inputs.formats.tables.cells import MAX_COLUMNS

# A sheet is loaded as a full grid, out to its furthest cell.
MAX_SHEET_CELLS = 20_000_000
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,8})"')
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d{1,8})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_FORMULA_TEXT = re.compile(rb"<(?:\w+:)?f\b[^>]*>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s[^>]*\bhidden="(?:1|true)"[^>]*>')


class SheetMarks(NamedTuple):
    # By row and column from 0: the error, or the formula, in each cell that has no value.
    valueless: dict[tuple[int, int], str]
    hidden_rows: set[int]


class Xlsx:
    def __init__(self, path: Path) -> None:
        self._path = path
        book, links = (
            parse_xml(self._read(name), path) for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        targets = {link.get("Id"): posixpath.join("xl", link.get("Target", "")).lstrip("/") for link in links}
        self._parts = {
            sheet.get("name"): targets.get(link, "")
            for sheet in book.iter("{*}sheet")
            for attribute, link in sheet.attrib.items()
            if attribute.endswith("}id")
        }
        self._never_calculated = any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in book.iter("{*}calcPr")
        )

    def _read(self, name: str) -> bytes:
        return archives.read_member(self._path, name, archives.MAX_UNPACKED_MB)

    def marks_of(self, sheet: str) -> SheetMarks:
        """Return a sheet's cells with no value, and its hidden rows. Refuse a sheet whose size is past the limits."""
        xml = self._read(self._parts.get(sheet, sheet))
        self._require_reach(sheet, xml)
        hidden = (re.search(rb'\br="(\d+)"', tag) for tag in _HIDDEN_ROW.findall(xml))
        return SheetMarks(self._valueless(xml), {int(row[1]) - 1 for row in hidden if row})

    def _require_reach(self, sheet: str, xml: bytes) -> None:
        stated = _DIMENSION.search(xml[:5000])
        if stated and stated[0].count(b":") and _is_within_limits(*_row_and_column(stated)):
            return
        # The stated size counts cells that are only formatted.
        found = (_ADDRESS.search(cell[1]) for cell in _FILLED_CELL.finditer(xml))
        cells = {_row_and_column(address): address for address in found if address}
        rows, columns = (max(axis) for axis in zip((0, 0), *cells))
        if not _is_within_limits(rows, columns):
            furthest = b"".join(
                cells[max(cells, key=lambda cell: (cell[0] + 1) * (cell[1] + 1))].groups()
            ).decode()
            raise InputError(
                f"it reaches out to cell {furthest}, past the limit of {MAX_COLUMNS:,} columns "
                f"or {MAX_SHEET_CELLS:,} cells. If that cell is a stray, delete it.",
                at=Place(self._path, f"sheet {sheet!r}"),
            )

    def _valueless(self, xml: bytes) -> dict[tuple[int, int], str]:
        if b't="e"' not in xml and not _FORMULA.search(xml):
            return {}
        valueless, formulas, any_calculated = {}, {}, False
        for cell in _FILLED_CELL.finditer(xml):
            attributes, inner = cell.groups()
            formula, is_error = _FORMULA_TEXT.search(inner), b't="e"' in attributes
            if not (formula or is_error) or not (address := _ADDRESS.search(attributes)):
                continue
            at, value = _row_and_column(address), _VALUE.search(inner)
            if is_error:
                valueless[at] = value[1].decode(errors="replace") if value else "#N/A"
            elif formula:
                formulas[at] = "=" + unescape(formula[1].decode(errors="replace"))
                if not value and b't="str"' not in attributes:
                    valueless[at] = formulas[at]
            any_calculated |= value is not None and value[1] != b"0"
        # Some programs save 0 for every formula, and leave Excel to work them out.
        return valueless | formulas if self._never_calculated and not any_calculated else valueless


def _row_and_column(address: re.Match[bytes]) -> tuple[int, int]:
    column = 0
    for letter in address[1]:
        column = column * 26 + letter - ord("A") + 1
    return int(address[2]) - 1, column - 1


def _is_within_limits(last_row: int, last_column: int) -> bool:
    return last_column < MAX_COLUMNS and (last_row + 1) * (last_column + 1) <= MAX_SHEET_CELLS
