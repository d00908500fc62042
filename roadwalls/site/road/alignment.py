"""The centreline in plan."""

from dataclasses import dataclass, field

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.site.road.stationing import Stationing

MAX_LENGTH_M = 2_000_000.0


def distances_along_m(xy: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(xy[:, :2], axis=0).T))])


@dataclass(frozen=True, eq=False)
class Alignment(LockedArrays):
    """Vertices with their distance from the start, which on a curve is the true arc, not the chords' sum."""

    xy: Array
    distance_m: Array
    name: str = ""
    stationing: Stationing = field(default_factory=Stationing)

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])

    def points(self, distance_m: Array) -> Array:
        return np.stack([np.interp(distance_m, self.distance_m, self.xy[:, axis]) for axis in (0, 1)], axis=-1)

    def headings_rad(self, distance_m: Array, window_m: float) -> Array:
        """Direction of the chord across a window: exact on an arc, and blind to a GPS trace's kinks.

        Near an end the window cannot be centred, so the turn seen just inside the end is carried on to it.
        """
        half_m = min(window_m, self.length_m / 2) / 2
        centre_m = np.clip(distance_m, half_m, self.length_m - half_m)
        heading = self._chord_rad(centre_m, half_m)
        ends = np.flatnonzero(centre_m != distance_m)
        beyond_m = distance_m[ends] - centre_m[ends]
        inner = self._chord_rad(centre_m[ends] - np.sign(beyond_m) * half_m, half_m)
        heading[ends] += wrap_angle(heading[ends] - inner) * np.abs(beyond_m) / half_m
        return heading

    def rightward(self, distance_m: Array, window_m: float) -> Array:
        """Unit vectors in plan, square to the heading."""
        heading = self.headings_rad(distance_m, window_m)
        return np.column_stack([np.sin(heading), -np.cos(heading)])

    def curvatures_per_m(self, distance_m: Array, window_m: float) -> Array:
        """Positive where the road turns left."""
        half_m = min(window_m, self.length_m / 2) / 2
        centre_m = np.clip(distance_m, 1.5 * half_m, self.length_m - 1.5 * half_m)
        ahead, behind = (self._chord_rad(centre_m + way * half_m / 2, half_m) for way in (1, -1))
        return wrap_angle(ahead - behind) / half_m

    def _chord_rad(self, centre_m: Array, half_m: float) -> Array:
        chord = self.points(centre_m + half_m) - self.points(centre_m - half_m)
        return np.arctan2(chord[:, 1], chord[:, 0])

    def reversed(self) -> "Alignment":
        """The same line from its other end. Station equations belong to the first direction, and are dropped."""
        distance_m = self.length_m - self.distance_m[::-1]
        return Alignment(self.xy[::-1], distance_m, self.name, Stationing(self.stationing.start_m))


def wrap_angle(angle_rad: Array) -> Array:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi
