"""Cross-section sheets, in the layouts that surveyors and their software use.

A sheet that gives each section a block of its own is first rewritten as a list of chainage, offset and level.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from roadwalls.common.chainage import looks_like_chainage
from roadwalls.inputs.formats.common.surface_names import is_design, is_ground
from roadwalls.inputs.formats.contents import SectionSurvey
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.cells import SPACES, Cells, Row, cell_at, is_numeric
from roadwalls.inputs.formats.tables.finding import HEADER_WITHIN_ROWS
from roadwalls.inputs.formats.tables.headers import Matcher, Naming
from roadwalls.inputs.formats.tables.sections import long, wide
from roadwalls.inputs.formats.tables.sections.gathering import gather
from roadwalls.inputs.formats.tables.sections.offsets import is_left, split_offset
from roadwalls.settings.inputs import Inputs

ROLES = tuple(long.VOCABULARY)
LAYOUTS = (
    "Head points Easting, Northing and RL. Give cross-sections as rows of Chainage, Offset and RL; as a row for each Chainage, "
    "with offsets as headings; or as a row marked Offset over a row marked RL. Or name the columns with inputs.terrain_headings."
)
_LABELS = Matcher(
    {
        "chainage": words.CHAINAGE,
        "offset": words.OFFSET,
        "level": words.GROUND_LEVEL,
        "design": words.NAMED_DESIGN,
    }
)
_CAPTION = re.compile(
    r"(?:.*\b)??(?:(?:ch(?:ainage)?|sta(?:tion)?|rd)\b[\s.:=@-]*(?:at )?((?:km\.? ?)?\d[\d.,+/ ]*(?:k?m)?)|(km\.? ?\d[\d.+/]*)|(\d+\+\d[\d.]*))",
    re.IGNORECASE,
)

# A new row, and the index of the row that it came from.
_Listed = tuple[Row, int]


def section_survey(cells: Cells, inputs: Inputs, naming: Naming) -> SectionSurvey | None:
    cells = without_design_columns(cells)
    if listed := as_a_list(cells):
        points = long.read_points(listed, inputs, naming)
    else:
        points = wide.read_points(cells, inputs, naming) or long.read_points(cells, inputs, naming)
    return gather(points, inputs) if points else None


def without_design_columns(cells: Cells) -> Cells:
    """Blank out the columns under a heading such as Proposed, which stand beside those under Existing."""
    if cells.separator == SPACES:
        return cells
    for row, below in zip(cells.rows[:HEADER_WITHIN_ROWS], cells.rows[1:]):
        if any(map(is_numeric, row)):
            break
        if not any(map(is_ground, row)) and len({*filter(None, row)}) < 2:
            continue
        banner, under = "", {}
        for index in range(len(below)):
            banner = cell_at(row, index) or banner
            if is_design(banner) and below[index] not in ("", banner):
                under[index] = banner
        # A lone column is only a design level, which every layout knows.
        if len(under) > len(set(under.values())):
            cells.read_log.warn_unread(
                f"the columns under {next(iter(under.values()))[:40]!r}", "They are taken as the design."
            )
            rows: list[Row] = [
                tuple("" if index in under else cell for index, cell in enumerate(each)) for each in cells.rows
            ]
            return replace(cells, rows=rows).without_blank_rows()
    return cells


def as_a_list(cells: Cells) -> Cells | None:
    """Rewrite a sheet that has a block of rows, or a column, for each section, with one row for each point. Return None for other layouts."""
    read_log = ReadLog(cells.path)  # joins the sheet's own only if the whole sheet can be rewritten
    for index, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        if (label := _label_of_offsets(row)) is not None:
            if any(map(is_left, row[label + 1 :])) and any(
                _label_in(below, label) == "level" for below in cells.rows[index + 1 : index + 4]
            ):
                return _rewritten(cells, _offsets_over_levels(cells, label, read_log), read_log)
            if any(is_left(cell_at(below, label)) for below in cells.rows[index + 1 : index + 4]):
                return _rewritten(cells, _a_column_for_each_section(cells, index, label), read_log)
        elif not any(map(is_numeric, row)) and {"offset", "level"} <= (found := _LABELS.match(row)).keys():
            if "chainage" in found or not any(map(_caption, cells.rows[max(index - 3, 0) : index + 2])):
                return None
            if len(found["offset"]) > 1:
                raise cells.error(index, "sections stand side by side here. Put them one under another.")
            return _rewritten(cells, _under_captions(cells, index, read_log), read_log)
    return None


def _rewritten(cells: Cells, listed: Iterable[_Listed], read_log: ReadLog) -> Cells:
    rows, indices = zip(*listed)
    cells.read_log.include(read_log)
    separator = "\t" if cells.separator == " " else cells.separator  # its cells are now in line
    return replace(cells, rows=list(rows), lines=[cells.lines[index] for index in indices], separator=separator)


def _label_in(row: Row, index: int) -> str | None:
    text = cell_at(row, index)
    return None if is_numeric(text) else next(iter(_LABELS.match([text])), None)


def _label_of_offsets(row: Row) -> int | None:
    """Return the index of the cell that says Offset, if two or more numbers or offsets follow it and nothing else does. Otherwise return None."""
    for index in range(min(len(row), 6)):
        after = [cell for cell in row[index + 1 :] if cell]
        are_offsets = len(after) > 1 and all(is_numeric(cell) or split_offset(cell) for cell in after)
        if are_offsets and _label_in(row, index) == "offset":
            return index
    return None


def _caption(row: Row) -> str | None:
    """Return the chainage in a row that holds nothing else, such as Chainage 0+020 or Cross-section at Km 1.240."""
    found = _CAPTION.fullmatch(" ".join(dict.fromkeys(filter(None, row)))[:100])
    chainage = next(filter(None, found.groups())).strip() if found else ""
    return chainage if looks_like_chainage(chainage) else None


def _offsets_over_levels(cells: Cells, label: int, read_log: ReadLog) -> Iterator[_Listed]:
    top_rows = (row for row in cells.rows[:HEADER_WITHIN_ROWS] if not _caption(row))
    headed = (_LABELS.match(row[:label]).get("chainage") for row in top_rows)
    column = next((columns[0] for columns in headed if columns), None)
    chainage, offsets, started, of_design = "", None, False, False
    for index, row in enumerate(cells.rows):
        role = _label_in(row, label)
        if role not in ("offset", "level", "design"):
            if caption := _caption(row):
                chainage, offsets, of_design = caption, None, any(map(is_design, row))
            elif sum(map(is_numeric, row)) > 1 and started:
                raise cells.error(
                    index, "this row of numbers is marked neither Offset nor RL. Mark it, or delete it."
                )
            continue
        if not any(map(is_numeric, row[label + 1 :])):
            continue
        # Of a serial number and a chainage, the chainage is the one written with a +, or else the second.
        numbers = sorted(filter(is_numeric, row[:label]), key=lambda text: "+" in text)
        own = cell_at(row, column.index_) if column else "".join(numbers[-1:])
        if own or any(is_design(cell) or is_ground(cell) for cell in row[:label]):
            of_design = any(map(is_design, row[:label])) or (
                of_design and role != "offset" and not any(map(is_ground, row[:label]))
            )
        chainage = own or chainage
        if of_design or role == "design":
            _leave_design(read_log)
        elif role == "offset":
            offsets = index
        elif offsets is None or not chainage:
            raise cells.error(
                index,
                f"these levels have no {'chainage' if offsets is not None else 'row of offsets'}. Fill it in.",
            )
        else:
            if not started:
                yield (column.heading if column else "Chainage", cells.rows[offsets][label], row[label]), index
            for at in range(label + 1, max(len(row), len(cells.rows[offsets]))):
                if cell_at(row, at):
                    yield (chainage, cell_at(cells.rows[offsets], at), row[at]), index
            chainage, started = "", True
    if not started:
        raise cells.read_log.error("its rows of offsets have no levels under them. Fill them in.")


def _a_column_for_each_section(cells: Cells, first: int, label: int) -> Iterator[_Listed]:
    header = cells.rows[first]
    yield ("Chainage", header[label], "RL"), first
    for at in range(label + 1, max(map(len, cells.rows[first:]))):
        for index, row in enumerate(cells.rows[first + 1 :], first + 1):
            if cell_at(row, at) and not cell_at(header, at):
                raise cells.error(index, f"column {at + 1} has a level, but no chainage over it. Fill that in.")
            if cell_at(row, at).strip("-"):
                yield (header[at], cell_at(row, label), row[at]), index


def _under_captions(cells: Cells, first: int, read_log: ReadLog) -> Iterator[_Listed]:
    header = cells.rows[first]
    yield ("Chainage", *header), first
    chainage, of_design = "", False
    for index, row in enumerate(cells.rows):
        if caption := _caption(row):
            chainage, of_design = caption, any(map(is_design, row))
        elif of_design:
            _leave_design(read_log)
        elif index > first and row != header:
            yield (chainage, *row), index


def _leave_design(read_log: ReadLog) -> None:
    if not read_log.warnings:
        read_log.warn_unread("the rows that are marked as a design", "The others were taken as the ground.")
