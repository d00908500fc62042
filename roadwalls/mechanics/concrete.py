"""Reinforced concrete to IS 456, by limit state or working stress: singly reinforced slabs and beams, and round piles.

Moments and shears are unfactored, in kNm and kN, and sizes are in mm. The formulas are not checked against the original code.
"""

from typing import NamedTuple

import numpy as np

from roadwalls.codes import concrete as rules
from roadwalls.codes.concrete import ConcreteGrade, Steel
from roadwalls.common.arrays import Array, Values, ratio

STRIP_MM = 1000.0
_CRUSHING_STRAIN, _PEAK_STRAIN = 0.0035, 0.002
_STEEL_MODULUS_MPA = 200_000.0
_AROUND = np.pi * (np.arange(90) + 0.5) / 90


class ConcreteCode(NamedTuple):
    grade: ConcreteGrade
    steel: Steel
    limit_state: bool

    @property
    def load_factor(self) -> float:
        """Return the factor on moments and shears: 1.5 by limit state, and 1 by working stress [IS 456]."""
        return rules.LOAD_FACTOR if self.limit_state else 1.0

    @property
    def steel_stress_mpa(self) -> float:
        """Return the steel's design stress in MPa: 0.87 fy, or its permissible stress [IS 456]."""
        return 0.87 * self.steel.fy_mpa if self.limit_state else self.steel.working_mpa

    @property
    def modular_ratio(self) -> float:
        """Return the modular ratio m = 280 / (3 σcbc) of the working stress method [IS 456]."""
        return 280 / (3 * self.grade.working_mpa)

    @property
    def neutral_axis(self) -> float:
        """Return the maximum depth of the neutral axis as a share of d: xu,max / d, or the balanced k [IS 456]."""
        concrete_mpa = self.modular_ratio * self.grade.working_mpa
        return self.steel.xu_max if self.limit_state else concrete_mpa / (concrete_mpa + self.steel.working_mpa)

    @property
    def balanced_lever(self) -> float:
        """Return the lever arm of a balanced section as a share of d, which is j [IS 456]."""
        return 1 - self.neutral_axis * (0.42 if self.limit_state else 1 / 3)

    @property
    def moment_factor_mpa(self) -> float:
        """Return the maximum M / (b d²) of a singly reinforced section, in MPa [IS 456]."""
        mean_mpa = 0.36 * self.grade.fck_mpa if self.limit_state else self.grade.working_mpa / 2
        return mean_mpa * self.neutral_axis * self.balanced_lever

    @property
    def development_diameters(self) -> float:
        """Return the development length of a deformed bar, in bar diameters [IS 456 26.2.1]."""
        bond_mpa = self.grade.bond_mpa if self.limit_state else self.grade.working_bond_mpa
        return self.steel_stress_mpa / (4 * rules.DEFORMED_BAR_BOND * bond_mpa)

    @property
    def max_shear_mpa(self) -> float:
        """Return the maximum shear stress τc,max in MPa, even with stirrups [IS 456 Tables 20 and 24]."""
        return self.grade.max_shear_mpa[0 if self.limit_state else 1]

    def depth_required_mm(self, moment_knm: Values, width_mm: Values = STRIP_MM) -> Array:
        """Return the effective depth in mm of the balanced section for a moment [IS 456 38.1 or B-1]."""
        return np.sqrt(self.load_factor * moment_knm * 1e6 / (self.moment_factor_mpa * width_mm))

    def steel_required_mm2(self, moment_knm: Values, depth_mm: Values, width_mm: Values = STRIP_MM) -> Array:
        """Return the tension steel in mm² for a moment. It is infinite where the section is too shallow [IS 456 38.1 or B-1]."""
        lever: Values = self.balanced_lever
        design_nmm = self.load_factor * moment_knm * 1e6
        if self.limit_state:
            used = design_nmm / (0.87 * self.grade.fck_mpa * width_mm * depth_mm**2)
            lever = (1 + np.sqrt(np.abs(1 - 4 * used))) / 2
        deep_enough = depth_mm >= self.depth_required_mm(moment_knm, width_mm)
        return np.where(deep_enough, design_nmm / (self.steel_stress_mpa * lever * depth_mm), np.inf)

    def moment_capacity_knm(self, steel_mm2: Values, depth_mm: Values, width_mm: Values = STRIP_MM) -> Array:
        """Return the unfactored moment in kNm that the section can carry [IS 456 38.1 or B-1]."""
        lever: Values = self.balanced_lever
        if self.limit_state:
            used = steel_mm2 * self.steel.fy_mpa / (self.grade.fck_mpa * width_mm * depth_mm)
            lever = np.maximum(1 - used, 0.5)
        by_steel = self.steel_stress_mpa * steel_mm2 * lever * depth_mm
        return np.minimum(by_steel, self.moment_factor_mpa * width_mm * depth_mm**2) / (1e6 * self.load_factor)

    def shear_stress_mpa(self, shear_kn: Values, depth_mm: Values, width_mm: Values = STRIP_MM) -> Array:
        """Return the nominal shear stress τv = V / (b d) in MPa, with the load factor [IS 456 40 or B-5]."""
        return self.load_factor * shear_kn * 1e3 / (width_mm * depth_mm)

    @property
    def _shear_table_mpa(self) -> tuple[float, ...]:
        return self.grade.shear_mpa if self.limit_state else self.grade.working_shear_mpa

    def shear_strength_mpa(self, steel_mm2: Values, depth_mm: Values, width_mm: Values = STRIP_MM) -> Array:
        """Return the concrete's shear strength τc in MPa. Beyond the table, its nearest row is used [IS 456 Tables 19 and 23]."""
        return np.interp(100 * steel_mm2 / (width_mm * depth_mm), rules.SHEAR_STEEL_PCT, self._shear_table_mpa)

    def steel_for_shear_mm2(self, shear_kn: Values, depth_mm: Values) -> Array:
        """Return the main steel in mm² at which a slab needs no stirrups, or infinity beyond the table [IS 456 Tables 19 and 23]."""
        stress_mpa = self.shear_stress_mpa(shear_kn, depth_mm)
        percent = np.interp(stress_mpa, self._shear_table_mpa, rules.SHEAR_STEEL_PCT, left=0, right=np.inf)
        return percent / 100 * STRIP_MM * depth_mm

    def linked_shear_capacity_kn(
        self, steel_mm2: Values, depth_mm: Values, width_mm: Values, links_mm2_mm: Values
    ) -> Array:
        """Return the unfactored shear in kN that concrete and vertical links carry. Links count as Fe 415 at most [IS 456 40 or B-5]."""
        link_mpa = self.steel_stress_mpa * min(415 / self.steel.fy_mpa, 1)
        stress_mpa = self.shear_strength_mpa(steel_mm2, depth_mm, width_mm) + link_mpa * links_mm2_mm / width_mm
        return np.minimum(stress_mpa, self.max_shear_mpa) * width_mm * depth_mm / (1e3 * self.load_factor)

    def tie_steel_mm2(self, pull_kn: Values) -> Array:
        """Return the steel in mm² that carries a direct tension at its design stress [statics]."""
        return self.load_factor * pull_kn * 1e3 / self.steel_stress_mpa


def bar_area_mm2(diameter_mm: Values) -> Array:
    """Return the area of one round bar in mm² [geometry]."""
    return np.pi / 4 * np.square(diameter_mm)


def steel_provided_mm2(diameter_mm: Values, spacing_mm: Values) -> Array:
    """Return the area in mm² of the bars in one metre of slab [geometry]."""
    return bar_area_mm2(diameter_mm) * STRIP_MM / spacing_mm


def minimum_steel_mm2(thickness_mm: Values) -> Values:
    """Return the minimum steel in mm² in one metre of slab, which is 0.12% of its section [IS 456]."""
    return rules.MIN_STEEL_PCT / 100 * STRIP_MM * thickness_mm


def choose_bars(steel_mm2: Values, widest_mm: Values = rules.WIDEST_SPACING_MM) -> tuple[Array, Array]:
    """Return the diameter and spacing in mm of the thinnest bars that give this steel in a metre, at least 100 mm apart [roadwalls].

    Where no bar can, it returns the thickest bars at 100 mm centres. That is too little steel, so the section then fails its check.
    """
    diameters_mm = np.array(rules.BAR_DIAMETERS_MM, dtype=float)
    spacings_mm = ratio(STRIP_MM * bar_area_mm2(diameters_mm), np.asarray(steel_mm2)[..., None], 1e6) // 10 * 10
    pick = np.minimum((spacings_mm < rules.CLOSEST_SPACING_MM).sum(axis=-1), len(diameters_mm) - 1)
    spacing_mm = np.take_along_axis(spacings_mm, pick[..., None], axis=-1)[..., 0]
    return diameters_mm[pick], np.clip(spacing_mm, rules.CLOSEST_SPACING_MM, widest_mm)


def cutoff_depth_m(
    section_depth_m: Values, depth_mm: Values, diameter_mm: Values, least_mm: Values = 0.0
) -> Array:
    """Return the depth in metres where bars may stop: `section_depth_m` minus the largest of d, 12 diameters and `least_mm` [IS 456 26.2.3.1]."""
    return section_depth_m - np.maximum(np.maximum(depth_mm, 12 * diameter_mm), least_mm) / 1000


def bar_count(run_m: Values, spacing_mm: Values) -> Array:
    """Return the number of bars at a spacing along a length, with one at its start [geometry]."""
    return np.floor(1000 * run_m / spacing_mm + 1e-6) + 1


def bar_mass_kg(diameter_mm: Values, length_m: Values, waste_pct: float = 0.0) -> Array:
    """Return the mass in kg of a length of bar, with a percentage added for laps and waste [geometry]."""
    return bar_area_mm2(diameter_mm) * 1e-6 * length_m * rules.STEEL_KG_M3 * (1 + waste_pct / 100)


def round_moment_capacity_knm(
    diameter_mm: float, ring_mm: Values, steel_mm2: Values, fck_mpa: float, fy_mpa: float
) -> Array:
    """Return a round pile's unfactored moment capacity in kNm, by limit state and with no axial load [IS 456 38.1].

    The bars are taken as a thin ring. `ring_mm` is the diameter through their centres.
    """
    radius_mm = diameter_mm / 2
    strips_z_mm = radius_mm * np.cos(_AROUND)
    strips_mm2 = 2 * radius_mm**2 * np.sin(_AROUND) ** 2 * np.pi / len(_AROUND)
    bars_z_mm = np.asarray(ring_mm)[..., None] / 2 * np.cos(_AROUND)
    bars_mm2 = np.asarray(steel_mm2)[..., None] / len(_AROUND)

    def forces_n(axis_mm: Array) -> tuple[Array, Array]:
        """Return the forces in N in each thin layer of concrete and in each part of the ring of steel, positive in compression."""
        concrete_strain, steel_strain = (
            _CRUSHING_STRAIN * (1 - (radius_mm - z_mm) / axis_mm[..., None])
            for z_mm in (strips_z_mm, bars_z_mm)
        )
        share = np.clip(concrete_strain / _PEAK_STRAIN, 0, 1)
        steel_mpa = np.clip(_STEEL_MODULUS_MPA * steel_strain, -0.87 * fy_mpa, 0.87 * fy_mpa)
        return 0.446 * fck_mpa * share * (2 - share) * strips_mm2, steel_mpa * bars_mm2

    axis_mm = np.full(np.shape(steel_mm2), radius_mm / 2)
    for halving in range(2, 22):
        concrete_n, steel_n = forces_n(axis_mm)
        axis_mm = axis_mm - np.sign((concrete_n + steel_n).sum(axis=-1)) * radius_mm / 2**halving
    concrete_n, steel_n = forces_n(axis_mm)
    return (concrete_n * strips_z_mm + steel_n * bars_z_mm).sum(axis=-1) / (1e6 * rules.LOAD_FACTOR)
