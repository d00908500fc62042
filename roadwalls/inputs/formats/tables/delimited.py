"""A text file is read as cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from roadwalls.common.text import read_text
from roadwalls.errors import InputError, Place
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.inputs.formats.tables.cells import (
    AMOUNT_START,
    EXCEL_ERROR,
    MAX_COLUMNS,
    MAX_TABLE_MB,
    SPACES,
    Cells,
    Row,
    is_numeric,
    plain_digits,
    require_size,
    without_dittos,
)

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_MAX_LINES_IN_A_CELL = 30
_MAX_LETTERS_IN_A_LINE = 40 * MAX_COLUMNS
# One cell of a spaced line: quoted text, "Km 12.340", "12 + 340", "Level (m)", or a word.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?:(?:ch|km)\.? +)*-?\d\S*(?: \+ \d\S*)?(?!\S)|\S+(?: [(\[][^)\]]*[)\]])?)', re.I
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
    """Return the separator that leaves the most rows with several cells and a clean number."""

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
