"""Worker processes on this computer, started by spawn on every system."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any

from roadwalls.common.child_process import follow_parent
from roadwalls.common.cores import share_cores
from roadwalls.network.workers.protocol import WorkerLost, Workers


class Processes(Workers):
    """Each is a pool of one, since a pool that loses a process fails every job in it. It starts with its first job."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._last_jobs: dict[ProcessPoolExecutor, Future[Any]] = {}
        self._others = set(multiprocessing.active_children())

    def count_idle(self) -> int:
        return self._count - sum(not job.done() for job in self._last_jobs.values())

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        pool = next((pool for pool, job in self._last_jobs.items() if job.done()), None)
        if pool is None:
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start, (self._count,))
        job: Future[Any] = Future()
        self._last_jobs[pool] = job
        try:
            pool.submit(function, *arguments, **keywords).add_done_callback(partial(_settle, job))
        except BrokenProcessPool:
            del self._last_jobs[pool]
            pool.shutdown()
            return self.submit(function, *arguments, **keywords)
        return job

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for process in set(multiprocessing.active_children()) - self._others:
            process.kill()
        for pool in self._last_jobs:
            pool.shutdown(wait)


def _start(count: int) -> None:
    follow_parent()
    share_cores(count)


def _settle(job: Future[Any], ended: Future[Any]) -> None:
    if error := ended.exception():
        job.set_exception(WorkerLost() if isinstance(error, BrokenProcessPool) else error)
    else:
        job.set_result(ended.result())
