"""Chooses where the road's levels come from, and checks them against the ground."""

from dataclasses import replace

import numpy as np

from roadwalls.common.chainage import format_range
from roadwalls.errors import Advice, InputError, Message, listed
from roadwalls.inputs.centreline import PlacedRoad
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.contents import DesignLevels
from roadwalls.inputs.formats.read_log import InMemory, ReadLog, Source
from roadwalls.inputs.formats.tables.profile import design_levels_in
from roadwalls.inputs.sense.grades import FROM_Z, profile_of, require_near_ground, warn_if_flat
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.formation import even_grid_m
from roadwalls.site.road.profile import END_TOLERANCE_M, Profile, profile_from_ground
from roadwalls.site.terrain.surface import Terrain


def road_profile(
    placed: PlacedRoad, source: Source | None, terrain: Terrain, settings: Settings, notes: list[str]
) -> tuple[Profile, ReadLog | None]:
    """Return the road's profile and its file's read log. It is from `source`, else the line, else (or if road.levels says so) the ground."""
    road, alignment, range_m = settings.road, placed.alignment, placed.range_m
    profile = read_log = None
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
            "levels anywhere under it. Check the files, their CRS, and road.from and road.to. "
            "inputs.terrain_layer and inputs.point_classes decide which parts are read.",
            "road.from",
            "road.to",
            "inputs.terrain_layer",
            "inputs.point_classes",
            advice=Advice.INSPECT_FILE,
        )
    if road.levels == "design" and source is not None:
        design = _read_design_levels(source, settings.inputs, alignment)
        profile, read_log = profile_of(design), design.read_log
    elif road.levels == "design":
        profile = placed.own_profile()
        profile = profile.reversed(alignment.length_m) if profile and road.reverse else profile
        if profile and profile.source.startswith(FROM_Z):
            warn_if_flat(profile, ground_m[planned], notes)
    elif source is not None:
        read_log = ReadLog(source.path if isinstance(source, InMemory) else source)
        read_log.warn_unread("the whole file", 'road.levels is "ground".', "road.levels")
    if profile is None:
        notes.append(
            Message(
                f"Road levels are assumed from the ground along the centreline, smoothed over {road.level_smoothing_m:g} m. "
                "Wall heights will change with the real profile.",
                advice=Advice.GIVE_PROFILE,
            )
        )
        return profile_from_ground(distance_m, ground_m, road.level_smoothing_m), read_log
    _require_full_length(profile, alignment, range_m)
    require_near_ground(profile, distance_m[planned], ground_m[planned], notes)
    return profile, read_log


def _read_design_levels(source: Source, inputs: Inputs, alignment: Alignment) -> DesignLevels:
    if registry.format_of(source) != "landxml":
        book = registry.read_book(source, inputs, inputs.profile_name)
        return design_levels_in(book, inputs, alignment.stationing, alignment.length_m)
    # Another file's alignment is matched to this road by chainage.
    line = registry.read_line(source, inputs.model_copy(update={"centreline_unit": None}))
    design = line.design_levels()
    if design is None:
        raise InputError(
            f"the alignment {line.name} has no design profile. Export it with its profile.", at=source
        )
    design.read_log.include(line.read_log)
    ahead_m = line.stationing.start_m - alignment.stationing.start_m
    return replace(design, pvis=[pvi._replace(distance_m=pvi.distance_m + ahead_m) for pvi in design.pvis])


def _require_full_length(profile: Profile, alignment: Alignment, range_m: tuple[float, float]) -> None:
    covered_m = profile.distance_m[[0, -1]]
    if covered_m[0] > range_m[0] + END_TOLERANCE_M or covered_m[1] < range_m[1] - END_TOLERANCE_M:
        has, needs = (
            format_range(*alignment.stationing.chainage_m(np.array(ends))) for ends in (covered_m, range_m)
        )
        raise InputError(
            f"Road levels from {profile.source} cover {has}, but the road runs {needs}. Extend the profile, check "
            "road.start_chainage and its unit, or plan a part with road.from and road.to.",
            "road.start_chainage",
            "road.from",
            "road.to",
        )
