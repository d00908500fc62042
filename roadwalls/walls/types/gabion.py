"""Gabion walls of whole baskets, stepped in front and behind (TI 9.3)."""

import numpy as np

from roadwalls.common.arrays import Array, Values, round_up, steps
from roadwalls.mechanics.earth_pressure import max_lean_deg
from roadwalls.mechanics.gravity import course_levels_m
from roadwalls.mechanics.polygons import area_of, polygon, rectangle
from roadwalls.mechanics.thrust import coulomb_thrust
from roadwalls.walls import measuring, trench
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import gravity
from roadwalls.walls.families.gravity import GravityWall, LoadedWall
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Dims, Piece, Shape
from roadwalls.walls.sizing import cheapest_section, family

BASKET_M = 1.0
WIDTH_STEP_M = 0.5
MAX_COURSES = 6
# A step in front puts the toe further down the hill. Each metre of that costs as much as this many m² of section.
_REACH_COST = 1.0


def _courses(dims: Dims) -> list[tuple[Array, Array]]:
    """Return the x of the front and back of each course, from the bottom. A wall with fewer than MAX_COURSES repeats its top course."""
    last = np.round(dims["height_m"] / BASKET_M) - 1
    found = []
    for number in range(MAX_COURSES):
        course = np.minimum(number, last)
        share = course / np.maximum(last, 1)
        taper_m = (dims["top_width_m"] - dims["base_width_m"]) * share
        width_m = round_up(dims["base_width_m"] + taper_m, WIDTH_STEP_M)
        found.append((course * dims["step_m"], course * dims["step_m"] + width_m))
    return found


class GabionWall(GravityWall):
    built_of = "gabion"
    main_items = ("gabion_m3",)

    def size(self, conditions: Conditions) -> Dims:
        dims = family(
            height_m=steps(BASKET_M, self.max_height_m, BASKET_M),
            base_width_m=steps(1, 8, WIDTH_STEP_M),
            top_width_m=steps(1, 3, WIDTH_STEP_M),
            step_m=(0, 0.25, 0.5),
            heel_drop_m=0,
            least_height_m=BASKET_M / 2,
        )
        fronts_m, backs_m = np.moveaxis(np.array(_courses(dims)), 1, 0)
        above_m = np.maximum(dims["height_m"] - BASKET_M * np.arange(MAX_COURSES)[:, None, None], BASKET_M)
        leans = (backs_m - backs_m[-1]) / above_m <= np.tan(np.radians(max_lean_deg(conditions.fill.phi_deg)))
        seated = (np.diff(backs_m, axis=0) <= 1e-9).all(axis=0)
        seated &= np.abs(backs_m[-1] - fronts_m[-1] - dims["top_width_m"]) < 1e-9
        cost = area_of(self.shape(dims, dims["height_m"]).outline).area_m2 + _REACH_COST * fronts_m[-1]
        return cheapest_section(self, dims, np.where(seated & leans.all(axis=0), cost, np.inf), conditions)

    def reach_m(self, dims: Dims, height_m: Values) -> Values:
        return (dims["height_m"] / BASKET_M - 1) * dims["step_m"]

    def shape(self, dims: Dims, height_m: Values) -> Shape:
        fronts, backs = [], []
        for number, (front_m, back_m) in enumerate(_courses(dims)):
            for level_m in (np.minimum(BASKET_M * edge, height_m) for edge in (number, number + 1)):
                fronts.append((front_m, level_m))
                backs.append((back_m, level_m))
        return Shape(polygon(fronts[0], *backs, *fronts[:0:-1]), polygon(*backs))

    def apply_loads(self, dims: Dims, conditions: Conditions) -> LoadedWall:
        rules, height_m = conditions.criteria.gabion, dims["height_m"]
        body = gravity.body_of(self.shape(dims, height_m), rules.gamma_kn_m3, conditions)
        levels_m = course_levels_m(height_m, np.minimum(BASKET_M, height_m - BASKET_M), BASKET_M)
        thrust = coulomb_thrust(conditions.fill)
        return LoadedWall(body, thrust, conditions.combinations, levels_m, rules.course_friction)

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        section = self.shape(dims, sited.height_m)
        # Baskets that are folded down to follow the road are still bought and billed whole.
        whole = area_of(self.shape(dims, round_up(sited.height_m, BASKET_M)).outline)
        return [
            *trench.excavation(sited, section, conditions),
            sited.volume("gabion_m3", "Baskets", whole, dims["height_m"]),
            *trench.backfill(sited, section, conditions),
            *measuring.roadside(sited, dims["height_m"]),
        ]

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.criteria.gabion.gamma_kn_m3

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        label = "Baskets 1.0 high, laced"
        return [
            Piece(
                "gabion",
                rectangle(front_m, n * BASKET_M, back_m, min((n + 1) * BASKET_M, height_m)),
                label=label,
            )
            for n, (front_m, back_m) in enumerate(_courses(dims))
            if n * BASKET_M < height_m - 1e-6
        ]

    def describe(self, dims: Dims) -> dict[str, str]:
        courses = _courses(dims)[: round(dims["height_m"] / BASKET_M)]
        return {
            "Courses, bottom first": ", ".join(f"{back_m - front_m:.1f}" for front_m, back_m in courses),
            "Front step": f"{dims['step_m']:.2f}",
        }


GABION = GabionWall("gabion", "Gabion", "G", max_height_m=MAX_COURSES * BASKET_M)
