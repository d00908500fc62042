"""A batch of cuts with its treatments chosen: each span recorded and reviewed, and given its panel if it has a wall."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import UNSOLVED
from roadwalls.design.layout.building import (
    PanelPlace,
    measure_panels,
    no_ground_reason,
    place_panels,
    status_and_texts,
)
from roadwalls.design.layout.hillside import hill_slope_deg
from roadwalls.design.layout.review import Note
from roadwalls.design.slopes.cuts.nailed import lay_nails, measure_nails, set_out_nails
from roadwalls.design.slopes.cuts.reasons import Reasons
from roadwalls.design.slopes.cuts.records import CheckedSpan, CutRecords
from roadwalls.design.slopes.cuts.reviewing import review_face
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.deepening import note_deepening
from roadwalls.design.slopes.findings import CUT_SHORT, below_limit_note, slope_checks
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.slope import CAUSES_IN_A_CUT
from roadwalls.results.totals import cost_of
from roadwalls.results.wall import Measurement, NailedFace

_NO_GROUND = no_ground_reason("check this cut")
_AMPLE = 1.25  # a factor this many times its limit is unlikely to fall below it in a longer slip
_NOTHING_BILLED = "Nothing is billed for holding this cut."


class TreatedSpan(NamedTuple):
    span: CutSpan
    panel: Panel | None  # not yet named


def _nearest_treatments(trials: CutTrials, chosen: Array) -> Array:
    """Where none serves: the longest nails that fit, whose face takes the least digging, or else the project's own slope."""
    nail_m, obstacle = trials.nail_m, trials.obstacle
    merit = np.where((nail_m > 0) & (obstacle != Obstacle.NOT_OFFERED), 1000 + nail_m - 100 * obstacle, 0)
    return np.where(chosen == UNSOLVED, merit.argmax(axis=1), chosen)


def _has_ground(trials: CutTrials, chosen: Array, nearest: Array) -> Array:
    """Not where its own face lacks terrain, nor where it is unsolved and more terrain would have let more be tried."""
    own, obstacle = (np.arange(len(chosen)), nearest), trials.obstacle
    wanted_more = (
        np.isin(obstacle, (Obstacle.NO_GROUND, Obstacle.NAILS_COME_OUT)).any(axis=1) & trials.is_cut_short[own]
    )
    return (obstacle[own] != Obstacle.NO_GROUND) & ~((chosen == UNSOLVED) & wanted_more)


def _allowances(trials: CutTrials, shown: Array) -> Array:
    """By span: the dearest treatment that could be built, less the digging that is measured in any case.

    Where no wall or nails could be, it is the whole cost of the dearest cut on offer.
    """
    obstacle = trials.obstacle
    can_be_built, on_offer = obstacle < Obstacle.CLOSED, obstacle < Obstacle.NOT_OFFERED
    extra = (
        np.where(can_be_built, trials.cost, 0).max(axis=1) - trials.earthwork_cost[np.arange(len(shown)), shown]
    )
    has_support = (can_be_built & (trials.kinds != "plain")).any(axis=1) & (extra > 0)
    return np.where(has_support, extra, np.where(on_offer, trials.cost, 0).max(axis=1)).round(2)


class CutCosts(NamedTuple):
    """By span."""

    shown: Array  # its treatment, or where none serves, the one that came nearest
    has_ground: Array
    cost: Array  # of its wall or nails and its earthwork
    allowance: Array


def price_cuts(trials: CutTrials, chosen: Array) -> CutCosts:
    nearest, is_unsolved = _nearest_treatments(trials, chosen), chosen == UNSOLVED
    trials.sift(np.arange(len(trials.treatments)) == nearest[:, None])
    has_ground = _has_ground(trials, chosen, nearest)
    # Where nothing can be judged, the cut stays at the project's own slope.
    shown = np.where(has_ground, nearest, 0)
    own = np.arange(len(shown)), shown
    cost = np.where(is_unsolved, trials.earthwork_cost[own], trials.cost[own])
    return CutCosts(shown, has_ground, cost, np.where(is_unsolved & has_ground, _allowances(trials, shown), 0))


def build_cuts(trials: CutTrials, chosen: Array) -> Iterator[TreatedSpan]:
    builder = _Builder(trials, chosen)
    return map(builder.build, range(len(chosen)), place_panels(trials.cuts.batch))


class _Builder:
    def __init__(self, trials: CutTrials, chosen: Array) -> None:
        self._trials, self._batch, self._chosen = trials, trials.cuts.batch, chosen
        self._reasons = Reasons(trials, chosen)
        shown, self._has_ground, self._costs, self._allowances = price_cuts(trials, chosen)
        self._shown, is_shown = shown, np.arange(len(trials.treatments)) == shown[:, None]
        trials.search(is_shown & self._has_ground[:, None])
        trials.search_untouched(is_shown & self._has_ground[:, None])
        self._records = CutRecords(trials, shown, self._has_ground)
        self._is_cut_short = trials.is_cut_short[is_shown]
        self._slope_deg = hill_slope_deg(trials.strip)
        if (trials.kinds == "nailed").any():
            nail_m = trials.nail_m[shown]
            self._nail_grid = lay_nails(self._batch, trials.nailed_face_m, (nail_m > 0) & (chosen != UNSOLVED))
            self._nail_measures = tuple(measure_nails(self._batch, trials.strip, self._nail_grid, nail_m))
            self._nail_bills = measure_panels(self._nail_measures, np.arange(len(shown)))

    def build(self, row: int, place: PanelPlace) -> TreatedSpan:
        trials, number = self._trials, int(self._shown[row])
        left_out = None if self._chosen[row] != UNSOLVED else "unsolved" if self._has_ground[row] else "no_data"
        checked, attempts = self._records.checked_span(row, left_out), self._reasons.attempts(row)
        treatment, cross_sections = trials.treatments[number], place["cross_sections"]
        side = self._batch.side
        crest_m = trials.faces.crest_m[trials.shape_of[number], row, : len(cross_sections), None]
        crest_xy = side.wall_xy[cross_sections] + side.outward[cross_sections] * np.nan_to_num(crest_m)

        wall = nailed = None
        if left_out:
            status, notes = left_out, (_NOTHING_BILLED, *(note.text for note in self._slip_notes(row, checked)))
        else:
            wall = trials.built_wall(row, number)
            if treatment.kind == "nailed":
                worst = checked.sections[checked.worst_section].at
                nailed = set_out_nails(
                    self._batch,
                    self._nail_grid,
                    row,
                    treatment.nail_m,
                    worst,
                    Measurement(self._nail_measures, row),
                )
            height_m = max(cut.height_m for cut in checked.sections)
            own = (
                self._wall_notes(row, wall)
                if wall
                else review_face(self._batch, cross_sections, crest_xy, height_m, nailed)
            )
            status, notes = status_and_texts((*self._slip_notes(row, checked), *own))
        span = CutSpan(
            cross_sections=cross_sections,
            from_m=place["from_m"],
            to_m=place["to_m"],
            length_m=place["length_m"],
            status=status,
            reason=_NO_GROUND if left_out == "no_data" else self._reasons.reason(row, attempts),
            notes=notes,
            cost=round(float(self._costs[row]), 2),
            allowance=float(self._allowances[row]),
            stretch=trials.cuts.stretch,
            **checked._asdict(),
            attempts=attempts,
            crest_xy=crest_xy,
        )
        if not (wall or nailed or (left_out and self._stands_for_a_wall(row))):
            return TreatedSpan(span, None)
        return TreatedSpan(span, self._panel(row, place, span, wall, nailed))

    def _stands_for_a_wall(self, row: int) -> bool:
        """Whether a span that is left out has a panel to say so."""
        cuts = self._trials.cuts
        return bool(cuts.takes_walls[row] and (self._batch.settings.slope.design or cuts.asks_breast_wall[row]))

    def _slip_notes(self, row: int, checked: CheckedSpan) -> Iterator[Note]:
        slope = checked.sections[checked.worst_section].slope
        if slope and slope.cause:
            subject = "A slip" if self._chosen[row] != UNSOLVED else "As it is shown, a slip"
            yield Note(
                below_limit_note(f"{subject} in the cut", slope, self._batch.conditions, CAUSES_IN_A_CUT)
            )
        if slope and self._is_cut_short[row]:
            limit = self._batch.conditions.limit("global_slope", slope.governing)
            yield Note(CUT_SHORT, review=slope.governing_circle.factor < _AMPLE * limit)

    def _deepening(self, row: int, wall: Panel) -> tuple[float, float]:
        """How much deeper it is than the project's own breast wall, and what that adds to its cost."""
        trials = self._trials
        first = trials.built_wall(row, int((trials.kinds == "breast").argmax()))
        if not (first and trials.treatments[self._shown[row]].deeper_m):
            return 0.0, 0.0
        lower_m = wall_of(first).toe_level_m - wall_of(wall).toe_level_m
        return round(lower_m, 3), round(wall.cost - first.cost, 2)

    def _wall_notes(self, row: int, wall: Panel) -> Iterator[Note]:
        yield from (Note(text, review=wall.status == "review") for text in wall.notes)
        lower_m, extra_cost = self._deepening(row, wall)
        if lower_m:
            yield Note(note_deepening(lower_m, extra_cost), review=False)

    def _panel(
        self, row: int, place: PanelPlace, span: CutSpan, wall: Panel | None, nailed: NailedFace | None
    ) -> Panel:
        panel = Panel(
            **place,
            status=span.status,
            reason=span.reason,
            notes=span.notes,
            valley_slope_deg=None if np.isnan(self._slope_deg[row]) else float(self._slope_deg[row]),
            allowance=span.allowance,
            cut=span,
        )
        slope = span.worst.slope
        if not (slope and (wall or nailed)):
            return panel
        circles = [cut.slope.circles for cut in span.sections if cut.slope]
        checks = slope_checks(
            {case: min(each[case].factor for each in circles) for case in slope.circles}, self._batch.conditions
        )
        if wall is None:
            quantities = self._nail_bills[row]
            cost = cost_of(quantities, self._batch.basis.rates)
            return replace(
                panel, cost=cost, quantities=quantities, checks=tuple(checks), nailed=nailed, slope=slope
            )
        deepened_m, deepening_cost = self._deepening(row, wall)
        return replace(
            panel,
            cost=wall.cost,
            quantities=wall.quantities,
            checks=wall_of(wall).design.checks.followed_by(checks),
            founded=wall.founded,
            slope=slope._replace(deepened_m=deepened_m, deepening_cost=deepening_cost),
        )
