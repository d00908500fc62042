"""Runs plan, optimise or demo on one road or several: shows progress, writes the outputs, prints a summary and sets the exit status."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from roadwalls import api
from roadwalls.api import Planner
from roadwalls.cli import terminal
from roadwalls.cli.process import NOT_ALL_OK
from roadwalls.cli.summary import print_network, print_summary
from roadwalls.cli.terminal import say_on_stderr
from roadwalls.common.text import printable
from roadwalls.inputs.project import Project, input_paths, load_project
from roadwalls.network.workers import NetworkOptions
from roadwalls.outputs.registry import choose_outputs
from roadwalls.results.plan import is_all_ok
from roadwalls.settings.files import parse_assignments

_Outcome = tuple[bool, list[str]]  # whether all is ok, and the remarks about the output folder


@dataclass(frozen=True, kw_only=True)
class RunOptions(NetworkOptions):
    """The flags that say how a project is run, and where its outputs go."""

    out: Path
    only: str | None
    quiet: bool
    strict: bool = False
    progress_lines: bool = False


def run_from_flags(planner: Planner, flags: dict[str, Any]) -> None:
    """Load the project that the flags of `road_options` name, and run it as the other flags say."""
    path, assignments = flags.pop("project"), flags.pop("assignments")
    files = {role: flags.pop(role) for role in ("centreline", "terrain", "profile")}
    options = RunOptions(**flags)
    run(planner, load_project(path, parse_assignments(assignments), **files), options)


def run(planner: Planner, project: Project, options: RunOptions) -> None:
    """Plan the project and write its outputs. A strict run exits with NOT_ALL_OK if any panel or cut is not ok."""
    run_roads = _run_network if project.settings.roads or project.settings.inputs.each else _run_one_road
    is_ok, folder_remarks = run_roads(planner, project, choose_outputs(options.only), options)
    # Even a quiet run says what was done with the files that were already in the folder.
    for remark in folder_remarks:
        print(printable(f"{options.out}: {remark}"), file=sys.stderr if options.quiet else sys.stdout)
    if options.strict and not is_ok:
        click.get_current_context().exit(NOT_ALL_OK)


def _run_one_road(planner: Planner, project: Project, names: Sequence[str], options: RunOptions) -> _Outcome:
    if options.is_shared_out:
        say_on_stderr("This is one road, so it is planned here. --jobs and --scheduler share out several.")
    with terminal.progress(options.quiet, options.progress_lines) as progress:
        result = planner(project, names, progress)
        written = api.write_outputs(result, options.out, names, progress, input_paths(project))
    if not options.quiet:
        print_summary(result, options.out, written.files, written.remarks)
    return is_all_ok(result), written.folder_remarks


def _run_network(planner: Planner, project: Project, names: Sequence[str], options: RunOptions) -> _Outcome:
    from roadwalls.network.planning import NetworkRun

    tell = (lambda text: None) if options.quiet else say_on_stderr
    with terminal.progress(options.quiet, options.progress_lines) as progress:
        network = NetworkRun(planner, project, names, options.out, progress, tell).plan(options)
        for result in network.results:
            if result.totals is None:
                say_on_stderr(f"Not planned: {result.name}: {result.remarks[0]}")
    if not options.quiet:
        print_network(network, project.settings.estimate, options.out)
    return all(result.is_all_ok for result in network.results), network.folder_remarks
