"""A surface that holds only within an outline, and not in its voids."""

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.site.terrain.surface import Surface


class Bounded:
    def __init__(self, surface: Surface, region: shapely.Geometry) -> None:
        self.name, self.spacing_m, self.gridded = surface.name, surface.spacing_m, surface.gridded
        self._surface, self._region = surface, region
        shapely.prepare(region)

    def levels_m(self, x: Array, y: Array) -> Array:
        return np.where(shapely.intersects_xy(self._region, x, y), self._surface.levels_m(x, y), np.nan)
