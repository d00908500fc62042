"""The face of a cut, as a polyline from its foot. It changes slope at each layer of the ground, and may have benches.

Many faces are laid out at once. `run_m` is (..., points): distances out from the foot, at which the ground is known.
An array with one value for each face is (..., 1).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.results.cuts import FaceShape

FAR_M = 1e4  # means "never": rock that is not there, or a slope that does not meet the ground


class FacePart(NamedTuple):
    """One straight part of a face. It runs on until the next one starts."""

    start_m: Values  # out from the foot
    level_m: Values  # at its start
    rise: Values  # for each metre out; 0 on a bench


def lay_out_face(
    run_m: Array, ground_m: Array, foot_level_m: Array, rock_depth_m: Values, shape: FaceShape
) -> list[FacePart]:
    """Returns the straight parts of the face, from the foot up. It rises at the rock's slope and then the soil's, and is horizontal at a bench."""
    depths_m, rises = _layers_from_below(rock_depth_m, shape)
    benches = 0
    if np.any(shape.bench_width_m):
        benches = int(np.fmax.reduce((ground_m - foot_level_m) / shape.bench_height_m, axis=None, initial=0))
    face = [FacePart(0, foot_level_m, rises[0])]
    layer, bench_level_m = np.zeros((), np.intp), foot_level_m + shape.bench_height_m
    for _ in range(len(rises) - 1 + benches):
        start_m, level_m, rise = face[-1]
        top_m = ground_m - np.choose(layer, depths_m)
        end_m = _leaves_layer_m(run_m, top_m - (level_m + rise * (run_m - start_m)), start_m)
        # The face leaves the top layer only at its crest.
        end_m = np.where(np.choose(layer, depths_m) > 0, end_m, FAR_M)
        width_m, is_bench = 0, np.zeros((), bool)
        if benches:
            to_bench_m = start_m + (bench_level_m - level_m) / rise
            is_bench = (to_bench_m < end_m) & (shape.bench_width_m > 0)
            end_m, width_m = np.where(is_bench, to_bench_m, end_m), is_bench * shape.bench_width_m
            bench_level_m = bench_level_m + np.where(is_bench, shape.bench_height_m, 0)
            face.append(FacePart(end_m, level_m + rise * (end_m - start_m), 0))
        layer = np.minimum(layer + ~is_bench, len(rises) - 1)
        face.append(FacePart(end_m + width_m, level_m + rise * (end_m - start_m), np.choose(layer, rises)))
    return face


def face_levels_m(face: Sequence[FacePart], run_m: Array) -> Array:
    """Returns the face's level at each distance. Its first straight part is extended in front of the foot."""
    levels_m = face[0].level_m + face[0].rise * run_m
    for start_m, level_m, rise in face[1:]:
        levels_m = np.where(run_m > start_m, level_m + rise * (run_m - start_m), levels_m)
    return levels_m


def _layers_from_below(rock_depth_m: Values, shape: FaceShape) -> tuple[list[Values], list[Values]]:
    """Returns the depths to the top of the rock (if any) and of the soil, in that order, and the face's rise per metre in each."""
    has_rock, soil_rise = np.less(rock_depth_m, FAR_M), 1 / shape.soil_slope
    if not has_rock.any():
        return [0], [soil_rise]
    like = np.result_type(soil_rise, rock_depth_m).type  # so that faces in single precision stay in it
    lower_rise = np.where(has_rock, like(1 / shape.rock_slope), soil_rise)
    return [np.where(has_rock, rock_depth_m, like(0)), like(0)], [lower_rise, like(soil_rise)]


def _leaves_layer_m(run_m: Array, below_top_m: Array, start_m: Values) -> Array:
    """Returns the distance from the foot at which a part of the face leaves its layer. `below_top_m` is its depth below the layer's top."""
    is_inside = (below_top_m > 0) | ((run_m < start_m) & np.greater(start_m, 0))
    first_outside = np.minimum(count_leading(is_inside), run_m.shape[-1] - 1)
    before_m, after_m = either_side(below_top_m, first_outside)
    near_m, far_m = either_side(run_m, first_outside)
    share = np.clip(ratio(before_m, before_m - after_m, 0), 0, 1)
    return np.maximum(near_m + (far_m - near_m) * share, start_m)


def count_leading(flags: Array) -> Array:
    """Returns the number of true flags before the first false one along the last axis, as (..., 1)."""
    return np.where(flags.all(axis=-1), flags.shape[-1], flags.argmin(axis=-1))[..., None]


def either_side(line: Array, point: Array) -> tuple[Array, Array]:
    """Returns the values of `line` at the indices `point` - 1 and `point`. At index 0, both are the first value."""
    return np.take_along_axis(line, np.maximum(point - 1, 0), axis=-1), np.take_along_axis(line, point, axis=-1)
