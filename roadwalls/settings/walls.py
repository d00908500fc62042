"""Settings for where walls are needed, and how their types are chosen."""

from typing import Annotated, Literal

from roadwalls.settings.base import AnyCase, Names, Table, key


class Walls(Table):
    select: Annotated[Literal["standard", "cheapest"], AnyCase] = key(
        "standard", "How each panel's section is chosen"
    )
    types: Names = key(
        ("conventional", "modified", "cantilever", "counterfort"), "Wall types that may be used", min_length=1
    )
    change_penalty_m: float = key(0.5, "Under cheapest, a change of type counts as this much more wall", 0, 100)
    steep_deg: float = key(45.0, "Valley slope from which the modified section comes first", 0, 90)
    min_drop_m: float = key(0.3, "A smaller drop needs no wall", 0, 10)
    fill_slope: float = key(1.5, "Slope of unretained fill, horizontal to 1 vertical", 0.5, 6)
    fill_reach_m: float = key(8.0, "Fill that meets the ground within this needs no wall", 0.5, 30)
    max_panel_m: float = key(8.0, "Longest panel, along the wall", 2, 30)
