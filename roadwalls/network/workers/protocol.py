"""What every kind of worker offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Executor

# Gives the user a line of news.
Tell = Callable[[str], None]


class WorkerLost(Exception):
    """A future's exception when its worker ended before the job did."""


class Workers(Executor, ABC):
    """An executor with no queue. A worker holds one job at a time, so losing it touches no other job.

    `submit` only while one is idle. `shutdown` abandons the jobs that are running.
    """

    are_remote = False  # if so, they may not see this computer's folders

    @abstractmethod
    def count_idle(self) -> int:
        """Call it often: it also looks for lost workers, and raises RoadwallsError if no job can run any more."""
