"""Two changes to Python's own behaviour that make a run faster."""

import contextlib
import gc
import importlib
import sys
from collections.abc import Iterator


@contextlib.contextmanager
def collect_seldom() -> Iterator[None]:
    """Run the garbage collector less often. A plan is millions of small objects, and they all stay in use."""
    before = gc.get_threshold()
    gc.set_threshold(2_000_000, 20, 100)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def load_pyogrio_without_pandas() -> None:
    """Import pyogrio while pandas is hidden, which saves a third of a second and 50 MB. We use only its arrays.

    Afterwards geopandas cannot read files in this process, so never call this in a user's own program.
    """
    hidden = [name for name in ("geopandas", "pandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        importlib.import_module("pyogrio")
    finally:
        for name in hidden:
            del sys.modules[name]
