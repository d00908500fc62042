"""A slab that spans between ribs, at the edge where it is built into another slab.

Ribs restrain it both ways, so it also bends square to that edge. The coefficients bound thin-plate solutions of a long
slab under an even load, with and without a free overhang beyond the end rib.
"""

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.cantilever import Action
from roadwalls.mechanics.earth_pressure import require

EDGE_MOMENT = 0.07  # of wl²: 0.057 between ribs, and 0.068 at the end of an overhang
REVERSE_MOMENT = 0.015  # of wl², on the other face, further from the edge
EDGE_SHEAR = 0.47  # of wl
# A moment applied along the edge dies out within about half a span, and that takes shear.
_SHEAR_PER_EDGE_MOMENT = 2.0


def built_in_edge(load_kpa: Values, span_m: float, rib_m: Values, width_m: Values) -> Action:
    """At an edge that cannot turn. A narrow slab takes no more than it would as a cantilever with no ribs."""
    require(np.asarray(load_kpa) >= 0, "load_kpa is the size of the load, and cannot be negative.")
    require(np.asarray(rib_m) < span_m, "Ribs must be thinner than their spacing span_m.")
    return Action(
        load_kpa * np.minimum(EDGE_MOMENT * span_m**2, width_m**2 / 2),
        load_kpa * np.minimum(EDGE_SHEAR * (span_m - rib_m), width_m),
    )


def reverse_moment_knm(load_kpa: Values, span_m: float) -> Array:
    return REVERSE_MOMENT * np.asarray(load_kpa) * span_m**2


def after_turning(
    edge: Action, others_knm: Values, thickness_m: Values, other_m: Values, span_m: float
) -> Action:
    """With the slab's share, by stiffness, of what the joint's other moments leave unbalanced. Relief is not counted."""
    share = thickness_m**3 / (thickness_m**3 + other_m**3)
    added_knm = share * np.maximum(others_knm - edge.moment_knm, 0)
    return Action(edge.moment_knm + added_knm, edge.shear_kn + _SHEAR_PER_EDGE_MOMENT * added_knm / span_m)
