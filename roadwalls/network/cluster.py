"""The workers of a Dask cluster. This is roadwalls' only use of a network.

Each job is sent to a worker by name. Left to itself, Dask would run several in one process, and blame them all for its death.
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


class _Sent(NamedTuple):
    task: Future[Any]  # Dask's
    job: Future[Any]  # ours


class Cluster(Workers):
    are_remote = True

    def __init__(self, address: str, most_jobs: int | None, tell: Tell) -> None:
        self._address, self._most_jobs, self._tell = address, most_jobs, tell
        self._patience_s = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
        self._hosts: dict[str, str] = {}  # of the workers that can take a job, by their addresses
        self._sent: dict[str, _Sent] = {}
        self._deserted_at_s: float | None = None
        # Dask would log, with tracebacks, what we say in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        tell(f"Connecting to {address}...")
        try:
            self._client = Client(address, timeout=self._patience_s, set_as_default=False)
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"--scheduler {address}: {error}. Give an address such as tcp://10.0.0.5:8786."
            ) from None
        except OSError:
            raise RoadwallsError(
                f"No Dask scheduler answered at {address} in {self._patience_s:g} s. Check the address, and that it is running."
            ) from None

    def count_idle(self) -> int:
        workers = self._list_workers()
        self._hosts = {
            address: worker["host"] for address, worker in workers.items() if worker["status"] == "running"
        }
        for address, sent in self._sent.items():
            # One that has paused for lack of memory may finish a job, but will not start one.
            is_at_work = address in workers and workers[address]["metrics"].get("task_counts", {}).get(
                "executing"
            )
            if address not in self._hosts and not is_at_work:
                sent.task.cancel()
        self._sent = {address: sent for address, sent in self._sent.items() if not sent.job.done()}
        self._require_a_worker()
        idle = len(self._hosts.keys() - self._sent.keys())
        return min(idle, self._most_jobs - len(self._sent)) if self._most_jobs else idle

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        address = next(address for address in self._hosts if address not in self._sent)
        neighbours = list(self._hosts.values()).count(self._hosts[address])
        call = _Call(
            partial(function, *arguments, **keywords),
            min(neighbours, self._most_jobs or neighbours),
            Path.cwd(),
        )
        try:
            task = self._client.get_executor(workers=[address], pure=False).submit(
                pickle.loads, pickle.dumps(call)
            )
        except Exception:  # Dask has no one class for a client that has closed
            raise self._scheduler_lost() from None
        job: Future[Any] = Future()
        self._sent[address] = _Sent(task, job)
        task.add_done_callback(partial(_settle, job, address))
        return job

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with contextlib.suppress(OSError):
            self._client.close(timeout=_TIME_TO_CLOSE_S)

    def _list_workers(self) -> dict[str, Any]:
        """Asked in a thread, since Dask would wait for ever on a scheduler that has frozen."""
        answers: list[dict[str, Any]] = []

        def ask() -> None:
            with contextlib.suppress(Exception):
                answers.append(self._client.scheduler_info(n_workers=-1)["workers"])

        thread = threading.Thread(target=ask, daemon=True)
        thread.start()
        thread.join(self._patience_s)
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
            self._deserted_at_s = None
        elif self._deserted_at_s is None:
            self._deserted_at_s = time.monotonic()
            self._tell(f"Waiting up to {self._patience_s:g} s for a worker...")
        elif time.monotonic() - self._deserted_at_s > self._patience_s:
            raise RoadwallsError(
                f"The Dask scheduler at {self._address} has no workers that can take a job. "
                f"Start some with `dask worker {self._address}`, and run again."
            )


class _Call(NamedTuple):
    """Unpickling it makes the call. So the scheduler needs no roadwalls, and a worker with none fails as a job does."""

    function: Callable[[], Any]
    neighbours: int
    folder: Path

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_on_worker, tuple(self)


def _run_on_worker(function: Callable[[], Any], neighbours: int, folder: Path) -> Any:
    """In the sender's folder, if there is one here, so that paths mean the same and messages read the same."""
    with _ONE_JOB, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.enter_context(contextlib.chdir(folder))
        share_cores(neighbours)
        return function()


def _settle(job: Future[Any], address: str, task: Future[Any]) -> None:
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
        return f"{error}. Mend that, and run again."
    return f"{error!r}. It needs the same roadwalls as this computer, on the same kind of system."
