"""The stability of a gravity wall of any outline, on its base and on its courses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import Area, area_of, polygon, span_at
from roadwalls.mechanics.rigid_body import Point, Resultant, resolve, uplift, weight
from roadwalls.mechanics.thrust import Thrust


@dataclass(frozen=True, eq=False)
class Body:
    outline: Array
    heel: Point
    back_top: Point
    gamma_kn_m3: float
    water_depth_m: float | None = None  # below the top

    @cached_property
    def area(self) -> Area:
        """Return the area of the wall's section in m², and its moments [geometry]."""
        return area_of(self.outline)

    @cached_property
    def ground_wedge(self) -> Area:
        """Return the area in m² of the ground between the dipping base and the level of the heel [geometry]."""
        return area_of(polygon((0, 0), (0.0, self.heel[1]), self.heel))

    def water_under(self, toe: Point, heel: Point, load: LoadCombination) -> list[Force]:
        """Return the uplift in kN on a base or a course. The list is empty where the fill is drained [hydrostatics]."""
        if self.water_depth_m is None:
            return []
        return [uplift(toe, heel, self.back_top[1] - self.water_depth_m - heel[1], load)]


class Footing(NamedTuple):
    friction: float
    ground_phi_deg: float
    ground_gamma_kn_m3: float

    def base_friction(self, load: LoadCombination) -> float:
        """Return the design value of μ between the base and the ground [partial factors]."""
        return self.friction / load.factors.friction

    def ground_friction(self, load: LoadCombination) -> float:
        """Return the design value of tan φ within the ground [partial factors]."""
        return np.tan(np.radians(self.ground_phi_deg)) / load.factors.friction


def wall_forces(body: Body, thrust: Thrust, load: LoadCombination) -> list[Force]:
    """Return the wall's weight and the thrust, in kN. The soil over the back is in Coulomb's wedge, so it is not added [TI 15.1]."""
    own = weight("Wall", LoadKind.WALL_WEIGHT, body.area, body.gamma_kn_m3, load)
    return [own, *thrust(body.heel, body.back_top, load)]


def on_base(body: Body, forces: Sequence[Force], load: LoadCombination) -> Resultant:
    """Return the resultant of some forces and of any uplift on the dipping base, in kN and kNm [TI Example 5]."""
    return resolve([*forces, *body.water_under((0.0, 0.0), body.heel, load)], body.heel)


def on_heel_level(body: Body, forces: Sequence[Force], footing: Footing, load: LoadCombination) -> Resultant:
    """Return the resultant in kN on the horizontal plane through the heel, adding uplift and the wedge of ground under the base [statics]."""
    front = (0.0, body.heel[1])
    wedge = weight("Ground wedge", LoadKind.SOIL_WEIGHT, body.ground_wedge, footing.ground_gamma_kn_m3, load)
    return resolve([*forces, wedge, *body.water_under(front, body.heel, load)], body.heel, front)


def base_values(
    body: Body, forces: Sequence[Force], footing: Footing, load: LoadCombination
) -> dict[str, Array]:
    """Return, by name, the factors of safety in sliding (on two planes) and overturning, |e|/B, and the peak pressure in kPa [TI 15.2, 15.4]."""
    base = on_base(body, forces, load)
    level = on_heel_level(body, forces, footing, load)
    return {
        "sliding": base.sliding(footing.base_friction(load)),
        "sliding_level": level.sliding(footing.ground_friction(load)),
        "overturning": base.overturning,
        "eccentricity": base.eccentricity,
        "bearing": np.maximum(*base.pressures_kpa),
    }


def on_courses(
    body: Body, levels_m: Array, thrust: Thrust, loads: Sequence[LoadCombination]
) -> list[Resultant]:
    """Return, for each combination, the resultant in kN and kNm of the wall above each level. Levels are (courses, ...) [statics]."""
    front, back = span_at(body.outline, levels_m)
    above = area_of(body.outline, levels_m)
    if (has_no_wall := front > back).any():
        # A type section may be cut down to its footing. Its course goes at the top, where it carries no load and so fails.
        back, levels_m = (np.where(has_no_wall, *pair) for pair in zip(body.back_top, (back, levels_m)))
        front = np.where(has_no_wall, back - 1, front)
    toe, heel = (front, levels_m), (back, levels_m)

    def forces(load: LoadCombination) -> list[Force]:
        own = weight("Wall", LoadKind.WALL_WEIGHT, above, body.gamma_kn_m3, load)
        return [own, *thrust(heel, body.back_top, load), *body.water_under(toe, heel, load)]

    return [resolve(forces(load), heel, toe) for load in loads]


def course_levels_m(height_m: Values, lowest_m: Values, course_m: float) -> Array:
    """Return the level in metres of the bottom of each course, from the top down. Any below `lowest_m` is given as `lowest_m` [geometry]."""
    count = max(int(np.ceil(np.max(height_m - lowest_m, initial=0) / course_m - 1e-9)), 1)
    depth_m = course_m * np.arange(1, count + 1).reshape(-1, *[1] * np.ndim(height_m - lowest_m))
    return np.maximum(height_m - depth_m, lowest_m)
