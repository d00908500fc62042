"""The road and its terrain, put on one grid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import Advice, InputError, Message
from roadwalls.inputs.centreline import PlacedRoad, place_line, planned_range_m, planning_crs_of
from roadwalls.inputs.coordinates import datums, systems
from roadwalls.inputs.coordinates.matching import match_files
from roadwalls.inputs.coordinates.systems import Reading
from roadwalls.inputs.formats.contents import Ground, Line, SectionSurvey
from roadwalls.inputs.formats.frame import WGS84
from roadwalls.inputs.sections import nominal_line, sections_surface
from roadwalls.inputs.sense.sections import in_metres, with_checked_levels
from roadwalls.inputs.surfaces import place_ground
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_title
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.stationing import Stationing
from roadwalls.site.terrain.surface import Surface

# The largest scale error within a UTM zone.
_USUAL_SCALE_ERROR = 0.001


class Placed(NamedTuple):
    road: PlacedRoad
    road_xy: Array  # every 10 m of the planned range
    surfaces: dict[Ground | SectionSurvey, Surface]  # of the sources that touch the road, in their order
    to_globe: datums.Shift | None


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
        to_globe = datums.shift_between(plan.crs, WGS84, *middle)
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
    shift = datums.shift_between(road.crs, plan.crs, *middle)
    # A shift between the road and its terrain already has its own warning.
    if not shift.is_good and all(
        not each.crs or datums.shift_between(road.crs, each.crs, *middle).is_good for each in terrains
    ):
        cure = datums.datum_cure("centreline", road.crs)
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
