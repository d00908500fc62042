"""Picking one of a file's layers, sheets or alignments by its name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from roadwalls.errors import InputError, listed


def fold_case(text: Any) -> str:
    return " ".join(str(text).split()).casefold()


_Choice = TypeVar("_Choice")


def choose(
    path: Path, choices: Sequence[tuple[str, _Choice]], wanted: str | None, noun: str, key: str
) -> _Choice:
    """The named choice, or the only one."""
    matches = [choice for name, choice in choices if wanted is None or name == wanted]
    matches = matches or [choice for name, choice in choices if fold_case(name) == fold_case(wanted)]
    if len(matches) == 1:
        return matches[0]
    if not choices:
        raise InputError(f"{path}: it holds no {noun}. `roadwalls inspect` shows what it does hold.")
    names = listed(repr(name) for name, _ in choices)
    if wanted is None:
        raise InputError(f"{path}: it holds more than one {noun}. Set {key} to one of: {names}.")
    count = "more than one" if matches else "no"
    raise InputError(f"{path}: it has {count} {noun} named {wanted!r}. Set {key} to one of: {names}.")
