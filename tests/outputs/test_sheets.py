"""What each kind of sheet says, on hillsides whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from support import ORIGIN, ROAD_LEVEL_M, WALL_LINE_M, WALLS_ALONE, flat, hillside, plan_on, straight

from roadwalls.outputs.drawing.canvas import Hatch, Path, Text
from roadwalls.outputs.drawing.packing import fits
from roadwalls.outputs.drawing.sheet import PAPERS
from roadwalls.outputs.drawing.sheets.cross_sections import draw_on_datum
from roadwalls.outputs.drawing.sheets.key_plan import IndexEntry, tables_in_a_column
from roadwalls.outputs.drawing.sheets.long_section import grades_of, profile_of
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.drawing.volumes import volumes_of
from roadwalls.outputs.views.cross_section import CrossSections, SectionPlace
from roadwalls.results.panel import governing_cross_section

RISE = np.tan(np.radians(15))


def texts(canvas):
    return [shape for shape in canvas.shapes if isinstance(shape, Text)]


def words(canvas):
    return [text.text for text in texts(canvas)]


def lines(canvas, layer):
    return [shape.points for shape in canvas.shapes if isinstance(shape, Path) and shape.layer == layer]


def columns(canvas):
    """Returns the vertical figures of a band, from the top down, by their x."""
    found = {}
    for text in sorted(texts(canvas), key=lambda text: -text.y):
        if text.angle_deg == 90:
            found.setdefault(round(text.x, 3), []).append(text.text)
    return [found[x] for x in sorted(found)]


def sheets_of(volume, kind):
    return [sheet for sheet in volume.sheets if sheet.kind == kind]


def with_drawings(plan, **keys):
    return replace(plan, project=plan.project.with_keys(drawings=keys))


@pytest.fixture(scope="module")
def side_long(tmp_path_factory):
    """The ground passes through the centreline at 15°. The cut is at 1:1, and the fill at 1.5:1."""
    return plan_on(
        tmp_path_factory.mktemp("side"), lambda x, y: ROAD_LEVEL_M + RISE * y, straight(24), WALLS_ALONE
    )


@pytest.fixture(scope="module")
def two_walls(tmp_path_factory):
    """A road that climbs at 5% along a bench 0.5 m above it, with a gully to its right near each end."""

    def level(x, y):
        gully = ((np.abs(x - 50) < 8) | (np.abs(x - 510) < 8)) & (y < 0)
        return 0.05 * x + np.where(gully, hillside(35, 3)(x, y), ROAD_LEVEL_M + 0.5)

    plan = plan_on(
        tmp_path_factory.mktemp("two"), level, straight(720, 0.05), WALLS_ALONE, box=(-40, -50, 760, 50)
    )
    return plan, *volumes_of(plan)


def test_the_plan_shows_the_top_of_the_cut_and_the_toe_of_the_fill(side_long):
    (volume,) = volumes_of(side_long)
    for layer, north_m in (("CUT-CREST", WALL_LINE_M / (1 - RISE)), ("FILL-TOE", -3.125 / (1 - 1.5 * RISE))):
        (line,) = lines(volume.model, layer)
        assert line - ORIGIN == pytest.approx(np.array([(x, north_m) for x in range(25)]), abs=0.002)


def test_a_cross_section_has_its_datum_band_and_areas(tmp_path):
    """A box cut 12 m deep, with no wall and no slip to widen the view."""
    plan = plan_on(tmp_path, flat(12), straight(8), {**WALLS_ALONE, "drawings.section_interval_m": 2})
    canvas = draw_on_datum(CrossSections(plan).cut(4), 200)
    assert f"Datum 999.00. Cut {12 * (2 * WALL_LINE_M + 12):.2f} m², fill 0.00 m²." in words(canvas)
    band = columns(canvas)
    assert band[0] == ["1012.00", "1012.00", "-15.73"]
    assert ["1000.00", "1012.00", "0.00"] in band
    assert ["1000.00", "1012.00", "3.13"] in band
    assert band[-1] == ["1012.00", "1012.00", "15.73"]
    top = shapely.multipoints(np.concatenate(lines(canvas, "ROAD-SLOPE"))).bounds
    assert top == pytest.approx((-15.725, 1000, 15.725, 1012), abs=0.002)


def test_a_section_between_stations_is_measured_where_it_is(tmp_path):
    plan = plan_on(
        tmp_path,
        lambda x, y: ROAD_LEVEL_M + 2 + 0.25 * x,
        straight(8),
        {
            **WALLS_ALONE,
            "drawings.section_interval_m": 2,
            "work": [{"from": 0, "to": 8, "side": "left", "type": "turf"}],
        },
    )
    assert CrossSections(plan).cut(2).earthwork == pytest.approx((2.5 * (2 * WALL_LINE_M + 2.5), 0), abs=0.01)


def test_a_joint_gives_the_areas_that_it_shows_and_those_that_are_billed(demo_plan):
    sections, table = (
        CrossSections(demo_plan),
        demo_plan.sections_gdf().groupby("chainage_m")["cut_area_m2"].sum(),
    )
    cut = [sections.cut(at) for at in sections.drawn_cross_sections[:60]]
    assert [section.billed.cut_m2 for section in cut] == pytest.approx([table[each.chainage_m] for each in cut])
    joint = max(cut, key=lambda section: abs(section.billed.cut_m2 - section.earthwork.cut_m2))
    said = " ".join(words(draw_on_datum(joint, 200)))
    assert f"Cut {joint.earthwork.cut_m2:.2f} m²" in said
    assert f"Billed past the joint: cut {table[joint.chainage_m]:.2f} m²" in said


def test_the_long_section_has_levels_grades_and_walls(two_walls):
    _, volume = two_walls
    (sheet,) = sheets_of(volume, "Longitudinal section")
    (view,) = sheet.views
    assert sheet.scale == "H 1:1000, V 1:100"
    assert ["+0.50", "1010.00", "1010.50", "0+200"] in columns(view.canvas)
    assert "+5.00% for 720 m" in words(view.canvas)
    (road,) = lines(view.canvas, "ROAD-SURFACE")
    assert road[-1] - road[0] == pytest.approx((720, 10 * 36))
    (row,) = (text.y for text in texts(view.canvas) if text.text == "Walls, right")
    bars = [shapely.Polygon(bar).centroid for bar in lines(view.canvas, "WALL-OUTLINE")]
    assert np.array([(bar.x - road[0, 0], bar.y) for bar in bars]) == pytest.approx(
        np.array([(50, row), (510, row)]), abs=2
    )


def test_a_vertical_curve_is_not_given_as_a_steady_grade(two_walls):
    profile = profile_of(two_walls[0], 0, 140)
    x_m = profile.x_m
    # +6% and -2%, joined by a parabola from 60 m to 80 m.
    road_m = 0.06 * x_m - 0.08 * (np.clip(x_m - 60, 0, 20) ** 2 / 40 + np.maximum(x_m - 80, 0))
    grades = grades_of(profile._replace(road_m=road_m), min_length_m=14)
    assert np.array(grades) == pytest.approx(
        np.array([(0, 60, 0.06, 1), (60, 80, 0.02, 0), (80, 140, -0.02, 1)])
    )


def test_road_with_no_works_has_no_sheet_and_the_key_plan_says_where_the_rest_are(two_walls):
    _, volume = two_walls
    key, drawn = volume.sheets[0], sheets_of(volume, "Plan and elevation")
    assert len(drawn) == 2 and not sheets_of(volume, "Plan")
    for sheet, gully_m in zip(drawn, (50, 510)):
        assert sheet.chainages_m[0] <= gully_m - 8 and gully_m + 8 <= sheet.chainages_m[1]
        assert not any("MATCH LINE" in text for text in words(sheet.canvas))
    said = words(key.canvas)
    for sheet in volume.sheets:
        code = sheet.tab.split()[0]
        assert said[said.index(code) + 1] == sheet.kind
    assert len([line for line in lines(key.canvas, "SHEET-OUTLINE") if len(line) == 4]) == 2
    assert [text.text for text in texts(key.canvas) if text.layer == "SHEET-OUTLINE"] == ["04", "05"]
    assert lines(key.canvas, "CONTOUR-INDEX")


def test_the_notes_are_on_one_sheet_and_a_caution_is_on_all(two_walls):
    _, volume = two_walls
    assert [sheet.tab for sheet in volume.sheets if "GENERAL NOTES" in words(sheet.canvas)] == [
        "02 Notes and legend"
    ]
    for sheet in volume.sheets:
        (frame,) = (shape.canvas for shape in sheet.canvas.shapes if getattr(shape, "name", "") == "RW-FRAME")
        assert "Notes and legend: sheet 02." in " ".join(words(frame))


def test_a_short_road_is_drawn_larger_unless_its_scale_is_set(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 3), straight(40), {**WALLS_ALONE, "drawings.section_interval_m": 100})
    # 40 m is 400 mm at 1:100, which fits A1, and 200 mm at 1:200, which fits A3.
    for keys, scale in (({}, "1:100"), ({"paper": "a3"}, "1:200"), ({"plan_scale": 500}, "1:500")):
        (volume,) = volumes_of(with_drawings(plan, **keys))
        assert [sheet.scale for sheet in sheets_of(volume, "Plan and elevation")] == [scale]


def test_review_is_marked_beside_the_wall_and_not_over_it(two_walls):
    plan, _ = two_walls
    (volume,) = volumes_of(replace(plan, panels=(replace(plan.panels[0], status="review"), *plan.panels[1:])))
    _, elevation = sheets_of(volume, "Plan and elevation")[0].views
    (mark,), wall = lines(elevation.canvas, "STATUS-REVIEW"), lines(elevation.canvas, "WALL-OUTLINE")[0]
    assert 0 < shapely.LineString(mark).distance(shapely.Polygon(wall)) < 0.25
    (mark,) = lines(volume.model, "STATUS-REVIEW")
    assert mark[:, 1].max() < plan.panels[0].toe_line[:, 1].max()
    assert not [
        shape for each in (elevation.canvas, volume.model) for shape in each.shapes if isinstance(shape, Hatch)
    ]


def test_a_table_too_large_for_the_paper_is_split_and_loses_nothing():
    rows = [[f"row{row}", *(f"cell{row}/{column}" for column in range(30))] for row in range(70)]
    parts = list(tables("BIG", ["Name", *(f"column{column}" for column in range(30))], rows, PAPERS["a3"]))
    assert all(fits(part, PAPERS["a3"]) for part in parts)
    assert min(text.height for part in parts for text in texts(part)) == pytest.approx(1.8)
    assert {text for row in rows for text in row} <= {text for part in parts for text in words(part)}
    assert all("Name" in words(part) for part in parts)


def test_a_long_index_shares_its_lines():
    entries = [
        IndexEntry(f"{number:03d}", "Cross-sections", (10 * number, 10 * number + 8))
        for number in range(1, 301)
    ]
    canvas = tables_in_a_column(entries, [], 1.8, height_mm=150)
    assert canvas.bounds().height <= 150
    ranges = [text.split(" to ") for text in words(canvas) if text[:3].isdigit()]
    assert [number for first, last in ranges for number in range(int(first), int(last) + 1)] == list(
        range(1, 301)
    )


def test_sections_cut_together_are_those_cut_alone(demo_plan):
    sections = CrossSections(demo_plan)
    places = [
        SectionPlace(governing_cross_section(panel), panel)
        for panel in demo_plan.panels
        if panel.role == "breast"
    ]
    for place, together in zip(places, sections.cut_each(places), strict=True):
        alone = sections.cut(*place)
        assert np.concatenate(together.slopes) == pytest.approx(np.concatenate(alone.slopes), abs=1e-9)
        assert (*together.earthwork, *together.billed) == pytest.approx(
            (*alone.earthwork, *alone.billed), nan_ok=True
        )
        assert [wall.panel for wall in together.walls] == [wall.panel for wall in alone.walls]
