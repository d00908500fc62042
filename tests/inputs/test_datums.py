"""A datum change is made with a known shift, or a message gives its size and how to fix it."""

import re

import geopandas
import numpy as np
import pytest
import shapely
from hillside_files import EAST, NORTH, ground_error_m, hillside_dem, level, load, says
from pyproj import Transformer
from support import write_dem

import roadwalls
from roadwalls import InputError

# Nepal 1981 to WGS 84 (1), EPSG:6208, written out.
MUTM_84 = "+proj=tmerc +lon_0=84 +k=0.9999 +x_0=500000 +ellps=evrst30 +towgs84=293.17,726.18,245.36"
PRJ = (
    'PROJCS["MUTM",GEOGCS["GCS_{0}",DATUM["D_{0}",SPHEROID["Everest_1830",6377276.345,300.8017]],PRIMEM["Greenwich",0],'
    'UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000],PARAMETER["False_Northing",0],'
    'PARAMETER["Central_Meridian",{1}],PARAMETER["Scale_Factor",{2}],PARAMETER["Latitude_Of_Origin",0],UNIT["Meter",1]]'
)
ARCINFO = "Projection TRANSVERSE\nUnits METERS\nSpheroid EVEREST\nParameters\n0.9999\n84 0 0.0\n0 0 0.0\n500000.0\n0.0\n"


def files(folder, true_crs, prj=None):
    ends = Transformer.from_crs(32645, true_crs, always_xy=True).transform([EAST, EAST + 100], [NORTH, NORTH])
    geopandas.GeoSeries([shapely.LineString(np.transpose(ends))], crs=true_crs).to_file(folder / "road.shp")
    if prj:
        (folder / "road.prj").write_text(prj)
    dem = hillside_dem(folder / "dem.tif", box=(-400, -400, 500, 400), cell=10)
    return {"centreline": folder / "road.shp", "terrain": dem}


@pytest.mark.parametrize(
    "prj",
    [
        ARCINFO,
        *(
            PRJ.format(name, 84, 0.9999)
            for name in (
                "Everest_1830",
                "Everest_India_Nepal",
                "Everest_Bangladesh",
                "Kalianpur_1937",
                "unknown",
            )
        ),
    ],
)
def test_mutm_however_it_is_spelt(tmp_path, prj):
    site = load(tmp_path, **files(tmp_path, MUTM_84, prj), inputs__crs="EPSG:32645")
    assert site.alignment.xy == pytest.approx(np.array([[EAST, NORTH], [EAST + 100, NORTH]]), abs=0.01)
    assert says(site, "MUTM 84")


def test_mutm_with_no_crs_is_found_where_utm_does_not_fit(tmp_path):
    given = files(tmp_path, MUTM_84)
    (tmp_path / "road.prj").unlink()
    site = load(tmp_path, **given)
    assert says(site, "has no CRS", "MUTM 84") and site.terrain.levels_m(
        *site.alignment.xy[:1].T
    ) == pytest.approx(1500, abs=0.01)


def test_kalianpur_is_shifted_and_its_error_stated(tmp_path):
    given = files(tmp_path, "EPSG:24345")
    assert says(load(tmp_path, **given), "Kalianpur 1975", "about 22 m", "inputs.centreline_crs")
    assert roadwalls.plan(**given, settings={"slope.enabled": False}, only="json").sources.globe.remark


def test_an_unknown_shift_is_refused_and_its_cure_works_as_written(tmp_path):
    given = files(
        tmp_path, "+proj=utm +zone=45 +ellps=evrst30 +towgs84=280,730,250", PRJ.format("Site", 87, 0.9996)
    )
    with pytest.raises(InputError, match="100 to 300 m") as refusal:
        load(tmp_path, **given)
    cure = re.search(r'"(.*)"', str(refusal.value))[1].replace("DX,DY,DZ", "280,730,250")
    site = load(tmp_path, **given, inputs__centreline_crs=cure, inputs__crs="EPSG:32645")
    assert ground_error_m(site) < 0.01 and not says(site, "datum")


def test_two_files_on_one_unknown_datum_plan_but_have_no_longitude_and_latitude(tmp_path):
    given = files(tmp_path, "EPSG:32645", prj := PRJ.format("Site", 87, 0.9996))
    given["terrain"] = write_dem(tmp_path / "own.tif", lambda x, y: level(x, -y), origin=(EAST, NORTH), crs=prj)
    roadwalls.plan(**given, settings={"slope.enabled": False}, out=tmp_path / "out", only="gis")
    assert sorted(file.name for file in tmp_path.glob("out/walls.*")) == ["walls.gpkg"]
