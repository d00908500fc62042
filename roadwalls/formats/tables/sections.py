"""Chainage-offset-level sheets: a row for each point, or a row for each section."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import looks_like_chainage
from roadwalls.errors import InputError
from roadwalls.formats.ground import SectionSurvey
from roadwalls.formats.tables.cells import SPACES, Cells, is_numeric
from roadwalls.formats.tables.headers import CHAINAGE, GROUND_LEVEL, Column, match_headings, squash
from roadwalls.formats.tables.table import HEADER_WITHIN_ROWS, Table, headed_table
from roadwalls.settings.inputs import Inputs

VOCABULARY = {
    "chainage": (*CHAINAGE, "section"),
    "offset": ("offset", "offsets", "os", "off", "distance", "dist"),
    "side": ("side", "lr", "leftright"),
    "level": GROUND_LEVEL,
}
_SIDE = r"(?:left|lhs|lt|l|right|rhs|rt|r)"
_LETTERED = re.compile(rf"(?:({_SIDE})[\s_.:]*)?([-+−]?[\d.,]*\d)\s*m?[\s_]*\(?({_SIDE})?\)?")
_CENTRE = ("c", "cl", "centre", "center", "centreline", "centerline")


def _sign(side: str) -> int:
    return -1 if side[:1] == "l" else 1


def _split_offset(text: str) -> tuple[str, str] | None:
    """The number and the side in 5L, L 5, -5 or CL. The side is empty where there is no letter."""
    if squash(text) in _CENTRE:
        return "0", ""
    found = _LETTERED.fullmatch(text.lower()) if len(text) < 40 else None
    if found is None:
        return None
    side_before, number, side_after = found.groups("")
    return number, side_before or side_after


def _offsets_m(table: Table) -> Array:
    sizes_m = table.numbers(
        "offset", clean=lambda text: (_split_offset(text) or [text])[0]
    ) * table.metres_per_unit("offset")
    sides = [(_split_offset(text) or ("", ""))[1] for text in table.texts("offset")]
    if "side" in table.columns:
        sides = [own or squash(given) for own, given in zip(sides, table.texts("side"))]
    if not any(sides):
        return sizes_m
    for position, (side, size_m) in enumerate(zip(sides, sizes_m)):
        lettered = re.fullmatch(_SIDE, side)
        if size_m and not lettered and (side or size_m > 0):
            raise table.error(position, "this offset has no side, though others have. Write L or R")
        if size_m < 0 and lettered and _sign(side) > 0:
            raise table.error(position, "this offset is negative, yet marked right. Correct it")
    return np.array([-abs(size_m) if _sign(side) < 0 else size_m for side, size_m in zip(sides, sizes_m)])


def _chainages_m(table: Table, inputs: Inputs) -> tuple[Array, Array | None]:
    """By row: the chainage, or else the number of a section that has only a name. A blank repeats the one above."""
    texts = table.texts("chainage")
    if not texts[0]:
        raise table.error(0, "the first row has no chainage. Fill it in")
    labelled = np.maximum.accumulate([position if text else 0 for position, text in enumerate(texts)])
    if inputs.section_spacing_m or not any(looks_like_chainage(text) or is_numeric(text) for text in texts):
        numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, texts)))}
        number = np.array([numbers[texts[position]] for position in labelled])
        return number * (inputs.section_spacing_m or 1.0), None if inputs.section_spacing_m else number
    return table.chainages_m("chainage", np.nan)[labelled], None


def _survey(table: Table, inputs: Inputs, rows: Array, offset_m: Array, level: Array) -> SectionSurvey:
    """`rows` gives each point's row of the table."""
    chainage_m, unnamed = _chainages_m(table, inputs)
    chainage_m, sections = chainage_m[rows], {}
    order = np.argsort(chainage_m, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(chainage_m[order])) + 1):
        offsets_m, counts = np.unique(offset_m[members], return_counts=True)
        if len(offsets_m) < 2:
            raise table.error(int(rows[members[0]]), "this section has only one point. Add to it, or delete it")
        if counts.sum() > 1.5 * len(counts) + 1 or (counts > 1).sum() > max(len(counts) / 2, 1):
            raise table.error(
                int(rows[members[-1]]),
                "this section repeats its offsets. Write the left ones as negative or with L, and give each chainage once",
            )
        points = np.column_stack([offset_m[members], level[members]])
        # Two levels at one offset are a step, which keeps the order of the rows.
        points = points[::-1] if points[0, 0] > points[-1, 0] else points
        points = points[np.argsort(points[:, 0], kind="stable")]
        points[1:, 0] += 0.002 * (np.diff(points[:, 0]) == 0)
        sections[float(chainage_m[members[0]])] = points
    if len(sections) < 2:
        raise InputError(f"{table.cells.path}: it holds only one cross-section, and at least two are needed.")
    if offset_m.min() >= 0:
        raise InputError(
            f"{table.cells.path}: no offset is on the left. Write left offsets as negative, or with L."
        )
    fault = None
    if unnamed is not None:
        fault = table.error(
            0,
            f"{table.texts('chainage')[0][:30]!r} is a name, not a chainage. Write chainages, or set "
            "inputs.section_spacing_m to space the sections evenly in the order of the file",
        )
    return SectionSurvey(
        path=table.cells.path,
        sections=sections,
        max_gap_m=inputs.max_edge_m,
        notes=tuple(table.notes),
        fault=fault,
    )


def _align_rows(cells: Cells) -> Cells:
    """Between spaces an empty first cell leaves no trace, except that the row is indented, or one cell short."""
    for start, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        found = match_headings(row, VOCABULARY)
        if (
            {"chainage", "offset"} <= found.keys()
            and found["chainage"][0].index_ == 0
            and start + 1 < len(cells.rows)
        ):
            numbers = max(columns[0].index_ for columns in found.values())
            rows = [
                row if index <= start or (len(row) > numbers and is_numeric(row[numbers])) else ("", *row)
                for index, row in enumerate(cells.rows)
            ]
            return replace(cells, rows=rows)
    return cells


def _wide(cells: Cells, inputs: Inputs) -> SectionSurvey | None:
    """A row for each section: with offsets as headings, or with pairs of Offset and Level columns."""
    for start, header in enumerate(cells.rows[: min(HEADER_WITHIN_ROWS, len(cells.rows) - 1)]):
        if cells.separator == SPACES:
            header = re.findall(r"\S+(?: \([^)]*\))?", " ".join(header))
        found = match_headings([re.sub(r"[\s_]*\d+$", "", cell) for cell in header], VOCABULARY)
        if "chainage" not in found:
            continue
        offset_of = dict(zip(sorted(found.get("level", ())), sorted(found.get("offset", ()))))
        if len(offset_of) < 2:
            offset_of = {}
        levels = list(offset_of) or [
            Column(index, f"the level at {cell}") for index, cell in enumerate(header) if _split_offset(cell)
        ]
        if len(levels) > 1:
            columns = {"chainage": found["chainage"][0], **{str(column.index_): column for column in levels}}
            table = Table(cells, columns, range(start + 1, len(cells.rows)), inputs.decimal, header=header)
            table.require_width(len(header))
            return _survey(table, inputs, *_wide_points(table, levels, offset_of))
    return None


def _wide_points(
    table: Table, levels: Sequence[Column], offset_of: Mapping[Column, Column]
) -> tuple[Array, Array, Array]:
    """The row, the offset and the level of every point."""
    rows, offsets_m, levels_m = [], [], []
    for column in levels:
        level_m = table.lengths_m(str(column.index_), np.nan)
        known = np.flatnonzero(np.isfinite(level_m))
        rows.append(known)
        levels_m.append(level_m[known])
        if offset_of:
            pair = {"offset": offset_of[column], "level": column}
            offsets_m.append(
                _offsets_m(replace(table, columns=pair, body=[table.body[row] for row in known.tolist()]))
            )
        else:
            offsets_m.append(np.full(len(known), _heading_offset_m(table, table.header[column.index_])))
    if empty := set(range(len(table.body))) - set(np.concatenate(rows).tolist()):
        raise table.error(min(empty), "this row has no levels. Fill them in, or delete it")
    return np.concatenate(rows), np.concatenate(offsets_m), np.concatenate(levels_m)


def _heading_offset_m(table: Table, heading: str) -> float:
    size, side = _split_offset(heading) or ("", "")
    if not re.fullmatch(r"[-+−]?\d*[.,]?\d+", size):
        raise InputError(f"{table.cells.place(table.body[0] - 1)}: {heading!r} is not an offset. Correct it.")
    size_m = float(size.replace(",", ".").replace("−", "-"))
    return _sign(side) * abs(size_m) if side else size_m


def section_survey(cells: Cells, inputs: Inputs) -> SectionSurvey | None:
    if wide := _wide(cells, inputs):
        return wide
    cells = _align_rows(cells) if cells.separator == SPACES else cells
    table = headed_table(
        cells, VOCABULARY, lambda roles: {"chainage", "offset", "level"} <= roles, inputs.decimal
    )
    if table is None:
        return None
    return _survey(table, inputs, np.arange(len(table.body)), _offsets_m(table), table.lengths_m("level"))
