"""Sizing an embedded wall: the cheapest member and the shortest length that pass, with each number of anchor rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.common.arrays import Array, round_up, steps
from roadwalls.common.frozen import freeze_map
from roadwalls.walls.checks import failing_names, list_checks
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.anchors import Slip, lay_anchors
from roadwalls.walls.embedded.section import EmbeddedSection, Member, passive_factor, vertical_load
from roadwalls.walls.embedded.thrusts import (
    DEPTH_STEP_M,
    Equilibrium,
    PanelGround,
    Thrusts,
    equilibria,
    loaded_height_m,
)
from roadwalls.walls.embedded.wall import EmbeddedType
from roadwalls.walls.protocol import Design, Dims

NEEDS_MORE_TERRAIN = "needs ground beyond the edge of the terrain"


class Brief(NamedTuple):
    """What an embedded wall must provide as well as passing its checks.

    It gives the numbers of anchor rows to try, a minimum length, and the slip circles that anchors must be bonded beyond.
    """

    anchor_rows: Sequence[int]
    min_length_m: float = 0.0
    slips: Sequence[Slip] = ()


def size_embedded(
    kind: EmbeddedType, ground: PanelGround, thrusts: Thrusts, brief: Brief, conditions: Conditions
) -> Iterator[Design | str]:
    """Yield each design that passes, and a reason for each arrangement of anchors that fails."""
    deepest_m = kind.deepest_m(-float(ground.highest_behind_z_m[0]), conditions)
    minimum_m = round_up(max(ground.drop_m + tables.MIN_EMBEDMENT_M, brief.min_length_m), tables.LENGTH_STEP_M)
    lengths_m = steps(float(minimum_m), min(deepest_m, thrusts.depth_m[-1]), tables.LENGTH_STEP_M)
    if deepest_m < kind.max_height_m:
        too_short = "cannot be driven into rock"
    elif thrusts.runs_off_terrain:
        too_short = NEEDS_MORE_TERRAIN
    else:
        too_short = f"finds too little passive resistance within {kind.max_height_m:g} m"
    for rows in brief.anchor_rows:
        if not rows and ground.drop_m > (maximum_m := conditions.criteria.embedded.free_standing_to_m):
            if len(brief.anchor_rows) == 1:
                yield f"needs anchors for a drop of more than {maximum_m:g} m"
        elif rows == 2 and thrusts.retained_m < tables.MIN_HEIGHT_FOR_TWO_ROWS_M:
            if len(brief.anchor_rows) == 1:
                yield "is too low for two rows of anchors"
        elif not len(lengths_m):
            yield too_short
        else:
            depths_m = _anchor_depths_m(thrusts, rows)
            member, found = _choose_member(kind, thrusts, depths_m, conditions)
            passing_m = [
                each for each in lengths_m.tolist() if _is_deep_enough(thrusts, found, each, rows, conditions)
            ]
            if passing_m:
                length_m = _carrying_length_m(thrusts, found, member, passing_m, conditions)
                section = EmbeddedSection(ground, thrusts, length_m, member, anchors=None, equilibria=found)
                yield from _with_anchors(kind, section, depths_m, brief.slips, conditions)
            else:
                yield too_short


def _anchor_depths_m(thrusts: Thrusts, rows: int) -> tuple[float, ...]:
    step_m = 2 * DEPTH_STEP_M
    return tuple(
        step_m * round(share * loaded_height_m(thrusts, rows) / step_m) for share in tables.ANCHOR_DEPTHS[rows]
    )


def _is_deep_enough(
    thrusts: Thrusts, found: Sequence[Equilibrium], length_m: float, rows: int, conditions: Conditions
) -> bool:
    return all(
        each.balance
        and passive_factor(thrusts, each, length_m, anchored=rows > 0)
        >= conditions.limit("embedment", each.load.case)
        for each in found
    )


def _choose_member(
    kind: EmbeddedType, thrusts: Thrusts, depths_m: Sequence[float], conditions: Conditions
) -> tuple[Member, tuple[Equilibrium, ...]]:
    """Return the cheapest member that is strong enough, or else the strongest; and the equilibria, which include the wall's own inertia."""
    members = kind.members(conditions)
    member, weight_kpa = members[0], 0.0
    while member.weight_kpa > weight_kpa:
        weight_kpa = member.weight_kpa
        found = tuple(equilibria(thrusts, depths_m, weight_kpa, conditions))
        balances = [each.balance for each in found if each.balance]
        moment_knm = max((each.max_moment_knm for each in balances), default=0)
        shear_kn = max((each.max_shear_kn for each in balances), default=0)
        strong_enough = (
            each for each in members if each.moment_knm >= moment_knm and each.shear_kn >= shear_kn
        )
        member = next(strong_enough, members[-1])
    return member, found


def _carrying_length_m(
    thrusts: Thrusts,
    found: Sequence[Equilibrium],
    member: Member,
    lengths_m: Sequence[float],
    conditions: Conditions,
) -> float:
    """The shortest length that carries the vertical load; or else the longest, which then fails."""
    for length_m in lengths_m:
        if all(vertical_load(thrusts, each, member, length_m, conditions).share <= 1 for each in found):
            break
    return length_m


def _with_anchors(
    kind: EmbeddedType,
    section: EmbeddedSection,
    depths_m: tuple[float, ...],
    slips: Sequence[Slip],
    conditions: Conditions,
) -> Iterator[Design | str]:
    """Yield a design, or why it fails, for anchors at the project's spacing and at half of it. With no anchors, yield only one."""
    if not depths_m:
        yield _checked(kind, section, conditions)
        return
    pulls_kn_m: dict[str, Array] = {}
    for each, balance in zip(section.equilibria, section.balances):
        pulls_kn_m[each.load.case] = np.maximum(pulls_kn_m.get(each.load.case, 0), balance.pulls_kn)
    usual_m = conditions.criteria.embedded.anchor_spacing_m
    for spacing_m in (usual_m, usual_m / 2):
        anchors = lay_anchors(
            section.ground,
            section.thrusts,
            conditions,
            depths_m=depths_m,
            spacing_m=spacing_m,
            level_pulls_kn_m=pulls_kn_m,
            length_m=section.length_m,
            slips=slips,
        )
        if anchors:
            yield _checked(kind, section._replace(anchors=anchors), conditions)
        else:
            yield "has no known ground to bond its anchors in"


def _checked(kind: EmbeddedType, section: EmbeddedSection, conditions: Conditions) -> Design | str:
    dims: Dims = {
        "height_m": section.length_m,
        "base_width_m": section.member.thickness_m,
        "heel_drop_m": 0.0,
        "drop_m": section.ground.drop_m,
        "embedment_m": section.embedment_m,
        "anchor_rows": float(len(section.anchors.depths_m) if section.anchors else 0),
        "section": section,
    }
    (checks,) = list_checks(kind.check(dims, conditions), conditions)
    design = Design(kind, freeze_map(dims), conditions, checks)
    return design if design.ok else f"fails {failing_names(checks)}"
