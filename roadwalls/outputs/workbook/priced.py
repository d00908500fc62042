"""The sheets priced at the Abstract's rates: the summaries and the schedule."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import starmap
from typing import Any, NamedTuple

from roadwalls.common.money import format_amount
from roadwalls.outputs.views.estimate import list_items
from roadwalls.outputs.views.summaries import Group, group_by
from roadwalls.outputs.workbook.book import (
    HEADER_ROW,
    Book,
    Column,
    Formula,
    Worksheet,
    item_columns,
    letter_of,
)
from roadwalls.results.panel import Panel, kilometre_of
from roadwalls.results.plan import Plan

_WHERE = (Column("Side", width=8), Column("Role"), Column("From", "chainage"), Column("To", "chainage"))
_LENGTHS = (Column("Built m", "two"), Column("Left out m", "two"))
_PANEL_LENGTH = Column("Length m", "two")
_WALL_LEAD = (Column("Wall"), *_WHERE, *_LENGTHS, Column("Maximum height m", "two"))
_SCHEDULE_LEAD = (
    Column("Panel"), *_WHERE, _PANEL_LENGTH, Column("Type", width=15), Column("Masonry"), Column("Height m", "two", 8),
    Column("Base m", "two", 8), Column("Toe level m", "two"), Column("Status"),
)  # fmt: skip


class _PricedRow(NamedTuple):
    lead: Sequence[Any]  # the cells before its amount
    quantities: Mapping[str, float]
    cost: float
    allowance: float
    flagged: bool = False


def caveat(plan: Plan) -> str:
    parts = []
    if plan.totals.left_out_m:
        parts.append(f"{plan.totals.left_out_m:,.1f} m is unsolved or has no data, and is left out.")
    if plan.totals.allowance:
        allowance = format_amount(plan.totals.allowance, plan.project.estimate.digit_grouping)
        parts.append(f"Allow {allowance} more for what is unsolved.")
    if plan.sources.levels_assumed:
        parts.append("Road levels are assumed.")
    if plan.sources.rates_illustrative:
        parts.append("Rates are illustrative.")
    return " ".join(parts)


def scheduled_quantities(plan: Plan) -> dict[str, Formula]:
    """Returns each item's total quantity, as a formula that refers to the totals row of the Schedule sheet."""
    total_row = HEADER_ROW + 2 + len(plan.panels)
    return {
        key: Formula(f"Schedule!{letter_of(len(_SCHEDULE_LEAD) + 1 + index)}{total_row}", value)
        for index, (key, value) in enumerate(plan.totals.quantities.items())
    }


def add_priced_tables(book: Book, plan: Plan, rate_cells: Mapping[str, str]) -> None:
    add = partial(_add_priced_table, book, plan, rate_cells)
    kilometres = starmap(_kilometre_row, sorted(group_by(plan.panels, kilometre_of).items()))
    add("By kilometre", "Walls by kilometre", (Column("Kilometre", width=13), *_LENGTHS), kilometres)
    walls = map(_wall_row, group_by(plan.panels, lambda panel: panel.wall).values())
    add("By wall", "Summary by wall", _WALL_LEAD, walls)
    add("Schedule", "Chainage-wise schedule of quantities", _SCHEDULE_LEAD, map(_panel_row, plan.panels))


def _add_priced_table(
    book: Book,
    plan: Plan,
    rate_cells: Mapping[str, str],
    name: str,
    title: str,
    lead: Sequence[Column],
    rows: Iterable[_PricedRow],
) -> None:
    """Adds a sheet with a row of rates, then rows of quantities with their amounts, and then the totals."""
    keys, items = list(plan.totals.quantities), list_items(plan.sources.agency_items)
    amount_index = len(lead)
    columns = [
        *lead,
        Column(f"Amount, {plan.project.estimate.currency}", "money", 14),
        *item_columns(items[key] for key in keys),
        Column("Allowance, not in the amount", "money", 14),
    ]
    sheet = Worksheet(book, name, title, caveat(plan), columns)
    rate_row = sheet.row
    rates = [Formula(f"N(Abstract!{rate_cells[key]})", plan.rates.get(key, 0.0)) for key in keys]
    sheet.add(["Rate", *[None] * amount_index, *rates], "strong")

    lengths_m = {index: 0.0 for index, column in enumerate(lead) if column in (*_LENGTHS, _PANEL_LENGTH)}
    cost = allowance = 0.0
    for row in rows:
        amount = sheet.amount(amount_index + 1, len(keys), rate_row, row.cost)
        cells = [*row.lead, amount, *map(row.quantities.get, keys), row.allowance or None]
        sheet.add(cells, "flag" if row.flagged else "")
        cost, allowance = cost + row.cost, allowance + row.allowance
        for index in lengths_m:
            lengths_m[index] += row.lead[index]
    sums = lengths_m | dict(enumerate([cost, *plan.totals.quantities.values(), allowance], amount_index))
    sheet.add_totals(sums, rate_row + 1)


def _kilometre_row(km: int, group: Group) -> _PricedRow:
    lead = (f"{km} to {km + 1}", group.built_m, group.left_out_m)
    return _PricedRow(lead, group.quantities, group.cost, group.allowance)


def _wall_row(wall: Group) -> _PricedRow:
    first, height_m = wall.panels[0], max(panel.height_m or 0 for panel in wall.panels) or None
    lead = (first.wall, first.side, first.role, wall.from_m, wall.to_m, wall.built_m, wall.left_out_m, height_m)
    return _PricedRow(lead, wall.quantities, wall.cost, wall.allowance, flagged=wall.left_out_m > 0)


def _panel_row(panel: Panel) -> _PricedRow:
    where = (panel.panel, panel.side, panel.role, panel.from_m, panel.to_m, round(panel.length_m, 3))
    what = (panel.type, panel.masonry, panel.height_m, panel.base_width_m, panel.toe_level_m, panel.status)
    return _PricedRow((*where, *what), panel.quantities, panel.cost, panel.allowance, flagged=not panel.billed)
