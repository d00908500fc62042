"""The workers of a Dask cluster. This is roadwalls' only use of a computer network.

Each job is sent to a named worker. Otherwise Dask would run several in one process, and fail them all if that process died.
"""

import contextlib
import logging
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, KilledWorker

from roadwalls.common.threads import share_cores
from roadwalls.common.workers import WorkerLost
from roadwalls.errors import InputError, RoadwallsError
from roadwalls.network.workers import Tell, Workers

_TIME_TO_CLOSE_S = 2.0
# A worker has threads, and another run may be using it. A job needs the process to itself.
_ONE_JOB = threading.Lock()


class _SentJob(NamedTuple):
    task: Future[Any]  # Dask's
    job: Future[Any]  # ours


class Cluster(Workers):
    are_remote = True

    def __init__(self, address: str, max_jobs: int | None, tell: Tell) -> None:
        self._address, self._max_jobs, self._tell = address, max_jobs, tell
        self._timeout_s = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
        self._hosts: dict[str, str] = {}  # the host of each worker that can take a job, by its address
        self._sent: dict[str, _SentJob] = {}
        self._no_workers_since_s: float | None = None
        # Dask would log, with tracebacks, what we say in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        tell(f"Connecting to {address}...")
        try:
            self._client = Client(address, timeout=self._timeout_s, set_as_default=False)
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"--scheduler {address}: {error}. Give an address such as tcp://10.0.0.5:8786."
            ) from None
        except OSError:
            raise RoadwallsError(
                f"No Dask scheduler answered at {address} in {self._timeout_s:g} s. Check the address, and that it is running."
            ) from None

    def count_idle(self) -> int:
        workers = self._list_workers()
        self._hosts = {
            address: worker["host"] for address, worker in workers.items() if worker["status"] == "running"
        }
        for address, sent in self._sent.items():
            # A worker that has paused for lack of memory may finish a job, but will not start one.
            task_counts = workers[address]["metrics"].get("task_counts", {}) if address in workers else {}
            if address not in self._hosts and not task_counts.get("executing"):
                sent.task.cancel()
        self._sent = {address: sent for address, sent in self._sent.items() if not sent.job.done()}
        self._require_a_worker()
        idle = len(self._hosts.keys() - self._sent.keys())
        return min(idle, self._max_jobs - len(self._sent)) if self._max_jobs else idle

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        address = next(address for address in self._hosts if address not in self._sent)
        process_count = list(self._hosts.values()).count(self._hosts[address])
        process_count = min(process_count, self._max_jobs or process_count)
        call = _Call(partial(function, *arguments, **keywords), process_count, Path.cwd())
        try:
            task = self._client.get_executor(workers=[address], pure=False).submit(
                pickle.loads, pickle.dumps(call)
            )
        except Exception:  # Dask has no one class for a client that has closed
            raise self._scheduler_lost() from None
        job: Future[Any] = Future()
        self._sent[address] = _SentJob(task, job)
        task.add_done_callback(partial(_pass_on_outcome, job, address))
        return job

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with contextlib.suppress(OSError):
            self._client.close(timeout=_TIME_TO_CLOSE_S)

    def _list_workers(self) -> dict[str, Any]:
        """Ask the scheduler for its workers. A thread asks, since Dask would wait for ever if the scheduler had frozen."""
        answers: list[dict[str, Any]] = []

        def ask() -> None:
            with contextlib.suppress(Exception):
                answers.append(self._client.scheduler_info(n_workers=-1)["workers"])

        thread = threading.Thread(target=ask, daemon=True)
        thread.start()
        thread.join(self._timeout_s)
        # A client that has lost its scheduler repeats the last answer.
        if not answers or self._client.status != "running":
            raise self._scheduler_lost()
        return answers[0]

    def _scheduler_lost(self) -> RoadwallsError:
        return RoadwallsError(
            f"The Dask scheduler at {self._address} stopped answering. Start it, and run again."
        )

    def _require_a_worker(self) -> None:
        if self._hosts or self._sent:
            self._no_workers_since_s = None
        elif self._no_workers_since_s is None:
            self._no_workers_since_s = time.monotonic()
            self._tell(f"Waiting up to {self._timeout_s:g} s for a worker...")
        elif time.monotonic() - self._no_workers_since_s > self._timeout_s:
            raise RoadwallsError(
                f"The Dask scheduler at {self._address} has no workers that can take a job. "
                f"Start some with `dask worker {self._address}`, and run again."
            )


class _Call(NamedTuple):
    """A call that runs when it is unpickled, on the worker. So the scheduler needs no roadwalls, and a worker that lacks it gives an error."""

    function: Callable[[], Any]
    process_count: int
    folder: Path

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_on_worker, tuple(self)


def _run_on_worker(function: Callable[[], Any], process_count: int, folder: Path) -> Any:
    """Run the function in the sender's current folder, if it exists here, so that paths and messages are the same."""
    with _ONE_JOB, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.enter_context(contextlib.chdir(folder))
        share_cores(process_count)
        return function()


def _pass_on_outcome(job: Future[Any], address: str, task: Future[Any]) -> None:
    """Give our future the result or the error of Dask's task."""
    error = WorkerLost() if task.cancelled() else task.exception()
    if error is None:
        job.set_result(task.result())
    elif isinstance(error, WorkerLost | KilledWorker):
        job.set_exception(WorkerLost())
    elif isinstance(error, MemoryError):
        job.set_exception(error)
    else:
        job.set_exception(RoadwallsError(f"The worker at {address} cannot be used: {_explain(error)}"))


def _explain(error: BaseException) -> str:
    if isinstance(error, RoadwallsError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error}. Fix that, and run again."
    return f"{error!r}. It needs the same roadwalls as this computer, on the same kind of system."
