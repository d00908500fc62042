"""The finished cross-sections through walls, ready for the search for slips.

x runs from the wall's toe toward the hill, and levels are above that toe.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.codes.embedded import ANCHOR_DEPTHS
from roadwalls.common.arrays import Array, Values
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.slopes.findings import SectionOrigin
from roadwalls.design.slopes.layers import (
    MIN_REACH_M,
    SlipCells,
    drill_holes,
    foundation_depth_m,
    ground_over_m,
    lay_cells,
    layer_walls,
    natural_ground,
)
from roadwalls.design.slopes.searching import Family, slip_families
from roadwalls.mechanics.nails import NailRows, NailStrength
from roadwalls.mechanics.slips.search import SearchLimits
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.wall import FoundedWall, WallSection
from roadwalls.settings.slopes import Nails
from roadwalls.site.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.section import anchor_strengths
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.walls.foot_nails import fill_reactions_kn_m, foot_nail_strengths, head_x_m, row_heights_m
from roadwalls.walls.nailing import ALONG_NAIL_STEP_M, enters_rock_m
from roadwalls.walls.protocol import WallType

_MIN_COVER_M = 0.3
_IN_FRONT_M = np.linspace(0, 8, 9)


class WallGround(NamedTuple):
    """The finished road, the terrain and the settings that the walls of one zone share."""

    road: FinishedRoad
    terrain: Terrain
    conditions: Conditions
    nails: Nails


class _Holes(NamedTuple):
    """The holes for nails through the foot of walls. Arrays are (sections, rows)."""

    head_x_m: Array
    head_z_m: Array
    free_m: Array  # through the wall and its fill
    rock_from_m: Array
    longest_m: Array  # a nail as long as this leaves the known ground
    min_height_m: Array  # of the wall: (sections, 1)
    has_thin_stem: Array  # (sections, 1)


def sections_to_check(ground: WallGround, panels: Sequence[Panel]) -> list[list[int]]:
    """Return the cross-sections to check, counted from each panel's start: its highest, its ends, and its highest above the ground in front."""
    walls, sides = [wall_of(panel) for panel in panels], ground.road.corridor.sides
    outward = [
        sides[panel.side].outward[panel.cross_sections] * -(wall.inward * sides[panel.side].sign)
        for panel, wall in zip(panels, walls)
    ]
    toe_xy = np.concatenate([wall.toe_line.xy for wall in walls])
    top_m = np.concatenate([wall.top_line.levels_m for wall in walls])
    in_front_m = ground.terrain.across_m(toe_xy, np.concatenate(outward), _IN_FRONT_M)
    exposed_m = np.nan_to_num(top_m[:, None] - in_front_m).sum(axis=1).round(3)
    by_wall_m = np.split(exposed_m, np.cumsum([wall.cross_section_count for wall in walls]))
    return list(map(_critical_cross_sections, walls, by_wall_m))


def _critical_cross_sections(wall: FoundedWall, exposed_m: Array) -> list[int]:
    ends = (0, wall.cross_section_count - 1)
    # An end that is just like the highest section, as on a level road over a plane, tells nothing more.
    highest = wall.governing_index
    others = [own for own in (*ends, int(exposed_m.argmax())) if exposed_m[own] != exposed_m[highest]]
    return list(dict.fromkeys([highest, *others]))


def foot_rows_m(wall: FoundedWall, rules: Nails) -> Array:
    return row_heights_m(wall.design, min_height_m(wall), float(wall.depth_m.max()), rules)


def min_height_m(wall: FoundedWall) -> float:
    return float(wall.top_line.levels_m.min()) - wall.toe_level_m


class WallSections:
    """One cross-section through each of these panels. `indices` are counted from each panel's start."""

    def __init__(
        self,
        ground: WallGround,
        panels: Sequence[Panel],
        indices: Sequence[int],
        min_reach_m: float = MIN_REACH_M,
    ) -> None:
        self._ground, self._panels = ground, panels
        self._walls = walls = [wall_of(panel) for panel in panels]
        self._at = np.array([panel.cross_sections[own] for panel, own in zip(panels, indices)])
        self._shapes = shapes = _stack_sections(walls, indices)
        self.origins = [
            SectionOrigin(float(wall.toe_offset_m[own]), float(wall.toe_level_m), int(wall.inward))
            for wall, own in zip(walls, indices)
        ]
        self._toe_offset_m, self._toe_level_m, self._inward = np.array(self.origins).T[..., None]

        reach_m = np.maximum([2 * wall.design.height_m for wall in walls], min_reach_m)
        cell_m, x_m = lay_cells(-reach_m, shapes.heel[:, 0] + reach_m)
        self._offsets_m = self._toe_offset_m + self._inward * x_m
        natural_m = self._natural_m(x_m)
        layers = natural_ground(x_m, natural_m, shapes.back_top[:, 1:], self._toe_level_m, ground.conditions)
        self._hill = SlipCells(-reach_m, cell_m, layers, ground.conditions)
        self._limits, self.terrain_ends = _search_limits(self._hill, shapes, np.isnan(natural_m))

    def _natural_m(self, x_m: Array) -> Array:
        corridor, offsets_m = self._ground.road.corridor, self._toe_offset_m + self._inward * x_m
        xy, to_the_right = corridor.xy[self._at], corridor.sides["right"].outward[self._at]
        return self._ground.terrain.across_m(xy, to_the_right, offsets_m) - self._toe_level_m

    def natural_slope(self) -> list[Family]:
        """Return the slips of the natural slope, which have no wall to pass beneath."""
        hill = self._hill
        return slip_families(hill.cut_to(hill.natural_m), self._limits._replace(beneath=None), hill.conditions)

    @cached_property
    def _unnailed(self) -> list[Family]:
        hill, road, toe_level_m = self._hill, self._ground.road, self._toe_level_m
        finished = road.cut_sections(self._at, [[panel] for panel in self._panels])
        finished_m = finished.surface_m(self._offsets_m, hill.natural_m + toe_level_m) - toe_level_m
        left_m, right_m = (side.sign * side.edge_m[self._at, None] for side in road.corridor.sides.values())
        built = layer_walls(
            hill,
            np.where(np.isnan(finished_m), hill.natural_m, finished_m),
            self._shapes,
            gamma_kn_m3=np.array([wall.design.kind.gamma_kn_m3(hill.conditions) for wall in self._walls]),
            traffic=(self._offsets_m >= left_m) & (self._offsets_m <= right_m),
        )
        return slip_families(built, self._limits, hill.conditions, foundation_depth_m(hill, self._shapes))

    def built(self, ties: NailRows | None, picked: Array | None = None) -> list[Family]:
        """Return the families of slips with the walls and any ties in place. If given, `picked` says which section each set of ties is in."""
        families = self._unnailed
        if picked is not None:
            families = [family.take(picked) for family in families]
        return [family.with_nails(ties) for family in families] if ties else families

    def ties(self, rows: Array, length_m: Array, picked: Values = slice(None)) -> NailRows | None:
        """Return `rows` rows of nails of `length_m` through the foot of each picked wall, or an embedded wall's anchors."""
        if not self._walls[0].design.kind.has_footing:
            return self._anchor_rows(np.arange(len(self._walls))[picked])
        if not rows.any():
            return None
        rules, holes = self._ground.nails, _Holes._make(values[picked] for values in self._holes)
        is_used = (np.arange(holes.head_z_m.shape[1]) < rows[:, None]) & np.isfinite(holes.head_z_m)
        heads_z_m, conditions = np.where(is_used, holes.head_z_m, np.nan), self._hill.conditions
        fill_kn_m = fill_reactions_kn_m(heads_z_m, holes.min_height_m, holes.has_thin_stem, conditions)
        return NailRows(
            head_x_m=np.where(is_used, holes.head_x_m, np.nan),
            head_z_m=heads_z_m,
            rock_from_m=holes.rock_from_m,
            length_m=length_m,
            dip_deg=rules.foot_dip_deg,
            spacing_m=rules.spacing_m,
            strengths=foot_nail_strengths(rules, fill_kn_m, conditions),
            free_m=holes.free_m,
        )

    def _anchor_rows(self, picked: Array) -> NailRows | None:
        """Return the rows of anchors. An anchor pulls no more than its waling can carry."""
        conditions, count = self._hill.conditions, len(picked)
        table = np.full((5, count, max(ANCHOR_DEPTHS)), np.nan)
        spacing_m = np.ones(count)
        strengths = {case: np.zeros((len(NailStrength._fields), count)) for case in conditions.code.case_names}
        for row, section in enumerate(picked.tolist()):
            if anchors := anchors_of(self._walls[section].design):
                heads_z_m = self._shapes.back_top[section, 1] - np.array(anchors.depths_m)
                head = -anchors.waling.thickness_m, heads_z_m
                figures = *head, anchors.rock_from_m, anchors.length_m, anchors.free_m
                table[:, row, : len(heads_z_m)] = np.broadcast_arrays(*figures)
                spacing_m[row] = anchors.spacing_m
                for case, strength in anchor_strengths(anchors, conditions).items():
                    strengths[case][:, row] = strength
        heads_x_m, heads_z_m, rock_from_m, length_m, free_m = table
        if np.isnan(heads_z_m).all():
            return None
        return NailRows(
            head_x_m=heads_x_m,
            head_z_m=heads_z_m,
            rock_from_m=rock_from_m,
            length_m=length_m,
            dip_deg=conditions.criteria.embedded.anchor_dip_deg,
            spacing_m=spacing_m,
            strengths={case: NailStrength._make(each) for case, each in strengths.items()},
            free_m=free_m,
        )

    def nails_fit(self, rows: Array, length_m: Array) -> Array:
        """Return whether every row of each layout stays in known ground, as (sections, layouts)."""
        longest_m = np.minimum.accumulate(self._holes.longest_m, axis=1)
        return (rows == 0) | (length_m < longest_m[:, np.maximum(rows - 1, 0)])

    @cached_property
    def _holes(self) -> _Holes:
        rules, conditions = self._ground.nails, self._hill.conditions
        heads_z_m = np.array([foot_rows_m(wall, rules) for wall in self._walls])
        heads_x_m = head_x_m(self._shapes.outline[:, None], np.nan_to_num(heads_z_m))
        along_m, x_m, z_m = drill_holes(heads_x_m, heads_z_m, rules.foot_dip_deg, rules.max_length_m)
        cover_m = ground_over_m(x_m, self._natural_m, -1, 2 * ALONG_NAIL_STEP_M) - z_m
        is_covered = (cover_m > _MIN_COVER_M) & (x_m < self._opposite_heels_m(z_m))

        heel_x_m, heel_z_m = self._shapes.heel.T[..., None, None]
        past_the_trench = (x_m > heel_x_m + conditions.dug_behind_m) | (z_m < heel_z_m)
        has_entered = np.logical_or.accumulate(is_covered & past_the_trench, axis=-1)
        free_m = np.where(has_entered, along_m, np.inf).min(axis=-1)
        comes_out_m = np.where(has_entered & ~is_covered, along_m, np.inf).min(axis=-1)
        return _Holes(
            head_x_m=heads_x_m,
            head_z_m=heads_z_m,
            free_m=np.minimum(free_m, along_m[-1]),
            rock_from_m=enters_rock_m(along_m, cover_m, conditions),
            longest_m=np.where(np.isinf(free_m), 0, comes_out_m),
            min_height_m=np.array([[min_height_m(wall)] for wall in self._walls]),
            has_thin_stem=np.array([[wall.design.kind.has_thin_stem] for wall in self._walls]),
        )

    def _opposite_heels_m(self, z_m: Array) -> Array:
        """Return the x at which nails at these levels would meet a retaining wall across the road, or infinity."""
        road = self._ground.road
        heel_x_m, heel_z_m = np.full((2, len(self._at)), np.inf)
        for row, panel in enumerate(self._panels):
            side = road.corridor.opposite(panel.side)
            (other,) = road.main_panels(side, self._at[row, None])
            if other and other.founded and other.role != "breast":
                wall, own = other.founded, self._at[row] - other.cross_sections.start
                heel_x_m[row] = (
                    abs(wall.toe_offset_m[own] - self._toe_offset_m[row, 0]) - wall.design.base_width_m
                )
                heel_z_m[row] = wall.heel_line.levels_m[own] - self._toe_level_m[row, 0]
        return np.where(z_m > heel_z_m[:, None, None] - _MIN_COVER_M, heel_x_m[:, None, None], np.inf)


def _stack_sections(walls: Sequence[FoundedWall], indices: Sequence[int]) -> WallSection:
    """Return every wall's section, measured from its own toe. One with fewer corners repeats its last."""
    alike: dict[WallType, list[int]] = {}
    for row, wall in enumerate(walls):
        alike.setdefault(wall.design.kind, []).append(row)
    shapes = []
    for kind, rows in alike.items():
        sizes = [name for name, value in walls[rows[0]].design.dims.items() if isinstance(value, float)]
        dims = {name: np.array([walls[row].design.dims[name] for row in rows]) for name in sizes}
        heights_m = np.array([walls[row].height_at_m(indices[row]) for row in rows])
        shapes.append(kind.shape(dims, heights_m))
    corners = np.arange(max(shape.outline.shape[1] for shape in shapes))
    order = np.argsort([row for rows in alike.values() for row in rows])
    return WallSection(
        outline=np.concatenate([shape.outline.take(corners, axis=1, mode="clip") for shape in shapes])[order],
        toe=np.zeros((len(walls), 2)),
        heel=np.concatenate([shape.heel for shape in shapes])[order],
        back_top=np.concatenate([shape.back_top for shape in shapes])[order],
    )


def _search_limits(hill: SlipCells, sections: WallSection, missing: Array) -> tuple[SearchLimits, Array]:
    """Return limits that keep slips within unbroken terrain, and whether missing terrain shortened them."""
    base_m, reach_m, cell_m = sections.heel[:, 0], -hill.first_m, hill.cell_m
    in_front = hill.x_m < base_m[:, None] / 2
    known_from_m = np.where(missing & in_front, hill.x_m, -np.inf).max(axis=1) + 2 * cell_m
    known_to_m = np.where(missing & ~in_front, hill.x_m, np.inf).min(axis=1) - 2 * cell_m
    limits = SearchLimits(
        exit_m=np.column_stack([np.clip(known_from_m, -reach_m, -cell_m), -cell_m]),
        entry_m=np.column_stack([base_m + cell_m, np.clip(known_to_m, base_m + cell_m, base_m + reach_m)]),
        beneath=_undersides(sections),
    )
    return limits, (known_from_m > -reach_m) | (known_to_m < base_m + reach_m)


def _undersides(sections: WallSection) -> Array:
    """Return the points that a slip must pass beneath: the toe, the heel, and the corners of any shear key."""
    heel_x_m, heel_z_m = sections.heel.T[..., None]
    x_m, z_m = np.moveaxis(sections.outline, -1, 0)
    below_base = z_m < x_m * (heel_z_m / heel_x_m) - 1e-6
    keys = np.where(below_base[..., None], sections.outline, 0)[:, below_base.any(axis=0)]
    return np.concatenate([sections.toe[:, None], sections.heel[:, None], keys], axis=1)
