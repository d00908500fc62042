"""Plans the old road, finds a cheaper one that keeps within every limit, and compares the two."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from roadwalls.codes.items import DRAINAGE_ITEMS, ITEMS, LATER_ITEMS
from roadwalls.common.arrays import Array, runs
from roadwalls.common.chainage import format_range
from roadwalls.common.progress import Progress, silent
from roadwalls.design.stages import plan_site
from roadwalls.errors import InputError, listed
from roadwalls.results.plan import Plan
from roadwalls.results.studies import SHORTFALL_TITLES, Move, Optimisation, RoadSummary
from roadwalls.settings.base import Table
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.studies.confidence import add_confidence
from roadwalls.studies.optimiser.moving import limits_of, move_road
from roadwalls.studies.optimiser.planned_road import (
    PlannedRoad,
    allowed_shortfalls_m,
    summarise_road,
)
from roadwalls.studies.optimiser.rounds import find_best_road

_MAX_MOVES = 10
_LONGEST_MOVE_M = 300.0
_MIN_MOVE_M = 0.05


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


def move_warnings(before: Plan, after: Plan) -> Iterator[str]:
    """Yields a warning for each cost that the comparison leaves out or only estimates."""
    slope = after.project.slope
    if after is not before and not (slope.enabled and slope.design):
        key = "slope.design" if slope.enabled else "slope.enabled"
        yield f"With {key} = false, the saving leaves out the cost of stabilising the cuts, which the moves may deepen."
    if unpriced := [key for key in ITEMS if key in (*before.totals.unpriced, *after.totals.unpriced)]:
        yield f"The two roads are compared with illustrative rates for {listed(unpriced)}, which are unpriced."


def refusal_warnings(old: RoadSummary, cheapest: RoadSummary) -> Iterator[str]:
    """Yields a warning that the road is not moved, if the cheapest planned road saves money but has more of some problem length."""
    rows = zip(SHORTFALL_TITLES, old.shortfalls, cheapest.shortfalls, allowed_shortfalls_m(old.shortfalls))
    grown = [
        f"{title.lower()}: {old_m:,.0f} to {new_m:,.0f} m"
        for title, old_m, new_m, max_m in rows
        if new_m > max_m
    ]
    if grown and cheapest.total_cost < old.total_cost:
        saving = 1 - cheapest.total_cost / old.total_cost
        yield f"The road is not moved. A move would save {saving:.0%}, but more slope would fail or be unchecked ({'; '.join(grown)})."


def _split(first: int, last: int, size_m: Array, distance_m: Array) -> list[tuple[int, int]]:
    """Returns the first and last cross-section of each part of a move. One over 300 m is divided where it is smallest in its middle half."""
    if distance_m[last] - distance_m[first] <= _LONGEST_MOVE_M:
        return [(first, last)]
    margin = (last - first) // 4
    middle = first + margin + int(np.argmin(size_m[first + margin : last - margin]))
    return [*_split(first, middle, size_m, distance_m), *_split(middle, last, size_m, distance_m)]


def _moved_stretches(shift_m: Array, lift_m: Array, distance_m: Array) -> Iterator[tuple[int, int]]:
    """Yields the first and last cross-section of each move: to the right, to the left, or in level alone."""
    size_m = np.abs(shift_m) + np.abs(lift_m)
    in_level_alone = (np.abs(shift_m) <= _MIN_MOVE_M) & (np.abs(lift_m) > 0.02)
    for moved in (shift_m > _MIN_MOVE_M, shift_m < -_MIN_MOVE_M, in_level_alone):
        for start, stop in runs(moved):
            yield from _split(start, stop - 1, size_m, distance_m)


def _largest_m(moves_m: Array) -> float:
    """Returns the most positive of these moves if their sum is positive, or else the most negative."""
    return float(moves_m.max() if moves_m.sum() > 0 else moves_m.min())


def list_moves(
    before: PlannedRoad, after: PlannedRoad, old_m: Array, shift_m: Array, lift_m: Array
) -> tuple[Move, ...]:
    """Returns the moves that save the most, each with a sentence that describes it.

    `old_m` gives the old road's distance at each new cross-section. The shift and lift are given at the old ones.
    """
    corridor, ground = before.corridor, before.plan.ground
    old_cost, new_cost = (road.running_cost.sum(axis=0) for road in (before, after))
    saved = old_cost - np.interp(corridor.distance_m, old_m, new_cost)
    removed_m = before.running_wall_m - np.interp(corridor.distance_m, old_m, after.running_wall_m)
    right_higher_m = np.nan_to_num(ground["right"].at_wall_line_m - ground["left"].at_wall_line_m)
    moves = []
    for first, last in _moved_stretches(shift_m, lift_m, corridor.distance_m):
        own = slice(first, last + 1)
        saving, wall_m = float(saved[last] - saved[first]), float(removed_m[last] - removed_m[first])
        aside_m, up_m = _largest_m(shift_m[own]), _largest_m(lift_m[own])
        words = []
        if abs(aside_m) > _MIN_MOVE_M:
            way = "into the hill" if right_higher_m[own] @ shift_m[own] > 0 else "toward the valley"
            words.append(f"{abs(aside_m):.1f} m {way}")
        if abs(up_m) > _MIN_MOVE_M:
            words.append(f"{abs(up_m):.1f} m {'higher' if up_m > 0 else 'lower'}")
        if saving > 0 and words:
            from_m, to_m = (float(round(corridor.chainage_m[end])) for end in (first, last))
            effect = "makes the walls and earthwork smaller"
            if wall_m >= 2:
                effect = f"removes {wall_m:.0f} m of wall"
            text = f"{format_range(from_m, to_m)}: {' and '.join(words)} {effect}"
            aside_m, up_m = round(aside_m, 2), round(up_m, 2)
            moves.append(Move(from_m, to_m, aside_m, up_m, round(wall_m, 1), round(saving, 2), text))
    return tuple(sorted(moves, key=lambda move: -move.saving)[:_MAX_MOVES])
