"""The lines of a measurement book, for a batch of panels at once."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values


class Measure(NamedTuple):
    """One line of a measurement book for each panel of a batch. Breadth is whatever makes the product right."""

    key: str
    part: str
    quantity: Array
    length_m: Values = None
    height_m: Values = None
    count: Values = 1.0
    bar: "Bar | None" = None


class Bar(NamedTuple):
    """One mark of a bar schedule, for each panel of a batch."""

    mark: str
    place: str
    diameter_mm: Values
    spacing_mm: Values  # 0 for bars that are counted, not spaced
    legs_m: tuple[Values, ...]  # joined by right-angled bends
    count: Values


def price_measures(measures: list[Measure], rates: Mapping[str, float]) -> Array:
    return sum((measure.quantity * rates.get(measure.key, 0.0) for measure in measures), np.zeros(()))
