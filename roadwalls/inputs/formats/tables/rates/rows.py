"""The rows of a schedule of rates, each with the full number and wording by which a tender cites it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from roadwalls.codes.items import ITEMS
from roadwalls.common.source_records import AgencyItem
from roadwalls.errors import InputError, listed, nearest_hint
from roadwalls.inputs.formats.tables.headers import squash
from roadwalls.inputs.formats.tables.table import DataTable
from roadwalls.settings.estimate import Estimate

NAMING_ROLES = ("item", "description", "number", "quantity", "serial")
OUR_KEYS = {squash(name): key for key, item in ITEMS.items() for name in (key, item.description)}
_SUB_ITEM = re.compile(r"\(?([a-z]|[ivx]+)(?:[).]|$)", re.IGNORECASE)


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
    """Return the number and wording in a row's own cells. An Item column may hold a number, a label, our key or the wording."""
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
    """Join a row to the one above. It is a sub-item, with its label in one of `label_cells`, or the next line of the wording."""
    label = next((found[0] for cell in label_cells if (found := _LABEL.match(cell))), "")
    return AgencyItem(above.number and _join(above.number, label), _join(above.wording, own.wording))


def _join(*texts: str) -> str:
    return " ".join(" ".join(texts).split())
