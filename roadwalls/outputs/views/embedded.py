"""An embedded wall for whatever draws it: its ground, its plan, and its pressure, shear and moment."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.walls.embedded.anchors import along_anchor_kn
from roadwalls.walls.embedded.wall import EmbeddedType, embedded_section
from roadwalls.walls.protocol import Design, Piece


class Diagram(NamedTuple):
    title: str
    unit: str
    curves: dict[str, Array]  # by case: points of (value, depth below the top)


def diagrams_of(design: Design) -> list[Diagram]:
    """For a metre of wall. Each load case is shown under the combination that bends the wall most."""
    section = embedded_section(design)
    by_moment = sorted(zip(section.equilibria, section.balances), key=lambda each: each[1].greatest_moment_knm)
    worst = {equilibrium.load.case: balance for equilibrium, balance in by_moment}
    pressure, shear, moment = {}, {}, {}
    for case in design.conditions.code.case_names:
        balance = worst[case]
        step_m, middle_m = np.diff(balance.depth_m), (balance.depth_m[1:] + balance.depth_m[:-1]) / 2
        is_step = step_m > 1e-3  # not the two sides of an anchor
        pressure[case] = np.column_stack(
            [np.diff(balance.net_thrust_kn)[is_step] / step_m[is_step], middle_m[is_step]]
        )
        shear[case] = np.column_stack([balance.shear_kn, balance.depth_m])
        moment[case] = np.column_stack([balance.moment_knm, balance.depth_m])
    return [
        Diagram("Net pressure", "kPa", pressure),
        Diagram("Shear", "kN", shear),
        Diagram("Moment", "kNm", moment),
    ]


def design_ground(design: Design) -> Array:
    """The lowest natural ground along its panel, in the wall's own x and z."""
    ground = embedded_section(design).ground
    x_m = np.concatenate([-ground.front_m[:0:-1], ground.behind_m])
    return np.column_stack(
        [x_m, np.concatenate([ground.front_z_m[:0:-1], ground.lowest_behind_z_m]) + design.height_m]
    )


def plan_pieces(design: Design) -> list[Piece]:
    assert isinstance(design.kind, EmbeddedType)
    return design.kind.plan_pieces(embedded_section(design).member)


def static_pulls_kn(design: Design) -> list[float]:
    """Along one anchor of each row."""
    section = embedded_section(design)
    if section.anchors is None:
        return []
    return along_anchor_kn(section.balances[0].pulls_kn, section.anchors.spacing_m, design.conditions).tolist()
