"""A wall with its backfill and excavation, or a nailed face, as shapes in its own x and z."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array, Values
from roadwalls.settings.slopes import Nails
from roadwalls.walls.foot_nails import FootNails, foot_nail_pieces
from roadwalls.walls.nailing import along_dip_m, facing_outline, head_heights_m
from roadwalls.walls.pieces import filled_pieces
from roadwalls.walls.protocol import Design, Piece, Shape

_FAR_M = 100.0
_LEAST_AREA_M2 = 0.005


class _Body(NamedTuple):
    """What of a wall does not depend on the ground."""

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
    """`ground` is in the same terms, with x rising. With none, no excavation is shown."""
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
    backfill = filled_pieces(("earth", "stone"), [earth, stone], _LEAST_AREA_M2)
    through_foot = foot_nail_pieces(nails, shape.outline) if nails else []
    return [*backfill, *own_pieces, *excavation, *through_foot]


def _area(outline: Values) -> shapely.Geometry:
    """It is mended if it touches itself."""
    return shapely.buffer(shapely.polygons(np.asarray(outline)), 0)


def _area_beneath(ground: Array) -> shapely.Geometry:
    return _area(np.concatenate([ground, [(ground[-1, 0], -_FAR_M), (ground[0, 0], -_FAR_M)]]))


def _trench(design: Design, shape: Shape, ground: Array) -> Array:
    (in_front_m, behind_m), (heel_x, heel_z) = design.trench_m, shape.heel
    front_z, back_z = np.interp([-in_front_m, behind_m], *ground.T)
    floor = [(-in_front_m, 0), (0, 0), (heel_x, heel_z), (behind_m, heel_z)]
    return np.array([(-in_front_m, max(front_z, 0)), *floor, (behind_m, max(back_z, heel_z))])


def nailed_pieces(face_m: float, nail_m: float, rules: Nails) -> list[Piece]:
    """x runs into the hill from the foot of the cut."""
    if not face_m > 0:
        return []
    in_m, down_m = along_dip_m(nail_m, rules.dip_deg)
    heads = [
        (z_m * rules.face_slope, z_m) for z_m in head_heights_m(np.array(face_m), rules) if np.isfinite(z_m)
    ]
    nails = [Piece("nail", np.array([head, np.add(head, (in_m, -down_m))]), filled=False) for head in heads]
    return [Piece("sprayed", facing_outline(face_m, rules)), *nails]
