"""The formation's curve widening and crossfall along the road."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from roadwalls.codes import roads
from roadwalls.common.arrays import Array
from roadwalls.settings.project import Road
from roadwalls.site.road.alignment import Alignment

# Offsets are positive to the right.
SIDES = {"left": -1, "right": 1}
# A circle drawn as a polyline should get the widening table's row for its nominal radius.
_RADIUS_TOLERANCE = 1.005


@dataclass(frozen=True, eq=False)
class Formation:
    """The curvature, crossfall and widening about every metre along the whole centreline, wherever the cross-sections are taken."""

    distance_m: Array
    curvature_per_m: Array
    crossfall: Array  # rise per metre toward the right
    widening_m: Mapping[str, Array]

    def crossfall_at(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.distance_m, self.crossfall)

    def widening_at(self, distance_m: Array, side: str) -> Array:
        return np.interp(distance_m, self.distance_m, self.widening_m[side])


def even_grid_m(length_m: float) -> Array:
    return np.linspace(0, length_m, max(round(length_m), 2) + 1)


def formation_of(alignment: Alignment, road: Road) -> Formation:
    """Widen the inside of each curve, and superelevate it, by the rules in `codes/roads.py`."""
    distance_m = even_grid_m(alignment.length_m)
    curvature = alignment.curvatures_per_m(distance_m, road.direction_smoothing_m)
    widening_m = np.zeros_like(distance_m)
    for radius_m, extra_m in reversed(roads.widening_table(road)):
        widening_m[np.abs(curvature) * radius_m * _RADIUS_TOLERANCE >= 1] = extra_m
    inside = {
        side: run_off(distance_m, np.where(curvature * sign < 0, widening_m, 0), roads.WIDENING_TAPER)
        for side, sign in SIDES.items()
    }
    wanted = road.speed_kmh**2 / roads.SUPERELEVATION_DIVISOR * curvature
    limited = np.clip(wanted, -road.max_superelevation, road.max_superelevation)
    reach = round(roads.SUPERELEVATION_RUNOFF_M / 2)
    crossfall = np.convolve(
        np.pad(limited, reach, "edge"), np.full(2 * reach + 1, 1 / (2 * reach + 1)), "valid"
    )
    return Formation(distance_m, curvature, crossfall, inside)


def run_off(distance_m: Array, width_m: Array, taper: float) -> Array:
    """Return the smallest widths that are nowhere less than `width_m`, and change by at most `taper` metres for each metre of road."""
    ramp_m = taper * (distance_m - distance_m[0])
    ahead = np.maximum.accumulate(width_m + ramp_m) - ramp_m
    behind = np.maximum.accumulate((width_m - ramp_m)[::-1])[::-1] + ramp_m
    return np.maximum(ahead, behind)
