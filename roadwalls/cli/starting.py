"""What a command that plans a road sets up before it loads its libraries."""

import atexit
import contextlib
import gc
from collections.abc import Iterator

from roadwalls.common.garbage import collect_seldom


@contextlib.contextmanager
def whole_machine() -> Iterator[None]:
    """Workers load their libraries while this process does."""
    from roadwalls.common.workers import worker_processes

    atexit.register(gc.freeze)  # or Python spends half a second looking for garbage as it ends
    with worker_processes(), collect_seldom():
        yield
        # This makes all that was planned old, which spares the collector one long search when it is let loose.
        gc.freeze()
        gc.unfreeze()
