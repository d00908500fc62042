"""Closed meshes, made by joining a row of cross-sections."""

import math
import operator
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array

# A cross-section is left out if interpolating between its neighbours matches it this closely.
TOLERANCE_M = 0.01
_SAME_POINT_M = 1e-4
_FLAT_M2 = 1e-9

Face = tuple[int, ...]


class Mesh(NamedTuple):
    points: Array  # (points, [x, y, level])
    faces: list[Face]  # three or four indices into `points`, anticlockwise as seen from outside


def sweep(origins: Array, across: Array, outlines: Array) -> Mesh:
    """Return the solid that passes through a row of vertical cross-sections.

    Each has an origin (x, y, level), a unit vector in plan, and an anticlockwise outline (corners, [along that, up]).
    """
    rings = origins[:, None] + np.dstack([outlines[..., :1] * across[:, None], outlines[..., 1]])
    kept = _needed_rings(rings, outlines, 0, len(rings) - 1)
    rings, outlines = rings[kept], outlines[kept]

    # Corners that coincide, such as those of a shear key of no depth, become one point.
    is_own = np.abs(outlines - np.roll(outlines, 1, axis=1)).max(axis=2) > _SAME_POINT_M
    own_before = np.cumsum(is_own, axis=1) - 1
    counts = is_own.sum(axis=1, keepdims=True)
    numbers = (own_before % counts + np.cumsum(counts)[:, None] - counts).tolist()

    start, end = (
        _triangles(outlines[ring, is_own[ring]].tolist(), first=min(numbers[ring])) for ring in (0, -1)
    )
    faces = [*start, *(face[::-1] for face in end), *_sides(numbers)]
    # So far they face outward if the sweep runs to the left of `across`.
    run, middle = np.diff(origins[:, :2], axis=0), across[1:] + across[:-1]
    if (middle[:, 0] * run[:, 1] - middle[:, 1] * run[:, 0]).sum() < 0:
        faces = [face[::-1] for face in faces]
    return Mesh(rings[is_own], faces)


def _needed_rings(rings: Array, outlines: Array, first: int, last: int) -> list[int]:
    """Return the indices of the cross-sections to keep. Their row is halved until flat faces fit each part to within TOLERANCE_M."""
    if last - first < 2 or (
        _warp_m(outlines[first], outlines[last]) < TOLERANCE_M and _bow_m(rings[first : last + 1]) < TOLERANCE_M
    ):
        return [first, last]
    middle = (first + last) // 2
    return _needed_rings(rings, outlines, first, middle) + _needed_rings(rings, outlines, middle, last)[1:]


def _bow_m(rings: Array) -> float:
    """Return the furthest that any corner lies from the straight line between its first and last positions."""
    run, between = rings[-1] - rings[0], rings[1:-1] - rings[0]
    along = (between * run).sum(axis=2) / np.maximum((run * run).sum(axis=1), _FLAT_M2)
    return math.sqrt(((between - along[..., None] * run) ** 2).sum(axis=2).max())


def _warp_m(near: Array, far: Array) -> float:
    """Return the largest gap between a twisted side that joins two outlines, and the two flat triangles that would replace it."""
    corners, worst_m = np.hstack([near, far]).tolist(), 0.0
    for before, after in zip([corners[-1], *corners], corners):
        near_x, near_z, far_x, far_z = map(operator.sub, after, before)
        longest_m = max(math.hypot(near_x, near_z), math.hypot(far_x, far_z), _SAME_POINT_M)
        worst_m = max(worst_m, abs(near_x * far_z - near_z * far_x) / longest_m / 4)
    return worst_m


def _sides(numbers: Sequence[Sequence[int]]) -> Iterator[Face]:
    for near, far in zip(numbers, numbers[1:]):
        for corner in range(len(near)):
            face = tuple(dict.fromkeys((near[corner - 1], far[corner - 1], far[corner], near[corner])))
            if len(face) > 2:
                yield face


def _triangles(outline: Sequence[Sequence[float]], first: int) -> Iterator[Face]:
    """Yield the outline's triangles, by ear clipping. Corners are numbered from `first`, and those on a straight edge are used too."""

    def turn(a: int, b: int, c: int) -> float:
        (ax, az), (bx, bz), (cx, cz) = outline[a], outline[b], outline[c]
        return (bx - ax) * (cz - az) - (bz - az) * (cx - ax)

    def is_ear(a: int, b: int, c: int) -> bool:
        return turn(a, b, c) > _FLAT_M2 and not any(
            turn(c, a, other) > -_FLAT_M2 and turn(a, b, other) > -_FLAT_M2 and turn(b, c, other) > -_FLAT_M2
            for other in left
            if other not in (a, b, c)
        )

    left = list(range(len(outline)))
    while len(left) > 2:
        at = next((at for at in range(len(left)) if is_ear(left[at - 2], left[at - 1], left[at])), 0)
        yield first + left[at - 2], first + left[at - 1], first + left[at]
        del left[at - 1]
