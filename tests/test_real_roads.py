import numpy as np
import pytest
from fine_grid import billed, count_walls, ground_of
from support import DATA, needs_data, retaining

import roadwalls
from roadwalls.design.layout.founding_levels.steps import list_joints
from roadwalls.inputs.formats.registry import read_ground
from roadwalls.inputs.inspection import inspect_file
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project
from roadwalls.settings.inputs import Inputs

pytestmark = needs_data
QUICK = {}


def plan(road, terrain, **settings):
    return roadwalls.plan(centreline=DATA / road, terrain=DATA / terrain, settings=QUICK | settings)


def wall_m(result):
    return sum(panel.length_m for panel in retaining(result))


def assert_the_hill_side_stands(result):
    built = [panel for panel in result.panels if panel.billed]
    assert all(check.ok for panel in built for check in panel.checks if check.name != "global_slope")
    assert result.totals.length_by_status_m["unsolved"] <= 0.08 * sum(panel.length_m for panel in result.panels)
    stations = result.sections_gdf().query("drop_m < -0.66")
    assert set(zip(stations["chainage_m"].round(3), stations["side"])) <= {
        (round(c.chainage_m, 3), c.side) for c in result.cuts
    }
    for cut in (cut for cut in result.cuts if cut.status != "unsolved"):
        for circle, limit in zip(cut.slope.circles.values(), (1.3, 1.1)):
            assert circle.factor >= min(limit, circle.untouched)


def assert_the_valley_side_stands(result):
    valley = retaining(result)
    assert {panel.slope.cause for panel in valley if panel.billed} <= {None, "marginal", "hillside"}
    assert sum(panel.length_m for panel in valley if panel.status == "unsolved") <= 0.02 * wall_m(result)


def hill_side_cost(result):
    return sum(span.cost + span.allowance for span in result.cut_spans)


def test_worse_ground_costs_more_on_culmine():
    firm, usual, shaken = (
        hill_side_cost(
            plan(
                "lecco/culmine_road.geojson", "lecco/dem.tif", **{"road.from": 1700, "road.to": 2200}, **change
            )
        )
        for change in ({"ground.cohesion_kpa": 15}, {}, {"loads.kh": 0.2})
    )
    assert firm < usual < shaken


@pytest.fixture(scope="module")
def culmine():
    return plan("lecco/culmine_road.geojson", "lecco/dem.tif")


def test_culmine(culmine):
    result = culmine
    assert (result.crs, round(result.length_m)) == ("EPSG:32632", 2773)
    assert wall_m(result) == pytest.approx(1100, rel=0.1)
    assert np.mean([2 <= panel.height_m <= 5 for panel in retaining(result)]) > 0.8
    assert all(check.ok for panel in result.panels if panel.status == "ok" for check in panel.checks)
    assert any("levels are assumed" in warning for warning in result.warnings)
    assert_the_hill_side_stands(result)
    assert_the_valley_side_stands(result)
    assert result.totals.length_by_status_m["review"] <= sum(panel.length_m for panel in result.panels) / 4
    assert result.panels_gdf().crs.to_epsg() == 32632


def test_palio_has_panels_that_masonry_cannot_solve():
    result = plan("lecco/palio_road.geojson", "lecco/dem.tif", **{"walls.types": "conventional,modified"})
    assert 0 < result.totals.length_by_status_m["unsolved"] < 0.2 * wall_m(result)
    assert max(panel.length_m for panel in result.panels) <= 8.001
    assert_the_hill_side_stands(result)


def test_khardung_la():
    result = plan("ladakh/khardung_la.geojson", "ladakh/dem.tif", **{"slope.enabled": False})
    assert (result.crs, round(result.length_m)) == ("EPSG:32643", 40330)
    assert wall_m(result) == pytest.approx(16_000, rel=0.12)
    assert any("coarse" in warning for warning in result.warnings)


def test_the_cuts_of_part_of_khardung_la():
    """benchmarks/cuts.py has the whole road."""
    assert_the_hill_side_stands(
        plan("ladakh/khardung_la.geojson", "ladakh/dem.tif", **{"road.from": 20_000, "road.to": 23_000})
    )


@pytest.mark.parametrize(
    ("road", "terrain", "length_m"),
    [("m3_alignment", "m3_terrain", 1266.246), ("indot_alignment_feet", "indot_terrain_metres", 852.429)],
)
def test_landxml_pairs(road, terrain, length_m):
    result = plan(f"landxml/{road}.xml", f"landxml/{terrain}.xml")
    assert result.length_m == pytest.approx(length_m, abs=1e-3)
    assert "design profile" in result.assumptions["Road levels"]
    assert abs(result.sections_gdf()["drop_m"].median()) < 3


def test_lozere_from_its_cloud_and_from_its_dem():
    cloud, dem = (
        plan("lozere/gravel_road.geojson", f"lozere/{name}").totals for name in ("cloud.laz", "dem.tif")
    )
    assert cloud.cost == pytest.approx(dem.cost, rel=0.05)
    assert cloud.length_by_status_m["no_data"] > 0


def test_one_road_out_of_a_zipped_shapefile():
    result = plan("ladakh/roads.zip", "ladakh/dem.tif", **{"inputs.where": "ER_ID=1544190", "road.to": 2000})
    assert (result.length_m, result.crs) == (2000, "EPSG:32643")


@pytest.mark.parametrize(
    ("name", "points"),
    [("pnezd_feet.asc", 1311), ("rtk_thai.csv", 642), ("cross_sections.csv", 31), ("cross_sections.xlsx", 31)],
)
def test_surveys(name, points):
    assert inspect_file(DATA / "survey" / name, Inputs())["surfaces"][0]["points"] == points


def test_the_contours_and_point_blocks_of_a_real_drawing():
    cloud = read_ground(
        DATA / "survey/topo_contours.dxf",
        Inputs(terrain_layer="C-PUNTOS,C-SUPE_CurvasMaestras,C-SUPE_CurvasNivel"),
    )
    assert (len(cloud.lines), len(cloud.points)) == (41, 412)


# What a reader says when it leaves something that may matter, or doubts what it read.
DOUBTS = (
    "not read",
    "mistake",
    "benchmark",
    "kilometres",
    "datum",
    "mirrored",
    "template",
    "dead flat",
    "by its name",
)


@pytest.mark.parametrize("file", sorted(DATA.glob("*/*")), ids=lambda file: file.name)
def test_a_real_file_is_inspected_with_no_warning(file):
    notes = inspect_file(file, Inputs())["notes"]
    assert [note for note in notes if any(doubt in note for doubt in DOUBTS)] == []


@pytest.mark.parametrize(
    ("road", "terrain"),
    [
        ("lecco/palio.gpx", "lecco/dem.tif"),
        ("ladakh/khardung_la.geojson", "ladakh/dem.tif"),
        ("lozere/gravel_road.geojson", "lozere/cloud.laz"),
        ("landxml/m3_alignment.xml", "landxml/m3_terrain.xml"),
        ("landxml/indot_alignment_feet.xml", "landxml/indot_terrain_metres.xml"),
        (None, "survey/cross_sections.xlsx"),
    ],
)
def test_a_real_survey_is_read_with_no_warning(road, terrain):
    site = load_site(load_project(None, {"inputs.section_spacing_m": 20}, road and DATA / road, DATA / terrain))
    assert [note for note in site.notes if any(doubt in note for doubt in DOUBTS)] == []


def test_landxml_cross_sections_agree_with_the_same_files_surface():
    file = DATA / "landxml/stratis_klingenberg.xml"
    levels_m = []
    for surface in ("10", "DGM-Klingenberg"):
        site = load_site(
            load_project(
                None,
                {"inputs.alignment": "PROV2", "inputs.surface": surface, "road.levels": "ground"},
                file,
                file,
            )
        )
        line, at_m = site.alignment, np.linspace(0, site.alignment.length_m, 200)
        levels_m.append(
            site.terrain.across_m(line.points(at_m), line.rightward(at_m, 10), np.arange(-12.0, 13, 2))
        )
    assert np.nanmedian(np.abs(np.subtract(*levels_m))) < 0.02


def test_culmine_is_built_to_few_type_sections_with_its_steps_within_limits(culmine):
    typed = plan("lecco/culmine_road.geojson", "lecco/dem.tif", **{"walls.type_step_m": 0.5})
    assert len({panel.type_section for panel in retaining(typed) if panel.type_section}) <= 16
    assert sum(panel.cost for panel in retaining(typed)) <= 1.1 * sum(
        panel.cost for panel in retaining(culmine)
    )
    for result in (culmine, typed):
        joints = list(list_joints(result.corridor, result.panels))
        over = [joint for joint in joints if abs(joint.step_m) > 1.0001]
        assert len(over) <= 0.02 * len(joints)
        assert all(panel.status == "review" for joint in over for panel in joint[:2])


def test_culmines_bill_agrees_with_a_fine_grid(culmine):
    # A return replaces some of the backfill at a wall's end, which this count ignores.
    panels = [panel for panel in retaining(culmine) if panel.has_footing and not panel.deductions][::4]
    count = count_walls(panels, ground_of(DATA / "lecco/dem.tif"), cell_m=0.04, per_metre=1)
    assert billed(panels) == pytest.approx({name: count[name] for name in billed(panels)}, rel=0.01)
