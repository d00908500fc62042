"""Panels once the slope beneath them is checked: kept as designed with the results added, given a remedy, or left unsolved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.common.choosing import UNSOLVED, one_at_each_place
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import add_notes, nail_through_foot, withdraw_wall
from roadwalls.design.layout.review import Note
from roadwalls.design.slopes.findings import (
    BELOW_LIMIT,
    TERRAIN_ENDS_NOTE,
    below_limit_note,
    list_findings,
    slope_checks,
)
from roadwalls.design.slopes.grading import WHY_CHOSEN, Grade, why_rejected
from roadwalls.design.slopes.valley.candidates import CandidateWall
from roadwalls.design.slopes.valley.records import record_valley_slopes
from roadwalls.design.slopes.valley.sections import foot_rows_m, min_height_m
from roadwalls.design.slopes.valley.trials import Remedy, RemedyTrials
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.valley import WIDER_REACH_M, Attempt, ValleySlope
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.foot_nails import FootNails, nails_title

_TOO_LITTLE_TERRAIN = (
    "The terrain ends too near the wall for a slip circle to pass beneath it, so the slope is not checked."
)
_TOO_STEEP = (
    "The hill is too steep for a slip circle to pass beneath its base, so the slope is not checked there."
)


def flag_panels(trials: RemedyTrials, panels: Sequence[int]) -> list[Panel]:
    """Return the numbered panels as first designed, with the checks and notes from their search for slips added."""
    shown = [(panel, 0, 0) for panel in panels]
    slopes = record_valley_slopes(trials, shown, designed=False) if shown else ()
    return [_with_slope(trials, each, trials.walls[each[0]][0], valley) for each, valley in zip(shown, slopes)]


def _with_slope(trials: RemedyTrials, remedy: Remedy, panel: Panel, valley: ValleySlope) -> Panel:
    terrain_ends, unchecked = trials.terrain_ends[remedy[:2]], []
    if trials.lacks_circles[remedy[:2]]:
        unchecked.append(Note(_TOO_LITTLE_TERRAIN if terrain_ends else _TOO_STEEP))
        if math.isinf(min(valley.lowest_factors.values())):
            return add_notes(panel, unchecked)
    notes = [*_slip_notes(valley, trials.conditions), *unchecked]
    if terrain_ends:  # a remedy only just passes, so it may well fail in a longer slip
        notes.append(Note(TERRAIN_ENDS_NOTE, review=bool(valley.attempts)))
    checks = wall_of(panel).design.checks.followed_by(slope_checks(valley.lowest_factors, trials.conditions))
    return add_notes(replace(panel, checks=checks, slope=valley.worst.slope, valley=valley), notes)


def _slip_notes(valley: ValleySlope, conditions: Conditions) -> Iterator[Note]:
    slope = valley.worst.slope
    assert slope is not None
    if slope.cause:
        subject = f"A slip circle beneath it, at {format_chainage(valley.worst.chainage_m)},"
        yield Note(below_limit_note(subject, slope, conditions))
    elif slope.holding_cohesion_kpa is not None:
        yield Note(
            f"Slips beneath it meet their limits, but the natural slope has a factor of safety of only {slope.static.untouched:.2f}. "
            f"Nothing stabilises the ground in front of it, which needs a cohesion of {slope.holding_cohesion_kpa:g} kPa just to stand.",
            review=False,
        )
    if case := valley.wider_case:
        circle, limit = valley.wider[case], conditions.limit("global_slope", case)
        yield Note(
            f"Within {WIDER_REACH_M:g} m each way, a longer slip has a factor of safety of {circle.factor:.3f} ({case}), where {limit:g} is "
            f"required. The natural slope has {circle.untouched:.3f}, so the road and its traffic lower it. Nothing is designed for this slip."
        )


class RemedyBuilder:
    """Builds the panels of some trials. `candidates` are the trials' walls, and `designed` is the setting `slope.design`."""

    def __init__(
        self,
        basis: DesignBasis,
        trials: RemedyTrials,
        candidates: Sequence[list[CandidateWall]],
        designed: bool,
    ) -> None:
        self._basis, self._trials, self._candidates, self._designed = basis, trials, candidates, designed

    def build(self, chosen: Array) -> Iterator[Panel]:
        """Yield each panel with its chosen remedy. One that is UNSOLVED shows the slope as first designed."""
        trials = self._trials
        own = np.arange(len(chosen)), *np.divmod(np.maximum(chosen, 0), len(trials.layouts.rows))
        shown = [(panel, wall, layout) for panel, wall, layout in np.transpose(own).tolist()]
        slopes = list(record_valley_slopes(trials, shown, self._designed))
        is_cheaper = trials.cost < trials.cost[own][:, None, None]
        reasons = {
            **why_rejected(trials.grades, trials.may_be_built()),
            BELOW_LIMIT: trials.grades > np.where(chosen == UNSOLVED, -1, trials.grades[own])[:, None, None],
            "its step to a neighbour breaks the rules": is_cheaper & trials.breaks_a_step[..., None],
        }
        findings = list_findings(one_at_each_place(chosen, trials.cost.shape), reasons)
        for remedy, valley, number in zip(shown, slopes, chosen):
            valley = replace(valley, attempts=tuple(self._attempts(remedy[0], findings)))
            yield self._unsolved(remedy[0], valley) if number == UNSOLVED else self._remedied(remedy, valley)

    def _title(self, remedy: Remedy) -> str:
        panel, wall, layout = remedy
        candidate, (rows, length_m) = (
            self._candidates[panel][wall],
            (each[layout] for each in self._trials.layouts),
        )
        parts = [f"a foundation {candidate.deepened_m:.2f} m deeper"] if candidate.deepened_m else []
        if rows:
            parts.append(f"{nails_title(rows, length_m)} through the foot")
        title, section = " with ".join(parts) or "the wall alone", candidate.shallowest
        if section is not self._trials.walls[panel][0]:
            title = f"{section.type}, {section.height_m:g} m high on {section.base_width_m:.2f} m: {title}"
        return title[0].upper() + title[1:]

    def _attempts(self, panel: int, findings: Array) -> Iterator[Attempt]:
        """Yield each remedy that fits and was searched at one section or more, from the cheapest up, with the reason it was or was not chosen."""
        trials = self._trials
        searched = dict.fromkeys((panel, cell[1], cell[2]) for cell in trials.slips if cell[0] == panel)
        for remedy in sorted(searched, key=lambda remedy: trials.cost[remedy]):
            if np.isfinite(trials.cost[remedy]):
                cost_per_m = round(float(trials.cost[remedy]) / trials.walls[panel][0].length_m, 2)
                factors = trials.by_case(trials.factors[remedy].min(axis=0))
                yield Attempt(self._title(remedy), cost_per_m, factors, findings[remedy])

    def _remedied(self, remedy: Remedy, valley: ValleySlope) -> Panel:
        trials, (number, wall, layout) = self._trials, remedy
        candidate = self._candidates[number][wall]
        panel = candidate.wall
        if rows := trials.layouts.rows[layout]:
            rules, founded = trials.ground.nails, wall_of(panel)
            heads_z_m = tuple(foot_rows_m(founded, rules)[:rows].tolist())
            nails = FootNails(rules, heads_z_m, float(trials.layouts.length_m[layout]), min_height_m(founded))
            panel = nail_through_foot(self._basis, panel, nails)
        if wall or layout:
            first_factors = trials.by_case(trials.factors[number, 0, 0].min(axis=0))
            factors = ", ".join(f"{factor:.2f} ({case})" for case, factor in first_factors.items())
            added = panel.cost - trials.walls[number][0].cost
            note = (
                f"As first designed, its slips have factors of safety of {factors}. "
                f"{self._title(remedy)}: this adds {added:,.0f} to its cost. {WHY_CHOSEN[Grade(trials.grades[remedy])]}."
            )
            panel = add_notes(panel, [Note(note, review=False)])
        checked = _with_slope(trials, remedy, panel, valley)
        if checked.slope is None:
            return checked
        slope = checked.slope._replace(
            deepened_m=candidate.deepened_m,
            deepening_cost=round(candidate.wall.cost - candidate.shallowest.cost, 2),
            nailing_cost=round(panel.cost - candidate.wall.cost, 2),
        )
        return replace(checked, slope=slope)

    def _unsolved(self, number: int, valley: ValleySlope) -> Panel:
        trials, first = self._trials, self._trials.walls[number][0]
        flagged = _with_slope(trials, (number, 0, 0), first, valley)
        if not self._designed:
            return add_notes(
                flagged, [Note("No deeper foundation meets the limit, so the first design stays.")]
            )
        fits = np.isfinite(trials.cost[number])
        deepest_m = max(each.deepened_m for each in self._candidates[number])
        tried = f"It was tried up to {deepest_m:g} m deeper." if deepest_m else "It cannot be founded deeper."
        if first.has_footing:
            rows, length_m = (each[fits.any(axis=0)].max() for each in trials.layouts)
            tried += f" It was tried with up to {nails_title(rows, length_m)}." if rows else " No nails fit."
        wall = f"a {first.type} wall {first.height_m:g} m high"
        reason = f"Nothing stabilises the slope under {wall}.{trials.describe_safest(number, 'Its best remedy')} {tried}"
        slips = [note for note in flagged.notes if note not in first.notes]
        return withdraw_wall(flagged, reason, allowance=float(trials.cost[number][fits].max()), notes=slips[:1])
