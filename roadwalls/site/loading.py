"""A project's files, read and put on one grid."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from roadwalls.errors import InputError
from roadwalls.formats import registry
from roadwalls.formats.contents import Line
from roadwalls.formats.ground import Ground, SectionSurvey
from roadwalls.formats.objects import InMemory, Source
from roadwalls.formats.tables.rates import read_rates
from roadwalls.road.alignment import Alignment
from roadwalls.road.stationing import Stationing
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.site.centreline import PlacedRoad, place_line, planned_range_m, planning_crs_of
from roadwalls.site.coordinates import Reading
from roadwalls.site.levels import road_profile
from roadwalls.site.matching import match_files
from roadwalls.site.project import Project, locate
from roadwalls.site.sections import hang_on_road, nominal_line
from roadwalls.site.site import Site
from roadwalls.site.surfaces import place_ground, placement_of
from roadwalls.terrain.surface import Surface, Terrain


def load_site(project: Project) -> Site:
    """Read everything that the project names."""
    settings, folder = project.settings, project.folder
    inputs = settings.inputs
    notes = list(project.notes)
    if not inputs.terrain:
        raise InputError("There is no terrain. Give --terrain FILE, or set inputs.terrain in the project file.")
    line = registry.read_line(project.find(inputs.centreline), inputs) if inputs.centreline else None
    terrain_files = [file for name in inputs.terrain for file in _list_files(project, name)]
    sources = _read_terrain([project.find(name) for name in terrain_files], inputs)
    road, terrain = _place(line, sources, settings, notes)
    profile = road_profile(
        road, project.find(inputs.profile) if inputs.profile else None, terrain, settings, notes
    )
    rates = read_rates(locate(folder, settings.estimate.rates), inputs) if settings.estimate.rates else None
    names = [inputs.centreline, *terrain_files, inputs.profile, inputs.zones, settings.estimate.rates]
    return Site(
        alignment=road.alignment,
        profile=profile,
        terrain=terrain,
        crs=road.crs,
        range_m=road.range_m,
        rates=rates,
        files={name: registry.sha256_of(project.find(name)) for name in dict.fromkeys(names) if name},
        notes=tuple(dict.fromkeys(notes)),
    )


def _place(
    line: Line | None, sources: Sequence[Ground | SectionSurvey], settings: Settings, notes: list[str]
) -> tuple[PlacedRoad, Terrain]:
    """The road and the terrain on one grid."""
    inputs = settings.inputs
    grounds = [source for source in sources if not isinstance(source, SectionSurvey)]
    if line is None:
        if not isinstance(sources[0], SectionSurvey) or grounds:
            raise InputError(
                "There is no centreline. Give --centreline FILE, or set inputs.centreline in the project file."
            )
        line = nominal_line(sources[0])
        inputs = Inputs()  # a made-up line has no CRS or unit to override
    notes += line.notes
    reading, readings = match_files(line, grounds, inputs, notes, one_must_fit=len(grounds) == len(sources))
    plan = Reading(planning_crs_of(line, reading, [how.crs for how in readings.values()], inputs))
    as_drawn, own_profile = place_line(line, reading, plan, inputs.max_gap_m, notes)
    alignment = _orient(as_drawn, settings, notes)
    first_m, last_m = planned_range_m(alignment, settings.road)
    road_xy = alignment.points(np.linspace(first_m, last_m, int((last_m - first_m) / 10) + 2))

    surfaces: list[Surface] = []
    for source in sources:
        if isinstance(source, SectionSurvey):
            surfaces.append(
                hang_on_road(source, alignment if settings.inputs.centreline else as_drawn, settings, notes)
            )
        elif source in readings:
            placement = placement_of(source, readings[source], plan, inputs)
            surfaces.append(place_ground(source, placement, road_xy, notes))
    return PlacedRoad(alignment, plan.crs, (first_m, last_m), own_profile), Terrain(surfaces)


def _list_files(project: Project, name: str) -> list[str]:
    """A file, or the terrain files in a folder: its rasters if it has any."""
    path = project.find(name)
    if isinstance(path, InMemory) or not path.is_dir():
        return [name]
    files = sorted(
        file for file in path.iterdir() if file.is_file() and registry.is_known(file) and file.name[0] != "."
    )
    files = [file for file in files if registry.format_of(file) == "raster"] or files
    if not files:
        raise InputError(f"{path}: this folder holds no terrain files. Name the folder that has the tiles.")
    return [(Path(name) / file.name).as_posix() for file in files]


def _read_terrain(sources: Sequence[Source], inputs: Inputs) -> list[Ground | SectionSurvey]:
    grounds: list[Ground | SectionSurvey] = []
    for is_raster, group in groupby(sources, lambda source: registry.format_of(source) == "raster"):
        if is_raster:
            grounds += registry.reader("raster").read_rasters(list(group), inputs)
        else:
            grounds += [registry.read_ground(source, inputs) for source in group]
    return grounds


def _orient(alignment: Alignment, settings: Settings, notes: list[str]) -> Alignment:
    road = settings.road
    if alignment.stationing.equations and (road.reverse or road.start_chainage is not None):
        notes.append("The file's station equations were dropped, since the project sets its own chainage.")
    if road.reverse:
        alignment = alignment.reversed()
    if road.start_chainage is not None:
        alignment = replace(alignment, stationing=Stationing(road.start_chainage))
    return alignment
