import numpy as np
import pytest
from support import (
    hillside,
    plan_on,
    straight,
)

from roadwalls.outputs.views.cross_section import CrossSections
from roadwalls.results.panel import governing_cross_section


def test_each_panel_is_shown_where_it_was_checked_on_the_ground_that_is_there(tmp_path):
    def level(x, y):
        return hillside(30, 2.5)(x, y) - 1.5 * np.exp(-(((x - 10) / 3) ** 2))

    plan = plan_on(tmp_path, level, straight(24), cell=0.25)
    assert {governing_cross_section(panel) % 4 for panel in plan.panels} > {0}
    sections = CrossSections(plan)
    for panel in plan.panels:
        section = sections.cut(governing_cross_section(panel), focus=panel)
        offsets_m, ground_m = section.ground.T
        assert ground_m == pytest.approx(level(section.chainage_m, -offsets_m), abs=0.01)
        assert panel.panel in [slip.panel for slip in section.slips]
        if panel.nailed:
            (face,) = section.nailed
            assert face.crest == pytest.approx(panel.cut.worst.face[-1], abs=1e-3)
            nails = [piece.points for piece in face.pieces if piece.material == "nail"]
            assert np.array(nails) == pytest.approx(
                np.array([each[:2] for each in panel.slope.supports]), abs=1e-3
            )
            continue
        (wall,) = (wall for wall in section.walls if wall.panel is panel)
        assert wall.front_top[1] - wall.toe[1] == pytest.approx(panel.height_m)
        assert np.array([wall.toe, wall.heel]) == pytest.approx(
            np.array([panel.founded.section.toe, panel.founded.section.heel])
        )
