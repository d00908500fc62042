"""Where the road's levels come from, and whether they can be believed."""

from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_range
from roadwalls.errors import InputError, listed
from roadwalls.formats import registry
from roadwalls.formats.objects import Source
from roadwalls.formats.tables.profile import read_profile
from roadwalls.road.alignment import Alignment
from roadwalls.road.formation import even_grid_m
from roadwalls.road.profile import END_TOLERANCE_M, Profile, profile_from_ground
from roadwalls.settings.project import Settings
from roadwalls.site.centreline import PlacedRoad
from roadwalls.terrain.surface import Terrain

# Typical gaps between design level and ground at which a datum or unit is suspect, and at which it is wrong.
_SUSPECT_GAP_M = 10.0
_ABSURD_GAP_M = 40.0


def road_profile(
    placed: PlacedRoad, source: Source | None, terrain: Terrain, settings: Settings, notes: list[str]
) -> Profile:
    """A profile file, else the line's own levels, else the ground's."""
    road, alignment, range_m = settings.road, placed.alignment, placed.range_m
    profile = None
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
    if road.levels == "design" and source is not None and registry.format_of(source) == "landxml":
        profile = _landxml_profile(source, settings, alignment)
    elif road.levels == "design" and source is not None:
        sheets = registry.read_sheets(source, settings.inputs, settings.inputs.profile_name)
        profile = read_profile(sheets, settings.inputs, alignment.stationing, alignment.length_m, notes)
    elif road.levels == "design":
        profile = placed.own_profile()
        profile = profile.reversed(alignment.length_m) if profile and road.reverse else profile
    if profile is None:
        notes.append(
            f"Road levels are assumed from the ground along the centreline, smoothed over {road.level_smoothing_m:g} m. "
            "Wall heights will change with the real profile; give one with --profile."
        )
        return profile_from_ground(distance_m, ground_m, road.level_smoothing_m)
    _require_cover(profile, alignment, range_m)
    _require_near_ground(profile, distance_m[planned], ground_m[planned], notes)
    return profile


def _require_near_ground(profile: Profile, distance_m: Array, ground_m: Array, notes: list[str]) -> None:
    gap_m = float(np.nanmedian(profile.levels_m(distance_m) - ground_m))
    said = f"Road levels from {profile.source} lie typically {abs(gap_m):,.1f} m {'above' if gap_m > 0 else 'below'} the ground."
    cure = 'Check that both use one datum and unit (inputs.terrain_level_unit), or set road.levels = "ground".'
    if abs(gap_m) > _ABSURD_GAP_M:
        raise InputError(f"{said} {cure}")
    if abs(gap_m) > _SUSPECT_GAP_M:
        notes.append(f"{said} {cure}")


def _landxml_profile(path: Source, settings: Settings, alignment: Alignment) -> Profile:
    """Levels from another file's alignment, matched to this road by chainage."""
    line = registry.read_line(path, settings.inputs.model_copy(update={"centreline_unit": None}))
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
