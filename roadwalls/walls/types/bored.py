"""Walls of concrete cast in the ground: contiguous and secant bored piles, and diaphragm walls (IPS 5.1).

Above the ground they are cast in formwork, and the fill is placed against them.
"""

import functools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.concrete import (
    ConcreteCode,
    bar_area_mm2,
    bar_count,
    bar_mass_kg,
    round_moment_capacity_knm,
)
from roadwalls.mechanics.polygons import rectangle
from roadwalls.walls import measuring
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.section import Member
from roadwalls.walls.embedded.thrusts import LONGEST_M
from roadwalls.walls.embedded.wall import EmbeddedType
from roadwalls.walls.measuring import Bar, Measure, SitedPanels, flat_area
from roadwalls.walls.protocol import Piece, line_piece

# The cost of a kilogram of steel, as a share of the cost of a cubic metre bored and concreted.
_STEEL_COST = 0.005
_WIDEST_LINK_MM = tables.LINKS_MM[-1][0]
_DRAWN_M = 3.0


def _limit_state(conditions: Conditions) -> ConcreteCode:
    return conditions.concrete_code._replace(limit_state=True)


def _ring(centre: tuple[float, float], radius_m: float, count: int = 32) -> Array:
    angles = np.linspace(0, 2 * np.pi, count + 1)
    return np.add(centre, radius_m * np.column_stack([np.cos(angles), np.sin(angles)]))


def _bar_ends(centres: Values, member: Member) -> list[Piece]:
    return [line_piece("bar", _ring(centre, member.bar_mm / 2000, 6)) for centre in centres]


class CastWall(EmbeddedType):
    built_of = "rcc"

    @abstractmethod
    def list_members(self, code: ConcreteCode, gamma_kn_m3: float) -> Iterator[Member]: ...

    @abstractmethod
    def formed_m(self, member: Member) -> float:
        """The area of formwork for each m² of wall face."""

    @abstractmethod
    def bars(self, member: Member, length_m: Array, height_m: Array) -> list[Bar]: ...

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        boring = "boring_rock_m3" if conditions.in_rock else "boring_soil_m3"
        return (boring, "pile_concrete_m3", "steel_kg", "anchor_m")

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.criteria.concrete.gamma_kn_m3

    def members(self, conditions: Conditions) -> Sequence[Member]:
        return _cheapest_first(self, _limit_state(conditions), self.gamma_kn_m3(conditions))

    def measure_member(self, member: Member, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        middle_m, under_cap_m = member.thickness_m / 2, sited.height_m - tables.CAP_DEPTH_M
        bored_m = np.maximum(sited.ground_z(np.full((1, 1, 1), middle_m))[..., 0], 0)
        soil_m = np.minimum(bored_m, conditions.profile.rock_depth_m)
        formwork_m = self.formed_m(member) * np.maximum(under_cap_m - bored_m, 0)
        bars = self.bars(member, sited.path_m(middle_m), sited.mean(sited.height_m) - 0.15)

        def volume(key: str, part: str, height_m: Array) -> Measure:
            return sited.volume(key, part, flat_area(member.concrete_m2 * height_m, middle_m), height_m)

        return [
            volume("boring_soil_m3", "To the toe", soil_m),
            volume("boring_rock_m3", "To the toe", bored_m - soil_m),
            volume("pile_concrete_m3", "Under the capping beam", under_cap_m),
            sited.surface("formwork_m2", "Above the ground", formwork_m, middle_m),
            *measuring.steel(bars, conditions),
        ]

    def strength_line(self, member: Member, conditions: Conditions) -> str:
        concrete = conditions.criteria.concrete
        return (
            f"{concrete.grade.upper()} and Fe {concrete.steel.removeprefix('fe')} under {tables.COVER_MM:g} mm of cover, by IS 456's limit state, "
            f"divided by its load factor of {_limit_state(conditions).load_factor:g}."
        )


@functools.lru_cache(maxsize=64)
def _cheapest_first(kind: CastWall, code: ConcreteCode, gamma_kn_m3: float) -> Sequence[Member]:
    members = kind.list_members(code, gamma_kn_m3)
    return sorted(members, key=lambda each: each.concrete_m2 + _STEEL_COST * each.steel_kg_m2)


def _bar_sets(girth_mm: float, concrete_mm2: float, fewest: int = 1) -> list[tuple[int, float]]:
    """Return each (count, diameter) of bars that, along `girth_mm`, is within the limits on spacing and on the percentage of steel."""
    fewest = max(math.ceil(girth_mm / tables.WIDEST_BARS_MM), fewest)
    min_pct, max_pct = tables.STEEL_PCT
    return [
        (count, bar_mm)
        for count in range(fewest, int(girth_mm / tables.CLOSEST_BARS_MM) + 1)
        for bar_mm in tables.BAR_DIAMETERS_MM
        if min_pct <= 100 * count * bar_area_mm2(bar_mm) / concrete_mm2 <= max_pct
    ]


@dataclass(frozen=True, eq=False)
class PileWall(CastWall):
    secant: bool = False  # plain piles close the gaps between the reinforced ones

    def pitch_m(self, diameter_m: float) -> float:
        """The distance between the centres of the reinforced piles."""
        return 2 * (diameter_m - tables.SECANT_OVERLAP_M) if self.secant else diameter_m + tables.PILE_GAP_M

    def list_members(self, code: ConcreteCode, gamma_kn_m3: float) -> Iterator[Member]:
        for diameter_m in tables.PILE_DIAMETERS_M:
            diameter_mm, pitch_m = 1000 * diameter_m, self.pitch_m(diameter_m)
            pile_m2 = math.pi * diameter_m**2 / 4
            concrete_m2, hoop_mm = pile_m2 * (1 + self.secant) / pitch_m, diameter_mm - 2 * tables.COVER_MM
            girth_mm = math.pi * (hoop_mm - 2 * _WIDEST_LINK_MM - 32)
            for bars, bar_mm in _bar_sets(girth_mm, 1e6 * pile_m2, tables.FEWEST_BARS_IN_A_PILE):
                steel_mm2, ring_mm = bars * bar_area_mm2(bar_mm), hoop_mm - 2 * _WIDEST_LINK_MM - bar_mm
                moment_knm = round_moment_capacity_knm(
                    diameter_mm, ring_mm, steel_mm2, code.grade.fck_mpa, code.steel.fy_mpa
                )
                # In shear, half the bars are in tension at their centroid, and a round hoop is worth π/4 of a square one.
                depth_mm = diameter_mm / 2 + ring_mm / math.pi
                for link_mm, spacing_mm in tables.LINKS_MM:
                    shear_kn = code.linked_shear_capacity_kn(
                        steel_mm2 / 2, depth_mm, diameter_mm, math.pi / 2 * bar_area_mm2(link_mm) / spacing_mm
                    )
                    steel_kg = bar_mass_kg(bar_mm, bars) + bar_mass_kg(link_mm, math.pi * hoop_mm / spacing_mm)
                    between = ", with plain ones between" if self.secant else ""
                    yield Member(
                        thickness_m=diameter_m,
                        title=f"{diameter_mm:g} piles at {1000 * pitch_m:g}{between}: {bars} bars of {bar_mm:g}, hoops {link_mm:g} at {spacing_mm:g}",
                        moment_knm=float(moment_knm) / pitch_m,
                        shear_kn=float(shear_kn) / pitch_m,
                        bearing_m2=pile_m2 / pitch_m,
                        weight_kpa=gamma_kn_m3 * min(concrete_m2, diameter_m),
                        concrete_m2=concrete_m2,
                        steel_kg_m2=float(steel_kg) / pitch_m,
                        bars=bars,
                        bar_mm=bar_mm,
                        link_mm=link_mm,
                        link_spacing_mm=spacing_mm,
                    )

    def formed_m(self, member: Member) -> float:
        return 4 * member.concrete_m2 / member.thickness_m

    def bars(self, member: Member, length_m: Array, height_m: Array) -> list[Bar]:
        """Return the bar schedule. Piles are spaced without regard to the joints between panels, so a panel may have a fraction of a pile."""
        piles = length_m / self.pitch_m(member.thickness_m)
        hoop_m = math.pi * (member.thickness_m - 2 * tables.COVER_MM / 1000)
        uprights = np.maximum(np.round(piles * member.bars), 1)
        hoops = np.maximum(np.round(piles * bar_count(height_m, member.link_spacing_mm)), 1)
        return [
            Bar("P1", "piles, upright", member.bar_mm, 0, (height_m,), uprights),
            Bar("P2", "piles, hoops (their girth)", member.link_mm, member.link_spacing_mm, (hoop_m,), hoops),
        ]

    def measure_member(self, member: Member, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        measures = super().measure_member(member, sited, conditions)
        if not self.secant:
            exposed_m = np.maximum(sited.height_m - tables.CAP_DEPTH_M - sited.toe_depth_m, 0)
            measures.append(sited.surface("sprayed_facing_m2", "Over the gaps between piles", exposed_m, 0.0))
        return measures

    def plan_pieces(self, member: Member) -> list[Piece]:
        radius_m, pitch_m = member.thickness_m / 2, self.pitch_m(member.thickness_m)
        centres_m = pitch_m * np.arange(max(round(_DRAWN_M / pitch_m), 2))
        hoop_m = radius_m - tables.COVER_MM / 1000
        pieces = [Piece("rcc", _ring((x_m, radius_m), radius_m)[:-1], label=member.title) for x_m in centres_m]
        for x_m in centres_m:
            pieces.append(line_piece("bar", _ring((x_m, radius_m), hoop_m)))
            pieces += _bar_ends(_ring((x_m, radius_m), hoop_m - 0.03, member.bars)[:-1], member)
        if not self.secant:
            facing = rectangle(-radius_m, -0.1, centres_m[-1] + radius_m, 0)
            label = "Sprayed concrete above the ground, with drains in the gaps"
            return [*pieces, Piece("sprayed", facing, label=label)]
        for x_m in centres_m[:-1] + pitch_m / 2:
            plain = _ring((x_m, radius_m), radius_m)[:-1]
            # The reinforced piles are bored through its sides.
            left_m = radius_m**2 - (plain[:, 1] - radius_m) ** 2
            half_m = np.minimum(np.abs(plain[:, 0] - x_m), pitch_m / 2 - np.sqrt(np.maximum(left_m, 0)))
            plain[:, 0] = x_m + np.sign(plain[:, 0] - x_m) * half_m
            pieces.append(Piece("concrete", plain, label="Plain piles, bored first"))
        return pieces


class DiaphragmWall(CastWall):
    _LINK_LEGS_PER_M = 3

    def list_members(self, code: ConcreteCode, gamma_kn_m3: float) -> Iterator[Member]:
        for thickness_m in tables.DIAPHRAGM_THICKNESSES_M:
            for bars, bar_mm in _bar_sets(1000, 1e6 * thickness_m / 2):
                steel_mm2 = bars * bar_area_mm2(bar_mm)
                depth_mm = 1000 * thickness_m - tables.COVER_MM - _WIDEST_LINK_MM - bar_mm / 2
                for link_mm, spacing_mm in tables.LINKS_MM:
                    links_mm2_mm = self._LINK_LEGS_PER_M * bar_area_mm2(link_mm) / spacing_mm
                    links_m = (2 + self._LINK_LEGS_PER_M * thickness_m) * 1000 / spacing_mm
                    yield Member(
                        thickness_m=thickness_m,
                        title=f"{1000 * thickness_m:g} thick: {bars} bars of {bar_mm:g} a metre each face, "
                        f"level bars and {self._LINK_LEGS_PER_M} ties a metre {link_mm:g} at {spacing_mm:g}",
                        moment_knm=float(code.moment_capacity_knm(steel_mm2, depth_mm)),
                        shear_kn=float(code.linked_shear_capacity_kn(steel_mm2, depth_mm, 1000, links_mm2_mm)),
                        bearing_m2=thickness_m,
                        weight_kpa=gamma_kn_m3 * thickness_m,
                        concrete_m2=thickness_m,
                        steel_kg_m2=float(bar_mass_kg(bar_mm, 2 * bars) + bar_mass_kg(link_mm, links_m)),
                        bars=bars,
                        bar_mm=bar_mm,
                        link_mm=link_mm,
                        link_spacing_mm=spacing_mm,
                    )

    def formed_m(self, member: Member) -> float:
        return 2.0

    def bars(self, member: Member, length_m: Array, height_m: Array) -> list[Bar]:
        levels, hook_m = bar_count(height_m, member.link_spacing_mm), 10 * member.link_mm / 1000
        tie_legs_m = (hook_m, member.thickness_m - 2 * tables.COVER_MM / 1000, hook_m)
        uprights = 2 * np.ceil(length_m * member.bars - 1e-6)
        ties = levels * np.ceil(length_m * self._LINK_LEGS_PER_M - 1e-6)
        links = (member.link_mm, member.link_spacing_mm)
        return [
            Bar(
                "D1", "diaphragm, upright, both faces", member.bar_mm, 1000 / member.bars, (height_m,), uprights
            ),
            Bar("D2", "diaphragm, level, both faces", *links, (length_m,), 2 * levels),
            Bar("D3", "diaphragm, ties", *links, tie_legs_m, ties),
        ]

    def plan_pieces(self, member: Member) -> list[Piece]:
        cover_m, thickness_m = tables.COVER_MM / 1000, member.thickness_m
        pieces = [Piece("rcc", rectangle(0, 0, _DRAWN_M, thickness_m), label=member.title)]
        bars_m = np.arange(0.5, _DRAWN_M * member.bars) / member.bars
        for y_m, inward in ((cover_m, 1), (thickness_m - cover_m, -1)):
            pieces.append(line_piece("bar", [(0, y_m), (_DRAWN_M, y_m)]))
            pieces += _bar_ends([(x_m, y_m + inward * 0.03) for x_m in bars_m], member)
        ties_m = np.arange(0.5, _DRAWN_M * self._LINK_LEGS_PER_M) / self._LINK_LEGS_PER_M
        return pieces + [line_piece("bar", [(x_m, cover_m), (x_m, thickness_m - cover_m)]) for x_m in ties_m]


BORED_PILE = PileWall("bored_pile", "Contiguous bored piles", "BP", LONGEST_M)
SECANT_PILE = PileWall("secant_pile", "Secant bored piles", "SC", LONGEST_M, secant=True)
DIAPHRAGM = DiaphragmWall("diaphragm", "Diaphragm wall", "DW", LONGEST_M)
