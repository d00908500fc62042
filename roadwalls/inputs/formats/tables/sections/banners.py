"""Columns that stand under a banner such as Proposed, beside those under Existing."""

from dataclasses import replace

from roadwalls.inputs.formats.common.surface_names import is_design, is_ground
from roadwalls.inputs.formats.tables.cells import SPACES, Cells, cell_at, is_numeric
from roadwalls.inputs.formats.tables.finding import HEADER_WITHIN_ROWS


def without_design_columns(cells: Cells) -> Cells:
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
            cells.read_log.leave_aloud(
                f"the columns under {next(iter(under.values()))[:40]!r}", "They are taken as the design."
            )
            rows = [
                tuple("" if index in under else cell for index, cell in enumerate(each)) for each in cells.rows
            ]
            kept = [number for number, each in enumerate(rows) if any(each)]
            return replace(
                cells, rows=[rows[number] for number in kept], lines=[cells.lines[number] for number in kept]
            )
    return cells
