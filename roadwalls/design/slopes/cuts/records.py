"""What the Plan records of each span of cut: its checked cross-sections, and the reason for its treatment."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.common.choosing import UNSOLVED, one_at_each_place
from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.design.slopes.cuts.sections import CutSections
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.findings import (
    BELOW_LIMIT,
    SectionOrigin,
    list_findings,
    place_supports,
    record_slopes,
)
from roadwalls.design.slopes.grading import WHY_CHOSEN, Grade, in_any_case, why_rejected, worst_section
from roadwalls.design.slopes.searching import cohesion_to_stand_kpa, slice_forces
from roadwalls.design.slopes.trials import SECTIONS_AT_ONCE
from roadwalls.results.cuts import Attempts, Cut

_OBSTACLES = {
    Obstacle.NAILS_COME_OUT: "its nails come out of the ground, or pass the end of the terrain",
    Obstacle.WALL_FAILS: "the wall fails its own checks",
    Obstacle.MISSES_THE_GROUND: "it does not meet the ground within its reach",
    Obstacle.NO_TERRAIN: "terrain is missing",
}
_KINDS = {"plain": "a plain cut", "breast": "a breast wall", "nailed": "a nailed face"}


class CheckedSpan(NamedTuple):
    sections: tuple[Cut, ...]
    worst_section: int
    slice_forces: Mapping[str, Array]


def record_spans(trials: CutTrials, shown: Array, is_solved: Array, has_ground: Array) -> Iterator[CheckedSpan]:
    """Yield the checked cross-sections of each span, with the treatment numbered in `shown`. That must be searched wherever `has_ground`."""
    batch, side, each_span = trials.cuts.batch, trials.cuts.batch.side, np.arange(len(shown))
    by_span = trials.factors[each_span, shown], trials.natural_factors[each_span, shown]
    worst = worst_section(*by_span, trials.limits)

    # From here on, arrays have a row for each checked cross-section of each span.
    spans, sections = np.nonzero(trials.cuts.is_distinct)
    numbers, at = shown[spans], trials.cuts.sections[spans, sections]
    factors, natural = (each[spans, sections] for each in by_span)
    slips = trials.slips_at(spans, sections, numbers)
    origins = [SectionOrigin(side.sign * side.wall_m.item(i), side.formation_m.item(i), side.sign) for i in at]
    is_nailed = trials.kinds[numbers] == "nailed"
    has_wall = np.array([trials.built_wall(*each) is not None for each in enumerate(shown.tolist())])[spans]

    def in_batches(wanted: Array) -> Iterator[tuple[list[int], CutSections]]:
        all_rows = np.flatnonzero(wanted & has_ground[spans]).tolist()
        for rows in (all_rows[part] for part in batches(len(all_rows), SECTIONS_AT_ONCE)):
            yield rows, trials.sections(spans[rows], at[rows], numbers[rows])

    slopes = list(record_slopes(slips, natural, trials.limits, origins, batch.conditions))
    for rows, own in in_batches(is_nailed):
        nails = own.nail_rows(trials.nail_m[numbers[rows]])
        for row, supports in zip(rows, place_supports(nails, (origins[row] for row in rows))):
            slopes[row] = slopes[row]._replace(supports=supports)
    for rows, own in in_batches(in_any_case(factors < trials.limits) & (natural[:, 0] < 1)):
        for row, kpa in zip(rows, cohesion_to_stand_kpa(own.natural_slope())):
            slopes[row] = slopes[row]._replace(holding_cohesion_kpa=kpa)
    forces: dict[int, Mapping[str, Array]] = {}
    for is_alike in (has_wall, is_nailed, ~has_wall & ~is_nailed):
        for rows, own in in_batches(is_alike & (sections == worst[spans])):
            families = trials.families(own, spans[rows], numbers[rows])
            forces.update(zip(spans[rows].tolist(), slice_forces(families, slips[rows], trials.cases)))

    cuts: list[list[Cut]] = [[] for _ in shown]
    faces = trials.faces_at(spans, at, numbers)
    for row, (span, points) in enumerate(zip(spans.tolist(), faces.trace())):
        slope = slopes[row] if has_ground[span] else None
        if is_solved[span]:
            status = "review" if slope and slope.cause else "ok"
        else:
            status = "unsolved" if has_ground[span] else "no_data"
        cut = Cut(
            at=at.item(row),
            chainage_m=round(batch.basis.corridor.chainage_m.item(at[row]), 6),
            side=side.name,
            treatment=trials.treatments[shown[span]],
            panel=None,
            status=status,
            height_m=round(faces.height_m.item(row), 3),
            face=points * (side.sign, 1) + origins[row][:2],
            slope=slope,
        )
        cuts[span].append(cut)
    for span, own_cuts in enumerate(cuts):
        yield CheckedSpan(tuple(own_cuts), worst.item(span), forces.get(span, EMPTY_MAP))


def explain_choices(trials: CutTrials, chosen: Array) -> Iterator[tuple[str, Attempts]]:
    """Yield the reason for each span's treatment, and what became of every treatment that was allowed there."""
    grades, cost_per_m = trials.mean_grades, trials.cost / trials.length_m[:, None]
    own, may_be_built = np.s_[np.arange(len(chosen)), chosen, None], trials.may_be_built()
    is_better = (grades < grades[own]) | ((grades == grades[own]) & (cost_per_m < cost_per_m[own]))
    would_win_alone = may_be_built & is_better
    reasons = {
        **{words: trials.obstacle == obstacle for obstacle, words in _OBSTACLES.items()},
        **why_rejected(trials.grades, may_be_built),
        "it passes over too short a length, beside another treatment": chosen[:, None] == UNSOLVED,
        BELOW_LIMIT: grades > grades[own],
        "it differs from its neighbours": would_win_alone,
    }
    findings = list_findings(one_at_each_place(chosen, grades.shape), reasons)
    factors, settings = trials.factors.min(axis=2), trials.cuts.stretch.settings
    for span, (number, is_allowed) in enumerate(zip(chosen.tolist(), trials.obstacle != Obstacle.NOT_ALLOWED)):
        attempts = Attempts(
            treatments=tuple(compress(trials.treatments, is_allowed.tolist())),
            findings=tuple(findings[span, is_allowed]),
            cost_per_m=cost_per_m[span, is_allowed],
            factors=factors[span, is_allowed],
            is_searched=trials.is_searched[span, is_allowed],
        )
        title = trials.treatments[number].title
        if number == UNSOLVED:
            reason = _unsolved_reason(trials, span, attempts)
        elif not settings.slope.design:
            reason = f"{title}, as the project sets it: slopes are checked, but not designed."
        elif would_win_alone[span].any():
            reason = (
                f"{title}, like its neighbours: one treatment continues for at least {settings.cut.hold_m:g} m."
            )
        else:
            reason = f"{title}. {WHY_CHOSEN[Grade(trials.grades[span, number])]}."
        yield reason, attempts


def _unsolved_reason(trials: CutTrials, span: int, attempts: Attempts) -> str:
    by_kind: dict[str, dict[str, None]] = {}
    for treatment, finding in zip(attempts.treatments, attempts.findings):
        by_kind.setdefault(treatment.kind, {})[finding] = None
    tried = " ".join(f"As {_KINDS[kind]}, {'; or '.join(findings)}." for kind, findings in by_kind.items())
    if not trials.cuts.takes_walls[span]:
        tried += " Nothing else was tried, since a retaining wall stands here or walls are forbidden."
    advice = "Test the ground, or move the road away from the hill."
    return f"No treatment stabilises this cut.{trials.describe_safest(span, 'The best treatment')} {tried} {advice}"
