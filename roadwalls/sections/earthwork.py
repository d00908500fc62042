"""Roadway cut and fill in half-sections. What a wall's own items already measure is left out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, along_rows, batches, ratio
from roadwalls.common.threads import in_threads
from roadwalls.corridor.corridor import Corridor, Side
from roadwalls.results.panel import Panel
from roadwalls.sections.stations import OUTER_M, WALL_LINE, half_offsets_m, panel_at
from roadwalls.standards.items import EARTHWORK_ITEMS
from roadwalls.walls.measuring import BEYOND_THE_HEEL

_FAR_M = 1e4


class Half(NamedTuple):
    """Half-sections, with distances out from the centreline. The first two are (..., points), the rest (..., 1)."""

    out_m: Array
    ground_m: Array
    centre_m: Array
    formation_m: Array
    soil_m: Array  # depth of soil over rock
    soil_rise: Array  # of a cut, per metre out
    rock_rise: Array
    cut_reach_m: Array
    fill_fall: Array
    fill_reach_m: Array  # 0 where a wall holds the fill
    cut_from_m: Array  # where the cut starts: the wall line, or the back of a breast wall's top
    cut_level_m: Array
    trench_from_m: Array  # a wall's own excavation and backfill lie between these
    trench_to_m: Array
    road_from_m: Array  # past the centreline where the other side's wall reaches over it


class Areas(NamedTuple):
    """Cut in soil, cut in rock and fill: (3, ...). NaN where ground that they need is missing."""

    m2: Array
    moment_m3: Array  # about the centreline
    closed: Array  # the cut did not meet the ground within its reach
    cut_height_m: Array  # from the formation to the top of the cut


def half_of(corridor: Corridor, side: Side, slices: Array, ground_m: Array) -> Half:
    """With no walls."""
    rules = [
        (
            0.0 if each.ground.kind == "rock" else _FAR_M if each.ground.rock_depth_m is None else each.ground.rock_depth_m,
            1 / each.earthwork.soil_cut_slope, 1 / each.earthwork.rock_cut_slope, each.earthwork.cut_reach_m,
            1 / each.walls.fill_slope, OUTER_M[-1] if stretch.wall == "forbid" else each.walls.fill_reach_m + 1,
        )
        for stretch in side.stretches
        for each in [stretch.settings]
    ]  # fmt: skip
    figures = np.array(rules)[side.stretch[np.minimum(slices, len(side.stretch) - 1)]].T[..., None]
    formation_m, none = side.formation_m[slices, None], np.zeros((3, len(slices), 1))
    shape = (half_offsets_m(side, slices), ground_m, corridor.level_m[slices, None], formation_m)
    return Half._make((*shape, *figures, side.wall_m[slices, None], formation_m.copy(), *none))


def with_walls(half: Half, slices: Array, panels: Sequence[Panel | None]) -> Half:
    """Fills in, in place, what each slice's main wall changes."""
    half.fill_reach_m[[row for row, panel in enumerate(panels) if panel]] = 0
    for row, (at, panel) in enumerate(zip(slices.tolist(), panels)):
        if panel and (built := panel._built):
            i, base_m = at - panel._slices.start, built.design.dims["base_width_m"]
            toe_m = abs(built.toe_offset_m.item(i))
            if panel.role == "breast":
                half.trench_from_m[row, 0], half.trench_to_m[row, 0] = toe_m, toe_m + base_m
                half.cut_from_m[row, 0], half.cut_level_m[row, 0] = built.back_top_offset_m(i), built.top_m[i]
            else:
                half.trench_from_m[row, 0], half.trench_to_m[row, 0] = toe_m - base_m, toe_m
    return half


def _cut_line_m(half: Half) -> Array:
    """Beyond the wall line: steep through rock, then flatter through the soil over it."""
    run_m, ground_m = half.out_m[..., WALL_LINE:] - half.cut_from_m, half.ground_m[..., WALL_LINE:]
    if (half.soil_m >= _FAR_M).all():
        return half.cut_level_m + half.soil_rise * run_m
    in_rock_m = half.cut_level_m + half.rock_rise * run_m
    below_m = ground_m - half.soil_m - in_rock_m
    last = np.minimum(
        np.logical_and.accumulate(below_m > 0, axis=-1).sum(axis=-1, keepdims=True), len(OUTER_M) - 1
    )
    (before_m, after_m), (near_m, far_m) = (
        [np.take_along_axis(values, index, axis=-1) for index in (np.maximum(last - 1, 0), last)]
        for values in (below_m, run_m)
    )
    change_m = np.maximum(near_m + (far_m - near_m) * np.clip(ratio(before_m, before_m - after_m, 0), 0, 1), 0)
    in_soil_m = half.cut_level_m + half.rock_rise * change_m + half.soil_rise * (run_m - change_m)
    return np.where(half.soil_m == 0, in_rock_m, np.minimum(in_rock_m, in_soil_m))


def _lines_m(half: Half) -> tuple[Array, Array]:
    """The finished surface where it is cut down to, and where it is filled up to."""
    edge_m = half.out_m[..., WALL_LINE - 1, None]
    road_m = half.centre_m + (half.formation_m - half.centre_m) * half.out_m[..., :WALL_LINE] / edge_m
    fill_m = half.formation_m - half.fill_fall * (half.out_m[..., WALL_LINE:] - edge_m)
    cut_m = _cut_line_m(half)
    return np.concatenate([road_m, cut_m], axis=-1), np.concatenate([road_m, fill_m], axis=-1)


def _run_out(depth_m: Array) -> Array:
    """How many points from the wall line on still lie in the slope: up to where it first meets the ground."""
    open_ = depth_m[..., WALL_LINE:] > 0
    return np.where(open_.all(axis=-1), len(OUTER_M), open_.argmin(axis=-1))[..., None]


def _end_m(half: Half, depth_m: Array) -> tuple[Array, Array]:
    """Where a slope first meets the ground, and whether the ground goes missing before that."""
    count = _run_out(depth_m)
    last = WALL_LINE + np.minimum(count, len(OUTER_M) - 1)
    (before_m, after_m), (near_m, far_m) = (
        [np.take_along_axis(values, index, axis=-1) for index in (last - 1, last)]
        for values in (depth_m, half.out_m)
    )
    met_m = np.where(count == 0, far_m, near_m + (far_m - near_m) * ratio(before_m, before_m - after_m, 1))
    return np.where(count == len(OUTER_M), _FAR_M, met_m), np.isnan(after_m)


def _between(out_m: Array, depth_m: Array, from_m: Array, to_m: Array) -> tuple[Array, Array]:
    """The area, and its moment, of the positive part of a depth that is straight between points."""
    near_m, far_m, first_m = out_m[..., :-1], out_m[..., 1:], depth_m[..., :-1]
    grade = (depth_m[..., 1:] - first_m) / np.maximum(far_m - near_m, 1e-6)
    start_m, stop_m = np.maximum(near_m, from_m), np.minimum(far_m, to_m)
    a_m, b_m = first_m + grade * (start_m - near_m), first_m + grade * (stop_m - near_m)
    above_m = np.maximum(a_m, 0) + np.maximum(b_m, 0)
    area_m2 = np.where(
        stop_m > start_m, (stop_m - start_m) * above_m**2 / (2 * (np.abs(a_m) + np.abs(b_m)) + 1e-9), 0
    )
    return area_m2.sum(axis=-1), (area_m2 * (start_m + stop_m)).sum(axis=-1) / 2


def _ends_m(half: Half, cut_m: Array, fill_m: Array) -> tuple[Array, Array, Array, Array]:
    """Where the cut and the fill stop, whether the cut was closed short, and whether ground is missing."""
    (cut_to_m, cut_unknown), (fill_to_m, fill_unknown) = _end_m(half, cut_m), _end_m(half, fill_m)
    wall_m, limit_m = half.out_m[..., WALL_LINE, None], half.cut_from_m + half.cut_reach_m
    # Fill that does not find the ground within its reach ends at the wall line, against a wall or a kerb.
    loose = fill_to_m > half.out_m[..., WALL_LINE - 1, None] + half.fill_reach_m
    unknown = (cut_unknown & (cut_to_m <= limit_m)) | (fill_unknown & ~loose)
    return np.minimum(cut_to_m, limit_m), np.where(loose, wall_m, fill_to_m), cut_to_m > limit_m, unknown


def _cut_height_m(half: Half, cut_line_m: Array, cut_to_m: Array) -> Array:
    place = np.interp(cut_to_m - half.out_m[..., WALL_LINE, None], OUTER_M, np.arange(len(OUTER_M)))
    top_m = along_rows(cut_line_m, WALL_LINE + np.nan_to_num(place))
    return np.where(
        half.ground_m[..., WALL_LINE] > half.formation_m[..., 0], (top_m - half.formation_m)[..., 0], 0.0
    )


def areas_of(half: Half) -> Areas:
    cut_line_m, fill_line_m = _lines_m(half)
    cut_m, fill_m = half.ground_m - cut_line_m, fill_line_m - half.ground_m
    cut_to_m, fill_to_m, closed, unknown = _ends_m(half, cut_m, fill_m)
    breast = half.cut_level_m != half.formation_m
    # In front of a breast wall the cut goes down to the drain, not to the wall's top.
    drain_m = cut_m[..., : WALL_LINE + 1].copy()
    drain_m[..., WALL_LINE] = half.ground_m[..., WALL_LINE] - half.formation_m[..., 0]
    layers: list[Array] = []
    for less_m in (0.0, half.soil_m):
        if np.min(less_m) >= _FAR_M:
            layers.append(0 * layers[0])
            continue
        inner = np.s_[..., : WALL_LINE + 1]
        front_m = np.where(half.trench_to_m > 0, half.trench_from_m, half.out_m[..., WALL_LINE, None])
        near = _between(half.out_m[inner], drain_m - less_m, half.road_from_m, front_m)
        far = _between(half.out_m[..., WALL_LINE:], cut_m[..., WALL_LINE:] - less_m, half.trench_to_m, cut_to_m)
        layers.append(np.add(near, far))
    held_m = np.where(breast | (half.trench_to_m == 0), fill_to_m, half.trench_from_m)
    used = np.s_[..., : min(int((half.out_m < held_m).sum(axis=-1).max(initial=0)) + 1, fill_m.shape[-1])]
    filled = np.array(_between(half.out_m[used], fill_m[used], half.road_from_m, held_m))
    m2, moment_m3 = np.stack([layers[0] - layers[1], layers[1], filled], axis=1)
    return Areas(
        np.where(unknown[..., 0], np.nan, m2),
        moment_m3,
        closed[..., 0],
        _cut_height_m(half, cut_line_m, cut_to_m),
    )


def finished_m(half: Half) -> tuple[Array, Array]:
    """The finished surface at the half-sections' points, and how far out it runs before the natural ground resumes."""
    cut_line_m, fill_line_m = _lines_m(half)
    cut_to_m, fill_to_m, _, _ = _ends_m(half, half.ground_m - cut_line_m, fill_line_m - half.ground_m)
    in_cut = half.ground_m[..., WALL_LINE, None] > half.formation_m
    cut_line_m[..., WALL_LINE:] = np.maximum(cut_line_m[..., WALL_LINE:], half.formation_m)
    return np.where(in_cut, cut_line_m, fill_line_m), np.where(in_cut, cut_to_m, fill_to_m)[..., 0]


def finished_lines(half: Half) -> list[Array]:
    """For one half-section: its verge, and its cut or fill slope, as (distance out, level)."""
    cut_line_m, fill_line_m = _lines_m(half)
    cut_to_m, fill_to_m, closed, _ = (
        end.item() for end in _ends_m(half, half.ground_m - cut_line_m, fill_line_m - half.ground_m)
    )
    out_m, formation_m = half.out_m[0], half.formation_m.item()
    edge_m, wall_m = out_m[WALL_LINE - 1 : WALL_LINE + 1]

    def slope(line_m: Array, from_m: float, to_m: float) -> Array:
        at_m = np.array([from_m, *out_m[(out_m > from_m) & (out_m < to_m)], to_m])
        return np.column_stack([at_m, np.interp(at_m, out_m, line_m[0])])

    if not half.ground_m[0, WALL_LINE] > formation_m:
        return [slope(fill_line_m, edge_m, fill_to_m)] if half.trench_to_m.item() == 0 else []
    cut = slope(cut_line_m, half.cut_from_m.item(), max(cut_to_m, half.cut_from_m.item()))
    if closed:
        cut = np.vstack([cut, (cut_to_m, np.interp(cut_to_m, out_m, half.ground_m[0]))])
    return [np.array([(edge_m, formation_m), (wall_m, formation_m)]), cut]


class SideEarthwork(NamedTuple):
    """By station. Each stands for the road half way to its neighbours."""

    areas_m2: Array  # (3, stations)
    volumes_m3: Array
    cut_height_m: Array
    closed_m: float
    unknown_m: float
    skipped_m: float

    @property
    def columns(self) -> dict[str, Array]:
        areas = {"cut_area_m2": self.areas_m2[0] + self.areas_m2[1], "fill_area_m2": self.areas_m2[2]}
        return {"cut_height_m": self.cut_height_m} | areas | dict(zip(EARTHWORK_ITEMS, self.volumes_m3))


def side_earthwork(
    corridor: Corridor, side: Side, ground_m: Array, panels: Sequence[Panel], owner: Array, crossed_m: Array
) -> SideEarthwork:
    at = corridor.stations

    def measured(part: slice) -> Areas:
        half = half_of(corridor, side, at[part], ground_m[part])._replace(road_from_m=crossed_m[at[part], None])
        return areas_of(with_walls(half, at[part], panel_at(panels, owner, at[part])))

    found = list(in_threads(measured, ((part,) for part in batches(len(at), 1024))))
    areas_m2, moments_m3, closed, heights_m = (np.concatenate(parts, axis=-1) for parts in zip(*found))
    wanted = [
        s.wall != "forbid" if s.settings.earthwork.enabled is None else s.settings.earthwork.enabled
        for s in side.stretches
    ]
    segment_m = np.diff(corridor.distance_m)
    share_m = _shared_to_stations(corridor, segment_m * side.by_segment(wanted))
    swept_m2 = np.maximum(areas_m2 + side.sign * corridor.curvature_per_m[at] * moments_m3, 0)
    volumes_m3 = np.where(share_m > 0, swept_m2 * share_m, 0)
    volumes_m3[2] = np.maximum(
        volumes_m3[2] - _shared_to_stations(corridor, _stone_in_fill_m3(panels, owner)), 0
    )
    forbidden = side.by_segment(
        [s.wall == "forbid" and s.settings.earthwork.enabled is None for s in side.stretches]
    )
    return SideEarthwork(
        np.where(share_m > 0, areas_m2, np.nan), np.round(volumes_m3, 3), heights_m, float(share_m[closed].sum()),
        float(share_m[np.isnan(areas_m2).any(axis=0)].sum()), float(segment_m[forbidden].sum()),
    )  # fmt: skip


def _shared_to_stations(corridor: Corridor, by_segment: Array) -> Array:
    by_bay = np.add.reduceat(by_segment, corridor.stations[:-1]) / 2
    return np.append(by_bay, 0) + np.insert(by_bay, 0, 0)


def _stone_in_fill_m3(panels: Sequence[Panel], owner: Array) -> Array:
    """By segment: the walls' stone backing that stands where roadway fill would."""
    each_m3 = np.zeros(len(panels) + 1)
    for number in np.unique(owner[owner >= 0]).tolist():
        panel = panels[number]
        if (built := panel._built) and panel.role != "breast":
            beyond = next(measure for measure in built.measures if measure.part == BEYOND_THE_HEEL)
            each_m3[number] = beyond.quantity[built.row] / (len(panel._slices) - 1)
    return each_m3[owner]


def earthwork_totals(sides: Sequence[SideEarthwork]) -> dict[str, float]:
    sums_m3 = sum(np.nansum(side.volumes_m3, axis=1) for side in sides)
    return {key: round(float(value), 3) for key, value in zip(EARTHWORK_ITEMS, np.atleast_1d(sums_m3)) if value}
