"""Ice, swelling and compaction on a stem, against closed forms."""

import numpy as np
import pytest
from support import conditions, run

from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics.cantilever import StemAndSlab
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.thrust import Fill, StemLoads
from roadwalls.walls.registry import WALL_TYPES, catalogue

WALL, FILL = StemAndSlab(5.5, 4, 0.5, 1, 0.4, 0.2, 25), Fill(30, 18, 0, 20)
TRAFFIC = LoadCombination("", "static", 12)
ALL = {"loads.ice_kn_m": 10, "loads.swelling_kpa": 15, "loads.compaction": True}


def at_foot(loads, fill=FILL, load=TRAFFIC):
    return statics.stem_action(WALL._replace(stem_loads=loads), fill, load, 5)


@pytest.mark.parametrize(
    ("loads", "moment_knm", "shear_kn"),
    [
        (StemLoads(), 175, 95),
        (StemLoads(ice_kn=10), 175 + 50, 95 + 10),
        (StemLoads(swelling_kpa=20), 175 + 250, 95 + 100),
        (StemLoads(compaction=True), 175 * 1.5, 95 * 1.5),  # K0 of 1/2 in place of Ka of 1/3
    ],
)
def test_each_load_at_the_stems_foot(loads, moment_knm, shear_kn):
    assert at_foot(loads) == pytest.approx((moment_knm, shear_kn))


def test_compaction_does_not_raise_the_waters_pressure():
    found = at_foot(StemLoads(compaction=True), FILL._replace(water_depth_m=0), LoadCombination("", "static"))
    assert found.shear_kn == pytest.approx((0.5 * (20 - 9.81) + 9.81) * 12.5)


def test_no_stem_load_acts_in_an_earthquake():
    seismic = next(load for load in conditions().combinations if load.case == "earthquake")
    assert at_foot(StemLoads(10, 20, True), load=seismic) == at_foot(StemLoads(), load=seismic)


@pytest.mark.parametrize("name", ["cantilever", "counterfort", "buttress"])
def test_stem_loads_act_on_the_members_and_not_on_stability(name):
    kind, plain = WALL_TYPES[name], conditions(ground__bearing_kpa=300)
    loaded, sections = conditions(ground__bearing_kpa=300, **ALL), catalogue(kind, plain)
    results = kind.check(sections.dims, loaded)
    for (check, case), values in sections.results.items():
        if case == "earthquake" or check in ("sliding", "overturning", "eccentricity", "bearing"):
            assert results[check, case] == pytest.approx(values)
    assert (results["stem_bending", "static"] > sections.results["stem_bending", "static"]).all()
    assert catalogue(kind, loaded).passing[:3].all()


def test_an_l_walls_heel_carries_all_that_is_added_to_its_stem():
    kind = WALL_TYPES["cantilever_l"]
    dims = catalogue(kind, conditions()).designs[2].dims
    plain, iced = (
        kind.base_slabs(dims, kind.loadings(dims, each), each)[1].actions["static"].moment_knm
        for each in (conditions(), conditions(loads__ice_kn_m=10))
    )
    assert iced - plain == pytest.approx(10 * (4 - dims["slab_m"]))


def test_the_top_of_a_ribbed_stem_spans_with_the_ice():
    d = catalogue(WALL_TYPES["counterfort"], conditions(loads__ice_kn_m=20)).designs[0].dims
    steel_mm2 = 250 * np.pi * d["stem_upper_bar_mm"] ** 2 / d["stem_upper_spacing_mm"]
    assert 435 * steel_mm2 * 0.95 * 184 / 1.5e6 >= 20 / 0.5 * 9 / 12


@pytest.mark.parametrize("name", ["cantilever", "conventional"])
def test_the_calculation_shows_stem_loads_or_says_that_they_do_not_apply(name):
    said = run(
        "section", "--height", 4, "--type", name, *(f"--set={k}={str(v).lower()}" for k, v in ALL.items())
    ).stdout
    assert "ice 10 kN/m, swelling 15 kPa, compaction" in said
    assert ("K0 = 1 − sin φ = 0.4554" in " ".join(said.split())) == (name == "cantilever")
