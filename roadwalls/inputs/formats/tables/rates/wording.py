"""The number and the whole wording by which a tender cites each row of a schedule of rates."""

import re
from collections.abc import Sequence

from roadwalls.common.agency_item import AgencyItem

_LABEL = re.compile(r"\(?(?:[a-z]|[ivx]+)(?:[).](?=\s|$)|$)|\((?:[a-z]|[ivx]+)\)", re.IGNORECASE)
_KEY = re.compile(r"[a-z]\w*_\w+", re.IGNORECASE)


def own_citation(numbers: Sequence[str], item: str, description: str) -> AgencyItem:
    """From a row's own cells. An Item column may hold a number, a sub-item's label, our key, or the wording."""
    is_wording = re.search(r"[^\W\d]{3}|[\u0900-\u0963]{3}", item) and not (
        _KEY.fullmatch(item) or _LABEL.fullmatch(item)
    )
    wording = description or (item if is_wording else "")
    return AgencyItem(next((number for number in numbers if number != wording), ""), _join(wording))


def under_heading(own: AgencyItem, headings: dict[str, str]) -> AgencyItem:
    """Item 7.1.1 reads on from 7.1, where that has no rate. A chapter's title, numbered 7, is no part of it."""
    parts = own.number.split(".")
    above = (".".join(parts[:count]) for count in range(len(parts) - 1, 1, -1))
    heading = next((headings[number] for number in above if number in headings), "")
    return own._replace(wording=_join(heading, own.wording))


def read_on(above: AgencyItem, own: AgencyItem, label_cells: Sequence[str] = ()) -> AgencyItem:
    """A sub-item, whose label is in one of `label_cells`, or the next line of a wording."""
    label = next((found[0] for cell in label_cells if (found := _LABEL.match(cell))), "")
    return AgencyItem(above.number and _join(above.number, label), _join(above.wording, own.wording))


def _join(*texts: str) -> str:
    return " ".join(" ".join(texts).split())
