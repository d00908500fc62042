"""Runs a job on a road: progress, outputs, summary and exit status."""

import gc
from collections.abc import Sequence
from pathlib import Path

import click

from roadwalls import api
from roadwalls.api import Job
from roadwalls.cli import terminal
from roadwalls.cli.failures import NOT_ALL_OK
from roadwalls.cli.summary import print_summary
from roadwalls.layout.plan import Plan
from roadwalls.readers.project import Project, load_project
from roadwalls.settings.files import parse_assignments
from roadwalls.writers import outputs
from roadwalls.writers.workers import SPAWNING_IS_SAFE


def run_from_options(
    job: Job,
    project: Path | None,
    centreline: str | None,
    terrain: Sequence[str],
    profile: str | None,
    assignments: Sequence[str],
    only: str | None,
    out: Path,
    strict: bool,
    quiet: bool,
) -> None:
    result = run(
        job,
        load_project(project, parse_assignments(assignments), centreline, terrain, profile),
        only,
        out,
        quiet,
    )
    if strict and any(panel.status != "ok" for panel in result.panels):
        click.get_current_context().exit(NOT_ALL_OK)


def run(job: Job, project: Project, only: str | None, out: Path, quiet: bool) -> Plan:
    names = outputs.chosen(only)
    SPAWNING_IS_SAFE.set(True)
    # A plan is millions of small objects that all stay alive; searching them often for garbage finds none.
    gc.set_threshold(100_000, 20, 100)
    with terminal.progress(quiet) as progress:
        result = job(project, progress)
        files, remarks = api.written(result, out, names, progress)
    if not quiet:
        print_summary(result, out, files, remarks)
    return result
