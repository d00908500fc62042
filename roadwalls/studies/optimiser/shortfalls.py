"""Where a planned road leaves a slope in doubt: what a move may not buy its saving with."""

from collections.abc import Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.slopes.findings import CUT_SHORT
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.slope import SlopeCheck
from roadwalls.results.studies import TALL_CUT_M, Shortfalls
from roadwalls.studies.optimiser.planned_road import (
    running_total_of_parts,
    running_total_of_stations,
    station_edges_m,
)

# A road that swings aside is a little longer past the same ground. This is less than one slice of it.
_SLACK_M, _SLACK_SHARE = 0.5, 0.005


def allowed_shortfalls_m(old: Shortfalls) -> Array:
    old_m = np.array(old)
    return old_m + np.minimum(_SLACK_SHARE * old_m, _SLACK_M)


def total_shortfalls(plan: Plan) -> Shortfalls:
    return Shortfalls._make(running_shortfalls_m(plan)[:, :, -1].sum(axis=1).round(2).tolist())


def running_shortfalls_m(plan: Plan) -> Array:
    """(shortfalls, sides, slices), from the start of the road, in the order of Shortfalls."""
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
    return part.status == "review" and not slope.cause and CUT_SHORT in part.notes
