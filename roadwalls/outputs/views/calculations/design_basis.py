"""The basis of a plan's calculations: its sources, its methods, and the limit of each check that it makes."""

from collections.abc import Iterable, Iterator

from roadwalls.codes import design_code as codes
from roadwalls.codes.design_code import RULES, DesignCode, Figure, case_title, design_code
from roadwalls.results.panel import wall_types_of
from roadwalls.results.plan import Plan
from roadwalls.walls.calculation import Calculation

CLAUSE_SOURCES = (
    "TI is the Border Roads Organisation's Technical Instruction No 5 (2022), and IPS the Iranian Petroleum Standard for "
    "Retaining Walls and Slope Protection. The clauses of IS 456 are not checked against the original code. "
    "A rule marked roadwalls is this program's own."
)
_HOW_TO_READ = (
    "Every panel and every cut is checked on its own. Those that are built alike share a chapter, which lists each with its "
    "worst result, and gives the full calculation of the one that comes nearest to a limit, or falls furthest short of it. "
    "The index leads from any panel or cut to its chapters.",
    "Forces are for a metre of wall. In a wall's section x runs from the toe toward the fill, and z up from the toe. Across "
    "the road, offsets are from the centreline, and positive to the right. Lengths and levels are in metres. A figure shows "
    "only the works on its own side of the road, and is to scale on A4 paper.",
)


def basis_tables(plan: Plan) -> Iterator[Calculation]:
    yield Calculation("How to read these calculations", (), [], _HOW_TO_READ)
    yield Calculation("Method", ("", ""), [("Sources", CLAUSE_SOURCES), *_methods(plan)])
    code = design_code(plan.project)
    yield _load_cases_table(code)
    if rows := _limit_rows(plan, code):
        line = "Where a check has several limits, they differ by zone."
        columns = ("Check", *map(case_title, code.case_names), "Clause")
        yield Calculation("Checks, and their limits", columns, rows, (line,))


def _sources(figures: Iterable[Figure]) -> str:
    return "; ".join(dict.fromkeys(each.source for each in figures))


def _load_cases_table(code: DesignCode) -> Calculation:
    by_name = {"Traffic, as a depth of fill in m": [case.traffic_m for case in code.cases]}
    for name, title in codes.LOAD_FACTORS.items():
        by_name[f"{title}: factor"] = [case.load_factors[name] for case in code.cases]
    for name, title in codes.STRENGTH_FACTORS.items():
        by_name[title] = [case.strength_factors[name] for case in code.cases]
    rows = [
        (name, *(f"{each.value:g}" for each in figures), _sources(figures)) for name, figures in by_name.items()
    ]
    combinations = "; ".join(each.title for case in code.cases for each in case.combinations)
    line = f"The design code is based on {code.title}. A zone may set other values. The combinations are: {combinations}."
    return Calculation("Load cases", ("", *map(case_title, code.case_names), "Source"), rows, (line,))


def _methods(plan: Plan) -> Iterator[tuple[str, str]]:
    """Yields the subject and description of each method that this plan uses."""
    yield from dict.fromkeys(kind.method for kind in wall_types_of(plan.panels))
    if not plan.project.slope.enabled:
        yield "Slips", "NOT CHECKED, under walls or in cuts, since slope.enabled is false."
        return
    yield (
        "Slips",
        "Bishop's simplified method, at several sections of each panel and cut. The natural slope is searched too, to show "
        "whether the works make a slope worse. Nails and anchors count at their allowable strengths.",
    )


def _limit_rows(plan: Plan, code: DesignCode) -> list[tuple[str, ...]]:
    limits = {(check.name, check.case, check.limit) for panel in plan.panels for check in panel.checks}
    for stretch in {span.stretch for span in plan.cut_spans}:
        limits |= {
            ("global_slope", case, stretch.conditions.limit("global_slope", case)) for case in code.case_names
        }

    def written(name: str, case: str) -> str:
        values = " or ".join(f"{each[2]:.4g}" for each in sorted(limits) if each[:2] == (name, case))
        return values and f"{'≥' if RULES[name].at_least else '≤'} {values}"

    def clause(name: str) -> str:
        return _sources(case.limits[name] for case in code.cases if name in case.limits) or RULES[name].clause

    made = {name for name, _, _ in limits}
    return [
        (rule.title, *(written(name, case) for case in code.case_names), clause(name))
        for name, rule in RULES.items()
        if name in made
    ]
