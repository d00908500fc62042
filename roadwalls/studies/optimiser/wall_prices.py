"""The cost of a metre of wall or nailed face in one zone, on plane hillsides, by slope and by drop (the wall's top above the ground).

A breast wall is borderline where the cut is only a few centimetres too shallow to need one. The search counts its cost,
so that the road is never moved only to get under the rule. No reported cost includes it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import ILLUSTRATIVE_RATES
from roadwalls.codes.nails import SHORTEST_M
from roadwalls.common.arrays import Array, steps
from roadwalls.design.corridor.need import breast_wall_cut_range_m, spread_over_bays
from roadwalls.design.layout.selection import standard_order
from roadwalls.results.corridor import Side, Stretch
from roadwalls.results.plan import Plan
from roadwalls.walls.foundation import price_option
from roadwalls.walls.measuring import SitedPanels, price_measures
from roadwalls.walls.protocol import take_rows
from roadwalls.walls.registry import FOOTED_TYPES, catalogue
from roadwalls.walls.strip import plane_strip
from roadwalls.walls.types.breast import BREAST

_DROPS_M = steps(0, 14, 0.25)
_SLOPES_DEG = steps(-20, 80, 2.5)
_PANEL_M = 8.0
# A panel is built for its worst ground and its highest top, which a station alone does not show.
_PANEL_ALLOWANCE_M = 0.3
_NAIL_PER_HEIGHT = 0.8
MARGIN_M = 0.1


class WallPrices(NamedTuple):
    costs: Array  # (drops, slopes); NaN where no wall passes
    heels_m: Array  # from the wall line, toward the road
    breast_costs: Array  # by depth of cut, at the same steps as the drops

    def breast_cost(self, cut_m: Array) -> Array:
        return np.interp(cut_m, _DROPS_M, self.breast_costs)


def price_walls(stretch: Stretch, rates: Mapping[str, float]) -> WallPrices:
    rules = stretch.settings.walls
    drop_m, slope_deg = (grid.ravel() for grid in np.meshgrid(_DROPS_M, _SLOPES_DEG, indexing="ij"))
    strip = plane_strip(drop_m + _PANEL_ALLOWANCE_M, slope_deg, _PANEL_M)
    costs, heels_m = np.full((2, len(drop_m)), np.nan)
    for name, suits in standard_order(rules.types, slope_deg >= rules.steep_deg):
        option = price_option(catalogue(FOOTED_TYPES[name], stretch.conditions), strip, rates)
        founded = option.entry >= 0
        cost_per_m = option.cost / _PANEL_M
        own_heels_m = np.zeros(len(drop_m))
        base_m = option.catalogue.dims["base_width_m"][option.entry[founded]]
        own_heels_m[founded] = option.sited.toe_offset_m[:, 0] + base_m
        takes = np.isnan(costs) & suits
        if rules.select == "cheapest":
            takes |= cost_per_m < costs
        takes &= founded
        costs[takes], heels_m[takes] = cost_per_m[takes], own_heels_m[takes]
    by_drop = (len(_DROPS_M), len(_SLOPES_DEG))
    breast_costs = price_breast_walls(stretch, rates, _DROPS_M)
    return WallPrices(costs.reshape(by_drop), heels_m.reshape(by_drop), breast_costs)


def price_breast_walls(stretch: Stretch, rates: Mapping[str, float], cuts_m: Array) -> Array:
    """Returns the cost per metre of a breast wall from the table, not enlarged, under a 35° hillside, for each depth of cut."""
    rise_m = stretch.settings.breast.rise_m
    height_m = np.full((len(cuts_m), 1), rise_m + 0.6 + _PANEL_ALLOWANCE_M)
    dims = take_rows(BREAST.table_sections(height_m[:, 0], stretch.conditions), np.s_[:, None])
    sited = SitedPanels(
        plane_strip(rise_m - cuts_m, np.full(len(cuts_m), 35.0)),
        toe_level_m=-height_m,
        toe_offset_m=np.zeros_like(height_m),
        facing_road=True,
        rise_behind=1 / stretch.settings.earthwork.soil_cut_slope,
        drain_below_top_m=rise_m,
    )
    return price_measures(BREAST.measure(dims, sited, stretch.conditions), rates)


def price_nailed_face(stretch: Stretch, rates: Mapping[str, float], height_m: Array) -> Array:
    """Returns the approximate cost per metre of a nailed face. Its nails are 0.8 times its height, within the limits on their length."""
    rules = stretch.settings.nails
    nail_m = np.clip(_NAIL_PER_HEIGHT * height_m, SHORTEST_M, rules.max_length_m)
    nails_per_m2 = (nail_m * rates["nail_m"] + rates["nail_heads"]) / rules.spacing_m**2
    return height_m * (nails_per_m2 + rates["sprayed_facing_m2"] * np.hypot(1, rules.face_slope))


def look_up(table: Array, drop_m: Array, slope_deg: Array) -> Array:
    """Interpolates a table between drops, at the next steeper slope. Returns NaN where the slope is not known."""
    column = np.clip(np.searchsorted(_SLOPES_DEG, np.nan_to_num(slope_deg)), 0, len(_SLOPES_DEG) - 1)
    place = np.clip(np.nan_to_num(drop_m) / _DROPS_M[1], 0, len(_DROPS_M) - 1.001)
    row = place.astype(np.intp)
    found = table[row, column] + (table[row + 1, column] - table[row, column]) * (place - row)
    return np.where(np.isnan(slope_deg), np.nan, found)


def charged_cuts_m(stretch: Stretch) -> tuple[float, float]:
    """Returns the minimum and maximum depth of cut at the wall line for which the search counts a breast wall."""
    min_m, max_m = breast_wall_cut_range_m(stretch)
    return (min_m - MARGIN_M, max_m) if max_m > min_m and stretch.wall != "forbid" else (np.inf, np.inf)


def running_borderline_cost(plan: Plan) -> Array:
    """Returns the running total (sides, cross-sections) of the cost of borderline breast walls."""
    return np.array([np.cumsum([0, *_borderline_cost(plan, side)]) for side in plan.corridor.sides.values()])


def _borderline_cost(plan: Plan, side: Side) -> Array:
    """Returns the cost of a borderline breast wall on each segment of one side, or zero where there is none."""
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
