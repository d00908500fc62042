import numpy as np
import pytest
from support import (
    ORIGIN,
    hillside,
    plan_on,
    straight,
)

from roadwalls.outputs.views.contours import contours_near


def test_contours_of_a_plane_lie_at_their_levels_near_the_road(tmp_path):
    level = hillside(30, 2)
    plan = plan_on(tmp_path, level, straight(96), box=(-100, -100, 200, 100))
    contours = contours_near(plan, 0, plan.corridor.last_cross_section, 5.0)
    # The plane rises 34.6 m in the 60 m that are drawn each side, from 1,000.0 m on the centreline.
    assert sorted({contour.level_m for contour in contours}) == list(range(970, 1031, 5))
    for contour in contours:
        x, y = (contour.points - ORIGIN).T
        assert level(x, y) == pytest.approx(np.full(len(x), contour.level_m), abs=0.002)
