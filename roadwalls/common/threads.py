"""Array work on several cores. NumPy lets go of Python's lock while it computes, so threads are enough."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from roadwalls.common.cores import cores

_Result = TypeVar("_Result")


def in_threads(function: Callable[..., _Result], jobs: Iterable[tuple[Any, ...]]) -> Iterator[_Result]:
    """Results in the order of the jobs, of which only a few are held at a time."""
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
