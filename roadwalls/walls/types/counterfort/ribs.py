"""The ribs' spacing and shape, and the bending where the stem meets the base between ribs."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics.cantilever import Action, StemAndSlab
from roadwalls.mechanics.polygons import polygon
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.base_slab import SlabFaces, development_m
from roadwalls.walls.families.slab_wall import Loading
from roadwalls.walls.protocol import Dims

SPACING_M = 3.0
# A slab that overhangs its end rib by this share of a span has wl²/12 there too.
_OVERHANG = 0.408
RIB_BAR_MM = 25.0


def rib_count(length_m: Values) -> Array:
    return np.ceil(length_m / SPACING_M + 1 - 2 * _OVERHANG - 1e-9)


def rib_thickness_m(height_m: Values) -> Array:
    return np.maximum(round_up(height_m / 28, 0.05), 0.3)


def rib_outline(wall: StemAndSlab, height_m: Values, behind: bool) -> Array:
    if behind:
        return polygon((wall.back_m, wall.slab_m), (wall.base_m, wall.slab_m), (wall.back_m, height_m))
    return polygon((0, wall.slab_m), (wall.toe_m, wall.slab_m), (wall.back_m - wall.stem_top_m, height_m))


def rib_foot_m(dims: Dims, conditions: Conditions) -> Array:
    """The length of the bent leg of a rib's main bars, at the bottom of the slab."""
    return np.minimum(round_up(development_m(dims, "rib", conditions), 0.05), dims["base_width_m"] / 3)


class StemJoint(NamedTuple):
    """The actions at the joint of stem and base, per metre of wall, in one load combination."""

    stem_kpa: Array
    base_knm: Array  # what the toe and the heel together put on the joint
    stem_back: Action
    stem_front: Action
    ribbed_base: SlabFaces


def ribbed_base_kpa(
    wall: StemAndSlab, each: Loading, conditions: Conditions, behind: bool, within_m: float = np.inf
) -> list[Array]:
    """Return the net upward pressure on the base's ribbed part: at the stem, and at its edge or `within_m` from the stem, if nearer."""
    if behind:
        on_top_kpa = statics.heel_load_kpa(wall, conditions.fill, each.load)
        ends_m = (wall.back_m, np.minimum(wall.back_m + within_m, wall.base_m))
    else:
        on_top_kpa = statics.slab_kpa(wall, each.load)
        ends_m = (wall.toe_m, np.maximum(wall.toe_m - within_m, 0))
    return [statics.net_upward_kpa(each.base, x_m, on_top_kpa) for x_m in ends_m]


def joint_actions(wall: StemAndSlab, each: Loading, conditions: Conditions, behind: bool) -> StemJoint:
    """Return the moments and shears where the stem meets the base. Both span between ribs, but each is also fixed to the other."""
    fill = conditions.fill

    def edge(load_kpa: Values, width_m: Values) -> Action:
        return statics.built_in_edge(
            np.maximum(load_kpa, 0), SPACING_M, rib_thickness_m(wall.height_m), width_m
        )

    # Load that is more than half a span from the stem goes to the ribs.
    net_kpa = ribbed_base_kpa(wall, each, conditions, behind, within_m=SPACING_M / 2)
    ribbed_m = wall.heel_m if behind else wall.toe_m
    lifted, pressed = edge(np.maximum(*net_kpa), ribbed_m), edge(-np.minimum(*net_kpa), ribbed_m)
    stem_kpa = statics.stem_pressure_kpa(wall, fill, each.load, wall.stem_m)
    stem_edge = edge(stem_kpa, wall.stem_m)
    # The stem's moment is balanced by a toe that is pushed up and a heel that is pushed down. The part of the
    # base that has ribs takes whatever moment the other part does not.
    if behind:
        free_knm = statics.toe_action(wall, each.base, statics.slab_kpa(wall, each.load)).moment_knm
        base_knm = free_knm + pressed.moment_knm
        pressed = pressed._replace(moment_knm=np.maximum(pressed.moment_knm, stem_edge.moment_knm - free_knm))
    else:
        free_knm = statics.heel_action(wall, fill, each.base, each.load).moment_knm
        base_knm = free_knm + lifted.moment_knm
        lifted = lifted._replace(moment_knm=np.maximum(lifted.moment_knm, stem_edge.moment_knm - free_knm))
    return StemJoint(
        stem_kpa=stem_kpa,
        base_knm=base_knm,
        stem_back=statics.after_turning(stem_edge, base_knm, wall.stem_base_m, wall.slab_m, SPACING_M),
        stem_front=Action(statics.reverse_moment_knm(stem_kpa, SPACING_M), np.zeros_like(stem_kpa)),
        ribbed_base=SlabFaces(bottom=lifted, top=pressed),
    )
