"""The rates that a project is priced at: its own, over its file's or else the illustrative ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from roadwalls.codes.items import ILLUSTRATIVE_RATES, ITEMS
from roadwalls.common.agency_item import AgencyItem
from roadwalls.errors import InputError, nearest_hint
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.tables.rates.reading import Rates, rates_in
from roadwalls.inputs.project import Project
from roadwalls.inputs.sense.rates import warn_of_odd_rates


class Pricing(NamedTuple):
    rates: Mapping[str, float] | None  # None: all are illustrative
    agency_items: Mapping[str, AgencyItem]
    read_log: ReadLog | None  # of the file
    own_warnings: list[str]


def read_rates(project: Project) -> Rates | None:
    """Those of the project's file, if it names one."""
    inputs, estimate = project.settings.inputs, project.settings.estimate
    if not estimate.rates:
        return None
    rates = rates_in(
        registry.read_book(project.find(estimate.rates), inputs, estimate.rates_sheet), inputs, estimate
    )
    warn_of_odd_rates(rates, estimate.currency, "give its unit in a Unit column")
    return rates


def load_pricing(project: Project) -> Pricing:
    estimate, filed = project.settings.estimate, read_rates(project)
    own = Rates(ReadLog(Path("estimate.own_rates")), estimate.own_rates or {}, {})
    for key in own.by_item:
        if key not in ITEMS:
            raise InputError(f"estimate.own_rates.{key}: there is no such item. {nearest_hint(key, ITEMS)}")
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
