"""Picking one of a file's layers, sheets or alignments by its name."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from roadwalls.common.context import set_for_block
from roadwalls.errors import Advice, InputError, listed
from roadwalls.inputs.formats.common.surface_names import is_derived, is_not_ground
from roadwalls.inputs.formats.read_log import ReadLog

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


def fold_case(text: Any) -> str:
    return " ".join(str(text).split()).casefold()


_Choice = TypeVar("_Choice")


def choose(
    path: Path, choices: Sequence[tuple[str, _Choice]], wanted: str | None, noun: str, key: str
) -> _Choice:
    """The named choice, or the only one."""
    offer(key, (name for name, _ in choices))
    matches = [choice for name, choice in choices if wanted is None or name == wanted]
    matches = matches or [choice for name, choice in choices if fold_case(name) == fold_case(wanted)]
    if len(matches) == 1:
        return matches[0]
    if not choices:
        raise InputError(f"it holds no {noun}.", at=path, advice=Advice.INSPECT_FILE)
    names = listed(repr(name) for name, _ in choices)
    if wanted is None:
        raise InputError(f"{path}: it holds more than one {noun}. Set {key} to one of: {names}.")
    count = "more than one" if matches else "no"
    raise InputError(f"{path}: it has {count} {noun} named {wanted!r}. Set {key} to one of: {names}.")


def choose_ground(
    read_log: ReadLog,
    choices: Sequence[tuple[str, _Choice]],
    wanted: str | None,
    noun: str,
    key: str,
    is_other: Callable[[_Choice], bool] = lambda choice: False,
) -> _Choice:
    """As `choose`, but of several, the one that is evidently the ground: all the others are marked as something else."""
    names = [name for name, _ in choices]
    offer(key, names)
    possible = [name for name, choice in choices if not is_not_ground(name) and not is_other(choice)]
    if wanted is None and len(names) > 1 and len(possible) == 1:
        wanted = possible[0]
        others = listed(repr(name) for name in names if name != wanted)
        read_log.warn(f"the ground was taken to be {wanted!r}, by its name, and not {others}; {key} decides.")
    elif wanted is None and len(names) == 1 and not possible:
        read_log.warn(
            f"its only {noun}, {names[0]!r}, seems not to be the existing ground, but was taken for it."
        )
    elif wanted is None and len(names) > 1 and key == "inputs.terrain_layer":
        raise InputError(
            f"{read_log.path}: it holds more than one {noun}. Set {key} to one of: {listed(map(repr, names))}; or to several, "
            "with commas, if they are parts of one survey."
        )
    return choose(read_log.path, choices, wanted, noun, key)


def ground_files(names: Sequence[str], read_log: ReadLog) -> list[str]:
    """Of a folder's or an archive's files, those that are not named as something else, such as a DSM or a design."""
    stems = {name: name.rpartition(".")[0] for name in names}
    levels = [name for name in names if not is_derived(stems[name])] or list(names)
    kept = [name for name in levels if not is_not_ground(stems[name])] or levels
    if others := [name for name in names if name not in kept]:
        read_log.leave_aloud(
            listed(others, 12),
            "By its name it is not the bare ground. To use it, give it as the terrain itself.",
        )
    return kept
