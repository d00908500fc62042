import numpy as np
import pytest
from support import (
    NO_BREAST,
    hillside,
    plan_on,
    straight,
    total,
)


def test_placed_works(tmp_path):
    reach = {"from": 8, "to": 24, "side": "right"}
    works = [
        {**reach, "type": "check_wall", "offset_m": 16, "height_m": 1.5},
        {**reach, "type": "toe_wall", "offset_m": 14, "side": "left"},
        {**reach, "type": "riprap", "offset_m": 20, "width_m": 5},
        {**reach, "type": "revetment", "side": "left", "width_m": 1},
        {"from": 40, "to": 48, "side": "right", "type": "return_wall"},
    ]
    plan = plan_on(tmp_path, hillside(20, 0), straight(48), {"work": works, **NO_BREAST}, out=tmp_path / "out")
    by_type = {
        name: [p for p in plan.panels if name in (p.type, p.role)]
        for name in ("check_wall", "toe_wall", "riprap", "revetment", "return")
    }
    assert [sum(p.length_m for p in found) for found in by_type.values()] == pytest.approx([16, 16, 16, 16, 8])
    assert total(by_type["riprap"], "riprap_m3") == pytest.approx(
        16 * 5 / np.cos(np.radians(20)) * 0.5, rel=1e-3
    )
    assert total(by_type["revetment"], "revetment_m3") == pytest.approx(16 * 2**0.5 * 0.3, rel=1e-3)
    for panel in by_type["check_wall"] + by_type["toe_wall"]:
        assert all(check.ok for check in panel.checks)
        assert panel.foundation_depth_m >= 0.6 - 1e-6
        # Both face down the hill, which falls to the south.
        assert panel.founded.toe_line.xy[0, 1] < panel.founded.heel_line.xy[0, 1]
