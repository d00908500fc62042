"""What a reader hands over: a file's own numbers, and what the file says about them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from pyproj import CRS

from roadwalls.arrays import Array
from roadwalls.errors import InputError, listed
from roadwalls.road.profile import Profile
from roadwalls.road.stationing import Stationing
from roadwalls.terrain.surface import Surface

METRES_PER = {"m": 1.0, "mm": 0.001, "cm": 0.01, "ft": 0.3048, "us_ft": 1200 / 3937}
MAX_COORDINATE = 1e11

# Moves flat arrays of x and y between two systems.
Move = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Frame:
    crs: CRS | None = None
    unit_m: float | None = None  # None where the file does not say
    level_unit_m: float | None = None
    # named: x is easting. usual: it is by convention. open: either order is as likely. fixed: never swapped.
    axes: str = "named"
    # A drawing's unit is often left at its template's.
    unit_doubtful: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    """A centreline as parts (points, 3), with NaN where there is no design level."""

    path: Path
    frame: Frame
    parts: list[Array]
    name: str = ""
    # For a line of exact elements, each part's true distances from its start, in the file's unit.
    distances: list[Array] | None = None
    stationing: Stationing = field(default_factory=Stationing)
    # Read only if wanted, so that a fault in it cannot stop a plan that has another.
    profile: Callable[[], Profile | None] = lambda: None
    choose_hint: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Placement:
    """How a terrain file's numbers relate to the plan's grid."""

    to_plan: Move
    from_plan: Move
    level_unit_m: float
    reprojects: bool


class Ground(Protocol):
    """A terrain file before it is placed."""

    @property
    def path(self) -> Path: ...

    @property
    def name(self) -> str: ...

    @property
    def count(self) -> int:
        """Its points or cells."""

    @property
    def frame(self) -> Frame: ...

    @property
    def bounds(self) -> tuple[float, float, float, float]: ...

    def covers(self, x: Array, y: Array) -> Array:
        """Which points, in the file's own numbers, lie on or near it."""

    def surface(self, placement: Placement, road_xy: Array, notes: list[str]) -> Surface: ...


@dataclass(frozen=True, eq=False)
class Contents:
    """All that a file offers, for `inspect`."""

    format: str
    lines: list[Line] = field(default_factory=list)
    grounds: list[Ground] = field(default_factory=list)
    surveys: list[tuple[str, int]] = field(default_factory=list)  # of cross-sections: name and points
    facts: list[str] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)


def within(bounds: Sequence[float], x: Array, y: Array) -> Array:
    return (x >= bounds[0]) & (y >= bounds[1]) & (x <= bounds[2]) & (y <= bounds[3])


def require_finite(path: Path, coordinates: Array) -> None:
    if not (np.abs(coordinates) < MAX_COORDINATE).all():
        raise InputError(f"{path}: it holds a coordinate that is not a usable number. Export it again.")


def folded(text: Any) -> str:
    return " ".join(str(text).split()).casefold()


_Choice = TypeVar("_Choice")


def choose(
    path: Path, choices: Sequence[tuple[str, _Choice]], wanted: str | None, noun: str, key: str
) -> _Choice:
    """The named choice, or the only one."""
    matches = [choice for name, choice in choices if wanted is None or name == wanted]
    matches = matches or [choice for name, choice in choices if folded(name) == folded(wanted)]
    if len(matches) == 1:
        return matches[0]
    if not choices:
        raise InputError(f"{path}: it holds no {noun}. `roadwalls inspect` shows what it does hold.")
    names = listed(repr(name) for name, _ in choices)
    if wanted is None:
        raise InputError(f"{path}: it holds more than one {noun}. Set {key} to one of: {names}.")
    count = "more than one" if matches else "no"
    raise InputError(f"{path}: it has {count} {noun} named {wanted!r}. Set {key} to one of: {names}.")
