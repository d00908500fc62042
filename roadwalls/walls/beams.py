"""A level concrete beam on the face of a wall, which spreads the pull of a row of nails or anchors."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.concrete import bar_area_mm2, bar_count
from roadwalls.walls import measuring
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measures import Bar, Measure

# An end head is half a spacing from the joint, so the overhang there takes T s / 8. An inner head shears by up to 0.6 T.
_MOMENT_PER_PULL_AND_SPACING = 1 / 8
_SHEAR_PER_PULL = 0.6


class Beam(NamedTuple):
    height_m: float  # on the face
    thickness_m: float  # out from it
    bars: int  # in each of its two upright faces
    bar_mm: float
    link_mm: float
    link_spacing_mm: float

    def describe(self) -> str:
        return (
            f"{self.height_m:.2f} × {self.thickness_m:.2f}, {self.bars} bars of {self.bar_mm:g} each face, "
            f"links {self.link_mm:g} at {self.link_spacing_mm:g}"
        )

    def allowable_pulls_kn(self, spacing_m: float, conditions: Conditions) -> tuple[float, float]:
        """On each head: by bending, and by shear."""
        code, width_mm = conditions.concrete_code, 1000 * self.height_m
        depth_mm = (
            1000 * self.thickness_m - conditions.criteria.concrete.cover_mm - self.link_mm - self.bar_mm / 2
        )
        steel_mm2 = self.bars * bar_area_mm2(self.bar_mm)
        moment_knm = code.moment_capacity_knm(steel_mm2, depth_mm, width_mm)
        shear_kn = code.linked_shear_capacity_kn(
            steel_mm2, depth_mm, width_mm, 2 * bar_area_mm2(self.link_mm) / self.link_spacing_mm
        )
        return float(moment_knm / (_MOMENT_PER_PULL_AND_SPACING * spacing_m)), float(shear_kn / _SHEAR_PER_PULL)


def heads_in_a_row(length_m: Values, spacing_m: Values) -> Array:
    """They are spread evenly along a panel, no further apart than the spacing."""
    return np.ceil(length_m / spacing_m - 1e-3)


def measure_beams(
    beam: Beam, part: str, mark: str, length_m: Array, count: Values, conditions: Conditions
) -> list[Measure]:
    """`count` beams on each panel. `mark` is the letter of their bars."""
    clear_m = 2 * conditions.criteria.concrete.cover_mm / 1000
    run_m = np.maximum(length_m - clear_m, 0)
    link_legs_m = (beam.height_m - clear_m, beam.thickness_m - clear_m) * 2
    links = count * bar_count(run_m, beam.link_spacing_mm)
    bars = [
        Bar(
            f"{mark}1", f"{part.lower()}, along", beam.bar_mm, 0, (run_m,), count * 2 * beam.bars + 0 * length_m
        ),
        Bar(f"{mark}2", f"{part.lower()}, links", beam.link_mm, beam.link_spacing_mm, link_legs_m, links),
    ]
    formed_m = beam.height_m + beam.thickness_m
    return [
        Measure(
            "rcc_m3", part, count * length_m * beam.height_m * beam.thickness_m, length_m, beam.height_m, count
        ),
        Measure("formwork_m2", part, count * length_m * formed_m, length_m, count=count),
        *measuring.steel(bars, conditions),
    ]
