"""A project of several roads, as the terminal shows it."""

import sys
from collections.abc import Sequence
from pathlib import Path

from roadwalls.api import Planner
from roadwalls.cli.summary import print_percentages
from roadwalls.cli.terminal import say, table
from roadwalls.common.money import format_amount
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.errors import listed
from roadwalls.inputs.project import Project
from roadwalls.network.planning import Network, plan_network
from roadwalls.network.workers import NetworkOptions
from roadwalls.outputs.views.estimate import COST_TITLES
from roadwalls.settings.estimate import Estimate

_MAX_ROADS_SHOWN = 40


def run_network(
    planner: Planner,
    project: Project,
    names: Sequence[str],
    out: Path,
    options: NetworkOptions,
    progress: Progress,
    quiet: bool,
) -> Network:
    def tell(text: str) -> None:
        if not quiet:
            print(printable(text), file=sys.stderr)

    network = plan_network(planner, project, names, out, options, progress, tell)
    for result in (result for result in network.results if result.totals is None):
        print(printable(f"Not planned: {result.name}: {result.remarks[0]}"), file=sys.stderr)
    return network


def print_network(network: Network, estimate: Estimate, out: Path) -> None:
    results = network.results
    planned = [result for result in results if result.totals]
    sums = [sum(filter(None, column)) for column in zip(*(result.figures for result in planned))]
    rows = [
        *((result.name[:40], result.figures) for result in planned[:_MAX_ROADS_SHOWN]),
        (f"All {len(planned)} planned", sums),
    ]
    costs = (f"{title}, {estimate.currency}" for title in COST_TITLES)
    headings = ("Road", "Length m", "Wall m", "Review m", "Left out m", *costs)
    table(
        headings,
        [
            (name, *(format_amount(value or 0, estimate.digit_grouping) for value in figures))
            for name, figures in rows
        ],
    )
    print_percentages(sums[-len(COST_TITLES) :], estimate)
    print()
    if len(planned) < len(results):
        say(f"{len(results) - len(planned)} of {len(results)} roads could not be planned, and are in no total.")
    totals = [result.totals for result in planned if result.totals]
    if unpriced := dict.fromkeys(key for each in totals for key in each.unpriced):
        say(f"The costs leave out these unpriced items: {listed(unpriced)}.")
    if network.skipped:
        say(
            f"Skipped {network.skipped} of {len(results)} roads, as unchanged since an earlier run. --afresh plans them again."
        )
    say(
        f"Written to {out}: abstract.xlsx, abstract.csv, and a folder for each road with its own assumptions and warnings."
    )
