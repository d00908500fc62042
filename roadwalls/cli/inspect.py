"""The inspect command, which shows what an input file holds."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from roadwalls.cli.options import PATH, json_option, set_option

_MAX_SHOWN = 40


@click.command()
@click.argument("file", type=PATH)
@set_option
@json_option
def inspect(file: Path, assignments: Sequence[str], as_json: bool) -> None:
    """Show what a FILE holds, and how it would be read."""
    from roadwalls.cli.terminal import print_pairs, say, table
    from roadwalls.common.chainage import format_range
    from roadwalls.inputs.inspection import inspect_file
    from roadwalls.inputs.project import load_project
    from roadwalls.settings.files import parse_assignments

    found = inspect_file(file, load_project(None, parse_assignments(assignments)).settings.inputs)
    if as_json:
        print(json.dumps(found, indent=1))
        return
    crs, unit = (found[key] or "not given" for key in ("crs", "unit"))
    say(f"{file}: {found['format']}. CRS: {crs[:60]}. Unit: {unit}.")
    alignments = [
        (
            each["name"],
            f"{each['length_m']:,.3f}",
            format_range(each["start_chainage_m"], each["end_chainage_m"]),
            *("{:.3f}, {:.3f}".format(*each[end]) for end in ("start", "end")),
        )
        for each in found["alignments"]
    ]
    surfaces = [
        (each["name"], f"{each['points']:,}", ", ".join(f"{edge:.9g}" for edge in each.get("bounds", ())))
        for each in found["surfaces"]
    ]
    for headings, rows in (
        (("Centreline", "Length m", "Chainage", "Start", "End"), alignments),
        (("Terrain", "Points", "West, south, east, north"), surfaces),
    ):
        if rows:
            print()
            table(headings, rows[:_MAX_SHOWN])
        _print_rest(len(rows))

    for read_log in found["account"]:
        print(f"\nRead as {read_log['as']}")
        pairs = [
            ("" if number else title, text)
            for title in ("Used", "Left", "Units")
            for number, text in enumerate(read_log[title.lower()][:_MAX_SHOWN])
        ]
        print_pairs(pairs or [("Used", "all of it")])
        _print_rest(max(len(read_log["used"]), len(read_log["left"])))
    for title in ("Notes", "Problems"):
        if texts := found[title.lower()]:
            print(f"\n{title}")
            for text in texts[:_MAX_SHOWN]:
                say(text, "  - ")
            _print_rest(len(texts))


def _print_rest(count: int) -> None:
    if count > _MAX_SHOWN:
        print(f"  and {count - _MAX_SHOWN:,} more, which --json lists")
