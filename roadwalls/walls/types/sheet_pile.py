"""Steel sheet piles (IPS 5.1). They are driven, so they stop at rock."""

from collections.abc import Sequence

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.codes.concrete import STEEL_KG_M3
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.section import Member
from roadwalls.walls.embedded.wall import EmbeddedType
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Piece

_IN_THE_CAP_M = 0.3
_PAIR_M = 1.4


def _member(modulus_cm3: float, mass_kg_m2: float) -> Member:
    yield_kpa, steel_m2 = 1000 * tables.SHEET_YIELD_MPA * tables.SHEET_LEFT_AFTER_RUST, mass_kg_m2 / STEEL_KG_M3
    return Member(
        thickness_m=tables.SHEET_DEPTH_M,
        title=f"Sheets of at least {modulus_cm3:g} cm³/m, about {mass_kg_m2:g} kg/m², yielding at {tables.SHEET_YIELD_MPA:g} MPa",
        moment_knm=tables.SHEET_BENDING_SHARE * yield_kpa * modulus_cm3 / 1e6,
        shear_kn=tables.SHEET_SHEAR_SHARE * yield_kpa * tables.SHEET_WEB_SHARE * steel_m2,
        bearing_m2=steel_m2,
        weight_kpa=mass_kg_m2 * 9.81 / 1000,
        roughness=2 / 3,
        steel_kg_m2=mass_kg_m2,
    )


class SheetPileWall(EmbeddedType):
    built_of = "steel"
    main_items = ("sheet_pile_kg", "anchor_m")

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        """The unit weight of the ground, because soil fills the troughs of the sheets."""
        return conditions.ground.gamma_kn_m3

    def deepest_m(self, drop_m: float, conditions: Conditions) -> float:
        return 0.0 if conditions.in_rock else min(drop_m + conditions.profile.rock_depth_m, self.max_height_m)

    def members(self, conditions: Conditions) -> Sequence[Member]:
        return [_member(*each) for each in tables.SHEET_SECTIONS]

    def measure_member(self, member: Member, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        height_m = sited.mean(sited.height_m) - tables.CAP_DEPTH_M + _IN_THE_CAP_M
        length_m = sited.path_m(member.thickness_m / 2)
        mass_kg = member.steel_kg_m2 * length_m * height_m
        return [Measure("sheet_pile_kg", "Sheets", mass_kg, length_m, height_m)]

    def plan_pieces(self, member: Member) -> list[Piece]:
        pair = np.array([(0, 0), (0.25, 0), (0.5, 1), (0.75, 1)]) * (_PAIR_M, member.thickness_m)
        sheets = np.concatenate([pair + np.array([_PAIR_M * number, 0]) for number in range(3)])
        return [Piece("sheet", sheets, filled=False, label=member.title)]

    def strength_line(self, member: Member, conditions: Conditions) -> str:
        return (
            f"{tables.SHEET_BENDING_SHARE:g} of the yield stress is allowed in bending, and {tables.SHEET_SHEAR_SHARE:g} of it in shear. "
            f"The webs are {tables.SHEET_WEB_SHARE:g} of the steel, "
            f"and {tables.SHEET_LEFT_AFTER_RUST:g} of the section is left after corrosion."
        )


SHEET_PILE = SheetPileWall("sheet_pile", "Steel sheet piles", max_height_m=20.0, short_code="SH")
