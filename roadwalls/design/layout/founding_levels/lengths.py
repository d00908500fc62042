"""Stages 1 and 2 of `choosing.py`: the lengths of wall whose steps need fixing, and the spans that could replace their panels."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import SHORTEST_PANEL_M
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.founding_levels.steps import list_joints
from roadwalls.design.layout.spans import Span, by_wall, places_for_joints, split_into_runs
from roadwalls.results.corridor import PANEL_SLACK_M, Corridor
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of
from roadwalls.walls.measuring import price_measures
from roadwalls.walls.protocol import FootedType

# Panels this near to a step that breaks its limit may be changed to fix it.
_NEAR_M = 24.0
# Toes are tried this much lower than the panels nearby seem to need.
_BELOW_NEIGHBOURS_M = 0.3
# Lengths are designed in groups of about this many cross-sections, to limit the memory that is used.
_CROSS_SECTIONS_AT_ONCE = 4000


class WallLength:
    """Consecutive panels of one wall whose footings meet. Arrays have a value for each panel, or for each joint."""

    def __init__(self, basis: DesignBasis, panels: list[Panel], to_fix: set[Panel]) -> None:
        self.panels, self.side, self.role = panels, basis.corridor.sides[panels[0].side], panels[0].role
        # The two ends count as joints.
        self.joints = np.array([panels[0].cross_sections[0], *(panel.cross_sections[-1] for panel in panels)])
        self.joints_m = self.side.along_wall_m[self.joints]
        self.needs_fixing = np.array([panel in to_fix for panel in panels])
        self.toe_levels_m = np.array([wall_of(panel).toe_level_m for panel in panels])
        self.costs = np.array([_cost_without_nails(basis, panel) for panel in panels])


class SpanLimits(NamedTuple):
    """The levels between which a trial span's toe may lie, and the panels that the span would replace."""

    highest_m: float
    lowest_m: float
    panels: Sequence[Panel]

    @property
    def kinds(self) -> list[FootedType]:
        kinds = (wall_of(panel).design.kind for panel in self.panels)
        return [kind for kind in kinds if isinstance(kind, FootedType)]


def find_lengths_to_fix(
    basis: DesignBasis, panels: Sequence[Panel], redo_type_sections: bool
) -> list[list[WallLength]]:
    """Stage 1. Returns the lengths of wall in which a step is too high or too small, in groups of one side and one role.

    With `redo_type_sections`, every panel of a type section needs fixing too. Breast walls are left to `hill_side.py`.
    """
    joints = list_joints(basis.corridor, panels)
    failing = [joint for joint in joints if not joint.rule.allows(joint.step_m)]
    to_fix = {panel for joint in failing for panel in (joint.behind, joint.ahead)}
    if redo_type_sections:
        to_fix |= {panel for panel in panels if panel.has_footing and _is_type_section(panel)}
    to_fix = {panel for panel in to_fix if panel.role != "breast"}
    if not to_fix:
        return []

    groups: dict[tuple[str, str, int], list[WallLength]] = {}
    for wall in by_wall(panels).values():
        for is_footed, consecutive in groupby(wall, lambda panel: panel.has_footing):
            if is_footed and to_fix.intersection(own := list(consecutive)):
                group = own[0].side, own[0].role, own[0].cross_sections[0] // _CROSS_SECTIONS_AT_ONCE
                groups.setdefault(group, []).append(WallLength(basis, own, to_fix))
    return list(groups.values())


def list_trial_spans(corridor: Corridor, length: WallLength) -> Iterator[tuple[Span, SpanLimits]]:
    """Stage 2. Yields each span that could be a panel near a step to be fixed, with the limits on its toe level."""
    numbers = range(len(length.panels))
    may_change = [bool(length.needs_fixing[_panels_near(length, number)].any()) for number in numbers]
    lowest_m = [_lowest_useful_toe_m(length, number) if may_change[number] else math.inf for number in numbers]
    # A toe that was already deepened, for slips or for a step, is not raised again.
    highest_m = [wall_of(panel).toe_level_m if _is_deepened(panel) else math.inf for panel in length.panels]
    for first, last in _possible_ends(corridor, length):
        replaced = slice(
            int(length.joints.searchsorted(first, "right")) - 1, int(length.joints.searchsorted(last))
        )
        if all(may_change[replaced]):
            limits = SpanLimits(min(highest_m[replaced]), min(lowest_m[replaced]), length.panels[replaced])
            yield Span(first, last, length.panels[0].wall), limits


def _possible_ends(corridor: Corridor, length: WallLength) -> list[tuple[int, int]]:
    """Returns the first and last cross-section of every existing panel, and of every span that is neither too short nor too long for one.

    A span may cross an existing joint only between type sections.
    """
    side = length.side
    found = {(panel.cross_sections[0], panel.cross_sections[-1]) for panel in length.panels}
    for is_type_section, consecutive in groupby(length.panels, _is_type_section):
        panels = list(consecutive)
        for part in [panels] if is_type_section else [[panel] for panel in panels]:
            for run in split_into_runs(corridor, side, part[0].cross_sections[0], part[-1].cross_sections[-1]):
                places = places_for_joints(corridor, side, run)
                along_m = side.along_wall_m[places]
                starts = along_m.searchsorted(along_m + SHORTEST_PANEL_M - PANEL_SLACK_M)
                stops = along_m.searchsorted(along_m + run.longest_m, "right")
                found |= {(at, end) for at, a, b in zip(places, starts, stops) for end in places[a:b]}
    return sorted(found)


def _panels_near(length: WallLength, number: int) -> slice:
    from_m, to_m = length.joints_m[number : number + 2]
    start, stop = np.searchsorted(length.joints_m, (from_m - _NEAR_M, to_m + _NEAR_M))
    return slice(max(start - 1, 0), min(stop, len(length.panels)))


def _lowest_useful_toe_m(length: WallLength, number: int) -> float:
    """Returns the lowest toe level to try for a panel: 0.3 m below the level from which full-length panels can step down to any toe nearby."""
    near, starts_m, ends_m = _panels_near(length, number), length.joints_m[:-1], length.joints_m[1:]
    gaps_m = np.maximum(np.maximum(starts_m[near] - ends_m[number], starts_m[number] - ends_m[near]), 0)
    stretch = length.side.stretch_at(length.joints[number])
    rise_per_m = stretch.conditions.max_step_m / stretch.settings.walls.max_panel_m
    return float((length.toe_levels_m[near] + rise_per_m * gaps_m).min()) - _BELOW_NEIGHBOURS_M


def _is_type_section(panel: Panel) -> bool:
    return bool(wall_of(panel).design.conditions.type_step_m)


def _is_deepened(panel: Panel) -> bool:
    return math.isfinite(panel.highest_toe_m) or bool(panel.slope and panel.slope.deepened_m)


def _cost_without_nails(basis: DesignBasis, panel: Panel) -> float:
    """Returns a panel's cost without its nails. They are left out because any panel that replaces this one would need them too."""
    cost = cost_of(panel.quantities, basis.choosing_rates)
    if panel.ties and panel.ties.measurement:
        measures, row = panel.ties.measurement
        cost -= price_measures(list(measures), basis.choosing_rates)[row]
    return cost
