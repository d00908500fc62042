"""The items that several types measure alike: formwork, steel and fittings."""

from collections.abc import Sequence

import numpy as np

from roadwalls.codes import masonry
from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.concrete import bar_mass_kg
from roadwalls.mechanics.polygons import Area, area_of, steep_length_m
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measures import Bar, Measure
from roadwalls.walls.sited import SitedPanels


def flat_area(area_m2: Values, x_m: Values) -> Area:
    """An area whose level does not matter."""
    return Area(area_m2, area_m2 * x_m, np.zeros(()))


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
