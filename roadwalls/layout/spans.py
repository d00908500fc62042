"""Walls cut into panels' spans (TI 26.4), and spans gathered into batches that share their conditions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, batches, ratio
from roadwalls.corridor.corridor import PANEL_SLACK_M, Corridor, Side
from roadwalls.corridor.zones import Stretch
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.strip import Strip

_BATCH_SLICES = 16_384
_WATER_STEP_M = 0.25
_DEEPEST_WATER_M = 20.0


class Span(NamedTuple):
    first: int  # slice numbers, both included
    last: int
    wall: str = ""
    panel: str = ""


class Reach(NamedTuple):
    """Part of a wall in which joints are free to fall on any node."""

    nodes: list[int]
    longest_m: float


def reaches_of(corridor: Corridor, side: Side, start: int, stop: int) -> list[Reach]:
    """The wall from slice `start` to `stop`, cut at each change of zone and each station equation."""
    nodes = start + np.union1d(np.flatnonzero(side.is_node[start:stop]), [0, stop - start])
    inner = nodes[1:-1]
    changes = inner[side.stretch[inner - 1] != side.stretch[inner]].tolist()
    fixed = {
        n
        for n in changes
        if side.stretches[side.stretch[n - 1]].design_key != side.stretches[side.stretch[n]].design_key
    }
    fixed |= set(inner[np.abs(corridor.chainage_m[inner] - corridor.arriving_m[inner]) > 1e-6].tolist())
    cuts = [0, *np.searchsorted(nodes, sorted(fixed)).tolist(), len(nodes) - 1]
    return [
        Reach(
            nodes[a : b + 1].tolist(),
            side.stretches[side.stretch[nodes[a]]].settings.walls.max_panel_m + PANEL_SLACK_M,
        )
        for a, b in zip(cuts[:-1], cuts[1:])
    ]


def standard_spans(side: Side, reaches: Sequence[Reach]) -> list[Span]:
    """Bays joined from the low-chainage end while the panel is short enough."""
    spans = []
    for nodes, longest_m in reaches:
        along_m, first = side.along_wall_m[nodes].tolist(), 0
        for last in range(1, len(nodes)):
            if last == len(nodes) - 1 or along_m[last + 1] - along_m[first] > longest_m:
                spans.append(Span(nodes[first], nodes[last]))
                first = last
    return spans


def named(wall: str, spans: Sequence[Span]) -> list[Span]:
    return [Span(span.first, span.last, wall, f"{wall}-{number}") for number, span in enumerate(spans, 1)]


def wall_spans(
    corridor: Corridor, side: Side, walls: Sequence[tuple[int, int]], prefix: str, numbered: bool = True
) -> list[Span]:
    """The named spans of walls given by their first and last slices."""
    return [
        span
        for number, wall in enumerate(walls, 1)
        for span in named(
            prefix + str(number) * (numbered or len(walls) > 1),
            standard_spans(side, reaches_of(corridor, side, *wall)),
        )
    ]


@dataclass(frozen=True, eq=False)
class Batch:
    corridor: Corridor
    side: Side
    terrain: Terrain
    spans: Sequence[Span]
    stretch: Stretch
    conditions: Conditions
    role: str

    @cached_property
    def slices(self) -> Array:
        first, last = np.array([span[:2] for span in self.spans]).T
        return np.minimum(first[:, None] + np.arange((last - first).max() + 1), last[:, None])

    def take(self, rows: Array) -> "Batch":
        return replace(self, spans=[self.spans[row] for row in rows.tolist()])

    def strip(self, outside_m: float, inside_m: float, facing_road: bool = False) -> Strip:
        """The ground from in front of the wall line to behind it."""
        step_m, at = self.terrain.step_m, self.slices
        offsets_m = step_m * np.arange(-np.ceil(outside_m / step_m) - 1, np.ceil(inside_m / step_m) + 2)
        origin, inward = self.side.wall_xy[at], self.side.outward[at] * (1 if facing_road else -1)
        ground_m = self.terrain.across_m(origin, inward, offsets_m)
        step = np.diff(origin, axis=1)
        length_m = np.hypot(step[..., 0], step[..., 1])
        stretch = ratio((np.diff(inward, axis=1) * step).sum(axis=-1), length_m, 0)
        top_m = self.side.top_m[at]
        return Strip(
            top_m, _shared_out(length_m) + 1e-12, _shared_out(stretch), ground_m, float(offsets_m[0]), step_m
        )


def _shared_out(by_segment: Array) -> Array:
    by_slice = np.zeros((len(by_segment), by_segment.shape[1] + 1))
    by_slice[:, :-1] = by_segment / 2
    by_slice[:, 1:] += by_segment / 2
    return by_slice


def batch_spans(
    corridor: Corridor, side: Side, terrain: Terrain, spans: Sequence[Span], role: str = "retaining"
) -> Iterator[Batch]:
    """Spans alike in zone, water and number of slices, so that little is padded."""
    groups: dict[tuple[int, float | None, int], list[Span]] = {}
    levels_m = [stretch.settings.ground.water_level_m for stretch in side.stretches]
    for span, index in zip(spans, side.stretch[[span.first for span in spans]].tolist()):
        depth_m, level_m = None, levels_m[index]
        if level_m is not None:
            top_m = side.top_m[span.first : span.last + 1].max()
            if role == "breast":
                top_m = (
                    side.formation_m[span.first : span.last + 1].max()
                    + side.stretches[index].settings.breast.rise_m
                )
            below_m = np.nan_to_num(top_m - level_m)
            depth_m = float(np.clip(below_m // _WATER_STEP_M * _WATER_STEP_M, 0, _DEEPEST_WATER_M))
        groups.setdefault((index, depth_m, (span.last - span.first + 3) // 4), []).append(span)
    for (index, depth_m, quarters), group in groups.items():
        stretch, conditions = side.stretches[index], side.stretches[index].conditions
        if depth_m is not None:
            conditions = replace(conditions, fill=conditions.fill._replace(water_depth_m=depth_m))
        for part in batches(len(group), max(_BATCH_SLICES // (4 * quarters + 1), 1)):
            yield Batch(corridor, side, terrain, group[part], stretch, conditions, role)
