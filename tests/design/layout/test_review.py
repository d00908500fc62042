import numpy as np
from support import (
    ROAD_LEVEL_M,
    flat,
    hillside,
    plan_on,
    retaining,
    straight,
)


def test_steep_ground_and_wet_ground_need_review(tmp_path):
    assert "steeper than its φ" in retaining(plan_on(tmp_path, hillside(36, 2)))[0].notes[0]
    wet = retaining(plan_on(tmp_path, hillside(20, 2.6), settings={"ground.wet": True}))[0]
    assert (wet.status, wet.masonry) == ("review", "mortar")
    assert wet.quantities["weep_holes"] > 0


def hairpin(radius_m, rise_m):
    turn = np.linspace(-np.pi / 2, np.pi / 2, 40)
    bend = np.column_stack(
        [
            60 + radius_m * np.cos(turn),
            radius_m * (1 + np.sin(turn)),
            ROAD_LEVEL_M + rise_m * (turn / np.pi + 0.5),
        ]
    )
    return [(0, 0, ROAD_LEVEL_M), *bend, (0, 2 * radius_m, ROAD_LEVEL_M + rise_m)]


def test_a_wall_on_another_leg_and_a_tight_bend_need_review(tmp_path):
    plan = plan_on(tmp_path, hillside(20, 2), hairpin(4, 5), {"zone": [{"side": "left", "wall": "force"}]})
    notes = " ".join(note for p in plan.panels for note in p.notes)
    assert "on another leg" in notes
    assert "tighter than the wall's offset" in notes
    assert min(value for p in plan.panels for value in p.quantities.values()) >= 0
    assert max(p.length_m for p in plan.panels) <= 8.001


def test_walls_whose_heels_meet_are_for_review(tmp_path):
    plan = plan_on(tmp_path, flat(-6.5), straight(16), {"walls.types": ["cantilever"]})
    assert {(panel.status, "heel meets" in " ".join(panel.notes)) for panel in plan.panels} == {
        ("review", True)
    }
