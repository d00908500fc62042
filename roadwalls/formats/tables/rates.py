"""The user's schedule of rates."""

import math
import re
from pathlib import Path

from roadwalls.errors import InputError, nearest_hint
from roadwalls.formats.common.choosing import choose
from roadwalls.formats.tables.cells import Cells, read_sheets
from roadwalls.formats.tables.headers import Column, squash
from roadwalls.formats.tables.table import Table, headed_table
from roadwalls.settings.base import word
from roadwalls.settings.inputs import Inputs
from roadwalls.standards.items import ITEMS

VOCABULARY = {
    "item": ("key", "itemkey", "item", "quantity", "code", "itemcode", "name", "description"),
    "rate": ("rate", "unitrate", "rateinr", "raters", "price", "unitprice", "unitcost", "cost"),
}
_KEYS = {squash(name): key for key, item in ITEMS.items() for name in (key, item.description)}


def rates_table(cells: Cells, inputs: Inputs) -> Table | None:
    table = headed_table(cells, VOCABULARY, lambda roles: len(roles) == 2, inputs.decimal)
    if table is None and len(cells.rows[0]) == 2 and squash(cells.rows[0][0]) in _KEYS:
        columns = {"item": Column(0, "the item"), "rate": Column(1, "the rate")}
        return Table(cells, columns, range(len(cells.rows)), inputs.decimal)
    return table


def _without_currency(text: str) -> str:
    return re.sub(r"^(₹|rs\.?|inr|npr|nu\.?|\$|€|£)\s*|\s*(/-|₹|€)$", "", text, flags=re.IGNORECASE)


def read_rates(path: Path, inputs: Inputs) -> dict[str, float]:
    """Rates by item key. An item left out, or left blank, is unpriced."""
    tables = [
        (cells.sheet, table)
        for cells in read_sheets(path, inputs, "rates")
        if (table := rates_table(cells, inputs))
    ]
    if not tables:
        raise InputError(f"{path}: no row names the columns of a table of rates. Head them Item and Rate.")
    table = choose(path, tables, None, "sheet of rates", 'the name of the right one to "Rates", from')
    rates: dict[str, float] = {}
    values = table.numbers("rate", math.nan, _without_currency).tolist()
    for position, (name, rate) in enumerate(zip(table.texts("item"), values)):
        key = _KEYS.get(squash(name))
        if key is None:
            raise table.error(
                position, f"{name!r} is not an item. {nearest_hint(word(name), ITEMS).rstrip('.')}"
            )
        if rate < 0:
            raise table.error(position, f"the rate of {key} cannot be negative")
        if not math.isnan(rate) and rates.setdefault(key, rate) != rate:
            raise table.error(position, f"{key} already has another rate. Keep one")
    return rates
