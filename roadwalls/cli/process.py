"""How a command starts and ends: its workers, and on failure one message, an exit status and no traceback."""

import atexit
import codecs
import contextlib
import gc
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from typing import Any

import click

from roadwalls.errors import InputError, RoadwallsError

CANNOT_FINISH, BAD_INPUT, NOT_ALL_OK, INTERRUPTED = 1, 2, 3, 130
_SPELLINGS = {
    "φ": "phi", "γ": "gamma", "δ": "delta", "μ": "mu", "°": " deg", "±": "+/-", "×": "x", "≥": ">=", "≤": "<=", "−": "-",
    "∞": "inf", "½": "0.5 ", "₹": "Rs", "…": "...", "τ": "tau", "σ": "sigma", "√": "sqrt", "ρ": "rho", "α": "alpha",
}  # fmt: skip
OWN_PROCESS = "roadwalls is this process's program, and not called by another"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    spelt = (
        _SPELLINGS.get(c) or unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() or "?"
        for c in letters
    )
    return "".join(spelt), error.end


def _interrupt(*_: Any) -> None:
    raise KeyboardInterrupt


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        codecs.register_error("roadwalls", _spell_out)
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(AttributeError, ValueError):
                stream.reconfigure(errors="roadwalls")  # type: ignore[union-attr]
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, _interrupt)
            ctx.call_on_close(lambda: signal.signal(signal.SIGTERM, before or signal.SIG_DFL))
        try:
            return super().invoke(ctx)
        except RoadwallsError as error:
            message = f"Error: {error}"
            status = BAD_INPUT if isinstance(error, InputError) else CANNOT_FINISH
        except MemoryError:
            message = "Error: the computer ran out of memory. Plan a shorter range with road.from and road.to."
            status = CANNOT_FINISH
        except KeyboardInterrupt:
            message, status = "Interrupted. The last good outputs are unchanged.", INTERRUPTED
        from roadwalls.common.text import printable

        print(printable(message), file=sys.stderr)
        ctx.exit(status)


@contextlib.contextmanager
def use_all_cores() -> Iterator[None]:
    """Run the block with workers on the spare cores, and with the speed-ups in `common/speed_ups.py`.

    Enter it before any slow import, so that the workers load their libraries while this process loads its own.
    """
    from roadwalls.common.speed_ups import collect_seldom, load_pyogrio_without_pandas
    from roadwalls.common.workers import worker_processes

    atexit.register(gc.freeze)  # or Python spends half a second looking for garbage as it ends
    with worker_processes(), collect_seldom():
        if click.get_current_context().obj == OWN_PROCESS:
            load_pyogrio_without_pandas()
        yield
        # Move the plan to the oldest generation, or the garbage collector would search all of it as this block ends.
        gc.freeze()
        gc.unfreeze()
