"""Tables, wrapped lines and a progress bar. Users' text is never read as markup."""

import contextlib
import shutil
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence

from roadwalls.common.progress import Progress, silent
from roadwalls.common.text import printable
from roadwalls.walls.calculation import Calculation

CAUTION = "Ground figures that you have not set are assumptions. An engineer must review the result."
_QUIET_FOR_S = 2.0


def say(text: str = "", first: str = "") -> None:
    """Print one paragraph. It is wrapped on a terminal, and left whole in a log."""
    width = min(shutil.get_terminal_size().columns, 120) - 1 if sys.stdout.isatty() else 100_000
    wrapper = textwrap.TextWrapper(
        width, first, " " * len(first), break_long_words=False, break_on_hyphens=False
    )
    print(wrapper.fill(printable(text)))


def say_on_stderr(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    shown = [[printable(cell) for cell in row] for row in ([headings, *rows] if any(headings) else rows)]
    widths = [max(map(len, column)) for column in zip(*shown)]
    numeric = [all(cell[-1:].isdigit() or cell in ("", "∞") for cell in column) for column in zip(*rows)]
    for row in shown:
        cells = (
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric)
        )
        print("  " + "  ".join(cells).rstrip())


def print_pairs(pairs: Sequence[Sequence[str]]) -> None:
    width = max(len(label) for label, _ in pairs)
    for label, text in pairs:
        say(text, f"  {label:<{width}}  ")


def print_calculations(tables: Sequence[Calculation]) -> None:
    for calculation in tables:
        print(f"\n{calculation.title}")
        if calculation.rows and any(calculation.columns):
            table(calculation.columns, calculation.rows)
        elif calculation.rows:
            print_pairs(calculation.rows)
        for line in calculation.lines:
            say(line, "  ")


def _progress_lines() -> Progress:
    last = ""

    def report(stage: str, share: float) -> None:
        nonlocal last
        line = f"progress {min(int(100 * share), 100)} {printable(stage)}\n"
        if line != last:
            last = line
            print(line, end="", file=sys.stderr, flush=True)  # in one write, since threads report too

    return report


@contextlib.contextmanager
def progress(quiet: bool, as_lines: bool = False) -> Iterator[Progress]:
    """Yield a function that shows progress on stderr: as lines for a program if `as_lines`, or else not at all if `quiet`.

    Otherwise a terminal gets a bar, and a log gets a line for each stage once the run has lasted two seconds.
    """
    if as_lines:
        yield _progress_lines()
    elif quiet:
        yield silent
    elif sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        columns = (
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TimeElapsedColumn(),
        )
        with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("Starting", total=1)
            yield lambda stage, share: bar.update(task, description=stage, completed=min(share, 0.999))
    else:
        started, seen = time.monotonic(), set()

        def log(stage: str, share: float) -> None:
            if stage not in seen and time.monotonic() - started > _QUIET_FOR_S:
                seen.add(stage)
                say_on_stderr(f"{stage}...")

        yield log
