"""Soil nails: their rows, their strength and its calculation, and the beams that carry nail or anchor heads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes import nails as tables
from roadwalls.codes.design_code import DesignCode, case_title
from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics import nails as formulas
from roadwalls.mechanics.concrete import bar_area_mm2, bar_count
from roadwalls.mechanics.nails import NailStrength
from roadwalls.settings.slopes import Nails
from roadwalls.walls.calculation import Calculation, figure
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measuring import Bar, Measure, steel

ALONG_NAIL_STEP_M = 0.25  # the ground over a hole is sampled at this interval
# T is the pull and s the spacing. The beam overhangs its end head by s / 2, which gives T s / 8. Shear is up to 0.6 T.
_MOMENT_PER_PULL_AND_SPACING = 1 / 8
_SHEAR_PER_PULL = 0.6


class _Ultimate(NamedTuple):
    """The ultimate strength of each part of a nail."""

    bar_kn: float
    bending_kn: float
    punching_kn: float
    soil_bond_kn_m: float
    rock_bond_kn_m: float


def bonds_kpa(rules: Nails) -> tuple[float, float]:
    """A nail's ultimate bond stress in soil, and in rock."""
    return rules.soil_bond_kpa or tables.SOIL_BOND_KPA, rules.rock_bond_kpa or tables.ROCK_BOND_KPA


def _mesh_mm2_m(rules: Nails) -> float:
    return float(bar_area_mm2(rules.mesh_mm)) * 1000 / tables.MESH_SPACING_MM


def _ultimate(rules: Nails) -> _Ultimate:
    soil_kpa, rock_kpa = bonds_kpa(rules)
    return _Ultimate(
        bar_kn=formulas.bar_yield_kn(rules.bar_mm, tables.YIELD_MPA),
        bending_kn=formulas.facing_bending_kn(
            rules.facing_mm, _mesh_mm2_m(rules), tables.YIELD_MPA, tables.CYLINDER_MPA
        ),
        punching_kn=formulas.facing_punching_kn(rules.facing_mm, rules.plate_mm, tables.CYLINDER_MPA),
        soil_bond_kn_m=formulas.bond_kn_m(rules.hole_mm, soil_kpa),
        rock_bond_kn_m=formulas.bond_kn_m(rules.hole_mm, rock_kpa),
    )


def allowable_strengths(rules: Nails, code: DesignCode) -> dict[str, NailStrength]:
    """One nail's allowable strengths in each load case."""
    ultimate = _ultimate(rules)
    return {
        case.name: NailStrength(
            bar_kn=ultimate.bar_kn / case.strength_factor("nail_bar"),
            head_kn=min(ultimate.bending_kn, ultimate.punching_kn) / case.strength_factor("nail_head"),
            soil_bond_kn_m=ultimate.soil_bond_kn_m / case.strength_factor("nail_bond"),
            rock_bond_kn_m=ultimate.rock_bond_kn_m / case.strength_factor("nail_bond"),
        )
        for case in code.cases
    }


def head_heights_m(face_m: Array, rules: Nails) -> Array:
    """The heights of the rows above the foot of each face, as (..., rows) from the top down. A missing row is NaN.

    Rows are set out from the crest, because no nail supports the soil above the top row.
    """
    top_m = face_m - tables.TOP_ROW_M
    count = np.floor((np.nan_to_num(top_m) - tables.LOWEST_ROW_M) / rules.spacing_m + 1e-6) + 1
    row = np.arange(max(count.max(initial=0), 1))
    return np.where(row < count[..., None], top_m[..., None] - rules.spacing_m * row, np.nan)


def enters_rock_m(along_m: Array, cover_m: Array, conditions: Conditions) -> Array:
    """Return the distance along a hole after which it stays in rock. `cover_m` is the depth of ground over it, as (..., points)."""
    if (rock_depth_m := conditions.profile.rock_depth_m) == 0:
        return np.zeros(cover_m.shape[:-1])
    return np.where(cover_m < rock_depth_m, along_m + along_m[1], 0).max(axis=-1)


def along_dip_m(length_m: Values, dip_deg: float) -> tuple[Values, Values]:
    """The horizontal and the vertical part of a length along a dipping hole."""
    dip = math.radians(dip_deg)
    return length_m * math.cos(dip), length_m * math.sin(dip)


def facing_outline(face_m: float, rules: Nails) -> Array:
    """Return the outline of the sprayed concrete on a cut's face, anticlockwise. x runs into the hill from the foot of the cut."""
    level_m = rules.facing_mm / 1000 * math.hypot(1, rules.face_slope)
    crest_m = face_m * rules.face_slope
    return np.array([(-level_m, 0), (0, 0), (crest_m, face_m), (crest_m - level_m, face_m)])


def describe_nails(rules: Nails) -> str:
    return (
        f"{rules.bar_mm:g} mm Fe500 bars grouted in {rules.hole_mm:g} mm holes, {rules.dip_deg:g}° down, at "
        f"{rules.spacing_m:g} m each way, under {rules.facing_mm:g} mm of meshed M25 sprayed concrete at {rules.face_slope:g}H:1V"
    )


def _strength_row(name: str, ultimate: float, factor_name: str, code: DesignCode) -> tuple[str, ...]:
    factors = [case.strength_factor(factor_name) for case in code.cases]
    by_case = (cell for each in factors for cell in (figure(each), figure(ultimate / each, 1)))
    return (name, figure(ultimate, 1), *by_case)


def strength_table(
    rules: Nails, code: DesignCode, head_rows: Sequence[tuple[str, ...]], lines: Sequence[str]
) -> Calculation:
    """A table of each part of a nail: its ultimate strength, then its factor and allowable strength in each load case."""
    ultimate, (soil_kpa, rock_kpa) = _ultimate(rules), bonds_kpa(rules)
    rows = [
        _strength_row(f"Bar, at {tables.YIELD_MPA:g} MPa, kN", ultimate.bar_kn, "nail_bar", code),
        _strength_row(f"Bond in soil, at {soil_kpa:g} kPa, kN/m", ultimate.soil_bond_kn_m, "nail_bond", code),
        _strength_row(f"Bond in rock, at {rock_kpa:g} kPa, kN/m", ultimate.rock_bond_kn_m, "nail_bond", code),
    ]
    by_case = (heading for name in code.case_names for heading in ("Factor", case_title(name)))
    return Calculation("Strength of a nail", ("Part", "Ultimate", *by_case), [*rows, *head_rows], tuple(lines))


def strength_calculation(rules: Nails, code: DesignCode) -> Calculation:
    ultimate = _ultimate(rules)
    head = _strength_row("Head, kN", min(ultimate.bending_kn, ultimate.punching_kn), "nail_head", code)
    lines = (
        f"{describe_nails(rules)}.",
        f"A head's strength is the lower of the facing's {figure(ultimate.bending_kn, 1)} kN in bending, which is 8 × (the moment at a nail + "
        f"the moment between nails) with {figure(_mesh_mm2_m(rules), 0)} mm²/m at mid-depth, "
        f"and its {figure(ultimate.punching_kn, 1)} kN in punching, which is "
        f"0.33 √{tables.CYLINDER_MPA:g} × π × ({rules.plate_mm:g} + {rules.facing_mm:g}) × {rules.facing_mm:g}.",
        "Where a slip crosses a nail, its pull is the lowest of three strengths: the bar, the bond beyond the slip, "
        "and the head plus the bond in front of the slip.",
    )
    return strength_table(rules, code, [head], lines)


class Beam(NamedTuple):
    """A horizontal concrete beam on the front of a wall, which carries the heads of a row of nails or anchors, or caps piles."""

    height_m: float  # on the face
    thickness_m: float  # out from the face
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
        """Return two allowable pulls on each head: the one that the beam's bending allows, and the one that its shear allows."""
        code, width_mm = conditions.concrete_code, 1000 * self.height_m
        cover_mm = conditions.criteria.concrete.cover_mm
        depth_mm = 1000 * self.thickness_m - cover_mm - self.link_mm - self.bar_mm / 2
        steel_mm2 = self.bars * bar_area_mm2(self.bar_mm)
        moment_knm = code.moment_capacity_knm(steel_mm2, depth_mm, width_mm)
        links_mm2_mm = 2 * bar_area_mm2(self.link_mm) / self.link_spacing_mm
        shear_kn = code.linked_shear_capacity_kn(steel_mm2, depth_mm, width_mm, links_mm2_mm)
        return float(moment_knm / (_MOMENT_PER_PULL_AND_SPACING * spacing_m)), float(shear_kn / _SHEAR_PER_PULL)


def heads_in_a_row(length_m: Values, spacing_m: Values) -> Array:
    """Return the number of heads in one row along a panel: the fewest that are no further apart than `spacing_m`."""
    return np.ceil(length_m / spacing_m - 1e-3)


def measure_beams(
    beam: Beam, part: str, mark: str, length_m: Array, count: Values, conditions: Conditions
) -> list[Measure]:
    """The concrete, formwork and steel of `count` beams on each panel. `mark` is the letter of their bars."""
    clear_m = 2 * conditions.criteria.concrete.cover_mm / 1000
    run_m = np.maximum(length_m - clear_m, 0)
    link_legs_m = (beam.height_m - clear_m, beam.thickness_m - clear_m) * 2
    links = count * bar_count(run_m, beam.link_spacing_mm)
    main_bars = count * 2 * beam.bars + 0 * length_m
    bars = [
        Bar(f"{mark}1", f"{part.lower()}, along", beam.bar_mm, 0, (run_m,), main_bars),
        Bar(f"{mark}2", f"{part.lower()}, links", beam.link_mm, beam.link_spacing_mm, link_legs_m, links),
    ]
    formed_m = beam.height_m + beam.thickness_m
    volume_m3 = count * length_m * beam.height_m * beam.thickness_m
    return [
        Measure("rcc_m3", part, volume_m3, length_m, beam.height_m, count),
        Measure("formwork_m2", part, count * length_m * formed_m, length_m, count=count),
        *steel(bars, conditions),
    ]
