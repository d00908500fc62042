"""Levels at scattered points or along lines, with or without their own faces, before they are placed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from roadwalls.arrays import Array
from roadwalls.errors import InputError
from roadwalls.readers.sources import Frame, Placement, require_finite
from roadwalls.road.alignment import distances_along_m
from roadwalls.terrain.surface import HIGHEST_GROUND_M, LOWEST_GROUND_M, ZERO_IS_A_HOLE_ABOVE_M, Surface
from roadwalls.terrain.tin import Tin, spikes_in, triangulate

MAX_POINTS = 2_000_000  # near the road
CORRIDOR_M = 75.0
_CLIP_ABOVE_POINTS = 50_000
_LINE_STEP_M = 1.0
_SAME_LEVEL_M = 0.3


@dataclass(frozen=True, eq=False)
class Cloud:
    path: Path
    frame: Frame
    points: Array  # (points, 3), in the file's own numbers
    faces: Array | None = None
    lines: Sequence[Array] = ()  # contours and breaklines
    name: str = ""
    max_edge_m: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.count < 3:
            raise InputError(
                f"{self.path}: it holds fewer than three levels, which is no surface. It may be cut off."
            )
        require_finite(self.path, self._vertices)

    @cached_property
    def _vertices(self) -> Array:
        return np.concatenate([self.points, *self.lines]) if self.lines else self.points

    @property
    def count(self) -> int:
        return len(self._vertices)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        (left, bottom), (right, top) = (end(self._vertices[:, :2], axis=0).tolist() for end in (np.min, np.max))
        return left, bottom, right, top

    @cached_property
    def _neighbourhood(self) -> tuple[Any, float]:
        from scipy.spatial import cKDTree

        xy = np.unique(self._vertices[:: self.count // 20_000 + 1, :2], axis=0)
        tree = cKDTree(xy)
        apart = tree.query(xy, [min(40 if self.lines else 9, len(xy))])[0]
        return tree, 1.5 * float(np.percentile(apart, 90))

    def covers(self, x: Array, y: Array) -> Array:
        tree, reach = self._neighbourhood
        return tree.query(np.column_stack([x, y]), distance_upper_bound=reach)[0] < np.inf

    def surface(self, placement: Placement, road_xy: Array, notes: list[str]) -> Surface:
        def placed(points: Array) -> Array:
            return np.column_stack(
                [*placement.to_plan(points[:, 0], points[:, 1]), points[:, 2] * placement.level_unit_m]
            )

        notes += self.notes
        name, points = self.path.name, placed(self._vertices)
        real = self._real_levels(points[:, 2], notes)
        if self.faces is not None:
            return Tin(name, points, self.faces[real[self.faces].all(axis=1)])
        parts = np.split(
            np.where(real[:, None], points, np.nan), np.cumsum([len(self.points), *map(len, self.lines)])[:-1]
        )
        points = np.concatenate([parts[0], *_filled_in(parts[1:])])
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) > _CLIP_ABOVE_POINTS:
            points = points[near(points, road_xy)]
        if len(points) > MAX_POINTS:
            raise too_many(self.path)
        try:
            points = self._distinct(points, notes)
            faces, longest_m = triangulate(points, self.max_edge_m)
        except ValueError as error:
            raise InputError(f"{self.path}: {error}. Is this the centreline, given as terrain?") from None
        if self.max_edge_m is None:
            notes.append(
                f"{name}: a gap of over {longest_m:.0f} m between points is taken as unsurveyed; inputs.max_edge_m decides."
            )
        if len(spikes := spikes_in(points, faces)):
            x, y, level_m = points[spikes[0]]
            notes.append(
                f"{name}: {len(spikes):,} points stand far above or below all their neighbours, such as level {level_m:.2f} "
                f"at ({x:.2f}, {y:.2f}). They were used; correct them if they are slips."
            )
        return Tin(name, points, faces)

    def _real_levels(self, level_m: Array, notes: list[str]) -> Array:
        real = (level_m > LOWEST_GROUND_M) & (level_m < HIGHEST_GROUND_M)
        others_m = np.abs(level_m[real & (level_m != 0)])
        if len(others_m) and others_m.min() > ZERO_IS_A_HOLE_ABOVE_M:
            real &= level_m != 0
        if real.sum() < 3:
            raise InputError(
                f"{self.path}: its levels are not those of any ground. Check its columns, and inputs.terrain_level_unit."
            )
        if not real.all():
            x, y, level = self._vertices[np.argmin(real)]
            notes.append(
                f"{self.path.name}: {(~real).sum():,} points have no real level and were left out, "
                f"such as {level:g} at ({x:.10g}, {y:.10g})."
            )
        return real

    def _distinct(self, points: Array, notes: list[str]) -> Array:
        """Points shot twice become one, at their mean level."""
        if len(points) < 3:
            raise ValueError("fewer than three of its points lie near the road")
        key = np.round(points[:, 0], 3) + 1j * np.round(points[:, 1], 3)
        _, first, group, counts = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
        mean_m = np.bincount(group, points[:, 2]) / counts
        apart_m = np.abs(points[:, 2] - mean_m[group])
        if apart_m.max() > _SAME_LEVEL_M / 2:
            x, y, _ = points[np.argmax(apart_m)]
            notes.append(
                f"{self.path.name}: some places have two levels, up to {2 * apart_m.max():.2f} m apart at "
                f"({x:.2f}, {y:.2f}). Their mean is used."
            )
        return np.column_stack([points[first, :2], mean_m])


def near(points: Array, road_xy: Array) -> Array:
    from scipy.spatial import cKDTree

    return cKDTree(road_xy).query(points[:, :2], distance_upper_bound=CORRIDOR_M)[0] < np.inf


def too_many(path: Path) -> InputError:
    return InputError(
        f"{path}: it has more than the limit of {MAX_POINTS:,} points within {CORRIDOR_M:g} m of the road. "
        "Thin it, grid it to a DEM, or plan a part with road.from and road.to."
    )


def _filled_in(lines: Sequence[Array]) -> list[Array]:
    """Lines with points so close that triangles follow them and do not cut across."""
    lines = [line[np.isfinite(line).all(axis=1)] for line in lines]
    along = [distances_along_m(line) for line in lines]
    step_m = max(_LINE_STEP_M, sum(distance_m[-1] for distance_m in along) / (MAX_POINTS / 2))
    filled = []
    for line, distance_m in zip(lines, along):
        if len(line) > 1:
            pieces = np.concatenate([[0], np.cumsum(np.ceil(np.diff(distance_m) / step_m).clip(1))])
            line = np.column_stack([np.interp(np.arange(pieces[-1] + 1), pieces, axis) for axis in line.T])
        filled.append(line)
    return filled


def from_triangles(corners: Array) -> tuple[Array, Array]:
    """Points and faces from loose triangles, (faces, 3, 3)."""
    points, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return points, faces.reshape(-1, 3)
