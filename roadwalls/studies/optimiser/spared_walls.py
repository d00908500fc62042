"""Breast walls that a cut escapes by a few centimetres. The search is charged for them, so that it gains nothing there."""

import numpy as np

from roadwalls.codes.items import ILLUSTRATIVE_RATES
from roadwalls.common.arrays import Array
from roadwalls.design.corridor.need import breast_cuts_m, spread_over_bays
from roadwalls.results.corridor import Side, Stretch
from roadwalls.results.plan import Plan
from roadwalls.studies.optimiser.wall_prices import price_breast_walls

MARGIN_M = 0.1


def charged_cuts_m(stretch: Stretch) -> tuple[float, float]:
    """The least and the greatest cut at the wall line that the search pays a breast wall for."""
    least_m, most_m = breast_cuts_m(stretch.settings)
    return (least_m - MARGIN_M, most_m) if most_m > least_m and stretch.wall != "forbid" else (np.inf, np.inf)


def running_spared_cost(plan: Plan) -> Array:
    """(sides, slices), from the start of the road."""
    return np.array([np.cumsum([0, *_spared_cost(plan, side)]) for side in plan.corridor.sides.values()])


def _spared_cost(plan: Plan, side: Side) -> Array:
    """By segment."""
    rates = {**ILLUSTRATIVE_RATES, **plan.rates}
    least_m, most_m = side.by_segment([charged_cuts_m(stretch) for stretch in side.stretches]).T
    cut_m = plan.ground[side.name].at_wall_line_m - side.formation_m
    deepest_m = np.fmax(cut_m[:-1], cut_m[1:])
    is_near = spread_over_bays(plan.corridor.stations, (deepest_m >= least_m) & (deepest_m < most_m))
    is_spared = is_near & (plan.main_panel_numbers[side.name] < 0)
    cost_per_m = side.by_segment(
        [
            price_breast_walls(each, rates, np.array([each.settings.breast.min_cut_m]))[0]
            for each in side.stretches
        ]
    )
    return is_spared * cost_per_m * np.diff(side.along_wall_m)
