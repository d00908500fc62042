"""Jobs for the tests of workers, which must be able to import them."""

import multiprocessing
import os
import time


def in_a_worker():
    return multiprocessing.parent_process() is not None


def square(number, _):
    return number**2, in_a_worker()


def die(_):
    if in_a_worker():
        os._exit(9)
    return "done here"


def refuse(_):
    raise ValueError(f"in a worker: {in_a_worker()}")


def keep_writing(folder):
    while True:
        (folder / "pid.part").write_text(str(os.getpid()))
        (folder / "pid.part").replace(folder / "pid")
        time.sleep(0.01)


def _arrive():
    if in_a_worker():
        raise OSError("not on this side")


class StaysHere:
    def __reduce__(self):
        return _arrive, ()


def work_slowly(_):
    """Long enough that another worker would take the next."""
    time.sleep(0.2)
    return os.getpid()
