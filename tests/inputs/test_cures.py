"""Each refusal names a setting, and that setting gives the clean result."""

import re

import geopandas
import laspy
import numpy as np
import pytest
import shapely
from hillside_files import (
    CHAINAGES,
    EAST,
    LONG,
    NORTH,
    POINTS,
    add_contours,
    design,
    drawing,
    ground_error_m,
    hillside_dem,
    level,
    load,
    spots,
    write_book,
)
from pyproj import Transformer
from support import run

from roadwalls import InputError
from roadwalls.inputs.formats.other_formats import other_format

LIFTED = [(x, y, z + 3) for x, y, z in spots()]
PROFILE = [(c, design(c)) for c in CHAINAGES]


def two_surfaces(folder):
    document, space = drawing()
    add_contours(space, "A")
    add_contours(space, "B", lift=3)
    document.saveas(folder / "s.dxf")
    return {"terrain": folder / "s.dxf"}


def switched_off(folder):
    document, space = drawing()
    document.layers.add("CONTOUR").off()
    add_contours(space)
    document.saveas(folder / "s.dxf")
    return {"terrain": folder / "s.dxf"}


def two_sets_of_labels(folder):
    document, space = drawing()
    for x, y, z in spots():
        space.add_point((x, y), dxfattribs={"layer": "P"})
        for layer, lift in (("T1", 0), ("T2", 2)):
            space.add_text(f"{z + lift:.3f}", dxfattribs={"layer": layer, "insert": (x + 0.3, y + lift / 2)})
    document.saveas(folder / "s.dxf")
    return {"terrain": folder / "s.dxf"}


def unclassified(folder):
    cloud = laspy.create(point_format=1)
    cloud.header.offsets, cloud.header.scales = [EAST, NORTH, 0], [0.001] * 3
    cloud.x, cloud.y, cloud.z = np.transpose(spots())
    cloud.write(folder / "s.las")
    return {"terrain": folder / "s.las"}


SHIFTED = "+proj=utm +zone=45 +ellps=evrst30 +towgs84=295,736,257"


def unknown_datum(folder):
    line = shapely.LineString(
        np.transpose(Transformer.from_crs(32645, SHIFTED).transform([EAST, EAST + 100], [NORTH, NORTH]))
    )
    geopandas.GeoSeries([line], crs=24305).to_file(folder / "road.shp")
    (folder / "road.prj").write_text((folder / "road.prj").read_text().replace("Kalianpur_1937", "Site_Datum"))
    dem = hillside_dem(folder / "dem.tif", box=(-400, -400, 500, 400), cell=10)
    return {"centreline": folder / "road.shp", "terrain": dem, "inputs__crs": "EPSG:32645"}


REFUSALS = {
    "points under strange headings": (
        {"terrain": [("P", "Q", "S"), *spots()]},
        {"inputs.terrain_headings": {"easting": "P", "northing": "Q", "level": "S"}},
    ),
    "points in a usual order": ({"terrain": [("P", "Q", "S"), *spots()]}, {"inputs.terrain_columns": "enz"}),
    "a strange level": ({"terrain": [("E", "N", "Uchai"), *spots()]}, {"inputs.level_field": "Uchai"}),
    "sections under strange headings": (
        {"terrain": [("P", "Q", "S"), *LONG]},
        {"inputs.terrain_headings": {"chainage": "P", "offset": "Q", "level": "S"}},
    ),
    "a heading twice": (
        {"terrain": [("E", "N", "RL", "RL"), *((*spot, 9) for spot in spots())]},
        {"inputs.terrain_headings.level": "column 3"},
    ),
    "a strange offset": (
        {
            "terrain": [
                ("Ch", -20, 0, "Bench", 20),
                *((c, *(level(c, o) for o in (-20, 0, 5, 20))) for c in CHAINAGES),
            ]
        },
        {"inputs.terrain_headings.5R": "Bench"},
    ),
    "a strange column of levels": (
        {
            "terrain": [
                ("Ch", -20, 0, 20, "HFL"),
                *((c, *(level(c, o) for o in (-20, 0, 20)), 1490) for c in CHAINAGES),
            ]
        },
        {"inputs.ignore_columns": "HFL"},
    ),
    "numbered sections": (
        {"terrain": [("Section No", "Offset", "RL"), *((c // 20 + 1, o, z) for c, o, z in LONG)]},
        {"inputs.section_spacing_m": 20},
    ),
    "layers of sections": (
        {
            "terrain": [
                ("Layer", "Ch", "Offset", "RL"),
                *((n, c, o, z + 3 * (n == 1)) for n in (1, 2) for c, o, z in LONG),
            ]
        },
        {"inputs.surface": 2},
    ),
    "layers of points": (
        {"terrain": [(*POINTS[0], "Layer"), *((*p, "A") for p in LIFTED), *((*p, "B") for p in spots())]},
        {"inputs.surface": "B"},
    ),
    "axes in doubt": (
        {"terrain": [POINTS[0], *((y, x, z) for x, y, z in spots())]},
        {"inputs.centreline_axes": "as_given"},
    ),
    "two sheets": (
        lambda folder: {"terrain": write_book(folder / "s.xlsx", {"A": [POINTS[0], *LIFTED], "B": POINTS})},
        {"inputs.terrain_layer": "B"},
    ),
    "layers of contours": (two_surfaces, {"inputs.terrain_layer": "A"}),
    "a layer that is off": (switched_off, {"inputs.terrain_layer": "contour"}),
    "two sets of labels": (two_sets_of_labels, {"inputs.terrain_layer": "P,T1"}),
    "an unclassified cloud": (unclassified, {"inputs.point_classes": "0"}),
    "an unknown datum": (unknown_datum, {"inputs.centreline_crs": SHIFTED}),
    "a road under strange headings": (
        {"centreline": [("Purba", "Uttar"), (EAST, NORTH), (EAST + 100, NORTH)]},
        {"inputs.centreline_headings": {"easting": "Purba", "northing": "Uttar"}},
    ),
    "radii on the curve": (
        {
            "centreline": [
                ("Point", "E", "N", "Radius"),
                ("BP", EAST, NORTH),
                ("BC", EAST + 40, NORTH, 900),
                ("EC", EAST + 100, NORTH),
            ]
        },
        {"inputs.ignore_columns": "Radius"},
    ),
    "a profile under strange headings": (
        {"profile": [("At", "Tar"), *PROFILE]},
        {"inputs.profile_headings": {"chainage": "At", "level": "Tar"}},
    ),
    "two plain levels": (
        {"profile": [("Ch", "RL", "Tar"), *((c, z - 1, z) for c, z in PROFILE)]},
        {"inputs.profile_headings.level": "Tar"},
    ),
    "a profile in feet": (
        {"profile": [("Ch", "FRL"), *((c, z / 0.3048) for c, z in PROFILE)]},
        {"inputs.road_level_unit": "ft"},
    ),
    "a strange column of zones": (
        {"inputs__zones": "From,To,Hardness\n0,20,rock\n"},
        {"inputs.zone_headings.ground.class": "Hardness"},
    ),
    "a column of photographs": (
        {"inputs__zones": "From,To,Photo\n0,20,12.jpg\n"},
        {"inputs.ignore_columns": "photo"},
    ),
    "rates by district": (
        {"estimate__rates": "Item,Shimla,Kinnaur\nrcc_m3,8000,9000\n"},
        {"estimate.rate_headings.rate": "Kinnaur"},
    ),
    "rates by number": (
        {"estimate__rates": "Item,Description,Rate\n14.1,RCC M25,9000\n"},
        {"estimate.rate_items.rcc_m3": "14.1"},
    ),
    "rates by year": (
        lambda folder: {
            "estimate__rates": write_book(
                folder / "r.xlsx", {str(rate): [("Item", "Rate"), ("rcc_m3", rate)] for rate in (8000, 9000)}
            )
        },
        {"estimate.rates_sheet": "9000"},
    ),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_the_setting_that_an_error_names_fixes_it(tmp_path, name):
    files, cure = REFUSALS[name]
    files = {"profile": [("Ch", "FRL"), *PROFILE]} | (files(tmp_path) if callable(files) else files)
    (setting,) = cure
    with pytest.raises(InputError, match=re.escape(".".join(setting.split(".")[:2]))) as refusal:
        load(tmp_path, **files)
    assert ".".join(setting.split(".")[:2]) in refusal.value.message.settings
    site = load(tmp_path, **files, **cure)
    assert ground_error_m(site) < 0.01
    assert site.profile.levels_m(50) == pytest.approx(design(50), abs=1e-3)
    assert site.rates in (None, {"rcc_m3": 9000})


@pytest.mark.parametrize(
    "name",
    ["a.ifc", "a.dgn", "a.e57", "a.qgz", "a.rar", "a.pdf", "a.job", "a.dbf", "a.jpg", "a.docx", "a.unheard"],
)
def test_a_file_that_we_do_not_read_is_never_called_damaged(tmp_path, name):
    file = tmp_path / name
    file.write_bytes(b"\x01\x02 a sound file of its own kind \x00" * 20)
    assert other_format(file).args[0] in " ".join(run("inspect", file).stderr.split())
    for role in ("centreline", "terrain", *(["profile"] if name != "a.unheard" else [])):
        with pytest.raises(InputError, match=r"does not (read it|know)") as refusal:
            load(tmp_path, **{role: file})
        assert "damaged" not in str(refusal.value)
