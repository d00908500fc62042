"""Plain concrete gravity walls, and semi-gravity ones, whose reinforced toe lets the body be thinner.

For a height H, toe and footing start at about 0.12H to 0.17H, as in the NPTEL lecture. The base starts at toe + 0.4H + 0.3 m,
which is above the lecture's 0.5H. The other rules are this program's own.
"""

from typing import ClassVar

import numpy as np

from roadwalls.codes import masonry as tables
from roadwalls.common.arrays import Array, round_up, steps
from roadwalls.mechanics.cantilever import Action
from roadwalls.mechanics.concrete import choose_bars, minimum_steel_mm2
from roadwalls.mechanics.polygons import area_of, polygon
from roadwalls.walls import measuring, trench
from roadwalls.walls.calculation import Calculation
from roadwalls.walls.checks import Results
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.base_slab import cover_m
from roadwalls.walls.families.battered import BatteredWall, size_until_passing
from roadwalls.walls.families.slab_wall import envelope
from roadwalls.walls.families.slabs import (
    Slab,
    bar_piece,
    bars_text,
    effective_depth_mm,
    layer_of,
    members_table,
    spaced_bar,
)
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import Dims, Piece, broadcast_dims, take_rows

_HEIGHT_STEP_M = 0.25
_BASE_DIP = 1 / 4
_SKIN_BAR_MM = (12.0, 200.0)


class PlainConcreteWall(BatteredWall):
    top_width_m = 0.45
    batter = 6
    toe_per_height = 0.12
    footing_per_toe = 1.0
    built_of = "concrete"
    main_items: ClassVar[tuple[str, ...]] = ("pcc_136_m3", "formwork_m2")  # its concrete is first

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

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        section = self.shape(dims, sited.height_m)
        return [
            *trench.excavation(sited, section, conditions),
            sited.volume(self.main_items[0], "Body and footing", area_of(section.outline), sited.height_m),
            *measuring.formwork(sited, section.outline),
            *trench.backfill(sited, section, conditions),
            measuring.weep_holes(sited, dims["footing_m"], conditions),
            *measuring.roadside(sited, dims["height_m"]),
        ]

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        return [Piece(self.built_of, self.shape(dims, height_m).outline)]


class SemiGravityWall(PlainConcreteWall):
    top_width_m = 0.3
    batter = 8
    toe_per_height = 0.17
    footing_per_toe = 0.6
    built_of = "rcc"
    main_items = ("rcc_m3", "formwork_m2", "steel_kg")

    def _toe(self, dims: Dims, conditions: Conditions) -> Slab:
        """Return the toe as a cantilever slab, with the peak base pressure under all of it. Shear is taken one effective depth from its root."""
        wall = self.apply_loads(dims, conditions)
        free_m = np.maximum(dims["toe_m"] - effective_depth_mm(dims["footing_m"], conditions) / 1000, 0)
        peaks_kpa = [
            (load, np.minimum(np.maximum(*wall.on_base(load).pressures_kpa), 1e6)) for load in wall.loads
        ]
        actions = [(load, Action(kpa * dims["toe_m"] ** 2 / 2, kpa * free_m)) for load, kpa in peaks_kpa]
        return Slab("toe", "toe", dims["footing_m"], envelope(actions))

    def size(self, conditions: Conditions) -> Dims:
        dims = super().size(conditions)
        return {**dims, **self._toe(dims, conditions).bars(conditions)}

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        return self._toe(dims, conditions).add_checks(super().check(dims, conditions), dims, conditions)

    def calculation(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        toe = members_table([self._toe(dims, conditions)], dims, conditions)
        return [*super().calculation(dims, conditions), toe]

    def describe(self, dims: Dims) -> dict[str, str]:
        return {**super().describe(dims), "Toe bars": bars_text(dims, "toe")}

    def _toe_bar_m(self, dims: Dims, conditions: Conditions) -> Array:
        anchored_m = dims["toe_m"] + conditions.concrete_code.development_diameters * dims["toe_bar_mm"] / 1000
        return np.minimum(anchored_m, dims["base_width_m"] - 2 * cover_m(conditions))

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        own = take_rows(dims, np.s_[:, 0])
        clear_m = cover_m(conditions)
        back = self.shape(dims, sited.height_m).back
        run_m = np.maximum(np.maximum(sited.path_m(0.0), sited.length_m) - 2 * clear_m, 0)
        back_m = sited.mean(np.linalg.norm(back[..., 1, :] - back[..., 0, :], axis=-1)) - 2 * clear_m
        across_m = self._toe_bar_m(own, conditions)
        along = choose_bars(minimum_steel_mm2(1000 * own["footing_m"]))
        toe_legs_m = (own["footing_m"] - 2 * clear_m, across_m)
        bars = [
            spaced_bar("T1", "toe, bottom", toe_legs_m, layer_of(own, "toe"), run_m),
            spaced_bar("T2", "toe, along", (run_m,), along, across_m),
            spaced_bar("S1", "back, upright", (back_m,), _SKIN_BAR_MM, run_m),
            spaced_bar("S2", "back, along", (run_m,), _SKIN_BAR_MM, back_m),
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


PLAIN_CONCRETE = PlainConcreteWall("plain_concrete", "Plain concrete gravity", "PC", tables.MAX_HEIGHT_M)
SEMI_GRAVITY = SemiGravityWall("semi_gravity", "Semi-gravity", "SG", tables.MAX_HEIGHT_M)
