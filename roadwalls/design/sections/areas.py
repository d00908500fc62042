"""Areas of roadway cut and fill in half-sections. What a wall's own items already measure is left out."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.design.sections.face import FAR_M
from roadwalls.design.sections.ground import WALL_LINE
from roadwalls.design.sections.half import HalfSections
from roadwalls.mechanics.polygons import positive_area


class Areas(NamedTuple):
    """Each is ([cut in soil, cut in rock, fill], ...)."""

    area_m2: Array  # NaN where ground that they need is missing
    moment_m3: Array  # about the centreline


def measure_areas(half: HalfSections, opposite_trench_m: Values = 0.0, opposite_heel_m: Values = 0.0) -> Areas:
    """They start past the centreline where the other side's trench or heel reaches over it, to a negative offset."""
    cut_from_m, fill_from_m = np.maximum(-opposite_trench_m, 0), np.maximum(-opposite_heel_m, 0)
    all_cut = _cut_below(half, 0.0, cut_from_m)
    no_rock = np.min(half.slopes.rock_depth_m) >= FAR_M
    rock_cut = np.zeros_like(all_cut) if no_rock else _cut_below(half, half.slopes.rock_depth_m, cut_from_m)
    area_m2, moment_m3 = np.stack([all_cut - rock_cut, rock_cut, _fill(half, fill_from_m)], axis=1)
    return Areas(np.where(half.lacks_ground[..., 0], np.nan, area_m2), moment_m3)


def _cut_below(half: HalfSections, below_ground_m: Values, from_m: Values) -> Array:
    """The area and moment of the cut that lies more than some depth below the ground."""
    natural, wall = half.natural, half.wall
    inside = np.s_[..., : WALL_LINE + 1]
    outside = np.s_[..., WALL_LINE:]
    # In front of a breast wall the cut goes down to the drain, not to the wall's top.
    over_road_m = half.cut.depth_m[inside].copy()
    over_road_m[..., WALL_LINE, None] = natural.cut_at_wall_line_m
    front_m = np.where(wall.trench_to_m > 0, wall.trench_from_m, natural.wall_line_m)
    in_front = positive_area(natural.out_m[inside], over_road_m - below_ground_m, from_m, front_m)
    behind = positive_area(
        natural.out_m[outside], half.cut.depth_m[outside] - below_ground_m, wall.trench_to_m, half.cut.end_m
    )
    return in_front + behind


def _fill(half: HalfSections, from_m: Values) -> Array:
    """The area and moment of the fill, up to its own toe or to a retaining wall's heel."""
    out_m, wall = half.natural.out_m, half.wall
    to_m = np.minimum(half.fill.end_m, wall.heel_m)
    # Most fill is narrow, so the points beyond the widest are left out.
    used = np.s_[..., : int((out_m < to_m).sum(axis=-1).max(initial=0)) + 1]
    return positive_area(out_m[used], half.fill.depth_m[used], from_m, to_m)
