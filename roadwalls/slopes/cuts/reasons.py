"""Why a span has its treatment, and what became of the others, in words."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.results.cuts import Attempts
from roadwalls.slopes.cuts.choosing import serves
from roadwalls.slopes.cuts.holding import UNSOLVED
from roadwalls.slopes.cuts.trials import Obstacle, Trials
from roadwalls.slopes.grading import BEST_OF, FAR_FROM_BEST_WORDS, WORSE_WORDS, Grade, grade_slips

_OBSTACLES = {
    Obstacle.NAILS_COME_OUT: "its nails leave the known ground",
    Obstacle.WALL_FAILS: "the wall fails its own checks",
    Obstacle.CLOSED: "it does not meet the ground within its reach",
    Obstacle.NO_GROUND: "terrain is missing",
}
_KINDS = {"plain": "a plain cut", "breast": "a breast wall", "nailed": "a nailed face"}


class Reasons:
    def __init__(self, trials: Trials, chosen: Array) -> None:
        self._trials, self._chosen = trials, chosen
        self._obstacle, self._is_searched = trials.obstacle, trials.is_searched
        self._factors, self._cost_per_m = trials.factors.min(axis=1), trials.cost / trials.length_m[:, None]
        grades = grade_slips(trials.factors, trials.untouched, trials.limits)
        self._serves = serves(trials, grades)
        self._grade, self._mean_grade = grades.max(axis=1), trials.mean_over_sections(grades)
        self._looks_better = self._compare_with_chosen()

    def _compare_with_chosen(self) -> Array:
        """(spans, treatments): whether it would beat the chosen one if the span stood alone."""
        grade, cost = self._mean_grade, self._cost_per_m
        own = np.s_[np.arange(len(self._chosen)), self._chosen, None]
        return self._serves & ((grade < grade[own]) | ((grade == grade[own]) & (cost < cost[own])))

    def _finding(self, span: int, number: int) -> str:
        chosen = self._chosen[span]
        if number == chosen:
            return "chosen"
        if obstacle := self._obstacle[span, number]:
            return _OBSTACLES[Obstacle(obstacle)]
        if self._grade[span, number] == Grade.WORSE:
            return WORSE_WORDS
        if not self._serves[span, number]:
            return FAR_FROM_BEST_WORDS
        if chosen == UNSOLVED:
            return "it cannot be held for long enough beside its neighbour"
        if self._mean_grade[span, number] > self._mean_grade[span, chosen]:
            return "it is below its limit"
        return "it differs from its neighbours" if self._looks_better[span, number] else "it costs more"

    def attempts(self, span: int) -> Attempts:
        offered = np.flatnonzero(self._obstacle[span] != Obstacle.NOT_OFFERED)
        return Attempts(
            treatments=tuple(self._trials.treatments[number] for number in offered.tolist()),
            findings=tuple(self._finding(span, number) for number in offered.tolist()),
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
