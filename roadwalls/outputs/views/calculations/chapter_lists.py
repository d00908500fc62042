"""The lists that tie a book of calculations to the road: what each chapter covers, what is in doubt, and the index."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from roadwalls.codes.design_code import case_title
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.outputs.views.calculations.chapters import (
    Chapters,
    CutChapter,
    PanelChapter,
    least_factors,
    valley_factors,
    worst_check,
)
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.walls.calculation import Calculation, checks_table, figure
from roadwalls.walls.checks import share_used

_PLACE = ("Panel", "Chainage", "Side")
_NO_PANEL = "Cut"
_LEAST_FACTORS = "Factors are the least of its sections."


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
    columns = (*_PLACE, "H m", "Worst check", "Value", "Limit", "Used", "Status")
    line = "Each has its own checks, at its greatest height H. Used is 1 at the limit. Slips are in their own chapters."
    return Calculation("Panels built to this section", columns, rows, (line,))


def slope_list(chapter: PanelChapter) -> Calculation:
    rows = [
        (
            *_place(panel),
            figure(panel.height_m) if panel.billed else "",
            figure(panel.slope.deepened_m) if panel.slope and panel.slope.deepened_m else "",
            *(figure(factor, 3) for factor in valley_factors(panel).values()),
            _status(panel),
        )
        for panel in chapter.panels
    ]
    columns = (*_PLACE, "H m", "Deepened m", *map(case_title, valley_factors(chapter.governing)), "Status")
    return Calculation("Panels in this chapter", columns, rows, (_LEAST_FACTORS,))


def cut_list(chapter: CutChapter) -> Calculation:
    rows = [
        (
            *_place(span),
            figure(max(cut.height_m for cut in span.sections)),
            *(figure(factor, 3) for factor in least_factors(span).values()),
            _status(span),
        )
        for span in chapter.spans
    ]
    columns = (*_PLACE, "Height m", *map(case_title, least_factors(chapter.governing)), "Status")
    return Calculation("Cuts in this chapter", columns, rows, (_LEAST_FACTORS,))


def protection_list(chapter: PanelChapter) -> Calculation:
    rows = [(*_place(panel), figure(panel.valley_slope_deg, 1), _status(panel)) for panel in chapter.panels]
    return Calculation("Panels in this chapter", (*_PLACE, "Slope °", "Status"), [*rows])


def _members(plan: Plan) -> list[Panel | CutSpan]:
    """Every panel, and every cut that has none, in order along the road."""
    members: list[Panel | CutSpan] = [*plan.panels, *(span for span in plan.cut_spans if not span.worst.panel)]
    return sorted(members, key=lambda member: member.cross_sections.start)


class ChapterIndex:
    """Finds the chapters of a panel or a cut."""

    def __init__(self, chapters: Chapters) -> None:
        built = (*chapters.walls, *chapters.protections)
        self._sections = {panel.panel: chapter.number for chapter in built for panel in chapter.panels}
        self._slopes = {panel.panel: chapter.number for chapter in chapters.slopes for panel in chapter.panels}
        self._cuts = {
            (span.side, span.cross_sections): chapter.number
            for chapter in chapters.cuts
            for span in chapter.spans
        }

    def section(self, member: Panel | CutSpan) -> str:
        return self._sections.get(_name(member), "")

    def slips(self, member: Panel | CutSpan) -> str:
        if span := (member.cut if isinstance(member, Panel) else member):
            return self._cuts.get((span.side, span.cross_sections), "")
        return self._slopes.get(_name(member), "")

    def both(self, member: Panel | CutSpan) -> str:
        return ", ".join(filter(None, (self.section(member), self.slips(member))))


def doubt_lists(plan: Plan, index: ChapterIndex) -> Iterator[Calculation]:
    """Whatever is not `ok`, each with its cause."""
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
