"""The estimate as a works department reads it: items under the agency's names, and percentages on a total."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from roadwalls.codes.items import ITEMS
from roadwalls.common.agency_item import AgencyItem
from roadwalls.results.totals import Totals
from roadwalls.settings.estimate import Percentage


class ListedItem(NamedTuple):
    number: str  # the agency's; empty where it gives none
    wording: str  # the agency's, or else ours
    our_wording: str
    unit: str
    quoted_rate: str  # the agency's, where its unit is not ours

    @property
    def short_title(self) -> str:
        """For a heading with no room for an agency's wording."""
        return f"{self.our_wording} (item {self.number})" if self.number else self.our_wording


def list_items(agency_items: Mapping[str, AgencyItem]) -> dict[str, ListedItem]:
    listed = {}
    for key, ours in ITEMS.items():
        theirs = agency_items.get(key, AgencyItem())
        listed[key] = ListedItem(
            number=theirs.number,
            wording=theirs.wording or ours.description,
            our_wording=ours.description,
            unit=ours.unit,
            quoted_rate=theirs.quoted_rate,
        )
    return listed


class PercentageLine(NamedTuple):
    percentage: Percentage
    taken_on: str  # in words
    amounts: tuple[float, ...]  # on each of the costs


class Additions(NamedTuple):
    """Percentages on several costs that are kept apart, as walls, earthwork and the allowance are."""

    lines: list[PercentageLine]
    totals: tuple[float, ...]  # each cost with its percentages


def add_percentages(costs: Sequence[float], percentages: Sequence[Percentage]) -> Additions:
    lines, totals = [], tuple(costs)
    for number, percentage in enumerate(percentages):
        amounts = tuple(base * percentage.percent / 100 for base in (costs if percentage.on_works else totals))
        before = [] if percentage.on_works else [each.name for each in percentages[:number]]
        taken_on = " + ".join(["the works", *before]) if before else "the works alone"
        lines.append(PercentageLine(percentage, taken_on, amounts))
        totals = tuple(total + amount for total, amount in zip(totals, amounts))
    return Additions(lines, totals)


COST_TITLES = ("Walls", "Earthwork", "Allowance")


def costs_of(totals: Totals) -> tuple[float, float, float]:
    return totals.cost, totals.earthwork_cost, totals.allowance


def recapitulate(
    costs: Sequence[float], percentages: Sequence[Percentage]
) -> list[tuple[str, Sequence[float]]]:
    """The works, each percentage and the total, as titled rows of amounts."""
    lines, totals = add_percentages(costs, percentages)
    added = [
        (f"{line.percentage.name}, {line.percentage.percent:g}% of {line.taken_on}", line.amounts)
        for line in lines
    ]
    return [("The works", costs), *added, ("With percentages", totals)]
