"""Divides each wall into the spans of its panels (TI 26.4), and groups similar spans in batches that are designed together."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import SHORTEST_PANEL_M
from roadwalls.common.arrays import Array, batches, ratio, runs
from roadwalls.design.basis import DesignBasis
from roadwalls.results.corridor import CROSS_SECTION_SPACING_M, PANEL_SLACK_M, Corridor, Side, Stretch
from roadwalls.results.panel import VALLEY_ROLES, Panel
from roadwalls.settings.project import Settings
from roadwalls.site.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.foundation import extent_m
from roadwalls.walls.protocol import Catalogue
from roadwalls.walls.strip import Strip

_BATCH_CROSS_SECTIONS = 16_384
_FEW_SPANS = 64
_WATER_STEP_M = 0.25
_DEEPEST_WATER_M = 20.0
# For one wall, a water table that follows the ground is taken as horizontal, below the highest ground at these offsets.
_NEAR_THE_WALL_M = np.linspace(-4, 4, 9)


class Span(NamedTuple):
    """The length of wall that one panel covers."""

    first: int  # numbers of cross-sections, both included
    last: int
    wall: str = ""
    panel: str = ""
    highest_toe_m: float = math.inf  # where it is deepened to keep a step within its limit


class Run(NamedTuple):
    """A part of a wall in which a joint may be placed at any node."""

    nodes: list[int]
    longest_m: float
    ends_at_culvert: bool = False


def split_into_runs(corridor: Corridor, side: Side, first: int, last: int) -> list[Run]:
    """Returns a wall's runs. It is divided where a zone changes its design, at each station equation, and on each side of a culvert."""
    nodes = first + np.union1d(np.flatnonzero(side.is_node[first:last]), [0, last - first])
    inner = nodes[1:-1]
    zone_ends = inner[side.stretch_index[inner - 1] != side.stretch_index[inner]].tolist()
    joints = {at for at in zone_ends if side.stretch_at(at - 1).design_key != side.stretch_at(at).design_key}
    joints |= set(inner[np.abs(corridor.chainage_m[inner] - corridor.arriving_m[inner]) > 1e-6].tolist())
    at_culvert = np.isfinite(side.culvert_toe_m[np.array([inner - 1, inner])])
    beside_culverts = set(inner[at_culvert[0] != at_culvert[1]].tolist())
    joints |= beside_culverts
    inside_culverts = [at for at in inner[at_culvert.all(axis=0)] if at not in joints]
    nodes = np.setdiff1d(nodes, inside_culverts).astype(np.intp)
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
    """Returns the cross-sections where a joint may fall: a run's nodes, and every whole metre between them except at a culvert."""
    if np.isfinite(side.culvert_toe_m[run.nodes[0]]):
        return run.nodes
    metres = corridor.cross_sections_every(CROSS_SECTION_SPACING_M, run.nodes[0], run.nodes[-1])
    return sorted({*run.nodes, *metres})


def standard_spans(side: Side, wall_runs: Sequence[Run]) -> list[Span]:
    """Joins bays into spans, starting at the lower chainage, until each span is as long as a panel may be."""
    spans = []
    for nodes, longest_m, ends_at_culvert in wall_runs:
        along_m, first = side.along_wall_m[nodes].tolist(), 0
        for last in range(1, len(nodes)):
            is_full = last == len(nodes) - 1 or along_m[last + 1] - along_m[first] > longest_m
            # A very short bay before a culvert is joined to the bay behind it.
            leaves_short_bay = (
                ends_at_culvert
                and last == len(nodes) - 3
                and along_m[-1] - along_m[-2] < SHORTEST_PANEL_M
                and along_m[-1] - along_m[first] > longest_m
            )
            if is_full or leaves_short_bay:
                spans.append(Span(nodes[first], nodes[last]))
                first = last
    return spans


def name_spans(wall: str, spans: Sequence[Span]) -> list[Span]:
    return [span._replace(wall=wall, panel=f"{wall}-{number}") for number, span in enumerate(spans, 1)]


def wall_spans(
    corridor: Corridor, side: Side, walled: Array, prefix: str, *, number_a_lone_wall: bool = True
) -> list[Span]:
    """Returns the named spans of the walls on the segments that are `walled`."""
    walls = runs(walled)
    spans: list[Span] = []
    for number, (first, last) in enumerate(walls, 1):
        name = f"{prefix}{number}" if number_a_lone_wall or len(walls) > 1 else prefix
        spans += name_spans(name, standard_spans(side, split_into_runs(corridor, side, first, last)))
    return spans


def by_wall(panels: Iterable[Panel]) -> dict[str, list[Panel]]:
    """Returns each wall's panels, in order of chainage."""
    walls: dict[str, list[Panel]] = {}
    for panel in sorted(panels, key=lambda panel: panel.cross_sections.start):
        walls.setdefault(panel.wall, []).append(panel)
    return walls


def number_panels(wall: Sequence[Panel]) -> list[Panel]:
    return [replace(panel, panel=f"{panel.wall}-{number}") for number, panel in enumerate(wall, 1)]


def named_as(named: Span | Panel, panel: Panel) -> Panel:
    """Returns the panel with the name of `named`. A panel from the cache may have had another name in the earlier plan."""
    is_same = (panel.wall, panel.panel) == (named.wall, named.panel)
    return panel if is_same else replace(panel, wall=named.wall, panel=named.panel)


@dataclass(frozen=True, eq=False)
class Batch:
    """Spans of one side that share their design conditions, so that they can be designed together as arrays."""

    basis: DesignBasis
    side: Side
    role: str
    spans: Sequence[Span]
    settings: Settings  # those of their stretch
    conditions: Conditions

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The first and the last cross-section of each span."""
        first = np.array([span.first for span in self.spans], dtype=np.intp)
        last = np.array([span.last for span in self.spans], dtype=np.intp)
        return first, last

    @cached_property
    def cross_sections(self) -> Array:
        """The numbers of the cross-sections, as (spans, cross-sections). A short span repeats its last one."""
        first, last = self.ends
        return np.minimum(first[:, None] + np.arange((last - first).max() + 1), last[:, None])

    @cached_property
    def highest_toe_m(self) -> Array:
        """The highest toe level that a step or a culvert allows for each span. It is infinite where there is no such limit."""
        highest_m = np.array([span.highest_toe_m for span in self.spans])
        if self.role not in VALLEY_ROLES:
            return highest_m
        segments = np.minimum(self.cross_sections, self.ends[1][:, None] - 1)
        return np.asarray(np.minimum(highest_m, self.side.culvert_toe_m[segments].min(axis=1)))

    def take(self, rows: Array) -> "Batch":
        return replace(self, spans=[self.spans[row] for row in rows.tolist()])

    def sample_strip(self, outside_m: float, inside_m: float, *, facing_road: bool = False) -> Strip:
        """Returns the ground from `outside_m` in front of the wall line to `inside_m` behind it."""
        terrain, at = self.basis.terrain, self.cross_sections
        step_m = terrain.step_m
        offsets_m = step_m * np.arange(-np.ceil(outside_m / step_m) - 1, np.ceil(inside_m / step_m) + 2)
        wall_xy = self.side.wall_xy[at]
        inward = self.side.outward[at] * (1 if facing_road else -1)
        along = np.diff(wall_xy, axis=1)
        length_m = np.hypot(along[..., 0], along[..., 1])
        gain_per_m = ratio((np.diff(inward, axis=1) * along).sum(axis=-1), length_m, 0)
        return Strip(
            top_m=self.side.top_m[at],
            length_m=_share_to_cross_sections(length_m) + 1e-12,
            gain_per_m=_share_to_cross_sections(gain_per_m),
            ground_m=terrain.across_m(wall_xy, inward, offsets_m),
            first_offset_m=float(offsets_m[0]),
            step_m=step_m,
            highest_toe_m=self.highest_toe_m,
        )

    def sample_strip_for(self, catalogues: Iterable[Catalogue]) -> Strip:
        """Returns a strip of ground that is wide enough for any section in these catalogues."""
        outside_m, inside_m = np.max([extent_m(each) for each in catalogues], axis=0)
        return self.sample_strip(outside_m, inside_m)


def _share_to_cross_sections(by_segment: Array) -> Array:
    by_cross_section = np.zeros((len(by_segment), by_segment.shape[1] + 1))
    by_cross_section[:, :-1] = by_segment / 2
    by_cross_section[:, 1:] += by_segment / 2
    return by_cross_section


def batch_spans(
    basis: DesignBasis, side: Side, spans: Sequence[Span], role: str = "retaining"
) -> Iterator[Batch]:
    """Yields batches of spans with the same stretch and water depth. Their lengths are similar, so that the arrays need little padding."""
    groups: dict[tuple[int, float | None, int], list[Span]] = {}
    # With only a few spans, one padded batch is quicker than several small ones.
    min_class = 2 if len(spans) <= _FEW_SPANS else 0
    for span, index in zip(spans, side.stretch_index[[span.first for span in spans]].tolist()):
        water_depth_m = _water_depth_m(basis.terrain, side, span, side.stretches[index], role)
        size_class = max((span.last - span.first + 3) // 4, min_class)
        groups.setdefault((index, water_depth_m, size_class), []).append(span)
    for (index, water_depth_m, size_class), group in groups.items():
        stretch = side.stretches[index]
        conditions = stretch.conditions
        if water_depth_m is not None:
            conditions = replace(conditions, fill=conditions.fill._replace(water_depth_m=water_depth_m))
        for part in batches(len(group), max(_BATCH_CROSS_SECTIONS // (4 * size_class + 1), 1)):
            yield Batch(basis, side, role, group[part], stretch.settings, conditions)


def _water_depth_m(terrain: Terrain, side: Side, span: Span, stretch: Stretch, role: str) -> float | None:
    """Returns the water table's depth below the wall's top, rounded down to a multiple of 0.25 m.

    It is None if there is no water table, or if the project already gives its depth from the wall's top.
    """
    own, settings, water = slice(span.first, span.last + 1), stretch.settings, stretch.conditions.profile.water
    if water is None or water.measured_from == "wall_top":
        return None
    level_m = water.value_m
    if water.measured_from == "ground":
        ground_m = terrain.across_m(side.wall_xy[own], side.outward[own], _NEAR_THE_WALL_M)
        level_m = np.fmax.reduce(ground_m, axis=None) - water.value_m
    top_m = side.formation_m[own].max() + settings.breast.rise_m if role == "breast" else side.top_m[own].max()
    below_m = np.nan_to_num(top_m - level_m)
    return float(np.clip(below_m // _WATER_STEP_M * _WATER_STEP_M, 0, _DEEPEST_WATER_M))


def batch_panels(basis: DesignBasis, panels: Sequence[Panel]) -> Iterator[tuple[Batch, list[Panel]]]:
    """Yields batches for panels that are to be designed again. Each comes with the panel for each of its spans."""
    groups: dict[tuple[str, str], dict[Span, Panel]] = {}
    for panel in panels:
        at = panel.cross_sections
        span = Span(at[0], at[-1], panel.wall, panel.panel, panel.highest_toe_m)
        groups.setdefault((panel.side, panel.role), {})[span] = panel
    for (side, role), by_span in groups.items():
        for batch in batch_spans(basis, basis.corridor.sides[side], list(by_span), role):
            yield batch, [by_span[span] for span in batch.spans]
