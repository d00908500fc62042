"""Rows of ground anchors on concrete walings: their strands, and their free and bonded lengths.

x runs from the wall's face toward the hill, and levels are measured upward from the wall's top.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.common.arrays import Array, round_up, steps
from roadwalls.mechanics.nails import NailStrength, bond_kn_m
from roadwalls.settings.walls import Embedded
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.thrusts import PanelGround, Thrusts
from roadwalls.walls.nailing import Beam, along_dip_m, enters_rock_m

WALINGS = (
    Beam(0.5, 0.45, bars=4, bar_mm=20, link_mm=12, link_spacing_mm=150),
    Beam(0.6, 0.6, bars=5, bar_mm=25, link_mm=12, link_spacing_mm=100),
    Beam(0.75, 0.75, bars=6, bar_mm=25, link_mm=16, link_spacing_mm=125),
    Beam(0.9, 0.9, bars=7, bar_mm=32, link_mm=16, link_spacing_mm=100),
)
_STEP_M = 0.5


class Slip(NamedTuple):
    """A slip circle. An anchor's bonded length must lie beyond it."""

    centre_x_m: float
    centre_z_m: float
    radius_m: float
    on_rockhead: bool


class Anchors(NamedTuple):
    """The rows of anchors on one wall. Arrays have a value for each row, from the top down."""

    depths_m: tuple[float, ...]  # of the heads, below the top
    spacing_m: float
    strands: int
    waling: Beam
    free_m: Array
    bond_m: Array
    rock_from_m: Array

    @property
    def length_m(self) -> Array:
        return self.free_m + self.bond_m

    @property
    def title(self) -> str:
        rows = len(self.depths_m)
        return f"{rows} row{'s' if rows > 1 else ''} of anchors, {' and '.join(f'{each:g}' for each in self.length_m)} m long"


def anchor_bonds_kpa(rules: Embedded) -> tuple[float, float]:
    """An anchor's ultimate bond stress in soil, and in rock."""
    return rules.soil_bond_kpa or tables.SOIL_BOND_KPA, rules.rock_bond_kpa or tables.ROCK_BOND_KPA


def anchor_strength(strands: int, head_kn: float, case: str, conditions: Conditions) -> NailStrength:
    """Return one anchor's allowable strengths in one load case. The head's strength is `head_kn`, unchanged."""
    rules, factor = conditions.criteria.embedded, conditions.code.case(case).strength_factor
    bonds_kn_m = (bond_kn_m(rules.hole_mm, kpa) / factor("anchor_bond") for kpa in anchor_bonds_kpa(rules))
    return NailStrength(strands * tables.STRAND_BREAKING_KN * factor("anchor_tendon"), head_kn, *bonds_kn_m)


def along_anchor_kn(level_kn_m: Array, spacing_m: float, conditions: Conditions) -> Array:
    """The pull along one anchor, from the horizontal pull on a metre of wall."""
    return level_kn_m * spacing_m / math.cos(math.radians(conditions.criteria.embedded.anchor_dip_deg))


def lay_anchors(
    ground: PanelGround,
    thrusts: Thrusts,
    conditions: Conditions,
    *,
    depths_m: tuple[float, ...],
    spacing_m: float,
    level_pulls_kn_m: Mapping[str, Array],
    length_m: float,
    slips: Sequence[Slip],
) -> Anchors | None:
    """Return the smallest anchors that carry these horizontal pulls, on a wall `length_m` from top to toe; or else the largest, which fail.

    It returns None where no anchor of an allowed length can be bonded in known ground.
    """
    rules = conditions.criteria.embedded
    pulls_kn = {case: along_anchor_kn(each, spacing_m, conditions) for case, each in level_pulls_kn_m.items()}
    peak_level_kn = spacing_m * max(each.max() for each in level_pulls_kn_m.values())
    waling = next(
        (each for each in WALINGS if min(each.allowable_pulls_kn(spacing_m, conditions)) >= peak_level_kn),
        WALINGS[-1],
    )
    strands = max(
        each.max() / anchor_strength(1, 0, case, conditions).bar_kn for case, each in pulls_kn.items()
    )

    along_m = steps(0, rules.max_anchor_m, _STEP_M)
    in_m, down_m = along_dip_m(along_m, rules.anchor_dip_deg)
    x_m, z_m = in_m - waling.thickness_m, -np.array(depths_m)[:, None] - down_m
    natural_m = np.interp(x_m, ground.behind_m, ground.lowest_behind_z_m, right=np.nan)
    rock_from_m = enters_rock_m(along_m, natural_m - z_m, conditions)
    is_covered = np.minimum(natural_m, 0) - z_m >= tables.COVER_OVER_BOND_M

    rankine_run = math.tan(math.radians(45 - conditions.weakest_fill.phi_deg / 2))
    run = max(np.interp(length_m, thrusts.depth_m, thrusts.wedge_run), rankine_run)
    in_wedge = x_m < run * (length_m + z_m)
    clearance_m = max(tables.CLEAR_OF_A_SLIP_M, thrusts.retained_m / 5)
    minimum_free_m = np.where(in_wedge, along_m + _STEP_M, 0).max(axis=1) + clearance_m
    for slip in slips:
        inside = np.hypot(x_m - slip.centre_x_m, z_m - slip.centre_z_m) < slip.radius_m
        leaves_m = np.where(inside, along_m + _STEP_M, 0).max(axis=1)
        leaves_m = np.minimum(leaves_m, rock_from_m) if slip.on_rockhead else leaves_m
        minimum_free_m = np.maximum(minimum_free_m, leaves_m + tables.CLEAR_OF_A_SLIP_M)

    lengths_m = []
    for row, covered in enumerate(is_covered):
        can_start = covered & (along_m >= round_up(max(minimum_free_m[row], tables.MIN_FREE_M), _STEP_M))
        free_m = float(along_m[can_start.argmax()])
        row_pulls_kn = {case: each[row] for case, each in pulls_kn.items()}
        bond_m = _bond_m(free_m, rock_from_m[row], row_pulls_kn, conditions)
        is_bonded = (along_m >= free_m) & (along_m <= free_m + bond_m)
        if not can_start.any() or free_m + bond_m > rules.max_anchor_m or not covered[is_bonded].all():
            return None
        lengths_m.append((free_m, bond_m))
    all_free_m, all_bond_m = np.array(lengths_m).T
    strands = int(np.clip(math.ceil(strands), *tables.STRANDS))
    return Anchors(depths_m, spacing_m, strands, waling, all_free_m, all_bond_m, rock_from_m)


def _bond_m(free_m: float, rock_from_m: float, pulls_kn: Mapping[str, float], conditions: Conditions) -> float:
    """The shortest bonded length that carries the pull in every case, or else the longest allowed."""
    bonds_m = steps(*tables.BOND_LENGTHS_M, _STEP_M)
    passes = np.ones(len(bonds_m), dtype=bool)
    for case, pull_kn in pulls_kn.items():
        strength = anchor_strength(1, 0, case, conditions)
        passes &= strength.bonded_kn(free_m, free_m + bonds_m, rock_from_m) >= pull_kn
    return float(bonds_m[passes.argmax() if passes.any() else -1])
