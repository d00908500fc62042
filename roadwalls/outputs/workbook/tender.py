"""The tender schedule: lengths of wall by chainage, their totals by type and height, and the lengths that are not designed."""

from collections.abc import Sequence
from itertools import groupby

from roadwalls.outputs.views.summaries import TenderStretch, tender_stretches
from roadwalls.outputs.workbook.book import Book, Column, Formula, Worksheet, letter_of
from roadwalls.results.plan import Plan

_COLUMNS = (
    Column("No.", "count", 6), Column("From", "chainage"), Column("To", "chainage"), Column("Side", width=7), Column("Work", width=17),
    Column("Type", width=31), Column("Height class", width=17), Column("Type section", width=10), Column("Length m", "two", 11),
    Column("Of it, for review m", "two", 11), Column("Panels", width=24),
)  # fmt: skip
_WORK, _LENGTH, _REVIEW = 4, 8, 9
_REMARK = "Lengths are along the wall, so on a bend they differ from the chainage. Each panel is classed by its maximum height, from toe to top."


def add_tender_schedule(book: Book, plan: Plan) -> None:
    sheet = Worksheet(book, "Tender schedule", "Schedule of walls", _REMARK, _COLUMNS, frozen=3)
    every = tender_stretches(plan.panels)
    billed = [stretch for stretch in every if stretch.is_billed]
    left_out = [stretch for stretch in every if not stretch.is_billed]
    billed_rows = _add_stretches(sheet, billed, "Total to be built")
    if left_out:
        sheet.add([])
        sheet.add_heading("Not designed, and in no quantity or cost")
        left_out_rows = _add_stretches(sheet, left_out, "Total not designed")
        formula = "+".join(f"{letter_of(_LENGTH)}{rows.stop}" for rows in (billed_rows, left_out_rows))
        both = Formula(formula, sum(stretch.length_m for stretch in every))
        _add_total(sheet, "Built and not designed together", [both, None])
    if billed:
        sheet.add([])
        sheet.add_heading("Totals by type and height")
        _add_class_totals(sheet, billed, billed_rows)


def _lengths_m(stretches: Sequence[TenderStretch]) -> dict[int, float]:
    """Returns the total length and the length for review, by column number."""
    return {_LENGTH: sum(row.length_m for row in stretches), _REVIEW: sum(row.review_m for row in stretches)}


def _add_total(sheet: Worksheet, title: str, lengths: Sequence[Formula | None]) -> None:
    sheet.add([*[None] * (_WORK + 1), title, None, None, *lengths, None], "total")


def _add_stretches(sheet: Worksheet, stretches: Sequence[TenderStretch], total_title: str) -> range:
    """Adds a row for each length of wall, and then their total. Returns the range of row numbers, without the total's."""
    first_row = sheet.row
    for number, stretch in enumerate(stretches, 1):
        kind = stretch.wall_class
        where = (number, stretch.from_m, stretch.to_m, stretch.side)
        what = (kind.work, kind.type, kind.height_class if stretch.is_billed else None, stretch.type_section)
        cells = [*where, *what, stretch.length_m, stretch.review_m or None, stretch.panels]
        sheet.add(cells, "" if stretch.is_billed else "flag")
    totals = [sheet.total(index, first_row, length_m) for index, length_m in _lengths_m(stretches).items()]
    _add_total(sheet, total_title, totals)
    return range(first_row, sheet.row - 1)


def _add_class_totals(sheet: Worksheet, stretches: Sequence[TenderStretch], rows: range) -> None:
    def cells(index: int) -> str:
        return f"{letter_of(index)}${rows[0]}:{letter_of(index)}${rows[-1]}"

    def add(names: Sequence[str | None], members: Sequence[TenderStretch], matched: int, look: str) -> None:
        """Adds a row that sums the lengths of wall with the same work and type, and also the same height class if `matched` is 3."""
        alike = ",".join(f"{cells(at)},{letter_of(at)}{sheet.row}" for at in range(_WORK, _WORK + matched))
        sums = (
            Formula(f"SUMIFS({cells(index)},{alike})", length_m)
            for index, length_m in _lengths_m(members).items()
        )
        sheet.add([*[None] * _WORK, *names, None, *sums], look)

    in_order = sorted(stretches, key=lambda stretch: stretch.wall_class)
    type_rows = []
    for names, group in groupby(in_order, lambda stretch: (stretch.wall_class.work, stretch.wall_class.type)):
        of_type = list(group)
        for wall_class, of_height in groupby(of_type, lambda stretch: stretch.wall_class):
            add([*names, wall_class.height_class], list(of_height), 3, "")
        type_rows.append(sheet.row)
        add([*names, "All heights"], of_type, 2, "strong")
    totals = [
        Formula("+".join(f"{letter_of(index)}{row}" for row in type_rows), length_m)
        for index, length_m in _lengths_m(stretches).items()
    ]
    _add_total(sheet, "All types", totals)
