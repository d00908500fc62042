"""Rows of nails through the foot of a valley wall, each headed on a beam. They count against slips, and in no other check."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.earth_pressure import rankine_passive
from roadwalls.mechanics.nails import NailStrength
from roadwalls.mechanics.polygons import rectangle, span_at
from roadwalls.mechanics.rigid_body import WATER_KN_M3
from roadwalls.settings.slopes import Nails
from roadwalls.standards import nails as tables
from roadwalls.walls.beams import Beam, heads_in_a_row, measure_beams
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measures import Measure
from roadwalls.walls.nailing import allowable_strengths, along_dip_m, bar_and_bond_rows
from roadwalls.walls.protocol import Design, Piece
from roadwalls.walls.working import Working, figure

BEAM = Beam(height_m=0.5, thickness_m=0.35, bars=3, bar_mm=16, link_mm=10, link_spacing_mm=150)
_WALL_ABOVE_BEAM_M = 0.3
# A nail would cut the geogrid.
_TYPES_WITHOUT = ("reinforced_soil",)


class FootNails(NamedTuple):
    rules: Nails
    heads_z_m: tuple[float, ...]  # of each row, above the underside of the toe
    length_m: float
    least_height_m: float  # of the wall along its panel

    @property
    def title(self) -> str:
        return nails_title(len(self.heads_z_m), self.length_m)


def nails_title(rows: int, length_m: float) -> str:
    return f"{rows} row{'s' if rows > 1 else ''} of {length_m:g} m nails"


def row_heights_m(design: Design, least_height_m: float, greatest_depth_m: float, rules: Nails) -> Array:
    """Of the level rows above the toe, from the lowest up. NaN for one that does not fit under the top.

    The lowest beam sits on the footing, or higher where the ground in front would bury it.
    """
    footing_m = design.dims.get("footing_m", design.dims.get("slab_m", 0.0))
    lowest_m = max(footing_m + BEAM.height_m / 2, np.ceil(20 * (greatest_depth_m - tables.DEEPEST_HEAD_M)) / 20)
    heads_z_m = lowest_m + tables.FOOT_ROW_PITCH_M * np.arange(max(rules.foot_rows, 1))
    fits = heads_z_m + BEAM.height_m / 2 + _WALL_ABOVE_BEAM_M <= least_height_m + 1e-6
    return np.where(fits & (design.kind.name not in _TYPES_WITHOUT), heads_z_m, np.nan)


def head_x_m(outline: Array, heads_z_m: Values) -> Array:
    """On the front of each beam."""
    return span_at(outline, heads_z_m)[0] - BEAM.thickness_m


def _fill_passive_kn_m(height_m: Values, conditions: Conditions) -> Array:
    """The nails pull the wall back against its fill, which can take no more than this."""
    fill = conditions.fill
    gamma_kn_m3 = fill.saturated_kn_m3 - WATER_KN_M3 if conditions.water_declared else fill.gamma_kn_m3
    return rankine_passive(fill.phi_deg) * gamma_kn_m3 * height_m**2 / 2


def foot_nail_strengths(
    rules: Nails, rows: Values, least_height_m: Values, conditions: Conditions
) -> dict[str, NailStrength]:
    """Allowable, by case. A head holds the lesser of its beam and its share of the fill behind the wall."""
    beam_kn = min(BEAM.allowable_pulls_kn(rules.spacing_m, conditions))
    fill_kn = _fill_passive_kn_m(least_height_m, conditions) * rules.spacing_m / np.maximum(rows, 1)
    factors = {"static": rules.head_factor, "earthquake": rules.head_factor_earthquake}
    return {
        case: strength._replace(head_kn=np.minimum(beam_kn, fill_kn / factors[case]))
        for case, strength in allowable_strengths(rules).items()
    }


def measure_foot_nails(
    panel_m: Array, rows: Values, length_m: Values, rules: Nails, conditions: Conditions
) -> list[Measure]:
    count = rows * heads_in_a_row(panel_m, rules.spacing_m)
    return [
        Measure("nail_m", "Through the foot", count * length_m, length_m=length_m, count=count),
        Measure("nail_heads", "On beams", count, count=count),
        *measure_beams(BEAM, "Nail beams", "N", panel_m, rows, conditions),
    ]


def foot_nail_pieces(nails: FootNails, outline: Array) -> list[Piece]:
    """In the wall's own x and z."""
    in_m, down_m = along_dip_m(nails.length_m, nails.rules.foot_dip_deg)
    pieces = []
    for z_m in nails.heads_z_m:
        x_m, low_m, high_m = float(head_x_m(outline, z_m)), z_m - BEAM.height_m / 2, z_m + BEAM.height_m / 2
        beam = rectangle(x_m, low_m, 0, high_m)
        beam[1:3, 0] = span_at(outline, np.array([low_m, high_m]))[0]  # it is cast against the face
        pieces += [
            Piece("rcc", beam, label=f"Beam {BEAM.describe()}"),
            Piece(
                "nail",
                np.array([(x_m, z_m), (x_m + in_m, z_m - down_m)]),
                filled=False,
                label=f"{nails.rules.bar_mm:g} mm nails at {nails.rules.spacing_m:g}, {nails.rules.foot_dip_deg:g}° down, sleeved through the wall",
            ),
        ]
    return pieces


def describe_foot_nails(rules: Nails) -> str:
    return (
        f"{rules.bar_mm:g} mm Fe500 bars grouted in {rules.hole_mm:g} mm holes, {rules.foot_dip_deg:g}° down, "
        f"at most {rules.spacing_m:g} m apart along a concrete beam"
    )


def foot_nail_working(nails: FootNails, conditions: Conditions) -> Working:
    rules, rows = nails.rules, len(nails.heads_z_m)
    strengths = foot_nail_strengths(rules, rows, nails.least_height_m, conditions).values()
    bending_kn, shear_kn = BEAM.allowable_pulls_kn(rules.spacing_m, conditions)
    static_kn, shaken_kn = (figure(each.head_kn, 1) for each in strengths)
    lines = (
        f"{describe_foot_nails(rules)}, {BEAM.describe()}.",
        f"A head holds the least of the beam's {figure(bending_kn, 1)} kN in bending (T s / 8) and {figure(shear_kn, 1)} kN in shear (0.6 T), "
        f"and its share of Rankine's passive {figure(_fill_passive_kn_m(nails.least_height_m, conditions), 1)} kN/m behind "
        f"{figure(nails.least_height_m)} m of wall, over {rules.head_factor:g} ({rules.head_factor_earthquake:g} in an earthquake).",
        "No bond is counted in the wall or in fill. The wall passes its own checks without the nails.",
    )
    columns = ("Part", "Ultimate", "Factor", "Static", "Factor", "Earthquake")
    return Working(
        "Strength of a nail",
        columns,
        [*bar_and_bond_rows(rules), ("Head, kN", "", "", static_kn, "", shaken_kn)],
        lines,
    )
