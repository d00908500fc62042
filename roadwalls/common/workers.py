"""Worker processes. One road shares its jobs with them, and a network gives each of them a whole road.

`ProcessPoolExecutor` is not used, for three reasons. It has no way to stop a running job. When it loses one process, it
fails every job. And it cannot keep a large value in a chosen process from one job to the next.
"""

import contextlib
import importlib
import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from roadwalls.common.context import set_for_block
from roadwalls.common.speed_ups import collect_seldom, load_pyogrio_without_pandas
from roadwalls.common.threads import cores, share_cores

_Shared = TypeVar("_Shared")
_Result = TypeVar("_Result")
# A worker for one road imports these while it is idle, in the order that its jobs will need them.
_IMPORTED_EARLY = (
    *("design.stages", "mechanics.slips.search_kernel", "inputs.formats.raster", "api"),
    *("outputs.drawing.files.dxf_files", "outputs.drawing.files.dxf_volume", "outputs.workbook", "outputs.gis"),
)
_MAX_JOBS = 16
_REPORT_EVERY_S = 0.2
_shared_in_worker: object = None


class WorkerLost(Exception):
    """The worker process ended before its job did."""


class Worker:
    """One process, which does one job at a time. `process_count` processes share this computer's cores."""

    def __init__(self, process_count: int, *, for_one_road: bool = False) -> None:
        spawn = multiprocessing.get_context("spawn")  # as on Windows, so that every system behaves alike
        # A two-way pipe would be a socket, so there are two one-way pipes.
        (requests, self._requests), (self._replies, replies) = spawn.Pipe(False), spawn.Pipe(False)
        arguments = (requests, replies, process_count, for_one_road)
        self.process = spawn.Process(target=_run_worker, args=arguments, daemon=True)
        with requests, replies:
            self.process.start()
        self.last_task = run_into(Future(), lambda: None)
        self._stopping = threading.Lock()
        self._last_shared: bytes | None = None

    def start_task(self, task: Callable[[], _Result]) -> Future[_Result]:
        """Return the future of `task`, which calls this worker. It runs after the earlier tasks, in a thread that does not delay exit."""
        previous, future = self.last_task, Future[Any]()

        def run() -> None:
            wait([previous])
            run_into(future, task)

        self.last_task = future
        threading.Thread(target=run, daemon=True).start()
        return future

    def call(self, request: bytes) -> Any:
        """Run a pickled function in the process. Return its result, or raise its error or WorkerLost."""
        try:
            self._requests.send_bytes(request)
            reply = self._replies.recv_bytes()
        except (EOFError, OSError):
            self.stop()
            raise WorkerLost from None
        result, error = pickle.loads(reply)
        if error is not None:
            raise error
        return result

    def send_shared(self, request: bytes) -> None:
        """Give the process the value that its next jobs share, unless it already has that value."""
        if request is not self._last_shared:
            self._last_shared = None
            self.call(pickle_call(_set_shared, None))  # so that it never holds two plans at once
            self.call(request)
            self._last_shared = request

    def stop(self) -> None:
        with self._stopping:
            self.process.kill()
            self.process.join()


def run_into(future: Future[Any], function: Callable[[], Any]) -> Future[Any]:
    """Call the function, and put its result or its error in the future."""
    try:
        future.set_result(function())
    except Exception as error:
        # A traceback keeps all of the job's data in memory.
        future.set_exception(error.with_traceback(None) if isinstance(error, MemoryError) else error)
    return future


def pickle_call(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> bytes:
    return pickle.dumps(partial(function, *arguments, **keywords), pickle.HIGHEST_PROTOCOL)


def _run_worker(requests: Any, replies: Any, process_count: int, for_one_road: bool) -> None:
    """Answer requests until the main process ends. This runs in the worker."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process handles Ctrl-C
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    share_cores(process_count)
    to_import = deque(_IMPORTED_EARLY if for_one_road else ())
    # A worker for many roads must collect the garbage of each road before the next.
    with collect_seldom() if for_one_road else contextlib.nullcontext(), contextlib.suppress(EOFError, OSError):
        load_pyogrio_without_pandas()
        while True:
            while to_import and not requests.poll():
                importlib.import_module(f"roadwalls.{to_import.popleft()}")
            replies.send_bytes(_reply_to(requests.recv_bytes()))


def _reply_to(request: bytes) -> bytes:
    try:
        return pickle.dumps((pickle.loads(request)(), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        error.add_note(traceback.format_exc())  # pickle drops the traceback
        return pickle.dumps((None, error))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _set_shared(shared: object) -> None:
    global _shared_in_worker
    _shared_in_worker = shared


def _run_with_shared(work: Callable[[Any], _Result]) -> _Result:
    return work(_shared_in_worker)


@dataclass
class _WorkerPool:
    workers: list[Worker] = field(default_factory=list)
    # The last shared value and its pickle. The drawings and the report share one plan, which is pickled once.
    last_shared: tuple[object, bytes] | None = None


_POOL: ContextVar[_WorkerPool | None] = ContextVar("worker_pool", default=None)


@contextlib.contextmanager
def worker_processes() -> Iterator[None]:
    """Start a worker on each spare core, for any `SharedJobs` within this block.

    A worker imports the main script again. A user's script may not be safe to import twice, so the API starts no workers.
    """
    pool = _WorkerPool()
    with set_for_block(_POOL, pool):
        try:
            with contextlib.suppress(OSError):
                for _ in range(cores() - 1):
                    pool.workers.append(Worker(cores(), for_one_road=True))
            yield
        finally:
            stop_workers()


def stop_workers() -> None:
    """Stop the workers that `worker_processes` started, which frees their cores and their memory."""
    pool = _POOL.get()
    while pool and pool.workers:
        pool.workers.pop().stop()


def split_into_jobs(count: int) -> list[range]:
    """Split range(count) into at most _MAX_JOBS ranges of nearly equal length, one for each job."""
    jobs = min(count, _MAX_JOBS)
    return [range(count * job // jobs, count * (job + 1) // jobs) for job in range(jobs)]


class SharedJobs(Generic[_Result]):
    """Jobs that are each a function of one shared value. Workers start on them at once, in order.

    The first process to reach a job does it, and that may be this one. So nothing waits for a worker to start. If a worker
    fails at a job, for any reason, the job is done again here.
    """

    def __init__(
        self, shared: _Shared, works: Sequence[Callable[[_Shared], _Result]], *, max_workers: int = _MAX_JOBS
    ) -> None:
        """Each worker holds a copy of `shared`, so `max_workers` limits the memory that they use."""
        self._shared, self._works = shared, works
        self._taken_by: dict[int, Worker | None] = {}  # by job number; None is this process
        self._worker_ended: list[threading.Event] = []
        self._results: dict[int, _Result] = {}
        pool = _POOL.get()
        if pool and pool.workers and works and max_workers:
            self._worker_ended = [threading.Event() for _ in works]
            if pool.last_shared is None or pool.last_shared[0] is not shared:
                pool.last_shared = shared, pickle_call(_set_shared, shared)
            for worker in pool.workers[:max_workers]:
                worker.start_task(partial(self._give_jobs_to, worker, pool.last_shared[1]))

    def __enter__(self) -> "SharedJobs[_Result]":
        return self

    def __exit__(self, *_: object) -> None:
        """Stop any worker that is still at one of these jobs, so that none writes files after a failure."""
        workers = [self._take(number, None) for number in range(len(self._works))]
        for worker, ended in zip(workers, self._worker_ended):
            if worker and not ended.is_set():
                worker.stop()

    def _take(self, number: int, worker: Worker | None) -> Worker | None:
        """Give the job to `worker` if no one has it, and return who has it; None is this process. `setdefault` is atomic, so needs no lock."""
        return self._taken_by.setdefault(number, worker)

    def _give_jobs_to(self, worker: Worker, shared: bytes) -> None:
        """Send the worker each job that no one has taken. Stop early if its process ends, or cannot load the shared value."""
        for number, work in enumerate(self._works):
            if number not in self._taken_by:
                worker.send_shared(shared)
            if self._take(number, worker) is worker:
                try:
                    self._results[number] = worker.call(pickle_call(_run_with_shared, work))
                except Exception:
                    if not worker.process.is_alive():
                        return
                finally:
                    self._worker_ended[number].set()

    def finish(self, report: Callable[[float], None] = lambda share: None) -> list[_Result]:
        """Do the jobs that no worker has taken, wait for the others, and return all the results in order."""
        count = len(self._works)
        for number, work in enumerate(self._works):
            if self._take(number, None) is None:
                report(number / count)
                self._results[number] = work(self._shared)
        for number, work in enumerate(self._works):
            while self._taken_by[number] and not self._worker_ended[number].wait(_REPORT_EVERY_S):
                report(number / count)
            if number not in self._results:
                self._results[number] = work(self._shared)
        return [self._results.pop(number) for number in range(count)]
