"""The ground in a LandXML alignment's cross-sections."""

from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import Place
from roadwalls.inputs.formats.common.choosing import choose_ground
from roadwalls.inputs.formats.contents import SectionSurvey, separate_vertical_steps
from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.landxml.alignments import line_of
from roadwalls.inputs.formats.landxml.document import Document
from roadwalls.inputs.formats.read_log import counted
from roadwalls.settings.inputs import Inputs


def surfaces_in(alignment: Any) -> list[str]:
    return list(dict.fromkeys(each.get("name", "") for each in alignment.iter("{*}CrossSectSurf")))


def sections_of(document: Document, alignment: Any, inputs: Inputs) -> SectionSurvey:
    read_log = document.new_read_log(f"the cross-sections of {alignment.get('name', '')!r}", alignment)
    names = surfaces_in(alignment)
    choices = [(each, each) for each in names]
    name = choose_ground(read_log, choices, inputs.surface, "surface in its cross-sections", "inputs.surface")
    unit_m = METRES_PER.get(inputs.terrain_unit or "") or document.frame.unit_m or 1.0
    set_unit_m = METRES_PER.get(inputs.terrain_level_unit or inputs.terrain_unit or "")
    level_unit_m = set_unit_m or document.frame.level_unit_m or unit_m
    read_log.state_unit("offsets", unit_m)
    read_log.state_unit("levels", level_unit_m)
    stationing = line_of(document, alignment, inputs).stationing
    start_m = document.number(alignment, "staStart", stationing.start_m / unit_m) * unit_m
    found: dict[float, tuple[Array, int]] = {}
    for section in alignment.iter("{*}CrossSect"):
        surfaces = [each for each in section.iterfind("{*}CrossSectSurf") if each.get("name", "") == name]
        lists = [document.rows(each, 2) for surface in surfaces for each in surface.iter("{*}PntList2D")]
        points = np.concatenate([np.empty((0, 2)), *lists]) * [unit_m, level_unit_m]
        if len(points) < 2:
            continue
        if document.number(section, "angleSkew", 0.0):
            raise document.error(section, "this cross-section is skew, and only square ones are read")
        points = points[np.argsort(points[:, 0], kind="stable")]
        separate_vertical_steps(points)
        # Stations run on through equations.
        chainage_m = float(stationing.chainage_m(document.number(section, "sta") * unit_m - start_m))
        found[round(chainage_m, 6)] = points, section.sourceline
    if len(found) < 2:
        raise document.error(alignment, f"surface {name!r} has fewer than two cross-sections")
    found = dict(sorted(found.items()))
    lines = [line for _, line in found.values()]
    read_log.used.append(f"surface {name!r}: {counted(len(found), 'cross-section')}")
    read_log.left += [f"surface {other!r} of the cross-sections" for other in names if other != name]
    if alignment.find(".//{*}DesignCrossSectSurf") is not None:
        read_log.left.append("the design cross-sections")
    return SectionSurvey(
        read_log=read_log,
        sections={chainage_m: points for chainage_m, (points, _) in found.items()},
        place=lambda section, point: Place(document.path, f"line {lines[section]}"),
        on_own_line=True,
    )
