import numpy as np
import pytest
from support import DATA, needs_data, retaining

import roadwalls

pytestmark = needs_data
QUICK = {}


def plan(road, terrain, **settings):
    return roadwalls.plan(centreline=DATA / road, terrain=DATA / terrain, settings=QUICK | settings)


def wall_m(result):
    return sum(panel.length_m for panel in retaining(result))


def test_culmine():
    result = plan("lecco/culmine_road.geojson", "lecco/dem.tif")
    assert (result.crs, round(result.length_m)) == ("EPSG:32632", 2773)
    assert wall_m(result) == pytest.approx(1100, rel=0.1)
    assert np.mean([2 <= panel.height_m <= 5 for panel in retaining(result)]) > 0.8
    assert all(check.ok for panel in result.panels if panel.status == "ok" for check in panel.checks)
    assert any("levels are assumed" in warning for warning in result.warnings)
    assert result.panels_gdf().crs.to_epsg() == 32632


def test_palio_has_panels_that_masonry_cannot_solve():
    result = plan("lecco/palio_road.geojson", "lecco/dem.tif", **{"walls.types": "conventional,modified"})
    assert 0 < result.totals.length_by_status_m["unsolved"] < 0.2 * wall_m(result)
    assert max(panel.length_m for panel in result.panels) <= 8.001


def test_khardung_la():
    result = plan("ladakh/khardung_la.geojson", "ladakh/dem.tif")
    assert (result.crs, round(result.length_m)) == ("EPSG:32643", 40330)
    assert wall_m(result) == pytest.approx(16_000, rel=0.12)
    assert any("coarse" in warning for warning in result.warnings)
