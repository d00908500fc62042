"""Sokkia SDR33 and SDR2x. A line is a record in fixed columns, whose first two digits give its type."""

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

TITLE = "Sokkia SDR"
_HEADER, _STATION, _COORDINATES, _OBSERVATION = "00", "02", "08", "09"
# The header ends in six flags. The second is the unit of distance, and the fifth is 2 where easting comes first.
_FLAGS = re.compile(r"\d(\d)\d\d(\d)\d\s*$")
_UNITS_M = {"1": 1.0, "2": METRES_PER["ft"], "3": METRES_PER["us_ft"]}


def read_ground(path: Path, inputs: Inputs) -> Cloud:
    read_log, points, placed, observed = ReadLog(path), [], set(), set()
    name_width, number_width, unit_m, east_first, others = 16, 16, None, False, 0
    for number, line in enumerate(read_text(path, MAX_JOB_MB, inputs.encoding)[0].split("\n"), 1):
        line = line.lstrip("\x02\x03")
        kind, fields = line[:2], line[4:]
        if kind == _HEADER:
            name_width, number_width = (4, 10) if fields.startswith("SDR2") else (16, 16)
            flags = _FLAGS.search(line)
            unit_m, east_first = (_UNITS_M.get(flags[1]), flags[2] == "2") if flags else (None, False)
        elif kind == _COORDINATES:
            texts = [fields[name_width + field * number_width :][:number_width].strip() for field in range(3)]
            try:
                first, second, level = float(texts[0]), float(texts[1]), float(texts[2] or math.nan)
            except ValueError:
                raise InputError(
                    "a coordinate in this SDR record is cut off or not a number. Correct or delete it.",
                    at=Place(path, f"line {number}"),
                ) from None
            points.append((first, second, level) if east_first else (second, first, level))
            placed.add(fields[:name_width].strip())
        elif kind == _OBSERVATION:
            observed.add(fields[name_width : 2 * name_width].strip())
        elif line.strip():
            others += 1
            if kind == _STATION:
                placed.add(fields[:name_width].strip())
    read_log.used.append(f"coordinate records, {'easting' if east_first else 'northing'} first")
    if others:
        read_log.left.append(f"{counted(others, 'record')} of stations, notes and settings")
    # Exporters disagree on whether the flag turns the record round, or only the display.
    return job_cloud(read_log, CoordinateFrame(unit_m=unit_m, axes="lettered"), points, len(observed - placed))
