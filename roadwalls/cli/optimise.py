"""roadwalls optimise"""

from typing import Any

import click

from roadwalls.cli.options import road_options
from roadwalls.cli.starting import whole_machine


@click.command()
@road_options
def optimise(**options: Any) -> None:
    """Move the road within limits to make its walls and earthwork cheapest, then plan the new road.

    No more slope is left below its limit, or unsolved, than on the old road.
    The limits are settings, such as --set optimise.max_shift_m=2 --set optimise.max_level_change_m=0.5.
    """
    with whole_machine():
        from roadwalls.api import optimise_project
        from roadwalls.cli.running import run_from_options

        run_from_options(optimise_project, **options)
