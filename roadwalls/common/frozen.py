"""A dict that cannot be changed, and that unlike a mapping proxy can be pickled and dumped as JSON."""

from typing import Any, NoReturn


class FrozenMap(dict[str, Any]):
    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A plan cannot be changed. Copy this with dict() first.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (dict(self),)
