"""abstract.csv and abstract.xlsx: several roads in one estimate."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from roadwalls.results.totals import Totals
from roadwalls.standards.items import ITEMS, WALL_ITEMS
from roadwalls.writers.csv_tables import write_csv
from roadwalls.writers.workbook.sheet import Column, Formula, Input, Sheet, letter_of, open_book

_LEAD = (
    Column("Road", width=28), Column("Folder", width=16), Column("Status", width=9), Column("Road m", "money"), Column("Wall m", "money"),
    Column("For review m", "money"), Column("Left out m", "money"), Column("Walls", "money", 15), Column("Earthwork", "money", 15),
)  # fmt: skip


class RoadResult(NamedTuple):
    name: str
    folder: str
    length_m: float = 0.0
    totals: Totals | None = None  # None: it failed
    rates: Mapping[str, float] = {}
    remarks: Sequence[str] = ()

    @property
    def figures(self) -> list[float | None]:
        if self.totals is None:
            return [None] * 6
        lengths_m = self.totals.length_by_status_m
        return [
            self.length_m,
            lengths_m["ok"] + lengths_m["review"],
            lengths_m["review"],
            self.totals.left_out_m,
            self.totals.cost,
            self.totals.earthwork_cost,
        ]

    @property
    def quantities(self) -> Mapping[str, float]:
        return {**self.totals.quantities, **self.totals.earthwork} if self.totals else {}

    @property
    def lead(self) -> list[object]:
        return [self.name, self.folder, "planned" if self.totals else "failed"]


def write(roads: Sequence[RoadResult], title: str, folder: Path) -> None:
    keys = [key for key in ITEMS if any(key in road.quantities for road in roads)]
    header = (
        "road",
        "folder",
        "status",
        "length_m",
        "wall_m",
        "review_m",
        "left_out_m",
        "cost",
        "earthwork_cost",
        *keys,
        "remarks",
    )
    write_csv(
        folder / "abstract.csv",
        header,
        ([*r.lead, *r.figures, *map(r.quantities.get, keys), " ".join(r.remarks)] for r in roads),
    )
    rates, failed = (
        next(road.rates for road in roads if road.totals),
        sum(road.totals is None for road in roads),
    )
    left_out_m = sum(road.totals.left_out_m for road in roads if road.totals)
    caveat = f"Left out: {failed} roads that failed, and {left_out_m:,.1f} m that is unsolved or has no data. See each road's assumptions."
    with open_book(folder / "abstract.xlsx", title) as book:
        items = [Column(f"{ITEMS[key].description}, {ITEMS[key].unit}", "two", 13) for key in keys]
        sheet = Sheet(
            book, "Abstract", "Combined abstract of cost", caveat, [*_LEAD, *items, Column("Remarks", width=40)]
        )
        rate_row, walls = sheet.row, sum(key in WALL_ITEMS for key in keys)
        sheet.add(["Rate", *[None] * (len(_LEAD) - 1), *(Input(rates.get(key)) for key in keys)], "strong")

        def amount(first: int, count: int, value: float | None) -> Formula | None:
            start, end = letter_of(len(_LEAD) + first), letter_of(len(_LEAD) + first + count - 1)
            product = f"SUMPRODUCT({start}{sheet.row}:{end}{sheet.row},{start}${rate_row}:{end}${rate_row})"
            return None if value is None else Formula(product if count else "0", value)

        for road in roads:
            *lengths_m, cost, earthwork_cost = road.figures
            amounts = (amount(0, walls, cost), amount(walls, len(keys) - walls, earthwork_cost))
            sheet.add(
                [*road.lead, *lengths_m, *amounts, *map(road.quantities.get, keys), " ".join(road.remarks)],
                "" if road.totals else "flag",
            )
        columns = zip(*([*road.figures, *map(road.quantities.get, keys)] for road in roads))
        sheet.add(
            [
                "Total",
                None,
                None,
                *(
                    sheet.total(3 + i, rate_row + 1, sum(filter(None, values)))
                    for i, values in enumerate(columns)
                ),
            ],
            "total",
        )
