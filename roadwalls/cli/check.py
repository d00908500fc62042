"""roadwalls check"""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from roadwalls.cli.failures import NOT_ALL_OK
from roadwalls.cli.options import PATH, json_option, set_option
from roadwalls.errors import InputError

EXAMPLE = """\
\b
[wall]
outline = [[0, 0], [2.4, 0], [1.6, 4], [1, 4]]   # metres; x runs toward the fill
[ground]
bearing_kpa = 200
"""


@click.command(epilog=f"The smallest WALL.toml:\n\n{EXAMPLE}")
@click.argument("file", metavar="WALL.toml", type=PATH)
@set_option
@click.option("--strict", is_flag=True, help="Exit with status 3 if a check fails.")
@json_option
def check(file: Path, assignments: Sequence[str], strict: bool, as_json: bool) -> None:
    """Check a wall that is already drawn or built, and say what would fix it."""
    from roadwalls.cli.terminal import CAUTION, print_calculations, say
    from roadwalls.outputs.section_json import assessment_record
    from roadwalls.settings.base import validate
    from roadwalls.settings.files import overlay, parse_assignments, read_toml
    from roadwalls.settings.wall_file import WallFile
    from roadwalls.walls.checks import failing_names
    from roadwalls.walls.existing.assessment import assess
    from roadwalls.walls.existing.remedies import remedies_for

    given, notes = read_toml(file)
    wall_file = validate(WallFile, overlay(given, parse_assignments(assignments)), str(file))
    try:
        wall = assess(wall_file)
        remedies = list(remedies_for(wall))
    except InputError as error:
        raise InputError(error.message, at=file) from None
    if as_json:
        print(json.dumps(assessment_record(wall, remedies) | {"notes": [*notes, *wall.notes]}, indent=1))
    else:
        verdict = "every check passes" if wall.ok else f"FAILS {failing_names(wall.checks)}"
        say(f"{wall_file.wall.name or file.name}: {verdict}.")
        for note in (*notes, *wall.notes):
            say(note)
        print_calculations(wall.calculation)
        if remedies:
            print("\nWhat would fix it")
            for remedy in remedies:
                say(remedy.text, "  - ")
            if not any(remedy.mends for remedy in remedies):
                say(
                    "None of these is enough alone. Combine them, or rebuild: `roadwalls section` designs a new wall.",
                    "  ",
                )
        print(f"\n{CAUTION}")
    if strict and not wall.ok:
        click.get_current_context().exit(NOT_ALL_OK)
