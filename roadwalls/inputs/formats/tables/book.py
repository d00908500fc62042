"""A workbook's sheets as cells. A text file is a book of one sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from roadwalls.common.text import require_file
from roadwalls.errors import InputError, Message, UnreadableError, listed
from roadwalls.inputs.formats.common import archives
from roadwalls.inputs.formats.common.choosing import fold_case, record_names, sheets_key
from roadwalls.inputs.formats.read_log import FromFile, ReadLog, counted
from roadwalls.inputs.formats.tables.cells import (
    MAX_TABLE_MB,
    Cells,
    Row,
    cell_text,
    is_numeric,
    require_size,
    without_dittos,
)
from roadwalls.inputs.formats.tables.delimited import read_delimited
from roadwalls.inputs.formats.tables.xlsx import SheetMarks, Xlsx
from roadwalls.settings.inputs import Inputs

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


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
        """Return an error for something that the file lacks. It names any hidden sheets, which may hold it."""
        if self.hidden:
            problem += f" Hidden sheets are not read unless named; it has {listed(map(repr, self.hidden))}."
        return self.read_log.error(problem, *settings)


def read_book(path: Path, inputs: Inputs, wanted: str | None = None) -> SheetCells:
    """Read the sheets that are named, or else every sheet that is not hidden."""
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
