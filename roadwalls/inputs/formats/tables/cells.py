"""A table as rows of text cells, each row with its place in its file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from roadwalls.common.chainage import looks_like_chainage
from roadwalls.errors import InputError, Place
from roadwalls.inputs.formats.read_log import FromFile

MAX_TABLE_MB = 200
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
SPACES = " "
_DITTO_REACH = 30  # rows
EXCEL_ERROR = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|###+)", re.IGNORECASE)
CURRENCY = r"(?:₹|₨|[ni]?rs|re|inr|npr|nu|btn|रु|रू|\$|€|£)\.?"
AMOUNT_START = re.compile(rf"{CURRENCY}\s*\d|[\d.,]+/[-=]", re.IGNORECASE)
_NUMERIC = re.compile(r"[-+−]?[\d.,'\u00a0\u202f]*\d[.,]?(e[-+]?\d+)?", re.IGNORECASE)
NOTHING = frozenset(("-", "--", "–", "—", "nil", "na", "n/a", "n.a.", "inf", "straight", "∞"))
_DITTOS = frozenset(
    each
    for mark in ('"', "”", "〃", ",,", "do", "do.", "-do-", "--do--", "- do -", "ditto")
    for each in (mark, mark.upper(), mark.title())
)
_DEVANAGARI_DIGITS = str.maketrans("०१२३४५६७८९", "0123456789")

Row = Sequence[str]


@dataclass(frozen=True, eq=False)
class Cells(FromFile):
    rows: list[Row]  # stripped, and none of them blank
    lines: Sequence[int | str]  # each row's number in its file, or its place in a DataFrame
    separator: str | None  # None for a workbook or a DataFrame
    sheet: str = ""
    encoding: str | None = None
    blanks_may_be_errors: bool = False  # its format gives an error cell as a blank

    def place(self, index: int) -> Place:
        line = self.lines[index]
        if isinstance(line, str):
            return Place(self.path, line)
        return Place(
            self.path, f"sheet {self.sheet!r}, row {line}" if self.separator is None else f"line {line}"
        )

    def without_blank_rows(self) -> "Cells":
        kept = [number for number, row in enumerate(self.rows) if any(row)]
        return replace(self, rows=[self.rows[at] for at in kept], lines=[self.lines[at] for at in kept])

    def error(self, index: int, problem: str, *settings: str) -> InputError:
        return InputError(problem, *settings, at=self.place(index))


def is_numeric(cell: str) -> bool:
    return len(cell) < 40 and (_NUMERIC.fullmatch(cell) is not None or looks_like_chainage(cell))


def cell_at(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def filled_down(texts: Sequence[str]) -> list[str]:
    """Return the texts with each blank replaced by the text above it."""
    filled: Iterator[str] = accumulate(texts, lambda above, text: text or above)
    return list(filled)


def without_dittos(rows: list[Row]) -> list[Row]:
    """Replace each ditto mark by the last filled cell above it."""
    for number, row in enumerate(rows):
        if not _DITTOS.isdisjoint(row):
            above = rows[max(number - _DITTO_REACH, 0) : number][::-1]
            rows[number] = tuple(
                next(filter(None, (cell_at(each, index) for each in above)), cell) if cell in _DITTOS else cell
                for index, cell in enumerate(row)
            )
    return rows


def plain_digits(text: str) -> str:
    return text if text.isascii() else text.translate(_DEVANAGARI_DIGITS)


def cell_text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else plain_digits(str(value).strip())


def require_size(path: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"its {rows:,} rows are past the limit of {MAX_ROWS:,}. Clip it to the road.", at=path)
    if columns > MAX_COLUMNS:
        raise InputError(
            f"its {columns:,} columns are past the limit of {MAX_COLUMNS:,}. Delete those that are not needed.",
            at=path,
        )
