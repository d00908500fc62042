"""What an engineer may say of a stretch of road, and the table of the project file that says it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from roadwalls.settings.base import Table
from roadwalls.settings.project import Culvert, Work, Zone

TABLES: dict[str, type[Table]] = {"zone": Zone, "work": Work, "culvert": Culvert}
PLACE_KEYS = {"zone": ("from", "to", "side", "name"), "work": ("from", "to", "side"), "culvert": ("at", "name")}


class Mark(NamedTuple):
    list_name: str
    about: str
    preset: Mapping[str, Any]
    asked: tuple[str, ...]
    needs_a_figure: bool = False  # with none of those that are asked, it would say nothing


MARKS = {
    "Rock": Mark(
        "zone",
        "Rock at the surface. Cuts are steeper, and toes shallower.",
        {"ground.class": "rock"},
        ("ground.bearing_kpa",),
    ),
    "Tested soil": Mark(
        "zone",
        "Figures from a test or a trial pit. Those left empty stay as they are.",
        {"ground.class": "soil"},
        (
            "ground.phi_deg",
            "ground.cohesion_kpa",
            "ground.gamma_kn_m3",
            "ground.bearing_kpa",
            "ground.rock_depth_m",
        ),
        needs_a_figure=True,
    ),
    "Water": Mark(
        "zone",
        "Wet ground. Give the water table if you know it; otherwise the walls here are marked for review.",
        {"ground.wet": True},
        ("ground.water_below_ground_m", "ground.water_level_m"),
    ),
    "Bridge": Mark("zone", "A bridge or a tunnel: no wall and no earthwork.", {"wall": "forbid"}, ()),
    "Culvert": Mark(
        "culvert",
        "The wall makes room for it. Its flow and strength are not checked.",
        {},
        ("width_m", "height_m", "invert_level_m"),
    ),
    "Wall type": Mark(
        "zone",
        "The types of valley wall that may be built here.",
        {},
        ("walls.types", "wall"),
        needs_a_figure=True,
    ),
    "Other work": Mark(
        "work",
        "A toe wall, a check wall, a return or a protection, which roadwalls then sizes and measures.",
        {},
        ("type", "offset_m", "height_m", "width_m", "thickness_m"),
    ),
}
