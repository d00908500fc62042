import numpy as np
import pytest
import shapely

from roadwalls.site.terrain.relief import sample_relief
from roadwalls.site.terrain.surface import Plane, Terrain


def test_every_point_within_reach_of_the_road_has_its_level():
    along = np.arange(700.0)
    road_xy = np.column_stack([along, 150 * np.sin(along / 200)])
    relief = sample_relief(Terrain([Plane(level_m=1000, rise=0.5)]), road_xy)
    for grid, reach_m in ((relief.overview, relief.overview_reach_m), *((tile, 60) for tile in relief.tiles)):
        x, y = (axis[::7, ::7] for axis in grid.points)
        near = shapely.dwithin(shapely.points(x, y), shapely.LineString(road_xy[::10]), reach_m)
        assert grid.levels_m[::7, ::7][near] == pytest.approx(1000 + 0.5 * y[near], abs=1e-3)
    tiles = shapely.union_all(
        [shapely.box(t.west_m, t.south_m, t.west_m + 240, t.south_m + 240) for t in relief.tiles]
    )
    assert tiles.covers(shapely.LineString(road_xy).buffer(55))
