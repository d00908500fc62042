"""A project's files, read and put on one grid."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from roadwalls.arrays import Array
from roadwalls.errors import InputError
from roadwalls.readers import coordinates, formats, matching
from roadwalls.readers.centreline import bounds_of, placed_line, planning_crs_of, probes_of
from roadwalls.readers.coordinates import Reading, mover
from roadwalls.readers.levels import planned_range_m, road_profile
from roadwalls.readers.project import Project, located
from roadwalls.readers.sections import SectionSurvey
from roadwalls.readers.sources import METRES_PER, Ground, Line, Placement
from roadwalls.readers.tables.rates import read_rates
from roadwalls.road.alignment import Alignment
from roadwalls.road.profile import Profile
from roadwalls.road.stationing import Stationing
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.terrain.surface import Surface, Terrain


class InputFile(NamedTuple):
    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Site:
    alignment: Alignment
    profile: Profile
    terrain: Terrain
    crs: CRS | None
    range_m: tuple[float, float]  # the distances to plan between
    rates: Mapping[str, float] | None = None  # None: illustrative
    files: tuple[InputFile, ...] = ()
    notes: tuple[str, ...] = ()


def load_site(project: Project) -> Site:
    """Read everything that the project names."""
    settings, folder, notes = project.settings, project.folder, list(project.notes)
    inputs = settings.inputs
    if not inputs.terrain:
        raise InputError("There is no terrain. Give --terrain FILE, or set inputs.terrain in the project file.")
    line = formats.read_line(located(folder, inputs.centreline), inputs) if inputs.centreline else None
    terrain_files = [file for name in inputs.terrain for file in _expanded(folder, name)]
    sources = _grounds([located(folder, name) for name in terrain_files], inputs)
    grounds = [source for source in sources if not isinstance(source, SectionSurvey)]
    if line is None:
        if not isinstance(sources[0], SectionSurvey) or grounds:
            raise InputError(
                "There is no centreline. Give --centreline FILE, or set inputs.centreline in the project file."
            )
        line, inputs = sources[0].nominal_line(), Inputs()
    notes += line.notes
    reading, readings = _match_all(line, grounds, inputs, notes, len(grounds) == len(sources))
    plan = Reading(planning_crs_of(line, reading, [how.crs for how in readings.values()], inputs))
    alignment, own_profile = placed_line(line, reading, plan, inputs.max_gap_m, notes)
    drawn, alignment = alignment, _oriented(alignment, settings, notes)
    range_m = planned_range_m(alignment, settings.road)
    road_xy = alignment.points(np.linspace(*range_m, int((range_m[1] - range_m[0]) / 10) + 2))
    surfaces: list[Surface] = []
    for source in sources:
        if isinstance(source, SectionSurvey):
            surfaces.append(source.surface(alignment if settings.inputs.centreline else drawn, settings, notes))
        elif source in readings:
            surfaces.append(_surface(source, readings[source], plan, road_xy, inputs, notes))
    terrain, inputs = Terrain(surfaces), settings.inputs
    profile_path = located(folder, inputs.profile) if inputs.profile else None
    profile = road_profile(alignment, drawn, own_profile, profile_path, terrain, range_m, settings, notes)
    rates = read_rates(located(folder, settings.estimate.rates), inputs) if settings.estimate.rates else None
    names = [inputs.centreline, *terrain_files, inputs.profile, inputs.zones, settings.estimate.rates]
    files = tuple(InputFile(name, _sha256(located(folder, name))) for name in dict.fromkeys(names) if name)
    return Site(alignment, profile, terrain, plan.crs, range_m, rates, files, tuple(dict.fromkeys(notes)))


def _expanded(folder: Path, name: str) -> list[str]:
    """A file, or the terrain files in a folder: its rasters if it has any."""
    path = located(folder, name)
    if not path.is_dir():
        return [name]
    files = sorted(
        file for file in path.iterdir() if file.is_file() and formats.is_known(file) and file.name[0] != "."
    )
    files = [file for file in files if formats.format_of(file) == "raster"] or files
    if not files:
        raise InputError(f"{path}: this folder holds no terrain files. Name the folder that has the tiles.")
    return [(Path(name) / file.name).as_posix() for file in files]


def _grounds(paths: Sequence[Path], inputs: Inputs) -> list[Ground | SectionSurvey]:
    grounds: list[Ground | SectionSurvey] = []
    for is_raster, group in groupby(paths, lambda path: formats.format_of(path) == "raster"):
        if is_raster:
            grounds += formats.reader("raster").mosaics(list(group), inputs)
        else:
            grounds += [formats.read_ground(path, inputs) for path in group]
    return grounds


def _match_all(
    line: Line, grounds: Sequence[Ground], inputs: Inputs, notes: list[str], one_must_fit: bool
) -> tuple[Reading, dict[Ground, Reading]]:
    road, probes = matching.party("centreline", line.path, line.frame, bounds_of(line), inputs), probes_of(line)
    parties = [
        matching.party("terrain", ground.path, ground.frame, ground.bounds, inputs) for ground in grounds
    ]
    settled: Reading | None = None
    readings: dict[int, Reading] = {}
    # Files that know their CRS settle the road's; the rest are then placed against the road.
    for index in sorted(range(len(grounds)), key=lambda index: parties[index].crs is None):
        found = matching.match(road, probes, settled, parties[index], grounds[index])
        if found is None:
            notes.append(f"{grounds[index].path.name} does not touch the road, and was not used.")
            continue
        if settled is None:
            notes += matching.assumptions(road, found[0])
            road = replace(road, frame=replace(road.frame, crs=found[0].crs, unit_m=found[0].unit_m))
        settled, readings[index] = found
        notes += matching.assumptions(parties[index], found[1])
    if settled is None and one_must_fit:
        raise matching.off_the_terrain(road, parties[0])
    if settled is None:
        settled = matching.plain_reading(road)
        notes += matching.assumptions(road, settled)
    return settled, {grounds[index]: readings[index] for index in sorted(readings)}


def _oriented(alignment: Alignment, settings: Settings, notes: list[str]) -> Alignment:
    road = settings.road
    if alignment.stationing.equations and (road.reverse or road.start_chainage is not None):
        notes.append("The file's station equations were dropped, since the project sets its own chainage.")
    if road.reverse:
        alignment = alignment.reversed()
    if road.start_chainage is not None:
        alignment = replace(alignment, stationing=Stationing(road.start_chainage))
    return alignment


def _surface(
    ground: Ground, reading: Reading, plan: Reading, road_xy: Array, inputs: Inputs, notes: list[str]
) -> Surface:
    level_unit_m = METRES_PER.get(inputs.terrain_level_unit or "") or ground.frame.level_unit_m
    level_unit_m = level_unit_m or coordinates.vertical_unit_m(ground.frame.crs)
    if level_unit_m is None and reading.unit_m is None and reading.metres_per_unit != 1:
        raise InputError(
            f"{ground.path}: its grid is in {matching.unit_name(reading.metres_per_unit)}, and it does not say what "
            "its levels are in. Set inputs.terrain_level_unit to m, ft or us_ft."
        )
    placement = Placement(
        mover(reading, plan),
        mover(plan, reading),
        level_unit_m or reading.metres_per_unit,
        coordinates.reprojects(reading, plan),
    )
    return ground.surface(placement, road_xy, notes)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
