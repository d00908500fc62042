"""Measuring a batch of panels on their ground, and the items that several types measure alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.codes import masonry
from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.concrete import bar_mass_kg
from roadwalls.mechanics.polygons import Area, area_of, steep_length_m
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.strip import Strip


class Measure(NamedTuple):
    """One line of the measurement book, such as the concrete in the stem. Its arrays have a value for each panel of a batch.

    The breadth is not stored: it is the quantity divided by count × length × height.
    """

    key: str  # the item of the bill, such as "rcc_m3"
    part: str  # such as "Stem"
    quantity: Array
    length_m: Values = None
    height_m: Values = None
    count: Values = 1.0
    bar: "Bar | None" = None


class Bar(NamedTuple):
    """One line of a bar bending schedule. Its arrays have a value for each panel of a batch."""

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
    """A batch of panels whose toes have been placed on their ground. It turns areas in section into quantities.

    Arrays are (panels, cross-sections), and x and z are measured from the toe at each cross-section. An area is multiplied by
    the length of its own centroid's path, so that a wall on a bend is measured correctly.
    """

    strip: Strip
    toe_level_m: Array  # (panels, 1)
    toe_offset_m: Array
    facing_road: bool = False  # it faces the road, as a breast wall does
    rise_behind: float = 0.0  # of the finished ground, per metre behind the top of the wall
    drain_below_top_m: float = 0.0  # where the ground in front is cut down to a drain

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

    @property
    def front_z_m(self) -> Array:
        """The maximum height of the finished ground in front, above the toe: that of the wall's top, or of the drain if there is one."""
        return self.height_m - self.drain_below_top_m

    def take(self, panels: Array) -> "SitedPanels":
        level_m, offset_m = self.toe_level_m[panels], self.toe_offset_m[panels]
        return replace(self, strip=self.strip.take(panels), toe_level_m=level_m, toe_offset_m=offset_m)

    def ground_z(self, x_m: Array) -> Array:
        """The height of the natural ground above the toe, at these distances behind the toe."""
        return self.strip.ground_at(self.toe_offset_m[..., None] + x_m) - self.toe_level_m[..., None]

    def mean(self, values: Values) -> Array:
        """The mean along each panel, weighted by length."""
        return (values * self.strip.length_m).sum(axis=1) / self.length_m

    def swept(self, size: Values, x_moment: Values) -> Array:
        """Return the volume of an area, or the area of a width, along each panel. `x_moment` is the first moment of `size` about the toe."""
        # Past the centre of a bend a path runs backward; there is nothing to build there.
        return np.maximum(size * self._toe_share_m + x_moment * self.strip.gain_per_m, 0).sum(axis=1)

    def path_m(self, x_m: Values) -> Array:
        """Return each panel's length along a line `x_m` behind its toe. On a bend, this differs from its length on the wall line."""
        return self.swept(1.0, x_m)

    def volume(self, key: str, part: str, area: Area, height_m: Values, share: Values = 1.0) -> Measure:
        """Return the measure of an area's volume along each panel. `share` is the fraction of that volume to bill."""
        volume_m3 = self.swept(area.area_m2, area.x_moment_m3) * share
        length_m = ratio(volume_m3, self.mean(area.area_m2), 0)
        return Measure(key, part, volume_m3, length_m, self.mean(height_m))

    def surface(self, key: str, part: str, width_m: Values, x_m: Values) -> Measure:
        area_m2 = self.swept(width_m, width_m * x_m)
        return Measure(key, part, area_m2, ratio(area_m2, self.mean(width_m), 0))


def flat_area(area_m2: Values, x_m: Values) -> Area:
    """An area with its centroid at `x_m`, for uses in which its level does not matter."""
    return Area(area_m2, area_m2 * x_m, np.zeros(()))


def roadside(sited: SitedPanels, height_m: Array) -> list[Measure]:
    """Return the measures of the parapet, and of the stone pitching in front of the toe of walls above a set height (TI 34.1)."""
    width_m = np.where(height_m > masonry.PITCHING_ABOVE_HEIGHT_M + 1e-9, masonry.PITCHING_WIDTH_M, 0.0)
    return [
        Measure("parapet_m", "Along the top", sited.length_m, sited.length_m),
        sited.surface("toe_pitching_m2", "In front of the toe", width_m, -width_m / 2),
    ]


def weep_holes(sited: SitedPanels, footing_m: Values, conditions: Conditions, wanted: Values = True) -> Measure:
    """Return the count of weep holes in the wall's front, above both ground and footing (TI 31.1). It is 0 where not `wanted`."""
    buried_m = sited.toe_depth_m
    if sited.facing_road:
        buried_m = np.minimum(buried_m, conditions.criteria.foundation.soil_depth_m)
    exposed_m2 = sited.mean(np.maximum(sited.height_m - np.maximum(buried_m, footing_m), 0)) * sited.length_m
    count = np.ceil(exposed_m2 / conditions.criteria.masonry.weep_spacing_m**2 - 1e-3) * wanted
    return Measure("weep_holes", "Through the face", count, count=count)


def coping(sited: SitedPanels, width_m: Array, back_m: Array, conditions: Conditions) -> Measure:
    thickness_m = conditions.criteria.masonry.coping_m
    area = flat_area(width_m * thickness_m, back_m - width_m / 2)
    return sited.volume("coping_m3", "Coping", area, thickness_m)


def formwork(sited: SitedPanels, outline: Array) -> list[Measure]:
    """Return the measures of formwork for the outline's sides that are steeper than 45°, and for both ends of each panel."""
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
            Measure("steel_kg", f"{bar.mark}: {bar.place}", mass_kg, length_m, count=bar.count, bar=bar)
        )
    return measures
