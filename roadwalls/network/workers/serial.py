"""This process as the only worker."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from roadwalls.network.workers.protocol import Workers


class Serial(Workers):
    def count_idle(self) -> int:
        return 1

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(function(*arguments, **keywords))
        except Exception as error:
            # Its traceback holds all that the job had made, and memory may be what ran out.
            future.set_exception(error.with_traceback(None) if isinstance(error, MemoryError) else error)
        return future
