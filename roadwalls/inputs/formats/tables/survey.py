"""Reads a text file or workbook as a centreline or as terrain. For `inspect`, it also lists what each sheet could be read as."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from roadwalls.common.chainage import format_range
from roadwalls.errors import InputError
from roadwalls.inputs.formats.contents import Contents, Ground, Line, SectionSurvey
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables.book import SheetCells, read_book
from roadwalls.inputs.formats.tables.cells import Cells
from roadwalls.inputs.formats.tables.centreline import line_in
from roadwalls.inputs.formats.tables.profile import profile_table
from roadwalls.inputs.formats.tables.rates import rates_table
from roadwalls.inputs.formats.tables.table import log_columns
from roadwalls.inputs.formats.tables.terrain import any_ground_in, ground_in, headed_ground
from roadwalls.inputs.formats.tables.zones import zones_table
from roadwalls.settings.estimate import Estimate
from roadwalls.settings.inputs import Inputs


def read_line(path: Path, inputs: Inputs) -> Line:
    return line_in(read_book(path, inputs, inputs.layer), inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground | SectionSurvey:
    return ground_in(read_book(path, inputs, inputs.terrain_layer), inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    book, found = read_book(path, inputs), Contents("table")
    found.facts.extend(f"Sheet {name} is hidden, and is read only if it is named." for name in book.hidden)
    for cells in book.sheets:
        separator = {" ": "spaces", "\t": "tabs"}.get(cells.separator or "", repr(cells.separator))
        text = f"Text in {cells.encoding or 'Unicode'}, separated by {separator}."
        found.facts.append(f"Sheet {cells.sheet}:" if cells.separator is None else text)
        try:
            _describe(book, cells, inputs, found)
        except InputError as error:
            if cells.separator is not None:
                raise
            found.faults.append(error)
    return found


def _describe(book: SheetCells, cells: Cells, inputs: Inputs, found: Contents) -> None:
    def keep(role: str, read_log: ReadLog) -> None:
        found.read_logs[role if len(book.sheets) == 1 else f"{role}, sheet {cells.sheet}"] = read_log

    sheet = replace(book, sheets=[cells])
    if headed_ground(cells, inputs) is None:
        readers = {
            "zones": lambda: zones_table(cells, inputs),
            "rates": lambda: rates_table(cells, inputs, Estimate()),
            "profile": lambda: profile_table(cells, inputs),
        }
        for role, reader in readers.items():
            if table := reader():
                log_columns(table, not_used=("ground", "serial", "quantity", "amount"))
                found.facts.append(
                    f"A table of {'design levels' if role == 'profile' else role}, of {len(table.body):,} rows."
                )
                keep(role, sheet.combined_log([cells], [table.read_log]))
                return
    line = None
    with suppress(InputError):
        line = line_in(sheet, inputs)
    try:
        ground = any_ground_in(sheet, inputs)
    except InputError:
        if line is None:
            raise
    else:
        keep("terrain", ground.read_log)
        if isinstance(ground, SectionSurvey):
            span = "" if ground.fault else f", {format_range(min(ground.sections), max(ground.sections))}"
            found.facts.append(f"{len(ground.sections):,} cross-sections{span}.")
            found.surveys.append((cells.sheet or cells.path.stem, ground.count))
            found.faults.extend(filter(None, [ground.fault]))
            return
        found.grounds.append(ground)
        if ground.frame.axes in ("open", "usual"):
            found.facts.append("With no header, the road's position shows which coordinate is the easting.")
    if line:
        found.lines.append(line)
        keep("centreline", line.read_log)
