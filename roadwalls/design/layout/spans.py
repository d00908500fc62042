"""Walls cut into the spans of their panels (TI 26.4)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import SHORTEST_PANEL_M
from roadwalls.common.arrays import Array, runs
from roadwalls.results.corridor import CROSS_SECTION_SPACING_M, PANEL_SLACK_M, Corridor, Side
from roadwalls.results.panel import Panel


class Span(NamedTuple):
    first: int  # slice numbers, both included
    last: int
    wall: str = ""
    panel: str = ""
    highest_toe_m: float = math.inf  # where it is deepened to keep a step within its limit


class Run(NamedTuple):
    """Part of a wall in which joints are free to fall on any node."""

    nodes: list[int]
    longest_m: float
    ends_at_culvert: bool = False


def split_into_runs(corridor: Corridor, side: Side, first: int, last: int) -> list[Run]:
    """The wall between two slices, cut where a zone changes its design, at each station equation, and either side of a culvert."""
    nodes = first + np.union1d(np.flatnonzero(side.is_node[first:last]), [0, last - first])
    inner = nodes[1:-1]
    zone_ends = inner[side.stretch_index[inner - 1] != side.stretch_index[inner]].tolist()
    joints = {at for at in zone_ends if side.stretch_at(at - 1).design_key != side.stretch_at(at).design_key}
    joints |= set(inner[np.abs(corridor.chainage_m[inner] - corridor.arriving_m[inner]) > 1e-6].tolist())
    at_culvert = np.isfinite(side.culvert_toe_m[np.array([inner - 1, inner])])
    beside_culverts = set(inner[at_culvert[0] != at_culvert[1]].tolist())
    joints |= beside_culverts
    nodes = np.setdiff1d(nodes, [at for at in inner[at_culvert.all(axis=0)] if at not in joints]).astype(
        np.intp
    )
    cuts = [0, *np.searchsorted(nodes, sorted(joints)).tolist(), len(nodes) - 1]
    return [
        Run(
            nodes=nodes[start : end + 1].tolist(),
            longest_m=side.stretch_at(nodes[start]).settings.walls.max_panel_m + PANEL_SLACK_M,
            ends_at_culvert=nodes[end] in beside_culverts,
        )
        for start, end in zip(cuts[:-1], cuts[1:])
    ]


def places_for_joints(corridor: Corridor, side: Side, run: Run) -> list[int]:
    """A run's nodes, and every whole metre between them. A culvert's panel stays whole."""
    if np.isfinite(side.culvert_toe_m[run.nodes[0]]):
        return run.nodes
    return sorted(
        {*run.nodes, *corridor.cross_sections_every(CROSS_SECTION_SPACING_M, run.nodes[0], run.nodes[-1])}
    )


def standard_spans(side: Side, wall_runs: Sequence[Run]) -> list[Span]:
    """Bays joined from the low-chainage end while the panel is short enough."""
    spans = []
    for nodes, longest_m, ends_at_culvert in wall_runs:
        along_m, first = side.along_wall_m[nodes].tolist(), 0
        for last in range(1, len(nodes)):
            is_full = last == len(nodes) - 1 or along_m[last + 1] - along_m[first] > longest_m
            # A sliver before a culvert goes with the bay behind it.
            leaves_sliver = (
                ends_at_culvert
                and last == len(nodes) - 3
                and along_m[-1] - along_m[-2] < SHORTEST_PANEL_M
                and along_m[-1] - along_m[first] > longest_m
            )
            if is_full or leaves_sliver:
                spans.append(Span(nodes[first], nodes[last]))
                first = last
    return spans


def name_spans(wall: str, spans: Sequence[Span]) -> list[Span]:
    return [span._replace(wall=wall, panel=f"{wall}-{number}") for number, span in enumerate(spans, 1)]


def wall_spans(
    corridor: Corridor, side: Side, walled: Array, prefix: str, *, number_a_lone_wall: bool = True
) -> list[Span]:
    """The named spans of the walls on the segments that are `walled`."""
    walls = runs(walled)
    spans: list[Span] = []
    for number, (first, last) in enumerate(walls, 1):
        name = f"{prefix}{number}" if number_a_lone_wall or len(walls) > 1 else prefix
        spans += name_spans(name, standard_spans(side, split_into_runs(corridor, side, first, last)))
    return spans


def by_wall(panels: Iterable[Panel]) -> dict[str, list[Panel]]:
    """Each wall's panels, in order of chainage."""
    walls: dict[str, list[Panel]] = {}
    for panel in sorted(panels, key=lambda panel: panel.cross_sections.start):
        walls.setdefault(panel.wall, []).append(panel)
    return walls


def number_panels(wall: Sequence[Panel]) -> list[Panel]:
    return [replace(panel, panel=f"{panel.wall}-{number}") for number, panel in enumerate(wall, 1)]


def named_as(named: Span | Panel, panel: Panel) -> Panel:
    """A panel that is remembered from an earlier plan may have had another name there."""
    is_same = (panel.wall, panel.panel) == (named.wall, named.panel)
    return panel if is_same else replace(panel, wall=named.wall, panel=named.panel)
