"""The drain on the hill side (TI 29.3), and the quantities of all drainage."""

from collections.abc import Mapping

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import freeze_map
from roadwalls.design.corridor.need import at_either_end, spread_over_bays
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.results.corridor import Corridor
from roadwalls.results.drainage import Drainage
from roadwalls.results.panel import VALLEY_ROLES
from roadwalls.results.sections import SideGround


def lay_drains(road: FinishedRoad, ground: Mapping[str, SideGround]) -> Mapping[str, Array]:
    """By side and segment: every bay that is in cut and has no valley wall, where its zone asks."""
    is_valley_wall = np.array([*(panel.role in VALLEY_ROLES for panel in road.panels), False])
    has_drain = {}
    for name, side in road.corridor.sides.items():
        wanted = side.by_segment(
            [each.settings.earthwork.hill_drain and each.has_earthwork for each in side.stretches]
        )
        in_cut = at_either_end(ground[name].at_wall_line_m > side.formation_m)
        in_cut = spread_over_bays(np.flatnonzero(side.is_node), in_cut)
        has_drain[name] = wanted & in_cut & ~is_valley_wall[road.main_panel_numbers[name]]
    return freeze_map(has_drain)


def measure_drainage(corridor: Corridor, drainage: Drainage) -> Mapping[str, float]:
    lengths_m = {"hill_drain_m": 0.0, "pipe_culvert_m": 0.0, "slab_culvert_m": 0.0}
    for name, has_drain in drainage.has_drain.items():
        if has_drain.any():
            side = corridor.sides[name]
            middle_xy = corridor.xy + side.outward * ((side.edge_m + side.wall_m) / 2)[:, None]
            lengths_m["hill_drain_m"] += float(np.hypot(*np.diff(middle_xy, axis=0).T)[has_drain].sum())
    for culvert in drainage.culverts:
        lengths_m[culvert.item] += culvert.length_m
    return {key: round(length_m, 3) for key, length_m in lengths_m.items() if length_m}
