"""Rows of nails through the lowest part of a valley wall, with their heads on beams. They count only in the check for slips."""

from typing import NamedTuple

import numpy as np

from roadwalls.codes import nails as tables
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics.earth_pressure import rankine_passive
from roadwalls.mechanics.loads import WATER_KN_M3
from roadwalls.mechanics.nails import NailStrength
from roadwalls.mechanics.polygons import span_at
from roadwalls.settings.slopes import Nails
from roadwalls.walls.calculation import Calculation, by_case_text, figure
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measuring import Measure
from roadwalls.walls.nailing import (
    Beam,
    allowable_strengths,
    along_dip_m,
    heads_in_a_row,
    measure_beams,
    strength_table,
)
from roadwalls.walls.protocol import Design, Piece, line_piece

BEAM = Beam(height_m=0.5, thickness_m=0.35, bars=3, bar_mm=16, link_mm=10, link_spacing_mm=150)
_WALL_ABOVE_BEAM_M = 0.3


class FootNails(NamedTuple):
    rules: Nails
    heads_z_m: tuple[float, ...]  # of each row, above the underside of the toe
    length_m: float
    lowest_wall_m: float  # of the wall along its panel

    @property
    def title(self) -> str:
        return nails_title(len(self.heads_z_m), self.length_m)


def nails_title(rows: int, length_m: float) -> str:
    return f"{rows} row{'s' if rows > 1 else ''} of {length_m:g} m nails"


def row_heights_m(design: Design, lowest_wall_m: float, deepest_m: float, rules: Nails) -> Array:
    """Return each row's height above the toe, lowest first. It is NaN if the row does not fit under the top, or the type takes no nails.

    The lowest beam sits on the footing. It is raised if it would be too deep in the ground for a rig, or its nails would hit the heel.
    """
    dims = design.dims
    lowest_m = max(dims.get("footing_m", 0.0) + BEAM.height_m / 2, deepest_m - tables.DEEPEST_HEAD_M)
    if design.kind.has_thin_stem:
        to_heel_m = dims["base_width_m"] - dims["toe_m"] + BEAM.thickness_m
        fall_m = to_heel_m * np.tan(np.radians(rules.foot_dip_deg))
        lowest_m = max(lowest_m, dims["slab_m"] + fall_m + rules.hole_mm / 1000)
    heads_z_m = round_up(lowest_m, 0.05) + tables.FOOT_ROW_PITCH_M * np.arange(max(rules.foot_rows, 1))
    fits = heads_z_m + BEAM.height_m / 2 + _WALL_ABOVE_BEAM_M <= lowest_wall_m + 1e-6
    return np.where(fits & design.kind.takes_foot_nails, heads_z_m, np.nan)


def head_x_m(outline: Array, heads_z_m: Values) -> Array:
    """The x of each nail head, which is on the front of its beam."""
    return span_at(outline, heads_z_m)[0] - BEAM.thickness_m


def _passive_kpa_per_m(conditions: Conditions) -> float:
    """Return the fill's passive pressure per metre of depth, taking all the fill as submerged if there is a water table."""
    fill = conditions.weakest_fill
    gamma_kn_m3 = fill.saturated_kn_m3 - WATER_KN_M3 if conditions.water_declared else fill.gamma_kn_m3
    return float(rankine_passive(fill.phi_deg)) * gamma_kn_m3


def fill_reactions_kn_m(heads_z_m: Array, height_m: Values, thin_stem: Values, conditions: Conditions) -> Array:
    """Return the most that the fill's passive pressure can resist of each row's pull, as (..., rows), with NaN where there is no row.

    The rows share the whole passive thrust equally. On a thin stem, each row is also limited to the band of fill behind it.
    """
    rows = np.maximum(np.isfinite(heads_z_m).sum(axis=-1, keepdims=True), 1)
    shared_m2, band_m2 = height_m**2 / 2 / rows, (height_m - heads_z_m) * tables.FOOT_ROW_PITCH_M
    reacting_m2 = np.where(thin_stem, np.fmin(shared_m2, band_m2), shared_m2 + 0 * band_m2)
    return _passive_kpa_per_m(conditions) * reacting_m2


def foot_nail_strengths(rules: Nails, fill_kn_m: Array, conditions: Conditions) -> dict[str, NailStrength]:
    """Allowable strengths in each load case. A head is limited by its beam, and by the fill behind the wall."""
    beam_kn = min(BEAM.allowable_pulls_kn(rules.spacing_m, conditions))
    factors = {case.name: case.strength_factor("nail_head") for case in conditions.code.cases}
    return {
        case: strength._replace(head_kn=np.minimum(beam_kn, fill_kn_m * rules.spacing_m / factors[case]))
        for case, strength in allowable_strengths(rules, conditions.code).items()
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
    """The beams and nails to draw, in the wall's own x and z."""
    in_m, down_m = along_dip_m(nails.length_m, nails.rules.foot_dip_deg)
    heads_z_m = np.array(nails.heads_z_m)
    beams_z_m = heads_z_m[:, None] + (-BEAM.height_m / 2, BEAM.height_m / 2)
    faces_x_m, _ = span_at(outline, beams_z_m)  # a beam is cast against the face
    rules, heads_x_m, pieces = nails.rules, head_x_m(outline, heads_z_m), []
    label = f"{rules.bar_mm:g} mm nails at {rules.spacing_m:g}, {rules.foot_dip_deg:g}° down, sleeved through the wall"
    for x_m, z_m, (low_x_m, high_x_m), (low_m, high_m) in zip(heads_x_m, heads_z_m, faces_x_m, beams_z_m):
        beam = np.array([(x_m, low_m), (low_x_m, low_m), (high_x_m, high_m), (x_m, high_m)])
        pieces.append(Piece("rcc", beam, label=f"Beam {BEAM.describe()}"))
        pieces.append(line_piece("nail", [(x_m, z_m), (x_m + in_m, z_m - down_m)], label))
    return pieces


def describe_foot_nails(rules: Nails) -> str:
    return (
        f"{rules.bar_mm:g} mm Fe500 bars grouted in {rules.hole_mm:g} mm holes, {rules.foot_dip_deg:g}° down, "
        f"at most {rules.spacing_m:g} m apart along a concrete beam"
    )


def foot_nail_calculation(nails: FootNails, design: Design) -> Calculation:
    rules, conditions = nails.rules, design.conditions
    fill_kn_m = fill_reactions_kn_m(
        np.array(nails.heads_z_m), nails.lowest_wall_m, design.kind.has_thin_stem, conditions
    )
    by_case_kn = (each.head_kn for each in foot_nail_strengths(rules, fill_kn_m, conditions).values())
    heads = [
        (f"Head of row {row}, kN", "", *(cell for each in heads_kn for cell in ("", figure(each, 1))))
        for row, heads_kn in enumerate(zip(*by_case_kn), 1)
    ]
    factors = by_case_text(conditions, lambda case: case.strength_factor("nail_head"))
    bending_kn, shear_kn = BEAM.allowable_pulls_kn(rules.spacing_m, conditions)
    share = "on the metre of stem behind it" if design.kind.has_thin_stem else "shared among the rows"
    lines = (
        f"{describe_foot_nails(rules)}, {BEAM.describe()}.",
        f"A head's strength is the lowest of the beam's {figure(bending_kn, 1)} kN in bending (T s / 8) "
        f"and {figure(shear_kn, 1)} kN in shear (0.6 T), "
        f"and the fill's passive thrust on {figure(nails.lowest_wall_m)} m of wall, {share}: "
        f"{', '.join(figure(each, 1) for each in fill_kn_m)} kN/m, divided by {factors}.",
        "No bond is counted in the wall or in fill. The wall passes its own checks without the nails.",
    )
    return strength_table(rules, conditions.code, heads, lines)
