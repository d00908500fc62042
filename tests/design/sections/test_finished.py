"""Earthwork, slips and drawings share one cross-section, so what each takes from it must agree."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    NO_BREAST,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    flat,
    hillside,
    plan_on,
    site_on,
    straight,
)

from roadwalls.design.sections.finished import finish_road
from roadwalls.outputs.views.cross_section import CrossSections


def one_section(folder, level, changes):
    plan = plan_on(folder, level, straight(8), {"slope.enabled": False, **changes}, only="json")
    terrain = site_on(folder).terrain
    return plan, finish_road(plan.corridor, terrain, plan.panels).cut_sections(np.array([4]), [[]])


def surface_m(section, level, offsets_m):
    """The road heads east, so an offset to the right is south."""
    return section.surface_m(offsets_m[None], level(4, -offsets_m)[None])[0]


def test_the_surface_of_a_box_cut(tmp_path):
    _, section = one_section(tmp_path, flat(4), NO_BREAST)
    offsets_m = np.linspace(-20, 20, 401)
    expected_m = ROAD_LEVEL_M + np.clip(np.abs(offsets_m) - WALL_LINE_M, 0, 4)
    assert surface_m(section, flat(4), offsets_m) == pytest.approx(expected_m, abs=1e-3)


def test_a_cut_starts_at_the_back_of_a_breast_walls_top(tmp_path):
    _, section = one_section(tmp_path, flat(4), {})
    back_m = WALL_LINE_M + 0.3 + (2.1 - 0.45) / 3 + 0.6
    *_, cut = section.slope_lines(0)
    assert cut[[0, -1]] == pytest.approx(
        np.array([(back_m, ROAD_LEVEL_M + 1.5), (back_m + 2.5, ROAD_LEVEL_M + 4)]), abs=1e-3
    )


@settings(max_examples=25)
@given(st.floats(0, 18), st.floats(-4, 1.5))
def test_what_is_measured_is_what_is_drawn_and_what_slips_are_tried_on(tmp_path_factory, slope_deg, drop_m):
    level = hillside(slope_deg, drop_m)
    assert_one_section(tmp_path_factory.mktemp("section"), level)


def test_a_shallow_fill_stops_at_the_ground(tmp_path):
    assert_one_section(tmp_path, flat(-0.15))


def assert_one_section(folder, level):
    plan, section = one_section(folder, level, NO_BREAST)
    assert not plan.panels

    offsets_m = np.linspace(-35, 35, 14_001)
    finished_m = surface_m(section, level, offsets_m)
    depth_m = level(4, -offsets_m) - finished_m
    stations = plan.sections_gdf().query("chainage_m == 4")
    for column, layer_m in (("cut_area_m2", depth_m), ("fill_area_m2", -depth_m)):
        assert stations[column].sum() == pytest.approx(
            np.maximum(layer_m, 0).sum() * 0.005, rel=0.005, abs=0.05
        )

    drawn = CrossSections(plan).cut(4)
    for line in (drawn.road, *drawn.slopes):
        inside = line[:-1] + np.diff(line, axis=0) / 2
        assert surface_m(section, level, inside[:, 0]) == pytest.approx(inside[:, 1], abs=1e-3)


def test_a_cut_in_soil_is_the_same_whether_or_not_rock_is_cut_with_it(tmp_path):
    rock = {"zone": [{"from": 16, "to": 24, "ground": {"rock_depth_m": 1}}]}
    plan = plan_on(tmp_path, flat(4), straight(24), {"slope.enabled": False, **rock}, only="json")
    road = finish_road(plan.corridor, site_on(tmp_path).terrain, plan.panels)
    alone, with_rock = (road.cut_sections(np.array(at), [[]] * len(at)) for at in ([4], [4, 20]))
    for own, shared in zip(alone.slope_lines(0), with_rock.slope_lines(0), strict=True):
        assert shared == pytest.approx(own, abs=1e-9)
