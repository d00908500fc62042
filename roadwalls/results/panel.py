"""One panel of a wall, as the Plan holds it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap, lock_arrays
from roadwalls.results.cuts import CutSpan
from roadwalls.results.slope import SlopeCheck
from roadwalls.results.valley import Ties, ValleySlope
from roadwalls.results.wall import Deduction, EndReturn, FoundedWall, Measurement, NailedFace, Protection
from roadwalls.walls.checks import Check, share_used
from roadwalls.walls.foot_nails import FootNails
from roadwalls.walls.protocol import WallType

STATUSES = ("ok", "review", "unsolved", "no_data")
MAIN_ROLES = ("retaining", "breast", "return")
VALLEY_ROLES = ("retaining", "return")
_NO_LINE = np.empty((0, 3))
lock_arrays(_NO_LINE)


@dataclass(frozen=True, slots=True, eq=False)
class Panel:
    """A length of wall between two joints. If it is not designed (`unsolved`, `no_data`), its type and sizes are None."""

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
    quantities: Mapping[str, float] = field(default_factory=FrozenMap)
    # What each masonry type would cost here; None where it does not pass.
    alternatives: Mapping[str, float | None] = field(default_factory=FrozenMap)
    checks: Sequence[Check] = ()
    allowance: float = 0.0  # where it is unsolved: the cost of the most expensive candidate that was tried

    # For the outputs only. Their types are not exported, and they may change in any release.
    type_section: str | None = field(default=None, repr=False)  # its letter, where walls are built to type
    cross_sections: range = field(default=range(0), repr=False)
    highest_toe_m: float = field(default=math.inf, repr=False)  # where it is deepened for a step
    founded: FoundedWall | None = field(default=None, repr=False)
    protection: Protection | None = field(default=None, repr=False)
    nailed: NailedFace | None = field(default=None, repr=False)
    ties: Ties | None = field(default=None, repr=False)
    slope: SlopeCheck | None = field(default=None, repr=False)  # at its worst section
    valley: ValleySlope | None = field(default=None, repr=False)
    cut: CutSpan | None = field(default=None, repr=False)
    end_return: EndReturn | None = field(default=None, repr=False)
    deductions: tuple[Deduction, ...] = field(default=(), repr=False)

    @property
    def billed(self) -> bool:
        """Whether it is in the quantities and the cost."""
        return self.status in ("ok", "review")

    @property
    def is_main(self) -> bool:
        """Whether it stands along the wall line. A side has at most one such panel at any chainage."""
        return self.role in MAIN_ROLES and not self.end_return

    @property
    def type(self) -> str | None:
        if self.founded:
            return self.founded.design.kind.name
        if self.nailed:
            return "nailed"
        return self.protection.kind if self.protection else None

    @property
    def masonry(self) -> str | None:
        if self.nailed:
            return "sprayed"
        return self.founded.design.material if self.founded else None

    @property
    def height_m(self) -> float | None:
        if self.nailed:
            return round(float(self.nailed.heights_m.max()), 2)
        return self.founded.height_m if self.founded else None

    @property
    def base_width_m(self) -> float | None:
        if self.nailed:
            return round(float(abs(self.nailed.section.heel - self.nailed.section.toe)[0]), 3)
        return self.founded.design.base_width_m if self.founded else None

    @property
    def toe_level_m(self) -> float | None:
        if self.nailed:
            return float(self.nailed.foot_line.levels_m.min())
        return self.founded.toe_level_m if self.founded else None

    @property
    def foundation_depth_m(self) -> float | None:
        """The minimum depth of ground over the toe."""
        if self.nailed:
            return 0.0
        return self.founded.least_depth_m if self.founded else None

    @property
    def toe_line(self) -> Array:
        """Points (x, y, level) along the underside of the toe."""
        if self.nailed:
            return self.nailed.foot_line.points
        return self.founded.toe_line.points if self.founded else _NO_LINE

    @property
    def wall_type(self) -> WallType | None:
        return self.founded.design.kind if self.founded else None

    @property
    def has_footing(self) -> bool:
        """Whether a wall stands on a base here. Piles have none, so their tips may step by any amount."""
        return bool(self.founded and self.founded.design.kind.has_footing)

    @property
    def has_depth_diagrams(self) -> bool:
        return bool(self.founded and self.founded.design.kind.has_depth_diagrams)

    @property
    def foot_nails(self) -> FootNails | None:
        return self.ties.foot_nails if self.ties else None

    @property
    def tie_name(self) -> str:
        return "anchor" if self.ties and not self.foot_nails else "nail"

    @property
    def measurements(self) -> list[Measurement]:
        works = (self.founded, self.nailed, self.protection, self.ties, *self.deductions)
        return [work.measurement for work in works if work and work.measurement]


def wall_types_of(panels: Iterable[Panel]) -> list[WallType]:
    """Returns each wall type that is built, in the order of its first panel."""
    return list(dict.fromkeys(panel.wall_type for panel in panels if panel.wall_type))


def wall_of(panel: Panel) -> FoundedWall:
    """Returns the wall of a panel that is known to have one."""
    assert panel.founded is not None
    return panel.founded


def governing_cross_section(panel: Panel) -> int:
    """Returns the cross-section that is drawn: where the slips are worst, or else where the wall is highest, or else the middle."""
    if panel.end_return:
        return panel.end_return.at
    if searched := panel.cut or panel.valley:
        return searched.worst.at
    index = panel.founded.governing_index if panel.founded else len(panel.cross_sections) // 2
    return panel.cross_sections[index]


def governing_check_text(panel: Panel) -> str | None:
    """Returns the name and load case of the check that is nearest to its limit, or that fails by the most."""
    check = max(panel.checks, key=share_used, default=None)
    return check and f"{check.name} ({check.case})"


def kilometre_of(panel: Panel) -> int:
    """Returns the kilometre in which a panel is counted, which is the one that contains its middle."""
    return int((panel.from_m + panel.to_m) / 2 // 1000)
