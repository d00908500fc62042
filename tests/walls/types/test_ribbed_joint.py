"""Bending square to the joint of a ribbed wall's stem and base, against elastic plates."""

import numpy as np
import pytest
from plates import Plate, solve
from support import conditions, hillside, plan_on, retaining, straight

from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics.cantilever import built_in_edge
from roadwalls.outputs.views.estimate import bar_lines
from roadwalls.walls.registry import WALL_TYPES, catalogue

KA = np.tan(np.radians(28.5)) ** 2


def even(value):
    return lambda at_m: value + 0 * at_m


def design_of(name, height_m):
    designs = catalogue(WALL_TYPES[name], conditions(ground__bearing_kpa=300)).designs
    return next(design for design in designs if design.height_m == height_m)


def strength_knm(dims, layer, thickness_m):
    """IS 456's limit state, for M25 and Fe 500, over the load factor."""
    steel_mm2 = 250 * np.pi * dims[f"{layer}_bar_mm"] ** 2 / dims[f"{layer}_spacing_mm"]
    depth_mm = 1000 * thickness_m - 66
    return 435 * steel_mm2 * depth_mm * (1 - steel_mm2 * 500 / (25_000 * depth_mm)) / 1.5e6


def plates_of(design):
    """The stem, the heel and the toe, with traffic behind the wall and none over its heel."""
    d = design.dims
    stem_m, back_m = d["height_m"] - d["slab_m"], d["toe_m"] + d["stem_m"]
    toe_kpa, heel_kpa = design.kind.loadings(d, design.conditions)[0].base.pressures_kpa

    def up_kpa(x_m):
        return toe_kpa + (heel_kpa - toe_kpa) * x_m / d["base_width_m"] - 25 * d["slab_m"]

    behind = design.kind.name == "counterfort"
    return [
        Plate(stem_m, lambda z: d["stem_m"] + (0.25 - d["stem_m"]) * z / stem_m, lambda z: KA * (18 * (stem_m - z) + 21.6)),
        Plate(d["base_width_m"] - back_m, even(d["slab_m"]), lambda x: up_kpa(back_m + x) - 18 * stem_m, behind),
        Plate(d["toe_m"], even(d["slab_m"]), lambda x: -up_kpa(d["toe_m"] - x), not behind),
    ]  # fmt: skip


def test_the_plate_solver_gives_the_known_figure_for_a_long_clamped_plate():
    found = solve([Plate(12, even(1), even(1))], 3, fixed_joint=True)
    assert found.joint_knm / 9 == pytest.approx(0.057, rel=0.02)


@pytest.mark.parametrize("width_m", [0.5, 1, 2, 4, 12])
def test_a_built_in_edge_bounds_a_plate_of_any_width(width_m):
    plate = solve([Plate(width_m, even(1), even(10))], 3, overhang=0.408, fixed_joint=True)
    found = built_in_edge(10, 3, 0, width_m)
    assert 0.99 * plate.joint_knm <= found.moment_knm <= 1.5 * plate.joint_knm
    assert 0.95 * plate.joint_kn <= found.shear_kn <= 1.1 * plate.joint_kn


def test_a_built_in_edge_refuses_a_negative_load():
    with pytest.raises(OutOfRangeError):
        built_in_edge(-1, 3, 0.3, 5)


@pytest.mark.parametrize("name", ["counterfort", "buttress"])
@pytest.mark.parametrize("height_m", [6, 8, 10, 12])
def test_the_upright_bars_resist_what_three_joined_plates_give(name, height_m):
    design = design_of(name, height_m)
    d, plates = design.dims, plates_of(design)
    stem = solve(plates, 3, overhang=0.408)
    assert design.ok
    assert stem.joint_knm <= strength_knm(d, "stem_foot", d["stem_m"])
    assert stem.reverse_knm <= strength_knm(d, "stem_upright", 0.25)
    slabs = design.kind.slabs(d, design.kind.loadings(d, design.conditions), design.conditions)
    taken = next(slab for slab in slabs if slab.layer == "stem_foot").actions["static"]
    assert stem.joint_knm <= taken.moment_knm <= 1.6 * stem.joint_knm
    assert solve(plates, 3 - d["rib_m"]).joint_kn <= taken.shear_kn


@pytest.mark.parametrize("name", ["counterfort", "buttress"])
@pytest.mark.parametrize("height_m", [6, 10])
def test_the_cross_bars_resist_what_the_ribbed_base_takes_at_the_stem(name, height_m):
    design = design_of(name, height_m)
    d, (stem, heel, toe) = design.dims, plates_of(design)
    # A positive moment puts a heel's underside in tension, and a toe's top.
    order, layers = (
        ([heel, stem, toe], ("bottom", "top")) if heel.ribbed else ([toe, stem, heel], ("top", "bottom"))
    )
    for fixed in (True, False):
        found = solve(order, 3, overhang=0.408, fixed_joint=fixed)
        assert found.joint_knm <= strength_knm(d, layers[0], d["slab_m"])
        assert found.reverse_knm <= strength_knm(d, layers[1], d["slab_m"])


@pytest.mark.parametrize("name", ["counterfort", "buttress"])
def test_the_bars_at_the_stems_foot_are_scheduled_and_drawn(tmp_path, name):
    settings = {"walls.types": [name], "ground.bearing_kpa": 300, "slope.enabled": False}
    panel = retaining(plan_on(tmp_path, hillside(10, 7), straight(16), settings))[0]
    design = panel.founded.design
    (bar,) = (bar for bar in bar_lines(panel) if bar.mark == "S5")
    assert bar.number == int(7900 / bar.spacing_mm) + 1
    assert bar.legs_m[1] > design.dims["slab_m"] + 1
    (piece,) = (
        piece
        for piece in design.kind.pieces(design.dims, design.height_m, design.conditions)
        if piece.label.startswith("S5")
    )
    assert f"{bar.diameter_mm:g} at {bar.spacing_mm:g}" in piece.label
    assert piece.points[:, 1].max() == pytest.approx(bar.legs_m[1] + 0.05)
