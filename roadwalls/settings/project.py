"""The whole project, with its zones, works, culverts and roads."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from roadwalls.settings.base import AnyCase, Chainage, Table, Text, key, validate
from roadwalls.settings.design import (
    FIGURE_KEYS,
    WATER_KEYS,
    Backfill,
    Concrete,
    Foundation,
    Gabion,
    Ground,
    Limits,
    Loads,
    Masonry,
    ReinforcedSoil,
)
from roadwalls.settings.drawings import Drawings
from roadwalls.settings.estimate import Estimate
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.slopes import Breast, CutSettings, Earthwork, Nails, Slope
from roadwalls.settings.walls import Embedded, Walls

FORMAT = 1
MAX_ROADS = 5000
MAX_ZONES = 5000
MAX_WORKS = 2000
MAX_CULVERTS = 5000
# The lists of tables that place something by chainage.
PLACED_TABLES = ("zone", "work", "culvert")
_BESIDE_A_CULVERT_M = 0.5
SIDE_WORDS = {
    "left": ("left", "lhs", "lt", "l", "ls", "leftside", "lefthandside"),
    "right": ("right", "rhs", "rt", "r", "rs", "rightside", "righthandside"),
    "both": ("both", "b", "bs", "bhs", "lr", "bothside", "bothsides", "lhsrhs", "leftright"),
}


def _side(given: Any) -> Any:
    """Read a side that is written as R.H.S., B/S or similar."""
    letters = re.sub(r"[\W_]+|and", "", given.lower()) if isinstance(given, str) else None
    return next((side for side, words in SIDE_WORDS.items() if letters in words), given)


Sides = Annotated[Literal["left", "right", "both"], BeforeValidator(_side)]


class Title(Table):
    name: Text = key("", "The project's name", example="Kalpa link road", title="Project name")
    agency: Text = key("", "For title blocks", example="Public Works Department")
    drawing_number: Text = key("RW", "Sheet numbers start with this")
    drawn_by: Text = key("", "For title blocks")
    checked_by: Text = key("", "For title blocks")
    date: Text = key("", "For title blocks", example="2027-03-01")


class Widths(Table):
    width_m: float | None = key(
        None, "Formation width, without parapet and drain", 2, 40, example=6.25, title="Formation width"
    )
    left_width_m: float | None = key(
        None, "Centreline to the left edge (half the width)", 0.5, 20, example=3.125
    )
    right_width_m: float | None = key(None, "Centreline to the right edge", 0.5, 20, example=3.125)


class Road(Widths):
    kind: Annotated[Literal["single_lane", "two_lane", "district", "village"], AnyCase] = key(
        "single_lane",
        "Gives the width (in order, 6.25, 8.8, 4.75 and 4 m) and curve widening",
        alias="class",
        title="Class of road",
    )
    start_chainage: Chainage | None = key(
        None, "Chainage of the line's start (the file's, or 0)", example="0+000"
    )
    interval_m: float = key(4.0, "Spacing of stations", 1, 50, title="Station interval")
    reverse: bool = key(False, "Run the chainage from the line's other end")
    start: Chainage | None = key(None, "Plan only from this chainage", alias="from", example="0+200")
    end: Chainage | None = key(None, "Plan only to this chainage", alias="to", example="1+000")
    levels: Annotated[Literal["design", "ground"], AnyCase] = key(
        "design", "Use design levels where there are any, or always follow the ground"
    )
    level_smoothing_m: float = key(50.0, "Length over which assumed levels are smoothed", 2, 500)
    direction_smoothing_m: float = key(10.0, "Length over which direction and curvature are taken", 1, 100)
    widening: bool = key(True, "Widen the inside of curves")
    speed_kmh: float = key(30.0, "Design speed, for superelevation", 0, 120)
    max_superelevation: float = key(0.1, "Maximum crossfall on a curve", 0, 0.15)
    wall_margin_m: float = key(0.6, "Formation edge to the wall line", 0, 3)
    top_below_road_m: float = key(0.15, "Formation edge down to the top of the wall", 0, 1)

    @model_validator(mode="after")
    def _rising_range(self) -> Self:
        _require_rising(self.start, self.end)
        return self


class ConfidenceSettings(Table):
    enabled: bool = key(False, "Replan on disturbed terrain, and report P10, P50 and P90")
    runs: int = key(40, "Number of replans", 2, 1000)
    vertical_error_m: float | None = key(
        None, "The terrain's error, as a standard deviation (from its spacing)", 0, 30, example=0.3
    )
    correlation_m: float | None = key(
        None, "Distance over which errors are alike (from its spacing)", 1, 5000, example=20
    )
    seed: int = key(1, "Another seed gives other errors", 0, 1e9)


class Optimise(Table):
    max_shift_m: float = key(2.0, "Maximum sideways move of the centreline", 0, 10)
    max_level_change_m: float = key(0.5, "Maximum change of road level", 0, 5)
    fixed: bool | None = key(None, "Keep the road where it is (only where walls are forbidden)", example=True)
    min_radius_m: float = key(20.0, "Minimum radius, or no worse than the road is there", 5, 5000)
    max_grade: float = key(0.08, "Maximum grade, or no worse than the road is there", 0.005, 0.3)
    max_cut_m: float = key(25.0, "Maximum height of cut, or no worse than the road is there", 0, 200)


class Reach(Table):
    """A range of chainage, on one side of the road or both."""

    start: Chainage | None = key(None, "Start (the road's)", alias="from", example="0+400")
    end: Chainage | None = key(None, "End (the road's)", alias="to", example="0+520")
    side: Sides = key("both", "Side, looking toward rising chainage")

    @model_validator(mode="after")
    def _rising_range(self) -> Self:
        _require_rising(self.start, self.end)
        return self

    @property
    def range_m(self) -> tuple[float, float]:
        return (-1e18 if self.start is None else self.start, 1e18 if self.end is None else self.end)


def _require_rising(start_m: float | None, end_m: float | None) -> None:
    if start_m is not None and end_m is not None and end_m <= start_m:
        raise ValueError(f"to ({end_m:g}) must be beyond from ({start_m:g})")


def _class_alone(given: Any) -> Any:
    return {"class": given} if isinstance(given, str) else given


class Zone(Reach):
    name: Text = key("", "A remark", example="Bridge")
    wall: Annotated[Literal["auto", "force", "forbid"], AnyCase] = key("auto", "Force or forbid a wall here")
    road: Widths = Widths()
    ground: Annotated[Ground, BeforeValidator(_class_alone)] = Ground()
    backfill: Backfill = Backfill()
    loads: Loads = Loads()
    foundation: Foundation = Foundation()
    masonry: Masonry = Masonry()
    concrete: Concrete = Concrete()
    embedded: Embedded = Embedded()
    walls: Walls = Walls()
    cut: CutSettings = CutSettings()
    breast: Breast = Breast()
    nails: Nails = Nails()
    earthwork: Earthwork = Earthwork()
    optimise: Optimise = Optimise()


WorkKind = Literal[
    "toe_wall", "check_wall", "return_wall", "revetment", "pitching", "riprap", "gabion_mattress", "turf"
]  # fmt: skip


class Work(Reach):
    """A minor work, such as a toe wall or pitching. The engineer places it by chainage, and roadwalls sizes and measures it."""

    side: Sides = key(..., "Side, looking toward rising chainage", example="right")
    kind: Annotated[WorkKind, AnyCase] = key(..., "What to build", alias="type", example="check_wall")
    offset_m: float | None = key(
        None,
        "From the centreline to a wall's top, or to where a protection starts (the wall line)",
        1,
        30,
        example=12,
    )
    height_m: float = key(1.0, "Height of a toe or check wall above the ground", 0.3, 3)
    width_m: float = key(3.0, "Width of a protection, in plan", 0.3, 30)
    thickness_m: float | None = key(None, "Thickness of a protection (0.3; riprap 0.5)", 0.1, 2, example=0.3)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind in ("toe_wall", "check_wall") and self.offset_m is None:
            raise ValueError(f"a {self.kind} needs offset_m, its distance from the centreline")
        if self.kind == "revetment" and (self.thickness_m or 1) < 0.3:
            raise ValueError("a revetment's thickness_m is at least 0.3 (TI 3.6)")
        wall_sizes = {"offset_m", "height_m"}
        takes = {"return_wall": set(), "toe_wall": wall_sizes, "check_wall": wall_sizes}
        sizes = self.model_fields_set & {"offset_m", "height_m", "width_m", "thickness_m"}
        if idle := sizes - takes.get(self.kind, {"offset_m", "width_m", "thickness_m"}):
            raise ValueError(f"a {self.kind} takes no {' or '.join(sorted(idle))}")
        return self


class Culvert(Table):
    """A culvert that the engineer has sized. roadwalls leaves an opening for it in the wall, and measures it."""

    at: Chainage = key(..., "Chainage of its centre", example="0+640")
    name: Text = key("", "A remark", example="Spring")
    width_m: float = key(1.0, "A pipe's outside diameter, or the width of the opening", 0.3, 4)
    height_m: float | None = key(None, "Height of the opening, for a slab or box culvert", 0.3, 4, example=1.2)
    invert_level_m: float | None = key(
        None, "Underside of the opening in the wall (the ground at its face)", -500, 9000, example=1838.5
    )

    @property
    def depth_m(self) -> float:
        return self.height_m or self.width_m

    @property
    def reach(self) -> Reach:
        """The range of the culvert's own panel, in whole metres, with some wall on each side of it."""
        half_m = self.width_m / 2 + _BESIDE_A_CULVERT_M
        return Reach.model_construct(
            start=math.floor(self.at - half_m + 1e-6), end=math.ceil(self.at + half_m - 1e-6)
        )


class OneRoad(Table):
    """One of a project's several roads. Its settings override the project's, and its zones, works and culverts are added to the project's."""

    name: Text = key(..., "Names its folder and its row in the abstract", example="Kalpa link")
    inputs: Inputs = Inputs()
    road: Road = Road()
    ground: Ground = Ground()
    loads: Loads = Loads()
    walls: Walls = Walls()
    zone: tuple[Zone, ...] = key((), "Its own zones", max_length=MAX_ZONES)
    work: tuple[Work, ...] = key((), "Its own works", max_length=MAX_WORKS)
    culvert: tuple[Culvert, ...] = key((), "Its own culverts", max_length=MAX_CULVERTS)


class Criteria(Table):
    """The settings that are needed to design one wall section, without a road."""

    ground: Ground = Ground()
    backfill: Backfill = Backfill()
    loads: Loads = Loads()
    limits: Limits = Limits()
    foundation: Foundation = Foundation()
    masonry: Masonry = Masonry()
    concrete: Concrete = Concrete()
    gabion: Gabion = Gabion()
    reinforced_soil: ReinforcedSoil = ReinforcedSoil()
    embedded: Embedded = Embedded()


class Settings(Criteria):
    format: Literal[1] = key(FORMAT, "The project file's format")
    project: Title = Title()
    inputs: Inputs = Inputs()
    road: Road = Road()
    walls: Walls = Walls()
    cut: CutSettings = CutSettings()
    breast: Breast = Breast()
    nails: Nails = Nails()
    earthwork: Earthwork = Earthwork()
    slope: Slope = Slope()
    confidence: ConfidenceSettings = ConfidenceSettings()
    optimise: Optimise = Optimise()
    estimate: Estimate = Estimate()
    drawings: Drawings = Drawings()
    zone: tuple[Zone, ...] = key((), "Overrides by chainage; a later zone wins", max_length=MAX_ZONES)
    work: tuple[Work, ...] = key((), "Minor works, placed by chainage", max_length=MAX_WORKS)
    culvert: tuple[Culvert, ...] = key((), "Culverts, placed by chainage", max_length=MAX_CULVERTS)
    roads: tuple[OneRoad, ...] = key((), "Several roads in one project", max_length=MAX_ROADS)

    def with_keys(self, **tables: Mapping[str, object]) -> "Settings":
        """Return a copy with some keys of some tables changed. The values come from the program, and are not validated."""
        return self.model_copy(
            update={name: getattr(self, name).model_copy(update=keys) for name, keys in tables.items()}
        )

    def within(self, zone: Zone | OneRoad) -> "Settings":
        """Return these settings with a zone's or a road's own settings applied."""
        changed = {}
        for name in zone.model_fields_set & set(Settings.model_fields):
            if isinstance(getattr(zone, name), tuple):
                changed[name] = getattr(self, name) + getattr(zone, name)
                continue
            table = getattr(self, name)
            over = getattr(zone, name).given()
            kept = {k: v for k, v in table.given().items() if k not in superseded_keys(table, over)}
            changed[name] = validate(type(table), kept | over, f"zone.{name}")
        return self.model_copy(update=changed)


# For each key that a zone may set: the road's keys that would otherwise override it or conflict with it.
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
    """Return the keys of `table` that a zone's keys, `over`, replace or cancel. A rock zone cancels the soil's bearing pressure, for example."""
    names = set(over)
    if isinstance(table, Ground) and over.get("class", table.kind) != table.kind:
        names |= {"strength_preset", "bearing_preset", "friction_preset", "rock_depth_m"}
    if over.get("bearing_method") == "safe_pressure":  # it asks for the road's figure, so keeps it
        names.discard("bearing_method")
    if isinstance(table, Ground) and names & {"class", "layer"} and (table.layer or "layer" in names):
        names |= {"layer", "class", "rock_depth_m", *FIGURE_KEYS}  # layers are replaced whole
    return names.union(*(_SUPERSEDES.get(name, ()) for name in names))
