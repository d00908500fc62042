"""The sheets of cuts: their length by treatment and status, and every stretch."""

from roadwalls.codes.design_code import case_title
from roadwalls.outputs.views.cuts import cut_lengths_m, cut_stretches
from roadwalls.outputs.workbook.priced import caveat
from roadwalls.outputs.workbook.sheet import Book, Column, Formula, Worksheet, letter_of
from roadwalls.results.panel import STATUSES
from roadwalls.results.plan import Plan, case_names


def add_cut_lengths(book: Book, plan: Plan) -> None:
    columns = (
        Column("Treatment", width=14),
        *(Column(f"{status} m", "two", 13) for status in (*STATUSES, "All")),
    )
    sheet = Worksheet(
        book,
        "Cut lengths",
        title="Length of cut by treatment and status",
        remark="Along the wall line.",
        columns=columns,
    )
    first_row, lengths_m = sheet.row, cut_lengths_m(plan.cut_spans)
    rows = [[*by_status.values(), sum(by_status.values())] for by_status in lengths_m.values()]
    for kind, (*by_status_m, all_m) in zip(lengths_m, rows):
        sheet.add(
            [kind, *by_status_m, Formula(f"SUM(B{sheet.row}:{letter_of(len(STATUSES))}{sheet.row})", all_m)]
        )
    sheet.add(
        ["Total", *(sheet.total(index, first_row, sum(column)) for index, column in enumerate(zip(*rows), 1))],
        "total",
    )


def add_cuts(book: Book, plan: Plan) -> None:
    columns = (
        Column("Side", width=8), Column("From", "chainage"), Column("To", "chainage"), Column("Length m", "two"),
        Column("Treatment", width=34), Column("Greatest height m", "two"),
        *(Column(f"{case_title(case)} factor", "two", 12) for case in case_names(plan)),
        Column("Untouched, static", "two", 12), Column("Status"), Column("Cause"),
        Column("Worst panel"), Column("Allowance", "money", 14),
    )  # fmt: skip
    sheet = Worksheet(
        book, "Cuts", title="Treatment of the cuts", remark=caveat(plan), columns=columns, frozen_columns=3
    )
    first_row, stretches = sheet.row, cut_stretches(plan.cut_spans)
    for cut in stretches:
        where = (cut.side, cut.from_m, cut.to_m, cut.length_m, cut.description, cut.height_m)
        found = (*cut.factors, cut.untouched_factor, cut.status, cut.cause, cut.panel)
        sheet.add([*where, *found, cut.allowance or None], "" if cut.status in ("ok", "review") else "flag")
    length = sheet.total(3, first_row, sum(cut.length_m for cut in stretches))
    allowance = sheet.total(len(columns) - 1, first_row, sum(cut.allowance for cut in stretches))
    sheet.add(["Total", None, None, length, *[None] * (len(columns) - 5), allowance], "total")
