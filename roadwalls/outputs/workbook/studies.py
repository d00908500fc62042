"""Sheets for the studies that run on request: confidence, and the optimised road against the old."""

from roadwalls.codes.items import ITEMS
from roadwalls.outputs.workbook.sheet import Book, Column, Formula, Worksheet
from roadwalls.results.studies import Confidence, Optimisation


def add_confidence(book: Book, found: Confidence) -> None:
    columns = (
        Column("Part", width=26),
        Column("Measure", width=16),
        *(Column(name, "money", 15) for name in ("Planned", "P10", "P50", "P90")),
    )
    sheet = Worksheet(
        book,
        "Confidence",
        title="Range of the estimate",
        remark=f"From {found.runs} replans on terrain with errors.",
        columns=columns,
    )
    parts = {"Whole road": found.project} | {
        f"km {km} to {km + 1}": each for km, each in found.by_kilometre.items()
    }
    for name, spreads in parts.items():
        for measure, spread in spreads.items():
            sheet.add([name, measure, spread.planned, *spread.percentiles])
    for row in found.sensitivity:
        sheet.add([row.change, "cost", row.cost])
        if row.allowance:
            sheet.add([row.change, "allowance", row.allowance])


def add_optimisation(book: Book, moved: Optimisation, earthwork_title: str) -> None:
    columns = (
        Column("Item", width=44),
        Column("Unit", width=7),
        *(Column(name, "money", 15) for name in ("Before", "After", "Change")),
    )
    sheet = Worksheet(
        book,
        "Before and after",
        title="The old road against the optimised one",
        remark="Both are planned in full.",
        columns=columns,
    )
    before, after = moved.before, moved.after
    rows = [
        (item.description, item.unit, before.quantities.get(key, 0), after.quantities.get(key, 0))
        for key, item in ITEMS.items()
    ]
    rows += [
        ("Not designed", "m", before.left_out_m, after.left_out_m),
        *((name, "m", old, new) for name, old, new in moved.shortfall_rows),
        ("Cost of walls", "", before.cost, after.cost),
        (f"Cost of {earthwork_title.lower()}", "", before.earthwork_cost, after.earthwork_cost),
        ("Allowance for what is unsolved", "", before.allowance, after.allowance),
        ("Unpriced items, at illustrative rates", "", before.unpriced_cost, after.unpriced_cost),
    ]
    for name, unit, old, new in rows:
        if old or new:
            sheet.add([name, unit, old, new, Formula(f"D{sheet.row}-C{sheet.row}", new - old)])
