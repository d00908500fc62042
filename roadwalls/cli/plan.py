"""roadwalls plan"""

from typing import Any

import click

from roadwalls.cli.options import road_options
from roadwalls.cli.starting import whole_machine


@click.command()
@road_options
def plan(**options: Any) -> None:
    """Plan a road's walls, from a PROJECT file or from --centreline and --terrain alone."""
    with whole_machine():
        from roadwalls.api import plan_project
        from roadwalls.cli.running import run_from_options

        run_from_options(plan_project, **options)
