"""What stands on a panel: a wall on its foundation, a nailed face, or a protection on a slope."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.walls.measuring import Measure
from roadwalls.walls.protocol import Design, is_type_section


class WallLine(NamedTuple):
    """Any edge of a panel, such as its top or its toe, with a point at each cross-section."""

    points: Array  # (cross-sections, [x, y, level])

    @property
    def xy(self) -> Array:
        return self.points[:, :2]

    @property
    def levels_m(self) -> Array:
        return self.points[:, 2]


class WallSection(NamedTuple):
    """A wall's section in its place. Points are (offset, level), with offsets positive to the right."""

    outline: Array
    toe: Array
    heel: Array
    back_top: Array


class Measurement(NamedTuple):
    """A panel's row in the measures of its batch."""

    measures: tuple[Measure, ...]
    row: int


class Deduction(NamedTuple):
    """A volume of a wall that is replaced by another work, such as a return or a culvert."""

    key: str
    part: str
    volume_m3: float

    @property
    def measurement(self) -> Measurement:
        return Measurement((Measure(self.key, self.part, np.array([-self.volume_m3]), count=-1.0),), 0)


@dataclass(frozen=True, eq=False)
class WallBatch(LockedArrays):
    """The arrays of panels that were founded together. A long road has too many panels to give each its own arrays.

    Arrays are (panels, cross-sections, ...), and a short panel repeats its last cross-section.
    """

    top_points: Array  # the top's outer edge
    toe_points: Array
    heel_points: Array
    toe_offset_m: Array
    depth_m: Array  # of ground over the toe
    sections: WallSection  # (panels, ...), each where it is highest
    inward: int  # +1 if offsets increase from the toe to the heel, or else -1
    measures: tuple[Measure, ...]


class FoundedWall(NamedTuple):
    """A design set out in its place. Lines and arrays have a value for each of the panel's cross-sections."""

    design: Design
    toe_level_m: float
    least_depth_m: float  # of ground over the toe
    governing_index: int  # among its own cross-sections, the one at which it is highest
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
        """The wall's maximum height. A type section is checked at this height rounded up to 0.05 m."""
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
        """The wall's section at the cross-section where it is highest."""
        return WallSection._make([points[self.row] for points in self.batch.sections])

    @property
    def section_from_toe(self) -> WallSection:
        """The section where the wall is highest, with x measured from the toe toward the retained ground, and z up from the toe."""
        section = self.section
        return WallSection._make([(points - section.toe) * [self.inward, 1] for points in section])

    @property
    def measurement(self) -> Measurement:
        return Measurement(self.batch.measures, self.measure_row)


class EndReturn(NamedTuple):
    """The details of a return, which runs square to the road to close the end of another wall.

    The offsets of its section run along the road, from that end toward the higher chainage.
    """

    closes: str  # the name of the panel at that end
    at: int  # the cross-section there
    displaced_fill_m3: float  # the roadway fill that it replaces


@dataclass(frozen=True, eq=False)
class Protection(LockedArrays):
    """A layer that lies on a slope, and retains nothing."""

    kind: str
    thickness_m: float
    near_line: WallLine  # the edge nearer to the road
    far_line: WallLine
    profiles: Array  # (cross-sections, points, [offset, level])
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
        """The height of the face at each cross-section."""
        return self.crest_line.levels_m - self.foot_line.levels_m
