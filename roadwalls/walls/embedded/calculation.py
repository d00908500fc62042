"""An embedded wall's whole calculation, as tables."""

from dataclasses import replace

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.mechanics import embedded as statics
from roadwalls.mechanics.embedded import Balance
from roadwalls.walls.calculation import Calculation, by_case_text, factors_lines, figure, figures, inputs_table
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.anchors import Anchors, along_anchor_kn, anchor_bonds_kpa
from roadwalls.walls.embedded.section import EmbeddedSection, anchor_strengths, passive_factor, vertical_load
from roadwalls.walls.embedded.thrusts import Equilibrium, turning_depth_m

_MAX_ROWS = 16


def embedded_calculation(
    section: EmbeddedSection, title: str, strength_line: str, conditions: Conditions
) -> list[Calculation]:
    water_depth_m = round(section.thrusts.water_depth_m, 2) if conditions.water_declared else None
    smooth = replace(conditions, fill=conditions.fill._replace(delta_deg=0.0, water_depth_m=water_depth_m))
    loads = [_load_table(section, *each, smooth) for each in zip(section.equilibria, section.balances)]
    anchors = [_anchors_table(section, section.anchors, conditions)] if section.anchors else []
    return [
        _inputs(section, title, smooth),
        *loads,
        _member_table(section, strength_line),
        *anchors,
        _vertical_table(section, conditions),
    ]


def _inputs(section: EmbeddedSection, title: str, conditions: Conditions) -> Calculation:
    ground, thickness_m = section.ground, section.member.thickness_m
    outline = np.array([(0, 0), (thickness_m, 0), (thickness_m, section.length_m), (0, section.length_m)])
    table = inputs_table(conditions, outline, f"{title}: {section.member.title}")
    out_m = [each for each in (0, 2, 5, 10, 20, 30) if each <= ground.front_m[-1]]
    in_front = ", ".join(
        f"{figure(-np.interp(each, ground.front_m, ground.front_z_m))} at {each} m" for each in out_m
    )
    trapezoid = f"is multiplied by {statics.APPARENT_FACTOR:g} and spread as a trapezoid"
    lines = (
        "Thrusts are by trial wedge on a smooth wall, through the fill and the ground, with no tension. They are per metre of wall, "
        "for the panel's highest top and its lowest ground.",
        f"The top {tables.IGNORED_IN_FRONT_M:g} m of ground in front is ignored, so {figure(section.thrusts.retained_m)} m is retained. "
        f"Over that height the soil's thrust {trapezoid if section.anchors else 'grows with depth'}. "
        "Any extra thrust from traffic or an earthquake is spread evenly.",
        f"With traffic, the driving force includes {conditions.criteria.loads.parapet_kn_m:g} kN from the parapet at the top. "
        f"With an earthquake, it includes kh × the wall's own {figure(section.member.weight_kpa, 1)} kN/m². Deflection is not computed.",
    )
    return table._replace(rows=[*table.rows, ("Ground in front, below the top", in_front)], lines=lines)


def _load_table(
    section: EmbeddedSection, equilibrium: Equilibrium, balance: Balance, conditions: Conditions
) -> Calculation:
    thrusts, anchors_m = section.thrusts, section.anchors.depths_m if section.anchors else ()
    end_m = balance.depth_m[-1]
    peak_m = balance.depth_m[np.abs(balance.moment_knm).argmax()]
    marked_m = [end_m, peak_m, *anchors_m, *(each + 1e-6 for each in anchors_m)]
    depths_m = np.union1d(np.arange(0, end_m, np.ceil(2 * end_m / _MAX_ROWS) / 2), marked_m)
    driving_kn, passive_kn = (
        np.interp(depths_m, thrusts.depth_m, each) for each in (equilibrium.driving_kn, equilibrium.passive_kn)
    )
    on_wall = (np.interp(depths_m, balance.depth_m, each) for each in (balance.shear_kn, balance.moment_knm))
    rows = [
        (figure(depth_m), *(figure(each, 1) for each in values))
        for depth_m, *values in zip(depths_m, driving_kn, passive_kn, passive_kn / balance.factor, *on_wall)
    ]
    about = ("that depth", "the anchor", "the lower anchor, which is a hinge")[len(anchors_m)]
    moments_knm = statics.turning_moments_knm(
        thrusts.depth_m, equilibrium.driving_kn, equilibrium.passive_kn, anchors_m
    )
    driving_knm, passive_knm = (np.interp(end_m, thrusts.depth_m, each) for each in moments_knm)
    counts_to_m = turning_depth_m(thrusts, section.length_m, anchored=bool(anchors_m))
    pivot = f", and pivots at {figure(counts_to_m)} m, since it is embedded {statics.BEYOND_THE_PIVOT:g} times as deep as its pivot"
    factor = passive_factor(thrusts, equilibrium, section.length_m, anchored=bool(anchors_m))
    lines = [
        f"The wall is in equilibrium at a depth of {figure(end_m)} m. About {about}, passive moment / driving moment = "
        f"{figure(passive_knm, 1)} / {figure(driving_knm, 1)} kNm = {figure(balance.factor, 3)}. "
        "Thrusts are summed from the top, and include any water.",
        f"The wall is {section.length_m:g} m long{'' if anchors_m else pivot}. At that length the factor of safety is {figure(factor, 3)}.",
    ]
    if anchors_m:
        lines.append(
            f"Horizontal pull of each row: {', '.join(figure(each, 1) for each in balance.pulls_kn)} kN."
        )
    columns = ("Depth m", "Driving kN", "Passive kN", "Passive used kN", "Shear kN", "Moment kNm")
    return Calculation(
        equilibrium.load.title, columns, rows, (*factors_lines(equilibrium.load, conditions), *lines)
    )


def _member_table(section: EmbeddedSection, strength_line: str) -> Calculation:
    member, balances = section.member, section.balances
    moment_knm = max(each.max_moment_knm for each in balances)
    shear_kn = max(each.max_shear_kn for each in balances)
    rows = [
        ("Moment, kNm", *figures((moment_knm, member.moment_knm), 1)),
        ("Shear, kN", *figures((shear_kn, member.shear_kn), 1)),
    ]
    return Calculation("The wall's strength, per metre", ("", "Maximum", "Allowable"), rows, (strength_line,))


def _anchors_table(section: EmbeddedSection, anchors: Anchors, conditions: Conditions) -> Calculation:
    rules, strengths = conditions.criteria.embedded, anchor_strengths(anchors, conditions)
    rows: list[tuple[str, ...]] = []
    for equilibrium, balance in zip(section.equilibria, section.balances):
        strength = strengths[equilibrium.load.case]
        pulls_kn = along_anchor_kn(balance.pulls_kn, anchors.spacing_m, conditions)
        bonds_kn = strength.bonded_kn(anchors.free_m, anchors.length_m, anchors.rock_from_m)
        by_row = zip(anchors.depths_m, anchors.free_m, anchors.bond_m, pulls_kn, bonds_kn)
        for *sizes_m, pull_kn, bond_kn in by_row:
            forces = figures((pull_kn, strength.bar_kn, bond_kn), 1)
            rows.append((equilibrium.load.title, *figures(sizes_m), *forces))
    soil_kpa, rock_kpa = anchor_bonds_kpa(rules)
    bending_kn, shear_kn = anchors.waling.allowable_pulls_kn(anchors.spacing_m, conditions)
    shares = by_case_text(conditions, lambda case: case.strength_factor("anchor_tendon"))
    factors = by_case_text(conditions, lambda case: case.strength_factor("anchor_bond"))
    lines = (
        f"Anchors are {anchors.spacing_m:g} m apart and {rules.anchor_dip_deg:g}° down. Each has {anchors.strands} strands of "
        f"{tables.STRAND_MM:g} mm that break at {tables.STRAND_BREAKING_KN:g} kN, and may carry this share of that load: {shares}.",
        f"The bond, in a {rules.hole_mm:g} mm hole, is {soil_kpa:g} kPa in soil and {rock_kpa:g} in rock, divided by {factors}. "
        f"It starts beyond the active wedge from the toe, under at least {tables.COVER_OVER_BOND_M:g} m of natural ground.",
        f"Walings are {anchors.waling.describe()}. They allow a horizontal pull of {figure(bending_kn, 0)} kN in bending (T s / 8), "
        f"and {figure(shear_kn, 0)} in shear (0.6 T).",
    )
    columns = ("Case", "Depth m", "Free m", "Bond m", "Pull kN", "Strands allow kN", "Bond allows kN")
    return Calculation("Anchors", columns, rows, lines)


def _vertical_table(section: EmbeddedSection, conditions: Conditions) -> Calculation:
    loads = [
        (each.load, vertical_load(section.thrusts, each, section.member, section.length_m, conditions))
        for each in section.equilibria
    ]
    rows = [(load.title, *(figure(each, 1) for each in found), figure(found.share, 3)) for load, found in loads]
    line = (
        f"The toe, of {figure(section.member.bearing_m2, 3)} m², may carry the weight of the ground that it displaces, plus the larger of any "
        f"safe bearing and exp(π tan φ) × the mean passive pressure / {tables.VERTICAL_FACTOR:g}, up to {tables.MAX_TOE_KPA:g} kPa. "
        f"The faces add friction from the thrusts below the ground, and adhesion. "
        f"These use {section.member.roughness:.2g} of φ and c, and are divided by the same factor."
    )
    columns = ("Case", "Weight kN", "Anchors kN", "Toe allows kN", "Faces allow kN", "Share used")
    return Calculation("Vertical load, per metre", columns, rows, (line,))
