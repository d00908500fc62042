"""Search, plan the new road from scratch, verify it, and hold back wherever it breaks a limit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from roadwalls.arrays import Array
from roadwalls.errors import InputError, listed
from roadwalls.layout.findings import Optimisation
from roadwalls.layout.optimiser.comparison import moves_of, outcome_of
from roadwalls.layout.optimiser.costs import cost_table
from roadwalls.layout.optimiser.limits import Limits, breaches, limits_of
from roadwalls.layout.optimiser.moving import Moved, moved_road
from roadwalls.layout.optimiser.search import Controls, Search
from roadwalls.layout.plan import Plan
from roadwalls.layout.planner import plan_site
from roadwalls.layout.progress import Progress, silent
from roadwalls.readers.site import Site
from roadwalls.settings.project import Settings

# The share of a move that is kept, round by round, where the plan of the new road shows a breach.
_RESTRAINTS = (0.75, 0.6, 0.5, 0.3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_STUDIES = ("slope", "confidence")


def _without_studies(settings: Settings) -> Settings:
    """Slip circles flag and never choose, so the search has no need of them unless they deepen what is priced."""
    off = [name for name in _STUDIES if name != "slope" or not settings.slope.deepen]
    return settings.model_copy(
        update={name: getattr(settings, name).model_copy(update={"enabled": False}) for name in off}
    )


def _total(plan: Plan) -> float:
    return plan.totals.cost + plan.totals.earthwork_cost


def _left_out(plan: Plan, status: str) -> Array:
    """By slice: whether either side has a panel of this status, or earthwork that could not be measured."""
    corridor = plan._survey.corridor
    flags = np.zeros(len(corridor.xy), dtype=bool)
    for panel in (panel for panel in plan.panels if panel.status == status):
        flags[panel._slices.start : panel._slices.stop] = True
    if status == "no_data":
        flags[corridor.stations] |= np.isnan(plan._survey.table["fill_m3"]).reshape(-1, 2).any(axis=1)
    return flags


def _faults_m(before: Plan, after: Plan, limits: Limits, old_m: Array) -> Array:
    found = [breaches(limits, after, old_m)]
    for status in ("unsolved", "no_data"):
        now, was = _left_out(after, status), _left_out(before, status)
        fresh = now & (np.interp(old_m, limits.distance_m, np.convolve(was, np.ones(9), "same")) == 0)
        grown = after.totals.length_by_status_m[status] > before.totals.length_by_status_m[status] + 0.01
        found.append(
            old_m[fresh if fresh.any() or not grown else now] if grown or status == "no_data" else old_m[:0]
        )
    return np.concatenate(found)


def _best_road(before: Plan, progress: Progress) -> tuple[Moved, Array] | None:
    """The new road, and its shift and lift by slice of the old. None where no move pays."""
    limits = limits_of(before)
    if not (limits.shift_m.any() or limits.lift_m.any()):
        return None
    search = Search(
        before, cost_table(before, float(limits.shift_m.max()), float(limits.lift_m.max()), progress), limits
    )
    progress("Searching for the cheapest road", 0)
    controls = search.best()
    for number, share in enumerate(_RESTRAINTS):
        progress("Planning and verifying the new road", number / len(_RESTRAINTS))
        moved = _moved(before, search, controls)
        after = plan_site(moved.site, moved.settings, silent)
        faults_m = _faults_m(before, after, limits, moved.on_old_road_m(after._survey.corridor.distance_m))
        if not len(faults_m):
            along = np.array([search.spline.at(each, limits.distance_m).value_m for each in controls])
            return (moved, along) if _total(after) < _total(before) else None
        controls = search.repaired(controls, faults_m, share)
    return None


def _moved(before: Plan, search: Search, controls: Controls) -> Moved:
    return moved_road(
        before,
        lambda at: search.spline.at(controls.shift_m, at).value_m,
        lambda at: search.spline.at(controls.lift_m, at).value_m,
    )


def optimise_site(
    site: Site, settings: Settings, inputs: Mapping[str, Any], progress: Progress = silent
) -> Plan:
    """`inputs` are the settings that find the terrain and the rates again from anywhere."""
    before = plan_site(site, _without_studies(settings), progress)
    if before.totals.unpriced:
        raise InputError(
            f"optimise would take unpriced items as free. Give rates for: {listed(before.totals.unpriced)}."
        )
    found, corridor = _best_road(before, progress), before._survey.corridor
    moved, along = found or (moved_road(before, np.zeros_like, np.zeros_like), np.zeros((2, len(corridor.xy))))
    new_settings = moved.settings.model_copy(update={name: getattr(settings, name) for name in _STUDIES})
    if found:
        after = plan_site(moved.site, new_settings, progress)
        moves = moves_of(
            before, after, moved.on_old_road_m(after._survey.corridor.distance_m), along[0], along[1]
        )
    else:
        after, moves = plan_site(site, settings, progress), ()
    stations = np.column_stack([corridor.chainage_m, *along])[corridor.stations]
    project = {**new_settings.given(), **inputs}
    return replace(
        after,
        _optimisation=Optimisation(outcome_of(before), outcome_of(after), moves, stations, moved.site, project),
    )
