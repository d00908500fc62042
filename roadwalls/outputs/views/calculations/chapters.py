"""A plan's calculations grouped into chapters, with the lists and the index that relate the chapters to the road."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from roadwalls.codes.design_code import case_title
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.views.summaries import work_title
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.walls.calculation import Calculation, checks_table, figure
from roadwalls.walls.checks import Check, share_used
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.wall import anchors_of

_Member = TypeVar("_Member", Panel, CutSpan)
WALLS_PART, SLOPES_PART, CUTS_PART, PROTECTION_PART = 4, 5, 6, 7
_PLACE = ("Panel", "Chainage", "Side")
_NO_PANEL = "Cut"
_LOWEST_FACTORS = "Each factor of safety is the lowest of the cross-sections that were checked."


class PanelChapter(NamedTuple):
    number: str
    title: str
    panels: list[Panel]
    governing: Panel  # the one whose calculation is given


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
    """Returns the wall's own checks, without those of the slope around it."""
    return [check for check in panel.checks if check.name != "global_slope"]


def worst_check(panel: Panel) -> Check:
    return max(own_checks(panel), key=share_used)


def lowest_factors(span: CutSpan) -> dict[str, float]:
    """Returns the lowest factor of safety of any cross-section, by load case."""
    slopes = [cut.slope for cut in span.sections if cut.slope]
    return {case: min(slope.circles[case].factor for slope in slopes) for case in slopes[0].circles}


def valley_factors(panel: Panel) -> dict[str, float]:
    assert panel.valley is not None
    return panel.valley.lowest_factors


def _margin(factors: Mapping[str, float], conditions: Conditions) -> float:
    return min(factor / conditions.limit("global_slope", case) for case, factor in factors.items())


def _gather(members: Iterable[_Member], key: Callable[[_Member], Hashable]) -> list[list[_Member]]:
    groups: dict[Hashable, list[_Member]] = {}
    for member in members:
        groups.setdefault(key(member), []).append(member)
    return list(groups.values())


def _headed(
    part: int, groups: Sequence[list[_Member]], title: Callable[[list[_Member]], str]
) -> Iterator[tuple[str, str, list[_Member]]]:
    """Yields each group's chapter number, title and members. A title that several groups share also gets the chainage where each starts."""
    titles = list(map(title, groups))
    counts = Counter(titles)
    for number, (group, text) in enumerate(zip(groups, titles), 1):
        start = f" (from {format_chainage(group[0].from_m)})" if counts[text] > 1 else ""
        yield f"{part}.{number}", text + start, group


def _on_ground(conditions: Conditions) -> str:
    return f"in {conditions.ground.class_name}"


def _section_key(panel: Panel) -> Hashable:
    """Returns a key that is equal for panels with the same wall section, so that they share a chapter."""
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
    headed = _headed(WALLS_PART, groups, _wall_title)
    return [PanelChapter(number, text, panels, max(panels, key=demand)) for number, text, panels in headed]


def treatment_title(panel: Panel) -> str:
    if not panel.billed:
        return "Slopes that no treatment stabilises"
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
    """Returns a chapter's title: the treatment, the ground, and "below the limit" if `falls_short`. Such slopes get their own chapter."""
    return f"{treatment}, {_on_ground(conditions)}" + (": below the limit" if falls_short else "")


def _slope_chapters(plan: Plan) -> list[PanelChapter]:
    def conditions(panel: Panel) -> Conditions:
        side = plan.corridor.sides[panel.side]
        return side.stretches[side.stretch_index_at(np.array(panel.cross_sections.start))].conditions

    def margin(panel: Panel) -> float:
        return _margin(valley_factors(panel), conditions(panel))

    def title(panel: Panel) -> str:
        return _treated_title(treatment_title(panel), conditions(panel), panel.billed and margin(panel) < 1)

    searched = (panel for panel in plan.panels if panel.valley and panel.slope)
    groups = _gather(searched, lambda panel: (title(panel), conditions(panel)))
    groups.sort(key=lambda panels: (not panels[0].billed, _nail_sizes(panels[0]), title(panels[0])))
    headed = _headed(SLOPES_PART, groups, lambda panels: title(panels[0]))
    return [PanelChapter(number, text, panels, min(panels, key=margin)) for number, text, panels in headed]


def _nail_sizes(panel: Panel) -> tuple[float, ...]:
    return (len(panel.foot_nails.heads_z_m), panel.foot_nails.length_m) if panel.foot_nails else ()


def _cut_chapters(plan: Plan) -> list[CutChapter]:
    def margin(span: CutSpan) -> float:
        return _margin(lowest_factors(span), span.stretch.conditions)

    def title(span: CutSpan) -> str:
        treatment = span.treatment.title if span.is_designed else "Cuts that no treatment stabilises"
        return _treated_title(treatment, span.stretch.conditions, span.is_designed and margin(span) < 1)

    searched = (span for span in plan.cut_spans if span.worst.slope)
    groups = _gather(searched, lambda span: (title(span), span.stretch.design_key))
    groups.sort(key=lambda spans: (not spans[0].is_designed, spans[0].treatment, title(spans[0])))
    headed = _headed(CUTS_PART, groups, lambda spans: title(spans[0]))
    return [CutChapter(number, text, spans, min(spans, key=margin)) for number, text, spans in headed]


def _protection_chapters(plan: Plan) -> list[PanelChapter]:
    def title(panel: Panel) -> str:
        assert panel.protection is not None
        kind = panel.protection.kind.replace("_", " ").capitalize()
        return f"{kind}, {panel.protection.thickness_m:g} m thick"

    groups = _gather((panel for panel in plan.panels if panel.protection), title)
    return [
        PanelChapter(number, text, panels, max(panels, key=lambda panel: panel.valley_slope_deg or 0))
        for number, text, panels in _headed(PROTECTION_PART, groups, lambda panels: title(panels[0]))
    ]


def _name(member: Panel | CutSpan) -> str:
    return member.panel if isinstance(member, Panel) else member.worst.panel or _NO_PANEL


def _place(member: Panel | CutSpan) -> tuple[str, str, str]:
    is_across = format_chainage(member.from_m) == format_chainage(member.to_m)
    chainage = format_chainage(member.from_m) if is_across else format_range(member.from_m, member.to_m)
    return _name(member), chainage, member.side


def place_text(member: Panel | CutSpan) -> str:
    name, chainage, side = _place(member)
    return f"{'the cut' if name == _NO_PANEL else f'panel {name}'} at {chainage}, {side}"


def _status(member: Panel | CutSpan) -> str:
    return member.status.replace("_", " ")


def wall_list(chapter: PanelChapter) -> Calculation:
    rows: list[tuple[str, ...]] = []
    for panel in chapter.panels:
        check = worst_check(panel)
        ((title, case, value, limit, *_),) = checks_table([check]).rows
        worst = (f"{title}; {case}", value, limit, figure(share_used(check)))
        rows.append((*_place(panel), figure(panel.height_m), *worst, _status(panel)))
    columns = (*_PLACE, "H m", "Worst check", "Value", "Limit", "Utilisation", "Status")
    line = "Each panel is checked at its maximum height H. Utilisation is 1 at the limit. Slips are in their own chapters."
    return Calculation("Panels built to this section", columns, rows, (line,))


def slope_list(chapter: PanelChapter) -> Calculation:
    rows = []
    for panel in chapter.panels:
        height = figure(panel.height_m) if panel.billed else ""
        deepened = figure(panel.slope.deepened_m) if panel.slope and panel.slope.deepened_m else ""
        factors = [figure(factor, 3) for factor in valley_factors(panel).values()]
        rows.append((*_place(panel), height, deepened, *factors, _status(panel)))
    columns = (*_PLACE, "H m", "Deepened m", *map(case_title, valley_factors(chapter.governing)), "Status")
    return Calculation("Panels in this chapter", columns, rows, (_LOWEST_FACTORS,))


def cut_list(chapter: CutChapter) -> Calculation:
    rows = []
    for span in chapter.spans:
        factors = [figure(factor, 3) for factor in lowest_factors(span).values()]
        height_m = max(cut.height_m for cut in span.sections)
        rows.append((*_place(span), figure(height_m), *factors, _status(span)))
    columns = (*_PLACE, "Height m", *map(case_title, lowest_factors(chapter.governing)), "Status")
    return Calculation("Cuts in this chapter", columns, rows, (_LOWEST_FACTORS,))


def protection_list(chapter: PanelChapter) -> Calculation:
    rows = [(*_place(panel), figure(panel.valley_slope_deg, 1), _status(panel)) for panel in chapter.panels]
    return Calculation("Panels in this chapter", (*_PLACE, "Slope °", "Status"), [*rows])


def _members(plan: Plan) -> list[Panel | CutSpan]:
    """Returns every panel, and every cut that has no panel, in order along the road."""
    members: list[Panel | CutSpan] = [*plan.panels, *(span for span in plan.cut_spans if not span.worst.panel)]
    return sorted(members, key=lambda member: member.cross_sections.start)


class ChapterIndex:
    """Finds the chapters of a panel or a cut."""

    def __init__(self, chapters: Chapters) -> None:
        built = (*chapters.walls, *chapters.protections)
        self._sections = {panel.panel: chapter.number for chapter in built for panel in chapter.panels}
        self._slopes = {panel.panel: chapter.number for chapter in chapters.slopes for panel in chapter.panels}
        self._cuts = {
            (span.side, span.cross_sections): each.number for each in chapters.cuts for span in each.spans
        }

    def section(self, member: Panel | CutSpan) -> str:
        return self._sections.get(_name(member), "")

    def slips(self, member: Panel | CutSpan) -> str:
        if span := (member.cut if isinstance(member, Panel) else member):
            return self._cuts.get((span.side, span.cross_sections), "")
        return self._slopes.get(_name(member), "")

    def both(self, member: Panel | CutSpan) -> str:
        return ", ".join(filter(None, (self.section(member), self.slips(member))))


def attention_lists(plan: Plan, index: ChapterIndex) -> Iterator[Calculation]:
    """Yields two tables of panels and cuts, with the reason for each: those that are not designed, and those that are for review."""
    members = _members(plan)

    def listed(title: str, statuses: Sequence[str], why: Callable[[Panel | CutSpan], str]) -> Calculation:
        rows = [(*_place(each), index.both(each), why(each)) for each in members if each.status in statuses]
        return Calculation(title, (*_PLACE, "See", "Why"), [*rows], () if rows else ("There is none.",))

    yield listed("Not designed, and not billed", ("unsolved", "no_data"), lambda member: member.reason)
    yield listed("For an engineer's review", ("review",), lambda member: " ".join(member.notes))


def index_list(plan: Plan, index: ChapterIndex, page_of: Mapping[str, int]) -> Calculation:
    def cited(number: str) -> str:
        return f"{number}, page {page_of[number]}" if number else ""

    rows = [
        (*_place(member), _status(member), cited(index.section(member)), cited(index.slips(member)))
        for member in _members(plan)
    ]
    return Calculation("", (*_PLACE, "Status", "Section", "Slips"), [*rows])
