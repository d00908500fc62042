"""Each folder of tests/cases/inputs holds made-up files with one oddity of real ones. Each is compared with a clean copy or a formula."""

import functools
import json
import math
import shutil
import zipfile
from pathlib import Path

import ezdxf
import numpy as np
import pyogrio
import pytest
from support import ROOT, SAMPLES, old_rates, run

import roadwalls
from roadwalls import InputError
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project

CASES = ROOT / "tests" / "cases" / "inputs"
CLEAN_SECTIONS = CASES / "section-level-typo" / "sec_clean.csv"
FILE_SETTINGS = ("inputs.zones", "estimate.rates")


def arguments(case, centreline, terrain, profile, settings):
    folder = CASES / case
    if profile == "" and (folder / "profile.csv").exists():
        profile = "profile.csv"
    files = {
        name: folder / file if file else None
        for name, file in zip(("centreline", "terrain", "profile"), (centreline, terrain, profile))
    }
    dotted = {key.replace("__", "."): value for key, value in settings.items()}
    return files, {"slope.enabled": False} | {
        key: str(folder / value) if key in FILE_SETTINGS else value for key, value in dotted.items()
    }


@functools.cache
def plan(case, centreline="road.csv", terrain="dem.tif", profile="", **settings):
    files, changes = arguments(case, centreline, terrain, profile, settings)
    return roadwalls.plan(**files, settings=changes, only="json")


def site(case, centreline="road.csv", terrain="dem.tif", profile="", **settings):
    files, changes = arguments(case, centreline, terrain, profile, settings)
    return load_site(load_project(None, changes, **files))


def ground_m(found, offsets_m=(-8.0, 0.0, 8.0)):
    at_m = np.linspace(1, found.alignment.length_m - 1, 41)
    return found.terrain.across_m(
        found.alignment.points(at_m), found.alignment.rightward(at_m, 10), np.array(offsets_m)
    )


def hillside():
    """The GeoTIFF that most of the cases were made from."""
    return site("folder-dsm-and-dtm", terrain="odm_dem/dtm.tif")


def said(found, *words):
    warnings = getattr(found, "warnings", None) or found.notes
    return not words or any(all(word in warning for word in words) for warning in warnings)


def inspected(path):
    return json.loads(run("inspect", CASES / path, "--json").stdout)


@pytest.mark.parametrize(
    ("case", "terrain", "words"),
    [
        ("dxf-circles-as-points", "survey.dxf", ()),
        ("dxf-frozen-design-layer", "survey.dxf", ("FG", "frozen")),
        ("dxf-label-leaders", "survey.dxf", ("TEXT_LEADER", "not read")),
        ("dxf-mesh-entity", "survey.dxf", ()),
        ("dxf-one-roof-face", "survey.dxf", ("BUILDING", "inputs.terrain_layer")),
        ("dxf-polyline-code-38", "survey.dxf", ()),
        ("dxf-text-levels", "survey.dxf", ("text", "LEVEL")),
        ("folder-dsm-and-dtm", "odm_dem", ("not read: dsm.tif",)),
        ("instrument-gsi", "job.gsi", ()),
        ("instrument-sdr33", "job.sdr", ()),
        ("landxml-cgpoints", "survey.xml", ()),
        ("landxml-one-empty-surface", "survey.xml", ()),
        ("points-axis-swapped", "points.csv", ("points.csv", "swapped")),
        ("points-headings-read-as-data", "points.csv", ()),
        ("points-xy-degrees", "points.csv", ("WGS 84",)),
    ],
)
def test_each_terrain_file_gives_the_same_levels_as_the_geotiff(case, terrain, words):
    found = site(case, "survey.xml" if "empty" in case else "road.csv", terrain)
    assert found.alignment.length_m == pytest.approx(200, abs=0.01)
    assert ground_m(found) == pytest.approx(ground_m(hillside()), abs=0.2)
    assert said(found, *words)


@pytest.mark.parametrize(
    ("case", "centreline", "terrain", "words"),
    [
        ("landxml-cross-sections", "road.xml", "road.xml", ()),
        ("xs-ch-off-ex", None, "sections.csv", ()),
        ("xs-esurvey-headings", "road.csv", "sections.csv", ()),
        ("xs-level-book-change-point", "road.csv", "sections.csv", ("1 change point",)),
        ("xs-tbc-header", "road.csv", "sections.csv", ()),
        ("xs-two-layers", "road.csv", "sections.csv", ("layer 2", "'Layer'")),
        ("xs-two-rows", "road.csv", "sections.csv", ()),
    ],
)
def test_cross_sections_of_the_same_hillside(case, centreline, terrain, words):
    found = site(case, centreline, terrain)
    assert ground_m(found, (-19, -3, 0, 3, 19)) == pytest.approx(
        ground_m(hillside(), (-19, -3, 0, 3, 19)), abs=0.06
    )
    assert any("21 cross-sections" in text for file in found.files for text in file.used)
    assert said(found, *words)


@pytest.mark.parametrize(
    ("case", "centreline", "terrain", "twin", "settings"),
    [
        ("landxml-source-contours", "road.csv", "contours.xml", "as_breaklines.xml", {}),
        ("las-class-8", "road.csv", "keypoints.las", "all2.las", {}),
        ("las-vertical-unit", "road.csv", "feet.las", "metres.las", {}),
        (
            "las-bad-wkt",
            "road.csv",
            "cloud.las",
            "../las-vertical-unit/metres.las",
            {"inputs__terrain_crs": "EPSG:32643"},
        ),
        (
            "las-user-defined-projection",
            "road.csv",
            "cloud.las",
            "../las-vertical-unit/metres.las",
            {"inputs__crs": "EPSG:32643"},
        ),
        (
            "raster-override-drops-vertical",
            "road.csv",
            "plain.tif",
            "dem.tif",
            {"inputs__terrain_crs": "EPSG:32643+6360"},
        ),
        ("vrt-metadata-url", "road.csv", "dem.vrt", "dem.tif", {}),
        ("landxml-pntref", "road.csv", "tin.xml", "../vrt-metadata-url/dem.tif", {}),
        ("two-row-headers", None, "sec_wide_merged.xlsx", CLEAN_SECTIONS, {}),
        ("two-row-headers", None, "sec_levelbook.xlsx", CLEAN_SECTIONS, {}),
        ("two-row-headers", "road.xml", "pts_merged.xlsx", SAMPLES / "terrain/points.csv", {}),
        ("wide-column-dropped", None, "sec_bench_dot.csv", "sec_bench_ref.csv", {}),
        ("wide-column-dropped", None, "sec_bench_mtr.csv", "sec_bench_ref.csv", {}),
    ],
)
def test_an_awkward_terrain_file_gives_the_same_levels_as_its_clean_copy(
    case, centreline, terrain, twin, settings
):
    expected_m = ground_m(site(case, centreline, twin), (-5, 0, 2, 5))
    assert ground_m(site(case, centreline, terrain, **settings), (-5, 0, 2, 5)) == pytest.approx(
        expected_m, abs=0.002
    )


def test_contours_in_a_block_read_the_same_as_exploded_ones(tmp_path):
    drawing = ezdxf.readfile(CASES / "dxf-contours-in-block/survey.dxf")
    drawing.modelspace().query("INSERT")[0].explode()
    drawing.saveas(tmp_path / "exploded.dxf")
    found, exploded = (
        site("dxf-contours-in-block", terrain=file) for file in ("survey.dxf", tmp_path / "exploded.dxf")
    )
    assert ground_m(found) == pytest.approx(ground_m(exploded))
    assert "the contents of block TOPO" in found.files[1].used


def test_a_zipped_tile_reads_the_same_as_an_unzipped_one(tmp_path):
    with zipfile.ZipFile(CASES / "srtm-hgt-zip/N27E085.SRTMGL3.hgt.zip") as archive:
        tile = archive.extract("N27E085.hgt", tmp_path)
    zipped, unzipped = (site("srtm-hgt-zip", terrain=file) for file in ("N27E085.SRTMGL3.hgt.zip", tile))
    assert np.isfinite(ground_m(zipped)).any()
    assert np.array_equal(ground_m(zipped), ground_m(unzipped), equal_nan=True)


def test_a_list_of_points_over_10_mb(tmp_path):
    points = " ".join(
        f"{3478000 + y} {712000 + x} {1000 - 0.7 * y}" for x in range(-20, 130, 10) for y in range(-30, 31, 10)
    )
    (tmp_path / "big.xml").write_text(
        f"<LandXML><Surfaces><Surface name='EG'><SourceData><DataPoints><PntList3D>{points}{' ' * 11_000_000}"
        "</PntList3D></DataPoints></SourceData></Surface></Surfaces></LandXML>"
    )
    assert ground_m(site("landxml-long-list", terrain=tmp_path / "big.xml"), [-8]) == pytest.approx(1000 - 5.6)


def test_a_void_has_no_ground():
    terrain = site("landxml-void-boundary", terrain="void.xml").terrain
    x, y = np.array([712_029, 712_031, 712_069, 712_071, 712_050.0]), np.array([*[3_478_005.0] * 4, 3_478_001])
    assert np.isnan(terrain.levels_m(x, y)).tolist() == [False, True, True, False, False]


def test_transparent_cells_have_no_ground():
    found = plan("raster-alpha", terrain="dem_alpha.tif")
    assert found.totals.length_by_status_m["no_data"] > 0 == found.totals.length_by_status_m["unsolved"]


def test_landxml_levels_are_in_its_linear_unit():
    for name in ("default_written.xml", "omitted.xml"):
        found = site("landxml-elevation-unit", name, name)
        assert found.profile.level_m == pytest.approx(3284.1141667 * 1200 / 3937)
        assert ground_m(found, [0]) == pytest.approx(1000, abs=1)
    assert "US survey feet" in plan("landxml-elevation-unit", "omitted.xml", "omitted.xml").assumptions["Units"]


@pytest.mark.parametrize(
    ("case", "centreline", "terrain", "settings", "length_m"),
    [
        ("dxf-layer-case", "road.dxf", "dem.tif", {"inputs__layer": "CL"}, 100),
        ("dxf-unicode-layer", "road.dxf", "dem.tif", {"inputs__layer": "\u0938\u0921\u093c\u0915"}, 100),
        ("dxf-template-inches", "survey.dxf", "survey.dxf", {}, 200),
        ("geojson-projected", "road.geojson", "dem.tif", {"inputs__crs": "EPSG:32643"}, 100),
        ("geojson-projected", "road.geojson", "dem.tif", {}, 100),
        ("kml-track", "track.kml", "dem.tif", {}, 100),
        ("landxml-grid-scale", "road_3857.xml", "dem.tif", {}, 100),
        ("landxml-grid-scale", "road_7755.xml", "dem.tif", {}, 100),
        # Two tangents of 100 m, less twice R tan(Δ/2), and the arc.
        ("ip-table-radius", "road.csv", "dem.tif", {}, 200 - 2 * 50 + 100 * math.atan2(80, 60)),
    ],
)
def test_the_length_of_the_road(case, centreline, terrain, settings, length_m):
    assert site(case, centreline, terrain, **settings).alignment.length_m == pytest.approx(length_m, abs=0.001)


def test_a_templates_unit_is_named():
    found = site("dxf-template-inches", "survey.dxf", "survey.dxf")
    assert said(found, "says inches", "taken in metres")
    assert ground_m(found) == pytest.approx(ground_m(hillside()), abs=0.2)


def test_quantities_do_not_depend_on_the_grids_scale():
    true, mercator = (plan("landxml-grid-scale", f"road_{code}.xml") for code in (32643, 3857))
    assert dict(mercator.totals.earthwork) == pytest.approx(dict(true.totals.earthwork), rel=1e-3)


def test_an_arc_in_a_geopackage_is_within_a_millimetre():
    line = site("gpkg-arc", "road.gpkg").alignment
    x, y = (line.points(np.linspace(0, line.length_m, 997)) - line.xy[0]).T
    centre = np.linalg.lstsq(np.column_stack([2 * x, 2 * y]), x**2 + y**2, rcond=None)[0]
    assert np.hypot(x - centre[0], y - centre[1]) == pytest.approx(np.hypot(*centre), abs=0.001)


def test_a_flat_2d_polyline_is_not_used_as_a_profile():
    found = site("dxf-flat-polyline-elevation", "road.dxf")
    assert found.profile.assumed and said(found, "flat 2D line", "1510")


def test_a_long_line_in_degrees():
    legs_m = 12 * math.hypot(0.1 * 111_320 * math.cos(math.radians(27.7)), 0.01 * 110_800)
    assert inspected("road-xy-degrees-long/road.csv")["alignments"][0]["length_m"] == pytest.approx(
        legs_m, rel=2e-3
    )


def test_one_empty_surface_does_not_hide_the_rest():
    found = inspected("landxml-one-empty-surface/survey.xml")
    assert ([each["points"] for each in found["surfaces"]], len(found["alignments"])) == ([210], 1)
    assert "'Spare'" in found["problems"][0]


def test_mutm_spelt_with_only_its_ellipsoid():
    found, true = (
        site("ballpark-datum", road, inputs__crs="EPSG:32645") for road in ("road.shp", "road_true_utm.csv")
    )
    assert found.alignment.xy == pytest.approx(true.alignment.xy, abs=0.01)
    assert said(found, "MUTM 84")


def test_mutm_spelt_with_bangladeshs_datum(tmp_path):
    folder = shutil.copytree(CASES / "datum-everest-bangladesh", tmp_path / "nagarkot")
    (folder / "road.prj").write_text(
        (folder / "road.prj").read_text().replace("Everest_Bangladesh", "Nepal_Nagarkot")
    )
    found, twin = site("datum-everest-bangladesh", "road.shp"), site(folder, "road.shp")
    assert ground_m(found) == pytest.approx(ground_m(twin))
    assert found.terrain.levels_m(*found.alignment.xy[:1].T) == pytest.approx(1500, abs=0.05)
    assert said(found, "D_Everest_Bangladesh", "MUTM 84") and not said(twin, "datum")


def test_a_fit_on_a_wide_dem_warns_that_the_grid_is_not_proved():
    assert said(site("datum-mutm-csv-no-crs"), "does not prove", "MUTM 87", "669 m")
    assert not said(site("datum-mutm-csv-no-crs", inputs__centreline_crs="MUTM 87"), "does not prove")


@pytest.mark.parametrize(
    ("case", "centreline", "profile", "column"),
    [
        ("lsection-formation-rl", "road.csv", "lsection.csv", (1501, 0.05)),
        ("lsection-gl-rtl", "road.csv", "lsection.csv", (1501, 0.05)),
        ("ordinary-forms-refused", "road.xml", "prof_existing_proposed.csv", (1500, 0.02)),
        ("two-row-headers", "road.xml", "prof_tworow.xlsx", (1500, 0.02)),
    ],
)
def test_of_two_level_columns_the_design_is_the_profile(case, centreline, profile, column):
    found, (first_m, grade) = site(case, centreline, profile=profile).profile, column
    assert found.level_m == pytest.approx(first_m + grade * found.distance_m)


@pytest.mark.parametrize(
    "rates",
    [
        *(
            f"ordinary-forms-refused/{file.name}"
            for file in sorted(CASES.glob("ordinary-forms-refused/rates_*"))
        ),
        "rate-slash-dash/rates_rs_slash.csv",
        "rate-unit-ignored/rates_steel_MT.csv",
    ],
)
def test_rates_as_they_are_written(tmp_path, rates):
    found, clean = (
        site("rate-slash-dash", "road.xml", estimate__rates=file)
        for file in (CASES / rates, old_rates(tmp_path))
    )
    assert found.rates == clean.rates
    assert found.notes == clean.notes


def zones(case, file):
    project = (
        load_project(CASES / case / file)
        if file.endswith("toml")
        else load_project(None, {"inputs.zones": CASES / case / file})
    )
    return [
        (zone.start, zone.end, zone.side, zone.wall, zone.ground.bearing_kpa) for zone in project.settings.zone
    ]


SPUR, CULVERT = (0, 16, "both", "auto", 450.5), (40, 48, "right", "forbid", None)


@pytest.mark.parametrize(
    ("case", "file", "expected"),
    [
        ("ordinary-forms-refused", "zones_alt_enter.csv", [(0, 16, "both", "auto", None)]),
        ("ordinary-forms-refused", "zones_rhs.csv", [SPUR, CULVERT]),
        ("ordinary-forms-refused", "zones_rhs2.csv", [SPUR, CULVERT]),
        ("ordinary-forms-refused", "toml_zone_ok.toml", [CULVERT]),
        ("two-row-headers", "zones_merged.xlsx", [SPUR, CULVERT]),
        ("xlsx-merged-zone", "merged.xlsx", [(0, 40, "both", "auto", 100), (40, 100, "both", "auto", 100)]),
        ("zone-km", "zones_weak_km.csv", [(10, 40, "both", "auto", 100)]),
    ],
)
def test_zones_as_they_are_written(case, file, expected):
    assert zones(case, file) == expected


@pytest.mark.parametrize("typo", ["x10", "zero", "up10"])
def test_a_mistyped_level_in_a_section_is_named_by_its_line(typo):
    found = site("section-level-typo", None, f"sec_typo_{typo}.csv")
    clean = site("section-level-typo", None, CLEAN_SECTIONS)
    assert said(found, "line 41") and not said(clean, "line 41")
    assert typo == "up10" or ground_m(found) == pytest.approx(ground_m(clean), abs=0.001)


@pytest.mark.parametrize(
    ("case", "files", "words"),
    [
        ("ifc-alignment", {"centreline": "road.ifc"}, "an IFC model.*LandXML"),
        (
            "limit-messages",
            {"centreline": "road.xml", "profile": "stray.xlsx"},
            "cell XFD1048576, past the limit of 2,000 columns",
        ),
        (
            "limit-messages",
            {"centreline": "road.xml", "profile": "stray2.xlsx"},
            "cell Z1048576, past the limit .* 20,000,000 cells",
        ),
        (
            "limit-messages",
            {"centreline": "road.xml", "terrain": "cols.csv"},
            "2,103 columns are past the limit of 2,000",
        ),
        (
            "xlsx-error-and-formula-cells",
            {"profile": "error.xlsx"},
            "row 3: Curve length is the Excel error #REF!",
        ),
        (
            "xlsx-error-and-formula-cells",
            {"profile": "uncached.xlsx"},
            r"row 3: Curve length is the formula =2\*40",
        ),
    ],
)
def test_a_refused_file_gives_the_reason(case, files, words):
    with pytest.raises(InputError, match=words):
        site(case, **files)


@pytest.mark.parametrize("typo", ["vp_zero.csv", "vp_x10.csv"])
def test_an_impossible_grade_is_refused_by_its_line(typo):
    with pytest.raises(InputError, match=r"line 5: the level .* which no road has"):
        roadwalls.plan(SAMPLES / "valley/project.toml", profile=CASES / "profile-level-typo" / typo)


def test_too_many_zones():
    with pytest.raises(InputError, match=r"5,001 \[\[zone\]\] tables are past the limit of 5,000"):
        load_project(None, {"zone": [{"from": 0, "to": 1}] * 5001})


def test_the_abstract_of_several_roads_is_ascii(tmp_path):
    assert (
        run("plan", CASES / "network-csv-encoding/project.toml", "--only", "json", "--out", tmp_path).exit_code
        == 0
    )
    assert "phi" in (tmp_path / "abstract.csv").read_text("ascii")


def test_a_folder_with_an_exclamation_mark(tmp_path):
    folder = shutil.copytree(CASES / "path-bang", tmp_path / "NH5!new")
    road = shutil.copy(CASES / "gpkg-arc/road.gpkg", folder)
    found = roadwalls.plan(
        centreline=road,
        terrain=folder / "dem.tif",
        settings={"slope.enabled": False},
        out=folder / "out",
        only="gis",
    )
    assert pyogrio.read_info(shutil.copy(folder / "out/walls.gpkg", tmp_path), layer="panels")[
        "features"
    ] == len(found.panels)


def test_every_folder_is_tested():
    source = Path(__file__).read_text("utf-8")
    assert [folder.name for folder in CASES.iterdir() if f'"{folder.name}' not in source] == []
