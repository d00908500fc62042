"""Runs a job on each road of a project. One that fails is reported, and does not stop the rest."""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from roadwalls.api import Planner
from roadwalls.cli.summary import print_percentages
from roadwalls.cli.terminal import say, table
from roadwalls.common.money import format_amount
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.errors import InputError
from roadwalls.results.plan import is_all_ok
from roadwalls.settings.estimate import Estimate
from roadwalls.site.network import project_of, roads_of
from roadwalls.site.project import Project, input_paths
from roadwalls.views.estimate import COST_TITLES
from roadwalls.writers import network, outputs
from roadwalls.writers.folder import carry_over, stage_outputs
from roadwalls.writers.network import RoadResult

_MOST_SHOWN = 40


def run_network(
    planner: Planner, project: Project, names: Sequence[str], out: Path, progress: Progress
) -> tuple[list[RoadResult], list[str]]:
    """Also gives the remarks on files that were in the folder before."""
    roads, results = list(roads_of(project)), []
    with stage_outputs(out, input_paths(project)) as staged:
        staging, folder_remarks = staged.folder, staged.remarks
        for number, (folder, road) in enumerate(roads):

            def within(stage: str, share: float, number: int = number) -> None:
                progress(f"Road {number + 1} of {len(roads)}", number / len(roads))

            try:
                plan = planner(project_of(project, road), names, within)
                (staging / folder).mkdir()
                remarks = outputs.write_all(plan, staging / folder, names, within)
                results.append(
                    RoadResult(
                        name=road.name,
                        folder=folder,
                        length_m=plan.length_m,
                        totals=plan.totals,
                        rates=plan.rates,
                        agency_items=plan.sources.agency_items,
                        remarks=(*plan.warnings, *remarks),
                        is_all_ok=is_all_ok(plan),
                    )
                )
            except InputError as error:
                shutil.rmtree(staging / folder, ignore_errors=True)
                remarks = [str(error)]
                if carry_over(out, staged, [folder]):
                    remarks.append("Its folder holds an earlier run's files.")
                results.append(RoadResult(road.name, folder, remarks=remarks))
        if not any(result.totals for result in results):
            raise InputError(f"No road could be planned. The first, {results[0].name}: {results[0].remarks[0]}")
        network.write(results, project.settings.project.name or "Roads", project.settings.estimate, staging)
    for result in (result for result in results if result.totals is None):
        print(printable(f"Not planned: {result.name}: {result.remarks[0]}"), file=sys.stderr)
    return results, folder_remarks


def print_network(results: Sequence[RoadResult], estimate: Estimate, out: Path) -> None:
    planned = [result for result in results if result.totals]
    sums = [sum(filter(None, column)) for column in zip(*(result.figures for result in planned))]
    rows = [
        *((result.name[:40], result.figures) for result in planned[:_MOST_SHOWN]),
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
    say(
        f"Written to {out}: abstract.xlsx, abstract.csv, and a folder for each road with its own assumptions and warnings."
    )
