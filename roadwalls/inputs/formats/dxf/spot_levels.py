"""Spot levels that are only written: as text beside a flat point, or as text alone."""

from collections.abc import Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import listed
from roadwalls.inputs.formats.common.surface_names import is_design
from roadwalls.inputs.formats.dxf.drawing import CadLayer
from roadwalls.inputs.formats.read_log import ReadLog, counted

_MIN_LEVELS_ALONE = 10


def levels_beside_points(marks: CadLayer, labels: Sequence[CadLayer], read_log: ReadLog) -> Array:
    """Return the layer's flat points, each at the level written beside it. Return none unless most of them have a level."""
    flat = np.unique(np.reshape([point for point in marks.points if not point[2]], (-1, 3)), axis=0)
    if len(flat) < 3:
        return np.empty((0, 3))
    found = {layer.name: _pair(flat, layer.written_levels) for layer in labels}
    found = {name: points for name, points in found.items() if len(points) > len(flat) / 2}
    found = {name: points for name, points in found.items() if not is_design(name)} or found
    if len(found) > 1:
        raise read_log.error(
            f"the points on layer {marks.name} have numbers beside them on several layers: {listed(found)}. "
            f'Set inputs.terrain_layer to the points and their levels, such as "{marks.name},{next(iter(found))}".',
            "inputs.terrain_layer",
        )
    if not found:
        return np.empty((0, 3))
    ((name, points),) = found.items()
    read_log.used.append(f"the text on layer {name}, as levels")
    read_log.warn(
        f"the points on layer {marks.name} lie at level 0, so their levels were read from the text beside them, on layer {name}."
    )
    if len(points) < len(flat):
        read_log.warn_unread(
            f"{counted(len(flat) - len(points), 'point')} on layer {marks.name}",
            "No one level is written beside them.",
        )
    return points


def _pair(points: Array, texts: Array) -> Array:
    """Pair each point with its label, and return the points with their levels.

    Labels lie at a similar distance and direction from their points, and may be nearer to another point. So each
    likely shift is tried, and the one that pairs the most points is kept.
    """
    from scipy.spatial import cKDTree

    if len(texts) < 3:
        return np.empty((0, 3))
    near_points, near_texts = cKDTree(points[:, :2]), cKDTree(texts[:, :2])
    spacing = float(np.median(near_points.query(points[:, :2], [2])[0]))

    def paired_by(shift: Array) -> Array:
        apart, nearest = near_texts.query(points[:, :2] + shift, [1, 2])
        is_mutual = near_points.query(texts[nearest[:, 0], :2] - shift)[1] == np.arange(len(points))
        is_clear = (apart[:, 1] > 1.5 * apart[:, 0]) | (texts[nearest[:, 0], 2] == texts[nearest[:, 1], 2])
        paired = is_mutual & is_clear & (apart[:, 0] < spacing / 2)
        return np.column_stack([points[paired, :2], texts[nearest[paired, 0], 2]])

    usual = np.median(texts[:, :2] - points[near_points.query(texts[:, :2])[1], :2], axis=0)
    _, middle = near_points.query(np.median(points[:, :2], axis=0))
    around = texts[near_texts.query(points[middle, :2], min(len(texts), 12))[1], :2] - points[middle, :2]
    shifts = (shift for shift in (usual, *around) if np.hypot(*shift) < 3 * spacing)
    return max(map(paired_by, shifts), key=len, default=np.empty((0, 3)))


def levels_alone(labels: Sequence[CadLayer], read_log: ReadLog) -> dict[str, Array]:
    """Return the written levels on each layer as spot levels. This is for a drawing in which little else has a level."""
    found = {layer.name: texts for layer in labels if len(texts := layer.written_levels) >= _MIN_LEVELS_ALONE}
    if found:
        read_log.warn(
            f"little or nothing in it has a level but the text on layer {listed(found)}. Each was taken as a spot level at the text's own "
            "insertion point, which may lie a metre or so from the spot."
        )
    return found
