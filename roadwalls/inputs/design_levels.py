"""Design levels as a file gives them, tested for sense, as a profile."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import InputError
from roadwalls.inputs.formats.contents import DesignLevels, Line
from roadwalls.inputs.sense.grades import require_road_grades
from roadwalls.inputs.sense.points import are_real_levels
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.profile import Profile, ProfileError, profile_from_pvis

FROM_Z = "Z on the line"


def profile_of(design: DesignLevels) -> Profile:
    distance_m, level_m = np.array([(pvi.distance_m, pvi.level_m) for pvi in design.pvis]).T
    require_road_grades(distance_m, level_m, design.place, design.read_log)
    try:
        return profile_from_pvis(design.pvis, design.source)
    except ProfileError as error:
        raise InputError(f"{design.place(error.index)}: {error}. Correct it.") from None


def profile_from_z(line: Line, alignment: Alignment, level_m: Array, level_unit_m: float) -> Profile | None:
    def place(vertex: int) -> str:
        return f"{line.path}, its vertex at {format_chainage(float(alignment.stationing.chainage_m(alignment.distance_m[vertex])))}"

    known = are_real_levels(level_m)
    if not np.any(level_m[known]):
        if np.nan_to_num(level_m).any():
            line.read_log.leave_aloud(
                "its Z values", "They are not the levels of any road; inputs.road_level_unit gives their unit."
            )
        return None
    if not known.all():
        raise InputError(
            f"{place(int(np.argmin(known)))}: the line has levels, but this has none (or 0). Mend it, give a "
            'profile, or set road.levels = "ground".'
        )
    require_road_grades(alignment.distance_m, level_m, place, line.read_log)
    line.read_log.used.append("Z, as the design level")
    line.read_log.state_unit("design levels", level_unit_m)
    return Profile(alignment.distance_m, level_m, f"{FROM_Z} in {line.path.name}")
