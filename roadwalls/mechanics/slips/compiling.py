"""Numba's decorators for the two kernels. A kernel is compiled on first use, which takes about 20 s, and is cached for later runs."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Sums may be taken in any order, which lets the processor work on several slices at once.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
}
# The option is described under numba.extending.register_jitable. Without it, counting references to arrays takes a
# third of the time.
_NO_NEW_ARRAYS = {**_OPTIONS, "_nrt": False}
_SOURCES = (Path(__file__), *sorted(Path(__file__).parent.glob("*_kernel.py")))
_STAMP = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))


def inner(function: _Function) -> _Function:
    """Compile a function that only compiled code calls. It is copied into its caller, where it runs twice as fast [no formula]."""
    return numba.njit(forceinline=True, **_NO_NEW_ARRAYS)(function)


def apart(function: _Function) -> _Function:
    """Compile a function that only compiled code calls. It is not copied into its callers, which would be slow to compile [no formula]."""
    return numba.njit(**_NO_NEW_ARRAYS)(function)


def making_arrays(function: _Function) -> _Function:
    """Compile a function that only compiled code calls and that makes new arrays, which `inner` and `apart` do not allow [no formula]."""
    return numba.njit(**{**_OPTIONS, "_nrt": True})(function)


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache it on disk where that is possible [no formula]."""
    # Numba caches code by its name, and notices a change only to its own file, not to one that it calls.
    function.__qualname__ += f"_{_STAMP:08x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is no folder in which to cache it
        return numba.njit(**_OPTIONS)(function)
