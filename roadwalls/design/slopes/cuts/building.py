"""The spans of a batch of cuts once their treatments are chosen: their costs, their notes, and any panels."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import UNSOLVED, one_at_each_place
from roadwalls.design.layout.building import measure_panels, no_ground_reason, place_panels, status_and_texts
from roadwalls.design.layout.hillside import hill_slope_deg
from roadwalls.design.layout.review import NO_WATER_LEVEL, Note, review_nails
from roadwalls.design.slopes.cuts.nailed import lay_nails, measure_nails, set_out_nails
from roadwalls.design.slopes.cuts.records import explain_choices, record_spans
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.findings import TERRAIN_ENDS_NOTE, below_limit_note, slope_checks
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.slope import CAUSES_IN_A_CUT
from roadwalls.results.totals import cost_of
from roadwalls.results.wall import Measurement, WallLine
from roadwalls.walls.checks import Check

_AMPLE_MARGIN = (
    1.25  # a factor of safety this many times its limit is unlikely to fall below it in a longer slip
)
_NOTHING_BILLED = Note("Nothing is billed for stabilising this cut.")


class TreatedSpan(NamedTuple):
    span: CutSpan
    panel: Panel | None  # not yet named


class CutCosts(NamedTuple):
    """The outcome at each span of a batch."""

    shown: (
        Array  # the number of its treatment. For an unsolved span, this is the one that is drawn and measured
    )
    has_ground: Array  # there is enough terrain to judge it
    cost: Array  # of its wall or nails and its earthwork
    allowance: Array


def price_cuts(trials: CutTrials, chosen: Array) -> CutCosts:
    """Return each span's cost, any allowance, the treatment to draw, and whether there is enough terrain to check it."""
    spans, is_unsolved = np.arange(len(chosen)), chosen == UNSOLVED
    # An unsolved span shows the longest nails that fit, since their face needs the least digging; or else a plain cut.
    has_nails = (trials.nail_m > 0) & (trials.obstacle != Obstacle.NOT_ALLOWED)
    rank = np.where(has_nails, 1000 + trials.nail_m - 100 * trials.obstacle, 0)
    shown = np.where(is_unsolved, rank.argmax(axis=1), chosen)
    trials.filter_with_few_slips(one_at_each_place(shown, rank.shape))

    was_limited = np.isin(trials.obstacle, (Obstacle.NO_TERRAIN, Obstacle.NAILS_COME_OUT)).any(axis=1)
    more_terrain_might_help = is_unsolved & was_limited & trials.terrain_ends()[spans, shown]
    has_ground = (trials.obstacle[spans, shown] != Obstacle.NO_TERRAIN) & ~more_terrain_might_help
    shown = np.where(has_ground, shown, 0)  # a cut that cannot be judged stays at the project's own slope
    earthwork_cost = trials.earthwork_cost[spans, shown]
    cost = np.where(is_unsolved, earthwork_cost, trials.cost[spans, shown])
    allowance = np.where(is_unsolved & has_ground, _allowances(trials, earthwork_cost), 0)
    return CutCosts(shown, has_ground, cost, allowance)


def _allowances(trials: CutTrials, earthwork_cost: Array) -> Array:
    """Return the cost of each span's most expensive allowed treatment whose face meets known ground, less the earthwork already measured.

    Where no wall or nailed face meets it, or the result is not positive, return the whole cost of the most expensive allowed treatment.
    """
    fits, is_allowed = trials.obstacle < Obstacle.MISSES_THE_GROUND, trials.obstacle < Obstacle.NOT_ALLOWED
    extra = np.where(fits, trials.cost, 0).max(axis=1) - earthwork_cost
    has_support = (fits & (trials.kinds != "plain")).any(axis=1) & (extra > 0)
    return np.where(has_support, extra, np.where(is_allowed, trials.cost, 0).max(axis=1)).round(2)


class CutBuilder:
    """Builds the spans of a batch. `chosen` has the number of each one's treatment, or UNSOLVED."""

    def __init__(self, trials: CutTrials, chosen: Array) -> None:
        self._trials, self._batch = trials, trials.cuts.batch
        self._reasons = list(explain_choices(trials, chosen))  # before the searches below add to what is known
        self._shown, has_ground, self._costs, self._allowances = price_cuts(trials, chosen)
        is_shown = one_at_each_place(self._shown, trials.obstacle.shape)
        trials.search_in_full(is_shown & has_ground[:, None])
        trials.search_natural_slope(is_shown & has_ground[:, None])
        self._terrain_ends = trials.terrain_ends()[is_shown]
        self._checked = list(record_spans(trials, self._shown, chosen != UNSOLVED, has_ground))
        if (trials.kinds == "nailed").any():
            nail_m = trials.nail_m[self._shown]
            self._nail_grid = lay_nails(self._batch, trials.nailed_face_m, (nail_m > 0) & (chosen != UNSOLVED))
            self._nail_measures = tuple(measure_nails(self._batch, trials.strip, self._nail_grid, nail_m))
            self._nail_quantities = measure_panels(self._nail_measures, np.arange(len(chosen)))

    def build(self) -> Iterator[TreatedSpan]:
        trials, side, slopes_deg = self._trials, self._batch.side, hill_slope_deg(self._trials.strip).tolist()
        for row, place in enumerate(place_panels(self._batch)):
            at, checked, (reason, attempts) = place["cross_sections"], self._checked[row], self._reasons[row]
            crest_m = trials.faces.crest_m[trials.shape_of[self._shown[row]], row, : len(at), None]
            status = checked.sections[0].status
            span = CutSpan(
                cross_sections=at,
                from_m=place["from_m"],
                to_m=place["to_m"],
                length_m=place["length_m"],
                status=status,
                reason=no_ground_reason("check this cut") if status == "no_data" else reason,
                notes=(),
                cost=round(float(self._costs[row]), 2),
                allowance=float(self._allowances[row]),
                stretch=trials.cuts.stretch,
                **checked._asdict(),
                attempts=attempts,
                crest_xy=side.wall_xy[at] + side.outward[at] * np.nan_to_num(crest_m),
            )
            slope_deg = None if np.isnan(slopes_deg[row]) else slopes_deg[row]
            empty = Panel(**place, status=status, reason=span.reason, valley_slope_deg=slope_deg)
            yield self._finish(row, span, empty)

    def _finish(self, row: int, span: CutSpan, empty: Panel) -> TreatedSpan:
        """Give the span its notes and its status, and fill in its panel if it has one."""
        cuts, notes = self._trials.cuts, list(self._slip_notes(row, span))
        panel: Panel | None = None
        if not span.is_designed:
            span = replace(span, notes=tuple(note.text for note in (_NOTHING_BILLED, *notes)))
            if cuts.takes_walls[row] and (self._batch.settings.slope.design or cuts.asks_breast_wall[row]):
                panel = empty  # it reports that a wall is missing
        else:
            if wall := self._trials.built_wall(row, int(self._shown[row])):
                panel, own_notes = self._with_wall(row, span, empty, wall)
            else:
                panel = self._with_nails(row, span, empty) if span.treatment.kind == "nailed" else None
                own_notes = list(self._face_notes(span, panel))
            status, texts = status_and_texts((*notes, *own_notes))
            span = replace(span, status=status, notes=texts)
        if panel:
            panel = replace(panel, status=span.status, notes=span.notes, allowance=span.allowance, cut=span)
        return TreatedSpan(span, panel)

    def _with_wall(self, row: int, span: CutSpan, empty: Panel, wall: Panel) -> tuple[Panel, list[Note]]:
        notes, slope = [Note(text, review=wall.status == "review") for text in wall.notes], span.worst.slope
        first = self._trials.built_wall(row, int((self._trials.kinds == "breast").argmax()))
        if slope and first and span.treatment.deeper_m:
            lower_m = round(wall_of(first).toe_level_m - wall_of(wall).toe_level_m, 3)
            slope = slope._replace(deepened_m=lower_m, deepening_cost=round(wall.cost - first.cost, 2))
            if lower_m:
                text = f"Its foundation is deepened by {lower_m:.2f} m against slips, which adds {slope.deepening_cost:,.0f} to its cost."
                notes.append(Note(text, review=False))
        checks = wall_of(wall).design.checks.followed_by(self._slope_checks(span))
        panel = replace(empty, cost=wall.cost, quantities=wall.quantities, founded=wall.founded)
        return replace(panel, checks=checks, slope=slope), notes

    def _with_nails(self, row: int, span: CutSpan, empty: Panel) -> Panel:
        nailed = set_out_nails(
            self._batch, self._nail_grid, row, span.worst, Measurement(self._nail_measures, row)
        )
        quantities, checks = self._nail_quantities[row], tuple(self._slope_checks(span))
        cost, slope = cost_of(quantities, self._batch.basis.rates), span.worst.slope
        return replace(empty, cost=cost, quantities=quantities, checks=checks, nailed=nailed, slope=slope)

    def _slope_checks(self, span: CutSpan) -> list[Check]:
        circles = [cut.slope.circles for cut in span.sections if cut.slope]
        lowest = {case: min(each[case].factor for each in circles) for case in circles[0]}
        return slope_checks(lowest, self._batch.conditions)

    def _slip_notes(self, row: int, span: CutSpan) -> Iterator[Note]:
        slope, conditions = span.worst.slope, self._batch.conditions
        if slope and slope.cause:
            subject = "A slip in the cut" if span.is_designed else "As it is drawn, a slip in the cut"
            yield Note(below_limit_note(subject, slope, conditions, CAUSES_IN_A_CUT))
        if slope and self._terrain_ends[row]:
            limit = conditions.limit("global_slope", slope.governing)
            yield Note(TERRAIN_ENDS_NOTE, review=slope.governing_circle.factor < _AMPLE_MARGIN * limit)

    def _face_notes(self, span: CutSpan, panel: Panel | None) -> Iterator[Note]:
        """Yield the notes on a plain or nailed face, other than those on its slips."""
        batch, at, legs = self._batch, span.cross_sections, self._batch.basis.other_legs
        if batch.conditions.wet and not batch.conditions.water_declared:
            yield NO_WATER_LEVEL
        if legs.near[at].any():
            crest = WallLine(np.column_stack([span.crest_xy, batch.side.formation_m[at]]))
            height_m = max(cut.height_m for cut in span.sections)
            if conflict := legs.describe_conflict(at[len(at) // 2], crest, height_m, facing_road=True):
                yield Note(conflict)
        if panel and panel.nailed and len(panel.nailed.heads):
            yield from review_nails(batch.basis, at, panel.nailed.heads, panel.nailed.tips)
