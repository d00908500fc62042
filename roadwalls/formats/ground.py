"""The four kinds of terrain that a file can hold, in the file's own numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box, box_around
from roadwalls.errors import InputError
from roadwalls.formats.frame import Frame, require_finite


@dataclass(frozen=True, eq=False)
class Cloud:
    """Levels at scattered points or along lines, with or without their own faces."""

    path: Path
    frame: Frame
    points: Array  # (points, 3)
    faces: Array | None = None
    lines: Sequence[Array] = ()  # contours and breaklines
    name: str = ""
    max_edge_m: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.count < 3:
            raise InputError(
                f"{self.path}: it holds fewer than three levels, which is no surface. It may be cut off."
            )
        require_finite(self.path, self.vertices)

    @cached_property
    def vertices(self) -> Array:
        """The points, then the lines' own."""
        return np.concatenate([self.points, *self.lines]) if self.lines else self.points

    @property
    def count(self) -> int:
        return len(self.vertices)

    @property
    def bounds(self) -> Box:
        return box_around(self.vertices)


@dataclass(frozen=True, eq=False)
class PointStream:
    """More points than memory may hold, read a chunk at a time."""

    path: Path
    frame: Frame
    name: str
    bounds: Box
    read_chunks: Callable[[], Iterator[Array]]
    max_edge_m: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return sum(map(len, self.read_chunks()))


@dataclass(frozen=True, eq=False)
class Raster:
    """A grid of levels in one or more tiles, read a block at a time."""

    path: Path  # of its first tile
    frame: Frame
    name: str
    matrix: Array  # (3, 3): from the column and row of a cell's corner to x and y
    shape: tuple[int, int]
    count: int  # of cells
    tile_count: int
    # From a block's first row and column, and the unit of levels: its levels in metres, NaN where there are none.
    read_block: Callable[[int, int, float], Array]
    notes: tuple[str, ...] = ()

    @property
    def bounds(self) -> Box:
        rows, columns = self.shape
        corners = self.matrix @ [[0, columns, 0, columns], [0, 0, rows, rows], [1, 1, 1, 1]]
        return box_around(corners.T)


@dataclass(frozen=True, eq=False)
class SectionSurvey:
    """Levels by chainage and offset. They have no coordinates until they are hung on a centreline."""

    path: Path
    sections: Mapping[float, Array]  # by rising chainage: (offset, level), from left to right
    max_gap_m: float | None
    notes: tuple[str, ...] = ()
    # Why it cannot be placed. Kept for later, so that `inspect` can still describe the file.
    fault: InputError | None = None

    @property
    def count(self) -> int:
        return sum(map(len, self.sections.values()))


# The kinds that have coordinates of their own.
Ground = Cloud | PointStream | Raster


def from_triangles(corners: Array) -> tuple[Array, Array]:
    """Points and faces from loose triangles, (faces, 3, 3)."""
    points, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return points, faces.reshape(-1, 3)
