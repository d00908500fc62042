"""A centreline and a profile as their files give them, and the list of all that a file holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box, box_around
from roadwalls.errors import InputError
from roadwalls.inputs.formats.frame import CoordinateFrame
from roadwalls.inputs.formats.ground import Ground
from roadwalls.inputs.formats.read_log import FromFile, ReadLog
from roadwalls.site.road.profile import Pvi
from roadwalls.site.road.stationing import Stationing


@dataclass(frozen=True, eq=False)
class DesignLevels(FromFile):
    """A profile's points, before they are tested for sense and joined by curves."""

    pvis: Sequence[Pvi]
    source: str  # as the outputs name it
    place: Callable[[int], str]  # where in the file a point stands


@dataclass(frozen=True, eq=False)
class Line(FromFile):
    """A centreline as parts (points, 3), with NaN where there is no design level."""

    frame: CoordinateFrame
    parts: list[Array]
    name: str = ""
    # For a line of exact elements, each part's true distances from its start, in the file's unit.
    distances: list[Array] | None = None
    stationing: Stationing = field(default_factory=Stationing)
    # Read only if wanted, so that a fault in it cannot stop a plan that has another.
    design_levels: Callable[[], DesignLevels | None] = lambda: None
    choose_hint: str = ""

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
    # How it would be read, by what it would be read as: centreline, terrain, profile, zones or rates.
    read_logs: dict[str, ReadLog] = field(default_factory=dict)
