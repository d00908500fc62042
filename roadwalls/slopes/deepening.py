"""Foundations taken deeper, where that brings the slope beneath a wall up to its limit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import steps
from roadwalls.common.progress import Progress
from roadwalls.layout.basis import DesignBasis
from roadwalls.layout.batches import Batch, batch_spans
from roadwalls.layout.building import Choice, build_panels
from roadwalls.layout.founding import choose_from
from roadwalls.layout.spans import Span
from roadwalls.results.panel import MAIN_ROLES, Panel, wall_of
from roadwalls.sections.finished import FinishedRoad
from roadwalls.slopes.slips import check_slopes
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.foundation import find_foundation
from roadwalls.walls.protocol import Catalogue, WallType
from roadwalls.walls.registry import catalogue
from roadwalls.walls.siting import measure_option

_STEP_M = 0.5


def deepening_steps_m(most_m: float) -> list[float]:
    return np.union1d(steps(_STEP_M, most_m, _STEP_M), most_m).tolist()


def note_deepening(lower_m: float, extra_cost: float) -> str:
    return f"Its foundation is deepened by {lower_m:.2f} m to meet the slip-circle limit, which adds {extra_cost:,.0f} to its cost."


def deepen_foundations(
    basis: DesignBasis, road: FinishedRoad, checked: Iterable[Panel], most_m: float, progress: Progress
) -> dict[str, Panel]:
    """By name, each valley wall whose slope fails: deepened by the least that serves, or else noted."""
    failing = {
        panel.panel: panel
        for panel in checked
        if panel.slope and panel.slope.cause and panel.role in MAIN_ROLES
    }
    changed = {}
    for extra_m in deepening_steps_m(most_m):
        deeper = list(_rebuild_deeper(basis, failing.values(), extra_m))
        for name, panel in check_slopes(road, basis.terrain, deeper, progress).items():
            lower_m = wall_of(failing[name]).toe_level_m - wall_of(panel).toe_level_m
            if panel.slope and not panel.slope.cause and lower_m <= most_m + 1e-6:
                extra_cost = round(panel.cost - failing.pop(name).cost, 2)
                note = note_deepening(lower_m, extra_cost)
                slope = panel.slope._replace(deepened_m=round(lower_m, 3), deepening_cost=extra_cost)
                changed[name] = replace(panel, notes=(*panel.notes, note), slope=slope)
    note = f"Deepening it by up to {most_m:g} m does not meet the limit, so the first design stays."
    return changed | {name: replace(panel, notes=(*panel.notes, note)) for name, panel in failing.items()}


def _rebuild_deeper(basis: DesignBasis, panels: Iterable[Panel], extra_m: float) -> Iterator[Panel]:
    """Each as the same kind of wall, with its toe at least this much lower, where it can be so built."""
    groups: dict[tuple[str, str, WallType, Conditions], dict[Span, Panel]] = {}
    for panel in panels:
        design = wall_of(panel).design
        span = Span(panel.slices[0], panel.slices[-1], panel.wall, panel.panel)
        groups.setdefault((panel.side, panel.role, design.kind, design.conditions), {})[span] = panel
    for (side, role, kind, conditions), by_span in groups.items():
        for batch in batch_spans(basis, basis.corridor.sides[side], list(by_span), role):
            before = [by_span[span] for span in batch.spans]
            yield from _raise_height(batch, catalogue(kind, conditions), before, extra_m)


def _raise_height(batch: Batch, sections: Catalogue, before: Sequence[Panel], extra_m: float) -> list[Panel]:
    strip = batch.sample_strip_for([sections])
    least_height_m = np.array([wall_of(panel).design.height_m for panel in before]) + extra_m
    entry = find_foundation(sections, strip, least_height_m=least_height_m)
    rows = np.flatnonzero(entry >= 0)
    if not len(rows):
        return []
    choices = [
        Choice(before[row].reason, before[row].valley_slope_deg or 0.0, before[row].alternatives)
        for row in rows.tolist()
    ]
    option = measure_option(sections, strip, entry, batch.basis.rates)
    return build_panels(batch.take(rows), choose_from(option, rows), choices)
