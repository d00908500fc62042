"""The trench that a wall stands in: what is dug, and the stone and earth that go back (TI 27.1).

It has upright sides, at the toe and at the back of the stone backing, each with any working space beyond it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.polygons import Area, positive_area
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Shape

_UNDER_THE_BASE = np.linspace(0, 1, 13)
_BESIDE_IT = np.linspace(0, 1, 4)
_GAUSS_AT = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_NOTHING = Area(np.zeros(()), np.zeros(()), np.zeros(()))
# Stone backing that is beyond the heel and above the natural ground takes the place of roadway fill.
IN_ROADWAY_FILL = "Beyond the heel, above the ground"


def _between(first: Values, last: Values, shares: Array = _BESIDE_IT) -> Array:
    """Return the points at these `shares` of the way from `first` to `last`, along a new last axis."""
    first, last = np.asarray(first)[..., None], np.asarray(last)[..., None]
    return first + (last - first) * shares


def _area(x_m: Array, depth_m: Array) -> Area:
    area_m2, moment_m3 = positive_area(x_m, depth_m)
    return Area(area_m2, moment_m3, np.zeros(()))


def excavation(
    sited: SitedPanels, shape: Shape, conditions: Conditions, part: str = "Foundation", under_m: float = 0.0
) -> list[Measure]:
    """Return the measures of the soil and the rock dug from the trench, including `under_m` below the base for a bed of concrete."""
    heel_x_m, heel_z_m = np.moveaxis(shape.heel, -1, 0)
    floors = [
        (_between(0, heel_x_m, _UNDER_THE_BASE), _between(0, heel_z_m, _UNDER_THE_BASE) - under_m),
        (_between(heel_x_m, heel_x_m + conditions.dug_behind_m), heel_z_m[..., None]),
    ]
    # Each column is dug from its top down to the floor.
    columns = [(x_m, floor_z_m, ground := sited.ground_z(x_m), ground) for x_m, floor_z_m in floors]
    if conditions.working_space_m:
        x_m = _between(-conditions.working_space_m, np.zeros_like(heel_x_m))
        ground = sited.ground_z(x_m)
        # Above a breast wall's drain, the ground is roadway cut.
        top_z_m = np.minimum(ground, sited.front_z_m[..., None]) if sited.drain_below_top_m else ground
        columns.append((x_m, np.zeros(()), ground, top_z_m))

    def dug_below(cover_m: float) -> Area:
        areas = (_area(x_m, np.minimum(ground - cover_m, top) - floor) for x_m, floor, ground, top in columns)
        return _total(areas)

    whole = dug_below(0.0)
    layers = {"excavation_rock_m3" if conditions.in_rock else "excavation_soil_m3": whole}
    if not conditions.in_rock and conditions.profile.rock_depth_m < np.inf:
        rock = dug_below(conditions.profile.rock_depth_m)
        layers = {"excavation_soil_m3": whole.less(rock), "excavation_rock_m3": rock}
    width_m = conditions.working_space_m + heel_x_m + conditions.dug_behind_m
    return [sited.volume(key, part, area, area.area_m2 / width_m) for key, area in layers.items()]


def _total(areas: Iterable[Area]) -> Area:
    return Area._make(sum(figures) for figures in zip(_NOTHING, *areas))


class _BackSegment(NamedTuple):
    """One straight part of a wall's back. Widths are those of the wedge between it and the vertical through the heel."""

    foot_z: Array
    rise_m: Array
    foot_width_m: Array
    widening_m: Array  # from its foot to its head


def _segments_of(shape: Shape) -> list[_BackSegment]:
    x_m, z_m = np.moveaxis(
        shape.back, (-1, -2), (0, 1)
    )  # each is (points, panels, cross-sections), from the heel up
    return [
        _BackSegment(foot_z, rise_m, foot_width_m=x_m[0] - foot_x, widening_m=-run_m)
        for foot_x, foot_z, run_m, rise_m in zip(x_m, z_m, np.diff(x_m, axis=0), np.diff(z_m, axis=0))
        if rise_m.any()
    ]


def backfill(sited: SitedPanels, shape: Shape, conditions: Conditions) -> list[Measure]:
    """Return the measures of stone backing behind the wall's whole back, and of earth over the heel and in the rest of the trench."""
    segments, backing_m = _segments_of(shape), conditions.criteria.masonry.stone_backing_m
    heel_x_m, height_m = shape.heel[..., 0], shape.back_top[..., 1] - shape.heel[..., 1]
    stone, earth = _wedge_areas(segments, heel_x_m, backing_m)
    buried, standing = _stone_beyond_heel(sited, segments, heel_x_m, backing_m)
    behind = _refill_behind(sited, shape, conditions).less(buried)
    in_front = _refill_in_front(sited, shape, conditions)
    return [
        sited.volume("backfill_stone_m3", "Behind the back", _total([stone, buried]), height_m),
        sited.volume("backfill_stone_m3", IN_ROADWAY_FILL, standing, height_m),
        sited.volume("backfill_earth_m3", "Over the heel", earth, height_m),
        sited.volume("backfill_earth_m3", "Refill behind", behind, height_m),
        sited.volume("backfill_earth_m3", "Refill over the toe", in_front, np.maximum(sited.toe_depth_m, 0.1)),
    ]


def stone_above_ground(sited: SitedPanels, shape: Shape, conditions: Conditions) -> Measure:
    """Return the measure of an embedded wall's stone backing. There is no trench, so only the part above the natural ground is billed."""
    backing_m = conditions.criteria.masonry.stone_backing_m
    _, standing = _stone_beyond_heel(sited, _segments_of(shape), shape.heel[..., 0], backing_m)
    return sited.volume("backfill_stone_m3", IN_ROADWAY_FILL, standing, standing.area_m2 / backing_m)


def _wedge_areas(segments: Sequence[_BackSegment], heel_m: Array, backing_m: float) -> tuple[Area, Area]:
    """Return the areas of stone backing and of earth that lie between the wall's back and the vertical through the heel."""
    stone_m2 = stone_moment_m3 = wedge_m2 = wedge_moment_m3 = np.zeros(())
    for segment in segments:
        # The wedge is as wide as the stone at this share of the rise; each side of it is integrated exactly.
        split = np.clip(ratio(backing_m - segment.foot_width_m, segment.widening_m, 1), 0, 1)
        for first, span in ((0, split), (split, 1 - split)):
            layer_m = segment.rise_m * span / 2
            for at in _GAUSS_AT:
                width_m = segment.foot_width_m + segment.widening_m * (first + span * at)
                stone_m = np.minimum(width_m, backing_m)
                wedge_m2 = wedge_m2 + layer_m * width_m
                wedge_moment_m3 = wedge_moment_m3 + layer_m * width_m * (heel_m - width_m / 2)
                stone_m2 = stone_m2 + layer_m * stone_m
                stone_moment_m3 = stone_moment_m3 + layer_m * stone_m * (heel_m - width_m + stone_m / 2)
    stone = Area(stone_m2, stone_moment_m3, np.zeros(()))
    return stone, Area(wedge_m2, wedge_moment_m3, np.zeros(())).less(stone)


def _stone_beyond_heel(
    sited: SitedPanels, segments: Sequence[_BackSegment], heel_m: Array, backing_m: float
) -> tuple[Area, Area]:
    """The stone backing beyond the heel: the part below the natural ground, and the part above it."""
    wholes, aboves = [], []
    for foot_z, rise_m, foot_width_m, widening_m in segments:
        at_foot_m = np.maximum(backing_m - foot_width_m, 0)
        at_head_m = np.maximum(at_foot_m - widening_m, 0)
        sloping_z = foot_z + rise_m * np.minimum(ratio(at_foot_m, widening_m, 1), 1)
        # An upright part, and then one under the sloping back of the stone.
        for near_m, far_m, near_z, far_z in (
            (0, at_head_m, foot_z + rise_m, foot_z + rise_m),
            (at_head_m, at_foot_m, sloping_z, foot_z),
        ):
            if np.any(far_m > near_m):
                x_m, top_z = _between(heel_m + near_m, heel_m + far_m), _between(near_z, far_z)
                ground_z, floor_z = sited.ground_z(x_m), foot_z[..., None]
                wholes.append(_area(x_m, top_z - floor_z))
                aboves.append(_area(x_m, top_z - np.maximum(ground_z, floor_z)))
    above = _total(aboves)
    return _total(wholes).less(above), above


def _refill_behind(sited: SitedPanels, shape: Shape, conditions: Conditions) -> Area:
    """The refill behind the heel, up to the lower of the natural and the finished ground. It includes any stone there."""
    (heel_x_m, heel_z_m), (top_x_m, top_z_m) = (
        np.moveaxis(each, -1, 0) for each in (shape.heel, shape.back_top)
    )

    def down_to(floor_z_m: Array, x_m: Array) -> Area:
        finished_z_m = top_z_m[..., None] + sited.rise_behind * (x_m - top_x_m[..., None])
        return _area(x_m, np.minimum(sited.ground_z(x_m), finished_z_m) - floor_z_m[..., None])

    areas = [down_to(heel_z_m, _between(heel_x_m, heel_x_m + conditions.dug_behind_m))]
    if sited.rise_behind:
        areas.append(down_to(top_z_m, _between(top_x_m, heel_x_m)))
    return _total(areas)


def _refill_in_front(sited: SitedPanels, shape: Shape, conditions: Conditions) -> Area:
    """The refill over each upward-facing edge of the wall's front, and in the working space."""
    x_m, z_m = np.moveaxis(shape.outline, (-1, -2), (0, 1))
    front_m = np.where(z_m >= shape.back_top[..., 1] - 1e-9, x_m, np.inf).min(axis=0)
    floors = []
    # The outline runs anticlockwise, so such an edge runs toward the toe.
    for far_x, far_z, near_x, near_z in zip(np.roll(x_m, 1, axis=0), np.roll(z_m, 1, axis=0), x_m, z_m):
        if (is_floor := (near_x < far_x) & (far_x <= front_m + 1e-9)).any():
            floors.append((_between(near_x, np.where(is_floor, far_x, near_x)), _between(near_z, far_z)))
    if conditions.working_space_m:
        floors.append((_between(-conditions.working_space_m, np.zeros_like(front_m)), np.zeros(())))
    return _total(
        _area(at_m, np.minimum(sited.ground_z(at_m), sited.front_z_m[..., None]) - floor_z_m)
        for at_m, floor_z_m in floors
    )
