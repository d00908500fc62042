import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas
import pyogrio
import pytest
from support import ROOT, WALLS_ALONE, hillside, plan_on, straight

from roadwalls.results.panel import STATUSES

LAYERS = ["panels", "footprints", "stations", "centreline", "cuts", "nails", "land", "culverts"]


@pytest.fixture(scope="module", params=[None, WALLS_ALONE], ids=["with slopes", "walls alone"])
def package(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("styles")
    plan_on(folder, hillside(30, 2), straight(8), request.param, out=folder / "out", only="gis")
    return folder / "out" / "walls.gpkg"


def default_styles(package):
    """Returns each layer's default style, found in the way that QGIS finds it."""
    with closing(sqlite3.connect(package)) as database:
        rows = database.execute(
            "select f_table_name, styleQML from layer_styles join gpkg_geometry_columns on f_table_name = table_name "
            "and f_geometry_column = column_name where f_table_schema = '' and useAsDefault"
        )
        return {name: ElementTree.fromstring(qml) for name, qml in rows}


def test_every_layer_has_a_style_that_names_only_its_own_fields(package):
    styles = default_styles(package)
    assert sorted(styles) == sorted(LAYERS)
    for name, style in styles.items():
        texts = [text for element in style.iter() for text in (element.text or "", *element.attrib.values())]
        named = {field for text in texts for field in re.findall(r'"(\w+)"', text)}
        named |= {renderer.get("attr") for renderer in style.iterfind("renderer-v2[@attr]")}
        assert named and named <= set(pyogrio.read_info(package, layer=name)["fields"]), name


def test_every_status_has_the_colour_that_the_report_gives_it(package):
    script = (ROOT / "roadwalls/outputs/pictures/pictures.js").read_text("utf-8")
    in_report = {status: re.search(rf'\b{status}: "#(\w{{6}})"', script)[1] for status in STATUSES}
    styles = default_styles(package)
    for name, option in (("panels", "line_color"), ("cuts", "line_color"), ("footprints", "outline_color")):
        colours = {}
        for category in styles[name].iter("category"):
            rgba = styles[name].find(f".//symbol[@name='{category.get('symbol')}']//Option[@name='{option}']")
            colours[category.get("value")] = bytes(map(int, rgba.get("value").split(",")[:3])).hex()
        assert colours == in_report


@pytest.mark.filterwarnings("ignore:More than one layer")
def test_other_programs_still_find_the_panels_first(package):
    assert list(pyogrio.list_layers(package)[:, 0]) == [*LAYERS, "layer_styles"]
    assert geopandas.read_file(package).equals(geopandas.read_file(package, layer="panels"))
