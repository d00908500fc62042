"""The ground profile that a project's settings describe."""

from roadwalls.codes import soils
from roadwalls.errors import InputError
from roadwalls.mechanics.ground import GroundProfile, Material, WaterTable
from roadwalls.settings.design import Ground, GroundFigures, GroundLayer


def ground_profile(ground: Ground) -> GroundProfile:
    profile = GroundProfile.from_thicknesses(
        ((thickness_m, _material(figures)) for thickness_m, figures in _layers_as_given(ground)),
        _water_table(ground),
    )
    if ground.layer:
        _refuse_weak_rock(profile)
    return profile


def _refuse_weak_rock(profile: GroundProfile) -> None:
    """Raise InputError if rock has a lower φ, base friction or bearing pressure than the weakest soil, on which a base is checked."""
    for number, material in enumerate(profile.materials, 1):
        for name in ("phi_deg", "base_friction", "bearing_kpa"):
            if (own := getattr(material, name)) < (soil := getattr(profile.under_a_base, name)):
                raise InputError(
                    f"ground.layer {number} is rock, but its {name} of {own:g} is below the soil's {soil:g}. "
                    "Correct one of them, or give that layer as soil.",
                    "ground.layer",
                )


def _layers_as_given(ground: Ground) -> list[tuple[float, GroundFigures]]:
    """Return each layer's thickness and its settings. `rock_depth_m` is a short way to give two layers."""
    if ground.layer:
        return [(layer.thickness_m or 0.0, layer) for layer in ground.layer]
    if ground.rock_depth_m is None or ground.kind == "rock":
        return [(0.0, ground)]
    return [(ground.rock_depth_m, ground), (0.0, GroundLayer.model_construct(kind="rock"))]


def _material(figures: GroundFigures) -> Material:
    return Material(**soils.ground_figures(figures), is_rock=figures.kind == "rock", saturated_kn_m3=None)


def _water_table(ground: Ground) -> WaterTable | None:
    if ground.water_depth_m is not None:
        return WaterTable("wall_top", ground.water_depth_m)
    if ground.water_below_ground_m is not None:
        return WaterTable("ground", ground.water_below_ground_m)
    return None if ground.water_level_m is None else WaterTable("datum", ground.water_level_m)
