"""A triangulated surface (TIN), from given triangles or from scattered points, and its boundary."""

from collections.abc import Sequence

import numpy as np
import shapely

from roadwalls.common.arrays import Array, batches
from roadwalls.site.terrain.surface import Surface

# Unless told otherwise, an edge this many times the local point spacing bridges unsurveyed ground.
_BRIDGING_RATIO = 4.0
_NEVER_BRIDGING_M = 25.0
# A gap this small is a tree or a hut in a dense cloud, not an area that nobody surveyed.
_ALWAYS_GROUND_M = 15.0


class Tin:
    gridded = False

    def __init__(self, name: str, points: Array, faces: Array) -> None:
        self.name = name
        self._origin = points[:, :2].min(axis=0)
        self._x, self._y = (np.ascontiguousarray(points[:, axis] - self._origin[axis]) for axis in (0, 1))
        self._z = np.ascontiguousarray(points[:, 2])
        x, y = self._x[faces], self._y[faces]
        double_area = (x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (x[:, 2] - x[:, 0]) * (y[:, 1] - y[:, 0])
        has_area = np.abs(double_area) > 1e-10
        self._faces = faces[has_area].astype(np.int32)
        self.spacing_m = float(np.sqrt(np.median(np.abs(double_area[has_area])))) if has_area.any() else 1.0
        self._index(np.array([x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1)])[:, has_area])

    def _index(self, boxes: Array) -> None:
        """List the triangles whose bounding boxes touch each square of a grid. The squares are enlarged until the list is small enough."""
        self._cell_m = 1.5 * self.spacing_m
        while True:
            left, bottom, right, top = (boxes / self._cell_m).astype(np.int64)
            across = right - left + 1
            counts = across * (top - bottom + 1)
            if counts.sum(dtype=float) <= 4 * len(counts) + 2e6:
                break
            self._cell_m *= 1.4
        self._columns = int(right.max(initial=0)) + 1
        face = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        rows, columns = np.divmod(np.arange(len(face)) - (np.cumsum(counts) - counts)[face], across[face])
        cell = (bottom * self._columns + left)[face] + rows * self._columns + columns
        order = np.argsort(cell, kind="stable")
        self._cells, self._listed = cell[order], face[order]

    def levels_m(self, x: Array, y: Array) -> Array:
        levels_m = np.full(len(x), np.nan)
        for part in batches(len(x), 65_536):
            levels_m[part] = self._levels_m(x[part] - self._origin[0], y[part] - self._origin[1])
        return levels_m

    def _levels_m(self, x: Array, y: Array) -> Array:
        """Find the triangle that contains each point, and interpolate the level by barycentric coordinates."""
        levels_m = np.full(len(x), np.nan)
        column, row = (np.maximum(axis / self._cell_m, 0).astype(np.int64) for axis in (x, y))
        cell = row * self._columns + np.minimum(column, self._columns - 1)
        entry = np.searchsorted(self._cells, cell)
        stop = np.searchsorted(self._cells, cell, "right")
        waiting = np.flatnonzero(entry < stop)
        while len(waiting):
            a, b, c = self._faces[self._listed[entry[waiting]]].T
            ax, ay = self._x[a], self._y[a]
            bx, by, cx, cy = self._x[b] - ax, self._y[b] - ay, self._x[c] - ax, self._y[c] - ay
            px = x[waiting] - ax
            py = y[waiting] - ay
            double_area = bx * cy - cx * by
            u, v = (px * cy - cx * py) / double_area, (bx * py - px * by) / double_area
            hit = (u >= -1e-7) & (v >= -1e-7) & (u + v <= 1 + 1e-7)
            base_m = self._z[a[hit]]
            levels_m[waiting[hit]] = (
                base_m + u[hit] * (self._z[b[hit]] - base_m) + v[hit] * (self._z[c[hit]] - base_m)
            )
            entry[waiting] += 1
            waiting = waiting[~hit & (entry[waiting] < stop[waiting])]
        return levels_m


def triangulate(points: Array, max_edge_m: float | None) -> tuple[Array, float]:
    """Return the Delaunay triangles, and the longest edge allowed. Longer edges cross unsurveyed ground, so their triangles are dropped.

    Raises ValueError if the points do not span an area.
    """
    from scipy.spatial import Delaunay, QhullError

    # Qhull merges close points when coordinates are large.
    xy = points[:, :2] - points[:, :2].mean(axis=0)
    try:
        faces = Delaunay(xy).simplices
    except QhullError:
        raise ValueError("its points lie on one line, and do not describe a surface") from None
    x, y = xy[faces, 0], xy[faces, 1]
    longest_m = np.hypot(x - np.roll(x, 1, axis=1), y - np.roll(y, 1, axis=1)).max(axis=1)
    if max_edge_m is None:
        # Sections 20 m apart with points every 2 m are a survey too, so judge by the triangles, not the points.
        typical_m = float(np.percentile(longest_m, 75))
        max_edge_m = max(
            min(_BRIDGING_RATIO * typical_m, max(2 * typical_m, _NEVER_BRIDGING_M)), _ALWAYS_GROUND_M
        )
    return faces[longest_m <= max_edge_m], max_edge_m


def densify(lines: Sequence[Array], step_m: float, max_points: float) -> list[Array]:
    """Return the lines with points at most `step_m` apart, so that triangles follow them. The spacing grows if that would add over `max_points`."""
    along = [np.hypot(*np.diff(line[:, :2], axis=0).T) for line in lines]
    step_m = max(step_m, sum(lengths_m.sum() for lengths_m in along) / max_points)
    filled = []
    for line, lengths_m in zip(lines, along):
        if len(line) > 1:
            pieces = np.concatenate([[0], np.cumsum(np.ceil(lengths_m / step_m).clip(1))])
            line = np.column_stack([np.interp(np.arange(pieces[-1] + 1), pieces, axis) for axis in line.T])
        filled.append(line)
    return filled


class Bounded:
    """A surface that has levels only inside a boundary, and none in the boundary's voids."""

    def __init__(self, surface: Surface, region: shapely.Geometry) -> None:
        self.name, self.spacing_m, self.gridded = surface.name, surface.spacing_m, surface.gridded
        self._surface, self._region = surface, region
        shapely.prepare(region)

    def levels_m(self, x: Array, y: Array) -> Array:
        return np.where(shapely.intersects_xy(self._region, x, y), self._surface.levels_m(x, y), np.nan)
