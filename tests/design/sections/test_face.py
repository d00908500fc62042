import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import NO_BREAST, flat, plan_on, site_on, straight

from roadwalls.design.sections.face import FAR_M, face_levels_m, lay_out_face
from roadwalls.design.sections.finished import finish_road
from roadwalls.design.sections.half import measure_areas, shape_halves
from roadwalls.results.cuts import FaceShape

RUN_M = np.arange(0, 30.01, 0.25)[None]


def levels_m(ground_m, rock_depth_m, shape):
    face = lay_out_face(RUN_M, ground_m + 0 * RUN_M, np.zeros((1, 1)), np.full((1, 1), rock_depth_m), shape)
    return face_levels_m(face, RUN_M)[0]


def test_a_face_changes_slope_at_the_top_of_the_rock_and_steps_back_at_each_bench():
    """Level ground 15 m up, with rock 7 m down. Benches are 1.5 m wide, every 6 m."""
    corners = np.array([(0, 0), (1.5, 6), (3, 6), (3.5, 8), (7.5, 12), (9, 12), (12, 15)])
    below_crest = RUN_M[0] <= 12
    found = levels_m(15, 7, FaceShape(1, 0.25, bench_width_m=1.5, bench_height_m=6))
    assert found[below_crest] == pytest.approx(np.interp(RUN_M[0, below_crest], *corners.T))


@given(
    st.floats(1, 12), st.floats(0, 0.5), st.floats(0, 15) | st.just(FAR_M), st.floats(0.5, 3), st.floats(2, 8)
)
def test_benches_never_make_a_face_higher_or_let_it_fall(depth_m, rise, rock_depth_m, width_m, height_m):
    ground_m = depth_m + rise * RUN_M
    plain, benched = (
        levels_m(ground_m, rock_depth_m, FaceShape(1, 0.25, each, height_m)) for each in (0, width_m)
    )
    in_ground = benched < ground_m[0]
    assert (np.diff(benched) >= -1e-9).all()
    if (
        rise == 0 or rock_depth_m == FAR_M
    ):  # on a hillside, a benched face stays longer in rock, and so may catch up
        assert (benched <= plain + 1e-9)[in_ground].all()


def test_the_earthwork_of_a_benched_face_is_measured(tmp_path):
    """A cut 10 m deep at 1H:1V. A 2 m bench at 6 m adds 2 m × 4 m."""
    plan = plan_on(tmp_path, flat(10), straight(8), {"slope.enabled": False, **NO_BREAST})
    half = finish_road(plan.corridor, site_on(tmp_path).terrain, []).cut_halves(
        plan.corridor.sides["left"], np.array([4])
    )
    benched = shape_halves(half.natural, half.slopes.with_face(bench_width_m=2, bench_height_m=6), half.wall)
    assert measure_areas(benched).area_m2[0] - measure_areas(half).area_m2[0] == pytest.approx(8)
