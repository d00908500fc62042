"""Search, plan the new road from scratch, verify it, and hold back wherever it breaks a limit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress, silent
from roadwalls.errors import InputError, listed
from roadwalls.planner import plan_site
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Move, Optimisation
from roadwalls.settings.base import Table
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.studies.confidence import add_confidence
from roadwalls.studies.optimiser.comparison import list_moves, move_warnings, summarise_road
from roadwalls.studies.optimiser.costs import tabulate_costs
from roadwalls.studies.optimiser.limits import Limits, limits_of
from roadwalls.studies.optimiser.moving import MovedRoad, move_road
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.search import Controls, Search
from roadwalls.studies.optimiser.spline import SPAN_M
from roadwalls.studies.optimiser.verifying import VerifiedRoad, apply_controls, verify_road

# Round by round, the share of a move that is kept, and for how far each way, where the plan of the new road shows a breach.
_RESTRAINTS = [(share, 5) for share in (0.9, 0.8, 0.7, 0.5, 0.3)] + [(0.0, 5 + 10 * n) for n in range(16)]
# Round by round, the (shift, lift) by which the best road so far is nudged.
_NUDGES_M = (((0.2, 0), (-0.2, 0), (0, 0.1), (0, -0.1)), ((0.08, 0), (-0.08, 0)), ((0, 0.04), (0, -0.04)))
_STUDIES = ("slope", "confidence")


def _without_studies(settings: Settings) -> Settings:
    """The search plans some thirty roads, so it designs no cuts, and tries slips only where they deepen what is priced."""
    slips = settings.slope.enabled and settings.slope.deepen
    return settings.with_keys(slope={"enabled": slips, "design": False}, confidence={"enabled": False})


class _BestRoad(NamedTuple):
    moved: MovedRoad
    # By slice of the old road.
    shift_m: Array
    lift_m: Array

    @property
    def has_moved(self) -> bool:
        return bool(self.shift_m.any() or self.lift_m.any())


def _search_controls(before: PlannedRoad, search: Search, limits: Limits, progress: Progress) -> Controls:
    history: list[VerifiedRoad] = []

    def verify(controls: Controls) -> VerifiedRoad:
        progress("Planning and verifying moved roads", len(history) / 30)
        history.append(verify_road(before, search, limits, controls))
        return history[-1]

    def splice(*roads: VerifiedRoad) -> VerifiedRoad:
        return verify(search.splice([road.controls for road in roads], [road.cost_per_m for road in roads]))

    progress("Searching for the cheapest road", 0)
    unmoved = verify(search.still)
    best = splice(unmoved, *map(verify, search.candidates()))
    # A wall comes or goes with a few centimetres, which estimates cannot see: try small nudges for real.
    for nudges_m in _NUDGES_M:
        nudged = [verify(search.nudge(best.controls, *by_m)) for by_m in nudges_m]
        best = min(best, splice(unmoved, best, *nudged), key=lambda road: road.cost_per_m.sum())
    for share, reach_m in _RESTRAINTS:
        if len(best.faults_m):
            best = verify(search.repair(best.controls, best.faults_m, share, reach_m))
    return min((road for road in history if not len(road.faults_m)), key=lambda road: road.total_cost).controls


def _stay(before: PlannedRoad) -> _BestRoad:
    unmoved = move_road(before.site, before.plan.project, np.zeros_like, np.zeros_like)
    return _BestRoad(unmoved, *np.zeros((2, len(before.corridor.distance_m))))


def _find_best_road(before: PlannedRoad, progress: Progress) -> _BestRoad:
    limits = limits_of(before)
    if not (limits.shift_m.any() or limits.lift_m.any()) or before.plan.length_m < 3 * SPAN_M:
        return _stay(before)
    costs = tabulate_costs(before, float(limits.shift_m.max()), float(limits.lift_m.max()), progress)
    search = Search(before, costs, limits)
    controls = _search_controls(before, search, limits, progress)
    shift_m, lift_m = (search.spline.at(each, limits.distance_m).value_m for each in controls)
    return _BestRoad(apply_controls(before, search.spline, controls), shift_m, lift_m)


def optimise_site(
    site: Site, settings: Settings, inputs: Mapping[str, Table], progress: Progress = silent
) -> Plan:
    """`inputs` are the tables of settings that find the terrain and the rates again from any folder."""
    searched = PlannedRoad(site, plan_site(site, _without_studies(settings), progress))
    if unpriced := searched.plan.totals.unpriced:
        raise InputError(f"optimise would take unpriced items as free. Give rates for: {listed(unpriced)}.")
    best = _find_best_road(searched, progress)
    before = PlannedRoad(site, plan_site(site, settings, progress)) if settings.slope.enabled else searched

    def with_studies(moved: MovedRoad) -> Settings:
        return moved.settings.model_copy(update={name: getattr(settings, name) for name in _STUDIES})

    moves: tuple[Move, ...] = ()
    if best.has_moved:
        moved = PlannedRoad(best.moved.site, plan_site(best.moved.site, with_studies(best.moved), progress))
        # What the search saved may be spent again on holding the cuts.
        if moved.total_cost >= before.total_cost:
            best = _stay(searched)
    if best.has_moved:
        after = add_confidence(moved.site, moved.plan, progress)
        old_m = best.moved.on_old_road_m(after.corridor.distance_m)
        moves = list_moves(before, moved, old_m, best.shift_m, best.lift_m)
    else:
        after = add_confidence(site, replace(before.plan, project=settings), progress)
    new_site, new_settings = best.moved.site, with_studies(best.moved)
    stations = before.corridor.stations
    optimisation = Optimisation(
        before=summarise_road(before.plan),
        after=summarise_road(after),
        moves=moves,
        old_chainage_m=before.corridor.chainage_m[stations],
        shift_m=best.shift_m[stations],
        level_change_m=best.lift_m[stations],
        alignment=new_site.alignment,
        profile=new_site.profile,
        project=new_settings.model_copy(update=inputs),
    )
    return replace(
        after, warnings=(*move_warnings(before.plan, after), *after.warnings), optimisation=optimisation
    )
