"""The road's level along its centreline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays

# A profile may stop this short of the road's end, because of rounding in an export.
END_TOLERANCE_M = 0.5
_CURVE_STEP_M = 0.25


@dataclass(frozen=True, eq=False)
class Profile(LockedArrays):
    distance_m: Array
    level_m: Array
    source: str
    assumed: bool = False

    def levels_m(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.distance_m, self.level_m)

    def reversed(self, length_m: float) -> "Profile":
        return Profile(length_m - self.distance_m[::-1], self.level_m[::-1], self.source, self.assumed)


class Pvi(NamedTuple):
    """A point of vertical intersection, with its curve's lengths before and after it, or its radius."""

    distance_m: float
    level_m: float
    before_m: float = 0.0
    after_m: float = 0.0
    radius_m: float = 0.0


class ProfileError(ValueError):
    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


def profile_from_pvis(pvis: Sequence[Pvi], source: str) -> Profile:
    """Join the grades with parabolic or circular vertical curves. Raises ProfileError with the point at fault."""
    for index in range(1, len(pvis)):
        if pvis[index].distance_m <= pvis[index - 1].distance_m:
            raise ProfileError(index, "its chainage does not rise from the point before")
    pieces: list[Array] = []
    for index, pvi in enumerate(pvis):
        piece = np.array([[pvi.distance_m, pvi.level_m]])
        if pvi.before_m or pvi.after_m or pvi.radius_m:
            if index in (0, len(pvis) - 1):
                raise ProfileError(index, "a vertical curve needs a grade on each side")
            piece = _curve(pvis[index - 1], pvi, pvis[index + 1])
        if pieces and piece[0, 0] < pieces[-1][-1, 0] - 0.05:
            raise ProfileError(index, "a vertical curve here overlaps its neighbour")
        pieces.append(piece)
    distance_m, level_m = np.concatenate(pieces).T
    return Profile(np.maximum.accumulate(distance_m), level_m, source)


def _curve(previous: Pvi, pvi: Pvi, following: Pvi) -> Array:
    """Return points (distance, level) on the vertical curve: a circle if it has a radius, and otherwise two parabolas."""
    grade_in = (pvi.level_m - previous.level_m) / (pvi.distance_m - previous.distance_m)
    grade_out = (following.level_m - pvi.level_m) / (following.distance_m - pvi.distance_m)
    angle_in, angle_out = np.arctan(grade_in), np.arctan(grade_out)
    before_m, after_m = pvi.before_m, pvi.after_m
    if pvi.radius_m:
        tangent_m = abs(pvi.radius_m * np.tan((angle_out - angle_in) / 2))
        before_m, after_m = tangent_m * np.cos(angle_in), tangent_m * np.cos(angle_out)
    if min(before_m, after_m) < 1e-6:
        return np.array([[pvi.distance_m, pvi.level_m]])
    along_m = np.linspace(-before_m, after_m, int(min((before_m + after_m) / _CURVE_STEP_M, 4000)) + 3)
    if pvi.radius_m:
        radius_m = np.copysign(pvi.radius_m, angle_out - angle_in)
        sine = np.sin(angle_in) + (along_m + before_m) / radius_m
        rise_m = -before_m * grade_in + radius_m * (np.cos(angle_in) - np.sqrt(1 - sine**2))
    else:
        middle_m = (grade_out - grade_in) * before_m * after_m / (2 * (before_m + after_m))
        rise_m = np.where(
            along_m < 0,
            grade_in * along_m + middle_m * (1 + along_m / before_m) ** 2,
            grade_out * along_m + middle_m * (1 - along_m / after_m) ** 2,
        )
    return np.column_stack([pvi.distance_m + along_m, pvi.level_m + rise_m])


def profile_from_ground(distance_m: Array, ground_m: Array, window_m: float) -> Profile:
    """Assume a road profile by smoothing evenly spaced ground levels. Where the ground is missing, so is the level.

    A straight line is fitted by least squares in a moving window, so a steady grade stays true up to the road's ends.
    """
    reach = max(round(window_m / 2 / (distance_m[1] - distance_m[0])), 1)
    lag = np.arange(reach, -reach - 1, -1.0)
    known = np.isfinite(ground_m)
    levels_m = np.where(known, ground_m, 0.0)

    def moving(values: Array, power: int) -> Array:
        return np.convolve(values, lag**power)[reach:-reach]

    count, first, second = (moving(known.astype(float), power) for power in (0, 1, 2))
    spread = count * second - first**2
    fitted_m = (second * moving(levels_m, 0) - first * moving(levels_m, 1)) / np.maximum(spread, 1e-9)
    smooth_m = np.where(known & (spread > 0.5), fitted_m, ground_m)
    return Profile(distance_m, smooth_m, f"assumed from the ground, smoothed over {window_m:g} m", assumed=True)
