"""The slope as a whole under each panel (IPS 8.2.6). It flags a panel, and never sizes or rejects a section."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import batches
from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.corridor.zones import Stretch
from roadwalls.mechanics.slip_search import Critical, critical_circles, holding_cohesion_kpa
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.slope import CAUSES, SlipCircle, SlopeCheck
from roadwalls.results.wall import FoundedWall
from roadwalls.sections.finished import FinishedRoad
from roadwalls.slopes.slip_sections import SlipSections, cut_slip_sections
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.checks import Check
from roadwalls.walls.conditions import Conditions

CASES = ("static", "earthquake")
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
                    cut_slip_sections(road, terrain, alike[part], stretch.conditions),
                    stretch.conditions,
                )

    checked: dict[str, Panel] = {}
    for done in in_threads(_search, searches()):
        checked |= {panel.panel: panel for panel in done}
        progress("Searching for slip circles", len(checked) / len(panels))
    return checked


def _search(panels: Sequence[Panel], sections: SlipSections, conditions: Conditions) -> list[Panel]:
    loads = conditions.load_cases
    shaken = [loads.kv_down, loads.kv_up] if conditions.kv else [loads.kv_down]
    loads_by_case = ([loads.with_traffic], shaken)
    # With no wall, a slip has nothing to pass beneath.
    open_limits = sections.limits._replace(beneath=None)
    built = critical_circles(sections.built, sections.limits, loads_by_case)
    untouched = critical_circles(sections.untouched, open_limits, loads_by_case)

    untouched_static, _ = untouched
    holding_kpa: dict[int, float] = {}
    if unstable := np.flatnonzero(untouched_static.value < 1).tolist():
        cohesion_kpa = holding_cohesion_kpa(sections.untouched, open_limits)
        holding_kpa = {row: round(float(cohesion_kpa[row]), 1) for row in unstable}

    checked = []
    for row, panel in enumerate(panels):
        circles = {
            case: _place_circle(wall_of(panel), row, critical, before)
            for case, critical, before in zip(CASES, built, untouched)
        }
        checked.append(_judge(panel, circles, holding_kpa.get(row), bool(sections.cut_short[row]), conditions))
    return checked


def _place_circle(wall: FoundedWall, row: int, critical: Critical, untouched: Critical) -> SlipCircle:
    """From the wall's own x and z to offsets and levels."""
    toe_offset_m = wall.governing_toe_offset_m
    found = critical.circles
    return SlipCircle(
        factor=round(float(critical.value[row]), 3),
        untouched=round(float(untouched.value[row]), 3),
        exit_m=toe_offset_m + wall.inward * float(found.exit_m[row]),
        entry_m=toe_offset_m + wall.inward * float(found.entry_m[row]),
        centre_offset_m=toe_offset_m + wall.inward * float(found.centre_x_m[row]),
        centre_level_m=wall.toe_level_m + float(found.centre_z_m[row]),
        radius_m=float(found.radius_m[row]),
    )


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
    checks = []
    for case, circle in circles.items():
        limit = conditions.limit("global_slope", case)
        checks.append(
            Check(name="global_slope", case=case, value=circle.factor, limit=limit, ok=circle.factor >= limit)
        )
    worst = checks[int(np.argmin([check.value / check.limit for check in checks]))]
    cause = None if worst.ok else _cause(circles[worst.case], holding_kpa)
    notes = list(panel.notes)
    if cause:
        needs = "" if holding_kpa is None else f": a cohesion of {holding_kpa:g} kPa would just hold it"
        notes.append(
            f"A slip circle beneath it has a factor of {worst.value:.2f} ({worst.case}; the limit is {worst.limit:g}), "
            f"against {circles[worst.case].untouched:.2f} on the untouched ground. {CAUSES[cause]}{needs}."
        )
    if cut_short:
        notes.append("The terrain ends within the reach of the slip circles, so the longest were not tried.")
    return replace(
        panel,
        status="review" if cause else panel.status,
        notes=tuple(notes),
        checks=wall_of(panel).design.checks.followed_by(checks),
        slope=SlopeCheck(FrozenMap(circles), worst.case, cause, holding_kpa),
    )


def _cause(circle: SlipCircle, holding_kpa: float | None) -> str:
    if holding_kpa is not None:
        return "hillside"
    return "wall" if circle.factor < circle.untouched else "marginal"
