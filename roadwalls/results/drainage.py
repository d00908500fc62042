"""Culverts, the drain on the hill side, and gullies that have no culvert."""

from collections.abc import Mapping
from typing import NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import EMPTY_MAP


class Opening(NamedTuple):
    """Where a culvert passes through a wall."""

    panel: str
    side: str
    along_m: float  # of its centre, on that side's wall line
    invert_level_m: float


class PlacedCulvert(NamedTuple):
    name: str  # C1, C2 and so on, in order of chainage
    remark: str
    chainage_m: float
    distance_m: float
    is_pipe: bool
    width_m: float
    height_m: float
    length_m: float
    ends_xy: tuple[tuple[float, float], ...]  # left, then right
    openings: tuple[Opening, ...]

    @property
    def item(self) -> str:
        return "pipe_culvert_m" if self.is_pipe else "slab_culvert_m"

    @property
    def title(self) -> str:
        return f"{self.width_m:g} m pipe" if self.is_pipe else f"{self.width_m:g} × {self.height_m:g} m slab"


class Gully(NamedTuple):
    """A gully that crosses a wall."""

    panel: str
    at: int  # the cross-section
    chainage_m: float
    depth_m: float


class Drainage(NamedTuple):
    culverts: tuple[PlacedCulvert, ...] = ()
    has_drain: Mapping[str, Array] = EMPTY_MAP  # by side and segment
    gullies: tuple[Gully, ...] = ()
