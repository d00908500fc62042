"""The ground profile that a project's settings describe."""

from roadwalls.codes import soils
from roadwalls.mechanics.ground import GroundProfile, Material, WaterTable
from roadwalls.settings.design import Ground, GroundFigures, GroundLayer


def ground_profile(ground: Ground) -> GroundProfile:
    return GroundProfile.from_thicknesses(
        ((thickness_m, _material(figures)) for thickness_m, figures in _layers_as_given(ground)),
        _water_table(ground),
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
