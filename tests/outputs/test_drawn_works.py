"""Type sections, returns and drainage, in the drawings, the workbook and the GIS files."""

import zipfile

import geopandas
import numpy as np
import openpyxl
import pandas
import pytest
import shapely
from support import NO_BREAST, ORIGIN, ROAD_LEVEL_M, WALL_LINE_M, flat, hillside, plan_on, straight

from roadwalls.outputs.drawing.canvas import Dimension, Path, Text
from roadwalls.outputs.drawing.details.returns import return_details
from roadwalls.outputs.drawing.details.sections import draw_type_section
from roadwalls.outputs.drawing.sheets.cross_sections import draw_on_datum
from roadwalls.outputs.drawing.volumes import volumes_of
from roadwalls.outputs.views.cross_section import CrossSections
from roadwalls.outputs.views.land import land_by_kilometre
from roadwalls.outputs.views.type_sections import type_sections

QUICK = {"slope.enabled": False, "drawings.section_interval_m": 16, **NO_BREAST}
TOP_M = ROAD_LEVEL_M - 0.15
PIPE = {"at": 30, "width_m": 0.9, "invert_level_m": 997.0, "name": "=Nala <1>"}
SLAB = {"at": 42, "width_m": 1.2, "height_m": 0.8, "invert_level_m": 997.5}


def words(canvas):
    return [shape.text for shape in canvas.shapes if isinstance(shape, Text)]


def lines(canvas, layer):
    return [shape.points for shape in canvas.shapes if isinstance(shape, Path) and shape.layer == layer]


def bounds(canvas, layer):
    return np.array([shapely.multipoints(line).bounds for line in lines(canvas, layer)])


def dimensions(canvas):
    return sorted(shape.value for shape in canvas.shapes if isinstance(shape, Dimension))


def sheet_of(volume, kind):
    (sheet,) = (sheet for sheet in volume.sheets if sheet.kind == kind)
    return sheet


def rows_of(out, name):
    sheet = openpyxl.load_workbook(out / "schedule.xlsx", data_only=True)[name]
    headings, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(headings, row)) for row in rows]


@pytest.fixture(scope="module")
def walled(tmp_path_factory):
    """A wall on the right from 16 m to 56 m, whose ends stand 3 m and 4 m above the ground. The left is in cut."""
    folder = tmp_path_factory.mktemp("walled")
    no_wall = [{"from": start, "to": start + 16, "wall": "forbid"} for start in (0, 56)]
    settings = {**QUICK, "walls.type_step_m": 0.5, "earthwork.hill_drain": True, "zone": no_wall}
    plan = plan_on(
        folder,
        lambda x, y: hillside(35, 3)(x, y) - (x - 16) / 40,
        straight(72),
        {**settings, "culvert": [PIPE, SLAB], "drawings.plan_scale": 250},
        out=folder / "out",
        only="schedule,gis,report,calculations",
    )
    return plan, *volumes_of(plan), folder / "out"


def test_each_letter_is_drawn_once_at_its_full_height(walled):
    plan, volume, out = walled
    schedule = pandas.read_csv(out / "schedule.csv").groupby("type_section")
    sheet = sheet_of(volume, "Type sections")
    titles = sorted(text for view in sheet.views for text in words(view.canvas) if text.startswith("SECTION"))
    assert titles == [f"SECTION {letter}  1:50" for letter in schedule.groups] and len(titles) > 1
    for section, (letter, panels) in zip(type_sections(plan.panels), schedule, strict=True):
        full_m = np.ceil(2 * panels["height_m"].max()) / 2
        (base_m,) = set(panels["base_width_m"])
        assert dimensions(draw_type_section(section, 50)) == pytest.approx(
            sorted([0.6, base_m, full_m]), abs=1e-3
        )
        said = words(sheet.canvas)
        assert said[said.index(letter) + 3] == f"{full_m:.2f}"


def test_the_workbook_the_gis_and_the_elevation_have_the_schedules_letters(walled):
    _, volume, out = walled
    schedule = pandas.read_csv(out / "schedule.csv")
    *rows, total = rows_of(out, "Type sections")
    by_letter = schedule.groupby("type_section")["length_m"]
    assert {row["Section"]: row["Panels"] for row in rows} == dict(by_letter.size())
    assert {row["Section"]: row["Length"] for row in rows} == pytest.approx(dict(by_letter.sum()), abs=0.01)
    assert total["Length"] == pytest.approx(schedule["length_m"].sum(), abs=0.01)
    mapped = geopandas.read_file(out / "walls.gpkg", layer="footprints")
    assert list(mapped["type_section"]) == list(schedule["type_section"])

    texts = [s for s in sheet_of(volume, "Plan and elevation").views[1].canvas.shapes if isinstance(s, Text)]
    (row_y,) = (text.y for text in texts if text.text == "Section")
    letters = [text.text for text in texts if text.y == row_y][1:]
    assert letters == list(schedule.query("role == 'retaining'")["type_section"])


def test_a_return_is_drawn_square_to_the_road_at_each_end(walled):
    plan, volume, out = walled
    returns = pandas.read_csv(out / "schedule.csv").query("role == 'return'")
    assert list(returns["panel"]) == ["R1A-1", "R1B-1"]
    across = [box for box in bounds(volume.model, "WALL-TOP") - np.tile(ORIGIN, 2) if box[2] - box[0] < 1e-6]
    assert np.array([(box[0], box[3] - box[1]) for box in across]) == pytest.approx(
        np.column_stack([(16, 56), returns["length_m"]]), abs=1e-3
    )
    footprints = geopandas.read_file(out / "walls.gpkg", layer="footprints").query("role == 'return'")
    assert list(footprints.area) == pytest.approx(list(returns["length_m"] * returns["base_width_m"]), abs=0.01)
    (land,) = land_by_kilometre(plan)
    assert land.works.contains(footprints.union_all())
    points = pandas.read_csv(out / "setting_out.csv").set_index("code")
    assert points.loc[["R1B-1_TOP_A", "R1B-1_TOP_B"], "easting"].tolist() == [ORIGIN[0] + 56] * 2

    sheet = sheet_of(volume, "Plan and elevation")
    assert {"R1A-1", "R1B-1"} <= set(words(sheet.canvas))
    elevation, start_m = sheet.views[1].canvas, sheet.chainages_m[0]
    assert {"Return R1A-1", "Return R1B-1"} <= set(words(elevation))
    tops_m = [
        sorted(set(line[line[:, 1] > TOP_M - 1e-3, 0] + start_m)) for line in lines(elevation, "WALL-RETURN")
    ]
    assert np.array(tops_m) == pytest.approx(np.array([(16, 16.6), (55.4, 56)]))


def test_the_higher_return_is_dimensioned(walled):
    plan, _, out = walled
    row = pandas.read_csv(out / "schedule.csv").set_index("panel").loc["R1B-1"]
    far_m = (
        pandas.read_csv(out / "setting_out.csv").set_index("code").loc["R1B-1_TOP_B", "northing"] - ORIGIN[1]
    )
    in_plan, section, table = return_details(plan)
    expected_m = [row["length_m"], row["base_width_m"], WALL_LINE_M + far_m]
    assert dimensions(in_plan) == pytest.approx(sorted(expected_m), abs=2e-3)
    assert dimensions(section) == pytest.approx(
        [0.6, row["base_width_m"], TOP_M - row["toe_level_m"]], abs=2e-3
    )
    assert {"0+016", "0+056", f"{TOP_M:.2f}"} <= set(words(table))


def test_a_culverts_opening_is_drawn_where_the_project_puts_it(walled):
    _, volume, _ = walled
    sheet = sheet_of(volume, "Plan and elevation")
    elevation, start_m = sheet.views[1].canvas, sheet.chainages_m[0]
    assert np.add(bounds(elevation, "CULVERT"), (start_m, 0, start_m, 0)) == pytest.approx(
        np.array([(29.55, 997, 30.45, 997.9), (41.4, 997.5, 42.6, 998.3)])
    )
    assert {"C1: 0.9 m pipe, invert 997.00", "C2: 1.2 × 0.8 m slab, invert 997.50"} <= set(words(elevation))
    in_plan = bounds(volume.model, "CULVERT") - np.tile(ORIGIN, 2)
    assert in_plan[:, [0, 2, 3]] == pytest.approx(
        np.array([(29.55, 30.45, WALL_LINE_M), (41.4, 42.6, WALL_LINE_M)])
    )
    (long_section,) = sheet_of(volume, "Longitudinal section").views
    (road,) = lines(long_section.canvas, "ROAD-SURFACE")
    assert bounds(long_section.canvas, "CULVERT")[:, 0] - road[0, 0] == pytest.approx([30, 42])
    assert "NOT CHECKED. An invert" in " ".join(words(sheet_of(volume, "Notes and legend").canvas))


def test_culverts_are_mapped_and_their_names_stay_text(walled):
    *_, out = walled
    culverts = geopandas.read_file(out / "walls.gpkg", layer="culverts")
    assert list(culverts["right_invert_m"]) == [997, 997.5] and culverts["left_invert_m"].isna().all()
    assert list(culverts.bounds["minx"] - ORIGIN[0]) == pytest.approx([30, 42])
    assert culverts["description"][0] == "=Nala <1>"
    assert "=Nala &amp;lt;1&amp;gt;" in zipfile.ZipFile(out / "walls.kmz").read("doc.kml").decode()


def test_a_culvert_with_no_wall_has_a_plan_and_the_drain_is_on_both_sides_of_a_cut(tmp_path):
    settings = {**QUICK, "earthwork.hill_drain": True, "culvert": [{"at": 10}]}
    plan = plan_on(tmp_path, flat(1), straight(24), settings, out=tmp_path / "out", only="schedule,report")
    (volume,) = volumes_of(plan)
    assert "C1: 1 m pipe" in words(sheet_of(volume, "Plan").canvas)
    middle_m = WALL_LINE_M - 0.3
    assert bounds(volume.model, "DRAIN") - np.tile(ORIGIN, 2) == pytest.approx(
        np.array([(0, middle_m, 24, middle_m), (0, -middle_m, 24, -middle_m)])
    )
    drains = bounds(draw_on_datum(CrossSections(plan).cut(4), 200), "DRAIN")
    assert drains[:, [0, 2]] == pytest.approx(np.array([(-WALL_LINE_M, -3.125), (3.125, WALL_LINE_M)]))
    # A box cut 1 m deep, with sides at 1:1.
    _, total = rows_of(tmp_path / "out", "Land")
    assert total["Together m²"] == pytest.approx(24 * 2 * (WALL_LINE_M + 1), rel=1e-4)


def test_a_gully_with_no_culvert_is_marked(tmp_path):
    def level(x, y):
        return hillside(25, 2)(x, y) - np.maximum(3 - np.abs(x - 48) / 3, 0)

    (volume,) = volumes_of(plan_on(tmp_path, level, settings=QUICK))
    sheet = sheet_of(volume, "Plan and elevation")
    assert "GULLY, no culvert" in words(sheet.canvas) and "GULLY, no culvert" in words(sheet.views[1].canvas)
    assert bounds(volume.model, "GULLY")[:, 0] - ORIGIN[0] == pytest.approx([48], abs=1)
    assert "A GULLY crosses" in " ".join(words(sheet_of(volume, "Notes and legend").canvas))


def test_a_cross_section_shows_the_top_of_each_layer_on_the_side_that_has_it(tmp_path):
    layers = [{"thickness_m": 0.8}, {"thickness_m": 1.2, "cohesion_kpa": 15}, {"class": "rock"}]
    zone = {"from": 0, "to": 16, "side": "right", "ground.layer": layers}
    ground = hillside(30, 2.5)
    sections = CrossSections(plan_on(tmp_path, ground, straight(48), {**QUICK, "zone": [zone]}))
    layered, uniform = (draw_on_datum(sections.cut(at), 100) for at in (8, 32))
    tops = lines(layered, "GROUND-LAYER")
    assert len(tops) == 2
    for (offsets_m, levels_m), depth_m in zip(map(np.transpose, tops), (0.8, 2.0)):
        assert offsets_m.min() == 0
        assert ground(8, -offsets_m) - levels_m == pytest.approx(depth_m, abs=0.01)
    assert {"Layer 2, soil", "Layer 3, rock"} <= set(words(layered))
    assert not lines(uniform, "GROUND-LAYER")
