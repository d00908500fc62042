"""What every gravity type shares: its checks, and their calculation."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics import gravity
from roadwalls.mechanics.gravity import Body
from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.loads import Force, LoadCombination
from roadwalls.mechanics.rigid_body import Point, Resultant
from roadwalls.mechanics.thrust import Thrust, coefficients, lean_deg
from roadwalls.walls.calculation import (
    Calculation,
    base_lines,
    factors_lines,
    figure,
    forces_table,
    inputs_table,
)
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.bearing import LoadedBase, subsoil_calculation, with_subsoil
from roadwalls.walls.protocol import Dims, FootedType, Shape


class LoadedWall(NamedTuple):
    """One or many gravity sections, with the thrust and the load combinations that act on them."""

    body: Body
    thrust: Thrust
    loads: Sequence[LoadCombination]
    course_levels_m: Array
    course_friction: float

    def on_base(self, load: LoadCombination) -> Resultant:
        return gravity.on_base(self.body, gravity.wall_forces(self.body, self.thrust, load), load)

    def on_courses(self) -> Iterator[tuple[LoadCombination, Resultant]]:
        return zip(self.loads, gravity.on_courses(self.body, self.course_levels_m, self.thrust, self.loads))


def as_point(points: Array) -> Point:
    """The x and the z of points that are given as (..., 2)."""
    return points[..., 0], points[..., 1]


def body_of(shape: Shape, gamma_kn_m3: float, conditions: Conditions) -> Body:
    heel, back_top = as_point(shape.heel), as_point(shape.back_top)
    return Body(shape.outline, heel, back_top, gamma_kn_m3, conditions.fill.water_depth_m)


def loaded_base(body: Body, forces: Sequence[Force], load: LoadCombination) -> LoadedBase:
    resultant = gravity.on_base(body, forces, load)
    return LoadedBase(
        load, resultant, width_m=body.heel[0], height_m=body.back_top[1], heel_drop_m=-body.heel[1]
    )


def base_results(wall: LoadedWall, conditions: Conditions) -> Results:
    results: Results = {}
    for load in wall.loads:
        forces = gravity.wall_forces(wall.body, wall.thrust, load)
        values = gravity.base_values(wall.body, forces, conditions.footing, load)
        if (
            conditions.computes_bearing or conditions.settles
        ):  # only then is it worth resolving the forces again
            values = with_subsoil(values, loaded_base(wall.body, forces, load), conditions)
        keep_worst(results, load.case, values)
    return results


def course_results(wall: LoadedWall) -> Results:
    results: Results = {}
    for load, courses in wall.on_courses():
        sliding, eccentricity = (
            courses.sliding(wall.course_friction).min(axis=0),
            courses.eccentricity.max(axis=0),
        )
        keep_worst(results, load.case, {"course_sliding": sliding, "course_eccentricity": eccentricity})
    return results


def mean_pressure_kpa(wall: LoadedWall) -> Array:
    base = wall.on_base(wall.loads[0])
    return base.vertical_kn / base.base_m


def coulomb_lines(wall: LoadedWall, conditions: Conditions) -> list[str]:
    """Return, for each load combination, a line of text that shows how Coulomb's thrust is calculated."""
    lean = lean_deg(wall.body.heel, wall.body.back_top)
    lines = []
    height_m = wall.body.back_top[1] - wall.body.heel[1]
    for load in wall.loads:
        fill = conditions.fill.design_values(load)
        static_k, own_k = coefficients(fill, lean, load)
        seismic = f", (1 + kv) × Mononobe-Okabe = {figure(own_k, 4)}" if load.has_earthquake else ""
        lines.append(
            f"Back h = {figure(height_m, 3)} m, leaning {figure(lean)}°: Coulomb's Ka = {figure(static_k, 4)}{seismic}; "
            f"q = {load.surcharge_kpa:g} kPa. The thrusts of soil, ½Kγh², and of traffic, Kqh, dip {figure(lean + fill.delta_deg)}°."
        )
    return lines


def gravity_calculation(
    wall: LoadedWall, conditions: Conditions, thrust_lines: Sequence[str], retained: Sequence[Material] = ()
) -> list[Calculation]:
    body, footing = wall.body, conditions.footing
    tables = []
    bases = []
    for load, thrust_line in zip(wall.loads, thrust_lines):
        forces = gravity.wall_forces(body, wall.thrust, load)
        base = gravity.on_base(body, forces, load)
        level = gravity.on_heel_level(body, forces, footing, load)
        tan_phi = footing.ground_friction(load)
        lines = [
            *factors_lines(load, conditions, retained),
            f"Wall area {figure(body.area.area_m2, 3)} m². {thrust_line}",
            *base_lines(base, footing.base_friction(load)),
            f"Sliding on the level plane through the heel, with the ground wedge: {figure(tan_phi, 3)} × {figure(level.normal_kn)} / "
            f"{figure(level.shear_kn)} = {figure(level.sliding(tan_phi), 3)}",
        ]
        uplift = body.water_under((0.0, 0.0), body.heel, load)
        tables.append(forces_table(load, [*forces, *uplift], base, lines))
        bases.append(loaded_base(body, forces, load))
    return [*tables, *subsoil_calculation(bases, conditions), _courses_table(wall)]


def _courses_table(wall: LoadedWall) -> Calculation:
    rows: list[tuple[str, ...]] = []
    for load, courses in wall.on_courses():
        sliding = courses.sliding(wall.course_friction)
        for worst in dict.fromkeys([int(np.argmin(sliding)), int(np.argmax(courses.eccentricity))]):
            sizes = (wall.course_levels_m, courses.base_m, courses.normal_kn, courses.shear_kn)
            moment_knm = (courses.resisting_knm - courses.overturning_knm)[worst]
            factors = (figure(sliding[worst], 3), figure(courses.eccentricity[worst], 3))
            rows.append((load.title, *(figure(size[worst]) for size in sizes), figure(moment_knm), *factors))
    columns = ("Case", "Level z m", "Width m", "V kN", "H kN", "Net moment kNm", "Sliding", "|e|/B")
    line = f"The coefficient of friction between courses is {wall.course_friction:g}."
    return Calculation("Worst courses", columns, rows, (line,))


class GravityWall(FootedType):
    """A type that stands by its own weight. A subclass gives the loads, and this class makes the checks."""

    @abstractmethod
    def apply_loads(self, dims: Dims, conditions: Conditions) -> LoadedWall: ...

    def thrust_lines(self, dims: Dims, wall: LoadedWall, conditions: Conditions) -> list[str]:
        return coulomb_lines(wall, conditions)

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        wall = self.apply_loads(dims, conditions)
        return base_results(wall, conditions) | course_results(wall)

    def mean_pressure_kpa(self, dims: Dims, conditions: Conditions) -> Array:
        return mean_pressure_kpa(self.apply_loads(dims, conditions))

    def calculation(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        wall = self.apply_loads(dims, conditions)
        inputs = inputs_table(conditions, wall.body.outline, f"{self.title}, {wall.body.gamma_kn_m3:g} kN/m³")
        return [inputs, *gravity_calculation(wall, conditions, self.thrust_lines(dims, wall, conditions))]
