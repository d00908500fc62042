"""What is known so far of each remedy for some panels, and the steps that find out more.

A remedy is one of the walls on offer at a panel, with or without nails through its foot. Its cost is known from the start.
Until it is searched, its factors are the least of a few slips, so it can only turn out worse than it looks.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.codes import nails as nail_tables
from roadwalls.common.arrays import Array, Values, batches, steps
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.basis import DesignBasis
from roadwalls.design.slopes.findings import reported_factor, slope_limits
from roadwalls.design.slopes.grading import grade_slips
from roadwalls.design.slopes.searching import critical_slips, least_factors
from roadwalls.design.slopes.valley.sections import (
    WallGround,
    WallSections,
    cross_sections_to_check,
    foot_rows_m,
)
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.slips.search import has_circles
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of
from roadwalls.settings.slopes import Nails
from roadwalls.walls.foot_nails import measure_foot_nails
from roadwalls.walls.measures import price_measures

MOST_SECTIONS = 4
# Exit, entry and depth of the few circles that sift out most remedies: short and long, and just beneath the wall.
_SIFTING = np.array(list(product((0.3, 0.85), (0.3, 0.65, 1), (0,))))
_SECTIONS_AT_ONCE = 256

# A panel, one of the walls on offer there, and one of the nailings.
Remedy = tuple[int, int, int]


class Nailings(NamedTuple):
    """The first has no nails."""

    rows: Array
    length_m: Array


NO_NAILS = Nailings(np.zeros(1, dtype=np.intp), np.zeros(1))


def list_nailings(rules: Nails) -> Nailings:
    shortest_m = min(nail_tables.SHORTEST_FOOT_NAIL_M, rules.max_length_m)
    lengths_m = np.union1d(steps(shortest_m, rules.max_length_m, nail_tables.LENGTH_STEP_M), rules.max_length_m)
    rows, length_m = zip((0, 0.0), *product(range(1, rules.foot_rows + 1), lengths_m))
    return Nailings(np.array(rows), np.array(length_m))


class RemedyTrials:
    """Public arrays are (panels, walls, nailings), and then by section and case. Each panel's first wall is as designed."""

    def __init__(
        self, basis: DesignBasis, ground: WallGround, walls: Sequence[Sequence[Panel]], nailings: Nailings
    ) -> None:
        self.ground, self.walls, self.nailings = ground, walls, nailings
        self.cases = ground.conditions.loaded_combinations
        self.limits = slope_limits(ground.conditions)
        self.cost = self._price(basis)  # infinite where it is not on offer
        panels, most_walls, _ = self.cost.shape
        self.factors = np.full((*self.cost.shape, MOST_SECTIONS, len(self.limits)), np.inf)
        self.untouched = np.full((panels, most_walls, 1, MOST_SECTIONS, len(self.limits)), np.nan)
        self.grades = np.zeros(self.cost.shape, dtype=int)  # of its worst section
        self.static = np.full(self.cost.shape, np.inf)  # its least static factor
        self.is_searched = np.zeros(self.cost.shape, dtype=bool)  # at every section
        self.is_sifted = np.zeros((panels, most_walls), dtype=bool)
        self.breaks_a_step = np.zeros((panels, most_walls), dtype=bool)
        self.is_cut_short = np.zeros((panels, most_walls), dtype=bool)
        self.lacks_circles = np.zeros(
            (panels, most_walls), dtype=bool
        )  # at some section, none passes beneath it
        self._slips: dict[tuple[int, int, int, int], Array] = {}
        self._first_shares: dict[
            tuple[int, int], Array
        ] = {}  # of the critical slips as designed, by panel and section
        self._own_cross_sections: dict[tuple[int, int], list[int]] = {}

    def _price(self, basis: DesignBasis) -> Array:
        rates, rules = basis.choosing_rates, self.ground.nails
        cost = np.full((len(self.walls), max(map(len, self.walls)), len(self.nailings.rows)), np.inf)
        for panel, walls in enumerate(self.walls):
            cost[panel, : len(walls), 0] = [cost_of(wall.quantities, rates) for wall in walls]
        if not self.nailings.rows.any():
            return cost
        panel_m = np.array([[walls[0].length_m] for walls in self.walls])
        nails_cost = price_measures(
            measure_foot_nails(panel_m, *self.nailings, rules, self.ground.conditions), rates
        )
        for panel, walls in enumerate(self.walls):
            for number, wall in enumerate(walls):
                rows_that_fit = np.isfinite(foot_rows_m(wall_of(wall), rules)).sum()
                with_nails = cost[panel, number, 0] + nails_cost[panel]
                cost[panel, number] = np.where(self.nailings.rows <= rows_that_fit, with_nails, np.inf)
        return cost

    def own_cross_sections(self, panel: int, wall: int) -> list[int]:
        """Its sections. The first is where it is highest."""
        if (panel, wall) not in self._own_cross_sections:
            self._find_own_cross_sections([(panel, wall)])
        return self._own_cross_sections[panel, wall]

    def _find_own_cross_sections(self, places: Sequence[Sequence[int]]) -> None:
        """Of many at once, which is quicker. Each place starts with a panel and a wall."""
        if new := sorted({(panel, wall) for panel, wall, *_ in places} - self._own_cross_sections.keys()):
            walls = [self.walls[panel][wall] for panel, wall in new]
            self._own_cross_sections.update(zip(new, cross_sections_to_check(self.ground, walls)))

    def tried(self, panel: int) -> list[Remedy]:
        """Those that were searched at any section, and can be built."""
        remedies = dict.fromkeys(place[:3] for place in self._slips if place[0] == panel)
        return [remedy for remedy in remedies if np.isfinite(self.cost[remedy])]

    def by_case(self, factors: Array) -> Mapping[str, float]:
        """One factor of safety for each load case, as it is reported."""
        return FrozenMap(zip(self.ground.conditions.code.case_names, map(reported_factor, factors)))

    def slips_at(self, remedy: Remedy, section: int) -> Array:
        """(cases, the fields of Slips)."""
        return self._slips[(*remedy, section)]

    def cut_sections(self, places: Array, **options: float) -> WallSections:
        """`places` are rows that start with a panel and a wall, and end with a section."""
        walls = [self.walls[panel][wall] for panel, wall, *_ in places.tolist()]
        own = [self.own_cross_sections(panel, wall)[section] for panel, wall, *_, section in places.tolist()]
        return WallSections(self.ground, walls, own, **options)

    def ties(self, sections: WallSections, nailing: Array, picked: Values = slice(None)) -> NailRows | None:
        return sections.ties(self.nailings.rows[nailing], self.nailings.length_m[nailing], picked)

    def _regrade(self, panel: Array, wall: Array) -> None:
        factors = self.factors[panel, wall]
        self.grades[panel, wall] = grade_slips(factors, self.untouched[panel, wall], self.limits).max(axis=-1)
        self.static[panel, wall] = factors[..., 0].min(axis=-1)

    def _first_worst(self, panel: int) -> int:
        return int((self.factors[panel, 0, 0] / self.limits).min(axis=-1).argmin())

    def _likely_worst(self, panel: int, wall: int) -> int:
        """The section that was worst as the panel was first designed. Most remedies need be tried nowhere else."""
        worst = self.own_cross_sections(panel, 0)[self._first_worst(panel)]
        own = self.own_cross_sections(panel, wall)
        return own.index(worst) if worst in own else 0

    def _in_parts(self, places: Sequence[tuple[int, ...]]) -> Iterator[tuple[Array, WallSections]]:
        for part in batches(len(places), _SECTIONS_AT_ONCE):
            yield np.array(places[part]), self.cut_sections(np.array(places[part]))

    def sift(self, wanted: Array) -> None:
        """Try a few slips on these walls, with every nailing. Their panels have been searched as designed."""
        walls = np.argwhere(wanted).tolist()
        self._find_own_cross_sections(walls)
        for places, sections in self._in_parts([(*each, self._likely_worst(*each)) for each in walls]):
            first = [
                self._first_shares[panel, self._first_worst(panel)][: len(self.limits)]
                for panel in places[:, 0].tolist()
            ]
            self._try_every_nailing(places, sections, np.array([[*shares, *_SIFTING] for shares in first]))
            self._regrade(places[:, 0], places[:, 1])
        self.is_sifted |= wanted

    def _try_every_nailing(self, places: Array, sections: WallSections, shares: Array) -> None:
        panel, wall, *_, section = places.T
        if self.nailings.rows.any():
            row, nailing = np.nonzero(~sections.nails_fit(*self.nailings))
            self.cost[panel[row], wall[row], nailing] = np.inf
        row, nailing = np.nonzero(np.isfinite(self.cost[panel, wall]))
        place = np.column_stack([panel[row], wall[row], nailing, section[row]])
        is_open = np.array([each not in self._slips for each in map(tuple, place.tolist())], dtype=bool)
        if len(row := row[is_open]):
            ties = self.ties(sections, nailing[is_open], row)
            least = least_factors(sections.built(ties, row), self.cases, shares[row]).round(3)
            np.minimum.at(self.factors, tuple(place[is_open].T), least)

    def _next_sections(self, panel: int, wall: int, nailing: int) -> list[int]:
        """Its likely worst, and the others if it is still wanted after that."""
        waiting = [
            section
            for section in range(len(self.own_cross_sections(panel, wall)))
            if (panel, wall, nailing, section) not in self._slips
        ]
        if (
            (wall, nailing) != (0, 0)
            and len(waiting) > 1
            and (first := self._likely_worst(panel, wall)) in waiting
        ):
            return [first]
        self.is_searched[panel, wall, nailing] = True
        return waiting

    def search(self, wanted: Array) -> None:
        """Find critical slips of these remedies, and try them on the same walls' other nailings."""
        remedies = np.argwhere(wanted).tolist()
        self._find_own_cross_sections(remedies)
        for places, sections in self._in_parts(
            [(*each, section) for each in remedies for section in self._next_sections(*each)]
        ):
            panel, wall, nailing, section = places.T
            families = sections.built(self.ties(sections, nailing))
            slips, shares = critical_slips(families, self.cases)
            if np.isinf(slips.factor).any():
                np.logical_or.at(
                    self.lacks_circles, (panel, wall), ~has_circles(families[0].slopes, families[0].limits)
                )
                # A wall whose slope cannot be searched is no remedy.
                self.cost[:, 1:][self.lacks_circles[:, 1:]] = np.inf
            self._slips.update(zip(map(tuple, places.tolist()), np.stack(slips, axis=-1)))
            self.factors[panel, wall, nailing, section] = slips.factor.round(3)
            np.logical_or.at(self.is_cut_short, (panel, wall), sections.is_cut_short)
            if self.nailings.rows.any():
                self._try_every_nailing(places, sections, shares)
            as_designed = (wall == 0) & (nailing == 0)
            self._first_shares.update(
                zip(map(tuple, places[as_designed][:, [0, 3]].tolist()), shares[as_designed])
            )
            self._regrade(panel, wall)

    def search_untouched(self, wanted: Array) -> None:
        """`wanted` is (panels, walls, sections)."""
        places = np.argwhere(wanted & np.isnan(self.untouched[:, :, 0, :, 0]))
        for part in batches(len(places), _SECTIONS_AT_ONCE):
            panel, wall, section = places[part].T
            slips, _ = critical_slips(self.cut_sections(places[part]).untouched(), self.cases)
            self.untouched[panel, wall, 0, section] = slips.factor.round(3)
            self._regrade(panel, wall)
