"""Other legs of the road that pass near a wall, as at hairpins (TI 32.1)."""

from functools import cached_property
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.results.corridor import Corridor
from roadwalls.results.wall import WallLine

_LEG_REACH_M = 30.0
_STRIDE = 8  # the first, rough search takes one cross-section in this many
_CLEAR_OF_ROAD_M = 0.6


class OtherLegs:
    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._width_m = np.maximum(*(side.wall_m for side in corridor.sides.values()))

    def _are_apart(self, first: Array | int, second: Array) -> Array:
        """Returns whether pairs of cross-sections are on different legs: further apart by road than twice the straight distance, plus 10 m."""
        xy, distance_m = self._corridor.xy, self._corridor.distance_m
        return np.abs(distance_m[first] - distance_m[second]) > 2 * np.hypot(*(xy[first] - xy[second]).T) + 10

    @cached_property
    def near(self) -> Array:
        """True at each cross-section that has another leg nearby."""
        from scipy.spatial import cKDTree

        xy = self._corridor.xy
        pairs = cKDTree(xy[::_STRIDE]).query_pairs(_LEG_REACH_M + _STRIDE, output_type="ndarray")
        near = np.zeros(len(xy[::_STRIDE]), dtype=bool)
        near[pairs[self._are_apart(*(pairs.T * _STRIDE))]] = True
        near[:-1] |= near[1:]
        return np.repeat(near, _STRIDE)[: len(xy)]

    @cached_property
    def _tree(self) -> tuple[Any, Array]:
        from scipy.spatial import cKDTree

        cross_sections = np.flatnonzero(self.near)
        return cKDTree(self._corridor.xy[cross_sections]), cross_sections

    def _clearances_m(self, at: int, xy: Array) -> tuple[Array, Array]:
        """Returns the cross-sections of other legs near these points, and the gap from each one's wall line (the wider) to the nearest point."""
        tree, cross_sections = self._tree
        found = tree.query_ball_point(xy[len(xy) // 2], _LEG_REACH_M, return_sorted=True)
        others = cross_sections[np.array(found, np.intp)]
        others = others[self._are_apart(at, others)]
        to_centreline_m = np.linalg.norm(xy[:, None] - self._corridor.xy[others], axis=-1).min(axis=0)
        return others, to_centreline_m - self._width_m[others]

    def passed_under(self, at: int, heads: Array, tips: Array) -> str | None:
        """Returns the chainage of another leg that these nails pass under, or None."""
        others, clear_m = self._clearances_m(at, np.linspace(heads[:, :2], tips[:, :2], 5).reshape(-1, 2))
        if not (clear_m < 0).any():
            return None
        return format_chainage(round(self._corridor.chainage_m[others[clear_m.argmin()]]))

    def describe_conflict(self, at: int, line: WallLine, height_m: float, facing_road: bool) -> str | None:
        """Returns a note if a wall stands on another leg, or is close enough for one to load the other.

        `line` is the part of the wall furthest from its own road: a retaining wall's toe, or a breast wall's heel.
        """
        corridor = self._corridor
        others, clear_m = self._clearances_m(at, line.xy)
        above_m = line.levels_m[0] - corridor.level_m[others]
        # A leg within a 45° line of the foundation loads it, or cuts away the ground that supports it.
        if facing_road:
            influence_m = np.minimum(-above_m, 2 * height_m + 5)
        else:
            influence_m = np.minimum(above_m, 2 * height_m)
        close = (clear_m < _CLEAR_OF_ROAD_M) | (clear_m < influence_m)
        if not close.any():
            return None
        nearest = np.flatnonzero(close)[np.argmin(clear_m[close])]
        how = "on" if clear_m[nearest] < _CLEAR_OF_ROAD_M else "under" if facing_road else "over"
        where = format_chainage(round(corridor.chainage_m[others[nearest]]))
        return f"The wall stands {how} another leg of the road, at {where}: design the two together (TI 32.1)."
