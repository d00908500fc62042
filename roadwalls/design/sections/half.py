"""Half of a finished cross-section, from the centreline out: its ground, road, wall, cut and fill, and their areas.

Many half-sections are computed at once. An array of their points is (..., points), and one with a single value for each is (..., 1).
"""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows, batches, ratio
from roadwalls.design.sections.face import FAR_M, count_leading, either_side, face_levels_m, lay_out_face
from roadwalls.design.sections.walls import WallFootprint
from roadwalls.mechanics.polygons import positive_area
from roadwalls.results.corridor import Corridor, Side, Stretch
from roadwalls.results.cuts import FaceShape
from roadwalls.results.sections import SideGround
from roadwalls.site.terrain.surface import Terrain
from roadwalls.walls.strip import VALLEY_REACH_M, valley_slope_deg

# The ground is sampled at these fractions of the way to the edge, and then at these distances beyond the wall line.
INNER_SHARES = np.linspace(0, 1, 7)
OUTER_M = np.concatenate([np.arange(0, 8, 0.5), np.arange(8, 33.0)])
# The numbers of two of those points.
EDGE = len(INNER_SHARES) - 1
WALL_LINE = len(INNER_SHARES)


def half_offsets_m(side: Side, cross_sections: Array) -> Array:
    """Returns the distances from the centreline at which the ground is sampled, as (cross-sections, points)."""
    return np.hstack(
        [side.edge_m[cross_sections, None] * INNER_SHARES, side.wall_m[cross_sections, None] + OUTER_M]
    )


def sample_halves_m(corridor: Corridor, terrain: Terrain, side: Side, cross_sections: Array) -> Array:
    ground_m = np.empty((len(cross_sections), WALL_LINE + len(OUTER_M)), np.float32)
    for part in batches(len(cross_sections), 4096):
        at = cross_sections[part]
        ground_m[part] = terrain.across_m(corridor.xy[at], side.outward[at], half_offsets_m(side, at))
    return ground_m


def sample_side(corridor: Corridor, terrain: Terrain, side: Side) -> SideGround:
    return SideGround(
        at_wall_line_m=terrain.levels_m(*side.wall_xy.T),
        at_stations_m=sample_halves_m(corridor, terrain, side, corridor.stations),
    )


def half_slope_deg(ground_m: Array) -> Array:
    """Returns the best-fit slope of the ground in the 6 m beyond each half-section's wall line. It is positive where the ground falls."""
    valley_m = ground_m[..., WALL_LINE:][..., OUTER_M <= VALLEY_REACH_M]
    return valley_slope_deg(valley_m, step_m=float(OUTER_M[1]))


class NaturalHalves(NamedTuple):
    """The natural ground of some half-sections, and the levels of the road that is to be built on it."""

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
        """The depth of cut at the wall line. It is negative in fill."""
        return self.ground_m[..., WALL_LINE, None] - self.formation_m


class SideSlopes(NamedTuple):
    """The slopes of the road's cut and fill. `fill_fall` is the fill's fall for each metre out."""

    face: FaceShape
    rock_depth_m: Values
    cut_reach_m: Values
    fill_fall: Values
    fill_reach_m: Values

    def as_row(self) -> tuple[Values, ...]:
        return (*self[1:], *self.face)

    @classmethod
    def from_row(cls, row: Array) -> "SideSlopes":
        """Returns the slopes from values in the order that `as_row` gives. Each value may be an array."""
        count = len(cls._fields) - 1
        return cls(FaceShape._make(row[count:]), *row[:count])

    def with_face(self, **changes: Values) -> "SideSlopes":
        return self._replace(face=self.face._replace(**changes))


class Face(NamedTuple):
    """The road's surface, extended past its edge as a cut slope or a fill slope."""

    levels_m: Array
    depth_m: Array  # of the cut or the fill at each point; negative once it is past the ground
    end_m: Array  # how far out it runs


class HalfSections(NamedTuple):
    natural: NaturalHalves
    slopes: SideSlopes
    wall: WallFootprint
    cut: Face
    fill: Face
    cut_misses_ground: Array  # the cut does not meet the ground within its reach, so a vertical face ends it
    lacks_ground: Array  # the terrain ends before a slope does

    @property
    def in_cut(self) -> Array:
        return self.natural.cut_at_wall_line_m > 0

    @property
    def cut_height_m(self) -> Array:
        """The height from the formation to the top of the cut."""
        natural = self.natural
        outer_point = np.interp(self.cut.end_m - natural.wall_line_m, OUTER_M, np.arange(len(OUTER_M)))
        top_m = along_rows(self.cut.levels_m, WALL_LINE + np.nan_to_num(outer_point))
        return np.where(self.in_cut, top_m - natural.formation_m, 0.0)

    def lay_surface(self, out_m: Array, levels_m: Array) -> None:
        """Changes `levels_m` in place from natural to finished levels, where there is cut or fill. It and `out_m` are (sections, points)."""
        in_cut = self.in_cut
        cut_m = self.cut.levels_m.copy()
        cut_m[:, WALL_LINE:] = np.maximum(cut_m[:, WALL_LINE:], self.natural.formation_m)
        surface_m = np.where(in_cut, cut_m, self.fill.levels_m)
        shaped = (out_m >= 0) & (out_m <= np.where(in_cut, self.cut.end_m, self.fill.end_m))
        for row, own in enumerate(shaped):
            levels_m[row, own] = np.interp(out_m[row, own], self.natural.out_m[row], surface_m[row])

    def slope_lines(self, row: int) -> list[Array]:
        """Returns one section's verge and cut, or its fill slope, as lines of (distance out, level). A wall in fill gives no line."""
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
        if self.cut_misses_ground.item(row):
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


def shape_halves(natural: NaturalHalves, slopes: SideSlopes, wall: WallFootprint) -> HalfSections:
    """Returns the finished half-sections. A cut and a fill slope each run until they meet the ground, unless a wall or their reach ends them."""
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
    # Fill that does not meet the ground within its reach ends at the wall line, against a wall or a kerb.
    is_retained = fill_toe_m > edge_m + np.where(wall.retains_fill, 0, slopes.fill_reach_m)

    return HalfSections(
        natural=natural,
        slopes=slopes,
        wall=wall,
        cut=Face(cut_m, cut_depth_m, end_m=np.minimum(crest_m, cut_limit_m)),
        fill=Face(fill_m, fill_depth_m, end_m=np.where(is_retained, natural.wall_line_m, fill_toe_m)),
        cut_misses_ground=crest_m > cut_limit_m,
        lacks_ground=(cut_runs_off_terrain & (crest_m <= cut_limit_m)) | (fill_runs_off_terrain & ~is_retained),
    )


def _meet_ground(out_m: Array, depth_m: Array, from_m: Array) -> tuple[Array, Array]:
    """Returns the distance out at which a slope from `from_m` first meets the ground (or FAR_M), and whether the terrain ends before that."""
    count = count_leading((depth_m[..., WALL_LINE:] > 0) | (out_m[..., WALL_LINE:] < from_m))
    first_past = WALL_LINE + np.minimum(count, len(OUTER_M) - 1)
    before_m, after_m = either_side(depth_m, first_past)
    near_m, far_m = either_side(out_m, first_past)
    share = np.where(before_m > 0, ratio(before_m, before_m - after_m, 1), 0)
    met_m = np.maximum(near_m + (far_m - near_m) * share, from_m)
    return np.where(count == len(OUTER_M), FAR_M, met_m), np.isnan(after_m)


class Areas(NamedTuple):
    """The roadway's cut and fill, less what is billed with a wall. The first axis of each array is [cut in soil, cut in rock, fill]."""

    area_m2: Array  # NaN where ground that they need is missing
    moment_m3: Array  # about the centreline


def measure_areas(half: HalfSections, opposite_trench_m: Values = 0.0, opposite_heel_m: Values = 0.0) -> Areas:
    """Returns the areas of cut and fill, less any part where the other side's trench or heel crosses the centreline."""
    cut_from_m, fill_from_m = np.maximum(-opposite_trench_m, 0), np.maximum(-opposite_heel_m, 0)
    all_cut = _cut_below(half, 0.0, cut_from_m)
    no_rock = np.min(half.slopes.rock_depth_m) >= FAR_M
    rock_cut = np.zeros_like(all_cut) if no_rock else _cut_below(half, half.slopes.rock_depth_m, cut_from_m)
    area_m2, moment_m3 = np.stack([all_cut - rock_cut, rock_cut, _fill(half, fill_from_m)], axis=1)
    return Areas(np.where(half.lacks_ground[..., 0], np.nan, area_m2), moment_m3)


def _cut_below(half: HalfSections, below_ground_m: Values, from_m: Values) -> Array:
    """Returns the area and moment of the cut that is more than `below_ground_m` below the ground.

    It is measured outward from `from_m`, and leaves out the wall's trench.
    """
    natural, wall = half.natural, half.wall
    inside = np.s_[..., : WALL_LINE + 1]
    outside = np.s_[..., WALL_LINE:]
    # In front of a breast wall the cut goes down to the drain, not to the wall's top.
    over_road_m = half.cut.depth_m[inside].copy()
    over_road_m[..., WALL_LINE, None] = natural.cut_at_wall_line_m
    front_m = np.where(wall.trench_to_m > 0, wall.trench_from_m, natural.wall_line_m)
    in_front = positive_area(natural.out_m[inside], over_road_m - below_ground_m, from_m, front_m)
    behind = positive_area(
        natural.out_m[outside], half.cut.depth_m[outside] - below_ground_m, wall.trench_to_m, half.cut.end_m
    )
    return in_front + behind


def _fill(half: HalfSections, from_m: Values) -> Array:
    """Returns the area and moment of the fill, out to its own toe or to a retaining wall's heel."""
    out_m, wall = half.natural.out_m, half.wall
    to_m = np.minimum(half.fill.end_m, wall.heel_m)
    # Most fill is narrow, so the points beyond the widest are left out.
    used = np.s_[..., : int((out_m < to_m).sum(axis=-1).max(initial=0)) + 1]
    return positive_area(out_m[used], half.fill.depth_m[used], from_m, to_m)
