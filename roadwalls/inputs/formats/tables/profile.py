"""Design levels by chainage, with or without vertical curves."""

import re
from dataclasses import replace
from itertools import islice, zip_longest

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.common.surface_names import is_ground
from roadwalls.inputs.formats.contents import DesignLevels
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.cells import Cells, Row, is_numeric
from roadwalls.inputs.formats.tables.finding import (
    bare_body,
    headed_table,
    headings_seen,
    require_roles,
    unknown_header,
)
from roadwalls.inputs.formats.tables.headers import TableColumn, is_one_of
from roadwalls.inputs.formats.tables.points import naming_of
from roadwalls.inputs.formats.tables.table import DataTable, log_columns, unread_columns
from roadwalls.settings.inputs import Inputs
from roadwalls.site.road.alignment import Stationing
from roadwalls.site.road.profile import Pvi

VOCABULARY = {
    "chainage": (*words.CHAINAGE, "distance", "pvi", "vip"),
    "level": words.ROAD_LEVEL,
    "ground": words.NAMED_GROUND,
    "curve": (
        "curvelength", "lengthofcurve", "verticalcurvelength", "lengthofverticalcurve", "verticalcurve",
        "vclength", "lengthofvc", "profilecurvelength",
        "curve", "vcl", "lvc",
        "vc", "lv", "lc", "l", "length",
    ),
    "radius": ("radius", "curveradius", "r"),
}  # fmt: skip
_MAX_BAND_ROWS = 20


def profile_table(cells: Cells, inputs: Inputs) -> DataTable | None:
    naming = naming_of(inputs, "profile")
    require_roles(naming, VOCABULARY)
    cells = _transposed_if_across(cells)
    table = headed_table(cells, VOCABULARY, lambda roles: {"chainage", "level"} <= roles, naming)
    body = bare_body(cells, 2)
    above = (cell.lower() for row in cells.rows[: body.start] for cell in row)
    names_ground = any(cell in ("ground", "ogl", "ngl", "egl") for cell in above)
    if table or not body or unknown_header(cells, body) or names_ground:
        return table
    filled = [index for index, cell in enumerate(cells.rows[body.start]) if cell]
    if len(filled) < 2 or any(sum(map(bool, cells.rows[index])) > 2 for index in body):
        return None
    columns = {role: TableColumn(index, f"the {role}") for role, index in zip(("chainage", "level"), filled)}
    read_log = ReadLog(cells.path)
    read_log.warn("it has no header, and was read as chainage and level.")
    return DataTable(read_log, cells, columns, body, naming)


def _transposed_if_across(cells: Cells) -> Cells:
    """Swap rows and columns if the table runs across the sheet, as the band under a longitudinal section does."""
    across = (row for row in cells.rows if sum(map(is_numeric, row)) > 1)
    rows = list(islice(across, _MAX_BAND_ROWS + 1))
    has_chainage_row = any(is_one_of(row[0], words.CHAINAGE) for row in rows)
    if len(rows) > _MAX_BAND_ROWS or not has_chainage_row or any(is_numeric(row[0]) for row in rows):
        return cells
    columns: list[Row] = list(zip_longest(*rows, fillvalue=""))
    places = [f"column {index + 1}" for index in range(len(columns))]
    return replace(cells, rows=columns, lines=places).without_blank_rows()


def design_levels_in(book: SheetCells, inputs: Inputs, stationing: Stationing, length_m: float) -> DesignLevels:
    tables = [(cells.sheet, table) for cells in book.sheets if (table := profile_table(cells, inputs))]
    if not inputs.profile_name:  # a plain RL on a sheet with a name such as Existing is the ground
        tables = [
            (sheet, each) for sheet, each in tables if not (is_ground(sheet) and _may_be_the_ground(each))
        ]
    if not tables:
        raise book.error(
            f"no row names the columns of a profile, the chainage and the design level. {headings_seen(book.sheets[0])} Head them Chainage "
            "and FRL, and Curve length if the points are PVIs; or name them with inputs.profile_headings.chainage and .level.",
            "inputs.profile_headings",
        )
    table = choose(book.path, tables, None, "sheet with a profile", "inputs.profile_name")
    chainage_m = _chainages_m(table, stationing, length_m)
    level_m = table.lengths_m("level", unit=inputs.road_level_unit)
    _require_the_design_column(table, level_m)
    curve_m, radius_m = (
        table.lengths_m(role, 0.0) if role in table.columns else np.zeros_like(level_m)
        for role in ("curve", "radius")
    )
    if "curve" in table.columns and _are_spacings(curve_m, chainage_m):
        table.read_log.warn(
            f"{table.columns['curve'].title} is the distance from row to row, so it was not taken as the length of a curve."
        )
        curve_m = np.zeros_like(curve_m)
    if (curve_m < 0).any():
        raise table.error(int(np.argmin(curve_m)), "a curve's length cannot be negative")
    order = list(range(len(level_m)))
    if not stationing.equations and (np.diff(chainage_m) <= 0).all():
        order.reverse()
    pvis: list[Pvi] = []
    rows = []
    for row in order:
        distance_m = stationing.distance_after_m(
            chainage_m[row], length_m, pvis[-1].distance_m if pvis else -np.inf
        )
        if distance_m is None:
            raise table.error(row, "a station equation skips this chainage. Correct or delete the row")
        half_m = curve_m[row] / 2
        pvi = Pvi(
            distance_m, level_m[row], before_m=half_m, after_m=half_m, radius_m=0 if half_m else radius_m[row]
        )
        if not pvis or pvi != pvis[-1]:
            pvis.append(pvi)
            rows.append(table.body[row])
    pvis, rows = _with_curves_from_their_ends(table.cells, pvis, rows)
    if len(pvis) < 2:
        raise book.read_log.error("a profile needs at least two rows; this one may be cut off.")
    log_columns(table, not_used=("ground",))
    return DesignLevels(
        read_log=book.combined_log([table.cells], [table.read_log]),
        pvis=pvis,
        source=f"the design profile in {book.path.name}",
        place=lambda index: table.cells.place(rows[index]),
    )


def _may_be_the_ground(table: DataTable) -> bool:
    """Say whether the levels could be ground levels: neither the project nor their heading says design, and no other column is the ground."""
    is_decided = "level" in table.naming.headings or "ground" in table.columns
    return not is_decided and not is_one_of(table.columns["level"].heading, words.NAMED_DESIGN)


def _are_spacings(lengths_m: Array, chainage_m: Array) -> bool:
    steps_m = np.abs(np.diff(chainage_m))
    return len(steps_m) > 0 and any(
        np.allclose(each, steps_m, atol=0.01) for each in (lengths_m[1:], lengths_m[:-1])
    )


def _with_curves_from_their_ends(cells: Cells, pvis: list[Pvi], rows: list[int]) -> tuple[list[Pvi], list[int]]:
    """Return the PVIs and their rows, with a curve at each PVI between rows marked BVC and EVC. Those two give its lengths, and are dropped."""

    def is_marked(point: int, pattern: str) -> bool:
        return any(re.fullmatch(rf"(?i)({pattern})[\W\d]*", cell) for cell in cells.rows[rows[point]])

    ends = set()
    for point in range(1, len(pvis) - 1):
        has_both_ends = is_marked(point - 1, "bvc|pvc|vpc") and is_marked(point + 1, "evc|pvt|vpt")
        if has_both_ends and is_marked(point, "pvi|vip|vpi"):
            before, pvi, after = pvis[point - 1 : point + 2]
            before_m, after_m = pvi.distance_m - before.distance_m, after.distance_m - pvi.distance_m
            pvis[point] = Pvi(pvi.distance_m, pvi.level_m, before_m, after_m)
            ends |= {point - 1, point + 1} - {0, len(pvis) - 1}
    kept = [point for point in range(len(pvis)) if point not in ends]
    return [pvis[point] for point in kept], [rows[point] for point in kept]


def _chainages_m(table: DataTable, stationing: Stationing, length_m: float) -> Array:
    chainage_m = table.chainages_m("chainage")
    if table.has_bare_chainages("chainage") and stationing.fits_only_as_km(chainage_m, length_m):
        table.read_log.warn(
            "its chainages were taken as kilometres, since only so do they fit the road. Head the column Chainage (km)."
        )
        return (chainage_m * 1000).round(6)
    return chainage_m


def _require_the_design_column(table: DataTable, level_m: Array) -> None:
    """Refuse a profile whose levels are headed only RL or the like, if another column also holds levels. Either could be the design."""
    level = table.columns["level"]
    if not _may_be_the_ground(table) or not is_one_of(level.heading, words.PLAIN_LEVEL):
        return
    for unread in unread_columns(table):
        is_level = (
            unread.is_like(level_m)
            and unread.numbers.min() > level_m.min() - 50
            and unread.numbers.max() < level_m.max() + 50
        )
        if is_level and not is_one_of(unread.column.heading, words.HARMLESS):
            other = unread.column.heading or f"column {unread.column.index_ + 1}"
            raise table.read_log.error(
                f"{level.title} and {unread.column.title} both hold levels, and neither is headed as the design. "
                f'Head the design one FRL, or set inputs.profile_headings.level to "{level.heading}" or '
                f'"{other}".',
                "inputs.profile_headings",
            )
