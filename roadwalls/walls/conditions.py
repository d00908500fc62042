"""The ground, fill and loads that a section is designed for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadwalls.codes import soils
from roadwalls.codes.concrete import GRADES, STEELS
from roadwalls.codes.design_code import DesignCode, LoadCase, design_code
from roadwalls.codes.masonry import STEP_IN_ROCK_M, STEP_IN_SOIL_M
from roadwalls.common.arrays import Values
from roadwalls.errors import InputError, OutOfRangeError, listed
from roadwalls.mechanics.bearing import MAX_PHI_DEG
from roadwalls.mechanics.concrete import ConcreteCode
from roadwalls.mechanics.earth_pressure import coulomb_active
from roadwalls.mechanics.gravity import Footing
from roadwalls.mechanics.ground import GroundProfile, Material
from roadwalls.mechanics.loads import LoadCombination, PartialFactors
from roadwalls.mechanics.thrust import Fill, StemLoads
from roadwalls.settings.design import STIFFNESS_KEYS, Ground, GroundFigures
from roadwalls.settings.project import Criteria, Settings
from roadwalls.site.ground import ground_profile


@dataclass(frozen=True)
class Conditions:
    """Everything that a section's design depends on, apart from its type and its height."""

    criteria: Criteria
    code: DesignCode
    profile: GroundProfile
    fill: Fill
    kh: float
    kv: float
    kh_basis: str
    # The steepest fall of the ground in front of the toe, for walls that take passive resistance from it.
    front_slope_deg: float = 90.0
    # The maximum depth of ground that counts over the toe, for a wall that is not founded by the usual rules.
    known_cover_m: float = math.inf
    has_traffic: bool = True
    working_space_m: float = 0.0
    type_step_m: float | None = None  # where walls are built from type sections

    @property
    def dug_behind_m(self) -> float:
        """The distance from the heel to the back of the trench."""
        return self.criteria.masonry.stone_backing_m + self.working_space_m

    @property
    def max_step_m(self) -> float:
        return self.criteria.foundation.max_step_m or (STEP_IN_ROCK_M if self.in_rock else STEP_IN_SOIL_M)

    @property
    def in_rock(self) -> bool:
        return self.profile.is_all_rock

    @property
    def wet(self) -> bool:
        return self.criteria.ground.wet or self.water_declared

    @property
    def water_declared(self) -> bool:
        return self.profile.water is not None

    @property
    def ground(self) -> Material:
        """The material that a wall's base is checked on: the weakest soil, or the weakest rock if there is no soil."""
        return self.profile.under_a_base

    @property
    def computes_bearing(self) -> bool:
        return self.criteria.ground.bearing_method == "is_6403"

    @property
    def limits_pressure(self) -> bool:
        """Whether base pressure is checked against a safe pressure. With IS 6403, it is checked only if the user set one, or a preset."""
        return not self.computes_bearing or any(
            each.bearing_kpa or each.bearing_preset for each in soil_tables(self.criteria.ground)
        )

    @property
    def settles(self) -> bool:
        """Whether settlement is computed. The stiffness settings describe soil, so a zone of rock ignores them."""
        return not self.in_rock and any(getattr(self.criteria.ground, name) for name in STIFFNESS_KEYS)

    @property
    def footing(self) -> Footing:
        return Footing(self.ground.base_friction, self.ground.phi_deg, self.ground.gamma_kn_m3)

    @cached_property
    def combinations(self) -> tuple[LoadCombination, ...]:
        """Every load combination of every case, in the design code's order. Two that are alike are given once."""
        found = (load for case in self.code.cases for load in self._combinations_of(case))
        return tuple({load[1:]: load for load in found}.values())

    def _combinations_of(self, case: LoadCase) -> Iterator[LoadCombination]:
        figures = {**case.load_factors, **case.strength_factors}
        factors = PartialFactors._make(figures[name].value for name in PartialFactors._fields)
        traffic_kpa = self.traffic_m(case) * self.fill.gamma_kn_m3 * factors.traffic
        kh, kv = (each * figures["earthquake"].value for each in (self.kh, self.kv))
        for each in case.combinations:
            surcharge_kpa = traffic_kpa * each.traffic
            yield LoadCombination(each.title, case.name, surcharge_kpa, kh, kv * each.kv, factors=factors)

    @cached_property
    def weakest_fill(self) -> Fill:
        """The fill, with the design values of the combination that gives it the lowest φ. It is for sizes that all load cases share."""
        return min((self.fill.design_values(load) for load in self.combinations), key=lambda fill: fill.phi_deg)

    def traffic_m(self, case: LoadCase) -> float:
        """The traffic in one case, as a depth of fill, before its load factor."""
        return case.traffic_m.value if self.has_traffic else 0.0

    @property
    def heel_combinations(self) -> tuple[LoadCombination, ...]:
        """Every combination, and then each one that has traffic again, with the traffic also over the heel, where it may help or harm."""
        over = (
            load._replace(title=f"{load.title}, traffic over the heel", on_heel=True)
            for load in self.combinations
            if load.surcharge_kpa
        )
        return (*self.combinations, *over)

    @cached_property
    def loaded_combinations(self) -> tuple[tuple[LoadCombination, ...], ...]:
        """For each load case, its combinations with traffic, or all of them if none has traffic. Slips and embedded walls use these."""
        by_case = ([load for load in self.combinations if load.case == name] for name in self.code.case_names)
        return tuple(tuple(load for load in loads if load.surcharge_kpa) or tuple(loads) for loads in by_case)

    @property
    def stem_loads(self) -> StemLoads:
        loads = self.criteria.loads
        return StemLoads(loads.ice_kn_m, loads.swelling_kpa, loads.compaction)

    @property
    def concrete_code(self) -> ConcreteCode:
        concrete = self.criteria.concrete
        return ConcreteCode(GRADES[concrete.grade], STEELS[concrete.steel], concrete.method == "limit_state")

    def member_factor(self, case: str) -> float:
        """Return the factor on a concrete member's forces: 1 in limit state design, or else one that allows for a case's higher stresses."""
        return 1.0 if self.concrete_code.limit_state else self.code.case(case).strength_factor("working_stress")

    def limit(self, check: str, case: str) -> float:
        limit = self.code.case(case).limit(check)
        return self.ground.bearing_kpa * limit if check == "bearing" else limit

    def checks_settlement(self, case: str) -> bool:
        return self.settles and "settlement" in self.code.case(case).limits


def embedment_m(height_m: Values, conditions: Conditions) -> Values:
    """The minimum depth of ground over the toe. In soil it is from TI 10.1; in rock it is this program's rule."""
    rules = conditions.criteria.foundation
    if conditions.in_rock:
        return np.full(np.shape(height_m), rules.rock_depth_m)
    return np.maximum(rules.soil_depth_m, 0.1 * height_m + 0.3)


def water_below_top_m(profile: GroundProfile) -> float | None:
    """Return the water table's depth below the wall's top, or None if there is no water table or it is measured from another level."""
    water = profile.water
    return water.value_m if water and water.measured_from == "wall_top" else None


def soil_tables(ground: Ground) -> Sequence[GroundFigures]:
    """Return the settings of each soil layer; or of each rock layer if none is soil; or `ground` itself if it lists no layers."""
    return [each for each in ground.layer if each.kind == "soil"] or ground.layer or [ground]


def _require_tested_soil(ground: GroundFigures) -> None:
    asked = 'ground.bearing_method = "is_6403"'
    otherwise = 'set ground.bearing_method = "safe_pressure" there'
    if ground.kind == "rock":
        raise InputError(
            f"{asked} is for soil. Rock takes a safe pressure (TI 9.1, 9.3): {otherwise}.",
            "ground.bearing_method",
        )
    names = ("phi_deg", "cohesion_kpa", "gamma_kn_m3")
    if lacking := [f"ground.{name}" for name in names if getattr(ground, name) is None]:
        raise InputError(
            f"{asked} needs tested soil (TI 9.1), and takes no default or preset. "
            f"Set {listed(lacking)}; or, where the soil is untested, {otherwise}.",
            *lacking,
            "ground.bearing_method",
        )
    if (ground.phi_deg or 0) > MAX_PHI_DEG:
        raise InputError(
            f"{asked} stops at a φ of {MAX_PHI_DEG:g}°. Lower ground.phi_deg, or {otherwise}.",
            "ground.phi_deg",
            "ground.bearing_method",
        )


def conditions_of(settings: Criteria) -> Conditions:
    """The conditions that a project's or a zone's settings describe."""
    criteria = Criteria.model_construct(**{name: getattr(settings, name) for name in Criteria.model_fields})
    if criteria.ground.bearing_method == "is_6403":
        for table in soil_tables(criteria.ground):
            _require_tested_soil(table)
    phi_deg, gamma_kn_m3, delta_deg = soils.backfill_figures(criteria.backfill)
    profile, saturated_kn_m3 = ground_profile(criteria.ground), gamma_kn_m3 + soils.SATURATION_KN_M3
    fill = Fill(
        phi_deg,
        gamma_kn_m3,
        delta_deg,
        saturated_kn_m3=saturated_kn_m3,
        water_depth_m=water_below_top_m(profile),
    )
    kh, kv, basis = soils.earthquake_figures(criteria.loads)
    try:
        coulomb_active(phi_deg, delta_deg, kh=kh, kv=-kv)
    except OutOfRangeError:
        raise InputError(
            f"loads.kh = {kh:g} with kv = {kv:g} is more than a backfill of φ {phi_deg:g}° can stand even when level: "
            "Mononobe-Okabe has no solution. Lower loads.kh, or raise backfill.phi_deg."
            + (f" kh is from {basis}." if criteria.loads.kh is None and kh else ""),
            "loads.kh",
            "backfill.phi_deg",
        ) from None
    conditions = Conditions(criteria, design_code(settings), profile, fill, kh, kv, kh_basis=basis)
    if not isinstance(settings, Settings):
        return conditions
    return replace(
        conditions, working_space_m=settings.estimate.working_space_m, type_step_m=settings.walls.type_step_m
    )
