"""Reads a workbook's sheets as cells of text. A text file, such as a CSV, is read as a workbook of one sheet."""

import csv
import posixpath
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import unescape

from roadwalls.common.text import read_text, require_file
from roadwalls.errors import InputError, Message, Place, UnreadableError, listed
from roadwalls.inputs.formats.common import archives
from roadwalls.inputs.formats.common.choosing import fold_case, record_names, sheets_key
from roadwalls.inputs.formats.common.xml import parse_xml
from roadwalls.inputs.formats.read_log import FromFile, ReadLog, counted
from roadwalls.inputs.formats.tables.cells import (
    AMOUNT_START,
    EXCEL_ERROR,
    MAX_COLUMNS,
    MAX_TABLE_MB,
    SPACES,
    Cells,
    Row,
    cell_text,
    is_numeric,
    plain_digits,
    require_size,
    without_dittos,
)
from roadwalls.settings.inputs import Inputs

# A sheet is loaded as a full grid, out to its furthest cell.
MAX_SHEET_CELLS = 20_000_000
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,8})"')
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d{1,8})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_FORMULA_TEXT = re.compile(rb"<(?:\w+:)?f\b[^>]*>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s[^>]*\bhidden="(?:1|true)"[^>]*>')
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_MAX_LINES_IN_A_CELL = 30
_MAX_LETTERS_IN_A_LINE = 40 * MAX_COLUMNS
# One cell of a spaced line: quoted text, "Km 12.340", "12 + 340", "Level (m)", or a word.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?:(?:ch|km)\.? +)*-?\d\S*(?: \+ \d\S*)?(?!\S)|\S+(?: [(\[][^)\]]*[)\]])?)', re.I
)


class SheetMarks(NamedTuple):
    # By row and column from 0: the error, or the formula, in each cell that has no value.
    valueless: dict[tuple[int, int], str]
    hidden_rows: set[int]


class Xlsx:
    """What an .xlsx sheet's XML shows and its values do not: its size, errors, formulas with no value, and hidden rows."""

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
            address = cells[max(cells, key=lambda cell: (cell[0] + 1) * (cell[1] + 1))]
            furthest = b"".join(address.groups()).decode()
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


@dataclass(frozen=True, eq=False)
class SheetCells(FromFile):
    sheets: list[Cells]
    hidden: Sequence[str] = ()

    def combined_log(self, used: Sequence[Cells], read_logs: Sequence[ReadLog]) -> ReadLog:
        """Return the whole file's read log, given the sheets that were used and the read logs of their tables."""
        whole = ReadLog(self.path, used=[f"sheet {cells.sheet!r}" for cells in used if cells.sheet])
        for read_log in (*read_logs, *(cells.read_log for cells in used), self.read_log):
            whole.include(read_log)
        for cells in self.sheets:
            if cells.sheet in [each.sheet for each in used]:
                continue
            whole.left.append(part := f"sheet {cells.sheet!r}")
            if any(sum(map(is_numeric, row)) > 1 for row in cells.rows[:100]):
                why = "It holds numbers; if they belong with those that were read, join the two."
                whole.unless_used[part] = Message(f"not read: {part}. {why}", at=self.path.name)
        return whole

    def preferring(self, name: str) -> list[Cells]:
        return [cells for cells in self.sheets if fold_case(cells.sheet) == name] or self.sheets

    def error(self, problem: str, *settings: str) -> InputError:
        """Return an error about something missing from the file. It lists any hidden sheets, where the missing thing may be."""
        if self.hidden:
            problem += f" Hidden sheets are not read unless named; it has {listed(map(repr, self.hidden))}."
        return self.read_log.error(problem, *settings)


def read_book(path: Path, inputs: Inputs, wanted: str | None = None) -> SheetCells:
    """Read the sheets named in `wanted`, with commas between them. If it names none of this file's, read every sheet that is not hidden."""
    require_file(path, MAX_TABLE_MB)
    with path.open("rb") as file:
        head = file.read(4)
    # Survey software often saves plain text under the name .xls.
    if head in (_ZIP, _OLD_EXCEL):
        book = _read_workbook(path, wanted, is_zip=head == _ZIP)
    else:
        cells = read_delimited(path, inputs.encoding)
        book = SheetCells(ReadLog(path), [cells] if cells.rows else [])
    if not book.sheets:
        raise book.error("the file is empty, apart from blank rows. Export it again.")
    return book


def _read_workbook(path: Path, wanted: str | None, *, is_zip: bool) -> SheetCells:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    xlsx = Xlsx(path) if is_zip and "xl/workbook.xml" in archives.members(path) else None
    read_log, sheets, faults = ReadLog(path), [], []
    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        every = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        record_names(sheets_key(path), (each.name for each in every))
        names = [fold_case(name) for name in (wanted, *wanted.split(","))] if wanted else []
        named = [each.name for each in every if fold_case(each.name) in names]
        hidden = [
            each.name for each in every if each.visible != SheetVisibleEnum.Visible and each.name not in named
        ]
        for name in (each.name for each in every):
            if named and name not in named:
                read_log.left.append(f"sheet {name!r}")
            elif name in hidden:
                read_log.warn_unread(f"sheet {name!r}", "It is hidden.")
            else:
                try:
                    marks = xlsx.marks_of(name) if xlsx else None
                    sheets.append(_cells_of(path, workbook.get_sheet_by_name(name), marks))
                except InputError as error:
                    faults.append(error)
                    read_log.warn_unread(f"sheet {name!r}", error.message, *error.message.settings)
    except Exception as error:  # calamine has no one root for its errors
        if not is_zip and _ENCRYPTED in path.read_bytes():
            raise InputError("it is locked with a password. Save a copy without one.", at=path) from None
        raise UnreadableError(
            f"it cannot be read as a workbook ({error}). Save it again from Excel.", at=path
        ) from None
    sheets = [cells for cells in sheets if cells.rows]
    if faults and not sheets:
        raise faults[0]
    return SheetCells(read_log, sheets, hidden)


def _cells_of(path: Path, sheet: Any, marks: SheetMarks | None) -> Cells:
    require_size(path, sheet.height, sheet.width)
    rows = {
        number: list(map(cell_text, row))
        for number, row in enumerate(sheet.to_python(skip_empty_area=False))
        if row.count("") < len(row)
    }

    def put(number: int, column: int, text: str) -> None:
        row = rows.setdefault(number, [])
        row += [""] * (column + 1 - len(row))
        row[column] = text

    for (number, column), text in marks.valueless.items() if marks else ():
        put(number, column, text)
    last_row, width = max(rows, default=0), max(map(len, rows.values()), default=0)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        text = "".join(rows.get(top, [])[left : left + 1])
        for number in range(top, min(bottom, last_row) + 1) if text else ():
            # A cell merged down over empty rows makes no new rows of the table.
            for column in range(left, min(right + 1, width)) if number in rows else ():
                put(number, column, text)
    numbers = sorted(number for number, row in rows.items() if any(row))
    read_log = ReadLog(path)
    if marks and (hidden := marks.hidden_rows.intersection(numbers)):
        read_log.warn(
            f"sheet {sheet.name!r} has {counted(len(hidden), 'hidden row')}, from row {min(hidden) + 1}. They were read; "
            "delete them if they are not wanted."
        )
    kept: list[Row] = [tuple(rows[number]) for number in numbers]
    return Cells(
        read_log,
        without_dittos(kept),
        [number + 1 for number in numbers],
        separator=None,
        sheet=sheet.name,
        blanks_may_be_errors=marks is None,
    )


def read_delimited(path: Path, encoding: str | None) -> Cells:
    text, inferred = read_text(path, MAX_TABLE_MB, encoding)
    require_size(path, text.count("\n"), 0)
    lines = plain_digits(text).split("\n")
    del text
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator([line for line in lines[:2000] if line.strip()][:200])
    longest = max(lines, key=len)
    if len(longest) > _MAX_LETTERS_IN_A_LINE:
        raise InputError(
            f"it is past the limit of {MAX_COLUMNS:,} columns or "
            f"{_MAX_LETTERS_IN_A_LINE:,} letters in a row. Check that this is a table.",
            at=Place(path, f"line {lines.index(longest) + 1}"),
        )
    if separator != SPACES:
        _rejoin_broken_cells(lines, separator)
    rows: list[Row] = []
    numbers = []
    comments = 0
    for number, line in enumerate(lines, 1):
        row = _split(line, separator)
        if len(row) > MAX_COLUMNS:
            require_size(path, 0, max((index + 1 for index, cell in enumerate(row) if cell), default=0))
        if rows and _is_comment(line, row):
            comments += 1
        elif any(row):
            rows.append(row)
            numbers.append(number)
    read_log = ReadLog(path, left=[counted(comments, "comment line")] if comments else [])
    return Cells(read_log, without_dittos(rows), numbers, separator, encoding=inferred)


def _is_comment(line: str, row: Row) -> bool:
    return (
        line.lstrip().startswith(("#", "//"))
        and not any(map(is_numeric, row[1:]))
        and not EXCEL_ERROR.match(row[0])
    )


def _rejoin_broken_cells(lines: list[str], separator: str) -> None:
    """Rejoin quoted cells that hold line breaks. A lone quote may be a ditto mark, so rows of numbers are never joined."""
    mark = re.escape(separator)
    opens = re.compile(rf'(?:^|{mark}) *"(?:[^"]|"")*$')
    closes = re.compile(rf'((?:[^"]|"")*)" *(?:{mark}|$)')
    for first, line in enumerate(lines):
        last = first
        while (
            '"' in line
            and line.count('"') % 2
            and opens.search(line)
            and '"' not in map(str.strip, line.split(separator))
        ):
            last += 1
            if last >= min(len(lines), first + _MAX_LINES_IN_A_CELL):
                break
            closing = closes.match(lines[last])
            inside = closing[1] if closing else lines[last]
            if sum(is_numeric(cell.strip()) for cell in inside.split(separator)) > 1 or (
                not closing and '"' in inside.replace('""', "")
            ):
                break
            line = f"{line} {lines[last]}"
            if line.count('"') % 2 == 0:
                lines[first : last + 1] = [line, *[""] * (last - first)]


def _split(line: str, separator: str) -> Row:
    if separator == SPACES:
        if not re.search(r'["(\[+]|km|ch', line, re.IGNORECASE):
            return tuple(line.split())
        return tuple(quoted or bare for quoted, bare in _SPACED_CELL.findall(line))
    plain = tuple(map(str.strip, line.split(separator)))
    # A quote that is a cell by itself is a ditto mark.
    if '"' in line and plain.count('"') < line.count('"'):
        return tuple(map(str.strip, next(csv.reader([line], delimiter=separator, skipinitialspace=True))))
    return plain


def _separator(lines: Sequence[str]) -> str:
    """Return the separator that splits the most lines into several cells with a number among them. Tab, ; and | are preferred."""

    def merit(separator: str) -> tuple[float, float]:
        rows = [[cell for cell in _split(line[:5000], separator) if cell] for line in lines]
        useful = [
            row
            for row in rows
            if len(row) > 1 and any(is_numeric(cell) or AMOUNT_START.match(cell) for cell in row)
        ]
        if not useful:
            return 0, sum(len(row) > 1 for row in rows) / 1000
        if separator in "\t;|" and len(useful) >= len(rows) / 2 - 3:
            return 2, len(useful)
        # "0,0 100,5" split at commas, or "1, 2" at spaces, leaves cells that are neither word nor number.
        torn = sum(
            bool(re.fullmatch(r"[-\d+.]+ +[-\d+. ]+|.*,|[^,]*,[^,]*,.*", c)) for row in useful for c in row
        )
        steady = Counter(map(len, useful)).most_common(1)[0][1]
        return 1, len(useful) - torn + steady / 1000 - (separator == SPACES) / 2

    return max(_SEPARATORS, key=merit) if lines else ","
