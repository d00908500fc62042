"""The trials of every remedy for some panels, and the choice among them. `slopes.trials` describes the steps.

A remedy is one of a panel's candidate walls with one layout of nails through its foot. Wall 0 is the wall as first
designed, and layout 0 has no nails. The cost of every remedy is known from the start.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.codes import nails as nail_tables
from roadwalls.common.arrays import Array, Values, batches, steps
from roadwalls.common.choosing import Candidates, choose_cheapest
from roadwalls.design.basis import DesignBasis
from roadwalls.design.slopes.grading import Grade, grade_slips
from roadwalls.design.slopes.layers import MIN_REACH_M
from roadwalls.design.slopes.searching import critical_slips, lowest_factors_among
from roadwalls.design.slopes.trials import SECTIONS_AT_ONCE, Trials
from roadwalls.design.slopes.valley.sections import WallGround, WallSections, foot_rows_m, sections_to_check
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.slips.search import has_circles
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of
from roadwalls.settings.slopes import Nails
from roadwalls.walls.foot_nails import measure_foot_nails
from roadwalls.walls.measuring import price_measures

MAX_SECTIONS = 4
# The filter's circles, as shares of their exit, entry and depth. They are short and long, and pass just beneath the wall.
_FEW_SLIPS = np.array(list(product((0.3, 0.85), (0.3, 0.65, 1), (0,))))

Remedy = tuple[int, int, int]  # the numbers of a panel, a wall and a layout


class NailLayouts(NamedTuple):
    rows: Array
    length_m: Array


NO_NAILS = NailLayouts(np.zeros(1, dtype=np.intp), np.zeros(1))


def list_nail_layouts(rules: Nails) -> NailLayouts:
    shortest_m = min(nail_tables.SHORTEST_FOOT_NAIL_M, rules.max_length_m)
    lengths_m = np.union1d(steps(shortest_m, rules.max_length_m, nail_tables.LENGTH_STEP_M), rules.max_length_m)
    rows, length_m = zip((0, 0.0), *product(range(1, rules.foot_rows + 1), lengths_m))
    return NailLayouts(np.array(rows), np.array(length_m))


class RemedyTrials(Trials):
    """The places are panels, and the candidates are (walls, layouts). Here `cells` are indices, as rows of (panel, wall, layout, section)."""

    def __init__(
        self, basis: DesignBasis, ground: WallGround, walls: Sequence[Sequence[Panel]], layouts: NailLayouts
    ) -> None:
        super().__init__(ground.conditions)
        self.ground, self.walls, self.layouts = ground, walls, layouts
        self.cost = self._price(basis)  # infinite where the remedy cannot be built
        shape, by_wall = self.cost.shape, self.cost.shape[:2]
        self.factors = np.full((*shape, MAX_SECTIONS, len(self.limits)), np.inf)
        self.natural_factors = np.full((*by_wall, 1, MAX_SECTIONS, len(self.limits)), np.nan)
        self.static = np.where(np.isfinite(self.cost), np.inf, 0)
        self.grades, self.is_searched = np.zeros(shape, dtype=int), np.zeros(shape, dtype=bool)
        self.is_filtered = np.zeros(by_wall, dtype=bool)
        self.breaks_a_step = np.zeros(by_wall, dtype=bool)  # the step to a neighbour's toe is not allowed
        self.terrain_ends = np.zeros(by_wall, dtype=bool)  # within the reach of the slips
        self.lacks_circles = np.zeros(by_wall, dtype=bool)  # at some section, no circle passes beneath it
        # By panel and wall: its checked cross-sections, counted from the panel's start.
        self.checked_at: dict[tuple[int, int], list[int]] = {}
        # By cell: the critical slips, as (cases, the fields of Slips).
        self.slips: dict[tuple[int, ...], Array] = {}
        # By panel and section: the critical circles as first designed, which the filter tries on the other walls.
        self._first_circles: dict[tuple[int, int], Array] = {}

    def _price(self, basis: DesignBasis) -> Array:
        rates, rules, rows = basis.choosing_rates, self.ground.nails, self.layouts.rows
        cost = np.full((len(self.walls), max(map(len, self.walls)), len(rows)), np.inf)
        for panel, walls in enumerate(self.walls):
            cost[panel, : len(walls), 0] = [cost_of(wall.quantities, rates) for wall in walls]
        if not rows.any():
            return cost
        panel_m = np.array([[walls[0].length_m] for walls in self.walls])
        nails_cost = price_measures(measure_foot_nails(panel_m, *self.layouts, rules, self.conditions), rates)
        for panel, walls in enumerate(self.walls):
            for number, wall in enumerate(walls):
                fits = rows <= np.isfinite(foot_rows_m(wall_of(wall), rules)).sum()
                cost[panel, number] = np.where(fits, cost[panel, number, 0] + nails_cost[panel], np.inf)
        return cost

    def sections(self, cells: Array, min_reach_m: float = MIN_REACH_M) -> WallSections:
        walls = [self.walls[panel][wall] for panel, wall, _, _ in cells.tolist()]
        own = [self.checked_at[panel, wall][section] for panel, wall, _, section in cells.tolist()]
        return WallSections(self.ground, walls, own, min_reach_m)

    def ties(self, sections: WallSections, layout: Array, picked: Values = slice(None)) -> NailRows | None:
        return sections.ties(self.layouts.rows[layout], self.layouts.length_m[layout], picked)

    def filter_with_few_slips(self, wanted: Array) -> None:
        """Try a few slips on these (panels, walls), with every layout. Each panel's wall 0 must have been searched."""
        walls = self._list_wanted(wanted)
        for cells, sections in self._in_batches([(*each, 0, self._likely_worst(*each)) for each in walls]):
            first = [self._first_circles[panel, self._first_worst(panel)] for panel in cells[:, 0].tolist()]
            shares = np.array([[*circles[: len(self.limits)], *_FEW_SLIPS] for circles in first])
            self._try_every_layout(cells, sections, shares)
        self.is_filtered |= wanted

    def search_natural_slope(self, wanted: Array) -> None:
        """Search the natural slope, and store its factors of safety. `wanted` is (panels, walls, 1, sections)."""
        for cells, sections in self._in_batches(np.argwhere(wanted & np.isnan(self.natural_factors[..., 0]))):
            slips, _ = critical_slips(sections.natural_slope(), self.cases)
            self.natural_factors[tuple(cells.T)] = slips[..., 0].round(3)

    def search_in_full(self, wanted: Array) -> None:
        """Search the sections from `_next_sections` for these remedies' critical slips. Try those slips on the walls' other layouts too."""
        waiting = [(*each, at) for each in self._list_wanted(wanted) for at in self._next_sections(*each)]
        for cells, sections in self._in_batches(waiting):
            panel, wall, layout, _ = cells.T
            families = sections.built(self.ties(sections, layout))
            slips, shares = critical_slips(families, self.cases)
            if np.isinf(slips[..., 0]).any():
                lacks_circles = ~has_circles(families[0].slopes, families[0].limits)
                np.logical_or.at(self.lacks_circles, (panel, wall), lacks_circles)
                self.cost[:, 1:][self.lacks_circles[:, 1:]] = (
                    np.inf
                )  # a wall that cannot be checked is no remedy
            self.slips.update(zip(map(tuple, cells.tolist()), slips))
            self.factors[tuple(cells.T)] = slips[..., 0].round(3)
            np.logical_or.at(self.terrain_ends, (panel, wall), sections.terrain_ends)
            if self.layouts.rows.any():
                self._try_every_layout(cells, sections, shares)
            is_first = (wall == 0) & (layout == 0)
            self._first_circles.update(zip(map(tuple, cells[is_first][:, [0, 3]].tolist()), shares[is_first]))

    def _try_every_layout(self, cells: Array, sections: WallSections, shares: Array) -> None:
        """Rule out the layouts whose nails do not fit. Try the circles in `shares` on the others, and store any lower factors of safety."""
        panel, wall, _, section = cells.T
        if self.layouts.rows.any():
            row, layout = np.nonzero(~sections.nails_fit(*self.layouts))
            self.cost[panel[row], wall[row], layout] = np.inf
        row, layout = np.nonzero(np.isfinite(self.cost[panel, wall]))
        others = np.column_stack([panel[row], wall[row], layout, section[row]])
        is_open = np.array([each not in self.slips for each in map(tuple, others.tolist())], dtype=bool)
        if len(row := row[is_open]):
            families = sections.built(self.ties(sections, layout[is_open], row), row)
            factors = lowest_factors_among(families, self.cases, shares[row]).round(3)
            np.minimum.at(self.factors, tuple(others[is_open].T), factors)

    def _next_sections(self, panel: int, wall: int, layout: int) -> list[int]:
        """Return the sections to search now, and mark the remedy as searched if they are its last. Its likely worst section goes first, alone."""
        count = len(self.checked_at[panel, wall])
        waiting = [section for section in range(count) if (panel, wall, layout, section) not in self.slips]
        if (wall or layout) and len(waiting) > 1 and (first := self._likely_worst(panel, wall)) in waiting:
            return [first]
        self.is_searched[panel, wall, layout] = True
        return waiting

    def _first_worst(self, panel: int) -> int:
        """Return the section that is worst under the wall as first designed."""
        return int((self.factors[panel, 0, 0] / self.limits).min(axis=-1).argmin())

    def _likely_worst(self, panel: int, wall: int) -> int:
        """Return this wall's section at the place where the wall as first designed is least safe. If it has none there, return its highest."""
        worst, own = self.checked_at[panel, 0][self._first_worst(panel)], self.checked_at[panel, wall]
        return own.index(worst) if worst in own else 0

    def _list_wanted(self, wanted: Array) -> list[list[int]]:
        """Return the indices of the true flags, and pick the sections to check for any wall that is new among them."""
        indices = np.argwhere(wanted).tolist()
        if new := sorted({(panel, wall) for panel, wall, *_ in indices} - self.checked_at.keys()):
            walls = [self.walls[panel][wall] for panel, wall in new]
            self.checked_at.update(zip(new, sections_to_check(self.ground, walls)))
        return indices

    def _in_batches(self, wanted: Values) -> Iterator[tuple[Array, WallSections]]:
        """Yield some of these cells at a time, with their cross-sections. After each batch, grade its walls again."""
        for part in batches(len(wanted), SECTIONS_AT_ONCE):
            cells = np.array(wanted[part])
            yield cells, self.sections(cells)
            own = cells[:, 0], cells[:, 1]
            factors = self.factors[own]
            self.grades[own] = grade_slips(factors, self.natural_factors[own], self.limits).max(axis=-1)
            self.static[own] = np.where(np.isfinite(self.cost[own]), factors[..., 0].min(axis=-1), 0)


def search_as_designed(basis: DesignBasis, ground: WallGround, panels: Sequence[Panel]) -> RemedyTrials:
    """Return the trials of these panels with no remedy, searched in full."""
    trials = RemedyTrials(basis, ground, [[panel] for panel in panels], NO_NAILS)
    trials.search_in_full(np.ones(trials.cost.shape, dtype=bool))
    return trials


def choose_remedies(trials: RemedyTrials, worst_grade: Grade) -> Array:
    """Return the number of each panel's remedy among its flattened (walls, layouts), or UNSOLVED."""
    as_designed = np.zeros(trials.cost.shape, dtype=bool)
    as_designed[:, 0, 0] = True
    trials.search_in_full(as_designed)
    trials.filter_with_few_slips(as_designed[..., 0])
    return choose_cheapest(_RemedyCandidates(trials, worst_grade))


@dataclass
class _RemedyCandidates(Candidates):
    trials: RemedyTrials
    worst_grade: Grade  # that may be built

    def penalties(self) -> Array:
        """Return the penalties, after filtering every wall that might beat the best so far."""
        trials = self.trials
        while True:
            # A worse grade outweighs a step that breaks the rules, and that outweighs any cost.
            highest_cost = np.max(trials.cost, initial=0, where=np.isfinite(trials.cost)) + 1
            penalties = trials.cost + highest_cost * (2 * trials.grades + trials.breaks_a_step[..., None])
            penalties[~trials.may_be_built() | (trials.grades > self.worst_grade)] = np.inf
            to_beat = np.where(trials.is_filtered[..., None], penalties, np.inf).min(axis=(1, 2))
            if not (might_win := ~trials.is_filtered & (penalties.min(axis=2) < to_beat[:, None])).any():
                return penalties
            trials.filter_with_few_slips(might_win)

    def not_yet_checked(self, is_picked: Array) -> Array:
        return self.trials.not_yet_checked(is_picked)

    def check(self, wanted: Array) -> None:
        if (sections := wanted[..., None] & self.trials.needs_natural_slope()).any():
            self.trials.search_natural_slope(np.asarray(sections.any(axis=2, keepdims=True)))
        else:
            self.trials.search_in_full(wanted)
