"""Whatever might change the result is read, or left with a warning. The plan keeps the read log."""

import json
import zipfile

import geopandas
import pytest
import shapely
import xlsxwriter
from hillside_files import (
    CHAINAGES,
    EAST,
    NORTH,
    POINTS,
    ROAD,
    add_contours,
    design,
    drawing,
    ground_error_m,
    hillside_dem,
    level,
    load,
    says,
    spots,
    text_of,
    write_book,
)
from support import run

import roadwalls
from roadwalls import InputError
from roadwalls.inputs.project import load_project

PROFILE = [("Chainage", "FRL"), *((c, design(c)) for c in CHAINAGES)]


def benched(chainage, offset):
    return design(chainage) if abs(offset) <= 4 else level(chainage, offset)


def add_faces(space, layer, surface):
    for c in range(-10, 110, 4):
        for o in range(-28, 28, 4):
            corners = [
                (EAST + c + dc, NORTH - o - do, surface(c + dc, o + do))
                for dc, do in ((0, 0), (4, 0), (4, 4), (0, 4))
            ]
            space.add_3dface(corners, dxfattribs={"layer": layer})


def test_inspect_and_plan_json_give_the_same_read_log(tmp_path):
    rows = [(*POINTS[0], "FRL", "Remarks"), *((*point, 1500, "rock") for point in spots())]
    book = write_book(
        tmp_path / "survey.xlsx", {"Old": POINTS, "Cover": [["Hill road"]], "Points": rows}, hidden=["Old"]
    )
    (tmp_path / "road.csv").write_text(ROAD)
    roadwalls.plan(
        centreline=tmp_path / "road.csv",
        terrain=book,
        settings={"slope.enabled": False},
        out=tmp_path / "out",
        only="json",
    )
    kept = json.loads((tmp_path / "out/plan.json").read_text())["inputs"][1]
    assert {"sheet 'Points'", "level from column 3 ('RL')", "91 points"} <= set(kept["used"])
    assert set(kept["left"]) == {"column 4 ('FRL')", "column 5 ('Remarks')", "sheet 'Old'", "sheet 'Cover'"}
    (shown,) = (
        each for each in json.loads(run("inspect", book, "--json").stdout)["account"] if "terrain" in each["as"]
    )
    assert shown["used"] == kept["used"]
    assert "column 4 ('FRL')" in " ".join(run("inspect", book).stdout.split())


def test_a_sheet_with_numbers_is_named_unless_it_is_read_for_something_else(tmp_path):
    book = write_book(tmp_path / "job.xlsx", {"Points": POINTS, "Levels": PROFILE})
    assert says(load(tmp_path, book), "not read: sheet 'Levels'")
    assert not says(load(tmp_path, book, book), "not read")


@pytest.mark.parametrize(("heading", "cell"), [("K", "12.5"), ("Curve details", "60 m"), ("", "60")])
def test_unknown_numbers_in_a_profile_are_named(tmp_path, heading, cell):
    rows = [
        (*PROFILE[0], heading, "Remarks"),
        *((*row, cell if row[0] == 40 else "-", "x") for row in PROFILE[1:]),
    ]
    assert says(load(tmp_path, profile=rows), "not read: column 3")


def test_formulas_that_were_saved_as_0_are_not_numbers(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(
            [("Chainage", "FRL", "Curve length"), (0, 1501), (50, 1505, "=2*20"), (100, 1506)]
        ):
            sheet.write_row(number, 0, row)
    with pytest.raises(InputError, match="row 3: Curve length is the formula"):
        load(tmp_path, profile=tmp_path / "p.xlsx")


def test_a_pvi_between_its_curves_ends_is_not_on_the_road(tmp_path):
    rows = [
        ("Point", "Chainage", "Level"),
        ("BP", 0, 1501),
        ("BVC", 30, 1502.5),
        ("PVI", 50, 1503.5),
        ("EVC", 70, 1503.1),
        ("EP", 100, 1502.5),
    ]
    assert load(tmp_path, profile=rows).profile.levels_m(50) == pytest.approx(1503.5 - 0.07 * 40 / 8, abs=1e-3)


def test_a_zones_units_are_converted(tmp_path):
    (tmp_path / "z.csv").write_text(
        text_of([("From (km)", "To (km)", "SBC (t/m2)", "concrete.cover_mm"), (0.02, 0.06, 20, 60)])
    )
    (zone,) = load_project(None, {"inputs.zones": tmp_path / "z.csv"}).settings.zone
    assert (zone.start, zone.end, zone.ground.bearing_kpa, zone.concrete.cover_mm) == pytest.approx(
        (20, 60, 196.133, 60)
    )


def test_zones_in_kilometres_in_a_project(tmp_path):
    assert load_project(None, {"zone": [{"from": 0.01, "to": 0.04}]}).settings.zone[0].range_m == (10, 40)
    with pytest.raises(InputError, match="Is it in km"):
        load_project(None, {"zone": [{"from": 0.01, "to": 0.04}, {"from": 60, "to": 68}]})
    with pytest.raises(InputError, match="Is it in km"):
        load(tmp_path, zone=[{"from": 0, "to": 0.8}])
    assert not says(load(tmp_path, zone=[{"from": 49.6, "to": 50.4}]), "kilometres")


@pytest.mark.parametrize(
    ("layers", "said"),
    [(("ROAD", "EG"), None), (("S1", "S2"), "cover the same ground"), (("TIN", "TIN"), "one over another")],
)
def test_a_finished_surface_is_never_blended_with_the_ground(tmp_path, layers, said):
    document, space = drawing()
    add_faces(space, layers[0], benched)
    add_faces(space, layers[1], level)
    document.saveas(tmp_path / "s.dxf")
    if said:
        with pytest.raises(InputError, match=said):
            load(tmp_path, tmp_path / "s.dxf")
    else:
        site = load(tmp_path, tmp_path / "s.dxf")
        assert ground_error_m(site) < 1e-3 and says(site, "not read: layer ROAD")


def test_a_surveyed_gully_is_kept_though_it_departs_from_the_contours(tmp_path):
    document, space = drawing()
    add_contours(space)
    space.add_polyline3d(
        [(EAST + 50.5, NORTH - o, level(50.5, o) - 2.5) for o in (-20, 20)], dxfattribs={"layer": "NALA"}
    )
    document.saveas(tmp_path / "s.dxf")
    assert "layer NALA: 1 line" in load(tmp_path, tmp_path / "s.dxf").files[1].used


@pytest.mark.parametrize(("scale", "label"), [(1, "{:.2f}"), (1, "17\\P{:.2f}\\PGL"), (1000, "RL={:.2f} m")])
def test_labels_that_lie_nearer_to_the_next_point(tmp_path, scale, label):
    document, space = drawing(4 if scale > 1 else 6)
    for x, y, z in spots(5):
        space.add_point((x * scale, y * scale))
        space.add_mtext(label.format(z), dxfattribs={"insert": (x * scale, (y + 3) * scale)})
    document.saveas(tmp_path / "s.dxf")
    assert ground_error_m(load(tmp_path, tmp_path / "s.dxf")) < 1e-3


def test_landxml_survey_points_are_preferred_to_a_design_surface(tmp_path):
    points = "".join(f"<CgPoint name='{n}'>{y} {x} {z}</CgPoint>" for n, (x, y, z) in enumerate(spots()))
    edges = "".join(f"<CgPoint code='FRL'>{NORTH + 3} {EAST + c} {design(c)}</CgPoint>" for c in CHAINAGES)
    corners = "".join(f"<P>{y} {x} {z + 2}</P>" for x, y, z in spots())
    (tmp_path / "s.xml").write_text(
        f"<LandXML><CgPoints>{points}{edges}</CgPoints><Surfaces><Surface name='S1' state='proposed'><Definition><Pnts>{corners}"
        "</Pnts></Definition></Surface></Surfaces></LandXML>"
    )
    site = load(tmp_path, tmp_path / "s.xml")
    assert ground_error_m(site) < 1e-3 and says(site, "'S1'") and says(site, "FRL")


def test_a_gis_layer_with_its_levels_in_feet_a_design_among_them_and_a_dem_beside_them(tmp_path):
    rows = [
        *((*spot, "OGL") for spot in spots()),
        *((EAST + c, NORTH + 3, design(c), "PROPOSED") for c in CHAINAGES),
    ]
    x, y, z, layers = zip(*rows)
    fields = {"Level": 5, "ELEV_FT": [each / 0.3048 for each in z], "Layer": layers}
    geopandas.GeoDataFrame(fields, geometry=shapely.points(x, y), crs=32645).to_file(tmp_path / "spots.gpkg")
    with zipfile.ZipFile(tmp_path / "job.zip", "w") as archive:
        archive.write(tmp_path / "spots.gpkg", "spots.gpkg")
        archive.write(hillside_dem(tmp_path / "srtm.tif"), "srtm.tif")
    site = load(tmp_path, tmp_path / "job.zip")
    assert ground_error_m(site) < 1e-3 and says(site, "srtm.tif") and site.files[1].units == ("levels in feet",)
    assert load(tmp_path, tmp_path / "job.zip", inputs__terrain_layer="srtm.tif").terrain.surfaces[0].gridded


def test_rasters_in_a_folder_that_disagree(tmp_path):
    (tmp_path / "t").mkdir()
    hillside_dem(tmp_path / "t/a.tif", lift=6)
    hillside_dem(tmp_path / "t/b.tif")
    with pytest.raises(InputError, match=r"a.tif and b.tif cover the same ground"):
        load(tmp_path, tmp_path / "t")
    assert ground_error_m(load(tmp_path, (tmp_path / "t/b.tif", tmp_path / "t/a.tif"))) < 1e-3
    hillside_dem(tmp_path / "t/a.tif", lift=6, box=(-40, -40, 50, 40))
    hillside_dem(tmp_path / "t/b.tif", box=(44, -40, 140, 40))
    assert says(load(tmp_path, tmp_path / "t"), "b.tif", "overlaps an earlier tile", "6.0 m")


@pytest.mark.parametrize(("flag", "unit_m", "decimals"), [("0", 1, 3), ("6", 1, 4), ("1", 0.3048, 3)])
def test_gsi_in_each_unit(tmp_path, flag, unit_m, decimals):
    def block(number, point):
        words = (
            f"{81 + axis}..1{flag}{round(value / unit_m * 10**decimals):+017d}"
            for axis, value in enumerate(point)
        )
        return f"*11{number:04d}+{number:016d} {' '.join(words)} \r\n"

    (tmp_path / "job.txt").write_text(
        "".join(block(*each) for each in enumerate(spots()))
        + "*110999+0000000000000999 21.322+0000000012345678\n"
    )
    site = load(tmp_path, tmp_path / "job.txt", inputs__centreline_unit="m")
    assert ground_error_m(site) < 2e-3 and says(site, "1 observation")
