"""The design of every cut on a road. Workers choose the treatments, batch by batch. Their spans are then put in order and named."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.common.progress import Progress
from roadwalls.common.workers import SharedJobs
from roadwalls.design.basis import DesignBasis, DesignCache
from roadwalls.design.layout.founding_levels.hill_side import STEP_FIXING_ROUNDS, fix_steps
from roadwalls.design.layout.review import Note
from roadwalls.design.sections.half import OUTER_M
from roadwalls.design.slopes.cuts.building import CutBuilder, TreatedSpan
from roadwalls.design.slopes.cuts.choosing import choose_treatments
from roadwalls.design.slopes.cuts.finding import (
    CutBatch,
    CutDepths,
    find_cuts,
    measure_cut_depths,
    span_key,
    with_spans,
)
from roadwalls.design.slopes.cuts.trials import CutTrials
from roadwalls.design.slopes.findings import unbuilt_m
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.cuts import Cut, CutSlopes, CutSpan, FaceShape
from roadwalls.results.panel import Panel
from roadwalls.site.terrain.surface import Terrain

_PREFIXES = {"breast": "B", "nailed": "N"}
_LEFT_OUT_PREFIX = "U"
_NOTED_STEP_M, _REVIEWED_STEP_M = 2.0, 3.5


class TreatedCuts(NamedTuple):
    panels: Sequence[Panel] = ()
    spans: Sequence[CutSpan] = ()
    slopes: Mapping[str, CutSlopes] = EMPTY_MAP  # by side


@contextlib.contextmanager
def begin_cuts(basis: DesignBasis, needs: Mapping[str, Array]) -> Iterator[Callable[[Progress], TreatedCuts]]:
    """Start the workers on the cuts, and yield a function that finishes them. `needs` is by side and segment."""
    sides = {name: basis.corridor.sides[name] for name in needs}
    depths = {name: measure_cut_depths(basis, side) for name, side in sides.items()}
    found = [cuts for name, side in sides.items() for cuts in find_cuts(basis, side, needs[name], depths[name])]
    found.sort(key=lambda cuts: -len(cuts.sections))  # so that no long batch is left for last
    works = [partial(_treat_unbroken_cuts, number=number) for number in range(len(found))]

    def finish(progress: Progress) -> TreatedCuts:
        by_side: dict[str, list[TreatedSpan]] = {name: [] for name in sides}
        for cuts, treated in zip(found, jobs.finish(partial(progress, "Designing the cuts"))):
            for span, panel in treated:
                if span.stretch is not cuts.stretch:  # a worker's spans have a copy of it
                    span = replace(span, stretch=cuts.stretch)
                by_side[cuts.batch.side.name].append(TreatedSpan(span, panel))
        return _join_up(basis, by_side, depths)

    with SharedJobs(found, works, max_workers=basis.max_copies) as jobs:
        yield finish


def _join_up(
    basis: DesignBasis, by_side: Mapping[str, list[TreatedSpan]], depths: Mapping[str, CutDepths]
) -> TreatedCuts:
    treated: list[TreatedSpan] = []
    slopes = {}
    for name, own in by_side.items():
        side = basis.corridor.sides[name]
        own.sort(key=lambda each: each.span.cross_sections.start)
        for number, note in _step_notes(basis.terrain, side, [span for span, _ in own]).items():
            span, panel = own[number]
            status = "review" if note.review and span.is_designed else span.status
            own[number] = TreatedSpan(replace(span, status=status, notes=(*span.notes, note.text)), panel)
        treated += _name_panels(own, name)
        slopes[name] = _faces_by_cross_section(side, depths[name], [each.span for each in own])
    panels = [panel for _, panel in treated if panel]
    return TreatedCuts(panels, [span for span, _ in treated], FrozenMap(slopes))


def _treat_batch(cuts: CutBatch) -> list[TreatedSpan]:
    trials = CutTrials(cuts)
    return list(CutBuilder(trials, choose_treatments(trials)).build())


def _treat_unbroken_cuts(found: Sequence[CutBatch], number: int) -> list[TreatedSpan]:
    cuts = found[number]
    first, last = cuts.batch.ends
    edges = [0, *(np.flatnonzero(first[1:] != last[:-1]) + 1).tolist(), len(first)]
    unbroken = [range(start, stop) for start, stop in pairwise(edges)]

    def key(cache: DesignCache, rows: range) -> Hashable:
        return "cut", *(span_key(cache, cuts, row) for row in rows)

    by_cut = cuts.batch.basis.design_once(unbroken, partial(_treat_within_steps, cuts), key)
    return [each for treated in by_cut for each in treated]


def _treat_within_steps(cuts: CutBatch, unbroken: Sequence[range]) -> Iterator[list[TreatedSpan]]:
    """Yield the treated spans of each continuous cut. If a step between breast walls is too high, spans are changed and treated again."""
    corridor, side = cuts.batch.basis.corridor, cuts.batch.side
    by_cut = [[cuts.batch.spans[row] for row in rows] for rows in unbroken]
    whole = iter(_treat_batch(with_spans(cuts, [span for spans in by_cut for span in spans])))
    for spans in by_cut:
        own = list(islice(whole, len(spans)))
        for _ in range(STEP_FIXING_ROUNDS):
            fixed = fix_steps(corridor, side, spans, [panel for _, panel in own if panel])
            if fixed == spans:
                break
            again = _treat_batch(with_spans(cuts, fixed))
            if unbuilt_m(each.span for each in again) > unbuilt_m(each.span for each in own) + 1e-6:
                break  # a step for review is better than an unsolved cut
            spans, own = fixed, again
        yield own


def _step_notes(terrain: Terrain, side: Side, spans: Sequence[CutSpan]) -> dict[int, Note]:
    """Return notes by span number, where a span is cut over 2 m deeper than its neighbour. That leaves an end face, square to the road."""
    step_m = np.zeros(len(spans))
    for number, (behind, ahead) in enumerate(pairwise(spans)):
        last, first = behind.sections[-1], ahead.sections[0]
        if last.at == first.at and not np.array_equal(last.face, first.face):
            at = first.at
            ground_m = terrain.across_m(side.wall_xy[at], side.outward[at], OUTER_M)
            behind_m, ahead_m = (_surface_m(cut, side.wall_m[at] + OUTER_M, ground_m) for cut in (last, first))
            step_m[number] = max(step_m[number], np.nan_to_num(ahead_m - behind_m).max())
            step_m[number + 1] = np.nan_to_num(behind_m - ahead_m).max()
    words = "Where it meets the next treatment, the ground steps by {:.1f} m. Flatten or support that end on site: it is not checked or measured."
    return {
        number: Note(words.format(step_m[number]), review=step_m[number] > _REVIEWED_STEP_M)
        for number in np.flatnonzero(step_m > _NOTED_STEP_M).tolist()
    }


def _surface_m(cut: Cut, out_m: Array, ground_m: Array) -> Array:
    offsets_m, levels_m = cut.face.T
    return np.fmin(np.interp(out_m, np.abs(offsets_m), levels_m, right=np.nan), ground_m)


def _name_panels(treated: Sequence[TreatedSpan], side: str) -> Iterator[TreatedSpan]:
    """Name the panels. Neighbours of one kind make one wall."""
    walls: dict[str, int] = {}
    behind, number = ("", -1), 0
    for span, panel in treated:
        if panel:
            prefix = (_PREFIXES[span.treatment.kind] if panel.billed else _LEFT_OUT_PREFIX) + side[0].upper()
            number = number + 1 if behind == (prefix, span.cross_sections.start) else 1
            walls[prefix] = walls.get(prefix, 0) + (number == 1)
            behind, wall = (prefix, span.cross_sections[-1]), f"{prefix}{walls[prefix]}"
            name = f"{wall}-{number}"
            span = replace(span, sections=tuple(replace(cut, panel=name) for cut in span.sections))
            panel = replace(panel, wall=wall, panel=name, status=span.status, notes=span.notes, cut=span)
        yield TreatedSpan(span, panel)


def _faces_by_cross_section(side: Side, depths: CutDepths, spans: Sequence[CutSpan]) -> CutSlopes:
    faces = np.full((len(depths.depth_m), len(FaceShape._fields)), np.nan)
    for span in spans:
        faces[span.cross_sections] = span.treatment.face
    soil_slope = FaceShape._make(faces.T).soil_slope  # a view, so that changing it changes `faces`
    soil_slope[~depths.is_checked] = np.nan
    trimmed = np.flatnonzero(depths.is_trimmed)
    steepest = np.array([stretch.settings.earthwork.rock_cut_slope for stretch in side.stretches])
    soil_slope[trimmed] = steepest[side.stretch_index_at(trimmed)]
    return CutSlopes(faces, depths.is_checked)


def cuts_at_stations(corridor: Corridor, spans: Sequence[CutSpan]) -> tuple[Cut, ...]:
    """Return the cuts at stations, in order. At a joint the span ahead is taken, unless only the one behind has a panel."""
    stations = set(corridor.stations.tolist())
    found: dict[tuple[int, str], Cut] = {}
    for cut in (cut for span in spans for cut in span.sections if cut.at in stations):
        behind = found.get((cut.at, cut.side))
        if cut.panel or not (behind and behind.panel):
            found[cut.at, cut.side] = cut
    return tuple(found[key] for key in sorted(found))
