"""The checks of a wall that is given as an outline, and their calculation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from roadwalls.codes.masonry import COURSE_M
from roadwalls.common.arrays import Array
from roadwalls.errors import InputError
from roadwalls.mechanics.earth_pressure import rankine_depth_m
from roadwalls.mechanics.gravity import Body, course_levels_m
from roadwalls.settings.project import Criteria
from roadwalls.settings.wall_file import DrawnWall, WallFile
from roadwalls.walls.calculation import Calculation, checks_table, figure, inputs_table
from roadwalls.walls.checks import Check, list_checks
from roadwalls.walls.conditions import Conditions, conditions_of, embedment_m
from roadwalls.walls.existing import thrusts
from roadwalls.walls.families import gravity
from roadwalls.walls.families.gravity import LoadedWall

MAX_SIZE_M = 50.0
_BASE_WITHIN = 0.35  # of the height, from the bottom
_THINNEST_COURSE_M = 0.05
_UNSTABLE_HILL = (
    "The worst wedge is the longest tried, so the hillside itself is unstable and the thrust may be higher."
)
_NO_WATER_LEVEL = (
    "The ground is wet but has no water level, so it is checked as drained: set ground.water_depth_m."
)
_BELOW_THE_BASE = (
    "What lies below the line from toe to heel, such as a key, adds weight but no passive resistance."
)
_LEVEL_GROUND = "IS 6403 is for level ground. On a hillside, check slips beneath the wall as well."
_STEM_LOADS = "Ice, swelling and compaction load only a stem's reinforcement, so they change nothing here."
_NOT_CHECKED = "The strength of its material or reinforcement, and slips beneath it, are not checked."


def corners_of(shape: shapely.Polygon) -> Array:
    return shapely.get_coordinates(shapely.orient_polygons(shape).exterior)[:-1]


def body_from(wall: DrawnWall, gamma_kn_m3: float, water_depth_m: float | None) -> Body:
    """Validate the outline, and return it as a body with its toe at the origin. It is mirrored if its heel was given left of its toe."""
    shape = shapely.Polygon(wall.outline)
    if not shape.is_valid or shape.area < 0.01:
        raise InputError(
            "wall.outline crosses itself or encloses nothing. List its corners in order round the wall.",
            "wall.outline",
        )
    points = corners_of(shape)
    if np.ptp(points, axis=0).max() > MAX_SIZE_M:
        raise InputError(
            f"wall.outline is more than {MAX_SIZE_M:g} m across. Give it in metres.", "wall.outline"
        )
    for name in ("toe", "heel", "back_top"):
        given = getattr(wall, name)
        if given and shape.exterior.distance(shapely.Point(given)) > 0.005:
            raise InputError(f"wall.{name} = {list(given)} does not lie on wall.outline.", "wall.outline")
    way = np.array([-1 if wall.toe and wall.heel and wall.heel[0] < wall.toe[0] else 1, 1])
    x, z = (points * way).T
    low = z <= z.min() + _BASE_WITHIN * np.ptp(z)
    found = (np.lexsort((z, x, ~low))[0], np.lexsort((z, -x, ~low))[0], np.lexsort((-x, -z))[0])
    toe, heel, top = (
        np.array(given or points[i]) * way for given, i in zip((wall.toe, wall.heel, wall.back_top), found)
    )
    base_m, height_m = heel[0] - toe[0], top[1] - max(toe[1], heel[1])
    if base_m < 0.1 or height_m < 0.3 or abs(heel[1] - toe[1]) > base_m:
        raise InputError(
            "The wall's base and back cannot be found from its outline. Set wall.toe, wall.heel and wall.back_top.",
            "wall.toe",
            "wall.heel",
            "wall.back_top",
        )
    outline = corners_of(shapely.Polygon(points * way - toe))
    return Body(outline, tuple(heel - toe), tuple(top - toe), gamma_kn_m3, water_depth_m)


@dataclass(frozen=True, eq=False)
class Assessment:
    """A wall from a wall file, with its checks, notes and calculation."""

    file: WallFile
    body: Body
    conditions: Conditions

    @cached_property
    def theory(self) -> str:
        return thrusts.theory_for(self.file, self.body, self.conditions.fill)

    @cached_property
    def _loaded_wall(self) -> LoadedWall:
        body, conditions = self.body, self.conditions
        carries_fill = self.theory in ("rankine", "at_rest")
        lowest_m = min(max(body.heel[1], 0.0) + _THINNEST_COURSE_M, body.back_top[1] / 2)
        levels_m = course_levels_m(body.back_top[1], lowest_m, COURSE_M)
        # A wall is weakest just above a ledge, such as the top of its footing.
        z_m = body.outline[:, 1]
        is_ledge = (z_m == np.roll(z_m, 1)) & (z_m > lowest_m) & (z_m < body.back_top[1] - _THINNEST_COURSE_M)
        levels_m = np.union1d(levels_m[:-1] if len(levels_m) > 1 else levels_m, z_m[is_ledge])
        thrust = thrusts.thrust_by(self.theory, self.file, body, conditions.fill)
        loads = conditions.heel_combinations if carries_fill else conditions.combinations
        return LoadedWall(body, thrust, loads, levels_m, conditions.criteria.masonry.course_friction)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        wall, conditions, depth_m = self._loaded_wall, self.conditions, self.file.wall.toe_depth_m
        results = gravity.base_results(wall, conditions) | (
            gravity.course_results(wall) if self.file.wall.courses else {}
        )
        (checks,) = list_checks({name: np.atleast_1d(value) for name, value in results.items()}, conditions)
        if depth_m is None:
            return tuple(checks)
        ground = conditions.ground
        rankine_m = rankine_depth_m(gravity.mean_pressure_kpa(wall), ground.gamma_kn_m3, ground.phi_deg)
        minimum_m = round(float(max(embedment_m(self.body.back_top[1], conditions), rankine_m)), 3)
        depth = Check("foundation_depth", wall.loads[0].case, depth_m, limit=minimum_m, ok=depth_m >= minimum_m)
        return (*checks, depth)

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)

    @property
    def notes(self) -> list[str]:
        body, conditions = self.body, self.conditions
        heel, top = (f"({figure(x)}, {figure(z)})" for x, z in (body.heel, body.back_top))
        is_unstable = self.theory == "wedge" and thrusts.hill_is_unstable(self.file, body, conditions)
        is_below_base = body.outline[:, 1] < body.outline[:, 0] * body.heel[1] / body.heel[0] - 0.01
        applies = {
            f"From the toe, the heel is at {heel} and the top of the back at {top}.": True,
            f"Thrust: {thrusts.TITLES[self.theory]}.": True,
            _UNSTABLE_HILL: is_unstable,
            _NO_WATER_LEVEL: conditions.wet and not conditions.water_declared,
            _BELOW_THE_BASE: is_below_base.any(),
            _LEVEL_GROUND: conditions.computes_bearing,
            _STEM_LOADS: any(conditions.stem_loads),
        }
        return [*(note for note in applies if applies[note]), _NOT_CHECKED]

    @property
    def calculation(self) -> list[Calculation]:
        wall, conditions = self._loaded_wall, self.conditions
        inputs = inputs_table(conditions, self.body.outline, f"As drawn, {self.body.gamma_kn_m3:g} kN/m³")
        if self.file.layer:
            layers = "; ".join(
                f"{each.thickness_m:g} m of φ {each.phi_deg:g}°, c {each.cohesion_kpa:g}, γ {each.gamma_kn_m3:g}"
                for each in self.file.layer
            )
            inputs.rows[0] = ("Retained", layers)
        lines = gravity.coulomb_lines(wall, conditions) if self.theory == "coulomb" else [""] * len(wall.loads)
        *cases, courses = gravity.gravity_calculation(wall, conditions, lines, thrusts.fill_layers(self.file))
        if self.file.wall.courses:
            cases.append(courses)
        return [inputs, *cases, checks_table(self.checks)]


def assess(file: WallFile) -> Assessment:
    for name in ("water_level_m", "water_below_ground_m"):
        if getattr(file.ground, name) is not None:
            raise InputError(
                f"ground.{name} needs a road's levels. For one wall, set ground.water_depth_m.",
                "ground.water_depth_m",
            )
    shared = {name: getattr(file, name) for name in WallFile.model_fields if name in Criteria.model_fields}
    conditions = conditions_of(Criteria(**shared))
    fill = conditions.fill._replace(slope_deg=file.retained.slope_deg, cohesion_kpa=file.retained.cohesion_kpa)
    body = body_from(file.wall, file.wall.gamma_kn_m3 or file.masonry.gamma_kn_m3, fill.water_depth_m)
    return Assessment(file, body, replace(conditions, fill=fill, known_cover_m=file.wall.toe_depth_m or 0.0))
