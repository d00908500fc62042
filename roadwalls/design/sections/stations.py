"""The table with a row for each station and side."""

from collections.abc import Mapping, Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.sections.earthwork import SideEarthwork
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.sections.ground import half_slope_deg
from roadwalls.design.sections.walls import walls_in_place
from roadwalls.results.corridor import Side
from roadwalls.results.cuts import Cut
from roadwalls.results.sections import SideGround, StationTable
from roadwalls.site.terrain.surface import Terrain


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
    # Each side's column is let go as it is used, since a long road's are large.
    return StationTable(
        **{name: np.column_stack([left.pop(name), right.pop(name)]).ravel() for name in list(left)}
    )


def _side_table(
    road: FinishedRoad,
    terrain: Terrain,
    side: Side,
    ground: SideGround,
    earthwork: SideEarthwork,
    cuts: Sequence[Cut],
) -> StationTable:
    corridor, at = road.corridor, road.corridor.stations
    panels = road.main_panels(side, at)
    walls = walls_in_place(side, at, panels)
    ground_m = ground.at_wall_line_m[at]

    def texts(name: str) -> Array:
        return np.array([panel and getattr(panel, name) for panel in panels], dtype=object)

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
        panel=texts("panel"),
        role=texts("role"),
        type=texts("type"),
        status=texts("status"),
        height_m=walls.height_m,
        foundation_depth_m=walls.depth_m,
        toe_level_m=walls.toe_level_m,
        toe_offset_m=walls.toe_offset_m,
        cut_height_m=earthwork.cut_height_m,
        cut_area_m2=earthwork.cut_area_m2,
        fill_area_m2=earthwork.fill_area_m2,
        **earthwork.volumes_m3,
        terrain_source=_source_names(terrain, side.wall_xy[at], ground_m),
        **_cut_columns(at, [cut for cut in cuts if cut.side == side.name]),
    )


def _cut_columns(stations: Array, cuts: Sequence[Cut]) -> dict[str, Array]:
    treatment, status = np.full((2, len(stations)), None)
    slope, factor = np.full((2, len(stations)), np.nan)
    for row, cut in zip(np.searchsorted(stations, [cut.at for cut in cuts]).tolist(), cuts):
        treatment[row], slope[row], status[row] = cut.treatment.kind, cut.treatment.face.soil_slope, cut.status
        if cut.slope and np.isfinite(cut.slope.static.factor):
            factor[row] = cut.slope.static.factor
    return {"cut_treatment": treatment, "cut_slope": slope, "cut_status": status, "cut_factor": factor}


def _source_names(terrain: Terrain, xy: Array, ground_m: Array) -> Array:
    """The file that each point takes its level from."""
    several = len(terrain.surfaces) > 1
    index = np.argmax(np.isfinite(terrain.levels_by_surface_m(xy)), axis=0) if several else 0
    names = np.array([*(surface.name for surface in terrain.surfaces), None], dtype=object)
    return names[np.where(np.isnan(ground_m), -1, index)]
