"""The file that `roadwalls check` reads: one wall as drawn or built, and what it retains."""

from typing import Annotated, Literal

from pydantic import Field

from roadwalls.settings.base import AnyCase, Table, Text, key
from roadwalls.settings.design import Backfill, Foundation, Ground, Limits, Loads, Masonry
from roadwalls.settings.project import FORMAT

_Metres = Annotated[float, Field(ge=-1e5, le=1e5)]
Pair = tuple[_Metres, _Metres]


class DrawnWall(Table):
    name: Text = key("", "A remark")
    outline: tuple[Pair, ...] = key(
        ..., "Corners in order, as [x, z], with x toward the fill", min_length=3, max_length=500
    )
    toe: Pair | None = key(None, "Front end of the base (the lower corner furthest forward)")
    heel: Pair | None = key(None, "Back end of the base (the lower corner furthest back)")
    back_top: Pair | None = key(None, "Where the fill's surface meets the wall (the top's back corner)")
    gamma_kn_m3: float | None = key(None, "Unit weight (masonry.gamma_kn_m3)", 10, 30)
    courses: bool = key(True, "Check every 0.6 m course. Turn it off for reinforced concrete")
    toe_depth_m: float | None = key(None, "Depth of ground over the toe, if it is to be checked", 0, 20)


class Retained(Table):
    theory: Annotated[Literal["auto", "coulomb", "rankine", "at_rest", "wedge"], AnyCase] = key(
        "auto", "How thrust is found"
    )
    slope_deg: float = key(0.0, "Slope of the fill, rising away from the wall", -45, 80)
    surface: tuple[Pair, ...] = key((), "The ground behind, as [distance, rise] from back_top", max_length=500)
    cohesion_kpa: float = key(0.0, "Cohesion of the fill", 0, 1000)
    crack_water: bool = key(True, "Rain fills a tension crack")


class FillLayer(Table):
    thickness_m: float = key(..., "From the top down", 0.01, 100)
    phi_deg: float = key(..., "Friction angle", 0, 50)
    gamma_kn_m3: float = key(..., "Unit weight", 10, 30)
    saturated_kn_m3: float | None = key(None, "Unit weight under water (the same)", 10, 30)
    cohesion_kpa: float = key(0.0, "Cohesion", 0, 1000)


class WallFile(Table):
    format: Literal[1] = key(FORMAT, "The file's format")
    wall: DrawnWall
    retained: Retained = Retained()
    layer: tuple[FillLayer, ...] = key((), "Level layers of fill, in place of [backfill]", max_length=50)
    ground: Ground = Ground()
    backfill: Backfill = Backfill()
    loads: Loads = Loads()
    limits: Limits = Limits()
    foundation: Foundation = Foundation()
    masonry: Masonry = Masonry()
