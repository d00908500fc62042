"""Points, contours and faces, moved to the plan's grid and triangulated."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError
from roadwalls.formats.ground import Cloud, PointStream
from roadwalls.road.alignment import distances_along_m
from roadwalls.site.coordinates import Placement
from roadwalls.terrain.surface import HIGHEST_GROUND_M, LOWEST_GROUND_M, ZERO_IS_A_HOLE_ABOVE_M
from roadwalls.terrain.tin import Tin, spikes_in, triangulate

MAX_POINTS = 2_000_000  # near the road
CORRIDOR_M = 75.0
_CLIP_ABOVE_POINTS = 50_000
_LINE_STEP_M = 1.0
_SAME_LEVEL_M = 0.3


def cloud_surface(cloud: Cloud, placement: Placement, road_xy: Array, notes: list[str]) -> Tin:
    notes += cloud.notes
    name = cloud.path.name
    x, y, levels = cloud.vertices.T
    points = np.column_stack([*placement.to_plan(x, y), levels * placement.level_unit_m])
    real = _have_real_levels(cloud, points[:, 2], notes)
    if cloud.faces is not None:
        return Tin(name, points, cloud.faces[real[cloud.faces].all(axis=1)])

    line_starts = np.cumsum([len(cloud.points), *map(len, cloud.lines)])[:-1]
    spot_levels, *lines = np.split(np.where(real[:, None], points, np.nan), line_starts)
    points = np.concatenate([spot_levels, *_densify(lines)])
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) > _CLIP_ABOVE_POINTS:
        points = points[_are_near(points, road_xy)]
    if len(points) > MAX_POINTS:
        raise _too_many(cloud.path)
    try:
        points = _merge_repeats(name, points, notes)
        faces, longest_m = triangulate(points, cloud.max_edge_m)
    except ValueError as error:
        raise InputError(f"{cloud.path}: {error}. Is this the centreline, given as terrain?") from None
    if cloud.max_edge_m is None:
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


def clip_to_road(stream: PointStream, placement: Placement, road_xy: Array) -> Cloud:
    kept = []
    for points in stream.read_chunks():
        plan_xy = np.column_stack(placement.to_plan(points[:, 0], points[:, 1]))
        kept.append(points[_are_near(plan_xy, road_xy)])
        if sum(map(len, kept)) > MAX_POINTS:
            raise _too_many(stream.path)
    return Cloud(stream.path, stream.frame, np.concatenate(kept), max_edge_m=stream.max_edge_m)


def _have_real_levels(cloud: Cloud, level_m: Array, notes: list[str]) -> Array:
    real = (level_m > LOWEST_GROUND_M) & (level_m < HIGHEST_GROUND_M)
    others_m = np.abs(level_m[real & (level_m != 0)])
    if len(others_m) and others_m.min() > ZERO_IS_A_HOLE_ABOVE_M:
        real &= level_m != 0
    if real.sum() < 3:
        raise InputError(
            f"{cloud.path}: its levels are not those of any ground. Check its columns, and inputs.terrain_level_unit."
        )
    if not real.all():
        x, y, level = cloud.vertices[np.argmin(real)]
        notes.append(
            f"{cloud.path.name}: {(~real).sum():,} points have no real level and were left out, "
            f"such as {level:g} at ({x:.10g}, {y:.10g})."
        )
    return real


def _merge_repeats(name: str, points: Array, notes: list[str]) -> Array:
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
            f"{name}: some places have two levels, up to {2 * apart_m.max():.2f} m apart at "
            f"({x:.2f}, {y:.2f}). Their mean is used."
        )
    return np.column_stack([points[first, :2], mean_m])


def _are_near(points: Array, road_xy: Array) -> Array:
    from scipy.spatial import cKDTree

    return cKDTree(road_xy).query(points[:, :2], distance_upper_bound=CORRIDOR_M)[0] < np.inf


def _too_many(path: Path) -> InputError:
    return InputError(
        f"{path}: it has more than the limit of {MAX_POINTS:,} points within {CORRIDOR_M:g} m of the road. "
        "Thin it, grid it to a DEM, or plan a part with road.from and road.to."
    )


def _densify(lines: Sequence[Array]) -> list[Array]:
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
