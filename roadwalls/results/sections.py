"""What is sampled and measured on the cross-sections: the natural ground, the table of stations, and the limits of the works."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.site.terrain.relief import Relief


@dataclass(frozen=True, eq=False)
class SideGround(LockedArrays):
    """The natural ground on one side."""

    at_wall_line_m: Array  # by cross-section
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
        """Returns a column as (stations, [left, right])."""
        return getattr(self, name).reshape(-1, 2)


class Gap(IntEnum):
    """Why the outer limit of the works is not known on a segment."""

    NONE = 0
    UNSOLVED = 1  # a wall, a cut or a placed work is not designed
    NO_DATA = 2  # the terrain ends too soon
    OPEN_CUT = 3  # the cut does not meet the ground within its reach
    NO_EARTHWORK = 4  # none is measured here, as on a bridge


@dataclass(frozen=True, eq=False)
class SideLimits(LockedArrays):
    """How far the works extend on one side. Arrays are by segment, and distances are in plan, out from the wall line.

    A limit can change suddenly at a joint, so `slope_m` and `works_m` are (segments, [at its start, at its end]).
    """

    slope_m: Array  # to the top of a cut; or negative, to the toe of a fill; 0 where there is neither
    works_m: Array  # to the outermost of that, a wall's base, a placed work and a culvert
    ties_m: Array  # (segments,), to the furthest tip of a nail or an anchor, from a wall on either side
    gap: Array  # (segments,) of Gap; `works_m` then holds only what is known


@dataclass(frozen=True, eq=False)
class Surroundings(LockedArrays):
    """The ground that only the drawings and the report show."""

    relief: Relief
    drawn_at: Array  # the cross-sections between stations that are drawn, in order
    half_sections_m: Mapping[str, Array]  # by side, the natural ground at each of those
