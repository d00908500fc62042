"""The thrust on a drawn wall, by the theory that its file asks for or that its shape and fill need."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from roadwalls.codes.soils import earthquake_figures
from roadwalls.common.arrays import Values
from roadwalls.errors import InputError, OutOfRangeError
from roadwalls.mechanics.earth_pressure import (
    at_rest,
    coulomb_active,
    crack_water,
    layered_pressures,
    max_lean_deg,
    rankine_active,
    require,
)
from roadwalls.mechanics.gravity import Body
from roadwalls.mechanics.ground import GroundProfile, GroundSection, Material
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import Area
from roadwalls.mechanics.rigid_body import Point, weight
from roadwalls.mechanics.thrust import Fill, Thrust, coulomb_thrust, lean_deg, rankine_thrust, traffic_on_top
from roadwalls.mechanics.wedges.behind_a_back import WedgesBehind, wedge_thrust
from roadwalls.settings.wall_file import WallFile
from roadwalls.walls.conditions import Conditions

_WEDGE_REACH_M = 30.0
TITLES = {
    "coulomb": "Coulomb and Mononobe-Okabe, on the line from the heel to the top of the back",
    "rankine": "Rankine, on the vertical through the heel, with the fill in front of it",
    "at_rest": "At rest, on the vertical through the heel; Wood's kh·γh² at 0.63h in an earthquake",
    "wedge": "Trial wedge, on the line from the heel to the top of the back",
}


class _DrawnWall(NamedTuple):
    theory: str
    file: WallFile
    body: Body
    fill: Fill


def theory_for(file: WallFile, body: Body, fill: Fill) -> str:
    """The theory of earth pressure to use. It raises an error if the one asked for does not apply to this wall."""
    retained = file.retained
    lean = float(lean_deg(body.heel, body.back_top))
    flat_back = lean > max_lean_deg(fill.phi_deg)
    layered = bool(file.layer)
    if retained.surface and retained.slope_deg:
        raise InputError(
            "Set retained.surface or retained.slope_deg, not both.", "retained.surface", "retained.slope_deg"
        )
    kh, kv, _ = earthquake_figures(file.loads)
    too_steep = retained.slope_deg > fill.phi_deg - np.degrees(np.arctan2(kh, 1 - kv))
    by_wedge = retained.surface or too_steep or (retained.cohesion_kpa and retained.slope_deg)
    theory: str = retained.theory
    if theory == "auto":
        by_rankine = layered or flat_back or retained.cohesion_kpa
        theory = "wedge" if by_wedge else "rankine" if by_rankine else "coulomb"
    if theory in ("coulomb", "wedge"):
        if flat_back:
            raise OutOfRangeError(
                f"The back leans {lean:.1f}°, past the {max_lean_deg(fill.phi_deg):.1f}° (45° − φ/2) at which a wedge "
                'slips on it. Use retained.theory = "rankine", with level or evenly sloping fill.',
                "retained.theory",
            )
        if layered:
            raise InputError(
                '[[layer]] needs level fill, and retained.theory = "rankine" or "at_rest".', "retained.theory"
            )
        if theory == "coulomb" and retained.cohesion_kpa:
            raise InputError(
                'Coulomb\'s formula takes no retained.cohesion_kpa. Use retained.theory = "wedge".',
                "retained.cohesion_kpa",
                "retained.theory",
            )
    elif retained.slope_deg and (layered or retained.cohesion_kpa or theory == "at_rest"):
        raise InputError(
            'Layers, cohesion and at-rest pressure need level fill here. Use retained.theory = "wedge".',
            "retained.theory",
        )
    if retained.surface and theory != "wedge":
        raise InputError(
            'retained.surface needs retained.theory = "wedge".', "retained.surface", "retained.theory"
        )
    return theory


def hill_of(file: WallFile, fill: Fill) -> GroundSection:
    """Return the first 30 m of ground behind the wall. Beyond its last given point it is taken as horizontal."""
    points = [point for point in file.retained.surface if point != (0, 0)]
    points = points or [(_WEDGE_REACH_M, _WEDGE_REACH_M * np.tan(np.radians(file.retained.slope_deg)))]
    distance_m, rise_m = np.array([(0, 0), *points]).T
    if (np.diff(distance_m) <= 0).any():
        raise InputError(
            "retained.surface: its distances must rise from 0, the top of the back.", "retained.surface"
        )
    even_m = np.union1d(np.linspace(0, _WEDGE_REACH_M, 241), distance_m[distance_m < _WEDGE_REACH_M])
    return GroundSection(even_m, [np.interp(even_m, distance_m, rise_m)], [_as_material(fill)])


def hill_is_unstable(file: WallFile, body: Body, conditions: Conditions) -> bool:
    wedges = WedgesBehind(body.heel, body.back_top, hill_of(file, conditions.fill), conditions.fill)
    return any(wedges.critical(load).is_longest_tried for load in conditions.combinations)


def thrust_by(theory: str, file: WallFile, body: Body, fill: Fill) -> Thrust:
    if theory == "coulomb":
        return coulomb_thrust(fill)
    if theory == "wedge":
        return wedge_thrust(fill, hill_of(file, fill))
    return partial(_at_each_foot, _DrawnWall(theory, file, body, fill))


def _at_each_foot(wall: _DrawnWall, foot: Point, top: Point, load: LoadCombination) -> list[Force]:
    """Return the forces of `_on_vertical`. `foot` is the heel, or arrays of the back of each course, which give arrays of forces."""
    if not np.ndim(foot[1]):
        return _on_vertical(wall, foot, top, load)
    each = [_on_vertical(wall, point, top, load) for point in zip(*foot)]
    return [
        Force(same[0].name, same[0].kind, *np.array([force[2:] for force in same], dtype=float).T)
        for same in zip(*each)
    ]


def _on_vertical(wall: _DrawnWall, foot: Point, top: Point, load: LoadCombination) -> list[Force]:
    """Return the loads of fill and traffic on the wall, and the thrusts on the vertical through `foot`, or `top` if that is further back."""
    fill = wall.fill
    (foot_x_m, foot_z_m), (top_x_m, top_z_m) = foot, top
    plane_m = max(foot_x_m, top_x_m)
    surface_m = top_z_m + (plane_m - top_x_m) * np.tan(np.radians(fill.slope_deg))
    layers = _retained_profile(wall, surface_m - foot_z_m, load)
    carried = _carried_fill(wall, layers, foot, (plane_m, surface_m), load)
    if wall.theory == "rankine" and not wall.file.layer and not fill.cohesion_kpa:
        water_m = fill.water_depth_m
        raised = fill._replace(water_depth_m=None if water_m is None else water_m + surface_m - top_z_m)
        return [*carried, *rankine_thrust(raised)((plane_m, foot_z_m), (plane_m, surface_m), load)]
    pushes = [
        load.factored(Force(name, kind, size_kn, 0.0, plane_m, foot_z_m + above_foot_m))
        for name, kind, size_kn, above_foot_m in _layered_thrusts(wall, layers, surface_m - foot_z_m, load)
    ]
    return [*carried, *pushes]


def _as_material(fill: Fill) -> Material:
    return Material(fill.phi_deg, fill.cohesion_kpa, fill.gamma_kn_m3, saturated_kn_m3=fill.saturated_kn_m3)


def fill_layers(file: WallFile) -> list[Material]:
    return [Material(**each.model_dump(exclude={"thickness_m"})) for each in file.layer]


def _retained_profile(wall: _DrawnWall, height_m: float, load: LoadCombination) -> GroundProfile:
    """The layers that the wall retains, with their design values. Cohesion is ignored for soil at rest."""
    layers = list(zip((each.thickness_m for each in wall.file.layer), fill_layers(wall.file)))
    layers = layers or [(height_m, _as_material(wall.fill))]
    total_m = sum(thickness_m for thickness_m, _ in layers)
    require(
        total_m >= height_m - 1e-6,
        f"The layers' thickness_m adds up to {total_m:g}, short of the {height_m:g} m that the wall retains.",
    )
    changes: dict[str, Any] = {"cohesion_kpa": 0.0} if wall.theory == "at_rest" else {}
    return GroundProfile.from_thicknesses(
        (thickness_m, material.design_values(load)._replace(**changes)) for thickness_m, material in layers
    )


def _layered_thrusts(
    wall: _DrawnWall, layers: GroundProfile, height_m: float, load: LoadCombination
) -> Iterator[tuple[str, LoadKind, Values, Values]]:
    """Yield each thrust's name, kind, size in kN, and height above the bottom of the `height_m` that is retained."""
    water_depth_m, unyielding = wall.fill.water_depth_m, wall.theory == "at_rest"
    pressures = partial(layered_pressures, layers, height_m, load.surcharge_kpa, water_depth_m)
    static = pressures(at_rest if unyielding else rankine_active)
    soil = static.soil.cracked()
    yield "Soil and traffic", LoadKind.EARTH_PRESSURE, soil.thrust_kn, soil.height_m
    if water_depth_m is not None:
        yield "Water", LoadKind.WATER, static.water.thrust_kn, static.water.height_m
    if wall.file.retained.crack_water and any(each.cohesion_kpa for each in layers.materials):
        crack = crack_water(static.soil)
        yield "Water in the tension crack", LoadKind.WATER, crack.thrust_kn, crack.height_m
    if load.has_earthquake and unyielding:
        yield (
            "Earthquake increment",
            LoadKind.EARTHQUAKE,
            2 * load.kh * static.weight.thrust_kn,
            0.63 * height_m,
        )
    elif load.has_earthquake:
        # Pore water moves with the soil, so the increment is on the whole weight.
        seismic = pressures(partial(coulomb_active, delta_deg=0.0, kh=load.kh, kv=load.kv), water_kn_m3=0.0)
        still = pressures(rankine_active, water_kn_m3=0.0)
        increment_kn = seismic.soil.cracked().thrust_kn - still.soil.cracked().thrust_kn
        yield "Earthquake increment", LoadKind.EARTHQUAKE, increment_kn, 0.5 * height_m


def _carried_fill(
    drawn: _DrawnWall, layers: GroundProfile, foot: Point, surface: Point, load: LoadCombination
) -> list[Force]:
    """Return the weight of the fill between the wall's back and the vertical through `surface`, and of any traffic on that fill."""
    body, fill = drawn.body, drawn.fill
    top, wall = body.back_top, shapely.Polygon(body.outline)
    block = shapely.Polygon([(0, foot[1]), (surface[0], foot[1]), surface, top, (0, top[1])]).buffer(0)
    behind = shapely.LineString([(surface[0], foot[1]), surface]).buffer(1e-6)
    soil = shapely.union_all([part for part in shapely.get_parts(block - wall) if (part & behind).area > 1e-8])
    weighed, upper_m = np.zeros(3), top[1] + 100
    water_m = -np.inf if fill.water_depth_m is None else top[1] - fill.water_depth_m
    bottoms_m = [*(each.depth_m for each in layers.layers[1:]), 1e3]
    for layer, lower_m in zip(layers.materials, top[1] - np.array(bottoms_m)):
        wet_m = float(np.clip(water_m, lower_m, upper_m))
        for low_m, high_m, gamma_kn_m3 in (
            (wet_m, upper_m, layer.gamma_kn_m3),
            (lower_m, wet_m, layer.saturated_kn_m3 or layer.gamma_kn_m3),
        ):
            if high_m > low_m and (part := soil & shapely.box(-100, low_m, 100, high_m)).area:
                weighed += gamma_kn_m3 * part.area * np.array([1, part.centroid.x, part.centroid.y])
        upper_m = lower_m
    own = weight("Fill on the wall", LoadKind.SOIL_WEIGHT, Area(*weighed), 1.0, load)
    return [own, *traffic_on_top(top[0], surface[0], top[1], load)]
