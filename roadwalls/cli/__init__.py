"""The command line. Commands import what they need when they run, so that --help is quick."""

import click

from roadwalls.cli.init import init, qgis_plugin
from roadwalls.cli.inspect import inspect
from roadwalls.cli.plan import app, demo, optimise, plan
from roadwalls.cli.process import Commands
from roadwalls.cli.section import check, section
from roadwalls.version import __version__


@click.group(
    cls=Commands,
    commands=[app, demo, plan, init, inspect, section, check, optimise, qgis_plugin],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="roadwalls")
def main() -> None:
    """Plan, check, draw and measure the retaining walls of a hill road.

    Start with `roadwalls app` or `roadwalls demo`, or with: roadwalls plan --centreline road.kml --terrain dem.tif
    """
