"""What makes a wall that passes its own checks need an engineer's eye."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.corridor.corridor import Corridor
from roadwalls.layout.spans import Batch
from roadwalls.results.panel import MAIN_ROLES, Panel

_LEG_REACH_M = 30.0
_COARSE_SLICES = 8


class Note(NamedTuple):
    text: str
    review: bool = True


class OtherLegs:
    """Finds the legs of the road that pass near a wall, as at hairpins (TI 32.1)."""

    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._width_m = np.maximum(*(side.wall_m for side in corridor.sides.values()))

    def _apart(self, first: Array | int, second: Array) -> Array:
        """Whether two slices are much further apart by road than in a straight line."""
        xy, distance_m = self._corridor.xy, self._corridor.distance_m
        return np.abs(distance_m[first] - distance_m[second]) > 2 * np.hypot(*(xy[first] - xy[second]).T) + 10

    @cached_property
    def near(self) -> Array:
        """By slice: whether any other leg is within reach."""
        from scipy.spatial import cKDTree

        xy = self._corridor.xy
        pairs = cKDTree(xy[::_COARSE_SLICES]).query_pairs(_LEG_REACH_M + _COARSE_SLICES, output_type="ndarray")
        near = np.zeros(len(xy[::_COARSE_SLICES]), dtype=bool)
        near[pairs[self._apart(*(pairs.T * _COARSE_SLICES))]] = True
        near[:-1] |= near[1:]
        return np.repeat(near, _COARSE_SLICES)[: len(xy)]

    @cached_property
    def _tree(self) -> tuple[Any, Array]:
        from scipy.spatial import cKDTree

        slices = np.flatnonzero(self.near)
        return cKDTree(self._corridor.xy[slices]), slices

    def note(self, own: int, line: Array, height_m: float, facing_road: bool) -> Note | None:
        """`line` is the part of the wall furthest from its own road: a retaining wall's toe, a breast wall's heel."""
        tree, slices = self._tree
        found = slices[tree.query_ball_point(line[len(line) // 2, :2], _LEG_REACH_M, return_sorted=True)]
        found = found[self._apart(own, found)]
        if not len(found):
            return None
        corridor = self._corridor
        clear_m = (
            np.linalg.norm(line[:, None, :2] - corridor.xy[found], axis=-1).min(axis=0) - self._width_m[found]
        )
        above_m = (line[0, 2] - corridor.level_m[found]) * (-1 if facing_road else 1)
        # A leg within a 45° line of the foundation loads it, or cuts away what holds it.
        close = (clear_m < 0.6) | (clear_m < np.minimum(above_m, 2 * height_m + 5 * facing_road))
        if not close.any():
            return None
        nearest = np.flatnonzero(close)[np.argmin(clear_m[close])]
        how = "on" if clear_m[nearest] < 0.6 else "under" if facing_road else "over"
        where = format_chainage(round(corridor.chainage_m[found[nearest]]))
        return Note(f"It stands {how} another leg of the road, at {where}: design the two together (TI 32.1).")


def notes_for(
    batch: Batch,
    legs: OtherLegs,
    slope_deg: Array,
    lines: Array,
    out_m: Array,
    height_m: Array,
    facing_road: bool,
) -> list[list[Note]]:
    """Notes for each panel. `out_m` is the distance from the centreline of (toe, heel) × panels × slices."""
    conditions, at = batch.conditions, batch.slices
    notes: list[list[Note]] = [[] for _ in batch.spans]

    def add(flags: Array, note: Note) -> None:
        for row in np.flatnonzero(flags).tolist():
            notes[row].append(note)

    phi_deg = conditions.ground.phi_deg
    add(
        (np.abs(slope_deg) if facing_road else slope_deg) > phi_deg,
        Note(f"The ground is steeper than its φ of {phi_deg:g}°: confirm that the hillside itself stands."),
    )
    unchecked = Note(
        "The zone is wet but has no water level, so it is checked as drained: set ground.water_depth_m."
    )
    add(np.full(len(notes), conditions.wet and not conditions.water_declared), unchecked)
    inside = -batch.side.sign * batch.corridor.curvature_per_m[at] * out_m.max(axis=0)
    add(
        inside.max(axis=1) >= 1,
        Note("The bend is tighter than the wall's offset, so the wall folds on itself: lay it out on site."),
    )
    passes = Note("Its excavation passes the centreline, which closes an existing road.", review=False)
    add(out_m.min(axis=(0, 2)) < 0, passes)
    for row in np.flatnonzero(legs.near[at].any(axis=1)).tolist():
        span = batch.spans[row]
        note = legs.note(
            (span.first + span.last) // 2, lines[row, 2 if facing_road else 1], height_m[row], facing_road
        )
        notes[row] += [note] if note else []
    return notes


def heel_offsets_m(corridor: Corridor, panels: Sequence[Panel]) -> dict[str, Array]:
    """By side and slice, how near the centreline a wall's base comes: negative once past it."""
    found = {name: np.full(len(corridor.xy), np.inf) for name in corridor.sides}
    for side, nearest_m in found.items():
        walls = [(p, p._built) for p in panels if p.side == side and p._built and p.role in MAIN_ROLES]
        if walls:
            slices = np.fromiter(chain.from_iterable(p._slices for p, _ in walls), np.intp)
            toe_m = np.abs(np.concatenate([built.toe_offset_m for _, built in walls]))
            base_m = [built.design.dims["base_width_m"] * (p.role != "breast") for p, built in walls]
            np.minimum.at(nearest_m, slices, toe_m - np.repeat(base_m, [len(p._slices) for p, _ in walls]))
    return found


def with_clashes_noted(panels: Sequence[Panel], heels_m: Mapping[str, Array]) -> list[Panel]:
    clash = heels_m["left"] + heels_m["right"] < 0
    if not clash.any():
        return list(panels)
    note = "One wall's heel meets the wall across the road: design the two as one. Where they overlap, work is counted twice."
    return [
        replace(panel, status="review", notes=(*panel.notes, note))
        if panel._built and panel.role in MAIN_ROLES and clash[panel._slices.start : panel._slices.stop].any()
        else panel
        for panel in panels
    ]
