"""What the studies that run on request add to a Plan."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.site.site import Site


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


class Doubt(NamedTuple):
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


class Confidence(NamedTuple):
    runs: int
    errors: tuple[TerrainError, ...]
    project: Mapping[str, Spread]
    by_kilometre: Mapping[int, Mapping[str, Spread]]
    survey_first: tuple[Doubt, ...]
    sensitivity: tuple[Sensitivity, ...]


class Move(NamedTuple):
    """Chainages are the old road's."""

    from_m: float
    to_m: float
    shift_m: float  # the greatest in the way that it mostly goes; positive to the right
    level_change_m: float
    wall_removed_m: float
    saving: float
    text: str


class Outcome(NamedTuple):
    """One road's side of a comparison."""

    length_m: float
    wall_length_m: float
    left_out_m: float
    cost: float
    earthwork_cost: float
    quantities: Mapping[str, float]


class Optimisation(NamedTuple):
    before: Outcome
    after: Outcome
    moves: tuple[Move, ...]
    along: Array  # (old chainage, shift, level change) at each station
    road: Site  # the new line and profile
    project: Mapping[str, Any]  # the settings that plan the new road, with its own chainages
