"""Areas and moments of many polygons at once. An outline is (..., vertices, 2), anticlockwise."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio


class Area(NamedTuple):
    area_m2: Array
    x_moment_m3: Array
    z_moment_m3: Array

    @property
    def centroid(self) -> tuple[Array, Array]:
        """Return the x and z of the centroid, in metres [geometry]."""
        return ratio(self.x_moment_m3, self.area_m2, 0), ratio(self.z_moment_m3, self.area_m2, 0)

    def less(self, other: "Area") -> "Area":
        """Return this area minus another, with its moments, in m² and m³ [geometry]."""
        return Area(*(mine - theirs for mine, theirs in zip(self, other)))


def polygon(*points: tuple[Values, Values]) -> Array:
    """Return an outline of (..., vertices, 2) from its corners (x, z) in metres. Any x or z may be an array, for many outlines [geometry]."""
    shapes = {getattr(value, "shape", ()) for point in points for value in point}
    if shapes == {()}:
        return np.array(points, float)
    shape = np.broadcast_shapes(*shapes)
    stored = np.empty((len(points), 2, *shape))
    for vertex, (x, z) in zip(stored, points):
        vertex[0], vertex[1] = x, z
    return stored.transpose(*range(2, stored.ndim), 0, 1)


def rectangle(left: Values, bottom: Values, right: Values, top: Values) -> Array:
    """Return the outline of a rectangle from its four sides, in metres [geometry]."""
    return polygon((left, bottom), (right, bottom), (right, top), (left, top))


def _edges(outline: Array) -> list[tuple[Array, Array, Array, Array]]:
    x, z = map(list, outline.transpose(-1, -2, *range(outline.ndim - 2)))
    return [(x[i - 1], z[i - 1], x[i], z[i]) for i in range(len(x))]


def area_of(outline: Array, above_m: Values = None, dip: Values = 0.0) -> Area:
    """Return the area in m², and the moments, of a polygon or of its part above the line z = above_m − dip × x [geometry].

    It sums over the edges, by Green's theorem. The part of the boundary on that line adds nothing, so no clipped polygon is built.
    """
    area = x_moment = z_moment = np.zeros(())
    for x0, z0, x1, z1 in _edges(outline):
        if above_m is not None:
            z0, z1 = z0 + dip * x0, z1 + dip * x1
            run = (x1 - x0) / np.where(np.abs(z1 - z0) < 1e-12, np.inf, z1 - z0)
            cut0, cut1 = np.maximum(z0, above_m), np.maximum(z1, above_m)
            x0, z0 = x0 + run * (cut0 - z0), cut0
            x1, z1 = x1 + run * (cut1 - z1), cut1
        rise, both = z1 - z0, x0 + x1
        area = area + rise * both
        x_moment = x_moment + rise * (both * both - x0 * x1)
        z_moment = z_moment + rise * (both * (z0 + z1) + x0 * z0 + x1 * z1)
    return Area(area / 2, x_moment / 6, (z_moment - (0 if above_m is None else dip * x_moment)) / 6)


def span_at(outline: Array, level_m: Values) -> tuple[Array, Array]:
    """Return the polygon's lowest and highest x just above a level, in metres: (inf, −inf) if none of it is there [geometry]."""
    front, back = np.full((), np.inf), np.full((), -np.inf)
    for x0, z0, x1, z1 in _edges(outline):
        crosses = (z0 > level_m + 1e-9) != (z1 > level_m + 1e-9)
        x = x0 + (x1 - x0) * (level_m - z0) / np.where(z1 == z0, 1, z1 - z0)
        front = np.where(crosses, np.minimum(front, x), front)
        back = np.where(crosses, np.maximum(back, x), back)
    return front, back


def steep_length_m(outline: Array) -> Array:
    """Return the length in metres of the sides that are steeper than 45°, where wet concrete needs formwork [geometry]."""
    sides = ((np.abs(x1 - x0), np.abs(z1 - z0)) for x0, z0, x1, z1 in _edges(outline))
    return sum((np.hypot(run, rise) * (rise > run) for run, rise in sides), np.zeros(()))


def positive_area(x_m: Array, depth_m: Array, from_m: Values = None, to_m: Values = None) -> Array:
    """Return the area in m² where a depth is positive, and its approximate moment in m³ about x = 0 [geometry].

    The depth is linear between points, which lie along the last axis. For the moment, the area between two points is taken to act
    midway between them. To count only the part from `from_m` to `to_m`, give both.
    """
    start_m, stop_m = x_m[..., :-1], x_m[..., 1:]
    start_depth_m, stop_depth_m = depth_m[..., :-1], depth_m[..., 1:]
    if from_m is None:
        area_m2 = _positive_strips(start_m, stop_m, start_depth_m, stop_depth_m)
        return np.array([area_m2.sum(axis=-1), (area_m2 * (start_m + stop_m)).sum(axis=-1) / 2])
    # Most strips lie outside the limits, and are left as 0.
    near_m, far_m = start_m, stop_m
    start_m, stop_m = np.maximum(near_m, from_m), np.minimum(far_m, to_m)
    within = (stop_m > start_m) & ~((start_depth_m <= 0) & (stop_depth_m <= 0))
    near_m, far_m, start_m, stop_m, near_depth_m, far_depth_m = (
        np.broadcast_to(each, within.shape)[within]
        for each in (near_m, far_m, start_m, stop_m, start_depth_m, stop_depth_m)
    )
    grade = (far_depth_m - near_depth_m) / np.maximum(far_m - near_m, 1e-6)
    depths_m = (near_depth_m + grade * (at_m - near_m) for at_m in (start_m, stop_m))
    area_m2 = _positive_strips(start_m, stop_m, *depths_m)
    figures = np.zeros((2, *within.shape), area_m2.dtype)
    figures[0][within], figures[1][within] = area_m2, area_m2 * (start_m + stop_m) / 2
    return np.asarray(figures.sum(axis=-1))


def _positive_strips(start_m: Array, stop_m: Array, start_depth_m: Array, stop_depth_m: Array) -> Array:
    """Return the area of positive depth between each two points: a trapezium, or a triangle where the depth changes sign."""
    positive_m = np.maximum(start_depth_m, 0) + np.maximum(stop_depth_m, 0)
    either_way_m = np.abs(start_depth_m) + np.abs(stop_depth_m)
    return np.where(stop_m > start_m, (stop_m - start_m) * positive_m**2 / (2 * either_way_m + 1e-9), 0)
