"""Finds which main wall stands at a cross-section, and its footprint in the half-section."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import Panel, wall_of


class WallFootprint(NamedTuple):
    """The footprints of walls in half-sections. Arrays are (..., 1), and distances are out from the centreline."""

    retains_fill: Array  # so that no fill slope runs out past it
    cut_from_m: Array  # where the cut starts: the wall line, or the back of a breast wall's top
    cut_level_m: Array
    trench_from_m: Array  # its own excavation lies between these; both are 0 with no wall
    trench_to_m: Array
    heel_m: Values = np.inf  # of a retaining wall, where roadway fill ends


class NearestWorks(NamedTuple):
    """Distances from the centreline to the bases and trenches of one side's main walls, by cross-section. Negative means past the centreline."""

    base_m: Array
    trench_m: Array


def nearest_works(corridor: Corridor, panels: Sequence[Panel], side: str) -> NearestWorks:
    nearest = NearestWorks(*np.full((2, len(corridor.xy)), np.inf))
    walled = [panel for panel in panels if panel.side == side and panel.founded and panel.is_main]
    if walled:
        cross_sections = np.fromiter(chain.from_iterable(panel.cross_sections for panel in walled), np.intp)
        toe_m = np.abs(np.concatenate([wall_of(panel).toe_offset_m for panel in walled]))
        # A breast wall's base runs away from the road.
        toward_road = np.array([panel.role != "breast" for panel in walled])
        designs = [wall_of(panel).design for panel in walled]
        widths_m = np.array([(each.base_width_m, each.trench_m[1]) for each in designs]).T * toward_road
        counts = [len(panel.cross_sections) for panel in walled]
        for nearest_m, width_m in zip(nearest, widths_m):
            np.minimum.at(nearest_m, cross_sections, toe_m - np.repeat(width_m, counts))
    return nearest


def number_main_panels(corridor: Corridor, panels: Sequence[Panel], side: str) -> Array:
    """Returns, for each segment, the index in `panels` of the main wall's panel there, or -1."""
    numbers = np.full(corridor.last_cross_section, -1)
    for number, panel in enumerate(panels):
        if panel.side == side and panel.is_main:
            numbers[panel.cross_sections[0] : panel.cross_sections[-1]] = number
    return numbers


def wall_footprint(side: Side, cross_sections: Array, panels: Sequence[Panel | None]) -> WallFootprint:
    """Returns the footprint of the panel at each cross-section. An undesigned valley wall still retains the fill, but has no trench."""
    cut_from_m, cut_level_m = side.wall_m[cross_sections], side.formation_m[cross_sections]
    trench_from_m, trench_to_m = np.zeros((2, len(cross_sections)))
    heel_m = np.full(len(cross_sections), np.inf)
    for row, (at, panel) in enumerate(zip(cross_sections.tolist(), panels)):
        if not (panel and (wall := panel.founded)):
            continue
        own = at - panel.cross_sections.start
        toe_offset_m = wall.toe_offset_m.item(own)
        toe_m = abs(toe_offset_m)
        in_front_m, behind_m = wall.design.trench_m
        if panel.role == "breast":
            top = wall.top_line
            front_m = math.dist(top.xy[own].tolist(), wall.toe_line.xy[own].tolist())
            back_m = front_m + wall.design.dims["top_width_m"]
            cut_from_m[row] = abs(toe_offset_m + wall.inward * back_m)
            cut_level_m[row] = top.levels_m[own]
            trench_from_m[row] = toe_m  # the working space in front lies under the drain
            trench_to_m[row] = toe_m + behind_m
        else:
            trench_from_m[row] = toe_m - behind_m
            trench_to_m[row] = toe_m + in_front_m
            heel_m[row] = toe_m - wall.design.base_width_m
    retains_fill = np.array([bool(panel and (panel.founded or not panel.cut)) for panel in panels], dtype=bool)
    columns = retains_fill, cut_from_m, cut_level_m, trench_from_m, trench_to_m, heel_m
    return WallFootprint._make(column[:, None] for column in columns)
