"""Revetment, pitching and the like, laid on the finished slope and measured along it."""

import numpy as np

from roadwalls.codes.protection import PROTECTIONS
from roadwalls.common.arrays import Array
from roadwalls.design.layout.batches import Batch
from roadwalls.design.layout.building import leave_without_ground, measure_panels, place_panels
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.sections.ground import OUTER_M
from roadwalls.errors import InputError
from roadwalls.results.corridor import Side
from roadwalls.results.panel import Panel
from roadwalls.results.totals import cost_of
from roadwalls.results.wall import Measurement, Protection, WallLine
from roadwalls.settings.project import Work
from roadwalls.walls.measures import Measure

_ACROSS = np.linspace(0, 1, 25)
_REASON = "The project places it here. It protects the surface, and retains nothing."


def lay_protection(batch: Batch, road: FinishedRoad, work: Work, work_number: int) -> list[Panel]:
    """The batch's side has the protection's near edge as its wall line."""
    kind = PROTECTIONS[work.kind]
    thickness_m = work.thickness_m or kind.usual_thickness_m
    side = road.corridor.sides[batch.side.name]
    out_m = batch.side.wall_m[batch.cross_sections, None] + work.width_m * _ACROSS
    if (out_m[..., -1] > side.wall_m[batch.cross_sections] + OUTER_M[-1]).any():
        raise InputError(
            f"work[{work_number}]: it reaches more than {OUTER_M[-1]:g} m past the wall line. Lessen offset_m or width_m."
        )
    points = _surface_points(batch, road, side, out_m)
    levels_m = points[..., 2]
    rise_m = np.abs(levels_m[..., -1] - levels_m[..., 0]).max(axis=1)
    slope_deg = np.degrees(np.arctan(rise_m / work.width_m)).round(2)
    places = place_panels(batch)
    measure = _measure_layer(kind.item, points, thickness_m, np.array([place["length_m"] for place in places]))

    known = np.isfinite(measure.quantity)
    panels = leave_without_ground(batch.take(np.flatnonzero(~known)), "measure this protection")
    too_steep = f"The slope is steeper than the {kind.steepest_deg:g}° on which this stays put."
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
    """(panels, slices, points, [x, y, level]) on the finished slope: cut, filled or untouched."""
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
