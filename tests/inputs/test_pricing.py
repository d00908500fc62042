import pytest
from support import WALLS_ALONE, hillside, plan_on

from roadwalls import InputError


def plan_with(folder, **estimate):
    return plan_on(folder, hillside(30, 2), settings={**WALLS_ALONE, "estimate": estimate})


def test_an_own_rate_changes_the_cost_by_its_quantity_and_is_stated(tmp_path):
    before = plan_with(tmp_path)
    key = "excavation_soil_m3"
    after = plan_with(tmp_path, own_rates={key: before.rates[key] + 100})
    assert after.totals.cost - before.totals.cost == pytest.approx(100 * before.totals.quantities[key], abs=1)
    assert after.assumptions["Rates"] == (
        "illustrative, not for tender, but the project's own for: excavation for foundations in soil"
    )
    assert any("illustrative" in warning for warning in after.warnings)


def test_rates_are_not_called_illustrative_once_every_billed_item_has_its_own(tmp_path):
    first = plan_with(tmp_path)
    own = {key: first.rates[key] for key in (*first.totals.quantities, *first.totals.earthwork)}
    plan = plan_with(tmp_path, own_rates=own)
    assert plan.assumptions["Rates"] == "the project's own"
    assert not any("illustrative" in warning for warning in plan.warnings)


def test_own_rates_override_a_file_and_leave_its_unpriced_items_unpriced(tmp_path):
    (tmp_path / "rates.csv").write_text("Item,Rate\nexcavation_soil_m3,310\npcc_148_m3,5000\n")
    plan = plan_with(tmp_path, rates=tmp_path / "rates.csv", own_rates={"pcc_148_m3": 6000})
    assert plan.rates == {"excavation_soil_m3": 310, "pcc_148_m3": 6000}


def test_a_rate_far_from_the_others_gives_a_warning(tmp_path):
    plan = plan_with(tmp_path, own_rates={"steel_kg": 85_000})
    assert any(warning.startswith("estimate.own_rates: steel_kg is 85,000") for warning in plan.warnings)


@pytest.mark.parametrize(
    ("own", "message"),
    [({"steel": 80}, "Did you mean steel_kg"), ({"steel_kg": -1}, "greater than or equal to 0")],
)
def test_a_bad_own_rate_is_refused(tmp_path, own, message):
    with pytest.raises(InputError, match=message):
        plan_with(tmp_path, own_rates=own)
