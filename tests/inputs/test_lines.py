"""Centrelines from CAD and GIS files."""

import ezdxf
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ORIGIN, hillside, plan_on, straight, write_dem, write_lines

import roadwalls
from roadwalls.inputs.centreline import join_order, walk
from roadwalls.inputs.inspection import inspect_file
from roadwalls.settings.inputs import Inputs


def drawn(tmp_path, draw, units=6):
    drawing = ezdxf.new(units=units)
    draw(drawing.modelspace())
    drawing.saveas(tmp_path / "a.dxf")
    return tmp_path / "a.dxf"


def chain(space):
    space.add_line((50, 20), (0, 20))
    space.add_line((0, 0), (50, 0))
    space.add_arc((50, 10), 10, -90, 90)


def mirrored(space):
    space.add_lwpolyline([(0, 0, 0), (-50, 0, -1), (-50, 20, 0)], "xyb", dxfattribs={"extrusion": (0, 0, -1)})
    space.add_line((50, 20), (0, 20))


def spline(space):
    space.add_line((0, 0), (50, 0))
    space.add_spline().apply_construction_tool(ezdxf.math.rational_bspline_from_arc((50, 10), 10, -90, 90))
    space.add_polyline3d([(50, 20, 0), (0, 20, 0)])


HAIRPIN = [(0, 0, 0), (50, 0, 1), (50, 20, 0), (0, 20, 0)]


@pytest.mark.parametrize(("units", "size_m"), [(6, 1), (2, 0.3048)])
@pytest.mark.parametrize(
    "draw",
    [
        chain,
        mirrored,
        spline,
        lambda s: s.add_lwpolyline(HAIRPIN, "xyb"),
        lambda s: s.add_polyline2d(HAIRPIN, format="xyb"),
    ],
)
def test_a_hairpin_however_it_is_drawn(tmp_path, draw, units, size_m):
    (line,) = inspect_file(drawn(tmp_path, draw, units), Inputs())["alignments"]
    assert [line["length_m"], *line["end"]] == pytest.approx(
        np.array([100 + 10 * np.pi, 0, 20]) * size_m, abs=2e-3
    )


def test_layers_are_listed_and_a_template_unit_is_overruled_with_a_warning(tmp_path):
    def draw(space):
        space.add_polyline3d(np.array(straight(24)) + np.append(ORIGIN, 0), dxfattribs={"layer": "Road"})
        space.add_line((0, 0), (5, 5), dxfattribs={"layer": "Kerb"})

    files = {
        "centreline": drawn(tmp_path, draw, units=4),
        "terrain": write_dem(tmp_path / "dem.tif", hillside(30, 2)),
    }
    with pytest.raises(roadwalls.InputError, match="one of: 'Road', 'Kerb'"):
        roadwalls.plan(**files)
    plan = roadwalls.plan(**files, settings={"inputs.layer": "ROAD"})
    assert plan.length_m == pytest.approx(24)
    assert any("says millimetres, which does not fit" in warning for warning in plan.warnings)


@given(st.permutations(range(6)), st.lists(st.booleans(), min_size=6, max_size=6))
def test_shuffled_and_reversed_parts_are_joined(order, backward):
    parts = [
        np.array([(10.0 * i + 0.1, 0), (10 * i + 10, 0)])[:: -1 if flip else 1]
        for i, flip in zip(order, backward)
    ]
    x = np.concatenate([walk(parts, step) for step in join_order(parts, 0.5, str)])[:, 0]
    assert len(x) == 12
    assert abs(np.sign(np.diff(x)).sum()) == 11


@pytest.mark.parametrize(
    ("other", "said"),
    [([(30, 0), (30, 9)], r"branch at \(500030.00"), ([(53, 0), (70, 0)], r"gap of 3.00 m from \(500050.00")],
)
def test_a_branch_or_a_gap_is_reported_with_its_position(tmp_path, other, said):
    line = write_lines(tmp_path / "a.geojson", [(0, 0), (50, 0)], other)
    with pytest.raises(roadwalls.InputError, match=said):
        roadwalls.plan(centreline=line, terrain=write_dem(tmp_path / "dem.tif", hillside(30, 2)))


def test_a_range_is_planned_alone(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 2), settings={"road.from": "0+016", "road.to": 40})
    assert (plan.length_m, plan.panels[0].from_m, plan.panels[-1].to_m) == (24, 16, 40)
