"""Quantities as No × L × B × H, the form that works departments check them in."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Values
from roadwalls.results.panel import Panel
from roadwalls.walls.measures import Measure


class Entry(NamedTuple):
    """The product of the dimensions that it has is its quantity."""

    key: str
    part: str
    number: float
    length_m: float | None
    breadth_m: float | None
    height_m: float | None
    quantity: float


# One panel's part: its quantity, number, length and height. A dimension that it does not have is NaN.
_Line = tuple[float, float, float, float]


def entries_of(panels: Sequence[Panel]) -> list[Entry]:
    """One line for each part. Over several panels, lengths or numbers add up and the other sizes are means."""
    parts: defaultdict[tuple[str, str], list[_Line]] = defaultdict(list)
    for panel in panels:
        for measures, row in panel.measurements:
            for key, part, quantities, length_m, height_m, count, _ in measures:
                if abs(quantity := quantities.item(row)) > 1e-6:
                    parts[key, part].append(
                        (quantity, _own(count, row), _own(length_m, row), _own(height_m, row))
                    )
    return [_combine(key, part, lines) for (key, part), lines in parts.items()]


def _own(values: Values, row: int) -> float:
    """One panel's, from a batch's array or from a figure that they all share."""
    if isinstance(values, np.ndarray) and values.ndim:
        return float(values.item(row))
    return math.nan if values is None else float(values)


def _combine(key: str, part: str, lines: Sequence[_Line]) -> Entry:
    quantities, numbers, lengths_m, heights_m = zip(*lines)
    runs_m = list(map(mul, numbers, lengths_m))
    quantity, run_m = sum(quantities), sum(runs_m)
    mean_height_m = sum(map(mul, runs_m, heights_m)) / run_m
    one_run = not math.isnan(run_m) and set(numbers) == {1}
    number = 1.0 if one_run else sum(numbers)
    length_m = None if math.isnan(run_m) else run_m / number
    height_m = None if math.isnan(mean_height_m) else mean_height_m
    breadth_m = None
    if key.endswith(("_m2", "_m3", "_kg")):
        breadth_m = quantity / (number * (length_m or 1) * (height_m or 1))
    return Entry(key, part, number, length_m, breadth_m, height_m, quantity)


class BarLine(NamedTuple):
    mark: str
    place: str
    diameter_mm: float
    spacing_mm: float
    legs_m: tuple[float, ...]
    number: float
    length_m: float
    mass_kg: float  # with laps and waste


def bar_lines(panel: Panel) -> Iterator[BarLine]:
    for measures, row in panel.measurements:
        yield from _bar_lines(measures, row)


def _bar_lines(measures: Sequence[Measure], row: int) -> Iterator[BarLine]:
    for measure in measures:
        if (bar := measure.bar) and measure.quantity[row] > 0:
            yield BarLine(
                mark=bar.mark,
                place=bar.place,
                diameter_mm=_own(bar.diameter_mm, row),
                spacing_mm=_own(bar.spacing_mm, row),
                legs_m=tuple(_own(leg_m, row) for leg_m in bar.legs_m),
                number=_own(bar.count, row),
                length_m=_own(measure.length_m, row),
                mass_kg=_own(measure.quantity, row),
            )
