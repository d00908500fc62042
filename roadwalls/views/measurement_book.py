"""Quantities as No × L × B × H, the form that works departments check them in."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.results.panel import Panel
from roadwalls.walls.measuring import Measure


class Entry(NamedTuple):
    """The product of the dimensions that it has is its quantity."""

    key: str
    part: str
    number: float
    length_m: float | None
    breadth_m: float | None
    height_m: float | None
    quantity: float


class MeasurementBook:
    def __init__(self) -> None:
        self._tables: dict[int, np.ndarray] = {}

    def _table(self, measures: Sequence[Measure]) -> np.ndarray:
        """(panels, measures, [quantity, count, length, height]) for one batch."""
        if id(measures) not in self._tables:
            columns = [
                np.broadcast_arrays(
                    *(np.nan if v is None else v for v in (m.quantity, m.count, m.length_m, m.height_m))
                )
                for m in measures
            ]
            self._tables[id(measures)] = np.array(columns, dtype=float).transpose(2, 0, 1)
        return self._tables[id(measures)]

    def entries(self, panels: Sequence[Panel]) -> Iterator[Entry]:
        """One line for each part. Over several panels, lengths or numbers add up and the other sizes are means."""
        parts: dict[tuple[str, str], list[list[float]]] = {}
        for panel in panels:
            if built := panel._built or panel._cover:
                for measure, row in zip(built.measures, self._table(built.measures)[built.row].tolist()):
                    if abs(row[0]) > 1e-6:
                        parts.setdefault((measure.key, measure.part), []).append(row)
        for (key, part), rows in parts.items():
            quantity, counts, lengths_m, heights_m = zip(*rows)
            run_m = sum(count * length_m for count, length_m in zip(counts, lengths_m))
            number = 1.0 if set(counts) == {1.0} and run_m == run_m else sum(counts)
            height_m = sum(c * length * h for c, length, h in zip(counts, lengths_m, heights_m)) / run_m
            length, height = (value if value == value else None for value in (run_m / number, height_m))
            breadth_m = sum(quantity) / (number * (length or 1) * (height or 1))
            has_breadth = key.endswith(("_m2", "_m3", "_kg"))
            yield Entry(key, part, number, length, breadth_m if has_breadth else None, height, sum(quantity))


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
    built = panel._built
    for measure in built.measures if built else ():
        if built and (bar := measure.bar) and measure.quantity[built.row] > 0:
            values = (
                bar.diameter_mm,
                bar.spacing_mm,
                bar.count,
                measure.length_m,
                measure.quantity,
                *bar.legs_m,
            )
            diameter_mm, spacing_mm, number, length_m, mass_kg, *legs_m = (
                float(value[built.row] if np.ndim(value) else value) for value in values
            )
            yield BarLine(
                bar.mark, bar.place, diameter_mm, spacing_mm, tuple(legs_m), number, length_m, mass_kg
            )
