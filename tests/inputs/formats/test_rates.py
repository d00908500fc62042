"""Schedules of rates as agencies publish them."""

import pytest
from hillside_files import load, says, write_book

from roadwalls import InputError

SCHEDULE = [
    ("Public Works Department: Schedule of Rates",),
    ("Item No.", "Description of item", "Unit", "Rate (Rs.)"),
    (1, 2, 3, 4),
    (None, "CHAPTER 12: MASONRY"),
    ("12.7", "Random rubble masonry in foundation and plinth"),
    ("(a)", "in cement mortar 1:3", "cum", "₹ 6,120.50"),
    ("(b)", "in cement mortar 1:6", "-do-", "₹ 5,210.00"),
    ("12.40", "Supplying and placing HYSD bars", "M.T.", "₹ 1,02,500.00"),
    ("15.2", "Turfing with sods", "100 sqm", "₹ 7,500.00"),
]
MAPPED = {"masonry_mortar_m3": "12.7(b)", "steel_kg": "HYSD bars", "turf_m2": "15.2"}


@pytest.mark.parametrize("workbook", [False, True])
def test_a_project_maps_its_rows(tmp_path, workbook):
    rates = write_book(tmp_path / "sor.xlsx", {"SoR": SCHEDULE}) if workbook else SCHEDULE
    site = load(tmp_path, estimate__rates=rates, estimate__rate_items=MAPPED)
    assert site.rates == {"masonry_mortar_m3": 5210, "steel_kg": 102.5, "turf_m2": 75}
    assert "steel_kg per M.T., taken as 1000 kg" in site.files[-1].units


@pytest.mark.parametrize(
    ("unit", "written", "per_kg"),
    [
        ("kg", "85", 85), ("Qtl.", "Rs. 8,500/-", 85), ("per tonne", "NRs 85,000", 85), ("", "Rs 85,000 per MT", 85), ("t", "0.85 lakh", 85),
        ("MT", "1,25,000", 125), ("kg.", "रु. ८५", 85),
    ],
)  # fmt: skip
def test_an_amount_and_its_unit(tmp_path, unit, written, per_kg):
    rows = [("Item", "Unit", "Rate"), ("steel_kg", unit, written), ("parapet_m", "Mt.", 1400)]
    assert load(tmp_path, estimate__rates=rows).rates == pytest.approx({"steel_kg": per_kg, "parapet_m": 1400})


@pytest.mark.parametrize(
    ("rows", "mapped", "said"),
    [
        (
            [("Item", "Unit", "Rate"), ("rcc_m3", "sqm", 900)],
            None,
            "line 2: the unit is 'sqm', but rcc_m3 is measured by the m³",
        ),
        (
            [("Item", "Rate"), ("rcc_m3", 9000), ("stel_kg", 85)],
            None,
            "line 3: 'stel_kg' is not an item. Did you mean steel_kg",
        ),
        (SCHEDULE, {"masonry_mortar_m3": "cement mortar"}, "fits more than one row"),
        ("Item,Rate\nrcc_m3,Rs. 9,000/-\n", None, "line 2: the rate Rs. 9,000/- is split at its comma"),
        (SCHEDULE, {"masonry_mortar_m3": "12.9"}, "fits no row"),
    ],
)
def test_a_bad_table_of_rates_is_refused(tmp_path, rows, mapped, said):
    with pytest.raises(InputError, match=said):
        load(tmp_path, estimate__rates=rows, estimate__rate_items=mapped)


def test_a_rate_out_of_line_is_named_in_any_currency(tmp_path):
    for exchange in (1, 1 / 90):
        rates = {"rcc_m3": 9000, "gabion_m3": 2500, "turf_m2": 120, "steel_kg": 85_000}
        site = load(
            tmp_path,
            estimate__rates=[("Item", "Rate"), *((key, rate * exchange) for key, rate in rates.items())],
        )
        assert [key for key in rates if says(site, key, "other rates suggest")] == ["steel_kg"]


@pytest.mark.parametrize(
    "rows",
    [
        [("Item", "Rate (Rs in lakh)"), ("rcc_m3", 0.09)],
        [("Item", "Rate", "Per", "Unit"), ("rcc_m3", 90_000, 10, "cum")],
        [("Item", "Rate", "Remarks"), ("rcc_m3", 9000 * 0.3048**3, "per cft")],
        [
            ("No", "Description", "Unit", "Rate"),
            ("5.2", "Concrete", "10 cum"),
            ("(a)", "Reinforced cement concrete", None, 90_000),
        ],
    ],
)
def test_a_unit_wherever_it_is_stated(tmp_path, rows):
    assert load(tmp_path, estimate__rates=rows).rates == pytest.approx({"rcc_m3": 9000}, rel=1e-6)


def test_the_agencys_numbers_and_wording_are_kept(tmp_path):
    assert load(tmp_path, estimate__rates=SCHEDULE, estimate__rate_items=MAPPED).agency_items == {
        "masonry_mortar_m3": ("12.7 (b)", "Random rubble masonry in foundation and plinth in cement mortar 1:6", ""),
        "steel_kg": ("12.40", "Supplying and placing HYSD bars", "₹ 1,02,500.00 per M.T."),
        "turf_m2": ("15.2", "Turfing with sods", "₹ 7,500.00 per 100 sqm"),
    }  # fmt: skip


@pytest.mark.parametrize(
    ("rows", "mapped", "cited"),
    [
        (
            [("Code", "Description", "Rate"), ("7", "STONE WORK"), ("7.1", "Rubble masonry"), (None, "with:"), ("7.1.1", "Mortar 1:6", 5000)],
            {"masonry_mortar_m3": "7.1.1"},
            {"masonry_mortar_m3": ("7.1.1", "Rubble masonry with: Mortar 1:6")},
        ),
        ([("S.No.", "Item", "Rate"), (1, "rcc_m3", 9000), (2, "Gabions, filled", 3000)], None, {}),
        ([("S.No.", "Item", "Rate"), (41, "ढुङ्गाको गारो", 2500)], {"masonry_dry_m3": "41"}, {"masonry_dry_m3": ("41", "ढुङ्गाको गारो")}),
        ([("Item", "Rate"), ("RCC M25", 9000)], {"rcc_m3": "RCC M25"}, {"rcc_m3": ("", "RCC M25")}),
        (
            [("Item", "Description", "Rate"), ("gabion_m3", "Wire crates", None), ("rcc_m3", "M25 in walls", 9000)],
            None,
            {"gabion_m3": ("", "Wire crates"), "rcc_m3": ("", "M25 in walls")},
        ),
    ],
)  # fmt: skip
def test_a_row_is_cited_with_its_headings_and_no_other_rows_words(tmp_path, rows, mapped, cited):
    items = load(tmp_path, estimate__rates=rows, estimate__rate_items=mapped).agency_items
    assert {key: (item.number, item.wording) for key, item in items.items()} == cited
