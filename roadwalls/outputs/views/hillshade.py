"""The terrain near the road as a shaded picture."""

import base64
import warnings
from typing import NamedTuple

import numpy as np
from rasterio.io import MemoryFile
from scipy.ndimage import distance_transform_edt

from roadwalls.common.arrays import Array
from roadwalls.site.terrain.relief import Relief

_LIGHT_EAST, _LIGHT_NORTH, _LIGHT_UP = -0.5, 0.5, 0.707  # from the north-west


class Hillshade(NamedTuple):
    west_m: float
    north_m: float
    width_m: float
    height_m: float
    jpeg_base64: str


def shade_terrain(relief: Relief, road_xy: Array) -> Hillshade:
    grid, cell_m = relief.overview, relief.overview.spacing_m
    far = np.ones(grid.levels_m.shape, dtype=bool)
    road_columns, road_rows = np.round((road_xy - (grid.west_m, grid.south_m)) / cell_m).astype(int).T
    far[road_rows, road_columns] = False
    near = distance_transform_edt(far) <= relief.overview_reach_m / cell_m
    northward, eastward = np.gradient(np.where(near, grid.levels_m, np.nan), cell_m)
    lit = (_LIGHT_UP - eastward * _LIGHT_EAST - northward * _LIGHT_NORTH) / np.sqrt(
        1 + eastward**2 + northward**2
    )
    grey = np.nan_to_num(150 + 95 * np.clip(lit, -0.3, 1), nan=255).astype(np.uint8)
    rows, columns = grey.shape
    # Each level is the middle of a pixel.
    return Hillshade(
        west_m=grid.west_m - cell_m / 2,
        north_m=grid.south_m + (rows - 0.5) * cell_m,
        width_m=columns * cell_m,
        height_m=rows * cell_m,
        jpeg_base64=_encode_jpeg(np.flipud(grey)),
    )


def _encode_jpeg(grey: Array) -> str:
    rows, columns = grey.shape
    with MemoryFile() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it is a picture, and needs no georeferencing
        with file.open(driver="JPEG", height=rows, width=columns, count=1, dtype="uint8", quality=80) as image:
            image.write(grey, 1)
        return base64.b64encode(file.read()).decode()
