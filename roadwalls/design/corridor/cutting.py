"""Places the cross-sections, stations and possible joints (nodes) along a road, and sets out each side's lines."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from roadwalls.codes import roads
from roadwalls.codes.masonry import OVER_A_CULVERT_M, UNDER_A_CULVERT_M
from roadwalls.common.arrays import Array, compact
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap
from roadwalls.design.corridor.zones import lies_within, stretches_of, zone_edges_m
from roadwalls.results.corridor import CROSS_SECTION_SPACING_M, PANEL_SLACK_M, Corridor, Side
from roadwalls.settings.project import Settings
from roadwalls.site.road.formation import SIDES, Formation, formation_of, run_off
from roadwalls.site.road.stationing import SAME_POINT_M
from roadwalls.site.site import Site


def cut_corridor(site: Site, settings: Settings) -> Corridor:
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
    """Returns, for each segment, the highest level at which a wall's toe clears a culvert. It is infinite elsewhere."""
    toe_m, chainage_m = np.full(centreline.last_slice, np.inf), centreline.segment_chainage_m
    for culvert in settings.culvert:
        if len(own := np.flatnonzero(lies_within(chainage_m, culvert.reach))):
            # Where the road has no level, a very high toe level still marks the culvert's place.
            highest_m = (
                np.nan_to_num(top_m[[*own, own[-1] + 1]].min(), nan=1e4) - OVER_A_CULVERT_M - culvert.depth_m
            )
            invert_m = highest_m if culvert.invert_level_m is None else min(culvert.invert_level_m, highest_m)
            toe_m[own] = np.minimum(toe_m[own], invert_m - UNDER_A_CULVERT_M)
    return toe_m


def _merge_distances(first: Array, *others: Array) -> Array:
    """Merges groups of distances, in order. One is dropped if it nearly repeats an earlier one, or is outside the first group."""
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
    return np.unique(
        np.round(np.interp(wanted_m[inside], distance_m, np.arange(len(distance_m)))).astype(np.intp)
    )


def _splits_m(corridor: Corridor, side: Side) -> Array:
    """Returns the distances that divide equally each bay that is longer, along the wall, than a panel may be."""
    nodes = np.flatnonzero(side.is_node)
    along_m = side.along_wall_m[nodes]
    longest_m = side.by_segment([stretch.settings.walls.max_panel_m for stretch in side.stretches])[nodes[:-1]]
    pieces = np.ceil(np.diff(along_m) / (longest_m + PANEL_SLACK_M)).astype(int)
    at_m = [
        np.linspace(along_m[bay], along_m[bay + 1], pieces[bay] + 1)[1:-1] for bay in np.flatnonzero(pieces > 1)
    ]
    return np.interp(np.concatenate([[], *at_m]), side.along_wall_m, corridor.distance_m)
