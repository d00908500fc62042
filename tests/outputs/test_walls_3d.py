"""walls_3d.dxf, read back by another program's reader and measured."""

from collections import Counter, defaultdict
from dataclasses import replace

import ezdxf
import numpy as np
import pyogrio
import pytest
from support import (
    ORIGIN,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    WALLS_ALONE,
    hillside,
    plan_on,
    retaining,
    straight,
)

from roadwalls.common.mesh import sweep
from roadwalls.common.progress import silent
from roadwalls.outputs import walls_3d
from roadwalls.outputs.walls_3d import solids_of

STRUCTURE = ("pcc_148_m3", "pcc_136_m3", "masonry_mortar_m3", "masonry_dry_m3", "bond_stones_m3", "rcc_m3")


def volume_m3(points, faces):
    """Returns the volume by the divergence theorem, negative if the faces point inward. The mesh must be closed."""
    edges = Counter(edge for face in faces for edge in zip(face, (*face[1:], face[0])))
    assert set(edges.values()) == {1}
    assert all((end, start) in edges for start, end in edges)
    triangles = [(face[0], *pair) for face in faces for pair in zip(face[1:], face[2:])]
    return np.linalg.det((points - points[0])[np.array(triangles)]).sum() / 6


def read_model(plan, folder):
    """Returns the drawing, and by panel each solid's layer, volume and points."""
    walls_3d.write(plan, folder, silent)
    drawing, solids = ezdxf.readfile(folder / "walls_3d.dxf"), defaultdict(list)
    for mesh in drawing.modelspace().query("POLYLINE"):
        if mesh.is_poly_face_mesh:
            points = np.array([each.dxf.location.xyz for each in mesh.vertices if each.dxf.flags == 192])
            faces = [
                tuple(place - 1 for corner in range(4) if (place := each.dxf.get(f"vtx{corner}")))
                for each in mesh.vertices
                if each.dxf.flags == 128
            ]
            assert (mesh.dxf.m_count, mesh.dxf.n_count) == (len(points), len(faces))
            name = mesh.get_xdata("ROADWALLS")[0].value
            solids[name].append((mesh.dxf.layer, volume_m3(points, faces), points))
    assert list(solids) == [panel.panel for panel in plan.panels if panel.billed]
    return drawing, solids


def structure_m3(panel):
    return sum(panel.quantities.get(key, 0) for key in STRUCTURE)


@pytest.mark.parametrize("way", [1, -1])
def test_an_l_shape_with_repeated_and_collinear_points_gives_a_closed_mesh_in_either_direction(way):
    outline = [(0, 0), (1, 0), (1, 0), (3, 0), (3, 1), (1, 1), (1, 4), (0, 4), (0, 0)]
    origins = np.array([(0, way * y, 0) for y in range(6)], float)
    points, faces = sweep(origins, np.array([(1.0, 0.0)] * 6), np.array([outline] * 6, float))
    assert len(points) == 14  # a prism keeps only its ends
    assert volume_m3(points, faces) == pytest.approx(6 * 5)
    ends_m2 = sum(np.linalg.norm(np.cross(*np.diff(points[list(f)], axis=0))) for f in faces if len(f) == 3) / 2
    assert ends_m2 == pytest.approx(2 * 6)  # so no triangle lies outside the L


@pytest.mark.parametrize("turn", [1, -1])
def test_masonry_on_a_hairpin_and_a_grade_has_its_measured_volume(tmp_path, turn):
    angles = np.linspace(0, 2.5, 80)
    line = np.column_stack([14 * np.sin(angles), turn * 14 * (1 - np.cos(angles)), ROAD_LEVEL_M + angles])
    plan = plan_on(
        tmp_path, lambda x, y: ROAD_LEVEL_M - 2.5 + 0 * y, line, WALLS_ALONE | {"walls.fill_slope": 4}
    )
    _, solids = read_model(plan, tmp_path)
    assert {panel.side for panel in plan.panels} == {"left", "right"}
    for panel in plan.panels:
        ((_, found_m3, _),) = solids[panel.panel]
        assert found_m3 == pytest.approx(structure_m3(panel), rel=0.005)


def test_the_top_follows_the_road_over_a_level_toe(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 3), straight(8, 0.05), WALLS_ALONE)
    drawing, solids = read_model(plan, tmp_path)
    ((layer, _, points),) = solids["R1-1"]
    along_m, across_m, level_m = (points - (*ORIGIN, 0)).T
    top = np.isclose(across_m, -WALL_LINE_M)
    assert layer == "WALL-CONVENTIONAL"
    assert level_m[top] == pytest.approx(ROAD_LEVEL_M - 0.15 + 0.05 * along_m[top], abs=1e-3)
    for end in (along_m == 0, along_m == 8):
        toe = end & (across_m == across_m[end].min())
        assert level_m[toe].min() == pytest.approx(plan.panels[0].toe_level_m, abs=1e-3)
    view = drawing.viewports.get("*Active")[0].dxf
    assert np.abs(points[:, :2] - (view.center.x, view.center.y)).max() < view.height / 2
    assert not drawing.audit().has_errors
    assert len(pyogrio.read_bounds(tmp_path / "walls_3d.dxf")[0]) == 2  # GDAL finds the centreline and the wall


def test_a_wall_that_runs_across_the_road_is_built_on_its_own_lines(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 3), straight(8), WALLS_ALONE)
    panel = plan.panels[0]
    batch, names = panel.founded.batch, ("top_points", "toe_points", "heel_points")
    mirrored = replace(batch, **{name: getattr(batch, name)[..., [1, 0, 2]] for name in names})
    across = replace(
        panel, role="return", founded=panel.founded._replace(batch=mirrored), cross_sections=range(0)
    )
    assert volume_m3(*solids_of(plan, across).body) == pytest.approx(structure_m3(panel), rel=1e-3)


def test_each_other_type_has_its_measured_volume(tmp_path):
    types = (
        "plain_concrete",
        "cantilever",
        "counterfort",
        "buttress",
        "gabion",
        "reinforced_soil",
        "diaphragm",
    )
    zones = [{"from": 8 * n, "to": 8 * n + 8, "walls.types": [name]} for n, name in enumerate(types)]
    work = {"type": "revetment", "side": "right", "offset_m": 12, "from": 0, "to": 8}
    plan = plan_on(tmp_path, hillside(25, 3.3), straight(56), WALLS_ALONE | {"zone": zones, "work": [work]})
    _, solids = read_model(plan, tmp_path)
    panels = {panel.type: panel for panel in plan.panels}
    assert set(panels) >= {*types, "revetment"}
    found_m3 = {name: sum(each[1] for each in solids[panel.panel]) for name, panel in panels.items()}
    billed = {name: panel.quantities for name, panel in panels.items()}
    assert found_m3["plain_concrete"] == pytest.approx(structure_m3(panels["plain_concrete"]), rel=1e-3)
    for name in ("cantilever", "counterfort", "buttress", "diaphragm"):
        concrete_m3 = billed[name]["rcc_m3"] + billed[name].get("pile_concrete_m3", 0)
        assert found_m3[name] == pytest.approx(concrete_m3, rel=1e-3), name
    assert len(solids[panels["counterfort"].panel]) == 1 + 3  # 8 m takes three ribs
    assert found_m3["revetment"] == pytest.approx(8 * 3 / np.cos(np.radians(25)) * 0.3, rel=1e-3)
    block = panels["reinforced_soil"]
    assert found_m3["reinforced_soil"] == pytest.approx(
        billed["reinforced_soil"]["facing_m2"] * block.base_width_m, rel=1e-3
    )
    # The top course is billed whole, though it is folded down to the road.
    assert 0.8 < found_m3["gabion"] / billed["gabion"]["gabion_m3"] < 1.001


def test_nailed_faces_and_foot_nails_match_their_quantities(tmp_path):
    plan = plan_on(tmp_path, hillside(36, 2.5), straight(16, 0.04))
    drawing, solids = read_model(plan, tmp_path)
    assert any(panel.foot_nails for panel in retaining(plan)) and any(panel.nailed for panel in plan.panels)
    for panel in plan.panels:
        measured_m3 = structure_m3(panel) + 0.1 * panel.quantities.get("sprayed_facing_m2", 0)
        assert sum(each[1] for each in solids[panel.panel]) == pytest.approx(measured_m3, rel=0.005)
    nails = drawing.modelspace().query("LINE[layer=='NAILS']")
    assert len(nails) == plan.totals.quantities["nail_heads"]
    lengths_m = [nail.dxf.start.distance(nail.dxf.end) for nail in nails]
    assert sum(lengths_m) == pytest.approx(plan.totals.quantities["nail_m"], abs=0.05)


def test_anchors_and_walings_match_their_quantities(tmp_path):
    plan = plan_on(tmp_path, hillside(25, 7), straight(8), WALLS_ALONE | {"walls.types": ["diaphragm"]})
    drawing, solids = read_model(plan, tmp_path)
    billed = plan.totals.quantities
    assert len(drawing.modelspace().query("LINE[layer=='ANCHORS']")) == billed["anchor_heads"] > 0
    found_m3 = sum(each[1] for each in solids["R1-1"])
    assert found_m3 == pytest.approx(billed["pile_concrete_m3"] + billed["rcc_m3"], rel=1e-3)


def test_an_unsolved_panel_is_drawn_as_a_line_and_not_a_solid(tmp_path):
    plan = plan_on(
        tmp_path,
        hillside(30, 14),
        straight(8),
        WALLS_ALONE | {"walls.types": ["conventional"], "zone": [{"side": "left", "wall": "forbid"}]},
    )
    drawing, solids = read_model(plan, tmp_path)
    lines = drawing.modelspace().query("POLYLINE[layer=='NOT-DESIGNED']")
    assert (len(lines), solids) == (len(plan.panels), {})
    assert lines[0].vertices[0].dxf.location.y == pytest.approx(ORIGIN[1] - WALL_LINE_M)
