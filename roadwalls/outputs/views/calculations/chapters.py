"""A plan's calculations gathered into chapters: one for each section of wall, and each treatment of a slope or a cut."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.views.tender import work_title
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.walls.checks import Check, share_used
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.wall import anchors_of

_Member = TypeVar("_Member", Panel, CutSpan)
WALLS_PART, SLOPES_PART, CUTS_PART, PROTECTION_PART = 4, 5, 6, 7


class PanelChapter(NamedTuple):
    number: str
    title: str
    panels: list[Panel]
    governing: Panel  # the one whose working is given


class CutChapter(NamedTuple):
    number: str
    title: str
    spans: list[CutSpan]
    governing: CutSpan


class Chapters(NamedTuple):
    walls: list[PanelChapter]
    slopes: list[PanelChapter]  # beneath walls
    cuts: list[CutChapter]
    protections: list[PanelChapter]


def chapters_of(plan: Plan) -> Chapters:
    return Chapters(
        _wall_chapters(plan), _slope_chapters(plan), _cut_chapters(plan), _protection_chapters(plan)
    )


def own_checks(panel: Panel) -> list[Check]:
    """The wall's, without those of the slope round it."""
    return [check for check in panel.checks if check.name != "global_slope"]


def worst_check(panel: Panel) -> Check:
    return max(own_checks(panel), key=share_used)


def least_factors(span: CutSpan) -> dict[str, float]:
    """The lowest factor of safety of any section, by case."""
    slopes = [cut.slope for cut in span.sections if cut.slope]
    return {case: min(slope.circles[case].factor for slope in slopes) for case in slopes[0].circles}


def valley_factors(panel: Panel) -> dict[str, float]:
    assert panel.valley is not None
    return panel.valley.least_factors


def _margin(factors: Mapping[str, float], conditions: Conditions) -> float:
    return min(factor / conditions.limit("global_slope", case) for case, factor in factors.items())


def _gather(members: Iterable[_Member], key: Callable[[_Member], Hashable]) -> list[list[_Member]]:
    groups: dict[Hashable, list[_Member]] = {}
    for member in members:
        groups.setdefault(key(member), []).append(member)
    return list(groups.values())


def _headings(part: int, groups: Sequence[Sequence[_Member]], titles: Iterable[str]) -> list[tuple[str, str]]:
    """Numbers and titles. Chapters that differ only in their ground or loads are told apart by where they start."""
    titles = list(titles)
    counts = Counter(titles)
    return [
        (
            f"{part}.{number}",
            f"{title} (from {format_chainage(group[0].from_m)})" if counts[title] > 1 else title,
        )
        for number, (group, title) in enumerate(zip(groups, titles), 1)
    ]


def _on_ground(conditions: Conditions) -> str:
    return f"in {conditions.ground.class_name}"


def _section_key(panel: Panel) -> Hashable:
    """A wall that holds a hillside is checked on its own ground, but those of one size are one section to build."""
    if panel.type_section:
        return panel.type_section
    design = wall_of(panel).design
    sizes = (design.height_m, design.base_width_m, *design.kind.describe(design.dims).values())
    return panel.type, panel.role, design.conditions, sizes


def _wall_title(panels: Sequence[Panel]) -> str:
    first, design = panels[0], wall_of(panels[0]).design
    what = design.kind.title + (f", {first.masonry}" if design.kind.bands else "")
    height_m = max(panel.height_m or 0 for panel in panels)
    if first.type_section:
        return f"Type {first.type_section}: {what}, to {height_m:.2f} m high"
    if first.role == "return":
        what += ", as a return"
    return f"{what}, {design.kind.size_text(design.dims, height_m)}, {_on_ground(design.conditions)}"


def _wall_chapters(plan: Plan) -> list[PanelChapter]:
    def order(panels: Sequence[Panel]) -> tuple[object, ...]:
        first, letter = panels[0], panels[0].type_section or ""
        return not letter, len(letter), letter, first.type, first.height_m, first.base_width_m

    def demand(panel: Panel) -> tuple[float, float]:
        return share_used(worst_check(panel)), panel.height_m or 0

    groups = _gather((panel for panel in plan.panels if panel.billed and panel.founded), _section_key)
    groups.sort(key=order)
    headings = _headings(WALLS_PART, groups, map(_wall_title, groups))
    return [
        PanelChapter(*heading, panels, max(panels, key=demand)) for heading, panels in zip(headings, groups)
    ]


def remedy_title(panel: Panel) -> str:
    if not panel.billed:
        return "Slopes that nothing on offer holds"
    design = wall_of(panel).design
    if not panel.has_footing:
        return f"{design.kind.title}, {'anchored' if anchors_of(design) else 'with no anchors'}"
    remedies = []
    if panel.slope and panel.slope.deepened_m:
        remedies.append("a deeper foundation")
    if panel.foot_nails:
        remedies.append(f"{panel.foot_nails.title} through its foot")
    return f"{work_title(panel)} " + (f"with {' and '.join(remedies)}" if remedies else "alone")


def _treated_title(treatment: str, conditions: Conditions, falls_short: bool) -> str:
    """Those below their limit have a chapter of their own, so that the rest have a working that passes."""
    return f"{treatment}, {_on_ground(conditions)}" + (": below the limit" if falls_short else "")


def _slope_chapters(plan: Plan) -> list[PanelChapter]:
    def conditions(panel: Panel) -> Conditions:
        side = plan.corridor.sides[panel.side]
        return side.stretches[side.stretch_index_at(np.array(panel.cross_sections.start))].conditions

    def margin(panel: Panel) -> float:
        return _margin(valley_factors(panel), conditions(panel))

    def title(panel: Panel) -> str:
        return _treated_title(remedy_title(panel), conditions(panel), panel.billed and margin(panel) < 1)

    searched = (panel for panel in plan.panels if panel.valley and panel.slope)
    groups = _gather(searched, lambda panel: (title(panel), conditions(panel)))
    groups.sort(key=lambda panels: (not panels[0].billed, _nail_sizes(panels[0]), title(panels[0])))
    headings = _headings(SLOPES_PART, groups, (title(panels[0]) for panels in groups))
    return [
        PanelChapter(*heading, panels, min(panels, key=margin)) for heading, panels in zip(headings, groups)
    ]


def _nail_sizes(panel: Panel) -> tuple[float, ...]:
    return (len(panel.foot_nails.heads_z_m), panel.foot_nails.length_m) if panel.foot_nails else ()


def _cut_chapters(plan: Plan) -> list[CutChapter]:
    def margin(span: CutSpan) -> float:
        return _margin(least_factors(span), span.stretch.conditions)

    def title(span: CutSpan) -> str:
        treatment = span.treatment.title if span.is_designed else "Cuts that nothing on offer holds"
        return _treated_title(treatment, span.stretch.conditions, span.is_designed and margin(span) < 1)

    searched = (span for span in plan.cut_spans if span.worst.slope)
    groups = _gather(searched, lambda span: (title(span), span.stretch.design_key))
    groups.sort(key=lambda spans: (not spans[0].is_designed, spans[0].treatment, title(spans[0])))
    headings = _headings(CUTS_PART, groups, (title(spans[0]) for spans in groups))
    return [CutChapter(*heading, spans, min(spans, key=margin)) for heading, spans in zip(headings, groups)]


def _protection_chapters(plan: Plan) -> list[PanelChapter]:
    def title(panel: Panel) -> str:
        assert panel.protection is not None
        return (
            f"{panel.protection.kind.replace('_', ' ').capitalize()}, {panel.protection.thickness_m:g} m thick"
        )

    groups = _gather((panel for panel in plan.panels if panel.protection), title)
    headings = _headings(PROTECTION_PART, groups, (title(panels[0]) for panels in groups))
    return [
        PanelChapter(*heading, panels, max(panels, key=lambda panel: panel.valley_slope_deg or 0))
        for heading, panels in zip(headings, groups)
    ]
