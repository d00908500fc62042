"""Objects in place of files. Each must give what its own file gives."""

import json

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
import shapely.affinity
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT
from support import ORIGIN, SAMPLES, UTM, hillside, plan_on, run, straight, write_dem

import roadwalls
from roadwalls import InputError

FILES = {
    "centreline": SAMPLES / "centreline" / "road.gpkg",
    "terrain": SAMPLES / "terrain" / "dem.tif",
    "profile": SAMPLES / "tables" / "profile.csv",
}
ROAD = geopandas.read_file(FILES["centreline"])
PROFILE = pandas.read_csv(FILES["profile"])
POINTS = pandas.read_csv(SAMPLES / "terrain" / "points.csv")


def plan(job=roadwalls.plan, settings=None, **changes):
    return job(**FILES | changes, settings={"slope.enabled": False, **(settings or {})})


def assert_same(found, expected, rel=1e-9):
    assert found.totals.cost > 0
    assert found.totals.quantities == pytest.approx(expected.totals.quantities, rel=rel)
    assert [panel.panel for panel in found.panels] == [panel.panel for panel in expected.panels]


def in_memory(path):
    return MemoryFile(path.read_bytes())


@pytest.mark.parametrize(
    "centreline",
    [
        ROAD,
        ROAD.geometry,
        ROAD.rename_geometry("shape"),
        ROAD.geometry[0],
        shapely.MultiLineString(list(ROAD.geometry)),
    ],
    ids=["frame", "series", "renamed", "line", "multiline"],
)
def test_a_centreline(centreline):
    found = plan(centreline=centreline)
    assert_same(found, plan())
    assert found.crs == UTM
    assert any("has no CRS" in warning for warning in found.warnings) == isinstance(
        centreline, shapely.Geometry
    )


def test_a_centreline_in_degrees_is_planned_in_metres_and_its_z_is_questioned():
    found = plan(centreline=ROAD.force_2d().force_3d(1500).to_crs(4326), profile=None)
    assert found.length_m == pytest.approx(48, abs=1e-3)
    assert any("GPS trace" in warning for warning in found.warnings)


def test_one_road_is_picked_from_a_frame():
    other = shapely.affinity.translate(ROAD.geometry[0], 0, 500)
    both = geopandas.GeoDataFrame(
        {"id": pandas.array([None, 7], "Int64")}, geometry=[other, ROAD.geometry[0]], crs=UTM
    )
    assert_same(plan(centreline=both, settings={"inputs.where": "id=7"}), plan())
    with pytest.raises(InputError, match=r"<centreline GeoDataFrame>: .* 2 separate pieces"):
        plan(centreline=both)


@pytest.mark.parametrize(
    "profile",
    [
        PROFILE,
        PROFILE.set_index("Chainage"),
        PROFILE.set_index("Chainage", drop=False),
        PROFILE.reindex([0, 1, 9, 2, 3]),
        pandas.DataFrame([(0, 1500), (48, 1500.96)]),
    ],
    ids=["plain", "indexed", "indexed twice", "blank row", "no header"],
)
def test_a_profile(profile):
    assert_same(plan(profile=profile), plan())


def test_a_missing_level_is_named_by_its_index():
    with pytest.raises(InputError, match="<profile DataFrame>, index 2: FRL is missing"):
        plan(profile=PROFILE.replace(1500.64, np.nan))


def test_points_and_cross_sections():
    from_file = plan(terrain=SAMPLES / "terrain" / "points.csv")
    assert_same(plan(terrain=POINTS), from_file)
    spots = geopandas.points_from_xy(POINTS["Easting"], POINTS["Northing"], crs=UTM)
    assert_same(plan(terrain=geopandas.GeoDataFrame({"RL": POINTS["RL"]}, geometry=spots)), from_file)
    sections = SAMPLES / "terrain" / "sections_long.csv"
    assert_same(plan(terrain=pandas.read_csv(sections)), plan(terrain=sections))


def test_an_open_file_gives_the_same_plan_json_as_its_path(tmp_path):
    plan(out=tmp_path / "path", only="json")
    with rasterio.open(FILES["terrain"]) as dem:
        plan(terrain=dem, out=tmp_path / "open", only="json")
        assert not dem.closed
    assert (tmp_path / "open" / "plan.json").read_bytes() == (tmp_path / "path" / "plan.json").read_bytes()


def test_a_dataset_with_no_file(tmp_path):
    with in_memory(FILES["terrain"]) as memory, memory.open() as dem:
        assert_same(plan(terrain=dem, out=tmp_path), plan())
        assert_same(plan(terrain=[dem, POINTS]), plan())
        with WarpedVRT(dem, crs="EPSG:4326", resampling=rasterio.enums.Resampling.bilinear) as warped:
            assert plan(terrain=warped).totals.cost == pytest.approx(plan().totals.cost, rel=0.05)
        assert not dem.closed
    assert json.loads((tmp_path / "plan.json").read_text())["inputs"][1]["path"] == "<terrain DatasetReader>"


def test_a_dataset_is_read_as_it_is_shown_and_not_as_its_file(tmp_path):
    expected = plan_on(tmp_path, hillside(30, 3), straight(16), {"slope.enabled": False})
    lower = write_dem(tmp_path / "lower.tif", hillside(30, 5))
    with rasterio.open(lower, "r+") as dem:
        dem.offsets = (2.0,)
        found = roadwalls.plan(
            centreline=tmp_path / "road.geojson", terrain=dem, settings={"slope.enabled": False}
        )
    assert_same(found, expected, rel=1e-6)


def test_the_hash_of_an_object_follows_its_content(tmp_path):
    def hashes(**objects):
        plan(**objects, out=tmp_path, only="json")
        return [each["sha256"] for each in json.loads((tmp_path / "plan.json").read_text())["inputs"]]

    first = hashes(centreline=ROAD, terrain=POINTS, profile=PROFILE)
    assert hashes(centreline=ROAD.copy(), terrain=POINTS.copy(), profile=PROFILE.copy()) == first
    changed = hashes(
        centreline=ROAD.translate(0, 0.1), terrain=POINTS[1:], profile=PROFILE.replace(1500.64, 1500.6)
    )
    assert not set(changed) & set(first)


def test_optimise_takes_objects_and_says_what_its_project_file_lacks(tmp_path):
    found = plan(
        roadwalls.optimise, centreline=ROAD, terrain=POINTS, profile=PROFILE, out=tmp_path, only="json"
    )
    assert_same(found, plan(roadwalls.optimise, terrain=SAMPLES / "terrain" / "points.csv"))
    assert "save <terrain DataFrame> as a file" in found.warnings[-1]
    again = run("plan", tmp_path / "optimised.toml", "--out", tmp_path / "again")
    assert (again.exit_code, "was an object in Python" in again.stderr) == (2, True)


@pytest.mark.parametrize("argument", ["project", "centreline", "terrain", "profile", "settings", "out", "only"])
@pytest.mark.parametrize(
    "value",
    [7, b"road.kml", object(), np.zeros((3, 3)), shapely.Point(ORIGIN), [[0, 0], [9, 9]]],
    ids=lambda value: type(value).__name__,
)
def test_anything_else_is_refused_by_its_argument(argument, value):
    with pytest.raises(InputError, match=argument):
        roadwalls.plan(**FILES | {argument: value})


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"centreline": POINTS}, "centreline: give a path, a GeoDataFrame"),
        ({"centreline": ROAD[:0]}, "holds no lines"),
        ({"centreline": ROAD.buffer(1)}, "holds no lines"),
        ({"centreline": shapely.LineString()}, "holds no lines"),
        ({"centreline": geopandas.GeoDataFrame({"a": [1]})}, "no geometry column"),
        ({"terrain": ROAD}, "no contours or points"),
        ({"terrain": POINTS[:0]}, "is empty"),
        ({"terrain": POINTS["RL"]}, "terrain: give"),
        ({"profile": POINTS}, "columns of a profile"),
        ({"settings": {"estimate.rates": PROFILE}}, "rates: give a path"),
    ],
)
def test_an_object_that_cannot_serve_says_why(changes, said):
    with pytest.raises(InputError, match=said):
        plan(**changes)


def test_a_closed_dataset_is_refused():
    dem = rasterio.open(FILES["terrain"])
    dem.close()
    with pytest.raises(InputError, match="is closed"):
        plan(terrain=dem)


def test_paths_may_still_come_from_any_iterable():
    assert_same(plan(terrain=(SAMPLES / "terrain").glob("*.tif")), plan())
