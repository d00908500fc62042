"""The commands that plan a road: plan, optimise, demo and app."""

import shutil
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from roadwalls.cli.options import PATH, only_option, out_option, quiet_option, road_options, set_option
from roadwalls.cli.process import use_all_cores
from roadwalls.errors import OutputError, missing_extra


@click.command()
@road_options
def plan(**flags: Any) -> None:
    """Plan a road's walls, from a PROJECT file or from --centreline and --terrain alone."""
    with use_all_cores():
        from roadwalls.api import plan_project
        from roadwalls.cli.running import run_from_flags

        run_from_flags(plan_project, flags)


@click.command()
@road_options
def optimise(**flags: Any) -> None:
    """Move the road within limits to make its walls and earthwork cheaper, then plan the new road.

    The length of slope that is unsolved, or below its required factor of safety, is not allowed to grow.
    The limits are settings, such as --set optimise.max_shift_m=2 --set optimise.max_level_change_m=0.5.
    """
    with use_all_cores():
        from roadwalls.api import optimise_project
        from roadwalls.cli.running import run_from_flags

        run_from_flags(optimise_project, flags)


@click.command()
@out_option(default="roadwalls-demo", metavar="DIR")
@set_option
@only_option
@quiet_option
def demo(out: Path, assignments: Sequence[str], only: str | None, quiet: bool) -> None:
    """Plan the built-in sample valley, and save its input files as an example to copy."""
    from roadwalls.api import plan_project
    from roadwalls.cli.running import RunOptions, run
    from roadwalls.inputs.project import load_project
    from roadwalls.inputs.sample import write_sample
    from roadwalls.settings.files import parse_assignments

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        project = load_project(write_sample(Path(scratch)), parse_assignments(assignments))
        run(plan_project, project, RunOptions(out=out, only=only, quiet=quiet))
        try:
            (out / "inputs").mkdir(exist_ok=True)
            for file in Path(scratch).iterdir():
                # One that is already there may have been edited.
                if not (out / "inputs" / file.name).exists():
                    shutil.copyfile(file, out / "inputs" / file.name)
        except OSError as error:
            raise OutputError(f"the demo's inputs could not be written ({error.strerror}).", at=out) from None
    if not quiet:
        print(f"The inputs are in {out / 'inputs'}. Copy that folder to start a project of your own.")


@click.command()
@click.argument("project", type=PATH, required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="The port (any free one).")
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
def app(project: Path | None, port: int, no_browser: bool) -> None:
    """Do the whole job in a browser, served from this computer."""
    if not (find_spec("nicegui") and find_spec("tomlkit")):
        raise missing_extra("The app", "app")
    from roadwalls.app.server import serve

    def announce(address: str) -> None:
        print(f"roadwalls is at {address}", "Keep this window open. Ctrl+C stops it.", sep="\n", flush=True)

    serve(project, port, open_browser=not no_browser, announce=announce)
