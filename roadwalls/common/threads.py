"""How many cores one road may use, and array work in threads. NumPy releases Python's lock while it computes."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_MAX_CORES = 4
_process_count = 1


def cores() -> int:
    """Return the number of cores that this process may use: its equal share of the computer's, from 1 to _MAX_CORES."""
    return max(1, min((os.cpu_count() or 1) // _process_count, _MAX_CORES))


def share_cores(process_count: int) -> None:
    """Record that this many processes, including this one, share the computer's cores."""
    global _process_count
    _process_count = process_count


def in_threads(function: Callable[..., _Result], jobs: Iterable[tuple[Any, ...]]) -> Iterator[_Result]:
    """Yield each job's result, in order. Only a few are in memory at once; `Executor.map` would hold them all."""
    count = cores()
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
