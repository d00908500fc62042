"""Search, plan the new road from scratch, verify it, and hold back wherever it breaks a limit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress, silent
from roadwalls.errors import InputError, listed
from roadwalls.planner import plan_site
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Optimisation
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.studies.confidence import plan_with_confidence
from roadwalls.studies.optimiser.comparison import move_warnings, moves_of, outcome_of, running_totals
from roadwalls.studies.optimiser.costs import cost_table
from roadwalls.studies.optimiser.limits import Limits, breaches, limits_of
from roadwalls.studies.optimiser.moving import Moved, moved_road
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.spline import SPAN_M

# Round by round, the share of a move that is kept, and for how far each way, where the plan of the new road shows a breach.
_RESTRAINTS = (*((share, 5) for share in (0.9, 0.8, 0.7, 0.5, 0.3)), *((0.0, 5 + 10 * n) for n in range(16)))
_NUDGES_M = (((0.2, 0), (-0.2, 0), (0, 0.1), (0, -0.1)), ((0.08, 0), (-0.08, 0)), ((0, 0.04), (0, -0.04)))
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


def _faults_m(before: Plan, after: Plan, limits: Limits, old_m: Array, moved: Array) -> Array:
    """Where the road has not moved it is no worse, whatever its new stations happen to measure."""
    found = [old_m[breaches(limits, after, old_m) & moved]]
    for status in ("unsolved", "no_data"):
        now, was = _left_out(after, status), _left_out(before, status)
        fresh = now & (np.interp(old_m, limits.distance_m, np.convolve(was, np.ones(9), "same")) == 0)
        grown = after.totals.length_by_status_m[status] > before.totals.length_by_status_m[status] + 0.01
        if grown:
            found.append(old_m[next(flags for flags in (fresh & moved, now & moved, now) if flags.any())])
        elif status == "no_data":
            found.append(old_m[fresh & moved])
    return np.concatenate(found)


class _Tried(NamedTuple):
    """A moved road, planned in full."""

    controls: Controls
    total: float
    cost_per_m: Array  # at the search's points, with a high price on whatever is left out or breaks a limit
    faults_m: Array


def _moved(before: Plan, search: Search, controls: Controls) -> Moved:
    shift_m, lift_m = (lambda at_m, each=each: search.spline.at(each, at_m).value_m for each in controls)
    return moved_road(before, shift_m, lift_m)


def _tried(before: Plan, search: Search, limits: Limits, controls: Controls) -> _Tried:
    after, old_m, faults_m = before, limits.distance_m, np.zeros(0)
    if np.any(controls):
        moved = _moved(before, search, controls)
        after = plan_site(moved.site, moved.settings, silent)
        old_m = moved.on_old_road_m(after._survey.corridor.distance_m)
        size_m = np.abs([search.spline.at(each, old_m).value_m for each in controls]).sum(axis=0)
        faults_m = _faults_m(before, after, limits, old_m, np.convolve(size_m, np.ones(21))[10:-10] > 1e-6)
    high = 30 * (_total(before) / before.length_m + 1)
    barred = _left_out(after, "unsolved") + 3.0 * np.isin(old_m, faults_m)
    running = running_totals(after)[0] + high * np.cumsum(barred * np.gradient(old_m))
    half_m = (search.at_m[1] - search.at_m[0]) / 2
    cost_per_m = (
        np.interp(search.at_m + half_m, old_m, running) - np.interp(search.at_m - half_m, old_m, running)
    ) / (2 * half_m)
    return _Tried(controls, _total(after), cost_per_m, faults_m)


def _best_road(before: Plan, progress: Progress) -> tuple[Moved, Array] | None:
    """The new road, and its shift and lift by slice of the old. None where no move pays."""
    limits = limits_of(before)
    if not (limits.shift_m.any() or limits.lift_m.any()) or before.length_m < 3 * SPAN_M:
        return None
    search = Search(
        before, cost_table(before, float(limits.shift_m.max()), float(limits.lift_m.max()), progress), limits
    )
    history: list[_Tried] = []

    def tried(controls: Controls) -> _Tried:
        progress("Planning and verifying moved roads", len(history) / 30)
        history.append(_tried(before, search, limits, controls))
        return history[-1]

    def spliced(*roads: _Tried) -> _Tried:
        return tried(search.spliced([road.controls for road in roads], [road.cost_per_m for road in roads]))

    progress("Searching for the cheapest road", 0)
    first = [tried(controls) for controls in (search.still, *search.candidates())]
    best = spliced(*first)
    # A wall comes or goes with a few centimetres, which estimates cannot see: try small nudges for real.
    for nudges_m in _NUDGES_M:
        nudged = [tried(search.nudged(best.controls, *by_m)) for by_m in nudges_m]
        best = min(best, spliced(first[0], best, *nudged), key=lambda road: road.cost_per_m.sum())
    for share, reach_m in _RESTRAINTS:
        if len(best.faults_m):
            best = tried(search.repaired(best.controls, best.faults_m, share, reach_m))
    best = min((road for road in history if not len(road.faults_m)), key=lambda road: road.total)
    along = np.array([search.spline.at(each, limits.distance_m).value_m for each in best.controls])
    return (_moved(before, search, best.controls), along) if along.any() else None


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
        after = plan_with_confidence(moved.site, new_settings, progress)
        moves = moves_of(
            before, after, moved.on_old_road_m(after._survey.corridor.distance_m), along[0], along[1]
        )
    else:
        after, moves = plan_with_confidence(site, settings, progress), ()
    stations = np.column_stack([corridor.chainage_m, *along])[corridor.stations]
    project = {**new_settings.given(), **inputs}
    return replace(
        after,
        warnings=(*move_warnings(before, after), *after.warnings),
        _optimisation=Optimisation(outcome_of(before), outcome_of(after), moves, stations, moved.site, project),
    )
