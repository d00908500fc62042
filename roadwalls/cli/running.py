"""Runs a job on a road: progress, outputs, summary and exit status."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from roadwalls import api
from roadwalls.api import Planner
from roadwalls.cli import terminal
from roadwalls.cli.failures import NOT_ALL_OK
from roadwalls.cli.summary import print_summary
from roadwalls.common.text import printable
from roadwalls.inputs.project import Project, input_paths, load_project
from roadwalls.network.workers import ONE_AT_A_TIME, NetworkOptions
from roadwalls.outputs.registry import choose_outputs
from roadwalls.results.plan import is_all_ok
from roadwalls.settings.files import parse_assignments


def run_from_options(
    planner: Planner,
    *,
    project: Path | None,
    centreline: str | None,
    terrain: Sequence[str],
    profile: str | None,
    assignments: Sequence[str],
    only: str | None,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    afresh: bool,
    strict: bool,
    quiet: bool,
    progress_lines: bool,
) -> None:
    options = NetworkOptions(jobs, scheduler, afresh)
    loaded = load_project(project, parse_assignments(assignments), centreline, terrain, profile)
    if not run(planner, loaded, only, out, quiet, progress_lines, options) and strict:
        click.get_current_context().exit(NOT_ALL_OK)


def run(
    planner: Planner,
    project: Project,
    only: str | None,
    out: Path,
    quiet: bool,
    progress_lines: bool = False,
    options: NetworkOptions = ONE_AT_A_TIME,
) -> bool:
    """Plan the project and write its outputs. Return whether every panel and cut is ok."""
    names = choose_outputs(only)
    if project.settings.roads or project.settings.inputs.each:
        from roadwalls.cli.network import print_network, run_network

        with terminal.progress(quiet, progress_lines) as progress:
            network = run_network(planner, project, names, out, options, progress, quiet)
        if not quiet:
            print_network(network, project.settings.estimate, out)
        _print_folder_remarks(network.folder_remarks, out, quiet)
        return all(result.is_all_ok for result in network.results)
    if options.is_shared_out:
        print(
            "This is one road, so it is planned here. --jobs and --scheduler share out several.",
            file=sys.stderr,
        )
    with terminal.progress(quiet, progress_lines) as progress:
        result = planner(project, names, progress)
        written = api.write_outputs(result, out, names, progress, input_paths(project))
    if not quiet:
        print_summary(result, out, written.files, written.remarks)
    _print_folder_remarks(written.folder_remarks, out, quiet)
    return is_all_ok(result)


def _print_folder_remarks(remarks: Sequence[str], out: Path, quiet: bool) -> None:
    """Say what was done with files that were already in the folder, even in a quiet run."""
    for remark in remarks:
        print(printable(f"{out}: {remark}"), file=sys.stderr if quiet else sys.stdout)
