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

from roadwalls.common.cores import cores
from roadwalls.errors import OutputError

# A spawned worker imports the main script again. Our command line is safe to import; a user's script may not be.
SPAWNING_IS_SAFE: ContextVar[bool] = ContextVar("spawning_is_safe", default=False)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def leave_with_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class _Workers:
    """They start only when they are first given work."""

    def __init__(self) -> None:
        self.count = cores()
        self.pool = ProcessPoolExecutor(self.count, multiprocessing.get_context("spawn"), _start_worker)
        self._running: set[Future[Any]] = set()

    def drain(self, to: int) -> None:
        while len(self._running) > to:
            for future in wait(self._running, return_when=FIRST_COMPLETED).done:
                self._running.remove(future)
                future.result()

    def submit(self, function: Callable[..., None], *arguments: Any) -> None:
        self.drain(self.count)  # waiting jobs hold their drawings in memory
        self._running.add(self.pool.submit(function, *arguments))


_WORKERS: ContextVar[_Workers | None] = ContextVar("workers", default=None)


def hand_off(function: Callable[..., None], *arguments: Any) -> None:
    """To a worker inside `worker_pool`, which ends only when it is done. Elsewhere, it is done at once."""
    workers = _WORKERS.get()
    if workers:
        workers.submit(function, *arguments)
    else:
        function(*arguments)


@contextlib.contextmanager
def worker_pool(worthwhile: bool) -> Iterator[None]:
    if not (worthwhile and SPAWNING_IS_SAFE.get() and cores() > 1):
        yield
        return
    workers = _Workers()
    others = set(multiprocessing.active_children())
    token = _WORKERS.set(workers)
    try:
        yield
        workers.drain(0)
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenProcessPool):
            raise OutputError(
                "A drawing worker stopped, perhaps for lack of memory. The last good outputs are unchanged."
            ) from None
        raise
    finally:
        _WORKERS.reset(token)
        workers.pool.shutdown(cancel_futures=True)
