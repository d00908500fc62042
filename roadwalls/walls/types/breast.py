"""Masonry that retains a hillside: breast, toe and check walls. Thrust is by trial wedge on the real ground."""

from dataclasses import replace

import numpy as np

from roadwalls.codes import masonry as tables
from roadwalls.codes.soils import wall_friction_deg
from roadwalls.common.arrays import Array
from roadwalls.mechanics.ground import GroundSection
from roadwalls.mechanics.thrust import Fill, Thrust, lean_deg
from roadwalls.mechanics.wedges.behind_a_back import WedgesBehind, wedge_thrust
from roadwalls.walls.calculation import figure
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import battered
from roadwalls.walls.families.gravity import LoadedWall, as_point
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Dims, take_rows
from roadwalls.walls.types.masonry import MasonryWall

# Wedges meet the ground within this many wall heights. A breast wall does not retain a longer slide (TI 3.3, 20.1b).
WEDGE_HEIGHTS = 3
# Dims here also have hill_m, (..., layers, points): the level of the ground, and of the top of each lower layer, above the
# wall's top. The points are these numbers of wall heights behind the top of its back.
HILL_STEPS = WEDGE_HEIGHTS * np.array([0, 0.04, 0.08, 0.13, 0.19, 0.26, 0.34, 0.43, 0.53, 0.64, 0.76, 0.88, 1])
_STRIDE = 4


def hill_of(dims: Dims, conditions: Conditions) -> GroundSection:
    tops_m = list(np.moveaxis(dims["hill_m"], -2, 0))
    x_m = HILL_STEPS * np.asarray(dims["height_m"])[..., None]
    return GroundSection(x_m, tops_m, conditions.profile.materials[: len(tops_m)])


def hillside_conditions(conditions: Conditions, gamma_kn_m3: float) -> Conditions:
    """The conditions for a wall that retains the natural ground, which carries no traffic (TI 3.3)."""
    ground = conditions.profile.materials[0]
    fill = Fill(
        phi_deg=ground.phi_deg,
        gamma_kn_m3=gamma_kn_m3,
        delta_deg=wall_friction_deg(
            conditions.ground.phi_deg
        ),  # that of the weakest soil, wherever it meets the back
        saturated_kn_m3=gamma_kn_m3,
        water_depth_m=conditions.fill.water_depth_m,
        cohesion_kpa=ground.cohesion_kpa,
    )
    # In front there is a drain, or the hill falls away, so no cover counts toward bearing.
    # Each wall is fitted to its own hillside, so type sections are not used.
    return replace(conditions, fill=fill, known_cover_m=0.0, type_step_m=None, has_traffic=False)


class BreastWall(MasonryWall):
    is_fitted_to_panel = True
    has_masonry_classes = False

    def size(self, conditions: Conditions) -> Dims:
        """Return the table's sections, not yet widened, with horizontal ground behind. `widen_to_hill` fits one to its own hillside."""
        table = self.table_sections(self.heights_m, conditions)
        return {**table, "hill_m": np.zeros((len(self.heights_m), 1, len(HILL_STEPS)))}

    def class_limits_m(self, conditions: Conditions) -> tuple[float, float]:
        return 0.0, 0.0

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return (self.table.footing_item, "masonry_mortar_m3")

    def thrust(self, dims: Dims, conditions: Conditions) -> Thrust:
        return wedge_thrust(conditions.fill, hill_of(dims, conditions))

    def roadside(self, sited: SitedPanels, dims: Dims) -> list[Measure]:
        return []

    def thrust_lines(self, dims: Dims, wall: LoadedWall, conditions: Conditions) -> list[str]:
        heel, top, fill, hill = wall.body.heel, wall.body.back_top, conditions.fill, hill_of(dims, conditions)
        back = WedgesBehind(heel, top, hill, fill)
        lean = lean_deg(heel, top)
        lines = []
        for load in wall.loads:
            wedge = back.critical(load)
            line = (
                f"Back h = {figure(top[1] - heel[1], 3)} m, leaning {figure(lean)}°. The worst trial wedge meets the ground "
                f"{figure(wedge.distance_m)} m behind the top. Its thrust is {figure(wedge.thrust_kn)} kN, "
                f"dipping {figure(lean + fill.design_values(load).delta_deg)}°."
            )
            if wedge.is_longest_tried:
                line += f" It is the longest tried, at {WEDGE_HEIGHTS}H: the slope check covers longer slides."
            lines.append(line)
        for number, top_m in enumerate(hill.tops_m, 1):
            points = " ".join(f"({figure(x)}, {figure(z)})" for x, z in zip(hill.x_m, top_m))
            name = "Ground" if number == 1 else f"Top of layer {number}"
            lines[0] += f" {name}, from the top of the back: {points}."
        return lines

    def fit_worst_hill(self, dims: Dims, hills: Dims, conditions: Conditions) -> dict[str, Array]:
        """Return each section with its panel's hillside of highest thrust. `hills` are (panels, cross-sections, layers, points)."""
        shape = self.shape(dims, dims["height_m"])
        heel, top = as_point(shape.heel[:, None]), as_point(shape.back_top[:, None])
        hill = hill_of({**hills, "height_m": dims["height_m"][:, None]}, conditions)
        back = WedgesBehind(heel, top, hill, conditions.fill)
        thrust_kn = np.max([back.critical(load).thrust_kn for load in conditions.combinations], axis=0)
        worst = (thrust_kn + 1e-6 * hills["hill_m"][..., 0, :].sum(axis=-1)).argmax(axis=1)
        return {**dims, **take_rows(hills, (np.arange(len(worst)), worst))}

    def wedge_reach_m(self, dims: Dims, conditions: Conditions) -> Array:
        """Return how far behind the top of the back the critical wedge meets the ground, in the combination where that is furthest."""
        body = self.apply_loads(dims, conditions).body
        back = WedgesBehind(body.heel, body.back_top, hill_of(dims, conditions), conditions.fill)
        return np.maximum.reduce([back.critical(load).distance_m for load in conditions.combinations])

    def _fails_by_far(self, dims: Dims, conditions: Conditions) -> Array:
        """Return which sections have under 80% of the required factor of safety in sliding, at both their narrowest and their widest base."""
        load = max(conditions.combinations, key=lambda each: (each.kh, -each.kv))
        far_short = 0.8 * conditions.limit("sliding", load.case)
        fails = np.ones(len(dims["height_m"]), dtype=bool)
        for width_m in (dims["base_width_m"], battered.widest_m(dims, conditions.fill.phi_deg)):
            wall = self.apply_loads(take_rows(battered.with_width(dims, width_m), fails), conditions)
            sliding = wall.on_base(load).sliding(conditions.footing.base_friction(load))
            fails[fails.copy()] = sliding < far_short
        return fails

    def widen_to_hill(self, dims: Dims, conditions: Conditions) -> tuple[dict[str, Array], Array]:
        """The sections widened until they pass, and which of them do. One that fails is given the widest base that was tried."""
        width_m = np.full(len(dims["height_m"]), np.nan)
        may_pass = ~self._fails_by_far(dims, conditions)
        width_m[may_pass] = battered.narrowest_passing_width_m(
            take_rows(dims, may_pass), self.apply_loads, conditions, _STRIDE
        )
        failing = np.isnan(width_m)
        widest_m = np.maximum(battered.widest_m(dims, conditions.fill.phi_deg), dims["base_width_m"])
        return battered.with_width(dims, np.where(failing, widest_m, width_m)), ~failing


BREAST = BreastWall("breast", "Breast wall", "B", tables.MAX_HEIGHT_M, tables.BREAST)
TOE_WALL = BreastWall("toe_wall", "Toe wall", "TW", 6.0, tables.BREAST)
CHECK_WALL = BreastWall("check_wall", "Check wall", "CW", 6.0, tables.BREAST)
