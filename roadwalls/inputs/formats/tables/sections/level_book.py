"""A level book's staff readings, change points and benchmarks."""

import math
import re

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.inputs.formats.tables.table import DataTable

VOCABULARY = {
    "backsight": ("bs", "backsight", "backsights"),
    "intermediate": ("is", "intermediatesight", "intersight", "intsight", "intermediate"),
    "foresight": ("fs", "foresight", "foresights"),
    "collimation": (
        "hi",
        "hc",
        "hoc",
        "hoi",
        "hpc",
        "heightofinstrument",
        "heightofcollimation",
        "collimation",
    ),
}
_MARK = re.compile(r"(?:on )?(?:c\.?p|t\.?p|[tp]?\.?b\.?m|change ?point|bench ?mark)(?![a-z]).*", re.IGNORECASE)


def is_mark(text: str) -> bool:
    """Say whether a text names a change point or a benchmark, such as CP1 or TBM 3."""
    return _MARK.fullmatch(text) is not None


def is_benchmark(text: str) -> bool:
    """Say whether a text names a benchmark. A change point may be on the ground, but a benchmark is a pillar or a parapet."""
    return is_mark(text) and re.match(r"(?i)(on )?([tp]?\.?b\.?m|bench)", text) is not None


def is_level_book(table: DataTable) -> bool:
    return "backsight" in table.columns and "foresight" in table.columns


def reduced_levels(table: DataTable) -> Array:
    """Return the book's own RL on each row. A blank is reduced by the height of collimation, or is NaN if that is unknown."""
    back, between, fore, stated = (
        table.numbers(role, math.nan) if role in table.columns else np.full(len(table.body), math.nan)
        for role in VOCABULARY
    )
    levels = table.numbers("level", math.nan)
    blank = np.isnan(levels)
    collimation = math.nan
    for row in range(len(levels)):
        if blank[row]:
            levels[row] = collimation - (fore[row] if math.isnan(between[row]) else between[row])
        if not math.isnan(back[row]):
            collimation = stated[row] if math.isnan(levels[row]) else levels[row] + back[row]
        elif not math.isnan(fore[row]):
            collimation = math.nan  # the instrument has moved on
    if reduced := int((blank & np.isfinite(levels)).sum()):
        table.read_log.warn(
            f"{reduced:,} blank levels were reduced from the staff readings. The book's closing error was not checked."
        )
    return levels
