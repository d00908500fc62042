"""Masonry that holds a hillside: breast, toe and check walls. Thrust is by trial wedge on the real ground."""

from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.gravity import on_base, wall_forces
from roadwalls.mechanics.rigid_body import LoadCase
from roadwalls.mechanics.thrust import Fill, Thrust, lean_deg
from roadwalls.mechanics.wedge import Hill, Wedges, wedge_thrust
from roadwalls.standards import masonry as tables
from roadwalls.standards.soils import wall_friction_deg
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import battered
from roadwalls.walls.families.gravity import LoadedWall, as_point
from roadwalls.walls.measures import Measure
from roadwalls.walls.protocol import Dims, take_rows
from roadwalls.walls.sited import SitedPanels
from roadwalls.walls.types.masonry import MasonryWall
from roadwalls.walls.working import figure

# Dims here also hold hill_m: the ground's rise above the wall's top, at these distances behind the top of its back.
HILL_M = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 21, 24, 27, 30])
_STRIDE = 4


def hillside_conditions(conditions: Conditions, gamma_kn_m3: float) -> Conditions:
    """The ground itself is what is retained, and it carries no traffic (TI 3.3)."""
    ground, criteria = conditions.ground, conditions.criteria
    fill = Fill(
        phi_deg=ground.phi_deg,
        gamma_kn_m3=gamma_kn_m3,
        delta_deg=wall_friction_deg(ground.phi_deg),
        saturated_kn_m3=gamma_kn_m3,
        water_depth_m=conditions.fill.water_depth_m,
        cohesion_kpa=ground.cohesion_kpa,
    )
    loads = criteria.loads.model_copy(update={"traffic_m": 0.0, "traffic_earthquake_m": 0.0})
    return replace(conditions, fill=fill, criteria=criteria.model_copy(update={"loads": loads}))


class BreastWall(MasonryWall):
    def size(self, conditions: Conditions) -> Dims:
        """The starting sections, against level ground. `widened` fits one to its own hillside."""
        table = self.table_sections(self.heights_m, conditions)
        return {**table, "hill_m": np.zeros((len(self.heights_m), len(HILL_M)))}

    def class_limits_m(self, conditions: Conditions) -> tuple[float, float]:
        return 0.0, 0.0

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return (self.table.footing_item, "masonry_mortar_m3")

    def thrust(self, dims: Dims, conditions: Conditions) -> Thrust:
        return wedge_thrust(conditions.fill, Hill(HILL_M, dims["hill_m"]))

    def loads(self, conditions: Conditions) -> tuple[LoadCase, ...]:
        cases = conditions.load_cases
        return cases.no_traffic, cases.kv_down, cases.kv_up

    def roadside(self, sited: SitedPanels, dims: Dims) -> list[Measure]:
        return []

    def thrust_lines(self, dims: Dims, wall: LoadedWall, conditions: Conditions) -> list[str]:
        heel, top, fill = wall.body.heel, wall.body.back_top, conditions.fill
        wedges = Wedges(heel, top, Hill(HILL_M, dims["hill_m"]), fill)
        lean = lean_deg(heel, top)
        ground = " ".join(f"({x:g}, {figure(z)})" for x, z in zip(HILL_M, dims["hill_m"]))
        lines = []
        for load in wall.loads:
            wedge = wedges.worst(load)
            line = (
                f"Back h = {figure(top[1] - heel[1], 3)} m, leaning {figure(lean)}°. The worst trial wedge comes out "
                f"{figure(wedge.distance_m)} m behind the top and pushes {figure(wedge.thrust_kn)} kN, dipping {figure(lean + fill.delta_deg)}°."
            )
            if wedge.unbounded:
                line += " It is the longest tried: the hillside itself is unstable."
            lines.append(line)
        return [f"{lines[0]} Ground from the top of the back: {ground}.", *lines[1:]]

    def worst_hill(self, dims: Dims, hills_m: Array, conditions: Conditions) -> Array:
        """Of each panel's (panels, slices, points), the ground that pushes hardest."""
        shape = self.shape(dims, dims["height_m"])
        heel, top = as_point(shape.heel[:, None]), as_point(shape.back_top[:, None])
        thrust_kn = (
            Wedges(heel, top, Hill(HILL_M, hills_m), conditions.fill)
            .worst(conditions.load_cases.kv_down)
            .thrust_kn
        )
        return hills_m[np.arange(len(hills_m)), (thrust_kn + 1e-6 * hills_m.sum(axis=-1)).argmax(axis=1)]

    def wedge_reach_m(self, dims: Dims, conditions: Conditions) -> Array:
        """How far behind the top the longest of the governing wedges comes out."""
        body = self.apply_loads(dims, conditions).body
        wedges = Wedges(body.heel, body.back_top, Hill(HILL_M, dims["hill_m"]), conditions.fill)
        return np.maximum.reduce([wedges.worst(load).distance_m for load in self.loads(conditions)])

    def _hopeless(self, dims: Dims, conditions: Conditions) -> Array:
        """Under a sliding hill both the narrowest and the widest base fall far short, so none between is worth trying."""
        far_short = 0.8 * conditions.limit("sliding", "earthquake")
        hopeless = np.ones(len(dims["height_m"]), dtype=bool)
        for width_m in (dims["base_width_m"], battered.widest_m(dims, conditions.fill.phi_deg)):
            wall = self.apply_loads(take_rows(battered.with_width(dims, width_m), hopeless), conditions)
            base = on_base(wall.body, wall_forces(wall.body, wall.thrust, conditions.load_cases.kv_up))
            hopeless[hopeless.copy()] = base.sliding(conditions.ground.base_friction) < far_short
        return hopeless

    def widen_to_hill(self, dims: Dims, conditions: Conditions) -> tuple[dict[str, Array], Array, Array]:
        """The sections, which of them pass, and which fail only because of the hill. A failing one stays as it was."""
        width_m = np.full(len(dims["height_m"]), np.nan)
        hopeful = ~self._hopeless(dims, conditions)
        width_m[hopeful] = battered.least_passing_width_m(
            take_rows(dims, hopeful), self.apply_loads, conditions, _STRIDE
        )
        failing = np.isnan(width_m)
        # The hill is to blame where a wall of that height would pass under level ground.
        by_hill = failing.copy()
        _, first, alike = np.unique(dims["height_m"][failing], return_index=True, return_inverse=True)
        level = take_rows(dims, np.flatnonzero(failing)[first])
        level["hill_m"] = np.zeros_like(level["hill_m"])
        by_hill[failing] = ~np.isnan(battered.least_passing_width_m(level, self.apply_loads, conditions))[alike]
        return battered.with_width(dims, np.where(failing, dims["base_width_m"], width_m)), ~failing, by_hill


BREAST = BreastWall("breast", "Breast wall", tables.BREAST)
TOE_WALL = BreastWall("toe_wall", "Toe wall", tables.BREAST, 6.0)
CHECK_WALL = BreastWall("check_wall", "Check wall", tables.BREAST, 6.0)
