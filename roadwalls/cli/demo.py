"""roadwalls demo"""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click

from roadwalls.cli.options import PATH, only_option, quiet_option, set_option
from roadwalls.errors import OutputError


@click.command()
@click.option(
    "--out", type=PATH, default="roadwalls-demo", show_default=True, metavar="DIR", help="Where to write."
)
@set_option
@only_option
@quiet_option
def demo(out: Path, assignments: Sequence[str], only: str | None, quiet: bool) -> None:
    """Plan the built-in sample valley, and leave its inputs to copy from."""
    from roadwalls.api import plan_project
    from roadwalls.cli.running import run
    from roadwalls.inputs.project import load_project
    from roadwalls.inputs.sample import write_sample
    from roadwalls.settings.files import parse_assignments

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        run(
            plan_project,
            load_project(write_sample(Path(scratch)), parse_assignments(assignments)),
            only,
            out,
            quiet,
        )
        try:
            (out / "inputs").mkdir(exist_ok=True)
            for file in Path(scratch).iterdir():
                # One that is already there may have been edited.
                if not (out / "inputs" / file.name).exists():
                    shutil.copyfile(file, out / "inputs" / file.name)
        except OSError as error:
            raise OutputError(f"{out}: the demo's inputs could not be written ({error.strerror}).") from None
    if not quiet:
        print(f"The inputs are in {out / 'inputs'}. Copy that folder to start a project of your own.")
