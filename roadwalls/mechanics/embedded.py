"""Limit equilibrium of an embedded wall: free-standing about a pivot, or anchored with free earth support.

Loads are given as thrusts, summed from the top down to each depth. With two rows of anchors there is a hinge at the lower row.
The methods are tested against the Caltrans Trenching and Shoring Manual's examples, but not checked against the original.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, ratio

# A free-standing wall goes this much further than its pivot, so that the ground behind its toe can push back.
BEYOND_THE_PIVOT = 1.2
# Anchors stop a wall from leaning, so it carries more than the active thrust, and higher up.
APPARENT_FACTOR = 1.3


class Balance(NamedTuple):
    """The forces in an embedded wall in equilibrium, by depth. Each anchor has two depths, just above and just below its pull."""

    factor: float  # by which the passive thrust is divided
    depth_m: Array
    net_thrust_kn: Array  # of the ground and water, toward the valley
    shear_kn: Array
    moment_knm: Array  # positive with tension on the side of the fill
    pulls_kn: Array  # the anchors' horizontal forces, on a metre of wall

    @property
    def max_shear_kn(self) -> float:
        """Return the maximum shear in the wall, in either direction, in kN [statics]."""
        return float(np.abs(self.shear_kn).max())

    @property
    def max_moment_knm(self) -> float:
        """Return the maximum moment in the wall, in either direction, in kNm [statics]."""
        return float(np.abs(self.moment_knm).max())


def summed(depth_m: Array, values: Array) -> Array:
    """Integrate from the top down. A pressure in kPa gives a thrust in kN, and a thrust gives its moment in kNm [statics]."""
    return np.concatenate([[0], np.cumsum(np.diff(depth_m) * (values[1:] + values[:-1]) / 2)])


def apparent_thrust_kn(depth_m: Array, active_kn: float, height_m: float, anchors_m: Sequence[float]) -> Array:
    """Return the thrust in kN down to each depth on an anchored wall. Its total is 1.3 times the active thrust [Caltrans trapezoid].

    The pressure rises over 2/3 of the height above the top anchor, and falls to 0 over 2/3 of the height below the lowest anchor.
    """
    corners_m = (0, 2 * anchors_m[0] / 3, height_m - 2 * (height_m - anchors_m[-1]) / 3, height_m)
    shape = summed(depth_m, np.interp(depth_m, corners_m, (0, 1, 1, 0)))
    return APPARENT_FACTOR * active_kn * shape / shape[-1]


def _upper_pull_kn(depth_m: Array, driving_kn: Array, anchors_m: Sequence[float]) -> float:
    """Return the force in the upper of two anchors, from moments about the hinge at the lower one."""
    if len(anchors_m) < 2:
        return 0.0
    upper_m, lower_m = anchors_m
    return float(np.interp(lower_m, depth_m, summed(depth_m, driving_kn))) / (lower_m - upper_m)


def turning_moments_knm(
    depth_m: Array, driving_kn: Array, passive_kn: Array, anchors_m: Sequence[float]
) -> tuple[Array, Array]:
    """Return the driving and passive moments in kNm of a wall that ends at each depth, about its lowest anchor, or its tip if none [statics]."""
    if not len(anchors_m):
        return summed(depth_m, driving_kn), summed(depth_m, passive_kn)
    driving_knm, passive_knm = (
        thrust_kn * (depth_m - anchors_m[-1]) - summed(depth_m, thrust_kn)
        for thrust_kn in (driving_kn, passive_kn)
    )
    upper_anchor_knm = _upper_pull_kn(depth_m, driving_kn, anchors_m) * (anchors_m[-1] - anchors_m[0])
    return driving_knm + upper_anchor_knm, passive_knm


def passive_factors(depth_m: Array, driving_kn: Array, passive_kn: Array, anchors_m: Sequence[float]) -> Array:
    """Return the factor of safety, passive moment over driving moment, of a wall that ends at each depth [statics]."""
    driving_knm, passive_knm = turning_moments_knm(depth_m, driving_kn, passive_kn, anchors_m)
    return np.where(passive_knm > 0, ratio(passive_knm, driving_knm, np.inf), 0)


def balance_at(
    depth_m: Array, driving_kn: Array, passive_kn: Array, anchors_m: Sequence[float], end: int
) -> Balance:
    """Return the forces in kN and moments in kNm of a wall that ends at `depth_m[end]`, using only the passive thrust it needs [statics]."""
    factor = float(passive_factors(depth_m, driving_kn, passive_kn, anchors_m)[end])
    net_kn = driving_kn - passive_kn / max(factor, 1e-9)
    upper_kn = _upper_pull_kn(depth_m, driving_kn, anchors_m)
    pulls_kn = np.array([upper_kn, net_kn[end] - upper_kn])[2 - len(anchors_m) :]
    at_m = np.union1d(depth_m[: end + 1], [*anchors_m, *(each + 1e-6 for each in anchors_m)])
    net_at_kn = np.interp(at_m, depth_m, net_kn)
    shear_kn = net_at_kn - (at_m[:, None] > np.array(anchors_m)) @ pulls_kn
    return Balance(factor, at_m, net_at_kn, shear_kn, summed(at_m, shear_kn), pulls_kn)
