"""kh by IS 1893:2016."""

import pytest
from support import conditions, hillside, plan_on, run, straight

from roadwalls.errors import InputError
from roadwalls.results.sources import resolved_settings
from roadwalls.settings.project import Settings
from roadwalls.walls.conditions import conditions_of

BY_2016 = {"seismic_code": "IS 1893:2016", "importance_factor": 1.5, "response_reduction": 3, "sa_g": 2.5}
DOTTED = {f"loads.{name}": value for name, value in BY_2016.items()}


def in_zone(project, zone):
    settings = Settings.model_validate({"loads": project, "zone": [{"loads": zone}]})
    return conditions_of(settings.within(settings.zone[0]))


@pytest.mark.parametrize(
    ("zone", "kh"), [("none", 0), ("ii", 0.0625), ("iii", 0.1), ("iv", 0.15), ("v", 0.225)]
)
def test_kh_is_the_product_of_its_factors(zone, kh):
    found = conditions(**DOTTED, loads__seismic_zone=zone)
    assert (found.kh, found.kv) == pytest.approx((kh, kh / 2))


def test_the_default_stays():
    assert (conditions().kh, conditions().kh_basis[:22]) == (0.08, "Zone V of IS 1893:1984")


@pytest.mark.parametrize("name", ["loads.importance_factor", "loads.response_reduction", "loads.sa_g"])
def test_no_factor_is_assumed_and_none_is_ignored(name):
    with pytest.raises(InputError, match=f"Set {name}"):
        conditions(**{key: value for key, value in DOTTED.items() if key != name})
    with pytest.raises(InputError, match=f"does not use {name}"):
        conditions(**{name: 1})


def test_a_product_that_no_wall_could_take_is_refused():
    with pytest.raises(InputError, match=r"kh = \(0.36/2\)\(1.5/1\)\(2.5\) = 0.675"):
        conditions(**DOTTED | {"loads.response_reduction": 1})


def test_a_zone_gets_what_it_asks_for():
    assert in_zone({"kh": 0.05, "kv": 0}, BY_2016).kv == 0.1125
    assert in_zone(BY_2016, {"seismic_zone": "iii"}).kh == 0.1
    assert in_zone(BY_2016 | {"kh": 0.05}, {"sa_g": 1}).kh == 0.09
    assert in_zone(BY_2016, {"seismic_code": "is_1893_1984"}).kh == 0.08
    set_outright = in_zone(BY_2016, {"kh": 0.1})
    assert (set_outright.kh, set_outright.kh_basis) == (
        0.1,
        "set by the project, in place of the 0.225 of IS 1893:2016",
    )


def test_the_resolved_settings_are_the_same_project():
    settings = Settings.model_validate({"loads": BY_2016})
    first, again = conditions_of(settings), conditions_of(Settings.model_validate(resolved_settings(settings)))
    assert (again.kh, again.kv, again.kh_basis) == (first.kh, first.kv, first.kh_basis)


def test_a_study_can_still_vary_kh():
    assert conditions_of(Settings.model_validate({"loads": BY_2016}).with_keys(loads={"kh": 0.11})).kh == 0.11


def test_the_basis_is_printed(tmp_path):
    basis = "(0.36/2)(1.5/3)(2.5)"
    plan = plan_on(tmp_path, hillside(25, 3), straight(8), DOTTED | {"slope.enabled": False})
    assert basis in plan.assumptions["Earthquake"]
    assert (
        basis
        in run("section", "--height", 3, *(f"--set={key}={value}" for key, value in DOTTED.items())).stdout
    )
