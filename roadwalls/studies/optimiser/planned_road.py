"""A road with its full plan, and running totals of its costs and its problem lengths (shortfalls)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import EARTHWORK_ITEMS, ILLUSTRATIVE_RATES
from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.slopes.findings import TERRAIN_ENDS_NOTE
from roadwalls.results.corridor import Corridor
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.slope import SlopeCheck
from roadwalls.results.studies import TALL_CUT_M, RoadSummary, Shortfalls
from roadwalls.results.totals import cost_of, unpriced_cost
from roadwalls.site.site import Site

# A shifted road is slightly longer past the same ground, so a problem length may grow by less than one segment.
_SLACK_M, _SLACK_SHARE = 0.5, 0.005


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
        """The running total (sides, cross-sections) of the cost of walls, earthwork and allowances. Unpriced items take illustrative rates."""
        plan = self.plan
        rates = {**ILLUSTRATIVE_RATES, **plan.rates}
        works = [(panel, cost_of(panel.quantities, rates) + panel.allowance) for panel in plan.panels]
        unwalled = [(span, span.allowance) for span in plan.cut_spans if span.worst.panel is None]
        earthwork = sum(rates[key] * np.nan_to_num(plan.stations.by_station(key)) for key in EARTHWORK_ITEMS)
        of_parts = running_total_of_parts(plan.corridor, [*works, *unwalled])
        return of_parts + running_total_of_stations(plan.corridor, np.array(earthwork))

    @property
    def running_wall_m(self) -> Array:
        walls = (panel for panel in self.plan.panels if panel.billed and panel.is_main)
        return running_total_of_parts(self.corridor, ((panel, panel.length_m) for panel in walls)).sum(axis=0)


def running_total_of_parts(corridor: Corridor, figures: Iterable[tuple[Panel | CutSpan, float]]) -> Array:
    """Returns the running total (sides, cross-sections) of values that are each spread evenly along a panel or a cut."""
    by_cross_section = {side: np.zeros(len(corridor.xy)) for side in corridor.sides}
    for part, value in figures:
        first, last = part.cross_sections[0], part.cross_sections[-1]
        by_cross_section[part.side][first + 1 : last + 1] += value / (last - first)
    return np.cumsum(list(by_cross_section.values()), axis=1)


def station_edges_m(corridor: Corridor) -> Array:
    """Returns the ends of the length that each station represents, which are half way to its neighbours."""
    at_m = corridor.distance_m[corridor.stations]
    return np.concatenate([at_m[:1], (at_m[:-1] + at_m[1:]) / 2, at_m[-1:]])


def running_total_of_stations(corridor: Corridor, figures: Array) -> Array:
    """Returns the running total (sides, cross-sections) of values that are given as (stations, sides)."""
    edges_m = station_edges_m(corridor)
    return np.array([np.interp(corridor.distance_m, edges_m, np.cumsum([0, *side])) for side in figures.T])


def allowed_shortfalls_m(old: Shortfalls) -> Array:
    old_m = np.array(old)
    return old_m + np.minimum(_SLACK_SHARE * old_m, _SLACK_M)


def total_shortfalls(plan: Plan) -> Shortfalls:
    return Shortfalls._make(running_shortfalls_m(plan)[:, :, -1].sum(axis=1).round(2).tolist())


def running_shortfalls_m(plan: Plan) -> Array:
    """Returns the running total of each problem length, as (fields of Shortfalls, sides, cross-sections)."""
    corridor, stations = plan.corridor, plan.stations
    slopes: list[tuple[Panel | CutSpan, SlopeCheck | None]] = [
        *((panel, panel.slope) for panel in plan.panels if not panel.cut),
        *((span, span.worst.slope) for span in plan.cut_spans),
    ]
    below_limit = [part for part, slope in slopes if part.status == "unsolved" or (slope and slope.cause)]
    below_one = [
        part for part, slope in slopes if part.status == "unsolved" or (slope and slope.static.factor < 1)
    ]
    unsolved = [part for part in below_limit if part.status == "unsolved"]
    wider_slips = [panel for panel in plan.panels if panel.valley and panel.valley.wider_case]
    no_data = [part for part, _ in slopes if part.status == "no_data"]
    cut_short = [part for part, slope in slopes if plan.project.slope.enabled and _is_cut_short(part, slope)]
    weak_unwalled = [span for span in plan.cut_spans if span.treatment.kind == "plain" and span.worst.cause]

    def along(parts: Sequence[Panel | CutSpan]) -> Array:
        return running_total_of_parts(corridor, ((part, part.length_m) for part in parts))

    def at_stations(flags: Array) -> Array:
        return running_total_of_stations(corridor, flags * np.diff(station_edges_m(corridor))[:, None])

    is_unmeasured = sum(np.isnan(stations.by_station(key)) for key in ("cut_soil_m3", "fill_m3")) > 0
    is_tall = (stations.by_station("cut_height_m") > TALL_CUT_M) & (stations.by_station("role") != "breast")
    lacks_terrain = along(no_data), at_stations(np.array(is_unmeasured))
    return np.array(
        [
            along(below_limit),
            along(below_one),
            along(unsolved),
            np.maximum(*(np.diff(each, prepend=0) for each in lacks_terrain)).cumsum(axis=1),
            along(cut_short),
            at_stations(is_tall),
            along(weak_unwalled),
            along(list(dict.fromkeys([*below_limit, *wider_slips]))),
        ]
    )


def _is_cut_short(part: Panel | CutSpan, slope: SlopeCheck | None) -> bool:
    if slope is None:
        return isinstance(part, Panel) and part.founded is not None
    return part.status == "review" and not slope.cause and TERRAIN_ENDS_NOTE in part.notes


def summarise_road(plan: Plan) -> RoadSummary:
    totals = plan.totals
    return RoadSummary(
        length_m=round(plan.length_m, 3),
        wall_length_m=round(sum(panel.length_m for panel in plan.panels if panel.founded or panel.nailed), 3),
        left_out_m=totals.left_out_m,
        cost=totals.cost,
        earthwork_cost=totals.earthwork_cost,
        quantities=FrozenMap({**totals.quantities, **totals.earthwork}),
        allowance=totals.allowance,
        unpriced_cost=unpriced_cost(totals.quantities, plan.rates),
        shortfalls=total_shortfalls(plan),
    )
