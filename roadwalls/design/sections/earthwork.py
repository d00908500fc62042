"""Measures the roadway's cut and fill at each station, and builds the table of stations that reports them (sections.csv)."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import EARTHWORK_ITEMS
from roadwalls.common.arrays import Array, batches
from roadwalls.common.threads import in_threads
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.sections.half import half_slope_deg, measure_areas
from roadwalls.design.sections.walls import NearestWorks
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.cuts import Cut
from roadwalls.results.panel import VALLEY_ROLES, Panel
from roadwalls.results.sections import SideGround, StationTable
from roadwalls.site.terrain.surface import Terrain
from roadwalls.walls.trench import IN_ROADWAY_FILL

_STATIONS_AT_ONCE = 1024


class SideEarthwork(NamedTuple):
    """One side's earthwork. Arrays are by station, and a station's volumes cover the road half way to each of its neighbours."""

    cut_height_m: Array
    cut_area_m2: Array
    fill_area_m2: Array
    volumes_m3: Mapping[str, Array]  # by item
    # Lengths of roadside.
    open_cut_m: float  # where the cut does not meet the ground
    unknown_m: float  # where the terrain ends too soon
    skipped_m: float  # where walls are forbidden, as on a bridge


def measure_earthwork(road: FinishedRoad, nearest: Mapping[str, NearestWorks]) -> dict[str, SideEarthwork]:
    """Returns the cut and fill on each side, less the fill that walls and their backing replace. `nearest` is by side."""
    sides = road.corridor.sides
    opposite = {name: road.corridor.opposite(name).name for name in sides}
    gross = {name: _measure_side(road, side, nearest[opposite[name]]) for name, side in sides.items()}
    displaced_m3 = {name: _share_to_stations(road.corridor, _displaced_fill_m3(road, name)) for name in sides}
    fill_m3 = {name: gross[name].volumes_m3["fill_m3"] - displaced_m3[name] for name in sides}
    net = {}
    for name, side in gross.items():
        # A deduction that exceeds one side's fill lies past the centreline, so it is taken from the other side.
        own_m3 = np.maximum(fill_m3[name], 0) + np.fmin(fill_m3[opposite[name]], 0)
        net[name] = side._replace(volumes_m3={**side.volumes_m3, "fill_m3": np.maximum(own_m3, 0).round(3)})
    return net


def _measure_side(road: FinishedRoad, side: Side, opposite: NearestWorks) -> SideEarthwork:
    corridor, stations = road.corridor, road.corridor.stations

    def measure(at: Array) -> tuple[Array, ...]:
        half = road.cut_halves(side, at)
        areas = measure_areas(half, opposite.trench_m[at, None], opposite.base_m[at, None])
        return areas.area_m2, areas.moment_m3, half.cut_misses_ground[:, 0], half.cut_height_m[:, 0]

    parts = in_threads(measure, ((stations[part],) for part in batches(len(stations), _STATIONS_AT_ONCE)))
    area_m2, moment_m3, is_closed, cut_height_m = (np.concatenate(each, axis=-1) for each in zip(*parts))

    segment_m = np.diff(corridor.distance_m)
    measured = side.by_segment([stretch.has_earthwork for stretch in side.stretches])
    length_m = _share_to_stations(corridor, segment_m * measured)
    # On a bend an area's centroid travels further than the centreline does, or less far.
    swept_m2 = np.maximum(area_m2 + side.sign * corridor.curvature_per_m[stations] * moment_m3, 0)
    soil_m3, rock_m3, fill_m3 = np.where(length_m > 0, swept_m2 * length_m, 0)
    soil_m2, rock_m2, fill_m2 = np.where(length_m > 0, area_m2, np.nan)
    is_unset = side.by_segment([stretch.settings.earthwork.enabled is None for stretch in side.stretches])
    return SideEarthwork(
        cut_height_m=cut_height_m,
        cut_area_m2=soil_m2 + rock_m2,
        fill_area_m2=fill_m2,
        volumes_m3={"cut_soil_m3": soil_m3.round(3), "cut_rock_m3": rock_m3.round(3), "fill_m3": fill_m3},
        open_cut_m=float(length_m[is_closed].sum()),
        unknown_m=float(length_m[np.isnan(area_m2).any(axis=0)].sum()),
        skipped_m=float(segment_m[~measured & is_unset].sum()),
    )


def earthwork_totals(sides: Collection[SideEarthwork]) -> dict[str, float]:
    sums_m3 = {key: sum(np.nansum(side.volumes_m3[key]) for side in sides) for key in EARTHWORK_ITEMS}
    return {key: round(float(volume_m3), 3) for key, volume_m3 in sums_m3.items() if volume_m3}


def _share_to_stations(corridor: Corridor, by_segment: Array) -> Array:
    half_bays = np.add.reduceat(by_segment, corridor.stations[:-1]) / 2
    return np.append(half_bays, 0) + np.insert(half_bays, 0, 0)


def _displaced_fill_m3(road: FinishedRoad, side: str) -> Array:
    """Returns, for each segment, the volume of roadway fill that is replaced by returns and by the walls' stone backing."""
    displaced_m3 = np.zeros(road.corridor.last_cross_section)
    for panel in road.panels:
        if panel.side == side and panel.end_return:
            displaced_m3[panel.cross_sections[0]] += panel.end_return.displaced_fill_m3
        elif panel.side == side and panel.role in VALLEY_ROLES and panel.founded:
            measures, row = panel.founded.measurement
            beyond = next(measure for measure in measures if measure.part == IN_ROADWAY_FILL)
            first, last = panel.cross_sections[0], panel.cross_sections[-1]
            displaced_m3[first:last] += beyond.quantity[row] / (last - first)
    return displaced_m3


def tabulate_stations(
    road: FinishedRoad,
    terrain: Terrain,
    ground: Mapping[str, SideGround],
    earthwork: Mapping[str, SideEarthwork],
    cuts: Sequence[Cut],
) -> StationTable:
    left, right = (
        _side_table(road, terrain, side, ground[name], earthwork[name], cuts).columns
        for name, side in road.corridor.sides.items()
    )
    # Each side's column is freed as it is used, because on a long road the columns are large.
    columns = {name: np.column_stack([left.pop(name), right.pop(name)]).ravel() for name in list(left)}
    return StationTable(**columns)


def _side_table(
    road: FinishedRoad,
    terrain: Terrain,
    side: Side,
    ground: SideGround,
    earthwork: SideEarthwork,
    cuts: Sequence[Cut],
) -> StationTable:
    corridor, at = road.corridor, road.corridor.stations
    ground_m = ground.at_wall_line_m[at]

    return StationTable(
        chainage_m=corridor.chainage_m[at],
        side=np.array([side.name] * len(at), dtype=object),
        x=side.wall_xy[at, 0],
        y=side.wall_xy[at, 1],
        road_level_m=corridor.level_m[at],
        wall_offset_m=side.sign * side.wall_m[at],
        top_level_m=side.top_m[at],
        ground_level_m=ground_m,
        drop_m=side.top_m[at] - ground_m,
        valley_slope_deg=half_slope_deg(ground.at_stations_m),
        **_wall_columns(side, at, road.main_panels(side, at)),
        cut_height_m=earthwork.cut_height_m,
        cut_area_m2=earthwork.cut_area_m2,
        fill_area_m2=earthwork.fill_area_m2,
        **earthwork.volumes_m3,
        terrain_source=_source_names(terrain, side.wall_xy[at], ground_m),
        **_cut_columns(at, [cut for cut in cuts if cut.side == side.name]),
    )


def _wall_columns(side: Side, stations: Array, panels: Sequence[Panel | None]) -> dict[str, Array]:
    """Returns the columns that describe each station's panel. A size is NaN where no wall is designed."""
    sizes = np.full((len(stations), 4), np.nan)
    for row, (at, panel) in enumerate(zip(stations.tolist(), panels)):
        if panel and (wall := panel.founded):
            own = at - panel.cross_sections.start
            sizes[row] = wall.height_at_m(own), wall.depth_m[own], wall.toe_level_m, wall.toe_offset_m[own]
        elif panel and (face := panel.nailed):
            own = at - panel.cross_sections.start
            sizes[row] = face.heights_m[own], 0, face.foot_line.levels_m[own], side.sign * side.wall_m[at]
    columns = dict(zip(("height_m", "foundation_depth_m", "toe_level_m", "toe_offset_m"), sizes.T))
    for name in ("panel", "role", "type", "status"):
        columns[name] = np.array([panel and getattr(panel, name) for panel in panels], dtype=object)
    return columns


def _cut_columns(stations: Array, cuts: Sequence[Cut]) -> dict[str, Array]:
    treatment, status = np.full((2, len(stations)), None)
    slope, factor = np.full((2, len(stations)), np.nan)
    for row, cut in zip(np.searchsorted(stations, [cut.at for cut in cuts]).tolist(), cuts):
        treatment[row], slope[row], status[row] = cut.treatment.kind, cut.treatment.face.soil_slope, cut.status
        if cut.slope and np.isfinite(cut.slope.static.factor):
            factor[row] = cut.slope.static.factor
    return {"cut_treatment": treatment, "cut_slope": slope, "cut_status": status, "cut_factor": factor}


def _source_names(terrain: Terrain, xy: Array, ground_m: Array) -> Array:
    """Returns the name of the terrain file that gives each point its level."""
    several = len(terrain.surfaces) > 1
    index = np.argmax(np.isfinite(terrain.levels_by_surface_m(xy)), axis=0) if several else 0
    names = np.array([*(surface.name for surface in terrain.surfaces), None], dtype=object)
    return names[np.where(np.isnan(ground_m), -1, index)]
