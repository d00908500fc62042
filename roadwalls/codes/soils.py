"""The ground's figures: the defaults for planning, and the published tables as named presets.

Where a table gives a range, the preset takes its safe end.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from roadwalls.errors import InputError, listed, nearest_hint
from roadwalls.settings.design import MAX_KH, SEISMIC_FACTOR_KEYS, Backfill, GroundFigures, Loads

KPA_PER_T_M2 = 9.81
SATURATION_KN_M3 = 2.0


class Strength(NamedTuple):
    phi_deg: float
    cohesion_t_m2: float = 0.0
    density_t_m3: float | None = None


CLASSES = {
    "soil": {"phi_deg": 35, "cohesion_kpa": 5, "gamma_kn_m3": 19, "base_friction": 0.5, "bearing_kpa": 200},
    "rock": {"phi_deg": 45, "cohesion_kpa": 50, "gamma_kn_m3": 24, "base_friction": 0.7, "bearing_kpa": 600},
}
BACKFILL_PHI_DEG = 33.0
BACKFILL_GAMMA_KN_M3 = 18.0
MAX_WALL_FRICTION_DEG = 22.5  # TI Table 5
# Ours, after common practice: φ is used as a measure of the density of the soil.
LOCAL_TO_GENERAL_PHI_DEG = (28.0, 36.0)

# TI's figures, which it takes from IS 1893:1984.
ZONE_KH = {"none": 0.0, "ii": 0.02, "iii": 0.04, "iv": 0.05, "v": 0.08}
# Z of IS 1893:2016, not checked against the original code.
ZONE_FACTORS = {"none": 0.0, "ii": 0.10, "iii": 0.16, "iv": 0.24, "v": 0.36}

STRENGTH_PRESETS = {
    # TI Table 3, with the lower of its two cohesions.
    "ti_gw": Strength(38), "ti_gp": Strength(37), "ti_gm": Strength(34), "ti_gc": Strength(31),
    "ti_sw": Strength(38), "ti_sp": Strength(37), "ti_sm": Strength(34, 0.2), "ti_sm_sc": Strength(33, 0.15),
    "ti_sc": Strength(31, 0.1), "ti_ml": Strength(32, 0.1), "ti_ml_cl": Strength(32, 0.2),
    "ti_cl": Strength(28, 0.15), "ti_mh": Strength(25, 0.21), "ti_ch": Strength(19, 0.1),
    # IPS Table 2, active angles.
    "ips_gravel_loose": Strength(35, 0, 1.6), "ips_gravel_medium": Strength(38),
    "ips_gravel_dense": Strength(41, 0, 1.8), "ips_gravel_very_dense": Strength(44),
    "ips_sand_loose": Strength(30, 0, 1.65), "ips_sand_medium": Strength(33),
    "ips_sand_dense": Strength(36, 0, 1.85), "ips_sand_very_dense": Strength(39),
    "ips_silt": Strength(24, 0, 1.8), "ips_clayey_silt": Strength(26, 0, 1.7),
    "ips_silty_clay": Strength(15, 0, 1.5), "ips_silty_clay_overconsolidated": Strength(15, 0, 2.0),
    "ips_glacial_till": Strength(26),
}  # fmt: skip

# TI Table 2, in t/m².
BEARING_PRESETS = {
    "ti_hardpan": 100, "ti_gravel_very_compact": 80, "ti_gravel_medium": 60, "ti_gravel_loose": 40,
    "ti_coarse_sand_very_compact": 40, "ti_coarse_sand_medium": 30, "ti_coarse_sand_loose": 30,
    "ti_medium_sand_very_compact": 30, "ti_medium_sand_medium": 25, "ti_medium_sand_loose": 15,
    "ti_fine_sand_very_compact": 40, "ti_fine_sand_medium": 20, "ti_fine_sand_soft": 5,
    "ti_clay_hard": 40, "ti_clay_medium": 20, "ti_clay_soft": 5,
    "ti_silt_hard": 30, "ti_silt_medium": 15, "ti_silt_soft": 5,
}  # fmt: skip

_IPS_BASE_FRICTION_DEG = {
    "rock": 35, "gravel": 29, "medium_sand": 24, "fine_sand": 19, "silt": 17, "hard_clay": 22, "stiff_clay": 17,
}  # fmt: skip
FRICTION_PRESETS = {
    # TI Table 4.
    "ti_masonry_on_moist_clay": 0.3, "ti_masonry_on_dry_clay": 0.5, "ti_masonry_on_sand": 0.5,
    "ti_masonry_on_gravel": 0.6, "ti_masonry_on_rock": 0.7, "ti_limestone": 0.75,
    "ti_concrete_on_clay": 0.2, "ti_concrete_on_sand": 0.4, "ti_concrete_on_gravel": 0.4,
    # IPS Table A/1, mass concrete or masonry.
    **{f"ips_{name}": round(math.tan(math.radians(deg)), 3) for name, deg in _IPS_BASE_FRICTION_DEG.items()},
}  # fmt: skip

WALL_FRICTION_PRESETS = {
    # IPS Table 3.
    "ips_concrete": 20.0, "ips_steel": 15.0, "ips_vibration": 0.0,
    # IPS Table A/1, formed concrete.
    "ips_formed_on_gravel": 22.0, "ips_formed_on_sand": 17.0, "ips_formed_on_silt": 14.0,
}  # fmt: skip

_Entry = TypeVar("_Entry")


def _preset(table: Mapping[str, _Entry], name: str, setting: str) -> _Entry:
    if name not in table:
        raise InputError(f"{setting}: there is no preset {name!r}. {nearest_hint(name, table)}", setting)
    return table[name]


def ground_figures(ground: GroundFigures) -> dict[str, float]:
    """Return the figures of the ground's class. A preset overrides them, and a figure that the project sets overrides both."""
    figures = dict(CLASSES[ground.kind])
    if ground.strength_preset:
        strength = _preset(STRENGTH_PRESETS, ground.strength_preset, "ground.strength_preset")
        figures |= {"phi_deg": strength.phi_deg, "cohesion_kpa": strength.cohesion_t_m2 * KPA_PER_T_M2}
        if strength.density_t_m3:
            figures["gamma_kn_m3"] = strength.density_t_m3 * KPA_PER_T_M2
    if ground.bearing_preset:
        bearing_t_m2 = _preset(BEARING_PRESETS, ground.bearing_preset, "ground.bearing_preset")
        figures["bearing_kpa"] = KPA_PER_T_M2 * bearing_t_m2
    if ground.friction_preset:
        figures["base_friction"] = _preset(FRICTION_PRESETS, ground.friction_preset, "ground.friction_preset")
    figures |= ground.model_dump(include=set(figures), exclude_none=True)
    return {name: round(float(value), 3) for name, value in figures.items()}


def general_shear_share(shear_failure: str, phi_deg: float) -> float:
    """Return the weight given to general shear failure in bearing: 0 for local and 1 for general. For "auto", it rises as φ goes from 28° to 36°."""
    loose_deg, dense_deg = LOCAL_TO_GENERAL_PHI_DEG
    by_phi = min(max((phi_deg - loose_deg) / (dense_deg - loose_deg), 0.0), 1.0)
    return {"general": 1.0, "local": 0.0}.get(shear_failure, by_phi)


def backfill_figures(backfill: Backfill) -> tuple[float, float, float]:
    """Return the backfill's φ in degrees, its γ in kN/m³, and the wall friction δ in degrees."""
    strength = Strength(BACKFILL_PHI_DEG)
    if backfill.strength_preset:
        strength = _preset(STRENGTH_PRESETS, backfill.strength_preset, "backfill.strength_preset")
    phi_deg = backfill.phi_deg or strength.phi_deg
    gamma_kn_m3 = backfill.gamma_kn_m3 or (strength.density_t_m3 or 0) * KPA_PER_T_M2 or BACKFILL_GAMMA_KN_M3
    delta_deg = backfill.wall_friction_deg
    if delta_deg is None and (name := backfill.wall_friction_preset):
        delta_deg = _preset(WALL_FRICTION_PRESETS, name, "backfill.wall_friction_preset")
    if delta_deg is not None and delta_deg > phi_deg:
        raise InputError(
            f"backfill.wall_friction_deg = {delta_deg:g} cannot exceed the fill's φ of {phi_deg:g}°.",
            "backfill.wall_friction_deg",
        )
    return phi_deg, round(gamma_kn_m3, 3), wall_friction_deg(phi_deg) if delta_deg is None else delta_deg


def wall_friction_deg(phi_deg: float) -> float:
    return min(2 * phi_deg / 3, MAX_WALL_FRICTION_DEG)


def _kh_of_1984(loads: Loads) -> tuple[float, str]:
    if unused := [f"loads.{name}" for name in SEISMIC_FACTOR_KEYS if getattr(loads, name) is not None]:
        raise InputError(
            f'IS 1893:1984 does not use {listed(unused)}. Set loads.seismic_code = "is_1893_2016", or leave them out.',
            "loads.seismic_code",
        )
    kh = ZONE_KH[loads.seismic_zone]
    return kh, f"Zone {loads.seismic_zone.upper()} of IS 1893:1984; later editions give about twice this"


def _kh_of_2016(loads: Loads) -> tuple[float, str]:
    if not (loads.importance_factor and loads.response_reduction and loads.sa_g):
        lacking = [f"loads.{name}" for name in SEISMIC_FACTOR_KEYS if getattr(loads, name) is None]
        raise InputError(
            'loads.seismic_code = "is_1893_2016" gives kh as (Z/2)(I/R)(Sa/g), and assumes none of I, R and Sa/g. '
            f"Set {listed(lacking)}.",
            "loads.seismic_code",
        )
    zone_factor = ZONE_FACTORS[loads.seismic_zone]
    kh = round(zone_factor / 2 * loads.importance_factor / loads.response_reduction * loads.sa_g, 6)
    product = f"({zone_factor:g}/2)({loads.importance_factor:g}/{loads.response_reduction:g})({loads.sa_g:g})"
    if kh > MAX_KH and loads.kh is None:
        raise InputError(
            f"IS 1893:2016 gives kh = {product} = {kh:g}, and walls are designed to at most {MAX_KH:g}. "
            "Check loads.importance_factor, loads.response_reduction and loads.sa_g.",
            "loads.importance_factor",
            "loads.response_reduction",
            "loads.sa_g",
        )
    source = f"Zone {loads.seismic_zone.upper()} of IS 1893:2016"
    return kh, f"{source}: (Z/2)(I/R)(Sa/g) = {product}, with Z not checked against the original code"


def earthquake_figures(loads: Loads) -> tuple[float, float, str]:
    """Return kh, kv, and a few words on where kh came from."""
    by_2016 = loads.seismic_code == "is_1893_2016"
    kh, basis = _kh_of_2016(loads) if by_2016 else _kh_of_1984(loads)
    if by_2016 and loads.kh not in (None, kh):
        basis = f"set by the project, in place of the {kh:g} of IS 1893:2016"
    elif not kh or (loads.kh is not None and not by_2016):
        basis = "set by the project"
    kh = kh if loads.kh is None else loads.kh
    return kh, kh / 2 if loads.kv is None else loads.kv, basis
