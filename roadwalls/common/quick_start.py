"""A saving that only a process of our own may make."""

import importlib
import sys

_UNUSED = ("geopandas", "pandas")


def load_pyogrio_without_pandas() -> None:
    """pyogrio loads pandas if it finds it, which takes a third of a second and 50 MB. We use only its arrays.

    geopandas can then read no file in this process, so this must never be done in a caller's.
    """
    hidden = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        importlib.import_module("pyogrio")
    finally:
        for name in hidden:
            del sys.modules[name]
