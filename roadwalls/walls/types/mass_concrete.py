"""Plain concrete gravity walls, and semi-gravity ones, whose reinforced toe lets the body be thinner.

Toe and footing start within the NPTEL lecture's 0.12H to 0.17H, and the base at its 0.5H. The rest is ours.
"""

from dataclasses import dataclass

import numpy as np

from roadwalls.codes import masonry as tables
from roadwalls.common.arrays import Array, Values, round_up, steps
from roadwalls.mechanics.cantilever import Action
from roadwalls.mechanics.concrete import choose_bars, least_steel_mm2
from roadwalls.mechanics.polygons import area_of, polygon
from roadwalls.walls import measuring, trench
from roadwalls.walls.calculation import Calculation
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import gravity
from roadwalls.walls.families.base_slab import cover_m
from roadwalls.walls.families.battered import BatteredWall, size_until_passing
from roadwalls.walls.families.slabs import (
    Slab,
    Spacing,
    bar_piece,
    bars_text,
    effective_depth_mm,
    members_table,
    spaced_bar,
)
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Dims, Piece, broadcast_dims

_HEIGHT_STEP_M = 0.25
_BASE_DIP = 1 / 4
_SKIN_BAR_MM = (12.0, 200.0)


@dataclass(frozen=True, eq=False)
class PlainConcreteWall(BatteredWall):
    name: str
    title: str
    short_code: str
    top_width_m: float
    batter: float
    toe_per_height: float
    footing_per_toe: float
    item: str
    max_height_m: float = tables.MAX_HEIGHT_M

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return (self.item, "formwork_m2")

    def size(self, conditions: Conditions) -> Dims:
        height_m = steps(tables.MIN_HEIGHT_M, self.max_height_m, _HEIGHT_STEP_M)
        table = broadcast_dims(
            height_m=height_m,
            batter=self.batter,
            lower_batter=self.batter,
            toe_m=round_up(self.toe_per_height * height_m, 0.05),
            footing_m=np.maximum(round_up(0.12 * height_m, 0.05), 0.3),
            footing_per_toe=self.footing_per_toe,
            top_width_m=self.top_width_m,
            base_dip=_BASE_DIP,
        )
        return size_until_passing(table, 0.5, self.apply_loads, conditions)

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.criteria.concrete.plain_gamma_kn_m3

    def material(self, height_m: float, conditions: Conditions) -> str:
        return "concrete"

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        section = self.shape(dims, sited.height_m)
        return [
            *trench.excavation(sited, section, conditions),
            sited.volume(self.item, "Body and footing", area_of(section.outline), sited.height_m),
            *measuring.formwork(sited, section.outline),
            *trench.backfill(sited, section, conditions),
            measuring.weep_holes(sited, dims["footing_m"], conditions),
            *measuring.roadside(sited, dims["height_m"]),
        ]

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        return [Piece(self.material(height_m, conditions), self.shape(dims, height_m).outline)]


class SemiGravityWall(PlainConcreteWall):
    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return (*super().structure_items(conditions), "steel_kg")

    def material(self, height_m: float, conditions: Conditions) -> str:
        return "rcc"

    def _toe(self, dims: Dims, conditions: Conditions) -> Slab:
        """Under the peak pressure throughout, with shear at d from the face."""
        base = gravity.peak_pressures_kpa(self.apply_loads(dims, conditions))
        free_m = np.maximum(dims["toe_m"] - effective_depth_mm(dims["footing_m"], conditions) / 1000, 0)
        pressures_kpa = {case: np.minimum(peak_kpa, 1e6) for (_, case), peak_kpa in base.items()}
        actions = {
            case: Action(each * dims["toe_m"] ** 2 / 2, each * free_m) for case, each in pressures_kpa.items()
        }
        return Slab("toe", "toe", dims["footing_m"], actions)

    def size(self, conditions: Conditions) -> Dims:
        dims = super().size(conditions)
        return {**dims, **self._toe(dims, conditions).bars(conditions)}

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        results = super().check(dims, conditions)
        for case, values in self._toe(dims, conditions).shares(dims, conditions).items():
            keep_worst(results, case, values)
        return results

    def working(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        return [
            *super().working(dims, conditions),
            members_table([self._toe(dims, conditions)], dims, conditions),
        ]

    def describe(self, dims: Dims) -> dict[str, str]:
        return {**super().describe(dims), "Toe bars": bars_text(dims, "toe")}

    def _toe_bar_m(self, dims: Dims, conditions: Conditions) -> Array:
        anchored_m = dims["toe_m"] + conditions.concrete_code.development_diameters * dims["toe_bar_mm"] / 1000
        return np.minimum(anchored_m, dims["base_width_m"] - 2 * cover_m(conditions))

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        own: dict[str, Values] = {name: values[:, 0] for name, values in dims.items()}
        clear_m = cover_m(conditions)
        back = self.shape(dims, sited.height_m).back
        run_m = np.maximum(np.maximum(sited.path_m(0.0), sited.length_m) - 2 * clear_m, 0)
        back_m = sited.mean(np.linalg.norm(back[..., 1, :] - back[..., 0, :], axis=-1)) - 2 * clear_m
        across_m = self._toe_bar_m(own, conditions)
        along = choose_bars(least_steel_mm2(1000 * own["footing_m"]))
        toe_legs_m = (own["footing_m"] - 2 * clear_m, across_m)
        bars = [
            spaced_bar(
                "T1", "toe, bottom", toe_legs_m, Spacing(own["toe_bar_mm"], own["toe_spacing_mm"], run_m)
            ),
            spaced_bar("T2", "toe, along", (run_m,), Spacing(*along, across_m)),
            spaced_bar("S1", "back, upright", (back_m,), Spacing(*_SKIN_BAR_MM, run_m)),
            spaced_bar("S2", "back, along", (run_m,), Spacing(*_SKIN_BAR_MM, back_m)),
        ]
        return [*super().measure(dims, sited, conditions), *measuring.steel(bars, conditions)]

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        clear_m = cover_m(conditions)
        far_m = self._toe_bar_m(dims, conditions)
        toe = polygon(
            (clear_m, dims["footing_m"] - clear_m), (clear_m, clear_m), (far_m, clear_m - far_m * _BASE_DIP)
        )
        back = self.shape(dims, height_m).back + clear_m * np.array([(-2, 2), (-1, -1)])
        return [
            *super().pieces(dims, height_m, conditions),
            bar_piece(toe, f"T1 {bars_text(dims, 'toe')}, on T2 bars along"),
            bar_piece(back, "S1 and S2 {:g} at {:g}, each way".format(*_SKIN_BAR_MM)),
        ]


PLAIN_CONCRETE = PlainConcreteWall(
    "plain_concrete",
    "Plain concrete gravity",
    short_code="PC",
    top_width_m=0.45,
    batter=6,
    toe_per_height=0.12,
    footing_per_toe=1.0,
    item="pcc_136_m3",
)
SEMI_GRAVITY = SemiGravityWall(
    "semi_gravity",
    "Semi-gravity",
    short_code="SG",
    top_width_m=0.3,
    batter=8,
    toe_per_height=0.17,
    footing_per_toe=0.6,
    item="rcc_m3",
)
