"""The estimate in the form that a works department uses: the agency's items, percentages, and quantities as No × L × B × H."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import ITEMS
from roadwalls.common.arrays import Values
from roadwalls.common.source_records import AgencyItem
from roadwalls.results.panel import Panel
from roadwalls.results.totals import Totals
from roadwalls.settings.estimate import Percentage


class ListedItem(NamedTuple):
    number: str  # the agency's; empty where it gives none
    wording: str  # the agency's, or else ours
    our_wording: str
    unit: str
    quoted_rate: str  # the agency's, where its unit is not ours

    @property
    def short_title(self) -> str:
        """The item's short description, with the agency's item number if it has one, for places where the agency's wording is too long."""
        return f"{self.our_wording} (item {self.number})" if self.number else self.our_wording


def list_items(agency_items: Mapping[str, AgencyItem]) -> dict[str, ListedItem]:
    listed = {}
    for key, ours in ITEMS.items():
        theirs = agency_items.get(key, AgencyItem())
        wording = theirs.wording or ours.description
        listed[key] = ListedItem(theirs.number, wording, ours.description, ours.unit, theirs.quoted_rate)
    return listed


class PercentageLine(NamedTuple):
    percentage: Percentage
    taken_on: str  # in words
    amounts: tuple[float, ...]  # on each of the costs


class Additions(NamedTuple):
    """Percentages added separately to several costs, such as walls, earthwork and the allowance."""

    lines: list[PercentageLine]
    totals: tuple[float, ...]  # each cost with its percentages


def add_percentages(costs: Sequence[float], percentages: Sequence[Percentage]) -> Additions:
    lines, totals = [], tuple(costs)
    for number, percentage in enumerate(percentages):
        amounts = tuple(base * percentage.percent / 100 for base in (costs if percentage.on_works else totals))
        before = [] if percentage.on_works else [each.name for each in percentages[:number]]
        taken_on = " + ".join(["the works", *before]) if before else "the works alone"
        lines.append(PercentageLine(percentage, taken_on, amounts))
        totals = tuple(total + amount for total, amount in zip(totals, amounts))
    return Additions(lines, totals)


COST_TITLES = ("Walls", "Earthwork", "Allowance")


def costs_of(totals: Totals) -> tuple[float, float, float]:
    return totals.cost, totals.earthwork_cost, totals.allowance


def recapitulate(
    costs: Sequence[float], percentages: Sequence[Percentage]
) -> list[tuple[str, Sequence[float]]]:
    """Returns rows of (title, amounts): the costs of the works, then each percentage, then the totals. A row has one amount for each cost."""
    lines, totals = add_percentages(costs, percentages)
    added = [
        (f"{line.percentage.name}, {line.percentage.percent:g}% of {line.taken_on}", line.amounts)
        for line in lines
    ]
    return [("The works", costs), *added, ("With percentages", totals)]


class Entry(NamedTuple):
    """A line of the measurement book. Its quantity is number × length × breadth × height, without any that is None."""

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
    """Returns a line of the measurement book for each part of these panels, such as the footing.

    Lengths or numbers are added over the panels, and height is a mean. Breadth is calculated back from the quantity.
    """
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
    """Returns one panel's value, from an array for its batch or from a value that the whole batch shares."""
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
