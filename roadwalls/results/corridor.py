"""The road as cross-sections a metre apart, with each side's edge, wall line and zones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays, lock_arrays
from roadwalls.settings.project import Settings
from roadwalls.site.road.alignment import distances_along_m
from roadwalls.walls.conditions import Conditions, conditions_of

CROSS_SECTION_SPACING_M = 1.0
PANEL_SLACK_M = 0.001


@dataclass(frozen=True, eq=False)
class Stretch:
    """The settings in force on a part of one side: the project's settings, as changed by any zones there."""

    settings: Settings
    conditions: Conditions
    wall: str = "auto"  # or force, forbid

    @property
    def design_key(self) -> tuple[object, ...]:
        """The conditions and settings that decide a wall's design. Two stretches can share a panel if these are equal."""
        own = self.settings
        return self.conditions, own.walls, own.breast, own.nails, own.earthwork.soil_cut_slope

    @property
    def cut_key(self) -> tuple[object, ...]:
        """The conditions and settings that decide a cut's design. Two stretches can share a treatment if these are equal."""
        return (*self.design_key, self.settings.cut, self.settings.earthwork, self.wall)

    @property
    def has_earthwork(self) -> bool:
        """Whether cut and fill are measured. By default they are not where walls are forbidden, which is usually a bridge or a tunnel."""
        enabled = self.settings.earthwork.enabled
        return self.wall != "forbid" if enabled is None else enabled

    def with_settings(self, **tables: Mapping[str, object]) -> "Stretch":
        settings = self.settings.with_keys(**tables)
        return Stretch(settings, conditions_of(settings), self.wall)


@dataclass(frozen=True, eq=False)
class Side(LockedArrays):
    """One side of the road. Arrays are by cross-section, except `stretch_index` and `culvert_toe_m`, which are by segment.

    A segment runs from one cross-section to the next.
    """

    name: str
    sign: int  # of its offsets: -1 on the left
    outward: Array  # unit vectors in plan, away from the centreline
    edge_m: Array  # from the centreline
    wall_m: Array
    wall_xy: Array
    formation_m: Array  # level of the edge
    top_m: Array  # level of a wall's top
    stretches: tuple[Stretch, ...]
    stretch_index: Array
    is_node: Array  # where a joint may fall
    culvert_toe_m: Array  # the highest toe that clears a culvert; infinite where there is none

    @cached_property
    def along_wall_m(self) -> Array:
        distances_m = distances_along_m(self.wall_xy)
        lock_arrays(distances_m)
        return distances_m

    @property
    def stretches_in_force(self) -> list[Stretch]:
        """The stretches, without any that later zones cover completely."""
        return [self.stretches[index] for index in np.unique(self.stretch_index)]

    @cached_property
    def asks_for_cheapest(self) -> bool:
        return any(stretch.settings.walls.select == "cheapest" for stretch in self.stretches)

    def with_stretches(self, change: Callable[[Stretch], Stretch]) -> "Side":
        return replace(self, stretches=tuple(map(change, self.stretches)))

    def stretch_at(self, segment: int) -> Stretch:
        return self.stretches[self.stretch_index[segment]]

    def stretch_index_at(self, cross_sections: Array) -> Array:
        """Returns the index in `stretches` of the segment ahead of each cross-section. The last cross-section takes the segment behind it."""
        return self.stretch_index[np.minimum(cross_sections, len(self.stretch_index) - 1)]

    def by_segment(self, values: Sequence[object]) -> Array:
        """Takes a value for each stretch, and returns the value at each segment."""
        return np.array(values)[self.stretch_index]


@dataclass(frozen=True, eq=False)
class Corridor(LockedArrays):
    """The centreline and both sides. Arrays are by cross-section, except `stations`."""

    distance_m: Array
    chainage_m: Array
    arriving_m: Array  # the chainage as reached from behind; it differs at a station equation
    xy: Array
    level_m: Array
    curvature_per_m: Array  # positive where the road turns left
    stations: Array  # numbers of cross-sections
    sides: Mapping[str, Side]

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1] - self.distance_m[0])

    @property
    def last_cross_section(self) -> int:
        return len(self.distance_m) - 1

    @property
    def segment_chainage_m(self) -> Array:
        """The chainage at the middle of each segment."""
        return self.chainage_m[:-1] + np.diff(self.distance_m) / 2

    def opposite(self, side: str) -> Side:
        return self.sides["left" if side == "right" else "right"]

    def cross_sections_every(self, interval_m: float, first: int, last: int) -> list[int]:
        """Returns the cross-sections from `first` to `last` whose chainage is a whole multiple of the interval."""
        multiples = self.chainage_m[first : last + 1] / interval_m
        whole = np.abs(multiples - np.round(multiples)) * interval_m < 0.003
        return (first + np.flatnonzero(whole)).tolist()

    def chainages_of(self, first: int, last: int) -> tuple[float, float]:
        """Returns the chainages at which the road between two cross-sections starts and ends."""
        return float(self.chainage_m[first]), float(self.arriving_m[last])

    def stations_between(self, first: int, last: int) -> Array:
        return self.stations[(self.stations >= first) & (self.stations <= last)]
