"""Leica GSI-8 and GSI-16. A line is a block of words: a two-digit index, four flags, a sign and a value."""

import math
import re
from pathlib import Path

from roadwalls.common.text import read_text
from roadwalls.errors import InputError, Place
from roadwalls.inputs.formats.contents import Cloud
from roadwalls.inputs.formats.frame import METRES_PER, CoordinateFrame
from roadwalls.inputs.formats.instruments import MAX_JOB_MB, job_cloud
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.settings.inputs import Inputs

TITLE = "Leica GSI"
_WORD = re.compile(r"(\d\d)[\d.]{3}([\d.])([-+]\S*)")
_EASTING, _NORTHING, _LEVEL = "81", "82", "83"
_OBSERVED = {"21", "22", "31", "32"}
# By a word's last flag: its unit, and how many of its digits are decimals.
_UNITS = {"0": ("m", 3), ".": ("m", 3), "1": ("ft", 3), "6": ("m", 4), "7": ("ft", 4), "8": ("m", 5)}


def read_ground(path: Path, inputs: Inputs) -> Cloud:
    read_log, points, units = ReadLog(path), [], set()
    observations = others = 0
    for number, line in enumerate(read_text(path, MAX_JOB_MB, inputs.encoding)[0].split("\n"), 1):
        words = {index: (flag, value) for index, flag, value in _WORD.findall(line)}
        if words.keys() & {_EASTING, _NORTHING}:
            width = 17 if line.lstrip().startswith("*") else 9
            point: list[float] = []
            for flag, value in (words.get(index, ("", "")) for index in (_EASTING, _NORTHING, _LEVEL)):
                if len(point) == 2 and (not flag or value.endswith("--")):
                    point.append(math.nan)
                elif flag not in _UNITS or len(value) != width or not re.fullmatch(r"[-+]\d+", value, re.ASCII):
                    raise InputError(
                        "a coordinate in this GSI block is cut off or not a number. Correct or delete it.",
                        at=Place(path, f"line {number}"),
                    )
                else:
                    unit, decimals = _UNITS[flag]
                    units.add(unit)
                    point.append(int(value) / 10**decimals)
            points.append(point)
        elif words.keys() & _OBSERVED:
            observations += 1
        elif line.strip():
            others += 1
    if len(units) > 1:
        raise InputError(
            "this GSI job has coordinates in both metres and feet. Export it in one unit.", at=path
        )
    if others:
        read_log.left.append(f"{counted(others, 'line')} of codes and set-ups")
    frame = CoordinateFrame(unit_m=METRES_PER[units.pop()] if units else None)
    return job_cloud(read_log, frame, points, observations)
