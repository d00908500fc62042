"""The treatments that a cut may take, the shape that each gives its face, and what its earthwork costs.

x runs out from the wall line, and z up from the formation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes import nails as nail_tables
from roadwalls.codes.items import EARTHWORK_ITEMS
from roadwalls.common.arrays import Array, steps
from roadwalls.design.layout.hillside import breast_height_m
from roadwalls.design.sections.half import (
    OUTER_M,
    WALL_LINE,
    HalfSections,
    NaturalHalves,
    half_offsets_m,
    measure_areas,
    sample_halves_m,
    shape_halves,
    side_slopes,
)
from roadwalls.design.sections.walls import WallFootprint
from roadwalls.design.slopes.cuts.finding import CutBatch
from roadwalls.design.slopes.trials import deepening_steps_m
from roadwalls.mechanics.polygons import area_of
from roadwalls.results.corridor import Stretch
from roadwalls.results.cuts import FaceShape, Treatment
from roadwalls.walls.protocol import take_rows
from roadwalls.walls.types.breast import BREAST

_SLOPE_STEP = 0.25
_RISE_STEP_M = 0.5


def _values_to_try(first: float, last: float, step: float) -> list[float]:
    """Return `first`, each higher multiple of `step` below `last`, and `last`."""
    multiples = steps(0, last, step)
    return np.unique([first, *multiples[multiples > first], max(first, last)]).tolist()


def list_treatments(stretch: Stretch) -> list[Treatment]:
    """Return every treatment to try. The first plain cut and the first breast wall are those that the project sets."""
    settings, in_rock = stretch.settings, stretch.conditions.in_rock
    earthwork, breast, nails = settings.earthwork, settings.breast, settings.nails
    designing = settings.slope.design
    rock_slope = earthwork.rock_cut_slope
    steepest = rock_slope if in_rock else earthwork.soil_cut_slope
    slopes = _values_to_try(steepest, settings.cut.flattest_slope, _SLOPE_STEP) if designing else [steepest]
    found = [Treatment("plain", FaceShape(slope, slope if in_rock else rock_slope)) for slope in slopes]

    allowed = settings.cut.treatments
    if breast.enabled and "breast" in allowed and (not in_rock or len(allowed) == 1):
        rises_m = (
            _values_to_try(breast.rise_m, breast.max_rise_m, _RISE_STEP_M) if designing else [breast.rise_m]
        )
        above = dict.fromkeys((slopes[0], slopes[-1]))
        faces = [FaceShape(slope, rock_slope) for slope in above]
        walls = [Treatment("breast", face, rise_m) for rise_m in rises_m for face in faces]
        depths_m = deepening_steps_m(settings.slope.max_deepening_m) if settings.slope.deepen else []
        found += [*walls, *(walls[0]._replace(deeper_m=deeper_m) for deeper_m in depths_m)]

    if designing and "nailed" in allowed:
        lengths_m = _values_to_try(nail_tables.SHORTEST_M, nails.max_length_m, nail_tables.LENGTH_STEP_M)
        face = FaceShape(nails.face_slope, nails.face_slope)
        found += [Treatment("nailed", face, nail_m=length_m) for length_m in lengths_m]
    return found


def allowed_treatments(cuts: CutBatch, treatments: list[Treatment]) -> Array:
    """Return which treatments each span may take, as (spans, treatments). Every span has at least one."""
    settings = cuts.stretch.settings
    kinds = np.array([treatment.kind for treatment in treatments])
    is_plain = kinds == "plain"
    needs_wall = cuts.asks_breast_wall & (kinds == "breast").any()
    if settings.slope.design:
        needs_wall |= "plain" not in settings.cut.treatments and not is_plain.all()
        is_allowed = np.where(is_plain, ~needs_wall[:, None], True)
    else:
        is_allowed = is_plain != needs_wall[:, None]
    return np.where(cuts.takes_walls[:, None], is_allowed, is_plain)


class Faces(NamedTuple):
    """The faces of cuts at some cross-sections. The arrays share their leading shape."""

    foot_m: Array  # where the face starts: the wall line, or the back of a breast wall's top
    foot_z_m: Array
    crest_m: Array
    height_m: Array
    misses_ground: Array  # the face does not meet the ground within its reach
    lacks_ground: Array
    levels_m: Array  # (..., points), at OUTER_M

    def take(self, index: object) -> "Faces":
        return Faces._make(values[index] for values in self)  # type: ignore[call-overload]

    def trace(self) -> list[Array]:
        """Return each face as the points at its foot, its bends and its crest."""
        foot_m, crest_m = self.foot_m[:, None], self.crest_m[:, None]
        crest_z_m = [np.interp(x_m, OUTER_M, levels_m) for x_m, levels_m in zip(self.crest_m, self.levels_m)]
        foot = np.column_stack([self.foot_m, self.foot_z_m])[:, None]
        crest = np.column_stack([self.crest_m, crest_z_m])[:, None]
        is_past_foot, is_before_crest = foot_m + 1e-3 < OUTER_M, crest_m - 1e-3 > OUTER_M
        # A point that is off the face is moved to the end that it is beyond.
        points = np.dstack(np.broadcast_arrays(OUTER_M, self.levels_m))
        points = np.where(is_past_foot[..., None], np.where(is_before_crest[..., None], points, crest), foot)
        points = np.concatenate([foot, points, crest], axis=1)
        run_m, rise_m = np.moveaxis(np.diff(points, axis=1), -1, 0)
        bends = is_past_foot & is_before_crest & (np.abs(np.diff(rise_m / np.maximum(run_m, 1e-6))) > 0.02)
        is_kept = np.pad(bends, ((0, 0), (1, 1)), constant_values=True)
        return [own[kept] for own, kept in zip(points, is_kept)]


def shape_cuts(cuts: CutBatch, treatments: Sequence[Treatment], length_m: Array) -> tuple[Faces, Array, Array]:
    """Return the faces as (treatments, spans, cross-sections), the cost of earthwork, and a lower bound on a breast wall's cost.

    Costs are (treatments, spans). `length_m` is the length of wall line that each cross-section of each span stands for.
    """
    natural, rates = _sample_ground(cuts), cuts.batch.basis.choosing_rates
    earthwork_rates = [rates[key] for key in EARTHWORK_ITEMS]
    wall_rate = min(rates[key] for key in (*BREAST.structure_items(cuts.batch.conditions), "bond_stones_m3"))
    faces, earthwork_cost, wall_cost = [], [], []
    for treatment in treatments:
        footprint, wall_m2 = _wall_footprint(cuts, natural, treatment)
        half = _shape(cuts, natural, footprint, treatment)
        faces.append(_faces_of(half))
        cost_per_m = np.tensordot(earthwork_rates, np.nan_to_num(measure_areas(half).area_m2), 1)
        earthwork_cost.append((cost_per_m * length_m).sum(axis=1))
        wall_cost.append((wall_rate * wall_m2 * length_m).sum(axis=1))
    return Faces._make(map(np.array, zip(*faces))), np.array(earthwork_cost), np.array(wall_cost)


def _sample_ground(cuts: CutBatch) -> NaturalHalves:
    """Return the ground as (spans, cross-sections, points). Levels start at the formation, so single precision is enough."""
    basis, side, at = cuts.batch.basis, cuts.batch.side, cuts.batch.cross_sections
    formation_m = side.formation_m[at, None].astype(np.float32)
    ground_m = sample_halves_m(basis.corridor, basis.terrain, side, at.ravel())
    return NaturalHalves(
        out_m=half_offsets_m(side, at.ravel()).astype(np.float32).reshape(*at.shape, -1),
        ground_m=ground_m.reshape(*at.shape, -1) - formation_m,
        centre_m=basis.corridor.level_m[at, None].astype(np.float32) - formation_m,
        formation_m=np.zeros_like(formation_m),
    )


def _wall_footprint(
    cuts: CutBatch, natural: NaturalHalves, treatment: Treatment
) -> tuple[WallFootprint, Array]:
    """Return the footprint and the area of a breast wall's section from the table, before any enlarging. Other treatments give zeros."""
    wall_line_m, zeros = natural.wall_line_m, natural.formation_m
    if treatment.kind != "breast":
        return WallFootprint(zeros > 0, wall_line_m, zeros, trench_from_m=zeros, trench_to_m=zeros), zeros[
            ..., 0
        ]
    batch = cuts.batch
    formation_m = batch.side.formation_m[batch.cross_sections]
    ground_m = formation_m + cuts.depths.depth_m[batch.cross_sections]
    max_height_m = breast_height_m(batch, ground_m, treatment.rise_m, treatment.deeper_m)
    dims = take_rows(BREAST.table_sections(max_height_m, batch.conditions), np.s_[:, None])
    shape = BREAST.shape(dims, dims["height_m"] + formation_m - formation_m.max(axis=1, keepdims=True))
    footprint = WallFootprint(
        retains_fill=zeros == 0,
        cut_from_m=wall_line_m + shape.back_top[..., :1].astype(np.float32),
        cut_level_m=zeros + np.float32(treatment.rise_m),
        trench_from_m=wall_line_m,
        trench_to_m=wall_line_m + (shape.heel[..., :1] + batch.conditions.dug_behind_m).astype(np.float32),
    )
    return footprint, area_of(shape.outline).area_m2


def _shape(
    cuts: CutBatch, natural: NaturalHalves, footprint: WallFootprint, treatment: Treatment
) -> HalfSections:
    soil_slope = np.full(natural.formation_m.shape, treatment.face.soil_slope, np.float32)
    if treatment.kind == "plain":
        earthwork, depths, at = cuts.stretch.settings.earthwork, cuts.depths, cuts.batch.cross_sections
        soil_slope[~depths.is_checked[at]] = earthwork.soil_cut_slope
        soil_slope[depths.is_trimmed[at]] = earthwork.rock_cut_slope
    slopes = side_slopes(cuts.stretch)
    face = treatment.face._replace(soil_slope=soil_slope)
    return shape_halves(
        natural, slopes._replace(face=face, rock_depth_m=np.float32(slopes.rock_depth_m)), footprint
    )


def _faces_of(half: HalfSections) -> Faces:
    wall_line_m, foot_z_m = half.natural.wall_line_m, half.wall.cut_level_m
    return Faces(
        foot_m=(half.wall.cut_from_m - wall_line_m)[..., 0],
        foot_z_m=foot_z_m[..., 0],
        crest_m=(half.cut.end_m - wall_line_m)[..., 0],
        height_m=np.fmax(half.cut_height_m, foot_z_m)[..., 0],
        misses_ground=half.cut_misses_ground[..., 0],
        lacks_ground=(half.lacks_ground & ~(half.natural.cut_at_wall_line_m <= 0))[..., 0],
        levels_m=half.cut.levels_m[..., WALL_LINE:].astype(np.float32),
    )
