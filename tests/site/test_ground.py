"""Ground of several layers, from the project's settings to the plan."""

import json

import numpy as np
import pytest
from support import (
    ROAD_LEVEL_M,
    WALLS_ALONE,
    conditions,
    flat,
    hillside,
    plan_cut,
    plan_on,
    retaining,
    rising,
    straight,
)

from roadwalls.errors import InputError
from roadwalls.walls.types.breast import hillside_conditions

ROCK = {"class": "rock"}
FIRM = {"phi_deg": 36, "cohesion_kpa": 15, "gamma_kn_m3": 20, "bearing_kpa": 300}
WEAK = {"phi_deg": 24, "cohesion_kpa": 6, "gamma_kn_m3": 18, "bearing_kpa": 150}


def cut_and_fill(x, y):
    return ROAD_LEVEL_M + 0.5 + np.tan(np.radians(32)) * y


def three_layers(middle):
    return [{"thickness_m": 1.5, **FIRM}, {"thickness_m": 2.5, **middle}, ROCK]


def test_rock_depth_is_a_short_way_to_give_two_layers():
    short = conditions(ground__rock_depth_m=3, ground__cohesion_kpa=9).profile
    assert short == conditions(ground__layer=[{"thickness_m": 3, "cohesion_kpa": 9}, ROCK]).profile


def test_a_base_is_checked_on_the_weakest_soil_wherever_it_lies():
    found = conditions(ground__layer=three_layers(WEAK))
    assert [layer.depth_m for layer in found.profile.layers] == [0, 1.5, 4]
    assert (found.ground.phi_deg, found.ground.cohesion_kpa, found.limit("bearing", "static")) == (24, 6, 150)


def test_the_friction_on_a_breast_wall_is_that_of_the_weakest_soil():
    assert hillside_conditions(conditions(ground__layer=three_layers(WEAK)), 20).fill.delta_deg == 24 * 2 / 3


def test_a_layer_split_in_two_gives_the_same_plan(tmp_path):
    whole, split = (
        plan_on(tmp_path, cut_and_fill, straight(16), {"ground.layer": layers})
        for layers in ([{"thickness_m": 4, **FIRM}, ROCK], three_layers(FIRM))
    )
    assert whole.panels and whole.cuts
    assert split.totals.quantities == whole.totals.quantities
    for one, other in zip(whole.cuts, split.cuts, strict=True):
        assert other.slope.static.factor == pytest.approx(one.slope.static.factor, rel=0.002)


def test_a_weak_middle_layer_costs_more_and_is_shown_in_the_outputs(tmp_path):
    firm = plan_on(tmp_path, cut_and_fill, straight(16), {"ground.layer": three_layers(FIRM)})
    out = tmp_path / "out"
    weak = plan_on(
        tmp_path, cut_and_fill, straight(16), {"ground.layer": three_layers(WEAK)}, out=out, only="all"
    )
    assert weak.totals.cost + weak.totals.allowance > 1.1 * firm.totals.cost
    assert "from 1.5 m down (φ 24°, c 6 kPa" in weak.assumptions["Ground"]
    assert "from 1.5 m down" in (out / "report.html").read_text("utf-8")
    # The settings in plan.json are a project that gives the same plan.
    stored = json.loads((out / "plan.json").read_text())["settings"]["ground"]
    again = plan_on(tmp_path, cut_and_fill, straight(16), {"ground": stored})
    assert again.totals.cost == weak.totals.cost


def test_a_slip_runs_along_the_top_of_a_stronger_soil(tmp_path):
    """A thin sand on firm soil is an infinite slope, whose factor is tan φ / tan β. Its ends add a little."""
    layers = [
        {"thickness_m": 0.8, "phi_deg": 30, "cohesion_kpa": 0},
        {"thickness_m": 9, "cohesion_kpa": 60},
        ROCK,
    ]
    plan = plan_cut(tmp_path, rising(28, 1), {"ground.layer": layers, "slope.design": False})
    infinite_slope = np.tan(np.radians(30)) / np.tan(np.radians(28))
    assert infinite_slope <= plan.cuts[0].slope.static.untouched < 1.1 * infinite_slope


def test_cut_and_excavation_are_measured_by_class(tmp_path):
    """A box cut 6 m deep: the lowest 2 m is rock at 0.25H:1V, under 4 m of soil at 1H:1V."""
    settings = {**WALLS_ALONE, "ground.layer": three_layers(WEAK)}
    earthwork = plan_on(tmp_path, flat(6), straight(8), settings).totals.earthwork
    assert earthwork["cut_rock_m3"] == pytest.approx(8 * 2 * (7.45 + 0.5), rel=0.01)
    assert earthwork["cut_soil_m3"] == pytest.approx(8 * 4 * (8.45 + 4), rel=0.01)
    thin = [{"thickness_m": 0.2, **FIRM}, {"thickness_m": 0.3, **FIRM}, ROCK]
    (wall,) = retaining(plan_on(tmp_path, hillside(30, 3), straight(8), {**WALLS_ALONE, "ground.layer": thin}))
    assert wall.quantities["excavation_rock_m3"] > wall.quantities["excavation_soil_m3"] > 0


def test_a_zone_replaces_the_layers_or_gives_its_own(tmp_path):
    def ground_at(plan, chainage_m):
        return [
            each.class_name
            for each in plan.corridor.sides["left"].stretch_at(chainage_m).conditions.profile.materials
        ]

    zone = {"from": 8, "ground": ROCK}
    plan = plan_on(tmp_path, flat(0), straight(16), {"ground.layer": three_layers(WEAK), "zone": [zone]})
    assert (ground_at(plan, 2), ground_at(plan, 12)) == (["soil", "soil", "rock"], ["rock"])
    zone = {"from": 8, "ground": {"layer": three_layers(WEAK)}}
    plan = plan_on(tmp_path, flat(0), straight(16), {"ground": {**ROCK, "bearing_kpa": 900}, "zone": [zone]})
    assert (ground_at(plan, 2), ground_at(plan, 12)) == (["rock"], ["soil", "soil", "rock"])


@pytest.mark.parametrize(
    ("ground", "words"),
    [
        ({"layer": [FIRM, ROCK]}, "layer 1 needs thickness_m"),
        ({"layer": [{"thickness_m": 1, **ROCK}, FIRM]}, "layer 2 is soil under rock"),
        ({"layer": three_layers(WEAK), "phi_deg": 30}, "leave out phi_deg"),
        ({"layer": three_layers(WEAK), "rock_depth_m": 2}, "leave out rock_depth_m"),
        ({"layer": three_layers(WEAK), "class": "rock"}, "first layer is soil"),
        (
            {"layer": [{"thickness_m": 1}, {**ROCK, "bearing_kpa": 150}]},
            "layer 2 is rock, but its bearing_kpa of 150",
        ),
        ({"layer": [{"thickness_m": 1}] * 13}, "limit of 12"),
    ],
)
def test_layers_that_contradict_themselves_are_refused(tmp_path, ground, words):
    with pytest.raises(InputError, match=words):
        plan_on(tmp_path, flat(0), straight(8), {"ground": ground})
