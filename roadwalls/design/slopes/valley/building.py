"""Panels with the slope beneath them checked: flagged, given their remedy, or left unsolved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.chainage import format_chainage
from roadwalls.common.choosing import UNSOLVED
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import add_notes, withdraw_wall
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.ties import nail_through_foot
from roadwalls.design.slopes.findings import CUT_SHORT, below_limit_note, slope_checks
from roadwalls.design.slopes.grading import BEST_OF, FAR_FROM_BEST_WORDS, WORSE_WORDS, Grade
from roadwalls.design.slopes.valley.choosing import serves
from roadwalls.design.slopes.valley.offers import Offer
from roadwalls.design.slopes.valley.records import SlopeRecords
from roadwalls.design.slopes.valley.sections import foot_rows_m, least_height_m
from roadwalls.design.slopes.valley.trials import Remedy, RemedyTrials
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.valley import WIDER_REACH_M, Attempt, ValleySlope
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.foot_nails import FootNails, nails_title

_TOO_LITTLE_TERRAIN = Note(
    "The terrain ends too near the wall for a slip circle to pass beneath it, so the slope is not checked."
)
_NO_CIRCLE = Note(
    "The hill is too steep for a slip circle to pass beneath its base, so the slope is not checked there."
)


def flag_panels(trials: RemedyTrials, panels: Sequence[int]) -> list[Panel]:
    """These panels as they were designed, with what their search found."""
    if not panels:
        return []
    shown = [(panel, 0, 0) for panel in panels]
    records = SlopeRecords(trials, shown, designed=False)
    return [
        _with_slope(trials, remedy, trials.walls[remedy[0]][0], records.valley_slope(remedy))
        for remedy in shown
    ]


def _with_slope(trials: RemedyTrials, remedy: Remedy, panel: Panel, valley: ValleySlope) -> Panel:
    conditions, is_cut_short = trials.ground.conditions, trials.is_cut_short[remedy[:2]]
    unchecked = (
        [_TOO_LITTLE_TERRAIN if is_cut_short else _NO_CIRCLE] if trials.lacks_circles[remedy[:2]] else []
    )
    if unchecked and math.isinf(min(valley.least_factors.values())):
        return add_notes(panel, unchecked)
    checks = slope_checks(valley.least_factors, conditions)
    notes = [*_slip_notes(valley, conditions), *unchecked]
    if is_cut_short:  # a remedy only just holds, so a longer slip may well undo it
        notes.append(Note(CUT_SHORT, review=bool(valley.attempts)))
    checked = replace(
        panel, checks=wall_of(panel).design.checks.followed_by(checks), slope=valley.worst.slope, valley=valley
    )
    return add_notes(checked, notes)


def _slip_notes(valley: ValleySlope, conditions: Conditions) -> Iterator[Note]:
    slope = valley.worst.slope
    assert slope is not None
    if slope.cause:
        subject = f"A slip circle beneath it, at {format_chainage(valley.worst.chainage_m)},"
        yield Note(below_limit_note(subject, slope, conditions))
    elif slope.holding_cohesion_kpa is not None:
        yield Note(
            f"Slips beneath it meet their limits, but the untouched ground computes at {slope.static.untouched:.2f}. "
            f"Nothing holds the ground in front, which needs a cohesion of {slope.holding_cohesion_kpa:g} kPa.",
            review=False,
        )
    if case := valley.wider_case:
        circle, limit = valley.wider[case], conditions.limit("global_slope", case)
        yield Note(
            f"Within {WIDER_REACH_M:g} m each way, a longer slip has a factor of {circle.factor:.3f} ({case}; the limit is {limit:g}), "
            f"against {circle.untouched:.3f} on the untouched ground. The road and its traffic lower it, and nothing is sized for it."
        )


class Remedies:
    """What became of each panel of some trials. `offers` are their walls, each with its section at the least depth."""

    def __init__(
        self,
        basis: DesignBasis,
        trials: RemedyTrials,
        offers: Sequence[Sequence[Offer]],
        chosen: Sequence[int],
        *,
        designed: bool,
    ) -> None:
        self._basis, self._trials, self._offers, self._designed = basis, trials, offers, designed
        self._is_solved = [number != UNSOLVED for number in chosen]
        nailings = len(trials.nailings.rows)
        self._shown = [
            (panel, max(number, 0) // nailings, max(number, 0) % nailings)
            for panel, number in enumerate(chosen)
        ]
        self._records = SlopeRecords(trials, self._shown, designed=designed)
        self._grades, self._serves = trials.grades, serves(trials)

    def build(self) -> list[Panel]:
        return [
            self._remedied(remedy) if solved else self._left(remedy)
            for remedy, solved in zip(self._shown, self._is_solved)
        ]

    def _lower_m(self, remedy: Remedy) -> float:
        wall, shallowest = self._offers[remedy[0]][remedy[1]]
        return round(wall_of(shallowest).toe_level_m - wall_of(wall).toe_level_m, 3)

    def _title(self, remedy: Remedy) -> str:
        panel, wall, nailing = remedy
        rows, length_m = (each[nailing] for each in self._trials.nailings)
        parts = []
        if lower_m := self._lower_m(remedy):
            parts.append(f"a foundation {lower_m:.2f} m deeper")
        if rows:
            parts.append(f"{nails_title(rows, length_m)} through the foot")
        title = " with ".join(parts) or "the wall alone"
        _, shallowest = self._offers[panel][wall]
        if shallowest is not self._offers[panel][0][0]:
            title = (
                f"{shallowest.type}, {shallowest.height_m:g} m high on {shallowest.base_width_m:.2f} m: {title}"
            )
        return title[0].upper() + title[1:]

    def _finding(self, remedy: Remedy, shown: Remedy) -> str:
        is_solved = self._is_solved[shown[0]]
        if is_solved and remedy == shown:
            return "chosen"
        if self._grades[remedy] == Grade.WORSE:
            return WORSE_WORDS
        if not self._serves[remedy]:
            return FAR_FROM_BEST_WORDS
        if not is_solved or self._grades[remedy] > self._grades[shown]:
            return "it is below its limit"
        is_cheaper = self._trials.cost[remedy] < self._trials.cost[shown]
        if is_cheaper and self._trials.breaks_a_step[remedy[:2]]:
            return "its step to a neighbour breaks the rules"
        return "it costs more"

    def _attempts(self, shown: Remedy) -> tuple[Attempt, ...]:
        trials, panel = self._trials, shown[0]
        searched = trials.tried(panel)
        return tuple(
            Attempt(
                title=self._title(remedy),
                cost_per_m=round(float(trials.cost[remedy]) / trials.walls[panel][0].length_m, 2),
                factors=trials.by_case(trials.factors[remedy].min(axis=0)),
                finding=self._finding(remedy, shown),
            )
            for remedy in sorted(searched, key=lambda remedy: trials.cost[remedy])
        )

    def _remedied(self, remedy: Remedy) -> Panel:
        trials, (number, wall, nailing) = self._trials, remedy
        (bare, shallowest), first = self._offers[number][wall], self._offers[number][0][0]
        panel = bare
        if rows := trials.nailings.rows[nailing]:
            rules, founded = trials.ground.nails, wall_of(bare)
            heads_z_m = tuple(foot_rows_m(founded, rules)[:rows].tolist())
            nails = FootNails(
                rules, heads_z_m, float(trials.nailings.length_m[nailing]), least_height_m(founded)
            )
            panel = nail_through_foot(self._basis, bare, nails)
        if remedy[1:] != (0, 0):
            first_factors = trials.by_case(trials.factors[number, 0, 0].min(axis=0))
            factors = ", ".join(f"{factor:.2f} ({case})" for case, factor in first_factors.items())
            note = (
                f"As first designed, its slips have factors of safety of {factors}. "
                f"{self._title(remedy)}: this {BEST_OF[Grade(self._grades[remedy])]}, and adds {panel.cost - first.cost:,.0f} to its cost."
            )
            panel = add_notes(panel, [Note(note, review=False)])
        checked = _with_slope(trials, remedy, panel, self._records.valley_slope(remedy, self._attempts(remedy)))
        if checked.slope is None:
            return checked
        slope = checked.slope._replace(
            deepened_m=self._lower_m(remedy),
            deepening_cost=round(bare.cost - shallowest.cost, 2),
            nailing_cost=round(panel.cost - bare.cost, 2),
        )
        return replace(checked, slope=slope)

    def _left(self, remedy: Remedy) -> Panel:
        """Nothing on offer holds it."""
        trials, first = self._trials, self._offers[remedy[0]][0][0]
        flagged = _with_slope(trials, remedy, first, self._records.valley_slope(remedy, self._attempts(remedy)))
        if not self._designed:
            return add_notes(
                flagged, [Note("No deepening on offer meets the limit, so the first design stays.")]
            )
        cost = trials.cost[remedy[0]]
        on_offer = np.isfinite(cost)
        deepest_m = max(self._lower_m((remedy[0], wall, 0)) for wall in range(len(self._offers[remedy[0]])))
        most_rows = trials.nailings.rows[on_offer.any(axis=0)].max()
        tried = [
            f"a foundation up to {deepest_m:g} m deeper does not mend that"
            if deepest_m
            else "it cannot be founded deeper",
            f"up to {nails_title(most_rows, trials.nailings.length_m[on_offer.any(axis=0)].max())} do not"
            if most_rows
            else "no nails fit",
        ]
        reason = (
            f"Nothing holds the slope under a {first.type} wall {first.height_m:g} m high. It is below both its limit and the "
            f"untouched ground; {'; '.join(tried if first.has_footing else tried[:1])}."
        )
        slips = [note for note in flagged.notes if note not in first.notes]
        return withdraw_wall(flagged, reason, allowance=float(cost[on_offer].max()), notes=slips[:1])
