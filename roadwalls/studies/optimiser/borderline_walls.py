"""Borderline breast walls: where a cut is only a few centimetres too shallow to need one.

The search counts their cost, so that the road is never moved only to get under the rule. No reported cost includes them.
"""

import numpy as np

from roadwalls.codes.items import ILLUSTRATIVE_RATES
from roadwalls.common.arrays import Array
from roadwalls.design.corridor.need import breast_wall_cut_range_m, spread_over_bays
from roadwalls.results.corridor import Side, Stretch
from roadwalls.results.plan import Plan
from roadwalls.studies.optimiser.wall_prices import price_breast_walls

MARGIN_M = 0.1


def charged_cuts_m(stretch: Stretch) -> tuple[float, float]:
    """Returns the minimum and maximum depth of cut at the wall line for which the search counts a breast wall."""
    min_m, max_m = breast_wall_cut_range_m(stretch)
    return (min_m - MARGIN_M, max_m) if max_m > min_m and stretch.wall != "forbid" else (np.inf, np.inf)


def running_borderline_cost(plan: Plan) -> Array:
    """Returns the running total (sides, cross-sections) of the cost of borderline breast walls."""
    return np.array([np.cumsum([0, *_borderline_cost(plan, side)]) for side in plan.corridor.sides.values()])


def _borderline_cost(plan: Plan, side: Side) -> Array:
    """Returns that cost for each segment of one side."""
    rates = {**ILLUSTRATIVE_RATES, **plan.rates}
    min_m, max_m = side.by_segment([charged_cuts_m(stretch) for stretch in side.stretches]).T
    cut_m = plan.ground[side.name].at_wall_line_m - side.formation_m
    deepest_m = np.fmax(cut_m[:-1], cut_m[1:])
    is_near = spread_over_bays(plan.corridor.stations, (deepest_m >= min_m) & (deepest_m < max_m))
    is_borderline = is_near & (plan.main_panel_numbers[side.name] < 0)
    prices = [
        price_breast_walls(each, rates, np.array([each.settings.breast.min_cut_m])) for each in side.stretches
    ]
    return is_borderline * side.by_segment([price[0] for price in prices]) * np.diff(side.along_wall_m)
