"""A centreline as its file gives it, and the list of all that a file holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box, box_around
from roadwalls.errors import InputError
from roadwalls.formats.frame import Frame
from roadwalls.formats.ground import Ground
from roadwalls.road.profile import Profile
from roadwalls.road.stationing import Stationing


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

    @property
    def bounds(self) -> Box:
        return box_around(np.concatenate(self.parts))


@dataclass(frozen=True, eq=False)
class Contents:
    """All that a file offers, for `inspect`."""

    format: str
    lines: list[Line] = field(default_factory=list)
    grounds: list[Ground] = field(default_factory=list)
    surveys: list[tuple[str, int]] = field(default_factory=list)  # of cross-sections: name and points
    facts: list[str] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)
