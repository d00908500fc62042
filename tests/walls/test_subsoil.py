"""Computed bearing, settlement and tilt, from the settings to the printed calculation."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import conditions, hillside, plan_on, retaining, run, straight

from roadwalls.errors import InputError
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.rigid_body import resolve
from roadwalls.outputs.views.calculations.panel import design_tables
from roadwalls.results.sources import resolved_settings
from roadwalls.settings.project import Settings
from roadwalls.walls.conditions import conditions_of
from roadwalls.walls.families.bearing import LoadedBase, with_subsoil
from roadwalls.walls.registry import FOOTED_TYPES, catalogue

SOIL = {"bearing_method": "IS 6403", "phi_deg": 36, "cohesion_kpa": 8, "gamma_kn_m3": 19}
TESTED = {f"ground.{name}": value for name, value in SOIL.items()}
PHI_30 = TESTED | {"ground.phi_deg": 30, "ground.shear_failure": "general"}
LEVEL = {"foundation.level_in_front": True}


def values(settings, vertical_kn=300.0, lean_deg=15.0, offset_m=0.25, **changes):
    """The check values of a 3 m base under a 5 m wall."""
    force = Force(
        "", LoadKind.WALL_WEIGHT, vertical_kn * np.tan(np.radians(lean_deg)), vertical_kn, 1.5 - offset_m, 0.0
    )
    base = LoadedBase(LoadCombination("", "static"), resolve([force], (3.0, 0.0)), 3.0, 5.0)
    return with_subsoil({"bearing": np.zeros(())}, base, replace(conditions(**settings), **changes))


def options(settings):
    return [f"--set={name}={str(value).lower()}" for name, value in settings.items()]


# B' = 2.5 m under 120 kPa; Nc 30.14, Nq 18.40, Nγ 22.40; ic = iq = 25/36, iγ = 1/4; 0.8 m of cover.
COHESION_KPA, WEIGHT_KPA = 8 * 30.14 * 25 / 36, 1.25 * 19 * 22.40 / 4


@pytest.mark.parametrize(
    ("settings", "factor"),
    [
        ({}, (COHESION_KPA + WEIGHT_KPA) / 120),
        (LEVEL, (COHESION_KPA + 15.2 * 17.4 * 25 / 36 + WEIGHT_KPA) / (120 - 15.2)),
        ({"ground.water_depth_m": 6.25}, (COHESION_KPA + 0.75 * WEIGHT_KPA) / 120),
        ({"ground.wet": True}, (COHESION_KPA + 0.5 * WEIGHT_KPA) / 120),
        (LEVEL | {"ground.water_depth_m": 2}, (COHESION_KPA + 7.352 * 17.4 * 25 / 36 + WEIGHT_KPA / 2) / 112.648),
        # φ' = 21.05°: Nc 15.87, Nγ 6.24.
        ({"ground.shear_failure": "local"}, (16 / 3 * 15.87 * 25 / 36 + 1.25 * 19 * 6.24 / 4) / 120),
        ({"ground.shear_failure": "auto"}, (0.25 * 300.4 + 0.75 * 95.8) / 120),
    ],
)  # fmt: skip
def test_the_factor_agrees_with_a_calculation_by_hand(settings, factor):
    assert values(PHI_30 | settings)["bearing_capacity"] == pytest.approx(factor, rel=2e-3)


def test_cover_that_is_not_known_is_not_counted():
    assert values(PHI_30 | LEVEL, known_cover_m=0.0) == values(PHI_30)


@pytest.mark.parametrize(
    ("rock", "soil_m"), [({}, 12), ({"ground.rock_depth_m": 3.3}, 2.5), ({"ground.rock_depth_m": 0.5}, 0)]
)
def test_settlement_and_tilt_by_a_modulus_have_closed_forms(rock, soil_m):
    found = values({"ground.modulus_mpa": 20, **rock})
    assert found["settlement"] == pytest.approx(300 / 20 * np.log(1 + soil_m / 2.5), rel=0.01)
    assert found["tilt"] == pytest.approx(16 * 0.91 * 75 / (np.pi * 20 * 9))


def test_houghs_layers_are_fine_enough():
    depth_m = (np.arange(120_000) + 0.5) / 10_000
    expected_mm = np.log10(1 + 300 / (2.5 + depth_m) / (19 * depth_m)).sum() / 10 / 75
    assert values({"ground.bearing_index": 75})["settlement"] == pytest.approx(expected_mm, rel=0.025)


@pytest.mark.parametrize("loads", [{"vertical_kn": -10.0}, {"offset_m": 1.6}])
def test_a_wall_that_floats_or_topples_fails(loads):
    found = values(TESTED | LEVEL | {"ground.bearing_index": 75}, **loads)
    assert found == {"bearing_capacity": 0, "settlement": np.inf, "tilt": np.inf}


@pytest.mark.parametrize("seed", range(25))
def test_worse_ground_or_a_worse_load_never_helps(seed):
    random = np.random.default_rng(seed)
    ranges = {
        "phi_deg": (15, 48), "cohesion_kpa": (0, 40), "gamma_kn_m3": (15, 22), "water_depth_m": (3, 9), "bearing_index": (30, 200),
    }  # fmt: skip
    ground = {f"ground.{name}": random.uniform(*ends) for name, ends in ranges.items()}
    settings = TESTED | ground | {"foundation.level_in_front": bool(seed % 2)}
    load = {
        "vertical_kn": random.uniform(100, 600),
        "lean_deg": random.uniform(0, 35),
        "offset_m": random.uniform(0, 0.8),
    }
    before = values(settings, **load)
    worse = [values(settings | {name: 0.9 * value}, **load) for name, value in ground.items()]
    worse += [values(settings, **load | {name: 1.1 * value}) for name, value in load.items()]
    for after in worse:
        assert after["bearing_capacity"] <= before["bearing_capacity"] + 1e-9
        assert after["settlement"] >= before["settlement"] - 1e-9


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ground.bearing_method": "is_6403"}, "Set ground.phi_deg, ground.cohesion_kpa, ground.gamma_kn_m3"),
        ({"ground.bearing_method": "is_6403", "ground.strength_preset": "ti_gm"}, "no default or preset"),
        (TESTED | {"ground.class": "rock"}, "is for soil"),
        (TESTED | {"ground.phi_deg": 55}, "stops at a φ of 50°"),
    ],
)
def test_untested_soil_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        conditions(**settings)


def test_two_stiffnesses_are_refused():
    result = run("section", "--height", 3, *options({"ground.modulus_mpa": 20, "ground.bearing_index": 75}))
    assert result.exit_code == 2
    assert "set modulus_mpa or bearing_index, not both" in result.output


def test_a_stated_safe_pressure_is_still_checked():
    assert set(values(TESTED)) == {"bearing_capacity"}
    assert set(values(TESTED | {"ground.bearing_kpa": 150})) == {"bearing", "bearing_capacity"}
    assert set(values({})) == {"bearing"}


def test_the_resolved_settings_are_the_same_project():
    again = conditions_of(Settings.model_validate(resolved_settings(Settings.model_validate({"ground": SOIL}))))
    assert (again.computes_bearing, again.limits_pressure) == (True, False)


@pytest.mark.parametrize("name", FOOTED_TYPES)
def test_every_type_is_sized_for_the_subsoil_and_shows_the_calculation(name):
    sections = catalogue(FOOTED_TYPES[name], conditions(**TESTED, ground__modulus_mpa=40))
    design = sections.designs[int(np.searchsorted(sections.dims["height_m"], 6 - 1e-6))]
    found = {(check.name, check.case): check.value for check in design.checks}
    tables = {table.title.split(" (")[0]: table for table in design_tables(design)}
    assert design.ok
    assert ("bearing", "static") not in found
    assert f"{found['bearing_capacity', 'static']:.3f}" in [row[-1] for row in tables["Bearing capacity"].rows]
    assert tables["Settlement and tilt"].rows[-1][-1] == f"{found['settlement', 'static']:.2f}"
    assert f"= {found['tilt', 'static']:.2f} mm per metre" in " ".join(tables["Settlement and tilt"].lines)


def test_a_tighter_limit_on_tilt_widens_the_wall():
    loose, tight = (
        catalogue(
            FOOTED_TYPES["conventional"], conditions(ground__modulus_mpa=15, limits__tilt_mm_m=limit)
        ).designs[80]
        for limit in (10, 1.5)
    )
    assert loose.ok and tight.ok
    assert tight.base_width_m > loose.base_width_m


def test_each_zone_is_checked_its_own_way(tmp_path):
    zones = [
        {"from": 8, "to": 16, "ground": {"class": "rock"}},
        {"from": 16, "to": 24, "ground": {"bearing_kpa": 150}},
        {"from": 24, "to": 32, "ground": {"bearing_index": 100, "water_below_ground_m": 3}},
    ]
    settings = TESTED | {"ground.modulus_mpa": 30, "slope.enabled": False, "zone": zones}
    plan = plan_on(tmp_path, hillside(25, 3), straight(32), settings, out=tmp_path / "out", only="report")
    asked = {"bearing", "bearing_capacity", "settlement"}
    assert [{check.name for check in panel.checks} & asked for panel in retaining(plan)] == [
        {"bearing_capacity", "settlement"},
        {"bearing"},
        {"bearing", "settlement"},
        {"bearing_capacity", "settlement"},
    ]
    assert all(check.ok for panel in plan.panels for check in panel.checks)
    assert "slips are NOT CHECKED" in plan.assumptions["Bearing"]


def test_a_breast_wall_counts_no_cover():
    said = run("section", "--drop", 3, "--slope", 15, "--type", "breast", *options(TESTED | LEVEL)).stdout
    assert "Net bearing capacity over net pressure" in said
    assert "No ground over the toe is counted" in said


def test_a_drawn_wall_counts_only_the_cover_that_it_has(tmp_path):
    def factor(wall):
        (tmp_path / "wall.toml").write_text(f"[wall]\noutline = [[0, 0], [3, 0], [1.6, 4], [1, 4]]\n{wall}")
        found = json.loads(run("check", tmp_path / "wall.toml", "--json", *options(TESTED | LEVEL)).stdout)
        return next(check["value"] for check in found["checks"] if check["name"] == "bearing_capacity")

    assert factor("") < factor("toe_depth_m = 0.3") < factor("toe_depth_m = 0.7") == factor("toe_depth_m = 3")
