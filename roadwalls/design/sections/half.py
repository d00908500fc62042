"""Half of a finished cross-section, from the centreline out: ground, road, wall, cut and fill.

Many are shaped at once. A line through their points is (..., points), and one figure for each is (..., 1).
"""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows, ratio
from roadwalls.design.sections.face import FAR_M, count_leading, either_side, face_levels_m, lay_out_face
from roadwalls.design.sections.ground import EDGE, OUTER_M, WALL_LINE
from roadwalls.design.sections.walls import WallRoom
from roadwalls.results.corridor import Stretch
from roadwalls.results.cuts import FaceShape


class NaturalHalves(NamedTuple):
    """The ground, and the road that is to be laid on it."""

    out_m: Array  # each point's distance from the centreline
    ground_m: Array  # NaN where it is missing
    centre_m: Array  # the road's level on the centreline
    formation_m: Array  # and at its edge

    @property
    def edge_m(self) -> Array:
        return self.out_m[..., EDGE, None]

    @property
    def wall_line_m(self) -> Array:
        return self.out_m[..., WALL_LINE, None]

    @property
    def cut_at_wall_line_m(self) -> Array:
        """Negative in fill."""
        return self.ground_m[..., WALL_LINE, None] - self.formation_m


class SideSlopes(NamedTuple):
    """How the road's cut and fill are sloped. The fill's fall is for each metre out."""

    face: FaceShape
    rock_depth_m: Values
    cut_reach_m: Values
    fill_fall: Values
    fill_reach_m: Values

    def as_row(self) -> tuple[Values, ...]:
        return (*self[1:], *self.face)

    @classmethod
    def from_row(cls, row: Array) -> "SideSlopes":
        """The reverse of `as_row`. Each figure may be an array."""
        count = len(cls._fields) - 1
        return cls(FaceShape._make(row[count:]), *row[:count])

    def with_face(self, **changes: Values) -> "SideSlopes":
        return self._replace(face=self.face._replace(**changes))


class Face(NamedTuple):
    """The road's surface, carried on past its edge as a cut or a fill slope."""

    levels_m: Array
    depth_m: Array  # of the cut or the fill at each point; negative once it is past the ground
    end_m: Array  # how far out it runs


class HalfSections(NamedTuple):
    natural: NaturalHalves
    slopes: SideSlopes
    wall: WallRoom
    cut: Face
    fill: Face
    cut_is_closed: Array  # it did not meet the ground within its reach, and ends in a vertical face
    lacks_ground: Array  # the terrain ends before a slope does

    @property
    def in_cut(self) -> Array:
        return self.natural.cut_at_wall_line_m > 0

    @property
    def cut_height_m(self) -> Array:
        """From the formation to the top of the cut."""
        natural = self.natural
        outer_point = np.interp(self.cut.end_m - natural.wall_line_m, OUTER_M, np.arange(len(OUTER_M)))
        top_m = along_rows(self.cut.levels_m, WALL_LINE + np.nan_to_num(outer_point))
        return np.where(self.in_cut, top_m - natural.formation_m, 0.0)

    def lay_surface(self, out_m: Array, levels_m: Array) -> None:
        """Change natural levels, (sections, any points), to the finished ones wherever the road has shaped them."""
        in_cut = self.in_cut
        cut_m = self.cut.levels_m.copy()
        cut_m[:, WALL_LINE:] = np.maximum(cut_m[:, WALL_LINE:], self.natural.formation_m)
        surface_m = np.where(in_cut, cut_m, self.fill.levels_m)
        shaped = (out_m >= 0) & (out_m <= np.where(in_cut, self.cut.end_m, self.fill.end_m))
        for row, own in enumerate(shaped):
            levels_m[row, own] = np.interp(out_m[row, own], self.natural.out_m[row], surface_m[row])

    def slope_lines(self, row: int) -> list[Array]:
        """One section's verge and cut, or its fill slope, as (distance out, level)."""
        out_m = self.natural.out_m[row]
        formation_m = self.natural.formation_m.item(row)

        def trace(face: Face, from_m: float, to_m: float) -> Array:
            at_m = np.array([from_m, *out_m[(out_m > from_m) & (out_m < to_m)], to_m])
            return np.column_stack([at_m, np.interp(at_m, out_m, face.levels_m[row])])

        if not self.in_cut.item(row):
            if self.wall.trench_to_m.item(row):
                return []
            return [trace(self.fill, out_m[EDGE], self.fill.end_m.item(row))]
        verge = np.array([(out_m[EDGE], formation_m), (out_m[WALL_LINE], formation_m)])
        foot_m, crest_m = self.wall.cut_from_m.item(row), self.cut.end_m.item(row)
        cut = trace(self.cut, foot_m, max(crest_m, foot_m))
        if self.cut_is_closed.item(row):
            cut = np.vstack([cut, (crest_m, np.interp(crest_m, out_m, self.natural.ground_m[row]))])
        return [verge, cut]


def side_slopes(stretch: Stretch) -> SideSlopes:
    earthwork, walls = stretch.settings.earthwork, stretch.settings.walls
    return SideSlopes(
        face=FaceShape(earthwork.soil_cut_slope, earthwork.rock_cut_slope),
        rock_depth_m=min(stretch.conditions.profile.rock_depth_m, FAR_M),
        cut_reach_m=earthwork.cut_reach_m,
        fill_fall=1 / walls.fill_slope,
        fill_reach_m=OUTER_M[-1] if stretch.wall == "forbid" else walls.fill_reach_m + 1,
    )


def shape_halves(natural: NaturalHalves, slopes: SideSlopes, wall: WallRoom) -> HalfSections:
    out_m, edge_m = natural.out_m, natural.edge_m
    road_m = natural.centre_m + (natural.formation_m - natural.centre_m) * out_m[..., :WALL_LINE] / edge_m

    run_m, beyond_m = out_m[..., WALL_LINE:] - wall.cut_from_m, natural.ground_m[..., WALL_LINE:]
    face = lay_out_face(run_m, beyond_m, wall.cut_level_m, slopes.rock_depth_m, slopes.face)
    cut_m = np.concatenate([road_m, face_levels_m(face, run_m)], axis=-1)
    cut_depth_m = natural.ground_m - cut_m
    crest_m, cut_runs_off_terrain = _meet_ground(out_m, cut_depth_m, wall.cut_from_m)
    cut_limit_m = wall.cut_from_m + slopes.cut_reach_m

    fill_slope_m = natural.formation_m - slopes.fill_fall * (out_m[..., WALL_LINE:] - edge_m)
    fill_m = np.concatenate([road_m, fill_slope_m], axis=-1)
    fill_depth_m = fill_m - natural.ground_m
    fill_toe_m, fill_runs_off_terrain = _meet_ground(out_m, fill_depth_m, edge_m)
    # Fill that does not find the ground within its reach ends at the wall line, against a wall or a kerb.
    held = fill_toe_m > edge_m + np.where(wall.holds_fill, 0, slopes.fill_reach_m)

    return HalfSections(
        natural=natural,
        slopes=slopes,
        wall=wall,
        cut=Face(cut_m, cut_depth_m, end_m=np.minimum(crest_m, cut_limit_m)),
        fill=Face(fill_m, fill_depth_m, end_m=np.where(held, natural.wall_line_m, fill_toe_m)),
        cut_is_closed=crest_m > cut_limit_m,
        lacks_ground=(cut_runs_off_terrain & (crest_m <= cut_limit_m)) | (fill_runs_off_terrain & ~held),
    )


def _meet_ground(out_m: Array, depth_m: Array, from_m: Array) -> tuple[Array, Array]:
    """Where a slope that starts at `from_m` first meets the ground, and whether the terrain ends before that."""
    count = count_leading((depth_m[..., WALL_LINE:] > 0) | (out_m[..., WALL_LINE:] < from_m))
    first_past = WALL_LINE + np.minimum(count, len(OUTER_M) - 1)
    before_m, after_m = either_side(depth_m, first_past)
    near_m, far_m = either_side(out_m, first_past)
    share = np.where(before_m > 0, ratio(before_m, before_m - after_m, 1), 0)
    met_m = np.maximum(near_m + (far_m - near_m) * share, from_m)
    return np.where(count == len(OUTER_M), FAR_M, met_m), np.isnan(after_m)
