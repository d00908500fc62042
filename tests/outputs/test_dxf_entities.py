"""Compares the entities that we write as text with those that ezdxf writes for the same shapes."""

from itertools import chain

import ezdxf
import pytest
from ezdxf.enums import TextEntityAlignment

from roadwalls.common.box import Box
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Insert
from roadwalls.outputs.drawing.files.dxf_volume import DxfDocument
from roadwalls.outputs.drawing.sheet import Sheet, View

TRIANGLE = [(500_000.1234, 0), (500_001, 1), (500_002, 5)]
HANDLE, OWNER = 5, 330
DIMENSIONS = [((10, 20), (13.005, 21), 25, False), ((11, 24), (10, 20), 7, True), ((3, 9), (2.9, 8), 1, False)]


def entities_in(path):
    """Returns each entity as its tags, just as the file has them."""
    lines, entities = path.read_text("utf-8").splitlines(), []
    for code, value in zip(map(int, lines[::2]), lines[1::2]):
        if code == 0:
            entities.append([])
        entities[-1].append((code, value))
    return entities


def owned_by(entities, block):
    """Returns the tags of a block's entities in order, without handles or the names of dimensions' blocks."""

    def plain(code, value):
        try:
            return value if code == 1 else round(float(value), 8)
        except ValueError:
            return "*D" if value.startswith("*D") else value

    return [
        [(code, plain(code, value)) for code, value in tags if code not in (HANDLE, OWNER)]
        for tags in entities
        if (OWNER, block.block_record_handle) in tags and tags[0][1] not in ("VIEWPORT", "LAYOUT")
    ]


def our_shapes(scale):
    canvas = Canvas(scale)
    canvas.line("WALL-TOE", TRIANGLE[:2])
    canvas.fill("dry", TRIANGLE)
    canvas.text("सड़क {0} %%u ^", 1, 2)
    canvas.text("0", 1, 2, 0.5, angle_deg=90)
    canvas.text("  0", 1, 2, 1.0, angle_deg=-12.5)
    canvas.shapes.append(Insert("MARK", Canvas(PAPER), 1.5, 2.5, 30))
    return canvas


def add_their_shapes(space, mm):
    space.add_line(*TRIANGLE[:2], dxfattribs={"layer": "WALL-TOE", "ltscale": mm})
    hatch = space.add_hatch(color=256, dxfattribs={"layer": "WALL-HATCH"})
    hatch.dxf.update({"solid_fill": 0, "pattern_type": 1, "pattern_name": "BRICK", "pattern_scale": 0.15 * mm})
    origin = (500_000.12, 0)
    hatch.set_pattern_definition([[0, origin, (0, mm), []], [90, origin, (-mm, mm), [mm, -mm]]])
    hatch.paths.add_polyline_path(TRIANGLE)
    space.add_lwpolyline(TRIANGLE, close=True, dxfattribs={"layer": "WALL-OUTLINE"})
    for text, align, angle_deg in (
        ("सड़क {0} %%%%%%u ^ ", "LEFT", 0),
        ("0", "CENTER", 90),
        ("  0", "RIGHT", -12.5),
    ):
        space.add_text(
            text, height=2.1 * mm, rotation=angle_deg, dxfattribs={"layer": "TEXT", "style": "RW-TEXT"}
        ).set_placement((1, 2), align=TextEntityAlignment[f"MIDDLE_{align}"])
    space.add_blockref("MARK", (1.5, 2.5), dxfattribs={"rotation": 30, "layer": "TEXT"})


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    path, drawing, model = tmp_path_factory.mktemp("dxf") / "ours.dxf", DxfDocument(), our_shapes(250)
    for dimension in DIMENSIONS:
        model.dimension(*dimension)
    drawing.draw(model)
    for tab in ("01", "02"):  # one layout's entities go with the model's, and the others' among the blocks
        sheet = Sheet("A3", "Plan", "1:250", canvas=our_shapes(PAPER), tab=tab)
        drawing.add_sheet(sheet, [View(model, Box(0, 0, 90, 90), (0, 0), 250)])
    drawing.save(path, model)
    return path


def test_our_tags_are_those_of_ezdxf(ours, tmp_path):
    drawing = ezdxf.readfile(ours)
    model = drawing.modelspace()
    mine = [
        model,
        *map(drawing.layout, ("01", "02")),
        *(each.get_geometry_block() for each in model.query("DIMENSION")),
    ]
    expected = [owned_by(entities_in(ours), block) for block in mine]

    for space, mm in zip(mine, (0.25, 1, 1)):
        space.delete_all_entities()
        add_their_shapes(space, mm)
    # As read back, the style holds defaults that we never set.
    for default in ("dimclrd", "dimclre", "dimclrt", "dimlwd", "dimlwe", "dimrnd", "dimtfillclr"):
        drawing.dimstyles.get("RW-1-250").dxf.discard(default)
    for first, second, at, vertical in DIMENSIONS:
        low, high = sorted((first, second), key=lambda point: point[vertical])
        base, high = (at, low[1]) if vertical else (low[0], at), (high[0] + 1e-7, high[1] + 1e-7)
        model.add_linear_dim(
            base, low, high, angle=90 * vertical, dimstyle="RW-1-250", dxfattribs={"layer": "DIMENSION"}
        ).render()
    drawing.saveas(tmp_path / "theirs.dxf")
    theirs = [*mine[:3], *(each.get_geometry_block() for each in model.query("DIMENSION"))]
    found = [owned_by(entities_in(tmp_path / "theirs.dxf"), block) for block in theirs]
    assert [len(entities) for entities in found] == [12, 9, 9, 11, 11, 11]
    for their_tags, our_tags in zip(chain(*found), chain(*expected), strict=True):
        assert our_tags == their_tags


def test_handles_are_unique_and_below_handseed_and_every_owner_exists(ours):
    header, *entities = entities_in(ours)
    handles = [value for tags in entities for code, value in tags if code in (HANDLE, 105)]
    assert len(handles) == len(set(handles))
    assert max(int(handle, 16) for handle in handles) < int(dict(header)[HANDLE], 16)
    assert {value for tags in entities for code, value in tags if code == OWNER} <= {*handles, "0"}
    (table,) = (dict(tags) for tags in entities if tags[:2] == [(0, "TABLE"), (2, "BLOCK_RECORD")])
    records = [dict(tags) for tags in entities if tags[0] == (0, "BLOCK_RECORD")]
    assert [record[OWNER] for record in records] == [table[HANDLE]] * int(table[70])
    assert {dict(tags)[OWNER] for tags in entities if tags[0] == (0, "BLOCK")} == {
        each[HANDLE] for each in records
    }
    audit = ezdxf.readfile(ours).audit()
    assert (audit.errors, audit.fixes) == ([], [])
