"""The results that optional studies add to a Plan: confidence, soil tests and moving the road."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.settings.project import Settings
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.profile import Profile

MORE_COHESION_KPA = 10.0  # the extra cohesion that a soil test might find


class TerrainError(NamedTuple):
    source: str
    vertical_error_m: float  # one standard deviation
    correlation_m: float
    suggested: bool


class Spread(NamedTuple):
    """The planned value of one cost or quantity, and the 10th, 50th and 90th percentiles of its true value, given the terrain's error."""

    planned: float
    p10: float
    p50: float
    p90: float
    replanned: tuple[float, ...]  # the same percentiles of the replans, unadjusted

    @property
    def percentiles(self) -> tuple[float, float, float]:
        return self.p10, self.p50, self.p90


class UncertainStretch(NamedTuple):
    """A length of road whose cost varies much with the terrain's error, so that a better survey would help."""

    from_m: float
    to_m: float
    cost_range: float  # P90 less P10
    narrows: float  # the share of the whole range that an exact survey of it would remove


class Sensitivity(NamedTuple):
    """The cost of the walls with one input changed. Values are None if that input is outside a formula's range."""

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
    survey_first: tuple[UncertainStretch, ...]
    sensitivity: tuple[Sensitivity, ...]


class SoilTest(NamedTuple):
    """A length of cut, with its cost in the ground as given, in rock, and with 10 kPa more cohesion. Allowances are included."""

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
    """One length of road that the optimiser moves. Chainages are those of the old road."""

    from_m: float
    to_m: float
    shift_m: float  # the largest shift in its main direction; positive to the right
    level_change_m: float
    wall_removed_m: float
    saving: float
    text: str


TALL_CUT_M = 10.0


class Shortfalls(NamedTuple):
    """The problem lengths: roadside that fails a check or cannot be checked. Moving the road may not increase any of them."""

    below_limit_m: float  # cut, and slope under a wall, that is below its limit or unsolved
    below_one_m: float  # the part of that with a static factor of safety below 1, or unsolved
    unsolved_m: float
    no_data_m: float
    cut_short_m: float  # it passes, but the terrain ends before the longest slips
    tall_unwalled_m: float
    weak_unwalled_m: float
    flagged_m: float  # all of below_limit_m, and any valley wall that the wider search for slips flags


SHORTFALL_TITLES = (
    "Slope below its limit or unsolved",
    "Slope below a static factor of safety of 1, or unsolved",
    "Slope unsolved",
    "Not designed or measured, because terrain is missing",
    "Not fully checked, because terrain is missing",
    f"Unwalled cut over {TALL_CUT_M:g} m high",
    "Unwalled cut below its limit",
    "Slope below its limit or unsolved, with wider slips",
)


class RoadSummary(NamedTuple):
    """The totals of one road, by which the old road and the new are compared."""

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
        """The whole cost, including the allowance for unsolved work and the estimated cost of unpriced items."""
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
        """The title of each problem length that either road has, with its length before and after."""
        rows = zip(SHORTFALL_TITLES, self.before.shortfalls, self.after.shortfalls)
        return [(title, old_m, new_m) for title, old_m, new_m in rows if old_m or new_m]
