"""The slope beneath a wall: the cross-sections that were searched for slips, the remedies that were tried, and any nails or anchors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from roadwalls.codes.design_code import DesignCode
from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.results.slope import SlipCircle, SlopeCheck
from roadwalls.results.wall import Measurement
from roadwalls.walls.foot_nails import FootNails

WIDER_REACH_M = 30.0


class CheckedSection(NamedTuple):
    at: int  # the index of its cross-section
    chainage_m: float
    factors: Mapping[str, float]  # by case
    slope: SlopeCheck | None  # kept in full where the wall is highest, and where its slips are worst


class Attempt(NamedTuple):
    """A remedy that was tried, with its cost and the factors of safety that the search for slips gave."""

    title: str
    cost_per_m: float  # with the wall
    factors: Mapping[str, float]  # by case, the lowest of its sections
    finding: str


@dataclass(frozen=True, eq=False)
class ValleySlope(LockedArrays):
    code: DesignCode
    sections: tuple[CheckedSection, ...]  # the first is where the wall is highest
    worst_section: int
    wider: Mapping[str, SlipCircle]  # by case, at the worst section; empty where it is not searched
    wider_case: str | None  # a case in which that slip is less safe than required, and than the natural slope
    attempts: tuple[Attempt, ...]  # empty where no remedy was needed
    slice_forces: Mapping[str, Array]  # by case, on the worst critical slip, if nails or anchors cross it

    @property
    def worst(self) -> CheckedSection:
        return self.sections[self.worst_section]

    @property
    def lowest_factors(self) -> dict[str, float]:
        """The lowest factor of safety of any section, by case."""
        return {case: min(section.factors[case] for section in self.sections) for case in self.worst.factors}


@dataclass(frozen=True, eq=False)
class Ties(LockedArrays):
    """The nails through a wall's foot, or an embedded wall's anchors, set out."""

    heads: Array  # (ties, [x, y, level]), column by column and from the top down
    tips: Array
    along_m: Array  # of each head, on its side's wall line
    foot_nails: FootNails | None = None
    measurement: Measurement | None = None  # of foot nails; anchors are measured with their wall
