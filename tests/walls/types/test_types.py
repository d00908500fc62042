import json

import numpy as np
import pytest
import shapely
from support import conditions, hillside, plan_on, retaining, run, straight, total

from roadwalls.outputs.views.calculations.panel import calculation_of
from roadwalls.outputs.views.estimate import bar_lines
from roadwalls.walls.registry import FOOTED_TYPES, catalogue

STRUCTURE = {
    "plain_concrete": "pcc_136_m3",
    "semi_gravity": "rcc_m3",
    "gabion": "gabion_m3",
    "cantilever": "rcc_m3",
    "cantilever_l": "rcc_m3",
}


def planned(folder, name, **settings):
    settings = {"walls.types": [name], "ground.bearing_kpa": 300, "slope.enabled": False, **settings}
    return plan_on(folder, hillside(15, 4), straight(16), settings)


@pytest.mark.parametrize("name", FOOTED_TYPES)
def test_every_type_is_founded_checked_measured_and_explained(tmp_path, name):
    for panel in retaining(planned(tmp_path, name)):
        assert (panel.type, panel.status) == (name, "ok")
        assert all(check.ok for check in panel.checks)
        assert {"sliding", "overturning", "eccentricity", "bearing"} <= {check.name for check in panel.checks}
        assert panel.foundation_depth_m >= 0.1 * panel.height_m + 0.3 - 1e-6
        assert min(panel.quantities.values()) > 0
        assert len(calculation_of(panel)) > 5
        if name in STRUCTURE:
            area_m2 = shapely.Polygon(panel.founded.section.outline).buffer(0).area
            assert panel.quantities[STRUCTURE[name]] == pytest.approx(8 * area_m2, rel=1e-3)


@pytest.mark.parametrize("name", ["cantilever", "cantilever_l", "counterfort", "buttress", "semi_gravity"])
@pytest.mark.parametrize("method", ["limit_state", "working_stress"])
def test_bars_add_up_to_the_steel(tmp_path, name, method):
    panels = retaining(planned(tmp_path, name, **{"concrete.method": method}))
    bars = [bar for panel in panels for bar in bar_lines(panel)]
    mass_kg = sum(1.1 * bar.diameter_mm**2 / 162.2 * sum(bar.legs_m) * bar.number for bar in bars)
    assert total(panels, "steel_kg") == pytest.approx(mass_kg, rel=2e-3)
    assert max(bar.spacing_mm for bar in bars) <= 300
    assert 5 < mass_kg / total(panels, "rcc_m3") < 140


def test_a_cantilever_agrees_with_a_calculation_by_hand():
    design = catalogue(FOOTED_TYPES["cantilever"], conditions()).designs[4]
    d, ka = design.dims, np.tan(np.radians(28.5)) ** 2
    heel_m, stem_m = d["base_width_m"] - d["toe_m"] - d["stem_m"], 6 - d["slab_m"]
    concrete_m2 = d["base_width_m"] * d["slab_m"] + (d["stem_m"] + 0.2) / 2 * stem_m + 0.2 * 0.6
    sliding = 0.5 * (25 * concrete_m2 + 18 * heel_m * stem_m) / (ka * (9 * 36 + 21.6 * 6) + 2)
    moment_knm = 1.5 * (ka * (3 * stem_m**3 + 10.8 * stem_m**2) + 2 * (stem_m + 0.6))
    steel_mm2, depth_mm = 250 * np.pi * d["stem_bar_mm"] ** 2 / d["stem_spacing_mm"], 1000 * d["stem_m"] - 66
    strength_knm = 435 * steel_mm2 * depth_mm * (1 - steel_mm2 * 500 / (25_000 * depth_mm)) / 1e6
    found = {check.name: check.value for check in design.checks if check.case == "static"}
    assert (design.height_m, found["sliding"], found["stem_bending"]) == pytest.approx(
        (6, sliding, moment_knm / strength_knm)
    )


def test_a_key_gets_nothing_from_ground_that_falls_steeply():
    assert not catalogue(FOOTED_TYPES["cantilever"], conditions(ground__base_friction=0.3)).dims["key_m"].any()
    textbook = conditions(ground__base_friction=0.3, concrete__shear_key="bearing")
    assert catalogue(FOOTED_TYPES["cantilever"], textbook).dims["key_m"].all()


def test_gabions_are_whole_baskets():
    for design in catalogue(FOOTED_TYPES["gabion"], conditions()).designs:
        baskets = np.array(
            [
                np.ptp(piece.points, axis=0)
                for piece in design.kind.pieces(design.dims, design.height_m, design.conditions)
            ]
        )
        assert baskets[:, 1] == pytest.approx([1] * round(design.height_m))
        assert (2 * baskets[:, 0]).round() == pytest.approx(2 * baskets[:, 0])


def test_a_deep_drop_on_good_ground_gets_a_counterfort():
    found = json.loads(
        run("section", "--drop", 10.5, "--slope", 10, "--set", "ground.bearing_kpa=450", "--json").stdout
    )
    assert (found["type"], found["height_m"]) == ("counterfort", 13)
    assert all(check["ok"] for check in found["checks"] if check["name"] != "global_slope")


@pytest.mark.parametrize("name", [*FOOTED_TYPES, "breast"])
def test_every_type_prints_and_draws_its_section(tmp_path, name):
    result = run("section", "--drop", 3, "--slope", 15, "--type", name, "--dxf", tmp_path / "wall.dxf")
    assert result.exit_code == 0
    assert "Overturning about the toe" in result.stdout
    assert (tmp_path / "wall.dxf").stat().st_size > 10_000
