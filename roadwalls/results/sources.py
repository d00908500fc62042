"""What a plan was made from: its files, its terrain, and its settings in full."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from roadwalls.codes import roads
from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.common.source_records import AgencyItem, InputFile
from roadwalls.settings.project import PLACED_TABLES, Settings
from roadwalls.walls.conditions import conditions_of

COARSEST_DESIGN_GRID_M = 5.0


class TerrainSource(NamedTuple):
    name: str
    spacing_m: float  # cell size, or the typical distance between points
    gridded: bool

    @property
    def is_too_coarse(self) -> bool:
        """Whether it is a grid with cells over 5 m. That is good enough for comparing routes and for a first budget, but not for design."""
        return self.gridded and self.spacing_m > COARSEST_DESIGN_GRID_M * 1.01


class Globe(NamedTuple):
    """Whether the plan's coordinates can be converted to latitude and longitude on WGS 84, as a KMZ needs."""

    is_known: bool = True
    remark: str = ""


class Sources(NamedTuple):
    files: tuple[InputFile, ...]
    globe: Globe
    terrain: tuple[TerrainSource, ...]  # the most trusted first
    crs_wkt: str | None
    levels_assumed: bool  # from the ground, because there is no design profile
    rates_illustrative: bool
    agency_items: Mapping[str, AgencyItem] = EMPTY_MAP  # by our key, from the rates file


def resolved_settings(settings: Settings) -> dict[str, Any]:
    """Returns every setting as plan.json records it, with the values of classes and presets filled in."""
    resolved = settings.model_dump(mode="json", by_alias=True, exclude={*PLACED_TABLES, "roads"})
    conditions = conditions_of(settings)
    left_m, right_m = (roads.half_width_m(settings.road, side) for side in ("left", "right"))
    resolved["road"] |= {"width_m": left_m + right_m, "left_width_m": left_m, "right_width_m": right_m}
    resolved["ground"]["class"] = conditions.ground.class_name
    grounds = resolved["ground"]["layer"] or [resolved["ground"]]
    for table, material in zip(grounds, conditions.profile.materials):
        table |= {name: value for name, value in material._asdict().items() if name in table}
        if not conditions.limits_pressure:  # or it would read as a stated limit
            table["bearing_kpa"] = None
    fill = conditions.fill
    resolved["backfill"].update(
        phi_deg=fill.phi_deg, gamma_kn_m3=fill.gamma_kn_m3, wall_friction_deg=fill.delta_deg
    )
    resolved["loads"] |= {"kh": conditions.kh, "kv": conditions.kv}
    for name in PLACED_TABLES:
        tables = getattr(settings, name)
        resolved[name] = [table.model_dump(mode="json", by_alias=True, exclude_unset=True) for table in tables]
    return resolved
