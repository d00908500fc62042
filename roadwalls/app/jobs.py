"""The app's long jobs. They run one at a time in the background, report their progress, and can be cancelled.

`ThreadPoolExecutor` is not used, because Python waits for its threads before it exits, and the app must close at once.
"""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from roadwalls.common.progress import Progress
from roadwalls.errors import RoadwallsError


class _Cancelled(BaseException):
    """Stops a cancelled job. Like KeyboardInterrupt, it is not caught by `except Exception`."""


@dataclass(eq=False)
class Job:
    title: str
    work: Callable[[Progress], None]
    is_replaceable: bool  # a later job cancels this one, because its result would be out of date
    stage: str = ""
    share: float = 0.0
    is_cancelled: bool = False

    def report(self, stage: str, share: float) -> None:
        if self.is_cancelled:
            raise _Cancelled
        self.stage, self.share = stage, share


class Jobs:
    def __init__(self) -> None:
        self.failure = ""  # of the last job
        self._queue: list[Job] = []  # the first is running
        self._changed = threading.Condition()

    @property
    def running(self) -> Job | None:
        with self._changed:
            return self._queue[0] if self._queue else None

    @property
    def titles(self) -> list[str]:
        """The titles of the jobs that are running or waiting, and not cancelled."""
        with self._changed:
            return [job.title for job in self._queue if not job.is_cancelled]

    def start(self, title: str, work: Callable[[Progress], None], *, is_replaceable: bool) -> None:
        with self._changed:
            for job in self._queue:
                job.is_cancelled |= job.is_replaceable
            self._queue.append(Job(title, work, is_replaceable))
            self.failure = ""
            if len(self._queue) == 1:
                threading.Thread(target=self._run_all, daemon=True).start()

    def cancel(self) -> None:
        with self._changed:
            for job in self._queue:
                job.is_cancelled = True

    def forget_failure(self) -> None:
        self.failure = ""

    def wait(self, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._queue, timeout_s)

    def _run_all(self) -> None:
        while job := self.running:
            failure = _run(job)
            with self._changed:
                self.failure = failure or self.failure
                self._queue.pop(0)
                self._changed.notify_all()
                if not self._queue:
                    return


def _run(job: Job) -> str:
    """Run the job. Return a message if it failed, and otherwise an empty string."""
    try:
        job.report("", 0)
        job.work(job.report)
    except _Cancelled:
        pass
    except RoadwallsError as error:
        return "" if job.is_cancelled else error.message
    except MemoryError:
        return "The computer ran out of memory. Plan a shorter range, with the road's From and To."
    except Exception as error:
        logging.getLogger(__name__).exception(job.title)
        return f"roadwalls itself failed ({type(error).__name__}). Your project is saved. The details are in its window."
    return ""
