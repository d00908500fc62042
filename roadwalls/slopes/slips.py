"""The slope as a whole under each wall that holds no cut (IPS 8.2.6). It flags a panel, and never sizes or rejects a section."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import batches
from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.corridor.zones import Stretch
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.slope import CASES, SlipCircle, SlopeCheck
from roadwalls.sections.finished import FinishedRoad
from roadwalls.slopes.findings import CUT_SHORT, below_limit_note, governing_check, place_circle, slope_checks
from roadwalls.slopes.searching import Slips, critical_slips, holding_cohesion_kpa, slip_cases
from roadwalls.slopes.slip_sections import SlipSections, wall_slip_sections
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.conditions import Conditions

_PANELS_AT_ONCE = 64


def check_slopes(
    road: FinishedRoad, terrain: Terrain, panels: Sequence[Panel], progress: Progress
) -> dict[str, Panel]:
    """By name, each of these founded panels with the slope beneath it checked."""
    by_zone: dict[Stretch, list[Panel]] = {}
    for panel in panels:
        by_zone.setdefault(road.corridor.sides[panel.side].stretch_at(panel.slices.start), []).append(panel)

    def searches() -> Iterator[tuple[Sequence[Panel], SlipSections, Conditions]]:
        for stretch, alike in by_zone.items():
            for part in batches(len(alike), _PANELS_AT_ONCE):
                yield (
                    alike[part],
                    wall_slip_sections(road, terrain, alike[part], stretch.conditions),
                    stretch.conditions,
                )

    checked: dict[str, Panel] = {}
    for done in in_threads(_search, searches()):
        checked |= {panel.panel: panel for panel in done}
        progress("Searching for slip circles", len(checked) / len(panels))
    return checked


def _search(panels: Sequence[Panel], sections: SlipSections, conditions: Conditions) -> list[Panel]:
    built, _ = critical_slips(sections.built, slip_cases(conditions))
    untouched, _ = critical_slips(sections.untouched, slip_cases(conditions))
    holding_kpa: dict[int, float] = {}
    if unstable := np.flatnonzero(untouched.factor[:, 0] < 1).tolist():
        cohesion_kpa = holding_cohesion_kpa(sections.untouched)
        holding_kpa = {row: round(float(cohesion_kpa[row]), 1) for row in unstable}

    checked = []
    for row, panel in enumerate(panels):
        wall = wall_of(panel)
        toe = (wall.governing_toe_offset_m, wall.toe_level_m)
        circles = {
            case: place_circle(
                Slips._make(each[row, number] for each in built),
                untouched.factor[row, number],
                toe,
                wall.inward,
                conditions,
            )
            for number, case in enumerate(CASES)
        }
        checked.append(_judge(panel, circles, holding_kpa.get(row), bool(sections.cut_short[row]), conditions))
    return checked


def _judge(
    panel: Panel,
    circles: Mapping[str, SlipCircle],
    holding_kpa: float | None,
    cut_short: bool,
    conditions: Conditions,
) -> Panel:
    if cut_short and np.isinf(circles["static"].factor):
        note = "The terrain ends too near the wall for a slip circle to pass beneath it, so the slope is not checked."
        return replace(panel, status="review", notes=(*panel.notes, note))
    worst = governing_check(circles, conditions)
    cause = None if worst.ok else _cause(circles[worst.case], holding_kpa)
    slope = SlopeCheck(FrozenMap(circles), worst.case, cause, holding_kpa)
    notes = list(panel.notes)
    if cause:
        notes.append(below_limit_note("A slip circle beneath it", slope, conditions))
    if cut_short:
        notes.append(CUT_SHORT)
    checks = slope_checks({case: circle.factor for case, circle in circles.items()}, conditions)
    return replace(
        panel,
        status="review" if cause else panel.status,
        notes=tuple(notes),
        checks=wall_of(panel).design.checks.followed_by(checks),
        slope=slope,
    )


def _cause(circle: SlipCircle, holding_kpa: float | None) -> str:
    if holding_kpa is not None:
        return "hillside"
    return "wall" if circle.factor < circle.untouched else "marginal"
