"""Quantities as No × L × B × H, the form that works departments check them in."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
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


class _Line(NamedTuple):
    """One panel's part. A dimension that it does not have is NaN."""

    quantity: float
    number: float
    length_m: float
    height_m: float


class MeasurementBook:
    def __init__(self) -> None:
        self._tables: dict[int, Array] = {}

    def entries(self, panels: Sequence[Panel]) -> Iterator[Entry]:
        """One line for each part. Over several panels, lengths or numbers add up and the other sizes are means."""
        parts: dict[tuple[str, str], list[_Line]] = {}
        for panel in panels:
            for measures, row in panel.measurements:
                for measure, line in zip(measures, map(_Line._make, self._table(measures)[row].tolist())):
                    if abs(line.quantity) > 1e-6:
                        parts.setdefault((measure.key, measure.part), []).append(line)
        for (key, part), lines in parts.items():
            yield _combine(key, part, lines)

    def _table(self, measures: Sequence[Measure]) -> Array:
        """(panels, measures, the fields of a line) for one batch."""
        if id(measures) not in self._tables:
            columns = []
            for measure in measures:
                sizes = (measure.quantity, measure.count, measure.length_m, measure.height_m)
                columns.append(np.broadcast_arrays(*(np.nan if size is None else size for size in sizes)))
            self._tables[id(measures)] = np.array(columns, dtype=float).transpose(2, 0, 1)
        return self._tables[id(measures)]


def _combine(key: str, part: str, lines: Sequence[_Line]) -> Entry:
    quantity = sum(line.quantity for line in lines)
    run_m = sum(line.number * line.length_m for line in lines)
    mean_height_m = sum(line.number * line.length_m * line.height_m for line in lines) / run_m
    one_run = not math.isnan(run_m) and all(line.number == 1 for line in lines)
    number = 1.0 if one_run else sum(line.number for line in lines)
    length_m = None if math.isnan(run_m) else run_m / number
    height_m = None if math.isnan(mean_height_m) else mean_height_m
    breadth_m = None
    if key.endswith(("_m2", "_m3", "_kg")):
        breadth_m = quantity / (number * (length_m or 1) * (height_m or 1))
    return Entry(
        key=key,
        part=part,
        number=number,
        length_m=length_m,
        breadth_m=breadth_m,
        height_m=height_m,
        quantity=quantity,
    )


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
    def own(values: Values) -> float:
        return float(values[row] if np.ndim(values) else values)

    for measure in measures:
        if (bar := measure.bar) and measure.quantity[row] > 0:
            yield BarLine(
                mark=bar.mark,
                place=bar.place,
                diameter_mm=own(bar.diameter_mm),
                spacing_mm=own(bar.spacing_mm),
                legs_m=tuple(map(own, bar.legs_m)),
                number=own(bar.count),
                length_m=own(measure.length_m),
                mass_kg=own(measure.quantity),
            )
