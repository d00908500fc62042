"""The names that a setting could take in the files being read, for whoever wants to show them as a list."""

import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

# By dotted setting. For a table of names, its key and a dot gives what may be named.
Offers = dict[str, list[str]]
_MOST_NAMES = 3000
_OFFERS: ContextVar[Offers | None] = ContextVar("offers", default=None)


def offer(key: str, names: Iterable[str]) -> None:
    if (offers := _OFFERS.get()) is not None:
        offers[key] = list(dict.fromkeys([*offers.get(key, ()), *islice(filter(None, names), _MOST_NAMES)]))


@contextlib.contextmanager
def collecting_offers(offers: Offers) -> Iterator[None]:
    """They are added to `offers` even if the reading then fails."""
    token = _OFFERS.set(offers)
    try:
        yield
    finally:
        _OFFERS.reset(token)


def sheets_key(path: Path) -> str:
    """A workbook offers its sheets under this, since it does not know which setting will choose among them."""
    return f"sheets of {path.name}"
