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
    """The centreline's vertices, each with its distance from the start. On a curve, that is measured along the arc."""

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
        """Return the direction of the chord across a window. This is exact on an arc, and smooths a GPS trace's kinks.

        Near an end the window cannot be centred, so the rate of turn just inside the end is extrapolated.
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
        """Return unit vectors in plan that point to the right, at right angles to the heading."""
        heading = self.headings_rad(distance_m, window_m)
        return np.column_stack([np.sin(heading), -np.cos(heading)])

    def curvatures_per_m(self, distance_m: Array, window_m: float) -> Array:
        """Return the curvature, 1 / radius. It is positive where the road turns left."""
        half_m = min(window_m, self.length_m / 2) / 2
        centre_m = np.clip(distance_m, 1.5 * half_m, self.length_m - 1.5 * half_m)
        ahead, behind = (self._chord_rad(centre_m + way * half_m / 2, half_m) for way in (1, -1))
        return wrap_angle(ahead - behind) / half_m

    def _chord_rad(self, centre_m: Array, half_m: float) -> Array:
        chord = self.points(centre_m + half_m) - self.points(centre_m - half_m)
        return np.arctan2(chord[:, 1], chord[:, 0])

    def reversed(self) -> "Alignment":
        """Return the same line from its other end. Station equations apply only to the first direction, and are dropped."""
        distance_m = self.length_m - self.distance_m[::-1]
        return Alignment(self.xy[::-1], distance_m, self.name, Stationing(self.stationing.start_m))


def wrap_angle(angle_rad: Array) -> Array:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi
