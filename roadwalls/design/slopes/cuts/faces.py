"""The shape that each treatment gives a batch of cuts, and what its digging costs.

x runs out from the wall line, and z up from the formation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import EARTHWORK_ITEMS
from roadwalls.common.arrays import Array
from roadwalls.design.layout.hillside import breast_height_m
from roadwalls.design.sections.areas import measure_areas
from roadwalls.design.sections.ground import OUTER_M, WALL_LINE, half_offsets_m, sample_halves_m
from roadwalls.design.sections.half import HalfSections, NaturalHalves, shape_halves, side_slopes
from roadwalls.design.sections.walls import WallRoom
from roadwalls.design.slopes.cuts.finding import CutBatch
from roadwalls.mechanics.polygons import area_of
from roadwalls.results.cuts import Treatment
from roadwalls.walls.protocol import take_rows
from roadwalls.walls.types.breast import BREAST


class Faces(NamedTuple):
    """Cut faces at some slices. The arrays share their leading shape."""

    foot_m: Array  # where the face starts: the wall line, or the back of a breast wall's top
    foot_z_m: Array
    crest_m: Array
    height_m: Array
    is_closed: Array  # it does not meet the ground within its reach
    lacks_ground: Array
    levels_m: Array  # (..., points), at OUTER_M

    def take(self, index: object) -> "Faces":
        return Faces._make(values[index] for values in self)  # type: ignore[call-overload]

    def trace(self) -> list[Array]:
        """Each of a row of faces, as points at its foot, its bends and its crest."""
        foot_m, crest_m = self.foot_m[:, None], self.crest_m[:, None]
        crest_z_m = [np.interp(x_m, OUTER_M, levels_m) for x_m, levels_m in zip(self.crest_m, self.levels_m)]
        foot, crest = np.stack([(self.foot_m, self.foot_z_m), (self.crest_m, crest_z_m)]).transpose(0, 2, 1)[
            :, :, None
        ]
        is_past_foot, is_before_crest = foot_m + 1e-3 < OUTER_M, crest_m - 1e-3 > OUTER_M
        # A point that is off the face is moved to the end that it is beyond.
        points = np.dstack(np.broadcast_arrays(OUTER_M, self.levels_m))
        points = np.where(is_past_foot[..., None], np.where(is_before_crest[..., None], points, crest), foot)
        points = np.concatenate([foot, points, crest], axis=1)
        run_m, rise_m = np.moveaxis(np.diff(points, axis=1), -1, 0)
        bends = is_past_foot & is_before_crest & (np.abs(np.diff(rise_m / np.maximum(run_m, 1e-6))) > 0.02)
        return [
            own[is_kept] for own, is_kept in zip(points, np.pad(bends, ((0, 0), (1, 1)), constant_values=True))
        ]


class Shaped(NamedTuple):
    faces: Faces  # (shapes, spans, slices)
    earthwork_cost: Array  # (shapes, spans)
    least_wall_cost: Array  # no breast wall of that height costs less


def shape_cuts(cuts: CutBatch, treatments: Sequence[Treatment], length_m: Array) -> Shaped:
    """`length_m` is (spans, slices): the share of the wall line that each stands for."""
    natural, rates = _sample_ground(cuts), cuts.batch.basis.choosing_rates
    earthwork_rates = [rates[key] for key in EARTHWORK_ITEMS]
    wall_rate = min(rates[key] for key in (*BREAST.structure_items(cuts.batch.conditions), "bond_stones_m3"))
    faces, earthwork_cost, wall_cost = [], [], []
    for treatment in treatments:
        room, wall_m2 = _make_room(cuts, natural, treatment)
        half = _shape(cuts, natural, room, treatment)
        faces.append(_faces_of(half))
        cost_per_m = np.tensordot(earthwork_rates, np.nan_to_num(measure_areas(half).area_m2), 1)
        earthwork_cost.append((cost_per_m * length_m).sum(axis=1))
        wall_cost.append((wall_rate * wall_m2 * length_m).sum(axis=1))
    return Shaped(Faces._make(map(np.array, zip(*faces))), np.array(earthwork_cost), np.array(wall_cost))


def _sample_ground(cuts: CutBatch) -> NaturalHalves:
    """(spans, slices, points). Levels are taken from the formation, so that single precision is enough."""
    basis, side, at = cuts.batch.basis, cuts.batch.side, cuts.batch.cross_sections
    formation_m = side.formation_m[at, None].astype(np.float32)
    ground_m = sample_halves_m(basis.corridor, basis.terrain, side, at.ravel())
    return NaturalHalves(
        out_m=half_offsets_m(side, at.ravel()).astype(np.float32).reshape(*at.shape, -1),
        ground_m=ground_m.reshape(*at.shape, -1) - formation_m,
        centre_m=basis.corridor.level_m[at, None].astype(np.float32) - formation_m,
        formation_m=np.zeros_like(formation_m),
    )


def _make_room(cuts: CutBatch, natural: NaturalHalves, treatment: Treatment) -> tuple[WallRoom, Array]:
    """For a breast wall, that of its starting section, with the section's area."""
    wall_line_m, zeros = natural.wall_line_m, natural.formation_m
    if treatment.kind != "breast":
        return WallRoom(zeros > 0, wall_line_m, zeros, trench_from_m=zeros, trench_to_m=zeros), zeros[..., 0]
    batch = cuts.batch
    formation_m = batch.side.formation_m[batch.cross_sections]
    ground_m = formation_m + cuts.depths.depth_m[batch.cross_sections]
    greatest_m = breast_height_m(batch, ground_m, treatment.rise_m, treatment.deeper_m)
    dims = take_rows(BREAST.table_sections(greatest_m, batch.conditions), np.s_[:, None])
    shape = BREAST.shape(dims, dims["height_m"] + formation_m - formation_m.max(axis=1, keepdims=True))
    room = WallRoom(
        holds_fill=zeros == 0,
        cut_from_m=wall_line_m + shape.back_top[..., :1].astype(np.float32),
        cut_level_m=zeros + np.float32(treatment.rise_m),
        trench_from_m=wall_line_m,
        trench_to_m=wall_line_m + (shape.heel[..., :1] + batch.conditions.dug_behind_m).astype(np.float32),
    )
    return room, area_of(shape.outline).area_m2


def _shape(cuts: CutBatch, natural: NaturalHalves, room: WallRoom, treatment: Treatment) -> HalfSections:
    soil_slope = np.full(natural.formation_m.shape, treatment.face.soil_slope, np.float32)
    if treatment.kind == "plain":
        earthwork, depths, at = cuts.stretch.settings.earthwork, cuts.depths, cuts.batch.cross_sections
        soil_slope[~depths.is_checked[at]] = earthwork.soil_cut_slope
        soil_slope[depths.is_trimmed[at]] = earthwork.rock_cut_slope
    slopes = side_slopes(cuts.stretch)
    slopes = slopes._replace(
        face=treatment.face._replace(soil_slope=soil_slope), rock_depth_m=np.float32(slopes.rock_depth_m)
    )
    return shape_halves(natural, slopes, room)


def _faces_of(half: HalfSections) -> Faces:
    wall_line_m, foot_z_m = half.natural.wall_line_m, half.wall.cut_level_m
    return Faces(
        foot_m=(half.wall.cut_from_m - wall_line_m)[..., 0],
        foot_z_m=foot_z_m[..., 0],
        crest_m=(half.cut.end_m - wall_line_m)[..., 0],
        height_m=np.fmax(half.cut_height_m, foot_z_m)[..., 0],
        is_closed=half.cut_is_closed[..., 0],
        lacks_ground=(half.lacks_ground & ~(half.natural.cut_at_wall_line_m <= 0))[..., 0],
        levels_m=half.cut.levels_m[..., WALL_LINE:].astype(np.float32),
    )
