"""The slope as a whole under each panel (IPS 8.2.6). It flags a panel, and never sizes or rejects a section."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import batches, steps
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.layout.building import Job, Verdict, built_panels, standing_of
from roadwalls.layout.hillside import breast_panels
from roadwalls.layout.selection import strip_for
from roadwalls.layout.spans import Span, batch_spans
from roadwalls.mechanics.slip_search import critical_circles, holding_cohesion_kpa
from roadwalls.results.panel import MAIN_ROLES, Panel, Slip, SlipCircle
from roadwalls.settings.design import Slope
from roadwalls.slopes.slip_sections import Road, SlipSections, built_of, slip_sections
from roadwalls.walls.checks import Check
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.foundation import find_foundation
from roadwalls.walls.registry import catalogue
from roadwalls.walls.siting import measure_option

CASES = ("static", "earthquake")
CAUSES = {
    "hillside": "The hillside already computes as unstable, so the soil figures need testing",
    "marginal": "The untouched hillside is below the limit too, and the wall makes it no worse",
    "wall": "The wall makes it worse",
}
_PANELS_AT_ONCE = 64
_DEEPENING_STEP_M = 0.5


def _conditions_at(road: Road, panel: Panel) -> Conditions:
    side = road.corridor.sides[panel.side]
    return side.stretches[side.stretch[panel._slices.start]].conditions


def _searched(panels: Sequence[Panel], sections: SlipSections, conditions: Conditions) -> list[Panel]:
    with_traffic, _, down, up = conditions.load_cases
    cases, open_limits = (
        ([with_traffic], list(dict.fromkeys([down, up._replace(title=down.title)]))),
        sections.limits._replace(beneath=None),
    )
    built = critical_circles(sections.built, sections.limits, cases)
    untouched = critical_circles(sections.untouched, open_limits, cases)
    unstable = untouched[0].value < 1
    cohesion_kpa = (
        holding_cohesion_kpa(sections.untouched, open_limits) if unstable.any() else untouched[0].value
    )
    found = []
    for row, panel in enumerate(panels):
        (toe_m, level_m), way, circles = built_of(panel).section[-3].tolist(), built_of(panel).inward, []
        for (factors, each), before in zip(built, untouched):
            x_m = [toe_m + way * float(values[row]) for values in (each.exit_m, each.entry_m, each.centre_x_m)]
            sizes = (level_m + float(each.centre_z_m[row]), float(each.radius_m[row]))
            circles.append(
                SlipCircle._make(
                    (round(float(factors[row]), 3), round(float(before.value[row]), 3), *x_m, *sizes)
                )
            )
        holding_kpa = round(float(cohesion_kpa[row]), 1) if unstable[row] else None
        found.append(_judged(panel, circles, holding_kpa, bool(sections.cut_short[row]), conditions))
    return found


def _judged(
    panel: Panel,
    circles: Sequence[SlipCircle],
    holding_kpa: float | None,
    cut_short: bool,
    conditions: Conditions,
) -> Panel:
    if cut_short and np.isinf(circles[0].factor):
        note = "The terrain ends too near the wall for a slip circle to pass beneath it, so the slope is not checked."
        return replace(panel, status="review", notes=(*panel.notes, note))
    limits = [conditions.limit("global_slope", case) for case in CASES]
    checks = [
        Check("global_slope", case, c.factor, limit, c.factor >= limit)
        for case, c, limit in zip(CASES, circles, limits)
    ]
    worst = int(np.argmin([check.value / check.limit for check in checks]))
    circle, cause, notes = circles[worst], None, []
    if not checks[worst].ok:
        cause = (
            "hillside"
            if holding_kpa is not None
            else "wall"
            if circle.factor < circle.untouched
            else "marginal"
        )
        needs = "" if holding_kpa is None else f": a cohesion of {holding_kpa:g} kPa would just hold it"
        notes.append(
            f"A slip circle beneath it has a factor of {circle.factor:.2f} ({CASES[worst]}; the limit is {limits[worst]:g}), "
            f"against {circle.untouched:.2f} on the untouched ground. {CAUSES[cause]}{needs}."
        )
    notes += [
        "The terrain ends within the reach of the slip circles, so the longest were not tried."
    ] * cut_short
    return replace(
        panel,
        status="review" if cause else panel.status,
        notes=(*panel.notes, *notes),
        checks=built_of(panel).design.checks.followed_by(checks),
        _slip=Slip(dict(zip(CASES, circles)), CASES[worst], cause, holding_kpa),
    )


def _checked(road: Road, panels: Sequence[Panel], progress: Progress) -> dict[str, Panel]:
    groups: dict[int, list[Panel]] = {}
    for panel in panels:
        groups.setdefault(id(_conditions_at(road, panel)), []).append(panel)

    def jobs() -> Iterator[tuple[Sequence[Panel], SlipSections, Conditions]]:
        for group in groups.values():
            for part in batches(len(group), _PANELS_AT_ONCE):
                conditions = _conditions_at(road, group[0])
                yield group[part], slip_sections(road, group[part], conditions), conditions

    found: dict[str, Panel] = {}
    for done in in_threads(_searched, jobs()):
        found |= {panel.panel: panel for panel in done}
        progress("Searching for slip circles", len(found) / len(panels))
    return found


def _deeper(road: Road, panels: Sequence[Panel], extra_m: float, job: Job) -> Iterator[Panel]:
    """Each as the same kind of wall, with its toe at least this much lower, where it can be so built."""
    groups: dict[tuple[object, ...], dict[Span, Panel]] = {}
    for panel in panels:
        design, span = (
            built_of(panel).design,
            Span(panel._slices.start, panel._slices.stop - 1, panel.wall, panel.panel),
        )
        groups.setdefault((panel.side, panel.role, design.kind, design.conditions), {})[span] = panel
    for by_span in groups.values():
        first = next(iter(by_span.values()))
        for batch in batch_spans(
            road.corridor, road.corridor.sides[first.side], road.terrain, list(by_span), first.role
        ):
            if first.role == "breast":
                yield from (p for p in breast_panels(batch, job, extra_m) if p._built and p._built.design.ok)
                continue
            before, design = [by_span[span] for span in batch.spans], built_of(first).design
            sections = catalogue(design.kind, design.conditions)
            strip, least_m = (
                strip_for(batch, [sections]),
                np.array([built_of(p).design.height_m for p in before]) + extra_m,
            )
            option = measure_option(
                sections, strip, find_foundation(sections, strip, least_height_m=least_m), job.rates
            )
            if len(rows := np.flatnonzero(option.entry >= 0)):
                verdicts = [
                    Verdict(before[r].reason, before[r].valley_slope_deg or 0.0, before[r].alternatives)
                    for r in rows
                ]
                yield from built_panels(batch.take(rows), job, standing_of(option, rows), verdicts)


def with_slips(road: Road, rules: Slope, job: Job, progress: Progress) -> list[Panel]:
    found = _checked(road, [panel for panel in road.panels if panel._built], progress)
    failing = {
        name: p
        for name, p in found.items()
        if p._slip and p._slip.cause and p.role in MAIN_ROLES and rules.deepen
    }
    for extra_m in np.union1d(
        steps(_DEEPENING_STEP_M, rules.max_deepening_m, _DEEPENING_STEP_M), rules.max_deepening_m
    ).tolist():
        for name, panel in _checked(
            road, list(_deeper(road, list(failing.values()), extra_m, job)), progress
        ).items():
            lower_m = built_of(failing[name]).toe_level_m - built_of(panel).toe_level_m
            if panel._slip and not panel._slip.cause and lower_m <= rules.max_deepening_m + 1e-6:
                more = round(panel.cost - failing.pop(name).cost, 2)
                note = f"Its foundation is deepened by {lower_m:.2f} m to meet the slip-circle limit, which adds {more:,.0f} to its cost."
                slip = panel._slip._replace(deepened_m=round(lower_m, 3), deepening_cost=more)
                found[name] = replace(panel, notes=(*panel.notes, note), _slip=slip)
    for name, panel in failing.items():
        note = f"Deepening it by up to {rules.max_deepening_m:g} m does not meet the limit, so the first design stays."
        found[name] = replace(panel, notes=(*panel.notes, note))
    return [found.get(panel.panel, panel) for panel in road.panels]
