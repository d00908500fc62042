"""What a command that plans a road sets up before it loads its libraries."""

import atexit
import contextlib
import gc
from collections.abc import Iterator

import click

from roadwalls.common.speed_ups import collect_seldom, load_pyogrio_without_pandas

OWN_PROCESS = "roadwalls is this process's program, and not called by another"


@contextlib.contextmanager
def use_all_cores() -> Iterator[None]:
    """Start the workers first, so that they load their libraries while this process loads its own."""
    from roadwalls.common.workers import worker_processes

    atexit.register(gc.freeze)  # or Python spends half a second looking for garbage as it ends
    with worker_processes(), collect_seldom():
        if click.get_current_context().obj == OWN_PROCESS:
            load_pyogrio_without_pandas()
        yield
        # Move the plan to the oldest generation, or the garbage collector would search all of it as this block ends.
        gc.freeze()
        gc.unfreeze()
