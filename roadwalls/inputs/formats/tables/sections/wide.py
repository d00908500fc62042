"""A row for each section, with offsets as headings or with pairs of Offset and Level columns. A row above may say Left and Right."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, Place
from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.cells import SPACES, Cells, Row, cell_at, is_numeric
from roadwalls.inputs.formats.tables.finding import HEADER_WITHIN_ROWS, is_units, join_rows, warn_of_feet
from roadwalls.inputs.formats.tables.ground_rows import ground_rows
from roadwalls.inputs.formats.tables.headers import (
    Matcher,
    Naming,
    TableColumn,
    columns_in,
    is_one_of,
    unit_named,
)
from roadwalls.inputs.formats.tables.sections import long
from roadwalls.inputs.formats.tables.sections.gathering import SheetPoints, chainages_m
from roadwalls.inputs.formats.tables.sections.offsets import offsets_m, sign_of, split_offset
from roadwalls.inputs.formats.tables.table import DataTable, log_columns, unread_columns
from roadwalls.settings.inputs import Inputs

_VOCABULARY = {
    "chainage": (*long.VOCABULARY["chainage"], "chainageoffset", "offsetchainage", "chainageoffsets"),
    **{role: long.VOCABULARY[role] for role in ("offset", "level", "design", "layer")},
}
# Each column of levels, with its column of offsets and its side. The centre needs no column of offsets.
_Pairs = dict[TableColumn, tuple[TableColumn | None, int | None]]
_WORD = re.compile(r"[^\s_()\[\]]+")
# What may stand with an offset in a heading: RL at 5L.
_LEVEL_WORDS = re.compile(r"(?i)(?<![a-z])(r\.?l\.?|o?gl|ngl|level|elevation|offset|at|@)(?![a-z])")


def read_points(cells: Cells, inputs: Inputs, naming: Naming) -> SheetPoints | None:
    matcher = Matcher(_VOCABULARY, naming)
    for last, row in enumerate(cells.rows[: min(HEADER_WITHIN_ROWS, len(cells.rows) - 1)]):
        above: Row = cells.rows[last - 1] if last and cells.separator != SPACES else ()
        if cells.separator == SPACES:
            row = re.findall(r"\S+(?: \([^)]*\))?", " ".join(row))
        header = [cell_at(row, index) or cell_at(above, index) for index in range(max(len(row), len(above)))]
        found = matcher.match(header)
        if "chainage" not in found:
            continue
        columns: dict[str, TableColumn] = {
            role: found[role][0] for role in ("chainage", "design", "layer") if role in found
        }
        repeats = cells.rows[last], above
        body = [index for index in range(last + 1, len(cells.rows)) if cells.rows[index] not in repeats]
        if body and is_units(cells.rows[body[0]]) and {*map(unit_named, cells.rows[body[0]])} <= {"m", None}:
            del body[0]
        table = DataTable(ReadLog(cells.path), cells, columns, body, naming, header=header)
        if not body or not any(map(is_numeric, cells.rows[body[0]])) or _is_half_a_header(table, row):
            continue
        has_banners = len({_side_in(cell) for cell in above} - {None}) > 1
        if pairs := _paired_columns(
            join_rows(above, row) if has_banners else header, matcher, cells.place(last)
        ):
            return _from_pairs(table, pairs, inputs)
        if {"offset", "level"} <= matcher.match(above).keys() and not has_banners:
            continue  # this row is the first of a list
        if len(headed_m := _offset_headings(table, above if has_banners else (), cells.place(last))) > 1:
            table, levels_m = _with_levels(table, list(headed_m), inputs)
            unit_m = METRES_PER[inputs.terrain_unit or "m"]
            offsets = [np.full(len(body), offset * unit_m) for offset in headed_m.values()]
            return _points(table, offsets, levels_m, inputs)
    return None


def _is_half_a_header(table: DataTable, row: Row) -> bool:
    """Say whether a row only has headings such as Left and Right, with the offsets in the row below."""
    below = table.row(0)
    return any(sign_of(cell) for cell in row) and not is_numeric(
        cell_at(below, table.columns["chainage"].index_)
    )


def _side_in(heading: str) -> int | None:
    """Return the side that a heading names: -1 for left, 1 for right, 0 for the centre, or None. R L is a reduced level, not a side."""
    if is_one_of(heading, words.PLAIN_LEVEL[:1]) and len(heading) < 6:
        return None
    return next((sign for word in _WORD.findall(heading) if (sign := sign_of(word)) is not None), None)


def _paired_columns(header: Row, matcher: Matcher, place: Place) -> _Pairs:
    sides = [_side_in(heading) for heading in header]

    def without_side(heading: str, side: int | None) -> str:
        kept = [
            word
            for word in _WORD.findall(heading)
            if side is None or (sign_of(word) is None and word.lower() != "side")
        ]
        return re.sub(r"[\s-]*\d+(?=( [a-z]+)?$)", "", " ".join(kept), flags=re.IGNORECASE) or (
            "level" if side == 0 else ""
        )

    found = matcher.match([without_side(heading, side) for heading, side in zip(header, sides)])
    offsets, levels = (
        [column._replace(heading=header[column.index_]) for column in sorted(found.get(role, ()))]
        for role in ("offset", "level")
    )
    if len(offsets) < 2 or len(levels) < 2:
        return {}
    centres = [column for column in levels if sides[column.index_] == 0] if len(levels) > len(offsets) else []
    levels = [column for column in levels if column not in centres]
    if len(levels) != len(offsets):
        raise InputError(
            f"{len(offsets)} columns of offsets do not pair with {len(levels)} of levels. Head a level on the centreline CL, "
            "and name any other in inputs.ignore_columns.",
            "inputs.ignore_columns",
            at=place,
        )
    pairs: _Pairs = dict.fromkeys(centres, (None, 0))
    return pairs | {level: (offset, sides[offset.index_] or None) for level, offset in zip(levels, offsets)}


def _offset_headings(table: DataTable, banners: Row, place: Place) -> dict[TableColumn, float]:
    """Return the offset of each column that is headed by one, or that the project names as one."""
    naming, written = table.naming, {}
    named = {
        column.index_: role for role in naming.headings for column in naming.columns_for(role, table.header)
    }
    for column in columns_in(table.header):
        split = split_offset(
            _LEVEL_WORDS.sub(" ", named.get(column.index_, column.heading)).replace("(m)", "").strip()
        )
        if split and not naming.ignores(column):
            if not re.fullmatch(r"[-+]?\d{0,6}[.,]?\d{1,6}", split[0]):
                raise InputError(f"{column.heading!r} is not an offset. Correct it.", at=place)
            written[column._replace(unit=None)] = float(split[0].replace(",", ".")), split[1]
    sizes = {column.index_: size for column, (size, _) in written.items()}
    signs = _banner_signs(banners, sizes, place)
    return {
        column: sign * abs(size) if (sign := own_sign or signs.get(column.index_)) else size
        for column, (size, own_sign) in written.items()
    }


def _banner_signs(banners: Row, sizes: Mapping[int, float], place: Place) -> dict[int, int]:
    """Return -1 (left) or 1 (right) by column, from the Left and Right in the row above. Each may start its columns, or stand among them."""
    starts = {index: sign for index, cell in enumerate(banners) if (sign := _side_in(cell))}
    beside = [index for index, size in sizes.items() if size]
    if not starts or not beside:
        return {}
    if min(starts) <= min(beside):
        return {index: starts[max(start for start in starts if start <= index)] for index in beside}
    centre = next(
        (index for index, size in sizes.items() if not size and min(starts) < index < max(starts)), None
    )
    if centre is None:
        raise InputError(
            "it is not clear which offsets the headings in the row above cover. Write each with its side, as 5L and 5R.",
            at=place,
        )
    return {index: starts[min(starts) if index < centre else max(starts)] for index in beside}


def _with_levels(
    table: DataTable, levels: Sequence[TableColumn], inputs: Inputs
) -> tuple[DataTable, list[Array]]:
    table = replace(table, columns={**table.columns, **{str(column.index_): column for column in levels}})
    table.require_width(len(table.header))
    unit = inputs.terrain_level_unit or inputs.terrain_unit
    levels_m = [table.lengths_m(str(column.index_), np.nan, unit) for column in levels]
    if len(empty := np.flatnonzero(np.isnan(levels_m).all(axis=0))):
        raise table.error(int(empty[0]), "this row has no levels. Fill them in, or delete it")
    return table, levels_m


def _points(
    table: DataTable, offsets: Sequence[Array], levels_m: Sequence[Array], inputs: Inputs
) -> SheetPoints:
    """Return the points that are ground. `offsets` and `levels_m` have an array for each column of levels, where NaN is a blank level."""
    every_m = np.array(levels_m)
    for unread in unread_columns(table):
        if unread.is_like(every_m) and not is_one_of(
            unread.column.heading, (*words.HARMLESS, *words.GROUND_LEVEL, *words.NAMED_DESIGN)
        ):
            name = unread.column.heading or f"column {unread.column.index_ + 1}"
            raise table.read_log.error(
                f"{unread.column.title} holds levels, but its heading is not an offset. Head it as 5L or 5R; or name "
                f'its offset, as inputs.terrain_headings.5R = "{name}"; or name it in inputs.ignore_columns.',
                "inputs.terrain_headings",
                "inputs.ignore_columns",
            )
    column, row = np.nonzero(np.isfinite(every_m))
    offset_m = np.array(offsets)[column, row]

    def choose_layers(layers: Mapping[str, Array]) -> list[str]:
        points = {name: np.flatnonzero(np.isin(row, rows)) for name, rows in layers.items()}
        return long.ground_of_layers(table, points, chainages_m(table, inputs)[0][row], offset_m)

    ground = ground_rows(table, inputs, choose_layers)[row]
    log_columns(table, not_used=("design",))
    warn_of_feet(table.cells, table.body[0], table.columns.values(), table.read_log)
    return SheetPoints(table, row[ground], offset_m[ground], every_m[column, row][ground])


def _from_pairs(table: DataTable, pairs: _Pairs, inputs: Inputs) -> SheetPoints:
    table, levels_m = _with_levels(table, list(pairs), inputs)
    offsets: list[Array] = []
    for (level, (offset, sign)), level_m in zip(pairs.items(), levels_m):
        offset_m = np.zeros(len(level_m))
        if offset:
            known = np.flatnonzero(np.isfinite(level_m))
            pair = replace(table, columns={"offset": offset, "level": level}).with_rows(known.tolist())
            offset_m[known] = offsets_m(pair, inputs.terrain_unit, sign=sign)
            table = replace(table, columns={**table.columns, f"offset {len(offsets) + 1}": offset})
        offsets.append(offset_m)
    return _points(table, offsets, levels_m, inputs)
