"""The design of a ribbed wall: its slabs, its ribs, and the bars that tie the slabs to the ribs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from roadwalls.codes.concrete import BEND_DIAMETERS
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics.cantilever import Action, StemAndSlab
from roadwalls.mechanics.concrete import bar_area_mm2, minimum_steel_mm2
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import area_of
from roadwalls.mechanics.rigid_body import weight
from roadwalls.walls.calculation import figure
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import base_slab
from roadwalls.walls.families.base_slab import (
    cover_m,
    development_m,
)
from roadwalls.walls.families.slab_wall import Loading, SlabWall, envelope, frame_of
from roadwalls.walls.families.slabs import Slab, bars_text, chosen_bars, effective_depth_mm, provided_mm2
from roadwalls.walls.measuring import Bar, Measure, SitedPanels
from roadwalls.walls.protocol import Dims, Piece
from roadwalls.walls.types.counterfort import reinforcement, ribs
from roadwalls.walls.types.counterfort.ribs import RIB_BAR_MM, SPACING_M, joint_actions, rib_thickness_m

_MID_SPAN = 12 / 16
_TOP_BAND_M = 0.5
_RIB_BAR_DEPTH_M = 0.15  # from the rib's edge to the centre of up to three layers
_RIB_BAR_PITCH_M = 0.06


def _spanning(wall: StemAndSlab, load_kpa: Array) -> Action:
    return statics.continuous_slab(np.abs(load_kpa), SPACING_M, rib_thickness_m(wall.height_m))[0]


def _at_mid_span(slab: Slab, layer: str) -> Slab:
    actions = {
        case: Action(_MID_SPAN * action.moment_knm, np.zeros_like(action.shear_kn))
        for case, action in slab.actions.items()
    }
    return slab._replace(layer=layer, actions=actions)


def _stem_at(wall: StemAndSlab, depth_m: Values, layer: str, conditions: Conditions) -> Slab:
    actions = [
        (load, _spanning(wall, statics.stem_pressure_kpa(wall, conditions.fill, load, depth_m)))
        for load in conditions.combinations
    ]
    return Slab("stem", layer, wall.thickness_m(depth_m), envelope(actions))


def _top_band_kpa(wall: StemAndSlab, load: LoadCombination, conditions: Conditions) -> Array:
    """Return the mean horizontal pressure on the top 0.5 m of the stem, including the loads from ice and the parapet."""
    return statics.stem_action(wall, conditions.fill, load, _TOP_BAND_M).shear_kn / _TOP_BAND_M


def _stem_top(wall: StemAndSlab, conditions: Conditions) -> Slab:
    actions = [
        (load, _spanning(wall, _top_band_kpa(wall, load, conditions))) for load in conditions.combinations
    ]
    return Slab("stem", "stem_upper", wall.stem_top_m, envelope(actions), short=True, place="stem top")


def _starter_m(dims: Dims, conditions: Conditions) -> Array:
    """Return how far the stem's starter bars rise above the slab, which is at least their development length.

    The moment ends at a height of a third of the ribs' spacing, and the bars run on beyond that by IS 456 26.2.3.1.
    """
    beyond_mm = np.maximum(effective_depth_mm(dims["stem_m"], conditions), 12 * dims["stem_foot_bar_mm"])
    rise_m = SPACING_M / 3 + beyond_mm / 1000
    return round_up(np.maximum(rise_m, development_m(dims, "stem_foot", conditions)), 0.05)


class _Rib(NamedTuple):
    """The actions on one rib in one load combination, multiplied by that case's factor for working stress."""

    case: str
    moment_knm: Array
    shear_kn: Array
    stem_pull_kn_m: Array
    slab_pull_kn_m: Array


@dataclass(frozen=True, eq=False)
class RibbedWall(SlabWall):
    behind: bool = True  # counterforts are behind the stem, in tension; buttresses are in front

    def rib_thickness_m(self, dims: Dims) -> float:
        return dims["rib_m"]

    def rib_forces(self, wall: StemAndSlab, conditions: Conditions, load: LoadCombination) -> list[Force]:
        net_kn_m3 = wall.gamma_kn_m3 - conditions.fill.gamma_kn_m3 * self.behind
        gamma_kn_m3 = net_kn_m3 * rib_thickness_m(wall.height_m) / SPACING_M
        name = "Ribs, less the fill they displace" if self.behind else "Ribs"
        side = area_of(ribs.rib_outline(wall, wall.height_m, self.behind))
        return [weight(name, LoadKind.WALL_WEIGHT, side, gamma_kn_m3, load)]

    def stem_slab(self, wall: StemAndSlab, conditions: Conditions) -> Slab:
        return _stem_at(wall, wall.stem_m, "stem", conditions)

    def _spanned_kpa(self, wall: StemAndSlab, each: Loading, conditions: Conditions) -> Array:
        """The maximum net load on the part of the base that spans between ribs."""
        return np.maximum(*map(np.abs, ribs.ribbed_base_kpa(wall, each, conditions, self.behind)))

    def base_slabs(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[Slab]:
        wall = frame_of(dims, conditions)
        spanned = [(each.load, _spanning(wall, self._spanned_kpa(wall, each, conditions))) for each in loadings]
        overhang = base_slab.toe_cantilever if self.behind else base_slab.heel_cantilever
        joints = [(each.load, joint_actions(wall, each, conditions, self.behind)) for each in loadings]
        across = [(each.load, overhang(wall, each, conditions)) for each in loadings]
        across += [(load, joint.ribbed_base) for load, joint in joints]
        back = envelope([(load, joint.stem_back) for load, joint in joints])
        front = envelope([(load, joint.stem_front) for load, joint in joints])
        return [
            *base_slab.cross_slabs(wall, across),
            # The net load can change sign across the slab, so both faces get the bars for wl²/12.
            Slab("heel" if self.behind else "toe", "slab_along", wall.slab_m, envelope(spanned)),
            _at_mid_span(self.stem_slab(wall, conditions), "stem_span"),
            _stem_at(wall, wall.stem_m / 2, "stem_upper", conditions),
            _stem_top(wall, conditions),
            Slab("stem", "stem_upright", wall.thickness_m(wall.stem_m / 2), front, faces=2),
            Slab("stem", "stem_foot", wall.stem_base_m, back, faces=2, short=True),
        ]

    def _ribs(self, wall: StemAndSlab, loadings: Sequence[Loading], conditions: Conditions) -> list[_Rib]:
        found = []
        for each in loadings:
            scale = SPACING_M * conditions.member_factor(each.load.case)
            action = statics.stem_action(wall, conditions.fill, each.load, wall.stem_m)
            on_stem_kpa = np.maximum(
                statics.stem_pressure_kpa(wall, conditions.fill, each.load, wall.stem_m),
                _top_band_kpa(wall, each.load, conditions),
            )
            on_slab_kpa = self._spanned_kpa(wall, each, conditions)
            # In an earthquake the rib also resists its own inertia.
            side = area_of(ribs.rib_outline(wall, wall.height_m, self.behind))
            share = rib_thickness_m(wall.height_m) / SPACING_M
            inertia_kn = each.load.kh * side.area_m2 * wall.gamma_kn_m3 * share
            tie_scale = scale if self.behind else 0.0  # the slabs press on a buttress, so it needs no ties
            moment_knm = scale * (action.moment_knm + inertia_kn * wall.stem_m / 3)
            pulls_kn_m = (tie_scale * on_stem_kpa, tie_scale * on_slab_kpa)
            found.append(_Rib(each.load.case, moment_knm, scale * (action.shear_kn + inertia_kn), *pulls_kn_m))
        return found

    def _rib_section_mm(self, wall: StemAndSlab) -> tuple[Array, Array]:
        """A rib's width, and its effective depth at right angles to its sloping edge."""
        foot_m = wall.heel_m if self.behind else wall.toe_m
        depth_m = (foot_m + wall.stem_base_m) * wall.stem_m / np.hypot(wall.stem_m, foot_m) - _RIB_BAR_DEPTH_M
        return 1000 * rib_thickness_m(wall.height_m), 1000 * depth_m

    def _rib_capacity_knm(self, wall: StemAndSlab, steel_mm2: Array, conditions: Conditions) -> Array:
        """Return a rib's moment of resistance. In limit state design, a counterfort is a T-beam if its neutral axis is within the stem."""
        code = conditions.concrete_code
        web_mm, depth_mm = self._rib_section_mm(wall)
        flange_mm = 1000 * SPACING_M / 2
        axis_mm = code.steel_stress_mpa * steel_mm2 / (0.36 * code.grade.fck_mpa * flange_mm)
        flanged = (axis_mm <= 1000 * wall.stem_base_m) & self.behind & code.limit_state
        return code.moment_capacity_knm(steel_mm2, depth_mm, np.where(flanged, flange_mm, web_mm))

    def _tie_steel_mm2(self, dims: Dims, rib: _Rib, conditions: Conditions) -> tuple[Array, Array]:
        """Return the steel per metre in each leg of a rib's horizontal ties, which are also its stirrups, and of its vertical ties."""
        code = conditions.concrete_code
        web_mm, depth_mm = self._rib_section_mm(frame_of(dims, conditions))
        concrete_mpa = code.shear_strength_mpa(dims["rib_bars"] * bar_area_mm2(RIB_BAR_MM), depth_mm, web_mm)
        beyond_mpa = np.maximum(code.shear_stress_mpa(rib.shear_kn, depth_mm, web_mm) - concrete_mpa, 0)
        stirrups_mm2 = np.maximum(beyond_mpa, 0.4) * web_mm * 1000 / code.steel_stress_mpa
        level_mm2 = (code.tie_steel_mm2(rib.stem_pull_kn_m) + stirrups_mm2) / 2
        return level_mm2, code.tie_steel_mm2(rib.slab_pull_kn_m) / 2

    def add_details(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> dict[str, Array]:
        wall = frame_of(dims, conditions)
        actions = self._ribs(wall, loadings, conditions)
        web_mm, depth_mm = self._rib_section_mm(wall)
        moment_knm = np.maximum.reduce([rib.moment_knm for rib in actions])
        needed_mm2 = conditions.concrete_code.steel_required_mm2(moment_knm, depth_mm, web_mm)
        # IS 456 26.5.1.1 gives the minimum steel for a beam.
        needed_mm2 = np.maximum(needed_mm2, 0.85 * web_mm * depth_mm / conditions.concrete_code.steel.fy_mpa)
        max_bars = 3 * np.floor((web_mm / 1000 - 2 * cover_m(conditions)) / _RIB_BAR_PITCH_M + 1)
        found = {"rib_m": web_mm / 1000, "rib_bar_mm": np.full_like(web_mm, RIB_BAR_MM)}
        found["rib_bars"] = np.minimum(np.ceil(needed_mm2 / bar_area_mm2(RIB_BAR_MM)), max_bars)
        ties_mm2 = np.max([self._tie_steel_mm2({**dims, **found}, rib, conditions) for rib in actions], axis=0)
        found["starter_m"] = _starter_m(dims, conditions)
        for layer, steel_mm2 in zip(("level_tie", "upright_tie"), ties_mm2):
            found |= chosen_bars(layer, np.maximum(steel_mm2, minimum_steel_mm2(web_mm) / 2))
        return found

    def detail_shares(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> Results:
        wall, code = frame_of(dims, conditions), conditions.concrete_code
        bottom, top, *_ = self.base_slabs(dims, loadings, conditions)
        results = base_slab.slab_anchorage(dims, bottom, top, conditions)
        web_mm, depth_mm = self._rib_section_mm(wall)
        capacity_knm = self._rib_capacity_knm(wall, dims["rib_bars"] * bar_area_mm2(RIB_BAR_MM), conditions)
        bend_m = BEND_DIAMETERS * RIB_BAR_MM / 1000
        given_m = wall.slab_m - cover_m(conditions) + bend_m + ribs.rib_foot_m(dims, conditions)
        stem_anchorage = base_slab.stem_anchorage(dims, "stem_foot", conditions)
        level_given_mm2, upright_given_mm2 = provided_mm2(dims, "level_tie"), provided_mm2(dims, "upright_tie")
        for rib in self._ribs(wall, loadings, conditions):
            level_mm2, upright_mm2 = self._tie_steel_mm2(dims, rib, conditions)
            values = {
                "rib_bending": rib.moment_knm / capacity_knm,
                "rib_shear": code.shear_stress_mpa(rib.shear_kn, depth_mm, web_mm) / code.max_shear_mpa,
                "ties": np.maximum(level_mm2 / level_given_mm2, upright_mm2 / upright_given_mm2),
                "anchorage": np.maximum(development_m(dims, "rib", conditions) / given_m, stem_anchorage),
            }
            keep_worst(results, rib.case, values)
        return results

    def detail_lines(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[str]:
        wall = frame_of(dims, conditions)
        _, *actions = zip(*self._ribs(wall, loadings, conditions))
        moment_knm, shear_kn, stem_pull_kn_m, slab_pull_kn_m = map(max, actions)
        web_mm, depth_mm = self._rib_section_mm(wall)
        capacity_knm = self._rib_capacity_knm(wall, dims["rib_bars"] * bar_area_mm2(RIB_BAR_MM), conditions)
        joints = [joint_actions(wall, each, conditions, self.behind) for each in loadings]
        joint = max(joints, key=lambda each: float(each.stem_back.moment_knm))
        return [
            f"Slabs span up to {SPACING_M:g} m between ribs, with wl²/12 at a rib and wl²/16 between. "
            f"The upper stem is taken at half its height, and in its top {_TOP_BAND_M:g} m with the loads on its top edge.",
            f"Near their joint, stem and base also bend at right angles to it, with M = {statics.EDGE_MOMENT:g}wl² "
            f"and V = {statics.EDGE_SHEAR:g}w × the clear span. "
            f"The stem's foot has w = {figure(joint.stem_kpa, 1)} kPa. Toe and heel put {figure(joint.base_knm, 1)} kNm on the joint, "
            f"and the stem takes a share of any excess in proportion to thickness³, "
            f"which brings it to {figure(joint.stem_back.moment_knm, 1)} kNm (S5). "
            f"Above that, its front face takes {statics.REVERSE_MOMENT:g}wl² (S4).",
            f"Each rib, {web_mm:.0f} wide with d = {depth_mm:.0f} mm, takes M = {figure(moment_knm, 0)} kNm and V = {figure(shear_kn, 0)} kN. "
            f"{dims['rib_bars']:g} bars of {RIB_BAR_MM:g} mm resist {figure(capacity_knm, 0)} kNm.",
            f"Two-legged ties carry {figure(stem_pull_kn_m, 0)} kN/m from the stem, as well as the shear ({bars_text(dims, 'level_tie')}), "
            f"and {figure(slab_pull_kn_m, 0)} kN/m from the slab ({bars_text(dims, 'upright_tie')}).",
        ]

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        wall = frame_of(dims, conditions)
        count = ribs.rib_count(sited.length_m)
        rib_m = dims["rib_m"][:, 0]
        foot_m = (wall.heel_m if self.behind else wall.toe_m)[:, 0]
        rise_m = sited.mean(sited.height_m - wall.slab_m)
        side_m2 = foot_m * rise_m / 2
        volume_m3 = count * rib_m * side_m2
        formwork_m2 = count * (2 * side_m2 + rib_m * np.hypot(foot_m, rise_m))
        if self.behind:
            in_earth = np.maximum(1 - conditions.criteria.masonry.stone_backing_m / foot_m, 0) ** 2
            shares = {"backfill_stone_m3": 1 - in_earth, "backfill_earth_m3": in_earth}
        else:
            buried = np.clip(sited.mean(sited.toe_depth_m - wall.slab_m) / rise_m, 0, 1)
            shares = {"backfill_earth_m3": 1 - (1 - buried) ** 2}
        return [
            *super().measure(dims, sited, conditions),
            Measure("rcc_m3", "Ribs", volume_m3, rib_m, rise_m, count),
            Measure("formwork_m2", "Ribs", formwork_m2, length_m=rise_m, count=count),
            *(
                Measure(key, "Less ribs", -volume_m3 * share, rib_m, rise_m, -count)
                for key, share in shares.items()
            ),
        ]

    def bars(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Bar]:
        return reinforcement.schedule_bars(dims, sited, conditions, self.behind)

    def bar_pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        return reinforcement.draw_bars(dims, height_m, conditions, self.behind)

    def describe(self, dims: Dims) -> dict[str, str]:
        layers = {
            "S1": "stem",
            "S2": "stem_span",
            "S3": "stem_upper",
            "S4": "stem_upright",
            "S5": "stem_foot",
            "B1": "bottom",
            "B2": "top",
            "B3": "slab_along",
            "R2": "level_tie",
            "R3": "upright_tie",
        }
        rib = {"Rib": f"{dims['rib_m']:.2f}", "R1": f"{dims['rib_bars']:g} of {RIB_BAR_MM:g}"}
        bars = {mark: bars_text(dims, layer) for mark, layer in layers.items()}
        return super().describe(dims) | rib | bars | {"S5 rises": f"{dims['starter_m']:.2f}"}


_COUNTERFORT_TOES = (0.03, 0.07, 0.12, 0.18, 0.25, 0.33, 0.42)  # as shares of the height
_BUTTRESS_TOES = (0.2, 0.25, 0.3, 0.37, 0.45)
_ribbed = partial(RibbedWall, max_height_m=14.0, lowest_m=6.0)
COUNTERFORT = _ribbed("counterfort", "RCC counterfort", "CF", toes_per_height=_COUNTERFORT_TOES)
BUTTRESS = _ribbed("buttress", "RCC buttress", "BU", toes_per_height=_BUTTRESS_TOES, behind=False)
