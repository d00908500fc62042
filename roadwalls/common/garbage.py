"""Python's collector of garbage, held back while a plan is made or written."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collect_seldom() -> Iterator[None]:
    """A plan is millions of small objects that all stay alive; searching them often for garbage finds none."""
    before = gc.get_threshold()
    gc.set_threshold(2_000_000, 20, 100)
    try:
        yield
    finally:
        gc.set_threshold(*before)
