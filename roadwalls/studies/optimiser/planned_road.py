"""A road with its full plan, and running totals of its costs along its length."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import EARTHWORK_ITEMS, ILLUSTRATIVE_RATES
from roadwalls.common.arrays import Array
from roadwalls.results.corridor import Corridor
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.totals import cost_of
from roadwalls.site.site import Site


class PlannedRoad(NamedTuple):
    site: Site
    plan: Plan

    @property
    def corridor(self) -> Corridor:
        return self.plan.corridor

    @property
    def cut_heights_m(self) -> Array:
        """The height of the higher cut at each station."""
        return np.nan_to_num(self.plan.stations.by_station("cut_height_m")).max(axis=1)

    @property
    def running_cost(self) -> Array:
        """The running total (sides, cross-sections) of walls, earthwork, allowances and unpriced items."""
        plan = self.plan
        rates = {**ILLUSTRATIVE_RATES, **plan.rates}
        works = [(panel, cost_of(panel.quantities, rates) + panel.allowance) for panel in plan.panels]
        unwalled = [(span, span.allowance) for span in plan.cut_spans if span.worst.panel is None]
        earthwork = sum(rates[key] * np.nan_to_num(plan.stations.by_station(key)) for key in EARTHWORK_ITEMS)
        return running_total_of_parts(plan.corridor, [*works, *unwalled]) + running_total_of_stations(
            plan.corridor, np.array(earthwork)
        )

    @property
    def running_wall_m(self) -> Array:
        walls = (panel for panel in self.plan.panels if panel.billed and panel.is_main)
        return running_total_of_parts(self.corridor, ((panel, panel.length_m) for panel in walls)).sum(axis=0)


def running_total_of_parts(corridor: Corridor, figures: Iterable[tuple[Panel | CutSpan, float]]) -> Array:
    """Returns the running total (sides, cross-sections) of values that are each spread evenly along a panel or a cut."""
    by_cross_section = {side: np.zeros(len(corridor.xy)) for side in corridor.sides}
    for part, value in figures:
        by_cross_section[part.side][part.cross_sections.start + 1 : part.cross_sections.stop] += value / (
            len(part.cross_sections) - 1
        )
    return np.cumsum(list(by_cross_section.values()), axis=1)


def station_edges_m(corridor: Corridor) -> Array:
    """Returns the ends of the length that each station represents, which are half way to its neighbours."""
    at_m = corridor.distance_m[corridor.stations]
    return np.concatenate([at_m[:1], (at_m[:-1] + at_m[1:]) / 2, at_m[-1:]])


def running_total_of_stations(corridor: Corridor, figures: Array) -> Array:
    """Returns the running total (sides, cross-sections) of values that are given as (stations, sides)."""
    edges_m = station_edges_m(corridor)
    return np.array([np.interp(corridor.distance_m, edges_m, np.cumsum([0, *side])) for side in figures.T])
