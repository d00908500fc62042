"""The ground, fill and loads that a section is designed for, as plain figures."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from roadwalls.codes import soils
from roadwalls.codes.checks import limit_of
from roadwalls.codes.concrete import GRADES, STEELS
from roadwalls.codes.masonry import STEP_IN_ROCK_M, STEP_IN_SOIL_M
from roadwalls.errors import InputError, OutOfRangeError, listed
from roadwalls.mechanics.bearing import MAX_PHI_DEG
from roadwalls.mechanics.concrete import Code
from roadwalls.mechanics.earth_pressure import coulomb_active
from roadwalls.mechanics.gravity import Footing
from roadwalls.mechanics.rigid_body import LoadCase
from roadwalls.mechanics.stem_loads import StemLoads
from roadwalls.mechanics.thrust import Fill
from roadwalls.settings.design import STIFFNESS_KEYS, WATER_KEYS, Ground
from roadwalls.settings.project import Criteria, Settings


class LoadCases(NamedTuple):
    with_traffic: LoadCase
    no_traffic: LoadCase
    kv_down: LoadCase
    kv_up: LoadCase


@dataclass(frozen=True)
class Conditions:
    criteria: Criteria
    ground: soils.Soil
    fill: Fill
    kh: float
    kv: float
    kh_basis: str
    # The steepest fall of the ground in front of the toe, for walls that lean on it.
    front_slope_deg: float = 90.0
    # The most ground that may be counted over the toe, for a wall that is not founded by the usual rules.
    known_cover_m: float = math.inf
    working_space_m: float = 0.0
    type_step_m: float | None = None  # where walls are built from type sections

    @property
    def dug_behind_m(self) -> float:
        """From the heel to the back of the trench."""
        return self.criteria.masonry.stone_backing_m + self.working_space_m

    @property
    def max_step_m(self) -> float:
        return self.criteria.foundation.max_step_m or (STEP_IN_ROCK_M if self.in_rock else STEP_IN_SOIL_M)

    @property
    def in_rock(self) -> bool:
        return self.criteria.ground.kind == "rock"

    @property
    def wet(self) -> bool:
        return self.criteria.ground.wet or self.water_declared

    @cached_property
    def water_declared(self) -> bool:
        return any(getattr(self.criteria.ground, name) is not None for name in WATER_KEYS)

    @property
    def rock_depth_m(self) -> float | None:
        """Where soil lies on rock."""
        return None if self.in_rock else self.criteria.ground.rock_depth_m

    @property
    def computes_bearing(self) -> bool:
        return self.criteria.ground.bearing_method == "is_6403"

    @property
    def limits_pressure(self) -> bool:
        """Computed bearing takes the place of an assumed safe pressure, but not of one that the project states."""
        ground = self.criteria.ground
        return not self.computes_bearing or bool(ground.bearing_kpa or ground.bearing_preset)

    @property
    def settles(self) -> bool:
        """A stiffness is the soil's, so a zone of rock does not inherit it."""
        return not self.in_rock and any(getattr(self.criteria.ground, name) for name in STIFFNESS_KEYS)

    @property
    def footing(self) -> Footing:
        return Footing(self.ground.base_friction, self.ground.phi_deg, self.ground.gamma_kn_m3)

    @cached_property
    def load_cases(self) -> LoadCases:
        loads, gamma_kn_m3 = self.criteria.loads, self.fill.gamma_kn_m3
        shaken_kpa = loads.traffic_earthquake_m * gamma_kn_m3
        return LoadCases(
            LoadCase("Static, with traffic", "static", loads.traffic_m * gamma_kn_m3),
            LoadCase("Static, no traffic", "static"),
            LoadCase("Earthquake, kv down", "earthquake", shaken_kpa, kh=self.kh, kv=self.kv),
            LoadCase("Earthquake, kv up", "earthquake", shaken_kpa, kh=self.kh, kv=-self.kv),
        )

    @property
    def heel_load_cases(self) -> tuple[LoadCase, ...]:
        """For a wall that carries fill: traffic on that fill counts only where it harms, so both are tried."""
        over = (
            load._replace(title=f"{load.title}, traffic over the heel", on_heel=True)
            for load in self.load_cases
            if load.surcharge_kpa
        )
        return (*self.load_cases, *over)

    @property
    def stem_loads(self) -> StemLoads:
        loads = self.criteria.loads
        return StemLoads(loads.ice_kn_m, loads.swelling_kpa, loads.compaction)

    @property
    def code(self) -> Code:
        concrete = self.criteria.concrete
        return Code(GRADES[concrete.grade], STEELS[concrete.steel], concrete.method == "limit_state")

    def limit(self, name: str, case: str) -> float:
        return limit_of(name, case, self.criteria.limits, self.ground.bearing_kpa)


def _require_tested_soil(ground: Ground) -> None:
    asked = 'ground.bearing_method = "is_6403"'
    otherwise = 'set ground.bearing_method = "safe_pressure" there'
    if ground.kind == "rock":
        raise InputError(f"{asked} is for soil. Rock takes a safe pressure (TI 9.1, 9.3): {otherwise}.")
    names = ("phi_deg", "cohesion_kpa", "gamma_kn_m3")
    if lacking := [f"ground.{name}" for name in names if getattr(ground, name) is None]:
        raise InputError(
            f"{asked} needs tested soil (TI 9.1), and takes no default or preset. "
            f"Set {listed(lacking)}; or, where the soil is untested, {otherwise}."
        )
    if (ground.phi_deg or 0) > MAX_PHI_DEG:
        raise InputError(f"{asked} stops at a φ of {MAX_PHI_DEG:g}°. Lower ground.phi_deg, or {otherwise}.")


def conditions_of(settings: Criteria) -> Conditions:
    criteria = Criteria.model_construct(**{name: getattr(settings, name) for name in Criteria.model_fields})
    if criteria.ground.bearing_method == "is_6403":
        _require_tested_soil(criteria.ground)
    phi_deg, gamma_kn_m3, delta_deg = soils.backfill_figures(criteria.backfill)
    fill = Fill(
        phi_deg,
        gamma_kn_m3,
        delta_deg,
        saturated_kn_m3=gamma_kn_m3 + soils.SATURATION_KN_M3,
        water_depth_m=criteria.ground.water_depth_m,
    )
    kh, kv, basis = soils.earthquake_figures(criteria.loads)
    try:
        coulomb_active(phi_deg, delta_deg, kh=kh, kv=-kv)
    except OutOfRangeError:
        raise InputError(
            f"loads.kh = {kh:g} with kv = {kv:g} is more than a backfill of φ {phi_deg:g}° can stand even when level: "
            "Mononobe-Okabe has no solution. Lower loads.kh, or raise backfill.phi_deg."
            + (f" kh is from {basis}." if criteria.loads.kh is None and kh else "")
        ) from None
    conditions = Conditions(
        criteria, ground=soils.ground_figures(criteria.ground), fill=fill, kh=kh, kv=kv, kh_basis=basis
    )
    if not isinstance(settings, Settings):
        return conditions
    return replace(
        conditions, working_space_m=settings.estimate.working_space_m, type_step_m=settings.walls.type_step_m
    )
