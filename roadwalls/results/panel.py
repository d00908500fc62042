"""One panel of a wall, as the Plan holds it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.walls.checks import Check
from roadwalls.walls.measuring import Measure
from roadwalls.walls.protocol import Design

STATUSES = ("ok", "review", "unsolved", "no_data")
# The walls that stand at the wall line. A side has at most one of them at any chainage.
MAIN_ROLES = ("retaining", "breast", "return")


class Built(NamedTuple):
    """A design standing in its place. Arrays are by slice, and offsets are positive to the right."""

    design: Design
    toe_level_m: float
    least_depth_m: float  # of ground over the toe
    depth_m: Array
    toe_offset_m: Array
    lines: Array  # (top, toe, heel) × slices × (x, y, z)
    governing: int  # the slice at which it is highest
    governing_chainage_m: float
    section: Array  # the outline there, as (offset, level); toe, heel and back top follow it
    inward: int  # the way that offsets run from toe to heel
    measures: Sequence[Measure]  # its batch's
    row: int

    @property
    def top_m(self) -> Array:
        return self.lines[0, :, 2]

    def back_top_offset_m(self, i: int) -> float:
        """From the centreline to the back of the top, at a slice, for a type that has a top width."""
        behind_m = math.dist(*self.lines[:2, i, :2].tolist()) + self.design.dims["top_width_m"]
        return abs(self.toe_offset_m.item(i) + self.inward * behind_m)


class SlipCircle(NamedTuple):
    """The critical circle of one case, in the governing section's offsets and levels."""

    factor: float
    untouched: float  # the least factor of the ground as it was
    exit_m: float
    entry_m: float
    centre_offset_m: float
    centre_level_m: float
    radius_m: float

    @property
    def arc(self) -> Array:
        first, last = np.arcsin(np.clip((np.array(self[2:4]) - self.centre_offset_m) / self.radius_m, -1, 1))
        angles = np.linspace(first, last, 33)
        return (self.centre_offset_m, self.centre_level_m) + self.radius_m * np.column_stack(
            [np.sin(angles), -np.cos(angles)]
        )


class Slip(NamedTuple):
    circles: Mapping[str, SlipCircle]
    governing: str  # the case that is nearest its limit, or furthest below it
    cause: str | None  # why it is below its limit
    holding_cohesion_kpa: float | None  # where the untouched ground computes below 1
    deepened_m: float = 0.0
    deepening_cost: float = 0.0


class Cover(NamedTuple):
    """A protection that lies on a slope."""

    kind: str
    thickness_m: float
    lines: Array  # (near, far) × slices × (x, y, z)
    profiles: Array  # slices × points × (offset, level)
    measures: Sequence[Measure]
    row: int


@dataclass(frozen=True, slots=True, eq=False)
class Panel:
    """Where no wall is designed (`unsolved`, `no_data`), its type, height and the like are None."""

    panel: str
    wall: str
    side: str
    role: str
    from_m: float
    to_m: float
    length_m: float
    status: str
    reason: str
    notes: tuple[str, ...] = ()
    valley_slope_deg: float | None = None
    cost: float = 0.0
    quantities: Mapping[str, float] = field(default_factory=dict)
    # What each masonry type would cost here; None where it cannot serve.
    alternatives: Mapping[str, float | None] = field(default_factory=dict)
    checks: Sequence[Check] = ()
    _slices: range = field(default=range(0), repr=False)
    _built: Built | None = field(default=None, repr=False)
    _cover: Cover | None = field(default=None, repr=False)
    _slip: Slip | None = field(default=None, repr=False)

    @property
    def _billed(self) -> bool:
        return self.status in ("ok", "review")

    @property
    def type(self) -> str | None:
        return self._built.design.kind.name if self._built else self._cover.kind if self._cover else None

    @property
    def masonry(self) -> str | None:
        return self._built.design.material if self._built else None

    @property
    def height_m(self) -> float | None:
        return self._built.design.height_m if self._built else None

    @property
    def base_width_m(self) -> float | None:
        return self._built.design.dims["base_width_m"] if self._built else None

    @property
    def toe_level_m(self) -> float | None:
        return self._built.toe_level_m if self._built else None

    @property
    def foundation_depth_m(self) -> float | None:
        """The least depth of ground over the toe."""
        return self._built.least_depth_m if self._built else None

    @property
    def toe_line(self) -> Array:
        """Points (x, y, level) along the underside of the toe."""
        return self._built.lines[1] if self._built else np.empty((0, 3))


def kilometre_of(panel: Panel) -> int:
    """A panel counts in the kilometre that holds its middle."""
    return int((panel.from_m + panel.to_m) / 2 // 1000)
