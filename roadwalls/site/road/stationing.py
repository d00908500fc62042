"""Converts between chainage and true distance along the line. They differ by the start chainage and any station equations."""

from dataclasses import dataclass

import numpy as np

from roadwalls.common.arrays import Array, Values

# Points nearer than this along the road are the same point.
SAME_POINT_M = 0.002


@dataclass(frozen=True)
class Stationing:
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
        """Return the distance of a chainage in an ordered list, or None if a station equation skips it.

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
        """Return whether these numbers cover almost none of the road as metres, but a fair part of it as kilometres."""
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
