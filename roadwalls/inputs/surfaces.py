"""A raster, or points, contours and faces, made into a surface on the plan's grid."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.common.box import box_around
from roadwalls.errors import InputError
from roadwalls.inputs.coordinates import declared, systems
from roadwalls.inputs.coordinates.declared import has_levels_in_metres
from roadwalls.inputs.coordinates.systems import Placement, Reading, mover
from roadwalls.inputs.formats.contents import Boundaries, Cloud, Ground, PointStream, Raster
from roadwalls.inputs.formats.frame import unit_name
from roadwalls.inputs.formats.read_log import counted
from roadwalls.inputs.sense.points import (
    are_real_levels,
    merge_repeats,
    require_one_layer_of_faces,
    warn_of_spikes,
)
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.grid import Grid, fit_quadratic
from roadwalls.site.terrain.surface import Surface
from roadwalls.site.terrain.tin import Bounded, Tin, densify, triangulate


def place_ground(ground: Ground, reading: Reading, plan: Reading, inputs: Inputs, road_xy: Array) -> Surface:
    placement = _placement(ground, reading, plan, inputs)
    if isinstance(ground, Raster):
        return _grid_surface(ground, placement, road_xy)
    if isinstance(ground, PointStream):
        ground = _clip_to_road(ground, placement, road_xy)
    return _cloud_surface(ground, placement, road_xy, inputs.max_edge_m)


def _placement(ground: Ground, reading: Reading, plan: Reading, inputs: Inputs) -> Placement:
    level_unit_m = declared.level_unit_m("terrain", ground.frame, inputs)
    if level_unit_m is None and reading.unit_m is None and reading.metres_per_unit != 1:
        raise ground.read_log.error(
            f"its grid is in {unit_name(reading.metres_per_unit)}, and it does not say what "
            "its levels are in. Set inputs.terrain_level_unit to m, ft or us_ft.",
            "inputs.terrain_level_unit",
        )
    is_in_small_units = level_unit_m is None and ground.frame.unit_doubtful and reading.metres_per_unit <= 0.1
    if is_in_small_units and has_levels_in_metres(ground):
        ground.read_log.warn(
            "its levels are too small to be in its own unit, and were taken in metres. To change this, set inputs.terrain_level_unit.",
            "inputs.terrain_level_unit",
        )
        level_unit_m = 1.0
    ground.read_log.state_unit("levels", level_unit_m or reading.metres_per_unit)
    return Placement(
        to_plan=mover(reading, plan),
        from_plan=mover(plan, reading),
        level_unit_m=level_unit_m or reading.metres_per_unit,
        reprojects=systems.reprojects(reading, plan),
    )


def _grid_surface(raster: Raster, placement: Placement, road_xy: Array) -> Grid:
    (column_per_x, column_per_y), (row_per_x, row_per_y) = np.linalg.inv(raster.matrix)[:2, :2]
    origin_x, origin_y = raster.matrix[:2, 2]
    rotated = bool(column_per_y or row_per_x)

    def to_cells(x: Array, y: Array) -> tuple[Array, Array]:
        east, north = placement.from_plan(x, y)
        east, north = east - origin_x, north - origin_y
        if rotated:
            return column_per_x * east + column_per_y * north - 0.5, row_per_x * east + row_per_y * north - 0.5
        return column_per_x * east - 0.5, row_per_y * north - 0.5

    # The cell's size is measured on the ground, by a metre's step east and north from the middle of the road.
    x, y = road_xy[len(road_xy) // 2]
    column, row = to_cells(np.array([x, x + 1, x]), np.array([y, y, y + 1]))
    cells_per_m = np.linalg.svd([column[1:] - column[0], row[1:] - row[0]], compute_uv=False).min()
    name = raster.member or raster.path.name
    if len(raster.tiles) > 1:
        name += f" and {len(raster.tiles) - 1} more tiles"
    return Grid(
        name=name,
        spacing_m=round(float(1 / cells_per_m), 2),
        shape=raster.shape,
        to_cells=fit_quadratic(to_cells) if placement.reprojects else to_cells,
        read_block=lambda row, column: raster.read_block(row, column, placement.level_unit_m),
    )


MAX_POINTS = 2_000_000  # near the road
CORRIDOR_M = 75.0
_CLIP_ABOVE_POINTS = 50_000
_LINE_STEP_M = 1.0


def _cloud_surface(cloud: Cloud, placement: Placement, road_xy: Array, max_edge_m: float | None) -> Surface:
    x, y, levels = cloud.vertices.T
    points = np.column_stack([*placement.to_plan(x, y), levels * placement.level_unit_m])
    real = _have_real_levels(cloud, points[:, 2])
    if cloud.faces is None:
        points, faces = _triangulated(cloud, np.where(real[:, None], points, np.nan), road_xy, max_edge_m)
    else:
        faces = cloud.faces[real[cloud.faces].all(axis=1)]
    warn_of_spikes(points, faces, cloud.read_log)
    surface = Tin(cloud.path.name, points, faces)
    if cloud.faces is not None and len(faces):
        require_one_layer_of_faces(surface, points, faces, cloud.read_log)
    return Bounded(surface, _region(cloud.limits, placement, points)) if cloud.limits else surface


def _triangulated(
    cloud: Cloud, vertices: Array, road_xy: Array, max_edge_m: float | None
) -> tuple[Array, Array]:
    spot_levels, *lines = np.split(vertices, np.cumsum([len(cloud.points), *map(len, cloud.lines)])[:-1])
    lines = [line[np.isfinite(line).all(axis=1)] for line in lines]
    points = np.concatenate([spot_levels, *densify(lines, _LINE_STEP_M, MAX_POINTS / 2)])
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) > _CLIP_ABOVE_POINTS:
        points = points[_are_near(points, road_xy)]
    if len(points) > MAX_POINTS:
        raise _too_many(cloud.path)
    try:
        if len(points) < 3:
            raise ValueError("fewer than three of its points lie near the road")
        points = merge_repeats(points, cloud.read_log)
        faces, longest_m = triangulate(points, max_edge_m)
    except ValueError as error:
        raise cloud.read_log.error(f"{error}. Is this the centreline, given as terrain?") from None
    if max_edge_m is None:
        cloud.read_log.warn(
            f"a gap of over {longest_m:.0f} m between points is taken as unsurveyed. To change this, set inputs.max_edge_m.",
            "inputs.max_edge_m",
        )
    return points, faces


def _region(limits: Boundaries, placement: Placement, points: Array) -> shapely.Geometry:
    def area(rings: Sequence[Array]) -> shapely.Geometry:
        moved = (np.column_stack(placement.to_plan(*ring.T)) for ring in rings)
        return shapely.union_all([shapely.Polygon(ring).buffer(0) for ring in moved])

    outline = area(limits.outlines) if limits.outlines else shapely.box(*box_around(points))
    return outline.buffer(0.001).difference(area(limits.voids).difference(area(limits.islands)))


def _clip_to_road(stream: PointStream, placement: Placement, road_xy: Array) -> Cloud:
    kept = []
    for points in stream.read_chunks():
        plan_xy = np.column_stack(placement.to_plan(points[:, 0], points[:, 1]))
        kept.append(points[_are_near(plan_xy, road_xy)])
        if sum(map(len, kept)) > MAX_POINTS:
            raise _too_many(stream.path)
    return Cloud(stream.read_log, stream.frame, np.concatenate(kept))


def _have_real_levels(cloud: Cloud, level_m: Array) -> Array:
    real = are_real_levels(level_m)
    if real.sum() < 3:
        raise cloud.read_log.error(
            "its levels are not those of any ground. Check its columns, and inputs.terrain_level_unit.",
            "inputs.terrain_level_unit",
        )
    if not real.all():
        x, y, level = cloud.vertices[np.argmin(real)]
        cloud.read_log.warn_unread(
            f"{counted(int((~real).sum()), 'point')} with no real level",
            f"One is {level:g} at ({x:.10g}, {y:.10g}).",
        )
    return real


def _are_near(points: Array, road_xy: Array) -> Array:
    from scipy.spatial import cKDTree

    return cKDTree(road_xy).query(points[:, :2], distance_upper_bound=CORRIDOR_M)[0] < np.inf


def _too_many(path: Path) -> InputError:
    return InputError(
        f"it has more than the limit of {MAX_POINTS:,} points within {CORRIDOR_M:g} m of the road. "
        "Thin it, grid it to a DEM, or plan a part with road.from and road.to.",
        "road.from",
        "road.to",
        at=path,
    )
