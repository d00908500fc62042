"""A project's settings in full, as plan.json records them."""

from typing import Any

from roadwalls.codes import roads
from roadwalls.settings.project import PLACED_TABLES, Settings
from roadwalls.walls.conditions import conditions_of


def resolved_settings(settings: Settings) -> dict[str, Any]:
    """Every setting, with the figures that classes and presets stand for filled in."""
    resolved = settings.model_dump(mode="json", by_alias=True, exclude={*PLACED_TABLES, "roads"})
    conditions = conditions_of(settings)
    left_m, right_m = (roads.half_width_m(settings.road, side) for side in ("left", "right"))
    resolved["road"] |= {"width_m": left_m + right_m, "left_width_m": left_m, "right_width_m": right_m}
    resolved["ground"]["class"] = conditions.ground.class_name
    for table, material in zip(
        resolved["ground"]["layer"] or [resolved["ground"]], conditions.profile.materials
    ):
        table |= {name: value for name, value in material._asdict().items() if name in table}
        if not conditions.limits_pressure:  # or it would read as a stated limit
            table["bearing_kpa"] = None
    fill = conditions.fill
    resolved["backfill"] |= {
        "phi_deg": fill.phi_deg,
        "gamma_kn_m3": fill.gamma_kn_m3,
        "wall_friction_deg": fill.delta_deg,
    }
    resolved["loads"] |= {"kh": conditions.kh, "kv": conditions.kv}
    for name in PLACED_TABLES:
        tables = getattr(settings, name)
        resolved[name] = [table.model_dump(mode="json", by_alias=True, exclude_unset=True) for table in tables]
    return resolved
