"""The cross-sections of a batch of cuts once each has its treatment, as the Plan holds them."""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.design.slopes.cuts.sections import CutSections
from roadwalls.design.slopes.cuts.trials import CutTrials
from roadwalls.design.slopes.findings import governing_check, place_circle, place_supports
from roadwalls.design.slopes.grading import CAUSE_OF, Grade, grade_slips, worst_section
from roadwalls.design.slopes.searching import Slips, holding_cohesion_kpa, slice_forces
from roadwalls.results.cuts import Cut
from roadwalls.results.slope import SlopeCheck, Support

_SECTIONS_AT_ONCE = 256

# A span, and one of its sections.
Place = tuple[int, int]


class CheckedSpan(NamedTuple):
    sections: tuple[Cut, ...]
    worst_section: int
    slice_forces: Mapping[str, Array]


class CutRecords:
    """`shown` is each span's treatment. Its slips, and the untouched ground, are searched wherever it `has_ground`."""

    def __init__(self, trials: CutTrials, shown: Array, has_ground: Array) -> None:
        self._trials, self._shown, self._has_ground = trials, shown, has_ground
        own = np.s_[np.arange(len(shown)), :, shown]
        self._untouched, factors = trials.untouched[own], trials.factors[own]
        self._grade = grade_slips(factors, self._untouched, trials.limits)
        self._worst = worst_section(self._grade, factors, trials.limits)

        is_distinct = np.diff(trials.cuts.sections, prepend=-1) > 0
        self._faces = dict(self._trace_faces(is_distinct))
        is_own = has_ground[:, None] & is_distinct
        is_worst = np.arange(is_own.shape[1]) == self._worst[:, None]
        self._supports = dict(self._find_supports(is_own & (trials.kinds[shown] == "nailed")[:, None]))
        self._holding_kpa = dict(
            self._find_holding(is_own & (self._grade != Grade.OK) & (self._untouched[..., 0] < 1))
        )
        self._slice_forces: dict[int, Mapping[str, Array]] = {}
        has_wall = np.array(
            [trials.built_wall(span, number) is not None for span, number in enumerate(shown.tolist())]
        )
        for alike in (has_wall, trials.kinds[shown] == "nailed", ~has_wall & (trials.kinds[shown] != "nailed")):
            self._slice_forces.update(self._find_slice_forces(is_own & is_worst & alike[:, None]))

    def _cut_sections(self, wanted: Array) -> Iterator[tuple[Array, list[Place], CutSections]]:
        """A few at a time, with their spans and places."""
        all_spans, all_sections = np.nonzero(wanted)
        for part in batches(len(all_spans), _SECTIONS_AT_ONCE):
            spans, sections = all_spans[part], all_sections[part]
            at = self._trials.cuts.sections[spans, sections]
            yield (
                spans,
                list(zip(spans.tolist(), sections.tolist())),
                self._trials.sections(spans, at, self._shown[spans]),
            )

    def _origin(self, place: Place) -> tuple[float, float]:
        side, at = self._trials.cuts.batch.side, self._trials.cuts.sections.item(place)
        return side.sign * side.wall_m.item(at), side.formation_m.item(at)

    def _trace_faces(self, wanted: Array) -> Iterator[tuple[Place, tuple[float, Array]]]:
        """Each one's height, and its points."""
        spans, sections = np.nonzero(wanted)
        faces = self._trials.faces_at(spans, self._trials.cuts.sections[wanted], self._shown[spans])
        mirror, places = (self._trials.cuts.batch.side.sign, 1), zip(spans.tolist(), sections.tolist())
        for place, height_m, points in zip(places, faces.height_m.tolist(), faces.trace()):
            yield place, (round(height_m, 3), points * mirror + self._origin(place))

    def _find_supports(self, wanted: Array) -> Iterator[tuple[Place, tuple[Support, ...]]]:
        inward = self._trials.cuts.batch.side.sign
        for spans, places, sections in self._cut_sections(wanted):
            nails = sections.nail_rows(self._trials.nail_m[self._shown[spans]])
            yield from zip(places, place_supports(nails, map(self._origin, places), repeat(inward)))

    def _find_holding(self, wanted: Array) -> Iterator[tuple[Place, float]]:
        for _, places, sections in self._cut_sections(wanted):
            yield from zip(places, holding_cohesion_kpa(sections.untouched()).round(1).tolist())

    def _find_slice_forces(self, wanted: Array) -> Iterator[tuple[int, Mapping[str, Array]]]:
        trials = self._trials
        for spans, places, sections in self._cut_sections(wanted):
            families = trials.families(sections, spans, self._shown[spans])
            found = np.array([trials.slips_at(*place, self._shown[place[0]]) for place in places])
            slips = Slips._make(np.moveaxis(found, -1, 0))
            yield from zip(
                spans.tolist(), slice_forces(families, slips, trials.cuts.batch.conditions.loaded_combinations)
            )

    def _slope(self, place: Place) -> SlopeCheck:
        batch, span, origin = self._trials.cuts.batch, place[0], self._origin(place)
        circles = {
            case: place_circle(slip, untouched, origin, batch.side.sign)
            for case, slip, untouched in zip(
                batch.conditions.code.case_names,
                self._trials.slips_at(*place, self._shown[span]),
                self._untouched[place].tolist(),
            )
        }
        return SlopeCheck(
            circles=FrozenMap(circles),
            governing=governing_check(circles, batch.conditions).case,
            cause=CAUSE_OF[Grade(self._grade[place])],
            holding_cohesion_kpa=self._holding_kpa.get(place),
            supports=self._supports.get(place, ()),
        )

    def checked_span(self, span: int, left_out: str | None) -> CheckedSpan:
        """`left_out` is the status of one that is not designed."""
        trials, number = self._trials, self._shown[span]
        batch, cuts = trials.cuts.batch, []
        for section, at in enumerate(dict.fromkeys(trials.cuts.sections[span].tolist())):
            height_m, face = self._faces[span, section]
            slope = self._slope((span, section)) if self._has_ground[span] else None
            cuts.append(
                Cut(
                    at=at,
                    chainage_m=round(float(batch.basis.corridor.chainage_m[at]), 6),
                    side=batch.side.name,
                    treatment=trials.treatments[number],
                    panel=None,
                    status=left_out or ("review" if slope and slope.cause else "ok"),
                    height_m=height_m,
                    face=face,
                    slope=slope,
                )
            )
        return CheckedSpan(tuple(cuts), int(self._worst[span]), self._slice_forces.get(span, EMPTY_MAP))
