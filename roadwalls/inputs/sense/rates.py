"""Rates that are far out of line with the others, as one in the wrong unit is."""

import re
import statistics

from roadwalls.codes.items import ITEMS
from roadwalls.inputs.formats.tables.rates.reading import Rates

# Rates differ from place to place by a few times. A quintal, a tonne or a slipped comma is a hundred or a thousand.
_OUT_OF_LINE = 25


def warn_of_odd_rates(rates: Rates, currency: str, cure: str) -> None:
    """Each is judged against the illustrative rate, after allowing for the currency that the others show."""
    ratios = {key: rate / ITEMS[key].illustrative_rate for key, rate in rates.by_item.items() if rate}
    typical = statistics.median(ratios.values()) if len(ratios) > 2 else 1.0
    if re.search(r"(?i)rs|₹|inr|npr|nu", currency) and not 1 / _OUT_OF_LINE < typical < _OUT_OF_LINE:
        rates.read_log.warn(
            f"its rates are typically {typical:.2g} times the illustrative ones, in rupees. They were used; check their unit, "
            "and estimate.currency."
        )
    for key, ratio in ratios.items():
        if not 1 / _OUT_OF_LINE < ratio / typical < _OUT_OF_LINE:
            item = ITEMS[key]
            rates.read_log.warn(
                f"{key} is {rates.by_item[key]:,.6g} per {item.unit}, where the other rates suggest about "
                f"{item.illustrative_rate * typical:,.0f}. It was used; check it, and {cure}."
            )
