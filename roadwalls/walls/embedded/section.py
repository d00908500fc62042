"""One embedded wall on its panel's ground, and every check on it."""

import math
from typing import NamedTuple

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.embedded import Balance
from roadwalls.mechanics.loads import WATER_KN_M3
from roadwalls.mechanics.nails import NailStrength
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.anchors import Anchors, along_anchor_kn, anchor_strength
from roadwalls.walls.embedded.thrusts import Equilibrium, PanelGround, Thrusts, turning_depth_m


class Member(NamedTuple):
    """The piles, diaphragm or sheets that the wall is made of. Strengths are allowable, and all figures are per metre of wall."""

    thickness_m: float
    title: str
    moment_knm: float
    shear_kn: float
    bearing_m2: float  # under its toe
    weight_kpa: float  # for each m² of face
    roughness: float = 1.0  # the share of the ground's φ and c that acts on its faces
    concrete_m2: float = 0.0
    steel_kg_m2: float = 0.0
    # The bars of one pile, or of one face of a metre of diaphragm.
    bars: int = 0
    bar_mm: float = 0.0
    link_mm: float = 0.0
    link_spacing_mm: float = 0.0


class EmbeddedSection(NamedTuple):
    """One embedded wall: its ground, its length, its member and anchors, and its analysis."""

    ground: PanelGround
    thrusts: Thrusts
    length_m: float
    member: Member
    anchors: Anchors | None
    equilibria: tuple[Equilibrium, ...]  # one for each load combination

    @property
    def embedment_m(self) -> float:
        return self.length_m - self.ground.drop_m

    @property
    def balances(self) -> list[Balance]:
        return [each.balance for each in self.equilibria if each.balance]


class VerticalLoad(NamedTuple):
    """The downward loads on a metre of wall, and what the ground allows."""

    weight_kn: float
    from_anchors_kn: float
    toe_kn: float  # allowable, as is the friction on the faces
    faces_kn: float

    @property
    def share(self) -> float:
        return (self.weight_kn + self.from_anchors_kn) / (self.toe_kn + self.faces_kn)


def passive_factor(thrusts: Thrusts, equilibrium: Equilibrium, length_m: float, *, anchored: bool) -> float:
    """The factor of safety on passive resistance, at the last analysed depth above the wall's pivot or toe."""
    last = np.searchsorted(thrusts.depth_m, turning_depth_m(thrusts, length_m, anchored=anchored) + 1e-9) - 1
    return float(equilibrium.factors[last])


def vertical_load(
    thrusts: Thrusts, equilibrium: Equilibrium, member: Member, length_m: float, conditions: Conditions
) -> VerticalLoad:
    """Return the downward loads and what the ground allows. The toe is Prandtl's strip footing, surcharged by the mean passive pressure.

    The passive pressure is lower where the ground falls away, so the toe bears less there.
    """
    balance, load = equilibrium.balance, equilibrium.load
    soil = conditions.ground.design_values(load)
    assert balance is not None
    counted_m = length_m - thrusts.retained_m
    in_rock_m = min(max(counted_m + tables.IGNORED_IN_FRONT_M - conditions.profile.rock_depth_m, 0), counted_m)
    at_toe = conditions.profile.weakest(rock=True).design_values(load) if in_rock_m else soil

    mean_passive_kpa = float(np.interp(length_m, thrusts.depth_m, equilibrium.passive_kn)) / counted_m
    prandtl = math.exp(math.pi * math.tan(math.radians(at_toe.phi_deg)))
    by_prandtl_kpa = prandtl * mean_passive_kpa / tables.VERTICAL_FACTOR
    safe_kpa = at_toe.bearing_kpa if in_rock_m or conditions.limits_pressure else 0.0
    flooded_m = min(max(length_m - thrusts.water_depth_m, 0), counted_m)
    displaced_kpa = soil.gamma_kn_m3 * counted_m - WATER_KN_M3 * flooded_m

    # Friction comes from the known normal forces: the active thrust behind, and the passive reaction in front.
    behind_kn = float(np.diff(np.interp([thrusts.retained_m, length_m], thrusts.depth_m, thrusts.soil_kn))[0])
    passive_kn = float(np.interp(balance.depth_m[-1], thrusts.depth_m, equilibrium.passive_kn))
    friction_kn = math.tan(math.radians(member.roughness * soil.phi_deg)) * (
        behind_kn + passive_kn / balance.factor
    )
    cohesion_kn = soil.cohesion_kpa * (counted_m - in_rock_m) + at_toe.cohesion_kpa * in_rock_m
    dip = math.radians(conditions.criteria.embedded.anchor_dip_deg)
    return VerticalLoad(
        weight_kn=member.weight_kpa * length_m * (1 + load.kv) * load.factors.wall_weight,
        from_anchors_kn=float(balance.pulls_kn.sum()) * math.tan(dip),
        toe_kn=member.bearing_m2 * (max(safe_kpa, min(by_prandtl_kpa, tables.MAX_TOE_KPA)) + displaced_kpa),
        faces_kn=(friction_kn + 2 * member.roughness * cohesion_kn) / tables.VERTICAL_FACTOR,
    )


def anchor_strengths(anchors: Anchors, conditions: Conditions) -> dict[str, NailStrength]:
    """An anchor's allowable strengths in each load case. Its head is as strong as its waling."""
    head_kn = min(anchors.waling.allowable_pulls_kn(anchors.spacing_m, conditions))
    return {
        case: anchor_strength(anchors.strands, head_kn, case, conditions) for case in conditions.code.case_names
    }


def _anchor_shares(anchors: Anchors, balance: Balance, case: str, conditions: Conditions) -> dict[str, Array]:
    strength = anchor_strengths(anchors, conditions)[case]
    pulls_kn = along_anchor_kn(balance.pulls_kn, anchors.spacing_m, conditions)
    level_kn = balance.pulls_kn * anchors.spacing_m
    bending_kn, shear_kn = anchors.waling.allowable_pulls_kn(anchors.spacing_m, conditions)
    return {
        "anchor_tendon": pulls_kn / strength.bar_kn,
        "anchor_bond": pulls_kn / strength.bonded_kn(anchors.free_m, anchors.length_m, anchors.rock_from_m),
        "waling_bending": level_kn / bending_kn,
        "waling_shear": level_kn / shear_kn,
    }


def check_section(section: EmbeddedSection, conditions: Conditions) -> Results:
    results: Results = {}
    thrusts, member, anchors = section.thrusts, section.member, section.anchors
    for equilibrium, balance in zip(section.equilibria, section.balances):
        case = equilibrium.load.case
        values: dict[str, Values] = {
            "embedment": passive_factor(thrusts, equilibrium, section.length_m, anchored=anchors is not None),
            "pile_bending": balance.max_moment_knm / member.moment_knm,
            "pile_shear": balance.max_shear_kn / member.shear_kn,
            "vertical_load": vertical_load(thrusts, equilibrium, member, section.length_m, conditions).share,
            **(_anchor_shares(anchors, balance, case, conditions) if anchors else {}),
        }
        keep_worst(results, case, {name: np.max(value).reshape(1) for name, value in values.items()})
    return results
