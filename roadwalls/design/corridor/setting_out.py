"""Places the cross-sections, stations and possible joints (nodes) along a road, and sets out each side's lines and zones."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from roadwalls.codes import roads
from roadwalls.codes.masonry import OVER_A_CULVERT_M, UNDER_A_CULVERT_M
from roadwalls.common.arrays import Array, compact
from roadwalls.common.chainage import format_chainage
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.results.corridor import CROSS_SECTION_SPACING_M, PANEL_SLACK_M, Corridor, Side, Stretch
from roadwalls.settings.project import Reach, Settings
from roadwalls.site.road.alignment import SAME_POINT_M, Alignment
from roadwalls.site.road.formation import SIDES, Formation, formation_of, run_off
from roadwalls.site.site import Site
from roadwalls.walls.conditions import conditions_of
from roadwalls.walls.registry import wall_type


def build_corridor(site: Site, settings: Settings) -> Corridor:
    """Returns the corridor. It has a cross-section at each whole metre, each station and each end of a zone."""
    alignment, stationing = site.alignment, site.alignment.stationing
    formation = formation_of(alignment, settings.road)
    stations_m = _merge_distances(
        np.array(site.range_m),
        np.array([distance_m for distance_m, _ in stationing.equations]),
        stationing.multiples_m(settings.road.interval_m, alignment.length_m),
    )
    nodes_m = {
        side: _merge_distances(stations_m, np.array(zone_edges_m(settings, alignment, side))) for side in SIDES
    }
    corridor = _place_cross_sections(site, settings, formation, stations_m, nodes_m)
    splits_m = {name: _splits_m(corridor, side) for name, side in corridor.sides.items()}
    if any(len(found) for found in splits_m.values()):
        nodes_m = {side: _merge_distances(nodes_m[side], splits_m[side]) for side in SIDES}
        corridor = _place_cross_sections(site, settings, formation, stations_m, nodes_m)
    return corridor


def _place_cross_sections(
    site: Site, settings: Settings, formation: Formation, stations_m: Array, nodes_m: Mapping[str, Array]
) -> Corridor:
    alignment, stationing = site.alignment, site.alignment.stationing
    metres_m = stationing.multiples_m(CROSS_SECTION_SPACING_M, alignment.length_m)
    distance_m = _merge_distances(stations_m, *nodes_m.values(), metres_m)
    centreline = Corridor(
        distance_m=distance_m,
        chainage_m=stationing.chainage_m(distance_m),
        arriving_m=stationing.chainage_m(distance_m, arriving=True),
        xy=alignment.points(distance_m),
        level_m=site.profile.levels_m(distance_m),
        curvature_per_m=np.interp(distance_m, formation.distance_m, formation.curvature_per_m),
        stations=_cross_sections_at(distance_m, stations_m),
        sides=EMPTY_MAP,
    )
    right = alignment.rightward(distance_m, settings.road.direction_smoothing_m)
    sides = {name: _lay_side(name, centreline, right, formation, settings, nodes_m[name]) for name in SIDES}
    return replace(centreline, sides=FrozenMap(sides))


def _lay_side(
    name: str, centreline: Corridor, right: Array, formation: Formation, settings: Settings, nodes_m: Array
) -> Side:
    """Sets out one side: the edge of the formation, the wall line, and their levels."""
    sign, distance_m = SIDES[name], centreline.distance_m
    stretches, stretch_index = stretches_of(settings, centreline.segment_chainage_m, name)
    by_segment_m = np.array([roads.half_width_m(each.settings.road, name) for each in stretches])[stretch_index]
    # A cross-section takes the wider of the segments that meet at it.
    width_m = np.maximum(np.append(by_segment_m, 0), np.insert(by_segment_m, 0, 0))
    if np.ptp(width_m):
        width_m = run_off(distance_m, width_m, roads.WIDTH_TAPER)
    edge_m = width_m + formation.widening_at(distance_m, name)
    wall_m = edge_m + settings.road.wall_margin_m
    formation_m = centreline.level_m + sign * formation.crossfall_at(distance_m) * edge_m
    is_node = np.zeros(len(distance_m), dtype=bool)
    is_node[_cross_sections_at(distance_m, nodes_m)] = True
    outward, top_m = sign * right, formation_m - settings.road.top_below_road_m
    return Side(
        name=name,
        sign=sign,
        outward=outward,
        edge_m=compact(edge_m),
        wall_m=compact(wall_m),
        wall_xy=centreline.xy + outward * wall_m[:, None],
        formation_m=formation_m,
        top_m=top_m,
        stretches=tuple(stretches),
        stretch_index=compact(stretch_index),
        is_node=is_node,
        culvert_toe_m=compact(_culvert_toe_m(centreline, settings, top_m)),
    )


def _culvert_toe_m(centreline: Corridor, settings: Settings, top_m: Array) -> Array:
    """Returns, for each segment, the highest toe level that is far enough below a culvert. It is infinite where there is no culvert."""
    toe_m, chainage_m = np.full(centreline.last_cross_section, np.inf), centreline.segment_chainage_m
    for culvert in settings.culvert:
        if len(own := np.flatnonzero(lies_within(chainage_m, culvert.reach))):
            # Where the road has no level, a very high toe level still marks the culvert's place.
            lowest_top_m = np.nan_to_num(top_m[[*own, own[-1] + 1]].min(), nan=1e4)
            highest_m = lowest_top_m - OVER_A_CULVERT_M - culvert.depth_m
            invert_m = highest_m if culvert.invert_level_m is None else min(culvert.invert_level_m, highest_m)
            toe_m[own] = np.minimum(toe_m[own], invert_m - UNDER_A_CULVERT_M)
    return toe_m


def _merge_distances(first: Array, *others: Array) -> Array:
    """Returns all the distances, sorted. One from `others` is dropped if it nearly repeats another, or is outside the range of `first`."""
    kept = np.unique(first)
    for extra in others:
        extra = np.unique(np.round(extra[(extra > kept[0]) & (extra < kept[-1])], 9))
        after = np.searchsorted(kept, extra).clip(1, len(kept) - 1)
        apart = np.minimum(extra - kept[after - 1], kept[after] - extra) > SAME_POINT_M
        kept = np.sort(np.concatenate([kept, extra[apart & (np.diff(extra, prepend=-np.inf) > SAME_POINT_M)]]))
    return kept


def _cross_sections_at(distance_m: Array, wanted_m: Array) -> Array:
    """Returns the number of the nearest cross-section to each wanted distance that lies on the road."""
    inside = (wanted_m >= distance_m[0]) & (wanted_m <= distance_m[-1])
    numbers = np.interp(wanted_m[inside], distance_m, np.arange(len(distance_m)))
    return np.unique(np.round(numbers).astype(np.intp))


def _splits_m(corridor: Corridor, side: Side) -> Array:
    """Returns the distances of the extra nodes that divide a bay into equal parts, where its wall line is longer than a panel may be."""
    nodes = np.flatnonzero(side.is_node)
    along_m = side.along_wall_m[nodes]
    longest_m = side.by_segment([stretch.settings.walls.max_panel_m for stretch in side.stretches])[nodes[:-1]]
    pieces = np.ceil(np.diff(along_m) / (longest_m + PANEL_SLACK_M)).astype(int)
    at_m = [
        np.linspace(along_m[bay], along_m[bay + 1], pieces[bay] + 1)[1:-1] for bay in np.flatnonzero(pieces > 1)
    ]
    return np.interp(np.concatenate([[], *at_m]), side.along_wall_m, corridor.distance_m)


def _stretch(settings: Settings, wall: str) -> Stretch:
    for name in settings.walls.types:
        wall_type(name)  # refuses an unknown name
    return Stretch(settings, conditions_of(settings), wall)


def zone_edges_m(settings: Settings, alignment: Alignment, side: str) -> list[float]:
    """Returns the distances at which a zone, any placed work or a culvert starts or ends on one side."""
    reaches = (*settings.zone, *settings.work, *(culvert.reach for culvert in settings.culvert))
    ends = {end for each in reaches if each.side in (side, "both") for end in (each.start, each.end)}
    distances_m = (alignment.stationing.distances_m(end, alignment.length_m) for end in ends if end is not None)
    return list(chain.from_iterable(distances_m))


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
