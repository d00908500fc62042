"""Which settings are in force on each stretch of each side."""

from collections.abc import Iterator

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.results.corridor import Stretch
from roadwalls.settings.project import Reach, Settings
from roadwalls.site.road.alignment import Alignment
from roadwalls.walls.conditions import conditions_of
from roadwalls.walls.registry import wall_type


def _stretch(settings: Settings, wall: str) -> Stretch:
    for name in settings.walls.types:
        wall_type(name)  # refuses an unknown name
    return Stretch(settings, conditions_of(settings), wall)


def zone_edges_m(settings: Settings, alignment: Alignment, side: str) -> list[float]:
    """Returns the distances at which a zone, a placed wall or a culvert starts or ends on one side."""
    ends = {
        end
        for zone in (*settings.zone, *settings.work, *(culvert.reach for culvert in settings.culvert))
        if zone.side in (side, "both")
        for end in (zone.start, zone.end)
    }
    return [
        found
        for end in ends
        if end is not None
        for found in alignment.stationing.distances_m(end, alignment.length_m)
    ]


def stretches_of(settings: Settings, chainage_m: Array, side: str) -> tuple[list[Stretch], Array]:
    """Returns each different set of settings on one side, and the number of the set in force at each chainage."""
    stretches = [_stretch(settings, "auto")]
    index = np.zeros(len(chainage_m), dtype=np.intp)
    known: dict[tuple[int, str], int] = {}
    for zone in settings.zone:
        if zone.side not in (side, "both"):
            continue
        inside = np.flatnonzero(lies_within(chainage_m, zone))
        before = index[inside]
        changes = zone.model_dump_json(exclude_unset=True, exclude={"start", "end", "side", "name"})
        for under in np.unique(before).tolist():
            if (under, changes) not in known:
                known[under, changes] = len(stretches)
                wall = zone.wall if "wall" in zone.model_fields_set else stretches[under].wall
                stretches.append(_stretch(stretches[under].settings.within(zone), wall))
            index[inside[before == under]] = known[under, changes]
    return stretches, index


def unused_zone_warnings(settings: Settings, chainage_m: Array) -> Iterator[str]:
    """Yields a warning for each zone or work that is off the road. The usual cause is a chainage in the wrong unit."""
    for kind, reaches in (("Zone", settings.zone), ("Work", settings.work)):
        for number, reach in enumerate(reaches, 1):
            if not lies_within(chainage_m, reach).any():
                ends = " to ".join(format_chainage(end) for end in (reach.start, reach.end) if end is not None)
                yield f"{kind} {number} ({ends}) lies outside the planned road, and changes nothing."


def lies_within(chainage_m: Array, reach: Reach) -> Array:
    from_m, to_m = reach.range_m
    return (chainage_m > from_m) & (chainage_m < to_m)
