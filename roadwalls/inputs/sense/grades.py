"""Design levels are made into a profile, and tested for impossible grades and for distance from the ground."""

from collections.abc import Callable

import numpy as np

from roadwalls.common.arrays import Array, ratio
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import InputError, Message, Place
from roadwalls.inputs.formats.contents import DesignLevels, Line
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.sense.ground import are_real_levels
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.profile import Profile, ProfileError, profile_from_pvis

# Each is a grade, and the minimum rise at which it counts. A line draped on a DEM has short steep steps.
_IMPOSSIBLE = 1.0, 10.0
_UNLIKELY = 0.25, 2.0
# A change of grade, and the minimum height of its point off the line between its neighbours.
_UNLIKELY_KINK = 0.18, 2.0
# Typical gaps between design level and ground at which a datum or unit is suspect, and at which it is wrong.
_SUSPECT_GAP_M = 10.0
_ABSURD_GAP_M = 40.0
# A road is not exactly horizontal over ground that rises and falls by this much.
_RELIEF_M = 2.0


def require_road_grades(
    distance_m: Array, level_m: Array, place: Callable[[int], Place], read_log: ReadLog
) -> None:
    """Refuse a grade that no road has, and warn of an unlikely grade or change of grade."""
    rise_m, run_m = np.diff(level_m), np.diff(distance_m)
    grade = ratio(rise_m, run_m, 0.0)
    kink = np.pad(np.abs(np.diff(grade)), 1)
    off_line_m = kink * np.pad(ratio(run_m[:-1] * run_m[1:], run_m[:-1] + run_m[1:], 0.0), 1)

    def steepest_point(limit: tuple[float, float]) -> tuple[int, float] | None:
        """Return the index of the suspect end of the steepest grade past `limit`, and that grade; or None. `limit` is (grade, minimum rise)."""
        steep = np.abs(grade) * (np.abs(rise_m) > limit[1])
        if steep.max() <= limit[0]:
            return None
        first = int(np.argmax(steep))
        about_m = np.median(level_m[max(first - 2, 0) : first + 4])
        return max(first, first + 1, key=lambda point: abs(level_m[point] - about_m)), float(steep[first])

    if found := steepest_point(_IMPOSSIBLE):
        raise InputError(
            f"the level {level_m[found[0]]:.3f} makes a grade of {found[1]:,.0%}, which no road has. "
            "Correct the level, or the chainage and its unit.",
            at=place(found[0]),
        )
    kinks = np.flatnonzero((kink > _UNLIKELY_KINK[0]) & (off_line_m > _UNLIKELY_KINK[1]))
    if found := steepest_point(_UNLIKELY):
        point, said = found[0], f"a grade of {found[1]:.0%}"
    elif len(kinks):
        point = int(kinks[np.argmax(off_line_m[kinks])])
        said = f"the grade change from {grade[point - 1]:+.0%} to {grade[point]:+.0%}"
    else:
        return
    read_log.warn(
        f"the design level {level_m[point]:.3f} ({place(point).within}) makes {said}. It was used; correct it if it is a mistake."
    )


def require_near_ground(profile: Profile, distance_m: Array, ground_m: Array, notes: list[str]) -> None:
    gap_m = float(np.nanmedian(profile.levels_m(distance_m) - ground_m))
    keys = "inputs.terrain_level_unit", "inputs.road_level_unit", "road.levels"
    message = Message(
        f"Road levels from {profile.source} lie typically {abs(gap_m):,.1f} m {'above' if gap_m > 0 else 'below'} the ground. "
        f'Check that both use one datum and unit ({keys[0]}, {keys[1]}), or set {keys[2]} = "ground".',
        *keys,
    )
    if abs(gap_m) > _ABSURD_GAP_M:
        raise InputError(message)
    if abs(gap_m) > _SUSPECT_GAP_M:
        notes.append(message)


def warn_if_flat(profile: Profile, ground_m: Array, notes: list[str]) -> None:
    """Warn if a line's own Z is flat. A 2D polyline keeps its one elevation when it is turned into a 3D or GIS line."""
    relief_m = float(np.nanmax(ground_m) - np.nanmin(ground_m))
    if np.ptp(profile.level_m) < 1e-6 and relief_m > _RELIEF_M:
        notes.append(
            Message(
                f"Road levels from {profile.source} are dead flat, at {profile.level_m[0]:g}, over ground that varies by {relief_m:,.1f} m. "
                'If that is only a 2D line\'s elevation, give a profile, or set road.levels = "ground".',
                "road.levels",
            )
        )


FROM_Z = "Z on the line"


def profile_of(design: DesignLevels) -> Profile:
    distance_m, level_m = np.array([(pvi.distance_m, pvi.level_m) for pvi in design.pvis]).T
    require_road_grades(distance_m, level_m, design.place, design.read_log)
    try:
        return profile_from_pvis(design.pvis, design.source)
    except ProfileError as error:
        raise InputError(f"{error}. Correct it.", at=design.place(error.index)) from None


def profile_from_z(line: Line, alignment: Alignment, level_m: Array, level_unit_m: float) -> Profile | None:
    def place(vertex: int) -> Place:
        chainage_m = float(alignment.stationing.chainage_m(alignment.distance_m[vertex]))
        return Place(line.path, f"its vertex at {format_chainage(chainage_m)}")

    known = are_real_levels(level_m)
    if not np.any(level_m[known]):
        if np.nan_to_num(level_m).any():
            line.read_log.warn_unread(
                "its Z values",
                "They are not the levels of any road; inputs.road_level_unit gives their unit.",
                "inputs.road_level_unit",
            )
        return None
    if not known.all():
        raise InputError(
            "the line has levels, but this has none (or 0). Fix it, give a "
            'profile, or set road.levels = "ground".',
            "road.levels",
            at=place(int(np.argmin(known))),
        )
    require_road_grades(alignment.distance_m, level_m, place, line.read_log)
    line.read_log.used.append("Z, as the design level")
    line.read_log.state_unit("design levels", level_unit_m)
    return Profile(alignment.distance_m, level_m, f"{FROM_Z} in {line.path.name}")
