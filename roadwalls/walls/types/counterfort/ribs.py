"""The ribs' spacing and shape."""

import numpy as np

from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics.cantilever import StemAndSlab
from roadwalls.mechanics.polygons import polygon
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.base_slab import development_m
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
    """The leg that a rib's main bars turn through at the bottom of the slab."""
    return np.minimum(round_up(development_m(dims, "rib", conditions), 0.05), dims["base_width_m"] / 3)
