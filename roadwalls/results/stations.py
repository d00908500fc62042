"""The ground beside the road."""

from dataclasses import dataclass

from roadwalls.common.arrays import Array


@dataclass(frozen=True, eq=False)
class SideGround:
    at_wall_line_m: Array  # by slice
    at_stations_m: Array  # half-sections
