"""Read-only mappings and arrays, which stay read-only when they are pickled."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

_CONTAINERS = (tuple, dict)
_ARRAYS_AND_CONTAINERS = (np.ndarray, *_CONTAINERS)


class FrozenMap(dict[Any, Any]):
    """A read-only dict. Unlike a mapping proxy, it can be pickled and written as JSON."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A plan cannot be changed. Copy this with dict() first.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return freeze_map, (dict(self),)


class LockedArrays:
    """A base for a frozen dataclass, which makes its arrays read-only too."""

    def __post_init__(self) -> None:
        lock_arrays(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        lock_arrays(state)


def lock_arrays(value: object) -> None:
    """Make an array read-only, or every array in a tuple or a dict."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, _CONTAINERS):
        for member in value.values() if isinstance(value, dict) else value:
            if isinstance(member, _ARRAYS_AND_CONTAINERS):
                lock_arrays(member)


def freeze_map(values: Mapping[Any, Any]) -> FrozenMap:
    frozen = FrozenMap(values)
    lock_arrays(frozen)
    return frozen


EMPTY_MAP = FrozenMap()
