"""A text file or workbook as rows of text cells, each row with its line number."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from roadwalls.common.chainage import looks_like_chainage
from roadwalls.common.text import read_text, require_file
from roadwalls.errors import InputError
from roadwalls.formats.common import archives
from roadwalls.formats.common.choosing import fold_case
from roadwalls.settings.inputs import Inputs

MAX_TABLE_MB = 200
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_NUMERIC = re.compile(r"[-+−]?[\d.,'\u00a0\u202f]*\d[.,]?(e[-+]?\d+)?", re.IGNORECASE)
# One cell of a spaced line: quoted text, "Km 12.340", "12 + 340", "Level (m)", or a word.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?:(?:ch|km)\.? +)*-?\d\S*(?: \+ \d\S*)?(?!\S)|\S+(?: [(\[][^)\]]*[)\]])?)', re.I
)

Row = Sequence[str]


@dataclass(frozen=True, eq=False)
class Cells:
    path: Path
    rows: list[Row]  # stripped, and none of them blank
    lines: Sequence[int | str]  # each row's number in its file, or its place in a DataFrame
    separator: str | None  # None where the cells come ready parted
    sheet: str = ""
    encoding: str | None = None

    def place(self, index: int) -> str:
        if isinstance(self.lines[index], str):
            return f"{self.path}, {self.lines[index]}"
        if self.separator is None:
            return f"{self.path}, sheet {self.sheet!r}, row {self.lines[index]}"
        return f"{self.path}, line {self.lines[index]}"


def is_numeric(cell: str) -> bool:
    return len(cell) < 40 and (_NUMERIC.fullmatch(cell) is not None or looks_like_chainage(cell))


def read_sheets(path: Path, inputs: Inputs, wanted: str | None = None) -> list[Cells]:
    """Every sheet that holds anything, or the one named. A text file is one sheet."""
    if path.suffix.lower() in WORKBOOKS:
        sheets = [sheet for sheet in _workbook(path) if sheet.rows]
        sheets = [sheet for sheet in sheets if fold_case(sheet.sheet) == fold_case(wanted)] or sheets
    else:
        sheet = _read_delimited(path, inputs.encoding)
        sheets = [sheet] if sheet.rows else []
    if not sheets:
        raise InputError(f"{path}: the file is empty, apart from blank rows. Export it again.")
    return sheets


def too_long(path: Path) -> InputError:
    return InputError(
        f"{path}: it is past the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns. Clip it to the road."
    )


def _workbook(path: Path) -> Iterator[Cells]:
    from python_calamine import CalamineWorkbook

    require_file(path, MAX_TABLE_MB)
    if path.suffix.lower() != ".xls":
        archives.members(path)
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
            sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except Exception as error:  # calamine has no one root for its errors
        raise InputError(
            f"{path}: it cannot be read as a workbook ({error}). Save it again from Excel."
        ) from None
    for name, sheet in sheets.items():
        if sheet.height > MAX_ROWS or sheet.width > MAX_COLUMNS:
            raise too_long(path)
        rows = [tuple(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        kept = [index for index, row in enumerate(rows) if any(row)]
        yield Cells(
            path,
            rows=[rows[index] for index in kept],
            lines=[index + 1 for index in kept],
            separator=None,
            sheet=name,
        )


def cell_text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _read_delimited(path: Path, encoding: str | None) -> Cells:
    text, inferred = read_text(path, MAX_TABLE_MB, encoding)
    if text.count("\n") > MAX_ROWS:
        raise too_long(path)
    lines = text.split("\n")
    del text
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator([line for line in lines[:2000] if line.strip()][:200])
    if max(map(len, lines)) > 40 * MAX_COLUMNS:
        raise too_long(path)
    rows: list[Row] = []
    numbers = []
    for number, line in enumerate(lines, 1):
        row = _split(line, separator)
        if any(row) and not (
            line.lstrip().startswith(("#", "//")) and rows and not any(map(is_numeric, row[1:]))
        ):
            rows.append(row)
            numbers.append(number)
    return Cells(path, rows, numbers, separator, encoding=inferred)


def _split(line: str, separator: str) -> Row:
    if separator == SPACES:
        if not re.search(r'["(\[+]|km|ch', line, re.IGNORECASE):
            return tuple(line.split())
        return tuple(quoted or bare for quoted, bare in _SPACED_CELL.findall(line))
    if '"' in line:
        return tuple(map(str.strip, next(csv.reader([line], delimiter=separator, skipinitialspace=True))))
    return tuple(map(str.strip, line.split(separator)))


def _separator(lines: Sequence[str]) -> str:
    """The separator that leaves most rows holding several cells and a clean number."""

    def merit(separator: str) -> tuple[float, float]:
        rows = [[cell for cell in _split(line[:5000], separator) if cell] for line in lines]
        useful = [row for row in rows if len(row) > 1 and any(map(is_numeric, row))]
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
