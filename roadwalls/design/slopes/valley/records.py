"""The slope beneath each wall once its remedy is chosen, as the Plan holds it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.design.slopes.findings import governing_check, place_circle, place_supports
from roadwalls.design.slopes.grading import CAUSE_OF, Grade, grade_slips, worst_section
from roadwalls.design.slopes.searching import Slips, critical_slips, holding_cohesion_kpa, slice_forces
from roadwalls.design.slopes.valley.sections import WallSections
from roadwalls.design.slopes.valley.trials import MOST_SECTIONS, Remedy, RemedyTrials
from roadwalls.results.panel import VALLEY_ROLES, wall_of
from roadwalls.results.slope import SlipCircle, SlopeCheck
from roadwalls.results.valley import WIDER_REACH_M, Attempt, CheckedSection, ValleySlope

# Places are rows of a panel, a wall, a nailing and a section.
_PANEL, _WALL, _NAILING, _SECTION = range(4)


class SlopeRecords:
    """`shown` has a searched remedy for each of some panels. With `designed` off, a failing slope is only flagged."""

    def __init__(self, trials: RemedyTrials, shown: Sequence[Remedy], *, designed: bool) -> None:
        self._trials, self._designed = trials, designed
        panel, wall, nailing = np.array(shown).T
        factors = trials.factors[panel, wall, nailing]
        self._search_untouched(panel, wall, (factors < trials.limits).any(axis=-1))
        grades = grade_slips(factors, trials.untouched[panel, wall, 0], trials.limits)
        worst = worst_section(grades, factors, trials.limits)
        is_kept = (np.arange(MOST_SECTIONS) == worst[:, None]) | (np.arange(MOST_SECTIONS) == 0)
        self._search_untouched(panel, wall, is_kept)

        row, section = np.nonzero(is_kept)
        self._slopes = dict(self._find_slopes(np.column_stack([np.array(shown)[row], section])))
        at_worst = np.column_stack([shown, worst])
        self._worst = dict(zip(panel.tolist(), worst.tolist()))
        self._slice_forces = dict(self._find_slice_forces(at_worst))
        walls = (trials.walls[number][wall] for number, wall, _ in shown)
        reaches_further = [
            each.role in VALLEY_ROLES and 2 * wall_of(each).design.height_m < WIDER_REACH_M for each in walls
        ]
        self._wider = dict(self._search_wider(at_worst[reaches_further]))

    def _search_untouched(self, panel: Array, wall: Array, by_section: Values) -> None:
        wanted = np.zeros((*self._trials.is_sifted.shape, MOST_SECTIONS), dtype=bool)
        wanted[panel, wall] = by_section
        self._trials.search_untouched(wanted)

    def _slips(self, places: Array) -> Slips:
        found = np.array(
            [
                self._trials.slips_at((panel, wall, nailing), section)
                for panel, wall, nailing, section in places.tolist()
            ]
        )
        return Slips._make(np.moveaxis(found, -1, 0))

    def _circles(
        self, sections: WallSections, row: int, slips: Slips, untouched: Array
    ) -> Mapping[str, SlipCircle]:
        toe, inward = tuple(sections.toes[row].tolist()), int(sections.inward[row])
        return FrozenMap(
            {
                case: place_circle(
                    Slips._make(each[row, number] for each in slips),
                    untouched[number],
                    toe,
                    inward,
                )
                for number, case in enumerate(self._trials.ground.conditions.code.case_names)
            }
        )

    def _find_slopes(self, places: Array) -> Iterator[tuple[tuple[int, int], SlopeCheck]]:
        trials = self._trials
        sections, slips = trials.cut_sections(places), self._slips(places)
        ties = trials.ties(sections, places[:, _NAILING])
        untouched = trials.untouched[places[:, _PANEL], places[:, _WALL], 0, places[:, _SECTION]]
        grades = grade_slips(slips.factor.round(3), untouched, trials.limits)
        holding_kpa = np.full(len(places), None)
        if (unstable := untouched[:, 0] < 1).any():
            holding_kpa[unstable] = (
                holding_cohesion_kpa(trials.cut_sections(places[unstable]).untouched()).round(1).tolist()
            )
        supports = place_supports(ties, sections.toes.tolist(), sections.inward.tolist()) if ties else iter(())
        for row, (panel, _, _, section) in enumerate(places.tolist()):
            circles = self._circles(sections, row, slips, untouched[row])
            cause = CAUSE_OF[Grade(grades[row])]
            if cause and unstable[row] and not self._designed:
                cause = "hillside"
            slope = SlopeCheck(
                circles=circles,
                governing=governing_check(circles, trials.ground.conditions).case,
                cause=cause,
                holding_cohesion_kpa=holding_kpa[row],
                supports=next(supports, ()),
            )
            yield (panel, section), slope

    def _find_slice_forces(self, places: Array) -> Iterator[tuple[int, Mapping[str, Array]]]:
        places = places[
            [bool(self._slopes[panel, section].supports) for panel, _, _, section in places.tolist()]
        ]
        if len(places):
            sections = self._trials.cut_sections(places)
            families = sections.built(self._trials.ties(sections, places[:, _NAILING]))
            yield from zip(
                places[:, _PANEL].tolist(), slice_forces(families, self._slips(places), self._trials.cases)
            )

    def _search_wider(self, places: Array) -> Iterator[tuple[int, Mapping[str, SlipCircle]]]:
        """The untouched ground is searched only where a slip is below its limit."""
        trials = self._trials
        if not len(places):
            return
        sections = trials.cut_sections(places, least_reach_m=WIDER_REACH_M)
        slips, _ = critical_slips(sections.built(trials.ties(sections, places[:, _NAILING])), trials.cases)
        untouched = np.full(slips.factor.shape, np.nan)
        if (below := (slips.factor.round(3) < trials.limits).any(axis=1)).any():
            as_it_was = trials.cut_sections(places[below], least_reach_m=WIDER_REACH_M).untouched()
            untouched[below] = critical_slips(as_it_was, trials.cases)[0].factor
        for row, panel in enumerate(places[:, _PANEL].tolist()):
            yield panel, self._circles(sections, row, slips, untouched[row])

    def valley_slope(self, remedy: Remedy, attempts: tuple[Attempt, ...] = ()) -> ValleySlope:
        trials, (panel, wall, _) = self._trials, remedy
        corridor, cross_sections = trials.ground.road.corridor, trials.walls[panel][wall].cross_sections
        sections = []
        for section, own in enumerate(trials.own_cross_sections(panel, wall)):
            chainages_m = (
                corridor.arriving_m if cross_sections[own] == cross_sections[-1] else corridor.chainage_m
            )
            sections.append(
                CheckedSection(
                    at=cross_sections[own],
                    chainage_m=round(float(chainages_m[cross_sections[own]]), 6),
                    factors=trials.by_case(trials.factors[remedy][section]),
                    slope=self._slopes.get((panel, section)),
                )
            )
        wider = self._wider.get(panel, EMPTY_MAP)
        worse = (
            case
            for (case, circle), limit in zip(wider.items(), trials.limits)
            if circle.factor < limit and circle.factor < circle.untouched
        )
        return ValleySlope(
            code=trials.ground.conditions.code,
            sections=tuple(sections),
            worst_section=self._worst[panel],
            wider=wider,
            wider_case=next(worse, None),
            attempts=attempts,
            slice_forces=self._slice_forces.get(panel, EMPTY_MAP),
        )
