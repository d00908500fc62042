"""A row for each point: with one column of offsets, or with Left, Centre and Right. It may be a level book, with staff readings."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import listed
from roadwalls.inputs.formats.common.surface_names import is_ground
from roadwalls.inputs.formats.read_log import counted
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.cells import SPACES, Cells, is_numeric
from roadwalls.inputs.formats.tables.finding import HEADER_WITHIN_ROWS, headed_table
from roadwalls.inputs.formats.tables.ground_rows import ground_rows
from roadwalls.inputs.formats.tables.headers import Matcher, Naming, TableColumn
from roadwalls.inputs.formats.tables.sections.gathering import SheetPoints, chainages_m
from roadwalls.inputs.formats.tables.sections.offsets import (
    CENTRE,
    LEFT,
    RIGHT,
    is_left,
    offsets_m,
    split_offset,
)
from roadwalls.inputs.formats.tables.table import DataTable, log_columns
from roadwalls.settings.inputs import Inputs

_STAFF_READINGS = {
    "backsight": ("bs", "backsight", "backsights"),
    "intermediate": ("is", "intermediatesight", "intersight", "intsight", "intermediate"),
    "foresight": ("fs", "foresight", "foresights"),
    "collimation": (
        "hi",
        "hc",
        "hoc",
        "hoi",
        "hpc",
        "heightofinstrument",
        "heightofcollimation",
        "collimation",
    ),
}
_MARK = re.compile(r"(?:on )?(?:c\.?p|t\.?p|[tp]?\.?b\.?m|change ?point|bench ?mark)(?![a-z]).*", re.IGNORECASE)
_SIGN_OF_COLUMN = {"left": -1, "centre": None, "right": 1}
VOCABULARY = {
    "chainage": (*words.CHAINAGE, "section", "sectionno", "crosssection", "xsection"),
    "offset": words.OFFSET,
    "left": words.qualified(" ".join(LEFT), words.OFFSET),
    "centre": words.qualified(" ".join(CENTRE), words.OFFSET),
    "right": words.qualified(" ".join(RIGHT), words.OFFSET),
    "side": ("side", "lr", "leftright"),
    "level": words.GROUND_LEVEL,
    "design": words.NAMED_DESIGN,
    "layer": words.LAYER,
    "code": words.CODE,
    **_STAFF_READINGS,
}
# The ground is surveyed at least this much wider than a design is drawn.
_WIDER = 1.5


def is_mark(text: str) -> bool:
    """Say whether a text names a change point or a benchmark, such as CP1 or TBM 3."""
    return _MARK.fullmatch(text) is not None


def is_benchmark(text: str) -> bool:
    """Say whether a text names a benchmark. A change point may be on the ground, but a benchmark is a pillar or a parapet."""
    return is_mark(text) and re.match(r"(?i)(on )?([tp]?\.?b\.?m|bench)", text) is not None


def reduced_levels(table: DataTable) -> Array:
    """Return each row's RL in a level book. A blank is reduced from the height of collimation, or is NaN if that is unknown."""
    back, between, fore, stated = (
        table.numbers(role, math.nan) if role in table.columns else np.full(len(table.body), math.nan)
        for role in _STAFF_READINGS
    )
    levels = table.numbers("level", math.nan)
    blank = np.isnan(levels)
    collimation = math.nan
    for row in range(len(levels)):
        if blank[row]:
            levels[row] = collimation - (fore[row] if math.isnan(between[row]) else between[row])
        if not math.isnan(back[row]):
            collimation = stated[row] if math.isnan(levels[row]) else levels[row] + back[row]
        elif not math.isnan(fore[row]):
            collimation = math.nan  # the instrument has moved on
    if reduced := int((blank & np.isfinite(levels)).sum()):
        table.read_log.warn(
            f"{reduced:,} blank levels were reduced from the staff readings. The book's closing error was not checked."
        )
    return levels


def _is_enough(roles: set[str]) -> bool:
    has_sides = {"left", "right"} <= roles
    return "level" in roles and (
        ("chainage" in roles and ("offset" in roles or has_sides)) or (has_sides and "centre" in roles)
    )


def read_points(cells: Cells, inputs: Inputs, naming: Naming) -> SheetPoints | None:
    table = headed_table(
        _align_rows(cells) if cells.separator == SPACES else cells, VOCABULARY, _is_enough, naming
    )
    if table is None:
        return None
    table = _with_chainages_in_place(table)
    level_unit = inputs.terrain_level_unit or inputs.terrain_unit
    is_level_book = "backsight" in table.columns and "foresight" in table.columns
    reduced = reduced_levels(table) if is_level_book else None
    is_point, is_kept = _sort_rows(table)
    rows = np.flatnonzero(is_point[is_kept])
    points = table.with_rows(np.flatnonzero(is_point).tolist())
    if not points.body:
        raise table.error(0, "no row has an offset. Fill them in")
    if reduced is None or np.isnan(reduced[is_point]).any():
        if reduced is not None:
            points = points.with_rows(np.flatnonzero(np.isnan(reduced[is_point])).tolist())  # for the message
        level_m = points.lengths_m("level", unit=level_unit)
    else:
        level_m = reduced[is_point] * table.metres_per_unit("level", level_unit)
    offset_m = _offsets_m(points, inputs.terrain_unit)
    table = table.with_rows(np.flatnonzero(is_kept).tolist())

    def choose_layers(layers: Mapping[str, Array]) -> list[str]:
        return ground_of_layers(points, layers, chainages_m(table, inputs)[0][rows], offset_m)

    ground = ground_rows(points, inputs, choose_layers)
    log_columns(table, not_used=("design", "code", *([] if reduced is not None else _STAFF_READINGS)))
    return SheetPoints(table, rows[ground], offset_m[ground], level_m[ground])


def _with_chainages_in_place(table: DataTable) -> DataTable:
    """Return the table with chainages where they are expected. A level book may have them under Centre, or in the middle row of a section."""
    centres = table.texts("centre")
    if "offset" not in table.columns and (
        "chainage" not in table.columns or re.search("[1-9]", "".join(centres))
    ):
        width = max(len(table.header), max(len(table.cells.rows[index]) for index in table.body))
        table = _with_column(table, "chainage", table.columns["centre"]._replace(index_=width), centres)
        table = _with_column(
            table, "centre", table.columns["centre"], ["0" if text else "" for text in centres]
        )
    on_left = [is_left(text) for text in table.texts("offset") if split_offset(text)]
    chainages = table.texts("chainage")
    if len(on_left) < len(chainages) or not on_left[0]:
        return table
    returns_to_left = (row for row in range(1, len(on_left)) if on_left[row] and not on_left[row - 1])
    starts = [0, *returns_to_left, len(on_left)]
    labels = [{*filter(None, chainages[start:stop])} for start, stop in pairwise(starts)]
    if any(len(label) != 1 for label in labels) or all(chainages[start] for start in starts[:-1]):
        return table
    filled = [
        text for label, (start, stop) in zip(labels, pairwise(starts)) for text in [*label] * (stop - start)
    ]
    return _with_column(table, "chainage", table.columns["chainage"], filled)


def _with_column(table: DataTable, role: str, column: TableColumn, texts: Sequence[str]) -> DataTable:
    rows = list(table.cells.rows)
    for index, text in zip(table.body, texts):
        row = [*rows[index], *[""] * (column.index_ + 1 - len(rows[index]))]
        row[column.index_] = text
        rows[index] = row
    return replace(table, cells=replace(table.cells, rows=rows), columns={**table.columns, role: column})


def _offset_roles(table: DataTable) -> list[str]:
    roles = ["offset"] if "offset" in table.columns else _SIGN_OF_COLUMN
    return [role for role in roles if role in table.columns]


def _sort_rows(table: DataTable) -> tuple[Array, Array]:
    """Return two masks of the rows: those that are ground points; and those points with the rows that only give a chainage."""
    offsets = ["".join(cells) for cells in zip(*map(table.texts, _offset_roles(table)))]
    sights = [back + fore for back, fore in zip(table.texts("backsight"), table.texts("foresight"))]
    chainages, levels = table.texts("chainage"), table.texts("level")
    is_point, is_kept, marks = np.ones(len(offsets), bool), np.ones(len(offsets), bool), 0
    for position, (chainage, offset) in enumerate(zip(chainages, offsets)):
        row = table.row(position)
        on_benchmark = bool(sights[position]) and any(map(is_benchmark, row))
        if (
            on_benchmark
            or is_mark(chainage)
            or is_mark(offset)
            or (not offset.strip("-") and (sights[position] or any(map(is_mark, row))))
        ):
            marks += 1
            is_point[position], is_kept[position] = False, is_numeric(chainage)
        elif not offset and not levels[position] and chainages[position + 1 : position + 2] == [""]:
            is_point[position] = not chainage
    if marks:
        table.read_log.warn_unread(counted(marks, "change point or benchmark row"), "They have no offset.")
    return is_point, is_kept


def _offsets_m(points: DataTable, unit: str | None) -> Array:
    if "offset" in points.columns:
        return offsets_m(points, unit)
    found_m = np.full(len(points.body), np.nan)
    for role in _offset_roles(points):
        given = np.flatnonzero([bool(text.strip("-")) for text in points.texts(role)])
        if np.isfinite(found_m[given]).any():
            raise points.error(
                int(given[np.isfinite(found_m[given])][0]), "this row has two offsets, but one level. Keep one"
            )
        found_m[given] = offsets_m(points.with_rows(given.tolist()), unit, role, _SIGN_OF_COLUMN[role])
    if np.isnan(found_m).any():
        raise points.error(
            int(np.argmax(np.isnan(found_m))), "this row has no offset. Fill it in, or delete the row"
        )
    return found_m


def ground_of_layers(
    points: DataTable, layers: Mapping[str, Array], chainage_m: Array, offset_m: Array
) -> list[str]:
    """Return the names of the layers that are ground: all, if they are parts of one surface; or else the one named as ground, or the widest."""
    rows = np.sort(np.concatenate(list(layers.values())))
    rows = rows[np.argsort(chainage_m[rows], kind="stable")]
    sections = np.split(offset_m[rows], np.flatnonzero(np.diff(chainage_m[rows])) + 1)
    in_one_run = all((np.diff(each) >= 0).all() or (np.diff(each) <= 0).all() for each in sections)
    are_numbered = all(map(is_numeric, layers))
    share_sections = sum(len(set(chainage_m[own].tolist())) for own in layers.values()) > len(sections)
    crossing = [name for name, own in layers.items() if offset_m[own].min() < 0 < offset_m[own].max()]
    repeat_a_point = len(set(zip(chainage_m[rows], offset_m[rows]))) < len(rows)
    if not share_sections or not crossing or (in_one_run and not are_numbered and not repeat_a_point):
        return list(layers)
    widths_m = {name: float(np.ptp(offset_m[own])) for name, own in layers.items()}
    widest, runner_up, *_ = sorted(widths_m, key=lambda name: -widths_m[name])
    named = [name for name in layers if is_ground(name)]
    if len(named) == 1:
        ground, reason = named[0], "by its name"
    elif widths_m[widest] > _WIDER * widths_m[runner_up]:
        ground, reason = widest, "as it is much the widest"
    else:
        raise points.read_log.error(
            f"{points.columns['layer'].title} holds several surfaces over the same ground. Set inputs.surface "
            f"to the existing ground, one of: {listed(layers)}.",
            "inputs.surface",
        )
    points.read_log.warn_of_choice(
        f"Layer {ground} was taken as the ground, {reason}",
        "inputs.surface",
        unread=f"layer {listed(name for name in layers if name != ground)} in {points.columns['layer'].title}",
    )
    return [ground]


def _align_rows(cells: Cells) -> Cells:
    """Restore the empty first cells of a space-separated file. Such a row is one cell short."""
    matcher = Matcher({role: VOCABULARY[role] for role in ("chainage", "offset", "side", "level")})
    for start, row in enumerate(cells.rows[: min(HEADER_WITHIN_ROWS, len(cells.rows) - 1)]):
        found = matcher.match(row)
        if {"chainage", "offset"} <= found.keys() and found["chainage"][0].index_ == 0:
            numbers = max(columns[0].index_ for columns in found.values())
            rows = [
                row if index <= start or (len(row) > numbers and is_numeric(row[numbers])) else ("", *row)
                for index, row in enumerate(cells.rows)
            ]
            return replace(cells, rows=rows)
    return cells
