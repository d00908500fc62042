"""Quantities: section areas integrated along the path of each area's centroid, so that bends measure right."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.concrete import bar_mass_kg
from roadwalls.mechanics.polygons import Area, area_of, steep_length_m
from roadwalls.standards import masonry
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.strip import Strip

_SIMPSON = np.array([1, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 1]) / 36
_SIMPSON_AT = np.linspace(0, 1, len(_SIMPSON))
_GAUSS_AT = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
BEYOND_THE_HEEL = "Beyond the heel"
_BACKING_AT = (np.arange(4) + 0.5) / 4


class Measure(NamedTuple):
    """One line of a measurement book for each panel of a batch. Breadth is whatever makes the product right."""

    key: str
    part: str
    quantity: Array
    length_m: Values = None
    height_m: Values = None
    count: Values = 1.0
    bar: "Bar | None" = None


class Bar(NamedTuple):
    """One mark of a bar schedule, for each panel of a batch."""

    mark: str
    place: str
    diameter_mm: Values
    spacing_mm: Values  # 0 for bars that are counted, not spaced
    legs_m: tuple[Values, ...]  # joined by right-angled bends
    count: Values


def price_measures(measures: list[Measure], rates: Mapping[str, float]) -> Array:
    return sum((measure.quantity * rates.get(measure.key, 0.0) for measure in measures), np.zeros(()))


@dataclass(frozen=True, eq=False)
class SitedPanels:
    """A batch of panels standing on their ground. Arrays are (panels, slices), x and z from each slice's toe."""

    strip: Strip
    toe_level_m: Array  # (panels, 1)
    toe_offset_m: Array
    facing_road: bool = False  # it faces the road, as a breast wall does

    @cached_property
    def height_m(self) -> Array:
        return self.strip.top_m - self.toe_level_m

    @cached_property
    def length_m(self) -> Array:
        return self.strip.length_m.sum(axis=1)

    @cached_property
    def _toe_share_m(self) -> Array:
        return self.strip.length_m + self.strip.gain_per_m * self.toe_offset_m

    @cached_property
    def toe_depth_m(self) -> Array:
        return self.ground_z(np.zeros((1, 1, 1)))[..., 0]

    def take(self, panels: Array) -> "SitedPanels":
        return SitedPanels(
            self.strip.take(panels), self.toe_level_m[panels], self.toe_offset_m[panels], self.facing_road
        )

    def ground_z(self, x_m: Array) -> Array:
        return self.strip.ground_at(self.toe_offset_m[..., None] + x_m) - self.toe_level_m[..., None]

    def mean(self, values: Values) -> Array:
        return (values * self.strip.length_m).sum(axis=1) / self.length_m

    def swept(self, size: Values, x_moment: Values) -> Array:
        # Past the centre of a bend a path runs backward; there is nothing to build there.
        return np.maximum(size * self._toe_share_m + x_moment * self.strip.gain_per_m, 0).sum(axis=1)

    def path_m(self, x_m: Values) -> Array:
        """The panel's length at some distance behind its toe."""
        return self.swept(1.0, x_m)

    def volume(self, key: str, part: str, area: Area, height_m: Values, share: Values = 1.0) -> Measure:
        """`share` is the part of the length, for each panel, that has this area."""
        volume_m3 = self.swept(area.area_m2, area.x_moment_m3) * share
        return Measure(key, part, volume_m3, ratio(volume_m3, self.mean(area.area_m2), 0), self.mean(height_m))

    def surface(self, key: str, part: str, width_m: Values, x_m: Values) -> Measure:
        area_m2 = self.swept(width_m, width_m * x_m)
        return Measure(key, part, area_m2, ratio(area_m2, self.mean(width_m), 0))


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


def backfill(sited: SitedPanels, back: Array, conditions: Conditions) -> list[Measure]:
    """Between the back and the vertical through the heel, and any unfilled space near the back (TI 27.1)."""
    backing_m, heel_m = conditions.criteria.masonry.stone_backing_m, back[..., 0, 0]
    beyond_m = backing_m * _BACKING_AT
    ground_z = sited.ground_z(heel_m[..., None] + beyond_m)
    stone = stone_moment = whole = whole_moment = beyond = beyond_moment = np.zeros(())
    for low, high in zip(np.moveaxis(back, -2, 0)[:-1], np.moveaxis(back, -2, 0)[1:]):
        rise_m, width0_m, growth_m = (
            high[..., 1] - low[..., 1],
            heel_m - low[..., 0],
            low[..., 0] - high[..., 0],
        )
        if not rise_m.any():
            continue
        # The wedge is as wide as the stone at this share of the rise; each side of it is integrated exactly.
        split = np.clip(ratio(backing_m - width0_m, growth_m, 1), 0, 1)
        for first, span in ((0, split), (split, 1 - split)):
            for at in _GAUSS_AT:
                width_m, weight_m = width0_m + growth_m * (first + span * at), rise_m * span / 2
                stone_m = np.minimum(width_m, backing_m)
                whole, whole_moment = (
                    whole + weight_m * width_m,
                    whole_moment + weight_m * width_m * (heel_m - width_m / 2),
                )
                stone = stone + weight_m * stone_m
                stone_moment = stone_moment + weight_m * stone_m * (heel_m - width_m + stone_m / 2)
        room_m = backing_m - beyond_m - width0_m[..., None]
        reached = np.where(room_m > 0, np.minimum(ratio(room_m, growth_m[..., None], 1), 1), 0)
        foot_z = low[..., 1, None]
        unfilled_m = np.maximum(foot_z + rise_m[..., None] * reached - np.maximum(ground_z, foot_z), 0)
        extra = unfilled_m.mean(axis=-1) * backing_m
        beyond = beyond + extra
        beyond_moment = beyond_moment + extra * heel_m + unfilled_m @ beyond_m * backing_m / len(beyond_m)
    packed, height_m = Area(stone, stone_moment, np.zeros(())), back[..., -1, 1] - back[..., 0, 1]
    earth = Area(whole, whole_moment, np.zeros(())).less(packed)
    return [
        sited.volume("backfill_stone_m3", "Behind the back", packed, height_m),
        sited.volume("backfill_stone_m3", BEYOND_THE_HEEL, Area(beyond, beyond_moment, np.zeros(())), height_m),
        sited.volume("backfill_earth_m3", "Over the heel", earth, height_m),
    ]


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
            Measure("steel_kg", f"{bar.mark}: {bar.place}", mass_kg, length_m, None, bar.count, bar)
        )
    return measures
