"""The values of checks and their limits: as arrays while sizing, and as records for one section."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from roadwalls.codes.design_code import RULES
from roadwalls.common.arrays import Array, Values
from roadwalls.walls.conditions import Conditions

# The worst value of each check name and case, across many sections.
Results = dict[tuple[str, str], Array]


class Check(NamedTuple):
    """One check in one load case: its value, its limit and whether it passes."""

    name: str
    case: str
    value: float
    limit: float
    ok: bool


def keep_worst(results: Results, case: str, values: Mapping[str, Array]) -> None:
    """Add these values to the results, keeping the worse value where a check is already there."""
    for name, value in values.items():
        worse = np.minimum if RULES[name].at_least else np.maximum
        results[name, case] = worse(results[name, case], value) if (name, case) in results else value


def meets(name: str, value: Values, limit: float) -> Values:
    return value >= limit if RULES[name].at_least else value <= limit


def passes(results: Results, conditions: Conditions, ignoring: str = "") -> Array:
    """Which sections pass every check, apart from the one that is ignored."""
    verdict = np.ones((), dtype=bool)
    for (name, case), value in results.items():
        if name != ignoring:
            verdict = verdict & meets(name, value, conditions.limit(name, case))
    return verdict


class Checks(Sequence[Check]):
    """One section's checks, read from a table of many. A long road has too many checks to keep an object for each."""

    __slots__ = ("_columns", "_row", "_values")

    def __init__(self, columns: Sequence[tuple[str, str, float]], values: Array, row: int) -> None:
        self._columns, self._values, self._row = columns, values, row

    def __len__(self) -> int:
        return len(self._columns)

    def __iter__(self) -> Iterator[Check]:
        for (name, case, limit), value in zip(self._columns, self._values[self._row].tolist()):
            yield Check(name, case, value, limit=limit, ok=meets(name, value, limit))

    def __getitem__(self, index: Any) -> Any:
        return tuple(self)[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __repr__(self) -> str:
        return repr(tuple(self))

    def followed_by(self, more: Sequence[Check]) -> "Checks":
        columns = _shared((*self._columns, *((check.name, check.case, check.limit) for check in more)))
        return Checks(columns, np.append(self._values[self._row], [check.value for check in more])[None], 0)


@functools.lru_cache(maxsize=256)
def _shared(columns: tuple[tuple[str, str, float], ...]) -> Sequence[tuple[str, str, float]]:
    """Return the cached tuple that equals `columns`, so that sections with the same checks share one copy in memory."""
    return columns


def list_checks(results: Results, conditions: Conditions) -> list[Checks]:
    """The checks of each section, from results that are one-dimensional arrays."""
    columns = tuple((name, case, conditions.limit(name, case)) for name, case in results)
    values = np.column_stack(list(results.values()))
    return [Checks(columns, values, row) for row in range(len(values))]


def share_used(check: Check) -> float:
    """How near a check is to failing: 1 at its limit, and more than 1 when it fails."""
    asked, given = (check.limit, check.value) if RULES[check.name].at_least else (check.value, check.limit)
    return asked / given if given > 0 else math.inf


def failing_names(checks: Sequence[Check]) -> str:
    return ", ".join(dict.fromkeys(check.name for check in checks if not check.ok))
