"""The rates that price a project: those in its file of rates, or else the illustrative ones. estimate.own_rates overrides either."""

import re
import statistics
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from roadwalls.codes.items import ILLUSTRATIVE_RATES, ITEMS
from roadwalls.common.source_records import AgencyItem
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables.rates import Rates, rates_in, require_item
from roadwalls.inputs.project import Project


class Pricing(NamedTuple):
    rates: Mapping[str, float] | None  # None: all are illustrative
    agency_items: Mapping[str, AgencyItem]
    read_log: ReadLog | None  # of the file
    own_warnings: list[str]


def read_rates(project: Project) -> Rates | None:
    """Read the rates from the project's file of rates, if it names one."""
    inputs, estimate = project.settings.inputs, project.settings.estimate
    if not estimate.rates:
        return None
    book = registry.read_book(project.find(estimate.rates), inputs, estimate.rates_sheet)
    rates = rates_in(book, inputs, estimate)
    warn_of_odd_rates(rates, estimate.currency, "give its unit in a Unit column")
    return rates


def load_pricing(project: Project) -> Pricing:
    estimate, filed = project.settings.estimate, read_rates(project)
    own = Rates(ReadLog(Path("estimate.own_rates")), estimate.own_rates or {}, {})
    for key in own.by_item:
        require_item(key, "estimate.own_rates")
    warn_of_odd_rates(own, estimate.currency, "that it is for that unit")
    if not filed:
        return Pricing(
            {**ILLUSTRATIVE_RATES, **own.by_item} if own.by_item else None, {}, None, own.read_log.warnings
        )
    agency_items = {
        key: item._replace(quoted_rate="") if key in own.by_item else item
        for key, item in filed.agency_items.items()
    }
    return Pricing(filed.by_item | own.by_item, agency_items, filed.read_log, own.read_log.warnings)


# Rates differ from place to place by a few times. A quintal, a tonne or a misplaced comma makes it a hundred or a thousand.
_OUT_OF_LINE = 25


def warn_of_odd_rates(rates: Rates, currency: str, cure: str) -> None:
    """Warn of a rate whose ratio to its illustrative rate is 25 times above or below the median ratio; in rupees, also of such a median."""
    ratios = {key: rate / ITEMS[key].illustrative_rate for key, rate in rates.by_item.items() if rate}
    typical = statistics.median(ratios.values()) if len(ratios) > 2 else 1.0
    if re.search(r"(?i)rs|₹|inr|npr|nu", currency) and not 1 / _OUT_OF_LINE < typical < _OUT_OF_LINE:
        rates.read_log.warn(
            f"its rates are typically {typical:.2g} times the illustrative ones, in rupees. They were used; check their unit, "
            "and estimate.currency.",
            "estimate.currency",
        )
    for key, ratio in ratios.items():
        if not 1 / _OUT_OF_LINE < ratio / typical < _OUT_OF_LINE:
            item = ITEMS[key]
            rates.read_log.warn(
                f"{key} is {rates.by_item[key]:,.6g} per {item.unit}, where the other rates suggest about "
                f"{item.illustrative_rate * typical:,.0f}. It was used; check it, and {cure}."
            )
