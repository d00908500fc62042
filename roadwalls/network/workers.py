"""Where a network's roads run: in this process, or in several. A job is tried again if its worker is lost."""

import time
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeVar

from roadwalls.common.workers import Worker, WorkerLost, pickle_call, run_into
from roadwalls.errors import InputError, missing_extra

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
# Shows the user one line of text.
Tell = Callable[[str], None]
MAX_TRIES = 3
_POLL_S = 0.25


@dataclass(frozen=True)
class NetworkOptions:
    """How a project of several roads is to be run."""

    jobs: int | None = None  # the maximum number of roads at once
    scheduler: str | None = None  # a Dask cluster's address
    afresh: bool = False

    def __post_init__(self) -> None:
        if self.scheduler == "":
            raise InputError("--scheduler is blank. Give an address such as tcp://10.0.0.5:8786.")
        if self.scheduler and not find_spec("distributed"):
            raise missing_extra("--scheduler", "cluster")

    @property
    def is_shared_out(self) -> bool:
        return bool(self.scheduler) or (self.jobs or 1) > 1


class Workers(Executor, ABC):
    """An executor with no queue. A worker has one job at a time, so losing it affects no other job.

    Call `submit` only while a worker is idle. `shutdown` abandons the jobs that are running.
    """

    are_remote = False  # remote workers may not see this computer's folders

    @abstractmethod
    def count_idle(self) -> int:
        """Count the idle workers, and look for lost ones. Raises RoadwallsError if no job can run any more."""


class Serial(Workers):
    """This process is the only worker."""

    def count_idle(self) -> int:
        return 1

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return run_into(Future(), partial(function, *arguments, **keywords))


class Processes(Workers):
    """Worker processes on this computer. Each one starts when it is first needed."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[Worker] = []

    def count_idle(self) -> int:
        return self._count - sum(not worker.last_task.done() for worker in self._workers)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        request = pickle_call(function, *arguments, **keywords)
        self._workers = [each for each in self._workers if each.process.is_alive() or not each.last_task.done()]
        worker = next((each for each in self._workers if each.last_task.done()), None)
        if worker is None:
            self._workers.append(worker := Worker(self._count))
        return worker.start_task(partial(worker.call, request))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for worker in self._workers:
            worker.stop()


def run_each(
    workers: Workers,
    function: Callable[[_Job], _Result],
    jobs: Iterable[_Job],
    on_retry: Callable[[_Job], None],
) -> Iterator[tuple[_Job, _Result | None]]:
    """Yield each job and its result as it ends. The result is None if every try lost its worker or ran out of memory."""
    waiting = deque(enumerate(jobs))
    running: dict[Future[_Result], tuple[int, _Job]] = {}
    losses: Counter[int] = Counter()

    def may_start(number: int) -> bool:
        """Return whether this job may start now. A job's last try runs alone, because other jobs may have used up the memory."""
        together = [number, *(other for other, _ in running.values())]
        return not running or all(losses[each] < MAX_TRIES - 1 for each in together)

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
            if losses[number] == MAX_TRIES:
                yield job, None
            else:
                on_retry(job)
                waiting.append((number, job))
