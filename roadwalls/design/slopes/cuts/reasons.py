"""Why a span has its treatment, and what became of the others, in words."""

from itertools import compress

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.choosing import UNSOLVED
from roadwalls.design.slopes.cuts.choosing import serves
from roadwalls.design.slopes.cuts.trials import CutTrials, Obstacle
from roadwalls.design.slopes.grading import BEST_OF, FAR_FROM_BEST_WORDS, WORSE_WORDS, Grade, grade_slips
from roadwalls.results.cuts import Attempts

_OBSTACLES = {
    Obstacle.NAILS_COME_OUT: "its nails leave the known ground",
    Obstacle.WALL_FAILS: "the wall fails its own checks",
    Obstacle.CLOSED: "it does not meet the ground within its reach",
    Obstacle.NO_GROUND: "terrain is missing",
}
_KINDS = {"plain": "a plain cut", "breast": "a breast wall", "nailed": "a nailed face"}


class Reasons:
    def __init__(self, trials: CutTrials, chosen: Array) -> None:
        self._trials, self._chosen = trials, chosen
        self._obstacle, self._is_searched = trials.obstacle, trials.is_searched
        self._factors, self._cost_per_m = trials.factors.min(axis=1), trials.cost / trials.length_m[:, None]
        grades = grade_slips(trials.factors, trials.untouched, trials.limits)
        self._serves = serves(trials, grades)
        self._grade, self._mean_grade = grades.max(axis=1), trials.mean_over_sections(grades)
        self._looks_better = self._compare_with_chosen()
        self._is_offered, self._findings = self._obstacle != Obstacle.NOT_OFFERED, self._list_findings()

    def _compare_with_chosen(self) -> Array:
        """(spans, treatments): whether it would beat the chosen one if the span stood alone."""
        grade, cost = self._mean_grade, self._cost_per_m
        own = np.s_[np.arange(len(self._chosen)), self._chosen, None]
        return self._serves & ((grade < grade[own]) | ((grade == grade[own]) & (cost < cost[own])))

    def _list_findings(self) -> Array:
        """(spans, treatments): the first of these that is true of each."""
        chosen = self._chosen[:, None]
        findings = {
            "chosen": np.arange(len(self._trials.treatments)) == chosen,
            **{words: self._obstacle == obstacle for obstacle, words in _OBSTACLES.items()},
            WORSE_WORDS: self._grade == Grade.WORSE,
            FAR_FROM_BEST_WORDS: ~self._serves,
            "it cannot be held for long enough beside its neighbour": chosen == UNSOLVED,
            "it is below its limit": self._mean_grade > np.take_along_axis(self._mean_grade, chosen, axis=1),
            "it differs from its neighbours": self._looks_better,
            "it costs more": np.True_,
        }
        first = np.argmax(np.broadcast_arrays(*findings.values()), axis=0)
        return np.array(list(findings), dtype=object)[first]

    def attempts(self, span: int) -> Attempts:
        offered = self._is_offered[span]
        return Attempts(
            treatments=tuple(compress(self._trials.treatments, offered.tolist())),
            findings=tuple(self._findings[span, offered]),
            cost_per_m=self._cost_per_m[span, offered],
            factors=self._factors[span, offered],
            is_searched=self._is_searched[span, offered],
        )

    def reason(self, span: int, attempts: Attempts) -> str:
        settings, chosen = self._trials.cuts.stretch.settings, self._chosen[span]
        if chosen == UNSOLVED:
            by_kind: dict[str, dict[str, None]] = {}
            for treatment, finding in zip(attempts.treatments, attempts.findings):
                by_kind.setdefault(treatment.kind, {})[finding] = None
            tried = "; ".join(
                f"as {_KINDS[kind]}, {', or '.join(findings)}" for kind, findings in by_kind.items()
            )
            barred = (
                ""
                if self._trials.cuts.takes_walls[span]
                else " Nothing else was tried, since a retaining wall stands here or walls are forbidden."
            )
            return f"No treatment holds this cut: {tried}.{barred}"
        title = self._trials.treatments[chosen].title
        if not settings.slope.design:
            return f"{title}, as the project sets it: slopes are checked, but not designed."
        if self._looks_better[span].any():
            return f"{title}, like its neighbours: one treatment is held for {settings.cut.hold_m:g} m."
        return f"{title}: this {BEST_OF[Grade(self._grade[span, chosen])]}."
