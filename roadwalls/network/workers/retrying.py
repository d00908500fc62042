"""Keeps the workers busy, and tries a job again when its worker is lost."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

from roadwalls.network.workers.protocol import WorkerLost, Workers

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
MOST_TRIES = 3
_POLL_S = 0.25


def run_each(
    workers: Workers,
    function: Callable[[_Job], _Result],
    jobs: Iterable[_Job],
    on_retry: Callable[[_Job], None],
) -> Iterator[tuple[_Job, _Result | None]]:
    """Each job as it ends, with its result; or with None, if every try lost its worker or ran out of memory."""
    waiting = deque(enumerate(jobs))
    running: dict[Future[_Result], tuple[int, _Job]] = {}
    losses: Counter[int] = Counter()

    def may_start(number: int) -> bool:
        """A last try runs alone, as it may be the others that took the memory."""
        together = [number, *(other for other, _ in running.values())]
        return not running or all(losses[each] < MOST_TRIES - 1 for each in together)

    while waiting or running:
        for _ in range(workers.count_idle()):
            if waiting and may_start(waiting[0][0]):
                number, job = waiting.popleft()
                running[workers.submit(function, job)] = (number, job)
        if not running:
            time.sleep(_POLL_S)
        ended = wait(running, _POLL_S, FIRST_COMPLETED).done
        # Results go first, so that none is dropped when another job's error ends the run.
        for future in sorted(ended, key=lambda future: future.exception() is not None):
            number, job = running.pop(future)
            if not isinstance(future.exception(), WorkerLost | MemoryError):
                yield job, future.result()
                continue
            losses[number] += 1
            if losses[number] == MOST_TRIES:
                yield job, None
            else:
                on_retry(job)
                waiting.append((number, job))
