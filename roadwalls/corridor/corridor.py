"""The road cut into slices a metre apart, with each side's edge, wall line and zones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.corridor.zones import Stretch, stretches_of, zone_edges_m
from roadwalls.road.alignment import distances_along_m
from roadwalls.road.formation import SIDES, Formation, formation_of, run_off
from roadwalls.road.stationing import SAME_POINT_M
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.standards import roads

SLICE_M = 1.0
PANEL_SLACK_M = 0.001


@dataclass(frozen=True, eq=False)
class Side:
    """Arrays are by slice, except `stretch`, which is by segment: from one slice to the next."""

    name: str
    sign: int
    outward: Array
    edge_m: Array  # from the centreline
    wall_m: Array
    wall_xy: Array
    formation_m: Array  # level of the edge
    top_m: Array
    stretches: Sequence[Stretch]
    stretch: Array
    is_node: Array  # where a joint may fall

    @cached_property
    def along_wall_m(self) -> Array:
        return distances_along_m(self.wall_xy)

    def by_segment(self, values: Sequence[object]) -> Array:
        """One value for each stretch, spread along the road."""
        return np.array(values)[self.stretch]


@dataclass(frozen=True, eq=False)
class Corridor:
    distance_m: Array
    chainage_m: Array
    arriving_m: Array  # the chainage as reached from behind; it differs at a station equation
    xy: Array
    level_m: Array
    curvature_per_m: Array
    stations: Array  # slice numbers
    sides: Mapping[str, Side]

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1] - self.distance_m[0])


def _merge_distances(first: Array, *others: Array) -> Array:
    """Sorted distances. One that nearly repeats an earlier group's, or lies outside the first's, is dropped."""
    kept = np.unique(first)
    for extra in others:
        extra = np.unique(np.round(extra[(extra > kept[0]) & (extra < kept[-1])], 9))
        after = np.searchsorted(kept, extra).clip(1, len(kept) - 1)
        apart = np.minimum(extra - kept[after - 1], kept[after] - extra) > SAME_POINT_M
        kept = np.sort(np.concatenate([kept, extra[apart & (np.diff(extra, prepend=-np.inf) > SAME_POINT_M)]]))
    return kept


def _slices_at(distance_m: Array, wanted_m: Array) -> Array:
    inside = (wanted_m >= distance_m[0]) & (wanted_m <= distance_m[-1])
    return np.unique(
        np.round(np.interp(wanted_m[inside], distance_m, np.arange(len(distance_m)))).astype(np.intp)
    )


def cut_corridor(site: Site, settings: Settings) -> Corridor:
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
    metres_m = stationing.multiples_m(SLICE_M, alignment.length_m)

    def cut() -> Corridor:
        return _cut(
            site,
            settings,
            formation,
            _merge_distances(stations_m, *nodes_m.values(), metres_m),
            stations_m,
            nodes_m,
        )

    corridor = cut()
    splits_m = {name: _splits_m(corridor, side) for name, side in corridor.sides.items()}
    if any(len(found) for found in splits_m.values()):
        nodes_m = {side: _merge_distances(nodes_m[side], splits_m[side]) for side in SIDES}
        corridor = cut()
    return corridor


def _splits_m(corridor: Corridor, side: Side) -> Array:
    """Where to split equally the bays that are longer along the wall than a panel may be."""
    nodes = np.flatnonzero(side.is_node)
    along_m = side.along_wall_m[nodes]
    longest_m = side.by_segment([stretch.settings.walls.max_panel_m for stretch in side.stretches])[nodes[:-1]]
    pieces = np.ceil(np.diff(along_m) / (longest_m + PANEL_SLACK_M)).astype(int)
    at_m = [
        np.linspace(along_m[bay], along_m[bay + 1], pieces[bay] + 1)[1:-1] for bay in np.flatnonzero(pieces > 1)
    ]
    return np.interp(np.concatenate([[], *at_m]), side.along_wall_m, corridor.distance_m)


def _cut(
    site: Site,
    settings: Settings,
    formation: Formation,
    distance_m: Array,
    stations_m: Array,
    nodes_m: Mapping[str, Array],
) -> Corridor:
    alignment, road = site.alignment, settings.road
    xy, level_m = alignment.points(distance_m), site.profile.levels_m(distance_m)
    heading = alignment.headings_rad(distance_m, road.direction_smoothing_m)
    right, crossfall = np.column_stack([np.sin(heading), -np.cos(heading)]), formation.crossfall_at(distance_m)
    chainage_m = alignment.stationing.chainage_m(distance_m)
    sides = {}
    for name, sign in SIDES.items():
        stretches, stretch = stretches_of(settings, chainage_m[:-1] + np.diff(distance_m) / 2, name)
        width_m = np.array([roads.half_width_m(each.settings.road, name) for each in stretches])[stretch]
        width_m = np.maximum(np.append(width_m, 0), np.insert(width_m, 0, 0))
        if np.ptp(width_m):
            width_m = run_off(distance_m, width_m, roads.WIDTH_TAPER)
        edge_m = width_m + formation.widening_at(distance_m, name)
        wall_m, formation_m = edge_m + road.wall_margin_m, level_m + sign * crossfall * edge_m
        is_node = np.zeros(len(distance_m), dtype=bool)
        is_node[_slices_at(distance_m, nodes_m[name])] = True
        wall_xy, top_m = xy + sign * right * wall_m[:, None], formation_m - road.top_below_road_m
        sides[name] = Side(
            name, sign, sign * right, edge_m, wall_m, wall_xy, formation_m, top_m, stretches, stretch, is_node
        )
    arriving_m = alignment.stationing.chainage_m(distance_m, arriving=True)
    curvature = np.interp(distance_m, formation.distance_m, formation.curvature_per_m)
    return Corridor(
        distance_m, chainage_m, arriving_m, xy, level_m, curvature, _slices_at(distance_m, stations_m), sides
    )
