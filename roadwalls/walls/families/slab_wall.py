"""What reinforced concrete walls on a base slab share: outline, stability, sizing and quantities (TI 18, 19)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwalls.codes.concrete import BLINDING_M, PARAPET_M
from roadwalls.common.arrays import Array, Values, round_up, steps
from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics.cantilever import Action, StemAndSlab, added_stem_forces
from roadwalls.mechanics.earth_pressure import at_rest, rankine_active
from roadwalls.mechanics.loads import WATER_KN_M3, Force, LoadCombination
from roadwalls.mechanics.polygons import area_of, polygon, rectangle
from roadwalls.mechanics.rigid_body import Resultant, resolve
from roadwalls.walls import measuring, trench
from roadwalls.walls.calculation import (
    Calculation,
    base_lines,
    by_case_text,
    factors_lines,
    figure,
    forces_table,
    inputs_table,
    rankine_line,
)
from roadwalls.walls.checks import Results, keep_worst, passes
from roadwalls.walls.conditions import Conditions, embedment_m
from roadwalls.walls.families.bearing import level_base, stability_values, subsoil_calculation
from roadwalls.walls.families.slabs import Slab, chosen_bars, concrete_text, effective_depth_mm, members_table
from roadwalls.walls.measuring import Bar, Measure, SitedPanels, flat_area
from roadwalls.walls.protocol import Dims, FootedType, Piece, Shape, take_rows
from roadwalls.walls.sizing import cheapest_passing, family

_FRONT_SLOPE_CLASSES_DEG = np.array([10.0, 20.0, 90.0])
_KEYS_M = (0.0, 0.3, 0.6, 0.9)
_BASES_PER_HEIGHT = steps(0.44, 1.6, 0.04)
_SLABS_PER_HEIGHT = (0.05, 0.065, 0.08, 0.1, 0.125, 0.16)
# With more steel than this, a thicker member is cheaper.
ECONOMIC_STEEL_PCT = 0.75
# The cost of digging and refilling, as a share of the cost of the same volume of reinforced concrete.
_EARTH_COST = 0.04


class Loading(NamedTuple):
    """The forces on a wall in one load combination, and their resultants."""

    load: LoadCombination
    forces: list[Force]
    base: Resultant
    plane: Resultant  # the plane of sliding: the base, or the level of the key's tip
    passive_kn: Array


def frame_of(dims: Dims, conditions: Conditions) -> StemAndSlab:
    criteria = conditions.criteria
    return _frame(dims, dims["height_m"])._replace(
        gamma_kn_m3=criteria.concrete.gamma_kn_m3,
        parapet_m=PARAPET_M,
        parapet_kn=criteria.loads.parapet_kn_m,
        stem_loads=conditions.stem_loads,
    )


def _frame(dims: Dims, height_m: Values) -> StemAndSlab:
    return StemAndSlab(
        height_m,
        base_m=dims["base_width_m"],
        slab_m=dims["slab_m"],
        toe_m=dims["toe_m"],
        stem_base_m=dims["stem_m"],
        stem_top_m=dims["top_width_m"],
        gamma_kn_m3=0,
    )


def envelope(actions: Sequence[tuple[LoadCombination, Action]]) -> dict[str, Action]:
    """Return the maximum moment and the maximum absolute shear in each load case. A negative moment counts as zero."""
    worst: dict[str, Action] = {}
    for load, (moment_knm, shear_kn) in actions:
        before = worst.get(load.case, Action(np.zeros(()), np.zeros(())))
        worst[load.case] = Action(
            np.maximum(before.moment_knm, moment_knm), np.maximum(before.shear_kn, np.abs(shear_kn))
        )
    return worst


def is_economic(slab: Slab, conditions: Conditions) -> Array:
    depth_mm = effective_depth_mm(slab.thickness_m, conditions)
    return slab.needed_mm2(conditions) <= 10 * ECONOMIC_STEEL_PCT * depth_mm


def _passive_kn(dims: Dims, conditions: Conditions, load: LoadCombination, base: Resultant) -> Array:
    """The passive force on the shear key."""
    ground, key_m, water_m = conditions.ground, dims["key_m"], conditions.fill.water_depth_m
    phi_deg = load.factors.design_angle_deg(ground.phi_deg)
    if conditions.criteria.concrete.shear_key == "bearing":
        return statics.textbook_passive_kn(frame_of(dims, conditions), base, key_m, phi_deg)
    flooded = False if water_m is None else water_m < dims["height_m"] + key_m
    gamma_kn_m3 = (ground.gamma_kn_m3 - WATER_KN_M3 * flooded) * (1 + load.kv)
    # An earthquake tilts gravity, which steepens the fall in front.
    fall_deg = conditions.front_slope_deg + np.degrees(np.arctan2(load.kh, 1 + load.kv))
    cover_m = embedment_m(dims["height_m"], conditions)
    return statics.key_passive_kn(key_m, cover_m, gamma_kn_m3, phi_deg, fall_deg)


@dataclass(frozen=True, eq=False)
class SlabWall(FootedType):
    """A reinforced concrete type with a thin stem on a base slab."""

    lowest_m: float
    toes_per_height: tuple[float, ...]

    built_of = "rcc"
    main_items = ("rcc_m3", "steel_kg", "formwork_m2")
    has_thin_stem = True
    parapet_material = "rcc"

    @abstractmethod
    def stem_slab(self, wall: StemAndSlab, conditions: Conditions) -> Slab:
        """Return the stem at its lowest point, as a `Slab` with the moment and shear there."""

    @abstractmethod
    def base_slabs(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[Slab]: ...

    @abstractmethod
    def add_details(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> dict[str, Array]:
        """Return the extra dims that describe the rest of the reinforcement, once the main bars are in `dims`."""

    @abstractmethod
    def detail_shares(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> Results: ...

    @abstractmethod
    def detail_lines(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[str]: ...

    @abstractmethod
    def bars(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Bar]:
        """The bar schedule. Here `dims` have one value for each panel."""

    @abstractmethod
    def bar_pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]: ...

    def rib_forces(self, wall: StemAndSlab, conditions: Conditions, load: LoadCombination) -> list[Force]:
        return []

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.criteria.concrete.gamma_kn_m3

    def front_slope_class_deg(self, fall_deg: Array, conditions: Conditions) -> Array:
        return _FRONT_SLOPE_CLASSES_DEG[np.searchsorted(_FRONT_SLOPE_CLASSES_DEG, fall_deg)]

    def reach_m(self, dims: Dims, height_m: Values) -> Values:
        return dims["toe_m"] + dims["stem_m"] - dims["top_width_m"]

    def shape(self, dims: Dims, height_m: Values) -> Shape:
        wall = _frame(dims, height_m)
        back = polygon(
            (wall.base_m, 0), (wall.base_m, wall.slab_m), (wall.back_m, wall.slab_m), (wall.back_m, height_m)
        )
        return Shape(statics.outline(wall, dims["key_m"], dims["stem_m"]), back)

    def loadings(self, dims: Dims, conditions: Conditions) -> list[Loading]:
        wall = frame_of(dims, conditions)
        key_m = dims["key_m"]
        found = []
        for load in conditions.heel_combinations:
            ribs = self.rib_forces(wall, conditions, load)
            forces = [*statics.wall_forces(wall, conditions.fill, load), *ribs]
            plane = base = statics.on_base(wall, forces)
            if np.any(key_m):
                at_tip = statics.at_key_tip(wall, conditions.fill, load, key_m, conditions.ground.gamma_kn_m3)
                plane = resolve([*at_tip, *ribs], (wall.base_m, -key_m), (0.0, -key_m))
            found.append(Loading(load, forces, base, plane, _passive_kn(dims, conditions, load, base)))
        return found

    def _stability(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> Results:
        results: Results = {}
        for load, _, base, plane, passive_kn in loadings:
            sliding = plane.sliding(conditions.footing.base_friction(load), passive_kn)
            values = stability_values(
                level_base(dims, load, base), sliding, np.maximum(*base.pressures_kpa), conditions
            )
            keep_worst(results, load.case, values)
        return results

    def slabs(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[Slab]:
        key_m, on_key = dims["key_m"], []
        for each in loadings:
            # The key takes the larger of the passive force and the shear that base friction does not resist.
            left_kn = each.base.shear_kn - conditions.footing.base_friction(each.load) * each.base.normal_kn
            push_kn = np.maximum(each.passive_kn, left_kn) * (key_m > 0)
            on_key.append((each.load, Action(push_kn * key_m * 2 / 3, push_kn)))
        return [
            self.stem_slab(frame_of(dims, conditions), conditions),
            *self.base_slabs(dims, loadings, conditions),
            Slab("key", "key", dims["stem_m"], envelope(on_key)),
        ]

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        loadings = self.loadings(dims, conditions)
        results = self._stability(dims, loadings, conditions)
        for slab in self.slabs(dims, loadings, conditions):
            slab.add_checks(results, dims, conditions)
        return results | self.detail_shares(dims, loadings, conditions)

    def _reinforce(self, dims: Dims, conditions: Conditions) -> tuple[dict[str, Array], Array]:
        """Return the sections with their bars chosen, and whether each needs at most ECONOMIC_STEEL_PCT of steel, apart from short bars."""
        loadings = self.loadings(dims, conditions)
        whole = dict(dims)
        lean = np.ones((), dtype=bool)
        needed_mm2: dict[str, Array] = {}
        for slab in self.slabs(dims, loadings, conditions):
            # A layer of bars that runs through several sections is sized for the worst of them.
            needed_mm2[slab.layer] = np.maximum(slab.needed_mm2(conditions), needed_mm2.get(slab.layer, 0))
            whole |= chosen_bars(slab.layer, needed_mm2[slab.layer], slab.widest_mm)
            lean = lean & (slab.short or is_economic(slab, conditions))
        return whole | self.add_details(whole, loadings, conditions), lean

    def _stems_m(self, heights_m: Array, top_m: float, conditions: Conditions) -> Array:
        """Return, for each height, the thinnest stem that needs at most ECONOMIC_STEEL_PCT of steel, or else the thickest tried."""
        others = {"top_width_m": top_m, "toe_m": 0, "base_width_m": 9, "slab_m": 0.3}
        dims = family(height_m=heights_m, stem_m=steps(0.25, 2.0, 0.05), **others)

        def is_thick_enough(some: Dims) -> Array:
            return is_economic(self.stem_slab(frame_of(some, conditions), conditions), conditions)

        return cheapest_passing(dims, dims["stem_m"], is_thick_enough)["stem_m"]

    def _candidates(self, conditions: Conditions) -> tuple[dict[str, Array], Array]:
        """Every section that may be tried at each height, and its relative cost."""
        heights_m = steps(self.lowest_m, self.max_height_m, 1.0)
        rule = conditions.criteria.concrete.shear_key
        is_gentle = conditions.front_slope_deg < conditions.ground.phi_deg
        keyed = rule == "bearing" or (rule == "rankine" and is_gentle)
        top_width_m = 0.2 if self.max_height_m <= 8 else 0.25
        dims = family(
            height_m=heights_m,
            base_width_m=_BASES_PER_HEIGHT,
            toe_m=self.toes_per_height,
            slab_m=_SLABS_PER_HEIGHT,
            key_m=_KEYS_M if keyed else 0,
            top_width_m=top_width_m,
            heel_drop_m=0,
        )
        height_m = dims["height_m"]
        for name, step_m in (("base_width_m", 0.1), ("toe_m", 0.1), ("slab_m", 0.05)):
            dims[name] = round_up(dims[name] * height_m, step_m)
        dims["slab_m"] = np.maximum(dims["slab_m"], 0.3)
        dims["least_height_m"] = dims["slab_m"] + 0.3
        stems_m = self._stems_m(heights_m, top_width_m, conditions)
        dims["stem_m"] = np.broadcast_to(stems_m[:, None], height_m.shape)
        area_m2 = area_of(self.shape(dims, height_m).outline).area_m2
        # On a slope a longer toe makes a taller wall, whose section grows about as its height squared.
        taller_m = dims["toe_m"] * np.tan(np.radians(min(conditions.front_slope_deg, 35)))
        cost = (area_m2 + _EARTH_COST * dims["base_width_m"] * height_m) * (1 + 2 * taller_m / height_m)
        return dims, np.where(_frame(dims, height_m).heel_m >= 0.15 * height_m, cost, np.inf)

    def size(self, conditions: Conditions) -> Dims:
        def passing(some: Dims) -> Array:
            good = passes(self._stability(some, self.loadings(some, conditions), conditions), conditions)
            if good.any():
                whole, lean = self._reinforce(take_rows(some, good), conditions)
                good[good.copy()] = lean & passes(self.check(whole, conditions), conditions)
            return good

        return self._reinforce(cheapest_passing(*self._candidates(conditions), passing), conditions)[0]

    def mean_pressure_kpa(self, dims: Dims, conditions: Conditions) -> Array:
        loadings, first_case = self.loadings(dims, conditions), conditions.code.case_names[0]
        static = [each.base.vertical_kn for each in loadings if each.load.case == first_case]
        return np.maximum.reduce(static) / dims["base_width_m"]

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        section = self.shape(dims, sited.height_m)
        base_m = dims["base_width_m"]
        slab_m = dims["slab_m"]
        key_m = dims["key_m"]
        key_x_m = dims["toe_m"] + dims["stem_m"] / 2
        dug = trench.excavation(sited, section, conditions, under_m=BLINDING_M)
        blinding = flat_area(BLINDING_M * (base_m - dims["stem_m"] * (key_m > 0)), base_m / 2)
        for_key = flat_area(np.maximum(key_m - BLINDING_M, 0) * dims["stem_m"], key_x_m)
        return [
            *dug,
            sited.volume(dug[-1].key if conditions.in_rock else dug[0].key, "Key", for_key, key_m - BLINDING_M),
            sited.volume("pcc_148_m3", "Blinding", blinding, BLINDING_M),
            sited.volume("rcc_m3", "Base slab", area_of(rectangle(0, 0, base_m, slab_m)), slab_m),
            sited.volume("rcc_m3", "Stem", area_of(section.outline, slab_m), sited.height_m - slab_m),
            sited.volume("rcc_m3", "Key", flat_area(key_m * dims["stem_m"], key_x_m), key_m),
            *measuring.formwork(sited, statics.outline(_frame(dims, sited.height_m))),
            *measuring.steel(self.bars(take_rows(dims, np.s_[:, 0]), sited, conditions), conditions),
            *trench.backfill(sited, section, conditions),
            measuring.weep_holes(sited, slab_m, conditions),
            *measuring.roadside(sited, dims["height_m"]),
        ]

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        toe_m, base_m = dims["toe_m"], dims["base_width_m"]
        beds = [(0, toe_m), (toe_m + dims["stem_m"], base_m)] if dims["key_m"] else [(0, base_m)]
        blinding = (rectangle(from_m, -BLINDING_M, to_m, 0) for from_m, to_m in beds if to_m > from_m)
        return [
            *(Piece("concrete", each, label="Blinding, PCC 1:4:8") for each in blinding),
            Piece("rcc", self.shape(dims, height_m).outline, label=concrete_text(conditions)),
            *self.bar_pieces(dims, height_m, conditions),
        ]

    def describe(self, dims: Dims) -> dict[str, str]:
        sizes = {
            "Toe": "toe_m",
            "Slab": "slab_m",
            "Stem foot": "stem_m",
            "Stem top": "top_width_m",
            "Key": "key_m",
        }
        return {label: f"{dims[name]:.2f}" for label, name in sizes.items()}

    def calculation(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        loadings = self.loadings(dims, conditions)
        wall = f"{self.title}, {self.gamma_kn_m3(conditions):g} kN/m³, with a {PARAPET_M:g} m parapet"
        tables = [inputs_table(conditions, self.shape(dims, dims["height_m"]).outline, wall)]
        for load, forces, base, plane, passive_kn in loadings:
            friction = conditions.footing.base_friction(load)
            lines = base_lines(base, friction)
            if dims["key_m"]:
                lines[1] = (
                    f"At the key's tip, including the ground beside the key: N = {figure(plane.normal_kn)} kN, "
                    f"T = {figure(plane.shear_kn)} kN, passive {figure(passive_kn)} kN {_passive_basis(conditions)}. "
                    + base_lines(plane, friction, float(passive_kn))[1]
                )
            lines = [*factors_lines(load, conditions), rankine_line(conditions.fill, load), *lines]
            tables.append(forces_table(load, forces, base, lines))
        slabs = [
            slab for slab in self.slabs(dims, loadings, conditions) if slab.member != "key" or dims["key_m"]
        ]
        tables += subsoil_calculation([level_base(dims, each.load, each.base) for each in loadings], conditions)
        tables += stem_loads_calculation(frame_of(dims, conditions), conditions)
        return [*tables, members_table(slabs, dims, conditions, self.detail_lines(dims, loadings, conditions))]


def _passive_basis(conditions: Conditions) -> str:
    if conditions.criteria.concrete.shear_key == "bearing":
        return "from Kp × bearing pressure"
    return f"by Rankine, for ground in front that falls at up to {conditions.front_slope_deg:g}°"


def stem_loads_calculation(wall: StemAndSlab, conditions: Conditions) -> list[Calculation]:
    load = max(conditions.combinations, key=lambda each: each.factors.stem_loads)
    phi_deg = conditions.fill.design_values(load).phi_deg
    forces = added_stem_forces(wall, conditions.fill, load, wall.stem_m)
    if not forces:
        return []
    rows: list[tuple[str, ...]] = []
    total_kn = total_knm = 0.0
    for force in forces:
        size_kn, arm_m = force.outward_kn, force.z_m - wall.slab_m
        rows.append((force.name, figure(size_kn), figure(arm_m, 3), figure(size_kn * arm_m)))
        total_kn, total_knm = total_kn + size_kn, total_knm + size_kn * arm_m
    rows.append(("Total", figure(total_kn), "", figure(total_knm)))
    factors = by_case_text(conditions, lambda case: case.load_factors["stem_loads"].value)
    lines = [
        f"These act together, with load factors of {factors}. The table is for this combination: {load.title}. "
        "They affect the members, and not the width of the base."
    ]
    if wall.stem_loads.compaction:
        lines.append(
            f"Compaction raises the pressure from Ka = {figure(rankine_active(phi_deg), 4)} "
            f"to K0 = 1 − sin φ = {figure(at_rest(phi_deg), 4)}."
        )
    columns = ("Load", "H kN", "Above the slab, m", "M kNm")
    return [Calculation("Added on the stem (IPS 7.5)", columns, rows, tuple(lines))]
