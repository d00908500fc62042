"""What was found at each station."""

from dataclasses import dataclass, fields

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays


@dataclass(frozen=True, eq=False)
class SideGround(LockedArrays):
    """The natural ground on one side."""

    at_wall_line_m: Array  # by slice
    at_stations_m: Array  # (stations, points of a half-section)


@dataclass(frozen=True, eq=False)
class StationTable(LockedArrays):
    """The columns of sections.csv, in order. Each station has a left row and then a right one."""

    chainage_m: Array
    side: Array
    x: Array  # of the wall line
    y: Array
    road_level_m: Array
    wall_offset_m: Array
    top_level_m: Array
    ground_level_m: Array
    drop_m: Array
    valley_slope_deg: Array
    panel: Array
    role: Array
    type: Array
    status: Array
    height_m: Array
    foundation_depth_m: Array
    toe_level_m: Array
    toe_offset_m: Array
    cut_height_m: Array
    cut_area_m2: Array
    fill_area_m2: Array
    cut_soil_m3: Array
    cut_rock_m3: Array
    fill_m3: Array
    terrain_source: Array
    cut_treatment: Array
    cut_slope: Array
    cut_status: Array
    cut_factor: Array

    @property
    def columns(self) -> dict[str, Array]:
        return {column.name: getattr(self, column.name) for column in fields(self)}

    @property
    def xy(self) -> Array:
        return np.column_stack([self.x, self.y])

    def by_station(self, name: str) -> Array:
        """A column as (stations, [left, right])."""
        return getattr(self, name).reshape(-1, 2)
