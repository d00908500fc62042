import math

import ezdxf
import numpy as np
import pyogrio
import pypdf
import pytest
import shapely
from support import ROAD_LEVEL_M, SAMPLES, hillside, plan_on, run, straight

import roadwalls
from roadwalls.outputs.drawing.canvas import PAPER, Dimension, Insert, Text
from roadwalls.outputs.drawing.sheet import View
from roadwalls.outputs.drawing.styles import MODEL_ONLY_LAYERS, TEXT_MM
from roadwalls.outputs.drawing.volumes import volumes_of

TYPES = ("cantilever", "counterfort", "buttress", "gabion", "reinforced_soil", "semi_gravity")
MIXED = {
    "zone": [{"from": 8 * n, "to": 8 * n + 8, "walls": {"types": [name]}} for n, name in enumerate(TYPES)],
    "work": [
        {"from": 48, "to": 64, "side": "right", "type": "pitching", "offset_m": 8},
        {"from": 0, "to": 16, "side": "right", "type": "toe_wall", "offset_m": 14},
    ],
}


def troubled(x, y):
    """Returns ground with a cliff where no wall passes, and a hole in the survey."""
    return np.where(np.abs(x - 90) < 3, np.nan, hillside(35, 3)(x, y) - 30 * (np.abs(x - 74) < 3) * (y < 0))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawings")
    return plan_on(folder, troubled, settings=MIXED, out=folder / "out", only="dxf,pdf"), folder / "out"


def texts_on(canvas, to_paper):
    for shape in canvas.shapes:
        if isinstance(shape, Insert):
            yield from texts_on(
                shape.canvas,
                View(shape.canvas, (shape.x, shape.y) * 2, (0, 0), PAPER, shape.angle_deg).to_paper,
            )
        shape = shape.label(canvas.mm(TEXT_MM)) if isinstance(shape, Dimension) else shape
        if isinstance(shape, Text) and shape.layer not in MODEL_ONLY_LAYERS:
            height_mm = math.dist(*to_paper(np.array([(0, 0), (0, shape.height)])))
            assert height_mm > 1.8 - 1e-6, shape.text
            yield shape.text, shapely.Polygon(to_paper(np.array(shape.corners(-0.1 * shape.height))))


def assert_legible(plan):
    for sheet in (sheet for volume in volumes_of(plan) for sheet in volume.sheets):
        framed = [(texts_on(sheet.canvas, np.asarray), (7, 7, *np.subtract(sheet.size_mm, 7)))]
        framed += [(texts_on(view.canvas, view.to_paper), view.frame_mm) for view in sheet.views]
        texts = [(text, box, frame) for found, frame in framed for text, box in found]
        assert [text for text, box, frame in texts if not shapely.box(*frame).contains(box)] == [], sheet.title
        for view in sheet.views:
            if not view.in_place:
                drawn = shapely.multipoints(view.to_paper(view.canvas.extent_points()))
                assert shapely.box(*view.frame_mm).contains(drawn), sheet.title
        boxes = [box for _, box, _ in texts]
        assert [
            (texts[a][0], texts[b][0]) for a, b in shapely.STRtree(boxes).query(boxes, "intersects").T if a < b
        ] == [], sheet.title


@pytest.mark.parametrize("paper", ["a1", "a3"])
def test_no_text_is_under_1_8_mm_or_overlaps_or_leaves_its_frame(tmp_path, paper):
    assert_legible(
        plan_on(
            tmp_path,
            troubled,
            settings={**MIXED, "drawings.paper": paper, "project.name": "A very long name " * 30},
        )
    )
    hairpin = {"road.from": 700, "road.to": 1060, "drawings.paper": paper}
    assert_legible(roadwalls.plan(SAMPLES / "valley" / "project.toml", settings=hairpin))


def test_the_labels_of_thin_ground_layers_do_not_overlap(tmp_path):
    layers = [{"thickness_m": 0.3}, {"thickness_m": 0.2, "cohesion_kpa": 15}, {"class": "rock"}]
    assert_legible(plan_on(tmp_path, hillside(30, 2.5), straight(16), {"ground.layer": layers}))


def test_a_cliff_shrinks_its_elevation_and_not_the_plan(tmp_path):
    def level(x, y):
        return hillside(30, 3)(x, y) - 150 * (np.abs(x - 30) < 6) * (y < -2)

    settings = {"slope.enabled": False, "drawings.paper": "a3", "drawings.section_interval_m": 30}
    plan = plan_on(tmp_path, level, straight(60), settings)
    assert_legible(plan)
    (volume,) = volumes_of(plan)
    assert "1:500, 1:2000" in [sheet.scale for sheet in volume.sheets]


def test_the_dxf_is_valid_and_in_true_coordinates(written):
    plan, out = written
    drawing = ezdxf.readfile(out / "walls.dxf")
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert not {"nan", "inf", "-inf"} & set((out / "walls.dxf").read_text("utf-8").split())
    toes = pyogrio.read_dataframe(out / "walls.dxf", where="Layer = 'WALL-TOE'").geometry.union_all()
    assert (
        max(toes.distance(shapely.Point(panel.toe_line[0, :2])) for panel in plan.panels if panel.founded)
        < 0.001
    )
    assert shapely.Point(drawing.viewports.get("*Active")[0].dxf.center).distance(toes) < 30
    assert all(
        len(layout.viewports()) > 1
        for layout in drawing.layouts
        if "Cross" in layout.name or "Plan" in layout.name
    )


def test_dimensions_say_what_they_measure(written):
    plan, out = written
    drawing, shown = ezdxf.readfile(out / "walls.dxf"), set()
    for dimension in drawing.modelspace().query("DIMENSION"):
        (text,) = drawing.blocks[dimension.dxf.geometry].query("MTEXT")
        span = dimension.dxf.defpoint3 - dimension.dxf.defpoint2
        assert float(text.text) == pytest.approx(abs(span.y if dimension.dxf.angle else span.x), abs=0.00501)
        shown.add(text.text)
    assert {
        f"{panel.base_width_m + 1e-9:.2f}"
        for panel in plan.panels
        if panel.founded and panel.role == "retaining"
    } <= shown


def test_the_pdf_has_the_same_sheets_and_flags_what_is_not_designed(written):
    plan, out = written
    pages = pypdf.PdfReader(out / "drawings.pdf").pages
    assert len(pages) == len(ezdxf.readfile(out / "walls.dxf").layouts) - 1
    assert [float(size) * 25.4 / 72 for size in pages[0].mediabox[2:]] == pytest.approx([841, 594], abs=0.01)
    text = " ".join(text for page in pages if "Plan and elevation" in (text := page.extract_text()))
    assert {panel.status for panel in plan.panels} == {"ok", "review", "unsolved", "no_data"}
    assert [panel.panel for panel in plan.panels if not panel.billed and f"{panel.panel} X" not in text] == []


def test_nothing_prints_under_1_8_mm_from_the_files_themselves(written):
    _, out = written
    heights_mm = []

    def measure(text, matrix, text_matrix, font, size):
        if text.strip():
            heights_mm.append(0.718 * size * math.hypot(*matrix[:2]) * 25.4 / 72)  # Helvetica's capitals

    for page in pypdf.PdfReader(out / "drawings.pdf").pages:
        page.extract_text(visitor_text=measure)
    assert min(heights_mm) == pytest.approx(1.8, abs=0.001)

    drawing = ezdxf.readfile(out / "walls.dxf")
    sheets = [layout for layout in drawing.layouts if layout.name != "Model"]
    heights_mm = [
        text.dxf.height for each in (*sheets, drawing.blocks["RW-FRAME"]) for text in each.query("TEXT")
    ]
    model = drawing.modelspace()
    texts = [
        (text.dxf.insert, text.dxf.height)
        for text in model.query("TEXT")
        if text.dxf.layer not in MODEL_ONLY_LAYERS
    ]
    texts += [
        (text.dxf.insert, text.dxf.char_height)
        for dimension in model.query("DIMENSION")
        for text in drawing.blocks[dimension.dxf.geometry].query("MTEXT")
    ]
    for viewport in (viewport for sheet in sheets for viewport in sheet.viewports()[1:]):
        left, bottom, right, top = viewport.get_modelspace_limits()
        heights_mm += [
            height * viewport.get_scale() for at, height in texts if left < at.x < right and bottom < at.y < top
        ]
    assert len(heights_mm) > len(texts)
    assert min(heights_mm) == pytest.approx(1.8, abs=0.001)


def test_a_long_road_is_split_into_files(tmp_path):
    settings = {"drawings.file_length_m": 200, "drawings.section_interval_m": 100, "slope.enabled": False}
    plan_on(tmp_path, hillside(35, 3), straight(440), settings, box=(-40, -50, 480, 50))
    flags = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    result = run(
        "plan",
        "--centreline",
        tmp_path / "road.geojson",
        "--terrain",
        tmp_path / "dem.tif",
        "--only",
        "dxf",
        "--out",
        tmp_path / "out",
        *flags,
    )
    assert result.exit_code == 0
    files = sorted((tmp_path / "out" / "drawings").iterdir())
    assert [file.name for file in files] == ["part-01_0+000_to_0+200.dxf", "part-02_0+200_to_0+440.dxf"]
    assert not ezdxf.readfile(files[1]).audit().errors


def test_a_road_with_no_walls_still_has_every_output(tmp_path):
    plan_on(tmp_path, lambda x, y: ROAD_LEVEL_M + 0 * x, straight(20), out=tmp_path / "out", only="all")
    assert len(list((tmp_path / "out").glob("[a-z]*"))) == 12
