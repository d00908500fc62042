"""Designs the minor works that the project places by range: toe and check walls, revetment and slope protection."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from roadwalls.codes.items import PROTECTIONS
from roadwalls.common.arrays import Array
from roadwalls.design.basis import DesignBasis
from roadwalls.design.corridor.setting_out import lies_within
from roadwalls.design.layout.building import leave_without_ground, measure_panels, place_panels
from roadwalls.design.layout.founding_levels.hill_side import design_within_steps
from roadwalls.design.layout.hillside import design_placed_walls
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.spans import Batch, Span, batch_spans, wall_spans
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.sections.half import OUTER_M
from roadwalls.errors import InputError
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import Panel
from roadwalls.results.totals import cost_of
from roadwalls.results.wall import Measurement, Protection, WallLine
from roadwalls.settings.project import Work
from roadwalls.walls.measuring import Measure
from roadwalls.walls.types.breast import CHECK_WALL, TOE_WALL, BreastWall

_WALLS = {"toe_wall": TOE_WALL, "check_wall": CHECK_WALL}
_ON_NAILS = "It lies on a nailed face, or over its nails, which were designed without it."
_UNDER_A_WALL = Note(
    "It retains the hillside, but does not support the retaining wall above it: check the two together."
)
_ACROSS = np.linspace(0, 1, 25)
_REASON = "The project places it here. It protects the surface, and retains nothing."


def work_segments(corridor: Corridor, side: Side, work: Work) -> Array:
    return lies_within(corridor.segment_chainage_m, work) & (work.side in (side.name, "both"))


def design_works(basis: DesignBasis, works: Sequence[Work], road: FinishedRoad) -> Iterator[Panel]:
    """Yields the panels of every placed work except return walls, which are designed with the main walls."""
    for side, (number, work) in product(basis.corridor.sides.values(), enumerate(works, 1)):
        segments = work_segments(basis.corridor, side, work)
        if work.kind == "return_wall" or not segments.any():
            continue
        if work.offset_m is not None and work.offset_m < side.edge_m[:-1][segments].max():
            raise InputError(
                f"work[{number}]: offset_m = {work.offset_m:g} lies on the road. It is measured from the centreline.",
                "work.offset_m",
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
    """Returns the panel, flagged for review if it is a protection on a nailed face, or a wall on that face or over its nails."""
    reach_m = 0.0
    for number in set(road.main_panel_numbers[side.name][panel.cross_sections[:-1]].tolist()) - {-1}:
        if (beside := road.panels[number]).nailed and beside.cut:
            nail_m = beside.cut.treatment.nail_m if work.kind in _WALLS else 0.0
            reach_m = max(reach_m, nail_m + max(abs(cut.face[-1, 0]) for cut in beside.cut.sections))
    if panel.billed and (work.offset_m or 0.0) < reach_m:
        return replace(panel, status="review", notes=(*panel.notes, _ON_NAILS))
    return panel


def _move_wall_line(basis: DesignBasis, side: Side, work: Work, segments: Array) -> Side:
    """Returns the side with its wall line moved out to the work, and its top at the work's height above the ground."""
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
            part = batch.take(np.flatnonzero(wanted))
            yield from design_placed_walls(part, kind, facing_road=facing_road, notes=notes)


def lay_protection(batch: Batch, road: FinishedRoad, work: Work, work_number: int) -> list[Panel]:
    """Returns panels of slope protection, measured along the finished slope. The batch's wall line is the edge nearer to the road."""
    kind = PROTECTIONS[work.kind]
    thickness_m = work.thickness_m or kind.usual_thickness_m
    side = road.corridor.sides[batch.side.name]
    out_m = batch.side.wall_m[batch.cross_sections, None] + work.width_m * _ACROSS
    if (out_m[..., -1] > side.wall_m[batch.cross_sections] + OUTER_M[-1]).any():
        raise InputError(
            f"work[{work_number}]: it reaches more than {OUTER_M[-1]:g} m past the wall line. Reduce offset_m or width_m.",
            "work.offset_m",
            "work.width_m",
        )
    points = _surface_points(batch, road, side, out_m)
    levels_m = points[..., 2]
    rise_m = np.abs(levels_m[..., -1] - levels_m[..., 0]).max(axis=1)
    slope_deg = np.degrees(np.arctan(rise_m / work.width_m)).round(2)
    places = place_panels(batch)
    measure = _measure_layer(kind.item, points, thickness_m, np.array([place["length_m"] for place in places]))

    known = np.isfinite(measure.quantity)
    panels = leave_without_ground(batch.take(np.flatnonzero(~known)), "measure this protection")
    too_steep = f"The slope is steeper than the {kind.steepest_deg:g}° on which this protection is stable."
    for row, quantities in zip(np.flatnonzero(known).tolist(), measure_panels([measure], known)):
        own = np.s_[row, : len(places[row]["cross_sections"])]
        steep = slope_deg[row] > kind.steepest_deg
        protection = Protection(
            kind=work.kind,
            thickness_m=thickness_m,
            near_line=WallLine(points[own][:, 0]),
            far_line=WallLine(points[own][:, -1]),
            profiles=np.stack([side.sign * out_m[own], levels_m[own]], axis=-1),
            measurement=Measurement((measure,), row),
        )
        panels.append(
            Panel(
                **places[row],
                status="review" if steep else "ok",
                reason=_REASON,
                notes=(too_steep,) if steep else (),
                valley_slope_deg=float(slope_deg[row]),
                cost=cost_of(quantities, batch.basis.rates),
                quantities=quantities,
                protection=protection,
            )
        )
    return panels


def _surface_points(batch: Batch, road: FinishedRoad, side: Side, out_m: Array) -> Array:
    """Returns points (panels, cross-sections, points, [x, y, level]) on the finished slope, which may be cut, fill or natural."""
    cross_sections = batch.cross_sections.ravel()
    centre_xy, outward = road.corridor.xy[cross_sections], side.outward[cross_sections]
    by_cross_section_m = out_m.reshape(len(cross_sections), -1)
    levels_m = batch.basis.terrain.across_m(centre_xy, outward, by_cross_section_m)
    road.cut_halves(side, cross_sections).lay_surface(by_cross_section_m, levels_m)
    plan_xy = centre_xy[:, None] + outward[:, None] * by_cross_section_m[..., None]
    return np.dstack([plan_xy, levels_m]).reshape(*out_m.shape, 3)


def _measure_layer(item: str, points: Array, thickness_m: float, lengths_m: Array) -> Measure:
    # Half the cross product of its diagonals is a warped quadrilateral's area.
    cells = np.cross(points[:, 1:, 1:] - points[:, :-1, :-1], points[:, 1:, :-1] - points[:, :-1, 1:])
    area_m2 = np.linalg.norm(cells, axis=-1).sum(axis=(1, 2)) / 2
    if item.endswith("_m3"):
        return Measure(item, "On the slope", area_m2 * thickness_m, length_m=lengths_m, height_m=thickness_m)
    return Measure(item, "On the slope", area_m2, length_m=lengths_m)
