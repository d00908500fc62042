"""Writes schedule.xlsx. Rates are typed once, on the Abstract, and the priced sheets follow by formulas. Allowances and studies do not."""

from pathlib import Path

from roadwalls.common.progress import Progress
from roadwalls.outputs.workbook import abstract, details, priced, summaries, tender
from roadwalls.outputs.workbook.book import open_book
from roadwalls.results.plan import Plan


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    with open_book(folder / "schedule.xlsx", plan.title, plan.project.estimate.digit_grouping) as book:
        rate_cells = abstract.add_abstract(book, plan)
        tender.add_tender_schedule(book, plan)
        if any(panel.type_section for panel in plan.panels):
            summaries.add_type_sections(book, plan)
        priced.add_priced_tables(book, plan, rate_cells)
        if plan.cut_spans:
            summaries.add_cut_lengths(book, plan)
            summaries.add_cuts(book, plan)
        summaries.add_land(book, plan)
        details.add_measurements(book, plan)
        if "steel_kg" in plan.totals.quantities:
            details.add_bar_schedule(book, plan)
        details.add_comparison(book, plan)
        if plan.confidence:
            summaries.add_confidence(book, plan.confidence)
        if plan.optimisation:
            summaries.add_optimisation(book, plan.optimisation, plan.totals.earthwork_title)
        details.add_assumptions(book, plan)
    return book.remarks()
