"""The terrain near the road as a shaded picture."""

import base64
import warnings
from typing import NamedTuple

import numpy as np
from rasterio.io import MemoryFile
from scipy.ndimage import distance_transform_edt

from roadwalls.results.plan import Plan

_MOST_PIXELS = 1600
_TILE = 64
_LIGHT = np.array([-0.5, 0.5, 0.707])


class Hillshade(NamedTuple):
    west_m: float
    north_m: float
    width_m: float
    height_m: float
    jpeg_base64: str


def of(plan: Plan) -> Hillshade:
    xy, terrain = plan.corridor.xy, plan.terrain
    finest_m = min(surface.spacing_m for surface in terrain.surfaces)
    # Only a band is read, so that a long road on fine terrain does not load all of it.
    band_m = float(np.clip(0.25 * np.ptp(xy, axis=0).max(), 40, max(60 * finest_m, 150)))
    (west_m, south_m), (east_m, north_m) = (
        (xy.min(axis=0) - band_m).tolist(),
        (xy.max(axis=0) + band_m).tolist(),
    )
    cell_m = max(max(east_m - west_m, north_m - south_m) / _MOST_PIXELS, min(finest_m / 2, 1.0))
    x, y = np.meshgrid(
        np.arange(west_m, east_m + cell_m, cell_m) + cell_m / 2,
        np.arange(north_m, south_m - cell_m, -cell_m) - cell_m / 2,
    )
    far = np.ones(x.shape, dtype=bool)
    far[((north_m - xy[:, 1]) / cell_m).astype(int), ((xy[:, 0] - west_m) / cell_m).astype(int)] = False
    near, levels_m = distance_transform_edt(far) <= max(band_m / cell_m, 3), np.full(x.shape, np.nan)
    for row in range(0, x.shape[0], _TILE):
        for column in range(0, x.shape[1], _TILE):
            tile = np.s_[row : row + _TILE, column : column + _TILE]
            if (wanted := near[tile]).any():
                levels_m[tile][wanted] = terrain.levels_m(x[tile][wanted], y[tile][wanted])
    southward, eastward = np.gradient(levels_m, cell_m)
    lit = (_LIGHT[2] - eastward * _LIGHT[0] + southward * _LIGHT[1]) / np.sqrt(1 + eastward**2 + southward**2)
    grey = np.nan_to_num(150 + 95 * np.clip(lit, -0.3, 1), nan=255).astype(np.uint8)
    with MemoryFile() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it is a picture, and needs no georeferencing
        with file.open(
            driver="JPEG", height=grey.shape[0], width=grey.shape[1], count=1, dtype="uint8", quality=80
        ) as image:
            image.write(grey, 1)
        encoded = base64.b64encode(file.read()).decode()
    return Hillshade(west_m, north_m, grey.shape[1] * cell_m, grey.shape[0] * cell_m, encoded)
