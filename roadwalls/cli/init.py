"""roadwalls init"""

from pathlib import Path

import click

from roadwalls.cli.options import PATH
from roadwalls.errors import InputError, OutputError


@click.command()
@click.argument("file", type=PATH, default="project.toml")
def init(file: Path) -> None:
    """Write a commented project file (project.toml, unless FILE is given)."""
    from roadwalls.settings.reference import project_template

    file = file / "project.toml" if file.is_dir() else file
    if file.exists():
        raise InputError(f"{file} already exists, and is left as it is. Give another name.")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(project_template(), "utf-8")
    except OSError as error:
        raise OutputError(f"{file}: it could not be written ({error.strerror}).") from None
    print(f"Wrote {file}. Name your centreline and terrain in it, then run: roadwalls plan {file}")
