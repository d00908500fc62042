"""The ground and fill where a return meets its wall, counted cell by cell so that nothing is measured twice.

x runs from the wall line toward the road, y from the wall's end back along it, and z is a level.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.polygons import span_at
from roadwalls.walls.protocol import Design, Shape

_CELL_M = 0.05


class CornerSection(NamedTuple):
    """One wall's section at the corner, from the front of its top and in levels."""

    design: Design
    shape: Shape
    toe_m: float  # negative
    toe_level_m: float

    @classmethod
    def of(cls, design: Design, top_m: float, toe_level_m: float) -> "CornerSection":
        height_m = top_m - toe_level_m
        toe_m = -float(design.kind.reach_m(design.dims, height_m))
        shape = Shape._make(
            points + np.array([toe_m, toe_level_m]) for points in design.kind.shape(design.dims, height_m)
        )
        return cls(design, shape, toe_m, toe_level_m)

    def back_m(self, z_m: Array) -> Array:
        back_m, levels_m = self.shape.back.T
        return np.interp(z_m, levels_m + 1e-9 * np.arange(len(levels_m)), back_m)

    def is_dug(self, across_m: Array, z_m: Array) -> Array:
        """Whether these points lie in its trench."""
        (in_front_m, behind_m), (heel_m, heel_z_m) = self.design.trench_m, self.shape.heel
        floor_m = np.interp(across_m, (self.toe_m, heel_m), (self.toe_level_m, heel_z_m))
        within = (across_m > self.toe_m - in_front_m) & (across_m < self.toe_m + behind_m)
        return np.asarray(within & (z_m > floor_m) & self.design.kind.has_footing)


def _centres(first_m: float, last_m: float) -> tuple[Array, float]:
    edges_m, size_m = np.linspace(first_m, last_m, int(np.ceil((last_m - first_m) / _CELL_M)) + 1, retstep=True)
    return edges_m[:-1] + size_m / 2, float(size_m)


def _stagger(rows: int, stride: float) -> Array:
    """Shares of a cell, evenly spread, so that a flat face is not cut the same way in every row."""
    return np.asarray(np.arange(rows) * stride % 1 - 0.5)


class Corner(NamedTuple):
    """Volumes in m³."""

    dug_soil: float  # beyond the wall's own trench
    dug_rock: float
    stone: float
    refill: float
    share_in_wall: float  # of the return's section, run in from the back of the wall's top
    # What the return and its stone take the place of.
    wall_stone: float
    wall_earth: float
    roadway_fill: float


def count_corner(
    wall: CornerSection, end: CornerSection, far_m: float, ground_m: Callable[[Array, Array], Array]
) -> Corner:
    """`end` is the return, which runs as far as `far_m`. `ground_m` gives levels at a grid of x and y."""
    conditions = end.design.conditions
    backing_m, (in_front_m, behind_m) = conditions.criteria.masonry.stone_backing_m, end.design.trench_m
    xs, x_cell_m = _centres(wall.shape.back_top[0], far_m)
    ys, y_cell_m = _centres(end.toe_m - in_front_m, end.toe_m + behind_m)
    zs, z_cell_m = _centres(end.shape.heel[1], end.shape.back_top[1])
    x = xs[:, None, None] + x_cell_m * _stagger(len(ys), np.sqrt(2))[:, None]
    y = ys[:, None] + y_cell_m * _stagger(len(xs), np.sqrt(3))[:, None, None]
    z = zs + z_cell_m * _stagger(len(ys), np.sqrt(7))[:, None]
    depth_m = ground_m(xs, ys)[..., None] - z
    in_ground, beside_wall, behind_wall = depth_m > 0, y > 0, x > wall.back_m(z)

    front_m, back_m = span_at(end.shape.outline, z)
    in_section, is_clear = (y > front_m) & (y < back_m), behind_wall | ~beside_wall
    is_body = in_section & is_clear
    is_stone = behind_wall & (y > end.back_m(z)) & (y < end.back_m(z) + backing_m)
    is_taken = is_body | is_stone
    was_dug = beside_wall & wall.is_dug(x, z) & in_ground
    is_dug = end.is_dug(y, z) & in_ground & ~was_dug & is_clear
    was_placed = beside_wall & (was_dug | ~in_ground)
    was_stone = was_placed & (x < wall.back_m(z) + backing_m)
    was_earth = was_placed & ~was_stone & (was_dug | (x < wall.shape.heel[0]))
    soil_m = conditions.profile.rock_depth_m

    def volume_m3(cells: Array) -> float:
        return float(np.count_nonzero(cells) * x_cell_m * y_cell_m * z_cell_m)

    return Corner(
        dug_soil=volume_m3(is_dug & (depth_m <= soil_m)),
        dug_rock=volume_m3(is_dug & (depth_m > soil_m)),
        stone=volume_m3(is_stone),
        refill=volume_m3(is_dug & ~is_taken),
        share_in_wall=float(1 - is_body.sum() / in_section.sum()),
        wall_stone=volume_m3(is_taken & was_stone),
        wall_earth=volume_m3(is_taken & was_earth),
        roadway_fill=volume_m3(is_taken & ~in_ground & ~was_stone & ~was_earth),
    )
