"""The contents of calculations.pdf, in order."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeVar

from roadwalls.common.chainage import format_range
from roadwalls.common.money import regroup
from roadwalls.common.progress import Progress
from roadwalls.outputs.calculations import figures
from roadwalls.outputs.calculations.pages import Bookmark, Pages
from roadwalls.outputs.views.calculations import chapters as lists
from roadwalls.outputs.views.calculations.chapters import CutChapter, PanelChapter, chapters_of, own_checks
from roadwalls.outputs.views.calculations.design_basis import basis_tables
from roadwalls.outputs.views.calculations.panel import (
    cut_tables,
    design_tables,
    regroup_tables,
    slip_tables,
)
from roadwalls.outputs.views.cross_section import CrossSections
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.walls.calculation import Calculation, checks_table

_Chapter = TypeVar("_Chapter", PanelChapter, CutChapter)
_INDEX = ("Index", "Panels and cuts, in order along the road")


def lay_out_book(plan: Plan, progress: Progress) -> tuple[Pages, Pages]:
    """Returns the pages of the title and contents, and the pages of everything after them."""
    body = _Chapters(plan, progress)
    body.add_opening_parts()
    body.add_chapters()
    # The contents take the same number of pages, whatever page numbers they give.
    marks = [*body.pages.marks, Bookmark(*_INDEX, is_part=True, page=len(body.pages.pages), top_mm=0)]
    first_page = len(_front_pages(plan, marks, 1).pages) + 1
    body.add_index(first_page)
    return _front_pages(plan, marks, first_page), body.pages


def _front_pages(plan: Plan, marks: Sequence[Bookmark], first_page: int) -> Pages:
    pages, title, lengths_m = Pages(), plan.project.project, plan.totals.length_by_status_m
    pages.heading(plan.title, "title")
    pages.heading("Design calculations for walls and slopes", "chapter")
    chainages_m = plan.corridor.chainage_m
    facts = {
        "Agency": title.agency,
        "Road": f"{format_range(chainages_m[0], chainages_m[-1])}, {plan.length_m:,.0f} m",
        "Walls": f"{lengths_m['ok']:,.1f} m pass, {lengths_m['review']:,.1f} m are for review, and {plan.totals.left_out_m:,.1f} m are not designed",
        "Prepared by": title.drawn_by,
        "Checked by": title.checked_by,
        "Date": title.date,
    }
    pages.table(("", ""), list(facts.items()))  # a blank is left to be filled in by hand
    pages.paragraph("An engineer must review these calculations before anything is built.", bold=True)
    pages.heading("Contents", "chapter")
    rows = [
        (mark.number, mark.title.upper() if mark.is_part else mark.title, f"{first_page + mark.page}")
        for mark in marks
    ]
    # The heading is wider than any page number, so that the numbers cannot change how the titles wrap.
    pages.table(("", "", "On page"), rows, links=[mark.number for mark in marks])
    return pages


class _Chapters:
    """Lays out everything after the contents."""

    def __init__(self, plan: Plan, progress: Progress) -> None:
        self.pages = Pages()
        self._plan, self._progress = plan, progress
        self._grouping = plan.project.estimate.digit_grouping
        self._chapters = chapters_of(plan)
        self._chapter_count = len([*chain(*self._chapters)])
        self._index = lists.ChapterIndex(self._chapters)
        self._sections = CrossSections(plan)
        self._panels = {panel.panel: panel for panel in plan.panels}

    def _add_tables(self, tables: Iterable[Calculation]) -> None:
        for table in regroup_tables(tables, self._grouping):
            self.pages.calculation(table)

    def add_opening_parts(self) -> None:
        plan, pages = self._plan, self.pages
        pages.start("1", "Basis", is_part=True)
        self._add_tables(basis_tables(plan))
        pages.start("2", "Assumptions", is_part=True)
        pages.table(("", ""), list(plan.assumptions.items()))
        if plan.warnings:
            self._add_tables([Calculation("Warnings", ("",), [(warning,) for warning in plan.warnings])])
        pages.calculation(Calculation("Inputs", ("",), [(file.text,) for file in plan.sources.files]))
        pages.start("3", "Not designed, and for review", is_part=True)
        self._add_tables(lists.attention_lists(plan, self._index))

    def add_chapters(self) -> None:
        for wall in self._part(lists.WALLS_PART, "Wall sections", self._chapters.walls):
            self._add_wall(wall)
        for slope in self._part(lists.SLOPES_PART, "Slopes under walls", self._chapters.slopes):
            self._add_slope(slope)
        for cut in self._part(lists.CUTS_PART, "Cuts", self._chapters.cuts):
            self._add_cut(cut)
        if self._chapters.protections:
            for layer in self._part(lists.PROTECTION_PART, "Slope protection", self._chapters.protections):
                self._add_protection(layer)

    def _part(self, number: int, title: str, chapters: Sequence[_Chapter]) -> Iterator[_Chapter]:
        """Starts one part of the book, and then yields each of its chapters after adding that chapter's heading."""
        self.pages.start(str(number), title, is_part=True, new_page=bool(chapters))
        if not chapters:
            self.pages.paragraph("None was calculated for this road.")
        for count, chapter in enumerate(chapters):
            self._progress("Writing the calculations", len(self.pages.marks) / self._chapter_count / 2)
            self.pages.start(chapter.number, chapter.title, is_part=False, new_page=count > 0)
            yield chapter

    def _introduce(self, governing: Panel | CutSpan, count: int, see_also: str = "") -> None:
        among = f", which governs the {count:,} that are listed at the end of this chapter" if count > 1 else ""
        self.pages.paragraph(f"This calculation is for {lists.place_text(governing)}{among}. {see_also}")
        for text in (governing.reason, *governing.notes):
            self.pages.paragraph(regroup(text, self._grouping))

    def _wall_reference(self, governing: Panel | CutSpan) -> str:
        number = self._index.section(governing)
        return number and f"Its wall is in {number}."

    def _add_wall(self, chapter: PanelChapter) -> None:
        panel, slips = chapter.governing, self._index.slips(chapter.governing)
        see_also = f"Its slip circles are in {slips}." if slips else "Its slip circles are not checked."
        self._introduce(panel, len(chapter.panels), see_also)
        for figure in figures.wall_figures(self._sections, panel):
            self.pages.figure(figure)
        steps = design_tables(wall_of(panel).design)
        self._add_tables([*steps, checks_table(own_checks(panel)), lists.wall_list(chapter)])

    def _add_slope(self, chapter: PanelChapter) -> None:
        panel = chapter.governing
        self._introduce(panel, len(chapter.panels), self._wall_reference(panel))
        self.pages.figure(figures.slope_figure(self._sections, panel))
        checks = [check for check in panel.checks if check not in own_checks(panel)]
        results = [checks_table(checks)] if checks else []
        self._add_tables([*slip_tables(panel), *results, lists.slope_list(chapter)])

    def _add_cut(self, chapter: CutChapter) -> None:
        span = chapter.governing
        self._introduce(span, len(chapter.spans), self._wall_reference(span))
        self.pages.figure(figures.cut_figure(self._sections, span, self._panels.get(span.worst.panel or "")))
        self._add_tables([*cut_tables(span), lists.cut_list(chapter)])

    def _add_protection(self, chapter: PanelChapter) -> None:
        self.pages.paragraph(f"{chapter.governing.reason} Only the steepness of its slope is checked.")
        for figure in figures.wall_figures(self._sections, chapter.governing):
            self.pages.figure(figure)
        self._add_tables([lists.protection_list(chapter)])

    def add_index(self, first_page: int) -> None:
        page_of = {mark.number: first_page + mark.page for mark in self.pages.marks}
        self.pages.start(*_INDEX, is_part=True)
        self.pages.calculation(lists.index_list(self._plan, self._index, page_of))
