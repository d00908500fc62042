"""The commands that work on one cross-section: section and check."""

import json
import math
from collections.abc import Sequence
from pathlib import Path

import click

from roadwalls.cli.options import PATH, json_option, set_option
from roadwalls.cli.process import NOT_ALL_OK
from roadwalls.errors import InputError

EXAMPLE = """\
\b
[wall]
outline = [[0, 0], [2.4, 0], [1.6, 4], [1, 4]]   # metres; x runs toward the fill
[ground]
bearing_kpa = 200
"""


@click.command()
@click.argument("project", required=False, type=PATH)
@click.option(
    "--height",
    "height_m",
    type=click.FloatRange(0.3, 50),
    metavar="M",
    help="Top of the wall to the underside of the toe; for an embedded wall, to the ground in front.",
)
@click.option(
    "--drop",
    "drop_m",
    type=click.FloatRange(0, 50),
    metavar="M",
    help="Top of the wall to the ground at the wall line; for a cut, its depth there.",
)
@click.option(
    "--slope",
    "--valley-slope",
    "slope_deg",
    type=click.FloatRange(0, 85),
    metavar="DEG",
    help="Valley slope, or the hill's above a cut. [0, with --height]",
)
@click.option(
    "--type",
    "kind",
    metavar="NAME",
    help="Wall type; or cut, to choose a cut's treatment; or plain, breast or nailed. [a wall, chosen as in a plan]",
)
@set_option
@click.option("--dxf", type=PATH, metavar="FILE", help="Draw the section in a new file.")
@click.option("--strict", is_flag=True, help="Exit with status 3 if the section is not ok.")
@json_option
def section(
    *,
    project: Path | None,
    height_m: float | None,
    drop_m: float | None,
    slope_deg: float | None,
    kind: str | None,
    assignments: Sequence[str],
    dxf: Path | None,
    strict: bool,
    as_json: bool,
) -> None:
    """Design one section from a --height, or from a --drop and a --slope, and print its calculation.

    Ground, loads and rates come from the PROJECT file, if one is given, and from --set.
    """
    from roadwalls.cli.summary import print_section
    from roadwalls.cli.terminal import say_on_stderr
    from roadwalls.inputs.pricing import load_pricing
    from roadwalls.inputs.project import load_project
    from roadwalls.outputs.section_json import section_record
    from roadwalls.results.plan import is_all_ok
    from roadwalls.settings.files import parse_assignments
    from roadwalls.studies.one_section import SectionRequest, design_section

    if (height_m is None) == (drop_m is None) or (drop_m is not None and slope_deg is None):
        raise InputError("Give --height, or else --drop with --slope.")
    if any(math.isnan(value or 0) for value in (height_m, drop_m, slope_deg)):
        raise InputError("--height, --drop and --slope must be numbers.")
    loaded = load_project(project, parse_assignments(assignments))
    pricing = load_pricing(loaded)
    for warning in (*(pricing.read_log.warnings if pricing.read_log else ()), *pricing.own_warnings):
        say_on_stderr(warning)
    request = SectionRequest(kind, height_m, drop_m, slope_deg or 0.0)
    plan = design_section(loaded.settings, pricing.rates, request)
    if dxf and (plan.cut_spans or plan.panels[0].founded):
        from roadwalls.outputs.drawing.files.dxf_files import write_section

        write_section(plan, dxf)
    elif dxf:
        say_on_stderr(f"{dxf} is not written, since there is no wall to draw.")
    if as_json:
        print(json.dumps(section_record(plan), indent=1))
    else:
        print_section(plan)
    if strict and not is_all_ok(plan):
        click.get_current_context().exit(NOT_ALL_OK)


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
