"""Plans the old road, finds a cheaper one that keeps within every limit, and compares the two."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from roadwalls.codes.items import DRAINAGE_ITEMS, ITEMS, LATER_ITEMS
from roadwalls.common.progress import Progress, silent
from roadwalls.design.stages import plan_site
from roadwalls.errors import InputError, listed
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Move, Optimisation
from roadwalls.settings.base import Table
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.studies.confidence import add_confidence
from roadwalls.studies.optimiser.comparison import list_moves, move_warnings, refusal_warnings, summarise_road
from roadwalls.studies.optimiser.limits import limits_of
from roadwalls.studies.optimiser.moving import move_road
from roadwalls.studies.optimiser.planned_road import PlannedRoad
from roadwalls.studies.optimiser.rounds import find_best_road


def _require_rates(site: Site, settings: Settings) -> None:
    """Refuses a rates file that lacks a wall or earthwork item. Slope works may take illustrative rates."""
    if site.rates is None:
        return
    plan = plan_site(site, settings.with_keys(slope={"enabled": False}))
    bills = [panel.quantities for panel in plan.panels if LATER_ITEMS.keys().isdisjoint(panel.quantities)]
    needed = {key for bill in (*bills, plan.totals.earthwork) for key in bill} - DRAINAGE_ITEMS.keys()
    if unpriced := [key for key in ITEMS if key in needed and key not in site.rates]:
        raise InputError(
            f"optimise cannot compare roads while some items have no rate. Give rates for: {listed(unpriced)}."
        )


def optimise_site(
    site: Site, settings: Settings, inputs: Mapping[str, Table], progress: Progress = silent
) -> Plan:
    """Returns the plan of the moved road, or of the old road if no move is allowed and cheaper.

    `inputs` are the tables of settings with which the exported project finds the terrain and the rates from any folder.
    """
    _require_rates(site, settings)
    before = PlannedRoad(site, plan_site(site, settings, progress))
    best, cheapest = find_best_road(before, limits_of(before), progress)
    moves: tuple[Move, ...] = ()
    if best:
        moved, after, (shift_m, lift_m) = best
        old_m = moved.on_old_road_m(after.corridor.distance_m)
        moves = list_moves(before, after, old_m, shift_m, lift_m)
    # A move that is too small to be listed is not made, because the outputs would say that the road stays.
    if not moves:
        moved, after = move_road(site, settings, np.zeros_like, np.zeros_like), before
        shift_m, lift_m = np.zeros((2, len(before.corridor.distance_m)))
    stations = before.corridor.stations
    optimisation = Optimisation(
        before=summarise_road(before.plan),
        after=summarise_road(after.plan),
        moves=moves,
        old_chainage_m=before.corridor.chainage_m[stations],
        shift_m=shift_m[stations],
        level_change_m=lift_m[stations],
        alignment=moved.site.alignment,
        profile=moved.site.profile,
        project=moved.settings.model_copy(update=inputs),
    )
    warnings = list(move_warnings(before.plan, after.plan))
    if cheapest and not best:
        warnings += refusal_warnings(optimisation.before, cheapest)
    plan = add_confidence(after.site, after.plan, progress)
    return replace(plan, warnings=(*warnings, *plan.warnings), optimisation=optimisation)
