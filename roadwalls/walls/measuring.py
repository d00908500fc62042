"""The items that several types measure alike: excavation, backfill, formwork, steel and fittings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.concrete import bar_mass_kg
from roadwalls.mechanics.polygons import Area, area_of, steep_length_m
from roadwalls.standards import masonry
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measures import Bar, Measure
from roadwalls.walls.sited import SitedPanels

_SIMPSON = np.array([1, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 1]) / 36
_SIMPSON_AT = np.linspace(0, 1, len(_SIMPSON))
_GAUSS_AT = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
BEYOND_THE_HEEL = "Beyond the heel"
_BACKING_AT = (np.arange(4) + 0.5) / 4


def flat_area(area_m2: Values, x_m: Values) -> Area:
    """An area whose level does not matter."""
    return Area(area_m2, area_m2 * x_m, np.zeros(()))


def excavation(
    sited: SitedPanels,
    base_m: Array,
    drop_m: Array,
    conditions: Conditions,
    part: str = "Foundation",
    under_m: float = 0.0,
) -> list[Measure]:
    """Natural ground above the base, or above a bed `under_m` beneath it, between verticals at toe and heel."""
    x_m = base_m[..., None] * _SIMPSON_AT
    depth_m = np.maximum(sited.ground_z(x_m) + (drop_m[..., None] * _SIMPSON_AT + under_m), 0)
    soil_m = 0.0 if conditions.in_rock else conditions.criteria.ground.rock_depth_m
    layers = {"excavation_soil_m3": depth_m}
    if soil_m is not None:
        layers = {
            "excavation_soil_m3": np.minimum(depth_m, soil_m),
            "excavation_rock_m3": np.maximum(depth_m - soil_m, 0),
        }
    measures = []
    for key, layer_m in layers.items():
        mean_m = layer_m @ _SIMPSON
        area = Area(mean_m * base_m, layer_m @ (_SIMPSON * _SIMPSON_AT) * base_m**2, np.zeros(()))
        measures.append(sited.volume(key, part, area, mean_m))
    return measures


class _BackSegment(NamedTuple):
    """One straight part of a wall's back. Widths are those of the wedge between it and the vertical through the heel."""

    foot_z: Array
    rise_m: Array
    foot_width_m: Array
    widening_m: Array  # from its foot to its head


def backfill(sited: SitedPanels, back: Array, conditions: Conditions) -> list[Measure]:
    """Between the back and the vertical through the heel, and any unfilled space near the back (TI 27.1)."""
    backing_m = conditions.criteria.masonry.stone_backing_m
    x_m, z_m = np.moveaxis(back, (-1, -2), (0, 1))  # each is (points, panels, slices), from the heel up
    heel_m, height_m = x_m[0], z_m[-1] - z_m[0]
    segments = [
        _BackSegment(foot_z, rise_m, foot_width_m=heel_m - foot_x, widening_m=-run_m)
        for foot_x, foot_z, run_m, rise_m in zip(x_m, z_m, np.diff(x_m, axis=0), np.diff(z_m, axis=0))
        if rise_m.any()
    ]
    stone, earth = _wedge_areas(segments, heel_m, backing_m)
    return [
        sited.volume("backfill_stone_m3", "Behind the back", stone, height_m),
        sited.volume(
            "backfill_stone_m3",
            BEYOND_THE_HEEL,
            _stone_beyond_heel(sited, segments, heel_m, backing_m),
            height_m,
        ),
        sited.volume("backfill_earth_m3", "Over the heel", earth, height_m),
    ]


def _wedge_areas(segments: Sequence[_BackSegment], heel_m: Array, backing_m: float) -> tuple[Area, Area]:
    """The stone and the earth in front of the vertical through the heel."""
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
) -> Area:
    """What stands above the natural ground there, by the midpoint rule on a few upright strips."""
    beyond_m = backing_m * _BACKING_AT
    ground_z = sited.ground_z(heel_m[..., None] + beyond_m)
    area_m2 = moment_m3 = np.zeros(())
    for segment in segments:
        foot_z, rise_m, foot_width_m, widening_m = (values[..., None] for values in segment)
        room_m = backing_m - beyond_m - foot_width_m
        share_of_rise = np.where(room_m > 0, np.minimum(ratio(room_m, widening_m, 1), 1), 0)
        strips_m = np.maximum(foot_z + rise_m * share_of_rise - np.maximum(ground_z, foot_z), 0)
        own_m2 = strips_m.mean(axis=-1) * backing_m
        area_m2 = area_m2 + own_m2
        moment_m3 = moment_m3 + own_m2 * heel_m + strips_m @ beyond_m * backing_m / len(beyond_m)
    return Area(area_m2, moment_m3, np.zeros(()))


def roadside(sited: SitedPanels, height_m: Array) -> list[Measure]:
    """The parapet, and pitching under the taller walls (TI 34.1)."""
    width_m = np.where(height_m > masonry.PITCHING_ABOVE_HEIGHT_M + 1e-9, masonry.PITCHING_WIDTH_M, 0.0)
    return [
        Measure("parapet_m", "Along the top", sited.length_m, sited.length_m),
        sited.surface("toe_pitching_m2", "In front of the toe", width_m, -width_m / 2),
    ]


def weep_holes(sited: SitedPanels, footing_m: Values, conditions: Conditions, wanted: Values = True) -> Measure:
    """On a staggered grid over the face that stands clear of the ground (TI 31.1)."""
    buried_m = (
        np.minimum(sited.toe_depth_m, conditions.criteria.foundation.soil_depth_m)
        if sited.facing_road
        else sited.toe_depth_m
    )
    exposed_m2 = sited.mean(np.maximum(sited.height_m - np.maximum(buried_m, footing_m), 0)) * sited.length_m
    count = np.ceil(exposed_m2 / conditions.criteria.masonry.weep_spacing_m**2 - 1e-3) * wanted
    return Measure("weep_holes", "Through the face", count, count=count)


def coping(sited: SitedPanels, width_m: Array, back_m: Array, conditions: Conditions) -> Measure:
    thickness_m = conditions.criteria.masonry.coping_m
    return sited.volume(
        "coping_m3", "Coping", flat_area(width_m * thickness_m, back_m - width_m / 2), thickness_m
    )


def formwork(sited: SitedPanels, outline: Array) -> list[Measure]:
    """The steep faces, and both ends of the panel."""
    area = area_of(outline)
    return [
        sited.surface("formwork_m2", "Faces", steep_length_m(outline), area.centroid[0]),
        Measure("formwork_m2", "Ends", 2 * sited.mean(area.area_m2), sited.mean(sited.height_m), count=2.0),
    ]


def steel(bars: Sequence[Bar], conditions: Conditions) -> list[Measure]:
    measures = []
    for bar in bars:
        length_m = np.round(sum(bar.legs_m), 2)
        mass_kg = bar_mass_kg(bar.diameter_mm, length_m * bar.count, conditions.criteria.concrete.waste_pct)
        measures.append(
            Measure(
                "steel_kg",
                f"{bar.mark}: {bar.place}",
                quantity=mass_kg,
                length_m=length_m,
                height_m=None,
                count=bar.count,
                bar=bar,
            )
        )
    return measures
