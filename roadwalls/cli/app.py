"""roadwalls app"""

from importlib.util import find_spec
from pathlib import Path

import click

from roadwalls.cli.options import PATH
from roadwalls.errors import missing_extra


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
