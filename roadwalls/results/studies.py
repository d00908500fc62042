"""What the studies that run on request add to a Plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.settings.project import Settings
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.profile import Profile

MORE_COHESION_KPA = 10.0  # that a soil test might find


class TerrainError(NamedTuple):
    source: str
    vertical_error_m: float  # one standard deviation
    correlation_m: float
    suggested: bool


class Spread(NamedTuple):
    planned: float
    p10: float
    p50: float
    p90: float
    replanned: tuple[float, ...]  # the same percentiles of the replans as they came

    @property
    def percentiles(self) -> tuple[float, float, float]:
        return self.p10, self.p50, self.p90


class DoubtfulStretch(NamedTuple):
    """A stretch where a better survey would help."""

    from_m: float
    to_m: float
    cost_range: float  # P90 less P10
    narrows: float  # the share of the whole range that an exact survey of it would remove


class Sensitivity(NamedTuple):
    """None where the changed figures lie outside a formula's range."""

    change: str
    cost: float | None
    share: float | None
    left_out_m: float | None
    allowance: float | None


class Confidence(NamedTuple):
    runs: int
    errors: tuple[TerrainError, ...]
    project: Mapping[str, Spread]
    by_kilometre: Mapping[int, Mapping[str, Spread]]
    survey_first: tuple[DoubtfulStretch, ...]
    sensitivity: tuple[Sensitivity, ...]


class SoilTest(NamedTuple):
    """A stretch of cut, with what it costs to dig and hold, any allowance included."""

    side: str
    from_m: float
    to_m: float
    cost: float
    in_rock: float
    with_cohesion: float

    @property
    def saving(self) -> float:
        return self.cost - min(self.in_rock, self.with_cohesion)


class Move(NamedTuple):
    """Chainages are the old road's."""

    from_m: float
    to_m: float
    shift_m: float  # the greatest in the way that it mostly goes; positive to the right
    level_change_m: float
    wall_removed_m: float
    saving: float
    text: str


TALL_CUT_M = 10.0


class Shortfalls(NamedTuple):
    """Lengths of roadside that are in doubt. Moving the road may lengthen none of them."""

    below_limit_m: float  # cut, and slope under a wall, that is below its limit or unsolved
    below_one_m: float  # of that, what has a static factor below 1 or is unsolved
    unsolved_m: float
    no_data_m: float
    cut_short_m: float  # it passes, but the terrain ends before the longest slips
    tall_unwalled_m: float
    weak_unwalled_m: float
    flagged_m: float  # what is below its limit or unsolved, with the valley wall that the wider search flags


SHORTFALL_TITLES = (
    "Slope below its limit or unsolved",
    "Slope below a static factor of 1, or unsolved",
    "Slope unsolved",
    "Not designed or measured, for want of terrain",
    "Not fully checked, for want of terrain",
    f"Unwalled cut over {TALL_CUT_M:g} m high",
    "Unwalled cut below its limit",
    "Slope below its limit or unsolved, with wider slips",
)


class RoadSummary(NamedTuple):
    """One road's side of a comparison."""

    length_m: float
    wall_length_m: float
    left_out_m: float
    cost: float
    earthwork_cost: float
    quantities: Mapping[str, float]
    allowance: float
    unpriced_cost: float  # at the illustrative rates
    shortfalls: Shortfalls

    @property
    def total_cost(self) -> float:
        """Neither what is unsolved nor what is unpriced is free."""
        return self.cost + self.earthwork_cost + self.allowance + self.unpriced_cost


@dataclass(frozen=True, eq=False)
class Optimisation(LockedArrays):
    before: RoadSummary
    after: RoadSummary
    moves: tuple[Move, ...]
    # At each of the old road's stations.
    old_chainage_m: Array
    shift_m: Array
    level_change_m: Array
    # The new road, and the settings that plan it again from any folder.
    alignment: Alignment
    profile: Profile
    project: Settings

    @property
    def shortfall_rows(self) -> list[tuple[str, float, float]]:
        """Each one's title, and its length before and after. Those that neither road has are left out."""
        rows = zip(SHORTFALL_TITLES, self.before.shortfalls, self.after.shortfalls)
        return [(title, old_m, new_m) for title, old_m, new_m in rows if old_m or new_m]
