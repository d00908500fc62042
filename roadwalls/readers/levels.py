"""Where the road's levels come from, and whether they can be believed."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadwalls.chainage import format_chainage, format_range
from roadwalls.errors import InputError, listed
from roadwalls.readers import formats
from roadwalls.readers.tables.profile import read_profile
from roadwalls.road.alignment import Alignment
from roadwalls.road.formation import even_grid_m
from roadwalls.road.profile import END_TOLERANCE_M, Profile, profile_from_ground
from roadwalls.settings.project import Road, Settings
from roadwalls.terrain.surface import Terrain

# Typical gaps between design level and ground at which a datum or unit is suspect, and at which it is wrong.
_SUSPECT_GAP_M = 10.0
_ABSURD_GAP_M = 40.0


def planned_range_m(alignment: Alignment, road: Road) -> tuple[float, float]:
    """The distances along the line that road.from and road.to stand for."""
    stationing, length_m = alignment.stationing, alignment.length_m
    last_m = float(stationing.chainage_m(length_m))
    ends = []
    for name, chainage_m, default_m in (("from", road.start, 0.0), ("to", road.end, length_m)):
        beyond = chainage_m is None or (
            chainage_m <= stationing.start_m if name == "from" else chainage_m >= last_m
        )
        found = [default_m] if beyond or chainage_m is None else stationing.distances_m(chainage_m, length_m)
        if not found or max(found) - min(found) > 0.01:
            cause = "occurs twice, at a station equation," if found else "is not"
            raise InputError(
                f"road.{name} = {format_chainage(chainage_m or 0)} {cause} on this road, which runs from "
                f"{format_range(stationing.start_m, last_m)}. Choose another chainage."
            )
        ends.append(found[0])
    if ends[1] - ends[0] < 1:
        raise InputError("road.from and road.to leave less than a metre to plan. Widen the range.")
    return ends[0], ends[1]


def road_profile(
    alignment: Alignment,
    as_drawn: Alignment,
    own_profile: Callable[[], Profile | None],
    path: Path | None,
    terrain: Terrain,
    range_m: tuple[float, float],
    settings: Settings,
    notes: list[str],
) -> Profile:
    """A profile file, else the line's own levels, else the ground's."""
    road, profile = settings.road, None
    distance_m = even_grid_m(alignment.length_m)
    near = (distance_m >= range_m[0] - road.level_smoothing_m) & (
        distance_m <= range_m[1] + road.level_smoothing_m
    )
    distance_m = distance_m[near]
    ground_m = terrain.levels_m(*alignment.points(distance_m).T)
    planned = (distance_m >= range_m[0] - 1) & (distance_m <= range_m[1] + 1)
    if np.isnan(ground_m[planned]).all():
        raise InputError(
            f"The road lies outside the terrain: {listed(surface.name for surface in terrain.surfaces)} has no "
            "levels anywhere under it. Check the files, their CRS, and road.from and road.to."
        )
    if road.levels == "design" and path is not None and formats.format_of(path) == "landxml":
        profile = _landxml_profile(path, settings, alignment)
    elif road.levels == "design" and path is not None:
        profile = read_profile(path, settings.inputs, alignment.stationing, alignment.length_m, notes)
    elif road.levels == "design":
        profile = own_profile()
        profile = profile.reversed(as_drawn.length_m) if profile and road.reverse else profile
    if profile is None:
        notes.append(
            f"Road levels are assumed from the ground along the centreline, smoothed over {road.level_smoothing_m:g} m. "
            "Wall heights will change with the real profile; give one with --profile."
        )
        return profile_from_ground(distance_m, ground_m, road.level_smoothing_m)
    _require_cover(profile, alignment, range_m)
    gap_m = float(np.nanmedian((profile.levels_m(distance_m) - ground_m)[planned]))
    said = f"Road levels from {profile.source} lie typically {abs(gap_m):,.1f} m {'above' if gap_m > 0 else 'below'} the ground."
    cure = 'Check that both use one datum and unit (inputs.terrain_level_unit), or set road.levels = "ground".'
    if abs(gap_m) > _ABSURD_GAP_M:
        raise InputError(f"{said} {cure}")
    if abs(gap_m) > _SUSPECT_GAP_M:
        notes.append(f"{said} {cure}")
    return profile


def _landxml_profile(path: Path, settings: Settings, alignment: Alignment) -> Profile:
    """Levels from another file's alignment, matched to this road by chainage."""
    line = formats.read_line(path, settings.inputs.model_copy(update={"centreline_unit": None}))
    profile = line.profile()
    if profile is None:
        raise InputError(
            f"{path}: the alignment {line.name} has no design profile. Export it with its profile."
        )
    return replace(
        profile, distance_m=profile.distance_m + line.stationing.start_m - alignment.stationing.start_m
    )


def _require_cover(profile: Profile, alignment: Alignment, range_m: tuple[float, float]) -> None:
    covered_m = profile.distance_m[[0, -1]]
    if covered_m[0] > range_m[0] + END_TOLERANCE_M or covered_m[1] < range_m[1] - END_TOLERANCE_M:
        has, needs = (
            format_range(*alignment.stationing.chainage_m(np.array(ends))) for ends in (covered_m, range_m)
        )
        raise InputError(
            f"Road levels from {profile.source} cover {has}, but the road runs {needs}. Extend the profile, check "
            "road.start_chainage and its unit, or plan a part with road.from and road.to."
        )
