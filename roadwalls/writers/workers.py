"""Worker processes for long jobs, started by spawn on every system."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextvars import ContextVar
from typing import Any

from roadwalls.errors import OutputError

# A spawned worker imports the main script again. Our command line is safe to import; a user's script may not be.
SPAWNING_IS_SAFE: ContextVar[bool] = ContextVar("spawning_is_safe", default=False)
_MOST_WORKERS = 4


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def leave_with_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextlib.contextmanager
def worker_pool(jobs: int) -> Iterator[Callable[..., None]]:
    """Gives submit(function, *arguments). All that was submitted is done when the block ends."""
    workers = min(jobs, os.cpu_count() or 1, _MOST_WORKERS)
    if workers < 2 or not SPAWNING_IS_SAFE.get():
        yield lambda function, *arguments: function(*arguments)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    running: set[Future[Any]] = set()

    def drain(to: int) -> None:
        while len(running) > to:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                running.remove(future)
                future.result()

    def submit(function: Callable[..., None], *arguments: Any) -> None:
        drain(workers)  # waiting jobs hold their drawings in memory
        running.add(pool.submit(function, *arguments))

    others = set(multiprocessing.active_children())
    try:
        yield submit
        drain(0)
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenProcessPool):
            raise OutputError(
                "A drawing worker stopped, perhaps for lack of memory. The last good outputs are unchanged."
            ) from None
        raise
    finally:
        pool.shutdown(cancel_futures=True)
