"""How a project of several roads is to be run, and the workers for it."""

from dataclasses import dataclass
from importlib.util import find_spec

from roadwalls.common.workers import stop_workers
from roadwalls.errors import InputError, missing_extra
from roadwalls.network.workers import Processes, Serial, Tell, Workers


@dataclass(frozen=True)
class NetworkOptions:
    jobs: int | None = None  # the most roads at once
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


ONE_AT_A_TIME = NetworkOptions()


def open_workers(options: NetworkOptions, tell: Tell) -> Workers:
    if options.is_shared_out:
        stop_workers()
    if options.scheduler:
        from roadwalls.network.cluster import Cluster

        return Cluster(options.scheduler, options.jobs, tell)
    return Processes(options.jobs) if options.jobs and options.jobs > 1 else Serial()
