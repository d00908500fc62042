"""Options that several commands share."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

PATH = click.Path(path_type=Path)
set_option = click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Any setting, such as road.width_m=7."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
only_option = click.option(
    "--only",
    metavar="NAME,...",
    help="Outputs to write: schedule, dxf, gis, report, pdf, calculations; or json, or all. [the first four]",
)
quiet_option = click.option("--quiet", is_flag=True, help="Print nothing but errors.")
out_option = partial(click.option, "--out", type=PATH, show_default=True, help="Where to write.")


def road_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = (
        click.argument("project", required=False, type=PATH),
        click.option("--centreline", metavar="FILE", help="The road's centreline."),
        click.option(
            "--terrain",
            metavar="FILE",
            multiple=True,
            help="Terrain file or folder. Repeat it, the most trusted first.",
        ),
        click.option("--profile", metavar="FILE", help="Design levels by chainage."),
        set_option,
        only_option,
        out_option(default="out", metavar="DIR"),
        click.option(
            "--jobs",
            type=click.IntRange(min=1),
            metavar="N",
            help="Of several roads, plan N at once.  [1, or one on each worker of a cluster]",
        ),
        click.option(
            "--scheduler",
            metavar="ADDRESS",
            help="Plan several roads on a Dask cluster that you trust, such as tcp://10.0.0.5:8786.",
        ),
        click.option("--afresh", is_flag=True, help="Of several roads, plan even those that are unchanged."),
        click.option("--strict", is_flag=True, help="Exit with status 3 if any panel or cut is not ok."),
        quiet_option,
        click.option(
            "--progress",
            "progress_lines",
            is_flag=True,
            help="For programs: print `progress PERCENT STAGE` lines to stderr.",
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command
