"""Survey points: levels that no ground has, places with two levels, and spikes."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.site.terrain.surface import (
    HIGHEST_GROUND_M,
    LOWEST_GROUND_M,
    SAME_LEVEL_M,
    ZERO_IS_A_HOLE_ABOVE_M,
)
from roadwalls.site.terrain.tin import Tin

# A level that stands this far from all its neighbours, and steeply, is more likely mistyped than real.
SPIKE_M = 4.0
# With more places than this at two levels, the file holds two surfaces, and not a few points surveyed twice.
_MAX_DOUBLED, _MAX_DOUBLED_SHARE = 10, 0.1


def are_real_levels(level_m: Array) -> Array:
    """Return which levels are real. A hole is marked by a value such as -9999, or by 0 where no other level is near 0."""
    real = (level_m > LOWEST_GROUND_M) & (level_m < HIGHEST_GROUND_M)
    others_m = np.abs(level_m[real & (level_m != 0)])
    return real & (level_m != 0) if len(others_m) and others_m.min() > ZERO_IS_A_HOLE_ABOVE_M else real


def merge_repeats(points: Array, read_log: ReadLog) -> Array:
    """Replace the points that were surveyed twice by one point, at their mean level."""
    key = np.round(points[:, 0], 3) + 1j * np.round(points[:, 1], 3)
    _, first, group, counts = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    mean_m = np.bincount(group, points[:, 2]) / counts
    apart_m = 2 * np.abs(points[:, 2] - mean_m[group])
    if doubled := len(np.unique(group[apart_m > SAME_LEVEL_M])):
        x, y, _ = points[np.argmax(apart_m)]
        said = f"two levels, up to {apart_m.max():.2f} m apart at ({x:.2f}, {y:.2f})"
        if doubled > max(_MAX_DOUBLED, _MAX_DOUBLED_SHARE * len(first)):
            raise read_log.error(
                f"{doubled:,} places have {said}, so it holds two surfaces. Keep only the existing ground, or "
                "put each on a layer, or in a Layer column, of its own."
            )
        read_log.warn(f"some places have {said}. Their mean is used.")
    return np.column_stack([points[first, :2], mean_m])


def warn_of_spikes(points: Array, faces: Array, read_log: ReadLog) -> None:
    """Warn of points that lie steeply above or below all their neighbours, as a mistyped level does."""
    edges, steep = np.zeros((2, len(points)))
    for corner in range(3):
        one, other = faces[:, corner], faces[:, corner - 1]
        rise_m = points[one, 2] - points[other, 2]
        run_m = np.hypot(points[one, 0] - points[other, 0], points[one, 1] - points[other, 1])
        way = np.sign(rise_m) * (np.abs(rise_m) > np.maximum(SPIKE_M, run_m))
        for end, sign in ((one, 1), (other, -1)):
            edges += np.bincount(end, minlength=len(points))
            steep += sign * np.bincount(end, way, len(points))
    if len(spikes := np.flatnonzero((edges > 4) & (np.abs(steep) == edges))):
        x, y, level_m = points[spikes[0]]
        read_log.warn(
            f"{len(spikes):,} points stand far above or below all their neighbours, such as level {level_m:.2f} "
            f"at ({x:.2f}, {y:.2f}). They were used; correct them if they are mistakes."
        )


def require_one_layer_of_faces(surface: Tin, points: Array, faces: Array, read_log: ReadLog) -> None:
    """Refuse faces that lie one over another, since the surface would then have two levels at one place."""
    corners = points[faces[:: len(faces) // 20_000 + 1]]
    middles = corners.mean(axis=1)
    gap_m = np.abs(surface.levels_m(middles[:, 0], middles[:, 1]) - middles[:, 2])
    # A wall's face, being upright, has no area in plan.
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    doubled = (gap_m > SAME_LEVEL_M) & (np.abs(normals[:, 2]) > 0.1 * np.linalg.norm(normals, axis=1))
    if doubled.sum() > max(len(middles) / 200, 3):
        x, y, _ = middles[np.argmax(np.where(doubled, gap_m, 0))]
        raise read_log.error(
            f"its faces lie one over another, up to {gap_m[doubled].max():.2f} m apart at ({x:.2f}, {y:.2f}), so it "
            "holds two surfaces. Keep only the existing ground, or put it on a layer of its own and set inputs.terrain_layer.",
            "inputs.terrain_layer",
        )
