"""Which of the road's keys are dropped where a zone sets another."""

from typing import Any

from roadwalls.settings.base import Table
from roadwalls.settings.design import WATER_KEYS, Ground

# For a key that a zone sets, the road's keys that would otherwise win over it or clash with it.
_SUPERSEDES = {
    "width_m": ("left_width_m", "right_width_m"),
    "seismic_zone": ("kh", "kv"),
    "seismic_code": ("kh", "kv", "importance_factor", "response_reduction", "sa_g"),
    **dict.fromkeys(("importance_factor", "response_reduction", "sa_g"), ("kh", "kv")),
    "kh": ("kv",),
    "strength_preset": ("phi_deg", "cohesion_kpa", "gamma_kn_m3"),
    "bearing_preset": ("bearing_kpa", "bearing_method"),
    "bearing_kpa": ("bearing_method",),
    "bearing_method": ("bearing_kpa", "bearing_preset"),
    "modulus_mpa": ("bearing_index",),
    "bearing_index": ("modulus_mpa",),
    "friction_preset": ("base_friction",),
    "wall_friction_preset": ("wall_friction_deg",),
    **dict.fromkeys(WATER_KEYS, WATER_KEYS),
}


def superseded_keys(table: Table, over: dict[str, Any]) -> set[str]:
    """Outer keys that would mask what a zone asks for, as a soil's bearing figure would in a rock zone."""
    names = set(over)
    if isinstance(table, Ground) and over.get("class", table.kind) != table.kind:
        names |= {"strength_preset", "bearing_preset", "friction_preset", "rock_depth_m"}
    if over.get("bearing_method") == "safe_pressure":  # it asks for the road's figure, so keeps it
        names.discard("bearing_method")
    return names.union(*(_SUPERSEDES.get(name, ()) for name in names))
