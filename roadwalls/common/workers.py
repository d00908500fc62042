"""Spare cores, put to work on one road. Each job is done by whichever process comes to it first, this one included.

So nothing waits for a worker to start, and a job that a worker fails at, for any reason, is simply done here.
"""

import contextlib
import importlib
import multiprocessing
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from roadwalls.common.child_process import follow_parent
from roadwalls.common.context import set_for_block
from roadwalls.common.cores import cores, share_cores
from roadwalls.common.garbage import collect_seldom
from roadwalls.common.quick_start import load_pyogrio_without_pandas

_Shared = TypeVar("_Shared")
_Result = TypeVar("_Result")
# A worker loads these while it waits, in the order that its jobs will want them.
_LOADED_AHEAD = (
    *("design.stages", "mechanics.slips.search_kernel", "inputs.formats.raster", "api"),
    *("outputs.drawing.files.dxf_files", "outputs.drawing.files.dxf_volume", "outputs.workbook", "outputs.gis"),
)
_FAILED = b""
_MOST_JOBS = 16
_REPORT_EVERY_S = 0.2


@dataclass(eq=False)
class _Job:
    work: Callable[[Any], Any]
    shared: bytes
    most_workers: int
    is_taken: bool = False
    worker: "_Worker | None" = None
    answer: bytes = _FAILED
    is_answered: threading.Event = field(default_factory=threading.Event)


def _serve(orders: Any, answers: Any) -> None:
    """In the worker. A message is what the next jobs share, or a job. Between them, it loads what it will need."""
    follow_parent()
    share_cores(cores())
    to_load, shared = deque(_LOADED_AHEAD), None
    with collect_seldom(), contextlib.suppress(EOFError, OSError):
        load_pyogrio_without_pandas()
        while True:
            while to_load and not orders.poll():
                importlib.import_module(f"roadwalls.{to_load.popleft()}")
            is_job, message = orders.recv(), orders.recv_bytes()
            try:
                if is_job:
                    answer = pickle.dumps(pickle.loads(message)(shared), pickle.HIGHEST_PROTOCOL)
                else:
                    shared = None  # so that two plans are never held at once
                    shared, answer = pickle.loads(message), b"ready"
            except Exception:
                answer = _FAILED
            del message
            answers.send_bytes(answer)


class _Worker:
    """A process, and the thread here that hands it jobs."""

    def __init__(self, crew: "_WorkerPool") -> None:
        spawning = multiprocessing.get_context("spawn")  # as on Windows, so that every system behaves alike
        self._crew, self._number = crew, len(crew.workers)
        # Two pipes of one way each, since one of two ways would be a socket.
        (orders, self._orders), (self._answers, answers) = spawning.Pipe(False), spawning.Pipe(False)
        self._process = spawning.Process(target=_serve, args=(orders, answers), daemon=True)
        with orders, answers:
            self._process.start()
        threading.Thread(target=self._hand_out, daemon=True).start()

    def _ask(self, is_job: bool, message: bytes) -> bytes:
        self._orders.send(is_job)
        self._orders.send_bytes(message)
        return self._answers.recv_bytes()

    def _hand_out(self) -> None:
        held: bytes | None = None
        refused: list[bytes] = []
        with self._orders, self._answers, contextlib.suppress(EOFError, OSError):
            while job := self._crew.next_job(self._number, refused):
                if job.shared is not held:
                    held = job.shared if self._ask(False, job.shared) != _FAILED else None
                    refused += [] if held else [job.shared]
                elif self._crew.take(job, self):
                    try:
                        job.answer = self._ask(True, pickle.dumps(job.work))
                    finally:
                        job.is_answered.set()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


class _WorkerPool:
    def __init__(self) -> None:
        self.workers: list[_Worker] = []
        self._waiting: list[_Job] = []
        self._changed, self._is_open = threading.Condition(), True
        self._latest: tuple[object, bytes] = (self, _FAILED)

    def add(self, shared: object, works: Sequence[Callable[[Any], Any]], most_workers: int) -> list[_Job]:
        if shared is not self._latest[0]:
            self._latest = shared, pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
        jobs = [_Job(work, self._latest[1], most_workers) for work in works]
        with self._changed:
            self._waiting += jobs
            self._changed.notify_all()
        return jobs

    def next_job(self, worker_number: int, refused: Sequence[bytes]) -> _Job | None:
        with self._changed:
            while self._is_open:
                for job in self._waiting:
                    if worker_number < job.most_workers and not any(job.shared is each for each in refused):
                        return job
                self._changed.wait()
        return None

    def take(self, job: _Job, worker: _Worker | None = None) -> bool:
        with self._changed:
            if job.is_taken:
                return False
            job.is_taken, job.worker = True, worker
            self._waiting.remove(job)
            return True

    def close(self) -> None:
        with self._changed:
            self._is_open = False
            self._changed.notify_all()
        for worker in self.workers:
            worker.stop()


_CREW: ContextVar[_WorkerPool | None] = ContextVar("crew", default=None)


@contextlib.contextmanager
def worker_processes() -> Iterator[None]:
    """A worker imports the main script again. Our own are safe to import; a caller's may not be, so the API starts none."""
    if cores() == 1:
        yield
        return
    with contextlib.closing(_WorkerPool()) as crew, set_for_block(_CREW, crew):
        with contextlib.suppress(OSError):
            for _ in range(cores() - 1):
                crew.workers.append(_Worker(crew))
        yield


def dismiss_workers() -> None:
    """When their cores or their memory are wanted for something else."""
    if crew := _CREW.get():
        crew.close()


def split_into_jobs(count: int) -> list[range]:
    """Enough runs of these numbers to share out evenly, and few enough that setting up each costs little."""
    jobs = min(count, _MOST_JOBS)
    return [range(count * job // jobs, count * (job + 1) // jobs) for job in range(jobs)]


class SharedJobs(Generic[_Result]):
    """Inside its `with`, workers are at these jobs, the first first. Each job is a function of what they all share."""

    def __init__(
        self, shared: _Shared, works: Sequence[Callable[[_Shared], _Result]], *, most_workers: int = _MOST_JOBS
    ) -> None:
        """Each worker holds a copy of what is shared, so `most_workers` limits the memory that they take."""
        self._shared, self._works = shared, works
        self._crew = _CREW.get() if most_workers and works else None
        self._jobs = self._crew.add(shared, works, most_workers) if self._crew else []

    def __enter__(self) -> "SharedJobs[_Result]":
        return self

    def __exit__(self, *_: object) -> None:
        """After a failure, no worker may go on writing files."""
        for job in self._jobs:
            if self._crew and not self._crew.take(job) and job.worker and not job.is_answered.is_set():
                job.worker.stop()

    def finish(self, report: Callable[[float], None] = lambda share: None) -> list[_Result]:
        """Do those that no worker has taken, and wait for the rest. The results are in order."""
        results: dict[int, _Result] = {}
        for number, work in enumerate(self._works):
            if not self._crew or self._crew.take(self._jobs[number]):
                report(number / len(self._works))
                results[number] = work(self._shared)
        for number, job in enumerate(self._jobs):
            if job.worker:
                while not job.is_answered.wait(_REPORT_EVERY_S):
                    report(number / len(self._works))
                answer, job.answer = job.answer, _FAILED
                results[number] = (
                    self._works[number](self._shared) if answer == _FAILED else pickle.loads(answer)
                )
        return [results[number] for number in range(len(self._works))]
