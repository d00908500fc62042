"""A project's files, read, tested for sense and put on one grid."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.source_records import InputFile
from roadwalls.errors import Advice, InputError, Message
from roadwalls.inputs import terrain_files
from roadwalls.inputs.centreline import PlacedRoad, place_line, planned_range_m, planning_crs_of
from roadwalls.inputs.coordinates import systems
from roadwalls.inputs.coordinates.matching import match_files
from roadwalls.inputs.coordinates.systems import Reading
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.contents import Ground, Line, Raster, SectionSurvey
from roadwalls.inputs.formats.frame import WGS84
from roadwalls.inputs.formats.read_log import InMemory, ReadLog, warnings_of
from roadwalls.inputs.levels import road_profile
from roadwalls.inputs.pricing import load_pricing
from roadwalls.inputs.project import Project
from roadwalls.inputs.sense.ground import in_metres, with_checked_levels
from roadwalls.inputs.sense.reaches import check_culverts_for_kilometres, check_for_kilometres
from roadwalls.inputs.surfaces import nominal_line, place_ground, sections_surface
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_title
from roadwalls.site.road.alignment import Alignment, Stationing
from roadwalls.site.site import Site
from roadwalls.site.terrain.surface import Surface, Terrain

_MAX_POINTS_READ_TWICE = 2_000_000  # since each worker holds them all
_read_again: dict[str, Any] = {}
# The largest scale error within a UTM zone.
_USUAL_SCALE_ERROR = 0.001


def load_site(project: Project) -> Site:
    """Read everything that the project names."""
    return with_chainage_warnings(read_site(project), project.settings)


def with_chainage_warnings(site: Site, settings: Settings) -> Site:
    """Return the site with warnings of zones, works and culverts whose chainages may be kilometres. Refuse those impossible as metres."""
    notes = [
        *check_for_kilometres(settings.zone, "zone", site.alignment),
        *check_for_kilometres(settings.work, "work", site.alignment),
        *check_culverts_for_kilometres(settings.culvert, site.alignment),
    ]
    return replace(site, notes=tuple(dict.fromkeys([*site.notes, *notes])))


def read_site(project: Project) -> Site:
    """Read the centreline, terrain, profile and rates. The chainages of zones, works and culverts are not checked here."""
    settings = project.settings
    inputs = settings.inputs
    notes = list(project.notes)
    if not inputs.terrain:
        raise InputError("There is no terrain.", advice=Advice.GIVE_TERRAIN)
    line = registry.read_line(project.find(inputs.centreline), inputs) if inputs.centreline else None
    listings = {name: terrain_files.list_files(project, name) for name in inputs.terrain}
    terrain_names = [file for files, _ in listings.values() for file in files]
    sources = terrain_files.read_terrain([project.find(name) for name in terrain_names], inputs)
    placed = place(line, sources, settings, notes)
    for name, (files, _) in listings.items():
        paths = {project.find(file) for file in files}
        together = [surface for source, surface in placed.surfaces.items() if source.path in paths]
        terrain_files.require_one_surface(name, together, placed.road_xy)
    road, terrain = placed.road, Terrain(list(placed.surfaces.values()))
    profile, profile_log = road_profile(
        road, project.find(inputs.profile) if inputs.profile else None, terrain, settings, notes
    )
    pricing = load_pricing(project)
    notes += pricing.own_warnings

    tiles = [source.tiles if isinstance(source, Raster) else [source.read_log] for source in sources]
    by_role = {
        "centreline": [line.read_log] if line else [],
        "terrain": list(chain(*tiles)),
        "profile": [profile_log] if profile_log else [],
        "zones": project.zone_read_logs,
        "rates": [pricing.read_log] if pricing.read_log else [],
    }
    read_logs = [*(folder for _, folder in listings.values() if folder), *chain(*by_role.values())]
    names = [inputs.centreline, *terrain_names, inputs.profile, inputs.zones, settings.estimate.rates]
    input_files = _input_files(project, filter(None, names), by_role)
    points = sum(source.count for source in sources if not isinstance(source, Raster))
    if not project.in_memory and points <= _MAX_POINTS_READ_TWICE:
        terrain.reopen = partial(_read_terrain_again, project, input_files)
    return Site(
        alignment=road.alignment,
        profile=profile,
        terrain=terrain,
        crs=road.crs,
        range_m=road.range_m,
        rates=pricing.rates,
        agency_items=pricing.agency_items,
        files=input_files,
        to_globe=placed.to_globe,
        notes=tuple(dict.fromkeys([*warnings_of(read_logs), *notes])),
    )


def _read_terrain_again(project: Project, files: tuple[InputFile, ...]) -> Terrain:
    """Read the terrain in a worker process, which keeps the last terrain that it read."""
    if _read_again.get("from") != (project.settings, files):
        site = read_site(project)
        if site.files != files:
            raise InputError("The inputs changed while the road was being planned.")
        _read_again.update({"from": (project.settings, files), "terrain": site.terrain})
    return _read_again["terrain"]


def _input_files(
    project: Project, names: Iterable[str], by_role: Mapping[str, Sequence[ReadLog]]
) -> tuple[InputFile, ...]:
    """Record what was read of each file. If one is both the centreline and the terrain, its record says which part is which."""
    by_path: dict[Path, list[tuple[str, ReadLog]]] = defaultdict(list)
    for role, read_logs in by_role.items():
        for read_log in read_logs:
            by_path[read_log.path].append((role, read_log))
    files = []
    for name in dict.fromkeys(names):
        source = project.find(name)
        own = by_path[source.path if isinstance(source, InMemory) else source]
        serves_twice = len({role for role, _ in own}) > 1
        whole = ReadLog(Path(name))
        for role, read_log in own:
            prefix = f"as {role}: " if serves_twice else ""
            used, left = ([prefix + text for text in texts] for texts in (read_log.used, read_log.left))
            whole.include(ReadLog(whole.path, used, left, read_log.units))
        digest = registry.sha256_of(source)
        files.append(InputFile(name, digest, tuple(whole.used), tuple(whole.left), tuple(whole.units)))
    return tuple(files)


class Placed(NamedTuple):
    road: PlacedRoad
    road_xy: Array  # every 10 m of the planned range
    surfaces: dict[Ground | SectionSurvey, Surface]  # of the sources that touch the road, in their order
    to_globe: systems.Shift | None


def place(
    line: Line | None, sources: Sequence[Ground | SectionSurvey], settings: Settings, notes: list[str]
) -> Placed:
    """Put the centreline and each terrain file on the plan's grid, and add any warnings to `notes`."""
    inputs = settings.inputs
    grounds = [source for source in sources if not isinstance(source, SectionSurvey)]
    surveys = {
        source: with_checked_levels(in_metres(source, None))
        for source in sources
        if isinstance(source, SectionSurvey)
    }
    if line is None:
        if grounds:
            raise InputError(
                f"There is no centreline. Only cross-sections need none, and {grounds[0].path.name} was not read as those.",
                advice=Advice.GIVE_CENTRELINE,
            )
        line = nominal_line(next(iter(surveys.values())))
        inputs = Inputs()  # a made-up line has no CRS or unit to override
    reading, readings = match_files(line, grounds, inputs, notes, one_must_fit=not surveys)
    plan = Reading(planning_crs_of(line, reading, [how.crs for how in readings.values()], inputs))
    to_globe = None
    if reading.crs and plan.crs:
        middle = systems.middle_of(line.bounds, reading)
        to_globe = systems.shift_between(plan.crs, WGS84, *middle)
        notes += _grid_warnings(reading, plan, middle, list(readings.values()))
    as_drawn, own_profile = place_line(line, reading, plan, inputs)
    alignment = _orient(as_drawn, settings, notes)
    first_m, last_m = planned_range_m(alignment, settings.road)
    road_xy = alignment.points(np.linspace(first_m, last_m, int((last_m - first_m) / 10) + 2))

    surfaces: dict[Ground | SectionSurvey, Surface] = {}
    for source in sources:
        if isinstance(source, SectionSurvey):
            has_own_line = not settings.inputs.centreline or (source.on_own_line and source.path == line.path)
            along = as_drawn if has_own_line else alignment
            surfaces[source] = sections_surface(in_metres(surveys[source], along), along, settings)
        elif source in readings:
            surfaces[source] = place_ground(source, readings[source], plan, inputs, road_xy)
    return Placed(PlacedRoad(alignment, plan.crs, (first_m, last_m), own_profile), road_xy, surfaces, to_globe)


def _grid_warnings(
    road: Reading, plan: Reading, middle: tuple[float, float], terrains: Sequence[Reading]
) -> Iterator[str]:
    assert road.crs and plan.crs
    shift = systems.shift_between(road.crs, plan.crs, *middle)
    # A shift between the road and its terrain already has its own warning.
    if not shift.is_good and all(
        not each.crs or systems.shift_between(road.crs, each.crs, *middle).is_good for each in terrains
    ):
        cure = systems.datum_cure("centreline", road.crs)
        problem = f"The plan's coordinates are in {crs_title(plan.crs)}, and may not be accurate enough for setting out."
        yield Message(f"{problem} {shift.text} {cure}", *cure.settings)
    if abs(error := systems.scale_error(plan.crs, *middle)) > _USUAL_SCALE_ERROR:
        yield f"Lengths on {crs_title(plan.crs)} are {error:+.2%} off true here, and so are the quantities."


def _orient(alignment: Alignment, settings: Settings, notes: list[str]) -> Alignment:
    road = settings.road
    if alignment.stationing.equations and (road.reverse or road.start_chainage is not None):
        notes.append("The file's station equations were dropped, since the project sets its own chainage.")
    if road.reverse:
        alignment = alignment.reversed()
    if road.start_chainage is not None:
        alignment = replace(alignment, stationing=Stationing(road.start_chainage))
    return alignment
