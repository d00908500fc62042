"""The cuts on the hill side: the treatment of each, and its critical slips."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from roadwalls.common.arrays import Array, Values
from roadwalls.common.frozen import LockedArrays, lock_arrays
from roadwalls.results.corridor import Stretch
from roadwalls.results.slope import SlopeCheck


class FaceShape(NamedTuple):
    """How the face of a cut is laid out. Slopes are horizontal to 1 vertical."""

    soil_slope: Values
    rock_slope: Values
    bench_width_m: Values = 0.0  # 0 for a face with no benches
    bench_height_m: Values = math.inf  # from the foot to the first bench, and from each to the next


class Treatment(NamedTuple):
    kind: str  # plain, breast or nailed
    face: FaceShape
    rise_m: float = 0.0  # of a breast wall, above the formation
    deeper_m: float = 0.0  # added to its foundation
    nail_m: float = 0.0

    @property
    def title(self) -> str:
        if self.kind == "nailed":
            return f"Nailed face, {self.nail_m:g} m nails"
        if self.kind == "plain":
            return f"Plain cut at {self.face.soil_slope:g}H:1V"
        deeper = f", founded {self.deeper_m:g} m deeper" if self.deeper_m else ""
        return f"Breast wall {self.rise_m:g} m, cut at {self.face.soil_slope:g}H:1V{deeper}"


@dataclass(frozen=True, eq=False)
class Cut(LockedArrays):
    """One cross-section of a cut."""

    at: int  # the index of its cross-section
    chainage_m: float
    side: str
    treatment: Treatment  # where it is unsolved, the one that is drawn and measured
    panel: str | None
    status: str  # by its slips alone
    height_m: float  # from the formation to the crest
    face: Array  # (points, [offset, level]), from its foot to its crest
    slope: SlopeCheck | None  # None where terrain is missing

    @property
    def cause(self) -> str | None:
        return self.slope.cause if self.slope else None


@dataclass(frozen=True, eq=False)
class Attempts(LockedArrays):
    """Every treatment that was allowed for one span, with its cost, its factors of safety, and why it was or was not chosen."""

    treatments: tuple[Treatment, ...]
    findings: tuple[str, ...]
    cost_per_m: Array  # with its earthwork
    factors: Array  # (treatments, cases); infinite where no slip was tried
    is_searched: Array  # if not, its cost is a lower bound and its factors are upper bounds

    def __post_init__(self) -> None:
        lock_arrays((self.cost_per_m, self.factors, self.is_searched))  # the many treatments hold no array


@dataclass(frozen=True, eq=False)
class CutSpan(LockedArrays):
    """One span of cut, with its treatment, cost and checked cross-sections. It may have no wall."""

    cross_sections: range
    from_m: float
    to_m: float
    length_m: float
    status: str
    reason: str
    notes: tuple[str, ...]
    cost: float  # of its wall or nails and its earthwork, as treatments were compared
    allowance: float
    stretch: Stretch
    sections: tuple[Cut, ...]
    worst_section: int
    slice_forces: Mapping[str, Array]  # by case, on the worst section's critical slip
    attempts: Attempts
    crest_xy: Array  # by cross-section

    @property
    def worst(self) -> Cut:
        return self.sections[self.worst_section]

    @property
    def side(self) -> str:
        return self.worst.side

    @property
    def treatment(self) -> Treatment:
        return self.worst.treatment

    def follows(self, behind: "CutSpan") -> bool:
        return (self.side, self.cross_sections.start) == (behind.side, behind.cross_sections[-1])

    @property
    def is_designed(self) -> bool:
        return self.status in ("ok", "review")

    @property
    def is_ordinary(self) -> bool:
        """Whether it is a plain cut at the slope that the earthwork settings give, and its status is "ok"."""
        earthwork = self.stretch.settings.earthwork
        own_slope = earthwork.rock_cut_slope if self.stretch.conditions.in_rock else earthwork.soil_cut_slope
        treatment = self.treatment
        return self.status == "ok" and treatment.kind == "plain" and treatment.face.soil_slope == own_slope


@dataclass(frozen=True, eq=False)
class CutSlopes(LockedArrays):
    """The faces of one side's cuts by cross-section, wherever they were designed."""

    faces: Array  # (cross-sections, the fields of a FaceShape); NaN elsewhere
    is_checked: Array
