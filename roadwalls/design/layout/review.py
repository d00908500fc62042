"""Finds the reasons why an engineer should review a wall that passes its own checks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.spans import Batch
from roadwalls.design.sections.walls import NearestWorks
from roadwalls.results.panel import Panel
from roadwalls.results.wall import FoundedWall, WallLine


class Note(NamedTuple):
    text: str
    review: bool = True  # false if the note is only for information


NO_WATER_LEVEL = Note(
    "The zone is wet but has no water level, so it is checked as drained: set ground.water_depth_m."
)
_TIGHT_BEND = Note(
    "The bend is tighter than the wall's offset, so the wall folds on itself: lay it out on site."
)
_CLOSES_THE_ROAD = Note("Its excavation passes the centreline, which closes an existing road.", review=False)
_HEELS_MEET = "One wall's heel meets the wall across the road: design the two as one. Where they overlap, work is counted twice."


def review_walls(batch: Batch, walls: Sequence[FoundedWall], slope_deg: Array) -> list[list[Note]]:
    """Returns each wall's notes: on steep or wet ground, a tight bend, a trench past the centreline, or another leg of the road nearby."""
    conditions, side, at = batch.conditions, batch.side, batch.cross_sections
    together = walls[0].batch
    facing_road = together.inward == side.sign
    # Distances out from the centreline, (panels, cross-sections).
    toe_m = side.sign * together.toe_offset_m
    base_m = np.array([wall.design.base_width_m for wall in walls])[:, None]
    heel_m = toe_m + base_m if facing_road else toe_m - base_m
    notes: list[list[Note]] = [[] for _ in walls]

    def add(flags: Array, note: Note) -> None:
        for row in np.flatnonzero(flags).tolist():
            notes[row].append(note)

    phi_deg = conditions.ground.phi_deg
    steep = f"The ground is steeper than its φ of {phi_deg:g}°"
    unchecked = Note(f"{steep}: confirm that the hillside itself is stable.")
    is_steep = (np.abs(slope_deg) if facing_road else slope_deg) > phi_deg
    add(is_steep, Note(f"{steep}.", review=False) if batch.settings.slope.enabled else unchecked)
    if conditions.wet and not conditions.water_declared:
        add(np.ones(len(walls), dtype=bool), NO_WATER_LEVEL)
    share_of_radius = -side.sign * batch.basis.corridor.curvature_per_m[at] * np.maximum(toe_m, heel_m)
    add(share_of_radius.max(axis=1) >= 1, _TIGHT_BEND)
    in_front_m, behind_m = np.array([wall.design.trench_m for wall in walls]).T
    add(toe_m.min(axis=1) < (in_front_m if facing_road else behind_m), _CLOSES_THE_ROAD)

    legs = batch.basis.other_legs
    outermost = together.heel_points if facing_road else together.toe_points
    for row in np.flatnonzero(legs.near[at].any(axis=1)).tolist():
        middle = (batch.spans[row].first + batch.spans[row].last) // 2
        line, height_m = WallLine(outermost[row]), walls[row].design.height_m
        if conflict := legs.describe_conflict(middle, line, height_m, facing_road):
            notes[row].append(Note(conflict))
    return notes


def review_nails(
    basis: DesignBasis, cross_sections: range, heads: Array, tips: Array, name: str = "nails"
) -> Iterator[Note]:
    """Yields a note if nails or anchors pass under another leg, or reach a bend's centre. `heads` and `tips` are (nails, [x, y, level])."""
    corridor, legs, middle = basis.corridor, basis.other_legs, cross_sections[len(cross_sections) // 2]
    if legs.near[cross_sections].any() and (where := legs.passed_under(middle, heads, tips)):
        yield Note(
            f"Its {name} pass under another leg of the road, at {where}: keep them clear of that leg's works (TI 32.1)."
        )
    tip_offsets_m = (tips[:, :2] - corridor.xy[middle]) @ corridor.sides["right"].outward[middle]
    if (-corridor.curvature_per_m[cross_sections, None] * tip_offsets_m).max() >= 1:
        yield Note(
            f"Its {name} reach the centre of the bend, and cross others: vary their dip on site.", review=False
        )


def note_crossing_ties(panels: Sequence[Panel]) -> list[Panel]:
    """Returns the panels, with a note where the nails or anchors of walls on opposite sides overlap in plan."""
    tied = {number: panel.ties for number, panel in enumerate(panels) if panel.ties}
    noted = list(panels)
    if tied:
        numbers, sides = np.array(list(tied)), np.array([panels[number].side for number in tied])
        ends = [shapely.multipoints(np.vstack([ties.heads, ties.tips])[:, :2]) for ties in tied.values()]
        areas = shapely.convex_hull(ends)
        own, other = shapely.STRtree(areas).query(areas, predicate="intersects")
        for number in np.unique(numbers[own[sides[own] != sides[other]]]).tolist():
            note = f"Its {panels[number].tie_name}s cross those of a wall opposite: move one side's by half their spacing."
            noted[number] = replace(panels[number], notes=(*panels[number].notes, note))
    return noted


def note_clashing_heels(panels: Sequence[Panel], nearest: Mapping[str, NearestWorks]) -> list[Panel]:
    """Returns the panels, flagged for review where the bases of walls on opposite sides overlap. `nearest` is by side."""
    clash = nearest["left"].base_m + nearest["right"].base_m < 0
    reviewed = list(panels)
    for number, panel in enumerate(panels if clash.any() else ()):
        if panel.founded and panel.is_main and clash[panel.cross_sections].any():
            reviewed[number] = replace(panel, status="review", notes=(*panel.notes, _HEELS_MEET))
    return reviewed
