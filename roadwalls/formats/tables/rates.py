"""The user's schedule of rates: a short table of our items, or an agency's whole schedule."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from roadwalls.errors import InputError, listed, nearest_hint
from roadwalls.formats.account import Account, FromFile, counted
from roadwalls.formats.common.choosing import fold_case
from roadwalls.formats.tables import vocabulary as words
from roadwalls.formats.tables.book import Book
from roadwalls.formats.tables.cells import CURRENCY, Cells
from roadwalls.formats.tables.finding import headed_table, headings_seen, require_roles
from roadwalls.formats.tables.headers import Column, Naming, squash
from roadwalls.formats.tables.rate_units import size_in
from roadwalls.formats.tables.table import Table
from roadwalls.formats.tables.unread import account_for_columns
from roadwalls.settings.base import word
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Estimate
from roadwalls.standards.items import ITEMS

VOCABULARY = {
    "item": ("key", "itemkey", "item", "items", "name"),
    "number": ("itemno", "itemnumber", "itemcode", "code", "codeno", "sorno", "soritemno", "sorref", "dsrno", "ref", "refno"),
    "description": (
        "description", "descriptionofitem", "descriptionofitems", "descriptionofwork", "descriptionofworks", "itemdescription",
        "particulars", "particularsofitem", "itemofwork", "nameofitem", "विवरण", "कामकोविवरण",
    ),
    "serial": words.SERIAL,
    "quantity": ("quantity", "qty", "परिमाण"),
    "unit": ("unit", "units", "per", "uom", "इकाई", "एकाइ", "ईकाई"),
    "rate": ("rate", "unitrate", "rates", "rateperunit", "throughrate", "price", "unitprice", "unitcost", "cost", "दर"),
    "amount": ("amount", "total", "रकम"),
}  # fmt: skip
_NAMING_ROLES = ("item", "description", "number", "quantity", "serial")
_KEYS = {squash(name): key for key, item in ITEMS.items() for name in (key, item.description)}
_AMOUNT = re.compile(
    rf"(?:{CURRENCY}\s*)?(?P<number>.*?\d)\s*(?P<lakh>lakhs?|lacs?)?\s*(?:/[-=–]|{CURRENCY})?\s*(?P<unit>(?:per\b|/).+|each)?",
    re.IGNORECASE,
)
_SUB_ITEM = re.compile(r"\(?([a-z]|[ivx]+)[).]?", re.IGNORECASE)
_DITTO = re.compile(r'-*\s*(do|ditto)\.?\s*-*|["”〃]|,,', re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Rates(FromFile):
    by_item: dict[str, float]  # in our units. An item that is left out is unpriced


class _Row(NamedTuple):
    table: Table
    position: int
    names: tuple[str, ...]  # its item, description, number and so on
    number: str  # with its parent's, for a sub-item: 12.4 (a)
    unit: str


def rates_table(cells: Cells, inputs: Inputs, estimate: Estimate) -> Table | None:
    naming = Naming(
        "estimate.rate_headings", estimate.rate_headings or {}, inputs.ignore_columns, inputs.decimal
    )
    require_roles(naming, VOCABULARY)
    table = headed_table(
        cells, VOCABULARY, lambda roles: "rate" in roles and not roles.isdisjoint(_NAMING_ROLES[:4]), naming
    )
    if table is None and len(cells.rows[0]) == 2 and squash(cells.rows[0][0]) in _KEYS:
        columns = {"item": Column(0, "the item"), "rate": Column(1, "the rate")}
        return Table(Account(cells.path), cells, columns, range(len(cells.rows)), naming)
    return table


def rates_in(book: Book, inputs: Inputs, estimate: Estimate) -> Rates:
    path = book.path
    if estimate.rates_sheet and fold_case(book.sheets[0].sheet) != fold_case(estimate.rates_sheet):
        raise book.lacks(
            f"it has no sheet {estimate.rates_sheet!r}. Set estimate.rates_sheet to one of: {listed(repr(cells.sheet) for cells in book.sheets)}."
        )
    tables = [table for cells in book.sheets if (table := rates_table(cells, inputs, estimate))]
    if not tables:
        raise book.lacks(
            f"no row names the columns of a table of rates. {headings_seen(book.sheets[0])} Head them Item and Rate, or name "
            "them with estimate.rate_headings.item and .rate."
        )
    rows = [row for table in tables for row in _rows_of(table)]
    priced = _mapped_rows(path, rows, estimate)
    priced += [(key, row) for row in rows if (key := _key_of(row)) and key not in (estimate.rate_items or ())]
    account = Account(path)
    _account_for_other_rows(account, rows, [row for _, row in priced], is_mapped=bool(estimate.rate_items))
    rates: dict[str, float] = {}
    for key, row in priced:
        rate = _rate_of(key, row, account)
        if not math.isnan(rate) and rates.setdefault(key, rate) != rate:
            cure = ", or name a sheet with estimate.rates_sheet" if len(tables) > 1 else ""
            raise row.table.error(row.position, f"{key} already has another rate. Keep one{cure}")
    account.used.append(counted(len(rates), "rate"))
    for table in tables:
        account_for_columns(table, aside=("quantity", "amount", "serial"))
    return Rates(
        book.account_for([table.cells for table in tables], [*(table.account for table in tables), account]),
        rates,
    )


def _rows_of(table: Table) -> Iterator[_Row]:
    numbers = table.texts(
        next((role for role in ("number", "item", "serial") if role in table.columns), "number")
    )
    parent = unit_above = ""
    for position, (number, unit, *names) in enumerate(
        zip(numbers, table.texts("unit"), *map(table.texts, _NAMING_ROLES))
    ):
        if _SUB_ITEM.fullmatch(number):
            number = f"{parent} {number}"
        elif number:
            parent = number
        unit_above = unit_above if _DITTO.fullmatch(unit) else unit
        yield _Row(table, position, tuple(filter(None, names)), number, unit_above)


def _written_rate(row: _Row) -> str:
    return row.table.with_rows([row.position]).texts("rate")[0]


def _key_of(row: _Row) -> str | None:
    return next((_KEYS[squash(name)] for name in row.names if squash(name) in _KEYS), None)


def _mapped_rows(path: Path, rows: Sequence[_Row], estimate: Estimate) -> list[tuple[str, _Row]]:
    """The row that the project names for each item: by its number, its whole wording, or a part of that."""

    def as_number(text: str) -> list[str]:
        return re.findall(r"\d+|[^\W\d]+", text.casefold())

    rated, mapped = [row for row in rows if _written_rate(row)], []
    for key, name in (estimate.rate_items or {}).items():
        if key not in ITEMS:
            raise InputError(f"estimate.rate_items.{key}: there is no such item. {nearest_hint(key, ITEMS)}")
        found = [row for row in rated if as_number(row.number) == as_number(name)]
        if not found and re.search(r"[^\W\d]{3}", name):
            found = [row for row in rated if squash(name) in map(squash, row.names)]
            found = found or [row for row in rated if any(squash(name) in squash(each) for each in row.names)]
        if len(found) != 1:
            places = listed((row.table.cells.place(row.table.body[row.position]) for row in found), 3)
            cause = f"fits more than one row ({places})" if found else "fits no row that has a rate"
            raise InputError(
                f"{path}: estimate.rate_items.{key} = {name!r} {cause}. Give the item's number, or words that only its description has."
            )
        mapped.append((key, found[0]))
    return mapped


def _account_for_other_rows(
    account: Account, rows: Sequence[_Row], used: Sequence[_Row], *, is_mapped: bool
) -> None:
    others = [row for row in rows if row not in used and not _key_of(row) and _written_rate(row)]
    for row in others:
        if mistyped := next(
            (name for name in row.names[:1] if re.fullmatch(r"[a-z]\w*_\w+", name.lower())), None
        ):
            hint = nearest_hint(word(mistyped), ITEMS).rstrip(".")
            raise row.table.error(row.position, f"{mistyped!r} is not an item. {hint}")
    cure = 'Say which row prices each of our items with estimate.rate_items, such as estimate.rate_items.masonry_mortar_m3 = "12.7".'
    if not used:
        raise InputError(f"{account.path}: none of its rows is one of our items by its key or wording. {cure}")
    if others:
        what = f"{counted(len(others), 'row')}, {listed((repr(max(row.names, key=len, default='')[:40]) for row in others), 3)}"
        if is_mapped:
            account.left.append(what)
        else:
            account.leave_aloud(what, f"They are not our items by their keys or wording. {cure}")


def _rate_of(key: str, row: _Row, account: Account) -> float:
    """In our unit for the item. NaN if it is left blank."""
    table, written = row.table, _AMOUNT.fullmatch(_written_rate(row)[:80])
    # The whole column is the evidence of its decimal mark.
    money = replace(table, columns={"rate": table.columns["rate"]}, is_money=True)
    rate = money.number_at("rate", row.position, written["number"] if written else _written_rate(row), math.nan)
    if rate < 0:
        raise table.error(row.position, f"the rate of {key} cannot be negative")
    if written and written["lakh"]:
        rate *= 100_000
    ours, unit = ITEMS[key].unit, (written and written["unit"]) or row.unit
    size = size_in(unit, ours) if unit.strip("-– ") else 1.0
    if size is None:
        raise table.error(
            row.position,
            f"the unit is {unit[:20]!r}, but {key} is measured by the {ours.rstrip('.')}. Give its rate in that unit",
        )
    if size != 1:
        account.units.append(f"{key} per {unit.removeprefix('per ').strip('/ ')}, taken as {size:.4g} {ours}")
    return rate / size
