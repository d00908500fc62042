"""How this process runs a long task: its cores, threads, context variables and garbage collector."""

import contextlib
import gc
import importlib
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_Value = TypeVar("_Value")
_MAX_CORES = 4
_process_count = 1


def cores() -> int:
    """Return the number of cores that this process may use."""
    return max(1, min((os.cpu_count() or 1) // _process_count, _MAX_CORES))


def share_cores(process_count: int) -> None:
    """Record that this many processes, including this one, share the computer's cores."""
    global _process_count
    _process_count = process_count


def in_threads(function: Callable[..., _Result], jobs: Iterable[tuple[Any, ...]]) -> Iterator[_Result]:
    """Yield each job's result, in order. Only a few are in memory at once; `Executor.map` would hold them all."""
    count = cores()  # NumPy releases Python's lock while it computes
    pool = ThreadPoolExecutor(count)
    waiting: deque[Future[_Result]] = deque()
    try:
        for job in jobs:
            waiting.append(pool.submit(function, *job))
            if len(waiting) > count:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def set_for_block(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    """Set a context variable for one `with` block, in one thread."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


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
