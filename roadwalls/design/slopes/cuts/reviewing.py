"""What an engineer should know of a cut, besides its slips."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.layout.batches import Batch
from roadwalls.design.layout.review import NO_WATER_LEVEL, Note, review_nails
from roadwalls.design.sections.ground import OUTER_M
from roadwalls.results.corridor import Side
from roadwalls.results.cuts import Cut, CutSpan
from roadwalls.results.wall import NailedFace, WallLine
from roadwalls.site.terrain.surface import Terrain

_NOTED_STEP_M, _REVIEWED_STEP_M = 2.0, 3.5


def review_face(
    batch: Batch, cross_sections: range, crest_xy: Array, height_m: float, nailed: NailedFace | None
) -> Iterator[Note]:
    """A plain or a nailed one. A breast wall is reviewed as a wall."""
    legs, side = batch.basis.other_legs, batch.side
    if batch.conditions.wet and not batch.conditions.water_declared:
        yield NO_WATER_LEVEL
    middle, near_a_leg = cross_sections[len(cross_sections) // 2], legs.near[cross_sections].any()
    if near_a_leg:
        crest = WallLine(np.column_stack([crest_xy, side.formation_m[cross_sections]]))
        if conflict := legs.describe_conflict(middle, crest, height_m, facing_road=True):
            yield Note(conflict)
    if nailed and len(nailed.heads):
        yield from review_nails(batch.basis, cross_sections, nailed.heads, nailed.tips)


def note_steps(terrain: Terrain, side: Side, spans: Sequence[CutSpan]) -> dict[int, Note]:
    """By span, where it is cut much deeper than its neighbour, which leaves a face across the line of the road."""
    step_m = np.zeros(len(spans))
    for number, (behind, ahead) in enumerate(pairwise(spans)):
        last, first = behind.sections[-1], ahead.sections[0]
        if last.at == first.at and not np.array_equal(last.face, first.face):
            at = first.at
            ground_m = terrain.across_m(side.wall_xy[at], side.outward[at], OUTER_M)
            behind_m, ahead_m = (_surface_m(cut, side.wall_m[at] + OUTER_M, ground_m) for cut in (last, first))
            step_m[number] = max(step_m[number], np.nan_to_num(ahead_m - behind_m).max())
            step_m[number + 1] = np.nan_to_num(behind_m - ahead_m).max()
    words = "Where it meets the next treatment, the ground steps by {:.1f} m. Ease or hold that end on site: it is not checked or measured."
    return {
        number: Note(words.format(step_m[number]), review=step_m[number] > _REVIEWED_STEP_M)
        for number in np.flatnonzero(step_m > _NOTED_STEP_M).tolist()
    }


def _surface_m(cut: Cut, out_m: Array, ground_m: Array) -> Array:
    offsets_m, levels_m = cut.face.T
    return np.fmin(np.interp(out_m, np.abs(offsets_m), levels_m, right=np.nan), ground_m)
