"""The results of the search for slips, beneath a wall or in a cut."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array

_ALONG_AN_ARC = np.linspace(0, 1, 33)
# Why a slope is below its limit, by the value of `cause`.
CAUSES = {
    "hillside": "The natural slope is unstable with these soil figures, so the ground needs testing",
    "marginal": "The natural slope is below the limit too, and the works make it no less safe",
    "wall": "The road and its traffic lower the factor of safety",
}
CAUSES_IN_A_CUT = {**CAUSES, "wall": "The cut lowers the factor of safety"}


class SlipCircle(NamedTuple):
    """The slip circle with the lowest factor of safety in one load case, placed by offsets and levels in its cross-section."""

    factor: float
    untouched: float  # the natural slope's factor of safety; NaN where a wider search did not need it
    exit_m: float
    entry_m: float
    centre_offset_m: float
    centre_level_m: float
    radius_m: float
    rock_depth_m: float | None = None  # if the circle is cut off along the top of a layer this deep

    @property
    def arc(self) -> Array:
        sines = ((end_m - self.centre_offset_m) / self.radius_m for end_m in (self.exit_m, self.entry_m))
        exit_rad, entry_rad = (math.asin(min(max(sine, -1), 1)) for sine in sines)
        angles = exit_rad + (entry_rad - exit_rad) * _ALONG_AN_ARC
        centre = (self.centre_offset_m, self.centre_level_m)
        return centre + self.radius_m * np.array([np.sin(angles), -np.cos(angles)]).T


class Support(NamedTuple):
    """A row of nails or anchors. Points are (offset, level). Strengths are the allowable ones of one nail, in the static case."""

    head: tuple[float, float]
    tip: tuple[float, float]
    spacing_m: float
    bar_kn: float
    bond_kn_m: float  # in the ground where its bond starts
    head_kn: float
    rock_from_m: float | None  # along it, where it passes from soil into rock
    rock_bond_kn_m: float
    free_m: float = 0.0  # from its head, with no bond


class SlopeCheck(NamedTuple):
    circles: Mapping[str, SlipCircle]  # by case
    governing: str  # the case that is nearest its limit, or furthest below it
    cause: str | None  # one of CAUSES, where it is below its limit
    holding_cohesion_kpa: float | None  # with which the natural slope just stands, if its factor is below 1
    deepened_m: float = 0.0
    deepening_cost: float = 0.0
    supports: tuple[Support, ...] = ()
    nailing_cost: float = 0.0  # of nails through a wall's foot, with their beams

    @property
    def static(self) -> SlipCircle:
        """The critical circle of the design code's first case."""
        return next(iter(self.circles.values()))

    @property
    def governing_circle(self) -> SlipCircle:
        return self.circles[self.governing]
