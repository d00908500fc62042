import geopandas
import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree
from support import (
    NO_BREAST,
    ORIGIN,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    WALLS_ALONE,
    flat,
    hillside,
    plan_cut,
    plan_on,
    rising,
    straight,
)

from roadwalls.outputs.views.land import describe_gaps, land_by_kilometre
from roadwalls.results.sections import Gap

EDGE_M = 6.25 / 2


def areas_m2(plan):
    lands = land_by_kilometre(plan)
    return sum(land.works.area for land in lands), sum(land.over_ties.area for land in lands)


@pytest.mark.parametrize("slips", [False, True])
def test_a_side_long_cut_and_fill_by_kilometre(tmp_path, slips):
    """The ground passes through the centreline. The cut is at 1:1, and the fill at 1.5:1."""
    rise = np.tan(np.radians(15))
    settings = {**NO_BREAST, "slope.enabled": slips, "slope.design": False, "road.start_chainage": 990}
    plan = plan_on(tmp_path, lambda x, y: ROAD_LEVEL_M + rise * y, straight(24), settings)
    width_m = WALL_LINE_M / (1 - rise) + EDGE_M / (1 - 1.5 * rise)
    lands = land_by_kilometre(plan)
    assert [(land.from_m, land.to_m) for land in lands] == [(990, 1000), (1000, 1014)]
    assert [land.works.area for land in lands] == pytest.approx([10 * width_m, 14 * width_m], rel=1e-3)
    assert describe_gaps(lands) == ""


def test_a_walls_toe_and_a_placed_work_set_the_limit(tmp_path):
    work = {"from": 8, "to": 16, "side": "right", "type": "pitching", "offset_m": 8, "width_m": 3}
    plan = plan_on(tmp_path, hillside(30, 3), straight(24), {**WALLS_ALONE, "work": [work]})
    (land,) = land_by_kilometre(plan)
    toe_m = ORIGIN[1] - plan.panels[0].toe_line[0, 1]
    right = land.works & shapely.box(*(ORIGIN - 100), ORIGIN[0] + 100, ORIGIN[1])
    assert toe_m > WALL_LINE_M + 0.5
    assert right.area == pytest.approx(16 * toe_m + 8 * 11, rel=1e-4)


def test_the_ground_over_nails_is_shown_apart(tmp_path):
    out = tmp_path / "out"
    plan = plan_cut(tmp_path, rising(35, 5), {"cut.treatments": ["nailed"]}, out=out, only="gis")
    nails = geopandas.read_file(out / "walls.gpkg", layer="nails")
    tip_m = nails.total_bounds[3] - ORIGIN[1]
    # The face, at 1H:4V, meets ground that is 5 m up and rises at 35°.
    crest_m = WALL_LINE_M + 5 / (4 - np.tan(np.radians(35)))
    land = geopandas.read_file(out / "walls.gpkg", layer="land").set_index("kind")
    expected_m2 = {"works": 8 * (crest_m + WALL_LINE_M), "over_ties": 8 * (tip_m - crest_m)}
    assert dict(land.area) == pytest.approx(expected_m2, rel=1e-3)
    assert dict(land["area_m2"]) == pytest.approx(expected_m2, abs=0.1)
    assert "8.0 m earthwork not measured" in land["notes"]["works"]
    assert land.crs == plan.crs


def test_every_tie_and_toe_of_the_demo_lies_in_its_land_and_none_counts_twice(demo_plan):
    lands = land_by_kilometre(demo_plan)
    works = shapely.union_all([land.works for land in lands])
    whole = shapely.union_all([works, *(land.over_ties for land in lands)])
    assert sum(areas_m2(demo_plan)) == pytest.approx(whole.area, abs=0.1)
    toes = np.concatenate([panel.toe_line for panel in demo_plan.panels])
    tips = np.concatenate([ties.tips for p in demo_plan.panels if (ties := p.nailed or p.ties)])
    assert shapely.dwithin(works, shapely.points(toes), 0.01).all()
    assert shapely.dwithin(whole, shapely.points(tips), 0.1).all()


def test_a_hairpin_in_a_deep_cut_against_a_count_of_cells(tmp_path):
    """Each cut top is 13.7 m out, so the sections cross inside the 10 m bend, and the legs' cuts overlap."""
    turn = np.linspace(-np.pi / 2, np.pi / 2, 60)
    xy = np.array([(0, -10), *zip(40 + 10 * np.cos(turn), 10 * np.sin(turn)), (0, 10)])
    settings = {**WALLS_ALONE, "road.start_chainage": 945, "road.widening": False, "road.max_superelevation": 0}
    plan = plan_on(tmp_path, flat(10), [(*point, ROAD_LEVEL_M) for point in xy], settings)
    cell_m = 0.1
    cells = np.mgrid[cell_m / 2 : 70 : cell_m, -30 + cell_m / 2 : 30 : cell_m].reshape(2, -1).T
    to_road_m, _ = cKDTree(shapely.get_coordinates(shapely.LineString(xy).segmentize(0.5))).query(cells)
    counted_m2 = (to_road_m < WALL_LINE_M + 10).sum() * cell_m**2
    outer_m = 10 + WALL_LINE_M + 10
    assert counted_m2 == pytest.approx(40 * 2 * outer_m + np.pi / 2 * outer_m**2, rel=0.002)
    assert len(land_by_kilometre(plan)) == 2
    assert areas_m2(plan) == pytest.approx((counted_m2, 0), rel=0.003)


def test_rolling_ground_against_a_count_of_cells(tmp_path):
    def level(x, y):
        return ROAD_LEVEL_M + 1.5 * np.sin(x / 11) + 0.12 * y

    plan = plan_on(tmp_path, level, straight(96), WALLS_ALONE)
    assert not plan.panels
    x, y = np.mgrid[0.05:96:0.1, -19.99:20:0.02]
    above_m = level(x, y) - ROAD_LEVEL_M
    shaped = (np.abs(y) - WALL_LINE_M < np.maximum(above_m, 0)) | (np.abs(y) - EDGE_M < -1.5 * above_m)
    assert areas_m2(plan)[0] == pytest.approx(shaped.sum() * 0.1 * 0.02, rel=0.01)


def test_the_land_says_where_the_limit_is_not_known(tmp_path):
    def level(x, y):
        cliff = np.where((np.abs(x - 12) < 3) & (y < -2), -60, 0)
        return np.where((np.abs(x - 36) < 3) & (y < -2), np.nan, ROAD_LEVEL_M + cliff)

    plan = plan_on(tmp_path, level, straight(48), WALLS_ALONE)
    (land,) = land_by_kilometre(plan)
    assert (land.gaps_m[Gap.UNSOLVED], land.gaps_m[Gap.NO_DATA]) == (8, 8)
    assert land.works.area == pytest.approx(48 * 2 * WALL_LINE_M)
    assert "8.0 m not designed; 8.0 m no terrain" in describe_gaps([land])


def test_a_cut_that_never_meets_the_ground_has_no_top(tmp_path):
    (land,) = land_by_kilometre(plan_cut(tmp_path, rising(50, 2), WALLS_ALONE))
    assert land.gaps_m[Gap.OPEN_CUT] == 8
    assert land.works.area == pytest.approx(8 * 2 * WALL_LINE_M)
