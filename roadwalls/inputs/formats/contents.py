"""What the readers return, in the file's own numbers: four kinds of terrain, a centreline and a profile."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box, box_around
from roadwalls.errors import InputError, Place
from roadwalls.inputs.formats.frame import CoordinateFrame, require_finite
from roadwalls.inputs.formats.read_log import FromFile, ReadLog
from roadwalls.site.road.alignment import Stationing
from roadwalls.site.road.profile import Pvi


class Boundaries(NamedTuple):
    """Closed lines, each (points, 2), that limit a surface: its outlines, its holes (voids), and islands of ground within those holes."""

    outlines: Sequence[Array]
    voids: Sequence[Array]
    islands: Sequence[Array]  # within voids


@dataclass(frozen=True, eq=False)
class Cloud(FromFile):
    """Ground levels at scattered points or along lines. `faces` are the triangles between the points, if the file gives them."""

    frame: CoordinateFrame
    points: Array  # (points, 3)
    faces: Array | None = None
    lines: Sequence[Array] = ()  # contours and breaklines
    name: str = ""
    limits: Boundaries | None = None

    def __post_init__(self) -> None:
        if self.count < 3:
            raise self.read_log.error(
                "it holds fewer than three levels, which is too few for a surface. It may be cut off."
            )
        require_finite(self.path, self.vertices)

    @cached_property
    def vertices(self) -> Array:
        """All the points, followed by the vertices of the lines."""
        return np.concatenate([self.points, *self.lines]) if self.lines else self.points

    @property
    def count(self) -> int:
        return len(self.vertices)

    @property
    def bounds(self) -> Box:
        return box_around(self.vertices)


@dataclass(frozen=True, eq=False)
class PointStream(FromFile):
    """A point cloud that may be too large for memory, and so is read a part at a time."""

    frame: CoordinateFrame
    name: str
    bounds: Box
    read_chunks: Callable[[], Iterator[Array]]

    @property
    def count(self) -> int:
        return sum(map(len, self.read_chunks()))


@dataclass(frozen=True, eq=False)
class Raster(FromFile):
    """A grid of levels in one or more tiles, read a block at a time. Its read log is the first tile's."""

    frame: CoordinateFrame
    name: str
    matrix: Array  # (3, 3): from the column and row of a cell's corner to x and y
    shape: tuple[int, int]
    count: int  # of cells
    tiles: Sequence[ReadLog]
    member: str  # the first tile's name, if it is in a zip file
    # From a block's first row and column, and the unit of levels: its levels in metres, NaN where there are none.
    read_block: Callable[[int, int, float], Array]

    @property
    def bounds(self) -> Box:
        rows, columns = self.shape
        corners = self.matrix @ [[0, columns, 0, columns], [0, 0, rows, rows], [1, 1, 1, 1]]
        return box_around(corners.T)


@dataclass(frozen=True, eq=False)
class SectionSurvey(FromFile):
    """Levels by chainage and offset. They have no coordinates until they are placed along a centreline."""

    sections: Mapping[float, Array]  # by rising chainage: (offset, level) in metres, from left to right
    # From a section's number and a point's: where in the file that point stands.
    place: Callable[[int, int], Place]
    bare_chainages: bool = False  # plain numbers under a heading with no unit, which may be kilometres
    on_own_line: bool = False  # they belong to the alignment in their own file, as it was drawn
    # Why it cannot be placed. Kept for later, so that `inspect` can still describe the file.
    fault: InputError | None = None

    @property
    def count(self) -> int:
        return sum(map(len, self.sections.values()))


# The kinds that have coordinates of their own.
Ground = Cloud | PointStream | Raster


def separate_vertical_steps(section: Array) -> None:
    """Move the second of two levels at one offset 2 mm to the right, so that offsets rise through a vertical step."""
    section[1:, 0] += 0.002 * (np.diff(section[:, 0]) == 0)


def from_triangles(corners: Array) -> tuple[Array, Array]:
    """Return the distinct corner points, and each triangle as three indices into them. `corners` is (triangles, 3 corners, xyz)."""
    points, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return points, faces.reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class DesignLevels(FromFile):
    """A profile's PVIs as they were read, before their grades are checked and their vertical curves are set out."""

    pvis: Sequence[Pvi]
    source: str  # as the outputs name it
    place: Callable[[int], Place]  # where in the file a point stands


@dataclass(frozen=True, eq=False)
class Line(FromFile):
    """A centreline as one or more polylines, each (points, 3) for x, y and design level. The level is NaN where there is none."""

    frame: CoordinateFrame
    parts: list[Array]
    name: str = ""
    # For a line of exact elements, each part's true distances from its start, in the file's unit.
    distances: list[Array] | None = None
    stationing: Stationing = field(default_factory=Stationing)
    # Read only if wanted, so that a fault in it cannot stop a plan that has another.
    design_levels: Callable[[], DesignLevels | None] = lambda: None
    choose_hint: str = ""  # how to pick one line, if the parts prove to be several

    @property
    def bounds(self) -> Box:
        return box_around(np.concatenate(self.parts))


@dataclass(frozen=True, eq=False)
class Contents:
    """All that a file holds, for `inspect`."""

    format: str
    lines: list[Line] = field(default_factory=list)
    grounds: list[Ground] = field(default_factory=list)
    surveys: list[tuple[str, int]] = field(default_factory=list)  # of cross-sections: name and points
    facts: list[str] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)
    # How it would be read, by what it would be read as: centreline, terrain, profile, zones or rates.
    read_logs: dict[str, ReadLog] = field(default_factory=dict)

    @contextmanager
    def listing_faults(self) -> Iterator[None]:
        """Catch an InputError in the `with` block and add it to `faults`, so that one bad part does not hide the rest of the file."""
        try:
            yield
        except InputError as error:
            self.faults.append(error)
