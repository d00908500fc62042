"""Returns as they are set out: from the end of the wall that each closes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.results.wall import FoundedWall


class PlacedReturn(NamedTuple):
    panel: Panel
    closes: str  # the name of the panel at that end
    at: int  # the slice there
    corner_xy: Array  # on the wall line
    axes: Array  # ([along the road and away from the wall, out from the road], [x, y])

    @property
    def wall(self) -> FoundedWall:
        return wall_of(self.panel)

    @property
    def top_level_m(self) -> float:
        return float(self.wall.top_line.levels_m[0])

    @property
    def in_from_wall_line_m(self) -> tuple[float, float]:
        """Of its two ends. The first is at the back of the wall's top."""
        near_m, far_m = (-self.from_corner(self.wall.top_line.xy[[0, -1]])[:, 1]).tolist()
        return near_m, far_m

    def from_corner(self, xy: Array) -> Array:
        return np.asarray((xy - self.corner_xy) @ self.axes.T)


def placed_returns(plan: Plan, panels: Sequence[Panel]) -> list[PlacedReturn]:
    """Of those panels that are returns."""
    found = []
    for panel in panels:
        if end := panel.end_return:
            side = plan.corridor.sides[panel.side]
            east, north = side.outward[end.at] * side.sign
            onward = np.array([-north, east]) * -wall_of(panel).inward
            axes = np.array([onward, side.outward[end.at]])
            found.append(PlacedReturn(panel, end.closes, end.at, side.wall_xy[end.at], axes))
    return found
