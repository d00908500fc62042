"""The centreline in plan, and its chainage."""

from dataclasses import dataclass, field

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.frozen import LockedArrays

# Points nearer than this along the road are the same point.
SAME_POINT_M = 0.002
MAX_LENGTH_M = 2_000_000.0


@dataclass(frozen=True)
class Stationing:
    """Converts between chainage and true distance, which differ by the start chainage and any station equations."""

    start_m: float = 0.0
    # Station equations: the distance from the line's start, and the chainage ahead of it.
    equations: tuple[tuple[float, float], ...] = ()

    def _pieces(self) -> tuple[Array, Array]:
        begins, labels = np.array([(0.0, self.start_m), *self.equations]).T
        return begins, labels

    def chainage_m(self, distance_m: Values, *, arriving: bool = False) -> Array:
        """Return the chainage at a distance. At a station equation it is the chainage ahead, or the one behind if `arriving`."""
        begins, labels = self._pieces()
        nudged_m = np.asarray(distance_m) + (-1e-6 if arriving else 1e-6)
        piece = np.maximum(np.searchsorted(begins, nudged_m) - 1, 0)
        return labels[piece] + distance_m - begins[piece]

    def distances_m(self, chainage_m: float, length_m: float) -> list[float]:
        """Return every distance that has this chainage: none if it is off the road or skipped, and two if it repeats."""
        begins, labels = self._pieces()
        found = begins + chainage_m - labels
        inside = (found >= begins - SAME_POINT_M) & (found <= np.append(begins[1:], length_m) + SAME_POINT_M)
        return np.clip(found[inside], 0, length_m).tolist()

    def distance_after_m(self, chainage_m: float, length_m: float, after_m: float) -> float | None:
        """Return the distance along the road of a chainage, or None if a station equation skips that chainage.

        A repeated chainage is taken at its first place past `after_m`. A chainage beyond either end is extrapolated.
        """
        found = self.distances_m(chainage_m, length_m)
        if found:
            return next((distance_m for distance_m in found if distance_m > after_m), found[-1])
        if chainage_m < self.start_m:
            return chainage_m - self.start_m
        beyond_m = chainage_m - float(self.chainage_m(length_m))
        return length_m + beyond_m if beyond_m > 0 else None

    def fits_only_as_km(self, chainages: Array, length_m: float) -> bool:
        """Return whether these chainages, which have no unit, seem to be in kilometres.

        Read as metres, they must cover under 2% of the road, and differ by under 10% of its length. Read as kilometres, they
        must cover over 1 m of it, and over 50 times what they cover as metres. They may run far past its end.
        """
        first_m, last_m = self.start_m, float(self.chainage_m(length_m))

        def covered_m(unit_m: float) -> float:
            return min(chainages.max() * unit_m, last_m) - max(chainages.min() * unit_m, first_m)

        return bool(
            covered_m(1) < length_m / 50
            and covered_m(1000) > max(50 * covered_m(1), 1)
            and np.ptp(chainages) < length_m / 10
        )

    def multiples_m(self, interval_m: float, length_m: float) -> Array:
        """Return the distances at which the chainage is a whole multiple of the interval."""
        begins, labels = self._pieces()
        found = []
        for begin, end, label in zip(begins, np.append(begins[1:], length_m), labels):
            first = np.ceil(label / interval_m - 1e-9)
            last = np.floor((label + end - begin) / interval_m + 1e-9)
            found.append(np.arange(first, last + 1) * interval_m - label + begin)
        return np.clip(np.concatenate(found), 0, length_m)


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
        """Return the road's direction at each distance, anticlockwise from east, as that of the chord over `window_m` of road.

        This is exact on an arc, and smooths a GPS trace's kinks. Near an end of the road, the rate of turn is extrapolated.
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
        """Return the curvature, 1 / radius, smoothed over about `window_m`. It is positive where the road turns left."""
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
