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

# The names in the files that each setting could take, for the app's lists. For a table of headings, its key
# followed by a dot gives the roles that may be named.
NamesFound = dict[str, list[str]]
_MAX_NAMES = 3000
_NAMES_FOUND: ContextVar[NamesFound | None] = ContextVar("offers", default=None)


def record_names(key: str, names: Iterable[str]) -> None:
    if (names_found := _NAMES_FOUND.get()) is not None:
        names_found[key] = list(
            dict.fromkeys([*names_found.get(key, ()), *islice(filter(None, names), _MAX_NAMES)])
        )


def collecting_names(names_found: NamesFound) -> AbstractContextManager[None]:
    """Collect in `names_found` the names that each setting could take, even if the reading then fails."""
    return set_for_block(_NAMES_FOUND, names_found)


def sheets_key(path: Path) -> str:
    """Return the key under which a workbook's sheets are recorded. The reader does not know which setting will choose among them."""
    return f"sheets of {path.name}"


def fold_case(text: Any) -> str:
    return " ".join(str(text).split()).casefold()


_Choice = TypeVar("_Choice")


def choose(
    path: Path, choices: Sequence[tuple[str, _Choice]], wanted: str | None, noun: str, key: str
) -> _Choice:
    """Return the choice that is named, or the only one. `key` is the setting that names it."""
    record_names(key, (name for name, _ in choices))
    matches = [choice for name, choice in choices if wanted is None or name == wanted]
    matches = matches or [choice for name, choice in choices if fold_case(name) == fold_case(wanted)]
    if len(matches) == 1:
        return matches[0]
    if not choices:
        raise InputError(f"it holds no {noun}.", at=path, advice=Advice.INSPECT_FILE)
    names = listed(repr(name) for name, _ in choices)
    if wanted is None:
        raise InputError(f"it holds more than one {noun}. Set {key} to one of: {names}.", key, at=path)
    count = "more than one" if matches else "no"
    raise InputError(f"it has {count} {noun} named {wanted!r}. Set {key} to one of: {names}.", key, at=path)


def choose_layer(path: Path, layers: Sequence[Any], wanted: str | None) -> Any:
    """Return the CAD or GIS layer that holds the centreline."""
    return choose(path, [(layer.name, layer) for layer in layers], wanted, "layer of lines", "inputs.layer")


def choose_ground(
    read_log: ReadLog,
    choices: Sequence[tuple[str, _Choice]],
    wanted: str | None,
    noun: str,
    key: str,
    is_other: Callable[[_Choice], bool] = lambda choice: False,
) -> _Choice:
    """Return the layer, sheet or surface named `wanted`. If none is named, return the only one, or the only one that may be existing ground."""
    names = [name for name, _ in choices]
    record_names(key, names)
    possible = [name for name, choice in choices if not is_not_ground(name) and not is_other(choice)]
    if wanted is None and len(names) > 1 and len(possible) == 1:
        wanted = possible[0]
        others = listed(repr(name) for name in names if name != wanted)
        read_log.warn_of_choice(f"the ground was taken to be {wanted!r}, by its name, and not {others}", key)
    elif wanted is None and len(names) == 1 and not possible:
        read_log.warn(
            f"its only {noun}, {names[0]!r}, seems not to be the existing ground, but was taken for it."
        )
    elif wanted is None and len(names) > 1 and key == "inputs.terrain_layer":
        raise read_log.error(
            f"it holds more than one {noun}. Set {key} to one of: {listed(map(repr, names))}; or to several, "
            "with commas, if they are parts of one survey.",
            key,
        )
    return choose(read_log.path, choices, wanted, noun, key)


def ground_files(names: Sequence[str], read_log: ReadLog) -> list[str]:
    """Return the file names, without those that suggest a DSM, a design or a hillshade, unless no others are left. Warn of those left out."""
    stems = {name: name.rpartition(".")[0] for name in names}
    levels = [name for name in names if not is_derived(stems[name])] or list(names)
    kept = [name for name in levels if not is_not_ground(stems[name])] or levels
    if others := [name for name in names if name not in kept]:
        read_log.warn_unread(
            listed(others, 12),
            "By its name it is not the bare ground. To use it, give it as the terrain itself.",
        )
    return kept
