"""The sheets that carry money: the abstract of cost, the summaries and the schedule."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from roadwalls.results.panel import kilometre_of
from roadwalls.results.plan import Plan
from roadwalls.standards.items import ITEMS
from roadwalls.views.summaries import group_by
from roadwalls.writers.workbook.sheet import HEADER_ROW, Book, Column, Formula, Input, Sheet, letter_of

# The Abstract's row for each item's rate.
RateRows = Mapping[str, int]
_SCHEDULE_LEAD = (
    Column("Panel"), Column("Side", width=8), Column("Role"), Column("From", "chainage"), Column("To", "chainage"),
    Column("Length m", "two"), Column("Type", width=15), Column("Masonry"), Column("Height m", "two", 8),
    Column("Base m", "two", 8), Column("Toe level m", "two"), Column("Status"),
)  # fmt: skip


class PricedRow(NamedTuple):
    lead: Sequence[object]
    quantities: Mapping[str, float]
    cost: float
    flagged: bool = False


def caveat(plan: Plan) -> str:
    parts = [
        f"{plan.totals.left_out_m:,.1f} m is unsolved or has no data, and is left out."
        if plan.totals.left_out_m
        else ""
    ]
    parts.append("Road levels are assumed." if plan.sources.levels_assumed else "")
    parts.append("Rates are illustrative." if plan.sources.rates_illustrative else "")
    return " ".join(filter(None, parts))


def abstract(book: Book, plan: Plan) -> RateRows:
    currency = plan.project.estimate.currency
    columns = (
        Column("No.", "count", 5), Column("Description", "wrap", 50), Column("Unit", width=7), Column("Quantity", "two", 14),
        Column(f"Rate, {currency}", "two", 12), Column(f"Amount, {currency}", "money", 17), Column("Item", width=21),
    )  # fmt: skip
    sheet = Sheet(
        book,
        "Abstract",
        "Abstract of cost",
        caveat(plan) or "Change a shaded rate, and every amount follows.",
        columns,
        0,
    )
    rows: dict[str, int] = {}

    def items(quantities: Mapping[str, Any], title: str, cost: float) -> None:
        first_row = sheet.row
        for key, quantity in quantities.items():
            row, rate = rows.setdefault(key, sheet.row), plan.rates.get(key)
            value: Any = quantity.value if isinstance(quantity, Formula) else quantity
            amount = Formula(
                f'IF(ISNUMBER(E{row}),D{row}*E{row},"unpriced")', "unpriced" if rate is None else value * rate
            )
            sheet.add([len(rows), ITEMS[key].description, ITEMS[key].unit, quantity, Input(rate), amount, key])
        sheet.add([None, title, None, None, None, sheet.total(5, first_row, cost), None], "total")

    total_row = HEADER_ROW + 2 + len(plan.panels)
    linked = {
        key: Formula(f"Schedule!{letter_of(len(_SCHEDULE_LEAD) + 1 + index)}{total_row}", value)
        for index, (key, value) in enumerate(plan.totals.quantities.items())
    }
    items(linked, "Total for walls", plan.totals.cost)
    if plan.totals.earthwork:
        sheet.add([])
        items(plan.totals.earthwork, "Roadway earthwork, not in the walls' total", plan.totals.earthwork_cost)
    return rows


def priced_sheet(
    book: Book,
    plan: Plan,
    rates: RateRows,
    names: tuple[str, str],
    lead: Sequence[Column],
    rows: Iterable[PricedRow],
    totals: Mapping[str, float],
) -> None:
    """Rows of quantities under a row of rates, each with its amount, and their totals."""
    keys, currency = list(totals), plan.project.estimate.currency
    items = [Column(f"{ITEMS[key].description}, {ITEMS[key].unit}", "two", 13) for key in keys]
    columns = [*lead, Column(f"Amount, {currency}", "money", 14), *items]
    sheet = Sheet(book, *names, caveat(plan), columns)
    first, end, rate_row = letter_of(len(lead) + 1), letter_of(len(lead) + len(keys)), sheet.row
    linked = [Formula(f"N(Abstract!E{rates[key]})", plan.rates.get(key, 0.0)) for key in keys]
    sheet.add(["Rate", *[None] * len(lead), *linked], "strong")
    lengths_m = {
        index: 0.0
        for index, column in enumerate(lead)
        if column.heading in ("Length m", "Built m", "Left out m")
    }
    cost = 0.0
    for row in rows:
        product = (
            f"SUMPRODUCT({first}{sheet.row}:{end}{sheet.row},{first}${rate_row}:{end}${rate_row})"
            if keys
            else "0"
        )
        values = [*row.lead, Formula(product, row.cost), *map(row.quantities.get, keys)]
        sheet.add(values, "flag" if row.flagged else "")
        cost += row.cost
        for index in lengths_m:
            lengths_m[index] += row.lead[index]  # type: ignore[operator]
    sums = lengths_m | {len(lead): cost} | {len(lead) + 1 + i: totals[key] for i, key in enumerate(keys)}
    sheet.add(
        [
            "Total",
            *(sheet.total(i, rate_row + 1, sums[i]) if i in sums else None for i in range(1, len(columns))),
        ],
        "total",
    )


def by_kilometre(book: Book, plan: Plan, rates: RateRows) -> None:
    lead = (Column("Kilometre", width=13), Column("Built m", "two"), Column("Left out m", "two"))
    rows = (
        PricedRow((f"{km} to {km + 1}", group.built_m, group.left_out_m), group.quantities, group.cost)
        for km, group in sorted(group_by(plan.panels, kilometre_of).items())
    )
    priced_sheet(book, plan, rates, ("By kilometre", "Walls by kilometre"), lead, rows, plan.totals.quantities)


def by_wall(book: Book, plan: Plan, rates: RateRows) -> None:
    lead = (
        Column("Wall"),
        *_SCHEDULE_LEAD[1:5],
        Column("Built m", "two"),
        Column("Left out m", "two"),
        Column("Greatest height m", "two"),
    )
    rows = (
        PricedRow(
            (
                wall,
                g.panels[0].side,
                g.panels[0].role,
                g.from_m,
                g.to_m,
                g.built_m,
                g.left_out_m,
                max(p.height_m or 0 for p in g.panels) or None,
            ),
            g.quantities,
            g.cost,
            g.left_out_m > 0,
        )
        for wall, g in group_by(plan.panels, lambda panel: panel.wall).items()
    )
    priced_sheet(book, plan, rates, ("By wall", "Summary by wall"), lead, rows, plan.totals.quantities)


def schedule(book: Book, plan: Plan, rates: RateRows) -> None:
    rows = (
        PricedRow(
            (
                p.panel,
                p.side,
                p.role,
                p.from_m,
                p.to_m,
                round(p.length_m, 3),
                p.type,
                p.masonry,
                p.height_m,
                p.base_width_m,
                p.toe_level_m,
                p.status,
            ),
            p.quantities,
            p.cost,
            not p.billed,
        )
        for p in plan.panels
    )
    priced_sheet(
        book,
        plan,
        rates,
        ("Schedule", "Chainage-wise schedule of quantities"),
        _SCHEDULE_LEAD,
        rows,
        plan.totals.quantities,
    )
