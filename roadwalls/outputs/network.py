"""abstract.csv and abstract.xlsx: several roads in one estimate."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from roadwalls.codes.items import ITEMS, WALL_ITEMS
from roadwalls.common.money import regroup
from roadwalls.common.source_records import AgencyItem
from roadwalls.outputs.csv_tables import spelt_out, write_csv
from roadwalls.outputs.views.estimate import COST_TITLES, ListedItem, add_percentages, costs_of, list_items
from roadwalls.outputs.workbook.abstract import percentage_formula
from roadwalls.outputs.workbook.book import (
    Book,
    Column,
    Formula,
    Input,
    Percent,
    Worksheet,
    item_columns,
    letter_of,
    open_book,
)
from roadwalls.results.totals import Totals
from roadwalls.settings.estimate import Estimate, Percentage

# Each item's quantity follows these columns.
_COLUMNS = (
    Column("Road", "wrap", 34), Column("Folder", width=16), Column("Status", width=9), Column("Road m", "money"), Column("Wall m", "money"),
    Column("For review m", "money"), Column("Left out m", "money"), Column("Walls", "money", 15), Column("Earthwork", "money", 15),
    Column("Allowance", "money", 15),
)  # fmt: skip
_FIGURES = ("length_m", "wall_m", "review_m", "left_out_m", "cost", "earthwork_cost", "allowance")


class RoadResult(NamedTuple):
    name: str
    folder: str
    length_m: float = 0.0
    totals: Totals | None = None  # None: it failed
    rates: Mapping[str, float] = {}
    agency_items: Mapping[str, AgencyItem] = {}
    remarks: Sequence[str] = ()
    is_all_ok: bool = False

    @property
    def figures(self) -> list[float | None]:
        if self.totals is None:
            return [None] * len(_FIGURES)
        totals, by_status_m = self.totals, self.totals.length_by_status_m
        wall_m, review_m = by_status_m["ok"] + by_status_m["review"], by_status_m["review"]
        return [self.length_m, wall_m, review_m, totals.left_out_m, *costs_of(totals)]

    @property
    def quantities(self) -> Mapping[str, float]:
        return {**self.totals.quantities, **self.totals.earthwork} if self.totals else {}

    @property
    def labels(self) -> list[object]:
        return [self.name, self.folder, "planned" if self.totals else "failed"]


def write(roads: Sequence[RoadResult], title: str, estimate: Estimate, folder: Path) -> None:
    keys = [key for key in ITEMS if any(key in road.quantities for road in roads)]
    header = ("road", "folder", "status", *_FIGURES, *keys, "remarks")
    rows = (
        [*road.labels, *road.figures, *map(road.quantities.get, keys), spelt_out(" ".join(road.remarks))]
        for road in roads
    )
    write_csv(folder / "abstract.csv", header, rows)
    with open_book(folder / "abstract.xlsx", title, estimate.digit_grouping) as book:
        # The roads share one rates file.
        agency_items = next(road.agency_items for road in roads if road.totals)
        listed = list_items(agency_items)
        items = {key: listed[key] for key in keys}
        _add_abstract(book, roads, items, estimate)
        if not agency_items.keys().isdisjoint(keys):
            _add_wording(book, items)


def _add_abstract(
    book: Book, roads: Sequence[RoadResult], items: Mapping[str, ListedItem], estimate: Estimate
) -> None:
    keys = list(items)
    failed = sum(road.totals is None for road in roads)
    left_out_m = sum(road.totals.left_out_m for road in roads if road.totals)
    remark = f"Left out: {failed} roads that failed, and {left_out_m:,.1f} m that is unsolved or has no data. See each road's assumptions."
    columns = [*_COLUMNS, *item_columns(items.values()), Column("Remarks", width=40)]
    sheet = Worksheet(book, "Abstract", "Combined abstract of cost", remark, columns)
    rates = next(road.rates for road in roads if road.totals)
    rate_row = sheet.row
    sheet.add(["Rate", *[None] * (len(_COLUMNS) - 1), *(Input(rates.get(key)) for key in keys)], "strong")

    wall_items = sum(key in WALL_ITEMS for key in keys)
    for road in roads:
        *lengths_m, cost, earthwork_cost, allowance = road.figures
        amounts: list[Formula | None] = [None, None]
        if cost is not None and earthwork_cost is not None:
            amounts = [
                sheet.amount(len(_COLUMNS), wall_items, rate_row, cost),
                sheet.amount(len(_COLUMNS) + wall_items, len(keys) - wall_items, rate_row, earthwork_cost),
            ]
        remarks = regroup(" ".join(road.remarks), estimate.digit_grouping)
        cells = [*road.labels, *lengths_m, *amounts, allowance, *map(road.quantities.get, keys), remarks]
        sheet.add(cells, "" if road.totals else "flag")

    by_column = zip(*([*road.figures, *map(road.quantities.get, keys)] for road in roads))
    first_figure = len(_COLUMNS) - len(_FIGURES)
    totals = [
        sheet.total(index, rate_row + 1, sum(filter(None, values)))
        for index, values in enumerate(by_column, first_figure)
    ]
    sheet.add(["Total", None, None, *totals], "total")
    if percentages := estimate.added_percentages:
        costs = totals[len(_FIGURES) - len(COST_TITLES) : len(_FIGURES)]
        _add_percentages(sheet, [float(cost.value) for cost in costs], percentages)


def _add_percentages(sheet: Worksheet, costs: Sequence[float], percentages: Sequence[Percentage]) -> None:
    """Add a row for each percentage under the totals of walls, earthwork and allowance, and then a row of the new totals."""
    first, works_row = len(_COLUMNS) - len(costs), sheet.row - 1
    lines, totals = add_percentages(costs, percentages)
    for percentage, taken_on, amounts in lines:
        typed = f"{letter_of(first - 1)}{sheet.row}"
        formulas = [
            Formula(percentage_formula(percentage, typed, letter_of(index), works_row, sheet.row), amount)
            for index, amount in enumerate(amounts, first)
        ]
        percent = Percent(Input(percentage.percent / 100))
        sheet.add([f"{percentage.name}, on {taken_on}", *[None] * (first - 2), percent, *formulas])
    sums = [sheet.total(index, works_row, total) for index, total in enumerate(totals, first)]
    sheet.add(["With percentages", *[None] * (first - 1), *sums], "total")


def _add_wording(book: Book, items: Mapping[str, ListedItem]) -> None:
    columns = (
        Column("Schedule item", "wrap", 13), Column("Description", "wrap", 60), Column("Unit", width=7),
        Column("Measured as", "wrap", 32), Column("Rate as scheduled", "wrap", 22),
    )  # fmt: skip
    remark = "In the order of the Abstract's columns."
    sheet = Worksheet(book, "Items", "The items in full", remark, columns)
    for item in items.values():
        sheet.add([item.number or None, item.wording, item.unit, item.our_wording, item.quoted_rate or None])
