"""A terrain file is made into a surface on the plan's grid."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.inputs import clouds
from roadwalls.inputs.coordinates import declared, systems
from roadwalls.inputs.coordinates.declared import has_levels_in_metres
from roadwalls.inputs.coordinates.systems import Placement, Reading, mover
from roadwalls.inputs.formats.contents import Ground, PointStream, Raster
from roadwalls.inputs.formats.frame import unit_name
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.grid import Grid, fit_quadratic
from roadwalls.site.terrain.surface import Surface


def place_ground(ground: Ground, placement: Placement, road_xy: Array) -> Surface:
    if isinstance(ground, Raster):
        return _grid_surface(ground, placement, road_xy)
    if isinstance(ground, PointStream):
        ground = clouds.clip_to_road(ground, placement, road_xy)
    return clouds.cloud_surface(ground, placement, road_xy)


def placement_of(ground: Ground, reading: Reading, plan: Reading, inputs: Inputs) -> Placement:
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
