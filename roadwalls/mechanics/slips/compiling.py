"""Numba, as the kernels use it. Each is compiled on first use, which takes about 20 s, and is kept for later runs."""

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
# The option is described under numba.extending.register_jitable. Without it, counting who holds each array takes a
# third of the time.
_NO_NEW_ARRAYS = {**_OPTIONS, "_nrt": False}
_SOURCES = (Path(__file__), *sorted(Path(__file__).parent.glob("*_kernel.py")))
_STAMP = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))


def inner(function: _Function) -> _Function:
    """For a function that only compiled code calls. Written into its caller, it runs twice as fast."""
    return numba.njit(forceinline=True, **_NO_NEW_ARRAYS)(function)


def apart(function: _Function) -> _Function:
    """The same, for one so large that a copy in each caller would be slow to compile."""
    return numba.njit(**_NO_NEW_ARRAYS)(function)


def making_arrays(function: _Function) -> _Function:
    """The same, for one that makes arrays of its own, which the two above cannot."""
    return numba.njit(**{**_OPTIONS, "_nrt": True})(function)


def compiled(function: _Function) -> _Function:
    # Numba keeps code by its name, and notices a change only to its own file, not to one that it calls.
    function.__qualname__ += f"_{_STAMP:08x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is no folder in which to keep it
        return numba.njit(**_OPTIONS)(function)
