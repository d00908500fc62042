"""What a file holds, and how it would be read."""

import contextlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadwalls.errors import InputError, Message
from roadwalls.inputs.centreline import place_line, planning_crs_of
from roadwalls.inputs.coordinates import declared, systems
from roadwalls.inputs.coordinates.matching import stated_assumptions
from roadwalls.inputs.coordinates.systems import Reading
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.contents import Ground, Line
from roadwalls.inputs.formats.frame import CoordinateFrame, unit_name
from roadwalls.settings.inputs import Inputs
from roadwalls.site.coordinates import crs_text


def _frame_record(frame: CoordinateFrame) -> dict[str, Any]:
    crs = systems.on_earth(frame.crs)
    unit = "degrees" if crs and crs.is_geographic else None
    if not unit and (crs or frame.unit_m):
        unit = unit_name(frame.unit_m or systems.crs_unit_m(crs))
    return {"crs": crs_text(crs), "unit": unit}


def _alignment_record(line: Line, inputs: Inputs, notes: list[str]) -> dict[str, Any]:
    own = declared.declared_by("centreline", line, inputs)
    reading = declared.plain_reading(own)
    plan = Reading(planning_crs_of(line, reading, [], inputs))
    alignment, _ = place_line(line, reading, plan, inputs)
    notes += line.read_log.warnings
    if reading != Reading(own.crs, own.frame.unit_m):
        notes += stated_assumptions(own, reading)
    start, end = alignment.xy[[0, -1]].round(4).tolist()
    return {
        "name": line.name,
        "length_m": round(alignment.length_m, 4),
        "start": start,
        "end": end,
        "crs": crs_text(plan.crs),
        "start_chainage_m": round(line.stationing.start_m, 4),
        "end_chainage_m": round(float(line.stationing.chainage_m(alignment.length_m)), 4),
    }


def _surface_record(ground: Ground, inputs: Inputs) -> dict[str, Any]:
    unit_m = declared.plain_reading(declared.declared_by("terrain", ground, inputs)).metres_per_unit
    bounds = [round(edge * unit_m, 6) for edge in ground.bounds]
    return {"name": ground.name, "points": ground.count, "bounds": bounds}


def inspect_file(path: Path, inputs: Inputs) -> dict[str, Any]:
    """Describe a file. Lengths and coordinates are in metres, but a surface's bounds stay in degrees if its CRS is."""
    if path.is_dir() and path.suffix.lower() != ".gdb":
        raise InputError("this is a folder. Inspect one of its files.", at=path)
    found = registry.contents(path, inputs)
    alignments = []
    notes = list(found.facts)
    faults = [error.message for error in found.faults]
    for line in found.lines:
        try:
            alignments.append(_alignment_record(line, inputs, notes))
        except InputError as error:
            if not found.grounds:
                cause = error.message
                problem = f"{line.name} cannot be used as a centreline: {cause.problem}"
                faults.append(Message(problem, *cause.settings, at=cause.place, advice=cause.advice))
            for number, part in enumerate(line.parts if found.format == "GIS" and not found.grounds else (), 1):
                with contextlib.suppress(InputError):  # the fault is listed already
                    alone = replace(line, parts=[part], name=f"{line.name}, part {number}")
                    alignments.append(_alignment_record(alone, inputs, notes))
    surfaces = [_surface_record(ground, inputs) for ground in found.grounds]
    notes += [warning for read_log in found.read_logs.values() for warning in read_log.warnings]
    frames = [line.frame for line in found.lines] + [ground.frame for ground in found.grounds]
    surfaces += [{"name": name, "points": count} for name, count in found.surveys]
    read_logs = [
        {"as": role, "used": log.used, "left": log.left, "units": list(dict.fromkeys(log.units))}
        for role, log in found.read_logs.items()
    ]
    return {
        "file": str(path),
        "format": found.format,
        **_frame_record(frames[0] if frames else CoordinateFrame()),
        "alignments": alignments,
        "surfaces": surfaces,
        "account": read_logs,
        "notes": list(dict.fromkeys(notes)),
        "problems": faults,
    }
