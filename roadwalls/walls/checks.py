"""Check values against their limits: as arrays while sizing, and as records for one section."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.arrays import Array, Values
from roadwalls.standards.checks import RULES
from roadwalls.walls.conditions import Conditions

# The worst value of each check name and case, across many sections.
Results = dict[tuple[str, str], Array]


class Check(NamedTuple):
    name: str
    case: str
    value: float
    limit: float
    ok: bool


def keep_worst(results: Results, case: str, values: Mapping[str, Array]) -> None:
    for name, value in values.items():
        worse = np.minimum if RULES[name].at_least else np.maximum
        results[name, case] = worse(results[name, case], value) if (name, case) in results else value


def meets(name: str, value: Values, limit: float) -> Values:
    return value >= limit if RULES[name].at_least else value <= limit


def passes(results: Results, conditions: Conditions, ignoring: str = "") -> Array:
    verdict = np.ones((), dtype=bool)
    for (name, case), value in results.items():
        if name != ignoring:
            verdict = verdict & meets(name, value, conditions.limit(name, case))
    return verdict


def records(results: Results, conditions: Conditions) -> list[tuple[Check, ...]]:
    """The checks of each section of a flat array."""
    columns = []
    for (name, case), values in results.items():
        limit = conditions.limit(name, case)
        verdicts = meets(name, values, limit).tolist()
        columns.append([Check(name, case, value, limit, ok) for value, ok in zip(values.tolist(), verdicts)])
    return list(zip(*columns))


def failing_names(checks: tuple[Check, ...]) -> str:
    return ", ".join(dict.fromkeys(check.name for check in checks if not check.ok))
