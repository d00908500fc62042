"""Settings for where walls are needed, and how their types are chosen."""

from typing import Annotated, Literal

from roadwalls.settings.base import AnyCase, Names, Table, key


class Walls(Table):
    select: Annotated[Literal["standard", "cheapest"], AnyCase] = key(
        "standard",
        "Choose the type by the Technical Instruction's rule, or take the cheapest that passes",
        title="Choice of section",
    )
    types: Names = key(
        ("conventional", "modified", "cantilever", "counterfort", "bored_pile"),
        "Wall types that may be used",
        min_length=1,
        title="Wall types",
    )
    change_penalty_m: float = key(
        0.5, "When choosing the cheapest, a change of type costs as much as this length of wall", 0, 100
    )
    steep_deg: float = key(
        45.0, "On a valley slope at least this steep, the modified section is tried first", 0, 90
    )
    min_drop_m: float = key(0.3, "A smaller drop needs no wall", 0, 10)
    fill_slope: float = key(1.5, "Slope of unretained fill, horizontal to 1 vertical", 0.5, 6)
    fill_reach_m: float = key(8.0, "Fill that meets the ground within this distance needs no wall", 0.5, 30)
    max_panel_m: float = key(8.0, "Longest panel, along the wall", 2, 30)
    return_above_m: float = key(
        1.5, "A wall that ends higher than this above the ground gets a return", 0.5, 100
    )
    type_step_m: float | None = key(
        None, "Build from type sections, one for each multiple of this height", 0.1, 2, example=0.5
    )


class Embedded(Table):
    anchor_rows: int | None = key(
        None, "Rows of anchors on an embedded wall (the cheapest of 0, 1 and 2)", 0, 2, example=1
    )
    free_standing_to_m: float = key(
        5.0, "Highest drop with no anchors, because deflection is not computed", 0, 10
    )
    anchor_spacing_m: float = key(
        2.4, "Spacing of anchors; it is halved where that is cheaper, or needed", 2, 4
    )
    anchor_dip_deg: float = key(20.0, "Dip of the anchors below the horizontal", 10, 45)
    max_anchor_m: float = key(60.0, "Longest anchor", 8, 80)
    hole_mm: float = key(150.0, "Diameter of an anchor's grouted hole", 100, 250)
    soil_bond_kpa: float | None = key(
        None, "Ultimate bond of an anchor in soil, from tests (250)", 10, 1500, example=250
    )
    rock_bond_kpa: float | None = key(None, "Ultimate bond of an anchor in rock (600)", 10, 4000, example=600)
