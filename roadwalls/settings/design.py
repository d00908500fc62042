"""Settings that a wall is designed to: ground, loads, limits and materials."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from roadwalls.settings.base import AnyCase, Name, Table, key, word

WATER_KEYS = ("water_depth_m", "water_level_m", "water_below_ground_m")
STIFFNESS_KEYS = ("modulus_mpa", "bearing_index")
FIGURE_KEYS = (
    *("phi_deg", "cohesion_kpa", "gamma_kn_m3", "base_friction", "bearing_kpa"),
    *("strength_preset", "bearing_preset", "friction_preset"),
)
MAX_LAYERS = 12
MAX_KH = 0.6
SEISMIC_FACTOR_KEYS = ("importance_factor", "response_reduction", "sa_g")


def _code_name(given: Any) -> Any:
    """Turn a standard's name as it is cited, such as IS 1893:2016, into the setting's spelling, is_1893_2016."""
    return word(given.replace(":", " ")) if isinstance(given, str) else given


class GroundFigures(Table):
    """The class of one soil or rock, and its figures."""

    kind: Annotated[Literal["soil", "rock"], AnyCase] = key(
        "soil",
        "Gives the ground's usual figures, the table section and the cut slope",
        alias="class",
        title="Soil or rock",
    )
    phi_deg: float | None = key(
        None, "Friction angle (soil 35, rock 45)", 5, 60, example=35, title="Friction angle φ"
    )
    cohesion_kpa: float | None = key(None, "Cohesion (soil 5, rock 50)", 0, 5000, example=5, title="Cohesion c")
    gamma_kn_m3: float | None = key(
        None, "Unit weight (soil 19, rock 24)", 11, 32, example=19, title="Unit weight γ"
    )
    base_friction: float | None = key(
        None, "Friction under the base (soil 0.5, rock 0.7)", 0.05, 1.2, example=0.5
    )
    bearing_kpa: float | None = key(
        None,
        "Safe bearing pressure (soil 200, rock 600)",
        10,
        20000,
        example=200,
        title="Safe bearing pressure",
    )
    strength_preset: Name | None = key(None, "Named φ, c and γ from a published table", example="ti_gm")
    bearing_preset: Name | None = key(None, "Named safe bearing pressure", example="ti_fine_sand_medium")
    friction_preset: Name | None = key(None, "Named base friction", example="ti_masonry_on_gravel")


class GroundLayer(GroundFigures):
    """One layer of the ground. The first starts at the natural surface, and the last has no bottom."""

    thickness_m: float | None = key(None, "Thickness; the last layer needs none", 0.05, 200, example=2)


class Ground(GroundFigures):
    bearing_method: Annotated[Literal["safe_pressure", "is_6403"], BeforeValidator(_code_name)] = key(
        "safe_pressure", "IS 6403 computes bearing, and needs the soil's tested φ, c and γ"
    )
    shear_failure: Annotated[Literal["auto", "general", "local"], AnyCase] = key(
        "auto", "For IS 6403. Auto goes from local at a φ of 28° to general at 36°"
    )
    modulus_mpa: float | None = key(
        None, "The soil's stiffness, to estimate settlement and tilt", 1, 2000, example=30
    )
    bearing_index: float | None = key(None, "Or Hough's C', for granular soil", 10, 400, example=75)
    rock_depth_m: float | None = key(None, "Depth of soil over rock", 0, 200, example=3, title="Depth to rock")
    wet: bool = key(False, "Wet ground: mortar at any height, and review unless a water level is set")
    water_depth_m: float | None = key(
        None, "Water table, below the top of the wall", 0, 100, example=2, title="Water table, below wall top"
    )
    water_level_m: float | None = key(
        None, "Water table, as a level", -500, 9000, example=1510, title="Water level"
    )
    water_below_ground_m: float | None = key(
        None,
        "Water table, following the ground at this depth",
        0,
        100,
        example=4,
        title="Water table, below ground",
    )
    layer: tuple[GroundLayer, ...] = key((), "Layers from the natural surface down", max_length=MAX_LAYERS)

    @model_validator(mode="after")
    def _layers_make_sense(self) -> Self:
        if not self.layer:
            return self
        if given := [name for name in (*FIGURE_KEYS, "rock_depth_m") if getattr(self, name) is not None]:
            raise ValueError(
                f"with layers, give each layer its own class, thickness and figures, and leave out {given[0]}. "
                "A zone that sets its class replaces the layers"
            )
        if "kind" in self.model_fields_set and self.kind != self.layer[0].kind:
            raise ValueError(
                f"class is {self.kind}, but the first layer is {self.layer[0].kind}. Leave out class"
            )
        for number, (above, below) in enumerate(pairwise(self.layer), 1):
            if above.thickness_m is None:
                raise ValueError(f"layer {number} needs thickness_m. Only the last layer may have none")
            if above.kind == "rock" != below.kind:
                raise ValueError(
                    f"layer {number + 1} is soil under rock. Give a band of rock within the soil as soil, with its own figures"
                )
        return self

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for names in (WATER_KEYS, STIFFNESS_KEYS):
            if len(given := [name for name in names if getattr(self, name) is not None]) > 1:
                raise ValueError(f"set {given[0]} or {given[1]}, not both")
        return self


class Backfill(Table):
    phi_deg: float | None = key(None, "Friction angle (33)", 10, 50, example=33, title="Friction angle φ")
    gamma_kn_m3: float | None = key(
        None, "Unit weight (18); 2 more when saturated", 11, 26, example=18, title="Unit weight γ"
    )
    wall_friction_deg: float | None = key(None, "δ on the back (lesser of 2φ/3 and 22.5)", 0, 40, example=22)
    strength_preset: Name | None = key(None, "Named φ and γ from a published table", example="ti_gw")
    wall_friction_preset: Name | None = key(None, "Named wall friction", example="ips_concrete")


class Loads(Table):
    seismic_zone: Annotated[Literal["none", "ii", "iii", "iv", "v"], AnyCase] = key(
        "v", "Gives kh by IS 1893:1984 (II 0.02, III 0.04, IV 0.05, V 0.08), or Z by IS 1893:2016"
    )
    seismic_code: Annotated[Literal["is_1893_1984", "is_1893_2016"], BeforeValidator(_code_name)] = key(
        "is_1893_1984", "The 2016 edition gives kh as (Z/2)(I/R)(Sa/g), and needs the next three"
    )
    importance_factor: float | None = key(None, "I, for IS 1893:2016", 1, 2, example=1.2)
    response_reduction: float | None = key(None, "R, for IS 1893:2016", 1, 5, example=1)
    sa_g: float | None = key(None, "Sa/g, for IS 1893:2016", 0.1, 4, example=1)
    kh: float | None = key(
        None, "Horizontal earthquake coefficient, in place of the zone's", 0, MAX_KH, example=0.08
    )
    kv: float | None = key(None, "Vertical coefficient, taken each way (kh/2)", 0, 0.4, example=0.04)
    traffic_m: float = key(1.2, "Traffic, as a depth of fill", 0, 10)
    traffic_earthquake_m: float = key(0.6, "Traffic in an earthquake", 0, 10)
    parapet_kn_m: float = key(2.0, "Horizontal load on an RCC wall's parapet", 0, 100)
    ice_kn_m: float = key(0.0, "Ice, along the top of an RCC stem (IPS 7.5.1: up to about 10)", 0, 100)
    swelling_kpa: float = key(0.0, "Swelling of the fill, over the whole of an RCC stem", 0, 500)
    compaction: bool = key(False, "Design an RCC stem for pressure at rest, as under heavy rollers")


class Limits(Table):
    """Each key that a project sets overrides the design code. The defaults shown are the code's own figures."""

    sliding: float = key(1.5, "Minimum factor of safety against sliding, on the base and on courses", 1, 10)
    sliding_earthquake: float = key(1.25, "The same in an earthquake", 1, 10)
    overturning: float = key(2.0, "Minimum factor of safety against overturning", 1, 10)
    overturning_earthquake: float = key(1.5, "The same in an earthquake", 1, 10)
    eccentricity: float = key(1 / 6, "Maximum e/B on the base", 0.01, 0.4)
    eccentricity_earthquake: float = key(1 / 6, "The same in an earthquake", 0.01, 0.4)
    course_eccentricity: float = key(1 / 4, "Maximum e/B on a course", 0.01, 0.4)
    course_eccentricity_earthquake: float = key(1 / 3, "The same in an earthquake", 0.01, 0.4)
    pull_out: float = key(2.0, "Minimum factor of safety against pulling out a layer of geogrid", 1, 10)
    pull_out_earthquake: float = key(1.5, "The same in an earthquake", 1, 10)
    rupture: float = key(0.55, "Maximum share of a geogrid's strength that is used", 0.1, 1)
    rupture_earthquake: float = key(0.55, "The same in an earthquake", 0.1, 1)
    embedment: float = key(1.5, "Minimum factor of safety on the passive resistance to an embedded wall", 1, 10)
    embedment_earthquake: float = key(1.1, "The same in an earthquake", 1, 10)
    global_slope: float = key(1.3, "Minimum factor of safety on a slip, beneath a wall or in a cut", 1, 10)
    global_slope_earthquake: float = key(1.1, "The same in an earthquake", 1, 10)
    bearing_earthquake_factor: float = key(1.5, "Safe bearing is raised by this in an earthquake", 1, 2)
    bearing_capacity: float = key(
        3.0, "Minimum factor of safety on the net ultimate capacity by IS 6403", 1, 10
    )
    bearing_capacity_earthquake: float = key(1.5, "The same in an earthquake", 1, 10)
    settlement_mm: float = key(50.0, "Maximum settlement, where the soil's stiffness is given", 1, 1000)
    tilt_mm_m: float = key(10.0, "Maximum tilt, in mm for each metre of height", 0.1, 100)


class Foundation(Table):
    soil_depth_m: float = key(0.6, "Minimum toe depth in soil; never less than 0.1H + 0.3", 0.3, 5)
    rock_depth_m: float = key(0.3, "Minimum toe depth in rock", 0, 5)
    front_m: float = key(0.6, "Minimum width of ground in front of the toe", 0, 3)
    max_step_m: float | None = key(
        None, "Maximum step between neighbouring toes (soil 1, rock 2)", 0.15, 20, example=1
    )
    max_toe_m: float = key(1.8, "Longest toe projection of a masonry wall", 0, 3)
    level_in_front: bool = key(
        False,
        "The ground in front is level and will stay, so the toe's cover counts in IS 6403 and Hough's method",
    )


class Masonry(Table):
    top_width_m: float = key(0.6, "Width of the top", 0.3, 2)
    gamma_kn_m3: float = key(22.0, "Unit weight of masonry and its footing", 12, 28)
    course_friction: float = key(0.7, "Friction between courses", 0.2, 1)
    dry_to_m: float = key(3.0, "Maximum height in dry masonry", 0, 10)
    banded_to_m: float = key(6.0, "Maximum height in banded masonry", 0, 10)
    coping_m: float = key(0.075, "Thickness of the coping", 0, 0.3)
    stone_backing_m: float = key(0.6, "Width of hand-packed stone behind any wall", 0.1, 2)
    weep_spacing_m: float = key(1.5, "Spacing of weep holes, each way", 0.3, 5)


class Concrete(Table):
    grade: Annotated[Literal["m20", "m25", "m30"], AnyCase] = key("m25", "Grade of reinforced concrete")
    steel: Annotated[Literal["fe415", "fe500"], AnyCase] = key("fe500", "Grade of reinforcement")
    method: Annotated[Literal["limit_state", "working_stress"], AnyCase] = key("limit_state", "IS 456 method")
    cover_mm: float = key(50.0, "Clear cover", 25, 75)
    gamma_kn_m3: float = key(25.0, "Unit weight of reinforced concrete", 20, 28)
    plain_gamma_kn_m3: float = key(24.0, "Unit weight of a plain concrete wall", 18, 28)
    waste_pct: float = key(10.0, "Added to steel for laps and waste", 0, 50)
    shear_key: Annotated[Literal["rankine", "bearing", "none"], AnyCase] = key(
        "rankine", "Passive force on a key: from the real ground, or the textbooks' Kp × bearing pressure"
    )


class Gabion(Table):
    gamma_kn_m3: float = key(17.0, "Unit weight of a filled basket", 12, 22)
    course_friction: float = key(0.7, "Friction between baskets", 0.2, 1)


class ReinforcedSoil(Table):
    spacing_m: float = key(0.6, "Height between layers of geogrid", 0.3, 0.8)
    interaction: float = key(0.67, "Friction on the geogrid, as a share of the fill's tan φ", 0.3, 1)
    max_strength_kn_m: float = key(200.0, "Strongest geogrid available, as long-term strength", 20, 400)
