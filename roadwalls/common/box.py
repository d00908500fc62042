"""A rectangle with sides along the axes: the extent of a file, or a place on a sheet."""

from typing import NamedTuple

from roadwalls.common.arrays import Array


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def span(self) -> float:
        """The larger of the width and the height."""
        return max(self.width, self.height)

    @property
    def low_corner(self) -> tuple[float, float]:
        return self.left, self.bottom

    @property
    def high_corner(self) -> tuple[float, float]:
        return self.right, self.top

    def overlaps(self, other: "Box") -> bool:
        overlaps_across = self.left < other.right and self.right > other.left
        return overlaps_across and self.bottom < other.top and self.top > other.bottom

    def contains(self, other: "Box") -> bool:
        contains_across = self.left <= other.left and self.right >= other.right
        return contains_across and self.bottom <= other.bottom and self.top >= other.top


def box_around(points: Array) -> Box:
    """Return the smallest box that contains the points in plan."""
    xy = points[:, :2]
    return Box(*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist())
