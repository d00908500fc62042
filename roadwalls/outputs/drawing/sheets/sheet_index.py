"""The tables beside a key plan: the index of sheets, and the walls in sum."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from roadwalls.common.arrays import batches
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_range
from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.tables import TABLE_TITLE_MM, draw_table, row_height_mm
from roadwalls.outputs.views.summaries import group_by
from roadwalls.results.panel import Panel

_BETWEEN_MM = 6.0
_WIDER = 1.1  # a fuller index may have longer chainages than the one that was measured


class IndexEntry(NamedTuple):
    """A sheet, or a long road's file of sheets."""

    code: str
    kind: str
    chainages_m: tuple[float, float] | None = None


def tables_in_a_column(
    entries: Sequence[IndexEntry], panels: Sequence[Panel], size_mm: float, height_mm: float
) -> Canvas:
    """The index above the walls, within this height."""
    summary = _summary(panels, size_mm)
    most = _rows_within(height_mm - summary.bounds().height - _BETWEEN_MM, size_mm)
    canvas = _index(_index_rows(entries, most), size_mm)
    canvas.add(summary, 0, canvas.bounds().bottom - _BETWEEN_MM - TABLE_TITLE_MM)
    return canvas


def tables_in_a_row(
    entries: Sequence[IndexEntry], panels: Sequence[Panel], size_mm: float, room: Box
) -> Canvas:
    """The walls, and then the index in as many columns as there is room for."""
    canvas, most = _summary(panels, size_mm), _rows_within(room.height, size_mm)
    column_mm = _index(_index_rows(entries, most), size_mm).bounds().width + _BETWEEN_MM
    columns = max(int((room.width - canvas.bounds().width) / (_WIDER * column_mm)), 1)
    rows = _index_rows(entries, most * columns)
    for part in batches(len(rows), math.ceil(len(rows) / columns)):
        canvas.add(_index(rows[part], size_mm, is_first=not part.start), canvas.bounds().right + _BETWEEN_MM)
    return canvas


def _rows_within(height_mm: float, size_mm: float) -> int:
    return int((height_mm - TABLE_TITLE_MM) / row_height_mm(size_mm)) - 1


def _index(rows: Sequence[Sequence[str]], size_mm: float, is_first: bool = True) -> Canvas:
    return draw_table("INDEX OF SHEETS" if is_first else "", [("Sheet", "Title", "Chainage"), *rows], size_mm)


def _index_rows(entries: Sequence[IndexEntry], most: int) -> list[tuple[str, str, str]]:
    """Sheets of one title share a line. Where lines are still too many, the commonest kind shares them further."""
    groups = [list(alike) for _, alike in groupby(entries, lambda entry: entry[1:])]
    # A plan with no elevation goes with those that have one.
    by_kind = [list(alike) for _, alike in groupby(groups, lambda group: group[0].kind.split()[0])]
    shares = [1] * len(by_kind)  # how many groups to a line

    def lines(number: int) -> int:
        return math.ceil(len(by_kind[number]) / shares[number])

    while sum(map(lines, range(len(shares)))) > max(most, len(shares)):
        shares[max(range(len(shares)), key=lines)] += 1
    return [
        _index_row([entry for group in alike[part] for entry in group])
        for alike, share in zip(by_kind, shares)
        for part in batches(len(alike), share)
    ]


def _index_row(entries: Sequence[IndexEntry]) -> tuple[str, str, str]:
    first, last = entries[0], entries[-1]
    chainages = (
        format_range(first.chainages_m[0], last.chainages_m[1])
        if first.chainages_m and last.chainages_m
        else ""
    )
    codes = first.code if first is last else f"{first.code} to {last.code}"
    return codes, max((entry.kind for entry in entries), key=len), chainages


def _summary(panels: Sequence[Panel], size_mm: float) -> Canvas:
    rows = [
        (
            name.replace("_", " "),
            f"{len(group.panels):,}",
            *(
                f"{sum(p.length_m for p in group.panels if p.status in wanted):,.1f}"
                for wanted in (("ok",), ("review",), ("unsolved", "no_data"))
            ),
            f"{max(p.height_m or 0 for p in group.panels):.2f}" if group.built_m else "",
        )
        for name, group in sorted(group_by(panels, lambda panel: panel.type or "not designed").items())
    ]
    headings = ("Type", "Panels", "Ok", "Review", "Not designed", "Highest")
    return draw_table("WALLS, in metres", [headings, *(rows or [("None is needed", *[""] * 5)])], size_mm)
