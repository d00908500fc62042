"""Mappings and arrays that cannot be changed, and that stay so when they are pickled."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

_HOLDERS = (tuple, dict)
_ARRAYS_AND_HOLDERS = (np.ndarray, *_HOLDERS)


class FrozenMap(dict[Any, Any]):
    """Unlike a mapping proxy, it can be pickled and dumped as JSON."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A plan cannot be changed. Copy this with dict() first.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return freeze_map, (dict(self),)


class LockedArrays:
    """For a frozen dataclass, whose arrays would otherwise still be open to change."""

    def __post_init__(self) -> None:
        lock_arrays(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        lock_arrays(state)


def lock_arrays(value: object) -> None:
    """Make an array read-only, or every array in a tuple or a dict."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, _HOLDERS):
        for member in value.values() if isinstance(value, dict) else value:
            if isinstance(member, _ARRAYS_AND_HOLDERS):
                lock_arrays(member)


def freeze_map(values: Mapping[Any, Any]) -> FrozenMap:
    frozen = FrozenMap(values)
    lock_arrays(frozen)
    return frozen


EMPTY_MAP = FrozenMap()
