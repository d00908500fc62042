"""Walls as shapes to draw: backfill, excavation, nailed faces, diagrams of embedded walls, and returns."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array, Values
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.results.wall import FoundedWall
from roadwalls.settings.slopes import Nails
from roadwalls.walls.embedded.anchors import along_anchor_kn
from roadwalls.walls.embedded.wall import EmbeddedType, embedded_section
from roadwalls.walls.foot_nails import FootNails, foot_nail_pieces
from roadwalls.walls.nailing import along_dip_m, facing_outline, head_heights_m
from roadwalls.walls.protocol import Design, Piece, Shape, filled_pieces

_FAR_M = 100.0
_MIN_AREA_M2 = 0.005


class _Body(NamedTuple):
    """The shapes of a wall that do not depend on the ground."""

    shape: Shape
    pieces: list[Piece]
    stone: shapely.Geometry
    earth: shapely.Geometry  # over its back


@lru_cache(maxsize=1024)  # since panels that share a design are mostly shown at its own height
def _body(design: Design, height_m: float) -> _Body:
    shape = design.kind.shape(design.dims, height_m)
    backing = np.array([design.conditions.criteria.masonry.stone_backing_m, 0])
    stones = [_area([low, low + backing, high + backing, high]) for low, high in pairwise(shape.back)]
    return _Body(
        shape,
        design.kind.pieces(design.dims, height_m, design.conditions),
        stone=stones[0] if len(stones) == 1 else shapely.union_all(stones),
        earth=_area([*shape.back, (shape.heel[0], shape.back_top[1]), shape.heel]),
    )


def wall_pieces(
    design: Design, height_m: float, ground: Array | None, nails: FootNails | None = None
) -> list[Piece]:
    """Returns the shapes of a wall, its backfill, trench and foot nails, in x and z from the toe. The trench needs `ground`, in the same axes."""
    shape, own_pieces, stone, earth = _body(design, round(height_m, 6))
    (heel_x, heel_z), (_, top_z), excavation = shape.heel, shape.back_top, []
    if ground is not None and design.kind.has_footing:
        trench = _trench(design, shape, ground)
        excavation = [Piece("excavation", trench, filled=False)]
        far_x = trench[-1, 0]
        first, last = np.searchsorted(ground[:, 0], [heel_x, far_x])
        natural = _area_beneath(ground[max(first - 2, 0) : last + 2])
        earth |= natural & shapely.box(heel_x, heel_z, far_x, top_z)
    earth -= stone
    if ground is not None and not design.kind.has_footing:
        stone -= _area_beneath(ground)
    backfill = filled_pieces(("earth", "stone"), [earth, stone], _MIN_AREA_M2)
    through_foot = foot_nail_pieces(nails, shape.outline) if nails else []
    return [*backfill, *own_pieces, *excavation, *through_foot]


def _area(outline: Values) -> shapely.Geometry:
    """Returns the outline as a polygon, which is repaired if it touches itself."""
    return shapely.buffer(shapely.polygons(np.asarray(outline)), 0)


def _area_beneath(ground: Array) -> shapely.Geometry:
    return _area(np.concatenate([ground, [(ground[-1, 0], -_FAR_M), (ground[0, 0], -_FAR_M)]]))


def _trench(design: Design, shape: Shape, ground: Array) -> Array:
    (in_front_m, behind_m), (heel_x, heel_z) = design.trench_m, shape.heel
    front_z, back_z = np.interp([-in_front_m, behind_m], *ground.T)
    floor = [(-in_front_m, 0), (0, 0), (heel_x, heel_z), (behind_m, heel_z)]
    return np.array([(-in_front_m, max(front_z, 0)), *floor, (behind_m, max(back_z, heel_z))])


def nailed_pieces(face_m: float, nail_m: float, rules: Nails) -> list[Piece]:
    """Returns a nailed face's shapes. x runs into the hill from the foot of the cut."""
    if not face_m > 0:
        return []
    in_m, down_m = along_dip_m(nail_m, rules.dip_deg)
    heads = [
        (z_m * rules.face_slope, z_m) for z_m in head_heights_m(np.array(face_m), rules) if np.isfinite(z_m)
    ]
    nails = [Piece("nail", np.array([head, np.add(head, (in_m, -down_m))]), filled=False) for head in heads]
    return [Piece("sprayed", facing_outline(face_m, rules)), *nails]


class Diagram(NamedTuple):
    title: str
    unit: str
    curves: dict[str, Array]  # by case: points of (value, depth below the top)


def diagrams_of(design: Design) -> list[Diagram]:
    """Returns net pressure, shear and moment per metre of an embedded wall. Each load case uses its combination with the largest moment."""
    section = embedded_section(design)
    by_moment = sorted(zip(section.equilibria, section.balances), key=lambda each: each[1].max_moment_knm)
    worst = {equilibrium.load.case: balance for equilibrium, balance in by_moment}
    pressure, shear, moment = {}, {}, {}
    for case in design.conditions.code.case_names:
        balance = worst[case]
        step_m, middle_m = np.diff(balance.depth_m), (balance.depth_m[1:] + balance.depth_m[:-1]) / 2
        is_step = step_m > 1e-3  # not the two sides of an anchor
        pressure[case] = np.column_stack(
            [np.diff(balance.net_thrust_kn)[is_step] / step_m[is_step], middle_m[is_step]]
        )
        shear[case] = np.column_stack([balance.shear_kn, balance.depth_m])
        moment[case] = np.column_stack([balance.moment_knm, balance.depth_m])
    return [
        Diagram("Net pressure", "kPa", pressure),
        Diagram("Shear", "kN", shear),
        Diagram("Moment", "kNm", moment),
    ]


def design_ground(design: Design) -> Array:
    """Returns the lowest natural ground along an embedded wall's panel, in the wall's own x and z."""
    ground = embedded_section(design).ground
    x_m = np.concatenate([-ground.front_m[:0:-1], ground.behind_m])
    return np.column_stack(
        [x_m, np.concatenate([ground.front_z_m[:0:-1], ground.lowest_behind_z_m]) + design.height_m]
    )


def plan_pieces(design: Design) -> list[Piece]:
    assert isinstance(design.kind, EmbeddedType)
    return design.kind.plan_pieces(embedded_section(design).member)


def static_pulls_kn(design: Design) -> list[float]:
    """Returns the static force along one anchor of each row."""
    section = embedded_section(design)
    if section.anchors is None:
        return []
    return along_anchor_kn(section.balances[0].pulls_kn, section.anchors.spacing_m, design.conditions).tolist()


class PlacedReturn(NamedTuple):
    """An end return, set out from the end of the wall that it closes."""

    panel: Panel
    closes: str  # the name of the panel at that end
    at: int  # the cross-section there
    corner_xy: Array  # on the wall line
    axes: Array  # ([along the road and away from the wall, out from the road], [x, y])

    @property
    def wall(self) -> FoundedWall:
        return wall_of(self.panel)

    @property
    def top_level_m(self) -> float:
        return float(self.wall.top_line.levels_m[0])

    @property
    def in_from_wall_line_m(self) -> tuple[float, float]:
        """The distances of the return's two ends inward from the wall line. The first end is at the back of the top of the wall that it closes."""
        near_m, far_m = (-self.from_corner(self.wall.top_line.xy[[0, -1]])[:, 1]).tolist()
        return near_m, far_m

    def from_corner(self, xy: Array) -> Array:
        return np.asarray((xy - self.corner_xy) @ self.axes.T)


def placed_returns(plan: Plan, panels: Sequence[Panel]) -> list[PlacedReturn]:
    """Returns a PlacedReturn for each of these panels that is an end return."""
    found = []
    for panel in panels:
        if end := panel.end_return:
            side = plan.corridor.sides[panel.side]
            east, north = side.outward[end.at] * side.sign
            onward = np.array([-north, east]) * -wall_of(panel).inward
            axes = np.array([onward, side.outward[end.at]])
            found.append(PlacedReturn(panel, end.closes, end.at, side.wall_xy[end.at], axes))
    return found
