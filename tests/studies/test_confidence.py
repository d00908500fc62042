import numpy as np
import pytest
from support import hillside, plan_on, straight

from roadwalls.site.terrain.survey_error import ErrorField

ON = {"confidence.enabled": True, "confidence.runs": 8, "slope.enabled": False, "walls.types": ["conventional"]}


def test_the_error_has_the_size_and_the_correlation_length_that_are_asked_for():
    field, (x, y) = ErrorField(0.5, 20, (1,)), np.random.default_rng(0).uniform(0, 5000, (2, 20_000))
    assert field.at_m(x, y).std() == pytest.approx(0.5, rel=0.05)
    assert np.corrcoef(field.at_m(x, y), field.at_m(x + 20, y))[0, 1] == pytest.approx(np.exp(-1), abs=0.05)


@pytest.mark.parametrize("levels", ["design", "ground"])
def test_zero_error_gives_the_same_plan(tmp_path, levels):
    plan = plan_on(
        tmp_path, hillside(36, 2), straight(48), {**ON, "confidence.vertical_error_m": 0, "road.levels": levels}
    )
    found = plan.confidence
    assert found.project["cost"][:4] == (plan.totals.cost,) * 4
    assert found.by_kilometre == {0: found.project}
    assert not found.survey_first


def test_the_range_is_repeatable_widens_with_the_error_and_reaches_the_outputs(tmp_path):
    def found(error_m, out=None):
        settings = {**ON, "confidence.vertical_error_m": error_m}
        return plan_on(tmp_path, hillside(36, 2), straight(48), settings, out, "report,schedule").confidence

    small, large = found(0.1), found(0.6, tmp_path / "out")
    assert small == found(0.1)
    assert (
        0
        < small.project["cost"].p90 - small.project["cost"].p10
        < large.project["cost"].p90 - large.project["cost"].p10
    )
    assert f"{large.project['cost'].p90:,.0f}" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_each_sensitivity_is_a_plan_with_that_figure(tmp_path):
    rows = {
        row.change: row.cost
        for row in plan_on(tmp_path, hillside(36, 3), straight(16), ON).confidence.sensitivity
    }
    for change, setting in (
        ("kh doubled", {"loads.kh": 0.16}),
        ("Backfill φ 3° lower", {"backfill.phi_deg": 30}),
        ("Safe bearing 25% lower", {"ground.bearing_kpa": 150}),
    ):
        assert (
            rows[change]
            == plan_on(
                tmp_path, hillside(36, 3), straight(16), {**ON, "confidence.enabled": False, **setting}
            ).totals.cost
        )
