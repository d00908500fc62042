"""The names that a setting could take in the files being read, for whoever wants to show them as a list."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from roadwalls.common.context import set_for_block

# By dotted setting. For a table of names, its key and a dot gives what may be named.
Offers = dict[str, list[str]]
_MOST_NAMES = 3000
_OFFERS: ContextVar[Offers | None] = ContextVar("offers", default=None)


def offer(key: str, names: Iterable[str]) -> None:
    if (offers := _OFFERS.get()) is not None:
        offers[key] = list(dict.fromkeys([*offers.get(key, ()), *islice(filter(None, names), _MOST_NAMES)]))


def collecting_offers(offers: Offers) -> AbstractContextManager[None]:
    """They are added to `offers` even if the reading then fails."""
    return set_for_block(_OFFERS, offers)


def sheets_key(path: Path) -> str:
    """A workbook offers its sheets under this, since it does not know which setting will choose among them."""
    return f"sheets of {path.name}"
