"""What a command that plans a road sets up before it loads its libraries."""

import atexit
import contextlib
import gc
from collections.abc import Iterator

import click

from roadwalls.common.speed_ups import collect_seldom, load_pyogrio_without_pandas

OWN_PROCESS = "roadwalls is this process's program, and not called by another"


@contextlib.contextmanager
def whole_machine() -> Iterator[None]:
    """Workers load their libraries while this process does."""
    from roadwalls.common.workers import worker_processes

    atexit.register(gc.freeze)  # or Python spends half a second looking for garbage as it ends
    with worker_processes(), collect_seldom():
        if click.get_current_context().obj == OWN_PROCESS:
            load_pyogrio_without_pandas()
        yield
        # This makes all that was planned old, which spares the collector one long search when it is let loose.
        gc.freeze()
        gc.unfreeze()
