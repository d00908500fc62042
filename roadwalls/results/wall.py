"""What stands on a panel: a wall on its foundation, a nailed face, or a protection on a slope."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.walls.measures import Measure
from roadwalls.walls.protocol import Design, is_type_section


class WallLine(NamedTuple):
    """An edge of a panel, with a point at each slice."""

    points: Array  # (slices, [x, y, level])

    @property
    def xy(self) -> Array:
        return self.points[:, :2]

    @property
    def levels_m(self) -> Array:
        return self.points[:, 2]


class WallSection(NamedTuple):
    """Points are (offset, level), with offsets positive to the right."""

    outline: Array
    toe: Array
    heel: Array
    back_top: Array


class Measurement(NamedTuple):
    """A panel's row in the measures of its batch."""

    measures: tuple[Measure, ...]
    row: int


class Deduction(NamedTuple):
    """A volume that something else takes the place of, such as a return or a culvert."""

    key: str
    part: str
    volume_m3: float

    @property
    def measurement(self) -> Measurement:
        return Measurement((Measure(self.key, self.part, np.array([-self.volume_m3]), count=-1.0),), 0)


@dataclass(frozen=True, eq=False)
class WallBatch(LockedArrays):
    """Panels that were founded together. A long road has too many to give each its own arrays.

    Arrays are (panels, slices, ...), and a short panel repeats its last slice.
    """

    top_points: Array  # the top's outer edge
    toe_points: Array
    heel_points: Array
    toe_offset_m: Array
    depth_m: Array  # of ground over the toe
    sections: WallSection  # (panels, ...), each where it is highest
    inward: int  # the way that offsets run from toe to heel
    measures: tuple[Measure, ...]


class FoundedWall(NamedTuple):
    """A design standing in its place. Lines and arrays have a value for each of the panel's slices."""

    design: Design
    toe_level_m: float
    least_depth_m: float  # of ground over the toe
    governing_index: int  # among its own slices, the one at which it is highest
    governing_chainage_m: float
    cross_section_count: int
    batch: WallBatch
    row: int
    measure_row: int

    @property
    def top_line(self) -> WallLine:
        return WallLine(self.batch.top_points[self.row, : self.cross_section_count])

    @property
    def toe_line(self) -> WallLine:
        return WallLine(self.batch.toe_points[self.row, : self.cross_section_count])

    @property
    def heel_line(self) -> WallLine:
        return WallLine(self.batch.heel_points[self.row, : self.cross_section_count])

    @property
    def toe_offset_m(self) -> Array:
        return self.batch.toe_offset_m[self.row, : self.cross_section_count]

    @property
    def height_m(self) -> float:
        """Where it is highest. A type section is checked at the next 0.05 m up."""
        if is_type_section(self.design.dims):
            return round(self.height_at_m(self.governing_index), 3)
        return self.design.height_m

    def height_at_m(self, own_cross_section: int) -> float:
        return self.top_line.levels_m.item(own_cross_section) - self.toe_level_m

    @property
    def depth_m(self) -> Array:
        return self.batch.depth_m[self.row, : self.cross_section_count]

    @property
    def inward(self) -> int:
        return self.batch.inward

    @property
    def section(self) -> WallSection:
        """At the governing slice."""
        return WallSection._make([points[self.row] for points in self.batch.sections])

    @property
    def section_from_toe(self) -> WallSection:
        """The same in its own terms: x from the toe toward what it retains, and z up."""
        section = self.section
        return WallSection._make([(points - section.toe) * [self.inward, 1] for points in section])

    @property
    def measurement(self) -> Measurement:
        return Measurement(self.batch.measures, self.measure_row)


class EndReturn(NamedTuple):
    """What marks a wall as one that runs square to the road, to close the end of another.

    The offsets of its section run along the road, from that end toward rising chainage.
    """

    closes: str  # the name of the panel at that end
    at: int  # the slice there
    displaced_fill_m3: float  # of the roadway's


@dataclass(frozen=True, eq=False)
class Protection(LockedArrays):
    """A layer that lies on a slope, and retains nothing."""

    kind: str
    thickness_m: float
    near_line: WallLine  # the edge nearer to the road
    far_line: WallLine
    profiles: Array  # (slices, points, [offset, level])
    measurement: Measurement


@dataclass(frozen=True, eq=False)
class NailedFace(LockedArrays):
    foot_line: WallLine
    crest_line: WallLine
    heads: Array  # (nails, [x, y, level]), column by column and from the top down
    tips: Array
    along_m: Array  # of each head, on its side's wall line
    section: WallSection  # of the facing, where its slips are worst
    measurement: Measurement

    @property
    def heights_m(self) -> Array:
        """By slice."""
        return self.crest_line.levels_m - self.foot_line.levels_m
