"""Jobs for the tests of workers, which must be able to import them. Nothing heavy is loaded until it is needed."""

import multiprocessing
import os
import signal
import time
from pathlib import Path


def die():
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def count_try(path):
    with Path(path).open("a") as file:
        file.write("x")
    return Path(path).stat().st_size


def die_at_first(job):
    """The job is a file in which to count its tries, and how many of them kill the worker."""
    path, deaths = job
    if count_try(path) <= deaths:
        die()
    return path.name


def wait_for(is_so, tries=6000):
    for _ in range(tries):
        if is_so():
            return
        time.sleep(0.02)
    raise TimeoutError


def hold(path):
    """Say which process this is, and stay at work for as long as that file is there."""
    path.with_suffix(".part").write_text(str(os.getpid()))
    path.with_suffix(".part").rename(path)
    wait_for(lambda: not path.exists())


def share_of_cores():
    from unittest import mock

    from roadwalls.common.threads import cores

    with mock.patch("os.cpu_count", return_value=6):
        return cores(), multiprocessing.active_children()
