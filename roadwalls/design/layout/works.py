"""Minor works that the project places by range: toe and check walls, revetment and slope protection."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.basis import DesignBasis
from roadwalls.design.corridor.zones import lies_within
from roadwalls.design.layout.batches import Batch, batch_spans
from roadwalls.design.layout.founding_levels.hill_side import design_within_steps
from roadwalls.design.layout.hillside import design_placed_walls
from roadwalls.design.layout.protection import lay_protection
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.spans import Span, wall_spans
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.errors import InputError
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import Panel
from roadwalls.settings.project import Work
from roadwalls.walls.types.breast import CHECK_WALL, TOE_WALL, BreastWall

_WALLS = {"toe_wall": TOE_WALL, "check_wall": CHECK_WALL}
_ON_NAILS = "It lies on a nailed face, or over its nails, which were designed without it."
_UNDER_A_WALL = Note("It holds the hillside, but not the retaining wall above it: check the two together.")


def work_segments(corridor: Corridor, side: Side, work: Work) -> Array:
    return lies_within(corridor.segment_chainage_m, work) & (work.side in (side.name, "both"))


def design_works(basis: DesignBasis, side: Side, works: Sequence[Work], road: FinishedRoad) -> Iterator[Panel]:
    """All but return walls, which are main walls themselves, and are already on the road."""
    for number, work in enumerate(works, 1):
        segments = work_segments(basis.corridor, side, work)
        if work.kind == "return_wall" or not segments.any():
            continue
        if work.offset_m is not None and work.offset_m < side.edge_m[:-1][segments].max():
            raise InputError(
                f"work[{number}]: offset_m = {work.offset_m:g} lies on the road. It is measured from the centreline."
            )
        line = _move_wall_line(basis, side, work, segments)
        name = f"W{number}{side.name[0].upper()}"
        spans = wall_spans(basis.corridor, line, segments, name, number_a_lone_wall=False)
        if work.kind in _WALLS:
            design = partial(_design_walls, basis, line, work, road)
            panels = design_within_steps(basis.corridor, line, spans, design)
        else:
            batches = batch_spans(basis, line, spans, "protection")
            panels = [panel for batch in batches for panel in lay_protection(batch, road, work, number)]
        yield from (_review_against_nails(road, side, work, panel) for panel in panels)


def _design_walls(
    basis: DesignBasis, line: Side, work: Work, road: FinishedRoad, spans: Sequence[Span]
) -> list[Panel]:
    batches = batch_spans(basis, line, spans, work.kind.removesuffix("_wall"))
    return [panel for batch in batches for panel in _design_facing_downhill(batch, _WALLS[work.kind], road)]


def _review_against_nails(road: FinishedRoad, side: Side, work: Work, panel: Panel) -> Panel:
    """A protection must keep off a nailed face, and a wall off the nails behind it too."""
    reach_m = 0.0
    for number in set(road.main_panel_numbers[side.name][panel.cross_sections[:-1]].tolist()) - {-1}:
        if (beside := road.panels[number]).nailed and beside.cut:
            nail_m = beside.cut.treatment.nail_m if work.kind in _WALLS else 0.0
            reach_m = max(reach_m, nail_m + max(abs(cut.face[-1, 0]) for cut in beside.cut.sections))
    if panel.billed and (work.offset_m or 0.0) < reach_m:
        return replace(panel, status="review", notes=(*panel.notes, _ON_NAILS))
    return panel


def _move_wall_line(basis: DesignBasis, side: Side, work: Work, segments: Array) -> Side:
    """The side, with its wall line moved out to the work, and its top at the work's height above the ground."""
    if work.offset_m is None:
        return side
    wall_xy = basis.corridor.xy + side.outward * work.offset_m
    used = np.append(segments, False) | np.insert(segments, 0, False)
    top_m = np.full(len(wall_xy), np.nan)
    top_m[used] = basis.terrain.levels_m(*wall_xy[used].T) + work.height_m
    return replace(side, wall_m=np.full(len(wall_xy), work.offset_m), wall_xy=wall_xy, top_m=top_m)


def _design_facing_downhill(batch: Batch, kind: BreastWall, road: FinishedRoad) -> Iterator[Panel]:
    line, at = batch.side, batch.cross_sections
    either_side_m = batch.basis.terrain.across_m(line.wall_xy[at], line.outward[at], np.array([-2.0, 2.0]))
    above_road = np.nan_to_num(np.diff(either_side_m, axis=-1)).sum(axis=(1, 2)) > 0
    main_numbers = road.main_panel_numbers[line.name][at[:, 0]].tolist()
    retained = np.array([number >= 0 and road.panels[number].role != "breast" for number in main_numbers])
    for wanted, facing_road, notes in (
        (above_road, True, ()),
        (~above_road & ~retained, False, ()),
        (~above_road & retained, False, (_UNDER_A_WALL,)),
    ):
        if wanted.any():
            yield from design_placed_walls(
                batch.take(np.flatnonzero(wanted)), kind, facing_road=facing_road, notes=notes
            )
