"""schedule.xlsx. Rates are typed once, on the Abstract; every amount and total is a formula with its value cached."""

from pathlib import Path

from roadwalls.common.progress import Progress
from roadwalls.results.plan import Plan
from roadwalls.writers.workbook import details, priced, studies
from roadwalls.writers.workbook.sheet import open_book


def write(plan: Plan, folder: Path, progress: Progress) -> None:
    with open_book(folder / "schedule.xlsx", plan.title) as book:
        rates = priced.abstract(book, plan)
        priced.by_kilometre(book, plan, rates)
        priced.by_wall(book, plan, rates)
        priced.schedule(book, plan, rates)
        details.measurements(book, plan)
        if "steel_kg" in plan.totals.quantities:
            details.bar_schedule(book, plan)
        details.comparison(book, plan)
        if plan.confidence:
            studies.confidence(book, plan.confidence)
        if plan.optimisation:
            studies.optimisation(book, plan.optimisation)
        details.assumptions(book, plan)
