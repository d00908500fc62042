"""What the search for slips found beneath a panel."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array

CAUSES = {
    "hillside": "The hillside already computes as unstable, so the soil figures need testing",
    "marginal": "The untouched hillside is below the limit too, and the wall makes it no worse",
    "wall": "The wall makes it worse",
}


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
        sines = (np.array([self.exit_m, self.entry_m]) - self.centre_offset_m) / self.radius_m
        exit_rad, entry_rad = np.arcsin(np.clip(sines, -1, 1))
        angles = np.linspace(exit_rad, entry_rad, 33)
        centre = (self.centre_offset_m, self.centre_level_m)
        return centre + self.radius_m * np.column_stack([np.sin(angles), -np.cos(angles)])


class SlopeCheck(NamedTuple):
    circles: Mapping[str, SlipCircle]  # by case
    governing: str  # the case that is nearest its limit, or furthest below it
    cause: str | None  # one of CAUSES, where it is below its limit
    holding_cohesion_kpa: float | None  # where the untouched ground computes below 1
    deepened_m: float = 0.0
    deepening_cost: float = 0.0

    @property
    def governing_circle(self) -> SlipCircle:
        return self.circles[self.governing]
