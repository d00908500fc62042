"""Reads the user's rates: a short table of roadwalls' own items ("our" items), or an agency's whole schedule with its item numbers."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from roadwalls.codes.items import ITEMS
from roadwalls.common.source_records import AgencyItem
from roadwalls.errors import InputError, listed, nearest_hint
from roadwalls.inputs.formats.common.choosing import fold_case
from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.read_log import FromFile, ReadLog, counted
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.cells import CURRENCY, Cells, cell_at
from roadwalls.inputs.formats.tables.finding import headed_table, headings_seen, require_roles
from roadwalls.inputs.formats.tables.headers import Naming, TableColumn, is_one_of, squash
from roadwalls.inputs.formats.tables.table import DataTable, log_columns, unread_columns
from roadwalls.settings.base import word
from roadwalls.settings.estimate import Estimate
from roadwalls.settings.inputs import Inputs

NAMING_ROLES = ("item", "description", "number", "quantity", "serial")
OUR_KEYS = {squash(name): key for key, item in ITEMS.items() for name in (key, item.description)}
_SUB_ITEM = re.compile(r"\(?([a-z]|[ivx]+)(?:[).]|$)", re.IGNORECASE)
VOCABULARY = {
    "item": ("key", "itemkey", "item", "items", "name"),
    "number": ("itemno", "itemnumber", "itemcode", "code", "codeno", "sorno", "soritemno", "sorref", "dsrno", "ref", "refno"),
    "description": (
        "description", "descriptionofitem", "descriptionofitems", "descriptionofwork", "descriptionofworks", "itemdescription",
        "particulars", "particularsofitem", "itemofwork", "nameofitem", "विवरण", "कामकोविवरण",
    ),
    "serial": words.SERIAL,
    "quantity": ("quantity", "qty", "परिमाण"),
    "unit": ("unit", "units", "uom", "unitofmeasurement", "unitofmeasure", "unitofrate", "इकाई", "एकाइ", "ईकाई"),
    "per": ("per",),  # the unit, or how many of it
    "rate": ("rate", "unitrate", "rates", "rateperunit", "throughrate", "price", "unitprice", "unitcost", "cost", "दर"),
    "amount": ("amount", "total", "रकम"),
}  # fmt: skip
_AMOUNT = re.compile(
    rf"(?:{CURRENCY}\s*)?(?P<number>.*?\d)\s*(?P<lakh>lakhs?|lacs?)?\s*(?:/[-=–]|{CURRENCY})?\s*(?P<unit>(?:per\b|/).+|each)?",
    re.IGNORECASE,
)
_MULTIPLE_IN_A_TITLE = re.compile(r"(?i)\bin (thousand|lakh|lac|crore)")
_MULTIPLES = {"thousand|000\\b": 1e3, "lakh|lac\\b|lacs": 1e5, "crore": 1e7}


class RateRow(NamedTuple):
    table: DataTable
    position: int
    names: tuple[str, ...]  # its item, description and so on
    wording: str  # with that of the rows which it runs on from, or is a sub-item of
    numbers: tuple[str, ...]  # by each column that numbers it. A sub-item's has its parents': 12.4 A (i)
    unit: str
    rate: str
    cited: AgencyItem  # its number and wording as a tender gives them


class _Parent(NamedTuple):
    kind: str  # of its label: number, capital, letter or roman
    numbers: tuple[str, ...]
    wording: str
    unit: str
    cited: AgencyItem


def rows_of(table: DataTable) -> Iterator[RateRow]:
    numbering = zip(*(_with_lost_zeros(table.texts(role)) for role in ("number", "item", "serial")))
    naming = zip(*map(table.texts, NAMING_ROLES))
    units = [
        f"{per} {unit}" if per.isdecimal() else per or unit
        for per, unit in zip(table.texts("per"), table.texts("unit"))
    ]
    parents: list[_Parent] = []
    headings: dict[str, str] = {}  # the wording of each numbered row that has no rate
    rate_above, is_item_above = "", False
    for position, (cells, names, unit, rate) in enumerate(zip(numbering, naming, units, table.texts("rate"))):
        numbers = tuple(cell for cell in cells if re.search(r"\d", cell) and len(cell) < 16 and "_" not in cell)
        wording = " ".join(name for name in names[:2] if name not in numbers)
        label = next((found[1] for cell in (*cells, names[1]) if (found := _SUB_ITEM.match(cell))), None)
        cited, is_item = own_citation(numbers, *names[:2]), any(squash(name) in OUR_KEYS for name in names)
        if numbers:
            parents = [_Parent("number", numbers, wording, unit, under_heading(cited, headings))]
        elif label and parents:
            kind = _kind_of(label, parents)
            parents = parents[
                : next((depth for depth, parent in enumerate(parents) if parent.kind == kind), len(parents))
            ]
            above = parents[-1]
            full_numbers = tuple(f"{each} {label}" for each in above.numbers)
            cited = read_on(above.cited, cited, (*cells, names[1]))
            parents.append(_Parent(kind, full_numbers, f"{above.wording} {wording}", unit or above.unit, cited))
        elif parents and not rate_above:  # the wording runs on
            above = parents[-1]
            # Under an item whose rate is left blank, it is another item, and must not be cited as that one.
            if not (is_item_above or (unit and above.unit)):
                cited = read_on(above.cited, cited)
            parents[-1] = above._replace(
                wording=f"{above.wording} {wording}", unit=unit or above.unit, cited=cited
            )
        else:
            parents = [_Parent("number", (), wording, unit, cited)]
        rate_above, is_item_above = rate, is_item
        own = parents[-1]
        if not rate:
            headings[own.cited.number] = own.cited.wording
        yield RateRow(
            table, position, tuple(filter(None, names)), own.wording, own.numbers, own.unit, rate, own.cited
        )


def _kind_of(label: str, parents: Sequence[_Parent]) -> str:
    follows_h = any(number.endswith(" h") for parent in parents for number in parent.numbers)
    if re.fullmatch("[ivx]+", label.lower()) and not follows_h:
        return "roman"
    return "capital" if label.isupper() else "letter"


def _with_lost_zeros(numbers: list[str]) -> list[str]:
    """Restore the last zero of an item number. Excel keeps 12.10 as 12.1, but it follows 12.9."""
    last = None
    for position, number in enumerate(numbers):
        expected = f"{last[1]}.{int(last[2]) + 1}" if last else ""
        if number and expected.endswith("0") and number == expected.rstrip("0"):
            numbers[position] = expected
        last = re.fullmatch(r"(\d+)\.(\d{1,4})", numbers[position]) or last
    return numbers


def require_item(key: str, setting: str) -> None:
    if key not in ITEMS:
        raise InputError(f"{setting}.{key}: there is no such item. {nearest_hint(key, ITEMS)}", setting)


def mapped_rows(path: Path, rows: Sequence[RateRow], estimate: Estimate) -> list[tuple[str, RateRow]]:
    """Return the row that the project names for each item: by its number, its whole wording, or a part of that."""

    def as_number(text: str) -> list[str]:
        return re.findall(r"\d+|[^\W\d]+", text.casefold())

    rated, mapped = [row for row in rows if row.rate], []
    for key, name in (estimate.rate_items or {}).items():
        require_item(key, "estimate.rate_items")
        found = [row for row in rated if as_number(name) in map(as_number, row.numbers)]
        if not found and squash(name) and not re.fullmatch(r"[\d.]+\W*([a-z]{1,3}\W*){0,2}", name.lower()):
            found = [row for row in rated if squash(name) in map(squash, row.names)]
            found = found or [row for row in rated if squash(name) in squash(row.wording)]
        if len(found) != 1:
            places = listed((row.table.place(row.position) for row in found), 3)
            cause = f"fits more than one row ({places})" if found else "fits no row that has a rate"
            raise InputError(
                f"estimate.rate_items.{key} = {name!r} {cause}. Give the item's number, or words that only its description has.",
                "estimate.rate_items",
                at=path,
            )
        mapped.append((key, found[0]))
    return mapped


_LABEL = re.compile(r"\(?(?:[a-z]|[ivx]+)(?:[).](?=\s|$)|$)|\((?:[a-z]|[ivx]+)\)", re.IGNORECASE)
_KEY = re.compile(r"[a-z]\w*_\w+", re.IGNORECASE)


def own_citation(numbers: Sequence[str], item: str, description: str) -> AgencyItem:
    """Return the item number and description in one row, without the rows above. `item` may be a number, a label, our key or a description."""
    is_wording = re.search(r"[^\W\d]{3}|[\u0900-\u0963]{3}", item) and not (
        _KEY.fullmatch(item) or _LABEL.fullmatch(item)
    )
    wording = description or (item if is_wording else "")
    return AgencyItem(next((number for number in numbers if number != wording), ""), _join(wording))


def under_heading(own: AgencyItem, headings: dict[str, str]) -> AgencyItem:
    """Put the wording of heading 7.1 before that of item 7.1.1, if 7.1 has no rate. A chapter's title, numbered 7, is left out."""
    parts = own.number.split(".")
    above = (".".join(parts[:count]) for count in range(len(parts) - 1, 1, -1))
    heading = next((headings[number] for number in above if number in headings), "")
    return own._replace(wording=_join(heading, own.wording))


def read_on(above: AgencyItem, own: AgencyItem, label_cells: Sequence[str] = ()) -> AgencyItem:
    """Return the number and description of `above`, continued by `own`: a sub-item, labelled in `label_cells`, or the next line of text."""
    label = next((found[0] for cell in label_cells if (found := _LABEL.match(cell))), "")
    return AgencyItem(above.number and _join(above.number, label), _join(above.wording, own.wording))


def _join(*texts: str) -> str:
    return " ".join(" ".join(texts).split())


@dataclass(frozen=True, eq=False)
class Rates(FromFile):
    by_item: dict[str, float]  # in our units. An item that is left out is unpriced
    agency_items: dict[str, AgencyItem]  # where the file says more of an item than we do


def rates_table(cells: Cells, inputs: Inputs, estimate: Estimate) -> DataTable | None:
    naming = Naming(
        "estimate.rate_headings", estimate.rate_headings or {}, inputs.ignore_columns, inputs.decimal
    )
    require_roles(naming, VOCABULARY)
    table = headed_table(
        cells, VOCABULARY, lambda roles: "rate" in roles and not roles.isdisjoint(NAMING_ROLES[:4]), naming
    )
    if table is None and len(cells.rows[0]) == 2 and squash(cells.rows[0][0]) in OUR_KEYS:
        columns = {"item": TableColumn(0, "the item"), "rate": TableColumn(1, "the rate")}
        return DataTable(ReadLog(cells.path), cells, columns, range(len(cells.rows)), naming)
    return table


def rates_in(book: SheetCells, inputs: Inputs, estimate: Estimate) -> Rates:
    path = book.path
    if estimate.rates_sheet and fold_case(book.sheets[0].sheet) != fold_case(estimate.rates_sheet):
        raise book.error(
            f"it has no sheet {estimate.rates_sheet!r}. Set estimate.rates_sheet to one of: {listed(repr(cells.sheet) for cells in book.sheets)}.",
            "estimate.rates_sheet",
        )
    tables = [table for cells in book.preferring("rates") if (table := rates_table(cells, inputs, estimate))]
    if not tables:
        raise book.error(
            f"no row names the columns of a table of rates. {headings_seen(book.sheets[0])} Head them Item and Rate, or name "
            "them with estimate.rate_headings.item and .rate.",
            "estimate.rate_headings",
        )
    tables = [_with_units_found(table) for table in tables]
    rows = [row for table in tables for row in rows_of(table)]
    priced = mapped_rows(path, rows, estimate)
    priced += [(key, row) for row in rows if (key := _key_of(row)) and key not in (estimate.rate_items or ())]
    read_log = ReadLog(path)
    _log_other_rows(read_log, rows, [row for _, row in priced], is_mapped=bool(estimate.rate_items))
    rates: dict[str, float] = {}
    for key, row in priced:
        rate = _rate_of(key, row, read_log)
        if not math.isnan(rate) and rates.setdefault(key, rate) != rate:
            keys = ["estimate.rates_sheet"] if len(tables) > 1 else []
            cure = f", or name a sheet with {keys[0]}" if keys else ""
            raise row.table.error(row.position, f"{key} already has another rate. Keep one{cure}", *keys)
    read_log.used.append(counted(len(rates), "rate"))
    for table in tables:
        log_columns(table, not_used=("quantity", "amount", "serial"))
    read_logs = [*(table.read_log for table in tables), read_log]
    whole = book.combined_log([table.cells for table in tables], read_logs)
    return Rates(whole, rates, _agency_items(priced, estimate))


def _agency_items(priced: Sequence[tuple[str, RateRow]], estimate: Estimate) -> dict[str, AgencyItem]:
    items: dict[str, AgencyItem] = {}
    for key, row in sorted(priced, key=lambda each: not each[1].rate):  # a row with a rate comes first
        number, wording = row.cited.number, row.cited.wording
        # A table of our own items may count its rows, and that is not an item number.
        only_counts = number.rstrip(".").isdecimal() and number in row.table.texts("serial")
        is_converted = row.rate and size_in(row.unit, ITEMS[key].unit) not in (None, 1)
        own = AgencyItem(
            number="" if only_counts and key not in (estimate.rate_items or ()) else number,
            wording="" if OUR_KEYS.get(squash(wording)) == key else wording,
            quoted_rate=f"{row.rate} per {row.unit.removeprefix('per ')}" if is_converted else "",
        )
        items.setdefault(key, own)
    return {key: item for key, item in items.items() if any(item)}


def _with_units_found(table: DataTable) -> DataTable:
    """Return the table with a column of units. If none is headed Unit or Per, take an unread column that holds only units, if there is one."""
    if "unit" in table.columns or "per" in table.columns:
        return table
    for column, _ in unread_columns(table):
        texts = list(filter(None, table.texts_in(column)))
        if all(map(is_unit, texts)):
            return replace(table, columns={**table.columns, "unit": column})
        if any(map(is_unit, texts)):
            table.read_log.warn_unread(
                column.title, "It holds what may be units. Put those in a column headed Unit."
            )
    return table


def _require_whole_amount(row: RateRow) -> None:
    """Refuse a rate that was split in two, as 5,400 with no quotes is in a comma-separated file."""
    table, after = row.table, row.table.columns["rate"].index_ + 1
    cells = table.row(row.position)
    heading, next_cell = cell_at(table.header, after), cell_at(cells, after)
    has_slipped = any(cells[max(len(table.header), 2) :]) or not heading or is_one_of(heading, words.CODE)
    looks_split = re.fullmatch(r"\D*\d{1,3}", row.rate) and re.fullmatch(r"\d{2,3}(\.\d+)?\D{0,3}", next_cell)
    if table.cells.separator == "," and has_slipped and looks_split:
        raise table.error(
            row.position,
            f"the rate {row.rate},{cells[after]} is split at its comma. Put it in quotes, or write it without",
        )


def _key_of(row: RateRow) -> str | None:
    return next((OUR_KEYS[squash(name)] for name in row.names if squash(name) in OUR_KEYS), None)


def _log_other_rows(
    read_log: ReadLog, rows: Sequence[RateRow], used: Sequence[RateRow], *, is_mapped: bool
) -> None:
    others = [row for row in rows if row not in used and not _key_of(row) and row.rate]
    for row in others:
        if mistyped := next(
            (name for name in row.names[:1] if re.fullmatch(r"[a-z]\w*_\w+", name.lower())), None
        ):
            hint = nearest_hint(word(mistyped), ITEMS).rstrip(".")
            raise row.table.error(row.position, f"{mistyped!r} is not an item. {hint}")
    cure = 'Say which row prices each of our items with estimate.rate_items, such as estimate.rate_items.masonry_mortar_m3 = "12.7".'
    if not used:
        raise read_log.error(
            f"none of its rows is one of our items by its key or wording. {cure}", "estimate.rate_items"
        )
    if others:
        what = f"{counted(len(others), 'row')}, {listed((repr(max(row.names, key=len, default='')[:40]) for row in others), 3)}"
        if is_mapped:
            read_log.left.append(what)
        else:
            read_log.warn_unread(
                what, f"They are not our items by their keys or wording. {cure}", "estimate.rate_items"
            )


def _rate_of(key: str, row: RateRow, read_log: ReadLog) -> float:
    """Return a row's rate, converted to the unit in which roadwalls measures the item `key`, or NaN if it is blank."""
    table, written = row.table, _AMOUNT.fullmatch(row.rate[:80])
    # The decimal mark is worked out from the whole column.
    money = replace(table, columns={"rate": table.columns["rate"]}, is_money=True)
    rate = money.number_at("rate", row.position, written["number"] if written else row.rate, math.nan)
    if table.cells.separator is None and re.fullmatch(
        r"[1-9]\d{0,2}\.\d\d0", row.rate
    ):  # a true number has no last 0
        raise table.error(
            row.position,
            f"the rate {row.rate!r} is text, and its point could separate decimals or thousands. Type it as a number",
        )
    if rate < 0:
        raise table.error(row.position, f"the rate of {key} cannot be negative")
    _require_whole_amount(row)
    heading = table.columns["rate"].heading
    rate *= _multiple_in((written and written["lakh"]) or heading)
    titles = (cell for above in table.cells.rows[: table.body[0]] for cell in above if cell != heading)
    if multiple := next(filter(_MULTIPLE_IN_A_TITLE.search, titles), None):
        read_log.warn(
            f"it says {multiple[:60]!r}, but the rates were taken as they stand. If that is meant, head their column so, as Rate (Rs in thousands)."
        )
    per_unit = re.search(r"(?i)(?:\bper\b|/)\s*(?!unit)([^)\]]+)", heading)
    ours = ITEMS[key].unit
    unit = (
        (written and written["unit"]) or row.unit or (per_unit[1] if per_unit and is_unit(per_unit[1]) else "")
    )
    size = size_in(unit, ours) if unit.strip("-– ") else 1.0
    if size is None:
        raise table.error(
            row.position,
            f"the unit is {unit[:20]!r}, but {key} is measured by the {ours.rstrip('.')}. Give its rate in that unit",
        )
    if size != 1:
        read_log.units.append(f"{key} per {unit.removeprefix('per ').strip('/ ')}, taken as {size:.4g} {ours}")
    return rate / size


def _multiple_in(text: str) -> float:
    return next(
        (multiple for word, multiple in _MULTIPLES.items() if re.search(rf"(?i)(?<!\d)({word})", text)), 1.0
    )


_FOOT_M = METRES_PER["ft"]
# For each of our units: how many of it each written unit holds. "MT" is a metre or a tonne, as the item is measured.
_SIZES = {
    "m³": {
        1.0: "m3 cum cumt cumtr cubm cubicm cubicmetre cubicmeter cmt cbm घमि घनमीटर",
        _FOOT_M**3: "cft cuft ft3",
    },
    "m²": {1.0: "m2 sqm sqmt sqmtr squaremetre squaremeter smt वमि वर्गमीटर", _FOOT_M**2: "sft sqft ft2"},
    "m": {
        1.0: "m rm rmt mt mtr metre meter runningmetre runningmeter lm रमि मीटर",
        _FOOT_M: "rft ft",
        1000.0: "km",
    },
    "kg": {
        1.0: "kg kilogram केजी किग्रा",
        100.0: "q qtl qntl quintal क्विंटल",
        1000.0: "t mt ton tonne metricton metrictonne टन",
    },
    "no.": {1.0: "no number each ea nr pc piece गोटा नग"},
}


def size_in(written: str, ours: str) -> float | None:
    """Return the size of the unit `written` in the unit `ours`, such as 1000 for tonne and kg, or None if it cannot be converted."""
    text = unicodedata.normalize("NFKC", written).lower().strip()
    if re.fullmatch(r"m[?\ufffd]", text) and ours in ("m²", "m³"):  # its power was lost in saving
        return 1.0
    found = re.fullmatch(
        rf"(?:{CURRENCY}\s*(?=per|/))?(?:per|/)?\s*(%|[1-9]\d{{0,3}})?\s*(\D.*)", text, re.DOTALL
    )
    if found is None:
        return None
    multiple, name = float((found[1] or "1").replace("%", "100")), squash(found[2])
    for size, names in _SIZES[ours].items():
        if not {name, name.removesuffix("s")}.isdisjoint(map(squash, names.split())):
            return multiple * size
    return None


def is_unit(written: str) -> bool:
    return any(size_in(written, ours) for ours in _SIZES)
