"""Cross-sections of treated cuts, ready for the search for slips.

x runs out from the wall line, and z up from the formation.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from roadwalls.common.arrays import Array, along_rows
from roadwalls.design.layout.spans import Batch
from roadwalls.design.sections.half import OUTER_M
from roadwalls.design.slopes.cuts.faces import Faces
from roadwalls.design.slopes.layers import (
    MIN_REACH_M,
    SlipCells,
    backfill_to_top,
    drill_holes,
    foundation_depth_m,
    ground_over_m,
    lay_cells,
    layer_walls,
    natural_ground,
)
from roadwalls.design.slopes.searching import Family, Slips, slip_families
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.slips.search import SearchLimits
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.wall import WallSection
from roadwalls.walls.nailing import ALONG_NAIL_STEP_M, allowable_strengths, enters_rock_m, head_heights_m
from roadwalls.walls.types.breast import BREAST

IN_FRONT_M = 2.0  # of the foot, where a slip may come out
# The places that a search must try: up the face, and then beyond the crest, as shares of each.
_EXITS_UP_THE_FACE = np.linspace(0, 1, 6)
_ENTRIES_BEYOND = np.array([0, 0.06, 0.14, 0.25, 0.4, 0.57, 0.77, 1])
_LOWEST_ENTRY = 0.3
_HEADS_TRIED = np.linspace(1, 0, 4)  # as shares of the way down the rows


class CutSections:
    """Some cross-sections of one side, each with the face of a cut. The methods give the families of slips to search."""

    def __init__(self, batch: Batch, at: Array, faces: Faces) -> None:
        self._batch, self._at, self._faces = batch, at, faces
        last_m = faces.crest_m + np.maximum(2 * faces.height_m, MIN_REACH_M)
        first_m = np.full(len(at), -IN_FRONT_M)
        cell_m, x_m = lay_cells(first_m, last_m)
        natural_m = self._natural_m(x_m)
        known_m = np.where(np.isnan(natural_m), x_m - 2 * cell_m[:, None], np.inf).min(axis=1)
        self.terrain_ends = known_m < last_m
        # Slips beyond the crest cannot be judged unless the terrain reaches one cut height past it.
        self.lacks_ground = faces.lacks_ground | (known_m < faces.crest_m + faces.height_m)
        self._last_m = np.clip(known_m, faces.crest_m, last_m)

        # A cut takes its water table from the top of the project's own breast wall, whatever its treatment.
        settings, formation_m = batch.settings, batch.side.formation_m[at, None]
        ground = natural_ground(x_m, natural_m, settings.breast.rise_m, formation_m, batch.conditions)
        self._hill = SlipCells(first_m, cell_m, ground, batch.conditions, settings.cut.min_depth_m)

    def _natural_m(self, x_m: Array) -> Array:
        side, at, terrain = self._batch.side, self._at, self._batch.basis.terrain
        return terrain.across_m(side.wall_xy[at], side.outward[at], x_m) - side.formation_m[at, None]

    def exits_at_crest(self, slips: Slips) -> Array:
        return slips.exit_m > (self._faces.crest_m - self._hill.cell_m)[:, None]

    @cached_property
    def _finished_m(self) -> Array:
        """The level of the ground after cutting, in each cell. In front of the foot of the face, the ground is horizontal."""
        faces, x_m, natural_m = self._faces, self._hill.x_m, self._hill.natural_m
        face_m = along_rows(np.nan_to_num(faces.levels_m), np.interp(x_m, OUTER_M, np.arange(len(OUTER_M))))
        cut_m = np.where(x_m < faces.crest_m[:, None], np.minimum(face_m, natural_m), natural_m)
        return np.where(x_m < faces.foot_m[:, None], faces.foot_z_m[:, None], cut_m)

    def _limits(self, lowest_m: Array, foot_m: Array) -> SearchLimits:
        crest_m = self._faces.crest_m
        exit_m = np.column_stack([lowest_m, foot_m[:, None] + (crest_m - foot_m)[:, None] * _EXITS_UP_THE_FACE])
        beyond_m = crest_m[:, None] + (self._last_m - crest_m)[:, None] * _ENTRIES_BEYOND
        return SearchLimits(exit_m, np.column_stack([foot_m + (crest_m - foot_m) * _LOWEST_ENTRY, beyond_m]))

    def natural_slope(self) -> list[Family]:
        hill = self._hill
        limits = self._limits(hill.first_m, np.zeros_like(hill.first_m))
        return slip_families(hill.cut_to(hill.natural_m), limits, hill.conditions)

    def open_face(self) -> list[Family]:
        """Return the slips of a plain cut, or those that come out above a breast wall."""
        hill, faces = self._hill, self._faces
        foot = np.column_stack([faces.foot_m, faces.foot_z_m])
        surface_m = backfill_to_top(hill.x_m, self._finished_m, foot, faces.foot_m)
        limits = self._limits(np.where(faces.foot_z_m > 0, faces.foot_m, hill.first_m), faces.foot_m)
        return slip_families(hill.cut_to(surface_m), limits, hill.conditions)

    def beneath_walls(self, panels: Sequence[Panel]) -> list[Family]:
        """Return the slips that pass beneath breast walls. `panels` has the wall of each cross-section."""
        hill, walls = self._hill, self._wall_sections(panels)
        finished_m = np.where(hill.x_m < self._faces.foot_m[:, None], 0, self._finished_m)
        gamma_kn_m3 = np.full(len(panels), BREAST.gamma_kn_m3(hill.conditions))
        behind_m = walls.heel[:, 0] + hill.cell_m
        limits = SearchLimits(
            exit_m=np.column_stack([hill.first_m, -hill.cell_m]),
            entry_m=np.column_stack([behind_m, np.maximum(self._last_m, behind_m)]),
            beneath=np.stack([walls.toe, walls.heel], axis=1),
        )
        built = layer_walls(hill, finished_m, walls, gamma_kn_m3)
        return slip_families(built, limits, hill.conditions, foundation_depth_m(hill, walls))

    def _wall_sections(self, panels: Sequence[Panel]) -> WallSection:
        walls = [wall_of(panel) for panel in panels]
        sizes = ("toe_m", "footing_m", "batter", "lower_batter", "top_width_m", "base_width_m", "heel_drop_m")
        dims = {name: np.array([wall.design.dims[name] for wall in walls]) for name in sizes}
        toe_z_m = np.array([wall.toe_level_m for wall in walls]) - self._batch.side.formation_m[self._at]
        shape = BREAST.shape(dims, self._faces.foot_z_m - toe_z_m)
        toe = np.column_stack([np.zeros(len(walls)), toe_z_m])
        return WallSection(shape.outline + toe[:, None], toe, shape.heel + toe, shape.back_top + toe)

    @cached_property
    def _holes(self) -> tuple[Array, Array, Array]:
        """The height of each nail's head, and the distances along its hole to rock and to where it leaves known ground, as (sections, rows)."""
        rules, conditions = self._batch.settings.nails, self._batch.conditions
        head_z_m = head_heights_m(self._faces.height_m, rules)
        head_x_m = np.nan_to_num(head_z_m) * rules.face_slope
        along_m, x_m, z_m = drill_holes(head_x_m, head_z_m, rules.dip_deg, rules.max_length_m)
        cover_m = ground_over_m(x_m, self._natural_m, 0, ALONG_NAIL_STEP_M) - z_m
        is_out = ~(cover_m > 0) & (along_m > 0) & ~np.isnan(head_z_m)[..., None]
        rock_from_m = enters_rock_m(along_m, cover_m, conditions)
        return head_z_m, rock_from_m, np.where(is_out, along_m, np.inf).min(axis=-1)

    @property
    def nails_come_out_m(self) -> Array:
        """For each cross-section, the shortest length at which any nail would come out of the ground, or pass the end of the terrain."""
        return self._holes[2].min(axis=1)

    def nail_rows(self, length_m: Array) -> NailRows:
        rules = self._batch.settings.nails
        head_z_m, rock_from_m, _ = self._holes
        return NailRows(
            head_x_m=head_z_m * rules.face_slope,
            head_z_m=head_z_m,
            rock_from_m=rock_from_m,
            length_m=length_m,
            dip_deg=rules.dip_deg,
            spacing_m=rules.spacing_m,
            strengths=allowable_strengths(rules, self._batch.conditions.code),
        )

    @cached_property
    def _unnailed(self) -> list[Family]:
        """The slips of a nailed face, without nails. The facing supports thin slips, so these enter at least one nail spacing past the crest."""
        rules, crest_m, (head_z_m, _, _) = self._batch.settings.nails, self._faces.crest_m, self._holes
        lowest_row = np.maximum(np.isfinite(head_z_m).sum(axis=1, keepdims=True) - 1, 0)
        rows = np.round(lowest_row * _HEADS_TRIED).astype(np.intp)
        heads_m = np.nan_to_num(np.take_along_axis(head_z_m, rows, axis=1)) * rules.face_slope + 1e-3
        limits = SearchLimits(
            exit_m=np.column_stack([self._hill.first_m, np.zeros_like(crest_m), heads_m, crest_m]),
            entry_m=np.column_stack([np.minimum(crest_m + rules.spacing_m, self._last_m), self._last_m]),
            by_exit=True,
        )
        return [family._replace(limits=limits) for family in self.open_face()]

    def nailed(self, length_m: Array) -> list[Family]:
        rows = self.nail_rows(length_m)
        return [family.with_nails(rows) for family in self._unnailed]
